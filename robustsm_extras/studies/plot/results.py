"""Figures that compare the methods, drawn from recorded runs. Figures 4 and 5 are in `robustsm.plot.efficiency`."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from robustsm import moved
from robustsm.experiment import scores
from robustsm.experiment.settings import STAGNATING
from robustsm.plot.efficiency import as_measured
from robustsm.plot.measured import band, basis, look, sideways_bar
from robustsm.plot.style import GREY, METHODS, canvas

from ..choices import in_words, is_open_choice

# Programs written for earlier releases find the studies' figures here.
from .studies import MATCHINGS, price, robustness, scaling, stress, two_breakups, wide  # noqa: F401

__getattr__ = moved.attributes_of(__name__)  # the names of earlier releases

NOTE = f"Bands are {scores.LEVEL:.0%} intervals over markets."


def by_set(runs: pd.DataFrame, methods: Sequence[str], title: str) -> Figure:
    """The score of some methods against a logarithmic time, with a panel for each set of instances."""
    figure, _ = canvas(9.6, 6, runs.set.nunique(), sharey=True)
    for ax, (number, own) in zip(figure.axes, runs.groupby("set")):
        score_panel(ax, scores.scored(own, methods), "CPU time from the finished poset (s)", f"Set {number}")
    figure.suptitle(title)
    figure.supxlabel(f"{NOTE} The poset takes {1000 * runs.poset_time.median():.1f} ms (median).", fontsize=9)
    return figure


def evaluations(runs: pd.DataFrame, methods: Sequence[str]) -> Figure:
    """The same curves against the evaluations of b."""
    figure, _ = canvas(9.6, 6, runs.set.nunique(), sharey=True)
    for ax, (number, own) in zip(figure.axes, runs.groupby("set")):
        score_panel(ax, scores.by_evaluations(scores.scored(own, methods)), "evaluations of b", f"Set {number}")
    figure.suptitle("Search efficiency by a measure that no machine or language changes")
    figure.supxlabel(NOTE, fontsize=9)
    return figure


def score_panel(ax: Any, runs: pd.DataFrame, effort: str, title: str) -> None:
    """The curves of these scored runs, on the axes of Figures 4 and 5."""
    styles = {method: look(method) for method in runs.method.unique()}
    as_measured(ax, scores.curves(runs), styles, effort, f"{title}\n{basis(runs)}")
    ax.title.set_fontsize(10)
    ax.tick_params(labelleft=True)


def gaps(runs: pd.DataFrame, methods: Sequence[str] = tuple(METHODS)) -> Figure:
    """How often each method reaches the proven optimum, and how far above it stays. A break parts the two sets."""
    runs = runs[runs.method.isin(methods) & runs.optimum.notna()]
    figure, (shares, means) = canvas(9.6, 4.6, 2)
    _by_size(shares, runs, runs.gap == 0)
    shares.set_ylabel("runs that reach the proven optimum")
    shares.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    shares.set_ylim(min(shares.get_ylim()[0], 0.94), 1.01)
    _by_size(means, runs, runs.gap)
    means.set_ylabel("mean b above the optimum (pairs)")
    means.set_yscale("symlog", linthresh=0.1)  # the gaps differ a hundredfold, and many are 0
    means.yaxis.set_major_formatter("{x:g}")
    means.set_ylim(-0.01, max(1.5 * means.dataLim.y1, 0.1))
    figure.legend(*shares.get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False)
    figure.suptitle(f"Gap to the proven optimum, with 95% intervals over markets\n{basis(runs)}")
    return figure


def _by_size(ax: Any, runs: pd.DataFrame, values: pd.Series) -> None:
    """Each method's mean at each n. The sizes are evenly spaced, with one empty place between the sets."""
    sets = runs.groupby("n").set.first()
    places = np.arange(len(sets)) + sets - 1
    table = scores.per_instance(runs, values)
    for k, method in enumerate(table):
        own = table[method].dropna()
        place = pd.Series(own.index.get_level_values("n").map(places), own.index)
        sideways = 0.2 * (k - (len(table.columns) - 1) / 2)
        band(ax, place + sideways, own, look(method) | {"linestyle": ""})
    ax.set_xticks(places, sets.index, rotation=45)
    ax.set_xlabel("n (men): set 1, then set 2")
    between = (sets == 1).sum()
    ax.axvline(between, color=GREY, linewidth=0.6, linestyle=":")
    ax.text(between, 0, "//", ha="center", va="center", backgroundcolor="white", transform=ax.get_xaxis_transform())


def open_choices(runs: pd.DataFrame) -> Figure:
    """How often, and in what time, each setting of GA and LS reaches the optimum, all with the same seed."""
    labels = sorted(label for label in runs.method.unique() if is_open_choice(label) and not label.startswith("cp"))
    runs = scores.alike(runs, labels)
    figure, (shares, times) = canvas(10, 1.6 + 0.27 * len(labels), 2, sharey=True)
    for row, label in enumerate(labels):
        own = runs[runs.method == label]
        sideways_bar(shares, scores.mean(own.gap == 0), row, look(label))
        sideways_bar(times, scores.median(own.time), row, look(label))
    names = [look(label)["label"] if label == STAGNATING else in_words(label) for label in labels]
    shares.set_yticks(range(len(labels)), names)
    shares.set(xlabel="runs at the optimum\n(95% interval)", ylim=(len(labels) - 0.5, -0.5))
    shares.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    times.set(xlabel="CPU seconds, with presolve\n(median, quartiles)", xlim=(0, None))
    figure.set_layout_engine("constrained", wspace=0.08)
    figure.suptitle(f"The choices that the paper leaves open\n{basis(runs)}")
    return figure


def race(runs: pd.DataFrame) -> Figure:
    """How far above the best known b each method ends on hard markets, in equal time. A dot is one market."""
    best = runs.groupby(["culture", "n", "instance"]).b.transform("min")
    runs = runs.assign(excess=runs.b - best)
    kinds = list(runs.groupby(["culture", "n"]))
    methods = runs.method.unique()
    figure, ax = canvas(9.6, 4.6)
    for place, (_, own) in enumerate(kinds):
        for k, method in enumerate(methods):
            excess = own.excess[own.method == method]
            x = place + 0.19 * (k - (len(methods) - 1) / 2)
            ax.plot(np.full(len(excess), x), excess, **look(method) | {"linestyle": "", "alpha": 0.7})
            if excess.isna().any():
                ax.text(x, 0.98, "too large", rotation=90, ha="center", va="top", transform=ax.get_xaxis_transform())
        ax.axvspan(place - 0.5, place + 0.5, color=GREY, alpha=0.06 if place % 2 else 0, linewidth=0)
    names = [f"{culture}\nn = {n}" for (culture, n), _ in kinds]
    ax.set_xticks(range(len(kinds)), names)
    ax.set_yscale("symlog", linthresh=1, linscale=0.4)
    ax.yaxis.set_major_formatter("{x:g}")
    ax.set(ylabel="b above the best that any found (pairs)", xlim=(-0.5, len(kinds) - 0.5))
    ax.set_ylim(-0.3, 2 * runs.excess.max() + 2)
    figure.legend(handles=ax.lines[: len(methods)], loc="outside lower center", ncols=len(methods), frameon=False)
    figure.suptitle(
        f"A race on hard markets: {runs.time_limit.max():g} s for each run\n"
        "All have the presolve, GA and LS both remember b, and no cut-off ends a run"
    )
    return figure
