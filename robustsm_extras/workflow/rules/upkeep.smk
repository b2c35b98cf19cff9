"""The targets that work on what is committed: its records, its figures, its timings and its site.

Where a target deletes its inputs, that is to have its work done anew next time. `temp` would spare a target's inputs.
"""


rule replot:
    """Redraw figures/paper from the committed records."""
    input:
        no_experiment,
        figures=figure_files("results/replot/figures", PLAN.captions),
        summary="results/replot/summary.txt",
    localrule: True
    run:
        folders.publish(input.figures, "figures/paper")
        folders.remove(input.figures)
        conclude(*directions(REPLOT, "figures/paper"), text_of(input.summary))


if PRESET == "paper":

    rule publish_records:
        """The committed records are no rule's output, since Snakemake would delete them before it had new ones."""
        input:
            "results/paper/summary.txt",  # which compares the new records with the old
            records=PLAN.records(PRESET),
        output:
            touch("results/paper/published"),
        localrule: True
        run:
            folders.publish(input.records, COMMITTED)
            published = {Path(file).name for file in input.records}
            folders.remove(file for file in COMMITTED.glob("*.json.xz") if file.name not in published)


rule audit:
    """Check a random sample of the committed runs."""
    input:
        no_experiment,
        "results/audited",
    localrule: True
    run:
        folders.remove(input)
        conclude(text_of("results/logs/audit.log"), "This report is kept in results/logs/audit.log.")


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


rule benchmark:
    """Measure the tables of docs/performance.md."""
    input:
        "results/measured",
    localrule: True
    run:
        folders.remove(input)
        conclude(text_of("results/benchmark.md"), "These tables are kept in results/benchmark.md.")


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


rule pages:
    """Build one site, which needs no network, from the committed notebooks, the manual and the docstrings."""
    input:
        "results/pages",
    localrule: True
    run:
        conclude(text_of("results/pages/summary.txt"), f"Open {Path('results/pages/index.html').resolve().as_uri()}")


rule site:
    input:
        versions.source(),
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
