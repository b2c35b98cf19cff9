"""The layouts of a table, and the choice among them. A new layout is a new file, named in `LAYOUTS`."""

from itertools import product
from operator import eq

from ....errors import InputError
from ...cells.grid import Grid
from ...cells.options import Options
from ...cells.source import option
from ...raw_side import RawSide
from ..header import Seen
from ..table import Table
from .base import Given, Layout
from .choices import Choices
from .columns import Columns
from .matrix import Matrix
from .pairs import Pairs
from .spaced import Spaced

LAYOUTS = (Choices, Matrix, Pairs, Columns, Spaced)
FORMATS = {format for layout in LAYOUTS for format in layout.formats}
Part = Grid | RawSide


def read(parts: list[Part], options: Options) -> list[RawSide]:
    """One or two sides. Every way to read one is tried with every way to read the other, and the best pair is read."""
    if not any(isinstance(part, Grid) for part in parts):
        return [part for part in parts if isinstance(part, RawSide)]
    offers = [_offers(part, Seen(parts[1 - k] if parts[1:] else None), options, k) for k, part in enumerate(parts)]
    scored = [(_score(pair), pair) for pair in product(*offers)]
    (score, best), *rivals = sorted(scored, key=lambda item: item[0], reverse=True)
    for (fit, prior), rival in rivals:
        changed = [(a, b) for a, b in zip(best, rival) if a is not b]
        # Two tables that may both be turned round are read in the order of the files.
        unlike = [(a, b) for a, b in changed if type(a) is not type(b) or (prior == score[1] and len(changed) == 1)]
        if fit == score[0] and unlike:
            a, b = unlike[0]
            raise InputError(f"{a.table.label}: the cells can be read in two ways. {a.settle(b)}. {b.settle(a)}")
    asked = [format for format in options.items("format") if format in FORMATS]
    for format in (format for format in asked if not any(format in reading.formats for reading in best)):
        raise InputError(f"{parts[0].label}: no table fits {option('format', format)}: are the names as on the lists?")
    drafts = [reading.read(other.names if other else None) for reading, other in _partners(best)]
    for (reading, other), draft, opposite in zip(_partners(best), drafts, drafts[::-1]):
        if other:
            reading.confirm(other, draft, opposite)
    return drafts


def _offers(part: Part, seen: Seen, options: Options, side: int) -> list[Layout]:
    if isinstance(part, RawSide):
        return [Given(part)]
    table = Table(part, seen, options, side)
    return [reading for layout in LAYOUTS for reading in layout.offers(table)]


def _partners(pair: tuple[Layout, ...]) -> list[tuple[Layout, Layout | None]]:
    return list(zip(pair, pair[::-1] if len(pair) == 2 else [None]))


def _score(pair: tuple[Layout, ...]) -> tuple[float, float]:
    """How well the cells fit; then, to break a tie, how well the titles do."""
    fit = prior = 0.0
    for reading, other in _partners(pair):
        own = reading.fit(other.names if other else None)
        fit += own + reading.asked if own else -10
        if other and type(reading) is not type(other) and set(map(eq, reading.header, other.header)) == {True}:
            fit -= 0.01  # the same titles, as far as both go, suggest the same layout
        clash = other and other.role and (reading.role == other.role or reading.chooses not in ("", other.role))
        prior += reading.prior - 10 * bool(clash)
    return round(fit, 6), round(prior, 6)
