"""The genetic algorithm of Section 4.1, compiled. `paper.genetic_algorithm` is the same in plain Python.

References
----------
Holland (1975) for genetic algorithms, and Goldberg (1989) for the roulette wheel, both as the paper cites them.
"""

from numbers import Real
from typing import Any, Literal, NamedTuple, get_args

import numpy as np
from numpy.random import Generator

from ..arrays import Array, Indices, Mask
from ..errors import InputError, one_of, whole
from ..lattice.poset import Poset
from ..lattice.rotations import NONE
from ..runtime.jit import kernel, lean_kernel, paced
from ..supermatch.costs import INFINITE
from . import subsets
from .search import Search
from .subsets import NEVER, PAUSE, Pauses, Tables, add, below, copy_into

Replace = Literal["parents", "worst"]
Fitness = Literal["range", "ratio", "literal"]
Protect = Literal["none", "one", "copies"]
Mutant = Literal["uniform", "wheel", "selected"]
# A kernel gets an option as the place of its value in these lists.
FITNESS, PROTECT, MUTANT = get_args(Fitness), get_args(Protect), get_args(Mutant)
RANGE, RATIO, LITERAL = range(3)
UNPROTECTED, ONE, COPIES = range(3)
UNIFORM, WHEEL, SELECTED = range(3)
BYTES_PER_MEMBER = 24  # beside its subset: its b, its key and its share of the wheel


class Settings(NamedTuple):
    """The options of `ga`, as its kernel reads them."""

    cutoff: int
    size: int
    mutation: float
    replaces_worst: bool
    fitness: int
    selects: bool
    protect: int
    mutant: int
    budget: int = NEVER


class Population(NamedTuple):
    """A row for each member. Copies of one closed subset have the same key."""

    members: Mask
    b: Array
    key: Array


def ga(
    search: Search,
    *,
    cutoff: int = 10_000,
    mutation: float = 0.8,
    population: int = 30,
    replace: Replace = "parents",
    fitness: Fitness = "range",
    selection: bool = True,
    protect: Protect = "none",
    mutant: Mutant = "uniform",
    presolve: bool = True,
) -> None:
    """The genetic algorithm, which `solve(market, "ga", ...)` runs. The result is the best matching ever seen.

    Parameters
    ----------
    search
        The run, to which each better matching is offered.
    cutoff
        The number of iterations without improvement that ends the run. Above 2⁶¹ it is taken as 2⁶¹.
    mutation
        The probability that an iteration mutates a member.
    population
        The number of members, at least 2.
    replace
        Children take the places of their "parents", or of the two "worst" members.
    fitness
        Over the population, (worst − b) / (worst − best) for "range", best / b for "ratio", and
        (b − best) / (worst − best) for "literal", which is b itself and so favours the worse members.
        If all have one b, all are equally fit.
    selection
        Without it there are no parents and no crossover, only mutation: a baseline.
    protect
        Who is spared from mutation: "none", the first member with the least b ("one"), or all its "copies" too.
    mutant
        The member to mutate is drawn "uniform" at random, as Section 5 says, or by the roulette "wheel". With
        "selected", as Section 4.1 says, the two members that the wheel drew for crossover may each mutate; if they
        were crossed, their children take their turn.
    presolve
        Ignore the pairs that cannot decide b. The steps stay the same.

    Examples
    --------
    >>> import robustsm as rsm
    >>> rsm.solve(rsm.Instance(*rsm.generate.uniform(100, seed=1)), "ga", population=10).b
    48
    """
    settings = _settings(cutoff, mutation, population, replace, fitness, selection, protect, mutant)
    settings = settings._replace(budget=subsets.budget(search))
    search.reserve(f"ga population={population}", settings.size * (len(search.poset) + BYTES_PER_MEMBER))
    subsets.follow(search, _evolution, *_start(search, settings, presolve), PAUSE)


