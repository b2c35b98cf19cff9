"""The paper, end to end. docs/reproduction.md describes the targets: all, experiment, replot, audit, and others."""

import json
import shutil
import sys
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import yaml
from snakemake.utils import min_version, validate

from robustsm.errors import InputError
from robustsm.experiment.settings import methods_of_the_paper
from robustsm.runtime.files import atomic
from robustsm_extras.workflow import driver, experiments

min_version("9.27")
ROOT = Path(workflow.basedir)


configfile: ROOT / "config" / "config.yaml"


report: ROOT / "config" / "report.rst"


# ---- The settings

config.update(experiments.with_numbers(config))
validate(config, ROOT / "config" / "schema.yaml")
PRESET = config["preset"]
if PRESET not in config["presets"]:
    raise WorkflowError(f"preset must be one of {', '.join(config['presets'])}, not {PRESET!r}")
SETTINGS = config["presets"][PRESET]
if max(SETTINGS["set_1"]) >= min(SETTINGS["set_2"]):
    raise WorkflowError(f"preset {PRESET!r}: the sizes of set_2 must lie above those of set_1")

CONTENTS = yaml.safe_load((ROOT / "config" / "notebooks.yaml").read_text(encoding="utf-8"))
STUDIES = CONTENTS["studies"]
NOTEBOOKS = CONTENTS["notebooks"]
CAPTIONS = {name: caption for notebook in NOTEBOOKS.values() for name, caption in notebook.get("figures", {}).items()}
OWN_METHODS = config.get("own_methods", [])  # each as FILE.py:FUNCTION, with any options
BENCHMARK_THREADS = 2
FIGURES_4_AND_5 = "05_benchmark_figures"

# The target `experiment` has settings of its own, and takes those that are not given from the preset `paper`.
ASKED = {key: config[key] for key in experiments.KEYS if key in config}
PROTOCOL = config["presets"]["paper"]
FREE_NAME = {"name": "the_experiment"} if "experiment" in config["presets"] else {}
EXPERIMENT = experiments.Experiment(FREE_NAME | ASKED, PROTOCOL, OWN_METHODS)
NAME = EXPERIMENT.name
try:
    if workflow.is_main_process:
        EXPERIMENT.check(list(config["presets"]))
    OWN_FILES = EXPERIMENT.own_files()
except InputError as error:
    raise WorkflowError(str(error)) from None


# ---- The files. A "run" is the preset, the experiment, or "replot", which reads the committed records.

COMMITTED = Path("data/records")
DATA = sorted([*ROOT.glob("data/**/*.json"), *ROOT.glob("data/*/*.csv")])
SOURCE = sorted([*ROOT.glob("robustsm*/**/*.py"), *ROOT.glob("robustsm*/**/*.js")])


def source_outside(*folders):
    return [path for path in SOURCE if set(folders).isdisjoint(path.relative_to(ROOT).parts)]


# The code from which records are made. A job has its checksum as a parameter, and so runs again after any change to it.
# The files' dates would not do: they miss a change if another run has come in between.
OF_RUNS = source_outside("plot", "robustsm_extras")
OF_FILES = [path for path in SOURCE if "formats" in path.relative_to(ROOT).parts] if EXPERIMENT.files else []
OF_BATCHES = [*OF_RUNS, *OF_FILES, *OWN_FILES]
OF_STUDIES = source_outside("plot", "formats", "cli", "pages", "workflow")
ALL_CODE = driver.checksum([*SOURCE, *DATA])  # for what reads records


# The first instances of each size get notebook 4's further settings, which cost most. The others get only the paper's.
FURTHER = min(SETTINGS.get("further", SETTINGS["instances"]), SETTINGS["instances"])


def preset_batches():
    for n in SETTINGS["set_1"] + SETTINGS["set_2"]:
        for first, last in (1, FURTHER), (FURTHER + 1, SETTINGS["instances"]):
            yield from (f"{n}-{span}" for span, _ in experiments.spans(first, last, SETTINGS["batch"]))


