"""The subcommands that work on a market. Each fills an `Outcome`."""

import math
import time
from argparse import Namespace
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from .. import solvers
from ..display import count
from ..errors import InputError, UnstableError
from ..extensions import fairness, placing, rematching
from ..extensions import largest as ties
from ..extensions import stress as stressing
from ..formats.plans import contingency, plan
from ..lattice.poset import Poset, rotation_poset
from ..market.instance import Instance, Pair
from ..market.matching import blocking_pairs
from ..runtime.clock import Clock, Progress
from ..solvers.search import Result
from ..supermatch import repair
from ..supermatch.repair import Report
from . import summary
from .codes import Exit
from .inputs import load_market
from .outcome import Outcome
from .terminal import Status, progress

BLOCKING = 100  # pairs listed in JSON; a matching can have millions


def load(args: Namespace, outcome: Outcome, departed: bool = False) -> tuple[Poset, list[Pair] | None]:
    """The poset of the market with its ties broken as asked, and the matching if one is named."""
    market, pairs = load_market(args, outcome, departed)
    if args.ties == "largest":
        limit = vars(args).get("time_limit")
        market = _largest(market, args, outcome, 10 if limit is None else min(limit, 10)).market
        if outcome.code:
            raise KeyboardInterrupt
    with progress("Finding the rotations"):
        notices = placing.left_out(market) if pairs is None and args.ties == "lottery" else []
        poset = rotation_poset(market)
    outcome.notify(notices)
    return poset, pairs


def _largest(market: Instance, args: Namespace, outcome: Outcome, limit: float) -> ties.Largest:
    with progress("Placing the most") as status:
        big = ties.largest(market, args.seed, limit, progress=lambda n, most: status.update(n / most, f"{n} of {most}"))
    outcome.notify(big.market.notices)
    outcome.lines.append(big.sentence())
    outcome.data["largest"] = {"size": len(big.matching)} | _keys(outcome, big, "bound", "optimal", "drawn")
    return big


def _keys(outcome: Outcome, found: Any, *keys: str) -> dict[str, Any]:
    """These attributes of a search's result, and how it stopped. After Ctrl-C, the exit code says so too."""
    if found.stopped == "interrupt":
        outcome.code = Exit.INTERRUPTED
    return {key: getattr(found, key) for key in (*keys, "stopped")}


def largest(args: Namespace, outcome: Outcome) -> None:
    big = _largest(load_market(args, outcome)[0], args, outcome, args.time_limit)
    report = repair.verify(big.market, big.matching)
    outcome.data |= plan.describe(report) | outcome.data["largest"]
    _robustness(report, outcome)
    _conclude(report, args, outcome)


def stress(args: Namespace, outcome: Outcome) -> None:
    report = _stressed(*load(args, outcome), args, outcome)
    table = report.table()
    outcome.lines += [*table.lines, *summary.left_over(report.matching), replace(table, lines=[])]
    if args.output is not None:
        with progress("Writing the plan"):
            contingency.write_stress(report, args.output)
        outcome.data["output"] = args.output
        outcome.lines += ["", f"Wrote every pair's repair to {args.output}."]


def _stressed(poset: Poset, pairs: list[Pair] | None, args: Namespace, outcome: Outcome) -> stressing.Stress:
    shown = _shown(poset, pairs, args, outcome)
    with progress("Repairing") as status:
        limit = vars(args).get("time_limit")
        report = stressing.stress(
            shown.poset, shown.matching, args.event, limit, progress=lambda n, rows: status.update(n / rows)
        )
    rows = [dict(zip(contingency.COLUMNS, row)) for row in contingency.rows(report)]
    outcome.data |= contingency.describe(report) | _keys(outcome, report) | {"rows": rows}
    return report


def _shown(poset: Poset, pairs: list[Pair] | None, args: Namespace, outcome: Outcome) -> Report:
    """The report on the matching that is named, or else on the most robust."""
    if pairs is not None:
        return _verified(poset, pairs, args, outcome)
    result = _search(poset, outcome, "exact", 1, args.seed, vars(args).get("time_limit"))
    outcome.lines += summary.solved(result)
    return result.report


