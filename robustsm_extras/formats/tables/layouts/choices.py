"""A row per person, with choices in order: in a cell each, or all in one. Without choices it is a roster."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from robustsm.errors import InputError

from ...cells import titles
from ...cells.names import SEPARATORS, Names, are_numbers, flat, is_blank, is_number, pieces, swap_words
from ...cells.options import Answer, Question
from ...cells.source import option, some
from ...documents.numbered import first_entries
from ...raw_side import RawSide, at
from .. import name_columns
from ..table import Table
from . import choice_columns, choice_titles
from .base import CHANCE, Layout, names_in

# The fits, from worst to best. They are set by their order, also among the other layouts' fits.
_UNKNOWN_NAMES = 0.2  # there are choices, but they do not name the other side
_ROSTER = 0.3  # there are no choices
_NUMBERS = 0.4  # the choices are numbers that look like ranks or scores
_NAMES_ARE_CHOICES = 0.5  # the column of names has the other side too
_MOSTLY = 0.95
_UNTITLED_AND_UNCHECKED = 0.6  # a factor
_COLUMNS_JUDGED = 60
_SEPARATOR = re.compile(f"[{SEPARATORS}]")
_MARK_OF_TIE = re.compile(f"[=(＝（{SEPARATORS}]")


class Choices(Layout):
    name = "choices"
    formats: tuple[str, ...] = ("choices",)
    description = "a row per person"

    def __init__(self, table: Table, key: int, prior: float) -> None:
        """`key` is the column of names."""
        self.table = table
        self.key = key
        self.prior = prior
        self.role = table.role(key)
        self.names = Names(row[key] for row in table.rows if key < len(row))
        self.free = [j for j in range(table.width) if j not in (key, table.capacity_column)]

    @classmethod
    def offers(cls, table: Table) -> Iterator[Layout]:
        for key, prior in name_columns.candidates(table, table.width).items():
            yield cls(table, key, prior)

    def requests(self, rival: "Choices") -> list[Answer]:
        return names_in(self.table, self.key)

    @property
    def evident(self) -> bool:
        has_choices = any(self.table.sampled[j] for j in self._judged_columns(None))
        return has_choices and self.table.one_row_each(self.key)

    @cached_property
    def _recurring(self) -> Names:
        """When no file has the other side, its names are the words that stand in lists or in several columns."""
        times: Counter[str] = Counter()
        for cells in self.table.sampled[:_COLUMNS_JUDGED]:
            times.update(set(cells))
            times.update(name for listed in map(pieces, cells) if len(listed) > 1 for name in listed)
        return Names(name for name, n in times.items() if n > 1 and not is_number(name) and len(name) < 200)

    def _judged_columns(self, others: Names | None) -> list[int]:
        free = self.free[:_COLUMNS_JUDGED]
        return choice_columns.find(self.table, self.key, free, others or self._recurring, not others).columns[:20]

    def fit(self, others: Names | None) -> float:
        table = self.table
        columns = self._judged_columns(others)
        cells = [cell for j in columns for cell in table.sampled[j][:20]]
        share = others.share(cells) if others else 1
        if not cells or share < 0.5:
            return _UNKNOWN_NAMES if columns else _ROSTER
        if are_numbers(cells):
            return CHANCE if self._are_ids(columns, others) else _NUMBERS
        own = table.sampled[self.key][:20]
        if not are_numbers(own) and (others or self._recurring).share(own) > 0.3:
            fit = _NAMES_ARE_CHOICES
        else:
            fit = 1 if share > 0.9 else _MOSTLY
        return fit if others or table.choice_positions else fit * _UNTITLED_AND_UNCHECKED

    def _are_ids(self, columns: list[int], others: Names | None) -> bool:
        """Lists of IDs have numbered titles, and no gaps or repeats. Ranks and scores often do."""
        table = self.table
        if table.has_choice_titles:
            return True
        counted = columns == sorted(columns) and titles.series(table.title(columns[0])).number in (0, 1)
        if table.header and not counted:
            return False
        lists = list(filter(None, ([row[j] for j in columns if j < len(row)] for row in table.sample)))
        is_id = others.named_by if others else str.isdigit
        odd = sum(len(set(row)) < len(row) or not all(map(is_id, row)) for row in lists)
        return odd <= len(lists) / 2

    def read(self, others: Names | None) -> RawSide:
        table = self.table
        side = table.people(self.key)
        known = others or self._recurring
        columns, doubtful = choice_columns.find(table, self.key, self.free, known, not others)
        if not table.find(table.choosing):
            choice_titles.refuse_if_in_doubt(table, columns)
        if doubtful:
            raise self._which_columns(doubtful)
        self._refuse_long_rows(columns)

        roles = {self.key: "name"}
        if not table.header and columns and others and self._seats_first(columns, others):
            seats = columns.pop(0)
            roles[seats] = "capacity"
            side.seat_all(table.column(seats))
        in_one_cell = self._in_one_cell(columns)
        roles |= {j: "all choices" if in_one_cell else f"choice {n}" for n, j in enumerate(columns, 1)}
        spare = table.account(side, roles)
        table.keep(side, [self.key, *spare])
        side.layout = self.description
        side.ranks = bool(columns)
        if not columns:
            return side

        self._tell(side, columns, spare, known, checked=bool(others))
        if in_one_cell and (others or known.exact or self._like_lists(columns[0])):
            for name, cell in zip(side.lists, table.column(columns[0])):
                side.lists[name] = cell or []
        else:
            self._fill(side, columns, others)
        return side

    def _in_one_cell(self, columns: list[int]) -> bool:
        """Whether a cell holds a whole list. "Your top 2 choices" has a number, but ends as a list's title."""
        if len(columns) != 1:
            return False
        ending = self.table.title(columns[0])[-len("choices") :]
        return columns[0] not in self.table.choice_positions or titles.is_list(ending)

    def _like_lists(self, j: int) -> bool:
        """With no other side, a single choice with spaces in its name must not pass for a list."""
        cells = self.table.sampled[j]
        return titles.speaks_of_several(self.table.title(j)) or ";" in "".join(cells) or swap_words(cells)

    def _which_columns(self, doubtful: list[int]) -> Question:
        table = self.table
        found = [table.title(j) for j in doubtful]
        answers = [table.answer("it is a matrix of scores or ranks", "format", "matrix")]
        if len(set(found)) == len(found):
            answers.append(Answer("all are, best first", table.choosing, ",".join(found)))
            if len(found) > 1:
                answers += [Answer(f"only {title!r} is", table.choosing, title) for title in found[:2]]
        if len(found) == 1:
            answers.append(Answer("it has the capacities", "capacity_column", found[0]))
        place = table.grid.place(table.start - 1)
        return Question(f"{place}: which of {some(found)} are choices, and in what order?", answers)

    def _refuse_long_rows(self, columns: list[int]) -> None:
        """Only a list may run on past the last title."""
        table = self.table
        if table.header and table.width - 1 not in columns:
            for i, row in zip(table.body, table.rows):
                if len(row) > len(table.header):
                    raise InputError(f"{table.grid.place(i)}: the row has more cells than the header has titles")

    def _refuse_grid_of_words(self, columns: list[int]) -> None:
        """Words such as "Yes" and "No" recur as names do, but a list does not repeat its names."""
        rows = [[row[j] for j in columns if j < len(row) and not is_blank(row[j])] for row in self.table.sample]
        repeating = [row for row in rows if len(set(row)) < len(row)]
        if len(repeating) > len(rows) / 2:
            word = Counter(repeating[0]).most_common(1)[0][0]
            raise Question(
                f"{self.table.label}: most rows repeat a word such as {word!r:.40}, so they are no lists of choices. "
                "If the columns are the other side, replace the words by scores or ranks"
            )

    def _tell(self, side: RawSide, columns: list[int], spare: list[int], known: Names, checked: bool) -> None:
        """Record which columns were read, and give notice of any other that names the other side."""
        table = self.table
        titled = [j for j in columns if table.title(j)]
        side.reading = self.description
        if titled and table.grid.unit == "row":
            side.reading += f", with the choices in {some([table.title(j) for j in titled])}"
        if table.find(table.choosing):
            return
        if any(j not in table.choice_positions and not titles.is_list(table.title(j)) for j in titled):
            side.correcting_options = [table.choosing]
            if not checked:
                self._refuse_grid_of_words(columns)
        if not choice_titles.are_certain(table, columns):
            side.correcting_options = []  # this notice names it
            self._show_one_list(columns)
        naming = [
            table.title(j)
            for j in spare
            if not are_numbers(table.sampled[j]) and known.share(table.sampled[j][:30]) > 0.5
        ]
        if naming:
            table.options.notices.append(
                f"{table.label}: the other side is also named in {some(naming)}, which was not read. "
                f"If it has choices, list all columns of choices in {option(table.choosing)}."
            )
        for title in naming:
            side.spoken_of(title)

    def _show_one_list(self, columns: list[int]) -> None:
        """Say which order was assumed, by the longest list: a reversed one is easier to see than reversed titles."""
        table = self.table
        row = max(table.sample, key=lambda row: sum(j < len(row) and bool(row[j]) for j in columns))
        choices = [row[j] for j in columns if j < len(row) and row[j]]
        table.options.notices.append(
            f"{table.label}: the choices were read from {some([*filter(None, map(table.title, columns))])}. "
            f"So the list of {row[self.key]!r}, best first, is {some(choices)}. "
            f"To change that, set {option(table.choosing)}."
        )

    def _fill(self, side: RawSide, columns: list[int], others: Names | None) -> None:
        """Give everybody the list of their cells in these columns."""
        lists = list(self._filled_cells(columns))
        entries = _Entries(others) if others else _UncheckedEntries(lists, self._recurring)
        with at(lambda: side.place(name)):
            for name, cells in zip(side.lists, lists):
                side.lists[name] = list(map(entries.entry, cells)) if _MARK_OF_TIE.search("".join(cells)) else cells

    def _filled_cells(self, columns: list[int]) -> Iterator[list[str]]:
        """Hospitals' lists differ greatly in length, so a row must cost its own length, not the table's width."""
        first, last = columns[0], columns[-1]
        adjacent = columns == list(range(first, last + 1))
        place = {j: n for n, j in enumerate(columns)}
        for row in self.table.rows:
            if adjacent:
                cells = row[first : last + 1]
            else:
                cells = [row[j] for j in sorted(place.keys() & range(len(row)), key=place.__getitem__)]
            yield list(filter(None, cells))

    def _seats_first(self, columns: list[int], others: Names) -> bool:
        """Numbers that are not names are capacities on the smaller side, unless they all differ, as ranks do."""
        table = self.table
        first = table.column(columns[0])
        if not all(map(is_number, first)) or any(is_number(str(name)) for name in others.exact):
            return False
        place = f"{table.label}: column {columns[0] + 1}"
        is_smaller_side = len(first) < len(others.exact)
        like_ranks = len(set(first)) == len(first) > 3
        if len(columns) > 1 and (like_ranks or not is_smaller_side):
            raise InputError(f"{place} holds numbers, not choices: add a header such as name, capacity, choice 1")
        table.notices.append(f"{place} was taken for capacities. If it is not, add a header.")
        return True

    def confirm(self, other: Layout, side: RawSide, opposite: RawSide) -> None:
        """Without a header and with numbers for names, a capacity could pass for a first choice."""
        if self.table.header or self.asked:
            return
        if not all(isinstance(row, list) and row and are_numbers(row[:1]) for row in side.lists.values()):
            return
        if not any(opposite.lists.values()) or any(isinstance(row, str) for row in opposite.lists.values()):
            return
        firsts = first_entries(side.lists, opposite.lists)
        seconds = first_entries({name: row[1:] for name, row in side.lists.items()}, opposite.lists)
        if firsts.no_choice + firsts.one_sided > len(side.lists) / 2 and seconds.returned > firsts.returned:
            raise Question(
                f"{side.label}: the column after the names looks like capacities or ranks. "
                "If it is, add a header such as name, capacity, choice 1",
                [Answer("it has the first choices", "format", "choices")],
            )


