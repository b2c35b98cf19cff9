"""From recorded runs to the paper's score, and some statistics of it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from .. import moved
from ..arrays import Array
from ..errors import InputError
from ..runtime.clock import TICK
from . import records, settings
from .traces import INSTANCE, Traces, score

PAPER, PRESOLVED = settings.PAPER, settings.PRESOLVED
LEVEL = 0.99  # the confidence of the verdicts, of the bands around curves of the score, and of `margin`
RESAMPLES = 2000  # of the instances, for a bootstrap interval
MOMENTS = 200  # at which a curve is drawn
MARGIN = 1.25  # a curve is drawn from this factor before the first matching, to this factor after the last

__getattr__ = moved.attributes_of(__name__)  # the names of earlier releases


def load(source: records.Source, set_2_from: int = 1250) -> pd.DataFrame:
    """Recorded runs as a DataFrame.

    Parameters
    ----------
    source
        A file of records, a list of them, or a folder.
    set_2_from
        The least n of the paper's second set of markets.

    Returns
    -------
    A row for each run, with the fields of its record. Besides those it has its market's `set`, its `time_to_best`, the
    `optimum` if some run proved one, and its `gap` to that.
    """
    runs = pd.DataFrame(records.read(source, "runs"))
    if "trace" not in runs:
        raise InputError(f"{source}: these records hold no runs")
    runs = runs.sort_values([*INSTANCE, "method", "seed"], ignore_index=True)
    origins = runs.reindex(columns=["family", "file"]).astype(object)
    runs["family"] = origins.family.mask(origins.isna().all(axis=1), settings.UNIFORM)  # older records name none
    market = runs.family.where(origins.file.isna(), origins.file)
    if market.groupby([runs.n, runs.instance]).nunique().max() > 1:
        raise InputError(f"{source}: these records are of different experiments, whose markets share their numbers")
    if runs.duplicated([*INSTANCE, "method", "seed"]).any():
        raise InputError(f"{source}: some runs are recorded twice")
    runs["set"] = np.where(runs.n < set_2_from, 1, 2)
    runs["time_to_best"] = [trace[-1][0] for trace in runs.trace]
    runs["optimum"] = runs.b.where(runs.optimal).groupby([runs.n, runs.instance]).transform("min")
    runs["gap"] = runs.b - runs.optimum
    return runs


def scored(runs: pd.DataFrame, methods: Sequence[str], incumbents: bool = False) -> pd.DataFrame:
    """These methods' runs with `lb` and `ub`, their least and greatest final b on the instance, and `score`.

    With `incumbents`, ub is the greatest b that any of them held at any time.
    """
    runs = runs[runs.method.isin(methods)]
    worst = runs.trace.map(lambda trace: trace[0][1]) if incumbents else runs.b
    instance = [runs.n, runs.instance]
    runs = runs.assign(lb=runs.b.groupby(instance).transform("min"), ub=worst.groupby(instance).transform("max"))
    return runs.assign(score=score(runs.b, runs.lb, runs.ub))


def alike(runs: pd.DataFrame, methods: Sequence[str]) -> pd.DataFrame:
    """These methods' runs on the instances, and with the seeds, that all of them have."""
    runs = runs[runs.method.isin(methods)]
    missing = set(methods) - set(runs.method)
    if missing:
        raise InputError(f"these records have no run of {min(missing)!r}: make new ones with `snakemake`")
    return runs[runs.groupby([*INSTANCE, "seed"]).b.transform("size") == len(set(methods))]


