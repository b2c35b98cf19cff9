"""Research and course files: a header that counts the people, then a line for each, with or without an ID."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import takewhile
from typing import Any

from ...errors import InputError
from ..cells.names import Name, Names, flat, loose
from ..cells.source import clean, option
from ..raw_side import RawSide, at
from .text import lines

MAX_PEOPLE = 50_000_000
_HEADER = re.compile(r"[0-9]+( [0-9]+)?")
Lines = list[tuple[int, str]]


def fits(text: str, top: list[str], alone: bool) -> bool:
    """Whether a file has such a header. Beside other files it must also have as many lines as that announces."""
    if not top or not _HEADER.fullmatch(first := clean(top[_titles(top) if alone else 0])):
        return False
    if all(line.lstrip()[:1].isalpha() for line in top[1:] or [""]):  # a count, and then lines with names
        return False
    sizes = [float(size) for size in (top[1:3] if first == "0" else first.split()) if size.strip().isdecimal()]
    found = sum(line[:1].isdigit() for _, line in lines(text)) - (3 if first == "0" else 1) if not alone else 0
    listing = any(len(line.split()) > 2 or ":" in line for line in top)  # else it may be IDs and capacities
    return alone or (bool(sizes) and found == sizes[0] + sizes[-1] and listing)


def _titles(top: list[str]) -> int:
    """How many lines of words stand above the first that starts with a digit, if they are few."""
    return next((k for k, line in enumerate(top[:4]) if line.lstrip()[:1].isdigit()), 0)


def sides(text: str, label: str, format: str, notices: list[str]) -> list[RawSide]:
    """In format "hr" the second side's lines have a capacity; in "lists" no line has an ID."""
    content = [(i, line) for i, line in lines(text) if line]
    start = _titles([line for _, line in content[:4]])
    notices += [f"{label}, line {i}: {line!r:.60} was taken for a title." for i, line in content[:start]]
    # What follows the lists, such as a generator's parameters, starts with a word.
    sizes, body = _header(list(takewhile(lambda line: re.match(r"[\d(]", line[1]), content[start:])), label)
    halves = [body[: sizes[0]], body[sizes[0] :]]
    first = _first_id(halves, format)
    if first is not None:
        halves = [[(i, f"{k} {line}") for k, (i, line) in enumerate(half, first)] for half in halves]
        notices.append(
            f"{label}: read as lists without IDs. If each line starts with its ID, set {option('format', 'sm')}."
        )
    left, right = (_side(half, label, k) for k, half in enumerate(halves))
    guess = not format and not right.capacity and len(sizes) > 1 and first is None
    if format == "hr" or (guess and _has_capacities(left, right, len(sizes) == 3, notices)):
        for name, choices in ((name, row) for name, row in right.lists.items() if name not in right.capacity):
            if not choices or isinstance(choices[0], list):
                raise InputError(f"{right.place(name)}: the capacity of {name} must follow its ID")
            right.seat(name, choices.pop(0))
    for side, title in (left, "residents"), (right, "hospitals"):
        side.title = title if right.capacity else ""
        side.rename({name: int(name) for name in side.lists})
    return [left, right]


def _header(content: Lines, label: str) -> tuple[list[int], Lines]:
    """The sizes in `n`, in `n m`, or in `n`, `m` and no couples on three lines; and the lines after them."""
    top = [line for _, line in content[:3]]
    if not top or not _HEADER.fullmatch(top[0]):
        raise InputError(f"{label}: the first line must give the number of people on each side, such as '2 2'")
    three = len(top) == 3 and all(line.isascii() and line.isdigit() for line in top)
    three = three and (top[0] == "0" or len(content) != 2 * float(top[0]) + 1)
    if any(float(size) > MAX_PEOPLE for size in (top if three else top[0].split())):
        raise InputError(
            f"{label}, line {content[0][0]}: the header announces more than the limit of {MAX_PEOPLE:,} people"
        )
    sizes, body = [int(loose(size)) for size in (top if three else top[0].split())], content[3 if three else 1 :]
    if three and all(sizes[:2]):
        raise InputError(f"{label}: this Glasgow file counts couples, and a market with couples is not two-sided")
    sizes = [max(sizes[:2]), 0, sizes[2]] if three else sizes
    if len(body) != (total := sizes[0] + sizes[-1]):
        place = f"{label}, line {body[total][0]}" if len(body) > total else label
        problem = f"the header announces {sizes[0]:,} + {sizes[-1]:,} people, but {len(body):,} lines of lists follow"
        raise InputError(f"{place}: {problem}")
    return sizes, body