class Spaced(Choices):
    """The same, with nothing but spaces between the name and the choices."""

    name = "spaced"
    formats = ("spaced", "choices")
    description = "a line per person, parted by spaces"

    @classmethod
    def offers(cls, table: Table) -> Iterator[Layout]:
        grid = table.grid.spaced()
        if grid is not table.grid:
            yield from super().offers(Table(grid, table.seen, table.options, table.side))

    def fit(self, others: Names | None) -> float:
        return super().fit(others) - 0.01  # one column of names with spaces wins a draw


class _Entries:
    """Reads the cells of a list. Each is one name, or a tie written `a = b`, `(a b)` or `a; b`."""

    def __init__(self, others: Names) -> None:
        self.others = others

    def entry(self, cell: str) -> Any:
        if cell in self.others.exact or not _MARK_OF_TIE.search(cell):
            return cell
        if "=" in cell or "＝" in cell or cell.startswith(("(", "（")):
            entries = self.others.split(cell)
            return entries[0] if len(entries) == 1 else cell
        return (self._several(cell) if _SEPARATOR.search(cell) else None) or cell

    def _several(self, cell: str) -> list[str] | None:
        """The names in a cell that has several. A misspelled one among them gets its own message later."""
        names = list(flat(self.others.split(cell)))
        return names if cell not in self.others and any(name in self.others for name in names) else None


class _UncheckedEntries(_Entries):
    """When no file has the other side, "a, b" is a tie only if its names also stand alone."""

    def __init__(self, lists: list[list[str]], recurring: Names) -> None:
        super().__init__(recurring)
        self.cells = {cell for cells in lists for cell in cells}

    def entry(self, cell: str) -> Any:
        return self._several(cell) or super().entry(cell)

    def _several(self, cell: str) -> list[str] | None:
        mark = ";" if ";" in cell else _SEPARATOR
        names = list(filter(None, map(str.strip, re.split(mark, cell))))
        enough = any if mark == ";" else all  # names seldom hold a semicolon
        return names if names != [cell] and enough(name in self.cells for name in names) else None
