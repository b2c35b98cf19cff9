"""Our own exact solver, which is not in the paper. Notebook 6 explains it.

Start with `schedule`, which gives turns to five strategies. `annealing` lowers b, `probing` narrows the search, and
`halving`, the `tree` and the `sparse_model` raise the bound. `components` lets it solve unrelated parts apart, and
`several_breakups` is the method for a > 1.

A *window* L ⊆ S ⊆ H is the set of all closed subsets between two closed subsets. A strategy is a generator that gives
matchings and bounds to a `Search`, and yields its `work`: that of a long step before taking it.
"""

import numpy as np

from ... import generate
from ...lattice.order import FEW_SOURCES
from ...lattice.poset import rotation_poset
from ...market.instance import Instance
from ..search import Search
from .schedule import Schedule, rounds
from .several_breakups import several

__all__ = ["exact", "warm_up"]


def exact(search: Search) -> None:
    """Find the least b and prove it. This is what `solve` runs by default.

    Parameters
    ----------
    search : Search
        The run. It is given each better matching and each better bound, so it has both if it is stopped.

    Examples
    --------
    >>> from robustsm import Instance, generate, solve
    >>> result = solve(Instance(*generate.uniform(30, seed=1)), "exact")
    >>> result.b == result.bound
    True
    """
    if search.a > 1:
        several(search)
        return
    for _ in rounds(search):
        pass


def warm_up() -> None:
    """Run every strategy on a small market, so that its kernels are compiled and its libraries loaded.

    Call `jit.compiled_only` first, or kernels may run as Python instead.
    """
    poset = rotation_poset(Instance(*generate.trades(30, 1, 70, 4)))
    search = Search(1, 0, None, None)
    search.poset = poset
    exact(search)
    search.best = (len(poset.p), np.zeros(len(poset), bool))  # forget the answer, so that each has something to do
    search.bound = 1
    schedule = Schedule(search)
    for strategy in schedule.prober, *schedule.after_probing():
        strategy.lane.catch_up()
        strategy.take_turn(0.05)
    many_sources = np.zeros(FEW_SOURCES + 1, np.int64)  # as a large poset has, and they take another kernel
    poset.forward.total(many_sources, np.ones(len(poset), np.int64))