def variety(poset: Poset, iterations: int, seed: int = 0, **options: Any) -> list[int]:
    """How many different matchings the population holds at the start, and after each iteration of a run of `ga`.

    Parameters
    ----------
    poset
        A poset with at least one rotation.
    iterations
        How many iterations to follow. The list is shorter if the cut-off comes first.
    seed, **options
        As for `solve(poset, "ga")`, but without `presolve`.

    Examples
    --------
    >>> import robustsm as rsm
    >>> poset = rsm.rotation_poset(rsm.Instance(*rsm.generate.uniform(100, seed=1)))
    >>> variety(poset, 500, replace="worst", protect="copies")[-1]
    1
    """
    search = Search(a=1, seed=seed, time_limit=None, progress=None)
    search.poset = poset
    defaults = {name: value for name, value in (ga.__kwdefaults__ or {}).items() if name != "presolve"}
    settings = _settings(**defaults | options)
    tables, population, *rest = _start(search, settings, presolve=True)
    best = np.zeros(len(poset), bool)
    counts = []
    for pauses, _ in enumerate(paced(_evolution, best, tables, population, *rest, 0), start=1):
        if pauses >= settings.size:  # the kernel also pauses after making each first member
            counts.append(len(set(population.key.tolist())))
        if len(counts) > iterations:
            break
    return counts


def _settings(
    cutoff: int,
    mutation: float,
    population: int,
    replace: str,
    fitness: str,
    selection: bool,
    protect: str,
    mutant: str,
) -> Settings:
    one_of("replace", replace, get_args(Replace))
    one_of("fitness", fitness, FITNESS)
    one_of("protect", protect, PROTECT)
    one_of("mutant", mutant, MUTANT)
    if mutant == "selected" and not selection:
        raise InputError("mutant='selected' mutates the members that were selected, so it needs selection=True")
    if not (isinstance(mutation, Real) and 0 <= mutation <= 1):
        raise InputError(f"mutation is a probability, not {mutation!r}")
    return Settings(
        cutoff=subsets.iterations("cutoff", cutoff),
        size=min(whole("population", population, 2), NEVER),
        mutation=float(mutation),
        replaces_worst=replace == "worst",
        fitness=FITNESS.index(fitness),
        selects=bool(selection),
        protect=PROTECT.index(protect),
        mutant=MUTANT.index(mutant),
    )


def _start(search: Search, settings: Settings, presolve: bool) -> tuple[Tables, Population, Array, Settings, Generator]:
    """The arguments of the kernel, with room for the population."""
    rotations = len(search.poset)
    tables = subsets.tables_for(search, "ga", presolve)
    population = Population(
        members=np.empty((settings.size, rotations), bool),
        b=np.empty(settings.size, np.int64),
        key=np.empty(settings.size, np.int64),
    )
    rng = np.random.default_rng(search.seed)
    return tables, population, subsets.random_keys(rotations, rng), settings, rng


@kernel
def roulette_wheel(b: Array, fitness: int) -> Array:
    """The running total of the members' fitness."""
    low = high = b[0]
    for value in b:  # faster than b.min() and b.max()
        low = min(low, value)
        high = max(high, value)
    wheel = np.empty(len(b))
    total = 0.0
    for i in range(len(b)):
        if fitness == RATIO or low == high:
            total += low / b[i]
        elif fitness == RANGE:
            total += (high - b[i]) / (high - low)
        else:
            total += (b[i] - low) / (high - low)
        wheel[i] = total
    return wheel


@lean_kernel
def spin(wheel: Array, rng: Generator) -> int:
    """A member, drawn in proportion to its fitness."""
    point = rng.random() * wheel[-1]
    i = 0
    while i < len(wheel) - 1 and wheel[i] <= point:
        i += 1
    return i


@lean_kernel
def _random_rotation(x: Mask, rng: Generator) -> int:
    """One of the subset's rotations, or NONE if it is empty."""
    count = 0
    for rho in range(len(x)):
        count += x[rho]
    if count == 0:
        return NONE
    to_skip = below(count, rng)
    rho = -1
    while to_skip >= 0:
        rho += 1
        to_skip -= x[rho]
    return rho


@lean_kernel
def crossover(arcs: Indices, x: Mask, y: Mask, rng: Generator) -> tuple[int, int]:
    """Each of the two subsets gains a random rotation of the other. Returns those drawn from x and from y."""
    from_x = _random_rotation(x, rng)
    from_y = _random_rotation(y, rng)
    add(arcs, x, from_y)
    add(arcs, y, from_x)
    return from_x, from_y


