"""What worked with a release still works: its stored files, the examples of its manual, and its notebooks."""

import csv
import doctest
import inspect
import json
import pkgutil
import re
import shlex
import shutil
from pathlib import Path

import openpyxl
import pytest
import yaml
from robustsm.cli import main
from robustsm.formats.plan import read_matching

import robustsm as rsm
from robustsm.experiment import own, records
from robustsm.experiment.audit import audit

RELEASED = Path(__file__).parent / "released"
FIRST = "fbd7384"
SECOND = "feb710d"
THIRD = "1bfb12f"
FOURTH = "d4ece61"
RECORDS = "runs-350-1-25.json.xz"

releases = pytest.mark.parametrize("release", [FIRST, SECOND, THIRD, FOURTH])


def files(*patterns):
    """Run a test on each of these files of each release."""
    paths = sorted(path for pattern in patterns for path in RELEASED.glob(f"*/{pattern}"))
    return pytest.mark.parametrize("path", paths, ids=lambda path: f"{release_of(path)}-{path.name}")


def release_of(path):
    return path.relative_to(RELEASED).parts[0]


def stored(release, name):
    return json.loads((RELEASED / release / name).read_text(encoding="utf-8"))


def page(release, name):
    return (RELEASED / release / "manual" / f"{name}.txt").read_text(encoding="utf-8")


def run(*arguments):
    assert main([str(argument) for argument in arguments]) == 0


@pytest.fixture
def folder(root, tmp_path, monkeypatch):
    """The working folder of the manual's reader."""
    shutil.copytree(root / "data", tmp_path / "data", ignore=shutil.ignore_patterns("records"))
    monkeypatch.chdir(tmp_path)
    return tmp_path


# Stored files


def test_no_stored_file_is_left_out():
    assert {path.name for path in RELEASED.iterdir()} == {FIRST, SECOND, THIRD, FOURTH, "README.md"}
    opened_here = {"market", "plan", "solve", "stress", "tiers", "interface", "manual", "notebooks"}
    opened_here |= {"runs-350-1-25.json", "runs-1250-1-25.json", "changed", "choices", "ablation.json", "race.json"}
    opened_here |= {"own-runs-30-1-2.json"}
    opened_by_test_moved = {"modules", "result"}
    assert {path.stem for path in RELEASED.glob("*/*")} == opened_here | opened_by_test_moved


@files("market.*")
def test_a_stored_market_opens_whole(path):
    market = rsm.read(path)
    content = stored(release_of(path), "market.json")
    assert market.preferences(ties=True) == (content["left"], content["right"])
    assert dict(zip(market.right.names, market.right.capacity)) == content["right_capacity"]
    assert len(market.notices) == (1 if market.tied else 0)  # of the lottery


@files("plan.*", "solve.json", "stress.*")
def test_a_stored_plan_opens_whole(path, capsys):
    plan = stored(release_of(path), "plan.json")
    pairs = read_matching(path, rsm.read(path.with_name("market.json")))
    assert list(map(list, pairs)) == plan["pairs"]
    run("verify", path.with_name("market.yaml"), "--matching", path, "--json")
    assert json.loads(capsys.readouterr().out)["b"] == plan["b"]


@files("changed.*")
def test_a_stored_plan_keeps_its_withdrawals(path, tmp_path):
    run("rematch", path.with_name("choices.xlsx"), "--matching", path, "--output", tmp_path / "again.json")
    now = json.loads((tmp_path / "again.json").read_text(encoding="utf-8"))
    then = stored(release_of(path), "changed.json")
    assert any(then["dropped"].values()) and (now["dropped"], now["pairs"]) == (then["dropped"], then["pairs"])


def changed(then, now, free):
    """The keys that are gone, and those with another value unless they are `free` to change."""
    return [key for key in then if key not in now or (key not in free and now[key] != then[key])]


@pytest.mark.parametrize("release", [FIRST, THIRD, FOURTH])
def test_solve_keeps_its_keys_and_values(release, capsys):
    run("solve", RELEASED / release / "market.json", "--json")
    answer = json.loads(capsys.readouterr().out)
    # Another matching may be as good, and notices are prose.
    assert changed(stored(release, "solve.json"), answer, free={"pairs", "worst", "notices"}) == []


