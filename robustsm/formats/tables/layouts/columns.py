"""A person per column, with the choices below: a sheet of choices turned on its side."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import dropwhile, zip_longest

from ...cells import titles
from ...cells.names import number
from ..table import Table
from .base import Layout
from .choices import Choices


class Columns(Choices):
    formats = ("columns",)
    layout = "a person per column"

    @classmethod
    def offers(cls, table: Table) -> Iterator[Layout]:
        grid, asked = table.grid, table.asked("format") == "columns"
        top, *rows = list(dropwhile(lambda row: len(row) == 1, grid.rows)) or [[]]
        if (
            not rows
            or ((table.worded or any(map(table.stamped, range(table.width)))) and not asked)
            or any(len(row) > len(top) for row in rows)
        ):
            return
        # The first column may number the choices. Otherwise it holds choices, as the other columns do.
        first, rest = [row[0] for row in rows[:50]], {cell for row in rows[:50] for cell in row[1:]}
        steps = [titles.series(cell)[1] for cell in first if not titles.is_capacity(cell)]
        ordering = titles.says(top[0], titles.ORDER) or titles.position(first[-1]) is not None
        labelled = steps in ([*range(k, k + len(steps))] for k in (0, 1))
        labelled &= not top[0] or rest.isdisjoint(first) or (asked and ordering)
        labelled &= ordering or not (titles.is_name(top[0]) or (table.numbered and top[0]))
        words = any(number(cell) is None for cell in rest if cell) and rest.isdisjoint(filter(None, top))
        # IDs that are too high for ranks show by standing twice in a row, and never in a column.
        ids = all(cell.isdecimal() and float(cell) > len(rows) + 1 for cell in rest if cell)
        words |= ids and _repeat(row[1:] for row in rows[:50]) and not _repeat(zip_longest(*rows[:50]))
        dense = len(top) * len(rows) <= 10**6 + 50 * sum(map(len, rows))
        if dense and (asked or (words and (labelled or not rest.isdisjoint(first)))):
            # R heads its columns V1, V2, ..., and the lists of the other side then have 1, 2, ...
            if asked and all(re.fullmatch(rf"[VX]{j}", name) for j, name in enumerate(top[labelled:], 1)):
                top = [name[1:] for name in top]
            columns = list(zip_longest(top, *rows, fillvalue=""))
            if labelled:
                columns[0] = (
                    "name",
                    *(c if titles.is_capacity(c) else f"choice {k}" for k, c in enumerate(columns[0][1:])),
                )
            turned = replace(grid, unit="column").filled(enumerate(columns, 1))
            yield cls(Table(turned, table.seen, table.options, table.side, str(int(labelled))), 0, 0)


def _repeat(lines: Iterable[Sequence[str]]) -> bool:
    return any(len(set(cells := [*filter(None, line)])) < len(cells) for line in lines)
