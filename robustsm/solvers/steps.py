"""Single steps of the compiled searches, by which the tests hold them against Section 4."""

from collections.abc import Iterable

import numpy as np

from ..errors import InputError
from ..lattice.order import flippable
from ..lattice.poset import Poset, Subset, subset
from ..supermatch.costs import Costs, critical
from .genetic import crossover, mutate
from .local_search import take
from .subsets import b_from, distances_at, random_start

Child = tuple[int, Subset]  # the rotation that was drawn (-1 from an empty subset), and what came of it


class Steps:
    """The steps of the local search and the genetic algorithm, on closed subsets as sets.

    Parameters
    ----------
    poset
        A poset with at least one rotation.
    seed
        Fixes the random choices.

    Examples
    --------
    >>> import robustsm as rsm
    >>> steps = Steps(rsm.rotation_poset(rsm.Instance(*rsm.generate.uniform(100, seed=1))))
    >>> way = steps.descent(steps.random_start())
    >>> steps.b(way[-1]) <= steps.b(way[0])
    True
    """

    def __init__(self, poset: Poset, seed: int = 0) -> None:
        if not len(poset):
            raise InputError("the market has one stable matching, so there is no step to take")
        self.poset = poset
        self.rng = np.random.default_rng(seed)
        self.costs = Costs.of(poset, critical(poset))

    def b(self, S: Iterable[int]) -> int:
        """The b of a closed subset."""
        return b_from(distances_at(self.costs, self.poset.indicator(S)))

    def random_start(self) -> Subset:
        """A random rotation with its predecessors."""
        return subset(random_start(self.poset.hasse, len(self.poset), self.rng))

    def crossover(self, S1: Iterable[int], S2: Iterable[int]) -> tuple[Child, Child]:
        """For each parent, the rotation drawn from the other, and the child."""
        x = self.poset.indicator(S1)
        y = self.poset.indicator(S2)
        from_x, from_y = crossover(self.poset.hasse, x, y, self.rng)
        return (from_y, subset(x)), (from_x, subset(y))

    def mutation(self, S: Iterable[int]) -> Child:
        """The rotation drawn, and the mutant."""
        x = self.poset.indicator(S)
        rho = mutate(self.poset.hasse, x, self.rng)
        return rho, subset(x)

    def descent(self, S: Iterable[int]) -> list[Subset]:
        """The way from S through best improving neighbours to a local optimum."""
        x = self.poset.indicator(S)
        here = subset(x)
        options = np.flatnonzero(flippable(self.poset.hasse, x))
        shuffled = [int(take(options, untried, self.rng)) for untried in range(len(options), 0, -1)]
        neighbours = [here ^ {rho} for rho in shuffled]
        there = min([here, *neighbours], key=self.b)
        return [here] if there == here else [here, *self.descent(there)]
