"""What a file with a matching says, before it is set beside a market: a plan, a typed sheet, or JSON."""

import csv
import json
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from robustsm.errors import InputError
from robustsm.market.instance import Dropped

from ..cells.grid import Grid, from_text, from_workbook
from ..cells.options import Options
from ..cells.source import ASSUMED, ZIP, FilePath, decode, load
from ..documents.json_yaml import from_json
from ..documents.mappings import VERSION
from . import dropped as record
from . import read_with
from .allocation import CHOICE
from .columns import cell_at, find_columns
from .sides import UNTITLED, Titles, noted_titles
from .spelling import Members, unguarded

PLAN_COLUMNS = {"left", "right", "status"}  # by which a sheet is known for a plan
SIDES = ("left", "right")
TOP_ROWS = 5  # among which the header of an allocation is looked for


class Entry(NamedTuple):
    """A pair as the file spells it."""

    place: str  # in the file, to start a message with
    left: Any
    right: Any


@dataclass
class Content:
    """A file's names, as it spells them. `others` has those without a pair, for each side that it lists in full."""

    entries: list[Entry] = field(default_factory=list)
    dropped: Dropped = record.NO_DROPS
    others: dict[str, list[Any]] = field(default_factory=dict)
    titles: Titles | None = None  # a typed matching has none
    read_with: dict[str, Any] = field(default_factory=dict)  # empty unless it is a plan that records its options
    typed: Grid | None = None  # a typed sheet, whose pairs only `with_pairs` can find

    def with_pairs(self, sides: list[Members], notices: list[str]) -> "Content":
        """The same, with the pairs of a typed sheet. The market's names show which columns have them."""
        grid = self.typed
        if grid is None:
            return self
        columns = find_columns(grid, sides, notices)
        entries = []
        for index in range(columns.first_row, len(grid.rows)):
            left = cell_at(grid.rows[index], columns.left)
            right = cell_at(grid.rows[index], columns.right)
            if left and right:
                entries.append(Entry(grid.place(index), left, right))
        return Content(entries)

    def turned(self) -> "Content":
        """The same, with left and right exchanged."""
        left, right, pairs = self.dropped
        return Content(
            entries=[Entry(entry.place, entry.right, entry.left) for entry in self.entries],
            dropped=Dropped(right, left, tuple((partner, member) for member, partner in pairs)),
            others={other: self.others[key] for key, other in zip(SIDES, reversed(SIDES)) if key in self.others},
        )


def open_plan(path: FilePath, encoding: str | None, notices: list[str]) -> Content:
    """The content of any file that `read_matching` takes."""
    data = load(path)
    assumptions: list[str] = []
    content = _from_bytes(data, str(path), encoding, assumptions)
    own_encoding = content.read_with.get("encoding")
    if isinstance(own_encoding, str) and any(ASSUMED in notice for notice in assumptions):
        # A spreadsheet has saved the plan again, most likely as it saved the market's files.
        return _from_bytes(data, str(path), own_encoding, notices)
    notices += assumptions
    return content


def _from_bytes(data: bytes, label: str, encoding: str | None, notices: list[str]) -> Content:
    if data.startswith(ZIP):
        return _from_sheets(from_workbook(data, label, Options(notices)))
    text = decode(data, label, encoding, notices)
    suffix = Path(label).suffix.lower()
    looks_like_json = suffix not in (".csv", ".tsv") and text.lstrip().startswith(("[", "{"))
    if suffix == ".json" or looks_like_json:
        return _from_json(from_json(text, label).root, label)
    return _from_sheets([from_text(text, label)])


def _from_json(root: Any, label: str) -> Content:
    if isinstance(root, dict) and isinstance(root.get("pairs"), list):
        if root.get("format", VERSION) != VERSION:
            raise InputError(f"{label}: this version reads format {VERSION}, not {root['format']!r:.20}")
        dropped = record.from_json(root.get("dropped", {}), label)
        options = read_with.checked(root.get(read_with.KEY, {}), label)
        return Content(_json_entries(root["pairs"], label), dropped, _json_others(root), _json_titles(root), options)
    is_mapping = isinstance(root, dict) and {"format", *SIDES}.isdisjoint(root)  # and not a market
    if is_mapping:
        pairs: list[Any] = []
        for name, value in root.items():
            partners = value if isinstance(value, list) else [value]
            pairs += [[name, partner] for partner in partners]
        return Content(_json_entries(pairs, label))
    if isinstance(root, list):
        return Content(_json_entries(root, label))
    raise InputError(f'{label}: this holds no matching: expected "pairs", or [[left, right], ...]')


