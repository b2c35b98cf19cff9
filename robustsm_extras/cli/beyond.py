"""The subcommands that go beyond the paper: `rematch`, `largest`, `stress` and `harden`. Each fills an `Outcome`."""

import math
from argparse import Namespace
from dataclasses import replace
from typing import Any

from robustsm.lattice.poset import Poset, rotation_poset
from robustsm.runtime.clock import Clock
from robustsm.supermatch import repair

from ..extensions import hardening, rematching
from ..extensions import stress as stressing
from ..formats.plans import contingency
from . import listing, steps
from .inputs import Given, load
from .outcome import Outcome
from .terminal import progress

START_SHARE = 1 / 3  # of the time limit of `harden`, at most, goes into finding a matching to start from
NEARLY_ALL = 0.8  # of the pairs; where so many are fixed, b says too little to be shown unasked


def rematch(args: Namespace, outcome: Outcome) -> None:
    """Find the stable matching of the changed market that keeps the most pairs of --matching."""
    given = load(args, outcome, outdated=True)
    if given.misfit:
        warning = f"{args.matching} was already {given.misfit.state}, which may move people too"
        outcome.lines.insert(0, f"{warning}. Read the notice about it before you send anything out.")
    poset = steps.draw(given, args, outcome)
    old = given.pairs or []
    with progress("Rematching"):
        limit = math.inf if args.time_limit is None else args.time_limit  # with any limit, Ctrl-C gives the best so far
        new = rematching.rematch(poset, old, time_limit=limit)
        report = repair.verify(poset, new)
    steps.describe(report, outcome)
    outcome.record(new, "losers", "optimal")
    outcome.data |= _difference(new)
    outcome.data["alternative"] = None if new.alternative is None else _difference(new.alternative)
    outcome.data["notices"] += new.caveats()
    outcome.lines += new.summary()
    _robustness(report, outcome)
    outcome.lines += [*new.left_over(), *listing.moves(new.market, new.moves)]
    if new.alternative is not None:
        outcome.lines += listing.moves(new.market, new.alternative.moves, "Or, so that nobody loses a place:")
    steps.save_plan(report, args, outcome)
    steps.save_allocation(new, given, args, outcome, before=old)


def _difference(new: rematching.Rematching) -> dict[str, Any]:
    """How a matching differs from the old one. With its pairs and records, this can serve as a plan."""
    moves = [move._asdict() for move in new.moves]
    return {"pairs": new.pairs, **steps.records(new.market), "kept": new.kept, "lost": new.lost, "moves": moves}


def largest(args: Namespace, outcome: Outcome) -> None:
    """Break the ties so that the most are placed."""
    given = load(args, outcome)
    found = steps.place_most(given.market, args.seed, args.time_limit, outcome)
    report = repair.verify(found.market, found.matching)
    steps.describe(report, outcome)
    outcome.data |= outcome.data["largest"]
    _robustness(report, outcome)
    steps.conclude(report, given, args, outcome)


def _robustness(report: repair.Report, outcome: Outcome) -> None:
    """The paper's b, unless nearly all pairs are fixed. It does not count those, and so would reassure falsely."""
    if len(report.fixed) < NEARLY_ALL * len(report.matching):
        outcome.lines += [*report.summary(), *report.details()]


def stress(args: Namespace, outcome: Outcome) -> None:
    """Repair every pair of a matching, one event at a time."""
    given = load(args, outcome)
    report = stressed(steps.draw(given, args, outcome), given, args, outcome)
    outcome.lines += [*report.summary(), *report.matching.left_over(), replace(report.table(), lines=[])]
    if args.output is not None:
        with progress("Writing the plan"):
            contingency.write_stress(report, args.output)
        outcome.data["output"] = args.output
        outcome.lines += ["", f"Wrote every pair's repair to {args.output}."]
    steps.save_allocation(report.matching, given, args, outcome)


def stressed(poset: Poset, given: Given, args: Namespace, outcome: Outcome) -> stressing.Stress:
    """The stress test of the matching of --matching or, without one, of the most robust."""
    start = steps.named_or_most_robust(poset, given, args, outcome)
    with progress("Repairing") as status:

        def advance(done: float, total: int) -> None:
            status.update(done / total)

        report = stressing.stress(start.poset, start.matching, args.event, args.time_limit, progress=advance)
    outcome.notify(report.matching.market.notices)
    outcome.data |= contingency.describe(report)
    outcome.record(report)
    outcome.data["rows"] = [dict(zip(contingency.COLUMNS, row)) for row in contingency.rows(report)]
    outcome.data |= steps.records(poset.market)
    return report


def harden(args: Namespace, outcome: Outcome) -> None:
    """Look for a matching with fewer fragile pairs than that of --matching or, without one, the largest."""
    given = load(args, outcome)
    if given.pairs is None:
        clock = Clock(args.time_limit)
        limit = min(START_SHARE * args.time_limit, steps.LARGEST_SECONDS)
        start = steps.place_most(given.market, args.seed, limit, outcome).matching
        steps.hurry_if_interrupted(args, outcome)
        seconds = min(clock.remaining(), args.time_limit)
    else:
        start = steps.verified(rotation_poset(given.market), given, args, outcome).matching
        seconds = args.time_limit
    with progress("Hardening") as status:
        watch = steps.closing_gap(status, seconds, "count")

        def advance(fragile: float, before: int) -> None:
            watch(fragile, 0)
            status.remark = f"{fragile} fragile, from {before}"

        hard = hardening.harden(start.market, start, args.moves, args.seed, seconds, progress=advance)
    report = repair.verify(hard.matching.market, hard.matching)
    steps.describe(report, outcome)
    outcome.record(hard, "fragile", "before", "undecided", "optimal", "allowed")
    outcome.data["mean_ranks"] = _mean_ranks(hard)
    outcome.data["moves"] = [move._asdict() for move in hard.moves]
    outcome.lines += [*hard.summary(), *hard.matching.left_over()]
    if given.pairs is None:  # nobody has seen the start, so nobody moves
        outcome.lines += listing.pairs(report, saved=bool(args.output or args.allocation))
    else:
        outcome.lines += listing.moves(start.market, hard.moves)
    steps.save_plan(report, args, outcome)
    steps.save_allocation(hard.matching, given, args, outcome, before=given.pairs)


def _mean_ranks(hard: hardening.Hardened) -> dict[str, list[float | None]] | None:
    """JSON cannot hold NaN, the mean of nothing."""
    if not len(hard.start):
        return None
    return {key: [None if math.isnan(mean) else mean for mean in means] for key, means in hard.mean_ranks.items()}
