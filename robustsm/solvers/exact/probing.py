"""Probing: the rotations that every (1, b)-supermatch has, and those that none has.

A window holds the closed subsets S with L ⊆ S ⊆ H; the code calls L `low` and H `high`.
A pair has two *sides*, its repairs upwards and downwards. If one side costs too much throughout a window, the other
must be cheap. That puts some rotations into L, or takes them out of H. The window shrinks, and so more pairs lose a
side. If nothing is left, there is no such supermatch.
"""

import math
from collections.abc import Generator, Iterator
from functools import cached_property

import numpy as np

from ...arrays import Array, Indices
from ...lattice.poset import Poset
from ...supermatch.costs import Window, full_window
from ...supermatch.repair import distances
from ..search import Search
from . import work
from .repair_limit import Repairs

STEP = 2**22  # the most sources times rotations in one step, so that a time limit is kept on a very large poset
DIVE = 10  # the most steps of a dive: one that succeeds seldom needs more


class Probing:
    """Narrow the search, and refute the values of b that are far too small.

    Parameters
    ----------
    poset : Poset
    pairs : Indices
        The stable pairs that can decide b.

    Attributes
    ----------
    windows : dict
        For each b that was tried and not refuted, a window that holds all (1, b)-supermatches.
    """

    def __init__(self, poset: Poset, pairs: Indices) -> None:
        self.poset = poset
        self.pairs = pairs
        self.windows = {math.inf: full_window(poset)}

    @cached_property
    def sides(self) -> tuple[Repairs, Repairs]:
        """The upward and the downward repairs."""
        return Repairs(self.poset, down=False), Repairs(self.poset, down=True)

    def window(self, b: float) -> Window:
        """The smallest window that is known to hold all (1, b)-supermatches."""
        return self.windows[min(tried for tried in self.windows if tried >= b)]

    def steps(self, search: Search) -> Iterator[float]:
        """Find the least b that cannot be refuted, then dive for a matching with it. Yields the work as it is done."""
        yield work.of_listing(len(self.poset.hasse), len(self.poset.p))
        while True:
            unrefuted = min(search.b, *self.windows)
            if search.bound >= unrefuted:
                break
            b = int(unrefuted - 1 - (unrefuted - search.bound) // 8)  # a high guess, since refuting is the slow outcome
            window = yield from self._narrowed(self.window(b), b)
            if window is None:
                search.prove(b + 1)
            else:
                self.windows[b] = window
        yield from self._dive(search, search.bound)

    def _dive(self, search: Search, b: int) -> Iterator[float]:
        """Look for a (1, b)-supermatch from below: add to L some rotations that make its costly repairs cheaper."""
        poset = self.poset
        tails, heads = poset.hasse.T
        low, high = self.window(b)
        for _ in range(DIVE):
            held, up, down = distances(poset, low)
            pair_b = np.minimum(up, down) - 1
            search.offer(low, pair_b.max())
            too_costly = held[pair_b > b]
            wanted = poset.backward.closure(poset.e[too_costly]) & high & ~low
            wanted[heads[~low[tails]]] = False  # not exposed yet
            wanted[np.flatnonzero(wanted)[1::2]] = False  # all at once would often overshoot
            if not wanted.any():
                return
            window = yield from self._narrowed((low | wanted, high), b)
            if window is None:
                return
            low, high = window

    def _narrowed(self, window: Window, b: int) -> Generator[float, None, Window | None]:
        """A window within this one that has all of its (1, b)-supermatches; None if it is shown to have none.

        A repair may lose d = b + 1 pairs of the matching, the broken one included. Some it loses for certain, wherever
        in the window the matching is. Its *room* is d less those, so a side with negative room is too costly, and the
        pair must take its other side. A rotation is *far* for that repair if having to change it too would lose more
        pairs than the room allows. An upward repair undoes rotations of S, so its far rotations must leave H. A
        downward repair applies rotations outside S, so its far rotations must join L. Either leaves other repairs less
        room, so the step is repeated until nothing changes.
        """
        up, down = self.sides
        low, high = window
        d = b + 1
        tried_up = np.full(len(low), d + 1)  # the least room with which each rotation's repair has been looked at
        tried_down = tried_up.copy()
        while not (low & ~high).any():
            window = (low, high)
            pairs = self._held_at_an_end(window)
            producers, room_up = up.room(window, pairs, d)
            eliminators, room_down = down.room(window, pairs, d)
            must_go_up = room_down < 0
            must_go_down = room_up < 0
            if (must_go_up & must_go_down).any():
                return None
            leave = yield from _newly_far(up, window, producers[must_go_up], room_up[must_go_up], tried_up)
            join = yield from _newly_far(down, window, eliminators[must_go_down], room_down[must_go_down], tried_down)
            lost_for_certain = (d - room_up).sum() + (d - room_down).sum()  # `room` has counted them one by one
            yield work.of_probe(len(self.poset.hasse), int(lost_for_certain))
            if len(leave) == 0 and len(join) == 0:
                return window
            low = low | down.order.closure(join)
            high = high & ~up.order.closure(leave)
        return None

    def _held_at_an_end(self, window: Window) -> Indices:
        """The pairs that L or H holds. Any other has a side that costs nothing in part of the window."""
        ends_with = np.add(*window, dtype=np.int8)  # for each rotation, how many of the two ends have it
        produced = np.append(ends_with, np.int8(2))[self.poset.p[self.pairs]]
        eliminated = np.append(ends_with, np.int8(0))[self.poset.e[self.pairs]]
        return self.pairs[produced > eliminated]


def _newly_far(
    side: Repairs, window: Window, sources: Indices, room: Array, tried: Array
) -> Generator[float, None, Indices]:
    """The far rotations of the repairs whose room has shrunk since they were `tried`, which is updated.

    A repair's *source* is the rotation at which it starts. A rotation that lies beyond a far one is not listed.
    """
    shrunk = room < tried[sources]
    tried[sources[shrunk]] = room[shrunk]
    sources = np.unique(sources[shrunk])
    far = [sources[:0]]
    at_once = 1 + STEP // side.order.size
    for first in range(0, len(sources), at_once):
        block = sources[first : first + at_once]
        demands = side.demands(window, block, tried[block])
        far.append(demands.far)
        yield work.of_demands(len(demands.near) + len(demands.far))
    return np.concatenate(far)
