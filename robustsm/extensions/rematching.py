"""After the market itself has changed: the stable matching that disturbs the fewest pairs."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..display import Table, count
from ..errors import InputError
from ..lattice.closure import closest
from ..lattice.poset import Poset, rotation_poset
from ..market.instance import Instance, Pair
from ..market.matching import Matching, Move, as_pairs, moves, stabilised
from ..runtime.jit import Array
from . import weak_stability as weak
from .chains import board

UNPROVEN = "With these ties, it is not proven that no matching keeps more."


class Rematching(Matching):
    """A matching that also tells how many old pairs it `kept` and `lost`, and the `moves` from the old one.

    `optimal` says that no matching keeps more. It can be false only with ties.
    """

    def __init__(self, matching: Matching, old: list[Pair], optimal: bool = True) -> None:
        super().__init__(matching.market, matching.left, matching.right)
        self.kept, self.optimal = len(set(old) & set(self.pairs)), optimal
        self.lost, self.moves = len(old) - self.kept, moves(old, self.pairs)

    def to_frame(self) -> Any:
        return Matching(self.market, self.left, self.right).to_frame()

    def table(self) -> Table:
        line = f"A stable matching of {count(len(self), 'pair')}: {self.kept:,} old ones kept, {self.lost:,} lost."
        return Table(Move._fields, self.moves, [line, *[UNPROVEN] * (not self.optimal), *self.left_over()])


def rematch(changed_market: Instance | Poset, old_matching: Iterable[Pair], ties: bool = True) -> Rematching:
    """The stable matching of the changed market that keeps the most old pairs.

    People may have left or arrived, and lists and capacities may differ. Among equals, the left side's best.
    With ties, any weakly stable matching is taken that keeps more than the draw can, unless `ties` is false.

    >>> market = Instance({"a": ["x"], "b": ["x"]}, {"x": ["a", "b"]})
    >>> rematch(market.without(left=["a"]), [("a", "x")]).moves
    [Move(who='a', leaves=['x'], joins=[]), Move(who='b', leaves=[], joins=['x'])]
    """
    poset = rotation_poset(changed_market)
    left, right = poset.market.left, poset.market.right
    old: dict[Pair, None] = {}
    present = []
    for a, b in as_pairs(old_matching):
        i, j = left.get(a), right.get(b)
        pair = (a if i is None else left.names[i], b if j is None else right.names[j])
        if pair in old:
            raise InputError(f"the pair {pair} stands twice in the old matching")
        old[pair] = None
        if i is not None and j is not None:
            present.append((i, j))
    wanted = np.array(present, np.int64).reshape(-1, 2).T
    new = closest(poset, *wanted)
    new, optimal = _using_ties(new, *wanted) if ties and poset.market.tied else (new, True)
    return Rematching(new, list(old), optimal)


def _using_ties(drawn: Matching, left: Array, right: Array) -> tuple[Matching, bool]:
    """The best of the draw, of the draw that favours the old pairs, and of a short search; and if that is proven."""
    market, weight = drawn.market, len(drawn.market.left.choices) + 1
    old = market.left.holds(left, right)

    def kept(matching: Matching) -> int:
        return int(old[matching.entries(market)].sum())

    favoured = closest(rotation_poset(market.favouring(left, right)), left, right)
    best = weak.Best(None, weight * int(old.sum()))
    if max(kept(drawn), kept(favoured)) < old.sum():  # among equals, the search prefers the larger
        best = weak.improve(
            weak.Best(), board(Matching(market, favoured.left, favoured.right)), weight * old + 1, lambda: None, work=2
        )
    new = max(drawn, best.matching(market) or drawn, favoured, key=kept)
    return stabilised(market, new), best.bound < weight * (kept(new) + 1)
