"""Genc, Siala, Simonin and O'Sullivan, "Finding Robust Solutions to Stable Marriage", in plain Python.

This file is for reading beside the paper: it has its order and its names, and imports nothing of robustsm.
It holds the theory, the three search methods and the score. As in the paper, the two sides are of one size, and the
lists are strict and complete. docs/paper.md leads from each function to the fast code.

>>> men = {"a": ["x", "y"], "b": ["y", "x"]}
>>> women = {"x": ["b", "a"], "y": ["a", "b"]}
>>> poset = rotation_poset(men, women)
>>> poset.rotations
[[('a', 'x'), ('b', 'y')]]
>>> matching(poset, {0}), b(poset, frozenset({0}))
({'a': 'y', 'b': 'x'}, 1)

References
----------
D. Gale and L. S. Shapley, "College Admissions and the Stability of Marriage", American Mathematical Monthly 69, 1962.
D. Gusfield and R. W. Irving, "The Stable Marriage Problem: Structure and Algorithms", MIT Press, 1989.
"""

from collections.abc import Hashable, Iterable, Iterator
from functools import cache
from heapq import nlargest
from math import inf
from random import Random
from typing import Literal

Person = Hashable
Man = Person
Woman = Person
Lists = dict[Person, list[Person]]  # each person's ranking of the other side, best first
Pair = tuple[Man, Woman]
Matching = dict[Man, Woman]
Rotation = list[Pair]  # a cycle
Subset = frozenset[int]  # of rotations, by number


# Section 2: stable matchings, rotations and their poset


def check(men: Lists, women: Lists) -> None:
    for side, other in (men, women), (women, men):
        for person, ranking in side.items():
            if len(ranking) != len(side) or set(ranking) != set(other):
                raise ValueError(f"{person!r} must rank everybody on the other side once, and the sides be of one size")


def prefers(ranking: list[Person], one: Person, other: Person) -> bool:
    return ranking.index(one) < ranking.index(other)


def blocking_pairs(men: Lists, women: Lists, M: Matching) -> list[Pair]:
    """The pairs who would both leave their partners for each other. M is stable if there is none."""
    return [(m, w) for m in M for rival, w in M.items() if prefers(men[m], w, M[m]) and prefers(women[w], m, rival)]


def proposals(men: Lists, women: Lists) -> Iterator[tuple[Man, Woman, Man | None]]:
    """Deferred acceptance, step by step: who proposes, to whom, and which man she then rejects, if any."""
    check(men, women)
    untried, single = {m: iter(men[m]) for m in men}, list(men)
    held: dict[Woman, Man] = {}  # each woman's best proposer so far
    while single:
        m = single.pop(0)
        w = next(untried[m])
        if w not in held:
            held[w], rejected = m, None
        else:
            held[w], rejected = sorted([held[w], m], key=women[w].index)
            single.append(rejected)
        yield m, w, rejected


def deferred_acceptance(men: Lists, women: Lists) -> Matching:
    """M0: each man ends with the last woman to whom he proposes."""
    return {m: w for m, w, _ in proposals(men, women)}


def inverse(M: Matching) -> Matching:
    return {w: m for m, w in M.items()}


def between(ranking: list[Person], better: Person, worse: Person) -> list[Person]:
    return ranking[ranking.index(better) + 1 : ranking.index(worse)]


def exposed_rotation(men: Lists, women: Lists, M: Matching, m: Man) -> Rotation:
    """From a man who has yet to reach his partner in Mz, follow who would displace whom until it is a cycle."""
    husband, path = inverse(M), []
    while m not in path:
        path.append(m)
        below = men[m][men[m].index(M[m]) + 1 :]
        m = next(husband[w] for w in below if prefers(women[w], m, husband[w]))
    return [(man, M[man]) for man in path[path.index(m) :]]


def produced(rho: Rotation) -> list[Pair]:
    """Each man with the next pair's woman."""
    return [(m, w) for (m, _), (_, w) in zip(rho, rho[1:] + rho[:1])]


def eliminate(M: Matching, rho: Rotation) -> Matching:
    """M/ρ: the matching after the rotation."""
    return M | dict(produced(rho))


