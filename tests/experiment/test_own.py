"""Markets and methods of one's own. tests/extras/test_workflow.py runs the how-to as it is printed."""

from pathlib import Path

import numpy as np
import oracle
import pytest
from hypothesis import given
from markets import cases
from test_notebooks import run_with

import robustsm as rsm
from robustsm.experiment import audit, markets, own, records, runs, scores
from robustsm.experiment.settings import PAPER, parse
from robustsm.runtime.clock import CPU_CLOCK
from robustsm.solvers import METHODS
from robustsm_extras.workflow import tables

MINE = """
import random
import time

def sampling(search, *, samples=20):
    rng = random.Random(search.seed)
    for _ in range(samples):
        search.evaluate(search.random_start(rng))

def idle(search):
    pass

def waiting(search):
    while True:
        search.check()

def sleeping(search):
    for _ in range(3):
        time.sleep(0.02)
        search.evaluate(set())

def failing(search):
    search.evaluate(set())
    return 1 / (search.seed - 1)

CALLS = []

def slow_to_start(search):
    CALLS.append(search.seed)
    for _ in range(1 if CALLS[1:] else 5):
        search.evaluate(set())

def patchy(n, seed):
    return {1: ring(n, seed), 2: ([[0]], [[7]])}[seed]

def ring(n, seed, *, step=1):
    return [[m, (m + step) % n] for m in range(n)], [[(w - step) % n, w] for w in range(n)]
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "mine.py").write_text(MINE, encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    yield
    for name in METHODS.keys() - own.BUILT_IN:
        del METHODS[name]


def batch(**parameters):
    run_with("04_run_benchmark", cutoff=50, output="runs.json.xz", **parameters)
    return scores.load(".")


def test_own_methods_take_options_and_are_drawn_apart_by_time_and_by_evaluations():
    entries = ["mine.py:sampling samples=3", "mine.py:sampling"]
    done = batch(size=30, methods=PAPER, own_methods=entries)
    assert own.among(done.method) == ["sampling", "sampling samples=3"]
    assert set(done.evaluations[done.method == "sampling samples=3"]) == {3}

    shown = run_with("05_benchmark_figures", source=".")
    _, by_time, by_evaluations = shown["draw"](1, "", "").axes
    assert len({line.get_color() for line in by_time.lines}) == 5
    names = [line.get_label().split(",")[0] for line in by_evaluations.lines]
    assert names == ["GA", "LS", "sampling", "sampling samples=3"]


@pytest.mark.parametrize(
    "parameters",
    [
        {"size": 30, "set_2_from": 30, "instances": [1]},
        {"size": 1, "methods": ["exact", "ls"]},
        {"size": 12, "family": "mine.py:ring step=5"},
    ],
)
def test_notebook_5_runs_on_any_batch_and_judges_none_of_these(parameters):
    batch(**parameters)
    shown = run_with("05_benchmark_figures", source=".", set_2_from=parameters.get("set_2_from", 1250))
    assert {claim.verdict for claim in shown["judged"][4:]} == {"too few markets", "not testable"}


def test_the_markets_of_a_family_get_no_printed_curves_and_are_audited():
    done = batch(size=20, family="mallows dispersion=0.9")
    assert set(done.family) == {"mallows dispersion=0.9"} and set(done.method) == set(PAPER)
    assert done.b[0] == rsm.solve(rsm.Instance(*rsm.generate.mallows(20, 1, 0.9))).b
    assert len(run_with("05_benchmark_figures", source=".")["draw"](1, "", "").axes) == 1
    rows = records.read(".")
    assert audit.audit(rows, 3, 0)[1] == []
    assert audit.audit([row | {"family": "uniform"} for row in rows], 3, 0)[1]


def test_files_with_capacities_are_run_tabled_and_audited():
    for seed in 1, 2:
        rsm.write(rsm.Instance(*rsm.generate.many_to_many(8, capacity=1 + seed)), f"market_{seed}.json")
    done = batch(files="market_*.json", methods=["exact", "ls"])
    assert tables.by_run(done).file.unique().tolist() == ["market_1.json", "market_2.json"]
    assert audit.audit(records.read("."), 2, 0)[1] == []
    table = tables.by_size_and_method(done)
    assert table[["n", "method", "markets", "runs"]].to_numpy().tolist() == [[8, "exact", 2, 4], [8, "ls", 2, 4]]
    assert table["mean b"][0] == done.optimum.mean() and r"proven\\(\%)" in tables.as_latex(table)


def test_other_peoples_files_are_run_and_audited(outside_data):
    done = batch(files=str(outside_data / "cooper" / "[1-3]0-*.txt"), seeds=[0])
    assert set(done.n) == {10, 20, 30} and audit.audit(records.read("."), 6, 0)[1] == []


@given(cases)
def test_the_audits_own_b_is_the_oracles_in_every_kind_of_market(case):
    men, women = audit.halves(case.market)
    for matching in case.stable:
        left, right = np.array(sorted(matching), int).reshape(-1, 2).T
        assert audit.b_of(men, women, left, right) == oracle.b(case.stable, matching)
        assert not matching or audit.b_of(men, women, left[1:], right[1:]) is None


def test_records_of_two_experiments_are_not_mixed():
    records.write("runs-a.json.xz", list(runs.batch(10, [1], [0], ["ls"], cutoff=5)))
    records.write("runs-b.json.xz", list(runs.batch(10, [1], [0], ["ga"], cutoff=5, family="mallows")))
    with pytest.raises(rsm.InputError, match="different experiments"):
        scores.load(".")


def test_the_local_files_that_a_method_imports_are_found():
    Path("lab/tools").mkdir(parents=True)
    texts = {
        "lab/method.py": "import numpy, robustsm\ndef f(search):\n    from tools import cooling",
        "lab/tools/cooling.py": "from . import rates\nimport mine",
        "lab/tools/rates.py": "",
        "lab/unused.py": "",
    }
    for name, text in texts.items():
        Path(name).write_text(text, encoding="utf-8")
    found = [path.name for path in own.source_files("lab/method.py:f")]
    assert found == ["method.py", "cooling.py", "rates.py", "mine.py"]


@pytest.mark.parametrize("importing", ["import helper\ndef {}(search):", "def {}(search):\n    import helper"])
def test_each_file_gets_the_helper_beside_it_as_it_is_now(importing, example):
    def evaluations(folder, name, steps):
        Path(folder).mkdir(exist_ok=True)
        Path(folder, "helper.py").write_text(f"STEPS = {steps}", encoding="utf-8")
        code = importing.format(name) + "\n    for _ in range(helper.STEPS):\n        search.evaluate(set())"
        Path(folder, "method.py").write_text(code, encoding="utf-8")
        return rsm.solve(example, own.register(f"{folder}/method.py:{name}")).evaluations

    assert [evaluations(".", "f", 1), evaluations("a", "g", 2), evaluations("b", "h", 3)] == [1, 2, 3]
    assert [rsm.solve(example, name).evaluations for name in "fgh"] == [1, 2, 3]
    assert evaluations("a", "g", 4) == 4


def test_a_budget_limits_the_methods_that_count_evaluations():
    done = batch(size=60, instances=2, methods=["cp", "ls"], own_methods=["mine.py:sampling"], max_evaluations=7)
    ends = set(zip(done.method, done.evaluations, done.stopped.fillna("")))
    assert ends == {("cp", 0, ""), ("ls", 7, "evaluation limit"), ("sampling", 7, "evaluation limit")}
    assert set(done.instance) == {1, 2}


@pytest.mark.skipif(CPU_CLOCK != "process_time", reason="the wall clock stands in for CPU time")
def test_the_time_limit_does_not_count_seconds_without_the_processor():
    (row,) = runs.batch(30, [1], [0], [own.register("mine.py:sleeping")], time_limit=0.04)
    assert (row["evaluations"], row["stopped"]) == (3, None)


def test_the_first_call_of_a_method_is_not_recorded():
    rows = runs.batch(30, [1], [0, 1], [own.register("mine.py:slow_to_start")])
    assert [row["evaluations"] for row in rows] == [1, 1]


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"own_methods": ["mine.py:idle"]}, "method 'idle' .* without offering any subset"),
        ({"own_methods": ["mine.py:waiting"], "time_limit": 0.01}, "method 'waiting' .* before it had evaluated"),
        (
            {"own_methods": ["mine.py:failing"]},
            r"method 'failing' with seed 1 .* 'uniform' with n = 30 and seed 1: ZeroDivisionError.*mine.py, line \d+",
        ),
        ({"family": "mine.py:patchy", "instances": [1, 2]}, "'mine.py:patchy' with n = 30 and seed 2 is not valid"),
        ({"family": "mine.py:patchy", "instances": [3]}, "'mine.py:patchy' .* seed 3 cannot be made: KeyError"),
        ({"instances": 2.5}, "instances must be a whole number"),
        ({"seeds": 3}, "seeds must be a list"),
        ({"methods": "ls"}, "methods must be a list"),
        ({"methods": []}, "nothing to run"),
    ],
)
def test_a_mistake_in_a_batch_is_named(parameters, message, monkeypatch):
    monkeypatch.setattr(runs, "WARMING", runs.Limits(time_limit=0.01))
    with pytest.raises(rsm.InputError, match=message):
        batch(**{"size": 30, "methods": ["ls"]} | parameters)


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("mine.py", "write FILE.py:FUNCTION"),
        ("yours.py:sampling", "there is no file yours.py"),
        ("mine.py:sample", "did you mean 'sampling'"),
        ("mine.py:ls", "one of our methods"),
    ],
)
def test_a_slip_in_a_method_is_named(entry, message):
    with pytest.raises(rsm.InputError, match=message):
        own.register(entry)


@pytest.mark.parametrize(
    ("family", "message"),
    [
        ("malows", "did you mean 'mallows'"),
        ("mallows phi=1", "its parameters are n, seed, dispersion"),
        ("mallows 0.5", "NAME=VALUE"),
        ("mallows seed=1", "instances are its seeds"),
        ("hospitals", "missing a required argument"),
    ],
)
def test_a_slip_in_a_family_is_named(family, message):
    with pytest.raises(rsm.InputError, match=message):
        markets.preferences(markets.origin(10, 1, family))


def test_options_are_numbers_truth_values_or_words():
    assert parse("f a=1e-3 b=010 c=false d=none e=[1,2]")[1] == {
        "a": 0.001,
        "b": 10,
        "c": False,
        "d": "none",
        "e": [1, 2],
    }
