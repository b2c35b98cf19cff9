"""Figures drawn from recorded measurements."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from ..experiment import scores
from .convergence import log_ticks
from .measured import band, basis, look

# Programs written for earlier releases find the studies' figures here.
from .studies import MATCHINGS, price, robustness, scaling, stress, two_breakups, wide  # noqa: F401
from .style import GREY, METHODS, canvas

NOTE = "Bands are 95% intervals over instances. A marker shows the last run to stop."
WORDS = {
    "population=": "population of ",
    "fitness=": "fitness: ",
    "replace=worst": "children replace the worst",
    "neighbour=first": "first better neighbour",
    "stuck=restart": "restart when stuck",
    "plain=true": "clause learning alone",
}


def in_words(label: str) -> str:
    """A setting of the open choices, for a reader.

    >>> in_words("ls stuck=restart neighbour=first")
    'LS, restart when stuck, first better neighbour'
    """
    words = ", ".join([look(label)["label"], *(label.split()[1:] or ["our defaults"])])
    for option, phrase in WORDS.items():
        words = words.replace(option, phrase)
    return words


def _curves(ax: Any, runs: pd.DataFrame, title: str) -> None:
    """The mean score (x) of these scored runs' incumbents after a given effort (y)."""
    start = 0.9 * max(min(trace[0][0] for trace in runs.trace), 1e-6)
    for method, own in runs.groupby("method"):
        times, style = np.geomspace(start, own.time.max(), 200), look(method)
        table = scores.scores_over_time(own, times)
        mean, margin = table.mean().to_numpy(), 1.96 * table.sem().fillna(0).to_numpy()
        ax.fill_betweenx(times, mean - margin, mean + margin, color=style["color"], alpha=0.2, linewidth=0)
        ax.plot(mean, times, markevery=[-1], **style | {"label": f"{style['label']}, ends at {mean[-1]:.3f}"})
    ax.set(xlim=(0, 1.03), yscale="log", xlabel="objective ratio (mean score)")
    ax.set_title(f"{title}\n{basis(runs)}", fontsize=10)
    ax.grid(axis="y", alpha=0.25)
    ax.tick_params(labelleft=True)
    log_ticks(ax.yaxis)


def efficiency(
    runs: pd.DataFrame,
    methods: Sequence[str],
    title: str,
    presolved: Sequence[str] = (),
    ends: Mapping[str, float] | None = None,
) -> Figure:
    """Figures 4 and 5, with the scores at which the paper's curves end, and the `presolved` methods beside them."""
    figure, _ = canvas(9.6 if presolved else 8, 6, 1 + bool(presolved), sharey=True)
    titles = ["Without presolve, as in the paper", "With presolve for all"] if presolved else [""]
    for ax, labels, heading in zip(figure.axes, [methods, presolved], titles):
        _curves(ax, scores.scored(runs, labels), heading)
    ax = figure.axes[0]
    for method, end in (ends or {}).items():
        label = f"the paper's {METHODS[method]['label']} ends at {end:g}"
        ax.vlines(end, 0, 1, METHODS[method]["color"], ":", label=label, transform=ax.get_xaxis_transform())
    ax.set_ylabel("CPU time from the finished poset (s)")
    for ax in figure.axes:
        ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.12), ncols=2, frameon=False, fontsize=9, columnspacing=1)
    figure.suptitle(title)
    figure.supxlabel(f"{NOTE} The poset takes {1000 * runs.poset_time.median():.1f} ms (median).", fontsize=9)
    return figure


def evaluations(runs: pd.DataFrame, methods: Sequence[str]) -> Figure:
    """The same curves against the evaluations of b, with a panel for each set of instances."""
    figure, _ = canvas(9.6, 5.4, runs.set.nunique(), sharey=True)
    for ax, (number, own) in zip(figure.axes, runs.groupby("set")):
        _curves(ax, scores.by_evaluations(scores.scored(own, methods)), f"Set {number}")
        ax.legend(loc="lower right", fontsize=9)
    figure.axes[0].set_ylabel("evaluations of b")
    figure.suptitle("Search efficiency by a measure that no machine or language changes")
    figure.supxlabel(NOTE, fontsize=9)
    return figure


def gaps(runs: pd.DataFrame, methods: Sequence[str] = tuple(METHODS)) -> Figure:
    """How often each method reaches the proven optimum, and how far above it stays. A break parts the two sets."""
    runs = runs[runs.method.isin(methods) & runs.optimum.notna()]
    figure, axes = canvas(9.6, 4.4, 2)
    sets = runs.groupby("n").set.first()
    places = np.arange(len(sets)) + sets - 1
    for ax, column in zip(axes, [runs.gap == 0, runs.gap]):
        table = scores.per_instance(runs, column)
        for k, method in enumerate(table):
            own = table[method].dropna()
            place = pd.Series(own.index.get_level_values("n").map(places), own.index)
            band(ax, place + 0.2 * (k - (len(table.columns) - 1) / 2), own, look(method) | {"linestyle": ""})
        ax.set_xticks(places, sets.index, rotation=45)
        ax.set_xlabel("n (men): set 1, then set 2")
        ax.axvline(gap := (sets == 1).sum(), color=GREY, linewidth=0.6, linestyle=":")
        ax.text(gap, 0, "//", ha="center", va="center", backgroundcolor="white", transform=ax.get_xaxis_transform())
    axes[0].set_ylabel("runs that reach the proven optimum")
    axes[0].yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes[0].set_ylim(min(axes[0].get_ylim()[0], 0.94), 1.004)
    top = max(axes[1].get_ylim()[1], 0.05)
    axes[1].set_ylim(-0.04 * top, top)
    axes[1].set_ylabel("mean b above the optimum (pairs)")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False)
    figure.suptitle(f"Gap to the proven optimum, with 95% intervals over instances\n{basis(runs)}")
    return figure


def open_choices(runs: pd.DataFrame) -> Figure:
    """How often, and in what time, each setting of GA and LS reaches the optimum, all with the same seed."""
    runs = runs[runs.method.str.match("ga|ls") & ~runs.method.str.contains("presolve|selection|cutoff")]
    runs = runs[runs.seed == runs.seed[runs.method.str.contains("=")].min()]
    labels = sorted(runs.method.unique())
    figure, axes = canvas(10, 1.6 + 0.27 * len(labels), 2, sharey=True)
    for y, label in enumerate(labels):
        own, style = runs[runs.method == label], METHODS[label[:2]]
        for ax, (value, low, high) in zip(axes, [scores.mean(own.gap == 0), scores.median(own.time)]):
            ax.errorbar(value, y, xerr=[[max(value - low, 0)], [max(high - value, 0)]], capsize=2, **style)
    axes[0].set_yticks(range(len(labels)), [in_words(label) for label in labels])
    axes[0].set(xlabel="runs at the optimum\n(95% interval)", ylim=(len(labels) - 0.5, -0.5))
    axes[0].xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes[1].set(xlabel="CPU seconds, with presolve\n(median, quartiles)", xlim=(0, None))
    figure.set_layout_engine("constrained", wspace=0.08)
    figure.suptitle(f"The choices that the paper leaves open\n{basis(runs)}")
    return figure
