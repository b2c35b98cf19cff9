"""The paper, end to end. docs/reproduction.md describes the targets: all, replot, audit, benchmark, pages."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import yaml
from snakemake.utils import min_version, validate

from robustsm.runtime.files import atomic

min_version("9.27")
ROOT = Path(workflow.basedir)


configfile: ROOT / "config" / "config.yaml"


report: ROOT / "config" / "report.rst"


validate(config, ROOT / "config" / "schema.yaml")
PRESET = config["preset"]
if PRESET not in config["presets"]:
    raise WorkflowError(f"preset must be one of {', '.join(config['presets'])}, not {PRESET!r}")
SETTINGS = config["presets"][PRESET]
if max(SETTINGS["set_1"]) >= min(SETTINGS["set_2"]):
    raise WorkflowError(f"preset {PRESET!r}: the sizes of set_2 must lie above those of set_1")

CONTENTS = yaml.safe_load((ROOT / "config" / "notebooks.yaml").read_text(encoding="utf-8"))
STUDIES, NOTEBOOKS = CONTENTS["studies"], CONTENTS["notebooks"]
PYTHON, COMMITTED = sys.executable, Path("data/records")
SOURCE = sorted([*ROOT.glob("robustsm/**/*.py"), *ROOT.glob("robustsm/**/*.js")])  # inputs, so that new code runs things again
SOLVER = [path for path in SOURCE if not {"plot", "formats", "cli"} & set(path.relative_to(ROOT).parts)]
BATCHES = [
    f"results/{PRESET}/records/runs-{n}-{first}-{min(first + SETTINGS['batch'] - 1, SETTINGS['instances'])}.json.xz"
    for n in SETTINGS["set_1"] + SETTINGS["set_2"]
    for first in range(1, SETTINGS["instances"] + 1, SETTINGS["batch"])
]
RECORDS = BATCHES + [f"results/{PRESET}/records/{study}.json.xz" for study in STUDIES]
CAPTIONS = {name: caption for notebook in NOTEBOOKS.values() for name, caption in notebook.get("figures", {}).items()}


def figure_files(folder, names=CAPTIONS):
    return [f"{folder}/{name}.{suffix}" for name in names for suffix in ("png", "pdf")]


def records_of(run, notebook):
    """Replotting reads the committed records; a preset reads its own."""
    files = sorted(map(str, COMMITTED.glob("*.json.xz"))) if run == "replot" else RECORDS
    return [path for path in files if Path(path).name.startswith(tuple(notebook.get("records", [])))]


def notebook_parameters(run, notebook):
    parameters = {name: SETTINGS[name] if run == PRESET else value for name, value in notebook.get("settings", {}).items()}
    if "figures" in notebook:
        parameters["figures"] = f"results/{run}/figures"
    if "records" in notebook:
        parameters["source"] = records_of(run, notebook)
    if "runs" in notebook.get("records", []) and run == PRESET:
        parameters["set_2_from"] = min(SETTINGS["set_2"])
    return json.dumps(parameters)


def publish(files, folder):
    Path(folder).mkdir(parents=True, exist_ok=True)
    for file in files:
        with atomic(Path(folder) / Path(file).name) as draft:
            shutil.copyfile(file, draft)


EXPERIMENT = "{PYTHON:q} -m robustsm.experiment"
PAPERMILL = EXPERIMENT + " notebook {input.notebook:q} {output.notebook:q} {params.parameters:q} > {log:q} 2>&1"


def lock_folder():
    """Snakemake's own lock outlives a killed run and blocks the next. This one ends with the process."""
    global lock
    lock = open(".snakemake/running", "w")
    try:
        import fcntl

        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise WorkflowError("another run of this workflow is at work in this folder") from None
    except (ImportError, OSError):
        logger.warning("Files cannot be locked here: take care that no other run is at work in this folder.")


def keep_to_the_cores():
    """Given both `cores` (by the profile) and -j, Snakemake counts only jobs, and a timed study would share its cores."""
    cores = min(workflow.cores, max(workflow.nodes, *(job.threads for job in workflow.dag.needrun_jobs())))
    workflow.scheduler.global_resources["_cores"] = workflow.scheduler.resources["_cores"] = cores


def refuse_while_slurm_has_jobs():
    """Jobs outlive a driver that is killed, and the next driver would submit them again."""
    queue = subprocess.run(["squeue", "--me", "--noheader", "--format=%i %j %Z"], capture_output=True, text=True).stdout
    jobs = re.findall(rf"^(\S+) robustsm_\S+ {re.escape(str(Path.cwd()))}$", queue, re.MULTILINE)
    if jobs:
        raise WorkflowError(f"Slurm still has jobs of an earlier run in this folder: wait, or `scancel {' '.join(jobs)}`")


onstart:
    lock_folder()
    if workflow.local_exec and workflow.nodes:
        keep_to_the_cores()
    if not workflow.local_exec and shutil.which("squeue"):
        refuse_while_slurm_has_jobs()


wildcard_constraints:
    study="|".join(STUDIES),


localrules:
    all,
    figure,
    replot,


rule all:
    """Run the preset and draw its figures. Only `paper` replaces the committed records."""
    input:
        figure_files(f"figures/{PRESET}"),
        expand(f"results/{PRESET}/notebooks/{{name}}.ipynb", name=NOTEBOOKS),
        ["results/paper/published"] if PRESET == "paper" else [],


