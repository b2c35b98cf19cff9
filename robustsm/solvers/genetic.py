"""The genetic algorithm of Section 4."""

from numbers import Real

import numpy as np
from numpy.random import Generator

from ..errors import InputError, one_of, whole
from ..runtime.jit import Array, kernel
from ..supermatch.costs import INFINITE
from .search import Search
from .subsets import (
    NEVER,
    PAUSE,
    Pauses,
    Run,
    add,
    b_of,
    below,
    copy_into,
    cost_of,
    follow,
    prepare,
    random_start,
    record,
    verified_b,
)

FITNESS = ["range", "ratio", "literal"]
RATIO, LITERAL = 1, 2


def ga(
    search: Search,
    *,
    cutoff: int = 10_000,
    mutation: float = 0.8,
    population: int = 30,
    replace: str = "parents",
    fitness: str = "range",
    selection: bool = True,
    presolve: bool = True,
) -> None:
    """The genetic algorithm. It ends after `cutoff` iterations without improvement.

    mutation: the probability that an iteration mutates a random member.
    replace: children take the places of their "parents", or of the two "worst" members.
    fitness: over the population, (worst − b) / (worst − best) for "range", best / b for "ratio", and
        (b − best) / (worst − best) for "literal", which is b itself and so favours the worse members.
    selection: without it there is no wheel and no crossover, only mutation: a baseline.
    """
    one_of("replace", replace, ["parents", "worst"])
    one_of("fitness", fitness, FITNESS)
    if not (isinstance(mutation, Real) and 0 <= mutation <= 1):
        raise InputError(f"mutation is a probability, not {mutation!r}")
    sizes = min(whole("cutoff", cutoff, 1), NEVER), min(whole("population", population, 2), NEVER)
    search.reserve(f"ga population={population}", sizes[1] * (len(search.poset) + 16))
    run, rng = prepare(search, "ga", presolve), np.random.default_rng(search.seed)
    options = float(mutation), replace == "worst", FITNESS.index(fitness), bool(selection)
    follow(search, _ga, run, rng, rng.integers(2**63, size=len(run.best)), *sizes, *options)


@kernel
def _draw(x: Array, rng: Generator) -> int:
    members, n = np.empty(len(x), np.int64), 0
    for rho in range(len(x)):
        members[n], n = rho, n + x[rho]
    return members[below(n, rng)] if n else -1


@kernel
def crossover(arcs: Array, x: Array, y: Array, rng: Generator) -> tuple[int, int]:
    from_x, from_y = _draw(x, rng), _draw(y, rng)
    add(arcs, x, from_y)
    add(arcs, y, from_x)
    return from_x, from_y


@kernel
def mutate(arcs: Array, x: Array, rng: Generator) -> int:
    rho = below(len(x), rng)
    if x[rho]:
        x[rho] = False
        for k in range(len(arcs)):
            x[arcs[k, 1]] &= x[arcs[k, 0]]
    else:
        add(arcs, x, rho)
    return rho


@kernel
def _wheel(b: Array, fitness: int) -> Array:
    """The running total of the members' fitness."""
    low, high, total, wheel = b[0], b[0], 0.0, np.empty(len(b))
    for i in range(len(b)):  # faster than b.min() and b.max()
        low, high = min(low, b[i]), max(high, b[i])
    for i in range(len(b)):
        lead = b[i] - low if fitness == LITERAL else high - b[i]
        total += low / b[i] if fitness == RATIO or low == high else lead / (high - low)
        wheel[i] = total
    return wheel


@kernel
def _spin(wheel: Array, rng: Generator) -> int:
    point, i = rng.random() * wheel[-1], 0
    while i < len(wheel) - 1 and wheel[i] <= point:
        i += 1
    return i


@kernel
def _evaluate(run: Run, known: dict[int, int], keys: Array, x: Array) -> int:
    """b, remembered under a 63-bit hash of the subset."""
    key = 0
    for rho in range(len(x)):
        key ^= keys[rho] * x[rho]
    if key not in known:
        known[key] = b_of(cost_of(run.costs, x)) if len(run.costs.base) else verified_b(run.ends, run.reach, x)
    return known[key]


@kernel
def _ga(
    stop: Array,
    run: Run,
    rng: Generator,
    keys: Array,
    cutoff: int,
    size: int,
    mutation: float,
    replace_worst: bool,
    fitness: int,
    selection: bool,
) -> Pauses:
    arcs, best, costs, ends, reach = run
    members, b = np.empty((size, len(best)), np.bool_), np.empty(size, np.int64)
    known, least, idle, work, each = {-1: 0}, INFINITE, 0, 0, costs.step.size + ends.size + reach.size // 4 + size
    for i in range(size):
        copy_into(members[i], random_start(arcs, len(best), rng))
        b[i] = _evaluate(run, known, keys, members[i])
        least = record(best, least, members[i], b[i])
        yield least, len(known) - 1
        if stop[0]:
            break
    while idle < cutoff and not stop[0]:
        before, fittest, wheel = least, int(b.argmin()), _wheel(b, fitness)
        i, j = (_spin(wheel, rng), _spin(wheel, rng)) if selection else (fittest, fittest)
        if i != fittest and j != fittest:
            x, y = members[i].copy(), members[j].copy()
            crossover(arcs, x, y, rng)
            if replace_worst:
                i = int(b.argmax())
                b[i] = -1
                j = int(b.argmax())
            for place, child in (i, x), (j, y):
                copy_into(members[place], child)
                b[place] = _evaluate(run, known, keys, child)
                least = record(best, least, child, b[place])
        if rng.random() < mutation:
            i = below(size, rng)
            mutate(arcs, members[i], rng)
            b[i] = _evaluate(run, known, keys, members[i])
            least = record(best, least, members[i], b[i])
        idle, work = (0, PAUSE) if least < before else (idle + 1, work + each)
        if work >= PAUSE or idle >= cutoff:
            work = 0
            yield least, len(known) - 1
