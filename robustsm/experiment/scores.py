"""From recorded runs to the paper's score, and the statistics that the claims rest on."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from ..errors import InputError
from ..jit import Array
from . import records

INSTANCE = ["n", "instance"]


def load(source: records.Source, set_2_from: int = 1250) -> pd.DataFrame:
    """A row per run, with its instance `set`, its `time_to_best`, and the proven `optimum` (NaN if none)."""
    runs = pd.DataFrame(records.read(source, "runs")).sort_values([*INSTANCE, "method", "seed"], ignore_index=True)
    if runs.duplicated([*INSTANCE, "method", "seed"]).any():
        raise InputError(f"{source}: some runs are recorded twice")
    runs["set"] = np.where(runs.n < set_2_from, 1, 2)
    runs["time_to_best"] = [trace[-1][0] for trace in runs.trace]
    runs["optimum"] = runs.b.where(runs.optimal).groupby([runs.n, runs.instance]).transform("min")
    runs["gap"] = runs.b - runs.optimum
    return runs


def score(b: Array, lb: Array, ub: Array) -> Array:
    """The paper's objective ratio. An incumbent worse than every final value is clipped to 0.

    >>> score(np.array([10, 12, 20]), 10, 13).tolist()
    [1.0, 0.5, 0.0]
    """
    return np.maximum((ub - b + 1) / (ub - lb + 1), 0)


def scored(runs: pd.DataFrame, methods: Sequence[str]) -> pd.DataFrame:
    """These methods' runs with `lb` and `ub`, their least and greatest final b on the instance, and `score`."""
    runs = runs[runs.method.isin(methods)]
    b = runs.groupby(INSTANCE).b
    runs = runs.assign(lb=b.transform("min"), ub=b.transform("max"))
    return runs.assign(score=score(runs.b, runs.lb, runs.ub))


def scores_over_time(runs: pd.DataFrame, times: Array) -> pd.DataFrame:
    """For each instance of these scored runs, the mean score of the incumbents at each time; 0 without one."""
    rows = []
    for trace, lb, ub in zip(runs.trace, runs.lb, runs.ub):
        when, b = np.array(trace).T
        rows.append(np.append(0, score(b, lb, ub))[np.searchsorted(when, times, side="right")])
    return pd.DataFrame(rows, index=pd.MultiIndex.from_frame(runs[INSTANCE])).groupby(level=INSTANCE).mean()


def per_instance(runs: pd.DataFrame, column: str | pd.Series) -> pd.DataFrame:
    """Means over seeds: a row per instance, a column per method. Instances, not runs, are independent."""
    return runs.assign(value=runs[column] if isinstance(column, str) else column).pivot_table(
        "value", INSTANCE, "method"
    )


class Estimate(NamedTuple):
    """A value with the ends of its spread, which formats as "value [low, high]"."""

    value: float
    low: float
    high: float

    def __format__(self, spec: str) -> str:
        return f"{self.value:{spec}} [{self.low:{spec}}, {self.high:{spec}}]"


def mean(values: pd.Series) -> Estimate:
    """The mean, with a seeded 95% bootstrap interval."""
    data = np.asarray(values, float)
    if data.min() == data.max():
        return Estimate(data[0], data[0], data[0])
    interval = stats.bootstrap((data,), np.mean, n_resamples=2000, method="percentile", rng=0).confidence_interval
    return Estimate(data.mean(), *interval)


def median(values: pd.Series) -> Estimate:
    """The median, with the quartiles."""
    return Estimate(*np.quantile(values, [0.5, 0.25, 0.75]))


def lower(first: pd.Series, second: pd.Series) -> float:
    """The p-value of Wilcoxon's signed-rank test that `first` is lower than `second`, paired by instance."""
    return float(stats.wilcoxon(first, second, alternative="less").pvalue) if (first != second).any() else 1.0
