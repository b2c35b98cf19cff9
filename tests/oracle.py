"""Everything by brute force from the definitions. It knows no rotations and imports nothing of robustsm.

A market is (left, right, left capacities, right capacities), each a list by index; a matching is a frozenset.
"""

import math
from itertools import combinations


def acceptable(market):
    left, right, *_ = market
    return (
        [[w for w in row if m in right[w]] for m, row in enumerate(left)],
        [[m for m in row if w in left[m]] for w, row in enumerate(right)],
    )


def wants(ranking, capacity, partners, other):
    return len(partners) < capacity or any(ranking.index(other) < ranking.index(p) for p in partners)


def blocking(market, matching):
    left, right = acceptable(market)
    return {
        (m, w)
        for m, row in enumerate(left)
        for w in row
        if (m, w) not in matching
        and wants(row, market[2][m], [y for x, y in matching if x == m], w)
        and wants(right[w], market[3][w], [x for x, y in matching if y == w], m)
    }


def stable_matchings(market):
    """Give each man in turn every set of partners, abandoning a branch once a full woman blocks it."""
    left, right = acceptable(market)
    partial = [frozenset()]
    for m, row in enumerate(left):
        sets = [chosen for size in range(min(market[2][m], len(row)) + 1) for chosen in combinations(row, size)]
        grown = (matching | {(m, w) for w in chosen} for matching in partial for chosen in sets)
        partial = [matching for matching in grown if hopeful(market, left, right, matching, m)]
    return [matching for matching in partial if not blocking(market, matching)]


def hopeful(market, left, right, matching, last):
    """Every woman whom a placed man wants must be able to end up full of men she prefers to him."""
    for w, row in enumerate(right):
        hers = [x for x, y in matching if y == w]
        if len(hers) > market[3][w]:
            return False
        for m in row:
            if m <= last and m not in hers and wants(left[m], market[2][m], [y for x, y in matching if x == m], w):
                better = row[: row.index(m)]
                if set(hers) - set(better) or len(hers) + sum(x > last for x in better) < market[3][w]:
                    return False
    return True


def fixed(matchings):
    return frozenset.intersection(*matchings)


def closest(matchings, matching, broken):
    """The least distance to a stable matching with none of the broken pairs."""
    return min((len(matching - other) for other in matchings if not other & set(broken)), default=math.inf)


def b(matchings, matching, a=1):
    sets = combinations(matching - fixed(matchings), a)
    return max((closest(matchings, matching, broken) - a for broken in sets), default=0)


def least_b(matchings, a=1):
    return min(b(matchings, matching, a) for matching in matchings)


def cost(market, matching, objective):
    left, right = acceptable(market)
    his, hers = [left[m].index(w) + 1 for m, w in matching], [right[w].index(m) + 1 for m, w in matching]
    return {
        "egalitarian": sum(his) + sum(hers),
        "sex-equal": abs(sum(his) - sum(hers)),
        "regret": max(his + hers, default=0),
    }[objective]
