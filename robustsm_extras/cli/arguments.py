"""The options and help of every subcommand."""

import math
from argparse import ArgumentParser, ArgumentTypeError, BooleanOptionalAction, RawDescriptionHelpFormatter
from collections.abc import Callable
from os.path import expanduser
from typing import Any

from robustsm import __version__
from robustsm.solvers import METHODS

from ..extensions.fairness import OBJECTIVES
from ..extensions.stress import EVENTS
from ..formats.plans import allocation, plan
from . import beyond, changes, check, commands, drawing, reading, steps, synthetic
from .terminal import MEANINGS

ABOUT = """Find the stable matching that is cheapest to repair when a pair breaks up.

A stable matching has robustness b if, whichever pair breaks, another stable
matching lacks that pair and at most b others. Lower is better. A fixed pair is
in every stable matching: it cannot be repaired, and b does not count it.
`largest`, `stress` and `harden` go beyond b: they use ties, and look at every
pair. For a market of your own, start with `template`."""

HARDEN_SECONDS = 30

EXAMPLES = {
    "robustsm": [
        "generate uniform 30 --seed 1 --output market.json",
        "solve market.json --output plan.csv",
        "verify market.json --matching plan.csv",
    ],
    "solve": [
        "solve market.json",
        "solve residents.csv hospitals.csv --output plan.xlsx",
        "solve market.json --a 2 --time-limit 60 --json",
    ],
    "verify": ["verify market.json --matching plan.csv", "verify market.json --matching plan.csv --a 2 --json"],
    "template": ["template choices.xlsx", "solve choices.xlsx --allocation allocation.xlsx"],
    "check": ["check residents.csv hospitals.csv"],
    "largest": ["largest residents.csv hospitals.csv --time-limit 60 --output placed.csv"],
    "stress": [
        "stress residents.csv hospitals.csv --matching placed.csv --output repairs.xlsx",
        "stress residents.csv hospitals.csv --ties largest --event withdraw",
    ],
    "harden": [
        "harden residents.csv hospitals.csv --time-limit 1 --allocation allocation.xlsx",
        "harden residents.csv hospitals.csv --matching placed.csv --moves 1 --time-limit 1",
    ],
    "generate": [
        "generate uniform 30 --seed 1 --output market.json",
        "generate hospitals 200 --hospitals 20 --choices 5 --output match.yaml",
    ],
    "plot": [
        "plot market.json --matching plan.csv --output poset.svg",
        "plot market.json --kind repair-costs --output costs.png",
    ],
    "fairest": [
        "fairest market.json --objective sex-equal",
        "fairest market.json --tradeoff",
        "fairest market.json --max-b 20 --output fair.csv",
    ],
    "rematch": [
        "rematch market.json --matching plan.csv --drop-left 3 --output new.csv",
        "rematch market.json --matching plan.csv --drop-pair 0 4 --drop-right 7",
        "rematch market.json --matching new.csv --restore-left 3",
    ],
}


def parser() -> ArgumentParser:
    """The parser of the whole command. Its result has `run`, the function of the subcommand."""
    top = ArgumentParser(prog="robustsm", description=ABOUT, **_style("robustsm"))
    top.add_argument("--version", action="version", version=f"robustsm {__version__}")
    subcommands = top.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for run, add_options, purpose in (
        (synthetic.template, _template, "write a small workbook to fill in with your own market"),
        (check.check, _market, "show how the files are read"),
        (commands.solve, _solve, "find the most robust stable matching"),
        (commands.verify, _verify, "check that a matching is stable, and find its b"),
        (commands.fairest, _fairest, "find the fairest stable matching, or the price of robustness"),
        (beyond.rematch, _rematch, "after the market has changed, keep the most old pairs"),
        (beyond.largest, _largest, "break the ties so that the most people are placed"),
        (beyond.stress, _stress, "repair every pair, if it breaks or its left member withdraws"),
        (beyond.harden, _harden, "use the ties so that fewer break-ups are hard to mend"),
        (drawing.plot, _plot, "draw the rotations, the stable matchings or the repair costs"),
        (synthetic.generate, _generate, "make a synthetic market"),
    ):
        name = run.__name__
        description = f"{purpose[0].upper()}{purpose[1:]}."
        command = subcommands.add_parser(name, help=purpose, description=description, **_style(name))
        # The shared steps look at these, whether or not a command has the option.
        command.set_defaults(files=[], matching=None, left_capacity=None, right_capacity=None)
        command.set_defaults(output=None, allocation=None, time_limit=None, run=run)
        add_options(command)
        command.add_argument("--json", action="store_true", help="print one JSON object, not a summary")
    return top


