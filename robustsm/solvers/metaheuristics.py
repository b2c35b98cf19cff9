"""The genetic algorithm and the iterated local search of Section 4.

Both get b from the linear costs of the undominated pairs, which is the b of Section 3, only sooner. Their
kernels are generators that pause at each improvement, and every few milliseconds, for the clock's sake.
"""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.random import Generator

from ..costs import INFINITE, Costs, critical
from ..errors import InputError, one_of, whole
from ..jit import Array, kernel, paced
from ..poset import Poset, Subset, subset
from .search import Search

PAUSE = 2_000_000  # array entries read between two pauses


def ls(
    search: Search, *, cutoff: int = 10_000, restart: int = 50, neighbour: str = "best", stuck: str = "wait"
) -> None:
    """Iterated local search. It ends after `cutoff` iterations without improvement.

    restart: iterations from one random start to the next.
    neighbour: move to the "best" improving neighbour, or to the "first" in a random order.
    stuck: at a local optimum, "wait" for the next restart, or "restart" at once.
    """
    one_of("neighbour", neighbour, ["best", "first"])
    one_of("stuck", stuck, ["wait", "restart"])
    options = whole("cutoff", cutoff, 1), whole("restart", restart, 1), neighbour == "first", stuck == "wait"
    arcs, costs, rng, best = _prepare(search, "ls")
    _follow(search, best, paced(_ls, arcs, costs, rng, best, *options))


def ga(
    search: Search,
    *,
    cutoff: int = 10_000,
    mutation: float = 0.8,
    population: int = 30,
    replace: str = "parents",
    fitness: str = "range",
) -> None:
    """The genetic algorithm. It ends after `cutoff` iterations without improvement.

    mutation: the probability that an iteration mutates a random member.
    replace: children take the places of their "parents", or of the two "worst" members.
    fitness: (worst − b) / (worst − best) over the population for "range", best / b for "ratio".
    """
    one_of("replace", replace, ["parents", "worst"])
    one_of("fitness", fitness, ["range", "ratio"])
    if not 0 <= mutation <= 1:
        raise InputError(f"mutation is a probability, not {mutation!r}")
    sizes = whole("cutoff", cutoff, 1), whole("population", population, 2)
    arcs, costs, rng, best = _prepare(search, "ga")
    keys = rng.integers(2**63, size=len(best))
    steps = paced(_ga, arcs, costs, rng, best, keys, *sizes, float(mutation), replace == "worst", fitness == "ratio")
    _follow(search, best, steps)


def _prepare(search: Search, method: str) -> tuple[Array, Costs, Generator, Array]:
    poset = search.poset
    pairs = critical(poset, search.check)
    search.reserve(method, 8 * len(poset) * len(pairs))
    costs = Costs.of(poset, pairs, search.check)
    return poset.hasse, costs, np.random.default_rng(search.seed), np.zeros(len(poset), bool)


def _follow(search: Search, best: Array, steps: Iterator[int]) -> None:
    for b in steps:
        search.offer(best, b)
        search.check()


def frontier(arcs: Iterable[tuple[int, int]], S: Iterable[int], size: int) -> tuple[Subset, Subset]:
    """L_s, the rotations that can leave S on their own, and N_s, those that can join it (Figure 3).

    >>> [sorted(part) for part in frontier([(0, 1), (0, 2)], {0, 1}, size=3)]
    [[1], [2]]
    """
    x = np.isin(np.arange(size), list(S))
    links = np.array(list(arcs), np.int32).reshape(-1, 2)
    if links.size and not 0 <= links.min() <= links.max() < size:
        raise InputError(f"arcs must join rotations 0 to {size - 1}")
    movable = _movable(links, x)
    return subset(movable & x), subset(movable & ~x)


