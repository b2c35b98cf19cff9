"""The flags that say how to read a market. A plan supplies those that are not given."""

import os
import shlex
from argparse import ArgumentParser, Namespace
from os.path import expanduser
from typing import Any

from robustsm.errors import InputError, suggestion

from .. import formats
from ..formats.cells.options import WORDS
from ..formats.plans import read_with
from ..formats.plans.read_with import Record
from . import paths

OPTIONS = tuple(formats.read.__kwdefaults__ or ())
MAX_DIGITS = 9  # of a capacity


def add_options(command: ArgumentParser) -> None:
    """The market's files, and a flag for each option of `read`. None has a default, so that a plan can supply it."""
    files = "the market: one file, or one for each side (left first) and perhaps one of capacities"
    command.add_argument("files", nargs="+", type=expanduser, metavar="FILE", help=files)
    about = "A plan records these and --seed. A flag overrules it; --priority= cancels one."
    add = command.add_argument_group("reading the market", about).add_argument
    layouts = f"detected if not given: {', '.join(formats.FORMATS)}; pairs:ranks and the like; A,B for each side"
    add("--format", metavar="NAME", help=layouts)
    for side in "left", "right":
        add(f"--{side}-capacity", type=_seats, metavar="FILE", help="names and capacities, or one number for all")
        add(f"--{side}-choices", metavar="A,B", help="the titles of the columns of choices, best first")
    orders = "lottery, order (of the other side's rows), or one of its columns, as in score:high"
    add("--priority", metavar="ORDER", help=f"for a side without preferences: {orders}")
    add("--dates", metavar=_one_of("dates"), help="how to read 3/4/26 in the column of --priority")
    add("--repeated", metavar=_one_of("repeated"), help="which row counts when somebody answered more than once")
    unranked = "whoever is not on a list is unacceptable (default) or last; A,B for each side"
    add("--unranked", metavar="WORD", help=unranked)
    add("--zero", metavar="WORD", help="a value of 0 is acceptable or unacceptable; A,B for each side")
    add(
        "--rows",
        metavar=_one_of("rows"),
        help="who is in a matrix's rows; own: the side that gives the values; other: the side that gets them",
    )
    add("--sheets", metavar="A,B", help="the sheets of a workbook to read, in order")
    add("--name-column", metavar="TITLE", help="the column of names; A+B joins two columns; A,B for each side")
    add("--capacity-column", metavar="TITLE", help="the column of capacities, or none")
    add("--side-column", metavar="TITLE", help="in a sheet with both sides, the column that tells them apart")
    add("--header-row", metavar="N", help="the row of titles, 0 for none; A,B for each side")
    add("--footer-rows", metavar="N", help="how many rows at the end are not people; A,B for each side")
    add("--hidden", metavar=_one_of("hidden"), help="a workbook's hidden rows (default: read, with a notice)")
    add("--decimal", metavar=_one_of("decimal"), help="the decimal mark, which tells what 1,500 is")
    add("--delimiter", metavar="MARK", help="between cells: a character, tab or space")
    add("--encoding", metavar="NAME", help="of text files (default UTF-8, or else Windows-1252)")


def _seats(text: str) -> int | str:
    """One capacity for everybody, or the path of a file of them."""
    is_number = text.isdecimal() and len(text) <= MAX_DIGITS and not os.path.exists(text)
    return int(text) if is_number else expanduser(text)


def _one_of(name: str) -> str:
    """The words of an option, for the help. The reader checks them, since argparse would refuse an empty value."""
    return "{" + ",".join(WORDS[name]) + "}"


def inherited(args: Namespace, record: Record) -> dict[str, Any]:
    """The options that the plan of --matching records, and that no flag gives."""
    for name in record:
        if name not in OPTIONS:
            raise InputError(f"{args.matching}: it records the unknown option {name!r:.60}{suggestion(name, OPTIONS)}")
    options = {name: value for name, value in record.items() if getattr(args, name) is None}
    return read_with.located(options, paths.expanded(args.files))


def keywords(args: Namespace, from_plan: Record) -> dict[str, Any]:
    """The keywords of `read`. A flag with an empty value gives none, and so cancels what a plan records."""
    flags = {name: None if getattr(args, name) == "" else getattr(args, name) for name in OPTIONS}
    options = flags | dict(from_plan)
    if options["seed"] is None:
        options["seed"] = 0
    return options


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def as_flags(options: Record) -> str:
    """Options as they would be typed.

    >>> as_flags({"capacity_column": "How many?", "unranked": ["last", ""], "left_capacity": {"Ann": 2}})
    "--capacity-column 'How many?' --unranked last, --left-capacity (one for each name)"
    """

    def typed(value: Any) -> str:
        return "(one for each name)" if isinstance(value, dict) else shlex.quote(read_with.as_text(value))

    return " ".join(f"{flag(name)} {typed(value)}" for name, value in options.items())


def taken_over(path: str, from_plan: Record) -> list[str]:
    """A notice of the options that come from the plan, unless they are the defaults."""
    shown = {name: from_plan[name] for name in read_with.differences(from_plan, {})}
    return [f"As {path} records, the market is read with {as_flags(shown)}."] if shown else []


def overruled(path: str, record: Record, now: Record) -> list[str]:
    """A notice for each option in which this command differs from the plan."""

    def how(name: str, options: Record) -> str:
        return f"with {as_flags({name: options[name]})}" if name in options else f"without {flag(name)}"

    return [
        f"{path} was made {how(name, record)}, but your flag wins: the market is read {how(name, now)}."
        for name in (read_with.differences(record, now) if record else [])
    ]