def _style(name: str) -> dict[str, Any]:
    examples = "".join(f"  robustsm {line}\n" for line in EXAMPLES[name])
    epilog = f"examples:\n{examples}\n{MEANINGS}"
    # No abbreviations: a new option could make one ambiguous, and break a script.
    return {"epilog": epilog, "formatter_class": RawDescriptionHelpFormatter, "allow_abbrev": False}


def _at_least(least: int, kind: type = int) -> Callable[[str], Any]:
    """A converter of an option's text to a finite number."""
    noun = "whole number" if kind is int else "number"

    def convert(text: str) -> Any:
        try:
            number = kind(text)
        except ValueError:
            number = math.nan
        if not least <= number < math.inf:
            raise ArgumentTypeError(f"expected a {noun}, at least {least}, not {text!r}")
        return number

    return convert


def _template(command: ArgumentParser) -> None:
    command.add_argument("file", type=expanduser, metavar="FILE", help="the new workbook (.xlsx)")


def _solve(command: ArgumentParser) -> None:
    _market(command)
    _ties(command)
    add = command.add_argument
    add("--method", choices=METHODS, default="exact", help="exact (default) and cp prove b; ls and ga do not")
    _a(command)
    add("--presolve", action=BooleanOptionalAction, help="cp, ls and ga: skip pairs that cannot decide b")
    _time_limit(command)
    _plan(command)


def _verify(command: ArgumentParser) -> None:
    _market(command, matching="the matching", required="--matching")
    _ties(command)
    _a(command)
    _time_limit(command)
    _plan(command)


def _fairest(command: ArgumentParser) -> None:
    _market(command)
    _ties(command)
    costs = "the sum of all ranks (default), the gap between the sides' sums, or the worst rank"
    command.add_argument("--objective", choices=OBJECTIVES, default="egalitarian", help=costs)
    add = command.add_mutually_exclusive_group().add_argument
    add("--max-b", type=_at_least(0), metavar="B", help="only among matchings with b at most B")
    add("--tradeoff", action="store_true", help="the least cost for every b")
    _time_limit(command)
    _plan(command)


def _rematch(command: ArgumentParser) -> None:
    _market(command, matching="the old matching", required="--matching")
    _ties(command)
    _time_limit(command)
    _plan(command)


def _largest(command: ArgumentParser) -> None:
    _market(command)
    _time_limit(command, steps.LARGEST_SECONDS)
    _plan(command)


def _stress(command: ArgumentParser) -> None:
    _market(command, matching="the matching (the most robust if not given)")
    _ties(command)
    _event(command)
    _time_limit(command)
    _plan(command)


def _harden(command: ArgumentParser) -> None:
    _market(command, matching="the matching to start from (that of `largest` if not given)")
    fragile = "a pair is fragile if no repair of its break-up places everybody and moves at most K others (default 2)"
    command.add_argument("--moves", type=_at_least(0), default=2, metavar="K", help=fragile)
    _time_limit(command, HARDEN_SECONDS)
    _plan(command)


def _plot(command: ArgumentParser) -> None:
    shown = "a matching to show (for repair-costs and stress, the most robust if not given)"
    _market(command, matching=shown, required="--output")
    _ties(command)
    kinds = "the rotation poset (default), the lattice of stable matchings, b of each pair, or the stress test"
    command.add_argument("--kind", choices=drawing.KINDS, default="poset", help=kinds)
    _event(command)
    _output(command, "the picture", (".png", ".pdf", ".svg"), required=True)


