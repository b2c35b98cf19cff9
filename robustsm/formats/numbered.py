"""Research files: a header that counts the people, then a line of ID and list for each."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import Any

from ..errors import InputError
from .capacities import seats
from .draft import Draft, at
from .names import Name, Names, flat, loose
from .source import option
from .text import lines

MAX_PEOPLE = 50_000_000
HEADER = re.compile(r"[0-9]+( [0-9]+)?")
Lines = list[tuple[int, str]]


def sides(text: str, label: str, format: str | None, notices: list[str]) -> list[Draft]:
    """Cooper's, algmatch's and Glasgow's files. In format "hr" the second side's lines have a capacity."""
    content = [(i, line) for i, line in lines(text) if line]
    start = title_lines([line for _, line in content[:4]])
    notices += [f"{label}, line {i}: {line!r:.60} was taken for a title." for i, line in content[:start]]
    sizes, body = _header(content[start:], label)
    n, total = sizes[0], sizes[0] + sizes[-1]
    found = next((k for k, (_, line) in enumerate(body) if not line[0].isdigit()), len(body))
    if found != total:  # what follows the lists, such as the generator's parameters, starts with a word
        place = f"{label}, line {body[min(found, total)][0]}" if len(body) > min(found, total) else label
        problem = f"the header announces {n:,} + {sizes[-1]:,} people, but {found:,} lines of lists follow"
        raise InputError(f"{place}: {problem}")
    left, right = _side(body[:n], label, False), _side(body[n:total], label, True)
    if format is None and not right.capacity:
        format = "sm" if len(sizes) == 1 else _kind(left, right, notices)
    if format == "hr":
        _take_capacities(right)
    if right.capacity:
        left.title, right.title = "residents", "hospitals"
    for side in (left, right):
        side.lists = {int(name): choices for name, choices in side.lists.items()}
        side.capacity = {int(name): value for name, value in side.capacity.items()}
        side.places = {int(name): place for name, place in side.places.items()}
    return [left, right]


def title_lines(top: list[str]) -> int:
    """How many lines of words stand above the first that starts with a digit, if they are few."""
    return next((k for k, line in enumerate(top[:4]) if line.lstrip()[:1].isdigit()), 0)


def _header(content: Lines, label: str) -> tuple[list[int], Lines]:
    """The sizes in `n`, in `n m`, or in `0`, `n`, `m` on three lines; and the lines after them."""
    top = [line for _, line in content[:3]]
    three = len(top) == 3 and top[0] == "0" and all(line.isascii() and line.isdigit() for line in top)
    if not top or not HEADER.fullmatch(top[0]):
        raise InputError(f"{label}: the first line must give the number of people on each side, such as '2 2'")
    sizes = top[1:] if three else top[0].split()
    if any(float(size) > MAX_PEOPLE for size in sizes):
        problem = f"the header announces more than the limit of {MAX_PEOPLE:,} people on a side"
        raise InputError(f"{label}, line {content[0][0]}: {problem}")
    return [int(loose(size)) for size in sizes], content[3 if three else 1 :]


def _side(body: Lines, label: str, second: bool) -> Draft:
    draft, anyone = Draft(label), Names([])
    for i, line in body:
        place = f"{label}, line {i}"
        parts = re.fullmatch(r"([0-9]{1,18})(?: ?: ?| |$|(?=\())(?:([^ :]+) ?:)?([^:]*)", line)
        if not parts or (parts[2] and not second):
            raise InputError(f"{place}: expected a numeric ID and its list, not {line!r:.60}")
        name = loose(parts[1])
        with at(place):
            choices = anyone.split(parts[3].strip())
            if parts[2]:
                draft.capacity[name] = seats(parts[2], name)
        draft.add(name, choices, place)
    return draft


def _take_capacities(side: Draft) -> None:
    for name, choices in side.lists.items():
        if name not in side.capacity:
            with at(side.place(name)):
                if not choices or isinstance(choices[0], list):
                    raise InputError(f"the capacity of {name} must follow its ID")
                side.capacity[name] = seats(choices.pop(0), name)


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
            if row[0] not in listed:
                listed[row[0]] = set(flat(other[row[0]]))
            kinds["returned" if name in listed[row[0]] else "one-sided"] += 1
    return kinds


def _kind(left: Draft, right: Draft, notices: list[str]) -> str:
    """Marriage and hospital files have the same header, so the lists must tell them apart."""
    kinds, total = first_entries(right.lists.items(), left.lists), len(right.lists)
    choices = kinds["no number"] + kinds["returned"]
    if not kinds["no choice"] and (kinds["no number"] or kinds["returned"] >= 0.8 * total):
        return "sm"
    if not kinds["no number"] and (kinds["no choice"] > total / 2 or (kinds["no choice"] and not choices)):
        return "hr"
    if not choices and len(left.lists) > total:
        notices.append(
            f"{left.label}: the number after each ID of the second side was taken for its capacity. "
            f"If it is the first choice, set {option('format', 'sm')}."
        )
        return "hr"
    raise InputError(
        f"{right.place(next(iter(right.lists)))}: is the number after the ID a capacity or the first choice? "
        f"Set {option('format', 'hr')} for a capacity, or {option('format', 'sm')}"
    )
