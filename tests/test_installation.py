"""The package as it is installed: its names, the command's start, and notebooks away from a clone."""

import subprocess
import sys
from pathlib import Path

import pytest

import robustsm as rsm
from robustsm import api, notebook


def python(*arguments, **options):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, **options)


def test_every_public_name_is_offered_and_no_module_hides_one():
    assert [name for name in api.__all__ if getattr(rsm, name) is not getattr(api, name)] == []
    assert rsm.__all__ == api.__all__ and set(rsm.__all__) <= set(dir(rsm)) and not hasattr(rsm, "slove")
    assert {path.stem for path in Path(rsm.__file__).parent.iterdir()} & set(api.__all__) == {"generate"}


def test_solving_strict_lists_loads_nothing_of_the_extras():
    program = """
import sys, robustsm as rsm
result = rsm.solve(rsm.Instance({"a": ["x", "y"], "b": ["y"]}, {"x": ["a"], "y": ["b", "a"]}))
print(result.b, len(result.notices) > 0, "robustsm_extras" in sys.modules)
"""
    assert python("-c", program).stdout.split() == ["0", "True", "False"]


@pytest.mark.maintainer
def test_the_papers_notebooks_run_without_the_extras(root, tmp_path):
    program = """
import sys
sys.modules["robustsm_extras"] = None  # importing it now fails, as if it were absent
sys.path.append(sys.argv[1])
from test_notebooks import run_with
run_with("01_overview")
run_with("02_worked_example")
run_with("03_search_methods", n=60)
run_with("04_run_benchmark", size=40, cutoff=100, output="runs.json.xz")
run_with("05_benchmark_figures", source=".")
"""
    done = python("-X", "utf8", "-c", program, root / "tests", cwd=tmp_path, encoding="utf-8")
    assert done.returncode == 0, done.stderr


def test_ctrl_c_during_the_import_ends_without_a_word():
    program = """
import runpy, signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.addaudithook(lambda event, about: event == "import" and about[0] == "numpy" and signal.raise_signal(signal.SIGINT))
runpy.run_module("robustsm", run_name="__main__")
"""
    done = python("-c", program, "--version")
    assert (done.returncode, done.stdout, done.stderr) == (130, "", "")


def test_the_records_are_found_from_inside_a_clone_or_asked_for(root, tmp_path, monkeypatch):
    monkeypatch.setattr(notebook, "_PACKAGE", tmp_path / "site-packages" / "robustsm")
    monkeypatch.chdir(root / "notebooks")
    assert notebook.recorded().samefile(root / "data" / "records")
    monkeypatch.chdir(tmp_path)
    with pytest.raises(rsm.InputError, match="git clone"):
        notebook.recorded()
