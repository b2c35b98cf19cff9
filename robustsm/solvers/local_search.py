"""The iterated local search of Section 4.2, compiled. `paper.local_search` is the same in a dozen lines.

References
----------
Stützle (1998), and Lourenço, Martin and Stützle (2010), both as the paper cites them for iterated local search.
"""

from collections.abc import Iterable
from typing import Literal, NamedTuple

import numpy as np
from numpy.random import Generator

from ..arrays import Array, Indices, Mask
from ..errors import InputError, one_of
from ..lattice.order import flippable
from ..lattice.poset import Subset, subset
from ..lattice.rotations import NONE
from ..runtime.jit import kernel, lean_kernel
from ..supermatch.costs import INFINITE, Costs
from . import subsets
from .search import Search
from .subsets import PAUSE, Pauses, Tables, b_from, below, shift
from .verifier import verified_b


class Settings(NamedTuple):
    """The options of `ls`, as its kernel reads them."""

    cutoff: int
    restart: int
    takes_first: bool
    waits: bool
    remembers: bool
    budget: int


def ls(
    search: Search,
    *,
    cutoff: int = 10_000,
    restart: int = 50,
    neighbour: Literal["best", "first"] = "best",
    stuck: Literal["wait", "restart"] = "wait",
    remember: bool = False,
    presolve: bool = True,
) -> None:
    """Iterated local search, which `solve(market, "ls", ...)` runs.

    Parameters
    ----------
    search
        The run, to which each better matching is offered.
    cutoff
        The number of iterations without improvement that ends the run. Above 2⁶¹ it is taken as 2⁶¹.
    restart
        The number of iterations from one random start to the next.
    neighbour
        Move to the "best" improving neighbour, or to the "first" in a random order.
    stuck
        At a local optimum, "wait" for the next restart, or "restart" at once. Iterations that are spent waiting count
        towards the cut-off, but take no time.
    remember
        Keep each b, as the GA does, so that evaluations are distinct matchings. The steps stay the same.
    presolve
        Ignore the pairs that cannot decide b. The steps stay the same.

    Examples
    --------
    >>> import robustsm as rsm
    >>> rsm.solve(rsm.Instance(*rsm.generate.uniform(100, seed=1)), "ls", remember=True).b
    48
    """
    one_of("neighbour", neighbour, ["best", "first"])
    one_of("stuck", stuck, ["wait", "restart"])
    settings = Settings(
        cutoff=subsets.iterations("cutoff", cutoff),
        restart=subsets.iterations("restart", restart),
        takes_first=neighbour == "first",
        waits=stuck == "wait",
        remembers=bool(remember),
        budget=subsets.budget(search),
    )
    tables = subsets.tables_for(search, "ls", presolve)
    keys = subsets.random_keys(len(search.poset), np.random.default_rng(0))  # not the search's own random numbers
    subsets.follow(search, _descents, tables, keys, settings, np.random.default_rng(search.seed))


def frontier(arcs: Iterable[tuple[int, int]], S: Iterable[int], size: int) -> tuple[Subset, Subset]:
    """The two sets of Figure 3.

    Parameters
    ----------
    arcs
        The arcs of a poset, each from an earlier rotation to a later one.
    S
        A closed subset.
    size
        The number of rotations.

    Returns
    -------
    L_s, the rotations that can leave S on their own, and N_s, those that can join it.

    Examples
    --------
    >>> [sorted(part) for part in frontier([(0, 1), (0, 2)], {0, 1}, size=3)]
    [[1], [2]]
    """
    x = np.isin(np.arange(size), list(S))
    links = np.array(list(arcs), np.int32).reshape(-1, 2)
    if links.size and not 0 <= links.min() <= links.max() < size:
        raise InputError(f"arcs must join rotations 0 to {size - 1}")
    free = flippable(links, x)
    return subset(free & x), subset(free & ~x)


@kernel
def take(options: Indices, n: int, rng: Generator) -> int:
    """Draw one of the first n options, and leave the others in the first n − 1 places."""
    drawn = below(n, rng)
    rho = options[drawn]
    options[drawn] = options[n - 1]
    return rho


@lean_kernel
def _flip(costs: Costs, x: Mask, distances: Array, rho: int) -> None:
    """Step to the neighbour that differs in ρ, unless that is NONE, and keep the distances up to date."""
    if rho != NONE:
        shift(distances, costs.step[rho], -1 if x[rho] else 1)
        x[rho] = not x[rho]


@kernel
def _descents(stop: Mask, best: Mask, tables: Tables, keys: Array, settings: Settings, rng: Generator) -> Pauses:
    """Walk downhill from one random start after another.

    x is where the walk stands; `b`, `distances` and `key` always belong to it. `best` has the b `least`.
    """
    arcs, costs, verifier = tables
    known = {-1: 0}  # no subset has this key; it tells Numba the types

    def evaluate(x: Mask, distances: Array, rho: int, key: int) -> tuple[int, int]:
        """The b of the subset with this key, which is x or differs from it in ρ; and 1 if that had to be computed."""
        if settings.remembers and key in known:
            return known[key], 0
        _flip(costs, x, distances, rho)
        b = b_from(distances) if len(distances) else verified_b(verifier, x)  # only the presolve has distances
        _flip(costs, x, distances, rho)
        if settings.remembers:
            known[key] = b
        return b, 1

    least = INFINITE
    idle = evaluations = work = 0
    work_of_one = len(costs.base) + subsets.work_of_verifying(tables)
    while idle < settings.cutoff and evaluations < settings.budget and not stop[0]:
        x = subsets.random_start(arcs, len(best), rng)
        distances = subsets.distances_at(costs, x)
        key = subsets.key_of(keys, x)
        b, computed = evaluate(x, distances, NONE, key)
        evaluations += computed
        work += costs.step.size

        for until_restart in range(settings.restart, -1, -1):
            if b < least:
                subsets.copy_into(best, x)
                least = b
                idle = 0
                yield least, evaluations
            if until_restart == 0 or idle >= settings.cutoff or evaluations >= settings.budget:
                break

            options = np.nonzero(flippable(arcs, x))[0]
            chosen = NONE
            work += len(arcs)
            for untried in range(len(options), 0, -1):
                rho = take(options, untried, rng)
                b_there, computed = evaluate(x, distances, rho, key ^ keys[rho])
                evaluations += computed
                if b_there < b:
                    b = b_there
                    chosen = rho
                if evaluations >= settings.budget:  # the best neighbour so far is still taken
                    break
                work += work_of_one
                if work >= PAUSE:
                    work = 0
                    yield least, evaluations
                if stop[0] or (settings.takes_first and chosen != NONE):
                    break

            if chosen == NONE or stop[0]:  # a local optimum
                idle += until_restart if settings.waits else 1
                break
            _flip(costs, x, distances, chosen)
            key ^= keys[chosen]
            idle += 1
    yield least, evaluations
