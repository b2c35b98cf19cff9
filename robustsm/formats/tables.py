"""Two sides, of which one or both are tables. Each is read in the light of the other."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import dropwhile

from ..errors import InputError, suggestion
from . import choices, matrix, titles
from .capacities import assign
from .draft import Draft, some
from .grid import Grid
from .matrix import Matrix
from .names import Name, Names, number
from .sheet import Sheet, alike, find_names, find_start, people, take_capacities, with_header
from .source import option

Part = Draft | Sheet


@dataclass
class Tables:
    """The options that concern tables, and the notices so far."""

    format: str | None
    zero: str | None
    rows: str | None
    name_columns: list[str]
    notices: list[str]

    def sides(self, parts: list[Part]) -> list[Draft]:
        """The drafts of one or two parts. A matrix on its own gives both sides."""
        if all(isinstance(part, Draft) for part in parts):
            return [part for part in parts if isinstance(part, Draft)]
        pair = [*parts, Draft("")][:2]
        mentioned = [Names(_later(part.mentions)) for part in reversed(pair)]
        for k, part in enumerate(pair):
            if isinstance(part, Sheet) and part.header and not part.positions and part.header[0] in mentioned[k]:
                pair[k] = Sheet(part.grid)  # somebody's name only looked like a title
        read = [self._matrix(part, other, seen) for part, other, seen in zip(pair, pair[::-1], mentioned)]
        if isinstance(read[0], Matrix) and isinstance(read[1], Matrix):
            return self._two_matrices(read[0], read[1])
        for k, table in enumerate(read):
            if isinstance(table, Matrix):
                return self._one_matrix(table, pair[1 - k] if len(parts) == 2 else None, k)
        if self.format in ("scores", "ranks"):
            raise InputError(f"{parts[0].label}: {option('format', self.format)} needs names across the top")
        return self._choice_sheets(pair, mentioned)[: len(parts)]

    def capacities(self, part: Part, members: Names) -> Draft:
        """A table of names and capacities."""
        assert isinstance(part, Sheet)
        if not part.header:
            first = next((i for i, row in enumerate(part.grid.rows) if _has_seats(row, members)), 0)
            part = Sheet(part.grid, [], first)
        find_names(part, self.name_columns, members)
        draft = people(part, members, self.notices)
        if part.capacity_column is None:
            if part.width != 2 or part.positions:
                raise InputError(f"{part.label}: expected capacities: a column of names and one titled 'capacity'")
            take_capacities(part, 1 - part.name_column, draft)
        return draft

    def _matrix(self, part: Part, other: Part, mentioned: Names) -> Part | Matrix:
        """The part as a matrix, if it is one."""
        forced = self.format in ("scores", "ranks")
        if not isinstance(part, Sheet) or self.format == "choices":
            return part
        sheet, names = matrix.headed(part, mentioned, forced), Names(_first_cells(other))
        if sheet is None or not (forced or _is_matrix(sheet, bool(part.header), other, names)):
            return part
        find_names(sheet, self.name_columns, Names([]), matrix.first_value(sheet))
        return matrix.parse(sheet, self.notices)

    def _two_matrices(self, left: Matrix, right: Matrix) -> list[Draft]:
        layout = self.rows or _layout(left, right)
        left = left.transposed() if layout == "right" else left
        right = right.transposed() if layout == "left" else right
        for own, other in ((left, right), (right, left)):
            own.rows.title = own.rows.title or other.columns.title or titles.role(own.sheet.own_name)
            _check_members(other.columns, own.rows)
            _check_members(own.rows, other.columns)
            assign(other.columns, own.rows)
        return [matrix.to_draft(m, self.format, self.zero, self.notices) for m in (left, right)]

    def _one_matrix(self, table: Matrix, part: Part | None, k: int) -> list[Draft]:
        """A matrix for side `k`; the other side is a choice sheet, a list of members, or not given."""
        stated = self.rows == ("right", "left")[k]
        turned = stated if self.rows or part is None else _turned(table, part)
        table = table.transposed() if turned else table
        own = matrix.to_draft(table, self.format, self.zero, self.notices)
        own.title = own.title or titles.role(table.sheet.own_name)
        if part is None:
            table.columns.ranks = False
            return [own, table.columns]
        other = self._choice_sheets([own, part], [Names([]), Names(table.columns.lists)])[1]
        _check_members(table.columns, other)
        assign(table.columns, other)
        return [other, own] if k else [own, other]

    def _choice_sheets(self, pair: list[Part], mentioned: list[Names]) -> list[Draft]:
        for k, part in enumerate(pair):
            if isinstance(part, Sheet) and part.header:
                find_names(part, self.name_columns, mentioned[k])
        for k, part in enumerate(pair):
            if isinstance(part, Sheet) and not part.header:
                pair[k] = part = find_start(part, Names(_first_cells(pair[1 - k])), mentioned[k], self.notices)
                find_names(part, self.name_columns, mentioned[k])
        drafts = [people(p, m, self.notices) if isinstance(p, Sheet) else p for p, m in zip(pair, mentioned)]
        both = [(p, draft, other) for p, draft, other in zip(pair, drafts, drafts[::-1]) if isinstance(p, Sheet)]
        for sheet, draft, other in both:
            choices.fill(sheet, draft, Names(other.lists) if other.label else None, self.notices)
        for sheet, draft, other in both if self.format is None else []:
            choices.check_first_column(sheet, draft, other)
        return drafts


def pick(grids: list[Grid], wanted: list[str], notices: list[str]) -> list[Grid]:
    """The sheets of a workbook that were asked for; or else all but the notes."""
    by_name = {grid.sheet.strip().casefold(): grid for grid in grids}
    if wanted:
        return [by_name[name.casefold()] for name in wanted if name.casefold() in by_name]
    tables = [grid for grid in grids if not _is_notes(grid)] or grids
    if len(tables) < len(grids):
        skipped = [grid.sheet for grid in grids if all(grid is not table for table in tables)]
        notices.append(f"Sheets taken for notes: {some(skipped)}. To choose, set {option('sheets')}.")
    return tables


def _is_notes(grid: Grid) -> bool:
    if {"readme", "notes", "instructions", "about", "info", "cover"} & set(titles.words(grid.sheet)):
        return True
    return all(len(row) == 1 for row in grid.rows) and not with_header(grid).header and not titles.role(grid.sheet)


def is_capacities(part: Part) -> bool:
    """Whether a part has capacities and no lists."""
    if isinstance(part, Draft):
        return not part.ranks and bool(part.capacity)
    if part.positions or any(map(titles.is_list, part.header)):
        return False
    plain = part.width <= len(part.header) and all(titles.series(t)[1] is None for t in part.header)
    return titles.is_capacity(part.own_name) or (plain and part.capacity_column is not None)


def _later(names: Callable[[], Iterable[Name]]) -> Iterator[Name]:
    """A pass over every cell is put off until it is needed, which it is not under a plain header."""
    yield from names()


def _has_seats(row: list[str], members: Names) -> bool:
    return len(row) > 1 and (row[0] in members or number(row[1]) is not None)


def _first_cells(part: Part) -> list[Name]:
    """A side's names, as well as they are known before its layout is."""
    if isinstance(part, Draft):
        return list(part.lists)
    column = next((j for j, title in enumerate(part.header) if titles.is_name(title)), 0)
    return [cell for cell in part.column(part.name_column or column) if cell]


