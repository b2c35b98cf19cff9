"""Fair stable matchings, and what robustness costs in ranks.

Ranks count from 1, among the mutually acceptable partners. Over the pairs of a matching, the "egalitarian"
cost is the sum of both sides' ranks, "sex-equal" the gap between the two sides' sums, and "regret" the worst
rank that anybody has.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..display import Shown, Table
from ..errors import InfeasibleError, one_of, whole
from ..lattice.closure import gains, heaviest
from ..lattice.poset import Poset, rotation_poset
from ..lattice.rotations import NONE
from ..market.instance import Instance, Pair
from ..market.matching import Matching
from ..runtime.clock import Clock, Progress
from ..runtime.jit import Array
from ..solvers import solve
from ..solvers.exact.sparse_model import limit_b
from ..solvers.sat import Model
from ..supermatch.costs import critical
from ..supermatch.repair import caveats, robustness

OBJECTIVES = ("egalitarian", "sex-equal", "regret")


@dataclass(repr=False, eq=False)
class Fairest(Shown):
    """A stable matching with its cost under `objective`, and its b for a = 1.

    No matching that was allowed costs less than `bound`, which is the cost itself unless the search was `stopped`.
    """

    matching: Matching
    cost: int
    b: int
    objective: str
    notices: list[str]
    bound: int = 0
    stopped: str | None = None

    @property
    def optimal(self) -> bool:
        """Whether the cost is proven to be the least."""
        return not self.stopped or self.cost == self.bound

    def table(self) -> Table:
        table = self.matching.table()
        verdict = f"The {self.objective} cost is {self.cost:,}, and b is {self.b:,}."
        if not self.optimal:
            verdict += f" Stopped by {self.stopped}: the cost is not proven least (lower bound {self.bound:,})."
        return Table(table.header, table.rows, [verdict, *self.notices, *table.lines])


class Tradeoff(Shown, list[Fairest]):
    """From the most robust matching to the fairest: b rises and the cost falls.

    The fairest end is found first, so a search that was `stopped` lacks the robust end.
    """

    stopped: str | None = None

    def caveat(self) -> list[str]:
        """What is unproven, if anything."""
        text = f"Stopped by {self.stopped}: matchings with a lower b may exist, even at the first row's cost."
        more = "The first row's cost is not proven least for its b, and a lower one could displace the next row."
        return [] if not self.stopped else [text] if self[0].optimal else [text, more]

    def table(self) -> Table:
        header, notices = (["b", f"{self[0].objective} cost"], self[0].notices) if self else ([], [])
        return Table(header, [(point.b, point.cost) for point in self], [*self.caveat(), *notices])


def cost(market: Instance | Poset, matching: Iterable[Pair], objective: str = "egalitarian") -> int:
    """The cost of a stable matching."""
    one_of("objective", objective, OBJECTIVES)
    poset = rotation_poset(market)
    return _cost(poset, poset.locate(matching), objective)


def fairest(
    market: Instance | Poset,
    objective: str = "egalitarian",
    max_b: int | None = None,
    *,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Fairest:
    """The stable matching of least cost; with `max_b`, among the (1, max_b)-supermatches.

    A long run calls `progress(cost, bound)`. At `time_limit` it returns the best so far, or raises
    `TimeoutError` if none has met `max_b` yet.

    >>> fairest(Instance([[0, 1], [1, 0]], [[1, 0], [0, 1]])).cost
    6
    """
    one_of("objective", objective, OBJECTIVES)
    clock, poset = Clock(time_limit, progress), rotation_poset(market)
    if found := _fairest(poset, objective, None if max_b is None else whole("max_b", max_b), clock):
        return found
    if clock.stopped:
        error = KeyboardInterrupt if clock.stopped == "interrupt" else TimeoutError
        raise error(f"no stable matching with b at most {max_b} was found in time, but one may exist")
    least = solve(poset, time_limit=clock.remaining())
    hint = f": the least b is {least.b}" if least.optimal else ""
    raise InfeasibleError(f"no stable matching has b at most {max_b}{hint}")


def tradeoff(
    market: Instance | Poset,
    objective: str = "egalitarian",
    *,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Tradeoff:
    """A matching for every (b, cost) that no stable matching beats on one without losing on the other.

    A long run calls `progress(b, points)` with the least b and the number of points so far.
    """
    one_of("objective", objective, OBJECTIVES)
    points = Tradeoff()
    clock = Clock(time_limit, progress and (lambda *_: progress(points[0].b if points else math.inf, len(points))))
    poset = rotation_poset(market)
    while not clock.stopped and (point := _fairest(poset, objective, points[0].b - 1 if points else None, clock)):
        points[:] = [point, *(other for other in points if other.cost < point.cost)]
        if not point.b:
            break
    points.stopped = clock.stopped
    return points


def _terms(poset: Poset, objective: str) -> Array:
    """What each stable pair contributes."""
    left, right = poset.left_rank.astype(np.int64) + 1, poset.right_rank.astype(np.int64) + 1
    return {"egalitarian": np.add, "sex-equal": np.subtract, "regret": np.maximum}[objective](left, right)


def _cost(poset: Poset, x: Array, objective: str) -> int:
    terms = _terms(poset, objective)[poset.held(x)]
    return int(terms.max(initial=0) if objective == "regret" else abs(terms.sum()))


def _start(poset: Poset, objective: str) -> Array:
    """A fair matching found without search: the egalitarian one, or where the sides' sums cross on a way to Mz."""
    if objective != "sex-equal":
        return heaviest(poset, -_terms(poset, "egalitarian"))
    terms = _terms(poset, objective)
    gaps = np.cumsum([terms[poset.p == NONE].sum(), *gains(poset, terms)])
    return np.arange(len(poset)) < abs(gaps).argmin()


