"""Matrices as R writes them. The headings V1, V2, ... and the rows' numbers 1, 2, ... do not tell who is who."""

import re

from ..cells.grid import Grid
from ..cells.names import is_blank, is_number
from ..cells.options import Answer, Options, Question

BY_COLUMNS = Answer("in every matrix the columns give the scores or ranks, as if you transposed it", "rows", "other")
BY_ROWS = Answer("in every matrix the rows give the scores or ranks", "rows", "own")
ONE_SIDE_IN_ROWS = [
    Answer("the rows of every matrix are the first side", "rows", "left"),
    Answer("the rows of every matrix are the second side", "rows", "right"),
]
Rows = list[list[str]]


def are_headings(names: list[str]) -> bool:
    """R heads its columns V1, V2, ..., and the lists of the other side then have 1, 2, ..."""
    return all(re.fullmatch(rf"[VX]{k}", name) for k, name in enumerate(names, 1))


def matrices(first: Grid, second: Grid, options: Options) -> list[Grid]:
    """Two matrices of scores or ranks, each the shape of the other's transpose, with both sides numbered from 1.

    For any other grids the list is empty.
    """
    asks_for_values = set(map(options.format, range(2))) <= {"", "matrix", "scores", "ranks"}
    if not asks_for_values or options["rows"] in ("left", "right"):
        return []
    left, right = _cells(first), _cells(second)
    if not left or not right or (len(left), len(left[0])) != (len(right[0]), len(right)):
        return []
    if not options["rows"]:
        if not options["format"] and _are_lists(left) and _are_lists(right):
            return []
        if_square = ONE_SIDE_IN_ROWS if len(left) == len(right) else []
        raise Question(
            f"{first.label} and {second.label}: R's headings do not tell whether a row or a column is one person's",
            [BY_COLUMNS, BY_ROWS, *if_square, Answer("each column is a list of IDs", "format", "columns")],
        )
    return [_numbered(first, left), _numbered(second, right)]


def _cells(grid: Grid) -> Rows:
    """The numbers under R's headings, without those of the rows; nothing if the grid is of another kind."""
    top, *rows = grid.rows
    headings = top if top[0] else top[1:]
    if not are_headings(headings):
        return []
    if not top[0] or any(len(row) > len(top) for row in rows):  # write.table leaves out the corner
        if any(row[0] != str(k) for k, row in enumerate(rows, 1)):
            return []
        rows = [row[1:] for row in rows]
    if not all(is_number(cell) or is_blank(cell) for row in rows[:20] for cell in row):
        return []
    return [row + [""] * (len(headings) - len(row)) for row in rows]


def _are_lists(rows: Rows) -> bool:
    """Whether each column could list the IDs of the rows."""
    ids = set(map(str, range(1, len(rows) + 1)))
    columns = ([cell for cell in column if not is_blank(cell)] for column in zip(*rows))
    return all(len(ids.intersection(column)) == len(column) for column in columns)


def _numbered(grid: Grid, rows: Rows) -> Grid:
    top = ["", *(str(k) for k in range(1, len(rows[0]) + 1))]
    return grid.filled(zip(grid.numbers, [top, *([str(k), *row] for k, row in enumerate(rows, 1))]))
