"""From the options to a market and a matching, with the output path checked before any long work."""

import os
from argparse import ArgumentParser, Namespace
from contextlib import suppress
from os.path import expanduser
from pathlib import Path
from typing import Any

from .. import formats
from ..errors import InputError
from ..formats.cells.options import WORDS
from ..formats.plans import plan
from ..market.instance import Instance, Pair
from ..runtime.files import atomic
from .outcome import Outcome
from .terminal import progress

READ_OPTIONS = tuple(formats.read.__kwdefaults__ or ())


def add_options(command: ArgumentParser) -> None:
    """The market's files, and the options for reading them. `--seed` is left to the command."""
    files = "the market: one file, or one for each side (left first) and perhaps one of capacities"
    command.add_argument("files", nargs="+", type=expanduser, metavar="FILE", help=files)
    add = command.add_argument_group("reading the market").add_argument
    add("--format", metavar="NAME", help=f"detected if not given: {', '.join(formats.FORMATS)}; A,B for each side")
    for side in "left", "right":
        add(f"--{side}-capacity", type=_seats, metavar="FILE", help="names and capacities, or one number for all")
        add(f"--{side}-choices", metavar="A,B", help="the titles of the columns of choices, best first")
    orders = "lottery, order (of the other side's rows), or one of its columns, as in score:high"
    add("--priority", metavar="ORDER", help=f"for a side without preferences: {orders}")
    add("--zero", metavar="WORD", help="a value of 0 is acceptable or unacceptable; A,B for each side")
    add("--rows", choices=formats.ROWS, help="who is in a matrix's rows; own: the side that gives the values")
    add("--sheets", metavar="A,B", help="the sheets of a workbook to read, in order")
    add("--name-column", metavar="TITLE", help="the column of names; A,B if the sides differ")
    add("--capacity-column", metavar="TITLE", help="the column of capacities, or none")
    add("--side-column", metavar="TITLE", help="in a sheet with both sides, the column that tells them apart")
    add("--header-row", metavar="N", help="the row of titles, 0 for none; A,B for each side")
    add("--footer-rows", metavar="N", help="how many rows at the end are not people; A,B for each side")
    add("--hidden", choices=WORDS["hidden"], help="a workbook's hidden rows (default: read, with a notice)")
    add("--decimal", choices=WORDS["decimal"], help="the decimal mark, which tells what 1,500 is")
    add("--delimiter", metavar="MARK", help="between cells: a character, tab or space")
    add("--encoding", metavar="NAME", help="of text files (default UTF-8, or else Windows-1252)")


def read_options(args: Namespace) -> dict[str, Any]:
    return {name: getattr(args, name) for name in READ_OPTIONS}


def _seats(text: str) -> int | str:
    return int(text) if text.isdecimal() and len(text) < 10 and not os.path.exists(text) else expanduser(text)


class _Writable(Exception):
    """Leaves `atomic` without replacing anything."""


def check_output(args: Namespace) -> None:
    """Refuse an output path of the wrong kind, that is also an input, or that cannot be written."""
    if (path := args.output) is None:
        return
    if Path(path).suffix.lower() not in args.suffixes:
        raise InputError(f"--output {path}: the name must end in one of {', '.join(args.suffixes)}")
    others = (vars(args).get(name) for name in ("matching", "left_capacity", "right_capacity"))
    if os.path.exists(path):
        for source in [*vars(args).get("files", []), *others]:
            if isinstance(source, str) and os.path.exists(source) and os.path.samefile(source, path):
                raise InputError(f"--output {path} would overwrite the input {source}: choose another name")
        if not os.access(path, os.W_OK):
            raise InputError(f"{path}: cannot write: the file is read-only")
    with suppress(_Writable), atomic(path) as draft:
        draft.touch()
        raise _Writable


def load_market(args: Namespace, outcome: Outcome, departed: bool = False) -> tuple[Instance, list[Pair] | None]:
    """The market without those who are dropped, and the matching if one is named."""
    check_output(args)
    with progress("Reading"):
        market = formats.read(*args.files, **read_options(args))
    outcome.notify(market.notices)
    pairs, notices = None, list[str]()
    if (path := vars(args).get("matching")) is not None:
        with progress("Reading the matching"):
            pairs = _matching(path, market, departed, args.encoding, notices)
    outcome.notify(notices)
    market = _without(market, args)
    if args.output and args.suffixes == plan.SUFFIXES:
        plan.check_plan(market, args.output)
    return market, pairs


def _matching(path: str, market: Instance, departed: bool, encoding: str | None, notices: list[str]) -> list[Pair]:
    # A JSON plan is UTF-8 whatever the market's files are; a CSV plan says so itself, by its mark.
    encoding = None if path.lower().endswith(".json") else encoding
    return plan.read_matching(path, market, departed=departed, encoding=encoding, notices=notices)


def _without(market: Instance, args: Namespace) -> Instance:
    if not (args.drop_left or args.drop_right or args.drop_pair):
        return market
    left, right = plan.Members(market.left), plan.Members(market.right)
    return market.without(
        [left.find(name, "--drop-left") for name in args.drop_left],
        [right.find(name, "--drop-right") for name in args.drop_right],
        [(left.find(a, "--drop-pair"), right.find(b, "--drop-pair")) for a, b in args.drop_pair],
    )
