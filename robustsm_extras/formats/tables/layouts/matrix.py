"""Scores or ranks, with one side down the rows and the other across the top. A survey's grid is one."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import compress

import numpy as np

from robustsm.arrays import Array
from robustsm.errors import InputError

from ...cells import titles
from ...cells.names import Names, are_numbers, is_blank, is_number, tidy
from ...cells.options import VALUES, Answer, Question
from ...cells.source import option
from ...raw_side import RawSide, refuse_unknown
from .. import footer, from_r, name_columns
from ..table import Table
from ..values import Values, direction
from . import matrix_labels
from .base import CHANCE, Layout, likeness, names_in, weight
from .matrix_labels import BARE, Labels

# The fits. They are set by their order, also among the other layouts' fits.
_UNCHECKED = 0.9
_WORDS_FOR_VALUES = 0.5
_BESIDE_LISTS = 0.9  # a factor


class Matrix(Layout):
    name = "matrix"
    formats = ("matrix", *VALUES)
    description = "a matrix of scores or ranks"

    def __init__(self, table: Table, key: int, labels: Labels, question: str, turned: bool) -> None:
        """`key` is the column of names. If `turned`, the `labels` across the top are those who give the values."""
        self.table = table
        self.key = key
        self.labels = labels
        self.question = question
        self.turned = turned
        down = table.column(key)
        self.seats_row = next((k for k, name in enumerate(down) if titles.is_only_capacity(name)), None)
        if self.seats_row is not None:
            del down[self.seats_row]
        across = list(labels.values())
        corner = re.split(r"[\\/|]", table.title(key))  # "Student \ Project"
        role_down = titles.role(corner[0])
        role_across = titles.role(corner[-1]) if len(corner) > 1 else ""
        self.names = Names(across if turned else down)
        self.chosen = down if turned else across
        self.role = role_across if turned else role_down
        self.chooses = role_down if turned else role_across
        called = titles.role(table.grid.name)
        if called and self.role != self.chooses:
            self.prior = {self.role: 1, self.chooses: -1}.get(called, 0)

    @classmethod
    def offers(cls, table: Table) -> Iterator[Layout]:
        asked = table.format in cls.formats
        table = _with_corner(_with_header(table, asked))
        turns = [table.turned] if table.options["rows"] or table.lone else [False, True]
        found = matrix_labels.by_question(table)
        if asked and not found:  # so that the message is about the words, and not about the layout
            found = {BARE: matrix_labels.over_words(table)}
        for question, labels in found.items():
            if not labels or any(titles.position(name) or titles.is_list(name) for name in labels.values()):
                continue
            keys = name_columns.candidates(table, before=table.width if question else min(labels))
            for key in keys:
                times_for_names = table.unchecked and len(found) > 1 and table.stamped(key)
                if key in labels or times_for_names:
                    continue
                for turned in turns:
                    reading = cls(table, key, labels, question, turned)
                    reading.prior += keys[key] + 1 if question else keys[key]
                    yield reading

    def requests(self, rival: "Matrix") -> list[Answer]:
        if rival.key != self.key:
            return names_in(self.table, self.key)
        if rival.question != self.question:
            columns = ",".join(self.header[j] for j in self.labels)
            return [
                Answer(f"the preferences are under {self.question or 'the bare names'!r}", self.table.choosing, columns)
            ]
        return [*from_r.ONE_SIDE_IN_ROWS, from_r.BY_COLUMNS] if self.turned else [from_r.BY_ROWS]

    @property
    def evident(self) -> bool:
        return len(self.labels) > 1 and self.table.one_row_each(self.key)

    @cached_property
    def _cells(self) -> list[str]:
        """A sample of the values."""
        cells = [cell for j in list(self.labels)[:50] for cell in self.table.sampled[j][:20]]
        return [cell for cell in cells if not is_blank(cell)]

    @cached_property
    def _numeric(self) -> bool:
        return bool(self._cells) and sum(map(is_number, self._cells)) >= 0.7 * len(self._cells)

    @cached_property
    def _may_be_ids(self) -> bool:
        """Under the titles 1, 2, 3, whole numbers may as well be the IDs of choices."""
        steps = [titles.series(name).number for name in list(self.labels.values())[:2]]
        return (self.table.has_numbered_titles or steps == [1]) and all(map(str.isdigit, self._cells))

    def fit(self, others: Names | None) -> float:
        if not others:
            is_grid = bool(self.question) and len(self.labels) > 1
            if not (self._numeric or is_grid):
                return _WORDS_FOR_VALUES if self.asked else 0
            return CHANCE if self._may_be_ids else _UNCHECKED
        best = self._fit_of_numbers() if self._numeric else self._fit_of_words(others)
        alike = likeness(self.chosen, others) if best else 0
        if not alike:
            return 0
        fit = best * (0.7 + 0.3 * alike)
        return fit * _BESIDE_LISTS if self.question and self._beside_lists(others) else fit

    def _fit_of_numbers(self) -> float:
        if not self._may_be_ids:
            return weight(self.chosen)
        return CHANCE - 0.01 if self._same_as_lists else CHANCE  # a draw with lists of IDs becomes a question

    def _fit_of_words(self, others: Names) -> float:
        may_be_lists = (are_numbers(self.chosen) and not self.question) or others.share(self._cells) > 0.3
        if (self.turned and self._cells) or may_be_lists:  # a blank matrix may stand either way round
            return 0
        return 1 if self.question else _WORDS_FOR_VALUES

    def _beside_lists(self, others: Names) -> bool:
        """Whether other columns are titled as lists and hold them. The grid is then a form's further question."""
        for j, title in enumerate(self.header[:60]):
            titled = titles.series(title).number == 2 or (titles.is_list(title) and not titles.position(title))
            if j not in self.labels and titled and others.share(self.table.sampled[j][:20]) > 0.5:
                return True
        return False

    @cached_property
    def _same_as_lists(self) -> bool:
        """Whether a grid's ranks, if taken for IDs under the titles 1, 2, 3, give the same lists: no doubt, then."""
        if not self.question:
            return False
        for row in self.table.rows:
            rank_of = {self.labels[j]: cell for j, cell in enumerate(row) if cell and j in self.labels}
            if any(rank_of.get(rank) != name for name, rank in rank_of.items()):
                return False
        return True

    def read(self, others: Names | None) -> RawSide:
        table = self.table
        across = self._side_across()
        down = table.people(self.key)
        side, opposite = (across, down) if self.turned else (down, across)
        roles = dict.fromkeys(self.labels, "values from one member" if self.turned else "values for one choice")
        roles[self.key] = "name on the other side" if self.turned else "name"
        table.keep(down, table.account(side, roles))

        rows, columns, cells = self._entries()
        values = Values(table, table.side, cells, lambda k: table.grid.place(table.body[rows[k]]), self.question)
        owners, chosen = (columns, rows) if self.turned else (rows, columns)
        kind = values.fill(side, owners, chosen, list(opposite.lists))
        self._warn_of_summaries()

        giving = "each column gives the rows" if self.turned else "each row gives the columns"
        side.layout = f"a matrix of {kind}, {direction(kind)}"
        side.reading = f"the {kind} that {giving}, {direction(kind)}"
        side.correcting_options = ["format", "rows"]
        side.title = self.role or titles.role(table.grid.name)
        side.ranks = True
        side.across = opposite
        opposite.title = self.chooses
        opposite.ranks = False
        return side

    def _side_across(self) -> RawSide:
        """The people across the top. A row of their capacities is taken out of the table."""
        table = self.table
        header = table.grid.place(table.start - 1)
        across = RawSide(table.label, locate=lambda j: f"{header}, column {j + 1}", ranks=False)
        for j, name in zip(self.labels, tidy(list(self.labels.values()))):
            if not name:
                raise InputError(f"{header}: column {j + 1} has values but no name")
            across.add(name, [], j)
        if self.seats_row is not None:
            row = table.rows.pop(self.seats_row)
            del table.body[self.seats_row]
            across.seat_all(row[j] if j < len(row) else "" for j in self.labels)
        return across

    def _entries(self) -> tuple[Array, Array, list[str]]:
        """Row, label and text of each filled cell, so that an empty one costs nothing."""
        table = self.table
        label_of = np.full(table.width, -1)
        label_of[list(self.labels)] = range(len(self.labels))
        sizes: list[int] = []
        columns: list[int] = []
        cells: list[str] = []
        for i, row in zip(table.body, table.rows):
            if len(row) > len(table.header):
                raise InputError(f"{table.grid.place(i)}: the row has more cells than the header has names")
            filled = [j for j in compress(range(len(row)), row) if j in self.labels]
            sizes.append(len(filled))
            columns += filled
            cells += map(row.__getitem__, filled)
        return np.repeat(np.arange(len(sizes)), sizes), label_of[columns], cells

    def _warn_of_summaries(self) -> None:
        """The last row or column may be a total or an average that was not sure enough to be left out."""
        table = self.table
        leading = [self.key, *list(self.labels)[: footer.CELLS_COMPARED]]
        rows = [list(row) for row in zip(*map(table.column, leading))]
        columns = [[name, *table.column(j, table.rows[: footer.CELLS_COMPARED])] for j, name in self.labels.items()]
        for lines, fix in (rows, f"delete it or set {option('footer_rows', '1')}"), (columns, "delete it"):
            *others, last = lines
            if footer.summary(last, others) is not footer.Summary.NO:
                table.options.notices.append(
                    f"{table.label}: {last[0]!r} was read as a person, but has the total or average of the others. "
                    f"If it is no person, {fix}."
                )

    def confirm(self, other: Layout, side: RawSide, opposite: RawSide) -> None:
        """Two matrices must have the same people."""
        if not isinstance(other, Matrix) or not opposite.across:
            return
        if self.turned and other.turned and not self.table.options["rows"]:
            raise Question(
                f"{side.label}: the file's name says that it holds the preferences of its columns, not of its rows",
                [
                    Answer("the rows give the scores or ranks, whatever the files are called", "rows", "own"),
                    from_r.BY_COLUMNS,
                ],
            )
        is_named = self.role and self.role == titles.role(self.table.grid.name)
        if self.turned and not other._cells and not self.table.options["rows"] and not is_named:
            problem = f"{side.label}: {opposite.label} is blank, so do the rows or the columns give these values?"
            raise Question(problem, from_r.ONE_SIDE_IN_ROWS)
        refuse_unknown(side.missing_from(opposite.across, side.lists, f"is not in {opposite.label}"))


def _with_header(table: Table, asked: bool) -> Table:
    """The table with its first row as the header, if it seemed to have none: names may pass for a list of choices."""
    if table.header or not table.rows or table.option_value("header_row"):
        return table
    corner = table.rows[0][0]
    if not asked and (is_number(corner) or corner in table.seen.listed):
        return table
    return Table(table.grid, table.seen, table.options, table.side, str(table.grid.numbers[table.body[0]]))


def _with_corner(table: Table) -> Table:
    """The table with an empty cell above the rows' names, if its header lacks that cell, as R writes it."""
    header = table.header
    if not header or table.width != len(header) + 1 or not header[0] or titles.is_name(header[0]):
        return table
    all_rows_longer = all(len(row) > len(header) for row in table.rows)
    if not (all_rows_longer if table.lone else header[0] in table.seen.names):
        return table
    rows = list(table.grid.rows)
    rows[table.start - 1] = ["", *header]
    header_row = str(table.grid.numbers[table.start - 1])
    return Table(replace(table.grid, rows=rows), table.seen, table.options, table.side, header_row)
