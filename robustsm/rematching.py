"""After the market itself has changed: the stable matching that disturbs the fewest pairs."""

from collections.abc import Iterable

import numpy as np

from .closure import heaviest
from .display import Table, count
from .errors import InputError
from .instance import Instance, Pair
from .matching import Matching, Move, as_pairs, moves
from .poset import Poset, rotation_poset


class Rematching(Matching):
    """A matching that also tells how many old pairs it `kept` and `lost`, and the `moves` from the old one."""

    def __init__(self, matching: Matching, old: list[Pair]) -> None:
        super().__init__(matching.market, matching.left, matching.right)
        self.kept = len(set(old) & set(self.pairs))
        self.lost, self.moves = len(old) - self.kept, moves(old, self.pairs)

    def table(self) -> Table:
        line = f"A stable matching of {count(len(self), 'pair')}: {self.kept:,} old ones kept, {self.lost:,} lost."
        return Table(Move._fields, self.moves, [line, *self.left_over()])


def rematch(changed_market: Instance | Poset, old_matching: Iterable[Pair]) -> Rematching:
    """The stable matching of the changed market that keeps the most old pairs.

    People may have left or arrived, and lists and capacities may differ. Among equals, the left side's best.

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
    wanted = poset.among(*np.array(present, np.int64).reshape(-1, 2).T)
    return Rematching(poset.matching_at(heaviest(poset, wanted)), list(old))