class Steps:
    """Single steps of the two methods, by their own kernels, for reading beside the paper."""

    def __init__(self, poset: Poset, seed: int = 0) -> None:
        if not len(poset):
            raise InputError("the market has one stable matching, so there is no step to take")
        self.poset, self.rng, self.costs = (
            poset,
            np.random.default_rng(seed),
            Costs.of(poset, critical(poset)),
        )

    def b(self, S: Iterable[int]) -> int:
        return _b(_cost(self.costs, self.poset.indicator(S)))

    def random_start(self) -> Subset:
        return subset(_start(self.poset.hasse, len(self.poset), self.rng))

    def crossover(self, S1: Iterable[int], S2: Iterable[int]) -> tuple[tuple[int, Subset], tuple[int, Subset]]:
        """For each parent, the rotation drawn from the other (-1 if that is empty), and the child."""
        x, y = self.poset.indicator(S1), self.poset.indicator(S2)
        from_x, from_y = _crossover(self.poset.hasse, x, y, self.rng)
        return (from_y, subset(x)), (from_x, subset(y))

    def mutation(self, S: Iterable[int]) -> tuple[int, Subset]:
        """The rotation drawn, and the mutant."""
        x = self.poset.indicator(S)
        return _mutate(self.poset.hasse, x, self.rng), subset(x)

    def descent(self, S: Iterable[int]) -> list[Subset]:
        """The way from S through best improving neighbours to a local optimum."""
        x = self.poset.indicator(S)
        cost, way = _cost(self.costs, x), [subset(x)]
        while _descend(self.poset.hasse, self.costs, x, cost, self.rng, False):
            way.append(subset(x))
        return way


@kernel
def _cost(costs: Costs, x: Array) -> Array:
    cost = costs.base.copy()
    for rho in range(len(x)):
        if x[rho]:
            _shift(cost, costs.step[rho], 1)
    return cost


@kernel
def _shift(cost: Array, step: Array, sign: int) -> None:
    for k in range(len(cost)):
        cost[k] += sign * step[k]


@kernel
def _b(cost: Array) -> int:
    pairs, d = len(cost) // 2, 1
    for k in range(pairs):
        d = max(d, min(cost[k], cost[pairs + k]))
    return d - 1


@kernel
def _below(n: int, rng: Generator) -> int:
    return int(rng.random() * n)


@kernel
def _add(arcs: Array, x: Array, rho: int) -> None:
    """Add rho with its predecessors."""
    if rho >= 0 and not x[rho]:
        x[rho] = True
        for k in range(len(arcs) - 1, -1, -1):
            x[arcs[k, 0]] |= x[arcs[k, 1]]


@kernel
def _start(arcs: Array, size: int, rng: Generator) -> Array:
    x = np.zeros(size, np.bool_)
    _add(arcs, x, _below(size, rng))
    return x


@kernel
def _movable(arcs: Array, x: Array) -> Array:
    movable = np.ones(len(x), np.bool_)
    for k in range(len(arcs)):
        movable[arcs[k, 0]] &= not x[arcs[k, 1]]
        movable[arcs[k, 1]] &= x[arcs[k, 0]]
    return movable


@kernel
def _descend(arcs: Array, costs: Costs, x: Array, cost: Array, rng: Generator, first: bool) -> bool:
    """Move to a neighbour with a lower b, if there is one. Neighbours are met in a random order."""
    options, b, chosen = np.nonzero(_movable(arcs, x))[0], _b(cost), -1
    for n in range(len(options), 0, -1):
        i = _below(n, rng)
        rho, options[i] = options[i], options[n - 1]
        sign = -1 if x[rho] else 1
        _shift(cost, costs.step[rho], sign)
        if _b(cost) < b:
            b, chosen = _b(cost), rho
        _shift(cost, costs.step[rho], -sign)
        if first and chosen >= 0:
            break
    if chosen >= 0:
        _shift(cost, costs.step[chosen], -1 if x[chosen] else 1)
        x[chosen] = not x[chosen]
    return chosen >= 0


@kernel
def _keep(best: Array, x: Array) -> None:
    for rho in range(len(x)):  # a slice assignment takes seconds to compile
        best[rho] = x[rho]


