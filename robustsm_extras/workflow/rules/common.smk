"""The Snakefile's helpers, and what happens at the start and at the end of a run."""

import sys
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

from robustsm.display import Table
from robustsm.errors import InputError
from robustsm_extras.workflow import configuration, driver, folders, jobs, versions
from robustsm_extras.workflow.plan import COMMITTED, REPLOT, Plan

FIGURES_4_AND_5 = "05_benchmark_figures"
BENCHMARK_THREADS = 2
# These take no time. They are never submitted to a cluster, and get no line of progress.
INSTANT_RULES = ["all", "experiment", "replot", "audit", "benchmark", "pages", "figure", "publish_records"]

# These commands suit both bash and Windows's cmd. With `-X utf8` the logs have one encoding everywhere.
PYTHON = [sys.executable, "-X", "utf8"]
STEP = "{PYTHON:q} -m robustsm_extras.workflow"
JOB = STEP + " job {input.settings:q} {output.stamp:q}"
PAPERMILL = JOB + " notebook {input.notebook:q} {output.notebook:q} > {log:q} 2>&1"


# ---- The settings


@contextmanager
def without_traceback():
    try:
        yield
    except InputError as error:
        sys.exit(f"error: {error}")


def checked_plan():
    with without_traceback():
        typed = workflow.config_settings.config_args or []
        files = [ROOT / "config" / "config.yaml", *workflow.config_settings.configfiles]
        config.update(configuration.checked(config, ROOT / "config" / "schema.yaml", typed, files))
        plan = Plan(config, ROOT)
        if workflow.is_main_process:  # and not a job on a cluster, which reads this file too
            plan.experiment.check(list(config["presets"]))
    config["exported"] = (jobs.stamp(plan.experiment.name, "export") or {}).get("experiment", {})  # for the report
    return plan


def no_experiment(wildcards):
    """Any other target would ignore the settings of `experiment`, and so do something else than was asked for."""
    if PLAN.asked:
        asked = ", ".join(PLAN.asked)
        raise WorkflowError(f"{asked}: these settings need the target, as in `snakemake experiment --config ...`")
    return []


FOLDERS_AT_WORK = set()


@cache
def settings_file(folder, job, plan_it, *arguments):
    """The input file with a job's settings, which are `plan_it(*arguments)`. It is new unless the results have them."""
    file = jobs.settings_file(folder, job)
    if not workflow.is_main_process:
        return file
    with without_traceback():
        settings = plan_it(*arguments)
    FOLDERS_AT_WORK.add(folder)
    if not refusal_of_the_lock() or not Path(file).exists():  # a dry run must not change the settings of a run at work
        forced = workflow.dag_settings.forceall or "batch" in workflow.dag_settings.forcerun
        jobs.hand_over(folder, job, settings, again=forced)
    return ancient(file) if jobs.stamp(folder, job) == settings else file


# ---- The figures


def figure_files(folder, names):
    return [f"{folder}/{name}.{suffix}" for name in names for suffix in ("png", "pdf")]


def figures_of_the_experiment():
    """Figures 4 and 5 belong to the paper's own protocol. The report shows them once they exist."""
    names = PLAN.notebooks[FIGURES_4_AND_5]["figures"] if PLAN.experiment.is_the_papers else []
    files = figure_files(f"results/{EXPERIMENT}", names)
    return [reported(file) if file.endswith(".png") and Path(file).exists() else file for file in files]


def reported(file, **caption):
    """One of the experiment's files, marked for `--report`."""
    return report(file, category="Experiment", labels={"file": Path(file).name}, **caption)


# ---- The start of a run


@cache
def refusal_of_the_lock():
    """Take the lock of the working folder, at the first call. Returns the error if another run has it, and else None."""
    global running  # the lock lasts while this file is open
    Path(".snakemake").mkdir(exist_ok=True)
    running = open(".snakemake/running", "w", encoding="utf-8")
    try:
        if not driver.lock(running):
            logger.warning("Files cannot be locked here: take care that no other run is at work in this folder.")
    except InputError as error:
        return error


def keep_to_the_cores():
    """Given both `cores` (by the profile) and -j, Snakemake counts only jobs, and a timed study would share its cores.

    Only its private scheduler can be told otherwise. If that has changed, we go on without.
    """
    with suppress(AttributeError, TypeError):
        if workflow.local_exec and workflow.nodes:
            widest_job = max(BENCHMARK_THREADS, *(study["threads"] for study in PLAN.studies.values()))
            cores = min(workflow.cores, max(workflow.nodes, widest_job))
            workflow.scheduler.global_resources["_cores"] = cores
            workflow.scheduler.resources["_cores"] = cores


def clear_the_way():
    """Delete what is out of date, so that after a failure no old table passes for new."""
    for name in FOLDERS_AT_WORK - {REPLOT}:
        folder = Path("results", name)
        if copy := folders.save_what_is_not_kept(folder):
            logger.warning(f"The runs in {folder} are not among the kept ones, so that folder is saved as {copy}.")
        folders.remove_leftovers(folder, PLAN.batches[name], name == PRESET or PLAN.experiment.is_the_papers)
    spared = ["study", "figure"] if PRESET == "paper" else ["study"]  # a study is costly, and figures/paper is committed
    folders.remove(file for job in workflow.dag.needrun_jobs() if job.rule.name not in spared for file in job.output)


onstart:
    with without_traceback():
        if refusal := refusal_of_the_lock():
            raise refusal
        driver.refuse_while_slurm_has_jobs()
    keep_to_the_cores()
    if not workflow.touch:
        clear_the_way()
    logger.info("A line follows for each job that ends. The details are in .snakemake/log and in the jobs' own logs.")
    driver.Progress(unlisted=INSTANT_RULES).attach(logger)


# ---- The end of a run


onerror:
    logger.error("Every finished run is kept, and will not be made again. Snakemake's whole account is in .snakemake/log.")


def conclude(*lines):
    """A target has no output, so it prints this every time."""
    sys.stdout.reconfigure(errors="replace")  # a pipe on Windows lacks most symbols
    print(Table([], [], "\n".join(["", *lines]).splitlines()), flush=True)  # which then spells out ∞


def text_of(file):
    return Path(file).read_text(encoding="utf-8", errors="replace").strip()


def notices(folder):
    return folders.notices_of_other_machines(PLAN.records(folder, ["runs"]), made_here=workflow.local_exec)


def directions(folder, figures):
    return [
        f"Figures: {figures} has all {len(PLAN.captions)}, as PNG and PDF. Open figure4_set1.png and figure5_set2.png first.",
        f"Evidence: results/{folder}/notebooks has {FIGURES_4_AND_5}.ipynb for the verdicts, and 09_claims.ipynb for the causes.",
    ]
