"""The paper, end to end: batches of runs, the notebooks that read their records, the figures, and the verdicts.

docs/reproduction.md describes the targets. Each works in a `folder` of results: the preset's, the experiment's, or replot.
"""

from snakemake.utils import min_version

min_version("9.27")
ROOT = Path(workflow.basedir)


configfile: ROOT / "config" / "config.yaml"


report: ROOT / "config" / "report.rst"


include: "robustsm_extras/workflow/rules/common.smk"


PLAN = checked_plan()  # which batches the settings call for, and what each job depends on
PRESET = PLAN.preset.name
EXPERIMENT = PLAN.experiment.name


wildcard_constraints:
    folder="|".join([PRESET, EXPERIMENT, REPLOT]),
    study="|".join(PLAN.studies),


rule all:
    """Run the preset and draw its figures. Only `paper` replaces the committed records."""
    input:
        no_experiment,
        figure_files(f"figures/{PRESET}", PLAN.captions),
        expand(f"results/{PRESET}/notebooks/{{name}}.ipynb", name=PLAN.notebooks),
        ["results/paper/published"] if PRESET == "paper" else [],
        records=PLAN.records(PRESET),
        summary=f"results/{PRESET}/summary.txt",
    localrule: True
    run:
        conclude(*notices(PRESET), *directions(PRESET, f"figures/{PRESET}"), text_of(input.summary))


rule experiment:
    """Run the paper's whole experiment and nothing else, or one of your own."""
    input:
        figures_of_the_experiment(),
        records=PLAN.records(EXPERIMENT),
        tables=f"results/{EXPERIMENT}/runs.csv",
        findings=f"results/{EXPERIMENT}/" + ("summary.txt" if PLAN.experiment.is_the_papers else "table.txt"),
    localrule: True
    run:
        figures = "figure4_set1.png, figure5_set2.png, " if PLAN.experiment.is_the_papers else ""
        files = f"results/{EXPERIMENT} has {figures}efficiency.png, runs.csv, table.csv and table.tex."
        conclude(*notices(EXPERIMENT), files, text_of(input.findings))


# ---- The batches and the studies. A job is run again if its `settings` differ from the `stamp` that it has left.


rule compile:
    """Once, before jobs run side by side."""
    input:
        versions.source("plot", "robustsm_extras"),
    output:
        touch("results/compiled"),
    log:
        "results/logs/compile.log",
    resources:
        mem_mb=2000,
        runtime=10,
    shell:
        STEP + " compile > {log:q} 2>&1"


rule batch:
    """Run some methods on some markets of one size. Runs that have finished before are taken from the folder `kept`."""
    input:
        "results/compiled",
        notebook=PLAN.notebook_file("04_run_benchmark"),
        settings=lambda w: settings_file(w.folder, f"runs-{w.batch}", PLAN.batch, w.folder, w.batch),
    output:
        records="results/{folder}/records/runs-{batch}.json.xz",
        notebook="results/{folder}/notebooks/batches/{batch}.ipynb",
        stamp=jobs.stamp_file("{folder}", "runs-{batch}"),
    log:
        "results/{folder}/logs/runs-{batch}.log",
    priority: 2
    resources:
        mem_mb=2000,
        runtime=60,
    shell:
        PAPERMILL


rule study:
    """Record one of the studies of config/notebooks.yaml."""
    input:
        "results/compiled",
        settings=lambda w: settings_file(PRESET, w.study, PLAN.study, w.study),
    output:
        records=f"results/{PRESET}/records/{{study}}.json.xz",
        stamp=jobs.stamp_file(PRESET, "{study}"),
    log:
        f"results/{PRESET}/logs/{{study}}.log",
    threads: lambda w: PLAN.studies[w.study]["threads"]
    resources:
        mem_mb=lambda w: PLAN.studies[w.study].get("mem_mb", 6000),
        runtime=60,
    shell:
        JOB + " study {wildcards.study} {output.records:q} > {log:q} 2>&1"


# ---- The notebooks. Each has a rule of its own, since each draws other figures.

for folder, prefix, names in [
    (PRESET, "notebook", PLAN.notebooks),
    (REPLOT, "redraw", PLAN.notebooks),
    (EXPERIMENT, "experiment", [FIGURES_4_AND_5]),
]:
    for name in names:

        rule:
            name:
                f"{prefix}_{name}"
            input:
                "results/compiled",
                PLAN.records(folder, PLAN.notebooks[name].get("records", [])),
                notebook=PLAN.notebook_file(name),
                settings=lambda w, folder=folder, name=name: settings_file(folder, name, PLAN.notebook, folder, name),
            output:
                figure_files(PLAN.figure_folder(folder), PLAN.notebooks[name].get("figures", {})),
                notebook=f"results/{folder}/notebooks/{name}.ipynb",
                stamp=jobs.stamp_file(folder, name),
            log:
                f"results/{folder}/logs/{name}.log",
            priority: 3 if name <= FIGURES_4_AND_5 else 0  # the paper comes first
            resources:
                mem_mb=3000,
                runtime=15,
            shell:
                PAPERMILL


# ---- The figures and the tables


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
        caption=lambda w: PLAN.captions[w.name],
    run:
        folders.publish(input.drawn, f"figures/{PRESET}")


rule export:
    """The experiment's runs as tables and as a figure."""
    input:
        PLAN.records(EXPERIMENT),
        settings=lambda w: settings_file(EXPERIMENT, "export", PLAN.export),
    output:
        reported(f"results/{EXPERIMENT}/efficiency.png", caption=str(ROOT / "config" / "caption.rst")),
        reported(f"results/{EXPERIMENT}/table.csv"),
        expand(f"results/{EXPERIMENT}/{{file}}", file=["efficiency.pdf", "runs.csv", "table.tex"]),
        text=f"results/{EXPERIMENT}/table.txt",
        stamp=jobs.stamp_file(EXPERIMENT, "export"),
    log:
        f"results/{EXPERIMENT}/logs/export.log",
    resources:
        mem_mb=3000,
        runtime=15,
    params:
        caption="Each method's mean score against CPU time, and against evaluations.",
    shell:
        JOB + " export > {output.text:q} 2> {log:q}"


# ---- The verdicts


rule summary:
    """The b of M5 and M6, and the verdicts on a folder's records."""
    input:
        "results/compiled",
        lambda w: PLAN.records(w.folder, ["runs"]),
        settings=lambda w: settings_file(w.folder, "summary", PLAN.summary, w.folder),
    output:
        text="results/{folder}/summary.txt",
        stamp=jobs.stamp_file("{folder}", "summary"),
    log:
        "results/{folder}/logs/summary.log",
    resources:
        mem_mb=3000,
        runtime=15,
    shell:
        JOB + " summary > {output.text:q} 2> {log:q}"


include: "robustsm_extras/workflow/rules/upkeep.smk"  # replot, audit, benchmark and pages
