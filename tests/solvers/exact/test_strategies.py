"""Each worker of `exact` alone, with and without presolve, and the rounds in which they meet."""

import json
import math
import time
from itertools import islice
from pathlib import Path

import numpy as np
import oracle
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from markets import cases, family

import robustsm as rsm
from robustsm.experiment.runs import warm_up
from robustsm.solvers.exact import annealing, tree
from robustsm.solvers.exact import sparse_model as wide
from robustsm.solvers.exact.probing import Probing
from robustsm.solvers.exact.relaxation import Relaxation
from robustsm.solvers.exact.schedule import Lane
from robustsm.solvers.sat import Model
from robustsm.solvers.search import Search
from robustsm.supermatch.costs import critical

HARD = json.loads((Path(__file__).parents[3] / "data" / "hard.json").read_text())


def monotone_tree(search, pairs):
    return tree.Tree(search, pairs, relax=False).steps()


def relaxed_tree(search, pairs):
    return tree.Tree(search, pairs, relax=True).steps()


def plunging_tree(search, pairs):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tree, "PLUNGE", 0)
        yield from relaxed_tree(search, pairs)


def sparse_model(search, pairs):
    return wide.Sparse(Probing(search.poset, pairs)).steps(search, len(search.poset.market.left.choices), math.inf)


def probed_tree(search, pairs):
    yield from islice(annealing.even_starts(search), 1)
    yield from (probing := Probing(search.poset, pairs)).steps(search)
    yield from tree.Tree(search, pairs, relax=True).steps(probing.window(search.b - 1))


def probed_model(search, pairs):
    """One b after another, so that each window which probing has left is used."""
    yield from islice(annealing.even_starts(search), 1)
    yield from (probing := Probing(search.poset, pairs)).steps(search)
    while not search.closed:
        yield from wide.Sparse(probing).steps(search, search.bound, math.inf)


FOR_WIDE = [relaxed_tree, plunging_tree, sparse_model, probed_tree, probed_model]


def run(worker, poset, presolve=True, steps=None):
    search = Search(1, 0, None, None)
    search.poset, search.bound = poset, 1
    list(islice(worker(search, critical(poset) if presolve else np.flatnonzero(~poset.fixed)), steps))
    assert rsm.verify(poset, poset.matching_at(search.best[1])).b == search.b
    return search.bound, search.b


@pytest.mark.parametrize("worker", [monotone_tree, *FOR_WIDE])
@given(case=cases, presolve=st.booleans())
def test_against_the_oracle(worker, case, presolve):
    assume(len(case.stable) > 1)
    assert run(worker, rsm.rotation_poset(case.market), presolve) == (oracle.least_b(case.stable),) * 2


@settings(max_examples=20)
@given(seed=st.integers(0, 1000), size=st.integers(2, 5), noisy=st.booleans())
def test_against_cp(seed, size, noisy):
    arguments = {"n": 32, "swaps": 5**size} if noisy else {"n": 30, "rotations": 70, "size": size}
    poset = rsm.rotation_poset(family("noisy" if noisy else "trades", seed=seed, **arguments))
    least = rsm.solve(poset, "cp", presolve=True).b
    assert {run(worker, poset) for worker in FOR_WIDE} == {(least, least)}


def probed(poset):
    """The bound and the windows of probing, which is told of no matching at first."""
    search, probing = Search(1, 0, None, None), Probing(poset, critical(poset))
    search.poset, search.bound, search.best = poset, 1, (len(poset.market.left.choices), None)
    list(probing.steps(search))
    return search, probing.windows


@given(cases)
def test_probing_keeps_every_supermatch_in_its_window(case):
    assume(len(case.stable) > 1)
    search, windows = probed(poset := rsm.rotation_poset(case.market))
    assert search.bound <= oracle.least_b(case.stable) <= search.b
    for matching in case.stable:
        x, b = poset.locate(matching), oracle.b(case.stable, matching)
        assert all((low <= x).all() and (x <= high).all() for tried, (low, high) in windows.items() if tried >= b)


@pytest.mark.parametrize("seed", range(1, 7))
def test_the_model_in_a_window_admits_exactly_the_supermatches(seed):
    poset = rsm.rotation_poset(family("trades", n=12, seed=seed, rotations=24, size=3))
    search, probing = Search(1, 0, None, None), Probing(poset, critical(poset))
    search.bound, search.best = 1, (12, None)
    list(probing.steps(search))
    every = {x.tobytes(): rsm.verify(poset, poset.matching_at(x)).b for x in poset.indicators()}
    b, found = min(every.values()) + 1, set()
    low, high = window = probing.window(b)
    wide.Sparse(probing).limit(model := Model(poset, window=window), b, b)
    while (x := model.solve(plain=True)) is not None:
        found.add(x.tobytes())
        model.clause([~rho if x[rho] else rho for rho in range(len(poset))])
    assert found == {x for x in every if every[x] <= b} and (low | ~high).any()


