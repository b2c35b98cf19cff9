"""No finished run is made twice, and none is lost."""

import json
from pathlib import Path

import pytest

import robustsm as rsm
from robustsm.experiment import own, records, runs
from robustsm.solvers import METHODS
from robustsm_extras.workflow import folders, versions
from robustsm_extras.workflow.kept import KeptRuns

MINE = """
import helper

def start(search):
    return set()

def first(search, *, fail_on=None):
    search.evaluate(start(search))
    assert search.seed != fail_on

def second(search):
    search.evaluate(set(range(len(search.poset))))

def ring(n, seed):
    return [[m, (m + 1) % n] for m in range(n)], [[(w - 1) % n, w] for w in range(n)]
"""


@pytest.fixture(autouse=True)
def made(tmp_path, monkeypatch):
    """(instance, label, seed) of each run that the last batch has made."""
    monkeypatch.chdir(tmp_path)
    Path("mine.py").write_text(MINE, encoding="utf-8")
    Path("helper.py").write_text("RATE = 1", encoding="utf-8")
    monkeypatch.setattr(runs, "warm_up", lambda labels: None)
    monkeypatch.setattr(records, "_git", lambda *arguments: None)
    made = []
    add = KeptRuns.add

    def noting(self, row):
        add(self, row)
        made.append((row["instance"], row["method"], row["seed"]))

    monkeypatch.setattr(KeptRuns, "add", noting)
    yield made
    for name in METHODS.keys() - own.BUILT_IN:
        del METHODS[name]


def edit(file, old, new):
    text = Path(file).read_text(encoding="utf-8")
    assert old in text
    Path(file).write_text(text.replace(old, new), encoding="utf-8")


def store(entries=(), again=False):
    return KeptRuns("kept", "30", versions.of_runs(), {entry: versions.of_entry(entry) for entry in entries}, again)


@pytest.fixture
def batch(made):
    def batch(instances=(1,), seeds=(0,), methods=("ls",), entries=(), again=False, kept=None, **settings):
        made.clear()
        labels = [*methods, *own.register_all(entries)]
        kept = kept or store([*entries, *filter(own.is_entry, [settings.get("family", "")])], again)
        rows = runs.batch(30, instances, seeds, labels, **{"cutoff": 20} | settings, kept=kept)
        return json.loads(json.dumps(list(rows)))

    return batch


@pytest.mark.parametrize(
    ("change", "new"),
    [
        ({"instances": [1, 2]}, {(2, "ls", 0), (2, "exact", 0)}),
        ({"seeds": [0, 1]}, {(1, "ls", 1), (1, "exact", 1)}),
        ({"methods": ["ls", "exact", "ls restart=5"]}, {(1, "ls restart=5", 0)}),
        ({"entries": ["mine.py:first"]}, {(1, "first", 0)}),
        ({"max_evaluations": 5}, {(1, "ls", 0)}),
        ({"cutoff": 21}, {(1, "ls", 0)}),
        ({"time_limit": 9}, {(1, "ls", 0), (1, "exact", 0)}),
        ({"family": "mallows"}, {(1, "ls", 0), (1, "exact", 0)}),
    ],
)
def test_a_change_costs_only_the_new_runs_and_going_back_costs_none(batch, made, change, new):
    settings = {"methods": ["ls", "exact"]}
    before = batch(**settings)
    batch(**settings | change)
    assert set(made) == new
    assert batch(**settings) == before and made == []


@pytest.mark.parametrize(
    ("file", "old", "new", "outdated"),
    [
        ("mine.py", "return set()", "return []", {"first"}),
        ("mine.py", "set(range", "list(range", {"second"}),
        ("mine.py", "def ring", "def third(search):  # to come\n    pass\n\ndef ring", set()),
        ("mine.py", "def ring", "EVERY = globals()\n\ndef ring", {"first", "second"}),
        ("mine.py", "1) % n", "3) % n", {"first", "second", "ls"}),
        ("helper.py", "1", "2", {"first", "second"}),
    ],
)
def test_an_edit_costs_only_the_runs_that_it_can_change(batch, made, file, old, new, outdated):
    settings = {"entries": ["mine.py:first", "mine.py:second"], "family": "mine.py:ring"}
    batch(**settings)
    edit(file, old, new)
    batch(**settings)
    assert {label for _, label, _ in made} == outdated