def held_out(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs on the instances that the choice of the stagnating GA has not seen; all, if there are none."""
    unseen = runs[runs.instance > settings.CHOSEN_ON]
    return unseen if len(unseen) else runs


def by_evaluations(runs: pd.DataFrame) -> pd.DataFrame:
    """The same runs by a clock that counts evaluations of b, not seconds."""
    traces = [[(max(k, 1), b) for k, (_, b) in zip(effort, trace)] for effort, trace in zip(runs.effort, runs.trace)]
    return runs.assign(trace=traces, time=runs.evaluations)


def scores_over_time(runs: pd.DataFrame, times: Array) -> pd.DataFrame:
    """For each instance of these scored runs, the mean score of the incumbents at each time; 0 without one."""
    bounds = runs.groupby(INSTANCE)[["lb", "ub"]].first()
    table = Traces.of(runs).over_time(np.ones(len(runs), bool), bounds.lb.to_numpy(), bounds.ub.to_numpy(), times)
    return pd.DataFrame(table, index=bounds.index)


def is_cut_off(runs: pd.DataFrame) -> pd.Series:
    """Whether a limit on time or on evaluations ended each run. The others ended by their method's own rule."""
    return runs.stopped.notna() if "stopped" in runs else pd.Series(False, runs.index)


def last_events(runs: pd.DataFrame) -> pd.Series:
    """When each run was cut off, or else when it found its last matching."""
    improved = runs.trace.map(lambda trace: trace[-1][0]).astype(float)
    return improved.mask(is_cut_off(runs), runs.get("time"))


def cut_offs(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each method of which some runs were cut off: their `share`, and where its curve ends on each clock."""
    share = is_cut_off(runs).groupby(runs.method).mean()
    runs = runs[runs.method.map(share) > 0]
    ends = pd.DataFrame({"time": last_events(runs)})
    if "effort" in runs:  # the oldest records count no evaluations
        ends["evaluations"] = last_events(by_evaluations(runs))
    return ends.groupby(runs.method).max().assign(share=share[share > 0])


def moments(runs: pd.DataFrame) -> Array:
    """Times at which to follow these runs, evenly spaced on a logarithmic axis from their first event to their last."""
    first = max(min(trace[0][0] for trace in runs.trace), TICK)
    last = max(last_events(runs).max(), first)
    return np.geomspace(first / MARGIN, last * MARGIN, MOMENTS)


def curves(runs: pd.DataFrame) -> pd.DataFrame:
    """The mean score of these scored runs, with a row for each method and market, and a column for each moment."""
    times = moments(runs)
    tables = {method: scores_over_time(own, times) for method, own in runs.groupby("method")}
    return pd.concat(tables, names=["method"]).set_axis(times, axis="columns")


def curves_by_evaluations(runs: pd.DataFrame) -> pd.DataFrame | None:
    """The same with evaluations for seconds, for the methods that count them; None if none does."""
    counting = runs[runs.groupby("method").evaluations.transform("max") > 0]
    return curves(by_evaluations(counting)) if len(counting) else None


def per_instance(runs: pd.DataFrame, column: str | pd.Series) -> pd.DataFrame:
    """Means over seeds: a row per instance, a column per method. Instances, not runs, are independent."""
    values = runs[column] if isinstance(column, str) else column
    return runs.assign(value=values).pivot_table("value", INSTANCE, "method")


class Estimate(NamedTuple):
    """A value with the ends of its spread, which formats as "value [low, high]"."""

    value: float
    low: float
    high: float

    def __format__(self, spec: str) -> str:
        return f"{self.value:{spec}} [{self.low:{spec}}, {self.high:{spec}}]"


def mean(values: pd.Series, level: float = 0.05) -> Estimate:
    """The mean, with a seeded bootstrap interval, by default of 95%."""
    data = np.asarray(values, float)
    means = np.random.default_rng(0).choice(data, (RESAMPLES, len(data))).mean(axis=1)
    return Estimate(data.mean(), *np.quantile(means, [level / 2, 1 - level / 2]))


def margin(values: Array) -> Array:
    """Half the width of Student's t interval for the mean of each column. One row gives no interval, and so NaN.

    A bootstrap is far too narrow on the five or ten markets that an experiment of one's own may have.

    >>> margin(np.array([1, 2, 3, 4, 5])).round(2).tolist()
    3.26
    """
    from scipy.special import stdtrit

    if len(values) < 2:
        return np.full(values.shape[1:], np.nan)
    standard_error = values.std(axis=0, ddof=1) / np.sqrt(len(values))
    return stdtrit(len(values) - 1, (1 + LEVEL) / 2) * standard_error


def median(values: pd.Series) -> Estimate:
    """The median, with the quartiles."""
    return Estimate(*np.quantile(values, [0.5, 0.25, 0.75]))
