"""The budget of evaluations, the clock of the time limit, and runs that offer nothing."""

import pickle
import random
import threading
from itertools import count
from types import SimpleNamespace

import pytest
from markets import family

import robustsm as rsm
from robustsm.runtime import clock, jit
from robustsm.solvers import METHODS, Search, evaluator, local_search, run_method, sat, search, subsets, verifier


def sampling(search):
    rng = random.Random(search.seed)
    for _ in range(40):
        search.evaluate(search.random_start(rng))


def counting_for_itself(run):
    for x in run.poset.indicators():
        run.consider(x)
        run.evaluations += 1
        run.check()


@pytest.fixture(autouse=True)
def own_methods(monkeypatch):
    monkeypatch.setitem(METHODS, "sampling", sampling)
    monkeypatch.setitem(METHODS, "counting", counting_for_itself)


def evaluated(poset, method, **options):
    """Each b that a run without a budget computes, in order. Its kernels run as Python, so that they can be watched."""
    values = []

    def watched(function):
        return lambda *arguments: values.append(function(*arguments)) or values[-1]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(jit._thread, "interpreting", True)
        for module in evaluator, local_search, subsets:
            patch.setattr(module, "verified_b", watched(verifier.verified_b))
        patch.setattr(search, "robustness", watched(search.robustness))
        rsm.solve(poset, method, **options)
    return values


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("ls", {"cutoff": 200}),
        ("ls", {"cutoff": 200, "neighbour": "first"}),
        ("ls", {"cutoff": 200, "remember": True}),
        ("ga", {"cutoff": 30, "population": 4}),
        ("ga", {"cutoff": 30, "population": 4, "mutant": "selected"}),
        ("enumerate", {}),
        ("sampling", {}),
        ("counting", {}),
    ],
)
@pytest.mark.parametrize("seed", [2, 3])
def test_a_run_with_a_budget_is_the_beginning_of_the_run_without(method, options, seed):
    poset = rsm.rotation_poset(family("noisy", n=16, seed=seed, swaps=30))
    options = options | {"seed": seed} | ({"presolve": False} if method in ("ls", "ga") else {})
    values = evaluated(poset, method, **options)
    full = rsm.solve(poset, method, **options)
    improvements = [(b, effort) for (_, b), effort in zip(full.trace, full.effort)]
    assert len(values) == full.evaluations > 10 and len(improvements) > 1

    for budget in range(1, min(len(values), 80)):
        part = rsm.solve(poset, method, max_evaluations=budget, **options)
        assert (part.b, part.evaluations, part.stopped) == (min(values[:budget]), budget, "evaluation limit")
        *earlier, _ = [(b, effort) for (_, b), effort in zip(part.trace, part.effort)]  # the last may be in mid-step
        assert earlier == improvements[: len(earlier)]
    ample = rsm.solve(poset, method, max_evaluations=len(values) + 1, **options)
    assert (ample.matching, ample.effort, ample.evaluations) == (full.matching, full.effort, full.evaluations)
    assert ample.stopped is None


def test_a_pause_for_the_clock_at_the_last_evaluation_loses_no_neighbour(monkeypatch):
    poset = rsm.rotation_poset(family("noisy", n=16, seed=1, swaps=30))
    budgets = range(1, 20)
    usual = [rsm.solve(poset, "ls", max_evaluations=budget).b for budget in budgets]
    monkeypatch.setattr(jit._thread, "interpreting", True)
    monkeypatch.setattr(local_search, "PAUSE", 0)
    assert [rsm.solve(poset, "ls", max_evaluations=budget, presolve=False).b for budget in budgets] == usual


@pytest.mark.parametrize("method", ["ls", "ga"])
def test_a_budget_beyond_a_machine_word_is_no_limit(example, method):
    assert rsm.solve(example, method, max_evaluations=10**400).stopped is None


def test_enumeration_with_just_enough_evaluations_has_its_proof(example):
    assert rsm.solve(example, "enumerate", max_evaluations=11).optimal
    assert "raise max_evaluations" in repr(rsm.solve(example, "enumerate", max_evaluations=2))


def test_what_is_offered_beyond_the_budget_does_not_count(example, monkeypatch):
    def unchecked(run):
        for S in set(), {0, 1, 2, 4}:  # M0, and the best
            run.evaluations += 1
            run.consider(S)

    monkeypatch.setitem(METHODS, "unchecked", unchecked)
    result = rsm.solve(example, "unchecked", max_evaluations=1)
    assert (result.matching, result.stopped) == (rsm.deferred_acceptance(example), "evaluation limit")


