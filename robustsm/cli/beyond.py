"""The subcommands that go beyond the paper: `rematch`, `largest`, `stress` and `harden`. Each fills an `Outcome`."""

from argparse import Namespace
from dataclasses import replace

from ..extensions import rematching
from ..extensions import stress as stressing
from ..formats.plans import contingency
from ..lattice.poset import Poset
from ..supermatch import repair
from . import listing, steps
from .inputs import Given, load
from .outcome import Outcome
from .terminal import progress


def rematch(args: Namespace, outcome: Outcome) -> None:
    """Find the stable matching of the changed market that keeps the most pairs of --matching."""
    given = load(args, outcome, departed=True)
    poset = steps.draw(given, args, outcome)
    old = given.pairs or []
    with progress("Rematching"):
        new = rematching.rematch(poset, old)
        report = repair.verify(poset, new)
    steps.describe(report, outcome)
    moves = [move._asdict() for move in new.moves]
    outcome.data |= {"kept": new.kept, "lost": new.lost, "moves": moves, "optimal": new.optimal}
    if not new.optimal:
        outcome.data["notices"].append(rematching.UNPROVEN)
    outcome.notify(new.market.notices)
    outcome.lines += new.table().lines
    _robustness(report, outcome)
    outcome.lines += listing.moves(new.moves)
    steps.save_plan(report, args, outcome)
    steps.save_allocation(new, given, args, outcome, before=old)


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
    """The paper's b, which these commands were not asked for: so only where it says something."""
    if not repair.vacuous(report.poset, 1):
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
    outcome.data |= contingency.describe(report)
    outcome.record(report)
    outcome.data["rows"] = [dict(zip(contingency.COLUMNS, row)) for row in contingency.rows(report)]
    steps.record_drops(poset.market, outcome)
    return report
