"""Repair costs as linear functions of the closed subset, and the pairs that can decide b.

With x the indicator of S, d_up(ρ) = Σ_σ x_σ · w(ρ, σ), where w counts the pairs that σ eliminates whose
producer is not at or after ρ, for σ at or after ρ. d_down is the mirror image in 1 − x. Then
b + 1 = max over all non-fixed stable pairs of min(d_up(p), d_down(e)), as a pair outside M has a zero.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ..lattice.order import Order
from ..lattice.poset import Poset
from ..lattice.rotations import NONE
from ..market.side import index_type
from ..runtime.jit import Array, kernel

INFINITE = 2**30  # the cost of a side that is missing
Window = tuple[Array, Array]


def whole(poset: Poset) -> Window:
    """The window L ⊆ S ⊆ H that holds every closed subset."""
    return np.zeros(len(poset), bool), np.ones(len(poset), bool)


def living(poset: Poset, pairs: Array, window: Window) -> Array:
    """Those of the pairs that are neither eliminated in L nor produced outside H. The others cost nothing there."""
    return pairs[np.append(window[1], True)[poset.p[pairs]] & ~np.append(window[0], False)[poset.e[pairs]]]


def weights(order: Order, sources: Array) -> Array:
    """w(ρ, ·) for each source ρ: of d_up in the forward order, of d_down in the backward one."""
    result = np.zeros((order.size, len(sources)), np.int32)
    for columns, block in _blocks(order, sources, np.ones(order.size, bool)):
        result[:, columns] = block
    return result.T


def _blocks(order: Order, sources: Array, among: Array) -> Iterator[tuple[slice, Array]]:
    """w(ρ, σ) with a row for each marked σ, and a column for each ρ of 64 sources at a time."""
    changes = (order.first[1:] != order.first[:-1]) | (order.last[1:] != order.last[:-1])
    runs = np.flatnonzero(np.concatenate([[True], changes, [True]]))  # of twins, which have equal (p, e)
    ending, dtype = np.flatnonzero(np.append(among, False).take(order.last.take(runs[:-1]))), _weight_type(order)
    first, last, twins = order.first[runs[ending]], order.last[runs[ending]], runs[ending + 1] - runs[ending]
    row = (np.cumsum(among) - 1).take(last)
    for columns, words in order.blocks(sources):
        block: Array = np.zeros((np.count_nonzero(among), columns.stop - columns.start), dtype)
        yield columns, _count(words, first, last, twins.astype(dtype), row, block)


def _weight_type(order: Order) -> type:
    return index_type(int(np.count_nonzero(order.last == NONE)))  # no weight passes the size of a matching


def at(poset: Poset, pairs: Array, x: Array) -> Array:
    """d_up of these pairs, then their d_down, at one closed subset."""
    held, parts = poset.held(x), []
    for order in poset.forward, poset.backward:
        pairs_of, sources = np.bincount(order.first[held & (order.first != NONE)]), order.first[pairs]
        parts.append(np.where(sources == NONE, INFINITE, order.total(sources, pairs_of)))
    return np.concatenate(parts, dtype=np.int32)


def undominated(
    poset: Poset, pairs: Array, check: Callable[[], None] = lambda: None, rounds: int | None = None
) -> Array:
    """Of these stable pairs, one for each (p, e) that no other dominates.

    (p, e) dominates (p', e') if p ≤ p' and e' ≤ e: it then costs at least as much on both sides. This is
    the presolve of "Polynomial Time Presolve Algorithms for Rotation-Based Models Solving the Robust Stable
    Matching Problem" (IJCAI-24). A dominant pair spans more rotations, so each round lets the 64 longest
    untried pairs strike out others. Stopping after `rounds` only leaves some dominated pairs in.
    """
    pairs = _distinct(poset.p, poset.e, pairs, len(poset))
    p, e = poset.p[pairs], poset.e[pairs]
    span = np.where(e == NONE, len(poset), e) - p
    order = np.argsort((-span).astype(index_type(len(poset) + 1)), kind="stable")
    p, e, pairs, done, end, played = p[order], e[order], pairs[order], 0, len(pairs), 0
    while done < end and played != rounds:
        check()
        block = slice(done, min(done + 64, end))
        after, before = poset.forward.reach(p[block]), poset.backward.reach(e[block])
        (done, end), played = _strike(after, before, p, e, pairs, done, end), played + 1
    return pairs[:end]


def critical(poset: Poset, check: Callable[[], None] = lambda: None) -> Array:
    """The stable pairs that can decide b, whatever the matching. Presolve ends early if 4,096 have survived."""
    return undominated(poset, np.flatnonzero(~poset.fixed), check, rounds=64)


class Costs(NamedTuple):
    """d_up of K pairs, then their d_down, as one vector: `base` at M0, plus `step[σ]` for each σ in S."""

    base: Array
    step: Array

    @classmethod
    def of(
        cls, poset: Poset, pairs: Array, check: Callable[[], None] = lambda: None, window: Window | None = None
    ) -> "Costs":
        """With a window L ⊆ S ⊆ H, `base` is taken at L, and `step` has rows for the rotations of H − L only."""
        low, high = window or whole(poset)
        step: Array = np.empty((np.count_nonzero(high & ~low), 2, len(pairs)), _weight_type(poset.forward))
        for side, order in enumerate([poset.forward, poset.backward]):
            for columns, block in _blocks(order, order.first[pairs], high & ~low):
                check()
                np.multiply(block, -1 if side else 1, out=step[:, side, columns])
        return cls(at(poset, pairs, low), step.reshape(len(step), 2 * len(pairs)))


@kernel
def _count(words: Array, first: Array, last: Array, twins: Array, row: Array, result: Array) -> Array:
    for pair in range(len(first)):
        crossing = words[last[pair]] & ~words[first[pair]]
        if crossing:
            counts, n = result[row[pair]], twins[pair]
            for k in range(len(counts)):
                counts[k] += n if (crossing >> np.uint64(k)) & np.uint64(1) else 0
    return result


@kernel
def _distinct(p: Array, e: Array, pairs: Array, size: int) -> Array:
    """Without twins. Pairs are numbered by producer, so a twin of (p, e) follows before e has another."""
    latest, result, n = np.full(size + 1, NONE - 1), np.empty_like(pairs), 0
    for k in pairs:
        result[n] = k
        n += latest[e[k]] != p[k]
        latest[e[k]] = p[k]
    return result[:n]


@kernel
def _strike(after: Array, before: Array, p: Array, e: Array, pairs: Array, done: int, end: int) -> tuple[int, int]:
    """Close up the pairs that no earlier one of the 64 from `done` dominates. Returns the new `done` and `end`."""
    no_p, no_e = np.uint64(0), np.uint64(0)  # a missing producer precedes everything, and vice versa
    for k in range(min(64, end - done)):
        no_p |= np.uint64(p[done + k] == NONE) << np.uint64(k)
        no_e |= np.uint64(e[done + k] == NONE) << np.uint64(k)
    tried = n = done
    for k in range(done, end):
        earlier = (np.uint64(1) << np.uint64(k - done)) - np.uint64(1) if k < done + 64 else ~np.uint64(0)
        if not (after[p[k]] | no_p) & (before[e[k]] | no_e) & earlier:
            p[n], e[n], pairs[n] = p[k], e[k], pairs[k]
            n, tried = n + 1, tried + (k < done + 64)
    return tried, n