def _first_id(halves: list[Lines], format: str) -> int | None:
    """0 or 1 if the lines have no IDs: each could be a list as it is, and all are complete, or no column counts up."""
    if format in ("sm", "hr") or any(":" in line for half in halves for _, line in half):
        return None
    sides = [[re.findall(r"[0-9]{1,18}", line) for _, line in half] for half in halves]
    first, complete, counting = int(not any("0" in row for side in sides for row in side)), True, True
    for side, others in zip(sides, sides[::-1]):
        ids = set(map(str, range(first, first + len(others))))
        if format != "lists" and not all(0 < len(row) == len(ids.intersection(row)) for row in side):
            return None
        complete &= all(len(row) == len(others) for row in side)
        counting &= [row[:1] for row in side] == [[str(k)] for k in range(first, first + len(side))]
    return first if format == "lists" or complete or not counting else None


def _side(body: Lines, label: str, second: int) -> RawSide:
    draft, anyone = RawSide(label, "", "numbered lines", lambda i: f"{label}, line {i}"), Names()
    for i, line in body:
        parts = re.fullmatch(r"([0-9]{1,18})(?: ?: ?| |$|(?=\())(?:([^ :]+) ?:)?([^:]*)", line)
        with at(lambda: draft.locate(i)):  # noqa: B023
            if not parts or (parts[2] and not second):
                raise InputError(f"expected a numeric ID and its list, not {line!r:.60}")
            choices = anyone.split(parts[3].strip())
        draft.add(loose(parts[1]), choices, i)
        if parts[2]:
            draft.seat(loose(parts[1]), parts[2])
    return draft


def first_entries(rows: Iterable[tuple[Name, list[Any]]], other: dict[Name, Any]) -> Counter[str]:
    """How many lists start with each kind of entry. A capacity is seldom a choice that is returned."""
    kinds: Counter[str] = Counter()
    listed: dict[Name, set[Name]] = {}
    for name, row in rows:
        if not row or isinstance(row[0], list):
            kinds["no number"] += 1
        elif row[0] not in other or row[0] in flat(row[1:]):
            kinds["no choice"] += 1
        else:
            listed[row[0]] = listed.get(row[0]) or set(flat(other[row[0]]))
            kinds["returned" if name in listed[row[0]] else "one-sided"] += 1
    return kinds


def _has_capacities(left: RawSide, right: RawSide, glasgow: bool, notices: list[str]) -> bool:
    """Marriage and hospital files have the same header, so the lists must tell them apart."""
    kinds, total = first_entries(right.lists.items(), left.lists), len(right.lists)
    choices, fewer = kinds["no number"] + kinds["returned"], len(left.lists) > total
    if not kinds["no number"] and (kinds["no choice"] > total / 2 or (kinds["no choice"] and (glasgow or not choices))):
        return True
    seats = not kinds["no number"] and fewer and (glasgow or not choices)
    if not seats and (kinds["no choice"] or not (kinds["no number"] or kinds["returned"] >= 0.8 * total)):
        raise InputError(
            f"{right.place(next(iter(right.lists)))}: is the number after the ID a capacity or the first choice? "
            f"Set {option('format', 'hr')} for a capacity, or {option('format', 'sm')}"
        )
    if seats or (glasgow and not kinds["no number"]):
        taken, other = ("its capacity", "sm") if seats else ("a choice, not a capacity", "hr")
        fix = f"If it is not, set {option('format', other)}"
        notices.append(f"{left.label}: the number after each ID of the second side was taken for {taken}. {fix}.")
    return seats
