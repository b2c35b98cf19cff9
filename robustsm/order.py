"""Reachability among rotations, 64 sources at a time, so that no table of size |V|² is needed."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .jit import Array, kernel


class Order(NamedTuple):
    """The poset read in one direction; everything said of S_UP holds for S_DOWN in the other.

    Read forwards, a stable pair's `first` rotation is its producer and its `last` its eliminator.
    Read backwards, the arcs are reversed and the two change places. Each arc stands after all arcs
    into its tail. Arrays by rotation end with a spare entry, which index -1 (no rotation) finds empty.
    """

    size: int
    arcs: Array
    first: Array
    last: Array

    def reach(self, sources: Array) -> Array:
        """A word per rotation, whose bit k says that it is `sources[k]` or comes after it."""
        return _reach(self.size, self.arcs, sources.astype(np.int64))

    def closure(self, sources: Array | list[int]) -> Array:
        """The indicator of the sources with everything after them."""
        words = np.zeros(self.size + 1, np.uint64)
        words[sources] = 1
        return _spread(self.arcs, words)[:-1] > 0

    def blocks(self, sources: Array) -> Iterator[tuple[slice, Array]]:
        """`reach` for any number of sources: which of them, and their words."""
        for k in range(0, len(sources), 64):
            yield slice(k, min(k + 64, len(sources))), self.reach(sources[k : k + 64])

    def table(self, sources: Array) -> Array:
        """A row per source: the indicator of it and everything after it, with the spare entry."""
        table = np.empty((len(sources), self.size + 1), bool)
        for rows, words in self.blocks(sources):
            bits = np.unpackbits(words.view(np.uint8).reshape(-1, 8), axis=1, bitorder="little")
            table[rows] = bits[:, : rows.stop - rows.start].T
        return table

    def total(self, sources: Array, weight: Array) -> Array:
        """For each source, the weight of it and everything after it."""
        result = np.zeros(len(sources), np.int64)
        for rows, words in self.blocks(sources):
            _add_weights(words, weight, result[rows])
        return result


def covers(size: int, arcs: Array) -> Array:
    """The arcs that no longer path implies: the Hasse diagram. `arcs` must be sorted by head."""
    return arcs[_not_implied(size, arcs, np.searchsorted(arcs[:, 1], np.arange(size + 1)))]


@kernel
def _spread(arcs: Array, words: Array) -> Array:
    for k in range(len(arcs)):
        words[np.uint32(arcs[k, 1])] |= words[np.uint32(arcs[k, 0])]
    return words


@kernel
def _reach(size: int, arcs: Array, sources: Array) -> Array:
    words = np.zeros(size + 1, np.uint64)
    for k in range(len(sources)):
        if sources[k] >= 0:
            words[sources[k]] |= np.uint64(1) << np.uint64(k)
    return _spread(arcs, words)


@kernel
def _add_weights(words: Array, weight: Array, result: Array) -> None:
    for rho in range(len(weight)):
        if weight[rho] and words[rho]:
            for k in range(len(result)):
                result[k] += weight[rho] * np.int64(words[rho] >> np.uint64(k) & np.uint64(1))


@kernel
def _not_implied(size: int, arcs: Array, into: Array) -> Array:
    keep, furthest = np.ones(len(arcs), np.bool_), np.zeros(size // 64 + 1, np.int64)
    for k in range(len(arcs)):
        furthest[arcs[k, 0] // 64] = arcs[k, 1]
    before = np.zeros(size, np.uint64)  # which of the block's rotations strictly precede each rotation
    for low in range(0, size, 64):
        for head in range(low, furthest[low // 64] + 1):
            through, direct = np.uint64(0), np.uint64(0)
            for k in range(into[head], into[head + 1]):
                through |= before[np.uint32(arcs[k, 0])]
            for k in range(into[head], into[head + 1]):
                if low <= arcs[k, 0] < low + 64:
                    bit = np.uint64(1) << np.uint64(arcs[k, 0] - low)
                    keep[k], direct = not through & bit, direct | bit
            before[head] = through | direct
        before[low : furthest[low // 64] + 1] = 0
    return keep
