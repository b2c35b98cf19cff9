"""The real Snakefile, in scratch folders. The long tests share one folder, so that no job runs twice.

test_experiments.py and test_kept.py test what is behind it, without starting Snakemake.
"""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import time
from contextlib import chdir, suppress
from pathlib import Path
from types import SimpleNamespace

import networkx as nx
import pandas as pd
import psutil
import pytest
import yaml
from PIL import Image

import robustsm as rsm
from robustsm import InputError
from robustsm.experiment import records
from robustsm_extras.workflow import configuration, driver, jobs
from robustsm_extras.workflow.plan import Plan

ROOT = Path(__file__).parents[2]
PAPER_FIGURES = ROOT / "figures" / "paper"
NOTEBOOKS = yaml.safe_load((ROOT / "config" / "notebooks.yaml").read_text(encoding="utf-8"))["notebooks"]
SMOKE = ["--config", "preset=smoke"]
TEXT = {"encoding": "utf-8", "errors": "replace"}
WINDOWS = sys.platform == "win32"
maintainer = pytest.mark.maintainer
needs_unix = pytest.mark.skipif(WINDOWS, reason="the stand-ins for a cluster's programs are shell scripts")


def command(folder, *arguments):
    return [sys.executable, "-m", "snakemake", *arguments, "--snakefile", ROOT / "Snakefile", "--directory", folder]


def snakemake(folder, *arguments, fails=False):
    """What the terminal shows."""
    done = subprocess.run(
        command(folder, *arguments), cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, **TEXT
    )
    assert (done.returncode != 0) == fails, done.stdout[-5000:]
    return done.stdout


def figure_names(folder):
    return {path.name for path in folder.iterdir() if path.stat().st_size > 2000}


def ending(shown):
    """What follows the lines of progress."""
    return shown.partition("A line follows for each job")[2].partition("\n\n")[2].strip()


def stamp_as_done(folder, results, notebook):
    """Spare a notebook's job, whose files the test has put in place."""
    config = yaml.safe_load((ROOT / "config" / "config.yaml").read_text(encoding="utf-8")) | {"preset": "smoke"}
    with chdir(folder):
        settings = Plan(configuration.checked(config, ROOT / "config" / "schema.yaml"), ROOT).notebook(
            results, notebook
        )
        jobs.hand_over(results, notebook, settings)
        with jobs.parameters_from(jobs.settings_file(results, notebook), jobs.stamp_file(results, notebook)):
            pass


def script(path, line):
    path.write_text(f"#!/bin/sh\n{line}\n", encoding="utf-8")
    path.chmod(0o755)


