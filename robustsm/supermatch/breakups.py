"""The costliest set of a pairs to break at once, for a given stable matching.

Each broken pair goes up (its producer leaves S) or down (its eliminator joins S). Sending one pair up and
another down is invalid if the first's producer precedes the second's eliminator. Sets of pairs are bit
masks here.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import accumulate, compress
from typing import NamedTuple

import numpy as np

from ..lattice.poset import Poset
from ..runtime.jit import Array
from .costs import undominated


class Choice(NamedTuple):
    """Which critical pairs go up, which go down, and the pairs of the matching that this loses."""

    up: int = 0
    down: int = 0
    lost: int = 0


Set = tuple[float, list[int], list[Choice]]  # a repair distance, critical pairs that have it, and their valid choices


class Breakups:
    """The critical pairs of a matching: those that no other pair of it dominates.

    A matching without the dominant pair also lacks the other, so some worst set is made of critical pairs,
    filled up with any others if there are fewer than a. A pair loses nothing on a side just when it lacks that side.
    """

    def __init__(self, poset: Poset, x: Array, check: Callable[[], None] = lambda: None) -> None:
        self.check, self.movable = check, np.flatnonzero(poset.held(x) & ~poset.fixed)
        self.critical = undominated(poset, self.movable, check)
        p, e = poset.p[self.critical], poset.e[self.critical]
        self.lost_up, self.blocks_down = self._masks(poset.forward.table, p, poset.p[self.movable], e)
        self.lost_down, self.blocks_up = self._masks(poset.backward.table, e, poset.e[self.movable], p)
        self.policies = self._policies()

    def _masks(self, table: Callable[[Array], Array], sources: Array, *targets: Array) -> list[list[int]]:
        """For each array of targets, and each source, the mask of the targets that the source reaches."""
        masks: list[list[int]] = [[] for _ in targets]
        for k in range(0, len(sources), 64):
            self.check()
            rows = table(sources[k : k + 64])
            for result, columns in zip(masks, targets):
                packed = np.packbits(rows[:, columns], axis=1, bitorder="little")
                result += [int.from_bytes(row.tobytes(), "little") for row in packed]
        return masks

    def extend(self, choices: Iterable[Choice], k: int) -> list[Choice]:
        """The valid ways to break critical pair k as well."""
        result = []
        for up, down, lost in choices:
            self.check()
            if self.lost_up[k] and not down & self.blocks_down[k]:
                result.append(Choice(up | 1 << k, down, lost | self.lost_up[k]))
            if self.lost_down[k] and not up & self.blocks_up[k]:
                result.append(Choice(up, down | 1 << k, lost | self.lost_down[k]))
        return result

    def _policies(self) -> list[list[int]]:
        """Ways to send every critical pair that suit any set: all up, all down, each its cheaper way.

        Each is given as the pairs lost per critical pair. They bound the cost of a set from above.
        """
        both = list(zip(self.lost_up, self.lost_down))
        cheaper_up = tuple(not down or 0 < up.bit_count() <= down.bit_count() for up, down in both)
        policies = []
        for goes_up in {cheaper_up, (True,) * len(both), (False,) * len(both)}:
            lost = [sides[not up] for sides, up in zip(both, goes_up)]
            down = sum(1 << k for k, up in enumerate(goes_up) if not up)
            if all(lost) and not any(down & blocked for blocked in compress(self.blocks_down, goes_up)):
                policies.append(lost)
        return policies

    def ceiling(self, a: int) -> float:
        """A repair distance that no set of a pairs exceeds."""
        sums = (sum(sorted(map(int.bit_count, policy))[-a:]) for policy in self.policies)
        return min((min(total, len(self.movable)) for total in sums), default=math.inf)

    def worst(self, a: int) -> Set:
        """A set with the greatest repair distance."""
        return [*self.worsening(a)][-1]

    def worsening(self, a: int) -> Iterator[Set]:
        """Sets of ever greater repair distance, by branch and bound, up to the worst."""
        total, size, policies, ceiling = len(self.critical), min(a, len(self.critical)), self.policies, self.ceiling(a)
        dearest = [[*accumulate((lost.bit_count() for lost in policy[::-1]), max)][::-1] for policy in policies]
        best = -1.0
        stack: list[tuple[list[int], list[Choice], list[int], int]] = [([], [Choice()], [0] * len(policies), 0)]
        while stack and best < ceiling:
            members, choices, spent, k = stack.pop()
            more = size - len(members)
            if not more or not choices:
                distance = min((choice.lost.bit_count() for choice in choices), default=math.inf)
                if distance > best:
                    best = distance
                    yield distance, members, choices
            elif k + more <= total and all(
                lost.bit_count() + more * cost[k] > best for lost, cost in zip(spent, dearest)
            ):
                grown = [lost | policy[k] for lost, policy in zip(spent, policies)]
                stack.append((members, choices, spent, k + 1))
                stack.append(([*members, k], self.extend(choices, k), grown, k + 1))

    def sent(self, mask: int) -> Array:
        """The stable pairs in one half of a choice."""
        return self.critical[[k for k in range(mask.bit_length()) if mask >> k & 1]]
