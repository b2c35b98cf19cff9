"""DataFrames and Series as grids. pandas is never imported: whoever has a DataFrame has done that."""

from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np

from robustsm.errors import InputError

from . import titles
from .grid import Grid
from .names import number

GROUPS = list | tuple | set | frozenset | np.ndarray  # what a list or a tie may arrive as


def is_pandas(value: object) -> bool:
    return hasattr(value, "iloc")


def refuse_polars(value: object) -> None:
    """Say what to do with a Polars object, which would otherwise pass for a sequence or a bad path."""
    if type(value).__module__.partition(".")[0] == "polars":
        steps = ".collect().to_pandas()" if type(value).__name__ == "LazyFrame" else ".to_pandas()"
        advice = f"convert it with {steps}, which needs pyarrow (pip install pyarrow)"
        raise InputError(f"a Polars {type(value).__name__} cannot be read as it is: {advice}")


def counts(axis: Any) -> bool:
    """Whether the labels of an axis only count its rows or columns, as pandas does by default."""
    return axis.name is None and list(axis) == list(range(len(axis)))


def in_order_of_labels(sources: Sequence[Any]) -> Sequence[Any]:
    """Two sides in DataFrames that have only pandas' own labels, with their rows as they were before any sorting."""

    def has_default_labels(frame: Any) -> bool:
        has_numbered_rows = is_pandas(frame) and frame.ndim == 2 and frame.index.dtype.kind in "iu"
        return has_numbered_rows and counts(frame.index.sort_values()) and counts(frame.columns)

    if len(sources) < 2 or not all(map(has_default_labels, sources[:2])):
        return sources
    return [sources[0].sort_index(), sources[1].sort_index(), *sources[2:]]


def as_grid(frame: Any, label: str) -> Grid:
    """The cells that `to_csv` would write, without the labels that only count rows or columns."""
    if frame.ndim == 1:
        frame = frame.to_frame(frame.name or 0)
    grid = Grid(label, [], [], typed=True)

    def texts(values: Any) -> list[str]:
        return [_text(value, grid.integers) for value in values]

    rows = [texts(row) for row in frame.astype(object).where(frame.notna(), None).to_numpy().tolist()]
    header = texts(frame.columns)
    named_rows = not counts(frame.index)
    named_columns = not counts(frame.columns)
    if named_rows and not named_columns and not _has_decimals(rows):
        header = [f"choice {k}" for k in range(1, len(header) + 1)] if len(header) > 1 else []
    if named_rows or _is_matrix(frame):
        levels = [texts(frame.index.get_level_values(k)) for k in range(frame.index.nlevels)]
        rows = [[*names, *row] for *names, row in zip(*levels, rows)]
        if header:
            header = texts(frame.index.names) + header
    if not named_rows and not named_columns:
        header = []
        grid.shape = frame.shape
    grid = grid.filled(enumerate([header, *rows], 1))
    if not grid.rows:
        raise InputError(f"{label}: the table is empty")
    return grid


def _is_matrix(frame: Any) -> bool:
    """Whether a DataFrame has numbers under titles, and no column of names. Its rows are the people 0, 1, ..."""
    only_numbers = all(dtype.kind in "iuf" for dtype in frame.dtypes)
    return only_numbers and not counts(frame.columns) and not titles.is_name(str(frame.columns[0]))


def _has_decimals(rows: list[list[str]]) -> bool:
    return any("." in cell and number(cell) for row in rows for cell in row)


def _text(value: Any, integers: dict[str, int]) -> str:
    """A value as a cell, with a list on one line and its ties in brackets. Whole numbers go into `integers`."""
    if isinstance(value, str):
        return str(value)
    if isinstance(value, GROUPS):
        return ", ".join(_entry(entry, integers) for entry in value)
    if _is_whole(value):
        text = str(int(value))
        integers[text] = int(value)
        return text
    return "" if value is None else str(value)


def _entry(entry: Any, integers: dict[str, int]) -> str:
    text = _text(entry, integers)
    return f"({text})" if isinstance(entry, GROUPS) else text


def _is_whole(value: Any) -> bool:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    return is_number and abs(value) < 2**63 and value % 1 == 0
