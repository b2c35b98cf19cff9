"""What a limit on one repair demands of the closed subset.

d_up(ρ) ≤ d concerns only the successors σ of ρ that are near: undoing everything from ρ to σ loses at most d pairs.
The nearest of the others, which are far, must stay out of S, and the weights of the near ones in S must sum to at
most d. Where d is small, few are near. d_down is the mirror image, in which the rotations outside S count.
"""

import heapq

import numpy as np

from ...lattice.order import grouped
from ...lattice.poset import Poset
from ...lattice.rotations import NONE
from ...runtime.jit import Array, kernel
from ...supermatch.costs import Window

Groups = tuple[Array, Array]


class Near:
    """The repairs of one side: upward ones, or else those that go `down`."""

    def __init__(self, poset: Poset, down: bool) -> None:
        (tails, heads), size = poset.hasse.T[:: -1 if down else 1], len(poset)
        self.down, self.order = down, (order := poset.backward if down else poset.forward)
        self.after, self.before = grouped(tails, heads, size), grouped(heads, tails, size)
        # For each rotation: where the pairs that end there began, and where those that begin there end.
        self.firsts, self.lasts = _by(order.last, order.first, size), _by(order.first, order.last, size)
        self.words = int((order.last == NONE).sum()) // 64 + 1

    def _decided(self, window: Window) -> tuple[Array, Array]:
        """The rotations that count on this side throughout the window, and those that never do."""
        return (~window[1], window[0]) if self.down else (window[0], ~window[1])

    def room(self, window: Window, pairs: Array, d: int) -> tuple[Array, Array]:
        """The pairs' rotations on this side, and d less their least cost in the window: negative if that passes d."""
        rotations, sure = self.order.first[pairs], np.append(self._decided(window)[0], False)
        sources, which = np.unique(rotations, return_inverse=True)
        return rotations, _room(self.after, self.lasts, sure, sources.astype(int), d)[which]

    def __call__(self, window: Window, sources: Array, room: Array) -> tuple[Array, Array, Array, Array]:
        """`_near`, for sources with so much room. Only undecided rotations weigh."""
        graph = self.after, self.before, self.firsts
        return _near(graph, self.words, self.down, *self._decided(window), sources.astype(int), room.astype(int))


def _by(rotations: Array, values: Array, size: int) -> Groups:
    return grouped(rotations[rotations != NONE], values[rotations != NONE], size)


@kernel
def _room(after: Groups, lasts: Groups, sure: Array, sources: Array, d: int) -> Array:
    """A repair loses the held pairs that its source or a successor has produced."""
    room, seen, stack = np.full(len(sources), d), np.full(len(sure), -1), np.full(len(sure), -1)
    for n in range(len(sources)):
        room[n], stack[0], top = d if sources[n] != NONE else -1, sources[n], int(sure[sources[n]])
        while top and room[n] >= 0:
            sigma, top = stack[top - 1], top - 1
            for k in range(lasts[0][sigma], lasts[0][sigma + 1]):
                room[n] -= not sure[lasts[1][k]]
            for k in range(after[0][sigma], after[0][sigma + 1]):
                if sure[after[1][k]] and seen[after[1][k]] != n:
                    stack[top], top, seen[after[1][k]] = after[1][k], top + 1, n
    return room


@kernel
def _near(
    graph: tuple[Groups, Groups, Groups], words: int, down: bool, sure: Array, never: Array, sources: Array, room: Array
) -> tuple[Array, Array, Array, Array]:
    """For each source: the near rotations with their weights, and the literals of the nearest beyond.

    Each pair that a repair can gain is given a bit, and `gained` has those of everything from the source to a rotation.
    """
    (after, before, firsts), size, sign = graph, len(sure), -1 if down else 1
    queued, row, gained = np.full(size + 1, -1), np.full(size, -1), np.empty((size, words), np.uint64)
    cuts, near, weight, beyond = [0, 0], [0][:0], [0][:0], [0][:0]
    for n in range(len(sources)):
        rho, d = sources[n], room[n]
        heap, total, rows, queued[rho] = [sign * rho], 0, 0, rho
        while heap:
            sigma, w, implied, bits = sign * heapq.heappop(heap), 0, False, gained[rows]  # in topological order
            bits[:], used = 0, min(total // 64 + 1, words)
            for k in range(before[0][sigma], before[0][sigma + 1]):
                tau = before[1][k]
                if queued[tau] == rho:
                    implied |= row[tau] < 0
                    for i in range(0 if implied else used):
                        bits[i] |= gained[row[tau], i]
            for k in range(firsts[0][sigma], firsts[0][sigma + 1]):
                w += queued[firsts[1][k]] != rho and not sure[sigma]
            cost = w
            for i in range(used):
                cost += _ones(bits[i])
            row[sigma] = -1 if implied or cost > d else rows
            if row[sigma] < 0:
                if not implied:
                    beyond.append(sigma if down else ~sigma)
                continue
            for i in range(total, min(total + w, 64 * words)):  # a bit too few only keeps a rotation near
                bits[i // 64] |= np.uint64(1) << np.uint64(i % 64)
            total, rows = total + w, rows + 1
            if w:
                near.append(sigma)
                weight.append(sign * w)
            for k in range(after[0][sigma], after[0][sigma + 1]):
                if queued[after[1][k]] != rho and not never[after[1][k]]:
                    queued[after[1][k]] = rho
                    heapq.heappush(heap, sign * np.int64(after[1][k]))
        cuts.append(len(near))
        cuts.append(len(beyond))
    return np.array(cuts).reshape(-1, 2), np.array(near), np.array(weight), np.array(beyond)


@kernel
def _ones(word: np.uint64) -> int:
    """The compiler knows this loop, and makes it one instruction."""
    n = 0
    while word:
        word, n = word & (word - np.uint64(1)), n + 1
    return n
