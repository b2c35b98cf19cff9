"""Figures drawn from recorded measurements."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, PercentFormatter, StrMethodFormatter

from ..experiment import scores
from .style import BLUE, GREEN, GREY, METHODS, ORANGE, PURPLE, RED, SKY, canvas

BASELINE = {"color": GREY, "marker": "x", "linestyle": "--", "label": "NumPy inverting both tables"}
MATCHINGS = {
    "b_left": {"color": RED, "marker": "<", "label": "man-optimal"},
    "b_right": {"color": SKY, "marker": ">", "label": "woman-optimal"},
    "b_egalitarian": {"color": GREY, "marker": "P", "label": "egalitarian"},
    "b_robust": {"color": PURPLE, "marker": "D", "label": "most robust"},
}


def _basis(runs: pd.DataFrame) -> str:
    instances = len(runs.drop_duplicates(scores.INSTANCE))
    return f"{len(runs):,} runs on {instances:,} instances, n = {runs.n.min()} to {runs.n.max()}"


def efficiency(runs: pd.DataFrame, methods: Sequence[str], title: str) -> Figure:
    """Figures 4 and 5: the mean score of the incumbents (x) after a given CPU time (y)."""
    runs = scores.scored(runs, methods)
    figure, ax = canvas(6.4, 4.8)
    start = 0.9 * min(trace[0][0] for trace in runs.trace)
    for method, own in runs.groupby("method"):
        times, style = np.geomspace(start, own.time.max(), 200), METHODS[method]
        table = scores.scores_over_time(own, times)
        mean, margin = table.mean().to_numpy(), 1.96 * table.sem().fillna(0).to_numpy()
        ax.fill_betweenx(times, mean - margin, mean + margin, color=style["color"], alpha=0.2, linewidth=0)
        ax.plot(mean, times, markevery=[-1], **style | {"label": f"{style['label']}, ends at {mean[-1]:.3f}"})
    ax.set(xlim=(0, 1.02), yscale="log", xlabel="objective ratio (mean score; band: 95% interval over instances)")
    ax.set(ylabel="CPU time, poset included (s)", title=f"{title}\n{_basis(runs)}")
    ax.legend(loc="upper left", title="marker: the last run stops")
    return figure


def _band(ax: Any, x: pd.Series, y: pd.Series, style: dict[str, Any], spread: Any = scores.mean) -> None:
    """A line through y's estimate at each x, with its spread as error bars."""
    groups = y.groupby(x)
    value, low, high = np.array([spread(values) for _, values in groups]).T
    errors = np.maximum([value - low, high - value], 0)
    ax.errorbar(list(groups.groups), value, errors, capsize=2, markersize=5, elinewidth=0.8, **style)


def gaps(runs: pd.DataFrame) -> Figure:
    """How often each method reaches the proven optimum, and how far above it stays."""
    runs = runs[runs.method.isin(METHODS) & runs.optimum.notna()]
    figure, axes = canvas(10, 4.2, 2)
    sizes = sorted(runs.n.unique())
    for ax, column in zip(axes, [runs.gap == 0, runs.gap]):
        table = scores.per_instance(runs, column)
        place = pd.Series(np.searchsorted(sizes, table.index.get_level_values("n")), table.index)
        for k, method in enumerate(table):
            _band(ax, place + 0.15 * (k - 1.5), table[method], METHODS[method] | {"linestyle": ""})
        ax.set_xticks(range(len(sizes)), sizes, fontsize=9)
        ax.set_xlabel("n (men)")
    axes[0].set_ylabel("runs that reach the proven optimum")
    axes[0].yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes[1].set_ylabel("mean b above the optimum (pairs)")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside right center")
    figure.suptitle(f"Gap to the proven optimum, with 95% intervals over instances\n{_basis(runs)}")
    return figure


