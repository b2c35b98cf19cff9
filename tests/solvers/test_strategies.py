"""Each strategy of `exact` alone, with and without presolve, whatever `exact` would have picked."""

from unittest.mock import patch

import numpy as np
import oracle
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from markets import cases, family

import robustsm as rsm
from robustsm.costs import critical
from robustsm.solvers import narrow, wide
from robustsm.solvers.sat import Model
from robustsm.solvers.search import Search


def lazy_search(search, pairs):
    with patch.multiple(wide, LAZY_FROM=1, LAZY_ROUNDS=3):
        wide.sparse_search(search, pairs)


strategies = pytest.mark.parametrize("strategy", [narrow.branch_and_bound, wide.sparse_search, lazy_search])


def run(strategy, poset, presolve=True):
    search = Search(1, 0, None, None)
    search.poset, search.bound = poset, 1
    strategy(search, critical(poset) if presolve else np.flatnonzero(~poset.fixed))
    assert rsm.verify(poset, poset.matching_at(search.best[1])).b == search.b
    return search.bound, search.b


@strategies
@given(case=cases, presolve=st.booleans())
def test_against_the_oracle(strategy, case, presolve):
    assume(len(case.stable) > 1)
    assert run(strategy, rsm.rotation_poset(case.market), presolve) == (oracle.least_b(case.stable),) * 2


@strategies
@settings(max_examples=25)
@given(seed=st.integers(0, 1000), swaps=st.sampled_from([20, 60, 200, 2000]))
def test_against_cp(strategy, seed, swaps):
    poset = rsm.rotation_poset(family("noisy", n=32, seed=seed, swaps=swaps))
    assert run(strategy, poset) == (rsm.solve(poset, "cp").b,) * 2


@settings(max_examples=40)
@given(cases, st.integers(1, 4))
def test_the_sparse_model_admits_exactly_the_supermatches(case, b):
    assume(len(case.stable) > 1)
    poset, found = rsm.rotation_poset(case.market), set()
    wide.limit_b(model := Model(poset), critical(poset), b)
    while (x := model.solve(plain=True)) is not None:
        found.add(frozenset(poset.matching_at(x)))
        model.clause([~rho if x[rho] else rho for rho in range(len(poset))])
    assert found == {matching for matching in case.stable if oracle.b(case.stable, matching) <= b}


def test_branch_and_bound_that_gives_up_leaves_valid_bounds():
    poset = rsm.rotation_poset(family("noisy", n=64, seed=1, swaps=100))
    bound, b = run(lambda search, pairs: narrow.branch_and_bound(search, pairs, pauses=1), poset)
    assert bound <= rsm.solve(poset).b <= b and bound < b