class Poset:
    """Π = (V, E), with the tables that Section 3 prepares. An arc leads from a lower number to a higher."""

    def __init__(self, M0: Matching, rotations: list[Rotation], E: Iterable[tuple[int, int]]) -> None:
        self.M0, self.rotations, self.V = M0, rotations, range(len(rotations))
        self.p = {pair: rho for rho in self.V for pair in produced(rotations[rho])}  # the producer
        self.e = {pair: rho for rho in self.V for pair in rotations[rho]}  # the eliminator
        self.predecessors = {rho: Subset() for rho in self.V}  # N⁻_t, transitive
        for earlier, later in sorted(E):
            self.predecessors[later] |= {earlier} | self.predecessors[earlier]
        self.successors = {rho: Subset(r for r in self.V if rho in self.predecessors[r]) for rho in self.V}  # N⁺_t


def rotation_poset(men: Lists, women: Lists) -> Poset:
    """Any walk from M0 to Mz meets each rotation once. The arcs are Gusfield and Irving's (1989)."""
    M = M0 = deferred_acceptance(men, women)
    Mz = inverse(deferred_acceptance(women, men))
    rotations: list[Rotation] = []
    cause: dict[Pair, int] = {}  # the rotation that joined m and w, or that lifted w from below m to above him
    E: set[tuple[int, int]] = set()
    while Mz != M:
        cycle = exposed_rotation(men, women, M, next(m for m in men if M[m] != Mz[m]))
        rho, husband = len(rotations), inverse(M)
        for m, w in produced(cycle):  # m must have got the partner he leaves, and lost hope of those he skips
            E |= {(cause[m, x], rho) for x in [M[m], *between(men[m], M[m], w)] if (m, x) in cause}
        for m, w in produced(cycle):
            cause |= {(x, w): rho for x in [m, *between(women[w], m, husband[w])]}
        rotations.append(cycle)
        M = eliminate(M, cycle)
    return Poset(M0, rotations, E)


def matching(poset: Poset, S: Iterable[int]) -> Matching:
    """The stable matching of a closed subset (Theorem 1)."""
    M = poset.M0
    for rho in sorted(S):
        M = eliminate(M, poset.rotations[rho])
    return M


def closed_subsets(poset: Poset) -> list[Subset]:
    """Every set that holds the predecessors of all its members. There can be exponentially many."""
    subsets = [Subset()]
    for rho in poset.V:
        subsets += [S | {rho} for S in subsets if poset.predecessors[rho] <= S]
    return subsets


def X(poset: Poset, rotations: Iterable[int]) -> set[Man]:
    """The men who take part in any of these rotations."""
    return {m for rho in rotations for m, _ in poset.rotations[rho]}


def d(Mi: Matching, Mj: Matching) -> int:
    """The distance: how many men have different partners."""
    return sum(Mi[m] != Mj[m] for m in Mi)


# Section 3: is a matching a (1, b)-supermatch?


def remove(poset: Poset, S: Subset, rho: int) -> Subset:
    """S without ρ and all that follows it, which is closed if S is."""
    return S - {rho} - poset.successors[rho]


def add(poset: Poset, S: Subset, rho: int) -> Subset:
    """S with ρ and all that precedes it, which is closed if S is."""
    return S | {rho} | poset.predecessors[rho]


def S_UP(poset: Poset, S: Subset, pair: Pair) -> Subset | None:
    """Equation 1: the pair is never produced. None for a pair of M0."""
    return remove(poset, S, poset.p[pair]) if pair in poset.p else None


def S_DOWN(poset: Poset, S: Subset, pair: Pair) -> Subset | None:
    """Equation 2: the pair is eliminated. None for a pair of Mz."""
    return add(poset, S, poset.e[pair]) if pair in poset.e else None


def distance(poset: Poset, S: Subset, repair: Subset | None) -> float:
    """d_up or d_down, with no matching built: the men in the rotations that change."""
    return inf if repair is None else len(X(poset, S ^ repair))


