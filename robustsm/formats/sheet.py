"""The layout of a table: its header, its people's names and its capacities."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain

from ..errors import InputError, suggestion
from . import titles
from .capacities import seats
from .draft import Draft, at, some
from .grid import Grid
from .names import BLANKS, Names, loose, number, tidy
from .source import option

TOP = 30  # the header is among this many rows
STAMP = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{2,4}\b.*|\d\d?:\d\d.*")
_COMMENT = re.compile(r"# \D")
_FOOT = re.compile(r"(grand )?totals?\b|sum$|(notes?|source)\b ?:|(exported|generated|printed) |#\D", re.I)


@dataclass
class Sheet:
    """A grid whose rows from `start` on are people. `header` is empty if it has none."""

    grid: Grid
    header: list[str] = field(default_factory=list)
    start: int = 0
    name_column: int = 0

    @property
    def label(self) -> str:
        return self.grid.label

    @cached_property
    def body(self) -> list[int]:
        """The rows with people: not comments, nor the header again where exports were joined."""
        rows = self.grid.rows
        return [i for i in range(self.start, len(rows)) if rows[i] != self.header and not _COMMENT.match(rows[i][0])]

    @cached_property
    def rows(self) -> list[list[str]]:
        return [self.grid.rows[i] for i in self.body]

    @cached_property
    def width(self) -> int:
        return max(map(len, [self.header, *self.rows]))

    def title(self, j: int) -> str:
        return self.header[j] if j < len(self.header) and not self.header[j].startswith("Unnamed: ") else ""

    def column(self, j: int) -> list[str]:
        return [row[j] if j < len(row) else "" for row in self.rows]

    @cached_property
    def positions(self) -> dict[int, int]:
        """The columns whose titles give a place in the list, with that place."""
        found = {j: titles.position(title) for j, title in enumerate(self.header)}
        worded = {j: place for j, place in found.items() if place is not None}
        plain = {j: loose(title) for j, title in enumerate(self.header) if j}
        numbers = {j: int(t) for j, t in plain.items() if re.fullmatch(r"[0-9]{1,7}", t)}
        return worded | {j: n for j, n in numbers.items() if n <= len(self.header) and n not in worded.values()}

    @cached_property
    def capacity_column(self) -> int | None:
        found = [j for j, title in enumerate(self.header) if titles.is_capacity(title)]
        if len(found) > 1:
            found = [j for j in found if self.header[j].casefold() == "capacity"] or found
        if len(found) > 1:
            both = some([self.header[j] for j in found])
            raise InputError(f"{self.label}: several columns look like capacities ({both}): title one 'capacity'")
        return found[0] if found else None

    def names(self) -> list[str]:
        return self.column(self.name_column)

    def mentions(self) -> set[str]:
        """The cells that may name the other side."""
        lists = [j for j, title in enumerate(self.header) if titles.is_list(title)]
        start = min(self.positions or lists or [1])
        cells = set(chain.from_iterable(row[start:] for row in self.rows))
        marks = r" ?[,;>()=] ?| " if lists and not self.positions else r" ?[,;>()=] ?"
        return cells.union(*(re.split(marks, cell) for cell in cells if not cell.isalnum())) - {""}

    def role(self) -> str:
        """Who the rows are, if the table or its name says so."""
        return titles.role(self.title(self.name_column)) or titles.role(self.own_name)

    @property
    def own_name(self) -> str:
        return self.grid.sheet or re.split(r"[/\\]", self.label)[-1]


def with_header(grid: Grid) -> Sheet:
    """The sheet, with the top row that has the most titles of known meaning as its header."""
    narrow = all(len(row) == 1 for row in grid.rows)
    scores = [_header_score(row) if narrow or len(row) > 1 else 0 for row in grid.rows[:TOP]]
    if not max(scores):
        return Sheet(grid)
    best = scores.index(max(scores))
    return Sheet(grid, grid.rows[best], best + 1)


def _header_score(row: list[str]) -> int:
    cells = row[:50]
    named = [titles.is_name(cell) for cell in cells]
    spelled = sum(titles.position(cell) is not None for cell in cells)
    # "Capacity" alone is a title, but "Quota Hall" may be somebody's choice.
    short = [cell for cell in cells if any(named) or len(titles.words(cell)) == 1]
    other = sum(titles.is_capacity(cell) or titles.is_list(cell) for cell in short if cell != cells[0])
    other += any(named) and titles.is_capacity(cells[0])
    counted = [loose(cell) for cell in cells[-2:]] in ([str(n), str(n + 1)] for n in range(len(row)))
    if not (spelled or other or named[0] or "\\" in cells[0] or (any(named) and not row[0])):
        stamped = titles.is_other(cells[0]) and len(titles.words(cells[0])) <= 2
        return int(any(named) and (stamped or counted))
    return 1 + spelled + other + sum(named) + counted


def find_start(sheet: Sheet, others: Names, mentioned: Names, notices: list[str]) -> Sheet:
    """A sheet without known titles: its people start with the first row that the other side bears out."""
    grid = sheet.grid
    for i, row in enumerate(grid.rows[:TOP]):
        like, known = alike(row[0], grid), bool(row[0]) and row[0] in mentioned
        counting = len(row) > 2 and [loose(c) for c in row[1:]] in (_count(0, row), _count(1, row))
        if not known and counting and row[0] == "0" and row[1] == "1" and mentioned.exact:
            raise InputError(f"{grid.place(i)}: is this a header or a person? Add a header such as name, 1, 2")
        if known or (any(cell in others for cell in row[1:]) and (like or not counting)):
            break
        if like and not titles.is_role(row[0]) and _is_person(row, others):
            break
    else:
        return sheet
    header = grid.rows[i - 1] if i and len(grid.rows[i - 1]) > 1 else []
    if i:
        above = f"{grid.place(i - 1)}: {some(grid.rows[i - 1])}"
        notices.append(f"{above} was taken for a {'header' if header else 'title'}, not a person.")
    return Sheet(grid, header, i)


def _is_person(row: list[str], others: Names) -> bool:
    """A row that names nobody: an empty list, or misspelled choices?"""
    if len(row) == 1 or "0" in _shape(row[0]):
        return True
    return all(titles.series(cell)[1] is None and suggestion(cell, others.exact) for cell in row[1:4])


def _count(first: int, row: list[str]) -> list[str]:
    return [str(first + k) for k in range(len(row) - 1)]


def alike(name: str, grid: Grid) -> bool:
    """Whether a name has the same pattern as one in the table's last rows."""
    return any(_shape(row[0]) == _shape(name) for row in grid.rows[-max(1, min(200, len(grid.rows) // 2)) :])


def _shape(name: str) -> str:
    """What the names of one side tend to share: "r12" and "r7" are both "a0"."""
    return re.sub(r"\d+", "0", re.sub(r"[^\W\d]+", "a", loose(name)))


def find_names(sheet: Sheet, wanted: list[str], mentioned: Names, before: int | None = None) -> None:
    """Choose the column of names: as asked, or the one that the other side's lists refer to."""
    folded = [title.casefold() for title in sheet.header]
    if asked := [folded.index(title.casefold()) for title in wanted if title.casefold() in folded]:
        sheet.name_column = asked[0]
        return
    candidates = [j for j in _name_candidates(sheet) if before is None or j < before] or [0]
    if len(candidates) > 1:
        values = {j: sheet.column(j) for j in candidates}
        hits = {j: sum(cell in mentioned for cell in set(values[j]) if cell) for j in candidates}
        candidates = [j for j in candidates if 2 * hits[j] >= max(hits.values())]
        candidates = [j for j in candidates if titles.is_name(sheet.title(j))] or candidates
        candidates.sort(key=lambda j: (-hits[j], not sheet.title(j), titles.is_mail(sheet.title(j))))
        best, *rest = candidates
        for j in rest:
            if hits[j] >= 0.9 * hits[best] > 0 and values[j] != values[best] and sheet.title(j):
                both = some([sheet.title(best), sheet.title(j)])
                raise InputError(f"{sheet.label}: the names may be in {both}: set {option('name_column')}")
    sheet.name_column = candidates[0]


def _name_candidates(sheet: Sheet) -> list[int]:
    if not sheet.header:
        plain = (j for j in range(sheet.width) if any(c and not STAMP.fullmatch(c) for c in sheet.column(j)))
        return [next(plain, 0)]
    first = min(sheet.positions, default=sheet.width)
    found = [
        j
        for j, title in enumerate(sheet.header)
        if j not in sheet.positions and j != sheet.capacity_column and not titles.is_list(title)
        if titles.is_name(title) or titles.is_mail(title) or (j < min(first, 8) and not titles.is_other(title))
    ]
    found = [j for j in found if not j or titles.series(sheet.header[j])[1] is None]
    # Numbers in a column further right fit the other side's lists by chance, so they need a telling title.
    leading = next((j for j in found if sheet.title(j)), 0)
    found = [
        j
        for j in found
        if j <= leading or titles.is_name(sheet.header[j]) or all(number(c) is None for c in sheet.column(j))
    ]
    return [j for j in found if len(set(filter(None, sheet.column(j)))) > len(sheet.rows) / 2] or found


def people(sheet: Sheet, mentioned: Names, notices: list[str]) -> Draft:
    """The sheet's side with its capacities, and with empty lists."""
    _drop_footer(sheet, mentioned, notices)
    grid, draft = sheet.grid, Draft(sheet.label, sheet.role())
    if not sheet.rows:
        raise InputError(f"{sheet.label}: there is nobody below the header")
    for i in range(sheet.start - 1):
        if len(grid.rows[i]) > 1 and grid.rows[i][0] in mentioned:
            raise InputError(f"{grid.place(i)}: {grid.rows[i][0]!r} stands above the header")
    for i, name in zip(sheet.body, tidy(sheet.names())):
        if not name:
            raise InputError(f"{grid.place(i)}: the row has no name in column {sheet.name_column + 1}")
        draft.add(name, [], grid.place(i))
    if sheet.capacity_column is not None:
        take_capacities(sheet, sheet.capacity_column, draft)
    return draft


def take_capacities(sheet: Sheet, column: int, draft: Draft) -> None:
    for name, cell in zip(draft.lists, sheet.column(column)):
        if cell.casefold() not in BLANKS:
            with at(draft.place(name)):
                draft.capacity[name] = seats(cell, name)


def _drop_footer(sheet: Sheet, mentioned: Names, notices: list[str]) -> None:
    """Totals and remarks under the table are not people."""
    while sheet.rows:
        cells = [cell for cell in sheet.rows[-1] if cell]
        prose = len(cells) == 1 and len(cells[0].split()) > (3 if re.search(r"\d|[.:]$", cells[0]) else 7)
        summary = _FOOT.match(cells[0]) and all(number(cell) is not None for cell in cells[1:])
        if not (prose or summary) or cells[0] in mentioned:
            return
        notices.append(f"{sheet.grid.place(sheet.body.pop())}: {cells[0]!r:.60} was taken for a footer.")
        sheet.rows.pop()
