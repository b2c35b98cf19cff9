"""Capacities, and the side that a file of them belongs to."""

import re

from ..display import cell
from ..errors import InputError, suggestion
from ..side import MAX_CAPACITY
from .draft import Draft, some
from .names import Name, Names, number
from .source import option


def seats(value: object, name: Name) -> int:
    """A capacity as a number."""
    text = str(value).strip()
    if re.fullmatch(r"[1-9]\d{0,2}[.,]000", text):
        raise InputError(f"the capacity of {name!r} is {text}: write it without a point or comma")
    found = None if text.endswith("%") else number(text)
    if found is None or found < 0 or found % 1 != 0:
        raise InputError(f"the capacity of {name!r} must be a whole number, 0 or more, not {cell(text):.40}")
    return min(int(found), MAX_CAPACITY)


def assign(table: Draft, side: Draft) -> None:
    """Give the side the capacities in the table."""
    names = Names(side.lists)
    for entry, value in table.capacity.items():
        if (name := names.get(entry)) is None:
            problem = f"has a capacity but is not on the {side.title} side{suggestion(entry, side.lists)}"
            raise InputError(f"{table.place(entry)}: {entry!r} {problem}")
        if side.capacity.setdefault(name, value) != value:
            problem = f"has capacity {value} here, but {side.capacity[name]} elsewhere"
            raise InputError(f"{table.place(entry)}: {entry!r} {problem}")


def owner(table: Draft, left: Draft, right: Draft, usual: Draft, notices: list[str]) -> Draft:
    """The side that a table of capacities is about: by its names, then its title, then its length."""

    def fit(side: Draft) -> tuple[bool, bool, int, bool]:
        known = sum(map(Names(side.lists).__contains__, table.lists))
        return 2 * known > len(table.lists), table.title == side.title, known, known == len(side.lists)

    if (first := fit(left)) != (second := fit(right)):
        return left if first > second else right
    notices.append(
        f"{table.label}: these names fit both sides, and were taken for the {usual.title} side's. "
        f"To choose, give the file as {option('left_capacity')} or {option('right_capacity')}."
    )
    return usual


def report_missing(side: Draft, notices: list[str]) -> None:
    """A gap among given capacities is more often an oversight than a 1."""
    if side.capacity and (missing := [name for name in side.lists if name not in side.capacity]):
        notices.append(f"No capacity is given for {some(missing)} ({side.title} side), so it is 1.")