def b_m(poset: Poset, S: Subset, pair: Pair) -> float:
    """How many other men the closer repair moves (Theorem 2). Infinite for a fixed pair."""
    d_up = distance(poset, S, S_UP(poset, S, pair))
    d_down = distance(poset, S, S_DOWN(poset, S, pair))
    return min(d_up, d_down) - 1


def b(poset: Poset, S: Subset) -> int:
    """The least b for which the matching of S is a (1, b)-supermatch. Fixed pairs do not count."""
    costs = [b_m(poset, S, pair) for pair in matching(poset, S).items()]
    return max((int(cost) for cost in costs if cost < inf), default=0)


# Section 4.1: the genetic algorithm


def random_start(poset: Poset, rng: Random) -> Subset:
    """A random rotation with its predecessors."""
    return add(poset, Subset(), rng.choice(poset.V)) if poset.V else Subset()


def fitness(bs: list[int]) -> list[float]:
    """b normalised to [0, 1]. The paper leaves the direction open; here the least b is the fittest."""
    low, high = min(bs), max(bs)
    return [(high - value) / (high - low) if low < high else 1 for value in bs]


def crossover(poset: Poset, S1: Subset, S2: Subset, rng: Random) -> tuple[Subset, Subset]:
    """Each parent gains a random rotation of the other, if that has any."""
    child1 = add(poset, S1, rng.choice(sorted(S2))) if S2 else S1
    child2 = add(poset, S2, rng.choice(sorted(S1))) if S1 else S2
    return child1, child2


def mutation(poset: Poset, S: Subset, rng: Random) -> Subset:
    """A random rotation leaves S if it is in, and joins S if it is not."""
    rho = rng.choice(poset.V)
    return remove(poset, S, rho) if rho in S else add(poset, S, rho)


def spin(bs: list[int], rng: Random, k: int) -> list[int]:
    """The roulette wheel: k members, by number, each drawn in proportion to its fitness."""
    return rng.choices(range(len(bs)), weights=fitness(bs), k=k)


Protect = Literal["none", "one", "copies"]
Mutant = Literal["uniform", "wheel", "selected"]


def mutants(bs: list[int], selected: list[int], rng: Random, rate: float, mutant: Mutant) -> list[int]:
    """Who is to mutate: each "selected" member, or one that is drawn anew, by the "wheel" or "uniform" at random."""
    if mutant == "selected":
        return [k for k in selected if rng.random() < rate]
    if rng.random() >= rate:
        return []
    return spin(bs, rng, 1) if mutant == "wheel" else [rng.randrange(len(bs))]


def spared(population: list[Subset], bs: list[int], protect: Protect) -> list[int]:
    """Who may not mutate: "none", the fittest "one", or all "copies" of it."""
    fittest = bs.index(min(bs))
    copies = [k for k, S in enumerate(population) if population[fittest] == S]
    return {"none": [], "one": [fittest], "copies": copies}[protect]


def genetic_algorithm(
    poset: Poset,
    rng: Random,
    cutoff: int = 10_000,
    size: int = 30,
    rate: float = 0.8,  # the probability of a mutation
    replace: Literal["parents", "worst"] = "parents",  # whose places the two children take
    protect: Protect = "none",  # see `spared`
    mutant: Mutant = "uniform",  # see `mutants`
) -> Subset:
    """The best closed subset seen, once `cutoff` iterations have brought no better."""
    cost = cache(lambda S: b(poset, S))
    population = [random_start(poset, rng) for _ in range(size)]
    best, idle = min(population, key=cost), 0
    while poset.V and idle < cutoff:
        bs = [cost(S) for S in population]
        i, j = spin(bs, rng, 2)
        if bs.index(min(bs)) not in (i, j):  # the fittest member is never a parent
            children = crossover(poset, population[i], population[j], rng)
            if replace == "worst":
                i, j = nlargest(2, range(size), key=bs.__getitem__)
            population[i], population[j] = children
        seen = [population[i], population[j]]
        for k in mutants([cost(S) for S in population], [i, j], rng, rate, mutant):
            if k not in spared(population, [cost(S) for S in population], protect):
                population[k] = mutation(poset, population[k], rng)
                seen.append(population[k])
        S = min(seen, key=cost)
        best, idle = (S, 0) if cost(S) < cost(best) else (best, idle + 1)
    return best


