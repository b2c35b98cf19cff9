"""Matchings in files: a plan, a sheet with a pair in each row, or JSON."""

import json
from itertools import permutations
from pathlib import Path
from typing import Any

from ...display import count
from ...errors import InputError, suggestion
from ...market.instance import Instance, Pair
from ...market.side import Side
from ..cells import titles
from ..cells.grid import Grid, from_text, from_workbook
from ..cells.names import BLANKS, Names, number
from ..cells.options import Options
from ..cells.source import ZIP, FilePath, decode, load, some
from ..documents.json_yaml import from_json
from ..documents.mappings import VERSION
from .export import guarded

Entry = tuple[str, Any, Any]  # a pair, after its place in the file


class Members:
    """Finds the members of a side by what a sheet or a shell has left of their names."""

    def __init__(self, side: Side) -> None:
        self.side, self.names = side, Names(side.names)

    def get(self, name: Any) -> Any:
        found = self.names.get(name)
        return self.names.get(name[1:]) if found is None and str(name).startswith("'") else found

    def find(self, name: Any, place: str) -> Any:
        if (found := self.get(name)) is None:
            hint = suggestion(name, self.side.names)
            raise InputError(f"{place}: {name!r} is not on the {self.side.title} side{hint}")
        return found


def read_matching(
    path: FilePath,
    market: Instance | None = None,
    *,
    departed: bool = False,
    encoding: str | None = None,
    notices: list[str] | None = None,
) -> list[Pair]:
    """The pairs in a plan, in a sheet with a pair in each row, or in JSON: [[left, right], ...] or {left: right}.

    With a market, names are spelt as it spells them, columns may stand in any order, and an unknown name
    is an error unless people may have `departed`. Whatever had to be assumed is added to `notices`.
    """
    data, label, notices = load(path), str(path), [] if notices is None else notices
    sides, suffix = [Members(market.left), Members(market.right)] if market else [], Path(path).suffix.lower()
    text = "" if data.startswith(ZIP) else decode(data, label, encoding, notices)
    if text and (suffix == ".json" or (suffix not in (".csv", ".tsv") and text.lstrip().startswith(("[", "{")))):
        entries = _json_entries(from_json(text, label).root, label)
    else:
        entries = _sheet_entries(
            [from_text(text, label)] if text else from_workbook(data, label, Options(notices)), sides, notices
        )
    return _resolved(entries, sides, departed, notices) if sides else [(a, b) for _, a, b in entries]


def _json_entries(root: Any, label: str) -> list[Entry]:
    if isinstance(root, dict) and isinstance(root.get("pairs"), list):
        if root.get("format", VERSION) != VERSION:
            raise InputError(f"{label}: this version reads format {VERSION}, not {root['format']!r:.20}")
        root = root["pairs"]
    elif isinstance(root, dict) and not {"format", "left", "right"} & set(root):
        root = [[a, b] for a, value in root.items() for b in (value if isinstance(value, list) else [value])]
    if not isinstance(root, list):
        raise InputError(f'{label}: this holds no matching: expected "pairs", or [[left, right], ...]')
    for k, pair in enumerate(root, 1):
        if not isinstance(pair, list) or len(pair) != 2 or {*map(type, pair)} - {str, int, type(None)}:
            raise InputError(f"{label}, pair {k}: expected two names, not {json.dumps(pair):.60}")
    return [(f"{label}, pair {k}", a, b) for k, (a, b) in enumerate(root, 1) if None not in (a, b)]


def _sheet_entries(grids: list[Grid], sides: list[Members], notices: list[str]) -> list[Entry]:
    plans = [grid for grid in grids if {"left", "right", "status"} <= set(grid.rows[0])]
    named = plans or [grid for grid in grids if len(grids) == 1 or grid.sheet.casefold() == "matching"][:1]
    if not named:
        raise InputError(f"{grids[0].label}: there are several sheets: call the one with the pairs 'Matching'")
    entries = []
    for grid in named:
        start, *columns = (1, *map(grid.rows[0].index, ("left", "right"))) if plans else _columns(grid, sides, notices)
        status = grid.rows[0].index("status") if plans else 0
        for i, row in enumerate(grid.rows[start:], start):
            # Rows without two names are unmatched people.
            move = plans and row[status : status + 1] == ["move"]
            if not move and max(columns) < len(row) and all(pair := [row[j] for j in columns]):
                a, b = (c[1:] if plans and not grid.sheet and guarded(c[1:]) == c else c for c in pair)
                entries.append((grid.place(i), a, b))
    return entries


def _columns(grid: Grid, sides: list[Members], notices: list[str]) -> tuple[int, int, int]:
    """The first row of pairs, and the columns of the left and right side: by their cells, then by their titles."""
    if (top := next((i for i, row in enumerate(grid.rows) if sum(map(bool, row)) > 1), None)) is None:
        raise InputError(f"{grid.label}: expected two columns of names, with a pair in each row")
    head, rows = grid.rows[top][:40], grid.rows[top : top + 500]
    known = any(side.get(cell) is not None for side in sides for cell in head)
    titled = not known and any(map(titles.is_name, head))
    if sides and not known and not titled:
        notices.append(f"{grid.place(top)} names nobody in the market, and was taken for a header.")
    header, width = head if titled or (sides and not known) else [], min(max(map(len, rows)), 40)
    hits = [
        [sum(side.get(r[j]) is not None for r in rows if r[j : j + 1] > [""]) for j in range(width)] for side in sides
    ]

    def merit(j: int, k: int) -> tuple[bool, int]:
        title, found = (header[j : j + 1] or [""])[0], hits[k] if sides else [1] * width
        mine = titles.role(title) in (("left", "right")[k], sides and sides[k].side.title)
        return found[j] > max(found) / 2, 4 * mine + 2 * titles.is_name(title) + bool(title)

    merits = {p: tuple(map(sum, zip(*map(merit, p, (0, 1))))) for p in permutations(range(width), 2)}
    a, b = max(merits, key=merits.__getitem__)
    rivals = {j for p in merits if sides and merits[p] == merits[a, b] for j in p} - {a, b}
    if (width > 2 and sides and merits[a, b][0] < 2) or any(
        not header or number("".join(rows[-1][j : j + 1])) is None for j in rivals
    ):
        raise InputError(f"{grid.place(top)}: expected two names in a row: title their columns left and right")
    if width > 2:
        which = ["".join(header[j : j + 1]) or j + 1 for j in (a, b)]
        notices.append(f"{grid.label}: the pairs were read from the columns {some(which)} alone.")
    return top + bool(header), a, b


def _resolved(entries: list[Entry], sides: list[Members], departed: bool, notices: list[str]) -> list[Pair]:
    def fit(left: Members, right: Members) -> bool:
        return any(left.get(a) is not None and right.get(b) is not None for _, a, b in entries)

    step, pairs, strangers = -1 if not fit(*sides) and fit(*sides[::-1]) else 1, [], []
    for place, *cells in entries:
        found = [(side, name, side.get(name)) for side, name in zip(sides, cells[::step])]
        unknown = [(side, name) for side, name, member in found if member is None]
        if any(str(name).casefold() in BLANKS for _, name in unknown):
            continue  # "r1, none" is somebody unmatched
        for side, name in [] if departed else unknown:
            side.find(name, place)
        strangers += unknown
        a, b = (name if member is None else member for _, name, member in found)
        pairs.append((a, b))
    if strangers:
        (side, name), many = strangers[0], count(len(set(strangers)), "name")
        example = f"such as {name!r}{suggestion(name, side.side.names)}"
        notices.append(f"{many} in the matching, {example}, not in the market: taken to have left.")
    return pairs
