"""A row per pair, with the rank or score that one side gives, or a column for each side's."""

from collections.abc import Iterator
from functools import partial
from itertools import islice, permutations
from typing import NamedTuple

import numpy as np

from robustsm.arrays import Array
from robustsm.errors import InputError
from robustsm.market.side import LEFT, RIGHT

from ...cells import titles
from ...cells.grid import Grid
from ...cells.names import Names, hold_lists, lookalikes, number, tidy
from ...cells.options import CHOICES, VALUES, Answer
from ...cells.source import option, some
from ...raw_side import RawSide
from ..header import TOP
from ..table import LEADING_COLUMNS, MANY_REPEATS, Table
from ..values import Values, direction, restarts
from .base import Layout, likeness, weight

# Every row names the other side once, so pairs fit a little better than any other layout can.
_FIT = 1.01
_FIT_OF_SAME_PEOPLE = 0.05
# What speaks for one column choosing the other. The first outweighs even titles that say otherwise.
_RANKS_RESTART = 30
_FILE_IS_NAMED_FOR_IT = 2
_WIDEST_WITHOUT_HEADER = 4
_NOT_MENTIONED = 99


class _Coded(NamedTuple):
    """A column as its distinct cells, and each row's index among them."""

    cells: list[str]
    codes: Array


class _CodedColumns(dict[int, _Coded]):
    """A table's columns, each coded when it is first needed."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self._combinations: dict[frozenset[int], int] = {}

    def __missing__(self, j: int) -> _Coded:
        cells = tidy(self.table.column(j))
        code = {cell: k for k, cell in enumerate(dict.fromkeys(cells))}
        self[j] = _Coded(list(code), np.fromiter(map(code.__getitem__, cells), np.int64, len(cells)))
        return self[j]

    def combinations(self, first: int, second: int) -> int:
        """How many distinct pairs of cells two columns have."""
        columns = frozenset([first, second])
        if columns not in self._combinations:
            self._combinations[columns] = len(np.unique(self[first].codes * len(self.table.rows) + self[second].codes))
        return self._combinations[columns]

    def describes(self, j: int, people: int) -> bool:
        """Whether column `j` has one cell for each person of the column `people`."""
        return self.combinations(people, j) == len(self[people].cells)

    def rough_values(self, j: int) -> Array:
        """Each row's number or place, NaN if it has none or 0. Good enough to judge the column by."""
        values = np.array([number(cell) or titles.position(cell) for cell in self[j].cells], float)
        return np.clip(values, -1e100, 1e100)[self[j].codes]


