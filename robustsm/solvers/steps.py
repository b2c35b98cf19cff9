"""Single steps of the compiled searches."""

from collections.abc import Iterable

import numpy as np

from ..errors import InputError
from ..lattice.poset import Poset, Subset, subset
from ..supermatch.costs import Costs, critical
from .genetic import crossover, mutate
from .local_search import movable_rotations, take
from .subsets import b_of, cost_of, random_start


class Steps:
    """Single steps of the two methods, for reading beside the paper."""

    def __init__(self, poset: Poset, seed: int = 0) -> None:
        if not len(poset):
            raise InputError("the market has one stable matching, so there is no step to take")
        self.poset, self.rng, self.costs = poset, np.random.default_rng(seed), Costs.of(poset, critical(poset))

    def b(self, S: Iterable[int]) -> int:
        return b_of(cost_of(self.costs, self.poset.indicator(S)))

    def random_start(self) -> Subset:
        return subset(random_start(self.poset.hasse, len(self.poset), self.rng))

    def crossover(self, S1: Iterable[int], S2: Iterable[int]) -> tuple[tuple[int, Subset], tuple[int, Subset]]:
        """For each parent, the rotation drawn from the other (-1 if that is empty), and the child."""
        x, y = self.poset.indicator(S1), self.poset.indicator(S2)
        from_x, from_y = crossover(self.poset.hasse, x, y, self.rng)
        return (from_y, subset(x)), (from_x, subset(y))

    def mutation(self, S: Iterable[int]) -> tuple[int, Subset]:
        """The rotation drawn, and the mutant."""
        x = self.poset.indicator(S)
        return mutate(self.poset.hasse, x, self.rng), subset(x)

    def descent(self, S: Iterable[int]) -> list[Subset]:
        """The way from S through best improving neighbours to a local optimum."""
        here = subset(x := self.poset.indicator(S))
        options = np.flatnonzero(movable_rotations(self.poset.hasse, x))
        met = [here ^ {int(take(options, n, self.rng))} for n in range(len(options), 0, -1)]
        there = min([here, *met], key=self.b)
        return [here] if there == here else [here, *self.descent(there)]
