"""The steps that several commands share, each with its progress bar."""

import math
import time
from argparse import Namespace
from collections.abc import Iterable
from itertools import islice
from typing import Any

from robustsm import solvers
from robustsm.errors import InputError, UnstableError
from robustsm.lattice.poset import Poset, rotation_poset
from robustsm.market.instance import Instance, Pair
from robustsm.market.matching import Matching, blocking_pairs
from robustsm.runtime.clock import Progress
from robustsm.solvers.search import Result
from robustsm.supermatch import repair
from robustsm.supermatch.repair import Report

from ..extensions import placing
from ..extensions.largest import Largest, largest
from ..formats.plans import dropped, plan, read_with
from ..formats.plans.allocation import Roster, write_allocation
from ..formats.raw_side import RawSide
from . import changes, listing
from .inputs import Given
from .outcome import Outcome
from .terminal import Exit, Status, progress

BLOCKING = 100  # pairs listed in JSON; a matching can have millions
LARGEST_SECONDS = 10  # for placing the most, unless a time limit says otherwise


def draw(given: Given, args: Namespace, outcome: Outcome) -> Poset:
    """The poset of the market, with its ties broken as --ties asks."""
    market = given.market
    if args.ties == "largest":
        limit = LARGEST_SECONDS if args.time_limit is None else min(args.time_limit, LARGEST_SECONDS)
        market = place_most(market, args.seed, limit, outcome).market
        hurry_if_interrupted(args, outcome)
    if given.pairs is None:  # otherwise that matching settles the ties
        outcome.notify(market.notices)
    lottery_decides = args.ties == "lottery" and given.pairs is None
    with progress("Finding the rotations"):
        notices = placing.left_out(market) if lottery_decides else []
        poset = rotation_poset(market)
    outcome.notify(notices)
    return poset


def hurry_if_interrupted(args: Namespace, outcome: Outcome) -> None:
    """After Ctrl-C in one search, leave the later ones no time. The command then writes the best that it has."""
    if outcome.code == Exit.INTERRUPTED:
        args.time_limit = 0


def place_most(market: Instance, seed: int, limit: float, outcome: Outcome) -> Largest:
    """Break the ties so that the most are placed, and say so."""
    with progress("Placing the most") as status:

        def advance(size: float, bound: int) -> None:
            status.update(size / bound, f"{size} of {bound}")

        found = largest(market, seed, limit, progress=advance)
    outcome.note_stop(found.stopped)
    outcome.lines += found.summary()
    outcome.data["largest"] = {
        "size": len(found.matching),
        "bound": found.bound,
        "optimal": found.optimal,
        "drawn": found.drawn,
        "stopped": found.stopped,
    }
    return found


def search(
    poset: Poset, args: Namespace, outcome: Outcome, method: str = "exact", a: int = 1, **options: Any
) -> Result:
    """Find the most robust stable matching, and say so."""
    with progress("Solving") as status:
        watch = closing_gap(status, args.time_limit, "b")
        result = solvers.solve(poset, method, a, args.seed, args.time_limit, progress=watch, **options)
    outcome.note_stop(result.stopped)
    outcome.lines += result.summary()
    return result


def closing_gap(status: Status, limit: float | None, what: str) -> Progress:
    """Fills a bar as the gap between a value and its bound closes, or as time runs out."""
    started = time.monotonic()
    widest = 1.0

    def advance(best: float, bound: int) -> None:
        nonlocal widest
        time_spent = (time.monotonic() - started) / limit if limit else 0
        if best == math.inf:
            status.update(time_spent)
            return
        widest = max(widest, best - bound)
        gap_closed = 1 - (best - bound) / widest
        status.update(max(time_spent, gap_closed), f"best {what} {best}, lower bound {bound}")

    return advance