def scheduler(folder):
    """Options for a cluster whose scheduler is a script that notes the rule of each job, and runs it."""
    script(folder / "submit", f'echo "$1" >> {folder}/submitted; sh "$2" >&2; echo $$')
    options = ["--executor", "cluster-generic", "--cluster-generic-submit-cmd", f"{folder}/submit {{rule}}"]
    return [*options, "--jobs", "2", "--seconds-between-status-checks", "1"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Where the smoke run takes place. A maintainer's tests begin it there, and the fixture `smoke` finishes it."""
    folder = tmp_path_factory.mktemp("workflow")
    (folder / "results/smoke/notebooks").mkdir(parents=True)
    for name, notebook in NOTEBOOKS.items():
        if not notebook:  # the workflow would run it just as nbval does
            shutil.copyfile(ROOT / f"notebooks/{name}.ipynb", folder / f"results/smoke/notebooks/{name}.ipynb")
            stamp_as_done(folder, "smoke", name)
    return folder


@pytest.fixture(scope="module")
def begun(folder):
    """One job of each kind has gone through a cluster, where there can be one."""
    targets = ["results/smoke/figures/price.png", "results/smoke/records/runs-30-1-3.json.xz"]
    snakemake(folder, *targets, *([] if WINDOWS else scheduler(folder)), *SMOKE)
    return folder


@maintainer
@needs_unix
def test_a_job_of_each_kind_through_a_cluster_executor(begun):
    submitted = (begun / "submitted").read_text(encoding="utf-8").split()
    assert sorted(submitted) == ["batch", "compile", "notebook_08_price_of_robustness", "study"]
    assert "price.png" in figure_names(begun / "results/smoke/figures")
    assert records.read(begun / "results/smoke/records/runs-30-1-3.json.xz")


def kill_after_a_batch(folder):
    run = subprocess.Popen(command(folder, "--prioritize", "batch", *SMOKE), cwd=ROOT, stderr=subprocess.PIPE, **TEXT)
    assert any("batch folder=smoke batch=60" in line for line in run.stderr), "no batch finished"
    time.sleep(1)  # so that the next job is under way
    parent = psutil.Process(run.pid)
    for process in [parent, *parent.children(recursive=True)]:
        with suppress(psutil.NoSuchProcess):
            process.kill()
    run.communicate()


def state(path):
    return path.stat().st_mtime_ns, path.read_bytes()


@pytest.fixture(scope="module")
def killed(begun):
    kill_after_a_batch(begun)
    batch = begun / "results/smoke/records/runs-60-1-3.json.xz"
    return SimpleNamespace(batch=batch, state=state(batch), figures=list(begun.glob("figures/smoke/figure4*")))


@pytest.fixture(scope="module")
def smoke(folder):
    shown = snakemake(folder, *SMOKE)
    made = {path.relative_to(folder).as_posix() for path in [*folder.glob("*"), *folder.glob("figures/*")]}
    return SimpleNamespace(folder=folder, shown=shown, made=made)


@maintainer
def test_a_killed_run_resumes_and_keeps_its_finished_batches(killed, smoke):
    assert killed.figures == []
    assert state(killed.batch) == killed.state


def test_a_preset_records_all_its_runs(smoke):
    set_1 = 3 * (13 * 2 + 2) + 2 * 3  # runs on all three instances, then on the sample
    set_2 = 3 * (12 * 2 + 2) + 2 * 4
    assert len(records.read(smoke.folder / "results/smoke/records", "runs")) == set_1 + set_2


def test_a_preset_draws_every_figure_and_leaves_the_committed_ones(smoke):
    assert figure_names(smoke.folder / "figures/smoke") == figure_names(PAPER_FIGURES)
    assert smoke.made.isdisjoint({"data", "figures/paper"})


def test_a_run_is_brief_and_ends_with_what_it_found_even_with_nothing_to_do(smoke):
    lines = smoke.shown.splitlines()
    assert len(lines) < 100 and max(map(len, lines)) < 200
    for word in "M5", "M6", "too few markets", "figures/smoke", "09_claims.ipynb":
        assert word in ending(smoke.shown)
    assert smoke.shown.strip().endswith((smoke.folder / "results/smoke/summary.txt").read_text(**TEXT).strip()[-30:])
    again = snakemake(smoke.folder, *SMOKE)
    assert ending(again) == ending(smoke.shown) and "notebook_" not in again


@maintainer
def test_a_copy_of_a_presets_results_is_outdated_by_other_settings(smoke, tmp_path):
    """Without .snakemake, and with dates that betray nothing."""
    other = tmp_path / "other.json"
    other.write_text(json.dumps({"presets": {"smoke": {"cutoff": 201, "race": {"instances": 2}}}}), encoding="utf-8")
    shutil.copytree(smoke.folder / "results", tmp_path / "results")
    now = time.time()
    for path in tmp_path.glob("results/**/*"):
        os.utime(path, (now, now))
    plan = snakemake(tmp_path, "--dry-run", "--configfile", other, *SMOKE)
    assert {"batch", "summary", "notebook_05_benchmark_figures"} <= planned(plan)
    assert re.findall(r"wildcards: study=(\w+)", plan) == ["race"]

    os.utime(tmp_path / "results/compiled", (1, 1))  # a compiling that is due must hide no other job
    assert {"compile", "batch", "all"} <= planned(snakemake(tmp_path, "--dry-run", "--configfile", other, *SMOKE))


@maintainer
def test_the_report_has_the_captions(smoke):
    snakemake(smoke.folder, "--report", smoke.folder / "report.html", *SMOKE)
    caption = NOTEBOOKS["02_worked_example"]["figures"]["figure1_poset"]
    assert caption[:30] in (smoke.folder / "report.html").read_text(encoding="utf-8")


def pixels(path):
    with Image.open(path) as image:
        return image.size, image.tobytes()


@maintainer
def test_replot_gives_the_committed_figures_pixel_for_pixel(smoke):
    shutil.copytree(ROOT / "data/records", smoke.folder / "data/records")
    for name, notebook in NOTEBOOKS.items():
        if notebook.keys() == {"figures"}:  # these depend on no preset, so the smoke run has drawn them already
            drawn = [f"figures/{figure}.{suffix}" for figure in notebook["figures"] for suffix in ("png", "pdf")]
            for file in [*drawn, f"notebooks/{name}.ipynb"]:
                (smoke.folder / "results/replot" / file).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(smoke.folder / "results/smoke" / file, smoke.folder / "results/replot" / file)
            stamp_as_done(smoke.folder, "replot", name)
    shown = snakemake(smoke.folder, "replot")
    assert "M6" in ending(shown) and "figures/paper" in ending(shown)

    redrawn = smoke.folder / "figures/paper"
    assert figure_names(redrawn) == figure_names(PAPER_FIGURES)
    assert [path.name for path in PAPER_FIGURES.glob("*.png") if pixels(path) != pixels(redrawn / path.name)] == []
    if sys.platform == "linux":  # elsewhere the compression may differ
        pdfs = PAPER_FIGURES.glob("*.pdf")
        assert [path.name for path in pdfs if path.read_bytes() != (redrawn / path.name).read_bytes()] == []


def planned(shown):
    """The rules that a dry run would start."""
    return set(re.findall(r"^(?:local)?rule (\w+):", shown, re.MULTILINE))


@maintainer
def test_one_figure_needs_only_its_own_notebook_and_records(tmp_path):
    plan = snakemake(tmp_path, "figures/quick/figure4_set1.png", "--dry-run")
    assert planned(plan) == {"compile", "batch", "notebook_05_benchmark_figures", "figure"}


@maintainer
def test_the_papers_experiment_runs_nothing_else_and_writes_only_its_own_folder(tmp_path):
    plan = snakemake(tmp_path, "experiment", "--dry-run")
    assert planned(plan) == {"compile", "batch", "experiment_05_benchmark_figures", "summary", "export", "experiment"}
    written = ", ".join(re.findall(r"^    output: (.*)", plan, re.MULTILINE)).split(", ")
    assert {path for path in written if not path.startswith("results/experiment/")} == {"results/compiled"}


@maintainer
def test_an_experiment_from_day_to_day(tmp_path):
    """With a name that looks like a number, and a market file whose name looks like a wildcard."""
    results = tmp_path / "results" / "2024_01"
    (tmp_path / "mine.py").write_text("def late(search):\n    search.evaluate(set())\n    1 / 0", encoding="utf-8")

    def experiment(*options, more=(), fails=False):
        settings = ["name=2024_01", "files=m*.json", "methods=[ls]", "seeds=[0]", *more]
        return snakemake(tmp_path, *options, "--config", *settings, fails=fails)

    def times(batch):
        return [row["time"] for row in records.read(results / f"records/runs-files-{batch}.json.xz")]

    rsm.write(rsm.Instance(*rsm.generate.uniform(30, 1)), tmp_path / "m{1}.json")
    experiment("experiment")
    first = times("1-1")
    experiment("experiment", "--report", "report.html")
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "efficiency.png" in report and "files = m*.json" in report and "with the preset" not in report

    shown = experiment("experiment", more=["own_methods=[mine.py:late]"], fails=True)
    assert "error: method 'late' with seed 0 failed on the market of m{1}.json: ZeroDivisionError" in shown
    assert list(results.glob("table.*")) == []

    shutil.rmtree(tmp_path / ".snakemake")
    rsm.write(rsm.Instance(*rsm.generate.uniform(30, 2)), tmp_path / "m{0}.json")
    batch = "results/2024_01/records/runs-files-1-2.json.xz"
    experiment(batch)
    assert times("1-2")[1:] == first and len(list(results.glob("records/*"))) == 1
    assert planned(experiment(batch, "--dry-run")) == set()
    assert planned(experiment(batch, "--dry-run", more=["max_evaluations=9"])) == {"batch"}
    experiment(batch, "--forceall")
    assert times("1-2")[1:] != first


@maintainer
def test_the_how_to_on_your_own_experiment_as_it_is_printed(tmp_path, monkeypatch):
    """With a kernel of the user's own that cannot start, which the workflow must pass over."""
    broken = tmp_path / "jupyter" / "kernels" / "python3" / "kernel.json"
    broken.parent.mkdir(parents=True)
    broken.write_text(json.dumps({"argv": ["no-such-python"], "display_name": "", "language": "python"}), "utf-8")
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path / "jupyter"))
    monkeypatch.chdir(tmp_path)
    page = (ROOT / "docs" / "own-experiment.md").read_text(encoding="utf-8")
    shown = []
    for language, code in re.findall(r"```(\w+)\n(.*?)```", page, re.DOTALL):
        if language == "sh":
            shown.append(snakemake(tmp_path, *shlex.split(code.removeprefix("./run snakemake"))))
        elif "def " in code:
            Path("mine.py").write_text(code, encoding="utf-8")
        else:
            exec(code, {})

    for name, rows in ("mallows", 2 * 3), ("mine", 6):
        made = {path.name for path in Path("results", name).iterdir()}
        assert {"runs.csv", "table.tex", "efficiency.pdf", "efficiency.png"} <= made and "figure4_set1.png" not in made
        assert len(pd.read_csv(f"results/{name}/table.csv")) == rows
        assert len(pd.read_csv(f"results/{name}/runs.csv")) == rows * 5 * 4
    assert "annealing t0=20" in ending(shown[1]) and "0 mismatches" in ending(shown[2])
    assert [len(nx.read_graphml(f"{name}.graphml")) for name in ("lattice", "poset")] == [11, 6]