def solve(args: Namespace, outcome: Outcome) -> None:
    poset, _ = load(args, outcome)
    clock = Clock(args.time_limit)
    options = {} if args.presolve is None else {"presolve": args.presolve}
    result = _search(poset, outcome, args.method, args.a, args.seed, args.time_limit, **options)
    report, extremes = _appraise(result, clock, outcome)
    sides = {
        side: {"b": plan.finite(b), "b_infinite": b == math.inf} for side, b in zip(("left", "right"), extremes or [])
    }
    outcome.data |= plan.describe(report) | _keys(outcome, result, "a", "b", "optimal", "bound", "method")
    outcome.data["side_optimal"] = sides or None
    outcome.lines += summary.solved(result)
    if extremes is None:
        left_out = "The run was stopped, so the comparison and the costliest break-up are left out."
        left_out += " The plan's own b is for a = 1." if args.output else ""
        outcome.notify([*result.notices[len(repair.caveats(poset, args.a)) :], left_out])
        outcome.data["worst"] = None
    elif not repair.vacuous(poset, args.a):
        outcome.lines.append(summary.comparison(poset, *extremes))
    outcome.lines += summary.details(report, worst=extremes is not None)
    _conclude(report, args, outcome)


def _search(
    poset: Poset, outcome: Outcome, method: str, a: int, seed: int, limit: float | None, **options: bool
) -> Result:
    with progress("Solving") as status:
        result = solvers.solve(poset, method, a, seed, limit, progress=_gap(status, limit, "b"), **options)
    _keys(outcome, result)
    return result


def _gap(status: Status, limit: float | None, what: str) -> Progress:
    """Fills a bar as the gap between a value and its bound closes, or as time runs out."""
    started, widest = time.monotonic(), 1.0

    def advance(best: float, bound: int) -> None:
        nonlocal widest
        spent = (time.monotonic() - started) / limit if limit else 0
        if best == math.inf:
            return status.update(spent)
        widest = max(widest, best - bound)
        status.update(max(spent, 1 - (best - bound) / widest), f"best {what} {best}, lower bound {bound}")

    return advance


def _appraise(result: Result, clock: Clock, outcome: Outcome) -> tuple[Report, list[float] | None]:
    """The report, and b of both side-optimal matchings.

    For a > 1 these can take as long as the search. Without time for them, the report is that for a = 1.
    """
    poset, a, reports = result.poset, result.a, list[Report]()
    if a == 1 or repair.vacuous(poset, a) or not result.stopped:
        with progress("Comparing"), clock.running(partial=True):
            for x in poset.locate(result.matching), np.zeros(len(poset), bool), np.ones(len(poset), bool):
                reports += [] if clock.stopped else [Report(poset, x, a, clock)]
    if _keys(outcome, clock)["stopped"] or not reports:
        return repair.verify(poset, result.matching), None
    return reports[0], [report.b for report in reports[1:]]


def verify(args: Namespace, outcome: Outcome) -> None:
    poset, pairs = load(args, outcome)
    report = _verified(poset, pairs or [], args, outcome, args.a, args.time_limit)
    outcome.data |= plan.describe(report) | _keys(outcome, report) | {"stable": True}
    stable = f"The matching is {'weakly ' * poset.market.tied}stable"
    headline = f"{stable}, and {summary.value(report.b)}{f' for a = {args.a}' * (args.a > 1)}."
    if repair.vacuous(report.poset, args.a) or not report.proven:
        outcome.lines.append(f"{stable}.")
    outcome.lines += summary.verdict(report.poset, args.a, report.b, headline) if report.proven else [report.verdict()]
    outcome.lines += summary.details(report)
    _conclude(report, args, outcome)


def _verified(
    poset: Poset, pairs: list[Pair], args: Namespace, outcome: Outcome, a: int = 1, limit: float | None = None
) -> Report:
    """The report on a matching from a file, whose faults are put down to that file."""
    try:
        with progress("Verifying") as status:
            report = repair.verify(poset, pairs, a, time_limit=limit, progress=_gap(status, limit, "b"))
    except UnstableError as error:
        blocking = list(islice(blocking_pairs(poset.market, pairs), BLOCKING))
        outcome.data = {"stable": False, "b": None, "b_infinite": False, "pairs": pairs, "blocking": blocking}
        hint = f", however ties are broken: not only for --seed {args.seed}" * poset.market.tied
        if args.priority == "lottery":
            hint = f". That is for the lottery of --seed {args.seed}: was it made with another?"
        raise UnstableError(f"{args.matching}: {error}{hint}") from None
    except InputError as error:
        raise InputError(f"{args.matching}: {error}") from None
    outcome.notify(report.poset.market.notices)
    return report


