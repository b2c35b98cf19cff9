"""The weakly stable matching with the most pairs. This extends the paper, whose lists are strict."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..display import Shown, Table, count
from ..errors import whole
from ..lattice.poset import Poset, market_of
from ..lattice.rotations import deferred_acceptance
from ..market.instance import Instance
from ..market.matching import Matching, stabilised
from ..runtime.clock import Clock, Progress
from . import placing
from . import weak_stability as weak
from .chains import board

PATIENCE = 100  # rounds of the heuristic without a gain, before CP-SAT joins it


@dataclass(repr=False, eq=False)
class Largest(Shown):
    """No weakly stable matching has more than `bound` pairs; those of the given market's own draw have `drawn`.

    `stopped` is None, "time limit" or "interrupt".
    """

    matching: Matching
    bound: int
    drawn: int
    stopped: str | None

    @property
    def optimal(self) -> bool:
        """Whether the matching is proven to be the largest."""
        return len(self.matching) == self.bound

    @property
    def market(self) -> Instance:
        """A draw of the ties in which the matching is stable. All its stable matchings are as large."""
        return self.matching.market

    def sentence(self) -> str:
        proof = "proven largest" if self.optimal else f"not proven largest (upper bound {self.bound:,})"
        return (
            f"Weakly stable matching: {count(len(self.matching), 'pair')}, {proof}. The lottery gives {self.drawn:,}."
        )

    def to_frame(self) -> Any:
        return self.matching.to_frame()

    def table(self) -> Table:
        return Table([], [], [self.sentence(), *self.matching.left_over()])


def largest(
    market: Instance | Poset, seed: int = 0, time_limit: float | None = 10, *, progress: Progress | None = None
) -> Largest:
    """The largest weakly stable matching found in `time_limit` seconds. A small market is always solved to the end.

    The problem is NP-hard (Manlove et al., 2002). `progress` is told the best size so far, and the bound.

    >>> largest(Instance({"a": [["x", "y"]], "b": ["x"]}, {"x": ["a", "b"], "y": ["a"]})).matching.pairs
    [('a', 'y'), ('b', 'x')]
    """
    clock, seed, market = Clock(time_limit, progress), whole("seed", seed), market_of(market)
    best = drawn = deferred_acceptance(market)
    rounds = placing.rounds(market, seed)
    exact, stale = weak.Best(None, _most_pairs(market) if market.tied else len(drawn)), 0
    if len(market.left.choices) <= weak.SMALL:
        clock.deadline = math.inf

    def check() -> None:
        clock.tick(max(len(best), 0 if exact.held is None else exact.held.sum()), int(exact.bound))

    def meanwhile() -> None:
        """While CP-SAT has one core, the heuristic goes on with the other."""
        nonlocal best
        best = max(best, next(rounds), key=len)
        check()

    with clock.running():
        endless = len(market.left.choices) > weak.LARGE and clock.deadline < math.inf
        while len(best) < exact.bound and (stale < PATIENCE or endless):
            size = len(best)
            meanwhile()
            stale = 0 if len(best) > size else stale + 1
        if len(start := best) < exact.bound:
            gain = np.ones(len(market.left.choices), int)
            weak.improve(exact, board(start), gain, check, math.inf, seed=seed, waiting=meanwhile)
            best = best if exact.held is None else start  # a run that finishes must not depend on its timing
    best = max(best, exact.matching(market) or best, key=len)
    return Largest(stabilised(market, best), int(exact.bound), len(drawn), clock.stopped)


def _most_pairs(market: Instance) -> int:
    """The size of the largest matching, stable or not: a maximum flow."""
    from ortools.graph.python import max_flow

    flow, left, right = max_flow.SimpleMaxFlow(), market.left, market.right
    men, women = 2 + np.arange(len(left)), 2 + len(left) + np.arange(len(right))
    flow.add_arcs_with_capacity(np.zeros_like(men), men, left.capacity)
    flow.add_arcs_with_capacity(men[left.owners()], women[left.choices], np.ones(len(left.choices), int))
    flow.add_arcs_with_capacity(women, np.ones_like(women), right.capacity)
    flow.solve(0, 1)
    return int(flow.optimal_flow())