BATCHES = {PRESET: preset_batches(), NAME: EXPERIMENT.batches()}
RECORDS = {run: [f"results/{run}/records/runs-{batch}.json.xz" for batch in BATCHES[run]] for run in BATCHES}
RECORDS[PRESET] += [f"results/{PRESET}/records/{study}.json.xz" for study in STUDIES]
RECORDS["replot"] = sorted(path.as_posix() for path in COMMITTED.glob("*.json.xz"))
SET_2_FROM = {run: min((SETTINGS if run == PRESET else PROTOCOL)["set_2"]) for run in RECORDS}


def records_of(run, kinds):
    """A run's files of some kinds of record: "runs", or the names of studies."""
    return [path for path in RECORDS[run] if Path(path).name.startswith(tuple(kinds))]


def figure_folder(run):
    return f"results/{run}" if run == NAME else f"results/{run}/figures"


def figure_files(folder, names=CAPTIONS):
    return [f"{folder}/{name}.{suffix}" for name in names for suffix in ("png", "pdf")]


def publish(files, folder):
    """Copy files into a folder, each whole or not at all."""
    Path(folder).mkdir(parents=True, exist_ok=True)
    for file in files:
        with atomic(Path(folder) / Path(file).name) as draft:
            shutil.copyfile(file, draft)


# ---- The notebooks' parameters


def notebook_file(name):
    return ROOT / "notebooks" / f"{name}.ipynb"


def preset_parameters(n, first, last):
    parameters = {key: SETTINGS[key] for key in ("seeds", "variants", "sample", "time_limit", "cutoff") if key in SETTINGS}
    parameters |= {"size": n, "instances": list(range(first, last + 1))}
    parameters |= {"set_2_from": SET_2_FROM[PRESET], "own_methods": OWN_METHODS}
    if "further" in SETTINGS and first > FURTHER:
        parameters |= {"methods": methods_of_the_paper(in_set_2=n >= SET_2_FROM[PRESET]), "variants": []}
    return parameters


def batch_parameters(wildcards):
    """For notebook 4. If this took the job's `output` too, Snakemake would not notice when the parameters change."""
    batch = f"{wildcards.n}-{wildcards.first}-{wildcards.last}"
    if wildcards.run == PRESET:
        parameters = preset_parameters(int(wildcards.n), int(wildcards.first), int(wildcards.last))
    elif batch in BATCHES.get(wildcards.run, []):
        parameters = BATCHES[NAME][batch]
    else:
        raise WorkflowError(f"the settings of {wildcards.run!r} have no batch {batch}")
    return json.dumps(parameters | {"output": f"results/{wildcards.run}/records/runs-{batch}.json.xz"})


def notebook_parameters(run, name):
    """The other notebooks get what config/notebooks.yaml says."""
    notebook = NOTEBOOKS[name]
    parameters = dict(notebook.get("settings", {}))
    if run == PRESET:
        parameters = {setting: SETTINGS[setting] for setting in parameters}
    if "figures" in notebook:
        parameters["figures"] = figure_folder(run)
    if "records" in notebook:
        parameters["source"] = records_of(run, notebook["records"])
    if "runs" in notebook.get("records", []):
        parameters["set_2_from"] = SET_2_FROM[run]
    return json.dumps(parameters)


# These commands suit both bash and Windows's cmd. With `-X utf8` the logs have one encoding everywhere.
PYTHON = [sys.executable, "-X", "utf8"]
STEP = "{PYTHON:q} -m robustsm_extras.workflow"
PAPERMILL = STEP + " notebook {input.notebook:q} {output.notebook:q} {params.parameters:q} > {log:q} 2>&1"


@contextmanager
def gathered(records):
    """A folder with just these files. A run's own folder may also hold the records of earlier settings."""
    with TemporaryDirectory() as folder:
        publish(records, folder)
        yield folder


# ---- The start and the end of a run

