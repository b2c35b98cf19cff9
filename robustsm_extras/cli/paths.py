"""The paths on a command line: patterns are expanded, and outputs are checked before any long work."""

import glob
import os
from argparse import Namespace
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from robustsm.errors import InputError
from robustsm.runtime.files import atomic

from ..formats.plans import allocation

EXCEL_OWNER_FILE = "~$"  # starts the name of the hidden file that Excel keeps beside an open workbook


def expanded(paths: Iterable[str]) -> list[str]:
    """The paths with `*` and `?` expanded in alphabetical order, which the shells of Windows leave to the program.

    A pattern that matches nothing stays as it is, for the reader to refuse.

    Examples
    --------
    >>> expanded(["nothing-like-*.csv"])
    ['nothing-like-*.csv']
    """
    result = []
    for path in paths:
        matches = []
        if ("*" in path or "?" in path) and not os.path.exists(path):
            pattern = path.replace("[", "[[]")  # on Windows a bracket is only a bracket
            matches = [match for match in glob.glob(pattern) if not Path(match).name.startswith(EXCEL_OWNER_FILE)]
        result += sorted(matches, key=str.casefold) or [path]
    return result


def check_outputs(args: Namespace, further_inputs: Sequence[object] = ()) -> None:
    """Refuse an --output or --allocation of the wrong kind, that is also an input, or that cannot be written."""
    given = [*expanded(args.files), args.matching, args.left_capacity, args.right_capacity, *further_inputs]
    inputs = [path for path in given if isinstance(path, str)]
    if args.output is not None:
        _check_output("--output", args.output, args.suffixes, inputs)
    if args.allocation is not None:
        _check_output("--allocation", args.allocation, allocation.SUFFIXES, inputs)
        if args.output is not None and _same_file(args.output, args.allocation):
            raise InputError(f"--output and --allocation are both {args.allocation}: give each a name of its own")


def _check_output(flag: str, path: str, suffixes: Sequence[str], inputs: list[str]) -> None:
    if Path(path).suffix.lower() not in suffixes:
        raise InputError(f"{flag} {path}: the name must end in one of {', '.join(suffixes)}")
    if os.path.isfile(path):
        for source in inputs:
            if _same_file(source, path):
                raise InputError(f"{flag} {path} would overwrite the input {source}: choose another name")
        _check_replaceable(path)
    with suppress(_Writable), atomic(path) as draft:
        draft.touch()
        raise _Writable


class _Writable(Exception):
    """Leaves `atomic` without replacing anything."""


def _same_file(one: str, other: str) -> bool:
    if os.path.exists(one) and os.path.exists(other):
        return os.path.samefile(one, other)
    return os.path.normcase(os.path.realpath(one)) == os.path.normcase(os.path.realpath(other))


def _check_replaceable(path: str) -> None:
    """Windows lets nobody write or rename a file that Excel has open. Both trials leave the file as it is."""
    if not os.access(path, os.W_OK):
        raise InputError(f"{path}: cannot write: the file is read-only")
    try:
        os.close(os.open(path, os.O_WRONLY))
        os.rename(path, path)
    except PermissionError:
        advice = "if it is open in Excel or another program, close it or choose another name"
        raise InputError(f"{path}: cannot write: the file is locked: {advice}") from None
    except OSError as error:
        raise InputError(f"{path}: cannot write: {error.strerror}") from None