def test_verify_keeps_its_keys_and_values(capsys):
    """Despite its name, the second release's solve.json is what `verify` printed."""
    run("verify", RELEASED / SECOND / "market.json", "--matching", RELEASED / SECOND / "plan.json", "--json")
    assert changed(stored(SECOND, "solve.json"), json.loads(capsys.readouterr().out), free={"notices"}) == []


@releases
def test_a_plan_keeps_its_keys_and_values(release, tmp_path):
    market = RELEASED / release / "market.json"
    run("verify", market, "--matching", market.with_name("plan.json"), "--output", tmp_path / "plan.json")
    written = json.loads((tmp_path / "plan.json").read_text(encoding="utf-8"))
    assert changed(stored(release, "plan.json"), written, free={"notices"}) == []


@pytest.mark.parametrize("release", [SECOND, THIRD, FOURTH])
def test_a_stress_test_keeps_its_keys_and_costs(release, tmp_path):
    market = RELEASED / release / "market.json"
    run("stress", market, "--matching", market.with_name("plan.json"), "--output", tmp_path / "stress.json")
    now = json.loads((tmp_path / "stress.json").read_text(encoding="utf-8"))
    then = stored(release, "stress.json")
    # Summary and notices are prose, and other moves may cost as little. Every stored row was proven best.
    assert changed(then, now, free={"summary", "notices", "moves", "rows"}) == []
    assert [changed(old, new, free={}) for old, new in zip(then["rows"], now["rows"], strict=True)] == [[]] * 12
    assert then["moves"][0].keys() <= now["moves"][0].keys()


def columns(path):
    """(sheet, title) for each column of a file."""
    if path.suffix == ".csv":
        return {("", title) for title in next(csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))}
    return {(sheet.title, title) for sheet in openpyxl.load_workbook(path) for title in next(sheet.values)}


@files("plan.csv", "plan.xlsx", "stress.csv", "stress.xlsx")
def test_a_plan_keeps_its_sheets_and_columns(path, tmp_path):
    command = {"plan": "verify", "stress": "stress"}[path.stem]
    run(command, path.with_name("market.json"), "--matching", path, "--output", tmp_path / path.name)
    assert columns(path) <= columns(tmp_path / path.name)


@pytest.mark.parametrize("release, runs", [(FIRST, 750), (SECOND, 1685), (THIRD, 2085), (FOURTH, 2130)])
def test_stored_records_open_whole(release, runs):
    path = RELEASED / release / RECORDS
    rows = records.read(path)
    assert len(rows) == runs and "Measured at commit" in records.origins(path)[0]
    posets = {seed: rsm.rotation_poset(rsm.Instance(*rsm.generate.uniform(350, seed))) for seed in range(1, 26)}
    for seed, partners, b in {(row["instance"], tuple(row["matching"]), row["b"]) for row in rows}:
        assert rsm.verify(posets[seed], enumerate(partners)).b == b


def test_stored_records_of_ones_own_experiment_open_whole():
    rows = records.read(RELEASED / FOURTH / "own-runs-30-1-2.json.xz")
    assert rows and {row["family"] for row in rows} != {"uniform"}
    _, problems = audit(rows, 2, 0)
    assert problems == []


# The interface


def keeps_its_arguments(function, released):
    """Whether every call that fitted the `released` arguments fits now. Those with a * were given only by keyword."""
    parameters = inspect.signature(function).parameters.values()
    keywords = {parameter.name for parameter in parameters}
    positional = [p.name for p in parameters if p.kind == p.POSITIONAL_OR_KEYWORD and p.name != "self"]
    positional_then = [name for name in released if not name.startswith("*")]
    same_order = positional[: len(positional_then)] == positional_then
    return same_order and {name.removeprefix("*") for name in released} <= keywords


def test_the_public_functions_keep_their_arguments():
    arguments = stored(SECOND, "interface.json")["arguments"]
    arguments["robustsm:rematch"] = "market matching ties"  # test_rematching.py calls it by the released keywords
    del arguments["robustsm:Instance"]  # its signature hides `third`, so tests/market/test_instance.py makes the calls
    functions = {name: pkgutil.resolve_name(name) for name in arguments}
    broken = [name for name in arguments if not keeps_its_arguments(functions[name], arguments[name].split())]
    assert arguments and broken == []


