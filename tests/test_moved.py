"""The releases' module paths keep importing, and the project itself uses none that has moved."""

import ast
import json
import pickle
import pkgutil
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import robustsm as rsm
from robustsm import moved

RELEASED = Path(__file__).parent / "released"
MODULES = sorted({path for file in RELEASED.glob("*/modules.txt") for path in file.read_text(encoding="utf-8").split()})
NOTEBOOKS = sorted(RELEASED.glob("*/notebooks/*.txt"))
# What the released manuals name in their prose, outside any example.
NAMED_IN_MANUALS = {
    "": """Breakup Fairest InfeasibleError InputError Instance Largest Matching Mending Move Notice Poset Rematching
        Repair Report Result Stress TooLargeError Tradeoff UnstableError blocking_pairs cost deferred_acceptance
        distance fairest generate largest moves read rematch rotation_poset solve stable_matchings stress tradeoff
        verify write""",
    ".breakups": "Breakups",
    ".experiment.records": "read",
    ".formats.contingency": "write_stress",
    ".formats.plan": "read_matching write_plan",
    ".generate": """blurred correlated cyclic doubled euclidean formula hospitals irving_leather mallows many noisy
        trades uniform""",
    ".matching": "blocking_pairs distance",
    ".order": "Order",
    ".plot": "convergence explorer lattice poset repair_costs stress",
    ".poset": "Poset rotation_poset",
    ".repair": "Repair distances repaired verify",
    ".rotations": "deferred_acceptance find_rotations",
    ".solvers.cp": "dense_model",
    ".solvers.metaheuristics": "frontier ga ls",
}


def imports(code):
    """(the name that is bound, the dotted path that it stands for) for each import in some code."""
    for node in ast.walk(code):
        if isinstance(node, ast.Import):
            yield from ((alias.asname or alias.name, alias.name) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from ((alias.asname or alias.name, f"{node.module}.{alias.name}") for alias in node.names)


def exists(path):
    try:
        pkgutil.resolve_name(path)
    except (ImportError, AttributeError):
        return False
    return True


@pytest.mark.parametrize("path", MODULES)
def test_a_released_path_imports(path):
    assert import_module(path).__name__.startswith("robustsm")


@pytest.mark.maintainer
def test_a_released_path_needs_no_import_of_its_own():
    """`rsm.poset` after `import robustsm as rsm`, in a process in which no other test has imported anything."""
    paths = [path for path in MODULES if path.rpartition(".")[0] in ("robustsm", "robustsm.solvers")]
    for method in "cp", "enumeration", "exact":  # these were the functions, as they are now
        paths.remove(f"robustsm.solvers.{method}")
    program = "import robustsm, sys\n" + "".join(f"assert {path} is sys.modules[{path!r}]\n" for path in paths)
    run = subprocess.run([sys.executable, "-c", program], capture_output=True, encoding="utf-8", timeout=300)
    assert run.returncode == 0, run.stderr


@pytest.mark.parametrize("path", [path for path in MODULES if moved.homes(path)])
def test_a_moved_path_gives_the_very_objects_of_its_new_homes(path):
    old = import_module(path)
    homes = [import_module(home) for home in moved.homes(path)]
    if len(homes) == 1:
        assert old is homes[0]
    for name in {name for home in homes for name in vars(home) if not name.startswith("_")}:
        assert any(getattr(old, name) is vars(home)[name] for home in homes if name in vars(home)), name


def test_no_file_has_taken_a_moved_path_again(root):
    places = [root / path.replace(".", "/") for path in moved.MOVED]
    assert [place for place in places if place.with_suffix(".py").exists() or (place / "__init__.py").exists()] == []


@pytest.mark.parametrize("path", moved.RENAMED)
def test_an_earlier_name_gives_the_very_object_of_the_new_one(path):
    assert pkgutil.resolve_name(path) is pkgutil.resolve_name(moved.RENAMED[path])


@pytest.mark.maintainer
@pytest.mark.parametrize("path", ["robustsm.experiment", "robustsm.experiment.pages"])
def test_a_moved_program_still_starts(path):
    run = subprocess.run([sys.executable, "-m", path], capture_output=True, encoding="utf-8", timeout=300)
    assert "python -m robustsm_extras." in run.stderr and "Traceback" not in run.stderr


def test_a_path_that_never_was_is_refused():
    with pytest.raises(ModuleNotFoundError):
        import_module("robustsm.layouts")
    with pytest.raises(ModuleNotFoundError):
        import_module("robustsm.formats.never")
    assert not hasattr(rsm, "layouts")


def test_the_methods_are_not_hidden_by_their_modules():
    for path in MODULES:
        import_module(path)
    from robustsm.solvers import METHODS, cp, exact, ga, ls

    assert [exact, cp, ls, ga] == [METHODS[name] for name in ("exact", "cp", "ls", "ga")]
    assert all(map(callable, [exact, cp, ls, ga]))


@pytest.mark.parametrize("module", NAMED_IN_MANUALS)
def test_what_the_manuals_named_is_still_there(module):
    found = import_module(f"robustsm{module}")
    assert [name for name in NAMED_IN_MANUALS[module].split() if not hasattr(found, name)] == []


@pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda path: f"{path.parts[-3]}-{path.stem}")
def test_what_a_notebook_took_from_the_package_is_still_there(notebook):
    """Its imports, and every `records.read` after `from robustsm.experiment import records`."""
    code = ast.parse(re.sub(r"^%.*", "", notebook.read_text(encoding="utf-8"), flags=re.MULTILINE))
    bound = {name: path for name, path in imports(code) if path.startswith("robustsm")}
    reused = {node.id for node in ast.walk(code) if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)}
    used = set(bound.values())
    for node in ast.walk(code):
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", None) in bound.keys() - reused:
            used.add(f"{bound[node.value.id]}.{node.attr}")
    assert len(used) > len(bound) and sorted(path for path in used if not exists(path)) == []


