"""A grid with its header and its rows of people: what every layout starts from."""

import re
from collections.abc import Iterable
from functools import cached_property, partial
from itertools import compress

from ...errors import InputError
from ..cells import titles
from ..cells.grid import Grid
from ..cells.names import BLANKS, loose, number, tidy
from ..cells.options import CHOICES, Options
from ..cells.source import option, some
from ..raw_side import RawSide
from . import header
from .header import STAMP, Seen


class Table:
    """`side` is 0 or 1, or None for capacities. The notices count only if the table is read in this way."""

    def __init__(self, grid: Grid, seen: Seen, options: Options, side: int | None, header_row: str = "") -> None:
        self.grid, self.label, self.seen, self.options, self.side = grid, grid.label, seen, options, side
        self.choosing = CHOICES[side or 0]  # the option that names this side's choices
        self.notices: list[str] = []
        self.header, self.start = header.find_start(grid, seen, header_row or self.asked("header_row"), self.notices)
        # Not comments, nor the header again where exports were joined.
        rows = enumerate(grid.rows[self.start :], self.start)
        body = [i for i, row in rows if row != self.header and not (row[0][:2] == "# " and not row[0][2].isdigit())]
        asked = self.asked("footer_rows")
        end = max(len(body) - (int(asked) if asked else header.footers([grid.rows[i] for i in body], seen)), 0)
        for i in [] if asked else body[end:]:
            first = next(filter(None, grid.rows[i]))
            self.notices.append(f"{grid.place(i)}: {first!r:.60} was taken for a footer: see {option('footer_rows')}.")
        self.body, self.rows = body[:end], [grid.rows[i] for i in body[:end]]
        self.width = max(map(len, [self.header, *self.rows]))

    def asked(self, name: str) -> str:
        return self.options.of(name, self.side)

    @property
    def turned(self) -> bool:
        """Whether `rows` says that the rows, or the first column of pairs, are the other side."""
        return bool(self.options["rows"] == ("right", "left")[self.side or 0])

    def title(self, j: int) -> str:
        return self.header[j] if j < len(self.header) and not self.header[j].startswith("Unnamed: ") else ""

    def find(self, name: str) -> list[int]:
        """The columns that an option names."""
        folded = {title.casefold(): j for j, title in reversed(list(enumerate(self.header))) if title}
        return [folded[title.casefold()] for title in self.options.items(name) if title.casefold() in folded]

    def column(self, j: int, rows: list[list[str]] | None = None) -> list[str]:
        """The cells of a column, in all rows or in these."""
        return [row[j] if j < len(row) else "" for row in (self.rows if rows is None else rows)]

    @cached_property
    def sample(self) -> list[list[str]]:
        """Up to about 100 rows from all over the table, with the longest. Columns are judged by these."""
        step = len(self.rows) // 100 + 1
        return self.rows if step == 1 else [max(self.rows, key=len), *self.rows[::step]]

    @cached_property
    def cells(self) -> list[list[str]]:
        """The sample's filled cells, by column."""
        found: list[list[str]] = [[] for _ in range(self.width)]
        for row in self.sample:
            for j in compress(range(len(row)), row):
                found[j].append(row[j])
        return found

    def numeric(self, j: int, share: float = 1) -> bool:
        values = [cell for cell in self.cells[j] if cell.casefold() not in BLANKS]
        return bool(values) and sum(number(cell) is not None for cell in values) >= share * len(values)

    def stamped(self, j: int) -> bool:
        return bool(self.cells[j]) and all(map(STAMP.fullmatch, self.cells[j]))

    def counter(self, j: int) -> bool:
        """Whether a column only numbers the rows."""
        values = [number(cell) or 0 for cell in self.cells[j][1:]]
        return self.numeric(j) and values == sorted(set(values)) and max(values, default=0) <= 2 * len(self.rows) + 9

    @cached_property
    def places(self) -> dict[int, int]:
        """The columns whose titles give a place in the list, with that place."""
        found = {j: titles.position(title) for j, title in enumerate(self.header)}
        worded = {j: place for j, place in found.items() if place is not None}
        plain = {j: int(t) for j, t in enumerate(map(loose, self.header)) if j and re.fullmatch(r"[0-9]{1,7}", t)}
        taken = set(worded.values())
        return worded | {j: n for j, n in plain.items() if n <= len(self.header) and n not in taken}

    @cached_property
    def worded(self) -> bool:
        return any(number(self.header[j]) is None for j in self.places)

    @cached_property
    def numbered(self) -> bool:
        """Whether the titles have a series, as in "Wahl 1", "Wahl 2"."""
        found = set(map(titles.series, self.header[:50]))
        return any((stem, 2) in found or (stem, 0) in found for stem, n in found if n == 1)

    @cached_property
    def capacity_column(self) -> int | None:
        found = self.find("capacity_column")[:1] or [j for j, t in enumerate(self.header) if titles.is_capacity(t)]
        found = [j for j in found if self.header[j].casefold() == "capacity"] or found
        if self.options["capacity_column"] == "none" or not found:
            return None
        if len(found) > 1:
            both = some([self.header[j] for j in found])
            raise InputError(
                f"{self.label}: several columns look like capacities ({both}): {option('capacity_column')}"
            )
        return found[0]

    def keys(self, before: int) -> dict[int, float]:
        """The columns that may hold the names, with how much the table itself speaks for each."""
        if asked := self.find("name_column"):
            return {asked[-1] if self.side and len(asked) > 1 else asked[0]: 0}
        span = [j for j in range(min(before, self.width, 40)) if self.cells[j] and not self.stamped(j)]
        if not self.header:
            return {next(iter(span), 0): 0}
        span = [j for j in span if j not in self.places and j != self.capacity_column and self.title(j)[-1:] != "]"]
        span = [
            j
            for j in span
            if not (titles.is_list(self.title(j)) or (j and titles.series(self.title(j))[1] is not None))
        ]
        span = [j for j in span if not j or self.title(j) not in self.seen.names or not self.numeric(j)]
        span = [j for j in span if len(set(self.cells[j])) > len(self.sample) / 2] or span[:1] or [0]
        form = self.counter(0) and any(map(self.stamped, range(min(self.width, 40))))
        leading = next((j for j, t in enumerate(self.header) if self.title(j) and not titles.is_other(t)), 0)
        found: dict[int, float] = {}
        for j in span:
            title, cells = self.title(j), self.cells[j]
            mail = all("@" in cell for cell in cells)
            prior: float = 4 * titles.is_name(title) + 2 * (j == leading) + (j < min(self.places, default=40))
            prior = 0.3 if mail else 0 if form and not j else prior + (not self.numeric(j)) / 2
            prior += titles.says(title, {"name"}) and not titles.is_name(title)  # "What is your name?"
            # Of two titled columns of names the first will do, unless the same names could stand for other people.
            twins = [i for i in found if found[i] >= 4 <= prior and set(self.cells[i]) == set(cells)]
            if all(self.cells[i] != cells or found[i] < prior for i in found):
                found[j] = found[twins[0]] if twins else min(prior, 6) - j / 100 * (prior >= 4)
        return dict(sorted(found.items(), key=lambda item: -item[1])[:8])

    def key_advice(self, key: int) -> str:
        return f"For the names in column {key + 1}, set {option('name_column', self.title(key))}"

    def role(self, key: int) -> str:
        """Who the rows are, if the table or its name says so."""
        return titles.role(self.title(key)) or titles.role(self.grid.name)

    def people(self, key: int) -> RawSide:
        """The side whose names are in column `key`, with its capacities and with empty lists."""
        if not self.rows:
            raise InputError(f"{self.label}: there is nobody below the header")
        draft = RawSide(self.label, self.role(key), locate=self.grid.place, heading=self.title(key))
        for i, name in zip(self.body, tidy(self.column(key))):
            if name in draft.lists and not self.worded:
                hint = f"For a row per pair, set {option('format', 'pairs')}; for a person per column, columns"
                raise InputError(f"{draft.twice(name, i)}. {hint}")
            if not name:
                raise InputError(f"{self.grid.place(i)}: the {self.grid.unit} has no name in cell {key + 1}")
            draft.add(name, [], i)
        if self.capacity_column is not None:
            draft.seat_all(self.column(self.capacity_column))
        return draft

    def account(self, draft: RawSide, roles: dict[int, str], purpose: str) -> list[int]:
        """Record the use of each column, give notice of those that have none, and return them."""
        roles = roles if self.capacity_column is None else {self.capacity_column: "capacity"} | roles
        unused = [j for j in range(self.width) if j not in roles and (self.cells[j] or self.title(j))]
        draft.roles = [(self.title(j) or f"column {j + 1}", roles.get(j, "not read")) for j in range(self.width)]
        self.options.notices += self.notices
        if ignored := [self.title(j) or j + 1 for j in unused if self.cells[j]]:
            self.options.notices.append(f"{self.label}: columns not taken for {purpose}: {some(ignored)}.")
        return unused

    def keep(self, draft: RawSide, columns: Iterable[int]) -> None:
        """Keep columns at hand, for priorities or capacities."""
        draft.columns = {self.title(j): partial(self.column, j) for j in columns if self.title(j)}
