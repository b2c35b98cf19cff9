"""A repair for every pair, fixed or not, after an event that changes the market. This extends the paper."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from ..display import Shown, Table, cell, count
from ..errors import one_of
from ..lattice.closure import closest
from ..lattice.poset import Poset, drawn_for, rotation_poset
from ..market.instance import Instance, Pair
from ..market.matching import Matching, Move, moves, named
from ..runtime.clock import Clock, Progress
from ..runtime.jit import Array
from . import chains
from . import weak_stability as weak

EVENTS = {"break": "break-up", "withdraw": "withdrawal"}
MODEST = 600  # acceptable pairs, up to which CP-SAT looks at each repair that is not yet proven


@dataclass(repr=False, eq=False)
class Mending(Shown):
    """The repair of one event: `unplaced` left members end with fewer partners, and `moved` other pairs are lost.

    `proven` says that no repair is better. Both numbers are None if the run ended before this row.
    """

    pair: Pair
    _report: "Stress"
    _ended: Array  # the pairs that the event ends, and those that begin or end in all, as entries of the board
    _changed: Array
    unplaced: int | None = None
    moved: int | None = None
    proven: bool = False

    @property
    def status(self) -> str:
        return "not reached" if self.moved is None else "proven best" if self.proven else "best found"

    @property
    def matching(self) -> Matching | None:
        """The repaired matching. It is weakly stable once the pair, or the member, is out of the market."""
        b, market = self._report.board, self._report.matching.market
        pairs = np.setxor1d(np.flatnonzero(b.was_held[: len(b.held) // 2]), self._changed)
        return None if self.moved is None else Matching(market, *b.ends(pairs))

    @property
    def moves(self) -> list[Move]:
        """Who moves where, the pair's own left member included."""
        b, market, changed = self._report.board, self._report.matching.market, self._changed
        return moves(*(named(market, *b.ends(changed[b.was_held[changed] == held])) for held in (True, False)))

    @property
    def losers(self) -> list[object]:
        """The names of the `unplaced`."""
        gone = self.pair[:1] if self._report.event == "withdraw" else ()
        return [who for who, old, new in self.moves if len(old) > len(new) and who not in gone] if self.unplaced else []

    def sentence(self) -> str:
        event = f"{cell(self.pair)} breaks" if self._report.event == "break" else f"{cell(self.pair[0])} withdraws"
        if self.moved is None:
            return f"If {event}: not reached."
        return f"If {event}: {self.unplaced:,} unplaced and {count(self.moved, 'other pair')} moved, {self.status}."

    def table(self) -> Table:
        return Table(Move._fields, self.moves, [self.sentence()])


class Stress(Shown):
    """What `stress` found: `rows` follows `matching.pairs`. `stopped` is None, "time limit" or "interrupt"."""

    def __init__(self, matching: Matching, event: str) -> None:
        self.matching, self.event, self.board = matching, event, chains.board(matching)
        self.stopped: str | None = None
        pairs = matching.entries(matching.market)
        first = np.arange(len(pairs)) if event == "break" else np.searchsorted(matching.left, matching.left)
        last = first + 1 if event == "break" else np.searchsorted(matching.left, matching.left, "right")
        self.rows = [Mending(pair, self, pairs[i:j], pairs[:0]) for pair, i, j in zip(matching, first, last)]

    @cached_property
    def ranked(self) -> list[Mending]:
        """The rows that have a repair, worst first."""
        return sorted((r for r in self.rows if r.moved is not None), key=lambda r: (r.unplaced, r.moved), reverse=True)

    @cached_property
    def _losers(self) -> Counter[object]:
        """How often each is unplaced. That takes the moves of every such row, and a command asks several times."""
        return Counter(who for row in self.ranked for who in row.losers)

    def summary(self) -> list[str]:
        """The findings in words."""
        mended = Counter(min(row.moved or 0, 3) for row in self.ranked if not row.unplaced)
        losers = self._losers
        missed, events = len(self.rows) - len(self.ranked), count(len(self.rows), EVENTS[self.event])
        lines = [
            f"Stress test of {events}, one at a time. It changes the market, so these numbers are not the paper's b.",
            f"Mended with nobody unplaced: {mended.total():,}. Nobody else moves in {mended[0]:,}, one other pair in "
            f"{mended[1]:,}, two in {mended[2]:,}, and more in {mended[3]:,}.",
            f"Somebody loses a place in {len(self.ranked) - mended.total():,}."
            + f" Most often: {cell([f'{cell(who)} (in {n:,})' for who, n in losers.most_common(5)])}." * bool(losers),
            *(f"The worst. {row.sentence()}" for row in self.ranked[:1]),
            f"Repairs proven best: {sum(row.proven for row in self.rows):,} of {len(self.ranked):,}.",
        ]
        return lines + [f"Stopped by {self.stopped}, with {count(missed, 'row')} not reached."] * bool(self.stopped)

    def table(self) -> Table:
        missed = [row for row in self.rows if row.moved is None]
        rows = [(*row.pair, row.unplaced, row.moved, row.status) for row in self.ranked + missed]
        sides = self.matching.market.left.title, self.matching.market.right.title
        return Table([*sides, "unplaced", "others moved", "repair"], rows, self.summary(), limit=12)


