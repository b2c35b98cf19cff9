"""Figures of the studies `scaling` and `price`, which go beyond the paper."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, PercentFormatter

from robustsm.display import count
from robustsm.experiment import scores
from robustsm.plot.measured import band, basis, look, sizes
from robustsm.plot.style import GREY, RED, SKY, canvas

# The four stable matchings that are compared, by the column that holds their b.
MATCHINGS: dict[str, dict[str, Any]] = {
    "b_left": {"color": RED, "marker": "<", "linewidth": 3.5, "label": "man-optimal"},  # it shows behind the next
    "b_right": {"color": SKY, "marker": ">", "linestyle": "--", "label": "woman-optimal"},
    "b_egalitarian": {"color": GREY, "marker": "X", "label": "egalitarian"},
    "b_robust": {"color": "black", "marker": "*", "label": "most robust"},
}
WIDE_FAMILIES: dict[str, dict[str, Any]] = {
    "many": {"color": RED, "marker": "v", "label": "many(n)"},
    "noisy": {"color": SKY, "marker": "P", "label": "noisy(n, 4n swaps)"},
}
SET_UP = {"color": "black", "marker": "."}
EVENTS = {"break": "A pair is struck from the lists", "withdraw": "A man withdraws"}

# Correlations are ordered, so they take a scale from dark to light, which reads in any colour vision and in print.
CORRELATION_SCALE = colormaps["plasma"]
LIGHTEST = 0.85  # the scale's end is too pale on white
CORRELATION_MARKERS = "XvP*h"

# Points that belong to one x stand a little apart, so that none hides another.
SIZE_NUDGE = 1.03  # a factor, since n has a logarithmic axis
GROUP_NUDGE = 0.17  # a share of the distance between two groups


def scaling(timings: pd.DataFrame) -> Figure:
    """Draw each method's time against n on uniform markets: that of a whole run, of its set-up, and of its search.

    Parameters
    ----------
    timings : DataFrame
        The rows of the study `scaling`. If they have the times of whole runs only, there is just one panel.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> runs = {"family": "uniform", "n": [10, 20], "instance": 1, "method": "ls"}
    >>> timings = pd.DataFrame(runs | {"set_up": [2, 8], "search": [1, 2], "time": [3, 10]})
    >>> [ax.get_title() for ax in scaling(timings).axes]
    ['From preference arrays to the result', 'The set-up, which all methods share', 'The search, from the poset']
    """
    uniform = timings[timings.family == "uniform"]
    runs = uniform[uniform.method != "numpy"]
    timed_apart = "search" in timings
    figure, _ = canvas(10.5, 4.7, 3, sharey=True) if timed_apart else canvas(height=4.7)
    _by_method(figure.axes[0], uniform, "time", "From preference arrays to the result")
    if timed_apart:
        _, set_up, search = figure.axes
        markets = runs.drop_duplicates(["n", "instance"])
        band(set_up, markets.n, markets.set_up, SET_UP, scores.median)
        set_up.set_title("The set-up, which all methods share", fontsize=10)
        _by_method(search, runs, "search", "The search, from the poset")
    for ax in figure.axes:
        ax.set(xscale="log", yscale="log", xlabel="n (men)")
    figure.axes[0].set_ylabel("wall-clock time (s)")

    subject = "Uniform markets"
    if "cp" not in set(uniform.method):  # the first release timed CP without presolve, under this bare label
        subject += ", every method with presolve"
    figure.suptitle(f"{subject}: median and quartiles\n{basis(runs)}", fontsize=11)
    _legend_below(figure, columns=uniform.method.nunique() if timed_apart else 3)
    return figure


def _by_method(ax: Axes, runs: pd.DataFrame, column: str, title: str) -> None:
    for method, own in runs.groupby("method"):
        band(ax, own.n, own[column], look(method), scores.median)
    ax.set_title(title, fontsize=10)


def wide(timings: pd.DataFrame) -> Figure:
    """Draw the time of `exact` against the number of rotations, on markets with wide posets.

    Parameters
    ----------
    timings : DataFrame
        The rows of the study `scaling`.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> timings = pd.DataFrame({"family": "many", "n": [8, 16], "rotations": [28, 120], "time": [1, 3]})
    >>> wide(timings).axes[0].get_title().splitlines()
    ['The exact method on wide posets', '2 runs, n = 8 to 16']
    """
    runs = timings[timings.family != "uniform"]
    figure, ax = canvas()
    for family, style in WIDE_FAMILIES.items():
        own = runs[runs.family == family]
        ax.scatter(own.rotations, own.time, **style)
    ax.set(xscale="log", yscale="log", xlabel="rotations", ylabel="from preference arrays to a proof (s)")
    ax.set_title(f"The exact method on wide posets\n{count(len(runs), 'run')}, {sizes(runs)}")
    ax.legend()
    return figure


def robustness(markets: pd.DataFrame) -> Figure:
    """Draw the b of four stable matchings as a share of n, with a panel, and a scale, for each correlation.

    Parameters
    ----------
    markets : DataFrame
        The rows of the study `price`.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> markets = pd.DataFrame({"n": [10, 20], "correlation": 0.5} | dict.fromkeys(MATCHINGS, 3))
    >>> [ax.get_title() for ax in robustness(markets).axes]
    ['correlation 0.5']
    """
    figure, _ = canvas(10.5, 4.4, markets.correlation.nunique())
    for ax, (correlation, own) in zip(figure.axes, markets.groupby("correlation")):
        for column, style in MATCHINGS.items():
            band(ax, own.n, own[column] / own.n, style)
        ax.set_title(f"correlation {correlation:g}", fontsize=10)
        ax.set_ylim(bottom=0)
        ax.tick_params("x", labelrotation=90)
    figure.axes[0].set_ylabel("b / n (note the different scales)")
    _size_axes(figure, markets)
    _legend_below(figure, columns=len(MATCHINGS))
    _title(figure, "Share of the pairs that the worst break-up moves", markets)
    return figure


def price(markets: pd.DataFrame) -> Figure:
    """Draw what the most robust matching gains over the egalitarian one in b, and what it loses in ranks.

    Parameters
    ----------
    markets : DataFrame
        The rows of the study `price`.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> market = {"n": 10, "correlation": 0, "b_robust": 3, "b_egalitarian": 4}
    >>> markets = pd.DataFrame([market | {"cost_robust": 52, "cost_egalitarian": 50}])
    >>> [ax.get_ylabel() for ax in price(markets).axes]
    ['b saved', 'extra sum of ranks']
    """
    panels = {
        "b saved": (markets.b_egalitarian - markets.b_robust) / markets.b_egalitarian.clip(lower=1),
        "extra sum of ranks": markets.cost_robust / markets.cost_egalitarian - 1,
    }
    return _shares_by_correlation(markets, "The most robust matching against the egalitarian one", panels, decimals=1)


def two_breakups(markets: pd.DataFrame) -> Figure:
    """Draw how often two break-ups defeat the best matching for one, and how much they move in the best for two.

    Parameters
    ----------
    markets : DataFrame
        The rows of the study `price`.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> markets = pd.DataFrame([{"n": 10, "correlation": 0, "movable": 7, "b2_robust": None, "b2_least": 5}])
    >>> [ax.get_title() for ax in two_breakups(markets).axes]
    ['The best matching for one break-up', 'The best matching for two']
    """
    can_break = markets[markets.movable >= 2]
    moved = can_break.b2_least + 2  # b does not count the two pairs that broke
    panels = {
        "markets where two of its pairs\ncannot be repaired together": markets.b2_robust.isna(),
        "non-fixed pairs lost at worst,\nin the markets that have any": moved / can_break.movable,
    }
    figure = _shares_by_correlation(markets, "Two break-ups at once", panels, decimals=0)
    for ax, title in zip(figure.axes, ["The best matching for one break-up", "The best matching for two"]):
        ax.set_title(title, fontsize=10)
        ax.set_ylim(0, 1.04)
    return figure


def stress(markets: pd.DataFrame) -> Figure:
    """Draw how many other pairs move, on average, when a pair is struck from the lists or its man withdraws.

    Parameters
    ----------
    markets : DataFrame
        Rows of the study `price` that have one n and a stress test.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> from robustsm_extras.studies import price as study
    >>> markets = pd.DataFrame(study.price(sizes=[6], correlations=[0], instances=2))
    >>> [ax.get_title() for ax in stress(markets).axes]
    ['A pair is struck from the lists', 'A man withdraws']
    """
    correlations = sorted(markets.correlation.unique())
    group = markets.correlation.map(correlations.index)
    figure, _ = canvas(9.6, 4.6, len(EVENTS))
    for ax, (event, title) in zip(figure.axes, EVENTS.items()):
        for steps, (column, style) in zip(_around_zero(len(MATCHINGS)), MATCHINGS.items()):
            matching = column.removeprefix("b_")
            points = style | {"linestyle": ""}  # lines would run on top of one another
            band(ax, group + GROUP_NUDGE * steps, markets[f"{event}_mean_{matching}"], points)
        for k in range(1, len(correlations)):
            ax.axvline(k - 0.5, color=GREY, linewidth=0.6, linestyle=":")
        ax.set_xticks(range(len(correlations)), [f"{correlation:g}" for correlation in correlations])
        ax.set(xlabel="correlation", ylabel="other pairs moved, on average", ylim=(0, None))
        ax.set_title(title, fontsize=10)
    _legend_below(figure, columns=len(MATCHINGS))
    _title(figure, f"Under stress at n = {markets.n.max()}", markets)
    return figure


def _shares_by_correlation(markets: pd.DataFrame, title: str, panels: dict[str, pd.Series], decimals: int) -> Figure:
    """A panel for each share, with a curve over n for each correlation. A share may leave some markets out."""
    correlations = sorted(markets.correlation.unique())
    colours = CORRELATION_SCALE(np.linspace(0, LIGHTEST, len(correlations)))
    nudges = SIZE_NUDGE ** _around_zero(len(correlations))
    figure, _ = canvas(9.6, 4.6, len(panels))
    for ax, (label, shares) in zip(figure.axes, panels.items()):
        for correlation, own in markets.loc[shares.index].groupby("correlation"):
            k = correlations.index(correlation)
            marker = CORRELATION_MARKERS[k % len(CORRELATION_MARKERS)]
            style = {"color": colours[k], "marker": marker, "label": f"{correlation:g}"}
            band(ax, own.n * nudges[k], shares[own.index], style)
        ax.set_ylabel(label)
        ax.yaxis.set_major_formatter(PercentFormatter(1, decimals=decimals))
    _size_axes(figure, markets)
    _legend_below(figure, columns=len(correlations), title="correlation")
    _title(figure, title, markets)
    return figure


def _around_zero(number: int) -> np.ndarray:
    """So many offsets, 1 apart, with 0 in their middle."""
    return np.arange(number) - (number - 1) / 2


def _size_axes(figure: Figure, markets: pd.DataFrame) -> None:
    for ax in figure.axes:
        ax.set(xscale="log", xlabel="n (men)", xticks=sorted(markets.n.unique()))
        ax.xaxis.set(major_formatter="{x:.0f}", minor_formatter=NullFormatter())


def _legend_below(figure: Figure, columns: int, title: str | None = None) -> None:
    """One legend for all panels, where it can cover no data."""
    handles, labels = figure.axes[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", title=title, ncols=columns, frameon=False)


def _title(figure: Figure, subject: str, markets: pd.DataFrame) -> None:
    figure.suptitle(f"{subject}\nmeans with 95% intervals over {len(markets):,} markets in all")
