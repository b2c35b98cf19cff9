"""A grid with its header and its rows of people: what every layout starts from."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import cached_property, partial
from itertools import compress, cycle

from robustsm.market.side import LEFT

from ..cells import titles
from ..cells.grid import Grid
from ..cells.names import is_blank, is_number, loose, number, tidy
from ..cells.options import CHOICES, Answer, Options, Question
from ..cells.source import option, some
from ..cells.times import STAMP
from ..raw_side import RawSide
from . import footer, header, split_names
from .header import OtherFile

LEADING_COLUMNS = 40  # the names are in one of these
MANY_REPEATS = 0.75  # with no more distinct names than this share of the rows, a name commonly has several rows
_SAMPLE = 100


class Table:
    """A table, cut into header and rows, with what can be told of each column. `j` is always a column's index.

    `seen` is the other side's file. `side` is LEFT or RIGHT, or None for a table of capacities.
    The `notices` count only if the table is read in this way.
    """

    def __init__(self, grid: Grid, seen: OtherFile, options: Options, side: int | None, header_row: str = "") -> None:
        self.grid = grid
        self.label = grid.label
        self.seen = seen
        self.options = options
        self.side = side
        self.choosing = CHOICES[side or LEFT]  # the option that names this side's choices
        self.notices: list[str] = []
        self.header, self.start = header.find(grid, seen, header_row or self.option_value("header_row"), self.notices)
        self.body = self._rows_of_people()  # as indices into the grid
        self.header, self.rows = split_names.joined(self.header, [grid.rows[i] for i in self.body], seen, options)
        self.width = max(map(len, [self.header, *self.rows]))

    def _rows_of_people(self) -> list[int]:
        """The rows below the header, without comments, footers, or the header again where exports were joined."""
        grid = self.grid
        below = enumerate(grid.rows[self.start :], self.start)
        body = [i for i, row in below if row != self.header and not _is_comment(row[0])]
        if self.option_value("footer_rows"):
            return body[: max(len(body) - int(self.option_value("footer_rows")), 0)]
        end = len(body) - footer.count([grid.rows[i] for i in body], self.seen)
        if end < len(body):
            footers = [next(filter(None, grid.rows[i])) for i in body[end:]]
            self.notices.append(
                f"{grid.place(body[end])}: {some(footers)} taken for a footer, not a person. "
                f"To change that, set {option('footer_rows')}."
            )
        return body[:end]

    # What the options say of it.

    def option_value(self, name: str) -> str:
        """This side's value of an option, or ""."""
        return self.options.of(name, self.side)

    @property
    def format(self) -> str:
        return self.options.format(self.side)

    @property
    def lone(self) -> bool:
        """Whether no other file has the other side, whose names would check a reading."""
        return self.seen.part is None

    @property
    def unchecked(self) -> bool:
        """Whether no other file has lists that name this table's people. With `priority`, the other has no lists."""
        return self.lone or self.options["priority"] is not None

    def insists_on(self, layout: str) -> bool:
        """Whether a layout is to be read however unlikely it looks. Advice about a lone table has no such right."""
        return self.format == layout and not (self.lone and self.options.layout_on_trial)

    def answer(self, condition: str, name: str, value: str) -> Answer:
        """An answer that sets an option for this table, and not for the other side's."""
        return Answer(condition, name, value, None if self.unchecked else self.side)

    @property
    def turned(self) -> bool:
        """Whether `rows` says that the rows, or the first column of pairs, are the other side."""
        other_side = "left" if self.side else "right"
        return bool(self.options["rows"] in (other_side, "other"))

    def find(self, name: str) -> list[int]:
        """The columns that an option names. A title that it repeats stands for the next column with that title."""
        columns: dict[str, list[int]] = {}
        for j, title in enumerate(self.header):
            columns.setdefault(title.casefold(), []).append(j)
        turns = {title: cycle(found) for title, found in columns.items()}
        wanted = [title.casefold() for title in self.options.items(name) if title]
        return [next(turns[title]) for title in wanted if title in turns]

    # Its columns.

    def title(self, j: int) -> str:
        """A column's title, or "" if it has none or just the one that pandas makes up."""
        return self.header[j] if j < len(self.header) and not self.header[j].startswith("Unnamed: ") else ""

    def column(self, j: int, rows: list[list[str]] | None = None) -> list[str]:
        """The cells of a column, in all rows or in these."""
        return [row[j] if j < len(row) else "" for row in (self.rows if rows is None else rows)]

    @cached_property
    def sample(self) -> list[list[str]]:
        """Up to about 100 rows from all over the table, with the longest. Columns are judged by these."""
        step = len(self.rows) // _SAMPLE + 1
        return self.rows if step == 1 else [max(self.rows, key=len), *self.rows[::step]]

    @cached_property
    def sampled(self) -> list[list[str]]:
        """The sample's filled cells, by column."""
        found: list[list[str]] = [[] for _ in range(self.width)]
        for row in self.sample:
            for j in compress(range(len(row)), row):
                found[j].append(row[j])
        return found

    def numeric(self, j: int, share: float = 1) -> bool:
        """Whether at least this share of a column's filled cells are numbers."""
        values = [cell for cell in self.sampled[j] if not is_blank(cell)]
        return bool(values) and sum(map(is_number, values)) >= share * len(values)

    def fractional(self, j: int) -> bool:
        """Whether a column has numbers that are not all whole."""
        return self.numeric(j) and any((number(cell) or 0) % 1 > 0 for cell in self.sampled[j])

    def stamped(self, j: int) -> bool:
        """Whether a column has dates or times."""
        return bool(self.sampled[j]) and all(map(STAMP.fullmatch, self.sampled[j]))

    def addresses(self, j: int) -> bool:
        """Whether a column has e-mail addresses."""
        return all("@" in cell for cell in self.sampled[j])

    def counter(self, j: int) -> bool:
        """Whether a column only numbers the rows, of which some may have been deleted."""
        values = [number(cell) or 0 for cell in self.sampled[j][1:]]  # the sample may start with the longest row
        rising = values == sorted(set(values))
        return self.numeric(j) and rising and max(values, default=0) <= 2 * len(self.rows) + 9

    def one_row_each(self, j: int) -> bool:
        """Whether a column's cells are distinct, but for one or a few that come again."""
        times = Counter(self.column(j))
        repeated = sum(n > 1 for n in times.values())
        return len(times) > MANY_REPEATS * len(self.rows) or repeated == 1 < len(times)

    @cached_property
    def choice_positions(self) -> dict[int, int]:
        """The columns whose titles give a place in the list, as "Choice 2" or a bare "2" does, with that place."""
        worded = {j: place for j, place in enumerate(map(titles.position, self.header)) if place is not None}
        bare = {
            j: int(title) for j, title in enumerate(map(loose, self.header)) if j and re.fullmatch("[0-9]{1,7}", title)
        }
        taken = set(worded.values())
        return worded | {j: place for j, place in bare.items() if place <= len(self.header) and place not in taken}

    @cached_property
    def has_choice_titles(self) -> bool:
        """Whether some place is spelled out, and not a bare number that might be a name."""
        return any(not is_number(self.header[j]) for j in self.choice_positions)

    @cached_property
    def has_numbered_titles(self) -> bool:
        """Whether the titles have a series, as in "Wahl 1", "Wahl 2"."""
        found = set(map(titles.series, self.header[:50]))
        return any((stem, 2) in found or (stem, 0) in found for stem, n in found if n == 1)

    @cached_property
    def capacity_column(self) -> int | None:
        if self.options["capacity_column"] == "none":
            return None
        found = self.find("capacity_column")[:1] or [j for j, t in enumerate(self.header) if titles.is_capacity(t)]
        found = [j for j in found if self.header[j].casefold() == "capacity"] or found
        if len(found) > 1:
            rivals = [self.header[j] for j in found]
            raise Question(
                f"{self.label}: several columns look like capacities: {some(rivals)}",
                [Answer(f"{title!r} has them", "capacity_column", title) for title in rivals],
            )
        return found[0] if found else None

    # Its people.

    def role(self, key: int) -> str:
        """Who the rows are, if the title of their names or the table's own name says so."""
        return titles.role(self.title(key)) or titles.role(self.grid.name)

    def people(self, key: int) -> RawSide:
        """The side whose names are in column `key`, with its capacities and with empty lists."""
        if not self.rows:
            raise Question(f"{self.label}: there is nobody below the header")
        if self.options["repeated"]:
            self._keep_one_row_each(key)
        side = RawSide(self.label, self.role(key), locate=self.grid.place, heading=self.title(key))
        for i, name in zip(self.body, tidy(self.column(key))):
            if name in side.lists:
                raise Question(side.twice(name, i), self._answers_to_repeat(key))
            if not name:
                raise Question(f"{self.grid.place(i)}: the {self.grid.unit} has no name in cell {key + 1}")
            side.add(name, [], i)
        if self.capacity_column is not None:
            side.seat_all(self.column(self.capacity_column))
        return side

    def _keep_one_row_each(self, key: int) -> None:
        counting = self.options["repeated"]
        names = tidy(self.column(key))
        row_of: dict[str, int] = {}
        for k, name in enumerate(names):
            if counting == "last" or name not in row_of:
                row_of[name] = k
        repeated = [name for name, times in Counter(names).items() if times > 1]
        if repeated:
            self.notices.append(f"{self.label}: of the several answers of {some(repeated)}, the {counting} counts.")
        kept = sorted(row_of.values())
        self.body = [self.body[k] for k in kept]
        self.rows = [self.rows[k] for k in kept]

    def _answers_to_repeat(self, key: int) -> list[Answer]:
        """A name comes twice if somebody answered twice, if two people share it, or if the layout is another."""
        answers = []
        if self.one_row_each(key) or self.has_choice_titles or self.format == "choices":
            answers += [Answer(f"a person's {row} row counts", "repeated", row) for row in ("last", "first")]
        identifying = [
            self.title(j)
            for j in range(min(self.width, LEADING_COLUMNS))
            if j != key and titles.is_personal(self.title(j)) and len(set(self.column(j)) - {""}) == len(self.rows)
        ]
        answers += [Answer(f"{title!r} tells people apart", "name_column", title) for title in identifying[:2]]
        if not self.has_choice_titles and self.side is not None:
            answers.append(self.answer("each row is a pair", "format", "pairs"))
            answers.append(self.answer("each column is a person", "format", "columns"))
        if not self.header and not self.lone:
            answers.append(Answer("the lines have no IDs, and line k is the list of person k", "format", "lists"))
        return answers

    def account(self, side: RawSide, roles: dict[int, str]) -> list[int]:
        """Record the use of each column, and return those that have none. The table's notices now count."""
        if self.capacity_column is not None:
            roles = {self.capacity_column: "capacity"} | roles
        spare = [j for j in range(self.width) if j not in roles and (self.sampled[j] or self.title(j))]
        side.roles = [(self.title(j) or f"column {j + 1}", roles.get(j, "not read")) for j in range(self.width)]
        side.unread = [self.title(j) or j + 1 for j in spare if self.sampled[j] and not self._only_identifies(j)]
        self.options.notices += self.notices
        return spare

    def _only_identifies(self, j: int) -> bool:
        """Whether a column has names, addresses or times, which nobody expects to be read as preferences."""
        return self.stamped(j) or self.addresses(j) or (titles.is_personal(self.title(j)) and not self.numeric(j))

    def keep(self, side: RawSide, columns: Iterable[int]) -> None:
        """Keep columns at hand, for priorities, capacities and the allocation."""
        side.columns = {self.title(j): partial(self.column, j) for j in columns if self.title(j)}


def _is_comment(cell: str) -> bool:
    return cell.startswith("# ") and not cell[2].isdigit()
