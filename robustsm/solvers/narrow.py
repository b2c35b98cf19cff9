"""Branch and bound on intervals L ⊆ S ⊆ H of closed subsets, for posets with few critical pairs.

d_up grows with S and d_down shrinks, so max min(d_up at L, d_down at H) − 1 bounds b on the whole interval.
"""

from collections.abc import Iterator

import numpy as np

from ..costs import INFINITE, Costs
from ..jit import Array, kernel, paced
from .search import Search

PAUSE = 5_000_000  # array entries read between two looks at the clock


def branch_and_bound(search: Search, pairs: Array, pauses: int | None = None) -> None:
    """Close the search, or give up after so many pauses with the best matching and bound so far."""
    costs, best = Costs.of(search.poset, pairs, search.check), np.zeros(len(search.poset), bool)
    steps = paced(_branch, search.poset.hasse, costs.base, np.ascontiguousarray(costs.step.T), best)
    for n, (b, bound) in enumerate(steps):
        search.offer(best, b)
        search.prove(bound)
        if search.closed or n == pauses:
            return
        search.check()


@kernel
def _evaluate(base: Array, step: Array, x: Array, cost: Array) -> None:
    for k in range(len(base)):
        total = base[k]
        for rho in range(len(x)):
            total = np.int32(total + step[k, rho] * x[rho])
        cost[k] = total


@kernel
def _b(at_low: Array, at_high: Array) -> int:
    pairs, d = len(at_low) // 2, 1
    for k in range(pairs):
        d = max(d, min(at_low[k], at_high[pairs + k]))
    return d - 1


@kernel
def _branch(stop: Array, arcs: Array, base: Array, step: Array, best: Array) -> Iterator[tuple[int, int]]:
    """Depth first. Yields the least b found, whose subset is in `best`, and the bound."""
    size, least, work = len(best), INFINITE, 0
    low, high = np.zeros(size, np.bool_), np.ones(size, np.bool_)
    at_low, at_high, free = base.copy(), base.copy(), np.empty(size, np.int64)
    _evaluate(base, step, high, at_high)
    stack = [(_b(at_low, at_high), low, high, at_low, at_high)]
    while stack and not stop[0]:
        bound, low, high, at_low, at_high = stack.pop()
        for x, cost in (low, at_low), (high, at_high):
            if _b(cost, cost) < least:
                least = _b(cost, cost)
                for rho in range(size):
                    best[rho] = x[rho]
        if bound < least:
            n = 0
            for rho in range(size):
                free[n], n = rho, n + (high[rho] & ~low[rho])
            more, less, at_more, at_less = low.copy(), high.copy(), base.copy(), base.copy()
            more[free[n // 2]], less[free[n // 2]] = True, False
            for k in range(len(arcs)):
                more[np.uint32(arcs[~k, 0])] |= more[np.uint32(arcs[~k, 1])]
                less[np.uint32(arcs[k, 1])] &= less[np.uint32(arcs[k, 0])]
            _evaluate(base, step, more, at_more)
            _evaluate(base, step, less, at_less)
            stack.append((_b(at_more, at_high), more, high, at_more, at_high))
            stack.append((_b(at_low, at_less), low, less, at_low, at_less))
            if stack[-1][0] > stack[-2][0]:
                stack[-1], stack[-2] = stack[-2], stack[-1]
            work += step.size + 4 * len(arcs) + 500
        if work >= PAUSE or not stack:
            work, bound = 0, least
            for node in stack:
                bound = min(bound, node[0])
            yield least, bound
