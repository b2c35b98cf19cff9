"""What worked with the release still works: its stored files, and the examples of its manual."""

import doctest
import json
import pkgutil
import re
import shlex
import shutil
from pathlib import Path

import pytest
from robustsm.formats.plan import read_matching

import robustsm as rsm
from robustsm.cli import main
from robustsm.experiment import records

RELEASED = Path(__file__).parent / "released"
MARKETS, PLANS = ["market.json", "market.yaml"], ["plan.csv", "plan.json", "plan.xlsx", "solve.json"]
RECORDS = "runs-350-1-25.json.xz"
# What the released notebooks use beyond the manual, and their parameters.
NAMES = {
    "costs": "Costs critical weights",
    "display": "Table cell count",
    "errors": "one_of",
    "experiment.records": "origins read write",
    "experiment.runs": "batch",
    "experiment.scores": "INSTANCE load lower mean median per_instance scored",
    "plot": "convergence lattice neighbours poset repair_costs save",
    "plot.results": "MATCHINGS efficiency gaps open_choices price robustness scaling two_breakups wide",
    "solvers.cp": "dense_model",
    "solvers.metaheuristics": "Steps frontier",
    "solvers.sat": "Model",
    "solvers.wide": "limit_b",
}
PARAMETERS = {
    "01_overview": "n instance",
    "02_worked_example": "matching figures",
    "03_search_methods": "n instance seed time_limit figures",
    "04_run_benchmark": "size instances seeds methods variants time_limit cutoff output",
    "05_benchmark_figures": "source set_2_from figures",
    "06_exact_solver": "n instance source figures",
    "07_your_own_market": "files options time_limit output figures",
    "08_price_of_robustness": "n instance source figures",
    "09_claims": "source set_2_from level nearly_always much near markets figures",
}


def stored(name):
    return json.loads((RELEASED / name).read_text(encoding="utf-8"))


def page(name):
    return (RELEASED / "manual" / f"{name}.txt").read_text(encoding="utf-8")


@pytest.fixture
def folder(root, tmp_path, monkeypatch):
    """The working folder of the manual's reader."""
    shutil.copytree(root / "data", tmp_path / "data", ignore=shutil.ignore_patterns("records"))
    shutil.copytree(root / "data" / "synthetic_hospitals", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_no_stored_file_is_left_out():
    assert {path.name for path in RELEASED.iterdir()} == {*MARKETS, *PLANS, RECORDS, "manual", "README.md"}


@pytest.mark.parametrize("name", MARKETS)
def test_a_stored_market_opens_whole(name):
    market, content = rsm.read(RELEASED / name), stored("market.json")
    assert market.preferences() == (content["left"], content["right"]) and market.notices == []
    assert dict(zip(market.right.names, market.right.capacity)) == content["right_capacity"]


@pytest.mark.parametrize("name", PLANS)
def test_a_stored_plan_opens_whole(name, capsys):
    pairs = read_matching(RELEASED / name, rsm.read(RELEASED / "market.json"))
    assert list(map(list, pairs)) == stored("plan.json")["pairs"]
    assert main(["verify", str(RELEASED / "market.yaml"), "--matching", str(RELEASED / name), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["b"] == stored("plan.json")["b"]


def test_json_keeps_its_keys_and_values(tmp_path, capsys):
    market, plan = str(RELEASED / "market.json"), tmp_path / "plan.json"
    assert main(["solve", market, "--json"]) == 0
    answer, then = json.loads(capsys.readouterr().out), stored("solve.json")
    free = {"pairs", "worst", "notices"}  # another matching may be as good, and wording may change
    assert then.keys() <= answer.keys() and all(answer[key] == then[key] for key in then.keys() - free)
    assert main(["verify", market, "--matching", str(RELEASED / "plan.json"), "--output", str(plan)]) == 0
    written, then = json.loads(plan.read_text(encoding="utf-8")), stored("plan.json")
    assert [key for key in then.keys() - {"notices"} if written[key] != then[key]] == []


def test_stored_records_open_whole():
    rows = records.read(RELEASED / RECORDS)
    assert len(rows) == 25 * (4 * 4 + 14) and "Measured at commit" in records.origins(RELEASED / RECORDS)[0]
    posets = {seed: rsm.rotation_poset(rsm.Instance(*rsm.generate.uniform(350, seed))) for seed in range(1, 26)}
    for seed, partners, b in {(row["instance"], tuple(row["matching"]), row["b"]) for row in rows}:
        assert rsm.verify(posets[seed], enumerate(partners)).b == b


@pytest.mark.parametrize("name", ["README", "api", "command-line"])
def test_the_manuals_python(folder, name):
    examples = doctest.DocTestParser().get_doctest(page(name), {}, name, name, 0)
    result = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE).run(examples)
    assert result.attempted and not result.failed


def test_the_manuals_commands(folder, capsys):
    lines = re.findall(r"^(?:\$ )?robustsm (.*)", page("command-line") + page("README"), re.MULTILINE)
    assert [main(shlex.split(line)) for line in lines] == [0] * 5
    assert "b = 1, proven optimal" in capsys.readouterr().out and (folder / "new.xlsx").exists()


def test_the_manuals_flags(capsys):
    for command in "", "solve", "verify", "fairest", "rematch", "plot", "generate":
        assert main([*command.split(), "--help"]) == 0
    named, offered = (set(re.findall(r"--\w[\w-]*", text)) for text in (page("command-line"), capsys.readouterr().out))
    assert len(named) > 25 and named - offered == set()


def test_the_manuals_files(folder):
    for name, content in re.findall(r"^`(\S+)`\n```\w+\n(.*?)```", page("formats"), re.MULTILINE | re.DOTALL):
        (folder / name).write_text(content, encoding="utf-8")
    calls = re.findall(r"^market = (rsm\.read\(.*\))$", page("formats"), re.MULTILINE)
    sample = json.loads((folder / "market.json").read_text())
    assert len(calls) == 11
    for call in calls:
        left, right = (market := eval(call)).preferences()
        assert market.right.capacity.tolist() == [2, 1]
        if "glasgow" in call:
            assert (left, right) == ({1: [1, 2], 2: [2, 1], 3: [1]}, {1: [2, 3, 1], 2: [1, 2]})
        else:
            assert left == sample["left"] and ("lottery" in call or right["North"] == sample["right"]["North"])
            assert "priority" in call or right == sample["right"]


@pytest.mark.parametrize("module", NAMES)
def test_what_the_notebooks_imported_is_still_there(module):
    found = pkgutil.resolve_name(f"robustsm.{module}")
    assert [name for name in NAMES[module].split() if not hasattr(found, name)] == []


@pytest.mark.parametrize("name", PARAMETERS)
def test_the_notebooks_keep_their_parameters(root, name):
    cells = json.loads((root / "notebooks" / f"{name}.ipynb").read_text(encoding="utf-8"))["cells"]
    (lines,) = [cell["source"] for cell in cells if "parameters" in cell["metadata"].get("tags", [])]
    assert set(PARAMETERS[name].split()) <= {line.partition(" =")[0] for line in lines}
