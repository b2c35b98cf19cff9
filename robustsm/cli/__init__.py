"""The `robustsm` command: run one subcommand, and turn whatever goes wrong into a line and an exit code."""

import gc
import json
import sys
import warnings
from argparse import Namespace
from collections.abc import Sequence
from importlib import import_module

from ..errors import InfeasibleError, InputError, Notice, TooLargeError, UnstableError
from ..runtime import jit
from . import terminal
from .arguments import parser
from .codes import Exit
from .outcome import Outcome

_EXITS = {
    UnstableError: Exit.UNSTABLE,
    InfeasibleError: Exit.INFEASIBLE,
    TooLargeError: Exit.TOO_LARGE,
    InputError: Exit.BAD_INPUT,
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line `argv`, or that of the process, and return the exit code."""
    terminal.escape_unencodable()
    try:
        try:
            args = parser().parse_args(argv)
        except SystemExit as ending:  # after --help, --version or a usage error
            return terminal.show("") or int(ending.code or 0)
        if argv is None:
            _start_quickly()
        return _finish(_run(args), args.json)
    except KeyboardInterrupt:
        return Exit.INTERRUPTED
    finally:
        if argv is None:
            gc.freeze()  # or Python, as it exits, would search all of Numba for cycles


def _start_quickly() -> None:
    """Speed up a short run, in ways that suit only a process of our own."""
    gc.freeze()
    gc.set_threshold(100_000)
    jit.interpret_tiny(seconds=2)
    if "scipy.linalg" not in sys.modules:
        # If SciPy is installed, Numba imports its BLAS here, which no kernel uses.
        sys.modules["scipy.linalg"] = None  # type: ignore[assignment]
        try:
            import_module("numba.np.arraymath")
        except ImportError:
            pass  # Numba has been rearranged, and will load what it needs by itself
        finally:
            del sys.modules["scipy.linalg"]


def _run(args: Namespace) -> Outcome:
    """A command fills the outcome as it goes, so that an answer outlives a failure to write it."""
    outcome = Outcome()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Notice)  # `Outcome.notify` prints them
            warnings.showwarning = lambda message, *_: outcome.warnings.append(str(message))
            args.run(args, outcome)
    except KeyboardInterrupt:
        outcome.fail(Exit.INTERRUPTED, f"interrupted: {args.output} was not written" if args.output else "interrupted")
    except MemoryError:
        outcome.fail(Exit.TOO_LARGE, "out of memory")
    except InputError as error:
        outcome.fail(next(code for kind, code in _EXITS.items() if isinstance(error, kind)), str(error))
    except Exception as error:
        if sys.flags.dev_mode:
            raise
        hint = "set PYTHONDEVMODE=1 for a traceback"
        outcome.fail(Exit.FAILED, f"unexpected {type(error).__name__}: {error} ({hint})")
    return outcome


def _finish(outcome: Outcome, as_json: bool) -> int:
    outcome.notify(outcome.warnings)
    text = outcome.text()
    if as_json and not outcome.verbatim:
        text = json.dumps(outcome.document(), allow_nan=False) + "\n"
    trouble = terminal.show(text)
    if outcome.error:
        terminal.tell(f"error: {outcome.error}")
    return int(outcome.code or trouble)
