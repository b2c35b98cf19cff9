"""The paper, end to end. docs/reproduction.md describes the targets: all, replot, audit, benchmark, pages."""

import fcntl
import json
import shutil
import sys
from pathlib import Path

from snakemake.utils import min_version, validate

from robustsm.files import atomic

min_version("9.0")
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

PYTHON, ENVIRONMENT, COMMITTED = sys.executable, str(ROOT / "environment.yml"), Path("data/records")
SOURCE = sorted(ROOT.glob("robustsm/**/*.py"))  # as inputs, so that a change of code runs things again
SOLVER = [path for path in SOURCE if not {"plot", "formats", "cli"} & set(path.relative_to(ROOT).parts)]
BATCHES = [
    f"results/{PRESET}/records/runs-{n}-{first}-{min(first + SETTINGS['batch'] - 1, SETTINGS['instances'])}.json.xz"
    for n in SETTINGS["set_1"] + SETTINGS["set_2"]
    for first in range(1, SETTINGS["instances"] + 1, SETTINGS["batch"])
]
RECORDS = BATCHES + [f"results/{PRESET}/records/{study}.json.xz" for study in ("scaling", "price")]

# For each notebook: the records that it reads, and the figures that it draws, with their captions.
NOTEBOOKS = {
    "01_overview": (None, {}),
    "02_worked_example": (None, {
        "figure1_poset": "Figure 1: the rotation poset of the seven-couple example.",
        "figure2_lattice": "Figure 2: its lattice of stable matchings, with M5 highlighted.",
    }),
    "03_search_methods": (None, {"figure3_neighbours": "Figure 3: the rotations that can leave or join a closed subset."}),
    "05_benchmark_figures": ("runs", {
        "convergence": "The best b of CP, GA and LS over time, on one instance.",
        "figure4_set1": "Figure 4: mean score against CPU time on the first set of instances.",
        "figure5_set2": "Figure 5: mean score against CPU time on the second set of instances.",
        "gap_to_optimum": "How often each method reaches the proven optimum, and its mean gap.",
    }),
    "06_exact_solver": ("scaling", {
        "scaling": "Time against n for all four methods, beside NumPy inverting the preference tables.",
        "wide_posets": "Time of the exact method against the number of rotations, on wide posets.",
    }),
    "07_your_own_market": (None, {"repair_costs": "Repair costs in a synthetic hospital/residents market."}),
    "08_price_of_robustness": ("price", {
        "robustness": "b of the most robust, egalitarian and side-optimal matchings, by size and correlation.",
        "price": "What the most robust matching saves in b, and costs in ranks, against the egalitarian one.",
        "two_breakups": "Whether the best matching for one break-up withstands two.",
    }),
    "09_claims": ("runs", {"open_choices": "GA and LS under other settings of the choices that the paper leaves open."}),
}
CAPTIONS = {name: caption for _, figures in NOTEBOOKS.values() for name, caption in figures.items()}


def figure_files(folder, names=CAPTIONS):
    return [f"{folder}/{name}.{suffix}" for name in names for suffix in ("png", "pdf")]


def records_of(run, kind):
    """Replotting reads the committed records; a preset reads its own."""
    files = sorted(map(str, COMMITTED.glob("*.json.xz"))) if run == "replot" else RECORDS
    return [path for path in files if kind and Path(path).name.startswith(kind)]


def notebook_parameters(run, name):
    kind, figures = NOTEBOOKS[name]
    parameters = {"figures": f"results/{run}/figures"} if figures else {}
    parameters |= {"source": records_of(run, kind)} if kind else {}
    if kind == "runs" and run == PRESET:
        parameters["set_2_from"] = min(SETTINGS["set_2"])
    if name == "09_claims":  # no figure depends on these markets
        parameters["markets"] = SETTINGS["markets"] if run == PRESET else 2
    return json.dumps(parameters)


def publish(files, folder):
    Path(folder).mkdir(parents=True, exist_ok=True)
    for file in files:
        with atomic(Path(folder) / Path(file).name) as draft:
            shutil.copyfile(file, draft)


EXPERIMENT = "{PYTHON:q} -m robustsm.experiment"
PAPERMILL = EXPERIMENT + " notebook {input.notebook:q} {output.notebook:q} {params.parameters:q} > {log:q} 2>&1"


onstart:
    # Snakemake's own lock outlives a killed run and blocks the next. This one ends with the process.
    global lock
    lock = open(".snakemake/running", "w")
    try:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise WorkflowError("another run of this workflow is at work in this folder") from None


wildcard_constraints:
    study="scaling|price",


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
    conda:
        ENVIRONMENT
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
    conda:
        ENVIRONMENT
    resources:
        mem_mb=2000,
        runtime=60,
    params:
        parameters=lambda wildcards, output: json.dumps(
            {key: SETTINGS[key] for key in ("seeds", "variants", "time_limit", "cutoff")}
            | {"size": int(wildcards.n), "instances": list(range(int(wildcards.first), int(wildcards.last) + 1))}
            | {"output": output.records}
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
    conda:
        ENVIRONMENT
    threads: lambda wildcards: 2 if wildcards.study == "scaling" else 1  # it measures the wall clock
    resources:
        mem_mb=6000,
        runtime=60,
    params:
        settings=lambda wildcards: json.dumps(SETTINGS[wildcards.study]),
    shell:
        EXPERIMENT + " {wildcards.study} {params.settings:q} {output:q} > {log:q} 2>&1"


for run, keep in (PRESET, lambda path: path), ("replot", temp):  # temporary, so that replot always draws
    for name, (kind, figures) in NOTEBOOKS.items():

        rule:
            name:
                f"{'redraw' if run == 'replot' else 'notebook'}_{name}"
            input:
                "results/compiled",
                SOURCE,
                records_of(run, kind),
                sorted(ROOT.glob("data/*.json")) + sorted(ROOT.glob("data/*/*.csv")),
                notebook=ROOT / "notebooks" / f"{name}.ipynb",
            output:
                [keep(path) for path in figure_files(f"results/{run}/figures", figures)],
                notebook=f"results/{run}/notebooks/{name}.ipynb",
            log:
                f"results/{run}/logs/{name}.log",
            conda:
                ENVIRONMENT
            resources:
                mem_mb=3000,
                runtime=15,
            params:
                parameters=notebook_parameters(run, name),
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
    conda:
        ENVIRONMENT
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
    conda:
        ENVIRONMENT
    resources:
        mem_mb=2000,
        runtime=120,
    params:
        arguments=[config.get("audit_records", COMMITTED), config["audit_instances"]]
        + ([config["audit_seed"]] if "audit_seed" in config else []),
    shell:
        EXPERIMENT + " audit {params.arguments:q} 2>&1 | tee {log:q}"


rule benchmark:
    """Measure the speed and memory targets. The table is also the log."""
    log:
        "results/benchmark.md",
    conda:
        ENVIRONMENT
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
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    shell:
        EXPERIMENT + " pages {output:q} {input:q} > {log:q} 2>&1"