def _json_entries(pairs: list[Any], label: str) -> list[Entry]:
    entries = []
    for number, pair in enumerate(pairs, 1):
        place = f"{label}, pair {number}"
        is_pair = isinstance(pair, list) and len(pair) == 2
        if not is_pair or not all(name is None or type(name) in (str, int) for name in pair):
            raise InputError(f"{place}: expected two names, not {json.dumps(pair):.60}")
        if None not in pair:
            entries.append(Entry(place, *pair))
    return entries


def _json_titles(root: dict[str, Any]) -> Titles | None:
    titles = root.get("sides")
    if isinstance(titles, dict):
        return str(titles.get("left")), str(titles.get("right"))
    return UNTITLED if "event" in root else None  # an earlier release's stress test


def _json_others(root: dict[str, Any]) -> dict[str, list[Any]]:
    """A repair plan lists the unmatched of both sides, and a stress test those of the left side, among its rows."""
    unmatched = root.get("unmatched")
    if isinstance(unmatched, dict):
        return {key: unmatched[key] for key in SIDES if isinstance(unmatched.get(key), list)}
    if "event" in root and isinstance(root.get("rows"), list):
        return {"left": [row.get("left") for row in root["rows"] if isinstance(row, dict)]}
    return {}


def _from_sheets(grids: list[Grid]) -> Content:
    if any(PLAN_COLUMNS.issubset(grid.rows[0]) for grid in grids):
        return _from_plan(list(map(_split_again, grids)))
    named = [grid for grid in grids if len(grids) == 1 or grid.sheet.casefold() == "matching"]
    for grid in named or grids:
        if any(CHOICE in row for row in grid.rows[:TOP_ROWS]):
            problem = "this is an allocation, which does not record who has left"
            raise InputError(f"{grid.label}: {problem}: give the plan from --output")
    if not named:
        advice = "give a plan from --output, or call the one with the pairs 'Matching'"
        raise InputError(f"{grids[0].label}: there are several sheets: {advice}")
    return Content(typed=named[0])


def _split_again(grid: Grid) -> Grid:
    """A spreadsheet that expects semicolons takes a line of a CSV plan for one cell, and may save it in quotes."""

    def cells(row: list[str]) -> list[str]:
        is_whole_line = not grid.sheet and len(row) == 1 and '"' in row[0]
        return next(csv.reader(row)) if is_whole_line else row

    return replace(grid, rows=list(map(cells, grid.rows)))


def _from_plan(grids: list[Grid]) -> Content:
    notes = (row[0] for grid in grids if grid.sheet == "Notes" for row in grid.rows if row)
    content = Content(others={"left": []}, titles=noted_titles(notes))
    if any("empty_seats" in grid.rows[0] for grid in grids):  # a stress test lists only the left side in full
        content.others["right"] = []
    dropped_rows = []
    options = []
    for grid in grids:
        header = grid.rows[0]
        if not (PLAN_COLUMNS.issubset(header) or record.LEFT_COLUMN in header or read_with.KEY in header):
            continue
        for index in range(1, len(grid.rows)):
            row = dict(zip(header, grid.rows[index]))
            if row.get("status") == "move":
                continue
            if not grid.sheet:
                row = {title: unguarded(cell) for title, cell in row.items()}
            if row.get("left") and row.get("right"):
                content.entries.append(Entry(grid.place(index), row["left"], row["right"]))
            elif row.get(record.LEFT_COLUMN) or row.get(record.RIGHT_COLUMN):
                dropped_rows.append(row)
            elif row.get(read_with.KEY):
                options.append((grid.place(index), row[read_with.KEY]))
            else:
                for key, names in content.others.items():
                    names.append(row.get(key, ""))
    content.dropped = record.from_table(dropped_rows)
    content.read_with = read_with.from_cells(options, grids[0].label)
    return content