def _is_all(cells: Sequence[Name], part: Part) -> bool:
    """Whether the cells are the part's names."""
    names = _first_cells(part)
    if isinstance(part, Sheet) and not part.header:  # titles may still be among them
        names = list(dropwhile(lambda name: not alike(str(name), part.grid), names))
    return _share(cells, Names(names)) == 1 and len(cells) == len(names)


def _share(cells: Iterable[Name], names: Names) -> float:
    """How many of the cells are names. Case is overlooked, so that a slip in it gets its own message."""
    folded = {str(name).casefold() for name in names.exact}
    found = [str(cell).casefold() in folded or cell in names for cell in cells]
    return sum(found) / max(len(found), 1)


def _is_matrix(sheet: Sheet, titled: bool, other: Part, names: Names) -> bool:
    """Whether the numbers under a header are scores or ranks, and not the IDs of choices."""
    across, down = matrix.labels(sheet), _first_cells(sheet)
    # The other side is across the top; or it is in the rows, and those whom it lists are across the top.
    listed = _share(other.mentions(), Names(across)) if _share(down, names) >= 0.5 else 0
    twins = _twins(sheet, other)
    if other.label and max(twins, _share(across, names), listed) < 0.5:
        return False
    if not matrix.could_be_choices(sheet, titled, names):
        return True
    fits = twins == 1 or _is_all(across, other) or (listed == 1 and _is_all(down, other))
    if (other.label and not fits) or (not titled and alike(sheet.header[0], sheet.grid)):
        return False
    raise InputError(
        f"{sheet.label}: are the numbers choices, scores or ranks? Set {option('format', 'choices')}, "
        f"{option('format', 'scores')} or {option('format', 'ranks')}"
    )