def fairest(args: Namespace, outcome: Outcome) -> None:
    if args.tradeoff:
        return _tradeoff(args, outcome)
    poset, _ = load(args, outcome)
    try:
        with progress("Solving") as status:
            watch = _gap(status, args.time_limit, "cost")
            found = fairness.fairest(poset, args.objective, args.max_b, time_limit=args.time_limit, progress=watch)
    except TimeoutError as error:
        return outcome.fail(Exit.OUT_OF_TIME, str(error))
    report = repair.verify(poset, found.matching)
    outcome.data |= plan.describe(report) | _keys(outcome, found, "objective", "cost", "optimal", "bound")
    among = "" if args.max_b is None or not len(poset) else f" with b at most {args.max_b:,}"
    doubt = "" if found.optimal else f", not proven least (stopped by {found.stopped}; lower bound {found.bound:,})"
    outcome.lines.append(f"Fairest stable matching{among}: {args.objective} cost {found.cost:,}{doubt}.")
    _robustness(report, outcome)
    _conclude(report, args, outcome)


def _tradeoff(args: Namespace, outcome: Outcome) -> None:
    if args.output is not None:
        raise InputError("--output writes one matching: choose a row of --tradeoff, and give its b as --max-b")
    poset, _ = load(args, outcome)
    with progress("Solving") as status:
        points = fairness.tradeoff(
            poset, args.objective, time_limit=args.time_limit, progress=lambda b, _: setattr(status, "remark", f"b {b}")
        )
    rows = [
        {"b": point.b, "cost": point.cost, "optimal": point.optimal, "pairs": point.matching.pairs} for point in points
    ]
    fair = plan.describe(repair.verify(poset, points[-1].matching)) | _keys(outcome, points)
    outcome.data |= fair | {"objective": args.objective, "cost": points[-1].cost, "tradeoff": rows}
    outcome.lines += summary.tradeoff(poset, points)


def rematch(args: Namespace, outcome: Outcome) -> None:
    poset, old = load(args, outcome, departed=True)
    with progress("Rematching"):
        new = rematching.rematch(poset, old or [])
        report = repair.verify(poset, new)
    moves = [move._asdict() for move in new.moves]
    outcome.data |= plan.describe(report) | {"kept": new.kept, "lost": new.lost, "moves": moves, "optimal": new.optimal}
    outcome.notify(new.market.notices + [rematching.UNPROVEN] * (not new.optimal))
    kept = f"{new.kept:,} of {count(new.kept + new.lost, 'old pair')}"
    outcome.lines.append(f"The closest stable matching has {count(len(new), 'pair')}, and keeps {kept}.")
    _robustness(report, outcome)
    outcome.lines += summary.moves(new.moves)
    _save(report, args, outcome)


def plot(args: Namespace, outcome: Outcome) -> None:
    poset, pairs = load(args, outcome)
    from .. import plot as figures
    from ..plot.style import write

    subject: tuple[Any, ...] = (poset,)
    if args.kind == "stress":
        subject = (_stressed(poset, pairs, args, outcome),)
    elif pairs is not None or args.kind == "repair-costs":
        report = _shown(poset, pairs, args, outcome)
        subject = (report,) if args.kind == "repair-costs" else (report.poset, report.matching)
        outcome.data |= plan.describe(report)
    with progress("Drawing"):
        write(getattr(figures, args.kind.replace("-", "_"))(*subject), args.output)
    outcome.data |= {"kind": args.kind, "output": args.output}
    outcome.lines.append(f"Wrote {args.output}.")


def _robustness(report: Report, outcome: Outcome) -> None:
    headline = f"Its robustness is {summary.value(report.b)}."
    outcome.lines += summary.verdict(report.poset, 1, report.b, headline) + summary.details(report)


def _conclude(report: Report, args: Namespace, outcome: Outcome) -> None:
    outcome.lines += summary.pairs(report, saved=args.output is not None)
    _save(report, args, outcome)


def _save(report: Report, args: Namespace, outcome: Outcome) -> None:
    if args.output is not None:
        with progress("Writing the plan") as status:
            plan.write_plan(report, args.output, status.update)
        outcome.data["output"] = args.output
        outcome.lines += ["", f"Wrote the matching and its repair plan to {args.output}."]
