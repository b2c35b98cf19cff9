"""The iterated local search of Section 4."""

from collections.abc import Iterable

import numpy as np
from numpy.random import Generator

from ..errors import InputError, one_of, whole
from ..lattice.poset import Subset, subset
from ..lattice.rotations import NONE
from ..runtime.jit import Array, kernel
from ..supermatch.costs import INFINITE, Costs
from .search import Search
from .subsets import (
    NEVER,
    PAUSE,
    Pauses,
    Run,
    b_of,
    below,
    cost_of,
    follow,
    prepare,
    random_start,
    record,
    shift,
    verified_b,
)


def ls(
    search: Search,
    *,
    cutoff: int = 10_000,
    restart: int = 50,
    neighbour: str = "best",
    stuck: str = "wait",
    presolve: bool = True,
) -> None:
    """Iterated local search. It ends after `cutoff` iterations without improvement.

    restart: iterations from one random start to the next.
    neighbour: move to the "best" improving neighbour, or to the "first" in a random order.
    stuck: at a local optimum, "wait" for the next restart, or "restart" at once.
    """
    one_of("neighbour", neighbour, ["best", "first"])
    one_of("stuck", stuck, ["wait", "restart"])
    limits = min(whole("cutoff", cutoff, 1), NEVER), min(whole("restart", restart, 1), NEVER)
    run, rng = prepare(search, "ls", presolve), np.random.default_rng(search.seed)
    follow(search, _ls, run, rng, *limits, neighbour == "first", stuck == "wait")


def frontier(arcs: Iterable[tuple[int, int]], S: Iterable[int], size: int) -> tuple[Subset, Subset]:
    """L_s, the rotations that can leave S on their own, and N_s, those that can join it (Figure 3).

    >>> [sorted(part) for part in frontier([(0, 1), (0, 2)], {0, 1}, size=3)]
    [[1], [2]]
    """
    x = np.isin(np.arange(size), list(S))
    links = np.array(list(arcs), np.int32).reshape(-1, 2)
    if links.size and not 0 <= links.min() <= links.max() < size:
        raise InputError(f"arcs must join rotations 0 to {size - 1}")
    movable = movable_rotations(links, x)
    return subset(movable & x), subset(movable & ~x)


@kernel
def movable_rotations(arcs: Array, x: Array) -> Array:
    movable = np.ones(len(x), np.bool_)
    for k in range(len(arcs)):
        movable[arcs[k, 0]] &= not x[arcs[k, 1]]
        movable[arcs[k, 1]] &= x[arcs[k, 0]]
    return movable


@kernel
def take(options: Array, n: int, rng: Generator) -> int:
    """Draw one of the first n options, and leave the others in the first n − 1 places."""
    i = below(n, rng)
    rho, options[i] = options[i], options[n - 1]
    return rho


@kernel
def _flip(costs: Costs, x: Array, cost: Array, rho: int) -> None:
    shift(cost, costs.step[rho], -1 if x[rho] else 1)
    x[rho] = not x[rho]


@kernel
def _ls(stop: Array, run: Run, rng: Generator, cutoff: int, restart: int, first: bool, wait: bool) -> Pauses:
    arcs, best, costs, ends, reach = run
    least, idle, evaluations, work, presolved = INFINITE, 0, 0, 0, len(costs.base) > 0
    each = len(costs.base) + ends.size + reach.size // 4
    while idle < cutoff and not stop[0]:
        x = random_start(arcs, len(best), rng)
        cost = cost_of(costs, x)
        b = b_of(cost) if presolved else verified_b(ends, reach, x)
        evaluations, work = evaluations + 1, work + costs.step.size
        for left in range(restart, -1, -1):  # the iterations left before the next restart
            if b < least:
                least, idle = record(best, least, x, b), 0
                yield least, evaluations
            if not left or idle >= cutoff:
                break
            options, chosen, work = np.nonzero(movable_rotations(arcs, x))[0], NONE, work + len(arcs)
            for n in range(len(options), 0, -1):
                rho = take(options, n, rng)
                _flip(costs, x, cost, rho)
                there = b_of(cost) if presolved else verified_b(ends, reach, x)
                _flip(costs, x, cost, rho)
                evaluations, work = evaluations + 1, work + each
                if there < b:
                    b, chosen = there, rho
                if work >= PAUSE:
                    work = 0
                    yield least, evaluations
                if stop[0] or (first and chosen != NONE):
                    break
            if chosen == NONE or stop[0]:
                idle += left if wait else 1
                break
            _flip(costs, x, cost, chosen)
            idle += 1
    yield least, evaluations
