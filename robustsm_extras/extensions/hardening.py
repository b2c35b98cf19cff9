"""A weakly stable matching with fewer fragile pairs. This extends the paper's question to markets with ties."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from robustsm.arrays import Indices
from robustsm.display import Shown, Table, count
from robustsm.errors import whole
from robustsm.lattice.poset import Poset, market_of
from robustsm.market import matching as matchings
from robustsm.market.instance import Instance, Pair
from robustsm.market.matching import Matching, Move, named, stabilised
from robustsm.market.side import Side
from robustsm.runtime.clock import Clock, Progress, stopped_lines

from .fairness import unlisted_partners
from .walk import Walk

PATIENCE = 10  # steps without a gain, per acceptable pair, after which the walk gives up
MOST_PATIENCE = 100_000  # steps, however large the market
GRACE = 0.3  # seconds beyond the limit that the last count may take


@dataclass(repr=False, eq=False)
class Hardened(Shown):
    """What `harden` found.

    Attributes
    ----------
    matching, start : Matching
        The result, and the matching that was given. `matching.market` is a draw in which the result is stable.
    fragile, fragile_before : list of pairs
        The fragile pairs of each.
    allowed : int
        The other pairs that a repair may move.
    undecided : int
        How many of `fragile` are listed only because the run ended before they were searched.
    stopped : None, "time limit" or "interrupt"

    Examples
    --------
    >>> hard = harden(Instance({"a": ["x", "y"]}, {"x": ["a"], "y": ["a"]}), [("a", "x")])
    >>> hard.before, hard.fragile, hard.optimal
    (0, [], True)
    """

    matching: Matching
    fragile: list[Pair]
    start: Matching
    fragile_before: list[Pair]
    allowed: int
    undecided: int
    stopped: str | None

    @property
    def before(self) -> int:
        """How many pairs were fragile at the start."""
        return len(self.fragile_before)

    @property
    def optimal(self) -> bool:
        """Whether no pair is fragile. Otherwise a better matching may exist."""
        return not self.fragile

    @cached_property
    def moves(self) -> list[Move]:
        """Who on the left side changes partners, or gets one."""
        return matchings.moves(self.start, self.matching)

    @cached_property
    def mean_ranks(self) -> dict[str, tuple[float, float]]:
        """For "left" and "right", the mean rank that the side gives its partners, before and after.

        The best choices have rank 1, the next best rank 2, and so on. Tied choices share a rank. A partner who was
        not on the list is left out. The mean of no ranks is NaN.
        """
        market, both = self.start.market, (self.start, self.matching)
        left_before, left_after = (_mean_rank(market.left, one.left, one.right) for one in both)
        right_before, right_after = (_mean_rank(market.right, one.right, one.left) for one in both)
        return {"left": (left_before, left_after), "right": (right_before, right_after)}

    def summary(self) -> list[str]:
        """The findings, in sentences."""
        repair = f"moving at most {count(self.allowed, 'other pair')}" if self.allowed else "moving no other pair"
        lines = [
            f"Fragile pairs: {self.before:,} before, {len(self.fragile):,} now.",
            f"A pair is fragile if its break-up cannot be mended by {repair}, with everybody placed.",
        ]
        if self.undecided:
            lines.append(f"These counts may be too high: there was no time to test {count(self.undecided, 'pair')}.")
        lines += self._changes() if self.moves else ["The matching is unchanged."]
        if self.fragile and not self.undecided:
            lines.append("It is not proven that no matching has fewer fragile pairs.")
        return lines + stopped_lines(self.stopped)

    def _changes(self) -> list[str]:
        movers = sum(1 for move in self.moves if move.leaves)
        gained = len(self.matching) - len(self.start)
        more = f", and there {'is' if gained == 1 else 'are'} {count(gained, 'more pair')}" if gained else ""
        lines = [f"Everybody who had a place keeps one{more}. Moved to another place: {movers:,}."]
        market = self.start.market
        for side, (before, after) in zip((market.left, market.right), self.mean_ranks.values()):
            lines.append(f"Mean rank of the partners of {side.title} (1 is best): {_before_and_now(before, after)}.")
        before, after = unlisted_partners(self.start), unlisted_partners(self.matching)
        if before or after:
            lines.append(f"These means leave out partners who were not on the list: {before:,} before, {after:,} now.")
        return lines

    def to_frame(self) -> Any:
        return self.matching.to_frame()

    def table(self) -> Table:
        return Table(Move._fields, self.moves, self.summary(), limit=12)


def _mean_rank(side: Side, members: Indices, partners: Indices) -> float:
    listed = side.was_listed(members, partners)
    if not listed.any():
        return math.nan
    opens_a_tie = side.tie_start == np.arange(len(side.choices))
    ties_so_far = np.cumsum(opens_a_tie)
    rank = 1 + ties_so_far - ties_so_far[side.start[side.owners()]]
    return float(rank[side.holds(members[listed], partners[listed])].mean())


def _before_and_now(*means: float) -> str:
    before, now = ("none" if math.isnan(mean) else f"{mean:.2f}" for mean in means)
    return f"{before} before, {now} now"


class _Count(NamedTuple):
    """A matching and its fragile pairs, as pairs of the board."""

    held: Indices
    fragile: Indices
    undecided: int = 0


def harden(
    market: Instance | Poset,
    matching: Iterable[Pair],
    moves: int = 2,
    seed: int = 0,
    time_limit: float | None = 30,
    progress: Progress | None = None,
) -> Hardened:
    """From a weakly stable matching, look for one with fewer fragile pairs.

    A pair is *fragile* if its break-up has no repair that leaves everybody placed and moves at most `moves` other
    pairs. Every left member keeps at least as many partners, and some who had none may get one. The search is a
    random walk. It ends when no pair is fragile, when the only fragile pairs are of people with no other acceptable
    partner, or when it has long found nothing better.

    Parameters
    ----------
    market : Instance or Poset
    matching : iterable of pairs
        A weakly stable matching, such as that of `largest`.
    moves : int
        The other pairs that a repair may move. The work grows steeply with it.
    seed : int
        It fixes the result of a run that is not stopped.
    time_limit : float or None
        Seconds, after which the best matching so far is taken.
    progress : callable, optional
        Gets the number of fragile pairs now, and at the start.

    Returns
    -------
    Hardened

    Raises
    ------
    UnstableError
        If a pair blocks the matching.

    Examples
    --------
    If b loses y, it can only take x from a. With a at z, the empty seat is one that both can use.

    >>> market = Instance({"a": [["x", "z"]], "b": [["x", "y"]]}, {"x": [["a", "b"]], "y": ["b"], "z": ["a"]})
    >>> hard = harden(market, [("a", "x"), ("b", "y")], moves=0)
    >>> hard.fragile_before, hard.fragile, hard.matching.pairs
    ([('b', 'y')], [], [('a', 'z'), ('b', 'y')])
    """
    clock = Clock(time_limit, progress)
    moves, seed = whole("moves", moves), whole("seed", seed)
    start = stabilised(market_of(market), matching)
    search = _Search(start, moves, seed, clock)
    with clock.running():
        search.run()
    first, last = search.finish()

    def pairs(which: Indices) -> list[Pair]:
        return named(start.market, *search.walk.board.ends(which))

    result = stabilised(start.market, Matching(start.market, *search.walk.board.ends(last.held)))
    return Hardened(result, pairs(last.fragile), start, pairs(first.fragile), moves, last.undecided, clock.stopped)


class _Search:
    """An exact count, the walk, and an exact count of the best matching that it met."""

    def __init__(self, start: Matching, moves: int, seed: int, clock: Clock) -> None:
        self.market = start.market
        self.clock = clock
        self.walk = Walk(start, moves, seed, self._check)
        self.start = self.walk.board.held_pairs()
        self.first: _Count | None = None
        self.best: _Count | None = None
        self.reserve = math.inf  # seconds for the last count: as many as the first took, if there is a limit

    def _check(self) -> None:
        before = len(self.walk.fragile if self.first is None else self.first.fragile)
        self.clock.tick(len(self.walk.fragile), before)

    def run(self) -> None:
        walk, clock = self.walk, self.clock
        remaining = clock.remaining()
        walk.count()
        self.first = self.best = _counted(walk, self.start)
        if remaining < math.inf:
            self.reserve = remaining - clock.remaining()
            clock.deadline -= self.reserve
        patience = min(PATIENCE * walk.board.pairs, MOST_PATIENCE)
        stale = 0
        while stale < patience and walk.has_hope():
            walk.step()
            stale += 1
            if len(walk.fragile) < len(self.best.fragile):
                self.best = _counted(walk, walk.board.held_pairs())
                stale = 0

    def finish(self) -> tuple[_Count, _Count]:
        """The counts before and after. The walk's own is an upper bound, as it does not search every pair anew."""
        if self.first is None or self.best is None:
            unfinished = _counted(self.walk, self.start)
            return unfinished, unfinished
        if self.best is self.first:
            return self.first, self.first
        clock = Clock(self.reserve + GRACE)
        matching = Matching(self.market, *self.walk.board.ends(self.best.held))
        recount = Walk(matching, self.walk.moves, 0, lambda: clock.tick(0, 0))
        recount.fragile = set(self.best.fragile.tolist())
        recount.undecided = set(recount.fragile)
        with clock.running(partial=True):
            recount.count()
        self.clock.stopped = self.clock.stopped or clock.stopped
        return self.first, _counted(recount, self.best.held)


def _counted(walk: Walk, held: Indices) -> _Count:
    return _Count(held, np.array(sorted(walk.fragile), np.int64), len(walk.undecided))
