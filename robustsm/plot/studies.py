"""Figures of the studies that go beyond the paper, drawn from recorded measurements."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, PercentFormatter

from ..experiment import scores
from .measured import band, basis, look
from .style import GREY, RED, SKY, canvas

MATCHINGS: dict[str, dict[str, Any]] = {
    "b_left": {"color": RED, "marker": "<", "linewidth": 3.5, "label": "man-optimal"},  # it shows behind the next
    "b_right": {"color": SKY, "marker": ">", "linestyle": "--", "label": "woman-optimal"},
    "b_egalitarian": {"color": GREY, "marker": "X", "label": "egalitarian"},
    "b_robust": {"color": "black", "marker": "*", "label": "most robust"},
}


def scaling(timings: pd.DataFrame) -> Figure:
    """Time against n on uniform markets."""
    figure, ax = canvas()
    timings = timings[timings.family == "uniform"]
    for method, own in timings.groupby("method"):
        band(ax, own.n, own.time, look(method), scores.median)
    ax.set(xscale="log", yscale="log", xlabel="n (men)", ylabel="from preference arrays to the result (s)")
    alike = ", every method with presolve" * ("cp" not in set(timings.method))
    ax.set_title(f"Uniform markets{alike}: median and quartiles\n{basis(timings[timings.method != 'numpy'])}")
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
        ax.xaxis.set(major_formatter="{x:.0f}", minor_formatter=NullFormatter())
    handles = figure.axes[0].get_legend_handles_labels()
    figure.legend(*handles, loc="outside lower center", title=legend, ncols=6, frameon=False)
    figure.suptitle(f"{title}\nmeans with 95% intervals over {len(markets):,} markets in all")
    return figure


def robustness(markets: pd.DataFrame) -> Figure:
    """b of four stable matchings as a share of n, with a panel, and a scale, for each correlation."""
    figure, _ = canvas(10.5, 4.4, markets.correlation.nunique())
    for ax, (correlation, own) in zip(figure.axes, markets.groupby("correlation")):
        for column, style in MATCHINGS.items():
            band(ax, own.n, own[column] / own.n, style)
        ax.set_title(f"correlation {correlation:g}", fontsize=10)
        ax.set_ylim(bottom=0)
        ax.tick_params("x", labelrotation=90)
    figure.axes[0].set_ylabel("b / n (note the different scales)")
    return _by_size(figure, markets, "Share of the pairs that the worst break-up moves")


def _by_correlation(markets: pd.DataFrame, title: str, panels: dict[str, pd.Series], decimals: int = 0) -> Figure:
    figure, _ = canvas(9.6, 4.6, len(panels))
    shades = np.linspace(0, 0.7, markets.correlation.nunique())  # of grey: the colours belong to the methods
    for ax, (label, values) in zip(figure.axes, panels.items()):
        for k, (correlation, own) in enumerate(markets.groupby("correlation")):
            line = {"color": f"{shades[k]}", "marker": "XvP*h"[k % 5], "linestyle": ["-", "--"][k % 2]}
            band(ax, own.n * 1.03 ** (k - len(shades) // 2), values[own.index], line | {"label": f"{correlation:g}"})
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


def stress(markets: pd.DataFrame) -> Figure:
    """How many other pairs move, on average, when a pair is struck from the lists or its man withdraws."""
    figure, axes = canvas(9.6, 4.6, 2)
    for ax, event, title in zip(axes, ["break", "withdraw"], ["A pair is struck from the lists", "A man withdraws"]):
        for column, style in MATCHINGS.items():
            band(ax, markets.correlation, markets[column.replace("b_", f"{event}_mean_")], style)
        ax.set(xlabel="correlation", ylabel="other pairs moved, on average", ylim=(0, None))
        ax.set_title(title, fontsize=10)
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False)
    figure.suptitle(
        f"Under stress at n = {markets.n.max()}\nmeans with 95% intervals over {len(markets):,} markets in all"
    )
    return figure
