"""Fair stable matchings, and what robustness costs in ranks.

Ranks count from 1, among the mutually acceptable partners. Over the pairs of a matching, the "egalitarian"
cost is the sum of both sides' ranks, "sex-equal" the gap between the two sides' sums, and "regret" the worst
rank that anybody has.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from .closure import gains, heaviest
from .costs import critical
from .display import Shown, Table
from .errors import InfeasibleError, one_of, whole
from .instance import Instance, Pair
from .jit import Array
from .matching import Matching
from .poset import Poset, rotation_poset
from .repair import caveats, robustness
from .solvers import solve
from .solvers.sat import Model
from .solvers.wide import limit_b

OBJECTIVES = ("egalitarian", "sex-equal", "regret")


@dataclass(repr=False, eq=False)
class Fairest(Shown):
    """A stable matching with its cost under `objective`, and its b for a = 1."""

    matching: Matching
    cost: int
    b: int
    objective: str
    notices: list[str]

    def table(self) -> Table:
        table = self.matching.table()
        verdict = f"The {self.objective} cost is {self.cost:,}, and b is {self.b:,}."
        return Table(table.header, table.rows, [verdict, *self.notices, *table.lines])


class Tradeoff(Shown, list[Fairest]):
    """From the most robust matching to the fairest: b rises and the cost falls."""

    def table(self) -> Table:
        header = ["b", f"{self[0].objective} cost"] if self else []
        return Table(header, [(point.b, point.cost) for point in self], self[0].notices if self else [])


def cost(market: Instance | Poset, matching: Iterable[Pair], objective: str = "egalitarian") -> int:
    """The cost of a stable matching."""
    one_of("objective", objective, OBJECTIVES)
    poset = rotation_poset(market)
    return _cost(poset, poset.locate(matching), objective)


def fairest(market: Instance | Poset, objective: str = "egalitarian", max_b: int | None = None) -> Fairest:
    """The stable matching of least cost, proven; with `max_b`, among the (1, max_b)-supermatches.

    >>> fairest(Instance([[0, 1], [1, 0]], [[1, 0], [0, 1]])).cost
    6
    """
    one_of("objective", objective, OBJECTIVES)
    poset = rotation_poset(market)
    found = _fairest(poset, objective, None if max_b is None else whole("max_b", max_b))
    if found is None:
        least = solve(poset)
        hint = f": the least b is {least.b}" if least.optimal else ""
        raise InfeasibleError(f"no stable matching has b at most {max_b}{hint}")
    return found


def tradeoff(market: Instance | Poset, objective: str = "egalitarian") -> Tradeoff:
    """A matching for every (b, cost) that no stable matching beats on one without losing on the other."""
    poset = rotation_poset(market)
    points = [fairest(poset, objective)]
    while points[-1].b and (point := _fairest(poset, objective, points[-1].b - 1)):
        if point.cost == points[-1].cost:
            points.pop()
        points.append(point)
    return Tradeoff(points[::-1])


def _terms(poset: Poset, objective: str) -> Array:
    """What each stable pair contributes."""
    left, right = poset.left_rank.astype(np.int64) + 1, poset.right_rank.astype(np.int64) + 1
    return {"egalitarian": np.add, "sex-equal": np.subtract, "regret": np.maximum}[objective](left, right)


def _cost(poset: Poset, x: Array, objective: str) -> int:
    terms = _terms(poset, objective)[poset.held(x)]
    return int(terms.max(initial=0) if objective == "regret" else abs(terms.sum()))


def _fairest(poset: Poset, objective: str, max_b: int | None) -> Fairest | None:
    x: Array | None
    if not len(poset) or (objective == "egalitarian" and max_b is None):
        x = heaviest(poset, -_terms(poset, objective))
    else:
        model = Model(poset)
        if max_b is not None:
            limit_b(model, critical(poset), min(max_b, len(poset.p)))
        _minimise_cost(model, objective)
        x = model.solve()
    if x is None:
        return None
    return Fairest(poset.matching_at(x), _cost(poset, x, objective), robustness(poset, x), objective, caveats(poset))


def _minimise_cost(model: Model, objective: str) -> None:
    poset, terms = model.poset, _terms(model.poset, objective)
    total = model.integer(0, int(abs(terms).sum()))
    if objective == "regret":
        worst: dict[tuple[int, ...], int] = {}  # pairs with the same producer and eliminator go together
        for k in np.argsort(terms).tolist():
            worst[tuple(model.holding([k]))] = int(terms[k])
        for held, rank in worst.items():
            model.at_most([total], [-1], -rank, held)
    else:
        gain, at_m0 = gains(poset, terms), terms[poset.held(np.zeros(len(poset), bool))].sum()
        for sign in (1,) if objective == "egalitarian" else (1, -1):
            model.within(sign * gain, sign * at_m0, total)
    model.minimise(total)
