"""Score and rank matrices: one side down the rows, the other across the columns."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from ..errors import InputError
from ..jit import Array
from . import titles
from .capacities import seats
from .draft import Draft, at, some
from .grid import MAX_CELLS
from .names import BLANKS, Names, loose, number, tidy
from .sheet import TOP, Sheet, people
from .source import option

_SCORES = {"score", "scores", "rating", "ratings", "utility", "utilities", "points"}


@dataclass
class Matrix:
    """`values[i, j]` is what the i-th of `rows` gives to the j-th of `columns`, or NaN."""

    sheet: Sheet
    rows: Draft
    columns: Draft
    values: Array
    turned: bool = False

    def transposed(self) -> "Matrix":
        return replace(self, rows=self.columns, columns=self.rows, values=self.values.T, turned=not self.turned)


def headed(sheet: Sheet, mentioned: Names, forced: bool) -> Sheet | None:
    """The sheet with a matrix's header, if it has one: no titles of choices, and numbers below."""
    rows = sheet.grid.rows
    if not sheet.header:
        widest = max(map(len, rows[:TOP]))
        i = next(i for i, row in enumerate(rows) if len(row) >= widest - (widest > 3))
        corner = rows[i][0]
        if not forced and corner and (corner in mentioned or number(corner) is not None):
            return None
        sheet = Sheet(sheet.grid, rows[i], i + 1)
    if any(titles.position(t) is not None or titles.is_list(t) for t in map(_label, sheet.header[1:])):
        return None
    columns = _value_columns(sheet)
    cells = [row[j] for row in sheet.rows[:TOP] for j in columns if j < len(row)]
    cells = [cell for cell in cells if cell.casefold() not in BLANKS]
    if forced:
        return sheet if columns else None
    return sheet if cells and sum(number(cell) is not None for cell in cells) >= 0.7 * len(cells) else None


def _label(title: str) -> str:
    """Survey tools title a grid's columns "Question [North]"."""
    return found[1] if (found := re.fullmatch(r".+ \[(.+)\]", title)) else title


def first_value(sheet: Sheet) -> int:
    """Names, times and addresses come first."""
    for j, title in enumerate(map(_label, sheet.header)):
        about = titles.is_name(title) or titles.is_capacity(title) or _is_extra(title)
        if j and title and not about:
            return j
    return len(sheet.header)


def _is_extra(title: str) -> bool:
    return all(titles.is_other(word) or word == "e" for word in titles.words(title) or ["?"])


def _value_columns(sheet: Sheet) -> list[int]:
    columns = range(first_value(sheet), len(sheet.header))
    return [j for j in columns if j != sheet.capacity_column and not _is_extra(_label(sheet.header[j]))]


def labels(sheet: Sheet) -> list[str]:
    """The names across the top."""
    return tidy([_label(sheet.header[j]) for j in _value_columns(sheet)])


def could_be_choices(sheet: Sheet, titled: bool, others: Names) -> bool:
    """Whether the numbers may be IDs: under the titles 1, 2, 3, or under a first row that is a person."""
    columns = _value_columns(sheet)
    places = [titles.series(sheet.header[j])[1] for j in columns]
    counted = places in ([*range(k, k + len(columns))] for k in (0, 1))
    if not counted and (titled or not all(loose(name).isdigit() for name in labels(sheet))):
        return False
    rows = [cells for row in sheet.rows if (cells := [row[j] for j in columns if j < len(row)])]
    if not others.exact:
        return all(loose(cell).isdigit() for row in rows for cell in row)
    odd = sum(not all(cell and cell in others for cell in row) or len(set(row)) < len(row) for row in rows)
    return odd <= len(rows) / 2


def parse(sheet: Sheet, notices: list[str]) -> Matrix:
    places = [j for j in _value_columns(sheet) if sheet.header[j] or any(sheet.column(j))]
    header, columns = sheet.grid.place(sheet.start - 1), Draft(sheet.label)
    for j, name in zip(places, tidy([_label(sheet.header[j]) for j in places])):
        if not name:
            raise InputError(f"{header}: column {j + 1} has values but no name")
        columns.add(name, [], f"{header}, column {j + 1}")
    _capacity_row(sheet, places, columns)
    rows = people(sheet, Names([]), notices)
    corner = re.split(r"[\\/|]", sheet.title(sheet.name_column))
    rows.title, columns.title = titles.role(corner[0]), titles.role(corner[-1]) if len(corner) > 1 else ""
    unused = sorted({*range(len(sheet.header))} - {*places, sheet.name_column, sheet.capacity_column})
    rows.columns = {sheet.title(j): sheet.column(j) for j in unused if sheet.title(j)}
    if rows.columns:
        notices.append(f"{sheet.label}: columns not taken for scores or ranks: {some(list(rows.columns))}.")
    return Matrix(sheet, rows, columns, _values(sheet, places))


