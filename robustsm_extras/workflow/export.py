"""The files with which the target `experiment` ends: its tables and its figure."""

from pathlib import Path

import pandas as pd

from robustsm.experiment import records, scores
from robustsm.plot import save
from robustsm.plot.measured import basis
from robustsm.runtime.files import atomic

from ..formats.plans.spelling import without_formulas
from . import tables
from .page_figure import page_figure


def export(source: records.Source, folder: Path) -> str:
    """Write an experiment's tables and its figure into a folder, and return the table of sizes and methods as text."""
    runs = scores.load(source)
    common = scores.alike(runs, runs.method.unique())  # the runs on the markets that all methods have
    by_size = tables.by_size_and_method(runs)
    shown = pd.concat([by_size, tables.over_all_sizes(runs)]) if common.n.nunique() > 1 else by_size
    texts = {
        "runs.csv": _as_csv(tables.by_run(runs)),
        "table.csv": _as_csv(by_size, float_format="%.6g"),
        "table.tex": tables.as_latex(shown),
    }
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in texts.items():
        with atomic(folder / name) as draft:
            draft.write_text(text, encoding="utf-8")

    markets = "markets from files" if "file" in runs else runs.family.iloc[0]
    title = f"Search efficiency from the finished poset: {markets}\n{basis(common)}"
    save(page_figure(common, title=title), folder, "efficiency")
    return tables.as_text(shown)


def _as_csv(table: pd.DataFrame, float_format: str | None = None) -> str:
    """The text of a CSV file in which a spreadsheet takes no name for a formula."""
    return table.map(without_formulas).to_csv(index=False, float_format=float_format, lineterminator="\n")
