"""Repair costs as linear functions of the closed subset, and the pairs that can decide b.

With x the indicator of S, d_up(ρ) = Σ_σ x_σ · w(ρ, σ), where w counts the pairs that σ eliminates whose
producer is not at or after ρ, for σ at or after ρ. d_down is the mirror image in 1 − x. Then
b + 1 = max over all non-fixed stable pairs of min(d_up(p), d_down(e)), as a pair outside M has a zero.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .jit import Array, kernel
from .order import Order
from .poset import Poset
from .rotations import NONE

INFINITE = 2**30  # the cost of a side that is missing


def weights(order: Order, sources: Array) -> Array:
    """w(ρ, ·) for each source ρ: of d_up in the forward order, of d_down in the backward one."""
    result = np.zeros((len(sources), order.size + 1), np.int32)
    for rows, words in order.blocks(sources):
        _count(words, order.first, order.last, result[rows])
    return result[:, :-1]


def undominated(
    poset: Poset, pairs: Array, check: Callable[[], None] = lambda: None, rounds: int | None = None
) -> Array:
    """Of these stable pairs, one for each (p, e) that no other dominates.

    (p, e) dominates (p', e') if p ≤ p' and e' ≤ e: it then costs at least as much on both sides. This is
    the presolve of "Polynomial Time Presolve Algorithms for Rotation-Based Models Solving the Robust Stable
    Matching Problem" (IJCAI-24). A dominant pair spans more rotations, so each round lets the 64 longest
    untried pairs strike out others. Stopping after `rounds` only leaves some dominated pairs in.
    """
    span = np.where(poset.e[pairs] == NONE, len(poset), poset.e[pairs]) - poset.p[pairs]
    pairs = pairs[np.argsort((-span).astype(np.int16 if len(poset) < 2**15 - 1 else np.int32), kind="stable")]
    done, played = 0, 0
    while done < len(pairs) and played != rounds:
        check()
        block = pairs[done : done + 64]
        after, before = poset.forward.reach(poset.p[block]), poset.backward.reach(poset.e[block])
        kept, rest = _strike(after, before, poset.p, poset.e, pairs[done:])
        pairs, done, played = np.concatenate([pairs[:done], rest]), done + kept, played + 1
    return pairs


def critical(poset: Poset, check: Callable[[], None] = lambda: None) -> Array:
    """The stable pairs that can decide b, whatever the matching. Past 4,096 survivors, presolve no longer pays."""
    return undominated(poset, np.flatnonzero(~poset.fixed), check, rounds=64)


class Costs(NamedTuple):
    """d_up of K pairs, then their d_down, as one vector: `base` at M0, plus `step[σ]` for each σ in S."""

    base: Array
    step: Array

    @classmethod
    def of(cls, poset: Poset, pairs: Array, check: Callable[[], None] = lambda: None) -> "Costs":
        p, e = poset.p[pairs], poset.e[pairs]
        step = np.empty((len(poset), 2, len(pairs)), np.int32)
        base = np.where(np.stack([p, e]) == NONE, INFINITE, 0).astype(np.int32)
        for k in range(0, len(pairs), 64):
            check()
            block = slice(k, k + 64)
            down = weights(poset.backward, e[block])
            step[:, 0, block], step[:, 1, block] = weights(poset.forward, p[block]).T, -down.T
            base[1, block] += down.sum(axis=1)
        return cls(base.ravel(), step.reshape(len(poset), base.size))


@kernel
def _count(words: Array, first: Array, last: Array, result: Array) -> None:
    for pair in range(len(first)):
        crossing = words[last[pair]] & ~words[first[pair]]
        if crossing:
            for k in range(len(result)):
                result[k, last[pair]] += (crossing >> np.uint64(k)) & np.uint64(1) > 0


@kernel
def _strike(after: Array, before: Array, p: Array, e: Array, pairs: Array) -> tuple[int, Array]:
    """The pairs that no earlier one of the first 64 dominates, and how many of those 64 are among them."""
    no_p, no_e = np.uint64(0), np.uint64(0)  # a missing producer precedes everything, and vice versa
    for k in range(min(64, len(pairs))):
        no_p |= np.uint64(p[pairs[k]] == NONE) << np.uint64(k)
        no_e |= np.uint64(e[pairs[k]] == NONE) << np.uint64(k)
    rest, kept, n = np.empty_like(pairs), 0, 0
    for k in range(len(pairs)):
        earlier = (np.uint64(1) << np.uint64(k)) - np.uint64(1) if k < 64 else ~np.uint64(0)
        if not (after[p[pairs[k]]] | no_p) & (before[e[pairs[k]]] | no_e) & earlier:
            rest[n], n, kept = pairs[k], n + 1, kept + (k < 64)
    return kept, rest[:n]
