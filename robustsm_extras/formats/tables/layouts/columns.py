"""A person per column, with the choices below: a sheet of choices turned on its side."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import dropwhile, zip_longest

from ...cells import titles
from ...cells.names import Names, is_blank, is_number
from ...raw_side import RawSide
from .. import from_r
from ..header import Rows
from ..table import Table
from .base import Layout
from .choices import Choices

_ROWS_JUDGED = 50


class Columns(Choices):
    name = "columns"
    formats = ("columns",)
    description = "a person per column"
    top: list[str]  # the first row, as the file has it

    @classmethod
    def offers(cls, table: Table) -> Iterator[Layout]:
        below_captions = list(dropwhile(lambda row: len(row) == 1, table.grid.rows))
        if len(below_captions) < 2:
            return
        top, *rows = below_captions
        asked = table.insists_on(cls.name) or (not table.lone and _are_lists_from_r(top, rows))
        has_row_per_person = table.has_choice_titles or any(map(table.stamped, range(table.width)))
        if (has_row_per_person and not asked) or any(len(row) > len(top) for row in rows):
            return
        too_sparse = len(top) * len(rows) > 10**6 + 50 * sum(map(len, rows))  # turning fills every gap
        labelled = _numbers_the_choices(table, top, rows, asked)
        if too_sparse or not (asked or _looks_turned(top, rows, labelled)):
            return
        columns = list(zip_longest(_without_headings_of_r(top, labelled) if asked else top, *rows, fillvalue=""))
        if labelled:
            columns[0] = _as_header(columns[0])
        turned = replace(table.grid, unit="column").filled(enumerate(columns, 1))
        header_row = "1" if labelled else "0"
        reading = cls(Table(turned, table.seen, table.options, table.side, header_row), key=0, prior=0)
        reading.top = top
        yield reading

    @property
    def header(self) -> list[str]:
        return self.top

    def read(self, others: Names | None) -> RawSide:
        side = super().read(others)
        if not self.asked and from_r.are_headings(list(filter(None, self.top))):  # the numbers could be ranks too
            side.correcting_options = ["format"]
        return side


def _first_and_rest(rows: Rows) -> tuple[list[str], set[str]]:
    """The cells of the first column, and of all others."""
    judged = rows[:_ROWS_JUDGED]
    return [row[0] for row in judged], {cell for row in judged for cell in row[1:]}


def _numbers_the_choices(table: Table, top: list[str], rows: Rows, asked: bool) -> bool:
    """Whether the first column has 1, 2, 3 or the like. Otherwise it holds choices, as the other columns do."""
    first, rest = _first_and_rest(rows)
    corner = top[0]
    steps = [titles.series(cell).number for cell in first if not titles.is_capacity(cell)]
    if steps not in (list(range(len(steps))), list(range(1, len(steps) + 1))):
        return False
    says_order = titles.says(corner, titles.ORDER) or titles.position(first[-1]) is not None
    may_be_choices = bool(corner) and not rest.isdisjoint(first) and not (asked and says_order)
    may_be_names = not says_order and (titles.is_name(corner) or (table.has_numbered_titles and bool(corner)))
    return not may_be_choices and not may_be_names


def _looks_turned(top: list[str], rows: Rows, labelled: bool) -> bool:
    """Whether the top row has people, and the cells below them are choices."""
    first, rest = _first_and_rest(rows)
    if not labelled and (rest.isdisjoint(first) or (titles.is_name(top[0]) and not titles.role(top[0]))):
        return False  # the first column has other people than the rest, or is titled as their names
    filled = rest - {""}
    if not all(map(is_number, filled)) and rest.isdisjoint(filter(None, top)):
        return True
    # IDs that are too high for ranks show by standing twice in a row, and never in a column.
    judged = rows[:_ROWS_JUDGED]
    too_high = all(cell.isdecimal() and float(cell) > len(rows) + 1 for cell in filled)
    return too_high and _repeat(row[1:] for row in judged) and not _repeat(zip_longest(*judged))


def _repeat(lines: Iterable[Sequence[str]]) -> bool:
    """Whether some line has a cell twice."""
    filled = (list(filter(None, line)) for line in lines)
    return any(len(set(cells)) < len(cells) for cells in filled)


def _are_lists_from_r(top: list[str], rows: Rows) -> bool:
    """Whether R's headings stand over IDs, none of which comes twice in its column."""
    start = 0 if top[0] else 1  # R may number the rows, under an empty corner
    if not from_r.are_headings(top[start:]):
        return False
    ids = [["" if is_blank(cell) else cell for cell in row[start:]] for row in rows[:_ROWS_JUDGED]]
    return all(cell.isdecimal() for row in ids for cell in row if cell) and not _repeat(zip_longest(*ids))


def _without_headings_of_r(top: list[str], labelled: bool) -> list[str]:
    return [name[1:] for name in top] if from_r.are_headings(top[1:] if labelled else top) else top


def _as_header(labels: Sequence[str]) -> tuple[str, ...]:
    """The first column, in words that the layout with a row per person is sure to know."""

    def says_more(label: str) -> bool:
        return titles.is_capacity(label) or titles.is_amount(label) or titles.is_refusal(label)

    return "name", *(label if says_more(label) else f"choice {k}" for k, label in enumerate(labels[1:]))
