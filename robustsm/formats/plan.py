"""A matching with its repair plan as CSV, xlsx or JSON, and matchings read back from such files.

Pairs with the same rotation and direction share their repair, so each repair is written once, under a
number. Repairs are built one at a time: together they can be far larger than the market.
"""

import csv
import json
import math
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from numbers import Integral
from pathlib import Path
from typing import Any

from ..display import cell, count
from ..errors import InputError, suggestion
from ..files import atomic
from ..instance import Instance, Pair
from ..matching import Move
from ..repair import Repair, Report, vacuous
from ..side import Side
from . import grid, titles
from .names import BLANKS, Names
from .source import ZIP, FilePath, clean, decode, load
from .trees import from_json
from .workbook import MAX_ROWS

VERSION = 1
SUFFIXES = (".csv", ".xlsx", ".json")
PAIR_COLUMNS = ["left", "right", "status", "others_moved", "repair", "empty_seats"]
MOVE_COLUMNS = ["repair", "who", "leaves", "joins"]
MAX_CELL = 32_767
Row = list[Any]
Repairs = Iterator[tuple[int, list[Move]]]

# What a spreadsheet leaves alone in a CSV file: a short integer, or a word that is no truth value or date.
_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-./ ]*\d[-\d./, ]*"
_HARMLESS = re.compile(rf"0|[1-9][0-9]{{0,10}}|(?!(true|false|{_MONTH})$)[^\W\d_].*", re.I | re.S)
_UNWRITABLE = re.compile(r'[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]|^=".*"$')


def write_plan(report: Report, path: FilePath, progress: Callable[[float], None] | None = None) -> None:
    """Write the matching and, for each pair, who moves where if it breaks. The suffix gives the format.

    The file is replaced whole or not at all. `progress` is told the share of the repairs that is done.
    """
    if not isinstance(report, Report):
        raise InputError(f"write_plan needs a report, as `verify` gives, not a {type(report).__name__}")
    check_plan(report.matching.market, path)
    writer = {".csv": _write_csv, ".xlsx": _write_xlsx, ".json": _write_json}[Path(path).suffix.lower()]
    numbers, distinct = _numbered(report.repairs)
    with atomic(path) as draft:
        writer(draft, report, numbers, _built(distinct, progress))


def check_plan(market: Instance, path: FilePath) -> None:
    """Refuse a path, or names, with which a plan could not be read back as it was written."""
    if (suffix := Path(path).suffix.lower()) not in SUFFIXES:
        raise InputError(f"{path}: the name of a plan must end in one of {', '.join(SUFFIXES)}")
    for side in market.left, market.right:
        seen = {""}
        for name in side.names:
            if isinstance(name, bool) or not isinstance(name, str | Integral):
                raise InputError(f"{path}: a file holds names that are text or integers, not {name!r:.60}")
            if suffix != ".json":
                text = str(name)
                if (shown := clean(text)) in seen or len(text) >= MAX_CELL or _UNWRITABLE.search(text):
                    problem = f"a cell cannot keep the name {name!r:.60} ({side.title}) intact and distinct"
                    raise InputError(f"{path}: {problem}: write a .json plan instead")
                seen.add(shown)


def describe(report: Report) -> dict[str, Any]:
    """What a plan and the command line's JSON both say of a matching. JSON has no infinity: b is then None."""
    matching, market, worst = report.matching, report.matching.market, report.worst
    return {
        "format": VERSION,
        "a": report.a,
        "b": finite(report.b),
        "b_infinite": report.b == math.inf,
        "vacuous": vacuous(report.poset, report.a),
        "sides": {"left": market.left.title, "right": market.right.title},
        "pairs": matching.pairs,
        "fixed": report.fixed,
        "unmatched": dict(zip(("left", "right"), matching.unmatched)),
        "empty_seats": {key: [*seats.items()] for key, seats in zip(("left", "right"), matching.vacancies)},
        "worst": worst and {"pairs": worst.pairs, "moves": [move._asdict() for move in worst.moves]},
        "notices": [*market.notices, *report.notices],
    }


def finite(b: float) -> int | None:
    return None if b == math.inf else int(b)


def _numbered(repairs: list[Repair]) -> tuple[list[int], list[Repair]]:
    """The number, from 1, of each pair's repair, and one repair for each number."""
    keys = [(r.direction, r.p if r.direction == "up" else r.e) for r in repairs]
    distinct = dict(zip(keys, repairs))
    number = {key: k for k, key in enumerate(distinct, 1)}
    return [number[key] for key in keys], list(distinct.values())


def _built(distinct: list[Repair], progress: Callable[[float], None] | None) -> Repairs:
    for number, repair in enumerate(distinct, 1):
        yield number, repair.moves
        if progress:
            progress(number / len(distinct))


