"""Reachability among rotations, 64 sources at a time, so that no table of size |V|² is needed."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..runtime.jit import Array, kernel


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

    def depths(self, length: Array) -> Array:
        """For each rotation, the greatest total length of a path that ends with it."""
        return _deepen(self.arcs, length.astype(float), length.astype(float))


def induced(arcs: Array, among: Array) -> Array:
    """The arcs between the marked rotations, which are numbered afresh."""
    return (np.cumsum(among) - 1)[arcs[among[arcs[:, 0]] & among[arcs[:, 1]]]]


def covers(size: int, arcs: Array) -> Array:
    """The arcs that no longer path implies: the Hasse diagram, in the order of `arcs`."""
    start, by_tail = grouped(arcs[:, 0], np.arange(len(arcs), dtype=np.int32), size)
    return arcs[np.sort(_not_implied(start, by_tail, grouped(arcs[:, 0], arcs[:, 1], size)[1]))]


def grouped(keys: Array, values: Array, size: int) -> tuple[Array, Array]:
    """The values of key k are `values[start[k]:start[k + 1]]`."""
    start = np.append(0, np.cumsum(np.bincount(keys, minlength=size)))
    return start, _placed(np.ascontiguousarray(keys, np.int32), np.ascontiguousarray(values, np.int32), start.copy())


@kernel
def _placed(keys: Array, values: Array, place: Array) -> Array:
    result = np.empty_like(values)
    for k in range(len(keys)):
        result[place[keys[k]]] = values[k]
        place[keys[k]] += 1
    return result


@kernel
def _spread(arcs: Array, words: Array) -> Array:
    for k in range(len(arcs)):
        words[np.uint32(arcs[k, 1])] |= words[np.uint32(arcs[k, 0])]
    return words


@kernel
def _deepen(arcs: Array, length: Array, depth: Array) -> Array:
    for k in range(len(arcs)):
        depth[arcs[k, 1]] = max(depth[arcs[k, 1]], depth[arcs[k, 0]] + length[arcs[k, 1]])
    return depth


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
def _not_implied(start: Array, numbers: Array, heads: Array) -> Array:
    """Blocks of 64 tails, last first. The arcs that stay are packed at the back, so later sweeps meet no others."""
    size, front = len(start) - 1, len(heads)
    tails, direct = np.empty_like(heads), np.zeros(size, np.uint64)  # a bit for each tail of the block with an arc here
    through = direct.copy()  # and for each with a longer path
    for low in range((size - 1) // 64 * 64, -1, -64):
        high, furthest = min(low + 64, size), 0
        for tail in range(low, high):
            for k in range(start[tail], start[tail + 1]):
                through[heads[k]] |= through[tail] | direct[tail]
                direct[heads[k]] |= np.uint64(1) << np.uint64(tail - low)
                furthest = max(furthest, heads[k])
        for k in range(front, len(heads)):
            if tails[k] >= furthest:
                break
            if heads[k] <= furthest:
                through[np.uint32(heads[k])] |= through[np.uint32(tails[k])] | direct[np.uint32(tails[k])]
        for tail in range(high - 1, low - 1, -1):
            for k in range(start[tail + 1] - 1, start[tail] - 1, -1):
                if not through[heads[k]] >> np.uint64(tail - low) & np.uint64(1):
                    front -= 1
                    tails[front], heads[front], numbers[front] = tail, heads[k], numbers[k]
        through[low : furthest + 1], direct[low : furthest + 1] = 0, 0
    return numbers[front:]
