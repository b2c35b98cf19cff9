"""The arguments of `Instance` when some of them are DataFrames or Series."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from robustsm.errors import InputError
from robustsm.market.lists import is_padding, unmasked, unpadded
from robustsm.market.side import are_numbered

from . import advice, reader
from .cells.frames import GROUPS, as_grid, counts, is_pandas, refuse_polars
from .cells.options import Options
from .raw_side import RawSide
from .tables.layouts import Part


def plain(left: Any, right: Any, left_seats: Any, right_seats: Any) -> tuple[list[Any], list[str]]:
    """The four arguments of `Instance` as dicts and lists, and the notices about their reading."""
    for argument in left, right, left_seats, right_seats:
        refuse_polars(argument)
    sides = [_without_padding(left), _without_padding(right)]
    seats = [_as_series(left_seats), _as_series(right_seats)]
    notices: list[str] = []
    if any(map(_is_frame, [*sides, *seats])):
        sides, seats, notices = _read_frames(sides, seats)
    return [*sides, *map(_plain_capacities, seats, sides)], notices


def _is_frame(value: Any) -> bool:
    return is_pandas(value) and value.ndim == 2


def _is_list_of_lists(side: Any) -> bool:
    return isinstance(side, list) and all(isinstance(row, list) for row in side)


def _as_series(seats: Any) -> Any:
    """A DataFrame of one column as that column; anything else as it is."""
    return seats.iloc[:, 0] if _is_frame(seats) and seats.shape[1] == 1 else seats


def _read_frames(sides: list[Any], seats: list[Any]) -> tuple[list[Any], list[Any], list[str]]:
    """The sides and capacities as `read` finds them, and its notices. Capacities without names stay as they are."""
    named = [value if _has_names(value) else None for value in seats]
    options = Options(left_capacity=named[0], right_capacity=named[1])

    def attempt(options: Options) -> list[RawSide]:
        return reader.sides([_part(sides[0], "the left side"), _part(sides[1], "the right side")], options)

    try:
        found = advice.read_or_advise(attempt, options)
    except InputError as error:
        if "(--" not in str(error):
            raise
        raise InputError(f"{error}\nThese are options of rsm.read, which takes DataFrames too.", error.who) from None
    seats = [side.capacity if by_name is given else given for side, by_name, given in zip(found, named, seats)]
    return [side.lists for side in found], seats, options.notices


def _has_names(seats: Any) -> bool:
    return isinstance(seats, Mapping) or _is_frame(seats) or (is_pandas(seats) and not counts(seats.index))


def _plain_capacities(seats: Any, side: Any) -> Any:
    """A Series by its labels. If those only count its rows, and are not the side's names, it goes by position."""
    if not is_pandas(seats):
        return seats
    labels_are_names = _has_names(seats) or (isinstance(side, Mapping) and are_numbered(side))
    return seats.to_dict() if labels_are_names else seats.tolist()


def _part(side: Any, label: str) -> Part:
    """A side for the readers: a DataFrame as a grid, and lists as if they had been read already."""
    if is_pandas(side):
        return as_grid(side, label)
    rows = dict(enumerate(side)) if isinstance(side, list) else side
    if not isinstance(rows, Mapping) or not all(isinstance(row, list | tuple) for row in rows.values()):
        raise InputError(f"{label} must be a DataFrame, a dict of lists or a list of lists")
    lists = {name: [_name_or_tie(entry, name, label) for entry in row] for name, row in rows.items()}
    return RawSide(label, lists=lists)


def _name_or_tie(entry: Any, owner: Any, label: str) -> Any:
    if not isinstance(entry, GROUPS):
        return entry
    tie = list(unmasked(entry))
    if not all(isinstance(name, Hashable) for name in tie):
        raise InputError(f"{label}: in the list of {owner!r}: a tie stands inside a tie")
    return tie


def _without_padding(side: Any) -> Any:
    """A side without the NaN, None or -1 that fills its short rows. A DataFrame with labels stays as it is."""
    if isinstance(side, Mapping):
        return {name: _unpadded(row) for name, row in side.items()}
    if is_pandas(side) and side.ndim == 1:
        return {name: [] if is_padding(row) else _unpadded(row) for name, row in side.items()}
    has_no_labels = _is_frame(side) and counts(side.index) and counts(side.columns)
    if has_no_labels and all(dtype.kind in "iuf" for dtype in side.dtypes):
        side = side.to_numpy(float, na_value=np.nan)
    if isinstance(side, np.ndarray) and side.ndim == 2:
        return [_unpadded(row, filler=-1) for row in side]
    return list(map(_unpadded, side)) if _is_list_of_lists(side) else side


def _unpadded(row: Any, filler: object = "") -> Any:
    row = unmasked(row)
    return unpadded(row, filler) if isinstance(row, list) else row
