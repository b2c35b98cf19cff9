"""The subcommands that work on a market. Each fills an `Outcome`."""

import math
import signal
import threading
import time
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice

import numpy as np

from .. import fairness, rematching, repair, solvers
from ..display import count
from ..errors import InputError, UnstableError
from ..formats import plan
from ..instance import Pair
from ..matching import blocking_pairs
from ..poset import Poset
from ..repair import Report
from ..solvers.search import OutOfTime, Result
from . import summary
from .codes import Exit
from .inputs import load
from .outcome import Outcome
from .terminal import progress

BLOCKING = 100  # pairs listed in JSON; a matching can have millions


def solve(args: Namespace, outcome: Outcome) -> None:
    poset, _ = load(args, outcome)
    deadline = time.monotonic() + (math.inf if args.time_limit is None else args.time_limit)
    result = _search(poset, outcome, args.method, args.a, args.seed, args.time_limit)
    report, extremes = _appraise(result, deadline, outcome)
    outcome.data = plan.describe(report) | _result_keys(result, extremes)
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


def _search(poset: Poset, outcome: Outcome, method: str, a: int, seed: int, limit: float | None) -> Result:
    """Solve under a bar, which fills as the gap between b and its bound closes or as time runs out."""
    started, widest = time.monotonic(), 1.0

    def advance(b: float, bound: int) -> None:
        nonlocal widest
        spent = (time.monotonic() - started) / limit if limit else 0
        if b == math.inf:
            return status.update(spent)
        widest = max(widest, b - bound)
        status.update(max(spent, 1 - (b - bound) / widest), f"best b {b}, lower bound {bound}")

    with progress("Solving") as status:
        result = solvers.solve(poset, method, a, seed, limit, progress=advance)
    if result.stopped == "interrupt":
        outcome.code = Exit.INTERRUPTED
    return result


def _appraise(result: Result, deadline: float, outcome: Outcome) -> tuple[Report, list[float] | None]:
    """The report, and b of both side-optimal matchings.

    For a > 1 these can take as long as the search. Without time for them, the report is that for a = 1.
    """
    poset, a = result.poset, result.a
    quick = a == 1 or repair.vacuous(poset, a)
    try:
        if quick or not result.stopped:
            with progress("Comparing"), _until(math.inf if quick else deadline):
                return result.report, [Report(poset, np.full(len(poset), x), a).b for x in (False, True)]
    except OutOfTime:
        pass
    except KeyboardInterrupt:
        outcome.code = Exit.INTERRUPTED
    return repair.verify(poset, result.matching), None


@contextmanager
def _until(deadline: float) -> Iterator[None]:
    """Raise `OutOfTime` in the block at the deadline, where the system has an alarm clock."""

    def ring(*_: object) -> None:
        raise OutOfTime

    left = deadline - time.monotonic()
    if left <= 0:
        raise OutOfTime
    if left > 1e8 or not hasattr(signal, "setitimer") or threading.current_thread() != threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGALRM, ring)
    try:
        signal.setitimer(signal.ITIMER_REAL, left)
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)


def _result_keys(result: Result, extremes: list[float] | None) -> dict[str, object]:
    sides = zip(("left", "right"), extremes or [])
    return {key: getattr(result, key) for key in ("a", "b", "optimal", "bound", "method", "stopped")} | {
        "side_optimal": {side: {"b": plan.finite(b), "b_infinite": b == math.inf} for side, b in sides} or None
    }


def verify(args: Namespace, outcome: Outcome) -> None:
    poset, pairs = load(args, outcome)
    report = _verified(poset, pairs or [], args.a, args, outcome)
    outcome.data = plan.describe(report) | {"stable": True}
    headline = f"The matching is stable, and {summary.value(report.b)}{f' for a = {args.a}' * (args.a > 1)}."
    if repair.vacuous(poset, args.a):
        outcome.lines.append("The matching is stable.")
    outcome.lines += summary.verdict(poset, args.a, report.b, headline) + summary.details(report)
    _conclude(report, args, outcome)


def _verified(poset: Poset, pairs: list[Pair], a: int, args: Namespace, outcome: Outcome) -> Report:
    """The report on a matching from a file, whose faults are put down to that file."""
    try:
        with progress("Verifying"):
            return repair.verify(poset, pairs, a)
    except UnstableError as error:
        blocking = list(islice(blocking_pairs(poset.market, pairs), BLOCKING))
        outcome.data = {"stable": False, "b": None, "b_infinite": False, "pairs": pairs, "blocking": blocking}
        drawn = any("lottery" in notice for notice in poset.market.notices)
        hint = f". That is for the lottery of --seed {args.seed}: was it made with another?" if drawn else ""
        raise UnstableError(f"{args.matching}: {error}{hint}") from None
    except InputError as error:
        raise InputError(f"{args.matching}: {error}") from None


def fairest(args: Namespace, outcome: Outcome) -> None:
    if args.tradeoff:
        return _tradeoff(args, outcome)
    poset, _ = load(args, outcome)
    with progress("Solving"):
        found = fairness.fairest(poset, args.objective, args.max_b)
        report = repair.verify(poset, found.matching)
    outcome.data = plan.describe(report) | {"objective": args.objective, "cost": found.cost}
    among = "" if args.max_b is None or not len(poset) else f" with b at most {args.max_b:,}"
    outcome.lines.append(f"Fairest stable matching{among}: {args.objective} cost {found.cost:,}.")
    _robustness(report, outcome)
    _conclude(report, args, outcome)


def _tradeoff(args: Namespace, outcome: Outcome) -> None:
    if args.output is not None:
        raise InputError("--output writes one matching: choose a row of --tradeoff, and give its b as --max-b")
    poset, _ = load(args, outcome)
    with progress("Solving"):
        points = fairness.tradeoff(poset, args.objective)
    rows = [{"b": point.b, "cost": point.cost, "pairs": point.matching.pairs} for point in points]
    fair = plan.describe(repair.verify(poset, points[-1].matching))
    outcome.data = fair | {"objective": args.objective, "cost": points[-1].cost, "tradeoff": rows}
    outcome.lines += summary.tradeoff(poset, points)


def rematch(args: Namespace, outcome: Outcome) -> None:
    poset, old = load(args, outcome, departed=True)
    with progress("Rematching"):
        new = rematching.rematch(poset, old or [])
        report = repair.verify(poset, new)
    moves = [move._asdict() for move in new.moves]
    outcome.data = plan.describe(report) | {"kept": new.kept, "lost": new.lost, "moves": moves}
    kept = f"{new.kept:,} of {count(new.kept + new.lost, 'old pair')}"
    outcome.lines.append(f"The closest stable matching has {count(len(new), 'pair')}, and keeps {kept}.")
    _robustness(report, outcome)
    outcome.lines += summary.moves(new.moves)
    _save(report, args, outcome)


def plot(args: Namespace, outcome: Outcome) -> None:
    poset, pairs = load(args, outcome)
    report = None if pairs is None else _verified(poset, pairs, 1, args, outcome)
    if report is None and args.kind == "repair-costs":
        result = _search(poset, outcome, "exact", 1, args.seed, None)
        outcome.lines += summary.solved(result)
        report = result.report
    with progress("Drawing"):
        from .. import plot as figures
        from ..plot.style import write

        if report and args.kind == "repair-costs":
            figure = figures.repair_costs(report)
        else:
            draw = figures.poset if args.kind == "poset" else figures.lattice
            figure = draw(poset, report.matching if report else None)
        write(figure, args.output)
    outcome.data = (plan.describe(report) if report else {}) | {"kind": args.kind, "output": args.output}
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
