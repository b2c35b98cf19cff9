"""Fair stable matchings, and what robustness costs in ranks.

`fairest` and `tradeoff` ask one question, once or many times: which matching is cheapest among those whose b is at
most so much? A `_Front` answers it with CP-SAT, and keeps all that it has learnt for the next time.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from robustsm.arrays import Array, Indices, Mask
from robustsm.display import Shown, Table
from robustsm.errors import InfeasibleError, one_of, whole
from robustsm.lattice.closure import gains, heaviest
from robustsm.lattice.poset import Poset, market_of, rotation_poset
from robustsm.lattice.rotations import NONE
from robustsm.market.instance import Instance, Pair
from robustsm.market.matching import Matching
from robustsm.market.side import pair_keys
from robustsm.runtime.clock import Clock, Progress, stopped_lines
from robustsm.solvers import solve
from robustsm.solvers.exact.sparse_model import limit_b
from robustsm.solvers.sat import Model
from robustsm.supermatch.costs import critical
from robustsm.supermatch.repair import robustness
from robustsm.supermatch.wording import caveats

Objective = Literal["egalitarian", "sex-equal", "regret"]
# Each objective, and its cost in words.
COSTS: dict[Objective, str] = {
    "egalitarian": "the sum of the ranks that both sides give their partners",
    "sex-equal": "the gap between the two sides' sums of ranks",
    "regret": "the worst rank that anybody gives a partner",
}
OBJECTIVES = tuple(COSTS)
ANY_B = math.inf
ROBUST_END_SHARE = 0.5  # of the time left, for which `tradeoff` looks for the least b


@dataclass(repr=False, eq=False)
class Fairest(Shown):
    """A stable matching with its cost. `fairest` and `tradeoff` make them.

    Attributes
    ----------
    matching, cost, objective
        The matching, and its cost under that objective.
    b : int
        The matching's exact b, for one break-up.
    notices : list of str
        Caveats on b, such as the number of fixed pairs.
    stopped : None, "time limit" or "interrupt"
    bound, optimal
        No matching that was allowed costs less than `bound`, and `optimal` says that `cost` has reached it. It has,
        unless the search was stopped.

    Examples
    --------
    >>> found = fairest(Instance([[0, 1], [1, 0]], [[1, 0], [0, 1]]), "regret")
    >>> found.cost, found.b, found.optimal
    (2, 1, True)
    """

    matching: Matching
    cost: int
    b: int
    objective: Objective
    notices: list[str]
    bound: int = 0
    stopped: str | None = None

    @property
    def optimal(self) -> bool:
        """Whether the cost is proven to be the least."""
        return not self.stopped or self.cost == self.bound

    def summary(self) -> list[str]:
        """Lines that give the cost, what it measures, and whether it is proven least."""
        value = f"{self.objective} cost {self.cost:,}"
        if self.optimal:
            return [f"Fairest stable matching: {value}, proven least.", *_explained([self])]
        headline = f"Fairest stable matching found: {value}, not proven least (lower bound {self.bound:,})."
        return [headline, *_explained([self]), *stopped_lines(self.stopped)]

    def table(self) -> Table:
        pairs = self.matching.table()
        lines = [*self.summary(), f"Its b is {self.b:,}.", *self.notices, *pairs.lines]
        return Table(pairs.header, pairs.rows, lines)


class Tradeoff(Shown, list[Fairest]):
    """A list of `Fairest`, from the most robust matching to the fairest: b rises and the cost falls.

    Attributes
    ----------
    stopped : None, "time limit" or "interrupt"
        A stopped list has the best that was found for both ends, but may lack points, or have some that could be
        beaten. `caveat` says which.
    bound : int
        No stable matching has a lower b.

    Examples
    --------
    >>> [(point.b, point.cost) for point in tradeoff(Instance([[0, 1], [1, 0]], [[1, 0], [0, 1]]))]
    [(1, 6)]
    """

    stopped: str | None = None
    bound: int = 0

    def caveat(self) -> list[str]:
        """Lines on what is unproven, if anything."""
        if not self.stopped:
            return []
        lines = stopped_lines(self.stopped)
        if self[0].b > self.bound:
            lines.append(f"Matchings with a lower b may exist (lower bound {self.bound:,}).")
        unproven = [f"{point.b:,}" for point in self if not point.optimal]
        if unproven:
            lines.append(f"The cost is not proven least for b = {', '.join(unproven)}.")
        if len(self) > 1:
            lines.append("Rows may be missing in between.")
        return lines

    def summary(self) -> list[str]:
        """Lines that say how to read the table."""
        if self[0].b == 0:  # the market has one stable matching
            return self[0].notices[:1]
        if len(self) == 1 and not self.stopped:
            headline = "One stable matching is both the most robust and the fairest."
        else:
            headline = "From robust to fair: each row is a stable matching, and a lower b costs more."
        b_explained = "b is the most other pairs that must move when one pair breaks up."
        return [headline, b_explained, *_explained(self), *self.caveat()]

    def table(self) -> Table:
        if not self:
            return Table([], [])
        header = ["b", f"{self[0].objective} cost", "over the fairest"]
        rows = [(point.b, point.cost, point.cost - self[-1].cost) for point in self]
        return Table(header, rows, [*self.caveat(), *self[0].notices])


def _explained(results: list[Fairest]) -> list[str]:
    objective = results[0].objective
    lines = [f"The {objective} cost is {COSTS[objective]}; a first choice counts 1."]
    if any(unlisted_partners(result.matching) for result in results):
        lines.append("Some partners were not on the list. They were no choice, and cost more than all who were on it.")
    return lines


def unlisted_partners(matching: Matching) -> int:
    """How often somebody, on either side, has a partner whom they did not list."""
    market = matching.market
    by_left = market.left.was_listed(matching.left, matching.right)
    by_right = market.right.was_listed(matching.right, matching.left)
    return int((~by_left).sum() + (~by_right).sum())


def cost(market: Instance | Poset, matching: Iterable[Pair], objective: Objective = "egalitarian") -> int:
    """The cost of a stable matching. Ranks count from 1, among the mutually acceptable partners.

    Parameters
    ----------
    market : Instance or Poset
    matching : Matching or iterable of pairs
    objective : str
        - "egalitarian" is the sum of both sides' ranks over the matched pairs.
        - "sex-equal" is the difference between the two sides' sums, without its sign.
        - "regret" is the worst rank that anybody has for a partner.

    Returns
    -------
    int

    Examples
    --------
    >>> cost(Instance([[0, 1], [1, 0]], [[1, 0], [0, 1]]), [(0, 0), (1, 1)], "sex-equal")
    2
    """
    one_of("objective", objective, OBJECTIVES)
    poset = rotation_poset(market)
    return _cost(_terms(poset, objective)[poset.held(poset.locate(matching))], objective)


def fairest(
    market: Instance | Poset,
    objective: Objective = "egalitarian",
    max_b: int | None = None,
    *,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Fairest:
    """The stable matching of least cost.

    Parameters
    ----------
    market : Instance or Poset
    objective : {"egalitarian", "sex-equal", "regret"}
        As for `cost`.
    max_b : int, optional
        Allow only matchings whose b, for one break-up, is at most this.
    time_limit : float, optional
        Seconds of wall clock, after which the best so far is returned. The egalitarian matching without `max_b` needs
        no search, and is never cut short.
    progress : callable, optional
        A long run calls `progress(cost, bound)`. With this or a limit, Ctrl-C ends the search as the limit does.

    Returns
    -------
    Fairest

    Raises
    ------
    InfeasibleError
        If no stable matching meets `max_b`.
    TimeoutError
        If none that meets it was found in time, though one may exist. `solve` is the quicker way to a low b.

    Examples
    --------
    >>> fairest(Instance([[0, 1], [1, 0]], [[1, 0], [0, 1]])).cost
    6
    """
    market_of(market)  # first, since fairest(men, women) has no wrong objective but lacks an Instance
    one_of("objective", objective, OBJECTIVES)
    limit = ANY_B if max_b is None else whole("max_b", max_b)
    clock = Clock(time_limit, progress)
    front = _Front(rotation_poset(market), objective, clock)
    with clock.running():
        front.settle(limit)
    point = front.cheapest(limit)
    if point is not None:
        return front.result(point, limit)
    if clock.stopped:
        error = KeyboardInterrupt if clock.stopped == "interrupt" else TimeoutError
        raise error(f"no stable matching with b at most {max_b} was found in time, but one may exist")
    raise InfeasibleError(f"no stable matching has b at most {max_b}: `solve` finds the least b")


def tradeoff(
    market: Instance | Poset,
    objective: Objective = "egalitarian",
    *,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Tradeoff:
    """The Pareto front of b and cost, with a stable matching for each of its points.

    The most robust matching and the fairest are found first, and then those between them.

    Parameters
    ----------
    market : Instance or Poset
    objective : {"egalitarian", "sex-equal", "regret"}
        As for `cost`.
    time_limit : float, optional
        Seconds of wall clock, after which the points so far are returned.
    progress : callable, optional
        A long run calls `progress(b, points)` with the least b and the number of points so far. With this or a limit,
        Ctrl-C ends the search as the limit does.

    Returns
    -------
    Tradeoff

    Examples
    --------
    >>> from robustsm.generate import uniform
    >>> [point.b for point in tradeoff(Instance(*uniform(100, seed=1)))][0]
    48
    """
    market_of(market)
    one_of("objective", objective, OBJECTIVES)
    clock = Clock(time_limit, progress)
    front = _Front(rotation_poset(market), objective, clock)
    if progress:
        clock.progress = lambda *_: progress(front.points[0].b, len(front.points))
    with clock.running():
        front.find_robust_end()
        front.settle(ANY_B)
        front.settle(front.points[0].b)
        front.fill_in()
    points = Tradeoff(front.result(point, point.b) for point in front.points)
    points.stopped = clock.stopped
    points.bound = front.least_b if clock.stopped else points[0].b
    return points


class _Point(NamedTuple):
    """A stable matching, by the indicator of its closed subset."""

    b: int
    cost: int
    x: Mask


class _Front:
    """What is known so far of the least cost for each b.

    `points` are the matchings found that no other beats, by rising b and falling cost. `floors[max_b]` is a cost
    below which no matching with at most that b lies; it is infinite if there is no such matching. None has a b below
    `least_b`.
    """

    def __init__(self, poset: Poset, objective: Objective, clock: Clock) -> None:
        self.poset = poset
        self.objective = objective
        self.clock = clock
        self.terms = _terms(poset, objective)
        self.points: list[_Point] = []
        self.least_b = 0
        self.offer(_start(poset, objective))
        start_is_fairest = objective == "egalitarian" or len(poset) == 0
        self.floors: dict[float, float] = {ANY_B: self.points[0].cost if start_is_fairest else 0}

    def offer(self, x: Mask) -> None:
        """Keep a matching unless a known one is as good in both respects, and drop those that it beats."""
        new = _Point(robustness(self.poset, x), _cost(self.terms[self.poset.held(x)], self.objective), x)
        if not any(point.b <= new.b and point.cost <= new.cost for point in self.points):
            more_robust = [point for point in self.points if point.b < new.b]
            cheaper = [point for point in self.points if point.cost < new.cost]
            self.points = [*more_robust, new, *cheaper]

    def cheapest(self, max_b: float) -> _Point | None:
        """The best that is known within `max_b`."""
        return next((point for point in reversed(self.points) if point.b <= max_b), None)

    def floor(self, max_b: float) -> float:
        """No matching within `max_b` costs less. What holds for a greater limit holds for this one too."""
        if max_b < self.least_b:
            return math.inf
        return max(floor for limit, floor in self.floors.items() if limit >= max_b)

    def settle(self, max_b: float) -> None:
        """Find the cheapest matching within `max_b`, or prove that there is none."""

        def least_cost() -> float:
            point = self.cheapest(max_b)
            return math.inf if point is None else point.cost

        def proved(bound: float) -> None:
            self.floors[max_b] = max(self.floor(max_b), min(bound, least_cost()))

        if least_cost() <= self.floor(max_b):
            return
        self.floors[max_b] = self.floor(max_b)  # now, so that CP-SAT's thread does not add a key while this one reads
        model = Model(self.poset, lambda: self.clock.tick(least_cost(), int(self.floor(max_b))))
        if max_b != ANY_B:
            limit_b(model, critical(self.poset, model.check), int(min(max_b, len(self.poset.p))))
        most = min(least_cost() - 1, abs(self.terms).sum())  # only a cheaper matching is of use
        _minimise_cost(model, self.terms, self.objective, int(self.floor(max_b)), int(most))
        model.solve(found=self.offer, proved=proved)
        proved(math.inf)

    def find_robust_end(self) -> None:
        """Look for the least b, whatever it costs. That may be hard to prove, so it gets only a share of the time."""
        result = solve(self.poset, time_limit=ROBUST_END_SHARE * self.clock.remaining(), progress=self.clock.progress)
        self.offer(result._x)
        self.least_b = result.bound
        if result.stopped == "interrupt":
            raise KeyboardInterrupt

    def fill_in(self) -> None:
        """From the fairest matching on, ask again and again for the cheapest with a lower b."""
        point = self.cheapest(ANY_B)
        while point is not None:
            self.settle(point.b - 1)
            point = self.cheapest(point.b - 1)

    def result(self, point: _Point, max_b: float) -> Fairest:
        return Fairest(
            matching=self.poset.matching_at(point.x),
            cost=point.cost,
            b=point.b,
            objective=self.objective,
            notices=caveats(self.poset),
            bound=int(self.floor(max_b)),
            stopped=self.clock.stopped,
        )


def _terms(poset: Poset, objective: Objective) -> Array:
    """What each stable pair contributes to the cost."""
    his_rank = poset.left_rank.astype(np.int64) + 1
    her_rank = poset.right_rank.astype(np.int64) + 1
    if objective == "regret":
        return np.maximum(his_rank, her_rank)
    return his_rank + her_rank if objective == "egalitarian" else his_rank - her_rank


def _cost(terms: Array, objective: Objective) -> int:
    """The cost of a matching whose pairs have these terms."""
    return int(terms.max(initial=0) if objective == "regret" else abs(terms.sum()))


def _start(poset: Poset, objective: Objective) -> Mask:
    """A fair matching that needs no search.

    It is the egalitarian one or, for "sex-equal", the one with the smallest gap along one path from M0 to Mz.
    """
    if objective != "sex-equal":
        return heaviest(poset, -_terms(poset, "egalitarian"))
    terms = _terms(poset, objective)
    at_m0 = terms[poset.p == NONE].sum()
    gaps = np.cumsum([at_m0, *gains(poset, terms)])  # after each number of rotations, taken in their order
    return np.arange(len(poset)) < abs(gaps).argmin()


def _minimise_cost(model: Model, terms: Array, objective: Objective, least: int, most: int) -> None:
    """Give the model its objective: a variable, between `least` and `most`, that is at least the matching's cost."""
    poset = model.poset
    total = model.integer(least, most)
    model.minimise(total)
    if objective == "regret":
        for pair in _worst_of_twins(poset, terms).tolist():
            model.at_most([total], [-1], -int(terms[pair]), model.holding([pair]))
        return
    gain = gains(poset, terms)
    at_m0 = terms[poset.p == NONE].sum()
    model.within(gain, at_m0, total)
    if objective == "sex-equal":
        model.within(-gain, -at_m0, total)


def _worst_of_twins(poset: Poset, terms: Array) -> Indices:
    """Pairs with one producer and one eliminator are held together. Of each such group, the one with the worst term."""
    worst_first = np.argsort(-terms)
    _, first_of_group = np.unique(pair_keys(poset.p + 1, poset.e + 1)[worst_first], return_index=True)
    return worst_first[first_of_group]
