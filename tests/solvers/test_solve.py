import json
import signal
import subprocess
import sys
from pathlib import Path

import oracle
import pytest
from hypothesis import given
from hypothesis import strategies as st
from markets import cases, family

import robustsm as rsm
from robustsm.runtime import memory
from robustsm.solvers import METHODS, search

DATA = Path(__file__).parents[2] / "data"
OPTIMA = [row for row in json.loads((DATA / "optima.json").read_text(encoding="utf-8")) if row["args"]["n"] <= 1500]


@pytest.mark.parametrize("method", METHODS)
@given(case=cases, seed=st.integers(0, 3))
def test_every_method_tells_the_truth(method, case, seed):
    result, least = rsm.solve(case.market, method, seed=seed), oracle.least_b(case.stable)
    assert frozenset(result.matching) in case.stable
    assert result.bound <= least <= result.b == oracle.b(case.stable, frozenset(result.matching))
    assert result.optimal if method in ("exact", "cp") else result.optimal == (result.b <= 1)
    times, values = zip(*result.trace)
    assert list(times) == sorted(times) and list(values) == sorted(set(values), reverse=True)
    assert values[-1] == result.b


@given(cases, st.integers(2, 4))
def test_several_break_ups(case, a):
    result = rsm.solve(case.market, a=a)
    assert result.optimal and result.b == oracle.least_b(case.stable, a)
    assert result.b == oracle.b(case.stable, frozenset(result.matching), a) == result.report.b


def test_two_break_ups_against_enumeration_on_larger_markets():
    for seed in range(4):
        poset = rsm.rotation_poset(family("noisy", n=16, seed=seed, swaps=20))
        assert rsm.solve(poset, a=2).b == min(rsm.verify(poset, m, 2).b for m in rsm.stable_matchings(poset))


@pytest.mark.parametrize("row", OPTIMA, ids=lambda row: f"{row['family']}{tuple(row['args'].values())}")
def test_reference_optima(row):
    poset = rsm.rotation_poset(family(row["family"], **row["args"]))
    for method in ["exact", "cp"] if row["rotations"] <= 200 else ["exact"]:
        result = rsm.solve(poset, method)
        assert (len(poset), result.b, result.optimal) == (row["rotations"], row["b"], True)


@pytest.mark.parametrize(
    "row", json.loads((DATA / "textbook.json").read_text(encoding="utf-8")), ids=lambda row: row["source"]
)
def test_textbook_instances(row):
    market = rsm.Instance(row["left"], row["right"])
    assert len(list(rsm.stable_matchings(market))) == row["stable_matchings"]
    assert rsm.solve(market).b == rsm.solve(market, "cp").b == row["b"]


@pytest.mark.parametrize("method", METHODS)
def test_a_seed_fixes_the_result(method):
    market = family("noisy", n=32, seed=1, swaps=20)
    first, second = (rsm.solve(market, method, seed=5) for _ in range(2))
    assert first.matching == second.matching and [b for _, b in first.trace] == [b for _, b in second.trace]


@pytest.mark.parametrize(("method", "a"), [*((method, 1) for method in METHODS), ("exact", 2)])
def test_no_time_at_all_still_gives_a_valid_answer(method, a):
    market = family("uniform", n=100, seed=1)
    result = rsm.solve(market, method, a=a, time_limit=0)
    assert (result.optimal, result.stopped) == (False, "time limit")
    assert "raise time_limit" in repr(result)
    assert result.bound <= rsm.solve(market, a=a).b <= rsm.verify(market, result.matching, a).b <= result.b


@pytest.mark.parametrize("name", ["uniform", "noisy"])
def test_stopping_at_any_moment_keeps_the_bounds_valid(name, monkeypatch):
    poset = rsm.rotation_poset(family(name, n=32, seed=1))
    least, stops = rsm.solve(poset).b, 0
    for patience in (3**k for k in range(9)):
        calls = iter(range(patience))

        def check(self, calls=calls):
            if next(calls, None) is None:
                raise KeyboardInterrupt

        monkeypatch.setattr(search.Search, "check", check)
        result = rsm.solve(poset)
        stops += result.stopped == "interrupt"
        assert result.bound <= least <= result.b == rsm.verify(poset, result.matching).b
    assert stops


@pytest.mark.maintainer
@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send Ctrl-C to one process")
@pytest.mark.parametrize("call", ["'cp'", "'ls', cutoff=10**12", "'ga', cutoff=10**12", "a=3"])
def test_a_real_ctrl_c_returns_the_best_so_far(call):
    script = f"""
import robustsm as rsm, signal
signal.signal(signal.SIGINT, signal.default_int_handler)
calls = []
def report(b, bound):
    calls.append(b)
    if len(calls) == 15:
        print(flush=True)
result = rsm.solve(rsm.Instance(*rsm.generate.noisy(128, 1, 40)), {call}, progress=report)
print(result.stopped, result.optimal)
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, text=True) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert process.stdout.read().split() == ["interrupt", "False"] and process.wait() == 0


@pytest.mark.parametrize("method", ["cp", "ls", "ga"])
def test_a_method_that_cannot_fit_names_the_one_that_can(method, monkeypatch):
    monkeypatch.setattr(memory, "limit", lambda: 2**30)
    with pytest.raises(rsm.TooLargeError, match="'exact'"):
        rsm.solve(family("many", n=256, seed=1), method)


def test_a_wrong_claim_does_not_get_past_the_verifier(example, monkeypatch):
    monkeypatch.setitem(METHODS, "exact", lambda run: run.offer(run.poset.indicator([]), 1))
    with pytest.raises(RuntimeError, match="verifier disagrees"):
        rsm.solve(example)


def test_nor_does_a_subset_that_is_not_closed(example, monkeypatch):
    monkeypatch.setitem(METHODS, "last", lambda run: run.consider(~run.poset.indicator([0])))
    with pytest.raises(RuntimeError, match=r"not closed: it has \d without 0"):
        rsm.solve(example, "last")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "best"}, "one of exact, cp, ls, ga"),
        ({"method": "ls", "a": 2}, "only a = 1"),
        ({"time_limit": -1}, "time_limit"),
        ({"seed": None}, "seed"),
        ({"method": "ga", "populaton": 5}, "did you mean 'population'"),
        ({"method": "ga", "mutation": 2}, "probability"),
        ({"method": "ls", "stuck": "jump"}, "wait, restart"),
    ],
)
def test_bad_arguments(example, arguments, message):
    with pytest.raises(rsm.InputError, match=message):
        rsm.solve(example, **arguments)
