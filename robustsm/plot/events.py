"""The picture of a stress test."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..extensions.stress import EVENTS, Stress
from .style import RED, SKY, canvas


def stress(report: Stress) -> Figure:
    """How many events move how many other pairs, and whether somebody loses a place."""
    figure, ax = canvas(height=3.6)
    moved = [[row.moved for row in report.ranked if bool(row.unplaced) == lost] for lost in (False, True)]
    most, events = max((row.moved or 0 for row in report.ranked), default=0), f"{EVENTS[report.event]}s"
    edges = np.arange(0, max(most, 3) + (width := most // 40 + 1) + 1, width) - 0.5
    labels = [f"{who} loses a place ({len(rows):,})" for who, rows in zip(("nobody", "somebody"), moved)]
    ax.hist(moved, edges, stacked=True, rwidth=0.85, color=[SKY, RED], label=labels)
    title = f"Repairs of {len(report.ranked):,} of {len(report.rows):,} {events} (not the paper's b)"
    ax.set(xlabel="other pairs moved by the repair", ylabel=events, title=title)
    for axis in ax.xaxis, ax.yaxis:
        axis.set_major_locator(MaxNLocator(integer=True))
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return figure