@pytest.mark.parametrize(
    ("method", "arguments", "message"),
    [
        ("cp", {"max_evaluations": 5}, "'cp' counts no evaluations"),
        ("exact", {"max_evaluations": 5}, "'exact' counts no evaluations"),
        *(("ls", {"max_evaluations": bad}, "max_evaluations must be a whole") for bad in (0, 2.5, True, "5")),
        ("ls", {"clock": "CPU"}, "clock must be one of wall, cpu"),
    ],
)
def test_a_limit_that_cannot_be_used_is_refused(example, method, arguments, message):
    with pytest.raises(rsm.InputError, match=message):
        rsm.solve(example, method, **arguments)


def test_a_method_keeps_its_own_options_of_the_same_names(example, monkeypatch):
    given = []

    def mine(run, *, max_evaluations=7, clock="sundial"):
        given.append((max_evaluations, clock))
        sampling(run)

    monkeypatch.setitem(METHODS, "mine", mine)
    for options in {}, {"max_evaluations": 3, "clock": 12}, {"max_evaluations": None, "clock": "wall"}:
        assert rsm.solve(example, "mine", **options).evaluations == 40
    assert run_method(Search(max_evaluations=5), example, "mine", {"max_evaluations": 9}).evaluations == 5
    assert given == [(7, "sundial"), (3, 12), (None, "wall"), (9, "sundial")]


@pytest.mark.parametrize("method", ["exact", "cp", "ls", "ga", "enumerate", "sampling"])
def test_on_the_cpu_clock_only_cpu_time_ends_a_run(method, monkeypatch):
    market = family("uniform", n=30, seed=1)
    with monkeypatch.context() as busy:  # an hour passes between any two looks at the wall clock
        busy.setattr(clock, "time", SimpleNamespace(monotonic=count(step=3600).__next__))
        assert rsm.solve(market, method, time_limit=1000).stopped == "time limit"
        assert rsm.solve(market, method, time_limit=1000, clock="cpu").stopped is None
    monkeypatch.setattr(clock, "_cpu_clock", count(step=3600).__next__)
    assert rsm.solve(market, method, time_limit=1000).stopped is None
    result = rsm.solve(market, method, time_limit=1000, clock="cpu")
    assert result.stopped == "time limit" and result.time > 1000


def test_on_the_cpu_clock_a_stopped_solver_does_not_work_on_into_the_next_run(example, monkeypatch):
    asked = threading.Semaphore(0)

    def slow_to_stop(model, listener):
        for _ in range(10):
            asked.acquire()

    solver = SimpleNamespace(parameters=SimpleNamespace(), solve=slow_to_stop, stop_search=asked.release)
    monkeypatch.setattr(sat, "WINDING_DOWN", 0)
    monkeypatch.setitem(METHODS, "slow", lambda run: sat.run(solver, None, run.check))
    rsm.solve(example, "slow", time_limit=0, clock="cpu")
    assert sat.STOPPER not in [thread.name for thread in threading.enumerate()]


def test_a_method_that_offers_nothing_is_named(example, monkeypatch):
    monkeypatch.setitem(METHODS, "idle", lambda run: {0, 1})
    with pytest.raises(rsm.InputError, match="method 'idle' returned without offering any subset"):
        rsm.solve(example, "idle")


def interrupted(run):
    raise KeyboardInterrupt


@pytest.mark.parametrize(
    ("method", "stopped"), [(Search.check, "time limit"), (Search.remaining, "time limit"), (interrupted, "interrupt")]
)
def test_a_run_that_is_stopped_before_any_offer_gets_an_end_of_the_lattice(example, monkeypatch, method, stopped):
    monkeypatch.setitem(METHODS, "late", method)
    result = rsm.solve(example, "late", time_limit=0)
    assert (result.offered, result.stopped) == (False, stopped)
    assert result.matching in [rsm.deferred_acceptance(example, side) for side in ("left", "right")]
    assert rsm.solve(example, "sampling", time_limit=0).offered


def test_a_result_that_a_release_pickled_counts_as_offered(root):
    assert pickle.loads((root / "tests/released/feb710d/result.pickle").read_bytes()).offered