def _pair_rows(report: Report, numbers: list[int], name: Callable[[Any], Any]) -> Iterator[Row]:
    """A row for each pair, then one for each member with an empty seat."""
    plan = {repair.pair: ["matched", repair.b, number] for repair, number in zip(report.repairs, numbers)}
    for pair in report.matching.pairs:
        yield [*map(name, pair), *plan.get(pair, ["fixed", None, None]), None]
    for k, (alone, seats) in enumerate(zip(map(set, report.matching.unmatched), report.matching.vacancies)):
        for who, empty in seats.items():
            member = [None, name(who)] if k else [name(who), None]
            yield [*member, "unmatched" if who in alone else "vacancy", None, None, empty]


def _move_rows(repairs: Repairs, name: Callable[[Any], Any]) -> Iterator[Row]:
    """A row for each partner given up, so that no cell holds a list."""
    for number, moves in repairs:
        for who, leaves, joins in moves:
            for old, new in zip(leaves, joins, strict=True):  # stable matchings fill the same seats
                yield [number, name(who), name(old), name(new)]


def _guarded(name: object) -> str:
    """The name, behind an apostrophe if a spreadsheet would take it for a formula, number or date.

    >>> [_guarded(name) for name in (7, "NA", "007", "=1+1", "May 5", "'a")]
    ['7', 'NA', "'007", "'=1+1", "'May 5", "''a"]
    """
    return text if _HARMLESS.fullmatch(text := str(name)) else "'" + text


def _write_csv(path: Path, report: Report, numbers: list[int], repairs: Repairs) -> None:
    with path.open("w", encoding="utf-8-sig", newline="") as file:  # without the mark Excel garbles accents
        writer = csv.writer(file)
        writer.writerow(PAIR_COLUMNS + MOVE_COLUMNS[1:])
        writer.writerows([*row, None, None, None] for row in _pair_rows(report, numbers, _guarded))
        moves = _move_rows(repairs, _guarded)
        writer.writerows([None, None, "move", None, number, None, *move] for number, *move in moves)


def _write_xlsx(path: Path, report: Report, numbers: list[int], repairs: Repairs) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    def text(value: object) -> Any:
        if not str(value).startswith(("=", "#")):  # these openpyxl takes for a formula or an error
            return str(value)
        typed = WriteOnlyCell(book.worksheets[0], str(value))
        typed.data_type = "s"
        return typed

    book = Workbook(write_only=True)
    try:
        _add_sheets(book, "Matching", PAIR_COLUMNS, _pair_rows(report, numbers, text))
        _add_sheets(book, "Repairs", MOVE_COLUMNS, _move_rows(repairs, text))
        _add_sheets(book, "Notes", ["note"], ([text(cell(line))] for line in _notes(report)))
    finally:
        for sheet in book.worksheets:  # one that is left open complains when it is collected
            sheet.close()
    book.save(path)


def _add_sheets(book: Any, title: str, header: list[str], rows: Iterator[Row]) -> None:
    """The rows on one sheet or, past its limit, on "Title 2" and so on."""
    first, part = list(islice(rows, 1)), 1
    while first or part == 1:
        sheet = book.create_sheet(title if part == 1 else f"{title} {part}")
        sheet.freeze_panes = "A2"
        for letter in "ABCDEF"[: len(header)]:
            sheet.column_dimensions[letter].width = 18
        for row in chain([header], first, islice(rows, MAX_ROWS - 2)):
            sheet.append(row)
        first, part = list(islice(rows, 1)), part + 1


def _notes(report: Report) -> list[str]:
    market = report.matching.market
    return [
        f"left: {market.left.title}; right: {market.right.title}.",
        "If a pair breaks, make all the moves that have its number on the Repairs sheet.",
        *report.table().lines,
        *market.notices,
    ]


def _write_json(path: Path, report: Report, numbers: list[int], repairs: Repairs) -> None:
    def lines(key: str, items: Iterable[object]) -> Iterator[str]:
        yield f'  "{key}": ['
        yield from (f"{',' if k else ''}\n    {encode(item)}" for k, item in enumerate(items))
        yield "\n  ]"

    encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False, default=int).encode
    plan = ({"pair": r.pair, "others_moved": r.b, "repair": k} for r, k in zip(report.repairs, numbers))
    moves = ({"repair": k, "moves": [move._asdict() for move in moves]} for k, moves in repairs)
    head = (f'  "{key}": {encode(value)},\n' for key, value in describe(report).items())
    with path.open("w", encoding="utf-8", errors="backslashreplace") as file:
        file.writelines(chain(["{\n"], head, lines("plan", plan), [",\n"], lines("repairs", moves), ["\n}\n"]))


