"""Plain text with a line per person: `name: a, b, c`."""

import re
from itertools import accumulate
from typing import NamedTuple

from ...errors import InputError
from ..cells.names import Names, flat, tidy
from ..cells.source import clean
from ..cells.titles import is_role, role
from ..raw_side import RawSide, at


class _Line(NamedTuple):
    place: str
    name: str
    capacity: str
    choices: str
    after_gap: bool


def lines(text: str) -> list[tuple[int, str]]:
    """The clean lines with their numbers, without comments."""
    numbered = enumerate(text.split("\n"), 1)
    return [(i, clean(re.sub(r"(^\s*#(?!\d)|\s#\s|^\s*//).*", "", line))) for i, line in numbered]


def sides(text: str, label: str, alone: bool, notices: list[str]) -> list[RawSide]:
    """The sides under the file's headings. Without headings it has two if it is `alone`, else one."""
    blocks = _blocks(text, label, notices)
    if alone and len(blocks) == 1 and not blocks[0][0]:
        people = blocks[0][1]
        if cut := _boundary(people, label):
            blocks = [("", people[:cut]), ("", people[cut:])]
    if not 1 <= len(blocks) <= 2:
        raise InputError(f"{label}: expected two sides with lines like 'name: a, b, c', found {len(blocks)}")
    return [_side(title, people, label) for title, people in blocks]


def _blocks(text: str, label: str, notices: list[str]) -> list[tuple[str, list[_Line]]]:
    blocks: list[tuple[str, list[_Line]]] = []
    gap = False
    for i, line in lines(text):
        place = f"{label}, line {i}"
        name, colon, rest = (part.strip() for part in re.sub("：|^([^:]*?)(->|=>|→)", r"\1:", line).partition(":"))
        if not re.search(r"\w", line):
            gap = True
        elif not rest and is_role(name) and (not colon or role(name) in name.casefold()):
            blocks.append((role(name), []))
        elif colon and name:
            capacity, _, choices = rest.partition(":") if re.match(r"[-\d.,]+ ?:", rest) else ("", "", rest)
            blocks = blocks or [("", [])]
            blocks[-1][1].append(_Line(place, name, capacity, choices.strip(), gap))
            gap = False
        elif blocks:
            raise InputError(f"{place}: expected 'name: a, b, c', not {line!r:.60}")
        else:
            notices.append(f"{place}: {line!r:.60} was taken for a title.")
    return [block for block in blocks if block[1]]


def _boundary(people: list[_Line], label: str) -> int:
    """Where the second side starts: a line such that every list names only people across it; else 0."""
    names = Names(line.name for line in people)
    last = {line.name: i for i, line in enumerate(people)}
    first = {line.name: i for i, line in reversed(list(enumerate(people)))}
    listed = []
    for line in people:
        with at(lambda: line.place):  # noqa: B023
            listed.append([str(n) for n in map(names.get, flat(names.split(line.choices))) if n is not None])
    if not any(listed):
        return 0
    ahead = list(accumulate((min(map(last.__getitem__, row), default=len(people)) for row in listed), min))
    behind = list(accumulate((max(map(first.__getitem__, row), default=-1) for row in listed[::-1]), max))
    twice = [name for name in first if first[name] != last[name]]
    low, high = max((first[n] + 1 for n in twice), default=1), min((last[n] for n in twice), default=len(people) - 1)
    cuts = [i for i in range(low, high + 1) if behind[-1 - i] < i <= ahead[i - 1]]
    gaps = [i for i in range(1, len(people)) if people[i].after_gap]
    for candidates in (sorted(set(cuts) & set(gaps)), cuts, gaps):
        if len(candidates) == 1:
            return candidates[0]
    raise InputError(
        f"{label}: cannot tell where the second side starts: leave one empty line there and nowhere else, "
        "or head the sides with 'left:' and 'right:'"
    )


def _side(title: str, people: list[_Line], label: str) -> RawSide:
    draft = RawSide(label, title, "lines of text")
    for name, line in zip(tidy([line.name for line in people]), people):
        draft.add(name, line.choices, line.place)
        if line.capacity:
            draft.seat(name, line.capacity)
    return draft
