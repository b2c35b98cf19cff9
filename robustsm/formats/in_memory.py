"""The arguments that `Instance` cannot take as they are: DataFrames, Series and padded arrays."""

from collections.abc import Mapping, Sized
from numbers import Real
from typing import Any

import numpy as np

from ..errors import InputError
from .cells.frames import as_grid, counts, is_pandas
from .cells.grid import Grid
from .cells.options import Options
from .raw_side import RawSide
from .reader import sides as read


def plain(*given: Any, third: bool) -> tuple[list[Any], list[str]]:
    """The four arguments of `Instance` as dicts and lists, if it could not take them as they were; and notices."""
    sides, options = [_lists(side) for side in given[:2]], Options()
    seats = [s.iloc[:, 0] if is_pandas(s) and s.ndim == 2 and s.shape[1] == 1 else s for s in given[2:]]
    if any(is_pandas(value) and value.ndim == 2 for value in [*sides, *seats]):
        named = [s if is_pandas(s) or isinstance(s, Mapping) else None for s in seats]
        options = Options(left_capacity=named[0], right_capacity=named[1])
        drafts = read([_part(side, f"the {title} side") for side, title in zip(sides, ("left", "right"))], options)
        sides = [draft.lists for draft in drafts]
        seats = [draft.capacity if n is s else s for draft, n, s in zip(drafts, named, seats)]
    elif all(map(_is_table, sides)) and _from_one(*sides):
        raise InputError("the lists count from 1: subtract 1 from every entry, or use dicts with the keys 1, 2, ...")
    for k, (side, value) in enumerate(zip(sides, seats)):
        if is_pandas(value):
            seats[k] = value.tolist() if counts(value.index) else value.to_dict()
        elif isinstance(value, Real) and isinstance(side, Sized):
            seats[k] = [value] * len(side)
    if (
        third
        and all(isinstance(x, Sized) for x in (*sides, seats[0]))
        and len(sides[0]) != len(seats[0]) == len(sides[1])
    ):
        raise InputError("the third argument went to the left side, but fits the right: write right_capacity=")
    return [*sides, *seats], options.notices


def _is_table(side: Any) -> bool:
    return isinstance(side, list) and all(isinstance(row, list) for row in side)


def _from_one(left: list[list[Any]], right: list[list[Any]]) -> bool:
    """Whether lists of indices have one past the last, and 0 only as padding."""
    past = any(len(right) in row for row in left) or any(len(left) in row for row in right)
    return past and not any(0 in row[:1] or 0 in _unpadded(row, 0) for row in left + right)


def _part(side: Any, label: str) -> Grid | RawSide:
    if is_pandas(side):
        return as_grid(side, label)
    rows = side if isinstance(side, Mapping) else dict(enumerate(side)) if isinstance(side, list) else {"": None}
    if not all(isinstance(row, list | tuple) for row in rows.values()):
        raise InputError(f"{label} must be a DataFrame, a dict of lists or a list of lists")
    return RawSide(label, lists={name: list(row or ()) for name, row in rows.items()})


def _lists(side: Any) -> Any:
    """A side without the NaN, None or -1 that fills its short rows. A DataFrame with labels stays as it is."""
    if isinstance(side, Mapping) or (is_pandas(side) and side.ndim == 1):
        return {name: [] if is_pandas(side) and _pads(row) else _unpadded(row) for name, row in side.items()}
    if is_pandas(side) and counts(side.index) and counts(side.columns) and all(t.kind in "iuf" for t in side.dtypes):
        side = side.to_numpy(float, na_value=np.nan)
    if isinstance(side, np.ndarray) and side.ndim == 2:
        return [_unpadded(row, -1) for row in side]
    return list(map(_unpadded, side)) if _is_table(side) else side


def _unpadded(row: Any, filler: object = "") -> Any:
    row = row.tolist() if hasattr(row, "tolist") else row
    end = len(row) if isinstance(row, list) else 0
    while end and (_pads(row[end - 1]) or (isinstance(row[end - 1], Real | str) and row[end - 1] == filler)):
        end -= 1
    return row[:end] if isinstance(row, list) else row


def _pads(entry: Any) -> bool:
    return entry is None or (isinstance(entry, float) and entry != entry) or type(entry).__name__ == "NAType"