def _twins(sheet: Sheet, other: Part) -> float:
    """How far another table of numbers has the same rows and columns, from 0 to 1."""
    if not isinstance(other, Sheet) or (twin := matrix.headed(other, Names([]), False)) is None:
        return 0
    pairs = (_first_cells(sheet), _first_cells(twin)), (matrix.labels(sheet), matrix.labels(twin))
    return min(min(_share(a, Names(b)), _share(b, Names(a))) for a, b in pairs)


def _overlap(a: Draft, b: Draft) -> float:
    shared = sum(map(Names(b.lists).__contains__, a.lists))
    return shared / max(len(a.lists) + len(b.lists) - shared, 1)


def _layout(left: Matrix, right: Matrix) -> str:
    """Whose rows two matrices have: by their names, then by their corner cells."""
    same = _overlap(left.rows, right.rows) + _overlap(left.columns, right.columns)
    crossed = _overlap(left.rows, right.columns) + _overlap(left.columns, right.rows)
    if same == crossed and left.rows.title and right.rows.title:
        same, crossed = (1, 0) if left.rows.title == right.rows.title else (0, 1)
    if same == crossed:
        raise _which_rows(right)
    # Only the files' names can say that the first holds the columns' preferences.
    first, second = (titles.role(m.sheet.own_name) for m in (left, right))
    down, across = left.rows.title, left.columns.title
    swapped = first != second and ((down and second == down) or (across and first == across))
    if crossed > same and swapped:
        raise _which_rows(left)
    return "own" if crossed > same else "right" if swapped else "left"


def _turned(table: Matrix, other: Part) -> bool:
    """Whether the rows of a matrix are the other side."""
    members = Draft("", lists=dict.fromkeys(_first_cells(other)))
    down, across = _overlap(table.rows, members), _overlap(table.columns, members)
    role = other.title if isinstance(other, Draft) else other.role()
    if down != across:
        return down > across
    if role and table.rows.title:
        return role == table.rows.title
    raise _which_rows(table)


def _which_rows(table: Matrix) -> InputError:
    return InputError(
        f"{table.sheet.label}: cannot tell which side is in the rows. Set {option('rows', 'own')} if in each "
        f"matrix the rows give the scores or ranks, or {option('rows', 'left')} if the rows are always the "
        'first side, or "right"'
    )


def _check_members(listed: Draft, side: Draft) -> None:
    names = Names(side.lists)
    for name in listed.lists:
        if name not in names:
            raise InputError(f"{listed.place(name)}: {name!r} is not in {side.label}{suggestion(name, side.lists)}")
