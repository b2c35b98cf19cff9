"""The figure of an experiment of one's own, at the size at which a paper prints it."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from robustsm.errors import InputError, suggestion
from robustsm.experiment import scores
from robustsm.plot.efficiency import BAR, MOST_BANDS, PALE, Styles, as_measured, intervals, named_styles
from robustsm.plot.style import canvas, cross_for_a_legend, legend, wrapped

TEXT_WIDTH = 4.77  # inches, of LaTeX's class `article`
FONT = 8  # points, in a figure for a page; this is the size of a footnote
CHARACTERS_PER_INCH = 15  # of that font
LINE = 0.16  # inches, for a line of that font


def page_figure(
    runs: pd.DataFrame, names: Mapping[str, str] | None = None, title: str = "", width: float = TEXT_WIDTH
) -> Figure:
    """Each method's mean score against time and against evaluations, as wide as the text of a page.

    Parameters
    ----------
    runs
        As `scores.load` gives them. Only the markets and seeds that all methods have are drawn.
    names
        What the legend calls some of the methods, under their labels in `runs`.
    title
        The figure's title; by default it has none.
    width
        In inches. The default is the width of the text in LaTeX's class `article`.
    """
    methods = sorted(runs.method.unique())
    for label in (names or {}).keys() - set(methods):
        raise InputError(f"these runs have no method {label!r}{suggestion(label, methods)}; they have {methods}")
    runs = scores.scored(scores.alike(runs, methods), methods)
    cut = scores.cut_offs(runs).to_dict()
    characters = int(width * CHARACTERS_PER_INCH)
    styles = named_styles(methods, names or {}, cut["share"], characters // 2 - 6)
    with_bands = len(styles) <= MOST_BANDS

    panels = [(scores.curves(runs), "CPU time (s)", cut["time"])]
    if (by_evaluations := scores.curves_by_evaluations(runs)) is not None:
        panels.append((by_evaluations, "evaluations of b", cut["evaluations"]))
    title = wrapped(title, characters)
    legend_lines = sum(len(look["label"].splitlines()) for look in styles.values()) / 2 + 1  # in two columns
    bars = 0 if with_bands else len(styles)
    figure, _ = canvas(width, 2.6 + LINE * (len(title.splitlines()) + legend_lines) + BAR * bars, len(panels))
    for ax, (curves, effort, ends) in zip(figure.axes, panels):
        as_measured(ax, curves, styles, effort, "", ends, with_bands)
        ax.get_legend().remove()  # type: ignore[union-attr]
        ax.tick_params(labelsize=FONT)
        for axis in ax.xaxis, ax.yaxis:
            axis.label.set_fontsize(FONT)
    if title:
        figure.suptitle(title, fontsize=FONT, parse_math=False)
    has_intervals = len(runs.drop_duplicates(scores.INSTANCE)) > 1
    _one_legend(figure, styles, has_intervals, has_crosses=bool(cut["share"]))
    return figure


def _one_legend(figure: Figure, styles: Styles, has_intervals: bool, has_crosses: bool) -> None:
    """Below all panels: the methods, and then the other signs that the figure has."""
    entries: list[tuple[Any, str]] = [(Line2D([], [], markersize=5, **look), look["label"]) for look in styles.values()]
    if has_intervals:
        entries.append((Patch(color=PALE), intervals(styles)))
    if has_crosses:
        entries.append((cross_for_a_legend(figure.axes[0]), "Cut off by a limit"))
    legend(figure, entries, loc="outside lower center", ncols=2, fontsize=FONT, columnspacing=1)
