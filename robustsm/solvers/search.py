"""What every method shares: the clock, the best matching so far, and the result."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

from ..display import Shown, Table
from ..errors import TooLargeError
from ..lattice.poset import Poset
from ..market.instance import Instance
from ..market.matching import Matching
from ..runtime import memory
from ..runtime.clock import Clock, OutOfTime, Progress
from ..runtime.jit import Array
from ..supermatch.repair import Report, caveats, robustness

__all__ = ["OutOfTime", "Progress", "Result", "Search"]

# Extensions add their own notices about a market here, since a solver does not import them.
ADVISERS: list[Callable[[Instance], list[str]]] = []


class Search(Clock):
    """One run. A method's threads offer it matchings and prove bounds to it; one calls `check` many times a second."""

    poset: Poset

    def __init__(self, a: int, seed: int, time_limit: float | None, progress: Progress | None) -> None:
        super().__init__(time_limit, progress)
        self.a, self.seed, self.started = a, seed, time.process_time()
        self.best: tuple[float, Array | None] = (math.inf, None)  # one value, so Ctrl-C cannot split it
        self.bound, self.evaluations, self.lock = 0, 0, threading.Lock()
        self.trace: list[tuple[float, int]] = []
        self.effort: list[int] = []

    @property
    def b(self) -> float:
        return self.best[0]

    @property
    def closed(self) -> bool:
        return self.b <= self.bound

    def elapsed(self) -> float:
        return time.process_time() - self.started

    def offer(self, x: Array, b: float) -> None:
        with self.lock:
            if b < self.b:
                self.best = (int(b), x.copy())
                self.trace.append((self.elapsed(), int(b)))
                self.effort.append(self.evaluations)

    def consider(self, x: Array) -> None:
        """Offer a closed subset whose b, for one break-up, is not known yet."""
        self.offer(x, robustness(self.poset, x))

    def prove(self, bound: float) -> None:
        """No stable matching has a b below `bound`."""
        with self.lock:
            self.bound = max(self.bound, int(bound))

    def check(self) -> None:
        self.tick(self.b, self.bound)

    def reserve(self, method: str, size: float) -> None:
        """Refuse at once a method whose tables, of `size` bytes, would not fit."""
        if size > 2**27 and size > (limit := memory.limit() / 2):
            raise TooLargeError(
                f"method {method!r} would need about {size / 2**30:,.1f} GB for {len(self.poset):,} rotations, "
                f"and {limit / 2**30:,.1f} GB (half the memory) is its limit; method 'exact' needs no such tables"
            )


@dataclass(repr=False, eq=False)
class Result(Shown):
    """The best matching that a method found. No stable matching has a b below `bound`.

    `trace` has (CPU seconds, b) for each improvement, and `time` the CPU seconds of the whole run; both
    include building the poset unless it was passed in. `stopped` is None, "time limit" or "interrupt".
    `evaluations` is how often "ls" or "ga" computed a b, and `effort` that count at each improvement.
    """

    matching: Matching
    b: int
    bound: int
    trace: list[tuple[float, int]]
    method: str
    a: int
    time: float
    stopped: str | None
    poset: Poset
    _x: Array
    _checked: bool = True
    evaluations: int = 0
    effort: list[int] = field(default_factory=list)

    @property
    def optimal(self) -> bool:
        """Whether b is proven to be the least."""
        return self.b == self.bound

    @cached_property
    def report(self) -> Report:
        """The repairs of the matching, as `verify` gives them."""
        return Report(self.poset, self._x, self.a)

    @cached_property
    def notices(self) -> list[str]:
        unchecked = ["The run ended before any matching was verified: b is only an upper bound for this one."]
        advice = [notice for adviser in ADVISERS for notice in adviser(self.poset.market)]
        return caveats(self.poset, self.a) + ([] if self._checked else unchecked) + advice

    def table(self) -> Table:
        proof = "proven optimal" if self.optimal else f"not proven optimal (lower bound {self.bound})"
        ending = f", stopped by {self.stopped}" if self.stopped else ""
        verdict = f"A ({self.a}, {self.b})-supermatch, {proof}; method {self.method}{ending}."
        table = self.matching.table()
        return Table(table.header, table.rows, [verdict, *self.notices, *table.lines])