def scaling(timings: pd.DataFrame) -> Figure:
    """Time against n on uniform markets."""
    figure, ax = canvas()
    timings = timings[timings.family == "uniform"]
    for method, own in timings.groupby("method"):
        _band(ax, own.n, own.time, METHODS.get(method, BASELINE), scores.median)
    ax.set(xscale="log", yscale="log", xlabel="n (men)", ylabel="from preference arrays to the result (s)")
    ax.set_title(f"Uniform markets: median and quartiles\n{_basis(timings[timings.method != 'numpy'])}")
    ax.legend()
    return figure


def wide(timings: pd.DataFrame) -> Figure:
    """Time of `exact` against the number of rotations."""
    figure, ax = canvas()
    timings = timings[timings.family != "uniform"]
    for family, label, color, marker in ("many", "many(n)", RED, "v"), ("noisy", "noisy(n, 4n swaps)", SKY, "P"):
        own = timings[timings.family == family]
        ax.scatter(own.rotations, own.time, color=color, marker=marker, label=label)
    ax.set(xscale="log", yscale="log", xlabel="rotations", ylabel="from preference arrays to a proof (s)")
    ax.set_title(f"The exact method on wide posets\n{len(timings)} runs, n = {timings.n.min()} to {timings.n.max()}")
    ax.legend()
    return figure


def _by_size(figure: Figure, markets: pd.DataFrame, title: str, legend: str | None = None) -> Figure:
    for ax in figure.axes:
        ax.set(xscale="log", xlabel="n (men)", xticks=sorted(markets.n.unique()))
        ax.xaxis.set(major_formatter=StrMethodFormatter("{x:.0f}"), minor_formatter=NullFormatter())
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside right center", title=legend)
    figure.suptitle(f"{title}\nmeans with 95% intervals over {len(markets):,} markets in all")
    return figure


def robustness(markets: pd.DataFrame) -> Figure:
    """b of four stable matchings as a share of n, with a panel per correlation."""
    figure, _ = canvas(3 + 2.1 * markets.correlation.nunique(), 4, markets.correlation.nunique(), sharey=True)
    for ax, (correlation, own) in zip(figure.axes, markets.groupby("correlation")):
        for column, style in MATCHINGS.items():
            _band(ax, own.n, own[column] / own.n, style)
        ax.set_title(f"correlation {correlation:g}", fontsize=10)
    figure.axes[0].set(ylabel="b / n", ylim=(0, 1))
    return _by_size(figure, markets, "Share of the pairs that the worst break-up moves")


def _by_correlation(markets: pd.DataFrame, title: str, panels: dict[str, pd.Series], decimals: int = 0) -> Figure:
    figure, _ = canvas(10, 4, len(panels))
    looks = list(zip([BLUE, GREEN, ORANGE, RED, PURPLE, GREY], "osD^vP"))
    for ax, (label, values) in zip(figure.axes, panels.items()):
        for k, (correlation, own) in enumerate(markets.groupby("correlation")):
            color, marker = looks[k % len(looks)]
            _band(ax, own.n, values[own.index], {"color": color, "marker": marker, "label": f"{correlation:g}"})
        ax.set_ylabel(label)
        ax.yaxis.set_major_formatter(PercentFormatter(1, decimals=decimals))
    return _by_size(figure, markets, title, "correlation")


def price(markets: pd.DataFrame) -> Figure:
    """What the most robust matching gains over the egalitarian one in b, and loses in ranks."""
    panels = {
        "b saved": (markets.b_egalitarian - markets.b_robust) / markets.b_egalitarian.clip(lower=1),
        "extra sum of ranks": markets.cost_robust / markets.cost_egalitarian - 1,
    }
    return _by_correlation(markets, "The most robust matching against the egalitarian one", panels, 1)


def two_breakups(markets: pd.DataFrame) -> Figure:
    """How the best matching for one break-up fares with two."""
    panels = {
        "markets where two of its pairs\ncannot be repaired together": markets.b2_robust.isna(),
        "markets where it is also\nthe best for two break-ups": markets.b2_robust == markets.b2_least,
    }
    return _by_correlation(markets, "The most robust matching for a = 1, faced with a = 2", panels)