# These take no time. They are never submitted to a cluster, and get no line of progress.
INSTANT_RULES = ["all", "experiment", "replot", "audit", "benchmark", "pages", "figure", "publish_records"]


def keep_to_the_cores():
    """Given both `cores` (by the profile) and -j, Snakemake counts only jobs, and a timed study would share its cores.

    Only its private scheduler can be told otherwise. If that has changed, we go on without.
    """
    with suppress(AttributeError, TypeError):
        if workflow.local_exec and workflow.nodes:
            widest_job = max(BENCHMARK_THREADS, *(study["threads"] for study in STUDIES.values()))
            cores = min(workflow.cores, max(workflow.nodes, widest_job))
            workflow.scheduler.global_resources["_cores"] = cores
            workflow.scheduler.resources["_cores"] = cores


def claim_the_folder():
    global running  # the lock lasts while this file is open
    running = open(".snakemake/running", "w", encoding="utf-8")
    try:
        if not driver.lock(running):
            logger.warning("Files cannot be locked here: take care that no other run is at work in this folder.")
        driver.refuse_while_slurm_has_jobs()
    except InputError as error:
        raise WorkflowError(str(error)) from None


onstart:
    claim_the_folder()
    keep_to_the_cores()
    logger.info("A line follows for each job that ends. The details are in .snakemake/log and in the jobs' own logs.")
    driver.Progress(unlisted=INSTANT_RULES).attach(logger)


onerror:
    logger.error("Snakemake's whole account is in .snakemake/log.")


def conclude(findings, *directions):
    """Print a file of findings, and then where to look. A target has no output, so it says this every time."""
    sys.stdout.reconfigure(errors="replace")  # a pipe on Windows lacks most symbols
    print("", Path(findings).read_text(encoding="utf-8", errors="replace").strip(), *directions, sep="\n", flush=True)


def use_up(files):
    """Delete a target's inputs, so that its work is done anew next time. `temp` would spare the inputs of a target."""
    for file in files:
        Path(file).unlink()


def directions(run, folder):
    return [
        f"Figures: {folder} has all {len(CAPTIONS)}, as PNG and PDF. Open figure4_set1.png and figure5_set2.png first.",
        f"Evidence: results/{run}/notebooks has {FIGURES_4_AND_5}.ipynb for the verdicts, and 09_claims.ipynb for the causes.",
    ]


def no_experiment(wildcards):
    """Any other target would ignore the settings of `experiment`, and so do something else than was asked for."""
    if ASKED:
        raise WorkflowError(f"{', '.join(ASKED)}: these settings need the target, as in `snakemake experiment --config ...`")
    return []


wildcard_constraints:
    study="|".join(STUDIES),
    run="|".join(RECORDS),


# ---- The targets


rule all:
    """Run the preset and draw its figures. Only `paper` replaces the committed records."""
    input:
        no_experiment,
        figure_files(f"figures/{PRESET}"),
        expand(f"results/{PRESET}/notebooks/{{name}}.ipynb", name=NOTEBOOKS),
        ["results/paper/published"] if PRESET == "paper" else [],
        summary=f"results/{PRESET}/summary.txt",
    localrule: True
    run:
        conclude(input.summary, *directions(PRESET, f"figures/{PRESET}"))


rule experiment:
    """Run the paper's whole experiment and nothing else, or one of your own."""
    input:
        figure_files(figure_folder(NAME), NOTEBOOKS[FIGURES_4_AND_5]["figures"] if EXPERIMENT.is_the_papers else []),
        findings=f"results/{NAME}/summary.txt" if EXPERIMENT.is_the_papers else f"results/{NAME}/table.txt",
        tables=f"results/{NAME}/runs.csv",
    localrule: True
    run:
        EXPERIMENT.put_aside_leftovers(RECORDS[NAME])
        figures = "figure4_set1.png, figure5_set2.png, " if EXPERIMENT.is_the_papers else ""
        conclude(input.findings, f"results/{NAME} has {figures}efficiency.png, runs.csv, table.csv and table.tex.")


