from collections import Counter
from itertools import pairwise

import numpy as np
import oracle
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from markets import cases, family

import robustsm as rsm
from robustsm.solvers.metaheuristics import Steps, _roulette, frontier


@given(cases, st.integers(0, 100))
def test_steps_are_those_of_section_4(case, seed):
    assume(len(case.stable) > 1)
    poset = rsm.rotation_poset(case.market)
    steps, down = Steps(poset, seed), {rho: poset.predecessors(rho) | {rho} for rho in range(len(poset))}
    b = {poset.closed_subset(matching): oracle.b(case.stable, matching) for matching in case.stable}

    one, other = steps.random_start(), steps.random_start()
    assert one in down.values()
    for parent, donor, (rho, child) in zip((one, other), (other, one), steps.crossover(one, other)):
        assert rho in donor and child == parent | down[rho]
    rho, mutant = steps.mutation(one)
    assert mutant == (one - poset.successors(rho) - {rho} if rho in one else one | down[rho])

    def neighbours(S):
        return {T for T in b if len(S ^ T) == 1}

    assert {one ^ {rho} for part in frontier(poset.hasse, one, len(poset)) for rho in part} == neighbours(one)
    way = steps.descent(one)
    assert all(T in neighbours(S) and b[T] == min(map(b.get, neighbours(S))) < b[S] for S, T in pairwise(way))
    assert all(b[T] >= b[way[-1]] for T in neighbours(way[-1]))


@pytest.mark.parametrize(("ratio", "shares"), [(False, [0.6, 0.4, 0]), (True, [4 / 7, 2 / 7, 1 / 7])])
def test_the_wheel_favours_a_low_b(ratio, shares):
    rng = np.random.default_rng(0)
    drawn = Counter(_roulette(np.array([1, 2, 4]), ratio, rng) for _ in range(5000))
    assert [drawn[i] / 5000 for i in range(3)] == pytest.approx(shares, abs=0.03)


@pytest.mark.parametrize(
    ("method", "option"),
    [
        ("ls", {"seed": 1}),
        ("ls", {"neighbour": "first"}),
        ("ls", {"stuck": "restart"}),
        ("ls", {"restart": 3}),
        ("ls", {"cutoff": 1}),
        ("ga", {"seed": 1}),
        ("ga", {"population": 5}),
        ("ga", {"replace": "worst"}),
        ("ga", {"fitness": "ratio"}),
        ("ga", {"mutation": 0}),
        ("ga", {"cutoff": 1}),
    ],
)
def test_each_option_changes_the_search(method, option):
    def traces(**options):
        posets = (family("noisy", n=64, seed=seed, swaps=300) for seed in range(4))
        return [[b for _, b in rsm.solve(poset, method, **options).trace] for poset in posets]

    assert traces(**option) != traces()