@maintainer
def test_audit_passes_true_records_and_fails_a_doctored_one(tmp_path):
    rows = [row for row in records.read(ROOT / "data" / "records", "runs-350-1-") if row["instance"] <= 2]
    path = tmp_path / "data" / "records" / "runs.json.xz"
    records.write(path, rows)
    assert "0 mismatches" in ending(snakemake(tmp_path, "audit"))
    rows[5]["b"] -= 1
    records.write(path, rows)
    assert "but the record says" in snakemake(tmp_path, "audit", fails=True)


@maintainer
def test_every_job_for_a_cluster_declares_its_memory_and_time(tmp_path):
    plan = snakemake(tmp_path, "all", "audit", "benchmark", "pages", "--dry-run", *SMOKE)
    resources = dict(re.findall(r"^rule (\w+):.*?resources: (.*?)$", plan, re.MULTILINE | re.DOTALL))
    lacking = {rule for rule, asked in resources.items() if len(re.findall(r"\b(mem_mb|runtime)=[1-9]", asked)) != 2}
    never_submitted = {"all", "audit", "benchmark", "pages", "figure"}
    assert len(resources) > 12 and lacking <= never_submitted


@maintainer
@needs_unix
def test_a_restarted_driver_submits_nothing_while_slurm_has_its_jobs(tmp_path, monkeypatch):
    queue = f"7 robustsm_a {tmp_path}\\n8 robustsm_b {tmp_path}/other\\n9 driver {tmp_path}"
    script(tmp_path / "squeue", f"printf '{queue}\\n'")
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    assert "`scancel 7`" in snakemake(tmp_path, *scheduler(tmp_path), *SMOKE, fails=True)
    assert not (tmp_path / "submitted").exists()


