"""Best-first branch and bound on windows L ⊆ S ⊆ H of closed subsets.

d_up grows with S and d_down shrinks, so max min(d_up at L, d_down at H) − 1 bounds b on the whole window. That
suffices on a poset close to a chain. On a wide one, a branch may also choose which way a pair is repaired. The chosen
costs are linear and at most b + 1, so `relaxation` bounds them together. Such nodes are dear, and best-first
search seldom reaches a matching. So the tree also plunges: it follows the likelier child for as long as there is one.
"""

import heapq
from collections.abc import Generator, Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from ...lattice.order import induced
from ...runtime.jit import Array, kernel
from ...supermatch.costs import Costs, Window, whole
from ..search import Search
from .relaxation import Relaxation

MEMORY = 2**29  # bytes of open nodes at which the tree stops growing
PLUNGE = 80  # nodes before the first plunge; after that, plunges get one node in three
ENTRY = 4e-9  # the work of building one entry of the table of costs


class Node(NamedTuple):
    """`ends` holds L and H, and `costs` the costs at each. `subsets` are those that the parent's relaxation mixed."""

    ends: Array
    costs: Array
    chosen: list[int]
    subsets: Array


class Tree:
    """`bound` is what it has proven by itself. `mix` is the latest mixture of subsets, and `cost` its costs."""

    def __init__(self, search: Search, pairs: Array, relax: bool) -> None:
        self.search, self.poset, self.pairs, self.relax, self.bound = search, search.poset, pairs, relax, 1

    def steps(self, window: Window | None = None) -> Iterator[float]:
        """Yields the work as it is done."""
        search, number, wait = self.search, count(0, -1), PLUNGE  # of equal bounds, the newest first
        base, self.step = Costs.of(self.poset, self.pairs, search.check)
        ends = np.array(window or whole(self.poset))
        costs = np.array([base, base], np.float32)
        for x, cost in zip(ends, costs):
            _shift(cost, self.step, x.astype(np.float32))
        self.mix, self.cost = ends[0].astype(np.float32), costs[0].copy()
        heap = [(1, 0, Node(ends, costs, [], np.packbits(ends, axis=1)))]
        yield ENTRY * self.step.size
        while heap and heap[0][0] < search.b:
            self.bound, _, node = heapq.heappop(heap)
            search.prove(self.bound)
            if len(heap) * (2 * ends.nbytes + costs.nbytes + 1000) > MEMORY:
                return
            way, wait = [(self.bound, node)], wait - 1
            plunging = self.relax and wait <= 0
            while way:
                children = yield from self._children(*way.pop())
                if plunging and children:
                    way, wait = [children.pop()], wait + 2
                for least, child in children:
                    heapq.heappush(heap, (least, next(number), child))
        search.prove(search.b)

    def _children(self, bound: int, node: Node) -> Generator[float, None, list[tuple[int, Node]]]:
        """The parts of a node that may hold a better matching, with their bounds. The likelier one is last."""
        search, free, found = self.search, np.flatnonzero(node.ends[1] > node.ends[0]), []
        for x, cost in zip(node.ends, node.costs):
            search.offer(x, _b(cost, cost))
        if self.relax and len(free):
            bound, children = yield from self._relaxed(bound, node, free)
        else:
            children = self._split(node, free[len(free) // 2]) if len(free) else []
        yield 3e-5 + 1e-8 * len(self.poset.hasse) + 1e-10 * len(free) * len(self.cost)
        for child in children:
            chosen = (int(child.costs[int(k >= len(self.pairs)), k]) - 1 for k in child.chosen)
            if (least := max(bound, _b(*child.costs), *chosen)) < search.b:
                found.append((least, child))
        return found

    def _split(self, node: Node, rho: int) -> list[Node]:
        """Rho joins L with its predecessors, or leaves H with its successors."""
        ways = enumerate([self.poset.backward.arcs, self.poset.forward.arcs])
        return [Node(*_decided(arcs, self.step, *node[:2], side, int(rho)), *node[2:]) for side, arcs in ways]

    def _relaxed(self, bound: int, node: Node, free: Array) -> Generator[float, None, tuple[int, list[Node]]]:
        """The node's bound by the relaxation, and children that exclude the mixture which it ends with."""
        search, (low, high), K = self.search, node.ends, len(self.pairs)
        subsets = np.unpackbits(node.subsets, axis=1, count=len(low)).view(bool) & high | low
        step, arcs = self.step[:, node.chosen][free], induced(self.poset.hasse, high & ~low)
        lp = Relaxation(arcs, node.costs[0, node.chosen], step, subsets[:, free])
        for _ in range(50):  # far below the best b, a rough bound will do
            if bound >= search.b or lp.value - 1 <= bound + 1e-3 + 0.3 * max(search.b - lp.value, 0):
                break
            bound = max(bound, lp.improve() - 1)
            yield 3e-4 + 2e-7 * len(arcs)
        if bound >= search.b:
            return bound, []
        subsets, mix = np.tile(low, (int((used := lp.shares > 1e-6).sum()), 1)), low.astype(np.float32)
        subsets[:, free], mix[free] = lp.subsets[used], (lp.shares @ lp.subsets).round(4)
        node = node._replace(subsets=np.packbits(subsets, axis=1))
        _shift(self.cost, self.step, mix - self.mix)
        self.mix, repairs = mix, np.minimum(self.cost[:K], self.cost[K:])
        if repairs.max() < search.b + 0.5:
            search.consider(mix > 0.5)
        yield 1e-3 + 4e-7 * len(low)
        repairs[np.array(node.chosen, int) % K] = 0
        if repairs[k := int(repairs.argmax())] > max(lp.value, bound + 1) + 2:  # a lesser excess is not worth a branch
            sides = (k, K + k) if self.cost[k] >= self.cost[K + k] else (K + k, k)
            return bound, [node._replace(chosen=[*node.chosen, side]) for side in sides]
        weight = np.zeros(len(low))
        weight[free] = abs(step) @ lp.weights + 100
        rho = self._most_telling(free, weight)
        return bound, self._split(node, rho)[:: -1 if mix[rho] > 0.5 else 1]

    def _most_telling(self, free: Array, weight: Array) -> int:
        """Of 64 rotations on which the mixed subsets differ, the one whose two decisions both move most weight."""
        mixed = np.flatnonzero(self.mix % 1)
        some = mixed if len(mixed) else free
        some = some[:: 1 + len(some) // 64]
        leaving = self.poset.forward.total(some, (weight * self.mix).astype(np.int64))
        joining = self.poset.backward.total(some, (weight * (1 - self.mix)).astype(np.int64))
        return int(some[(leaving.astype(float) * joining).argmax()])


@kernel
def _b(at_low: Array, at_high: Array) -> int:
    pairs, d = len(at_low) // 2, 1.0
    for k in range(pairs):
        d = max(d, min(at_low[k], at_high[pairs + k]))
    return int(d) - 1


@kernel
def _decided(arcs: Array, step: Array, ends: Array, costs: Array, side: int, rho: int) -> tuple[Array, Array]:
    """The ends and costs of one child. It is compiled because an easy market spends most of its time here."""
    ends, costs, change = ends.copy(), costs.copy(), np.zeros(len(step), np.float32)
    change[rho] = 1
    for k in range(len(arcs)):
        change[arcs[k, 1]] = max(change[arcs[k, 1]], change[arcs[k, 0]])
    for k in range(len(change)):
        change[k] *= 1 - side - np.int64(ends[side, k])  # 1 if it joins L, −1 if it leaves H
        ends[side, k] ^= change[k] != 0
    _shift(costs[side], step, change)
    return ends, costs


@kernel
def _shift(cost: Array, step: Array, change: Array) -> None:
    """Single precision is fast, and exact for whole numbers below 2**24."""
    for rho in range(len(change)):
        if change[rho]:
            for k in range(len(cost)):
                cost[k] += change[rho] * np.float32(step[rho, k])
