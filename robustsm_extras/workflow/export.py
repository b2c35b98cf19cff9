"""The files with which the target `experiment` ends: its tables and its figure."""

from pathlib import Path

from robustsm.experiment import records, scores, tables
from robustsm.plot import save
from robustsm.plot.efficiency import efficiency
from robustsm.plot.measured import basis
from robustsm.runtime.files import atomic


def export(source: records.Source, folder: Path) -> str:
    """Write an experiment's tables and its figure into a folder, and return the table of sizes and methods as text."""
    runs = scores.load(source)
    table = tables.by_size_and_method(runs)
    texts = {
        "runs.csv": tables.by_run(runs).to_csv(index=False, lineterminator="\n"),
        "table.csv": table.to_csv(index=False, float_format="%.6g", lineterminator="\n"),
        "table.tex": tables.as_latex(table),
    }
    for name, text in texts.items():
        with atomic(folder / name) as draft:
            draft.write_text(text, encoding="utf-8")

    methods = runs.method.unique()
    scored = scores.scored(scores.alike(runs, methods), methods)  # on the markets that all methods have
    markets = "markets from files" if "file" in runs else runs.family.iloc[0]
    title = f"Search efficiency: {markets}\n{basis(scored)}"
    save(efficiency(title, scores.curves(scored), scores.curves_by_evaluations(scored)), folder, "efficiency")
    return table.to_string(index=False, na_rep="", float_format="{:,.2f}".format, max_rows=40)