def _fairest(poset: Poset, objective: str, max_b: int | None, clock: Clock) -> Fairest | None:
    """The best matching found. It is None only if no matching meets `max_b`, or the clock has stopped."""
    best: tuple[float, Array | None] = (math.inf, None)

    def offer(x: Array) -> None:
        nonlocal best
        best = min(best, (_cost(poset, x, objective), x), key=lambda found: found[0])

    start = _start(poset, objective)
    bounds: list[float] = [_cost(poset, start, objective) if objective == "egalitarian" or not len(poset) else 0]
    if max_b is None or robustness(poset, start) <= max_b:
        offer(start)
    if best[0] > bounds[0]:
        with clock.running():
            model = Model(poset, lambda: clock.tick(best[0], int(max(bounds))))
            if max_b is not None:
                limit_b(model, critical(poset, model.check), min(max_b, len(poset.p)))
            _minimise_cost(model, objective)
            model.solve(found=offer, proved=bounds.append)
    least, x = best
    if x is None:
        return None
    proof = int(max(bounds) if clock.stopped else least), clock.stopped
    return Fairest(poset.matching_at(x), int(least), robustness(poset, x), objective, caveats(poset), *proof)


def _minimise_cost(model: Model, objective: str) -> None:
    poset, terms = model.poset, _terms(model.poset, objective)
    total = model.integer(0, int(abs(terms).sum()))
    if objective == "regret":
        worst_first = np.argsort(-terms)  # of the pairs with one producer and eliminator, only the worst counts
        ends = poset.p.astype(np.int64) * (len(poset) + 1) + poset.e
        for k in worst_first[np.unique(ends[worst_first], return_index=True)[1]].tolist():
            model.at_most([total], [-1], -int(terms[k]), model.holding([k]))
    else:
        gain, at_m0 = gains(poset, terms), terms[poset.p == NONE].sum()
        for sign in (1,) if objective == "egalitarian" else (1, -1):
            model.within(sign * gain, sign * at_m0, total)
    model.minimise(total)