def test_a_lock_keeps_a_second_run_out_until_the_first_has_ended(tmp_path):
    path = tmp_path / "running"
    with path.open("w", encoding="utf-8") as first:
        assert driver.lock(first)
        with path.open("w", encoding="utf-8") as second, pytest.raises(InputError, match="another run"):
            driver.lock(second)
    with path.open("w", encoding="utf-8") as third:
        assert driver.lock(third)


@maintainer
@needs_unix
def test_a_job_of_two_threads_has_two_cores_to_itself_even_without_locks(tmp_path):
    snakefile = f"""
import errno, fcntl
def flock(*_):
    raise OSError(errno.ENOSYS, "Function not implemented")
fcntl.flock = flock
rule alone:
    threads: 2
    shell: "echo alone >> order; sleep 0.5; echo alone >> order"
rule other:
    shell: "echo other >> order; sleep 0.5; echo other >> order"
include: "{ROOT}/Snakefile"
"""
    (tmp_path / "Snakefile").write_text(snakefile, encoding="utf-8")
    for folder in "config", "notebooks":
        (tmp_path / folder).symlink_to(ROOT / folder)
    arguments = [sys.executable, "-m", "snakemake", "alone", "other", "--cores", "4", "-j", "2", "--nolock"]
    done = subprocess.run(arguments, cwd=tmp_path, capture_output=True, **TEXT)
    assert done.returncode == 0 and "Files cannot be locked here" in done.stderr, done.stderr
    first, second, *_ = (tmp_path / "order").read_text(encoding="utf-8").split()
    assert first == second


@maintainer
@pytest.mark.parametrize(("setting", "message"), [("instances=2", "need the target"), ("size=2", "mean 'sizes'")])
def test_a_bad_setting_is_refused_in_a_few_lines(tmp_path, setting, message):
    shown = snakemake(tmp_path, "--dry-run", "--config", setting, fails=True)
    assert message in shown and len(shown.splitlines()) < 20
