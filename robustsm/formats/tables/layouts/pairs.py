"""A row per pair, with the rank or score that one side gives, or a column for each side's."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import permutations

import numpy as np

from ....errors import InputError
from ....runtime.jit import Array
from ...cells import titles
from ...cells.grid import Grid
from ...cells.names import Names, number, tidy
from ...cells.options import CHOICES
from ...cells.source import option, some
from ...raw_side import RawSide
from ..header import TOP
from ..table import Table
from ..values import Values, restarts
from .base import Layout, likeness, weight

Coded = Callable[[int], tuple[list[str], Array]]


class Pairs(Layout):
    formats = ("pairs", "scores", "ranks")

    def __init__(self, table: Table, coded: Coded, a: int, b: int, numeric: list[int]) -> None:
        """Column `a` chooses column `b`. `coded` gives a column's distinct cells, and each row's index among them."""
        self.table, self.coded, self.a, self.b, self.names = table, coded, a, b, Names(coded(a)[0])
        self.role, self.chooses = titles.role(table.title(a)), titles.role(table.title(b))
        numeric = [v for v in numeric if v not in (a, b)]
        self.ranked = {(v, j): restarts(coded(j)[1], self._rough(v)) for v in numeric for j in (a, b)}
        sure = [v for v in numeric if _is_value(table.title(v)) or self.ranked[v, a] or self.ranked[v, b]]
        facts = [
            v for v in numeric if (self._constant(v, a) or self._constant(v, b)) and not any(self._rough(v) % 1 > 0)
        ]
        varied = [v for v in numeric if v not in sure + facts]
        self.values = sorted(sure if len(sure) > 1 else sure + varied, key=self._leaning, reverse=True)
        twin = isinstance(other := table.seen.part, Grid) and table.header in other.rows[:TOP]
        called = any(
            titles.words(table.grid.name)[0].startswith(w)
            for w in _stem(table.title(a))
            if table.grid.name[:1].isalnum()
        )
        self.prior = (a < b and not twin) + sum(map(titles.is_name, map(table.title, (a, b)))) - (a + b) / 100
        if len(self.values) == 1:
            self.prior += 30 * self.ranked[self.values[0], a] + 2 * called

    @classmethod
    def offers(cls, table: Table) -> Iterator[Layout]:
        @cache
        def coded(j: int) -> tuple[list[str], Array]:
            cells = tidy(table.column(j))
            index = {cell: k for k, cell in enumerate(dict.fromkeys(cells))}
            return list(index), np.fromiter(map(index.__getitem__, cells), np.int64, len(cells))

        asked, rows, size = table.asked("format") == "pairs", table.options["rows"], len(table.rows)
        if (
            not size
            or not 2 <= table.width <= (40 if table.header else 4)
            or ((table.places or table.numbered) and not asked)
        ):
            return
        span = [j for j in range(table.width) if j != table.capacity_column and not table.stamped(j)]
        span = span[1:] if len(span) > 2 and table.header and table.counter(0) and len(coded(0)[0]) == size else span
        full = [j for j in span if len(table.cells[j]) > 0.9 * len(table.sample)]
        numeric = [j for j in span if table.numeric(j, 0.6) or all(map(titles.position, table.cells[j] or [""]))]
        full = [j for j in full if not (j in numeric and _is_value(table.title(j)))]
        ids = [j for j in full if j not in numeric or titles.is_name(table.title(j)) or j in full[:2]][:6]
        ids = table.find("name_column") if len(table.find("name_column")) == 2 else ids
        for a, b in permutations(ids, 2):
            (owners, i), (chosen, j) = coded(a), coded(b)
            if (rows and (a > b) != table.turned) or len(np.unique(i * size + j)) < 0.9 * size:
                continue
            reading = cls(table, coded, a, b, numeric[:8])
            words = [set(coded(c)[0]) for c in ids if c not in (a, b) and c not in numeric]
            # A third column may show a row per person: by more choices, or by a name for each row.
            wide = any(not cells.isdisjoint(chosen) for cells in words) or (
                not reading.values and (len(ids) > 2 or len(span) < table.width - 1)
            )
            wide |= any(len(cells) == size for cells in words) and not any(reading.ranked.values())
            repeats = len(owners) <= 0.75 * size
            if reading.values and table.header:  # with values for both sides, either may be the one that repeats
                repeats = len(owners) < size or (len(reading.values) > 1 and len(chosen) < size)
            if asked or (repeats and not wide and (len(chosen) < size or a < b or any(reading.ranked.values()))):
                yield reading

    def _rough(self, v: int) -> Array:
        cells, index = self.coded(v)
        return np.clip(np.array([number(cell) or titles.position(cell) for cell in cells], float), -1e100, 1e100)[index]

    def _constant(self, v: int, j: int) -> bool:
        """Whether column `v` has one value for each person of column `j`."""
        return len(np.unique(self.coded(j)[1] * len(self.table.rows) + self.coded(v)[1])) == len(self.coded(j)[0])

    def _leaning(self, v: int) -> tuple[float, int]:
        """How much speaks for the values being those that `a` gives, and not `b`: cells, then titles, then order."""
        said = titles.words(self.table.title(v))
        first = [
            next((k for k, word in enumerate(said) if word.startswith(_stem(self.table.title(j)))), 99)
            for j in (self.a, self.b)
        ]
        cells = self.ranked[v, self.a] - self.ranked[v, self.b] + self._constant(v, self.b) - self._constant(v, self.a)
        return cells + np.sign(first[1] - first[0]) / 2, -v if self.a < self.b else v

    def settle(self, rival: Layout) -> str:
        if not isinstance(rival, Pairs):
            return f"For a row per pair, set {option('format', 'pairs')}"
        if self.a > self.b:
            return f'If the first column of every file is the first side, set {option("rows", "left")}, or else "right"'
        return f"If in every file the first column does the choosing, set {option('rows', 'own')}"

    def fit(self, others: Names | None) -> float:
        chosen = self.coded(self.b)[0]
        alike = likeness(chosen, others) if others else 1
        return alike and (weight(chosen) if others else 1) * (1.01 + 0.05 * alike)

    def read(self, others: Names | None) -> RawSide:
        table, a, b = self.table, self.a, self.b
        own, theirs = (table.find(CHOICES[k]) for k in (table.side or 0, not table.side))
        values = [*own[:1], *theirs[:1]] if own else self.values
        if priority := table.options["priority"]:  # the other side has no values then
            values = [v for v in values if table.title(v).casefold() != priority.split(":")[0].casefold()][:1]
        if len(values) > 2:
            fix = f"Set {option('left_choices')} and {option('right_choices')}"
            raise InputError(f"{table.label}: which of {some([*map(table.title, values)])} are ranks or scores? {fix}")
        draft, across = self._people(a), self._people(b)
        roles = {a: "name", b: "name on the other side"}
        (_, i), (names, j) = self.coded(a), self.coded(b)
        draft.layout = across.layout = "a row per pair"
        draft.across, across.ranks = across, len(values) == 2
        if not values:
            table.notices.append(f"{table.label}: read as a row per pair, with each list in the order of the rows.")
            for k, choice in zip(i.tolist(), j.tolist()):
                draft.lists[self.coded(a)[0][k]].append(names[choice])
        for v, side, x, y, k in zip(values, (draft, across), (a, b), (b, a), (table.side, not table.side)):
            cells = Values(table, table.column(v), lambda row: table.grid.place(table.body[row]), table.title(v) or "?")
            kind = cells.fill(side, self.coded(x)[1], self.coded(y)[1], [*self.coded(y)[0]], k)
            roles[v] = f"{kind}, given by {table.title(x) or f'column {x + 1}'}"
            found = f"{table.title(v) or v + 1!r} has the {roles[v]}"
            table.notices.append(f"{table.label}: a row per pair; {found}: see {option('format')}.")
        unused = table.account(draft, roles, "ranks or scores")
        for side, x in (across, b), (draft, a):  # what is the same in all of somebody's rows is about them
            last = dict(zip(self.coded(x)[1].tolist(), table.rows))
            about = partial(table.column, rows=list(last.values()))
            side.columns = {
                table.title(v): partial(about, v) for v in unused if table.title(v) and self._constant(v, x)
            }
            if (seats := table.capacity_column) is not None and not across.capacity and self._constant(seats, x):
                side.seat_all(about(seats))
        if table.capacity_column is not None and not (draft.capacity or across.capacity):
            raise InputError(
                f"{table.label}: {table.title(table.capacity_column)!r} must be the same in all rows of a name"
            )
        return draft

    def _people(self, j: int) -> RawSide:
        table, (names, index) = self.table, self.coded(j)
        draft = RawSide(
            table.label, titles.role(table.title(j)), locate=table.grid.place, open=True, heading=table.title(j)
        )
        spellings: dict[str, str] = {}
        for name, k in zip(names, np.unique(index, return_index=True)[1].tolist()):
            if not name:
                raise InputError(f"{table.grid.place(table.body[k])}: the row has no name in cell {j + 1}")
            draft.add(name, [], table.body[k])
            if (twin := spellings.setdefault(name.casefold().strip("."), name)) != name:
                table.notices.append(f"{draft.place(name)}: {name!r} and {twin!r} were taken for two people.")
        return draft


def _is_value(title: str) -> bool:
    return titles.says(title, titles.ORDER | titles.SCORES)


def _stem(title: str) -> tuple[str, ...]:
    """How other titles may refer to a column: "student" or "students" for "student_id"."""
    return tuple(word[:5] for word in titles.words(title) if word not in ("id", "name"))
