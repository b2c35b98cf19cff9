"""What the figures of measurements share: each method's look, error bars, and the size of the sample."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from .. import solvers
from ..arrays import Array
from ..display import count
from ..experiment import own, scores
from ..experiment.settings import PAPER, PRESOLVED, REMEMBERING, STAGNATING, parse
from .style import GREY, METHODS, RED, other_looks

BASELINES: dict[str, dict[str, Any]] = {
    "numpy": {"color": GREY, "marker": "x", "linestyle": "--", "label": "NumPy inverting both tables"},
    "enumerate": {"color": "black", "marker": "P", "linestyle": "-.", "label": "enumeration"},
    "ga selection=false": {"color": GREY, "marker": "X", "linestyle": "--", "label": "mutation only"},
    REMEMBERING: METHODS["ls"] | {"label": "remembering LS"},
    STAGNATING: {"color": RED, "marker": "v", "label": "stagnating GA (chosen to fit)"},
}


def look(label: str) -> dict[str, Any]:
    """The colour, marker and name of a method, whatever its options."""
    return looks([label])[label]


def looks(labels: Iterable[str]) -> dict[str, dict[str, Any]]:
    """A look of its own for each of the methods in one figure. Those that are alone of their kind get the usual one.

    >>> [style["label"] for style in looks(["ls presolve=false", "ga", "ga population=10", "mine"]).values()]
    ['LS', 'ga', 'ga population=10', 'mine']
    """
    labels = list(labels)
    kinds = Counter(label.split()[0] for label in labels if label not in BASELINES)
    others = other_looks()
    styles = {}
    for label in labels:
        method = label.split()[0]
        if label in BASELINES:
            styles[label] = BASELINES[label]
        elif method in METHODS and (kinds[method] == 1 or label in PAPER):
            has_usual_name = label in (method, *PAPER, *PRESOLVED)
            styles[label] = METHODS[method] if has_usual_name else METHODS[method] | {"label": label}
        else:
            styles[label] = next(others) | {"label": label}
    return styles


def has_presolve(label: str) -> bool:
    """Whether a method sets aside the pairs that cannot decide b. The default is not the same for all of ours.

    >>> [has_presolve(label) for label in ("cp", "ga", "ls", "ls presolve=false", "exact", "mine")]
    [False, True, True, False, True, False]
    """
    method, options = parse(label)
    if method not in own.BUILT_IN:
        return False
    defaults = (solvers.METHODS | solvers.BASELINES)[method].__kwdefaults__ or {}
    return bool((defaults | options).get("presolve", method == "exact"))


def name(label: str) -> str:
    """What a table or a legend calls a method. A label can hide the presolve, and a name does not.

    >>> [name(label) for label in ("cp", "ls", "ga population=10 presolve=false", "mine t0=1")]
    ['CP', 'LS (presolve)', 'GA population=10', 'mine t0=1']
    """
    method, *options = label.split()
    if method not in own.BUILT_IN:
        return label
    words = [method.upper() if method in ("cp", "ga", "ls") else method]
    words += [option for option in options if not option.startswith("presolve=")]
    return " ".join([*words, "(presolve)"] if has_presolve(label) else words)


def basis(runs: pd.DataFrame) -> str:
    """How much was measured, for a title."""
    markets = count(len(runs.drop_duplicates(scores.INSTANCE)), "market")
    return f"{count(len(runs), 'run')} on {markets}, {sizes(runs)}"


def sizes(runs: pd.DataFrame) -> str:
    """The range of n, for a title.

    >>> sizes(pd.DataFrame({"n": [30, 1500]})), sizes(pd.DataFrame({"n": [30, 30]}))
    ('n = 30 to 1,500', 'n = 30')
    """
    least, greatest = runs.n.min(), runs.n.max()
    return f"n = {least:,}" if least == greatest else f"n = {least:,} to {greatest:,}"


def mean_scores(table: Array) -> tuple[Array, Array, Array]:
    """The mean of each column of a table of scores, and its interval over the rows, which stays between 0 and 1."""
    mean = table.mean(axis=0)
    margin = scores.margin(table)
    return mean, np.clip(mean - margin, 0, 1), np.clip(mean + margin, 0, 1)


def score_curve(ax: Any, times: Array, table: Array, style: dict[str, Any], with_band: bool = True) -> None:
    """The mean of a table of scores (x) against time (y). The table has a row for each market."""
    mean, low, high = mean_scores(table)
    if with_band:
        ax.fill_betweenx(times, low, high, color=style["color"], alpha=0.2, linewidth=0)
    ax.plot(mean, times, **style | {"label": f"{style['label']}, ends at {mean[-1]:.3f}"})


def band(ax: Any, x: pd.Series, y: pd.Series, style: dict[str, Any], spread: Any = scores.mean) -> None:
    """A line through y's estimate at each x, with its spread as error bars."""
    groups = y.groupby(x)
    value, low, high = np.array([spread(values) for _, values in groups]).T
    errors = np.maximum([value - low, high - value], 0)
    ax.errorbar(list(groups.groups), value, errors, capsize=2, markersize=5, elinewidth=0.8, **style)


def sideways_bar(ax: Any, estimate: scores.Estimate, row: float, style: dict[str, Any]) -> None:
    """An estimate with its spread, in one row of a chart."""
    value, low, high = estimate
    ax.errorbar(value, row, xerr=[[max(value - low, 0)], [max(high - value, 0)]], capsize=2, **style)
