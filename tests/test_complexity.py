import random
from itertools import combinations, product

import oracle
import pytest
from hypothesis import given
from markets import cases, family

import robustsm as rsm
from robustsm import generate
from robustsm.complexity import balanced, supermatch


def satisfiable(clauses):
    variables = sorted({abs(x) for clause in clauses for x in clause})
    return any(all(set(clause) & set(true) for clause in clauses) for true in product(*((v, -v) for v in variables)))


def by_the_oracle(left, right):
    return oracle.stable_matchings((left, right, [1] * len(left), [1] * len(right)))


def least_b(lists):
    result = rsm.solve(rsm.Instance(*lists))
    assert result.optimal
    return result.b


def agrees(market, stable):
    least = oracle.least_b(stable)
    for b in 0, 1, 2:
        found = supermatch(market, b)
        assert (found is not None) == (least <= b)
        assert found is None or (frozenset(found) in stable and oracle.b(stable, frozenset(found)) <= b)
    return least


@given(cases)
def test_two_sat_agrees_with_the_oracle_on_every_kind_of_market(case):
    agrees(case.market, case.stable)


def test_two_sat_agrees_with_the_oracle_where_small_rotations_overlap():
    markets = [generate.trades(7, seed, 4 + seed % 6, 2 + seed % 2) for seed in range(100)]
    assert {agrees(rsm.Instance(*lists), by_the_oracle(*lists)) for lists in markets} >= {1, 2, 3}


def test_two_sat_needs_no_enumeration():
    market = family("irving_leather", n=64)
    assert rsm.verify(market, supermatch(market)).b == 1


def test_two_sat_stops_at_two(example):
    with pytest.raises(rsm.InputError, match="NP-complete"):
        supermatch(example, 3)


@pytest.mark.parametrize(
    "clauses, size, arcs, b",
    [
        ([[-1, -2, -3], [1, 2, 3]], 2, 6, 5),
        ([[-1, -2, 3, 4]], 3, 8, 2),
        ([[-1, -2, 1, 2], [1, 2], [-1, -2]], 2, 11, 3),
        ([[1, 2], [-1, -2], [1, 3], [-1, -3], [2, 3], [-2, -3]], 2, 12, 5),
    ],
)
def test_the_reduction_has_just_the_planned_stable_matchings(clauses, size, arcs, b):
    lists = generate.formula(clauses, size)
    stable, poset = by_the_oracle(*lists), rsm.rotation_poset(rsm.Instance(*lists))
    assert set(stable) == set(map(frozenset, rsm.stable_matchings(poset)))
    assert len(poset.hasse) == arcs
    assert oracle.least_b(stable) == b


def test_no_guard_is_on_a_list_already():
    """Not even where a clause repeats a literal, has both signs of a variable, or stands twice."""
    for side in generate.formula([[-1, -2, 1, 2], [-1, -2, 1, 2], [1, 1, 2], [-1, -2, -2]], size=3):
        assert [row for row in side if len(set(row)) < len(row)] == []


def test_completing_the_lists_adds_no_stable_matching():
    lists = generate.formula([[-1, -2, 1, 2]])
    complete = [[row + [x for x in range(len(side)) if x not in row] for row in side] for side in lists]
    assert set(by_the_oracle(*complete)) == set(by_the_oracle(*lists))


def test_monotone_formulas_are_satisfiable_just_when_b_is_at_most_five():
    clauses = [[sign * v for v in three] for three in combinations(range(1, 6), 3) for sign in (1, -1)]
    assert not satisfiable(clauses) and least_b(generate.formula(clauses)) == 7
    for k in 0, 7, 19:
        fewer = clauses[:k] + clauses[k + 1 :]
        assert satisfiable(fewer) and least_b(generate.formula(fewer)) == 5


@pytest.mark.parametrize("b", [3, 4, 5, 9])
def test_any_formula_is_satisfiable_just_when_its_market_has_a_supermatch(b):
    rng, seen = random.Random(b), set()
    for _ in range(12):
        clauses = [[v * rng.choice([1, -1]) for v in rng.sample(range(1, 5), rng.choice([2, 3]))] for _ in range(13)]
        seen.add(answer := satisfiable(clauses))
        assert satisfiable(balanced(clauses)) == answer
        assert least_b(generate.formula(balanced(clauses), b - 1)) == (b if answer else 2 * b - 1)
    assert seen == {True, False}


@pytest.mark.parametrize("build", [balanced, generate.formula])
@pytest.mark.parametrize("clause", [[], [0, 1], ["x", "y"]])
def test_a_bad_clause_is_named(build, clause):
    with pytest.raises(rsm.InputError, match="a clause must"):
        build([[1, 2], clause])
