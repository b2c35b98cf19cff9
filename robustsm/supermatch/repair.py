"""Verification: the closest repair of every break-up, and the b that follows (Section 3)."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..display import Shown, Table, cell, count
from ..errors import whole
from ..lattice.order import Order
from ..lattice.poset import Poset, Subset, drawn_for, market_of, optional, rotation_poset, subset
from ..lattice.rotations import NONE
from ..market.instance import Instance, Pair
from ..market.matching import Matching, Move, moves
from ..runtime.clock import Clock, Progress
from ..runtime.jit import Array
from .breakups import Breakups, Choice


def distances(poset: Poset, x: Array) -> tuple[Array, Array, Array]:
    """The non-fixed pairs of the matching, with d_up and d_down of each; a missing side is infinite.

    M_UP loses the pairs whose producer is p or follows it, M_DOWN those whose eliminator is e or precedes it.
    """
    pairs = np.flatnonzero(poset.held(x) & ~poset.fixed)
    return pairs, _lost(poset.forward, poset.p[pairs]), _lost(poset.backward, poset.e[pairs])


def _lost(order: Order, rotations: Array) -> Array:
    pairs_of = np.bincount(rotations[rotations != NONE], minlength=order.size)
    sources, lost = np.flatnonzero(pairs_of), np.full(order.size + 1, math.inf)
    lost[sources] = order.total(sources, pairs_of)
    return lost[rotations]


def robustness(poset: Poset, x: Array) -> int:
    """The least b for which the matching is a (1, b)-supermatch."""
    _, up, down = distances(poset, x)
    return int(np.minimum(up, down).max(initial=1)) - 1


def repaired(poset: Poset, x: Array, up: Array | list[int], down: Array | list[int]) -> Array:
    """S without the rotations `up` and their successors, with the rotations `down` and their predecessors."""
    return x & ~poset.forward.closure(up) | poset.backward.closure(down)


def _moves(poset: Poset, x: Array, y: Array) -> list[Move]:
    before, after = poset.held(x), poset.held(y)
    lost, gained = (np.flatnonzero(a & ~b) for a, b in ((before, after), (after, before)))
    return moves(poset.pairs(lost[np.argsort(poset.left[lost], kind="stable")]), poset.pairs(gained))


@dataclass(repr=False, eq=False)
class Repair(Shown):
    """One row of Tables 2 and 3. Subsets and matchings are built on request; a missing side gives None."""

    pair: Pair
    p: int | None
    e: int | None
    d_up: float
    d_down: float
    _poset: Poset
    _x: Array

    @property
    def b(self) -> int:
        """b_m: how many other pairs the closest repair moves."""
        return int(min(self.d_up, self.d_down)) - 1

    @property
    def s_up(self) -> Subset | None:
        return None if self.p is None else subset(repaired(self._poset, self._x, [self.p], []))

    @property
    def s_down(self) -> Subset | None:
        return None if self.e is None else subset(repaired(self._poset, self._x, [], [self.e]))

    @property
    def m_up(self) -> Matching | None:
        return None if (S := self.s_up) is None else self._poset.matching(S)

    @property
    def m_down(self) -> Matching | None:
        return None if (S := self.s_down) is None else self._poset.matching(S)

    @property
    def direction(self) -> str:
        """The closer side, "up" or "down"; "up", which the left side prefers, if they are equally close."""
        return "up" if self.d_up <= self.d_down else "down"

    @property
    def matching(self) -> Matching:
        """A closest stable matching without the pair (Theorem 2)."""
        return self._poset.matching_at(self._closest())

    @property
    def moves(self) -> list[Move]:
        """Who moves where on the way to `matching`, the broken pair included."""
        return _moves(self._poset, self._x, self._closest())

    def _closest(self) -> Array:
        up, down = (self.p, None) if self.direction == "up" else (None, self.e)
        return repaired(self._poset, self._x, [] if up is None else [up], [] if down is None else [down])

    def table(self) -> Table:
        return Table(Move._fields, self.moves, [f"If {cell(self.pair)} breaks, {_others(self.b)}."])


@dataclass(repr=False, eq=False)
class Breakup(Shown):
    """A set of pairs that break together, and its closest repair: None, with b infinite, if there is none."""

    pairs: list[Pair]
    b: float
    matching: Matching | None = None
    moves: list[Move] = field(default_factory=list)
    proven: bool = True  # to be the costliest

    def sentence(self) -> str:
        names = cell(self.pairs if len(self.pairs) <= 8 else [*self.pairs[:8], "..."])
        if self.matching is None:
            return f"No stable matching is without all of {names}: they cannot be repaired together."
        return f"Costliest break-up{'' if self.proven else ' found so far'}: {names}, after which {_others(self.b)}."

    def table(self) -> Table:
        return Table(Move._fields, self.moves, [self.sentence()])


def _others(b: float) -> str:
    return f"{count(int(b), 'other pair')} must move" if b else "no other pair must move"


class Report(Shown):
    """How robust a stable matching is.

    `b` is the least for which it is an (a, b)-supermatch, and `worst` a set of a pairs that needs as much.
    `repairs` has the repair of each non-fixed pair on its own, whatever a is; `fixed` has the other pairs.

    If the search was `stopped`, that least value lies between `bound` and `b`. So `b` is still a guarantee, or
    infinite for want of one, and `worst` is the costliest set found, which needs `bound`.
    """

    def __init__(self, poset: Poset, x: Array, a: int = 1, clock: Clock | None = None) -> None:
        self.poset, self._x, self.a, clock = poset, x, a, clock or Clock()
        self.matching, self.closed_subset = poset.matching_at(x), subset(x)
        self.b: float = 0
        self.worst = None if vacuous(poset, a) else self._worst_pair() if a == 1 else self._worst_set(clock)
        self.bound, self.stopped = self.worst.b if self.worst else 0, clock.stopped if a > 1 else None
        self.b = self.b if self.stopped else self.bound
        self.proven = self.b == self.bound
        self.notices = caveats(poset, a) if self.proven else [self.verdict(), *caveats(poset, a)]
        if self.worst:
            self.worst.proven = self.proven

    @cached_property
    def fixed(self) -> list[Pair]:
        return self.poset.pairs(self.poset.fixed)

    @cached_property
    def repairs(self) -> list[Repair]:
        poset, (pairs, up, down) = self.poset, distances(self.poset, self._x)
        order = np.lexsort((poset.right[pairs], poset.left[pairs]))
        pairs = pairs[order]
        costs = ([d if d == math.inf else int(d) for d in side[order].tolist()] for side in (up, down))
        rows = zip(poset.pairs(pairs), poset.p[pairs], poset.e[pairs], *costs)
        return [Repair(pair, optional(p), optional(e), u, d, poset, self._x) for pair, p, e, u, d in rows]

    def _worst_pair(self) -> Breakup:
        repair = max(self.repairs, key=lambda repair: repair.b)
        return Breakup([repair.pair], repair.b, repair.matching, repair.moves)

    def _worst_set(self, clock: Clock) -> Breakup | None:
        self.b, bound, worst = math.inf, 0, None
        with clock.running():
            breakups = Breakups(self.poset, self._x, lambda: clock.tick(self.b, bound))
            self.b = breakups.ceiling(self.a) - self.a
            for worst in breakups.worsening(self.a):
                bound = int(worst[0]) - self.a if worst[0] < math.inf else bound
        return worst and self._breakup(breakups, *worst)

    def _breakup(self, breakups: Breakups, distance: float, members: list[int], choices: list[Choice]) -> Breakup:
        poset, chosen = self.poset, breakups.critical[members]
        pairs = poset.pairs(np.append(chosen, np.setdiff1d(breakups.movable, chosen))[: self.a])
        if not choices:
            return Breakup(pairs, math.inf)
        up, down, _ = min(choices, key=lambda choice: choice.lost.bit_count())
        y = repaired(poset, self._x, poset.p[breakups.sent(up)], poset.e[breakups.sent(down)])
        return Breakup(pairs, distance - self.a, poset.matching_at(y), _moves(poset, self._x, y))

    def verdict(self) -> str:
        a, b = self.a, self.b
        if self.proven:
            return f"A ({a}, {b})-supermatch." if b < math.inf else f"No ({a}, b)-supermatch for any b."
        most = f"at most {b:,}" if b < math.inf else "may be infinite"
        return f"Stopped by {self.stopped}, so b is not known for a = {a}: it is at least {self.bound:,} and {most}."

    def table(self) -> Table:
        lines = [self.verdict(), *([self.worst.sentence()] if self.worst else []), *caveats(self.poset, self.a)]
        rows = [(r.pair, r.p, r.e, r.d_up, r.d_down, r.b) for r in self.repairs]
        return Table(["pair", "p", "e", "d_up", "d_down", "b_m"], rows, lines + self.matching.left_over())


def movable(poset: Poset) -> int:
    """The number of non-fixed pairs, which is the same in every stable matching."""
    return int(np.count_nonzero(poset.p == NONE) - np.count_nonzero(poset.fixed))


def vacuous(poset: Poset, a: int) -> bool:
    return movable(poset) < a


def caveats(poset: Poset, a: int = 1) -> list[str]:
    """What b leaves unsaid. Without this, b = 0 would read as good news."""
    fixed, free = int(np.count_nonzero(poset.fixed)), movable(poset)
    lines = [f"Fixed pairs, which are in every stable matching and cannot be repaired: {fixed:,} of {fixed + free:,}."]
    alone = "The market has only one stable matching, so no break-up can be repaired: b is 0 vacuously."
    if poset.market.tied:
        alone = "This draw of the ties has only one stable matching, so b is 0 vacuously."
        share = f"{fixed:,} of {fixed + free:,}." + (" The ties may still mend them: see `stress`." if fixed else "")
        lines = [f"Fixed pairs, which are in every stable matching of this draw of the ties: {share}"]
    if not free:
        lines.insert(0, alone)
    elif free < a:
        lines.insert(0, f"Only {free:,} pairs are not fixed, fewer than a = {a}: b is 0 vacuously.")
    return lines


def verify(
    market: Instance | Poset,
    matching: Iterable[Pair],
    a: int = 1,
    *,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Report:
    """The least b for which a stable matching is an (a, b)-supermatch, with the repairs behind it.

    That is: whichever a non-fixed pairs break, some stable matching has none of them and lacks at most b
    more. An unstable matching is refused. For a = 1 this takes O(n/64) sweeps over the arcs; otherwise up to
    C(K, a) · 2^a steps more, for K undominated pairs. Only that search obeys `time_limit` and calls
    `progress(b, bound)`. With ties, any weakly stable matching is taken; if the lottery's draw blocks it,
    b is for the draw that puts its pairs first within their ties.

    >>> verify(Instance([[0, 1], [1, 0]], [[1, 0], [0, 1]]), [(0, 0), (1, 1)]).b
    1
    """
    clock = Clock(time_limit, progress)
    poset, matching = drawn_for(market, matching) if market_of(market).tied else (rotation_poset(market), matching)
    return Report(poset, poset.locate(matching), whole("a", a, 1), clock)
