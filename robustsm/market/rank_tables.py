"""From tables of ranks to preference lists. Cell [i][j] of a table is the rank that i gives j."""

import sys
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array
from ..display import count
from ..errors import InputError
from .lists import Lists, is_padding, people
from .side import Side, are_numbered


class _Table(NamedTuple):
    """One side's table. Its rows are the members of `side`, and `columns` is None unless the columns have names."""

    side: Side
    columns: list[Any] | None
    cells: Array


def lists_from_ranks(left: Any, right: Any, titles: tuple[str, str]) -> tuple[Lists, Lists]:
    """Both sides' preference lists, as `Instance` takes them.

    >>> lists_from_ranks([[2, 1, 2]], [[1], [None], [1]], ("left", "right"))
    ([[1, [0, 2]]], [[0], [], [0]])
    """
    men = _table(left, titles[0])
    women = _table(right, titles[1])
    return _lists(men, women.side), _lists(women, men.side)


def _table(given: Any, title: str) -> _Table:
    if hasattr(given, "iloc") and given.ndim == 2:  # a DataFrame of pandas
        cells = given.to_numpy()
        side = people(cells if _only_count(given.index) else _by_name(given.index.tolist(), title), title)
        return _Table(side, None if _only_count(given.columns) else given.columns.tolist(), cells)
    if isinstance(given, np.ma.MaskedArray):
        given = given.tolist()  # with None for what is masked
    cells = np.asarray(given) if isinstance(given, np.ndarray) and given.ndim == 2 else _cells(given, title)
    return _Table(people(cells, title), None, cells)


def _only_count(labels: Any) -> bool:
    """Whether the labels of a DataFrame's rows or columns are 0, 1, 2, ..., as pandas makes them by default."""
    return labels.name is None and labels.tolist() == list(range(len(labels)))


def _by_name(names: list[Any], title: str) -> dict[Any, None]:
    members: dict[Any, None] = {}
    for name in names:
        if name in members:
            raise InputError(f"the {title} table has two rows for {name!r}")
        members[name] = None
    return members


def _cells(rows: Any, title: str) -> Array:
    """A list of lists as an array."""

    def is_list(value: Any) -> bool:
        return isinstance(value, list | tuple | range) or (isinstance(value, np.ndarray) and value.ndim == 1)

    if not is_list(rows) or not all(map(is_list, rows)):
        raise InputError(f"the {title} table must be a list of lists, a 2-D array or a DataFrame of pandas")
    width = len(rows[0]) if len(rows) else 0
    cells = np.empty((len(rows), width), object)
    for i, row in enumerate(rows):
        if len(row) != width:
            problem = f"row {i} of the {title} table has {count(len(row), 'cell')}, but row 0 has {width}"
            raise InputError(f"{problem}: write None or NaN for an unacceptable partner")
        cells[i] = np.fromiter(row.tolist() if isinstance(row, np.ndarray) else row, object, width)
    return cells


def _lists(table: _Table, other: Side) -> Lists:
    """One side's lists: a dict if the rows have names, and otherwise a list."""
    partners = _partners(table, other)
    rows = [_best_first(partners, ranks) for ranks in _ranks(table, partners)]
    return rows if isinstance(table.side.names, range) else dict(zip(table.side.names, rows))


def _partners(table: _Table, other: Side) -> Sequence[Any]:
    """Whom each column stands for. Columns 0, 1, ... follow the other table's rows, unless those have these names."""
    title = table.side.title
    layout = f"it needs a row for each member of the {title} side, and a column for each of the {other.title} side"
    if table.columns is None:
        height, width = table.cells.shape
        if height and width != len(other):
            sizes = f"{count(width, 'column')}, but the {other.title} table has {count(len(other), 'row')}"
            raise InputError(f"the {title} table has {sizes}: {layout}")
        if are_numbered(other.names):  # sorting a DataFrame moves its rows, and keeps their labels
            return [other.names[other.find(number)] for number in range(len(other))]
        return other.names
    partners = {}
    for column in table.columns:
        j = other.get(column)
        if j is None:
            problem = f"in the columns of the {title} table, {other.lacks(column)}"
            raise InputError(f"{problem}: {layout}, with the names of the rows in its index")
        if j in partners:
            raise InputError(f"the {title} table has two columns for {column!r}")
        partners[j] = other.names[j]
    for j in sorted(set(range(len(other))) - set(partners)):
        raise InputError(f"the {title} table has no column for {other.names[j]!r}")
    return list(partners.values())


def _ranks(table: _Table, partners: Sequence[Any]) -> Array:
    """The cells as numbers, with NaN for an unacceptable partner."""
    cells = table.cells
    ranks = cells.astype(float) if cells.dtype.kind in "iuf" else np.vectorize(_number, [float])(cells.astype(object))
    for i, j in np.argwhere((ranks < 0) | np.isinf(ranks)).tolist()[:1]:
        place = f"the rank that {table.side.names[i]!r} ({table.side.title}) gives {partners[j]!r}"
        rule = "must be a number, 0 or more, or NaN for an unacceptable partner"
        cell = cells.item(i, j)
        raise InputError(f"{place} is too large" if _is_too_large(cell) else f"{place} {rule}, not {cell!r:.40}")
    return ranks


def _number(cell: Any) -> float:
    """A cell as a rank. What cannot be one becomes infinite, which `_ranks` refuses."""
    if is_padding(cell):
        return np.nan
    is_number = isinstance(cell, Real) and not isinstance(cell, bool)
    return float(cell) if is_number and not _is_too_large(cell) else np.inf


def _is_too_large(cell: Any) -> bool:
    """Whether it is a whole number or a fraction that no float can hold."""
    return isinstance(cell, int | Fraction) and abs(int(cell)) > sys.float_info.max


def _best_first(partners: Sequence[Any], ranks: Array) -> list[Any]:
    """One member's list, with a nested list for each tie."""
    acceptable = np.count_nonzero(~np.isnan(ranks))
    order = np.argsort(ranks, kind="stable")[:acceptable]  # NaN sorts last
    names = [partners[j] for j in order.tolist()]
    tie_starts = np.flatnonzero(np.diff(ranks[order], prepend=-1))
    if len(tie_starts) == len(names):
        return names
    ties = (names[first:end] for first, end in pairwise([*tie_starts.tolist(), len(names)]))
    return [tie if len(tie) > 1 else tie[0] for tie in ties]
