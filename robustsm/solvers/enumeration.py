"""The baseline of the searches: verify every stable matching."""

from .search import Search
from .subsets import b_of, cost_of, prepare, verified_b


def enumeration(search: Search, *, presolve: bool = False) -> None:
    """A baseline: verify every stable matching. If it ends, its `evaluations` are their number."""
    _, _, costs, ends, reach = prepare(search, "enumerate", presolve)
    for x in search.poset.indicators():
        search.evaluations += 1
        search.offer(x, b_of(cost_of(costs, x)) if presolve else verified_b(ends, reach, x))
        search.check()
    search.prove(search.b)
