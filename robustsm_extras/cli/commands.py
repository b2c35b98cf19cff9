"""The subcommands about the paper's b: `solve`, `verify` and `fairest`. Each fills an `Outcome`."""

import math
from argparse import Namespace
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from robustsm.errors import InputError
from robustsm.runtime.clock import Clock
from robustsm.solvers.search import Result
from robustsm.supermatch import repair
from robustsm.supermatch.repair import Report

from ..extensions import fairness
from ..formats.plans.plan import finite
from . import steps
from .inputs import load
from .outcome import Outcome
from .terminal import Exit, progress


class _Appraisal(NamedTuple):
    """Reports on the matching that was found, and on the two that deferred acceptance gives."""

    found: Report
    left_optimal: Report
    right_optimal: Report


def solve(args: Namespace, outcome: Outcome) -> None:
    """Find the most robust stable matching, and compare it with the best for each side."""
    given = load(args, outcome)
    poset = steps.draw(given, args, outcome)
    clock = Clock(args.time_limit)
    options = {} if args.presolve is None else {"presolve": args.presolve}
    result = steps.search(poset, args, outcome, args.method, args.a, **options)
    appraisal = _appraise(result, clock)
    outcome.note_stop(clock.stopped)

    report = appraisal.found if appraisal else repair.verify(poset, result.matching)
    steps.describe(report, outcome)
    outcome.record(result, "a", "b", "optimal", "bound", "method")
    if appraisal:
        _compare(appraisal, outcome)
        outcome.lines += report.details()
    else:
        outcome.data |= {"side_optimal": None, "worst": None}
        outcome.notify(_left_out(result, saved=args.output is not None))
    steps.conclude(report, given, args, outcome)


def _appraise(result: Result, clock: Clock) -> _Appraisal | None:
    """The three reports, if there is time for them. For a > 1 they can take as long as the search."""
    poset = result.poset
    takes_long = result.a > 1 and not repair.vacuous(poset, result.a)
    if takes_long and result.stopped:
        return None
    no_rotation = np.zeros(len(poset), bool)
    reports = []
    with progress("Comparing"), clock.running(partial=True):
        for subset in poset.locate(result.matching), no_rotation, ~no_rotation:
            if not clock.stopped:
                reports.append(Report(poset, subset, result.a, clock))
    return None if clock.stopped else _Appraisal(*reports)


def _compare(appraisal: _Appraisal, outcome: Outcome) -> None:
    found, left, right = appraisal
    outcome.data["side_optimal"] = {
        "left": {"b": finite(left.b), "b_infinite": left.b == math.inf},
        "right": {"b": finite(right.b), "b_infinite": right.b == math.inf},
    }
    market = found.poset.market
    if not repair.vacuous(found.poset, found.a):
        outcome.lines.append(
            f"For comparison, {_b(left)} in the best stable matching for the {market.left.title} side, "
            f"and {_b(right)} in that for the {market.right.title} side."
        )


def _b(report: Report) -> str:
    return "b is infinite" if report.b == math.inf else f"b = {int(report.b):,}"


def _left_out(result: Result, saved: bool) -> list[str]:
    """The notices of a run that had no time to appraise its matching."""
    caveats = repair.caveats(result.poset, result.a)
    notices = [notice for notice in result.notices if notice not in caveats]
    left_out = "The run was stopped, so the comparison and the costliest break-up are left out."
    if saved:
        left_out += " The plan's own b is for a = 1."
    return [*notices, left_out]


def verify(args: Namespace, outcome: Outcome) -> None:
    """Check that the matching of --matching is stable, and find its b."""
    given = load(args, outcome)
    poset = steps.draw(given, args, outcome)
    report = steps.verified(poset, given, args, outcome, args.a, args.time_limit)
    steps.describe(report, outcome)
    outcome.record(report)
    outcome.data["stable"] = True
    outcome.lines += [*report.summary(), *report.details()]
    steps.conclude(report, given, args, outcome)


def fairest(args: Namespace, outcome: Outcome) -> None:
    """Find the stable matching of least cost or, with --tradeoff, the least cost for every b."""
    if args.tradeoff:
        _tradeoff(args, outcome)
        return
    given = load(args, outcome)
    poset = steps.draw(given, args, outcome)
    try:
        with progress("Solving") as status:
            watch = steps.closing_gap(status, args.time_limit, "cost")
            found = fairness.fairest(poset, args.objective, args.max_b, time_limit=args.time_limit, progress=watch)
    except TimeoutError as error:
        outcome.fail(Exit.OUT_OF_TIME, str(error))
        return
    report = repair.verify(poset, found.matching)
    steps.describe(report, outcome)
    outcome.record(found, "objective", "cost", "optimal", "bound")
    outcome.lines += found.summary()
    if args.max_b is not None and len(poset):
        outcome.lines.append(f"Only matchings with b at most {args.max_b:,} were allowed.")
    outcome.lines += [*report.summary(), *report.details()]
    steps.conclude(report, given, args, outcome)


def _tradeoff(args: Namespace, outcome: Outcome) -> None:
    for flag, path in ("--output", args.output), ("--allocation", args.allocation):
        if path is not None:
            raise InputError(f"{flag} writes one matching: choose a row of --tradeoff, and give its b as --max-b")
    poset = steps.draw(load(args, outcome), args, outcome)
    with progress("Solving") as status:

        def advance(b: float, _bound: int) -> None:
            status.remark = f"b {b}"

        points = fairness.tradeoff(poset, args.objective, time_limit=args.time_limit, progress=advance)
    fairest_point = points[-1]
    steps.describe(repair.verify(poset, fairest_point.matching), outcome)
    outcome.record(points)
    rows = [
        {"b": point.b, "cost": point.cost, "optimal": point.optimal, "pairs": point.matching.pairs} for point in points
    ]
    outcome.data |= {"objective": args.objective, "cost": fairest_point.cost, "tradeoff": rows}
    outcome.lines += [*points.summary(), *fairest_point.matching.left_over()]
    if len(points) > 1:
        outcome.lines.append("To get the matching of a row, give its b as --max-b.")
    outcome.lines.append(replace(points.table(), lines=[], limit=len(points)))
