"""Results in words."""

import math

from ..display import Table, cell, count
from ..extensions.fairness import Tradeoff
from ..lattice.poset import Poset
from ..market.matching import Matching, Move
from ..market.side import Name
from ..solvers.search import Result
from ..supermatch.repair import Report, caveats, vacuous

ROWS = 12  # of a table: the rest is for --output and --json


def value(b: float) -> str:
    return "b is infinite" if b == math.inf else f"b = {int(b):,}"


def verdict(poset: Poset, a: int, b: float, headline: str) -> list[str]:
    """The headline and what b means. A vacuous b gets its warning in their place: 0 would read as good news."""
    if vacuous(poset, a):
        return caveats(poset, a)[:1]
    if b == math.inf:
        return [headline]
    breaks = "non-fixed pair breaks" if a == 1 else f"{a} non-fixed pairs break"
    others = f"at most {count(int(b), 'other pair')}" if b else "no other pair"
    return [headline, f"Whichever {breaks}, {others} must move."]


def solved(result: Result) -> list[str]:
    b = value(result.b) + (f" for a = {result.a}" if result.a > 1 else "")
    if result.optimal:
        headline = f"Most robust stable matching: {b}, proven optimal."
    else:
        cause = {"time limit": "the time limit", "interrupt": "Ctrl-C"}.get(result.stopped or "")
        found = f"before {cause}" if cause else f"by method {result.method}"
        headline = f"Best stable matching found {found}: {b}, not proven optimal (lower bound {result.bound:,})."
    return verdict(result.poset, result.a, result.b, headline)


def comparison(poset: Poset, left: float, right: float) -> str:
    return (
        f"For comparison, {value(left)} in the {poset.market.left.title}-optimal matching, "
        f"and {value(right)} in the {poset.market.right.title}-optimal one."
    )


def details(report: Report, worst: bool = True) -> list[str]:
    """The costliest break-up, the fixed pairs, and who is left over."""
    breakup = [report.worst.sentence()] if worst and report.worst else []
    return [*breakup, report.notices[-1], *left_over(report.matching)]


def left_over(matching: Matching) -> list[str]:
    lines, market = [], matching.market
    for side, alone, seats in zip((market.left, market.right), matching.unmatched, matching.vacancies):
        if alone:
            lines.append(f"Unmatched on the {side.title} side: {len(alone):,} ({_some(alone)}).")
        if seats and side.capacity.max() > 1:  # otherwise this would repeat the line above
            lines.append(f"Empty seats on the {side.title} side: {sum(seats.values()):,} (at {_some([*seats])}).")
    return lines or ["Nobody is unmatched, and no seat is empty."]


def _some(names: list[Name]) -> str:
    return cell(names if len(names) <= 5 else [*names[:5], "..."])


def pairs(report: Report, saved: bool) -> list[str | Table]:
    """A small matching in full, with what each break-up costs; of a large one, where to find it."""
    matching, market = report.matching, report.matching.market
    if len(matching) > ROWS or not len(matching):
        hint = "" if saved or not len(matching) else ": --output FILE writes them, with their repairs"
        return [f"The matching has {count(len(matching), 'pair')}{hint}."]
    costs = {repair.pair: repair.b for repair in report.repairs}
    rows = [(*pair, costs.get(pair, "fixed: no repair")) for pair in matching.pairs]
    return [Table([market.left.title, market.right.title, "others moved if it breaks"], rows)]


def moves(changes: list[Move]) -> list[Table]:
    rows = [(who, leaves or "-", joins or "-") for who, leaves, joins in changes]
    return [Table(Move._fields, rows, limit=40)] if rows else []


def tradeoff(poset: Poset, points: Tradeoff) -> list[str | Table]:
    start = "a robust" if points.stopped else "the most robust"
    headline = f"From {start} stable matching to the fairest; to get one of them, give its b as --max-b."
    rows = [(point.b, point.cost, f"+{point.cost - points[-1].cost}") for point in points]
    table = Table(["b", f"{points[0].objective} cost", "over the fairest"], rows, limit=len(rows))
    lines = [*([] if vacuous(poset, 1) else [headline]), *points.caveat(), *caveats(poset)]
    return [*lines, *left_over(points[0].matching), table]