class Pairs(Layout):
    name = "pairs"
    formats = ("pairs", *VALUES)
    description = "a row per pair"

    def __init__(self, table: Table, coded: _CodedColumns, chooser: int, chosen: int, numeric: list[int]) -> None:
        """The people in column `chooser` choose those in column `chosen`. The `numeric` columns may hold values."""
        self.table = table
        self.coded = coded
        self.chooser = chooser
        self.chosen = chosen
        self.names = Names(coded[chooser].cells)
        self.role = titles.role(table.title(chooser))
        self.chooses = titles.role(table.title(chosen))
        numeric = [j for j in numeric if j not in (chooser, chosen)]
        # The columns whose values run 1, 2, 3 for each chooser, and for each of the chosen.
        self.own_ranks = {j for j in numeric if restarts(coded[chooser].codes, coded.rough_values(j))}
        self.their_ranks = {j for j in numeric if restarts(coded[chosen].codes, coded.rough_values(j))}
        self.values = self._columns_of_values(numeric)  # the chooser's first
        self.prior = self._prior()

    @classmethod
    def offers(cls, table: Table) -> Iterator[Layout]:
        insisted = table.insists_on(cls.name)
        widest = LEADING_COLUMNS if table.header else _WIDEST_WITHOUT_HEADER
        has_lists = table.choice_positions or table.has_numbered_titles
        if not table.rows or not 2 <= table.width <= widest or (has_lists and not insisted):
            return
        coded = _CodedColumns(table)
        columns = _telling_columns(table, coded)
        numeric = [j for j in columns if table.numeric(j, 0.6) or all(map(titles.position, table.sampled[j] or [""]))]
        people = _columns_of_people(table, columns, numeric)
        for chooser, chosen in permutations(people, 2):
            against_option = table.options["rows"] and (chooser > chosen) != table.turned
            if against_option or coded.combinations(chooser, chosen) < 0.9 * len(table.rows):
                continue
            reading = cls(table, coded, chooser, chosen, numeric[:8])
            if insisted or (reading._is_possible(columns, people, numeric) and reading._is_likely()):
                yield reading

    def _columns_of_values(self, numeric: list[int]) -> list[int]:
        """Those that are titled as values or run 1, 2, 3; and, unless there are two, those that vary."""
        ranked = self.own_ranks | self.their_ranks
        sure = [j for j in numeric if titles.is_value(self.table.title(j)) or j in ranked]
        if len(sure) < 2:
            sure += [j for j in numeric if j not in sure and not self._is_fact(j)]
        return sorted(sure, key=self._leaning, reverse=True)

    def _is_fact(self, j: int) -> bool:
        """Whether a column has a whole number for each person, such as an age."""
        per_person = self.coded.describes(j, self.chooser) or self.coded.describes(j, self.chosen)
        return per_person and not any(self.coded.rough_values(j) % 1 > 0)

    def _leaning(self, j: int) -> tuple[int, int, int]:
        """How much speaks for the values in column `j` being the chooser's: the cells, the titles, the order."""
        for_chooser = [j in self.own_ranks, self.coded.describes(j, self.chosen)]
        for_chosen = [j in self.their_ranks, self.coded.describes(j, self.chooser)]
        by_cells = sum(for_chooser) - sum(for_chosen)
        by_title = int(np.sign(self._mention(j, self.chosen) - self._mention(j, self.chooser)))  # who is named first
        by_order = -j if self.chooser < self.chosen else j  # the values stand in the order of the two sides
        return by_cells, by_title, by_order

    def _mention(self, j: int, people: int) -> int:
        """At which word the title of column `j` speaks of the column `people`; past any title's end if it does not."""
        stems = _stems(self.table.title(people))
        words = titles.words(self.table.title(j))
        return next((k for k, word in enumerate(words) if word.startswith(stems)), _NOT_MENTIONED)

    def _prior(self) -> float:
        table = self.table
        other = table.seen.part
        same_header = isinstance(other, Grid) and table.header in other.rows[:TOP]  # so the order tells nothing
        file_word = titles.words(table.grid.name)[0] if table.grid.name[:1].isalnum() else ""
        one_sided = len(self.values) == 1
        evidence = [
            (1, self.chooser < self.chosen and not same_header),
            (1, titles.is_name(table.title(self.chooser))),
            (1, titles.is_name(table.title(self.chosen))),
            (_RANKS_RESTART, one_sided and self.values[0] in self.own_ranks),
            (_FILE_IS_NAMED_FOR_IT, one_sided and file_word.startswith(_stems(table.title(self.chooser)))),
        ]
        leftmost_first = (self.chooser + self.chosen) / 100
        return sum(amount for amount, holds in evidence if holds) - leftmost_first

    def _is_possible(self, columns: list[int], people: list[int], numeric: list[int]) -> bool:
        """Whether nothing shows a row per person: lists, more choices, a name for each row, a grid or a form."""
        table = self.table
        chosen = self.coded[self.chosen].cells
        if table.unchecked and hold_lists(chosen):
            return False
        if sum(self._is_about_one_person(j) for j in self.values) > 2:
            return False
        others = [set(self.coded[j].cells) for j in people if j not in (self.chooser, self.chosen, *numeric)]
        if any(not cells.isdisjoint(chosen) for cells in others):
            return False
        if not self.values and (len(people) > 2 or len(columns) < table.width - 1):
            return False
        names_each_row = any(len(cells) == len(table.rows) for cells in others)
        return not names_each_row or bool(self.own_ranks or self.their_ranks)

    def _is_about_one_person(self, j: int) -> bool:
        """Whether a column is titled like one of a survey's grid."""
        title = self.table.title(j)
        members = (Names(self.coded[people].cells) for people in (self.chooser, self.chosen))
        return title.endswith("]") or any(not title.isdecimal() and names.in_title(title) for names in members)

    def _is_likely(self) -> bool:
        """Whether the choosers come again, as they do in pairs and as a form that was sent twice does not explain."""
        table = self.table
        rows = len(table.rows)
        choosers = len(self.coded[self.chooser].cells)
        chosen_repeat = len(self.coded[self.chosen].cells) < rows
        if table.format == self.name:
            return choosers < rows and self.coded.combinations(self.chooser, self.chosen) == rows
        if table.options["priority"] is not None and self._may_be_repeated_answers():
            return False
        if self.values and table.header:  # with values for both sides, either may be the one that repeats
            repeats = choosers < rows or (len(self.values) > 1 and chosen_repeat)
        else:
            repeats = choosers <= MANY_REPEATS * rows
        return repeats and bool(chosen_repeat or self.chooser < self.chosen or self.own_ranks or self.their_ranks)

    def _may_be_repeated_answers(self) -> bool:
        """Whether the people in the left column have one row each but for a few, which no ranks or scores explain."""
        table = self.table
        first, second = sorted([self.chooser, self.chosen])
        values = self._without_priority(self.values)
        titled = [j for j in values if titles.is_value(table.title(j))]
        if len(titled) > 1 or not table.one_row_each(first):
            return False
        is_form = any(map(table.stamped, range(table.width)))
        ranked = self.own_ranks if first == self.chooser else self.their_ranks
        telling = [j for j in values if j in ranked or j in titled or (j > second and not is_form)]
        return all(self.coded.describes(j, first) for j in telling)

    def _without_priority(self, columns: list[int]) -> list[int]:
        return [j for j in columns if self.table.title(j).casefold() != self.table.options.priority_title]

    @property
    def evident(self) -> bool:
        """Titles of people, or ranks that restart, are evidence. Among bare numbers, those ranks need a title."""
        table = self.table
        people = [self.chooser, self.chosen]
        if table.format == self.name or all(titles.is_name(table.title(j)) for j in people):
            return True
        if any(map(table.numeric, people)):
            return any(titles.is_value(table.title(j)) for j in self.own_ranks)
        return bool(self.own_ranks)

    @property
    def shaky(self) -> bool:
        """Whether the rows may be attempts at a form: few people have several, and other words differ among those."""
        table = self.table
        first = min(self.chooser, self.chosen)
        words = [j for j in _telling_columns(table, self.coded) if table.sampled[j] and not table.numeric(j, 0.6)]
        varying = [j for j in words if j not in (self.chooser, self.chosen) and not self.coded.describes(j, first)]
        return bool(varying) and len(self.coded[first].cells) > len(table.rows) / 2

    def requests(self, rival: "Pairs") -> list[Answer]:
        table = self.table
        if {self.chooser, self.chosen} != {rival.chooser, rival.chosen}:
            both = [table.title(self.chooser), table.title(self.chosen)]
            return [Answer(f"the pairs are in {some(both)}", "name_column", ",".join(both))]
        if self.chooser > self.chosen:
            return [
                Answer("the first column of every file is the first side", "rows", "left"),
                Answer("the first column of every file is the second side", "rows", "right"),
            ]
        return [Answer("in every file the first column does the choosing", "rows", "own")]

    def fit(self, others: Names | None) -> float:
        if not others:
            return _FIT + _FIT_OF_SAME_PEOPLE
        chosen = self.coded[self.chosen].cells
        alike = likeness(chosen, others)
        return weight(chosen) * (_FIT + _FIT_OF_SAME_PEOPLE * alike) if alike else 0

    def read(self, others: Names | None) -> RawSide:
        table = self.table
        own_side = table.side or LEFT
        other_side = LEFT if own_side == RIGHT else RIGHT
        values = self._values_to_read(own_side, other_side)
        side = self._people(self.chooser)
        across = self._people(self.chosen)
        side.across = across
        across.ranks = len(values) == 2

        roles = {self.chooser: "name", self.chosen: "name on the other side"}
        if values:
            roles[values[0]] = self._fill(side, own_side, values[0], self.chooser, self.chosen)
        else:
            self._fill_in_order(side)
        if across.ranks:
            roles[values[1]] = self._fill(across, other_side, values[1], self.chosen, self.chooser)
        told = " and ".join(f"{table.title(j) or j + 1!r} has the {roles[j]}" for j in values)
        side.reading = f"{self.description}, in which {told or 'each list has the order of the rows'}"
        side.correcting_options = ["format"]

        spare = table.account(side, roles)
        self._keep_facts(across, self.chosen, spare)
        self._keep_facts(side, self.chooser, spare)
        self._seat(side, across)
        return side

    def _values_to_read(self, own_side: int, other_side: int) -> list[int]:
        """None, the chooser's, or the chooser's and the other side's."""
        table = self.table
        asked = table.find(CHOICES[own_side])
        values = [asked[0], *table.find(CHOICES[other_side])[:1]] if asked else self.values
        if table.options["priority"]:  # the other side has no values then
            return self._without_priority(values)[:1]
        if len(values) > 2:
            raise InputError(
                f"{table.label}: which of {some([*map(table.title, values)])} are ranks or scores? "
                f"Name each side's column in {option('left_choices')} and {option('right_choices')}"
            )
        return values

    def _people(self, j: int) -> RawSide:
        table = self.table
        names, codes = self.coded[j]
        title = table.title(j)
        side = RawSide(table.label, titles.role(title), self.description, table.grid.place, open=True, heading=title)
        first_rows = np.unique(codes, return_index=True)[1].tolist()
        for name, k in zip(names, first_rows):
            if not name:
                raise InputError(f"{table.grid.place(table.body[k])}: the row has no name in cell {j + 1}")
            side.add(name, [], table.body[k])
        for odd, twin in islice(lookalikes(names), 5):
            table.notices.append(f"{side.place(odd)}: {odd!r} and {twin!r} were taken for two people.")
        return side

    def _fill(self, side: RawSide, which: int, j: int, owners: int, chosen: int) -> str:
        """Give a side its lists by the values in column `j`, and say what those are. `which` is LEFT or RIGHT."""
        table = self.table
        title = table.title(j) or "?"
        values = Values(table, which, table.column(j), lambda k: table.grid.place(table.body[k]), title)
        kind = values.fill(side, self.coded[owners].codes, self.coded[chosen].codes, [*self.coded[chosen].cells])
        return f"{kind}, {direction(kind)}, given by {table.title(owners) or f'column {owners + 1}'}"

    def _fill_in_order(self, side: RawSide) -> None:
        choosers, chosen = self.coded[self.chooser], self.coded[self.chosen]
        for i, j in zip(choosers.codes.tolist(), chosen.codes.tolist()):
            side.lists[choosers.cells[i]].append(chosen.cells[j])

    def _facts(self, j: int, people: int) -> list[str]:
        """The cells of column `j`, one for each person of the column `people`."""
        row_of = dict(zip(self.coded[people].codes.tolist(), self.table.rows))
        return self.table.column(j, list(row_of.values()))

    def _keep_facts(self, side: RawSide, people: int, spare: list[int]) -> None:
        """What is the same in all of somebody's rows is about them."""
        about = [j for j in spare if self.table.title(j) and self.coded.describes(j, people)]
        side.columns = {self.table.title(j): partial(self._facts, j, people) for j in about}

    def _seat(self, side: RawSide, across: RawSide) -> None:
        """Capacities are those of the chosen, if they can be."""
        seats = self.table.capacity_column
        if seats is None:
            return
        for owner, people in (across, self.chosen), (side, self.chooser):
            if self.coded.describes(seats, people):
                owner.seat_all(self._facts(seats, people))
            if owner.capacity:
                return
        raise InputError(f"{self.table.label}: {self.table.title(seats)!r} must be the same in all rows of a name")