if PRESET == "paper":

    rule publish_records:
        """The committed records are no rule's output, since Snakemake would delete them before it had new ones."""
        input:
            RECORDS,
        output:
            touch("results/paper/published"),
        localrule: True
        run:
            publish(input, COMMITTED)
            for old in set(COMMITTED.glob("*.json.xz")) - {COMMITTED / Path(new).name for new in input}:
                old.unlink()


rule compile:
    """Once, before jobs run side by side."""
    input:
        SOLVER,
    output:
        touch("results/compiled"),
    log:
        "results/logs/compile.log",
    resources:
        mem_mb=2000,
        runtime=10,
    shell:
        EXPERIMENT + " compile > {log:q} 2>&1"


rule batch:
    input:
        "results/compiled",
        notebook=ROOT / "notebooks" / "04_run_benchmark.ipynb",
    output:
        records=f"results/{PRESET}/records/runs-{{n}}-{{first}}-{{last}}.json.xz",
        notebook=f"results/{PRESET}/notebooks/batches/{{n}}-{{first}}-{{last}}.ipynb",
    log:
        f"results/{PRESET}/logs/runs-{{n}}-{{first}}-{{last}}.log",
    resources:
        mem_mb=2000,
        runtime=60,
    params:
        parameters=lambda wildcards, output: json.dumps(
            {key: SETTINGS[key] for key in ("seeds", "variants", "sample", "time_limit", "cutoff") if key in SETTINGS}
            | {"size": int(wildcards.n), "instances": list(range(int(wildcards.first), int(wildcards.last) + 1))}
            | {"set_2_from": min(SETTINGS["set_2"]), "output": output.records}
        ),
    shell:
        PAPERMILL


rule study:
    input:
        "results/compiled",
    output:
        f"results/{PRESET}/records/{{study}}.json.xz",
    log:
        f"results/{PRESET}/logs/{{study}}.log",
    threads: lambda wildcards: STUDIES[wildcards.study]["threads"]
    resources:
        mem_mb=6000,
        runtime=60,
    params:
        settings=lambda wildcards: json.dumps(SETTINGS[wildcards.study]),
    shell:
        EXPERIMENT + " {wildcards.study} {params.settings:q} {output:q} > {log:q} 2>&1"


for run, keep in (PRESET, lambda path: path), ("replot", temp):  # temporary, so that replot always draws
    for name, notebook in NOTEBOOKS.items():

        rule:
            name:
                f"{'redraw' if run == 'replot' else 'notebook'}_{name}"
            input:
                "results/compiled",
                SOURCE,
                records_of(run, notebook),
                sorted(ROOT.glob("data/*.json")) + sorted(ROOT.glob("data/*/*.csv")),
                notebook=ROOT / "notebooks" / f"{name}.ipynb",
            output:
                [keep(path) for path in figure_files(f"results/{run}/figures", notebook.get("figures", {}))],
                notebook=f"results/{run}/notebooks/{name}.ipynb",
            log:
                f"results/{run}/logs/{name}.log",
            resources:
                mem_mb=3000,
                runtime=15,
            params:
                parameters=notebook_parameters(run, notebook),
            shell:
                PAPERMILL


rule figure:
    """No figure is shown as the preset's until all of its runs are in."""
    input:
        figure_files(f"results/{PRESET}/figures", ["{name}"]),
        RECORDS,
    output:
        report(f"figures/{PRESET}/{{name}}.png", caption=str(ROOT / "config" / "caption.rst"), category="Figures", labels={"figure": "{name}"}),
        f"figures/{PRESET}/{{name}}.pdf",
    log:
        f"results/{PRESET}/logs/figure-{{name}}.log",
    params:
        caption=lambda wildcards: CAPTIONS[wildcards.name],
    shell:
        "(cp {input[0]:q} {output[0]:q} && cp {input[1]:q} {output[1]:q}) 2> {log:q}"


rule replot:
    """Redraw figures/paper from the committed records."""
    input:
        figure_files("results/replot/figures"),
    run:
        publish(input, "figures/paper")


rule audit:
    """Check a random sample of the committed runs. It has no output, so it runs every time."""
    log:
        "results/logs/audit.log",
    resources:
        mem_mb=2000,
        runtime=120,
    params:
        arguments=[config.get("audit_records", COMMITTED), config["audit_instances"]]
        + ([config["audit_seed"]] if "audit_seed" in config else []),
    shell:
        EXPERIMENT + " audit {params.arguments:q} 2>&1 | tee {log:q}"


rule benchmark:
    """Measure the tables of docs/performance.md, which are also the log."""
    log:
        "results/benchmark.md",
    threads: 2
    resources:
        mem_mb=8000,
        runtime=60,
    shell:
        EXPERIMENT + " benchmark {ROOT:q}/data | tee {log:q}"


rule pages:
    """The committed notebooks as linked HTML pages that need no network."""
    input:
        sorted(ROOT.glob("notebooks/*.ipynb")),
    output:
        directory("results/pages"),
    log:
        "results/logs/pages.log",
    resources:
        mem_mb=1000,
        runtime=10,
    shell:
        EXPERIMENT + " pages {output:q} {input:q} > {log:q} 2>&1"