def samples(market):
    """An object of each public class."""
    result = rsm.solve(market)
    matching = result.matching
    report = rsm.verify(market, matching)
    stress = rsm.stress(market, matching)
    found = [market, result, matching, report, stress, result.poset, report.worst, report.repairs[0], stress.rows[0]]
    found += [rsm.fairest(market), rsm.tradeoff(market), rsm.largest(market), rsm.rematch(market, matching)]
    return [*found, report.repairs[0].moves[0]]


def test_the_public_classes_keep_their_attributes(example):
    objects = samples(example)
    lost = []
    for kind, attributes in stored(SECOND, "interface.json")["attributes"].items():
        sample = next(sample for sample in objects if isinstance(sample, getattr(rsm, kind)))
        lost += [f"{kind}.{name}" for name in attributes.split() if not hasattr(sample, name)]
    assert lost == []


# The manuals


# The only examples whose output may differ. They must still run, and the second test below stands in for their text.
# The release's `stress` missed repairs, and its sentences were reworded with that correction. Their counts also
# belong to the one matching that `largest` chose, and the manual said that such a choice among equals may change.
CORRECTED = {
    "print(rsm.stress(market, big.matching).summary()[1])",
    "print(report.summary()[1])",
    "report.rows[1]",
}


@files("manual/*")
def test_the_manuals_python(path, folder):
    text = path.read_text(encoding="utf-8")
    examples = doctest.DocTestParser().get_doctest(text, {}, path.stem, str(path), 0)
    for example in examples.examples:
        if example.source.strip() in CORRECTED:
            example.want = "...\n"
    result = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE).run(examples)
    assert (result.attempted, result.failed) == (text.count("\n>>> "), 0)


def test_no_repair_of_the_manuals_matching_got_worse(root):
    sample = root / "data" / "synthetic_tiers"
    market = rsm.read(sample / "students.csv", sample / "centres.csv", sample / "capacities.csv")
    then = stored(SECOND, "tiers.json")
    now = rsm.stress(market, [(row["left"], row["right"]) for row in then]).rows
    for old, new in zip(then, now, strict=True):
        old_cost = (old["unplaced"], old["moved"])
        new_cost = (new.unplaced, new.moved)
        assert new.pair == (old["left"], old["right"])
        assert new_cost == old_cost if old["proven"] else new_cost <= old_cost


@pytest.mark.parametrize("release, commands", [(FIRST, 5), (SECOND, 7)])
def test_the_manuals_commands(release, commands, folder, capsys):
    for sample in "synthetic_hospitals", "synthetic_tiers":
        shutil.copytree(folder / "data" / sample, folder, dirs_exist_ok=True)
    manual = page(release, "command-line") + page(release, "README")
    lines = dict.fromkeys(re.findall(r"^(?:\$ )?robustsm (.*)", manual, re.MULTILINE))  # the README repeats some
    assert [main(shlex.split(line)) for line in lines] == [0] * commands
    assert (folder / "new.xlsx").exists()

    # A command's sentences are prose, and were reworded. Its verdict and the rows of its table were not.
    printed = " ".join(capsys.readouterr().out.split())
    rows = " ".join(re.findall(r"^\d +\d +\d$", manual, re.MULTILINE)).split()
    assert "b = 1, proven optimal" in printed
    assert len(rows) == 7 * 3 and " ".join(rows) in printed


@pytest.mark.parametrize(
    "release, name, commands", [(THIRD, "README", 4), (THIRD, "own-market", 7), (FOURTH, "own-market", 7)]
)
def test_the_manuals_commands_from_a_template_on(release, name, commands, folder):
    lines = re.findall(r"^robustsm (.*)", page(release, name), re.MULTILINE)
    assert [main(shlex.split(line)) for line in lines] == [0] * commands


def test_the_manuals_method_of_ones_own(folder, example, monkeypatch):
    blocks = dict(re.findall(r"```(\w+)\n(.*?)```", page(THIRD, "own-method"), re.DOTALL))
    (folder / "mine.py").write_text(blocks["python"], encoding="utf-8")
    monkeypatch.setitem(rsm.solvers.METHODS, "sampling", None)  # so that it is taken out again afterwards
    (entry,) = yaml.safe_load(blocks["yaml"])["own_methods"]
    result = rsm.solve(example, own.register(entry))
    assert (result.b, result.evaluations) == (2, 0)  # M3 is the best random start


