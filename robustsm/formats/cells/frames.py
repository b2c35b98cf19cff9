"""DataFrames and Series as grids. pandas is never imported: whoever has a DataFrame has done that."""

from numbers import Real
from typing import Any

import numpy as np

from ...errors import InputError
from .grid import Grid
from .names import number


def is_pandas(value: object) -> bool:
    return hasattr(value, "iloc")


def as_grid(frame: Any, label: str) -> Grid:
    """The cells that `to_csv` would write, without the labels that only count rows or columns."""
    frame = frame.to_frame(frame.name or 0) if frame.ndim == 1 else frame
    grid, plain = Grid(label, [], [], typed=True), [counts(axis) for axis in (frame.index, frame.columns)]

    def text(value: Any) -> str:
        if isinstance(value, list | tuple | np.ndarray):
            return ", ".join(f"({text(entry)})" if isinstance(entry, list) else text(entry) for entry in value)
        if isinstance(value, Real) and not isinstance(value, bool) and abs(value) < 2**63 and value % 1 == 0:  # type: ignore[operator]
            return str(grid.integers.setdefault(str(whole := int(value)), whole))  # type: ignore[call-overload]
        return "" if value is None else str(value)

    rows = [list(map(text, row)) for row in frame.astype(object).where(frame.notna(), None).to_numpy().tolist()]
    header = list(map(text, frame.columns))
    if plain[1] and not plain[0] and not any("." in cell and number(cell) for row in rows for cell in row):
        header = [f"choice {k}" for k in range(1, len(header) + 1)] if len(header) > 1 else []
    if not plain[0] or (not plain[1] and all(kind.kind in "iuf" for kind in frame.dtypes)):
        levels = [list(map(text, frame.index.get_level_values(k))) for k in range(frame.index.nlevels)]
        rows = [[*names, *row] for *names, row in zip(*levels, rows)]
        header = header and [*(text(name) for name in frame.index.names), *header]
    grid = grid.filled(enumerate([[] if all(plain) else header, *rows], 1))
    if not grid.rows:
        raise InputError(f"{label}: the table is empty")
    return grid


def counts(axis: Any) -> bool:
    return axis.name is None and list(axis) == list(range(len(axis)))
