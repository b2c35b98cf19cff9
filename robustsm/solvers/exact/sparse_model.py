"""The sparse model: is there a matching whose repairs all lose at most d = b + 1 pairs?

It states what `near` demands, for one side or the other of each pair, in the window that probing has left.
"""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from ...lattice.rotations import NONE
from ...runtime.jit import Array
from ...supermatch.costs import living
from ..sat import Model, Undecided
from ..search import Search
from .probing import Probing
from .repair_limit import Near


class Sparse:
    """Builds the model, and tells beforehand how much work that is."""

    def __init__(self, probing: Probing) -> None:
        self.poset, self.probing = probing.poset, probing

    def _sides(self, b: int) -> Iterator[tuple[Near, Array, Array, Array]]:
        """For each side: the pairs' rotations, those of them whose repair can be cheap enough, and their room."""
        pairs = living(self.poset, self.probing.pairs, window := self.probing.window(b))
        for near in self.probing.sides:
            rotations, room = near.room(window, pairs, b + 1)
            sources, which = np.unique(rotations[room >= 0], return_index=True)
            yield near, rotations, sources, room[room >= 0][which]

    def work(self, b: int) -> float:
        """What building and loading the model for b would take, from a sample of the rotations."""
        total = 2e-6 * len(self.poset.hasse)
        for near, _, sources, room in self._sides(b):
            step = 1 + len(sources) // 16
            _, terms, _, beyond = near(self.probing.window(b), sample := sources[::step], room[::step])
            total += len(sources) * (2e-5 + 1e-6 * (len(terms) + len(beyond)) / max(len(sample), 1))
        return total

    def limit(self, model: Model, least: int, b: int) -> int:
        """Allow only (1, b)-supermatches. Returns a variable above both `least` and the matching's b."""
        d, literals, window = model.integer(least + 1, b + 1), [], self.probing.window(b)
        for near, rotations, sources, room in self._sides(b):
            literal = np.full(len(self.poset) + 1, NONE)  # it implies that the rotation's repair loses at most d
            literal[sources] = model.booleans(len(sources)) + np.arange(len(sources))
            for block in (slice(k, k + 64) for k in range(0, len(sources), 64)):
                cuts, terms, weights, beyond = (part.tolist() for part in near(window, sources[block], room[block]))
                whens, sure = literal[sources[block]].tolist(), (b + 1 - room[block]).tolist()
                for when, cost, (i, m), (j, n) in zip(whens, sure, cuts, cuts[1:]):
                    if m < n:
                        model.all_of(beyond[m:n], [when])
                    if cost + abs(total := sum(weights[i:j])) > least + 1:  # going down, those outside S count
                        model.at_most([*terms[i:j], d], [*weights[i:j], -1], near.down * total - cost, [when])
            literals.append(literal[rotations].tolist())
        for sides in zip(*literals):
            model.clause([literal for literal in sides if literal != NONE])
        return d

    def steps(self, search: Search, b: int, work: float) -> Iterator[float]:
        """Look for the best matching among the (1, b)-supermatches. The first step builds the model."""
        model = Model(self.poset, search.check, self.probing.window(b))
        model.minimise(self.limit(model, search.bound, b))
        yield 0
        with suppress(Undecided):
            x = model.solve(
                search.seed, search.consider, lambda d: search.prove(min(d - 1, b + 1)), plain=True, work=work
            )
            if x is not None:
                search.consider(x)
            search.prove(b + 1 if x is None else search.b)
        yield work


def limit_b(model: Model, pairs: Array, b: int) -> None:
    """Allow only (1, b)-supermatches, given the critical pairs."""
    Sparse(Probing(model.poset, pairs)).limit(model, b, b)
