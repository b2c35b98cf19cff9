"""Simulated annealing in a window L ⊆ S ⊆ H, which keeps the table of costs small on any poset.

It flips one rotation at a time, and minimises the total by which the repairs are too dear for a better b.
Unlike b itself, that total rewards mending one pair of several.
"""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from ...lattice.order import grouped, induced
from ...lattice.poset import Poset
from ...runtime.jit import Array, kernel
from ...supermatch.costs import Costs, Window, living
from ..search import Search

TABLE, SWEEPS = 2**23, 20  # the most entries in a window's table; tries of each rotation at each temperature
CHEAP = 0.8  # a run ignores the pairs that stay below this share of the best b throughout its window


def _levels(poset: Poset) -> Array:
    """A height in [0, 1) for each rotation. Those below any height are a closed subset with an even edge."""
    ones = np.ones(len(poset))
    return np.argsort(poset.forward.depths(ones) - poset.backward.depths(ones), kind="stable").argsort() / len(poset)


def even_starts(search: Search) -> Iterator[float]:
    """M0, Mz and seven levels between them, which need no table."""
    level = _levels(search.poset)
    for eighths in 0, 8, 4, 2, 6, 1, 3, 5, 7:
        search.consider(level < eighths / 8)
        yield 0


def annealing(search: Search, pairs: Array, stream: int = 0, hints: list[Array] | None = None) -> Iterator[float]:
    """Endless runs, from the best matching, a hint or a random level of the poset. Yields the work as it is done."""
    poset, rng, level = search.poset, np.random.default_rng([search.seed, stream]), _levels(search.poset)
    while True:
        if rng.random() < 0.5 and search.best[1] is not None:
            x = search.best[1]
        else:
            x = hints.pop() if hints else level < rng.random()
        yield from _run(search, x, *_window(poset, x, pairs, int(2 ** rng.uniform(7, 13)), rng), rng)


def _window(poset: Poset, x: Array, pairs: Array, width: int, rng: Generator) -> tuple[Window, Array]:
    """The `width` rotations nearest to the edge of S, or as many as the table allows, and the pairs that live there."""
    length = 0.5 + rng.random(len(x))
    nearest = np.argsort(poset.forward.depths(length * ~x) + poset.backward.depths(length * x))[:width]
    while True:
        low, high = x.copy(), x.copy()
        low[nearest], high[nearest] = False, True
        pairs = living(poset, pairs, (low, high))
        if 2 * len(pairs) * len(nearest) <= TABLE:
            return (low, high), pairs
        nearest = nearest[: len(nearest) * 3 // 4]


def _run(search: Search, x: Array, window: Window, pairs: Array, rng: Generator) -> Iterator[float]:
    """Cool down once, from a random temperature on the scale of one flip's effect."""
    poset, free = search.poset, window[1] & ~window[0]
    base, step = Costs.of(poset, pairs, search.check, window)
    yield 1e-3 + 3e-9 * step.size + 3e-10 * len(pairs) * len(poset.hasse) + 2e-8 * len(poset.p)
    dearest = np.minimum(base[: len(pairs)] + step[:, : len(pairs)].sum(axis=0), base[len(pairs) :])
    kept = np.tile(dearest > CHEAP * search.b + 1, 2)
    base, step = base[kept], step.compress(kept, axis=1)
    arcs, here, best, found = induced(poset.hasse, free), x[free], x[free], x.copy()
    neighbours = grouped(arcs.ravel(), arcs[:, ::-1].ravel(), len(step))
    cost, scale = base + step[here].sum(axis=0, dtype=np.int32), abs(step).max(axis=1, initial=0).mean()
    for heat in np.geomspace(2 ** rng.uniform(-2, 1), 0.05, 16):
        b, flips = _anneal(step, *neighbours, here, cost, best, int(search.b), heat * scale, SWEEPS * len(step), rng)
        if b < search.b:
            found[free] = best
            search.consider(found)
        yield 3.5e-8 * (SWEEPS * len(step) + flips) + 2e-10 * flips * len(cost)


@kernel
def _excess(cost: Array, step: Array, sign: int, b: int) -> int:
    """With sign · step added, the total by which repairs lose more than b pairs. The casts keep it vectorised."""
    pairs, total, s = len(cost) // 2, np.int32(0), np.int32(sign)
    up, down, up_step, down_step = cost[:pairs], cost[pairs:], step[:pairs], step[pairs:]
    for k in range(pairs):
        repair = min(np.int32(up[k] + s * up_step[k]), np.int32(down[k] + s * down_step[k]))
        total = np.int32(total + max(np.int32(repair - b), np.int32(0)))
    return int(total)


@kernel
def _anneal(
    step: Array,
    start: Array,
    near: Array,
    x: Array,
    cost: Array,
    best: Array,
    b: int,
    heat: float,
    n: int,
    rng: Generator,
) -> tuple[int, int]:
    """Try n rotations. Returns b, lowered if `best` now holds a better subset, and the number of flips weighed."""
    excess, flips = _excess(cost, step[0], 0, b), 0
    for _ in range(n):
        while not excess and b > 1:
            b -= 1
            excess = _excess(cost, step[0], 0, b)
            for rho in range(len(x)):
                best[rho] = x[rho]
        rho, stuck = int(rng.random() * len(x)), False
        for k in range(start[rho], start[rho + 1]):
            stuck |= x[near[k]] == (near[k] > rho)  # a successor in S, or a predecessor outside it
        if not stuck:
            sign = -1 if x[rho] else 1
            after, flips = _excess(cost, step[rho], sign, b), flips + 1
            if after <= excess or after - excess < -heat * np.log(rng.random()):
                x[rho], excess = not x[rho], after
                for k in range(len(cost)):
                    cost[k] += np.int32(sign) * step[rho, k]
    return b, flips