def stress(
    market: Instance | Poset,
    matching: Iterable[Pair],
    event: str = "break",
    time_limit: float | None = None,
    *,
    progress: Progress | None = None,
) -> Stress:
    """For each pair of a weakly stable matching, the best repair found if it breaks or its left member withdraws.

    A break strikes the pair from both lists. A repair is a weakly stable matching of the changed market; the best
    leaves fewest left members with fewer partners, and then loses fewest other pairs. That is proven for strict
    lists and for small markets. After `time_limit` seconds, the rows not reached say so.
    `progress` is told how many rows are done, and how many there are.

    >>> market = Instance({"a": [["x", "y"]], "b": [["x", "y"]]}, {"x": ["a", "b"], "y": ["a", "b"]})
    >>> stress(market, [("a", "x"), ("b", "y")]).rows[0]
    If (a, x) breaks: 0 unplaced and 1 other pair moved, proven best.
    who  leaves  joins
    a    x       y
    b    y       x
    """
    one_of("event", event, EVENTS)
    clock = Clock(time_limit, progress)
    poset, matching = drawn_for(market, matching)
    report = Stress(matching, event)
    fixed, rows = set(poset.pairs(poset.fixed)), report.rows
    with clock.running():
        for done, row in enumerate(rows):
            clock.tick(done, len(rows))
            if done and rows[done - 1]._ended[0] == row._ended[0]:  # the same member withdraws
                rows[done] = replace(rows[done - 1], pair=row.pair)
            else:
                _mend(row, row.pair in fixed, partial(clock.tick, done, len(rows)))
    report.stopped = clock.stopped
    return report


def _mend(row: Mending, fixed: bool, check: Callable[[], None]) -> None:
    """Try ever dearer methods until one gives a proof."""
    b, ended, breaks = row._report.board, row._ended, row._report.event == "break"
    m = b.to[b.twin[ended[0]]]
    his, seats, best = np.arange(b.start[m], b.start[m + 1]), b.free[m], (chains.NEVER, 0)
    gone, b.was_free[m] = (ended, seats) if breaks else (his, chains.NEVER)  # whoever leaves is not unplaced
    b.struck[gone] = b.struck[b.twin[gone]] = True
    # Unless a place on the list has an empty seat, somebody must make room.
    least = len(ended) + (breaks and not b.free[b.to[his[his != ended[0]]]].any())
    for (unplaced, lost, changed), proof in _attempts(row._report.matching, b, ended, breaks, fixed, check):
        if (unplaced, lost) < best:
            best, row._changed = (unplaced, lost), np.array(changed, np.int32)
            row.unplaced, row.moved = unplaced, lost - len(ended)
        if unplaced < chains.NEVER and (proof or best == (0, least)):
            row.proven = True
            break
    b.struck[gone], b.struck[b.twin[gone]], b.was_free[m] = False, False, seats


def _attempts(
    old: Matching, b: chains.Board, ended: Array, breaks: bool, fixed: bool, check: Callable[[], None]
) -> Iterator[tuple[chains.Attempt, bool]]:
    """Checked repairs, each with whether none can be better. docs/ties.md has the arguments."""
    m, w, tied = b.to[b.twin[ended[0]]], b.to[ended[0]], old.market.tied
    seekers, attempt = np.append(m, ended[:0] if breaks else b.to[ended]), partial(_to_the_end, b)
    yield (down := attempt(ended, np.append(seekers, w))), not (tied or breaks)
    if breaks:
        yield (up := attempt(ended, np.array([w, m]))), not tied and set(up[2]) == set(down[2])
    for downhill in (False, True) * tied:
        short = chains.along_ties(b, ended, seekers, downhill)
        yield short, not breaks and short[:2] == (0, 2) and len(ended) == 1
    held, nobody = b.held[: len(b.held) // 2], ended[:0]
    if breaks and not (tied and fixed):
        new = closest(rotation_poset(old.market.striking(ended[0])), old.left, old.right)
        yield attempt(np.setxor1d(np.flatnonzero(held), new.entries(old.market), True), nobody), not tied
    if len(held) <= MODEST:
        best = weak.improve(weak.Best(), b, held.astype(int), check, work=0.05, penalty=len(old) + 1)
        if best.held is not None:
            exact = attempt(np.flatnonzero(held != best.held), nobody)
            yield exact, len(old) - exact[1] - (len(old) + 1) * exact[0] == best.bound


def _to_the_end(b: chains.Board, pairs: Array, seekers: Array) -> chains.Attempt:
    return chains.attempt(b, pairs, seekers, chains.NEVER)
