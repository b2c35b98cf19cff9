"""What the searches over closed subsets share: a random start, and the b of a subset.

Without `presolve` they find b by the procedure of Section 3. With it they use the linear costs of the undominated
pairs, which give the same b sooner, so a seed gives the same run either way. Their kernels are generators that
pause at each improvement, and every few milliseconds, for the clock's sake.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ..lattice.rotations import NONE
from ..runtime.jit import Array, kernel, paced
from ..supermatch.costs import INFINITE, Costs, critical
from .search import Search

PAUSE = 2_000_000  # array entries read between two pauses
NEVER = 2**61  # more iterations than any run reaches; the sum of two still fits a machine word
Pauses = Iterator[tuple[int, int]]  # at each pause, the least b and the number of evaluations so far


class Run(NamedTuple):
    """What the kernels work on. With presolve, b comes from `costs`; without, those are empty."""

    arcs: Array
    best: Array
    costs: Costs
    ends: Array = np.zeros((2, 0), np.int32)  # p and e of each non-fixed stable pair
    reach: Array = np.zeros((2, 0, 0), bool)  # for each rotation, it and its successors; it and its predecessors


def prepare(search: Search, method: str, presolve: bool) -> Run:
    poset, size = search.poset, len(search.poset)
    pairs = critical(poset, search.check) if presolve else np.arange(0)
    search.reserve(method, 8 * size * len(pairs) if presolve else 2 * size**2)
    run = Run(poset.hasse, np.zeros(size, bool), Costs.of(poset, pairs, search.check))
    if presolve:
        return run
    reach = np.empty((2, size, size + 1), bool)
    for block in np.split(np.arange(size), range(512, size, 512)):
        search.check()
        reach[:, block] = poset.forward.table(block), poset.backward.table(block)
    return run._replace(ends=np.array([poset.p[~poset.fixed], poset.e[~poset.fixed]], np.int32), reach=reach)


def follow(search: Search, steps: Callable[..., Pauses], run: Run, *options: object) -> None:
    for b, search.evaluations in paced(steps, run, *options):
        search.offer(run.best, b)
        search.check()


@kernel
def verified_b(ends: Array, reach: Array, x: Array) -> int:
    """Section 3. M_UP loses the pairs of M that p or a successor produced; M_DOWN is the mirror image.

    Pairs with the same p share their d_up, so it is found once for them all, as in the constraint model.
    """
    held, n, d = np.empty(ends.shape[1], np.int32), 0, 1
    for k in range(len(held)):
        held[n], n = k, n + (((ends[0, k] == NONE) | x[ends[0, k]]) & ((ends[1, k] == NONE) | ~x[ends[1, k]]))
    distance = np.full((2, len(x) + 1), INFINITE)
    for side in range(2):
        pairs = np.zeros(len(x) + 1, np.int32)
        for k in held[:n]:
            pairs[ends[side, k]] += 1
        for rho in np.nonzero(pairs[:-1])[0]:
            lost = 0
            for sigma in range(len(x)):
                lost += reach[side, rho, sigma] * pairs[sigma]
            distance[side, rho] = lost
    for k in held[:n]:
        d = max(d, min(distance[0, ends[0, k]], distance[1, ends[1, k]]))
    return d - 1


@kernel
def cost_of(costs: Costs, x: Array) -> Array:
    cost = costs.base.copy()
    for rho in range(len(x)):
        if x[rho]:
            shift(cost, costs.step[rho], 1)
    return cost


@kernel
def shift(cost: Array, step: Array, sign: int) -> None:
    for k in range(len(cost)):
        cost[k] += sign * step[k]


@kernel
def b_of(cost: Array) -> int:
    pairs, d = len(cost) // 2, 1
    for k in range(pairs):
        d = max(d, min(cost[k], cost[pairs + k]))
    return d - 1


@kernel
def below(n: int, rng: Generator) -> int:
    return int(rng.random() * n)


@kernel
def add(arcs: Array, x: Array, rho: int) -> None:
    """Add rho with its predecessors."""
    if rho >= 0 and not x[rho]:
        x[rho] = True
        for k in range(len(arcs) - 1, -1, -1):
            x[arcs[k, 0]] |= x[arcs[k, 1]]


@kernel
def random_start(arcs: Array, size: int, rng: Generator) -> Array:
    x = np.zeros(size, np.bool_)
    add(arcs, x, below(size, rng))
    return x


@kernel
def copy_into(best: Array, x: Array) -> None:
    for rho in range(len(x)):  # a slice assignment takes seconds to compile
        best[rho] = x[rho]


@kernel
def record(best: Array, least: int, x: Array, b: int) -> int:
    if b < least:
        copy_into(best, x)
    return min(b, least)
