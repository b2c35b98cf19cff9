"""Both sides in one sheet. It is cut in two, and each half is then read like a file of its own."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, pairwise
from typing import NamedTuple

from robustsm.errors import InputError
from robustsm.market.side import LEFT

from ...cells import titles
from ...cells.grid import Grid
from ...cells.names import Names, are_numbers, is_blank, is_number, pieces
from ...cells.options import VALUES, Options
from ...cells.source import some
from .. import name_columns
from ..header import OtherFile
from ..table import LEADING_COLUMNS, Table

_LONGEST_CAPTION = 2  # rows


class _Cut(NamedTuple):
    first: Grid
    second: Grid
    key: int  # the column of names in both


def halves(grid: Grid, options: Options) -> list[Grid]:
    """The two sides, or the grid alone if neither its lists nor its titles name its own people."""
    table = Table(grid.spaced(), OtherFile(), options, LEFT)
    # Numbers name each other by chance, unless the titles are those of lists.
    has_lists = table.has_choice_titles or (table.has_numbered_titles and not table.choice_positions)
    candidates = name_columns.candidates(table, table.width)
    keys = [key for key in candidates if has_lists or (table.rows and not table.numeric(key))]
    by_rows = (chain(_by_side_column(table, key), _one_below_the_other(table, key)) for key in keys)
    checks = [_has_values_for]
    if options.format(LEFT) not in ("matrix", *VALUES):
        checks.append(_lists_name_people_of)
    for first, second, key in chain(_side_by_side(table), *by_rows):
        if options["side_column"] or any(names(first, second, key) and names(second, first, key) for names in checks):
            return [first, second]
    for j in table.find("side_column"):
        found = some(list(dict.fromkeys(table.column(j))))
        raise InputError(f"{grid.label}: {table.title(j)!r} must name one of two sides in each row, but has {found}")
    return [grid]


def _has_values_for(grid: Grid, other: Grid, key: int) -> bool:
    """Whether most of the other's people have a column in this grid, which is not empty."""
    header, *rows = grid.rows
    names = Names(row[key] for row in other.rows[1:] if key < len(row) and not is_number(row[key]))
    filled = {j for row in rows[:100] for j, cell in enumerate(row) if cell}
    rated = {names.in_title(title) for j, title in enumerate(header) if j in filled} - {None}
    return len(rated) > len(names.exact) / 2


def _lists_name_people_of(grid: Grid, other: Grid, key: int) -> bool:
    """Whether most of a grid's lists name the other's people."""
    names = Names(row[key] for row in other.rows if key < len(row))
    beside_names = (row[:key] + row[key + 1 : key + LEADING_COLUMNS] for row in grid.rows[-100:])
    lists = [list(filter(None, cells)) for cells in beside_names if any(cells)]
    if not are_numbers([*names.exact][1:]):  # then a row with nothing but a capacity has no list
        lists = [cells for cells in lists if any(not is_number(cell) or cell in names for cell in cells)]
    naming = sum(any(map(names.named_by, cells)) for cells in lists)
    return naming >= max((len(lists) - 1) / 2, 1)  # one of the rows may be the header


def _side_by_side(table: Table) -> Iterator[_Cut]:
    """An empty column parts two tables."""
    if table.find("side_column"):
        return
    grid = table.grid
    filled = [j for j in range(table.width) if table.sampled[j] or table.title(j)]
    for last, start in pairwise(filled):
        if start > last + 1:
            first = grid.filled(zip(grid.numbers, (row[: last + 1] for row in grid.rows)))
            second = grid.filled(zip(grid.numbers, (row[start:] for row in grid.rows)))
            yield _Cut(first, second, key=0)
            return


def _header_row(table: Table) -> list[int]:
    return [table.start - 1] if table.header else []


def _by_side_column(table: Table, key: int) -> Iterator[_Cut]:
    """A column with two values says which side each row is on."""
    asked = table.find("side_column")
    possible = [j for j in range(min(table.width, LEADING_COLUMNS)) if j != key and j not in table.choice_positions]
    for j in asked or possible:
        if len({cell.casefold() for cell in table.sampled[j]}) > 2:
            continue
        rows_of: dict[str, list[int]] = {}
        for i, cell in zip(table.body, table.column(j)):
            rows_of.setdefault(cell.casefold(), []).append(i)
        if len(rows_of) != 2 or "" in rows_of:
            continue
        if not asked and any(name.casefold() in rows_of for name in table.column(key)):
            continue  # the two values are somebody's choices
        in_order = sorted(rows_of, key=lambda side: titles.role(side) not in titles.FIRST)
        first, second = (_half(table, rows_of[side], key, j, side) for side in in_order)
        yield _Cut(first, second, key - 1 if j < key else key)


def _half(table: Table, rows: list[int], key: int, j: int, side: str) -> Grid:
    """The rows of one side, without column `j`, which says so, and without those in which the other side ranks it."""
    grid = table.grid.only(_header_row(table) + rows)
    people = [table.grid.rows[i] for i in rows]
    names = Names(name for name in table.column(key, people) if not is_number(name))
    about_them = {k for k, title in enumerate(table.header) if k > key and names.in_title(title)}
    left_out = {j, *(k for k in about_them if all(map(is_blank, table.column(k, people))))}
    cells = ([cell for k, cell in enumerate(row) if k not in left_out] for row in grid.rows)
    return replace(grid, sheet=side).filled(zip(grid.numbers, cells))


def _one_below_the_other(table: Table, key: int) -> Iterator[_Cut]:
    """The second side follows the first, under a header of its own or under the same."""
    if table.find("side_column") or not table.body:
        return
    start = _second_start(table, key)
    if start is None:
        return
    grid = table.grid
    first = grid.only(range(start))
    rest = list(range(start, len(grid.rows)))
    if _list_each_other(grid.only(rest), first, key):
        return
    has_own_header = bool(Table(grid.only(rest), OtherFile(first), table.options, None).header)
    yield _Cut(first, grid.only(rest if has_own_header else _header_row(table) + rest), key)


def _list_each_other(grid: Grid, other: Grid, key: int) -> bool:
    """Whether most rows name somebody who is among them and not in the other half, as roommates do."""
    own, others = ({row[key] for row in half.rows if key < len(row)} for half in (grid, other))
    only_own = {name for name in own - others if name and not is_number(name)}
    return sum(not only_own.isdisjoint(row[key + 1 :]) for row in grid.rows) > len(grid.rows) / 2


def _second_start(table: Table, key: int) -> int | None:
    """Where the second side starts: at a second header, or at the first person whom an earlier row lists."""
    listed: set[str] = set()
    for i, row in enumerate(table.grid.rows[table.start :], table.start):
        name = row[key] if key < len(row) else ""
        shares_title = any(cell and cell == title and not is_number(cell) for cell, title in zip(row, table.header))
        # Among numeric IDs, the very same header again is taken for the seam of two exports.
        is_header = shares_title and (row != table.header or not table.numeric(key))
        if is_header or (name in listed and not is_number(name)):
            if i == table.start:
                return None
            # A caption, or people whom nobody lists, may stand between an empty row and this one.
            after_gap = _after_last_gap(table, i)
            return i if shares_title and i - after_gap > _LONGEST_CAPTION else after_gap
        listed.update(row[key + 1 :], *map(pieces, row[key + 1 :]))
    return None


def _after_last_gap(table: Table, i: int) -> int:
    """The nearest row, from row `i` upwards, that follows an empty one; `i` if there is none."""
    numbers = table.grid.numbers
    return next((k for k in range(i, table.start, -1) if numbers[k] - numbers[k - 1] > 1), i)