@kernel
def _ls(
    stop: Array,
    arcs: Array,
    costs: Costs,
    rng: Generator,
    best: Array,
    cutoff: int,
    restart: int,
    first: bool,
    wait: bool,
) -> Iterator[int]:
    least, idle, work = INFINITE, 0, 0
    while idle < cutoff and not stop[0]:
        x = _start(arcs, len(best), rng)
        cost, moving = _cost(costs, x), True
        for iteration in range(restart + 1):
            if iteration:
                moving, idle = moving and _descend(arcs, costs, x, cost, rng, first), idle + 1
            work += costs.step.size if moving else 1
            if moving and _b(cost) < least:
                least, idle, work = _record(best, least, x, _b(cost)), 0, PAUSE
            if work >= PAUSE:
                work = 0
                yield least
            if idle >= cutoff or stop[0] or not (moving or wait):
                break


@kernel
def _draw(x: Array, rng: Generator) -> int:
    members = np.nonzero(x)[0]
    return members[_below(len(members), rng)] if len(members) else -1


@kernel
def _crossover(arcs: Array, x: Array, y: Array, rng: Generator) -> tuple[int, int]:
    from_x, from_y = _draw(x, rng), _draw(y, rng)
    _add(arcs, x, from_y)
    _add(arcs, y, from_x)
    return from_x, from_y


@kernel
def _mutate(arcs: Array, x: Array, rng: Generator) -> int:
    rho = _below(len(x), rng)
    if x[rho]:
        x[rho] = False
        for k in range(len(arcs)):
            x[arcs[k, 1]] &= x[arcs[k, 0]]
    else:
        _add(arcs, x, rho)
    return rho


@kernel
def _roulette(b: Array, ratio: bool, rng: Generator) -> int:
    low, high, total = b.min(), b.max(), 0.0
    wheel = np.empty(len(b))
    for i in range(len(b)):
        total += low / b[i] if ratio or low == high else (high - b[i]) / (high - low)
        wheel[i] = total
    point, i = rng.random() * total, 0
    while i < len(b) - 1 and wheel[i] <= point:
        i += 1
    return i


@kernel
def _evaluate(costs: Costs, x: Array, keys: Array, known: dict[int, int]) -> int:
    """b, remembered under a 63-bit hash of the subset."""
    key = 0
    for rho in range(len(x)):
        key ^= keys[rho] * x[rho]
    if key not in known:
        known[key] = _b(_cost(costs, x))
    return known[key]


@kernel
def _ga(
    stop: Array,
    arcs: Array,
    costs: Costs,
    rng: Generator,
    best: Array,
    keys: Array,
    cutoff: int,
    size: int,
    mutation: float,
    replace_worst: bool,
    ratio: bool,
) -> Iterator[int]:
    members, b = np.empty((size, len(best)), np.bool_), np.empty(size, np.int64)
    known, least, idle, work = {-1: 0}, INFINITE, 0, 0
    for i in range(size):
        _keep(members[i], _start(arcs, len(best), rng))
        b[i] = _evaluate(costs, members[i], keys, known)
        least = _record(best, least, members[i], b[i])
        yield least
        if stop[0]:
            break
    while idle < cutoff and not stop[0]:
        before, i, j, fittest = least, _roulette(b, ratio, rng), _roulette(b, ratio, rng), b.argmin()
        if i != fittest and j != fittest:
            x, y = members[i].copy(), members[j].copy()
            _crossover(arcs, x, y, rng)
            if replace_worst:
                i = int(b.argmax())
                b[i] = -1
                j = int(b.argmax())
            for place, child in (i, x), (j, y):
                _keep(members[place], child)
                b[place] = _evaluate(costs, child, keys, known)
                least = _record(best, least, child, b[place])
        if rng.random() < mutation:
            i = _below(size, rng)
            _mutate(arcs, members[i], rng)
            b[i] = _evaluate(costs, members[i], keys, known)
            least = _record(best, least, members[i], b[i])
        idle, work = (0, PAUSE) if least < before else (idle + 1, work + costs.step.size + size)
        if work >= PAUSE:
            work = 0
            yield least


@kernel
def _record(best: Array, least: int, x: Array, b: int) -> int:
    if b < least:
        _keep(best, x)
    return min(b, least)
