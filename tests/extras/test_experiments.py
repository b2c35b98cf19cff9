"""From the settings to the jobs, without starting Snakemake."""

import sys
import threading
from pathlib import Path

import pytest
import yaml

from robustsm import InputError
from robustsm.experiment import own
from robustsm.solvers import METHODS
from robustsm_extras.workflow import configuration, experiments, folders, versions
from robustsm_extras.workflow.plan import Plan

CONFIG = Path(__file__).parents[2] / "config"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    for name in METHODS.keys() - own.BUILT_IN:
        del METHODS[name]


def checked(*where, **settings):
    config = yaml.safe_load((CONFIG / "config.yaml").read_text(encoding="utf-8"))
    config["presets"]["paper"] |= settings.pop("paper", {})
    return configuration.checked(config | settings, CONFIG / "schema.yaml", *where)


def plan(**settings):
    return Plan(checked(**settings), CONFIG.parent)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"preset": "paper", "paper": {"instances": 2}}, "presets.paper.instances: 100 was expected"),
        ({"preset": "papre"}, "preset must be one of"),
        ({"size": [2]}, "'size' was unexpected.*did you mean 'sizes'"),
        ({"max_evaluations": 0}, "max_evaluations: 0 is less than"),
    ],
)
def test_a_bad_config_is_refused_in_one_line(settings, message):
    with pytest.raises(InputError, match=message) as error:
        checked(**settings)
    assert "\n" not in str(error.value)


@pytest.mark.parametrize(("typed", "read"), [("2024_01", 202401), ("01", 1), ("1e3", 1000.0), ("true", True)])
def test_a_name_stays_as_it_was_typed(typed, read):
    Path("config.yaml").write_text(f"name: {typed}", encoding="utf-8")
    assert checked([f"name={typed}"], name=read)["name"] == typed
    assert checked([], ["config.yaml"], name=read)["name"] == typed


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"name": "quick"}, "choose another name"),
        ({"files": "*.none"}, "nothing in"),
        ({"files": "*", "sizes": [3]}, "leave out sizes"),
        ({"family": "malows"}, "did you mean 'mallows'"),
        ({"family": "many", "sizes": [8, 12]}, "'many' with n = 12 and seed 1.*power of"),
        ({"family": "cyclic"}, "set instances=1"),
        ({"methods": []}, "nothing to run"),
        ({"methods": ["tabu"]}, "method must be one of"),
        ({"methods": ["ga replace=best"]}, "method 'ga replace=best'.*replace must be one of"),
        ({"methods": ["ls seed=1"]}, "argument of `solve` itself"),
    ],
)
def test_a_bad_experiment_is_refused(asked, message):
    protocol = {"set_1": [4], "set_2": [8], "instances": 2}
    with pytest.raises(InputError, match=message):
        experiments.Experiment(asked, protocol).check(["quick"])


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("return {1, 2}", "method 'f' .* without offering any subset"),
        ("raise SystemExit", "method 'f' failed on the paper's example: SystemExit"),
    ],
)
def test_a_bad_method_of_ones_own_is_refused(body, message):
    Path("mine.py").write_text(f"def f(search):\n    {body}", encoding="utf-8")
    with pytest.raises(InputError, match=message):
        plan(own_methods=["mine.py:f"]).experiment.check([])


def test_a_method_that_never_evaluates_is_waited_for_aloud_and_then_refused(monkeypatch, capsys):
    monkeypatch.setattr(experiments, "NOTICE_AFTER", 0.01)
    monkeypatch.setattr(experiments, "GIVE_UP_AFTER", 0.02)
    monkeypatch.setattr(sys, "released", threading.Event(), raising=False)
    Path("mine.py").write_text("from sys import released\ndef f(search):\n    released.wait()", encoding="utf-8")
    before = set(threading.enumerate())
    with pytest.raises(InputError, match=r"method 'f' has called neither `search\.evaluate`"):
        plan(own_methods=["mine.py:f"]).experiment.check([])
    assert "Waiting for method 'f'" in capsys.readouterr().err
    sys.released.set()
    for thread in set(threading.enumerate()) - before:
        thread.join()


def test_the_papers_experiment_has_the_papers_runs_and_no_budget():
    batches = plan().batches["experiment"].values()
    runs = sum(len(batch["instances"]) * len(batch["methods"]) * len(batch["seeds"]) for batch in batches)
    assert runs == (500 * 3 + 600 * 2) * 4
    assert plan().experiment.is_the_papers and not plan(max_evaluations=9).experiment.is_the_papers


@pytest.mark.parametrize(
    "change", [{"family": "mallows"}, {"seeds": [0]}, {"time_limit": 5}, {"max_evaluations": 9}, {"methods": ["ls"]}]
)
def test_a_change_of_a_setting_outdates_the_batch_and_the_tables(change):
    before, after = plan(sizes=[9], instances=1), plan(sizes=[9], instances=1, **change)
    assert before.batch("experiment", "9-1-1") != after.batch("experiment", "9-1-1")
    assert before.export()["checksums"] != after.export()["checksums"]


@pytest.mark.parametrize(
    ("file", "outdated"),
    [
        ("robustsm/solvers/local_search.py", [True, True, True]),
        ("robustsm_extras/studies/race.py", [False, True, True]),
        ("robustsm/plot/style.py", [False, False, True]),
    ],
)
def test_a_change_of_our_code_outdates_what_rests_on_it(file, outdated, tmp_path, monkeypatch):
    monkeypatch.setattr(versions, "PACKAGES", tmp_path)
    monkeypatch.setattr(versions, "of_source", versions.of_source.__wrapped__)
    Path(file).parent.mkdir(parents=True)

    def settings(code):
        Path(file).write_text(code, encoding="utf-8")
        smoke = plan(preset="smoke")
        return smoke.batch("smoke", "30-1-3"), smoke.study("race"), smoke.notebook("smoke", "05_benchmark_figures")

    assert [before != after for before, after in zip(settings("a = 1"), settings("a = 2"))] == outdated


def files_in(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


def test_a_releases_folder_is_saved_once_and_then_cleared_of_other_settings():
    folder = Path("results/mine")
    wanted = {"records/runs-9-1-10.json.xz", "efficiency.png", "notes.txt"}
    released = wanted | {"records/runs-9-1-5.json.xz", "figure4_set1.png"}
    for name in [*released, "earlier/runs-9-1-2.json.xz"]:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).touch()
    copy = folders.save_what_is_not_kept(folder)
    folders.remove_leftovers(folder, ["9-1-10"], has_verdicts=False)
    assert files_in(copy) == released and (folder / "earlier/runs-9-1-2.json.xz").exists()
    assert {name for name in files_in(folder) if not name.startswith("earlier")} == wanted
    assert folders.save_what_is_not_kept(folder) is None