def test_a_function_that_is_looked_up_by_a_computed_name_counts():
    edit("mine.py", "start(search))", "globals()['sta' + 'rt'](search))")
    before = versions.of_entry("mine.py:first")
    edit("mine.py", "return set()", "return []")
    assert versions.of_entry("mine.py:first") != before


def test_a_change_of_our_code_costs_all_runs(batch, made, monkeypatch):
    batch()
    monkeypatch.setattr(versions, "of_runs", lambda: "other")
    batch()
    assert len(made) == 1


def test_a_file_is_known_by_its_market_and_not_by_its_name(batch, made):
    def write(name, seed):
        rsm.write(rsm.Instance(*rsm.generate.uniform(30, seed)), name)

    write("a.json", 1)
    (before,) = batch(files=["a.json"])
    write("a.json", 2)
    write("b.json", 1)
    assert batch([1, 2], files=["a.json", "b.json"])[1] == before | {"file": "b.json", "instance": 2}
    assert made == [(1, "ls", 0)]


def test_the_runs_before_an_error_are_kept(batch, made):
    with pytest.raises(rsm.InputError, match="AssertionError"):
        batch(seeds=range(6), entries=["mine.py:first fail_on=0"])
    before = set(made)
    batch(seeds=range(1, 6), entries=["mine.py:first fail_on=0"])
    assert before and before.isdisjoint(made)


@pytest.mark.parametrize("tail", [b"", bytes(10), b"\xff" * 10])
def test_a_damaged_file_costs_only_its_last_runs(batch, made, tail):
    before = batch(seeds=range(20))
    order = list(made)
    (file,) = Path("kept").iterdir()
    file.write_bytes(file.read_bytes()[:-10] + tail)
    assert [row["b"] for row in batch(seeds=range(20))] == [row["b"] for row in before]
    assert 0 < len(made) < 10 and made == order[-len(made) :]


def test_runs_that_are_made_again_take_the_place_of_the_old(batch, made):
    batch()
    new = batch(again=True)
    assert len(made) == 1 and batch() == new


@pytest.mark.parametrize("entry, is_family", [("mine.py:first", False), ("mine.py:ring", True)])
def test_an_edit_during_the_workflow_keeps_no_run_under_the_old_version(batch, made, entry, is_family):
    kept = store([entry])
    edit("helper.py", "1", "2")
    settings = {"family": entry} if is_family else {"methods": [], "entries": [entry]}
    with pytest.raises(rsm.InputError, match=f"{entry} was edited"):
        batch(kept=kept, **settings)
    assert made == []
    with pytest.raises(rsm.InputError, match=f"{entry} was edited"):
        KeptRuns("kept", "30", kept.code, kept.entries)
    with pytest.raises(rsm.InputError, match="the code of robustsm was edited"):
        KeptRuns("kept", "30", "earlier", {})


def test_runs_from_another_machine_keep_their_provenance_and_get_a_notice(batch, monkeypatch):
    def record(instances):
        kept = store()
        records.write("runs.json.xz", batch(instances, kept=kept), kept.provenances)

    with monkeypatch.context() as elsewhere:
        elsewhere.setattr(records, "_processor", lambda: "Abacus")
        record([1])
        assert folders.notices_of_other_machines("runs.json.xz", made_here=True) == []
    assert "Abacus" in folders.notices_of_other_machines("runs.json.xz", made_here=True)[1]
    assert folders.notices_of_other_machines("runs.json.xz", made_here=False) == []
    record([1, 2])
    assert sorted("Abacus" in origin for origin in records.origins("runs.json.xz")) == [False, True]
    assert "Abacus" in folders.notices_of_other_machines("runs.json.xz", made_here=False)[1]
