"""What a method of one's own is written against."""

import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import oracle
import pytest
from hypothesis import assume, given
from markets import cases, family

import robustsm as rsm
from robustsm.solvers import METHODS, Search, evaluator


def search_on(market):
    search = Search()
    search.poset = rsm.rotation_poset(market)
    return search


@given(cases)
def test_evaluate_and_neighbours_follow_the_definitions_for_sets_and_for_arrays(case):
    assume(len(case.stable) > 1)
    search = search_on(case.market)
    poset = search.poset
    b = {poset.closed_subset(matching): oracle.b(case.stable, matching) for matching in case.stable}
    for S in b:
        x = poset.indicator(S)
        assert search.evaluate(set(S)) == search.evaluate(x) == b[S]
        assert set(search.neighbours(S)) == {T for T in b if len(S ^ T) == 1}
        assert [frozenset(np.flatnonzero(y)) for y in search.neighbours(x)] == search.neighbours(S)
    assert (search.b, search.evaluations) == (min(b.values()), 2 * len(b))


@pytest.mark.parametrize("rng", [random.Random(0), np.random.default_rng(0)])
def test_a_random_start_is_any_rotation_with_its_predecessors(example, rng):
    search = search_on(example)
    starts = {search.random_start(rng) for _ in range(100)}
    assert starts == {search.poset.predecessors(rho) | {rho} for rho in range(6)}


def test_consider_takes_a_set_and_does_not_count(example):
    search = search_on(example)
    search.consider({0, 1, 2})
    assert (search.b, search.evaluations) == (3, 0)


@pytest.mark.parametrize(
    ("S", "message"),
    [
        ({1}, "rotation 1 without its predecessor 0"),
        (np.arange(6) == 1, "rotation 1 without its predecessor 0"),
        ({6}, "no rotation 6"),
        (np.ones(5, bool), "each of the 6 rotations"),
        (np.array([1, 0, 0, 0, 0, 0]), "astype"),
        ([0, 0], "each rotation once"),
        ({-1}, "at least 0, not -1"),
        ({0.0}, "whole number, at least 0, not 0.0"),
        ({"0"}, "whole number"),
        ({10**30}, "no rotation 1000"),
        ({False}, "each of the 6 rotations"),
    ],
)
def test_what_is_no_closed_subset_is_refused(example, S, message):
    with pytest.raises(rsm.InputError, match=message):
        search_on(example).evaluate(S)


@pytest.mark.parametrize(
    "S",
    [
        [2, 0, 1],
        range(3),
        np.arange(3, dtype=np.uint8),
        set(np.arange(3)),
        [True] * 3 + [False] * 3,
        list(np.arange(6) < 3),
        (np.arange(12) < 6)[::2],
    ],
)
def test_a_subset_may_come_in_any_container(example, S):
    assert search_on(example).evaluate(S) == search_on(example).evaluate(iter(S)) == 3


def test_a_poset_too_large_for_tables_gives_the_same_b(example, monkeypatch):
    subsets = list(rsm.rotation_poset(example).closed_subsets())
    with_tables = list(map(search_on(example).evaluate, subsets))
    monkeypatch.setattr(evaluator, "MOST_ROTATIONS", 5)
    monkeypatch.delattr(evaluator, "verifier")
    assert list(map(search_on(example).evaluate, subsets)) == with_tables


def test_threads_may_evaluate_side_by_side():
    search, rng = search_on(family("noisy", n=64, seed=1, swaps=40)), random.Random(0)
    subsets = [search.random_start(rng) for _ in range(500)]
    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(search.evaluate, subsets)) == [search.evaluate(S) for S in subsets]


def test_evaluate_ends_an_endless_method_at_the_time_limit(example, monkeypatch):
    def endless(search):
        while True:
            search.evaluate(set())

    monkeypatch.setitem(METHODS, "endless", endless)
    assert rsm.solve(example, "endless", time_limit=0.01).stopped == "time limit"
