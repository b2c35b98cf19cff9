"""Search efficiency on the axes of Figures 4 and 5: the mean score across, and the effort that it took upwards."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from ..experiment.printed import LAST_SECOND, Curve
from ..experiment.scores import LEVEL
from .convergence import log_ticks
from .measured import looks, score_curve
from .style import METHODS, canvas

MARKERS: dict[str, Any] = {"markevery": 0.2, "markersize": 5}  # evenly spaced: they only tell the methods apart
PANEL = 4.6  # inches


def efficiency(
    title: str,
    by_time: pd.DataFrame,
    by_evaluations: pd.DataFrame | None = None,
    printed: dict[str, Curve] | None = None,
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
    """
    panels = 1 + (by_evaluations is not None) + (printed is not None)
    figure, _ = canvas(max(PANEL * panels, 6.4), 5.4, panels)
    axes = iter(figure.axes)
    styles = looks(by_time.index.unique("method"))
    if printed is not None:
        as_printed(next(axes), printed)
    as_measured(next(axes), by_time, styles, "CPU time (s, logarithmic)", "Our runs" if printed else "By time")
    if by_evaluations is not None:
        as_measured(next(axes), by_evaluations, styles, "evaluations of b (logarithmic)", "By evaluations")
    figure.suptitle(title, parse_math=False)
    note = f"Bands are {LEVEL:.0%} intervals over markets. Our times start from the finished poset."
    figure.supxlabel(note, fontsize=9)
    return figure


def as_printed(ax: Any, curves: dict[str, Curve]) -> None:
    """The paper's own curves, on its own axes."""
    for method, curve in curves.items():
        style = METHODS[method] | MARKERS | {"label": f"{method.upper()}, ends at {curve.end:.3f}"}
        ax.plot(curve.score, curve.time, **style)
    ax.set(ylim=(0, LAST_SECOND))
    finish_panel(ax, "CPU time (s)", "As printed in the paper")


def as_measured(ax: Any, curves: pd.DataFrame, styles: dict[str, dict[str, Any]], effort: str, title: str) -> None:
    """A curve for each method, on a logarithmic axis, on which no quick method hides another."""
    for label, table in curves.groupby("method"):
        score_curve(ax, curves.columns.to_numpy(float), table.to_numpy(), styles[label] | MARKERS)
    ax.set(yscale="log", ymargin=0)
    log_ticks(ax.yaxis, (1,) if curves.columns.max() > 300 * curves.columns.min() else (1, 2, 5))
    finish_panel(ax, effort, title)


def finish_panel(ax: Any, effort: str, title: str) -> None:
    """The axes' labels, and the legend below them."""
    ax.set(xlim=(0, 1.03), xlabel="objective ratio (mean score)", ylabel=effort, title=title)
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.15), frameon=False)
    ax.grid(alpha=0.25)
