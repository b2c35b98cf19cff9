"""Search efficiency on the axes of Figures 4 and 5: the mean score across, and the effort that it took upwards."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.transforms import ScaledTranslation, Transform, blended_transform_factory

from ..display import percentage
from ..experiment import scores
from ..experiment.printed import LAST_SECOND, Curve
from .convergence import log_ticks
from .measured import looks, mean_scores, name, score_curve
from .style import METHODS, canvas, cross_at_the_end, legend, wrapped

Styles = dict[str, dict[str, Any]]  # the look of each method, under its label

MARKERS: dict[str, Any] = {"markevery": 0.2, "markersize": 5}  # evenly spaced: they only tell the methods apart
MOST_BANDS = 3  # more than these merge into one, so each method then gets a bar for its final score
PANEL = 4.6  # inches
BAR = 0.1  # inches, for the row of one final score
PALE = "#EEEEEE"


def efficiency(
    title: str,
    by_time: pd.DataFrame,
    by_evaluations: pd.DataFrame | None = None,
    printed: dict[str, Curve] | None = None,
    cut_offs: pd.DataFrame | None = None,
) -> Figure:
    """Each method's mean score against its CPU time. Lower and further right is better.

    Parameters
    ----------
    title
        The figure's title.
    by_time
        Mean scores, as `scores.curves` gives them: a row for each method and market, and a column for each time.
    by_evaluations
        The same with a column for each number of evaluations, for a panel on the right.
    printed
        The paper's curves, for a panel on the left.
    cut_offs
        What `scores.cut_offs` gives for the same runs. The curve of a method that a limit cut off then ends in a cross.
    """
    cut = {} if cut_offs is None else cut_offs.to_dict()
    styles = named_styles(by_time.index.unique("method"), {}, cut.get("share", {}), characters=36)
    with_bands = len(styles) <= MOST_BANDS
    panels = 1 + (by_evaluations is not None) + (printed is not None)
    figure, _ = canvas(max(PANEL * panels, 6.4), 5.4 + 0.4 * max(len(styles) - MOST_BANDS, 0), panels)
    axes = iter(figure.axes)
    if printed is not None:
        as_printed(next(axes), printed)
    heading = "Our runs" if printed else "By time"
    as_measured(next(axes), by_time, styles, "CPU time (s, logarithmic)", heading, cut.get("time"), with_bands)
    if by_evaluations is not None:
        effort = "evaluations of b (logarithmic)"
        as_measured(next(axes), by_evaluations, styles, effort, "By evaluations", cut.get("evaluations"), with_bands)

    figure.suptitle(title, parse_math=False)
    note = f"{intervals(styles)} over markets. Our times start from the finished poset."
    if cut.get("share"):
        note += "\nA curve ends in a cross if a limit cut off some of its runs."
    figure.supxlabel(note, fontsize=9)
    return figure


def intervals(styles: Styles) -> str:
    """What shows the uncertainty in a figure of these methods."""
    spread = "Bands" if len(styles) <= MOST_BANDS else "Bars"
    return f"{spread} are {scores.LEVEL:.0%} intervals"


def named_styles(
    labels: Iterable[str], names: Mapping[str, str], cut_off: Mapping[str, float], characters: int
) -> Styles:
    """Each method's look, with a name that says whether it has the presolve, and what share of its runs was cut off."""
    styles = {}
    for label, look in looks(labels).items():
        shown = names.get(label, name(label))
        if label in cut_off:
            shown += f", {percentage(100 * cut_off[label])}% cut off"
        styles[label] = look | {"label": wrapped(shown, characters)}
    return styles


def as_printed(ax: Any, curves: dict[str, Curve]) -> None:
    """The paper's own curves, on its own axes."""
    for method, curve in curves.items():
        style = METHODS[method] | MARKERS | {"label": f"{method.upper()}, ends at {curve.end:.3f}"}
        ax.plot(curve.score, curve.time, **style)
    ax.set(ylim=(0, LAST_SECOND))
    finish_panel(ax, "CPU time (s)", "As printed in the paper")


def as_measured(
    ax: Any,
    curves: pd.DataFrame,
    styles: Styles,
    effort: str,
    title: str,
    ends: Mapping[str, float] | None = None,
    with_bands: bool = True,
) -> None:
    """A curve for each method, on a logarithmic axis, on which no quick method hides another.

    `ends` says where to end the curves of the methods that were cut off, since nobody knows how they would go on.
    """
    ends = ends or {}
    times = curves.columns.to_numpy(float)
    for label, table in curves.groupby("method"):
        until_the_end = np.minimum(times, max(ends.get(label, np.inf), times[0]))
        score_curve(ax, until_the_end, table.to_numpy(), styles[label] | MARKERS, with_bands)
        if label in ends:
            cross_at_the_end(ax)
    drawn = [panel.dataLim.intervaly for panel in ax.get_shared_y_axes().get_siblings(ax) if panel.lines]
    ax.set(yscale="log", ylim=(np.min(drawn), max(np.max(drawn), times[-1])))  # panels may share this axis
    log_ticks(ax.yaxis, (1,) if times[-1] > 300 * times[0] else (1, 2, 5))
    finish_panel(ax, effort, title)
    if not with_bands:
        _final_scores(ax, curves.iloc[:, -1], styles)


def _final_scores(ax: Any, finals: pd.Series, styles: Styles) -> None:
    """Above a panel, a row for each method with the interval of its final score."""
    strip = ax.inset_axes([0, 0.08, 1, BAR * len(styles)], transform=_inches_above(ax, 1))
    for label, own in finals.groupby("method"):
        row = list(styles).index(label)
        mean, low, high = mean_scores(own.to_numpy())
        strip.plot([low, high], [row, row], color=styles[label]["color"], marker="|", markersize=4, linewidth=1)
        strip.plot(mean, row, markersize=4.5, clip_on=False, **styles[label])
    strip.set(xlim=ax.get_xlim(), ylim=(len(styles) - 0.3, -0.7), xticks=[], yticks=[], facecolor=PALE)
    strip.set_ylabel("final\nscore", fontsize=8)
    strip.spines[:].set_visible(False)


def finish_panel(ax: Any, effort: str, title: str) -> None:
    """The axes' labels, and the legend below them."""
    ax.set(xlim=(0, 1.03), xlabel="objective ratio (mean score)", ylabel=effort, title=title)
    unnamed = re.compile(r"_child\d+")  # what Matplotlib calls a line that was given no label
    entries = [(line, line.get_label()) for line in ax.lines if not unnamed.fullmatch(line.get_label())]
    legend(ax, entries, loc="upper center", bbox_to_anchor=(0.5, -0.5), bbox_transform=_inches_above(ax, 0))
    ax.grid(alpha=0.25)


def _inches_above(ax: Any, edge: int) -> Transform:
    """Coordinates from 0 to 1 across a panel, and in inches above its lower (0) or upper (1) edge.

    The layout leaves too little room for a thing whose place grows with the panel.
    """
    inches = ax.figure.dpi_scale_trans + ScaledTranslation(0, edge, ax.transAxes)
    return blended_transform_factory(ax.transAxes, inches)