def test_the_manuals_annealing(folder, example, monkeypatch):
    method, *_ = re.findall(r"```python\n(.*?)```", page(FOURTH, "own-experiment"), re.DOTALL)
    (folder / "mine.py").write_text(method, encoding="utf-8")
    monkeypatch.setitem(rsm.solvers.METHODS, "annealing", None)  # so that it is taken out again afterwards
    result = rsm.solve(example, own.register("mine.py:annealing"), steps=200)
    assert result.b == 1 and result.evaluations == 201


@releases
def test_the_manuals_flags(release, capsys):
    commands = [
        "solve",
        "verify",
        "fairest",
        "rematch",
        "plot",
        "generate",
        "check",
        "largest",
        "stress",
        "harden",
        "template",
    ]
    for command in "", *commands, "harden", "template":
        run(*command.split(), "--help")
    named = set(re.findall(r"--\w[\w-]*", page(release, "command-line")))
    offered = set(re.findall(r"--\w[\w-]*", capsys.readouterr().out))
    assert len(named) > 25 and named - offered == set()


@pytest.mark.parametrize("release, examples", [(FIRST, 11), (SECOND, 15), (THIRD, 10), (FOURTH, 10)])
def test_the_manuals_files(release, examples, folder):
    manual = page(release, "formats")
    for name, content in re.findall(r"^`(\S+)`\n```\w+\n(.*?)```", manual, re.MULTILINE | re.DOTALL):
        (folder / name).write_text(content, encoding="utf-8")
    sample = json.loads((folder / "market.json").read_text(encoding="utf-8"))
    calls = re.findall(r"^market = (rsm\.read\(.*\))$", manual, re.MULTILINE)
    assert len(calls) == examples
    for call in calls:
        market = eval(call)
        left, right = market.preferences()
        assert market.right.capacity.tolist() == [2, 1]
        if "glasgow" in call:
            assert (left, right) == ({1: [1, 2], 2: [2, 1], 3: [1]}, {1: [2, 3, 1], 2: [1, 2]})
        else:
            assert left == sample["left"]
            is_drawn = "lottery" in call or (
                release in (THIRD, FOURTH) and "priority" in call
            )  # with other times than before
            assert is_drawn or right["North"] == sample["right"]["North"]
            assert "priority" in call or right == sample["right"]
    for line in re.findall(r"^\$ robustsm (.*)", manual, re.MULTILINE):
        run(*shlex.split(line))


# The notebooks

# Parameters that make a run short.
SMALL = {
    "01_overview": {},
    "02_worked_example": {},
    "03_search_methods": {"n": 60},
    "04_run_benchmark": {"size": 40, "instances": [1], "seeds": [0], "cutoff": 100},
    "05_benchmark_figures": {},
    "06_exact_solver": {"n": 100},
    "07_your_own_market": {"output": "plan.csv"},
    "08_price_of_robustness": {"n": 40},
    "09_claims": {"markets": 2},
    "10_complexity": {"markets": 10, "formulas": 1},
}
# These expect the settings that their own release ran, so they get its stored runs. The others read data/records.
NEED_THEIR_RUNS = {"05_benchmark_figures", "09_claims"}


def cells(path):
    """(whether it holds the parameters, its code without IPython's magics) for each cell of a released notebook."""
    for cell in re.split(r"^# %%", path.read_text(encoding="utf-8"), flags=re.MULTILINE)[1:]:
        tag, _, code = cell.partition("\n")
        yield "parameters" in tag, re.sub(r"^%.*", "", code, flags=re.MULTILINE)


@pytest.mark.maintainer
@files("notebooks/*")
def test_a_released_notebook_runs_and_its_assertions_hold(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for number, (has_parameters, code) in enumerate(cells(path), 1):
        exec(compile(code, f"{path.stem}, cell {number}", "exec"), names)
        if has_parameters:
            names |= SMALL[path.stem]
            if path.stem in NEED_THEIR_RUNS:
                names["source"] = RELEASED / release_of(path)


def parameters(code):
    return set(re.findall(r"^(\w+) =", code, re.MULTILINE))


@files("notebooks/*")
def test_the_notebooks_keep_their_parameters(path, root):
    (then,) = [code for has_parameters, code in cells(path) if has_parameters]
    notebook = json.loads((root / "notebooks" / f"{path.stem}.ipynb").read_text(encoding="utf-8"))
    (now,) = ["".join(cell["source"]) for cell in notebook["cells"] if "parameters" in cell["metadata"].get("tags", [])]
    assert parameters(then) and parameters(then) - parameters(now) == set()
