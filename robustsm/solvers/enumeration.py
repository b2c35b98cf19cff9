"""The baseline of the searches: verify every stable matching."""

from .search import Search
from .subsets import b_at, tables_for


def enumeration(search: Search, *, presolve: bool = False) -> None:
    """Verify every stable matching, for `solve(market, "enumerate")`. If it ends, `evaluations` is their number.

    Parameters
    ----------
    search
        The run, to which each matching is offered.
    presolve
        Ignore the pairs that cannot decide b.

    Examples
    --------
    >>> import robustsm as rsm
    >>> rsm.solve(rsm.Instance(*rsm.generate.cyclic(5)), "enumerate").evaluations
    5
    """
    tables = tables_for(search, "enumerate", presolve)
    for x in search.poset.indicators():
        search.check()  # first, so that a budget of just enough evaluations gives the proof
        search.evaluations += 1
        search.offer(x, b_at(tables, x))
    search.prove(search.b)
