"""Other readings of the paper: the settings in which a claim is measured again, beside its verdict."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from robustsm.arrays import Array
from robustsm.experiment import scores
from robustsm.experiment.claims import LABELS, METHODS_OF_SET
from robustsm.experiment.measures import ComparedRuns
from robustsm.experiment.scores import Estimate
from robustsm.experiment.settings import REMEMBERING, STAGNATING, UNIFORM, without_presolve
from robustsm.experiment.traces import INSTANCE, Traces

from .choices import in_words, is_open_choice

# The kinds of setting. These four are other ways to read the paper's measure.
INCUMBENTS = "ub taken over all incumbents"
POSET = "the poset's time counted"
STOP = "the time until a run stops"
EQUAL_TIME = "equal time"
# These three are no other readings of the paper, and are not counted as such.
DEFAULTS = "our defaults"
KIND_OF_STAGNATING = "a GA that stagnates (chosen to fit)"
PRESOLVE = "the presolve, which is later work"
NO_READINGS = {DEFAULTS, KIND_OF_STAGNATING, PRESOLVE}


class Comparison(ComparedRuns):
    """The runs of one figure in one setting. Some kinds of setting also change how a number is measured."""

    def __init__(self, setting: str, kind: str, labels: dict[str, str], runs: pd.DataFrame, level: float) -> None:
        super().__init__(labels, runs, level)
        self.setting = setting
        self.kind = kind

    @cached_property
    def traces(self) -> Traces:
        traces = Traces.of(self.runs)
        if self.kind == POSET:
            return traces.delayed(self.runs.poset_time.to_numpy())
        if self.kind == EQUAL_TIME:  # both stop when the first does
            return traces.until(self.runs.groupby([*INSTANCE, "seed"]).time.transform("min").to_numpy())
        return traces

    def scores(self, method: str, times: Array) -> Array:
        return self.traces.scores(self.labels[method], times, incumbents=self.kind == INCUMBENTS)

    def time_ratio(self, slow: str, fast: str, good: float) -> Estimate:
        """Under the reading `STOP` there are no curves, and it is the ratio of the mean times of whole runs."""
        if self.kind != STOP:
            return super().time_ratio(slow, fast, good)
        slow_times, fast_times = (self.by_instance(method, self.of(method).time) for method in (slow, fast))
        return self._estimate(lambda weights: np.divide(weights @ slow_times, weights @ fast_times))


class Experiment:
    """The recorded runs, from which the comparisons are drawn."""

    def __init__(self, runs: pd.DataFrame, level: float) -> None:
        self.runs = runs[runs.family == UNIFORM]
        self.level = level
        self._choices = sorted(filter(is_open_choice, self.runs.method.unique()))

    def comparisons(
        self, instance_set: int, about: Sequence[str], readings: Sequence[str] = (), timed: bool = False
    ) -> Iterator[Comparison]:
        """The paper's protocol, and then one at a time each change that could bear on a claim `about` these methods.

        GA and LS find the same with the presolve as without, so it matters only to CP and to what is `timed`. A setting
        whose runs are not in the records is left out.
        """
        runs = self.runs[self.runs.set == instance_set]
        recorded = set(runs.method)
        for setting, kind, changed in self._settings(about, readings, timed):
            labels = {method: changed.get(method, LABELS[method]) for method in METHODS_OF_SET[instance_set]}
            if set(labels.values()) <= recorded:
                alike = scores.alike(runs, list(labels.values()))
                alike = scores.held_out(alike) if kind == KIND_OF_STAGNATING else alike
                yield Comparison(setting, kind, labels, alike, self.level)

    def _settings(
        self, about: Sequence[str], readings: Sequence[str], timed: bool
    ) -> Iterator[tuple[str, str, dict[str, str]]]:
        """Each setting's name and kind, and the labels that take the place of the paper's methods in it."""

        def with_choice(label: str) -> dict[str, str]:
            method = label.split()[0]
            return {method: without_presolve(label) if timed and method != "cp" else label}

        yield "base", DEFAULTS, {}
        for reading in readings:
            yield reading, reading, {}
        if EQUAL_TIME in readings:
            yield "equal time, and LS remembering too", EQUAL_TIME, {"ls": without_presolve(REMEMBERING)}
        for choice in self._choices:
            method, *options = choice.split()
            if method in about and options and choice != STAGNATING:
                yield in_words(choice), f"other open choices of {method.upper()}", with_choice(choice)
        if timed or "cp" in about:
            yield "the presolve for all", PRESOLVE, {"cp": "cp presolve=true", "ga": "ga", "ls": "ls"}
        if "ga" in about:
            yield "the stagnating GA (chosen to fit)", KIND_OF_STAGNATING, with_choice(STAGNATING)
