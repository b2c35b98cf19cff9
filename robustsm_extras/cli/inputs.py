"""From the options to a market and a matching."""

from argparse import Namespace
from contextlib import suppress
from typing import NamedTuple

from robustsm.errors import InputError
from robustsm.market.instance import BY_LOTTERY, Instance, Pair

from ..formats import reader
from ..formats.cells.options import Options
from ..formats.plans import matchings, plan, read_with
from ..formats.plans.contents import Content, open_plan
from ..formats.plans.matchings import Saved
from ..formats.plans.read_with import Record
from ..formats.plans.spelling import Members
from ..formats.raw_side import RawSide
from . import changes, paths, reading
from .misfit import Misfit, find_misfit
from .outcome import Outcome
from .terminal import progress


class Given(NamedTuple):
    """What a command works on."""

    market: Instance  # without those who are dropped
    pairs: list[Pair] | None  # of --matching
    tables: list[RawSide]  # both sides as their files have them; kept only for --allocation
    misfit: Misfit | None  # what was wrong with those pairs before today's changes


class _Read(NamedTuple):
    """The market before any change, and the matching beside it."""

    market: Instance
    tables: list[RawSide]
    saved: Saved | None
    notices: list[str]  # about the matching
    misfit: Misfit | None


def read_market(args: Namespace, content: Content, from_plan: Record) -> tuple[Instance, list[RawSide]]:
    """The market in the files, and its two sides as they stand there."""
    options = Options(**reading.keywords(args, from_plan))
    with progress("Reading"):
        return reader.market(paths.expanded(args.files), options, changes.withdrawn(args, content.dropped))


def load(args: Namespace, outcome: Outcome, outdated: bool = False) -> Given:
    """Check the output paths, then read the market and the matching, and apply the changes.

    An `outdated` matching may name people whom the files no longer have, and gets a notice if it does not fit.
    Any other that does not fit is left for `steps.verified` to refuse.
    """
    paths.check_outputs(args)
    if args.matching is None:
        read = _Read(*read_market(args, Content(), {}), saved=None, notices=[], misfit=None)
    else:
        read = _read_as_planned(args, outdated, outcome)
    # The later steps need these two, wherever they came from.
    args.seed = read.market.read_with["seed"]
    args.priority = read.market.read_with.get("priority")

    if outdated and read.misfit:
        outcome.notify([read.misfit.told_of(args.matching)])
    # How the ties are broken is said once that is settled, since a command may overrule the lottery.
    outcome.notify(notice for notice in read.market.notices if BY_LOTTERY not in notice)
    outcome.notify(read.notices)
    market = changes.changed(read.market, read.saved, args, outcome)
    if args.output and args.suffixes == plan.SUFFIXES:
        plan.check_plan(market, args.output)
    pairs = read.saved.pairs if read.saved else None
    return Given(market, pairs, read.tables if args.allocation else [], read.misfit)


def _read_as_planned(args: Namespace, departed: bool, outcome: Outcome) -> _Read:
    """Read the market with the options that the plan records, except where a flag says otherwise."""
    path = args.matching
    # A JSON plan is UTF-8 whatever the market's files are; a CSV plan says so itself, by its mark.
    encoding = None if path.lower().endswith(".json") else args.encoding or None
    notices: list[str] = []
    with progress("Reading the matching"):
        content = open_plan(path, encoding, notices)
    outcome.notify(notices)
    from_plan = reading.inherited(args, content.read_with)
    paths.check_outputs(args, [from_plan.get(name) for name in read_with.CAPACITIES])

    try:
        market, tables = read_market(args, content, from_plan)
        _refuse_other_order(path, content, from_plan, market)
    except InputError as error:
        return _read_without_record(args, content, from_plan, error, outcome)
    outcome.notify(reading.taken_over(path, from_plan))
    outcome.notify(reading.overruled(path, content.read_with, market.read_with))
    return _beside(market, tables, content, args, departed)


def _refuse_other_order(path: str, content: Content, from_plan: Record, market: Instance) -> None:
    """The pairs could be turned round, but the plan's options have been applied to the wrong sides."""
    if read_with.depends_on_order(from_plan) and matchings.can_turn(
        content, Members(market.left), Members(market.right)
    ):
        raise InputError(f"{path}: the sides are swapped. Give the market's two sides in the other order.")


def _read_without_record(
    args: Namespace, content: Content, from_plan: Record, error: InputError, outcome: Outcome
) -> _Read:
    """After the plan's options have led to this error: do without them, but only if the matching then fits.

    That is so when the same market has been saved in another form, which needs other options or none.
    """
    options = {name: value for name, value in from_plan.items() if name != "seed"}
    if not options:
        raise error
    flags = reading.as_flags(options)
    only_seed = {name: value for name, value in from_plan.items() if name == "seed"}
    with suppress(InputError):
        read = _beside(*read_market(args, content, only_seed), content, args, departed=False)
        if read.misfit is None:
            outcome.notify(reading.taken_over(args.matching, only_seed))
            outcome.notify([f"{args.matching} was made with {flags}. That does not suit these files, and is left out."])
            return read
    remedy = f"To change an option, give its flag. To leave one out, give no value, as in {reading.flag(min(options))}="
    raise InputError(f"{error}\nAs {args.matching} records, the market was read with {flags}. {remedy}")


def _beside(market: Instance, tables: list[RawSide], content: Content, args: Namespace, departed: bool) -> _Read:
    """Set the matching beside the market, and see whether it fits."""
    notices: list[str] = []
    with progress("Reading the matching"):
        saved = matchings.fitted(content, args.matching, market, departed, notices)
        misfit = find_misfit(market, saved, content.read_with, changes.withdrawn(args, saved.dropped))
    return _Read(market, tables, saved, notices, misfit)
