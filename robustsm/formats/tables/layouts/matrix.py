"""Scores or ranks, with one side down the rows and the other across the top. A survey's grid is one."""

import re
from collections.abc import Iterator
from difflib import get_close_matches
from functools import cached_property
from itertools import compress, islice

import numpy as np

from ....errors import InputError, suggestion
from ....runtime.jit import Array
from ...cells import titles
from ...cells.names import BLANKS, Name, Names, number, tidy
from ...cells.source import option
from ...raw_side import RawSide
from ..table import Table
from ..values import Values
from .base import CHANCE, Layout, likeness, weight

_QUESTION = re.compile(r"(.*?) ?\[(.+)\]|(.+?) [-–—] (.+)")  # "Rank them [North]" and "Rank them - North"


class Matrix(Layout):
    formats = ("scores", "ranks")

    def __init__(self, table: Table, key: int, labels: dict[int, str], question: str, turned: bool) -> None:
        """`labels` has the names across the top, by column. If `turned`, they are the side that gives the values."""
        self.table, self.key, self.labels, self.question, self.turned = table, key, labels, question, turned
        column = table.column(key)
        self.seats = _seats_row(column)
        down = [name for k, name in enumerate(column) if k != self.seats]
        own, self.chosen = ([*labels.values()], down) if turned else (down, [*labels.values()])
        corner = re.split(r"[\\/|]", table.title(key))
        roles = titles.role(corner[0]), titles.role(corner[-1]) if len(corner) > 1 else ""
        self.names, (self.role, self.chooses) = Names(own), roles[::-1] if turned else roles
        if called := titles.role(table.grid.name):
            self.prior = (called == self.role) - (called == self.chooses)

    @classmethod
    def offers(cls, table: Table) -> Iterator[Layout]:
        if not table.header and table.rows and not table.asked("header_row"):  # names may pass for a list of choices
            corner, asked = table.rows[0][0], table.asked("format") in cls.formats
            if asked or (number(corner) is None and corner not in table.seen.listed):
                table = Table(table.grid, table.seen, table.options, table.side, str(table.grid.numbers[table.body[0]]))
        turns = [table.turned] if table.options["rows"] or not table.seen.part else [False, True]
        for question, labels in _headings(table).items():
            if labels and not any(titles.position(name) or titles.is_list(name) for name in labels.values()):
                for key, prior in table.keys(table.width if question else min(labels)).items():
                    for reading in (cls(table, key, labels, question, turned) for turned in turns if key not in labels):
                        reading.prior += prior + bool(question)
                        yield reading

    def settle(self, rival: Layout) -> str:
        if not isinstance(rival, Matrix):
            return f"For scores or ranks, set {option('format', 'scores')} or {option('format', 'ranks')}" + (
                f"; for lists with a person per column, {option('format', 'columns')}"
            )
        if rival.key != self.key:
            return self.table.key_advice(self.key)
        if rival.question != self.question:
            return f"For {self.question or 'the bare names'!r}, list its columns in {option(self.table.choosing)}"
        if self.turned:
            return f'If the rows of every matrix are the first side, set {option("rows", "left")}, or else "right"'
        return f"If in every matrix the rows give the scores or ranks, set {option('rows', 'own')}"

    @cached_property
    def _cells(self) -> list[str]:
        cells = [cell for j in list(self.labels)[:50] for cell in self.table.cells[j][:20]]
        return [cell for cell in cells if cell.casefold() not in BLANKS]

    def fit(self, others: Names | None) -> float:
        cells, steps = self._cells, [titles.series(name)[1] for name in list(self.labels.values())[:50]]
        numeric = bool(cells) and sum(number(cell) is not None for cell in cells) >= 0.7 * len(cells)
        # Under the titles 1, 2, 3, whole numbers may as well be the IDs of choices.
        counted = (self.table.numbered or steps == [1]) and all(map(str.isdigit, cells))
        if not others:
            return (CHANCE if counted else 0.9) if numeric or (self.question and len(steps) > 1) else 0
        if not numeric and (
            self.turned or (weight(self.chosen) < 1 and not self.question) or others.share(cells) > 0.3
        ):
            return 0
        if numeric:
            sure = CHANCE - 0.01 * self._same_as_lists if counted else weight(self.chosen)
        else:
            sure = 1 if self.question else 0.5
        alike = likeness(self.chosen, others)
        return alike and sure * (0.7 + 0.3 * alike) * (0.9 if self.question and self._beside_lists(others) else 1)

    def _beside_lists(self, others: Names) -> bool:
        """Whether other columns are titled as lists and hold them. The grid is then a form's further question."""
        rest = ((j, title) for j, title in enumerate(self.header[:60]) if j not in self.labels)
        listing = (j for j, t in rest if titles.series(t)[1] == 2 or (titles.is_list(t) and not titles.position(t)))
        return any(others.share(self.table.cells[j][:20]) > 0.5 for j in listing)

    @cached_property
    def _same_as_lists(self) -> bool:
        """Whether a grid's ranks, if taken for IDs under the titles 1, 2, 3, give the same lists: no doubt, then."""
        rows = ({self.labels[j]: c for j, c in enumerate(row) if c and j in self.labels} for row in self.table.rows)
        return bool(self.question) and all(row.get(cell) == name for row in rows for name, cell in row.items())

    def read(self, others: Names | None) -> RawSide:
        table, header = self.table, self.table.grid.place(self.table.start - 1)
        across = RawSide(table.label, locate=lambda j: f"{header}, column {j + 1}", ranks=False)
        for column, name in zip(self.labels, tidy(list(self.labels.values()))):
            if not name:
                raise InputError(f"{header}: column {column + 1} has values but no name")
            across.add(name, [], column)
        if self.seats is not None:
            row, _ = table.rows.pop(self.seats), table.body.pop(self.seats)
            across.seat_all(row[j] if j < len(row) else "" for j in self.labels)
        down = table.people(self.key)
        roles = dict.fromkeys(self.labels, "values from one member" if self.turned else "values for one choice")
        roles[self.key] = "name on the other side" if self.turned else "name"
        draft, opposite = (across, down) if self.turned else (down, across)
        table.keep(down, table.account(draft, roles, "scores or ranks"))
        i, j, cells = self._entries()
        values = Values(table, cells, lambda k: table.grid.place(table.body[i[k]]), self.question)
        owners, chosen = (j, i) if self.turned else (i, j)
        kind = values.fill(draft, owners, chosen, list(opposite.lists), table.side)
        giving = "each column gives the rows" if self.turned else "each row gives the columns"
        table.options.notices.append(f"{table.label}: read as the {kind.replace(',', f' that {giving},')}.")
        for side, index, cross in (down, i, j), (across, j, i):
            self._warn_of_summary(list(side.lists), index, cross, values.values)
        draft.title, opposite.title = self.role or titles.role(table.grid.name), self.chooses
        draft.layout, draft.across, draft.ranks, opposite.ranks = f"a matrix of {kind}", opposite, True, False
        return draft

    def _entries(self) -> tuple[Array, Array, list[str]]:
        """Row, column and text of each filled cell, so that an empty one costs nothing."""
        table, index = self.table, np.full(self.table.width, -1)
        index[list(self.labels)] = range(len(self.labels))
        sizes, columns, cells = [], list[int](), list[str]()
        for i, row in zip(table.body, table.rows):
            if len(row) > len(table.header):
                raise InputError(f"{table.grid.place(i)}: the row has more cells than the header has names")
            filled = [j for j in compress(range(len(row)), row) if j in self.labels]
            sizes.append(len(filled))
            columns += filled
            cells += map(row.__getitem__, filled)
        return np.repeat(np.arange(len(sizes)), sizes), index[columns], cells

    def _warn_of_summary(self, names: list[Name], index: Array, cross: Array, values: Array) -> None:
        """The last row or column may be a total or an average, whatever it is called."""
        last, rest = (chosen & ~np.isnan(values) for chosen in (index == len(names) - 1, index < len(names) - 1))
        if (
            len(names) > 2
            and last.sum() > 1
            and len(set(values[rest][:100])) > 1
            and not re.search(r"\d", str(names[-1]))
        ):
            sums, sizes = (np.bincount(cross[rest], w, cross.max() + 1)[cross[last]] for w in (values[rest], None))
            if any(np.allclose(values[last], found, 0.01, 0.005) for found in (sums, sums / np.maximum(sizes, 1))):
                self.table.options.notices.append(
                    f"{self.table.label}: {names[-1]!r} was read as a person, but has the total or average of the "
                    f"others. If it is none, delete it, or for a row set {option('footer_rows', '1')}."
                )

    def confirm(self, other: Layout, draft: RawSide, opposite: RawSide) -> None:
        if not isinstance(other, Matrix) or not opposite.across:
            return
        if self.turned and other.turned and not self.table.options["rows"]:
            raise InputError(
                f"{draft.label}: the file's name belies its rows: set {option('rows', 'own')}, or rename it"
            )
        names = Names(opposite.across.lists)
        for name in (name for name in draft.lists if name not in names):
            raise InputError(f"{draft.place(name)}: {name!r} is not in {opposite.label}{suggestion(name, names.exact)}")


