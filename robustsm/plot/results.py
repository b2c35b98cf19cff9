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
    "b_egalitarian": {"color": GREY, "marker": "X", "label": "egalitarian"},
    "b_robust": {"color": PURPLE, "marker": "D", "label": "most robust"},
}


def _basis(runs: pd.DataFrame) -> str:
    instances = len(runs.drop_duplicates(scores.INSTANCE))
    return f"{len(runs):,} runs on {instances:,} instances, n = {runs.n.min()} to {runs.n.max()}"


def efficiency(runs: pd.DataFrame, methods: Sequence[str], title: str) -> Figure:
    """Figures 4 and 5: the mean score of the incumbents (x) after a given CPU time (y)."""
    runs = scores.scored(runs, methods)
    figure, ax = canvas(6.4, 5.2)
    start = 0.9 * max(min(trace[0][0] for trace in runs.trace), 1e-6)
    for method, own in runs.groupby("method"):
        times, style = np.geomspace(start, own.time.max(), 200), METHODS[method]
        table = scores.scores_over_time(own, times)
        mean, margin = table.mean().to_numpy(), 1.96 * table.sem().fillna(0).to_numpy()
        ax.fill_betweenx(times, mean - margin, mean + margin, color=style["color"], alpha=0.2, linewidth=0)
        ax.plot(mean, times, markevery=[-1], **style | {"label": f"{style['label']}, ends at {mean[-1]:.3f}"})
    ax.set(xlim=(0, 1.02), yscale="log", xlabel="objective ratio (mean score; band: 95% interval over instances)")
    ax.set(ylabel="CPU time from the finished poset (s)", title=f"{title}\n{_basis(runs)}")
    note = f"A marker shows the last run to stop. The poset takes {1000 * runs.poset_time.median():.1f} ms (median)."
    figure.legend(loc="outside lower center", ncols=3, frameon=False, title=note, title_fontsize=9, fontsize=9)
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
        ax.set_xticks(range(len(sizes)), sizes, rotation=45)
        ax.set_xlabel("n (men)")
    axes[0].set_ylabel("runs that reach the proven optimum")
    axes[0].yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes[0].set_ylim(min(axes[0].get_ylim()[0], 0.94), 1.004)
    top = max(axes[1].get_ylim()[1], 0.05)
    axes[1].set_ylim(-0.04 * top, top)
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
    ax.legend(loc="upper left")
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


def open_choices(runs: pd.DataFrame) -> Figure:
    """How often, and in what time, each setting of GA and LS reaches the optimum, all with the same seed."""
    runs = runs[runs.method.str.match("ga|ls") & (runs.seed == runs.seed[runs.method.str.contains("=")].min())]
    labels = sorted(runs.method.unique())
    figure, axes = canvas(10, 1.8 + 0.27 * len(labels), 2, sharey=True)
    for y, label in enumerate(labels):
        own, style = runs[runs.method == label], METHODS[label[:2]]
        for ax, (value, low, high) in zip(axes, [scores.mean(own.gap == 0), scores.median(own.time)]):
            ax.errorbar(value, y, xerr=[[max(value - low, 0)], [max(high - value, 0)]], capsize=2, **style)
    axes[0].set_yticks(range(len(labels)), [label if "=" in label else f"{label} (defaults)" for label in labels])
    axes[0].set(xlabel="runs that reach the optimum (95% interval)", ylim=(len(labels) - 0.5, -0.5))
    axes[0].xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes[1].set(xlabel="CPU time of a run (s; median, quartiles)", xlim=(0, None))
    figure.set_layout_engine("constrained", wspace=0.08)
    figure.suptitle(f"The choices that the paper leaves open\n{_basis(runs)}")
    return figure
