"""The numbers by which the paper's claims are judged, each with a bootstrap confidence interval."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
import pandas as pd

from ..arrays import Array
from ..runtime.clock import TICK
from .scores import Estimate
from .traces import INSTANCE, Traces

MOMENTS = 300  # at which a curve is followed; neighbours are about 4% apart
RESAMPLES = 1000
FEWEST_MARKETS = 100  # a smaller sample may lack the rare markets, so we give it an unbounded interval


@dataclass
class ComparedRuns:
    """The runs of one figure, in which all methods have the same markets and the same seeds.

    Markets, and not runs, are independent. So an interval comes from drawing the markets again with replacement, which
    is called the bootstrap. It may miss the true value with the probability `level`.
    """

    labels: dict[str, str]  # under which the runs of "cp", "ga" and "ls" are recorded
    runs: pd.DataFrame
    level: float

    def of(self, method: str) -> pd.DataFrame:
        return self.runs[self.runs.method == self.labels[method]]

    def by_instance(self, method: str, values: Array | pd.Series) -> Array:
        """The mean over the seeds of a value for each of the method's runs."""
        return self.of(method).assign(value=values).groupby(INSTANCE).value.mean().to_numpy()

    @cached_property
    def traces(self) -> Traces:
        return Traces.of(self.runs)

    def scores(self, method: str, times: Array) -> Array:
        """A method's mean score, with a row for each market and a column for each time."""
        return self.traces.scores(self.labels[method], times)

    def final_scores(self, method: str) -> Array:
        return self.scores(method, np.array([np.inf]))[:, 0]

    def final_score(self, method: str) -> Estimate:
        return self._mean(self.final_scores(method))

    def lead(self, first: str, second: str) -> Estimate:
        """By how much one method's final score passes another's."""
        return self._mean(self.final_scores(first) - self.final_scores(second))

    def same_b(self, first: str, second: str) -> Estimate:
        """The share of runs in which two methods end with the same b."""
        same = self.of(first).b.to_numpy() == self.of(second).b.to_numpy()
        return self._mean(self.by_instance(first, same))

    def proven(self, method: str) -> Estimate:
        """The share of markets on which every run of the method ends with a proof."""
        return self._mean(self.by_instance(method, self.of(method).optimal) == 1)

    def time_ratio(self, slow: str, fast: str, good: float) -> Estimate:
        """The ratio of the times at which two curves reach a good score, as one would read it off the figure."""
        first = max(self.traces.time.min(), TICK)
        after_the_last = 1.01 * self.traces.time.max() + TICK
        times = np.geomspace(first, after_the_last, MOMENTS)

        def time_to_good(method: str, weights: Array) -> Array:
            reached = weights @ self.scores(method, times) >= good
            return np.where(reached[:, -1], times[reached.argmax(axis=1)], np.inf)

        return self._estimate(lambda weights: time_to_good(slow, weights) / time_to_good(fast, weights))

    def growth(self, method: str) -> Estimate:
        """The power of n·|V| by which the time of one evaluation grows: the slope on logarithmic axes."""
        own = self.of(method)
        size = np.log(self.by_instance(method, own.n * own.rotations.clip(lower=1)))
        seconds = np.log(self.by_instance(method, own.time.clip(lower=TICK) / own.evaluations.clip(lower=1)))

        def slope(weights: Array) -> Array:
            covariance = weights @ (size * seconds) - (weights @ size) * (weights @ seconds)
            return covariance / (weights @ size**2 - (weights @ size) ** 2)

        return self._estimate(slope)

    def _mean(self, values: Array) -> Estimate:
        return self._estimate(lambda weights: weights @ values)

    def _estimate(self, statistic: Callable[[Array], Array]) -> Estimate:
        """A statistic with its interval. It gets rows of weights for the markets, and gives a value for each row."""
        markets = self.traces.instance.max() + 1
        with np.errstate(invalid="ignore", divide="ignore"):
            value, *others = statistic(_weights(markets)).round(12)  # a mean of 1s must not pass 1
        if markets < FEWEST_MARKETS:
            return Estimate(value, -np.inf, np.inf)
        unknown = np.isnan(others)  # as when neither of two curves gets there, and their ratio could be anything
        low = np.quantile(np.where(unknown, -np.inf, others), self.level / 2, method="nearest")
        high = np.quantile(np.where(unknown, np.inf, others), 1 - self.level / 2, method="nearest")
        return Estimate(value, low, high)


@cache
def _weights(markets: int) -> Array:
    """A row that weighs all markets equally, and then a row for each resampling of them."""
    equally = np.full(markets, 1 / markets)
    resampled = np.random.default_rng(0).multinomial(markets, equally, RESAMPLES) / markets
    return np.vstack([equally, resampled])