def _generate(command: ArgumentParser) -> None:
    command.usage = "%(prog)s FAMILY N [options]"
    add = command.add_argument
    add("family", choices=synthetic.FAMILIES, metavar="FAMILY", help=", ".join(synthetic.FAMILIES))
    sizes = "members of each side, or residents; a power of two for irving-leather, many and noisy"
    add("n", type=_at_least(1), metavar="N", help=sizes)
    add("--seed", type=_at_least(0), help="all but irving-leather and cyclic: the same gives the same (default 0)")
    add("--correlation", type=float, metavar="C", help="correlated: from 0 to 1 (default 0.5)")
    add("--swaps", type=_at_least(0), metavar="K", help="noisy: swaps in every list (default 1)")
    add("--hospitals", type=_at_least(1), metavar="K", help="hospitals: how many (default N/10)")
    add("--choices", type=_at_least(1), metavar="K", help="hospitals: choices per resident (default up to 15)")
    add("--dispersion", type=float, metavar="D", help="mallows: from 0 to 1 (default 0.5)")
    add("--dimensions", type=_at_least(1), metavar="K", help="euclidean: of the space (default 2)")
    add("--spread", type=float, metavar="S", help="of the noise in euclidean (default 0) and blurred (0.02)")
    add("--times", type=_at_least(0), metavar="K", help="doubled: how often N is doubled (default 1)")
    add("--rotations", type=_at_least(0), metavar="K", help="trades: how many (default 10)")
    add("--size", type=_at_least(2), metavar="K", help="trades: members in each (default 3)")
    _output(command, "the market here, not to standard output", (".json", ".yaml", ".yml"))


def _time_limit(command: ArgumentParser, default: float | None = None) -> None:
    text = f"then give the best so far (default {default or 'none'})"
    command.add_argument("--time-limit", type=_at_least(0, float), default=default, metavar="SECONDS", help=text)


def _event(command: ArgumentParser) -> None:
    command.add_argument("--event", choices=EVENTS, default="break", help="of the stress test (default break)")


def _a(command: ArgumentParser) -> None:
    command.add_argument("--a", type=_at_least(1), default=1, help="how many pairs break at once (default 1)")


def _ties(command: ArgumentParser) -> None:
    text = f"break ties by lottery (default), or so that the most are placed, in up to {steps.LARGEST_SECONDS} s"
    command.add_argument("--ties", choices=("lottery", "largest"), default="lottery", help=text)


def _plan(command: ArgumentParser) -> None:
    """The two files of a command that gives a matching."""
    _output(command, "the plan: the matching, its repairs, who has left, and the options", plan.SUFFIXES)
    text = f"write who goes where, to print or send out ({', '.join(allocation.SUFFIXES)})"
    command.add_argument("--allocation", type=expanduser, metavar="FILE", help=text)


def _output(command: ArgumentParser, what: str, suffixes: tuple[str, ...], required: bool = False) -> None:
    text = f"write {what} ({', '.join(suffixes)})"
    command.add_argument("-o", "--output", type=expanduser, metavar="FILE", required=required, help=text)
    command.set_defaults(suffixes=suffixes)


def _market(command: ArgumentParser, matching: str = "", required: str = "") -> None:
    """The files and the changes to them. `matching` is the help of --matching, if the command takes it."""
    command.usage = "%(prog)s FILE... [options]"
    reading.add_options(command)
    command.add_argument("--seed", type=_at_least(0), help="of lotteries and of the search (default 0, or the plan's)")
    if required:
        command.usage = f"%(prog)s FILE... {required} FILE [options]"
    if matching:
        text = f"{matching}: a plan from --output, a sheet of two columns, or JSON pairs"
        is_required = required == "--matching"
        command.add_argument("--matching", type=expanduser, metavar="FILE", required=is_required, help=text)
    changes.add_options(command, takes_plan=bool(matching))
