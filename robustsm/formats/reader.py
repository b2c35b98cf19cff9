"""The steps from files to a market."""

import gc
from collections.abc import Sequence
from dataclasses import dataclass, field

from ..errors import InputError, suggestion
from ..instance import Instance
from . import capacities, detect, priority, text, titles
from .draft import Draft, market, resolve, some
from .grid import Grid
from .names import Names
from .sheet import Sheet, with_header
from .source import ASSUMED, FilePath, clean, option
from .tables import Part, Tables, is_capacities, pick


def split(value: str | Sequence[str] | None) -> list[str]:
    """An option that takes several titles: a list, or text with commas."""
    items = value.split(",") if isinstance(value, str) else value or []
    if not isinstance(items, list | tuple) or not all(isinstance(item, str) for item in items):
        raise InputError(f"expected a title or a list of titles, not {value!r}")
    return [clean(item) for item in items if item.strip()]


@dataclass
class Reader:
    """The options of one call of `read`, and its notices."""

    format: str | None
    priority: str | None
    zero: str | None
    rows: str | None
    sheets: list[str]
    name_columns: list[str]
    encoding: str | None
    seed: int
    notices: list[str] = field(default_factory=list)

    def market(self, paths: Sequence[FilePath], seat_files: Sequence[FilePath | None]) -> Instance:
        collecting = gc.isenabled()
        gc.disable()  # it would walk every list read so far, again and again, and find no garbage
        try:
            return self._market(paths, seat_files)
        except InputError as error:
            # A wrong code page shows as names that do not match.
            if assumed := next((notice for notice in self.notices if ASSUMED in notice), None):
                raise InputError(f"{error}\n{assumed}", error.who) from None
            raise
        finally:
            if collecting:
                gc.enable()

    def _market(self, paths: Sequence[FilePath], seat_files: Sequence[FilePath | None]) -> Instance:
        tables = Tables(self.format, self.zero, self.rows, self.name_columns, self.notices)
        sides, extra = self._divide(self._parts(paths))
        given = [None if path is None else self._capacity_file(path) for path in seat_files]
        if len(sides) == 1 and given[1] is not None:  # the capacities are all that we have of that side
            sides, given[1] = [sides[0], given[1]], None
        left, right = self._both(tables.sides(sides))
        self._seat(left, right, given, extra, tables)
        for side, other in ((left, right), (right, left)):
            resolve(side, other, self.notices)
            capacities.report_missing(side, self.notices)
        self._prioritise(left, right)
        return market(left, right, self.seed, self.notices)

    def _seat(self, left: Draft, right: Draft, given: list[Part | None], extra: list[Part], tables: Tables) -> None:
        """Apply the capacities that were given for a side, and the `extra` ones, whose side must be found."""
        members = Names([*left.lists, *right.lists])
        for part, side in [*zip(given, (left, right)), *((part, None) for part in extra)]:
            if part is None:
                continue
            table = text.as_capacities(part) if isinstance(part, Draft) else tables.capacities(part, members)
            usual = left if len(extra) == 2 and part is extra[0] else right
            capacities.assign(table, side or capacities.owner(table, left, right, usual, self.notices))

    def _parts(self, paths: Sequence[FilePath]) -> list[Part]:
        parts: list[Part] = []
        sheets: list[str] = []
        for k, path in enumerate(paths):
            if path in paths[:k]:
                raise InputError(f"{path}: the file is given twice")
            # Once both sides are there, `format` has done its work: the rest are capacities.
            format = self.format if len(parts) < 2 else None
            found = detect.parts(path, format, self.encoding, len(paths) == 1, self.notices)
            grids = [part for part in found if isinstance(part, Grid)]
            if grids and grids[0].sheet:
                sheets += [grid.sheet for grid in grids]
                grids = pick(grids, self.sheets, self.notices) or grids[: len(grids) == 1]
            parts += [with_header(grid) for grid in grids] + [p for p in found if isinstance(p, Draft)]
        columns = [title for part in parts if isinstance(part, Sheet) for row in part.grid.rows[:30] for title in row]
        _check_found("sheets", self.sheets, sheets, paths[0])
        _check_found("name_column", self.name_columns, columns, paths[0])
        if not parts:
            raise InputError(f"{paths[0]}: none of its sheets is among {option('sheets')}")
        return parts

    def _capacity_file(self, path: FilePath) -> Part:
        found = detect.parts(path, None, self.encoding, False, self.notices)
        parts = [with_header(part) if isinstance(part, Grid) else part for part in found]
        parts = parts if len(parts) == 1 else [part for part in parts if is_capacities(part)]
        if len(parts) != 1:
            raise InputError(f"{path}: expected one table of names and capacities")
        return parts[0]

    def _divide(self, parts: list[Part]) -> tuple[list[Part], list[Part]]:
        """The parts that are sides, and those that are capacities."""
        sides = list(parts)
        widest_first = sorted(parts, key=lambda part: -part.width if isinstance(part, Sheet) else 0)
        for part in reversed(widest_first):
            if len(sides) > 2 and is_capacities(part):
                sides = [side for side in sides if side is not part]
        if len(parts) > 4 or any(isinstance(part, Sheet) and part.width > 2 for part in sides[2:]):
            raise InputError(
                f"{parts[2].label}: a market has two sides and their capacities, but there are {len(parts)} "
                f"tables: {some([part.label for part in parts])}. Choose a workbook's with {option('sheets')}"
            )
        return sides[:2], [part for part in parts if all(part is not side for side in sides[:2])]

    def _both(self, drafts: list[Draft]) -> tuple[Draft, Draft]:
        """Both sides, with distinct titles."""
        if len(drafts) == 1 and self.priority is None:
            raise InputError(
                f"{drafts[0].label}: this holds only one side: give the other side's file too. "
                f"If that side has no preferences, {priority.advice()}. "
                f"If the file was misread, set {option('format')}"
            )
        left, right = drafts if len(drafts) == 2 else (drafts[0], priority.mentioned(drafts[0], self.notices))
        if left.label != right.label:
            for side in (left, right):
                side.title = side.title or titles.role(side.label.replace("\\", "/").rpartition("/")[2])
        if left.title == right.title or left.title == "right" or right.title == "left":
            left.title = right.title = ""
        left.title, right.title = left.title or "left", right.title or "right"
        return left, right

    def _prioritise(self, left: Draft, right: Draft) -> None:
        if not left.ranks and not right.ranks:
            raise InputError(f"{left.label}: no preferences found: title their columns 'choice 1', 'choice 2', ...")
        if self.priority is None:
            for side in (left, right):
                if not side.ranks:
                    raise InputError(f"{side.label}: the {side.title} side has no preferences: {priority.advice()}")
            return
        for side, other in ((right, left), (left, right)):
            if not any(side.lists.values()) and other.ranks:
                return priority.impose(self.priority, side, other, self.seed, self.notices)
        raise InputError(f"{right.label}: both sides have preferences, so leave out {option('priority')}")


def _check_found(name: str, wanted: list[str], present: list[str], path: FilePath) -> None:
    folded = {title.strip().casefold() for title in present}
    for title in wanted:
        if title.casefold() not in folded:
            raise InputError(f"{path}: {option(name)} names {title!r}, which is not there{suggestion(title, present)}")
