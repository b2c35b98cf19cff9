"""The curves of the paper's Figures 4 and 5. We only compare our results with them, or fit a clock to them."""

import json
from functools import cache
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..notebook import DATA

FIGURES = {1: "figure4", 2: "figure5"}  # for each set of instances
LAST_SECOND = 1230  # where the curves end: a little after the limit of 20 minutes


class Curve(NamedTuple):
    """A mean score against CPU seconds."""

    score: Array
    time: Array

    @property
    def end(self) -> float:
        return float(self.score[-1])

    def time_to(self, good: float) -> float:
        """When the curve reaches this score; infinite if it never does."""
        return float(np.interp(good, self.score, self.time, right=np.inf))


@cache
def curves(instance_set: int) -> dict[str, Curve]:
    """Each method's curve in the figure of set 1 or set 2.

    >>> curves(2)["ls"].end, round(curves(1)["cp"].time_to(0.9))
    (0.929, 260)
    """
    points = json.loads((DATA / "curves.json").read_text(encoding="utf-8"))[FIGURES[instance_set]]
    return {method: Curve(*np.array(own).T) for method, own in points.items()}
