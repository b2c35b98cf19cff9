"""The rotation poset, whose closed subsets are the stable matchings (Section 2)."""

import json
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Indices, Mask
from ..display import Shown, Table, count
from ..errors import InputError, TooLargeError, whole
from ..market.instance import Instance, Pair
from ..market.matching import Matching, as_matching, check_market, check_stable, named, stabilised
from ..market.side import pair_keys
from .order import HEAD, TAIL, Order, transitive_reduction
from .rotations import NONE, find_rotations

if TYPE_CHECKING:
    import networkx as nx

Subset = frozenset[int]


class Poset(Shown):
    """A market's rotations, which of them must come before which, and every stable pair.

    A rotation is a cycle of pairs in which each left member moves on to the next pair's right member, which turns one
    stable matching into another. Rotations are numbered from 0, in topological order. A subset of them is closed if it
    holds its members' predecessors, and each closed subset gives one stable matching. A closed subset has two forms:
    a frozenset S of rotations, and the Boolean array x that the solvers use, which is called its indicator.

    Parameters
    ----------
    market : Instance

    Attributes
    ----------
    left, right, left_rank, right_rank : array
        Stable pair k joins `left[k]` and `right[k]`, who rank each other `left_rank[k]` and `right_rank[k]`, from 0.
    p, e : array
        Rotation `p[k]` produces the pair and `e[k]` eliminates it; -1 stands for none.
    fixed : array
        Which pairs are in every stable matching.
    arcs, hasse : array
        Rows (tail, head) in which the tail precedes the head; `hasse` has only those that no others imply.
    forward, backward : Order
        For finding what comes after some rotations, and what comes before.

    Examples
    --------
    >>> poset = Poset(Instance([[0, 1], [1, 0]], [[1, 0], [0, 1]]))
    >>> poset.eliminated(0), poset.matching({0}).pairs
    ([(0, 0), (1, 1)], [(0, 1), (1, 0)])
    """

    def __init__(self, market: Instance) -> None:
        self.market = market
        size, self.arcs, pairs = find_rotations(market)
        self.left, self.right, self.left_rank, self.right_rank, self.p, self.e = pairs.T
        self.fixed = (self.p == NONE) & (self.e == NONE)
        self._orient(size, self.arcs)

    def _orient(self, size: int, arcs: Indices) -> None:
        self.forward = Order(size, arcs, self.p, self.e)
        self.backward = Order(size, arcs[::-1, ::-1].copy(), self.e, self.p)

    def __len__(self) -> int:
        return self.forward.size

    @cached_property
    def hasse(self) -> Indices:
        """The arcs without those that transitivity implies. From then on, `forward` and `backward` use only these."""
        arcs = transitive_reduction(len(self), self.arcs)
        self._orient(len(self), arcs)
        return arcs

    @cached_property
    def movable(self) -> int:
        """The number of non-fixed pairs, which is the same in every stable matching."""
        return int(np.count_nonzero(self.p == NONE) - np.count_nonzero(self.fixed))

    def pairs(self, which: Indices | Mask) -> list[Pair]:
        """Stable pairs by name, from their numbers or a mask."""
        return named(self.market, self.left[which], self.right[which])

    def eliminated(self, rho: int) -> list[Pair]:
        """The rotation as a cycle, from its first man: each man moves to the next pair's woman."""
        new = self.produced(rho)
        return [(m, new[k - 1][1]) for k, (m, _) in enumerate(new)]

    def produced(self, rho: int) -> list[Pair]:
        """The pairs that take the place of `eliminated`, man for man."""
        rho = self._rotation(rho)
        first, end = self.p.searchsorted(np.array([rho, rho + 1], self.p.dtype))  # another type would copy all of p
        first_man = self.left[first:end].argmin()
        return self.pairs(np.roll(np.arange(first, end), -first_man))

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

    def to_networkx(self, text: bool = False) -> "nx.DiGraph":
        """The Hasse diagram. Each node has the pairs that it `eliminates` and `produces`, in cyclic order.

        With `text`, those lists are JSON text, so that networkx can save the graph in formats such as GraphML.
        """
        import networkx as nx

        graph = nx.DiGraph()
        for rho in range(len(self)):
            pairs = {"eliminates": self.eliminated(rho), "produces": self.produced(rho)}
            graph.add_node(rho, **(_as_json(pairs) if text else pairs))
        graph.add_edges_from(self.hasse.tolist())
        return graph

    def indicator(self, S: Iterable[int]) -> Mask:
        """The array x of a closed subset, in which `x[rho]` says whether it holds rho."""
        x = np.zeros(len(self), bool)
        x[[self._rotation(rho) for rho in S]] = True
        self.check_closed(x)
        return x

    def check_closed(self, x: Mask) -> None:
        """Refuse a subset that is not closed."""
        violated = self.violated(x)
        if len(violated):
            tail, head = violated[0]
            raise InputError(f"not a closed subset: it has rotation {head} without its predecessor {tail}")

    def violated(self, x: Mask) -> Indices:
        """The arcs whose head is in the subset while their tail is not. It is closed if there is none."""
        return self.arcs[np.flatnonzero(x.take(self.arcs[:, HEAD]) > x.take(self.arcs[:, TAIL]))]

    def held(self, x: Mask) -> Mask:
        """Which stable pairs the matching holds: those produced and not yet eliminated."""
        produced = np.append(x, True).take(self.p)  # a pair without a producer finds the last entry
        eliminated = np.append(x, False).take(self.e)
        return produced & ~eliminated

    def matching_at(self, x: Mask) -> Matching:
        """The stable matching of a closed subset's indicator."""
        held = np.flatnonzero(self.held(x))
        return Matching(self.market, self.left[held], self.right[held])

    def locate(self, pairs: Iterable[Pair]) -> Mask:
        """As `closed_subset`, but the result is an indicator."""
        matching = as_matching(self.market, pairs)
        check_stable(self.market, matching, ties=False)
        return self.backward.closure(self.p[self.among(matching.left, matching.right)])

    def among(self, left: Indices, right: Indices) -> Mask:
        """Which stable pairs are among these pairs of indices."""
        wanted = np.append(np.sort(pair_keys(left, right)), -1)  # the last entry is found by keys beyond them all
        keys = pair_keys(self.left, self.right)
        return wanted[np.searchsorted(wanted[:-1], keys)] == keys

    def indicators(self) -> Iterator[Mask]:
        """Every closed subset's indicator, in lexicographic order.

        Each step adds the exposed rotation with the highest number, and removes all those with higher numbers.
        """
        x = np.zeros(len(self), bool)
        tails, heads = self.hasse.T
        while True:
            yield x.copy()
            exposed = ~x
            exposed[heads[~x[tails]]] = False
            if not exposed.any():
                return
            rho = np.flatnonzero(exposed)[-1]
            x[rho] = True
            x[rho + 1 :] = False

    def _rotation(self, rho: int) -> int:
        if whole("a rotation", rho) >= len(self):
            raise InputError(f"there is no rotation {rho}: the poset has {count(len(self), 'rotation')}")
        return int(rho)

    def _number(self, pair: Pair) -> int:
        m = self.market.left.find(pair[0])
        w = self.market.right.find(pair[1])
        numbers = np.flatnonzero((self.left == m) & (self.right == w))
        if not len(numbers):
            raise InputError(f"{pair} is in no stable matching")
        return int(numbers[0])

    def table(self) -> Table:
        graph = self.to_networkx()
        fixed = self.fixed.sum()
        rows = [(rho, node["eliminates"], sorted(graph.pred[rho])) for rho, node in graph.nodes.items()]
        line = f"{count(len(self), 'rotation')}; {count(len(self.p), 'stable pair')}, {fixed:,} of them fixed."
        return Table(["rotation", "eliminates", "directly after"], rows, [line])


