"""Probing: the rotations that every (1, b)-supermatch has, and those that none has.

If one side of a pair is too dear throughout a window, its other side must be cheap, which decides the far rotations of
that side. The window shrinks, and so other pairs lose a side. If nothing is left of it, there is no such supermatch.
"""

import math
from collections.abc import Generator, Iterator
from functools import cached_property

import numpy as np

from ...lattice.poset import Poset
from ...runtime.jit import Array
from ...supermatch.costs import Window, whole
from ...supermatch.repair import distances
from ..search import Search
from .repair_limit import Near

DIVE = 10  # the most steps of a dive: one that succeeds seldom needs more


class Probing:
    """`windows` has, for each b that was tried and not refuted, a window with all (1, b)-supermatches."""

    def __init__(self, poset: Poset, pairs: Array) -> None:
        self.poset, self.pairs, self.done = poset, pairs, False
        self.p, self.e = poset.p[pairs].astype(int), poset.e[pairs].astype(int)
        self.windows = {math.inf: whole(poset)}

    @cached_property
    def sides(self) -> tuple[Near, Near]:
        return Near(self.poset, down=False), Near(self.poset, down=True)

    def window(self, b: float) -> Window:
        return self.windows[min(tried for tried in self.windows if tried >= b)]

    def steps(self, search: Search) -> Iterator[float]:
        """Find the least b that cannot be refuted, then dive for a matching with it. Yields the work as it is done."""
        while search.bound < (top := min(search.b, *self.windows)):
            b = int(top - 1 - (top - search.bound) // 8)  # a high guess, since refuting is the slow outcome
            if window := (yield from self._narrowed(self.window(b), b)):
                self.windows[b] = window
            else:
                search.prove(b + 1)
        yield from self._dive(search, search.bound)
        self.done = True

    def _dive(self, search: Search, b: int) -> Iterator[float]:
        """Look for a (1, b)-supermatch from below: L takes some of the next rotations that its dear pairs wait for."""
        poset, (low, high), (tails, heads) = self.poset, self.window(b), self.poset.hasse.T
        for _ in range(DIVE):
            held, up, down = distances(poset, low)
            search.offer(low, (cost := np.minimum(up, down) - 1).max())
            wanted = poset.backward.closure(poset.e[held[cost > b]]) & high & ~low
            wanted[heads[~low[tails]]] = False  # not exposed yet
            wanted[np.flatnonzero(wanted)[1::2]] = False  # all at once would often overshoot
            if not wanted.any() or not (window := (yield from self._narrowed((low | wanted, high), b))):
                return
            low, high = window

    def _narrowed(self, window: Window, b: int) -> Generator[float, None, Window | None]:
        """The window without the far rotations, again and again; None if it holds no (1, b)-supermatch."""
        (low, high), (up, down) = window, self.sides
        known = np.full((2, len(low)), b + 2)  # the room with which each source was last looked at
        while not (low > high).any():
            window, pairs, far = (low, high), self._at_ends(low, high), []
            rotations, room = zip(*(side.room(window, pairs, b + 1) for side in self.sides))
            if (np.maximum(*room) < 0).any():
                return None
            work = 2e-4 + 1e-8 * len(self.poset.hasse)
            for k, side in enumerate(self.sides):
                forced = (room[1 - k] < 0) & (room[k] < known[k, rotations[k]])
                known[k, rotations[k][forced]] = room[k][forced]
                _, terms, _, beyond = side(window, sources := np.unique(rotations[k][forced]), known[k, sources])
                far.append(beyond)
                work += 2e-7 * (len(terms) + len(beyond)) + 5e-9 * (b + 1 - room[k]).sum()
            yield work
            if not any(map(len, far)):
                return window
            low, high = low | down.order.closure(far[1]), high & ~up.order.closure(~far[0])
        return None

    def _at_ends(self, low: Array, high: Array) -> Array:
        """The pairs that L or H holds. Any other has a side that costs nothing in part of the window."""
        times = np.add(low, high, dtype=np.int8)
        return self.pairs[np.append(times, np.int8(2)).take(self.p) > np.append(times, np.int8(0)).take(self.e)]