def _seats_row(names: list[str]) -> int | None:
    """The row of capacities. One word may title it anywhere; several words only at the top or the bottom."""
    ends = {name for name in names[:2] + names[-2:] if titles.is_only_capacity(name)}
    for k, name in enumerate(names):
        if name in ends or (len(name) < 12 and name.isalpha() and titles.is_capacity(name)):
            return k
    return None


def _headings(table: Table) -> dict[str, dict[int, str]]:
    """The names across the top, by column: under each question, and under "" those that stand alone."""
    found: dict[str, dict[int, str]] = {"": {}}
    typed: dict[int, str] = {}
    for j in table.find(table.choosing) or range(len(table.header)):
        title = table.header[j]
        if len(title) < 1000 and (parts := _QUESTION.fullmatch(title)):
            found.setdefault(parts[1] or parts[3] or "?", {})[j] = parts[2] or parts[4]
        elif len(title) < 300 and title not in table.seen.names and table.cells[j] and not _is_text(table, j):
            typed[j] = title
        words = titles.words(title)
        extra = j == table.capacity_column or (words and all(titles.is_other(w) or w == "e" for w in words))
        about = not found[""] and (not title or titles.is_name(title) or table.stamped(j) or _is_text(table, j))
        if j and not (extra or about or title.endswith("]")) and (title or table.cells[j]):
            found[""][j] = title
    return dict(sorted((_typed(typed, table.seen.names) | found).items(), key=lambda item: -len(item[1]))[:4])


