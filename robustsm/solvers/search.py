"""What every method shares: the clock, the best matching so far, and the result."""

import math
import threading
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from random import Random
from typing import Any

import numpy as np

from ..arrays import Mask
from ..display import Shown, Table
from ..errors import TooLargeError, whole
from ..lattice.poset import Poset, Subset
from ..market.matching import Matching
from ..runtime import memory
from ..runtime.clock import Clock, OutOfEvaluations, OutOfTime, Progress, cpu_time, stopped_lines
from ..supermatch.repair import Report, robustness, vacuous
from ..supermatch.wording import b_is, caveats, meaning, nothing_can_break
from .evaluator import Evaluator, is_mask

__all__ = ["OutOfTime", "Progress", "Result", "Search"]

GIGABYTE = 2**30
ALWAYS_FITS = 2**27  # bytes, for which it is not worth asking how much memory there is
UNCHECKED = "The run ended before any matching was verified: b is only an upper bound for this one."


class Search(Clock):
    """One run of a method. This is all that a method, yours included, is written against.

    A method is a function `method(search, *, option=default, ...)` that has a name in `robustsm.solvers.METHODS`.
    It takes its randomness from `seed`, walks from a `random_start` to its `neighbours` or to any other closed subset
    of `poset`, and calls `evaluate` on each. It returns nothing. `solve` does the rest: it keeps the best subset and
    the trace, and verifies the answer. A subset is a set of rotations S, or a Boolean array x with an entry for each.

    A method that computes b in its own way calls `offer` instead, and calls `check` many times a second. To be held
    to `max_evaluations`, it adds one to `evaluations` for each b, and calls `check` after each.

    Parameters
    ----------
    a : int
        How many pairs break at once. `solve` gives a > 1 to the method "exact" only.
    seed : int
        Fixes the method's random choices.
    time_limit, progress, max_evaluations, clock
        As for `solve`.

    Attributes
    ----------
    poset : Poset
        The market's rotations. `solve` sets it, and calls a method only if there is at least one.
    evaluations : int
        How many b's the method has computed. `evaluate` counts one; `offer` and `consider` leave that to the method.
    best : (b, x)
        The best offer so far, or (inf, None). `b` is the first of the two.
    bound : int
        The greatest that was given to `prove`. The search is `closed` once `b` has come down to it.
    trace, effort : list
        (CPU seconds, b) at each improvement, and `evaluations` at each.

    Examples
    --------
    >>> import random
    >>> import robustsm as rsm
    >>> def sampling(search, *, samples=100):
    ...     rng = random.Random(search.seed)
    ...     for _ in range(samples):
    ...         search.evaluate(search.random_start(rng))
    >>> rsm.solvers.METHODS["sampling"] = sampling
    >>> result = rsm.solve(rsm.Instance(*rsm.generate.cyclic(5)), "sampling", samples=10)
    >>> result.b, result.evaluations
    (4, 10)
    >>> del rsm.solvers.METHODS["sampling"]
    """

    poset: Poset

    def __init__(
        self,
        a: int = 1,
        seed: int = 0,
        time_limit: float | None = None,
        progress: Progress | None = None,
        *,
        max_evaluations: int | None = None,
        clock: str = "wall",
    ) -> None:
        self.started = cpu_time()
        super().__init__(time_limit, progress, clock)
        self.a = whole("a", a, 1)
        self.seed = whole("seed", seed)
        self.max_evaluations = math.inf if max_evaluations is None else whole("max_evaluations", max_evaluations, 1)
        self.best: tuple[float, Mask | None] = (math.inf, None)  # one value, so Ctrl-C cannot split it
        self.bound = 0
        self.evaluations = 0
        self.trace: list[tuple[float, int]] = []
        self.effort: list[int] = []
        self.lock = threading.Lock()

    @property
    def b(self) -> float:
        """The least b so far; infinite before the first offer."""
        return self.best[0]

    @property
    def closed(self) -> bool:
        """Whether the best subset is proven optimal, so that the method may return."""
        return self.b <= self.bound

    @cached_property
    def _evaluator(self) -> Evaluator:
        return Evaluator(self.poset)

    def elapsed(self) -> float:
        """CPU seconds since the run began."""
        return cpu_time() - self.started

    def random_start(self, rng: Random | np.random.Generator) -> Subset:
        """A random rotation with its predecessors, as in Section 4.1."""
        rho = int(rng.random() * len(self.poset))
        return self.poset.predecessors(rho) | {rho}

    def neighbours(self, S: Iterable[int] | Mask) -> list[Any]:
        """The closed subsets that differ from S in one rotation, as in Section 4.2. They have the form of S."""
        return self._evaluator.neighbours(S)

    def evaluate(self, S: Iterable[int] | Mask) -> int:
        """The b of a closed subset. This counts one evaluation, keeps S if it is the best so far, and calls `check`."""
        x = self._evaluator.indicator(S)
        b = self._evaluator.b(x)
        self.evaluations += 1
        if b < self.b:
            self.offer(x, b)
        self.check()
        return b

    def consider(self, S: Iterable[int] | Mask) -> None:
        """Find the b of a closed subset and offer it, without counting an evaluation."""
        x = np.asarray(S) if is_mask(S) else self._evaluator.indicator(S)  # `solve` checks an array if it is the best
        self.offer(x, robustness(self.poset, x))

    def offer(self, x: Mask, b: float) -> None:
        """Hand in a closed subset's array with its b, from any thread. A copy is kept if it is the best so far."""
        with self.lock:
            if self.evaluations > self.max_evaluations:  # the method has counted past its budget without a `check`
                self.stopped = OutOfEvaluations.reason
            elif b < self.b:
                self.best = (int(b), x.copy())
                self.trace.append((self.elapsed(), int(b)))
                self.effort.append(self.evaluations)

    def prove(self, bound: float) -> None:
        """Say that no stable matching has a b below `bound`. A heuristic need never call this."""
        with self.lock:
            self.bound = max(self.bound, int(bound))

    def check(self) -> None:
        """Report progress, and at either limit end the method by raising `OutOfTime`, which `solve` catches."""
        if self.evaluations >= self.max_evaluations:
            self.stopped = OutOfEvaluations.reason  # even if the method catches the error
            raise OutOfEvaluations
        self.tick(self.b, self.bound)

    def reserve(self, method: str, size: float) -> None:
        """Refuse at once a method whose tables, of `size` bytes, would not fit."""
        if size <= ALWAYS_FITS:
            return
        limit = memory.limit() / 2
        if size > limit:
            raise TooLargeError(
                f"method {method!r} would need about {size / GIGABYTE:,.1f} GB for {len(self.poset):,} rotations, "
                f"and {limit / GIGABYTE:,.1f} GB (half the memory) is its limit; method 'exact' needs no such tables"
            )


