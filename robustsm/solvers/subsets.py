"""What the searches over closed subsets share: a random start, and the b of a subset.

A closed subset is held as x, with a Boolean for each rotation. Without `presolve`, its b comes from the procedure of
Section 3, in `verifier`. With it, b comes from the linear costs of the undominated pairs. Those give the same b sooner,
so a seed gives the same run either way.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ..arrays import Array, Indices, Mask
from ..errors import whole
from ..lattice.rotations import NONE
from ..runtime.jit import kernel, paced
from ..supermatch.costs import Costs, critical
from .search import Search
from .verifier import UNUSED, Verifier, verified_b, verifier

PAUSE = 2_000_000  # a kernel pauses for the clock after reading so many array entries, which takes milliseconds
NEVER = 2**61  # more iterations than any run reaches; the sum of two still fits a machine word
Pauses = Iterator[tuple[int, int]]  # at each pause, the least b and the number of evaluations so far


class Tables(NamedTuple):
    """The poset as the kernels see it. With presolve the `verifier` is empty, and without it the `costs` are."""

    arcs: Indices  # of the Hasse diagram, in topological order
    costs: Costs
    verifier: Verifier


def iterations(name: str, value: object) -> int:
    """An option that counts iterations, cut down to what a kernel can hold."""
    return min(whole(name, value, 1), NEVER)


def budget(search: Search) -> int:
    """The most evaluations of a run, cut down to what a kernel can hold."""
    return int(min(search.max_evaluations, NEVER))


def tables_for(search: Search, method: str, presolve: bool) -> Tables:
    """The tables of one run, or `TooLargeError` if they would not fit."""
    poset = search.poset
    if presolve:
        pairs = critical(poset, search.check)
        search.reserve(method, 8 * len(poset) * len(pairs))
        return Tables(poset.hasse, Costs.of(poset, pairs, search.check), UNUSED)
    search.reserve(method, 2 * len(poset) ** 2)
    no_costs = Costs.of(poset, np.arange(0))
    return Tables(poset.hasse, no_costs, verifier(poset, search.check))


def random_keys(rotations: int, rng: Generator) -> Array:
    """63 random bits for each rotation. The key of a subset is the exclusive or of its rotations' keys."""
    return rng.integers(2**63, size=rotations)


def follow(search: Search, steps: Callable[..., Pauses], *arguments: object) -> None:
    """Run a search's kernel. It keeps its best subset in `best`, and pauses at each improvement and for the clock."""
    best = np.zeros(len(search.poset), bool)
    for b, evaluations in paced(steps, best, *arguments):
        search.evaluations = evaluations
        search.offer(best, b)
        search.check()


@kernel
def distances_at(costs: Costs, x: Mask) -> Array:
    """d_up of the undominated pairs, and then their d_down."""
    distances = costs.base.copy()
    for rho in range(len(x)):
        if x[rho]:
            shift(distances, costs.step[rho], 1)
    return distances


@kernel
def shift(distances: Array, step: Array, sign: int) -> None:
    """Update the distances for a rotation that joins the subset (sign 1) or leaves it (sign −1)."""
    for k in range(len(distances)):
        distances[k] += sign * step[k]


@kernel
def b_from(distances: Array) -> int:
    """b is the costliest pair's closer repair, without that pair itself."""
    pairs = len(distances) // 2
    d = 1
    for k in range(pairs):
        d = max(d, min(distances[k], distances[pairs + k]))
    return d - 1


@kernel
def b_at(tables: Tables, x: Mask) -> int:
    """One evaluation, from scratch."""
    if len(tables.costs.base):
        return b_from(distances_at(tables.costs, x))
    return verified_b(tables.verifier, x)


@kernel
def work_of_verifying(tables: Tables) -> int:
    """About how many entries `verified_b` reads."""
    return tables.verifier.ends.size + tables.verifier.reach.size // 16


@kernel
def key_of(keys: Array, x: Mask) -> int:
    key = 0
    for rho in range(len(x)):
        key ^= keys[rho] if x[rho] else 0
    return key


@kernel
def below(n: int, rng: Generator) -> int:
    """A random whole number from 0 to n − 1."""
    return int(rng.random() * n)


@kernel
def add(arcs: Indices, x: Mask, rho: int) -> None:
    """Add ρ with its predecessors. One sweep against the topological order reaches them all."""
    if rho != NONE and not x[rho]:
        x[rho] = True
        for k in range(len(arcs) - 1, -1, -1):
            x[arcs[k, 0]] |= x[arcs[k, 1]]


@kernel
def remove(arcs: Indices, x: Mask, rho: int) -> None:
    """Remove ρ with its successors. One sweep in the topological order reaches them all."""
    x[rho] = False
    for k in range(len(arcs)):
        x[arcs[k, 1]] &= x[arcs[k, 0]]


@kernel
def random_start(arcs: Indices, rotations: int, rng: Generator) -> Mask:
    """A random rotation with its predecessors."""
    x = np.zeros(rotations, np.bool_)
    add(arcs, x, below(rotations, rng))
    return x


@kernel
def copy_into(target: Mask, x: Mask) -> None:
    for rho in range(len(x)):  # a slice assignment takes seconds to compile
        target[rho] = x[rho]