def _typed(header: dict[int, str], names: Names) -> dict[str, dict[int, str]]:
    """`_headings` for titles such as "Rank for North". A slip in the question or the name drops no column."""
    found: dict[str, dict[int, str]] = {}
    cuts = {j: cut for j, title in header.items() if (cut := names.within(title))}
    alike = 0.75 if len({name for _, name in cuts.values()}) < len(cuts) else 0  # each name once: one question
    for j, (question, name) in cuts.items():
        same = [question] if question in found else get_close_matches(question, [*islice(found, 4)], 1, alike)
        found.setdefault(same[0] if same else question, {})[j] = name
    for question, labels in islice(found.items(), 4):
        frame = re.compile(rf"{re.escape(question)}[\W_]+(.+)|(.+?)[\W_]+{re.escape(question)}")
        rest = {j: m[1] or m[2] for j, title in header.items() if (m := frame.fullmatch(title))}
        found[question] = dict(sorted(({j: n for j, n in rest.items() if not titles.is_other(n)} | labels).items()))
    return found


def _is_text(table: Table, j: int) -> bool:
    """Whether a column tells something else of the people, and holds no values."""
    cells = [cell for cell in table.cells[j] if cell.casefold() not in BLANKS]
    plain = bool(cells) and not any(number(cell) is not None or titles.series(cell)[1] == 1 for cell in cells)
    return plain and table.title(j) not in table.seen.names