@dataclass(repr=False, eq=False)
class Result(Shown):
    """The best matching that a method found. `solve` makes one.

    Attributes
    ----------
    matching, b
        The matching, which is an (a, b)-supermatch.
    bound, optimal
        No stable matching has a b below `bound`, and `optimal` says that `b` has reached it.
    stopped : None, "time limit", "evaluation limit" or "interrupt"
    offered : bool
        False if the run was stopped before the method had offered any matching. `matching` is then M0 or Mz.
    time, trace
        The CPU seconds of the run, and (CPU seconds, b) at each improvement. Both include building the poset unless
        it was passed in. On Windows they are seconds of wall clock.
    evaluations, effort
        How often the method computed a b, in all and up to each improvement. It is 0 for "cp" and "exact".
    method, a, poset
        What was solved, and how.
    report : Report
        What `verify` gives for the matching, with its repairs.
    notices : list of str
        What b leaves unsaid.

    Examples
    --------
    >>> import robustsm as rsm
    >>> rsm.solve(rsm.Instance([[0, 1], [1, 0]], [[1, 0], [0, 1]])).summary()[0]
    'Most robust stable matching: b = 1, proven optimal.'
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
    _x: Mask
    _checked: bool = True
    evaluations: int = 0
    effort: list[int] = field(default_factory=list)
    offered: bool = True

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
        """What b leaves unsaid."""
        notices = caveats(self.poset, self.a)
        if not self._checked:
            notices.append(UNCHECKED)
        if self.poset.market.tied:
            from robustsm_extras.extensions.placing import left_out

            notices += left_out(self.poset.market)
        return notices

    def summary(self) -> list[str]:
        """Lines that give b, whether it is proven least, and what it means."""
        if vacuous(self.poset, self.a):
            return nothing_can_break(self.poset, self.a)
        value = b_is(self.b, self.a)
        guarantee = meaning(self.poset, self.b, self.a)
        if self.optimal:
            return [f"Most robust stable matching: {value}, proven optimal.", guarantee]
        found = f"Best stable matching found by method {self.method}"
        headline = f"{found}: {value}, not proven optimal (lower bound {self.bound:,})."
        return [headline, guarantee, *stopped_lines(self.stopped)]

    def table(self) -> Table:
        lines = self.summary()
        lines += [notice for notice in self.notices if notice not in lines]
        pairs = self.matching.table()
        return Table(pairs.header, pairs.rows, [*lines, *pairs.lines])
