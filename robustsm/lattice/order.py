"""Reachability in the poset: which rotations come after which, without a table of size |V|².

The rotations that a question starts from are its sources, and they are taken in blocks of 64. Every rotation gets a
machine word with a bit for each source of the block. One sweep over the arcs, in topological order, then carries each
source's bit to all that follows it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .. import moved
from ..arrays import Array, Indices, Mask
from ..runtime.jit import kernel

TAIL, HEAD = 0, 1  # the columns of an array of arcs
WORD = 64  # bits, and so sources in a block
FEW_SOURCES = 8 * WORD  # up to here, sweeping all arcs for each block is quicker than sorting them for local sweeps
STRETCH = 32  # neighbouring rotations that a local sweep visits or skips together
ONE = np.uint64(1)

__getattr__ = moved.attributes_of(__name__)  # the names of earlier releases


class Order(NamedTuple):
    """The poset read in one direction. Read forwards it gives S_UP, and read backwards it gives S_DOWN.

    Attributes
    ----------
    size : int
        The number of rotations. An array with an entry for each rotation has one spare, empty entry at its end. That
        is where the index -1 leads, which stands for no rotation.
    arcs : array
        Rows (tail, head), each after all arcs into its tail. Read backwards, the arcs are reversed.
    first, last : array
        Each stable pair's producer and eliminator. Read backwards, the two change places.

    Examples
    --------
    >>> import robustsm as rsm
    >>> chain = rsm.rotation_poset(rsm.Instance(*rsm.generate.cyclic(4)))
    >>> chain.forward.closure([1]).tolist(), chain.backward.closure([1]).tolist()
    ([False, True, True], [True, True, False])
    """

    size: int
    arcs: Indices
    first: Indices
    last: Indices

    def reach(self, sources: Indices) -> Array:
        """A word per rotation, whose bit k says that it is `sources[k]` or comes after it."""
        return _reach(self.size, self.arcs, sources.astype(np.int64))

    def closure(self, sources: Indices | list[int]) -> Mask:
        """The indicator of the sources with everything after them."""
        return _closure(self.size, self.arcs, sources)

    def blocks(self, sources: Indices) -> Iterator[tuple[slice, Array]]:
        """`reach` for any number of sources. For each block it gives a slice of the sources, and the words."""
        for start in range(0, len(sources), WORD):
            block = slice(start, min(start + WORD, len(sources)))
            yield block, self.reach(sources[block])

    def table(self, sources: Indices) -> Mask:
        """A row per source: the indicator of it and everything after it, with the spare entry."""
        table = np.empty((len(sources), self.size + 1), bool)
        for block, words in self.blocks(sources):
            table[block] = bits_of(words)[: block.stop - block.start]
        return table

    def total(self, sources: Indices, weight: Array) -> Array:
        """For each source, the weight of it and everything after it."""
        if len(sources) > FEW_SOURCES and len(self.arcs):
            return self._total_locally(sources, weight)
        totals = np.zeros(len(sources), np.int64)
        for block, words in self.blocks(sources):
            _add_weights(words, weight, totals[block])
        return totals

    def _total_locally(self, sources: Indices, weight: Array) -> Array:
        """`total`, in a time that depends on how far the sources reach and not on the size of the poset.

        Only rotations between a source and some weight matter. They are numbered afresh, so that arcs lead upwards.
        """
        before_a_weight = _closure(self.size, self.arcs[::-1, ::-1].copy(), np.flatnonzero(weight))
        between = np.flatnonzero(before_a_weight & self.closure(sources))
        read_backwards = self.arcs[0, TAIL] > self.arcs[0, HEAD]
        if read_backwards:
            between = between[::-1]
        number = np.full(self.size + 1, -1, np.int32)
        number[between] = np.arange(len(between))

        tails = number.take(self.arcs[:, TAIL])
        heads = number.take(self.arcs[:, HEAD])
        inside = (tails >= 0) & (heads >= 0)
        start, heads = csr(tails[inside], heads[inside], len(between))
        all_weights = np.zeros(self.size + 1, np.int64)
        all_weights[: len(weight)] = weight

        by_number = np.argsort(number[sources])  # neighbours reach much the same, so they share a block
        totals = np.empty(len(sources), np.int64)
        totals[by_number] = _local_totals(start, heads, all_weights[between], number[sources][by_number])
        return totals

    def depths(self, length: Array) -> Array:
        """For each rotation, the greatest total length of a path that ends with it."""
        return _deepen(self.arcs, length.astype(float), length.astype(float))


def bits_of(words: Array) -> Array:
    """A row for each of the 64 bits, with a column for each word."""
    return np.unpackbits(words.view(np.uint8).reshape(-1, WORD // 8), axis=1, bitorder="little").T


def induced(arcs: Indices, among: Mask) -> Indices:
    """The arcs between the marked rotations, which are numbered afresh."""
    new_number = np.cumsum(among) - 1
    return new_number[arcs[among[arcs[:, TAIL]] & among[arcs[:, HEAD]]]]


def transitive_reduction(size: int, arcs: Indices) -> Indices:
    """The arcs that no longer path implies: the Hasse diagram, in the order of `arcs`."""
    start, numbers = csr(arcs[:, TAIL], np.arange(len(arcs), dtype=np.int32), size)
    _, heads = csr(arcs[:, TAIL], arcs[:, HEAD], size)
    return arcs[np.sort(_not_implied(start, numbers, heads))]


def csr(keys: Indices, values: Array, size: int) -> tuple[Array, Array]:
    """Compressed sparse rows: `start` and the sorted values. Those of key k are `values[start[k]:start[k + 1]]`."""
    start = np.append(0, np.cumsum(np.bincount(keys, minlength=size)))
    return start, _placed(np.ascontiguousarray(keys, np.int32), np.ascontiguousarray(values, np.int32), start.copy())


@kernel
def flippable(arcs: Indices, x: Mask) -> Mask:
    """Marks L_s and N_s: the rotations with no successor in the subset and no predecessor outside it."""
    free = np.ones(len(x), np.bool_)
    for k in range(len(arcs)):
        earlier, later = arcs[k, TAIL], arcs[k, HEAD]
        free[earlier] &= not x[later]
        free[later] &= x[earlier]
    return free


def _closure(size: int, arcs: Indices, sources: Indices | list[int]) -> Mask:
    words = np.zeros(size + 1, np.uint64)
    words[sources] = 1
    return _spread(arcs, words)[:-1] > 0


@kernel
def _placed(keys: Indices, values: Array, next_free: Indices) -> Array:
    """The last step of a counting sort: each value goes to its key's next free place."""
    result = np.empty_like(values)
    for k in range(len(keys)):
        result[next_free[keys[k]]] = values[k]
        next_free[keys[k]] += 1
    return result