def test_probing_alone_settles_a_wide_market_with_a_small_b():
    row = next(row for row in HARD if row["args"].get("size") == 2)
    search, _ = probed(rsm.rotation_poset(family(row["family"], **row["args"])))
    assert search.bound == search.b == row["best_known"]


def test_a_poset_with_few_arcs_is_not_taken_for_a_chain(monkeypatch):
    """Branch and bound would try every subset of its unrelated rotations, which probing decides at once."""
    poset, probes, steps = rsm.rotation_poset(family("trades", n=400, seed=1, rotations=40, size=4)), [], Probing.steps
    monkeypatch.setattr(Probing, "steps", lambda *args: (probes.append(work) or work for work in steps(*args)))
    assert rsm.solve(poset).b == rsm.solve(poset, "cp").b and len(poset.hasse) < len(poset) and probes


def test_warming_up_runs_every_worker(monkeypatch):
    """Else a measured time could include compiling one."""
    ran = set()
    for owner, name in (annealing, "_run"), (Probing, "steps"), (tree.Tree, "_relaxed"), (wide.Sparse, "steps"):
        original = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *args, f=original: ran.add(f) or f(*args))
    warm_up()
    assert len(ran) == 4


def test_annealing_starts_from_a_hint(monkeypatch):
    poset, starts = rsm.rotation_poset(family("trades", n=30, seed=1, rotations=70, size=3)), []
    monkeypatch.setattr(annealing, "_run", lambda search, x, *_: starts.append(x) or [0])
    search, hint = Search(1, 0, None, None), poset.backward.closure([40])
    search.poset = poset
    list(islice(annealing.annealing(search, critical(poset), hints=[hint]), 5))
    assert [x is hint for x in starts] == [True] + [False] * 4


@settings(max_examples=30)
@given(cases, st.sampled_from([2**23, 100]))
def test_annealing_reports_the_true_b_in_any_window(case, table):
    assume(len(case.stable) > 1)

    def worker(search, pairs):
        yield from islice(annealing.even_starts(search), 1)
        yield from annealing.annealing(search, pairs)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(annealing, "TABLE", table)
        _, b = run(worker, rsm.rotation_poset(case.market), steps=100)
    assert b == oracle.least_b(case.stable) or (table == 100 and b > oracle.least_b(case.stable))


def test_the_relaxation_converges_to_the_best_mixture():
    """A chain of two rotations, with costs 5 x0 + 5 x1 and 9 - 2 x0 - 7 x1: half M0 and half Mz gives 4.74."""
    lp = Relaxation(np.array([[0, 1]]), np.array([0, 9]), np.array([[5, -2], [5, -7]]), np.zeros((1, 2), bool))
    assert max(lp.improve() for _ in range(4)) == 5 and lp.value == pytest.approx(90 / 19)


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


@pytest.mark.parametrize("worker", [monotone_tree, relaxed_tree])
def test_a_tree_that_is_stopped_or_full_leaves_valid_bounds(worker, monkeypatch):
    poset = rsm.rotation_poset(family("trades", n=200, seed=1, rotations=600, size=4))
    stopped = run(worker, poset, steps=20)
    monkeypatch.setattr(tree, "MEMORY", 10**4)
    for bound, b in stopped, run(worker, poset):
        assert bound <= 53 <= b and bound < b


@pytest.mark.parametrize("row", [row for row in HARD if row["rotations"] < 1450], ids=lambda row: str(row["args"]))
def test_hard_markets_are_proven(row):
    result = rsm.solve(family(row["family"], **row["args"]))
    assert result.optimal and row["bound"] <= result.b <= row["best_known"] and len(result.poset) == row["rotations"]


@pytest.mark.parametrize("seed", [1, 2])
def test_the_result_does_not_depend_on_which_thread_is_faster(seed, monkeypatch):
    poset, outcomes = rsm.rotation_poset(family("trades", n=300, seed=seed, rotations=1000, size=4)), []
    for slow in range(3):
        lanes = []

        def check(lane, slow=slow, lanes=lanes):
            lanes += [lane] * (lane not in lanes)
            time.sleep(0.001 if lanes.index(lane) == slow else 0)
            Search.check(lane)

        monkeypatch.setattr(Lane, "check", check)
        result = rsm.solve(poset)
        outcomes.append((result.matching, [b for _, b in result.trace], len(lanes) > 1))
    assert outcomes == [(*outcomes[0][:2], True)] * 3
