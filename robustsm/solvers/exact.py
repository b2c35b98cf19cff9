"""The exact method: presolve, then whichever strategy suits the poset."""

import numpy as np

from ..costs import critical
from ..repair import robustness
from .narrow import branch_and_bound
from .search import Search
from .several import several
from .wide import decide


def exact(search: Search) -> None:
    if search.a > 1:
        return several(search)
    poset = search.poset
    pairs = critical(poset, search.check, 64)
    if len(pairs) < 30:
        branch_and_bound(search, pairs, 10)
    x = np.zeros(len(poset), bool)
    search.offer(x, robustness(poset, x))
    while not search.closed:
        decide(search, pairs, min(2 * search.bound - 1, (search.bound + int(search.b) - 1) // 2))
