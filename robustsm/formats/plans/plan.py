"""A matching with its repair plan as CSV, xlsx or JSON.

Pairs with the same rotation and direction share their repair, so each repair is written once, under a
number. Repairs are built one at a time: together they can be far larger than the market.
"""

import math
from collections.abc import Callable, Iterator
from typing import Any

from ...display import cell
from ...errors import InputError
from ...market.matching import Move
from ...supermatch.repair import Repair, Report, vacuous
from ..cells.source import FilePath
from .export import SUFFIXES, check_names, write_tables
from .matchings import VERSION, Members, read_matching

PAIR_COLUMNS = ["left", "right", "status", "others_moved", "repair", "empty_seats"]
MOVE_COLUMNS = ["repair", "who", "leaves", "joins"]
check_plan = check_names
__all__ = ["SUFFIXES", "VERSION", "Members", "check_plan", "describe", "finite", "read_matching", "write_plan"]


def write_plan(report: Report, path: FilePath, progress: Callable[[float], None] | None = None) -> None:
    """Write the matching and, for each pair, who moves where if it breaks. The suffix gives the format.

    The file is replaced whole or not at all. `progress` is told the share of the repairs that is done.
    """
    if not isinstance(report, Report):
        raise InputError(f"write_plan needs a report, as `verify` gives, not a {type(report).__name__}")
    check_plan(market := report.matching.market, path)
    keys = [(r.direction, r.p if r.direction == "up" else r.e) for r in report.repairs]
    distinct = dict(zip(keys, report.repairs))
    number = {key: k for k, key in enumerate(distinct, 1)}
    plan = {repair.pair: [repair.b, number[key]] for repair, key in zip(report.repairs, keys)}
    repairs = _built(list(distinct.values()), progress)
    if (name := str(path).lower()).endswith(".json"):
        moves = ([k, [move._asdict() for move in moves]] for k, moves in repairs)
        costs = ["pair", "others_moved", "repair"], ([pair, *row] for pair, row in plan.items())
        return write_tables(path, {"plan": costs, "repairs": (["repair", "moves"], moves)}, describe(report))
    # A row for each partner given up, so that no cell holds a list. Stable matchings fill the same seats.
    rows = ([k, *map(str, (m.who, *swap))] for k, moves in repairs for m in moves for swap in zip(m.leaves, m.joins))
    tables: dict[str, Any] = {"Matching": (PAIR_COLUMNS, _pair_rows(report, plan)), "Repairs": (MOVE_COLUMNS, rows)}
    if name.endswith(".csv"):
        tables["Repairs"] = ["status", *MOVE_COLUMNS], (["move", *row] for row in rows)
    else:
        sides = f"left: {market.left.title}; right: {market.right.title}."
        usage = "If a pair breaks, make all the moves that have its number on the Repairs sheet."
        tables["Notes"] = ["note"], [[cell(line)] for line in (sides, usage, *report.table().lines, *market.notices)]
    write_tables(path, tables)


def describe(report: Report) -> dict[str, Any]:
    """What a plan and the command line's JSON both say of a matching. JSON has no infinity: b is then None."""
    matching, market, worst = report.matching, report.matching.market, report.worst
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
        "unmatched": dict(zip(("left", "right"), matching.unmatched)),
        "empty_seats": {key: [*seats.items()] for key, seats in zip(("left", "right"), matching.vacancies)},
        "worst": worst and {"pairs": worst.pairs, "moves": [move._asdict() for move in worst.moves]},
        "notices": [*market.notices, *report.notices],
    }


def finite(b: float) -> int | None:
    return None if b == math.inf else int(b)


def _built(distinct: list[Repair], progress: Callable[[float], None] | None) -> Iterator[tuple[int, list[Move]]]:
    for number, repair in enumerate(distinct, 1):
        yield number, repair.moves
        if progress:
            progress(number / len(distinct))


def _pair_rows(report: Report, plan: dict[Any, list[int]]) -> Iterator[list[Any]]:
    """A row for each pair, then one for each member with an empty seat."""
    for pair in report.matching.pairs:
        yield [*map(str, pair), *(["matched", *plan[pair]] if pair in plan else ["fixed", None, None]), None]
    for k, (alone, seats) in enumerate(zip(map(set, report.matching.unmatched), report.matching.vacancies)):
        for who, empty in seats.items():
            member = [None, str(who)] if k else [str(who), None]
            yield [*member, "unmatched" if who in alone else "vacancy", None, None, empty]
