"""The layouts of a table, and the choice among them. A new one is named in `LAYOUTS` and in `options.TABLE_FORMATS`.

Each layout offers the ways in which a table might be read. Every offer for one table is paired with every offer for
the other, and the pair whose lists best name each other's people is read. A lone table has no such check, so where
its cells do not make the layout evident, the rival layouts are handed on for `advice` to try. The same is done for two
tables that look alike and would be read differently.
"""

from itertools import product
from typing import NamedTuple

from robustsm.market.side import LEFT, RIGHT

from ...cells.grid import Grid
from ...cells.options import TABLE_FORMATS, Answer, Options, Question, per_side
from ...cells.source import option
from ...raw_side import RawSide
from .. import from_r
from ..header import OtherFile
from ..table import Table
from .base import Given, Layout
from .choices import Choices, Spaced
from .columns import Columns
from .matrix import Matrix
from .pairs import Pairs

__all__ = ["LAYOUTS", "Part", "both", "read"]

LAYOUTS = (Choices, Matrix, Pairs, Columns, Spaced)
Part = Grid | RawSide
Pairing = tuple[Layout, ...]  # a reading of each table: two, or one for a lone table

_RULED_OUT = 10  # more than any fit, and than any prior but that of ranks which restart
_ASKED = 1  # more than any two fits differ by
_TIE_BREAK = 0.01  # small enough to matter only between fits that are nearly equal


class Score(NamedTuple):
    fit: float  # how well the cells bear a pairing out
    prior: float  # how well the titles do, to break a tie


def read(parts: list[Part], options: Options) -> list[RawSide]:
    """A side for each of one or two parts."""
    if not any(isinstance(part, Grid) for part in parts):
        return [part for part in parts if isinstance(part, RawSide)]
    grids = [part for part in parts if isinstance(part, Grid)]
    matrices = from_r.matrices(grids[0], grids[1], options) if len(grids) == 2 else []
    parts = [*matrices] or parts
    others: list[Part | None] = [*reversed(parts)] if len(parts) == 2 else [None]
    offers = [_offers(part, OtherFile(other), options, side) for side, (part, other) in enumerate(zip(parts, others))]
    if matrices:
        offers = [[reading for reading in readings if isinstance(reading, Matrix)] or readings for readings in offers]
    best = _best(list(product(*offers)))
    _check_format(best, parts[0].label, options)
    rivals = _rivals(best[0], offers[0]) if len(parts) == 1 else []
    sides = [reading.read(other.names if other else None) for reading, other in _partners(best)]
    if options["priority"] is not None:  # else the table has both sides' values, as no rival layout can
        sides[0].rivals = rivals
    if len(parts) == 2:
        sides[0].rivals = _alike(best, options)
    for (reading, other), side, opposite in zip(_partners(best), sides, reversed(sides)):
        if other:
            reading.confirm(other, side, opposite)
    return sides


def _offers(part: Part, seen: OtherFile, options: Options, side: int) -> list[Layout]:
    if isinstance(part, RawSide):
        return [Given(part)]
    table = Table(part, seen, options, side)
    offers = [reading for layout in LAYOUTS for reading in layout.offers(table)]
    if not table.lone:
        return offers
    asked = [reading for reading in offers if reading.asked and reading.fit(None)]
    if len({reading.name for reading in asked}) > 1:  # "ranks" may be in a matrix or in pairs
        asked = [reading for reading in asked if reading.evident] or asked
    return asked or offers


def _partners(pairing: Pairing) -> list[tuple[Layout, Layout | None]]:
    """Each reading with that of the other table, if there is one."""
    return list(zip(pairing, reversed(pairing) if len(pairing) == 2 else [None]))


def _score(pairing: Pairing) -> Score:
    fit = prior = 0.0
    for reading, other in _partners(pairing):
        own = reading.fit(other.names if other else None)
        fit += own or -_RULED_OUT
        if own and reading.asked:
            fit += _ASKED
        prior += reading.prior
        if other and type(reading) is not type(other) and _same_titles(reading, other):
            fit -= _TIE_BREAK
        if other and other.role and (reading.role == other.role or reading.chooses not in ("", other.role)):
            prior -= _RULED_OUT  # the titles say that it does not choose the other side
    return Score(round(fit, 6), round(prior, 6))


def _same_titles(first: Layout, second: Layout) -> bool:
    """The same titles, as far as both go, suggest the same layout."""
    return bool(first.header and second.header) and all(x == y for x, y in zip(first.header, second.header))


def _best(pairings: list[Pairing]) -> Pairing:
    """The pairing with the best score. If another fits as well, and the titles cannot decide, that is a question."""
    scores = {pairing: _score(pairing) for pairing in pairings}
    best, *rest = sorted(pairings, key=scores.__getitem__, reverse=True)
    drawn = [pairing for pairing in rest if scores[pairing].fit == scores[best].fit]
    for rival in drawn:
        changed = [(ours, theirs) for ours, theirs in zip(best, rival) if ours is not theirs]
        for ours, theirs in changed:
            problem = f"{ours.table.label}: the cells can be read in two ways"
            if type(ours) is not type(theirs):
                raise Question(problem, dict.fromkeys(map(_request, [best, *drawn])))
            # Two tables that may both be turned round are read in the order of the files.
            if len(changed) == 1 and scores[rival].prior == scores[best].prior:
                raise Question(problem, dict.fromkeys([*ours.requests(theirs), *theirs.requests(ours)]))
    return best


def _request(pairing: Pairing) -> Answer:
    """The answer that asks for these layouts."""
    tables = [reading for reading in pairing if reading.name]
    if len({reading.name for reading in tables}) == 1:
        condition = f"{'both have' if len(tables) == 2 else 'it has'} {tables[0].description}"
    else:
        condition = " and ".join(f"{reading.table.grid.name} has {reading.description}" for reading in tables)
    return Answer(condition, "format", per_side([reading.name for reading in pairing]))


def _check_format(best: Pairing, label: str, options: Options) -> None:
    """A layout that is asked for is binding. One word for two tables must hold for at least one of them."""
    words = [options.format(side) for side in range(len(best))]
    for word, reading in zip(words, best):
        bound = best if len(set(words)) == 1 or isinstance(reading, Given) else [reading]
        if word in TABLE_FORMATS and not any(word in other.formats for other in bound):
            hint = ": are the names as on the lists?" if len(best) == 2 else ""
            raise Question(
                f"{label}: no table fits {option('format', word)}{hint}",
                [] if options["delimiter"] else [Answer("spaces part the cells", "delimiter", "space")],
            )


def _rivals(best: Layout, offers: list[Layout]) -> list[Answer]:
    """If a lone table's layout is not evident and others are: how to ask for each, its own first."""
    if best.evident or best.table.format == best.name:
        return []
    others = [reading for reading in offers if reading.name != best.name and reading.fit(None)]
    others = others if best.shaky else [reading for reading in others if reading.evident]
    return list(dict.fromkeys(_request((reading,)) for reading in [best, *others])) if others else []


def _alike(best: Pairing, options: Options) -> list[Answer]:
    """If two tables look alike and would be read differently: how to ask for that, and for each layout in both."""
    left, right = best
    if type(left) is type(right) or not _same_titles(left, right):
        return []
    if options.layout_on_trial and options.format(LEFT) == options.format(RIGHT):
        raise Question(f"{left.table.label} and {right.table.label} do not both fit {options['format']!r}")
    if options["format"]:
        return []
    for_both = [Answer(f"both have {reading.description}", "format", reading.name) for reading in best]
    return [_request(best), *for_both]
