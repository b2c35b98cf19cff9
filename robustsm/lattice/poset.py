"""The rotation poset, whose closed subsets are the stable matchings (Section 2)."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..display import Shown, Table, count
from ..errors import InputError, UnstableError, whole
from ..market.instance import Instance, Pair
from ..market.matching import Matching, as_matching, blocking_pairs, named, stabilised
from ..runtime.jit import Array
from .order import Order, covers
from .rotations import NONE, find_rotations

if TYPE_CHECKING:
    import networkx as nx

Subset = frozenset[int]


class Poset(Shown):
    """Rotations 0, 1, ... in topological order, and every stable pair with its producer and eliminator.

    Stable pair k joins `left[k]` and `right[k]`, who rank each other `left_rank[k]` and `right_rank[k]`
    (from 0). Rotation `p[k]` produces it and `e[k]` eliminates it; -1 stands for none. A closed subset is
    a frozenset S for readers, and its indicator array x for solvers.
    """

    def __init__(self, market: Instance) -> None:
        self.market = market
        size, self.arcs, pairs = find_rotations(market)
        self.left, self.right, self.left_rank, self.right_rank, self.p, self.e = pairs.T
        self.fixed = (self.p == NONE) & (self.e == NONE)
        self._orient(size, self.arcs)

    def _orient(self, size: int, arcs: Array) -> None:
        self.forward = Order(size, arcs, self.p, self.e)
        self.backward = Order(size, arcs[::-1, ::-1].copy(), self.e, self.p)

    def __len__(self) -> int:
        return self.forward.size

    @cached_property
    def hasse(self) -> Array:
        """The arcs without those that transitivity implies. Once they are known, both orders sweep only these."""
        self._orient(len(self), arcs := covers(len(self), self.arcs))
        return arcs

    def pairs(self, which: Array) -> list[Pair]:
        """Stable pairs by name, from their numbers or a mask."""
        return named(self.market, self.left[which], self.right[which])

    def eliminated(self, rho: int) -> list[Pair]:
        """The rotation as a cycle, from its first man: each man moves to the next pair's woman."""
        new = self.produced(rho)
        return [(m, new[k - 1][1]) for k, (m, _) in enumerate(new)]

    def produced(self, rho: int) -> list[Pair]:
        """The pairs that take the place of `eliminated`, man for man."""
        cycle = np.arange(*self.p.searchsorted(np.array([self._rotation(rho), rho + 1], self.p.dtype)))
        return self.pairs(np.roll(cycle, -self.left[cycle].argmin()))

    def producer(self, pair: Pair) -> int | None:
        """The rotation that produces a stable pair; None for a pair of M0."""
        return optional(self.p[self._number(pair)])

    def eliminator(self, pair: Pair) -> int | None:
        """The rotation that eliminates a stable pair; None for a pair of Mz."""
        return optional(self.e[self._number(pair)])

    def predecessors(self, rho: int) -> Subset:
        """All rotations before rho, transitively."""
        return subset(self.backward.closure([self._rotation(rho)])) - {rho}

    def successors(self, rho: int) -> Subset:
        """All rotations after rho, transitively."""
        return subset(self.forward.closure([self._rotation(rho)])) - {rho}

    def matching(self, S: Iterable[int]) -> Matching:
        """The stable matching of a closed subset."""
        return self.matching_at(self.indicator(S))

    def closed_subset(self, matching: Iterable[Pair]) -> Subset:
        """The closed subset of a stable matching. An unstable one is refused with a blocking pair."""
        return subset(self.locate(matching))

    def closed_subsets(self) -> Iterator[Subset]:
        """All closed subsets, lazily, from the empty one."""
        return map(subset, self.indicators())

    def to_networkx(self) -> "nx.DiGraph":
        """The Hasse diagram. Each node has the pairs that it `eliminates` and `produces`, in cyclic order."""
        import networkx as nx

        graph = nx.DiGraph()
        for rho in range(len(self)):
            graph.add_node(rho, eliminates=self.eliminated(rho), produces=self.produced(rho))
        graph.add_edges_from(self.hasse.tolist())
        return graph

    def indicator(self, S: Iterable[int]) -> Array:
        x = np.zeros(len(self), bool)
        x[[self._rotation(rho) for rho in S]] = True
        for tail, head in self.arcs[x[self.arcs[:, 1]] & ~x[self.arcs[:, 0]]]:
            raise InputError(f"not a closed subset: it has rotation {head} without its predecessor {tail}")
        return x

    def held(self, x: Array) -> Array:
        """Which stable pairs the matching holds: those produced and not yet eliminated."""
        return np.append(x, True).take(self.p) > np.append(x, False).take(self.e)

    def matching_at(self, x: Array) -> Matching:
        held = np.flatnonzero(self.held(x))
        return Matching(self.market, self.left[held], self.right[held])

    def locate(self, pairs: Iterable[Pair]) -> Array:
        """The indicator of `closed_subset`."""
        matching = as_matching(self.market, pairs)
        for a, b in blocking_pairs(self.market, matching, ties=False):
            raise UnstableError(f"the matching is not stable: {(a, b)} is a blocking pair")
        return self.backward.closure(self.p[self.among(matching.left, matching.right)])

    def among(self, left: Array, right: Array) -> Array:
        """Which stable pairs are among these pairs of indices."""
        width = np.int64(len(self.market.right))
        return np.isin(self.left * width + self.right, left * width + right)

    def indicators(self) -> Iterator[Array]:
        """Counts like an odometer: set the last rotation that is exposed, and clear all after it."""
        x, (tails, heads) = np.zeros(len(self), bool), self.hasse.T
        while True:
            yield x.copy()
            exposed = ~x
            exposed[heads[~x[tails]]] = False
            if not exposed.any():
                return
            rho = np.flatnonzero(exposed)[-1]
            x[rho], x[rho + 1 :] = True, False

    def _rotation(self, rho: int) -> int:
        if whole("a rotation", rho) >= len(self):
            raise InputError(f"there is no rotation {rho}: the poset has {count(len(self), 'rotation')}")
        return int(rho)

    def _number(self, pair: Pair) -> int:
        i, j = self.market.left.find(pair[0]), self.market.right.find(pair[1])
        for k in np.flatnonzero((self.left == i) & (self.right == j)):
            return int(k)
        raise InputError(f"{pair} is in no stable matching")

    def table(self) -> Table:
        graph, fixed = self.to_networkx(), self.fixed.sum()
        rows = [(rho, node["eliminates"], sorted(graph.pred[rho])) for rho, node in graph.nodes.items()]
        line = f"{count(len(self), 'rotation')}; {count(len(self.p), 'stable pair')}, {fixed:,} of them fixed."
        return Table(["rotation", "eliminates", "directly after"], rows, [line])