def _telling_columns(table: Table, coded: _CodedColumns) -> list[int]:
    """All but capacities, times, and a first column that numbers the rows."""
    columns = [j for j in range(table.width) if j != table.capacity_column and not table.stamped(j)]
    numbers_rows = len(columns) > 2 and table.header and table.counter(0) and len(coded[0].cells) == len(table.rows)
    return columns[1:] if numbers_rows else columns


def _columns_of_people(table: Table, columns: list[int], numeric: list[int]) -> list[int]:
    """The columns that may hold a side. One of numbers must be titled as names, or be among the first two."""
    asked = table.find("name_column")
    if len(asked) == 2:
        return asked
    filled = [j for j in columns if len(table.sampled[j]) > 0.9 * len(table.sample)]
    possible = [j for j in filled if not (j in numeric and titles.is_value(table.title(j)))]
    leading = [j for j in possible[:2] if not (table.lone and table.fractional(j) and j > 0)]
    people = [j for j in possible if j not in numeric or titles.is_name(table.title(j)) or j in leading][:6]
    varying = [j for j in people if len(set(table.sampled[j])) > 1]  # not a status that is the same in every row
    return varying if table.lone and len(varying) > 1 else people


def _stems(title: str) -> tuple[str, ...]:
    """How other titles may refer to a column: "student" or "students" for "student_id"."""
    return tuple(word[:5] for word in titles.words(title) if word not in ("id", "name"))
