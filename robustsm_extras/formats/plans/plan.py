"""A matching with its repair plan as CSV, xlsx or JSON.

Pairs with the same rotation and direction share their repair, so each repair is written once, under a
number. Repairs are built one at a time: together they can be far larger than the market.
"""

import math
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from robustsm.display import cell
from robustsm.errors import InputError
from robustsm.market.instance import Pair
from robustsm.market.matching import Matching, Move
from robustsm.supermatch.repair import Repair, Report, vacuous

from ..cells.source import FilePath
from ..documents.mappings import VERSION
from .export import Tables, write_tables
from .matchings import read_matching, read_plan
from .sides import sides_note
from .spelling import SUFFIXES, Members, check_names

PAIR_COLUMNS = ["left", "right", "status", "others_moved", "repair", "empty_seats"]
MOVE_COLUMNS = ["repair", "who", "leaves", "joins"]
check_plan = check_names  # its public name
__all__ = [
    "SUFFIXES",
    "VERSION",
    "Members",
    "check_plan",
    "describe",
    "finite",
    "read_matching",
    "read_plan",
    "write_plan",
]


class _Lookup(NamedTuple):
    """What a plan says beside a pair that can be repaired."""

    others_moved: int
    repair: int  # its number, from 1


_Numbered = Iterator[tuple[int, list[Move]]]  # each repair's number and moves


def write_plan(report: Report, path: FilePath, progress: Callable[[float], None] | None = None) -> None:
    """Write a matching and, for each pair, who moves where if it breaks.

    The plan also records who has left the market, and which pairs are forbidden, through `Instance.without`.
    It records the seed and the options with which `read` read the market, for the commands that are given the plan.

    Parameters
    ----------
    report : Report
        From `verify`, or the `report` of a result of `solve`.
    path : path
        Ends in .csv, .xlsx or .json. The file is replaced whole or not at all.
    progress : callable, optional
        Is told the share of the repairs that is done.

    Notes
    -----
    CSV is one table, in UTF-8 with a byte-order mark. An `unmatched` member has no partner; one with a `vacancy` has
    some, and seats left::

        left,right,status,others_moved,repair,empty_seats,who,leaves,joins,dropped_left,dropped_right,read_with
        r1,North,matched,1,1,,,,,,,
        r2,South,matched,1,1,,,,,,,
        r3,East,fixed,,,,,,,,,
        r4,,unmatched,,,1,,,,,,
        ,East,vacancy,,,2,,,,,,
        ,,move,,1,,r1,North,South,,,
        ,,move,,1,,r2,South,North,,,
        ,,withdrawn,,,,,,,r5,,
        ,,forbidden,,,,,,,r4,East,
        ,,option,,,,,,,,,seed=0

    A name that a spreadsheet could take for a formula, a date or another number (=1+1, May 5, 007) stands behind an
    apostrophe, as does one that starts with an apostrophe; plain integers stay as they are. Within a name, an
    apostrophe also parts a semicolon from a formula.

    A workbook has the same rows on the sheets "Matching", "Repairs", "Dropped" and "Options", and the verdict and
    notices on "Notes". Every name is a text cell. Past 1,048,576 rows a sheet continues on "Repairs 2" and so on.

    JSON has the keys of `describe`; "plan", a list of "pair", "others_moved" and "repair"; "repairs", a list of
    "repair" and "moves"; "dropped"; and "read_with". In every format, a record is left out if it is empty.

    Examples
    --------
    >>> import tempfile
    >>> import robustsm as rsm
    >>> market = rsm.Instance({"007": ["x", "y"], "NA": ["y", "x"]}, {"x": ["NA", "007"], "y": ["007", "NA"]})
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_plan(rsm.solve(market).report, f"{folder}/plan.csv")
    ...     read_matching(f"{folder}/plan.csv", market)
    [('007', 'x'), ('NA', 'y')]
    """
    if not isinstance(report, Report):
        raise InputError(f"write_plan needs a report, as `verify` gives, not a {type(report).__name__}")
    market = report.matching.market
    check_plan(market, path)
    lookups, distinct = _number_repairs(report)
    repairs = _built(distinct, progress)
    suffix = Path(path).suffix.lower()
    if suffix == ".json":
        write_tables(path, _json_tables(lookups, repairs), describe(report), market)
    elif suffix == ".csv":
        write_tables(path, _csv_tables(report, lookups, repairs), market=market)
    else:
        write_tables(path, _xlsx_tables(report, lookups, repairs), market=market)


