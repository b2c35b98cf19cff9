"""Functions that earlier releases offered, and that the project no longer uses. `robustsm.moved` leads to them.

Nobody needs to read this file. It is here so that programs which were written for those releases keep working.
"""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy import stats

from robustsm.arrays import Array
from robustsm.experiment import scores
from robustsm.experiment.scores import Estimate, mean
from robustsm.lattice.poset import Poset
from robustsm.plot.efficiency import as_measured, as_printed
from robustsm.plot.measured import basis, looks
from robustsm.plot.style import METHODS, canvas

from .studies.plot.replay import as_replayed
from .studies.plot.results import NOTE, score_panel
from .studies.replay import ClockModel, Replay


def movable(poset: Poset) -> int:
    """The number of non-fixed pairs."""
    return poset.movable


def time_to(runs: pd.DataFrame, good: float) -> pd.Series:
    """When each of these scored runs first had a score of at least `good`; infinite if it never did."""
    limits = runs.ub + 1 - good * (runs.ub - runs.lb + 1) + 1e-9
    times = [next((t for t, b in trace if b <= limit), np.inf) for trace, limit in zip(runs.trace, limits)]
    return pd.Series(times, runs.index)


def bounded_mean(values: Array, lowest: float, highest: float, level: float = 0.05) -> Estimate:
    """The mean of values that lie between two limits, with an interval that a small sample cannot shrink to a point.

    A bootstrap knows only the values that were seen. But an extreme one may turn up in a share of all instances and
    still be absent from a sample, so the interval also covers what that would do to the mean.

    >>> f"{bounded_mean(np.zeros(18), -1, 1):.2f}", f"{bounded_mean(np.zeros(600), -1, 1):.2f}"
    ('0.00 [-0.19, 0.19]', '0.00 [-0.01, 0.01]')
    """
    value, low, high = mean(values, level)
    unseen = 1 - (level / 2) ** (1 / len(values))
    return Estimate(value, min(low, value + unseen * (lowest - value)), max(high, value + unseen * (highest - value)))


def lower(first: pd.Series, second: pd.Series) -> float:
    """The p-value of Wilcoxon's signed-rank test that `first` is lower than `second`, paired by instance."""
    return float(stats.wilcoxon(first, second, alternative="less").pvalue) if (first != second).any() else 1.0


def ratio(slow: pd.Series, fast: pd.Series, level: float = 0.05) -> Estimate:
    """The median of slow / fast, with an interval from the sign test. Two infinite times count as equal."""
    ratios = np.sort((slow / fast).fillna(1))
    low, high = stats.quantile_test(ratios).confidence_interval(1 - level)
    return Estimate(ratios[len(ratios) // 2], np.fmax(low, 0), np.fmin(high, np.inf))  # NaN if there are too few


def efficiency(
    runs: pd.DataFrame,
    methods: Sequence[str],
    title: str,
    presolved: Sequence[str] = (),
    ends: Mapping[str, float] | None = None,
) -> Figure:
    """The score of some methods against a logarithmic time, with the `presolved` methods in a second panel.

    A dotted line marks each of the `ends`, the score at which the paper's curve of a method ends.
    """
    figure, _ = canvas(9.6 if presolved else 8, 6, 2 if presolved else 1, sharey=True)
    first = figure.axes[0]
    effort = "CPU time from the finished poset (s)"
    score_panel(first, scores.scored(runs, methods), effort, "Without presolve, as in the paper" if presolved else "")
    if presolved:
        score_panel(figure.axes[1], scores.scored(runs, presolved), effort, "With presolve for all")
    for method, end in (ends or {}).items():
        label = f"the paper's {METHODS[method]['label']} ends at {end:g}"
        first.vlines(end, 0, 1, METHODS[method]["color"], ":", label=label, transform=first.get_xaxis_transform())
    first.legend(loc="upper center", bbox_to_anchor=(0.5, -0.15), frameon=False)  # again, now with the dotted lines
    figure.suptitle(title)
    figure.supxlabel(NOTE, fontsize=9)
    return figure


def comparison(runs: pd.DataFrame, methods: Sequence[str], replay: Replay, clock: ClockModel) -> Figure:
    """Three panels: the printed figure, the runs of `methods` as measured, and `replay` timed by `clock`."""
    instance_set = replay.runs.set.iloc[0]
    measured = scores.scored(scores.alike(runs[runs.set == instance_set], methods), methods)
    figure, (first, second, third) = canvas(13, 5.8, 3)
    as_printed(first, replay.printed)
    as_measured(second, scores.curves(measured), looks(methods), "CPU time (s, logarithmic)", basis(measured))
    as_replayed(third, replay, clock)
    figure.suptitle(f"Search efficiency on set {instance_set}")
    return figure
