"""What nbval cannot see: it passes a notebook without outputs, and says nothing of what they hold."""

import json
import re
import subprocess
import sys
from pathlib import Path

import nbformat
import oracle
import papermill
import pytest

import robustsm as rsm

NOTEBOOKS = Path(__file__).parent.parent / "notebooks"
MACHINE_PATH = re.compile(
    r"(?<![\w.:/-])/(home|Users|root|work|tmp|var|opt|usr|mnt|private)/|\b[A-Z]:\\\\\w|site-packages"
)
WRONG_B = """\
import robustsm

robustsm.Repair.b = property(lambda repair: int(min(repair.d_up, repair.d_down)))  # lacks the − 1
"""


@pytest.fixture(params=sorted(NOTEBOOKS.glob("*.ipynb")), ids=lambda path: path.stem)
def notebook(request):
    return nbformat.read(request.param, as_version=4)


def code(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def outputs(notebook):
    return [output for cell in code(notebook) for output in cell.outputs]


def test_has_one_parameters_cell(notebook):
    assert sum("parameters" in cell.metadata.get("tags", []) for cell in code(notebook)) == 1


@pytest.mark.parametrize("path", sorted(NOTEBOOKS.glob("*.ipynb")), ids=lambda path: path.stem)
def test_papermill_sees_every_parameter(path):
    """It passes over a line with a second equals sign, even if that is in a comment."""
    (cell,) = [cell for cell in code(nbformat.read(path, 4)) if "parameters" in cell.metadata.get("tags", [])]
    assert list(papermill.inspect_notebook(path)) == re.findall(r"^(\w+) =", cell.source, re.MULTILINE)


def test_was_run_from_top_to_bottom(notebook):
    assert [cell.execution_count for cell in code(notebook)] == list(range(1, len(code(notebook)) + 1))
    assert outputs(notebook)


def test_shows_no_error_or_warning(notebook):
    assert not [out for out in outputs(notebook) if out.output_type == "error" or out.get("name") == "stderr"]


def test_holds_no_machine_path(notebook, root):
    for output in outputs(notebook):
        output.get("data", {}).pop("image/png", None)  # base64 can spell anything
    text = json.dumps(notebook).replace("\\n", " ")
    assert not MACHINE_PATH.search(text)
    assert f"{root.resolve()}/" not in text


@pytest.mark.maintainer
def test_a_wrong_b_fails_nbval(root, tmp_path):
    notebook = nbformat.read(NOTEBOOKS / "02_worked_example.ipynb", as_version=4)
    notebook.cells.insert(0, nbformat.v4.new_code_cell(WRONG_B, execution_count=1))
    nbformat.write(notebook, tmp_path / "wrong.ipynb")
    command = [sys.executable, "-m", "pytest", "-c", root / "pyproject.toml", "--color=no", "-rA", "-n0"]
    command += ["-p", "no:cacheprovider", tmp_path / "wrong.ipynb"]
    run = subprocess.run(command, cwd=root, capture_output=True, encoding="utf-8", timeout=300)
    assert run.returncode == pytest.ExitCode.TESTS_FAILED
    assert re.search(r"PASSED .*Cell 0$", run.stdout, re.MULTILINE)  # the patch itself ran
    assert "Cell outputs differ" in run.stdout  # from those committed
    assert "b_m of 0: computed 2, printed 1" in run.stdout  # and from the paper's


def test_the_overview_lists_every_notebook():
    listed = re.findall(r"\| \[\d+\. .*?\]\((\w+\.ipynb)\)", (NOTEBOOKS / "01_overview.ipynb").read_text("utf-8"))
    assert sorted(listed) == sorted(path.name for path in NOTEBOOKS.glob("*.ipynb"))[1:]


def run_with(name, **parameters):
    """The variables of a notebook after a run in this process, which spares a kernel's start."""
    namespace = {}
    for cell in code(nbformat.read(NOTEBOOKS / f"{name}.ipynb", as_version=4)):
        exec(re.sub(r"^%.*", "", cell.source, flags=re.MULTILINE), namespace)
        if "parameters" in cell.metadata.get("tags", []):
            namespace |= parameters
    return namespace


def test_the_worked_example_draws_the_pair_that_is_asked_for():
    assert run_with("02_worked_example", matching="M6", pair="6,6")["broken"] == (6, 6)


@pytest.mark.parametrize("key", [int, str])  # papermill turns a dict's keys into text
def test_the_worked_example_takes_a_matching_as_a_dict(key):
    partners = [2, 5, 6, 3, 1, 4, 0]
    run = run_with("02_worked_example", matching={key(m): w for m, w in enumerate(partners)})
    assert [*run["M"][run["S"]].values()] == partners and run["matching"] == run["name"][run["S"]]


def test_the_worked_example_refuses_an_unstable_matching_with_a_blocking_pair():
    with pytest.raises(rsm.UnstableError, match=r"is a blocking pair, since \d \(left\) prefers \d to \d, and"):
        run_with("02_worked_example", matching={m: m for m in range(7)})


def test_the_worked_example_says_which_remarks_are_about_the_papers_market():
    cells = nbformat.read(NOTEBOOKS / "02_worked_example.ipynb", as_version=4).cells
    paragraphs = [part for cell in cells if cell.cell_type == "markdown" for part in cell.source.split("\n\n")]
    remarks = [" ".join(part.lower().split()) for part in paragraphs if re.search(r"[Mρ][2-9]|\(\d, \d\)", part)]
    assert remarks and [remark for remark in remarks if "in the paper's example" not in remark] == []


def named(lists, names, others):
    return {name: [others[k] for k in ranking] for name, ranking in zip(names, lists)}


# Al and Zoe are a fixed couple.
LISTS = [
    [[0, 1, 2, 3, 4], [4, 3, 2, 1, 0], [2, 1, 4, 3, 0], [1, 2, 3, 4, 0], [3, 4, 1, 2, 0]],
    [[0, 1, 2, 3, 4], [1, 4, 2, 3, 0], [4, 1, 3, 2, 0], [2, 3, 1, 4, 0], [3, 2, 4, 1, 0]],
]
HE, SHE = ["Al", "Bo", "Cy", "Dan", "Ed Jr."], ["Zoe", "Yun", "Xia", "Wen", "Vi"]
COUPLES = [named(LISTS[0], HE, SHE), named(LISTS[1], SHE, HE)]


@pytest.mark.parametrize("in_a_file", [False, True])
def test_the_worked_example_takes_named_couples(in_a_file, tmp_path, capsys):
    file = tmp_path / "couples.json"
    file.write_text(json.dumps(dict(zip(["left", "right"], COUPLES))), encoding="utf-8")
    run = run_with("02_worked_example", market=str(file) if in_a_file else COUPLES, matching="M0", pair="Ed Jr., Wen")
    stable = oracle.stable_matchings((*LISTS, [1] * 5, [1] * 5))
    assert sorted(run["b"].values()) == sorted(oracle.b(stable, M) for M in stable)
    assert run["broken"] == ("Ed Jr.", "Wen")
    printed = capsys.readouterr().out
    assert "Fixed couples: (Al, Zoe)\n" in printed and "as printed" not in printed


def test_the_worked_example_names_a_rotation_alike_in_tables_and_pictures():
    run = run_with("02_worked_example", market=rsm.generate.uniform(7, seed=6))
    labels = run["names"]["rotations"]
    assert labels != {k: f"ρ{k}" for k in labels}  # here the compiled code numbers them differently
    for k, label in labels.items():
        assert set(run["fast"].eliminated(k)) == set(run["poset"].rotations[int(label[1:])])


def test_the_worked_example_takes_a_single_stable_matching():
    run = run_with("02_worked_example", market=[[[0, 1], [0, 1]]] * 2)
    assert run["b"] == {"M0": 0} and run["broken"] is None


@pytest.mark.parametrize(
    "market, reason",
    [
        ({"left": {"a": [["x", "y"]], "b": ["x", "y"]}, "right": {"x": ["a", "b"], "y": ["a", "b"]}}, "has ties"),
        ({"left": {"a": ["x"], "b": ["x"]}, "right": {"x": ["a", "b"]}, "right_capacity": {"x": 2}}, "has capacities"),
        ({"left": {"a": ["x"], "b": ["x"]}, "right": {"x": ["a", "b"]}}, "has incomplete lists or sides"),
        (dict(zip(["left", "right"], rsm.generate.uniform(13, seed=1))), "is too large"),
        (dict(zip(["left", "right"], rsm.generate.irving_leather(8))), "is too large"),
    ],
)
def test_the_worked_example_sends_other_markets_to_notebook_7(market, reason, tmp_path):
    rsm.write(rsm.Instance(**market), tmp_path / "market.json", ties=True)
    with pytest.raises(rsm.InputError, match=rf"^This market {reason}.*, so use notebook 7 \S+ for it\.$"):
        run_with("02_worked_example", market=tmp_path / "market.json")


@pytest.mark.parametrize("parameters, ending", [({"n": 1}, "proof"), ({"n": 60, "time_limit": 0}, "time limit")])
def test_the_search_methods_say_how_each_run_ended(parameters, ending):
    namespace = run_with("03_search_methods", **parameters)
    assert {namespace["row"](*key)[-2] for key in namespace["runs"]} == {ending}