def verified(
    poset: Poset, given: Given, args: Namespace, outcome: Outcome, a: int = 1, limit: float | None = None
) -> Report:
    """The report on the matching of --matching, whose faults are put down to that file."""
    pairs = given.pairs or []
    try:
        with progress("Verifying") as status:
            report = repair.verify(poset, pairs, a, time_limit=limit, progress=closing_gap(status, limit, "b"))
    except UnstableError as error:
        blocking = list(islice(blocking_pairs(poset.market, pairs), BLOCKING))
        outcome.data = {"stable": False, "b": None, "b_infinite": False, "pairs": pairs, "blocking": blocking}
        outcome.data |= records(poset.market)
        ties = f", however ties are broken: not only for --seed {args.seed}" if poset.market.tied else ""
        raise UnstableError(_refusal(f"{error}{ties}", given, args)) from None
    except InputError as error:
        advice = ". After a change to the market, run `rematch`" if _has_dropped(poset.market, pairs) else ""
        raise InputError(_refusal(f"{error}{advice}", given, args)) from None
    if given.misfit:  # today's changes happen to have mended it
        outcome.notify([given.misfit.told_of(args.matching)])
    return report


def _refusal(problem: str, given: Given, args: Namespace) -> str:
    """Why the matching is refused. What was wrong before today's changes must be mended first, so only that is said."""
    if given.misfit is None:
        return f"{args.matching}: {problem}"
    if changes.are_given(args):
        return given.misfit.told_of(args.matching)
    return f"{args.matching}: {problem}. {given.misfit.cause}"


def _has_dropped(market: Instance, pairs: list[Pair]) -> bool:
    gone = market.dropped
    return any(left in gone.left or right in gone.right or (left, right) in gone.pairs for left, right in pairs)


def named_or_most_robust(poset: Poset, given: Given, args: Namespace, outcome: Outcome) -> Report:
    """The report on the matching of --matching or, without one, on the most robust."""
    if given.pairs is None:
        result = search(poset, args, outcome)
        hurry_if_interrupted(args, outcome)
        return result.report
    return verified(poset, given, args, outcome)


def describe(report: Report, outcome: Outcome) -> None:
    """Put the keys about a matching into the JSON, which can then serve as a plan, and say how its ties are broken."""
    outcome.notify(report.matching.market.notices)
    outcome.data |= plan.describe(report)
    outcome.data |= records(report.matching.market)


def records(market: Instance) -> dict[str, Any]:
    """What JSON needs to serve as a plan: who has left, which pairs are forbidden, and how the market was read."""
    return {"dropped": dropped.as_json(market.dropped), read_with.KEY: dict(market.read_with)}


def conclude(report: Report, given: Given, args: Namespace, outcome: Outcome) -> None:
    """Show who is left over and the pairs, and write the files."""
    outcome.lines += report.matching.left_over() or ["Nobody is unmatched, and no seat is empty."]
    outcome.lines += listing.pairs(report, saved=bool(args.output or args.allocation))
    save_plan(report, args, outcome)
    save_allocation(report.matching, given, args, outcome)


def save_plan(report: Report, args: Namespace, outcome: Outcome) -> None:
    """Write --output, if it is given."""
    if args.output is None:
        return
    with progress("Writing the plan") as status:
        plan.write_plan(report, args.output, status.update)
    outcome.data["output"] = args.output
    outcome.lines += ["", f"Wrote the plan to {args.output}. After a change, give it to `rematch` as --matching."]


def save_allocation(
    matching: Matching, given: Given, args: Namespace, outcome: Outcome, before: Iterable[Pair] | None = None
) -> None:
    """Write --allocation, if it is given."""
    if args.allocation is None:
        return
    with progress("Writing the allocation"):
        left, right = (_roster(table, args.priority) for table in given.tables)
        write_allocation(matching, args.allocation, before, (left, right))
    if args.output is None:
        outcome.lines.append("")
    outcome.data["allocation"] = args.allocation
    outcome.lines.append(f"Wrote the allocation to {args.allocation}, to print or send out.")


def _roster(table: RawSide, priority: str | None) -> Roster:
    """A side's own columns, without that of --priority: grades and the like are not for sending out."""
    order = (priority or "").strip().casefold()
    ranked_by = {order, order.rpartition(":")[0].strip()}  # with or without a direction, as in "score:high"
    details = {title: cells for title, cells in table.details.items() if title.casefold() not in ranked_by}
    choices = table.lists if table.ranks else {}  # the lists that --priority gives a side are not its choices
    return Roster(table.heading, details, choices)