rule replot:
    """Redraw figures/paper from the committed records."""
    input:
        no_experiment,
        figures=figure_files("results/replot/figures"),
        summary="results/replot/summary.txt",
    localrule: True
    run:
        publish(input.figures, "figures/paper")
        use_up(input.figures)
        conclude(input.summary, *directions("replot", "figures/paper"))


rule audit:
    """Check a random sample of the committed runs."""
    input:
        no_experiment,
        "results/audited",
    localrule: True
    run:
        use_up(input)
        conclude("results/logs/audit.log", "This report is kept in results/logs/audit.log.")


rule benchmark:
    """Measure the tables of docs/performance.md."""
    input:
        "results/measured",
    localrule: True
    run:
        use_up(input)
        conclude("results/benchmark.md", "These tables are kept in results/benchmark.md.")


rule pages:
    """Build one site, which needs no network, from the committed notebooks, the manual and the docstrings."""
    input:
        "results/pages",
    localrule: True
    run:
        conclude("results/pages/summary.txt", f"Open {Path('results/pages/index.html').resolve().as_uri()}")


# ---- The experiment


rule compile:
    """Once, before jobs run side by side."""
    input:
        OF_RUNS,
    output:
        "results/compiled",
    log:
        "results/logs/compile.log",
    resources:
        mem_mb=2000,
        runtime=10,
    params:
        code=driver.checksum(OF_RUNS),
    run:
        shell(STEP + " compile > {log:q} 2>&1")
        Path(output[0]).write_text(params.code, encoding="utf-8")  # Snakemake ignores a new date with the old content


rule batch:
    """Run some methods on some markets of one size."""
    input:
        "results/compiled",
        OWN_FILES,
        notebook=notebook_file("04_run_benchmark"),
    output:
        records="results/{run}/records/runs-{n}-{first}-{last}.json.xz",
        notebook="results/{run}/notebooks/batches/{n}-{first}-{last}.ipynb",
    log:
        "results/{run}/logs/runs-{n}-{first}-{last}.log",
    priority: 2
    resources:
        mem_mb=2000,
        runtime=60,
    params:
        parameters=batch_parameters,
        code=driver.checksum(OF_BATCHES),
    shell:
        PAPERMILL


rule study:
    """Record one of the studies of config/notebooks.yaml."""
    input:
        "results/compiled",
    output:
        f"results/{PRESET}/records/{{study}}.json.xz",
    log:
        f"results/{PRESET}/logs/{{study}}.log",
    threads: lambda wildcards: STUDIES[wildcards.study]["threads"]
    resources:
        mem_mb=lambda wildcards: STUDIES[wildcards.study].get("mem_mb", 6000),
        runtime=60,
    params:
        settings=lambda wildcards: json.dumps(SETTINGS[wildcards.study]),
        code=driver.checksum(OF_STUDIES),
    shell:
        STEP + " {wildcards.study} {params.settings:q} {output:q} > {log:q} 2>&1"


if PRESET == "paper":

    rule publish_records:
        """The committed records are no rule's output, since Snakemake would delete them before it had new ones."""
        input:
            "results/paper/summary.txt",  # which compares the new records with the old
            records=RECORDS[PRESET],
        output:
            touch("results/paper/published"),
        localrule: True
        run:
            publish(input.records, COMMITTED)
            published = {Path(file).name for file in input.records}
            for file in COMMITTED.glob("*.json.xz"):
                if file.name not in published:
                    file.unlink()


# ---- The notebooks, their figures and the verdicts