def subset(x: Mask) -> Subset:
    """The set of rotations that an indicator marks."""
    return frozenset(np.flatnonzero(x).tolist())


def optional(rho: int) -> int | None:
    """A rotation's number as a Python int, or None for NONE."""
    return None if rho == NONE else int(rho)


def rotation_poset(market: Instance | Poset) -> Poset:
    """The rotation poset, in time linear in the total length of the lists.

    Parameters
    ----------
    market : Instance or Poset

    Returns
    -------
    Poset
        `solve`, `verify` and the like take it in place of its market, which saves building it again.

    References
    ----------
    D. Gusfield and R. W. Irving, "The Stable Marriage Problem: Structure and Algorithms", MIT Press, 1989,
    chapter 3.

    Examples
    --------
    >>> len(rotation_poset(Instance([[0, 1], [1, 0]], [[1, 0], [0, 1]])))
    1
    """
    return market if isinstance(market, Poset) else Poset(market_of(market))


def market_of(market: Instance | Poset) -> Instance:
    """The market itself, for work that needs no poset."""
    if isinstance(market, Poset):
        return market.market
    check_market(market)
    return market


def drawn_for(market: Instance | Poset, matching: Iterable[Pair]) -> tuple[Poset, Matching]:
    """The poset of a draw in which a weakly stable matching is stable, and the matching in that draw."""
    given = market_of(market)
    matching = stabilised(given, matching)
    same_draw = matching.market is given
    return rotation_poset(market if same_draw else matching.market), matching


