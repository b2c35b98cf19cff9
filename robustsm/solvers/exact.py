"""The exact method: presolve, then whichever strategy suits the poset."""

from ..costs import critical
from .narrow import branch_and_bound
from .search import Search
from .several import several
from .wide import sparse_search

# Presolve leaves a handful of pairs on uniform markets and hundreds on wide ones. Branch and bound gets a
# tenth of a second or so on the former: it is counted in work, not time, so that results repeat.
NARROW_PAIRS, NARROW_PAUSES = 24, 40


def exact(search: Search) -> None:
    """Prove the least b."""
    if search.a > 1:
        return several(search)
    pairs = critical(search.poset, search.check)
    if len(pairs) <= NARROW_PAIRS:
        branch_and_bound(search, pairs, NARROW_PAUSES)
    if not search.closed:
        sparse_search(search, pairs)
