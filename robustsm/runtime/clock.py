"""The time limit and the progress reports of a long computation."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from numbers import Real

from ..errors import InputError

Progress = Callable[[float, int], None]


class OutOfTime(Exception):
    """Unwinds a computation at its time limit."""


class Clock:
    def __init__(self, time_limit: float | None = None, progress: Progress | None = None) -> None:
        if time_limit is not None and not (isinstance(time_limit, Real) and time_limit >= 0):
            raise InputError(f"time_limit must be a number of seconds, 0 or more, not {time_limit!r}")
        self.progress, self.reported = progress, time.monotonic()
        self.deadline = self.reported + (math.inf if time_limit is None else min(time_limit, 1e18))
        self.stopped: str | None = None

    def tick(self, best: float, bound: int) -> None:
        """To be called many times a second; ten of these calls reach `progress`."""
        now = time.monotonic()
        if self.progress and now >= self.reported + 0.1:
            self.reported = now
            self.progress(best, bound)
        if now >= self.deadline:
            raise OutOfTime

    @contextmanager
    def running(self, partial: bool = False) -> Iterator[None]:
        """A block that ends early at the time limit or on Ctrl-C; `stopped` then says so.

        Ctrl-C is passed on unless the caller expects a `partial` result, as one with a limit or with progress does.
        """
        try:
            yield
        except OutOfTime:
            self.stopped = "time limit"
        except KeyboardInterrupt:
            if not partial and not self.progress and self.deadline == math.inf:
                raise
            self.stopped = "interrupt"
