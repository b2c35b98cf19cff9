"""Both sides in one sheet. It is cut in two, and each half is then read like a file of its own."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, pairwise

from ...cells import titles
from ...cells.grid import Grid
from ...cells.names import Names, number, pieces
from ...cells.options import Options
from ..header import Seen
from ..table import Table
from .base import weight


def halves(grid: Grid, options: Options) -> list[Grid]:
    """The two sides, or the grid alone if its lists do not name its own people."""
    table = Table(grid.spaced(), Seen(), options, 0)
    # Numbers name each other by chance, unless the titles are those of lists.
    listing = table.worded or (table.numbered and not table.places)
    keys = [key for key in table.keys(table.width) if listing or (table.rows and not table.numeric(key))]
    for first, second, key in chain(_side_by_side(table), *(_by_rows(table, key) for key in keys)):
        if options["side_column"] or (_names(first, second, key) and _names(second, first, key)):
            options.notices.append(f"{grid.label}: read as holding both sides.")
            return [first, second]
    return [grid]


def _names(grid: Grid, other: Grid, key: int) -> bool:
    """Whether most of a grid's lists name the other's people."""
    names = Names(row[key] for row in other.rows if key < len(row))
    rows = [cells for row in grid.rows[-100:] if (cells := [*filter(None, row[:key] + row[key + 1 : key + 40])])]
    if weight([*names.exact][1:]) == 1:  # then a row with nothing but a capacity has no list
        rows = [cells for cells in rows if any(number(cell) is None or cell in names for cell in cells)]
    return sum(any(map(names.named_by, cells)) for cells in rows) >= max((len(rows) - 1) / 2, 1)


def _side_by_side(table: Table) -> Iterator[tuple[Grid, Grid, int]]:
    """An empty column parts two tables."""
    filled = [j for j in range(table.width) if table.cells[j] or table.title(j)]
    for gap, start in [(j + 1, k) for j, k in pairwise(filled) if k > j + 1][:1]:
        grid = table.grid
        first, second = (
            grid.filled(zip(grid.numbers, (r[s] for r in grid.rows))) for s in (slice(gap), slice(start, None))
        )
        yield first, second, 0


def _by_rows(table: Table, key: int) -> Iterator[tuple[Grid, Grid, int]]:
    grid, names, top = table.grid, table.column(key), list(range(table.start))[-1:] if table.header else []
    asked = table.find("side_column")
    for j in asked or (j for j in range(min(table.width, 40)) if j != key and j not in table.places):
        groups: dict[str, list[int]] = {}
        for i, cell in zip(table.body, table.column(j) if len({c.casefold() for c in table.cells[j]}) <= 2 else []):
            groups.setdefault(cell.casefold(), []).append(i)
        if len(groups) == 2 and "" not in groups and (asked or groups.keys().isdisjoint(map(str.casefold, names))):
            sides = sorted(groups, key=lambda side: titles.role(side) not in titles.FIRST)
            first, second = (_without(grid.only(top + groups[side]), j, side) for side in sides)
            yield first, second, key - (j < key)
    if not asked and table.body and (cut := _second_start(table, key)):
        rest = range(cut, len(grid.rows))
        titled = Table(grid.only(rest), Seen(grid.only(range(cut))), table.options, None).header
        yield grid.only(range(cut)), grid.only(rest if titled else [*top, *rest]), key


def _second_start(table: Table, key: int) -> int:
    """Where one side follows the other: at a second header, or at the first person whom an earlier row lists."""
    rows, numbers, listed = table.grid.rows, table.grid.numbers, set[str]()
    for i in range(table.start, len(rows)):
        row, name = rows[i], "".join(rows[i][key : key + 1])
        header = any(a == b and number(a) is None for a, b in zip(row, table.header) if a)
        if (header and (row != table.header or not table.numeric(key))) or (name in listed and number(name) is None):
            gaps = (k for k in range(i, table.start, -1) if numbers[k] - numbers[k - 1] > 1)
            cut = next(gaps, i)  # a heading, or people whom nobody lists, may come before
            return cut if i > table.start and (not header or i - cut < 3) else i * (i > table.start)
        listed.update(row[key + 1 :], *map(pieces, row[key + 1 :]))
    return 0


def _without(grid: Grid, j: int, side: str) -> Grid:
    """The rows of one side, without the column that says so."""
    return replace(grid, sheet=side).filled(zip(grid.numbers, (row[:j] + row[j + 1 :] for row in grid.rows)))
