"""Where the problem turns hard: b ≤ 2 is 2-SAT, and every b ≥ 3 is NP-complete. Notebook 10 has the proofs."""

from collections.abc import Iterable, Iterator

import networkx as nx

from .errors import InputError, whole
from .generate import literals
from .lattice.poset import Poset, rotation_poset
from .lattice.rotations import NONE
from .market.instance import Instance
from .market.matching import Matching


def supermatch(market: Instance | Poset, b: int = 1) -> Matching | None:
    """A (1, b)-supermatch for b at most 2, or None if there is none, in polynomial time.

    >>> supermatch(Instance([[0, 1], [1, 0]], [[1, 0], [0, 1]])) is not None
    True
    """
    if whole("b", b) > 2:
        raise InputError(f"b must be at most 2, not {b}: beyond that the problem is NP-complete, so use `solve`")
    poset = rotation_poset(market)
    implications = nx.DiGraph(arc for x, y in _clauses(poset, b) for arc in ((~x, y), (~y, x)))
    implications.add_nodes_from(range(-len(poset), len(poset)))
    components = nx.condensation(implications)
    order = {component: k for k, component in enumerate(nx.topological_sort(components))}
    place = {literal: order[component] for literal, component in components.graph["mapping"].items()}
    if any(place[literal] == place[~literal] for literal in place):
        return None
    return poset.matching(rho for rho in range(len(poset)) if place[rho] > place[~rho])


def _clauses(poset: Poset, b: int) -> Iterator[tuple[int, int]]:
    """Variable ρ says that ρ is in S, and ~ negates. Variables up + ρ and down + ρ say that these repairs are cheap."""
    graph, up, down = poset.to_networkx(), len(poset), 2 * len(poset)
    backward = graph.reverse(copy=False)
    yield from ((tail, ~head) for tail, head in graph.edges)
    for rho in graph:
        yield from ((~(up + rho), ~far) for far in _too_far(graph, rho, b, "produces", "eliminates"))
        yield from ((~(down + rho), far) for far in _too_far(backward, rho, b, "eliminates", "produces"))
    for p, e in zip(poset.p.tolist(), poset.e.tolist(), strict=True):
        if sides := [offset + rho for offset, rho in ((up, p), (down, e)) if rho != NONE]:
            yield sides[0], sides[-1]


def _too_far(graph: nx.DiGraph, rho: int, b: int, gives: str, takes: str) -> Iterator[int]:
    """The rotations that a repair through ρ cannot afford. Counting pairs, not men, makes this hold with capacities."""
    if len(pairs := set(graph.nodes[rho][gives])) > b + 1:
        yield rho
    for sigma in graph[rho]:
        yield from graph[sigma] if len(pairs.union(graph.nodes[sigma][takes])) <= b + 1 else [sigma]


def balanced(clauses: Iterable[Iterable[int]]) -> list[list[int]]:
    """An equally satisfiable formula whose clauses have no or two literals of each sign, for `generate.formula`.

    Variable 2v − 1 stands for v, and 2v for its negation.

    >>> balanced([[1, -2, 3]])[0]
    [1, 4, -3, -6]
    """
    result, variables = [], set()
    for clause in map(literals, clauses):
        if not 2 <= len(clause) <= 4:
            raise InputError(f"a clause must have 2 to 4 different literals, not {clause}")
        result.append([2 * abs(x) - (x > 0) for x in clause[:2]] + [(x < 0) - 2 * abs(x) for x in clause[-2:]])
        variables |= set(map(abs, clause))
    return result + [[sign * (2 * v - 1), sign * 2 * v] for v in sorted(variables) for sign in (1, -1)]