def test_a_pickled_result_opens_whole(example):
    """A pickle names the module of each class in it."""
    then = pickle.loads((RELEASED / "feb710d" / "result.pickle").read_bytes())
    now = rsm.solve(example)
    for result in then, pickle.loads(pickle.dumps(now)):
        assert isinstance(result, rsm.Result) and (result.b, result.optimal) == (1, True)
        assert result.matching.pairs == now.matching.pairs and repr(result.report) == repr(now.report)
        assert result.matching.market.without(left=[0]).preferences() == example.without(left=[0]).preferences()


def own_texts(root):
    """(file, text) for the project's code, notebooks and manual, but for what is about the earlier releases."""
    exempt = {"moved.py", "test_moved.py", "test_promises.py"}
    files = [root / "README.md", root / "Snakefile"]
    for pattern in "robustsm*/**/*.py", "robustsm*/**/*.smk", "tests/**/*.py", "docs/*.md", "notebooks/*.ipynb":
        files += [path for path in root.glob(pattern) if path.name not in exempt and "cases" not in path.parts]
    for path in files:
        text = path.read_text(encoding="utf-8")
        if path.suffix == ".ipynb":
            text = "\n".join("".join(cell["source"]) for cell in json.loads(text)["cells"])
        yield path.relative_to(root), text


def paths_in(file, text):
    """The dotted paths that a text imports or spells out, with relative imports made absolute."""
    text = re.sub(r"attributes_of\(.*", "", text)  # which names the earlier path on purpose
    for path in re.findall(r"\b(?:robustsm|rsm)[./]([\w./]+)", text):
        yield f"robustsm.{path.replace('/', '.')}"
    for dots, module, names in re.findall(r"\bfrom (\.*)([\w.]*) import (\([^)]*\)|.*)", text):
        package = file.parts[: -len(dots)] if dots else ()
        for name in re.findall(r"(?:^|[(,])\s*(\w+)", names):
            yield ".".join(filter(None, [*package, module, name]))


def has_moved(path):
    return bool(moved.homes(path))


@pytest.mark.parametrize(
    "text",
    [
        "import robustsm.poset",
        "from robustsm import plot, costs as c",
        "from ..solvers.wide import limit_b",
        "from .. import (\n    api,\n    jit,\n)",
        "see `rsm.order.Order`",
        "[the code](../robustsm/repair.py)",
    ],
)
def test_an_old_path_would_be_noticed(text):
    assert any(map(has_moved, paths_in(Path("robustsm/plot/new.py"), text)))


def test_the_project_uses_only_the_new_paths(root):
    old = {f"{file}: {path}" for file, text in own_texts(root) for path in paths_in(file, text) if has_moved(path)}
    assert not old, "\n".join(sorted(old))