def stable_matchings(market: Instance | Poset) -> Iterator[Matching]:
    """Every stable matching once, lazily. There can be exponentially many.

    Parameters
    ----------
    market : Instance or Poset

    Returns
    -------
    iterator of Matching
        From M0, which is best for the left side, to Mz, which is best for the right.

    Examples
    --------
    >>> [matching.pairs for matching in stable_matchings(Instance([[0, 1], [1, 0]], [[1, 0], [0, 1]]))]
    [[(0, 0), (1, 1)], [(0, 1), (1, 0)]]
    """
    poset = rotation_poset(market)
    return map(poset.matching_at, poset.indicators())


def lattice_graph(market: Instance | Poset, limit: int = 10_000) -> "nx.DiGraph":
    """The lattice of stable matchings as a graph, which networkx can save in formats such as GraphML.

    Parameters
    ----------
    market : Instance or Poset
    limit : int
        The most stable matchings that the graph may have. A market can have exponentially many.

    Returns
    -------
    networkx.DiGraph
        Node k is matching k of `stable_matchings`, so node 0 is M0. It has that matching's `pairs` and its
        `closed_subset`, both as JSON text. An edge leads from a matching to each one that has one rotation more, and
        has the number of that `rotation`.

    Raises
    ------
    TooLargeError
        If there are more stable matchings than `limit`.

    Examples
    --------
    >>> graph = lattice_graph(Instance([[0, 1], [1, 0]], [[1, 0], [0, 1]]))
    >>> graph.nodes[1], list(graph.edges(data="rotation"))
    ({'pairs': '[[0, 1], [1, 0]]', 'closed_subset': '[0]'}, [(0, 1, 0)])
    """
    import networkx as nx

    poset = rotation_poset(market)
    subsets = list(islice(poset.closed_subsets(), whole("limit", limit, 1) + 1))
    if len(subsets) > limit:
        problem = f"the market has more than {count(limit, 'stable matching')}"
        raise TooLargeError(f"{problem}: raise `limit`, or use the graph of its poset, from `to_networkx`")

    graph = nx.DiGraph()
    nodes = {S: k for k, S in enumerate(subsets)}
    for S, k in nodes.items():
        graph.add_node(k, **_as_json({"pairs": poset.matching(S).pairs, "closed_subset": sorted(S)}))
    successors = poset.to_networkx()
    for S, k in nodes.items():
        for rho in S:
            if S.isdisjoint(successors[rho]):  # then S without rho is closed too
                graph.add_edge(nodes[S - {rho}], k, rotation=rho)
    return graph


def _as_json(attributes: Mapping[str, object]) -> dict[str, str]:
    """GraphML holds no lists."""
    return {key: json.dumps(value, ensure_ascii=False, default=_plain) for key, value in attributes.items()}


def _plain(name: object) -> object:
    """A name of a kind that JSON lacks. NumPy's numbers stay numbers, and anything else, such as a date, is text."""
    if isinstance(name, np.generic) and name.dtype.kind in "biuf":
        return float(name) if isinstance(name, np.floating) else name.item()
    return str(name)