@lean_kernel
def mutate(arcs: Indices, x: Mask, rng: Generator) -> int:
    """A random rotation, which is returned, leaves the subset if it is in, and joins it if it is not."""
    rho = below(len(x), rng)
    if x[rho]:
        subsets.remove(arcs, x, rho)
    else:
        add(arcs, x, rho)
    return rho


@kernel
def _fittest(b: Array) -> int:
    """The first member with the least b."""
    fittest = 0
    for i in range(len(b)):
        if b[i] < b[fittest]:
            fittest = i
    return fittest


@kernel
def _two_worst(b: Array) -> tuple[int, int]:
    """The two members with the greatest b; of equals, the earlier."""
    worst, next_worst = (0, 1) if b[0] >= b[1] else (1, 0)
    for i in range(2, len(b)):
        if b[i] > b[worst]:
            worst, next_worst = i, worst
        elif b[i] > b[next_worst]:
            next_worst = i
    return worst, next_worst


@kernel
def _mutant(b: Array, settings: Settings, selected: int, rng: Generator) -> int:
    """The member whose turn it is to mutate."""
    if settings.mutant == UNIFORM:
        return below(len(b), rng)
    if settings.mutant == WHEEL:
        return spin(roulette_wheel(b, settings.fitness), rng)
    return selected


@lean_kernel
def _spared(i: int, b: Array, key: Array, protect: int) -> bool:
    if protect == UNPROTECTED:
        return False
    fittest = _fittest(b)
    return bool(key[i] == key[fittest] if protect == COPIES else i == fittest)


@kernel
def _evolution(
    stop: Mask,
    best: Mask,
    tables: Tables,
    population: Population,
    keys: Array,
    settings: Settings,
    rng: Generator,
    pause: int,
) -> Pauses:
    """Make the population, then select, cross and mutate until the cut-off. It pauses after `pause` entries read.

    `best` is the best subset that ever entered the population, and `least` is its b.
    """
    arcs = tables.arcs
    members, b, key = population
    known = {-1: 0}  # no subset has this key; it tells Numba the types

    def enter(place: int, x: Mask, least: int) -> int:
        """Put a subset into the population, and return the new `least`. Its b is computed only if the subset is new.

        This is a local function, because it is slow to pass the tables to another kernel at every step.
        """
        if len(known) - 1 >= settings.budget:  # it has run out within this iteration
            return least
        key[place] = subsets.key_of(keys, x)
        b[place] = known.get(key[place], INFINITE)
        if b[place] == INFINITE:
            b[place] = known[key[place]] = subsets.b_at(tables, x)
        copy_into(members[place], x)
        if b[place] < least:
            copy_into(best, x)
        return min(b[place], least)

    least = INFINITE
    for i in range(settings.size):
        least = enter(i, subsets.random_start(arcs, len(best), rng), least)
        yield least, len(known) - 1
        if stop[0]:
            break

    x = np.empty_like(best)
    y = np.empty_like(best)
    i = j = idle = work = 0
    work_of_one = tables.costs.step.size + subsets.work_of_verifying(tables) + settings.size
    while idle < settings.cutoff and not stop[0]:
        before = least
        if settings.selects:
            wheel = roulette_wheel(b, settings.fitness)
            i = spin(wheel, rng)
            j = spin(wheel, rng)
            if _fittest(b) not in (i, j):  # the fittest is never a parent, though a copy of it may be
                copy_into(x, members[i])
                copy_into(y, members[j])
                crossover(arcs, x, y, rng)
                if settings.replaces_worst:
                    i, j = _two_worst(b)
                least = enter(i, x, least)
                least = enter(j, y, least)

        for turn in range(2 if settings.mutant == SELECTED else 1):
            if rng.random() < settings.mutation:
                k = _mutant(b, settings, (i, j)[turn], rng)
                if not _spared(k, b, key, settings.protect):
                    copy_into(x, members[k])
                    mutate(arcs, x, rng)
                    least = enter(k, x, least)

        idle = 0 if least < before else idle + 1
        work += work_of_one
        is_over = idle >= settings.cutoff or len(known) - 1 >= settings.budget
        if least < before or work >= pause or is_over:
            work = 0
            yield least, len(known) - 1