def _capacity_row(sheet: Sheet, places: list[int], columns: Draft) -> None:
    for k, name in enumerate(sheet.names()):
        if len(titles.words(name)) == 1 and titles.is_capacity(name):
            row = sheet.rows.pop(k)
            with at(sheet.grid.place(sheet.body.pop(k))):
                given = [(name, row[j]) for name, j in zip(columns.lists, places) if j < len(row) and row[j]]
                columns.capacity = {name: seats(cell, name) for name, cell in given}
            return


class _Numbers(dict[str, float]):
    def __missing__(self, cell: str) -> float:
        value = np.nan if cell.casefold() in BLANKS else number(cell)
        if value is None or np.isinf(value):
            raise InputError(f"{cell!r:.40} is not a number; leave the cell blank for an unacceptable pair")
        self[cell] = value
        return value


def _values(sheet: Sheet, places: list[int]) -> Array:
    if len(sheet.rows) * len(places) > MAX_CELLS:
        raise InputError(f"{sheet.label}: the matrix has more than the limit of {MAX_CELLS:,} cells")
    values, numbers = np.full((len(sheet.rows), len(places)), np.nan), _Numbers()
    for k, (i, row) in enumerate(zip(sheet.body, sheet.rows)):
        with at(sheet.grid.place(i)):
            if len(row) > len(sheet.header):
                raise InputError("the row has more cells than the header has names")
            found = [numbers[row[j]] for j in places if j < len(row)]
        values[k, : len(found)] = found
    return values


def to_draft(matrix: Matrix, format: str | None, zero: str | None, notices: list[str]) -> Draft:
    """The side of the matrix's rows, with lists in which equal values are ties."""
    kind = format if format in ("scores", "ranks") else _kind(matrix)
    values = _acceptable(matrix, kind, zero)
    names = list(matrix.columns.lists)
    for name, row in zip(matrix.rows.lists, -values if kind == "scores" else values):
        order = np.flatnonzero(~np.isnan(row))
        order = order[np.argsort(row[order], kind="stable")]
        cuts = [0, *(np.flatnonzero(np.diff(row[order])) + 1).tolist(), len(order)]
        ranked: list[Any] = [names[j] for j in order.tolist()]
        if len(cuts) <= len(ranked):
            ranked = [ranked[a:b] if b - a > 1 else ranked[a] for a, b in pairwise(cuts)]
        matrix.rows.lists[name] = ranked
    giving = "each column gives the rows" if matrix.turned else "each row gives the columns"
    best = "highest" if kind == "scores" else "lowest"
    notices.append(f"{matrix.sheet.label}: read as the {kind} that {giving}, {best} first.")
    return matrix.rows


def _kind(matrix: Matrix) -> str:
    """Scores or ranks. Small whole numbers may be either, and a wrong guess would reverse every list."""
    sheet, values = matrix.sheet, matrix.values[matrix.values > 0]
    above = [cell for row in sheet.grid.rows[: sheet.start - 1] for cell in row]
    said = set(titles.words(" ".join([sheet.own_name, *above, sheet.title(sheet.name_column)])))
    ranks, scores = bool(said & {"rank", "ranks"}), bool(said & _SCORES)
    if ranks != scores:
        return "ranks" if ranks else "scores"
    no_rank = (values * 2 % 1 != 0) | (values < 1) | (values > matrix.values.shape[1])
    if (values <= 1).all() or no_rank.mean() > 0.5 or (values < 1).any():
        return "scores"
    raise InputError(
        f"{sheet.label}: is a high or a low number better? Set {option('format', 'scores')} or "
        f"{option('format', 'ranks')}; if the two sides differ, write 'score' or 'rank' in each corner cell"
    )


def _acceptable(matrix: Matrix, kind: str, zero: str | None) -> Array:
    """The values, with NaN for unacceptable pairs."""
    values = matrix.values
    doubtful = values <= 0 if kind == "ranks" else values < 0
    if zero is None and doubtful.any():
        i, j = np.argwhere(doubtful)[0]
        side = matrix.columns if matrix.turned else matrix.rows
        place = side.place(list(side.lists)[j if matrix.turned else i])
        raise InputError(
            f"{place}: is a {kind[:-1]} of {values[i, j]:g} acceptable? "
            f"Set {option('zero', 'acceptable')} or {option('zero', 'unacceptable')}"
        )
    return values if zero == "acceptable" else np.where(values > 0, values, np.nan)