def read_matching(
    path: FilePath,
    market: Instance | None = None,
    *,
    departed: bool = False,
    encoding: str | None = None,
    notices: list[str] | None = None,
) -> list[Pair]:
    """The pairs in a plan, in a sheet of two columns, or in JSON: [[left, right], ...] or {left: right}.

    With a market, names are spelt as it spells them, columns may stand in either order, and an unknown name
    is an error unless people may have `departed`. Whatever had to be assumed is added to `notices`.
    """
    data, label, notices = load(path), str(path), [] if notices is None else notices
    sides = (Members(market.left), Members(market.right)) if market else None
    if data.startswith(ZIP):
        entries = _sheet_entries(grid.from_workbook(data, label), sides, notices)
    else:
        text, suffix = decode(data, label, encoding, notices), Path(path).suffix.lower()
        if suffix == ".json" or (suffix not in (".csv", ".tsv") and text.lstrip().startswith(("[", "{"))):
            entries = _json_entries(from_json(text, label).root, label)
        else:
            entries = _sheet_entries([grid.from_text(text, label)], sides, notices)
    return _resolved(entries, sides, departed, notices) if sides else [(a, b) for _, a, b in entries]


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


Sides = tuple[Members, Members]
Entry = tuple[str, Any, Any]  # a pair, after its place in the file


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


def _sheet_entries(grids: list[grid.Grid], sides: Sides | None, notices: list[str]) -> list[Entry]:
    if plans := [table for table in grids if table.rows[0][:3] == PAIR_COLUMNS[:3]]:
        guard = "" if plans[0].sheet else "'"
        rows = ((table.place(i), table.rows[i]) for table in plans for i in _filled(table)[1:])
        return [(place, row[0].removeprefix(guard), row[1].removeprefix(guard)) for place, row in rows]
    named = [table for table in grids if len(grids) == 1 or table.sheet.casefold() == "matching"]
    if not named:
        raise InputError(f"{grids[0].label}: there are several sheets: call the one with the pairs 'Matching'")
    return _typed_entries(named[0], sides, notices)


def _filled(table: grid.Grid) -> list[int]:
    """The rows with two names. The others are titles, unmatched people or moves."""
    return [i for i, row in enumerate(table.rows) if len(row) > 1 and row[0] and row[1]]


def _typed_entries(table: grid.Grid, sides: Sides | None, notices: list[str]) -> list[Entry]:
    if not (filled := _filled(table)):
        raise InputError(f"{table.label}: expected two columns of names, with a pair in each row")
    first = table.rows[filled[0]][:2]
    known = sides and any(side.get(name) is not None for side in sides for name in first)
    titled = not known and any(map(titles.is_name, first))
    if header := titled or bool(sides and not known):
        if not titled:
            notices.append(f"{table.place(filled[0])} names nobody in the market, and was taken for a header.")
        del filled[0]
    for i in (i for i in filled if len(table.rows[i]) > 2):
        if not header:
            raise InputError(f"{table.place(i)}: expected two names: give each pair a row of its own")
        notices.append(f"{table.label}: the pairs were read from the first two columns alone.")
        break
    roles = [titles.role(title) for title in first] if titled else []
    swap = roles in (["right", "left"], sides and [sides[1].side.title, sides[0].side.title])
    return [(table.place(i), table.rows[i][swap], table.rows[i][not swap]) for i in filled]


def _resolved(entries: list[Entry], sides: Sides, departed: bool, notices: list[str]) -> list[Pair]:
    def fit(left: Members, right: Members) -> int:
        return sum(left.get(a) is not None and right.get(b) is not None for _, a, b in entries)

    if entries and not fit(*sides) and fit(*sides[::-1]):
        entries = [(place, b, a) for place, a, b in entries]
    pairs, strangers = [], []
    for place, *names in entries:
        found = [side.get(name) for side, name in zip(sides, names)]
        unknown = [(side, name) for side, name, member in zip(sides, names, found) if member is None]
        if any(str(name).casefold() in BLANKS for _, name in unknown):
            continue  # "r1, none" is somebody unmatched
        if unknown and not departed:
            unknown[0][0].find(unknown[0][1], place)
        strangers += unknown
        a, b = (name if member is None else member for name, member in zip(names, found))
        pairs.append((a, b))
    if strangers:
        (side, name), number = strangers[0], count(len(set(strangers)), "name")
        example = f"such as {name!r}{suggestion(name, side.side.names)}"
        notices.append(f"{number} in the matching, {example}, not in the market: taken to have left.")
    return pairs
