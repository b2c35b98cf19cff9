"""Capacities that stand apart from the lists, or in a column with an unknown title."""

import re
from collections.abc import Mapping
from numbers import Real
from typing import Any

from ..errors import InputError
from . import detect
from .cells import titles
from .cells.names import BLANKS, Names, loose, number
from .cells.options import Options
from .cells.source import option, some
from .raw_side import RawSide
from .tables.header import TOP, Seen
from .tables.layouts import Part
from .tables.table import Table

_COUNT = re.compile(r"\d{1,4}( \D+)?")  # "2", or "2 students"


def given(source: Any, options: Options) -> Part | Real | None:
    """The value of `left_capacity` or `right_capacity`: one number, a dict, a Series or a file."""
    if isinstance(source, Mapping):
        return RawSide("the capacities", lists={name: str(seats) for name, seats in source.items()})
    if source is None or isinstance(source, Real):
        return source
    parts = detect.parts(source, "", False, options, "the capacities")
    parts = parts if len(parts) == 1 else [part for part in parts if likelihood(part) > 1]
    if len(parts) != 1:
        raise InputError(f"{source}: expected one table of names and capacities")
    return parts[0]


def likelihood(part: Part) -> int:
    """Below 0 if a part has lists, 0 if nothing shows, and more as it looks more like capacities alone."""
    if isinstance(part, RawSide):
        return 3 * (not part.ranks and bool(part.capacity))
    top = Table(part.only(range(min(len(part.rows), TOP))).spaced(), Seen(), Options(), None)
    if top.places or any(map(titles.is_list, top.header)):
        return -1
    two = top.width == 2 and (top.numeric(0) or top.numeric(1))
    titled = top.capacity_column is not None and not any(titles.series(title)[1] for title in top.header)
    return two + 2 * (titles.is_capacity(part.name) or (titled and top.width <= len(top.header)))


def table(part: Part, members: Part, options: Options) -> RawSide:
    """A part that is known to hold names and capacities. `members` has those names, as people or on its lists."""
    if isinstance(part, RawSide):
        for name, value in part.lists.items():
            if value and (not isinstance(value, str) or number(value) is None):
                raise InputError(f"{part.place(name)}: expected a capacity for {name!r}, since both sides are read")
        part.seat_all(value or "" for value in part.lists.values())
        part.lists, part.ranks = {name: [] for name in part.lists}, False
        return part
    seen = Seen(members)
    if isinstance(members, RawSide) and not members.label:
        seen.listed = seen.names
    sheet = Table(part.spaced(), seen, options, None)
    keys = sheet.keys(sheet.width) or {0: 0}
    key = max(keys, key=lambda j: (max(n.share(sheet.cells[j]) for n in (seen.listed, seen.names)) >= 0.5, keys[j]))
    if sheet.capacity_column is None:
        rest = [j for j in range(sheet.width) if j != key and (sheet.width == 2 or sheet.numeric(j))]
        if len(rest) != 1 or sheet.places or (sheet.width > 2 and not sheet.header):
            raise InputError(
                f"{part.label}: expected a column of names and one of capacities: {option('capacity_column')}"
            )
        sheet.capacity_column = rest[0]
    draft = sheet.people(key)
    draft.layout, draft.ranks = "names and capacities", False
    draft.rename(part.integers)
    options.notices += sheet.notices
    return draft


def apply(side: RawSide, seats: RawSide | Real) -> None:
    if isinstance(seats, RawSide):
        return side.take_seats(seats)
    side.seat_all([str(seats)] * len(side.lists))


def owner(table: RawSide, left: RawSide, right: RawSide, usual: RawSide, options: Options) -> RawSide:
    """The side that a table of capacities is about: by its names, then its title, then its length."""

    def fit(side: RawSide) -> tuple[bool, bool, int, bool]:
        known = sum(map(Names(side.lists).__contains__, table.lists))
        return 2 * known > len(table.lists), table.title == side.title, known, known == len(side.lists)

    if (first := fit(left)) != (second := fit(right)):
        return left if first > second else right
    options.notices.append(
        f"{table.label}: these names fit both sides, and were taken for the {usual.title} side's. "
        f"To choose, give the file as {option('left_capacity')} or {option('right_capacity')}."
    )
    return usual


def complete(side: RawSide, other: RawSide, second: bool, options: Options) -> None:
    """Look for capacities in the unused columns of a side that has none, and tell of gaps among those given."""
    if not side.capacity and not options["capacity_column"] and (second or len(side.lists) < len(other.lists)):
        _guess(side, len(other.lists), options)
    if side.capacity and (missing := [name for name in side.lists if name not in side.capacity]):
        options.notices.append(f"No capacity is given for {some(missing)} ({side.title} side), so it is 1.")


def _guess(side: RawSide, others: int, options: Options) -> None:
    """Take the one spare column that holds seats beyond doubt. Otherwise name each that may hold them."""
    spare = [title for title, role in side.roles if role == "not read"] if side.roles else list(side.columns)
    unused = {t: side.columns[t]() for t in spare[:40] if t in side.columns and not titles.says(t, {"id", "code"})}
    filled = {t: [loose(cell) for cell in cells if cell.casefold() not in BLANKS] for t, cells in unused.items()}
    found = {t: [int(n.split()[0]) for n in cells] for t, cells in filled.items() if all(map(_COUNT.fullmatch, cells))}
    found = {t: seats for t, seats in found.items() if set(seats) - {1}}
    plain = [t for t in found if not titles.is_other(t) and all(map(str.isdecimal, filled[t]))]
    for title, seats in found.items():
        counted = len(seats) > 2 and set(seats) == {*range(1, len(seats) + 1)}  # as ranks are
        wanted = len(side.lists) < others and max(seats) <= others and not counted
        if plain == [title] and (wanted or not side.ranks or titles.role(title)):
            side.seat_all(unused[title])
            side.roles = [(t, "capacity" if t == title else role) for t, role in side.roles]
            verdict = f"was taken for capacities. If it is not, set {option('capacity_column', 'none')}"
        elif title in plain or (wanted and len(plain) != 1):
            verdict = f"was not taken for capacities, so all are 1. If it is, set {option('capacity_column', title)}"
        else:
            continue
        options.notices.append(f"{side.label}: column {title!r} {verdict}.")