@kernel
def _spread(arcs: Indices, words: Array) -> Array:
    """Carry each word's bits to all that follows. The order of the arcs makes a tail's word final when it is read."""
    for k in range(len(arcs)):
        words[np.uint32(arcs[k, HEAD])] |= words[np.uint32(arcs[k, TAIL])]  # unsigned: no test for a negative index
    return words


@kernel
def _deepen(arcs: Indices, length: Array, depth: Array) -> Array:
    """Longest paths, in one sweep like that of `_spread`."""
    for k in range(len(arcs)):
        head = arcs[k, HEAD]
        depth[head] = max(depth[head], depth[arcs[k, TAIL]] + length[head])
    return depth


@kernel
def _reach(size: int, arcs: Indices, sources: Indices) -> Array:
    words = np.zeros(size + 1, np.uint64)
    for k in range(len(sources)):
        if sources[k] >= 0:
            words[sources[k]] |= ONE << np.uint64(k)
    return _spread(arcs, words)


@kernel
def _add_weights(words: Array, weight: Array, totals: Array) -> None:
    """Add each rotation's weight to the total of every source whose bit it has."""
    for rho in range(len(weight)):
        if weight[rho] and words[rho]:
            for k in range(len(totals)):
                reached = (words[rho] >> np.uint64(k)) & ONE
                totals[k] += weight[rho] * np.int64(reached)  # a product and no branch, so it is vectorised


@kernel
def _local_totals(start: Indices, heads: Indices, weight: Array, sources: Indices) -> Array:
    """For each source, the weight that it reaches. The arcs from rho lead up, to `heads[start[rho]:start[rho + 1]]`.

    A block's sweep skips every stretch of rotations that no bit has `touched`. It clears what it has passed, so
    `words` and `touched` are empty again for the next block.
    """
    size = len(weight)
    words = np.zeros(size, np.uint64)
    touched = np.zeros(size // STRETCH + 1, np.bool_)
    totals = np.zeros(len(sources), np.int64)
    for first in range(0, len(sources), WORD):
        block = sources[first : first + WORD]
        for k in range(len(block)):
            if block[k] >= 0:
                words[block[k]] |= ONE << np.uint64(k)
                touched[block[k] // STRETCH] = True
        for stretch in range(len(touched)):
            if not touched[stretch]:
                continue
            low = stretch * STRETCH
            high = min(low + STRETCH, size)
            for rho in range(low, high):
                word = words[rho]
                if word:
                    for arc in range(start[rho], start[rho + 1]):
                        head = np.uint32(heads[np.uint32(arc)])
                        words[head] |= word
                        touched[head // np.uint32(STRETCH)] = True
            _add_weights(words[low:high], weight[low:high], totals[first : first + WORD])
            for rho in range(low, high):
                words[rho] = 0
            touched[stretch] = False
    return totals


@kernel
def _not_implied(start: Indices, numbers: Indices, heads: Indices) -> Indices:
    """The `numbers` of the arcs that no longer path implies. Arcs are grouped by tail, and their arrays are used up.

    Tails are taken in blocks of 64, last first. At each rotation, `direct` has a bit for each tail of the block with
    an arc to it, and `through` for each with a longer path. The arcs that stay are packed at the back, from `front`
    on, so the sweeps of later blocks meet no others. A sweep ends at the furthest head of its block.
    """
    size = len(start) - 1
    front = len(heads)
    tails = np.empty_like(heads)
    direct = np.zeros(size, np.uint64)
    through = np.zeros(size, np.uint64)
    for low in range((size - 1) // WORD * WORD, -1, -WORD):
        high = min(low + WORD, size)
        furthest = 0
        for tail in range(low, high):  # the block's own arcs
            for k in range(start[tail], start[tail + 1]):
                through[heads[k]] |= through[tail] | direct[tail]
                direct[heads[k]] |= ONE << np.uint64(tail - low)
                furthest = max(furthest, heads[k])
        for k in range(front, len(heads)):  # those that later tails have kept
            if tails[k] >= furthest:
                break
            if heads[k] <= furthest:
                through[np.uint32(heads[k])] |= through[np.uint32(tails[k])] | direct[np.uint32(tails[k])]
        for tail in range(high - 1, low - 1, -1):
            for k in range(start[tail + 1] - 1, start[tail] - 1, -1):
                implied = (through[heads[k]] >> np.uint64(tail - low)) & ONE
                if not implied:
                    front -= 1
                    tails[front] = tail
                    heads[front] = heads[k]
                    numbers[front] = numbers[k]
        through[low : furthest + 1] = 0
        direct[low : furthest + 1] = 0
    return numbers[front:]