def describe(report: Report) -> dict[str, Any]:
    """What a JSON plan and the command's `--json` both say of a matching.

    Parameters
    ----------
    report : Report

    Returns
    -------
    dict
        The keys from "format" to "notices". JSON has no infinity: "b" is then None.

    Examples
    --------
    >>> import robustsm as rsm
    >>> describe(rsm.verify(rsm.Instance([[0]], [[0]]), [(0, 0)]))["fixed"]
    [(0, 0)]
    """
    matching = report.matching
    market = matching.market
    unmatched_left, unmatched_right = matching.unmatched
    empty_left, empty_right = matching.vacancies
    worst = None
    if report.worst:
        worst = {"pairs": report.worst.pairs, "moves": [move._asdict() for move in report.worst.moves]}
    return {
        "format": VERSION,
        "a": report.a,
        "b": finite(report.b),
        "b_infinite": report.bound == math.inf,
        "proven": report.proven,
        "bound": finite(report.bound),
        "vacuous": vacuous(report.poset, report.a),
        "sides": {"left": market.left.title, "right": market.right.title},
        "pairs": matching.pairs,
        "fixed": report.fixed,
        "unmatched": {"left": unmatched_left, "right": unmatched_right},
        "empty_seats": {"left": list(empty_left.items()), "right": list(empty_right.items())},
        "worst": worst,
        "notices": [*market.notices, *report.notices],
    }


def finite(b: float) -> int | None:
    """b as JSON can hold it.

    Examples
    --------
    >>> finite(3.0), finite(math.inf)
    (3, None)
    """
    return None if b == math.inf else int(b)


def _number_repairs(report: Report) -> tuple[dict[Pair, _Lookup], list[Repair]]:
    """Each non-fixed pair's cost and repair number, and the repairs in the order of their numbers."""
    numbers: dict[tuple[str, int | None], int] = {}
    lookups = {}
    distinct = []
    for repair in report.repairs:
        rotation = repair.p if repair.direction == "up" else repair.e
        key = (repair.direction, rotation)
        if key not in numbers:
            distinct.append(repair)
            numbers[key] = len(distinct)
        lookups[repair.pair] = _Lookup(repair.b, numbers[key])
    return lookups, distinct


def _built(distinct: list[Repair], progress: Callable[[float], None] | None) -> _Numbered:
    for number, repair in enumerate(distinct, 1):
        yield number, repair.moves
        if progress:
            progress(number / len(distinct))


def _json_tables(lookups: dict[Pair, _Lookup], repairs: _Numbered) -> Tables:
    pair_rows = ([pair, *lookup] for pair, lookup in lookups.items())
    repair_rows = ([number, [move._asdict() for move in moves]] for number, moves in repairs)
    return {"plan": (["pair", *_Lookup._fields], pair_rows), "repairs": (["repair", "moves"], repair_rows)}


def _csv_tables(report: Report, lookups: dict[Pair, _Lookup], repairs: _Numbered) -> Tables:
    """The tables stand one below the other, so a status tells the moves from the pairs."""
    return {
        "Matching": (PAIR_COLUMNS, _pair_rows(report.matching, lookups)),
        "Repairs": (["status", *MOVE_COLUMNS], (["move", *row] for row in _move_rows(repairs))),
    }


def _xlsx_tables(report: Report, lookups: dict[Pair, _Lookup], repairs: _Numbered) -> Tables:
    market = report.matching.market
    notes = [
        sides_note(market),
        "If a pair breaks, make all the moves that have its number on the Repairs sheet.",
        *report.table().lines,
        *market.notices,
    ]
    return {
        "Matching": (PAIR_COLUMNS, _pair_rows(report.matching, lookups)),
        "Repairs": (MOVE_COLUMNS, _move_rows(repairs)),
        "Notes": (["note"], [[cell(note)] for note in notes]),
    }


def _pair_rows(matching: Matching, lookups: dict[Pair, _Lookup]) -> Iterator[list[Any]]:
    """A row for each pair, then one for each member with an empty seat."""
    for left, right in matching.pairs:
        if (left, right) in lookups:
            yield [str(left), str(right), "matched", *lookups[left, right], None]
        else:
            yield [str(left), str(right), "fixed", None, None, None]
    for side, unmatched, vacancies in zip(("left", "right"), map(set, matching.unmatched), matching.vacancies):
        for name, empty_seats in vacancies.items():
            names = [str(name), None] if side == "left" else [None, str(name)]
            status = "unmatched" if name in unmatched else "vacancy"
            yield [*names, status, None, None, empty_seats]


def _move_rows(repairs: _Numbered) -> Iterator[list[Any]]:
    """A row for each partner given up, so that no cell holds a list. All stable matchings fill the same seats."""
    for number, moves in repairs:
        for move in moves:
            for old, new in zip(move.leaves, move.joins):
                yield [number, str(move.who), str(old), str(new)]