for run, prefix in (PRESET, "notebook"), ("replot", "redraw"), (NAME, "experiment"):
    for name, notebook in NOTEBOOKS.items():
        if run == NAME and name != FIGURES_4_AND_5:
            continue
        drawn = figure_files(figure_folder(run), notebook.get("figures", {}))

        rule:
            name:
                f"{prefix}_{name}"
            input:
                "results/compiled",
                records_of(run, notebook.get("records", [])),
                notebook=notebook_file(name),
            output:
                drawn,
                notebook=f"results/{run}/notebooks/{name}.ipynb",
            log:
                f"results/{run}/logs/{name}.log",
            priority: 3 if name <= FIGURES_4_AND_5 else 0  # the paper comes first
            resources:
                mem_mb=3000,
                runtime=15,
            params:
                parameters=notebook_parameters(run, name),
                code=ALL_CODE,
            shell:
                PAPERMILL


rule figure:
    """A figure is shown as the preset's once its notebook has ended well."""
    input:
        no_experiment,
        drawn=figure_files(f"results/{PRESET}/figures", ["{name}"]),
    output:
        report(
            f"figures/{PRESET}/{{name}}.png",
            caption=str(ROOT / "config" / "caption.rst"),
            category="Figures",
            labels={"figure": "{name}"},
        ),
        f"figures/{PRESET}/{{name}}.pdf",
    localrule: True
    priority: 4
    params:
        caption=lambda wildcards: CAPTIONS[wildcards.name],
    run:
        publish(input.drawn, f"figures/{PRESET}")


rule summary:
    """The b of M5 and M6, and the verdicts on a run's records."""
    input:
        "results/compiled",
        records=lambda wildcards: records_of(wildcards.run, ["runs"]),
    output:
        "results/{run}/summary.txt",
    log:
        "results/{run}/logs/summary.log",
    resources:
        mem_mb=3000,
        runtime=15,
    params:
        set_2_from=lambda wildcards: SET_2_FROM[wildcards.run],
        code=ALL_CODE,
    run:
        with gathered(input.records) as folder:
            shell(STEP + " summary {folder:q} {params.set_2_from} > {output:q} 2> {log:q}")


rule export:
    """The experiment's runs as tables and as a figure."""
    input:
        records=RECORDS[NAME],
    output:
        expand(f"results/{NAME}/{{file}}", file=["runs.csv", "table.csv", "table.tex"]),
        figure_files(figure_folder(NAME), ["efficiency"]),
        text=f"results/{NAME}/table.txt",
    log:
        f"results/{NAME}/logs/export.log",
    resources:
        mem_mb=3000,
        runtime=15,
    params:
        code=ALL_CODE,
    run:
        with gathered(input.records) as folder:
            shell(STEP + " export {folder:q} results/{NAME} > {output.text:q} 2> {log:q}")


# ---- The work of the other targets


rule check_records:
    output:
        touch("results/audited"),
    log:
        "results/logs/audit.log",
    resources:
        mem_mb=2000,
        runtime=120,
    params:
        records=config.get("audit_records", COMMITTED.as_posix()),
        instances=config["audit_instances"],
        seed=config.get("audit_seed", []),
    shell:
        STEP + " audit {params.records:q} {params.instances} {params.seed} > {log:q} 2>&1"


rule measure:
    output:
        touch("results/measured"),
    log:
        "results/benchmark.md",
    threads: BENCHMARK_THREADS
    resources:
        mem_mb=8000,
        runtime=60,
    params:
        data=str(ROOT / "data"),
    shell:
        STEP + " benchmark {params.data:q} > {log:q}"


rule site:
    input:
        SOURCE,
        ROOT / "README.md",
        ROOT / "config" / "notebooks.yaml",
        sorted([*ROOT.glob("docs/*.md"), *ROOT.glob("data/**/README.md"), *ROOT.glob("robustsm*/**/*.css")]),
        sorted([*ROOT.glob("notebooks/*.ipynb"), *ROOT.glob("figures/paper/*.png")]),
    output:
        directory("results/pages"),
    log:
        "results/logs/pages.log",
    resources:
        mem_mb=2000,
        runtime=10,
    params:
        clone=str(ROOT),
    shell:
        "{PYTHON:q} -m robustsm_extras.pages {params.clone:q} {output:q} > {log:q} 2>&1"