def subset(x: Array) -> Subset:
    return frozenset(np.flatnonzero(x).tolist())


def optional(rho: int) -> int | None:
    return None if rho == NONE else int(rho)


def rotation_poset(market: Instance | Poset) -> Poset:
    """The rotation poset, in time linear in the lists (Gusfield and Irving, 1989, chapter 3).

    Whatever takes a market also takes its poset, which saves building it again.

    >>> len(rotation_poset(Instance([[0, 1], [1, 0]], [[1, 0], [0, 1]])))
    1
    """
    return market if isinstance(market, Poset) else Poset(market_of(market))


def market_of(market: Instance | Poset) -> Instance:
    """The market itself, for work that needs no poset."""
    if not isinstance(market, Instance | Poset):
        raise InputError(f"expected an Instance, not a {type(market).__name__}: use Instance(left, right)")
    return market.market if isinstance(market, Poset) else market


def drawn_for(market: Instance | Poset, matching: Iterable[Pair]) -> tuple[Poset, Matching]:
    """The poset of a draw in which a weakly stable matching is stable, and the matching in that draw."""
    matching = stabilised(given := market_of(market), matching)
    return rotation_poset(market if matching.market is given else matching.market), matching


def stable_matchings(market: Instance | Poset) -> Iterator[Matching]:
    """Every stable matching once, lazily, from M0 to Mz. There can be exponentially many."""
    poset = rotation_poset(market)
    return map(poset.matching_at, poset.indicators())
