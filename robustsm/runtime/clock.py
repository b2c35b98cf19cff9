"""The clocks: one for time limits and progress reports, and one for measuring a run."""

import math
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from numbers import Real

from ..errors import InputError, one_of

Progress = Callable[[float, int], None]
REPORT_EVERY = 0.1  # seconds between two calls of `progress`
TICK = 1e-6  # seconds; it stands in for a time that the clock reads as 0, which has no logarithm
LONGEST_LIMIT = 1e18  # seconds; a whole number beyond this might not fit a float

# Windows counts CPU time in ticks of 10 ms or more, which is longer than most runs. So there the wall clock stands in.
CPU_CLOCK = "perf_counter" if sys.platform == "win32" else "process_time"
_cpu_clock: Callable[[], float] = getattr(time, CPU_CLOCK)


def cpu_time() -> float:
    """Seconds on the clock by which runs are measured. Only the difference of two readings has a meaning.

    Returns
    -------
    float
        The CPU time of all threads; on Windows, the wall clock. `CPU_CLOCK` names the function of `time` that is read.

    Examples
    --------
    >>> started = cpu_time()
    >>> cpu_time() >= started
    True
    """
    return _cpu_clock()


class Stopwatch:
    """The wall clock, which stands still from a `pause` to its `resume`. Pauses may nest, and come from any thread."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._open_pauses = 0
        self._paused_at = 0.0
        self._left_out = 0.0

    def pause(self) -> None:
        with self._lock:
            if self._open_pauses == 0:
                self._paused_at = time.monotonic()
            self._open_pauses += 1

    def resume(self) -> None:
        with self._lock:
            self._open_pauses -= 1
            if self._open_pauses == 0:
                self._left_out += time.monotonic() - self._paused_at

    @contextmanager
    def paused(self) -> Iterator[None]:
        self.pause()
        try:
            yield
        finally:
            self.resume()

    def now(self) -> float:
        with self._lock:
            wall = self._paused_at if self._open_pauses else time.monotonic()
            return wall - self._left_out


STOPWATCH = Stopwatch()  # time limits on the wall clock run by it, and `jit` pauses it while it compiles


class OutOfTime(Exception):
    """Unwinds a computation at its time limit."""

    reason = "time limit"


class OutOfEvaluations(OutOfTime):
    """Unwinds a method that has used up its evaluations."""

    reason = "evaluation limit"


class Clock:
    """The time limit and the progress reports of one long computation.

    Parameters
    ----------
    time_limit : float, optional
        Seconds from now.
    progress : callable, optional
        Gets the two arguments of `tick`, up to ten times a second.
    clock : {"wall", "cpu"}
        Which seconds the limit counts: those of the wall clock, without compiling in any thread, or all of `cpu_time`.

    Attributes
    ----------
    stopped : None, "time limit", "evaluation limit" or "interrupt"
        What ended a `running` block early.

    Examples
    --------
    >>> clock = Clock(time_limit=0)
    >>> with clock.running():
    ...     while True:
    ...         clock.tick(best=7, bound=3)
    >>> clock.stopped
    'time limit'
    """

    def __init__(self, time_limit: float | None = None, progress: Progress | None = None, clock: str = "wall") -> None:
        if time_limit is not None and not (isinstance(time_limit, Real) and time_limit >= 0):
            raise InputError(f"time_limit must be a number of seconds, 0 or more, not {time_limit!r}")
        one_of("clock", clock, ["wall", "cpu"])
        self.counts_cpu = clock == "cpu"
        self.deadline = math.inf if time_limit is None else self._now() + min(time_limit, LONGEST_LIMIT)
        self.progress = progress
        self.reported = STOPWATCH.now()
        self.stopped: str | None = None

    def _now(self) -> float:
        return cpu_time() if self.counts_cpu else STOPWATCH.now()

    def remaining(self) -> float:
        """The seconds left, which are infinite without a limit."""
        return max(0.0, self.deadline - self._now())

    def tick(self, best: float, bound: int) -> None:
        """Report progress if that is due, and raise `OutOfTime` at the limit. To be called many times a second."""
        if self.progress and (now := STOPWATCH.now()) >= self.reported + REPORT_EVERY:
            self.reported = now
            self.progress(best, bound)
        if self.deadline < math.inf and self._now() >= self.deadline:
            raise OutOfTime

    @contextmanager
    def running(self, partial: bool = False) -> Iterator[None]:
        """A block that ends early at a limit or on Ctrl-C; `stopped` then says so.

        Ctrl-C is passed on unless the caller expects a `partial` result, as one with a limit or with progress does.
        """
        try:
            yield
        except OutOfTime as limit:
            self.stopped = limit.reason
        except KeyboardInterrupt:
            expects_partial = partial or self.progress or self.deadline < math.inf
            if not expects_partial:
                raise
            self.stopped = "interrupt"


def stopped_lines(stopped: str | None) -> list[str]:
    """What every result says if its search was stopped.

    Parameters
    ----------
    stopped : None, "time limit", "evaluation limit" or "interrupt"
        The result's `stopped`.

    Returns
    -------
    list of str
        One line, or none for a search that finished.

    Examples
    --------
    >>> stopped_lines("interrupt"), stopped_lines(None)
    (['Stopped by Ctrl-C before the search had finished.'], [])
    """
    if stopped is None:
        return []
    if stopped == "interrupt":
        return ["Stopped by Ctrl-C before the search had finished."]
    if stopped == OutOfEvaluations.reason:
        return ["Stopped by the evaluation limit. To allow more evaluations, raise max_evaluations."]
    return ["Stopped by the time limit. To allow more time, raise time_limit (--time-limit on the command line)."]