# Section 4.2: iterated local search


def L_s(poset: Poset, S: Subset) -> list[int]:
    """The rotations that can leave S on their own."""
    return [rho for rho in poset.V if rho in S and not poset.successors[rho] & S]


def N_s(poset: Poset, S: Subset) -> list[int]:
    """The rotations that can join S on their own."""
    return [rho for rho in poset.V if rho not in S and poset.predecessors[rho] <= S]


def neighbours(poset: Poset, S: Subset) -> list[Subset]:
    return [S - {rho} for rho in L_s(poset, S)] + [S | {rho} for rho in N_s(poset, S)]


def local_search(poset: Poset, rng: Random, cutoff: int = 10_000, restart: int = 50) -> Subset:
    """The best closed subset seen, once `cutoff` iterations have brought no better."""
    cost = cache(lambda S: b(poset, S))
    best = S = random_start(poset, rng)
    idle = depth = 0
    while idle < cutoff:
        if depth == restart:
            S, depth = random_start(poset, rng), 0
        else:  # S comes first, so it stays unless a neighbour is strictly better
            S, depth = min([S, *neighbours(poset, S)], key=cost), depth + 1
        best, idle = (S, 0) if cost(S) < cost(best) else (best, idle + 1)
    return best


# Section 5: constraint programming. This model is our own, as we could not read the authors' technical report.


def weights(poset: Poset, rotations: list[int]) -> dict[int, int]:
    """For each of these rotations, how many of its men are in no rotation that stands before it in the list."""
    counted: set[Man] = set()
    weight = {}
    for rho in rotations:
        weight[rho] = len(X(poset, [rho]) - counted)
        counted |= X(poset, [rho])
    return weight


def weights_up(poset: Poset, p: int) -> dict[int, int]:
    """Removing p from S moves as many men as the weights of the rotations in S add up to."""
    return weights(poset, [p, *sorted(poset.successors[p])])


def weights_down(poset: Poset, e: int) -> dict[int, int]:
    """Adding e to S moves as many men as the weights of the rotations outside S add up to."""
    return weights(poset, [e, *sorted(poset.predecessors[e], reverse=True)])


def constraint_programming(poset: Poset) -> Subset:
    """A closed subset whose b is proven to be the least, by the CP-SAT solver of OR-Tools."""
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    b = model.new_int_var(0, len(poset.M0), "b")
    x = [model.new_bool_var(f"ρ{rho} is in S") for rho in poset.V]
    up = [model.new_bool_var(f"removing ρ{rho} is cheap") for rho in poset.V]
    down = [model.new_bool_var(f"adding ρ{rho} is cheap") for rho in poset.V]

    for rho in poset.V:  # S is closed
        for earlier in poset.predecessors[rho]:
            model.add_implication(x[rho], x[earlier])

    for rho in poset.V:  # a repair is cheap if it moves the man himself and at most b others
        d_up = sum(weight * x[r] for r, weight in weights_up(poset, rho).items())
        d_down = sum(weight * (1 - x[r]) for r, weight in weights_down(poset, rho).items())
        model.add(d_up <= b + 1).only_enforce_if(up[rho])
        model.add(d_down <= b + 1).only_enforce_if(down[rho])

    for pair in poset.p | poset.e:  # every stable pair that is not fixed has a cheap repair
        goes_up = up[poset.p[pair]] if pair in poset.p else False
        goes_down = down[poset.e[pair]] if pair in poset.e else False
        model.add_bool_or(goes_up, goes_down)

    model.minimize(b)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1  # so that every run gives the same answer
    if solver.solve(model) != cp_model.OPTIMAL:
        raise RuntimeError("CP-SAT was stopped before it had a proof")
    return Subset(rho for rho in poset.V if solver.value(x[rho]))


# Section 5: the score


def score(b: float, lb: float, ub: float) -> float:
    """The "objective ratio" of Figures 4 and 5. lb and ub are the least and greatest b that any method ended with.

    It is 1 for the best b. A run that has no matching yet has an infinite b. That scores 0, as any b above ub does.
    """
    return max((ub - b + 1) / (ub - lb + 1), 0.0)
