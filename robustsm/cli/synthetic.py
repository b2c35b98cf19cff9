"""The subcommand that makes markets."""

import inspect
from argparse import Namespace
from collections.abc import Callable
from typing import Any

from .. import formats
from .. import generate as families
from ..errors import InputError, TooLargeError
from ..formats.cells.source import MAX_BYTES
from ..formats.documents import native
from ..market.instance import Instance
from .inputs import check_output
from .outcome import Outcome
from .terminal import progress

NAMES = "uniform correlated mallows euclidean irving-leather many noisy cyclic blurred doubled trades hospitals"
FAMILIES: dict[str, Callable[..., Any]] = {name: getattr(families, name.replace("-", "_")) for name in NAMES.split()}


def generate(args: Namespace, outcome: Outcome) -> None:
    check_output(args)
    options = _options(args)
    # Each entry takes its digits, a comma and a space, on each side.
    n = args.n << min(options.get("times", args.family == "doubled"), 64)
    entries = (
        n + options.get("rotations", 10) * options.get("size", 3)
        if args.family == "trades"
        else n * options.get("choices", n)
    )
    size = 2 * entries * (len(str(n)) + 1) + 8 * options.get("hospitals", 0)
    if size > MAX_BYTES:
        raise TooLargeError(f"the file would pass {MAX_BYTES:,} bytes, and could not be read back")
    with progress("Generating"):
        market = Instance(*FAMILIES[args.family](args.n, **options))
        if args.output is None:
            outcome.verbatim = native.as_json(native.document(market))
            return
        formats.write(market, args.output)
    left, right = len(market.left), len(market.right)
    outcome.data = {"family": args.family, "members": {"left": left, "right": right}, "output": args.output}
    outcome.lines.append(f"Wrote a synthetic market of {left:,} by {right:,} ({args.family}) to {args.output}.")


def _options(args: Namespace) -> dict[str, Any]:
    """The family's keyword arguments. One that it would ignore is an error."""
    known = inspect.signature(FAMILIES[args.family]).parameters
    names = {name for family in FAMILIES.values() for name in list(inspect.signature(family).parameters)[1:]}
    options = {name: value for name, value in vars(args).items() if name in names and value is not None}
    for name in options:
        if name not in known:
            raise InputError(f"--{name} does not apply to the family {args.family}")
    if args.family == "hospitals":
        options.setdefault("hospitals", max(args.n // 10, 1))
        options.setdefault("choices", min(options["hospitals"], known["choices"].default))
    return options
