"""What the figures of measurements share: each method's look, error bars, and the size of the sample."""

from typing import Any

import numpy as np
import pandas as pd

from ..experiment import scores
from .style import GREY, METHODS

BASELINES: dict[str, dict[str, Any]] = {
    "numpy": {"color": GREY, "marker": "x", "linestyle": "--", "label": "NumPy inverting both tables"},
    "enumerate": {"color": "black", "marker": "P", "linestyle": "-.", "label": "enumeration"},
    "ga selection=false": {"color": GREY, "marker": "X", "linestyle": "--", "label": "mutation only"},
}


def look(label: str) -> dict[str, Any]:
    """The colour, marker and name of a method, whatever its options."""
    return BASELINES.get(label) or METHODS[label.split()[0]]


def basis(runs: pd.DataFrame) -> str:
    """How much was measured, for a title."""
    instances = len(runs.drop_duplicates(scores.INSTANCE))
    return f"{len(runs):,} runs on {instances:,} instances, n = {runs.n.min()} to {runs.n.max()}"


def band(ax: Any, x: pd.Series, y: pd.Series, style: dict[str, Any], spread: Any = scores.mean) -> None:
    """A line through y's estimate at each x, with its spread as error bars."""
    groups = y.groupby(x)
    value, low, high = np.array([spread(values) for _, values in groups]).T
    errors = np.maximum([value - low, high - value], 0)
    ax.errorbar(list(groups.groups), value, errors, capsize=2, markersize=5, elinewidth=0.8, **style)
