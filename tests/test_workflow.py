"""The real Snakefile, in a scratch folder."""

import os
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from robustsm.experiment import records

ROOT = Path(__file__).parent.parent
PAPER_FIGURES = {path.name: path for path in (ROOT / "figures" / "paper").iterdir()}
SMOKE = ["--config", "preset=smoke"]


def command(folder, *arguments):
    return [sys.executable, "-m", "snakemake", *arguments, "--snakefile", ROOT / "Snakefile", "--directory", folder]


def snakemake(folder, *arguments, fails=False):
    done = subprocess.run(command(folder, *arguments), cwd=ROOT, capture_output=True, text=True)
    assert (done.returncode != 0) == fails, done.stderr[-5000:]
    return done.stdout + done.stderr


def figures(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.stat().st_size > 2000}


def test_smoke_resumes_after_a_kill_and_reports(tmp_path):
    first = subprocess.Popen(command(tmp_path, *SMOKE), cwd=ROOT, stderr=subprocess.PIPE, text=True)
    assert any(re.match(r"Finished job.*Rule: batch", line) for line in first.stderr)
    time.sleep(1)  # so that the next job is under way
    for process in [first, *psutil.Process(first.pid).children(recursive=True)]:
        if psutil.pid_exists(process.pid):
            os.kill(process.pid, signal.SIGKILL)
    first.communicate()
    finished = min(tmp_path.glob("results/smoke/records/runs*"), key=os.path.getmtime)
    before = finished.stat().st_mtime_ns, finished.read_bytes()
    assert not (tmp_path / "figures" / "smoke" / "figure4_set1.png").exists()

    snakemake(tmp_path, *SMOKE)
    assert (finished.stat().st_mtime_ns, finished.read_bytes()) == before
    assert len(records.read(tmp_path / "results/smoke/records", "runs")) == 2 * 3 * (4 * 2 + 1)
    assert figures(tmp_path / "figures" / "smoke").keys() == PAPER_FIGURES.keys()
    assert not (tmp_path / "data").exists() and not (tmp_path / "figures" / "paper").exists()

    snakemake(tmp_path, "--report", tmp_path / "report.html", *SMOKE)
    assert "mean score against CPU time on the first set" in (tmp_path / "report.html").read_text()


def test_smoke_through_a_cluster_executor(tmp_path):
    # The scheduler is a script that notes what each job asks for, and runs it.
    submit = tmp_path / "submit"
    submit.write_text(f'#!/bin/sh\necho "$1 $2 $3" >> {tmp_path}/requests\nsh "$4" >&2\necho $$\n')
    submit.chmod(0o755)
    request = f"{submit} {{rule}} {{resources.mem_mb}} {{resources.runtime}}"
    options = ["--executor", "cluster-generic", "--cluster-generic-submit-cmd", request, "--jobs", "2"]
    snakemake(tmp_path, *options, "--seconds-between-status-checks", "1", *SMOKE)
    requests = [line.split() for line in (tmp_path / "requests").read_text().splitlines()]
    assert {"compile", "batch", "study"} < {rule for rule, _, _ in requests}
    assert all(int(memory) > 0 and int(minutes) > 0 for _, memory, minutes in requests)
    assert figures(tmp_path / "figures" / "smoke").keys() == PAPER_FIGURES.keys()


def test_replot_gives_the_committed_figures_byte_for_byte(tmp_path):
    shutil.copytree(ROOT / "data" / "records", tmp_path / "data" / "records")
    snakemake(tmp_path, "replot")
    drawn = figures(tmp_path / "figures" / "paper")
    assert [name for name, path in PAPER_FIGURES.items() if drawn[name] != path.read_bytes()] == []


def test_audit_passes_true_records_and_fails_a_doctored_one(tmp_path):
    rows = [row for row in records.read(ROOT / "data" / "records", "runs-350-1-") if row["instance"] <= 2]
    records.write(path := tmp_path / "data" / "records" / "runs.json.xz", rows)
    assert "0 mismatches" in snakemake(tmp_path, "audit")
    rows[5]["b"] -= 1
    records.write(path, rows)
    assert "but the record says" in snakemake(tmp_path, "audit", fails=True)


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ("preset: paper\npresets: {paper: {instances: 2}}", "100 was expected"),
        ("preset: papre", "preset must be one of"),
        ("instances: 2", "'instances' was unexpected"),
    ],
)
def test_a_bad_config_is_refused(tmp_path, config, message):
    (tmp_path / "config.yaml").write_text(config)
    assert message in snakemake(tmp_path, "--dry-run", "--configfile", tmp_path / "config.yaml", fails=True)


def test_pages_link_to_each_other_and_need_no_network(tmp_path):
    snakemake(tmp_path, "pages")
    pages = {path.name: path.read_text() for path in tmp_path.glob("results/pages/*.html")}
    assert len(pages) == len(list(ROOT.glob("notebooks/*.ipynb"))) + 1
    for page in pages.values():
        links = set(re.findall(r'<a href="([^"#]+)', page))
        assert links & pages.keys() and all((tmp_path / "results" / "pages" / link).exists() for link in links)
        assert not re.search(r'<script|src="http', page)
    assert "<math" in pages["06_exact_solver.html"] and r"\sigma" not in pages["06_exact_solver.html"]
