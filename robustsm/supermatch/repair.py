"""Verification: the closest repair of every break-up, and the b that follows (Section 3)."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from .. import moved
from ..arrays import Array, Indices, Mask
from ..display import Shown, Table, cell, count, first_few
from ..errors import InputError, whole
from ..lattice.order import Order
from ..lattice.poset import Poset, Subset, drawn_for, market_of, optional, rotation_poset, subset
from ..lattice.rotations import NONE
from ..market.instance import Instance, Pair
from ..market.matching import Matching, Move, as_pairs, exchanging
from ..market.side import pair_keys
from ..runtime.clock import Clock, Progress, stopped_lines
from .breakups import Breakups, BrokenSet
from .wording import b_is, caveats, fixed_pairs, meaning, nothing_can_break

__getattr__ = moved.attributes_of(__name__)  # the names of earlier releases


def distances(poset: Poset, x: Mask) -> tuple[Indices, Array, Array]:
    """How many pairs of a matching each of its two candidate repairs loses, for every break-up.

    M_UP loses the pairs whose producer is p or follows it, M_DOWN those whose eliminator is e or precedes it.

    Parameters
    ----------
    poset : Poset
    x : array
        The indicator of the matching's closed subset.

    Returns
    -------
    pairs, d_up, d_down : array
        The numbers of the matching's non-fixed stable pairs, and their distances. That of a candidate which does not
        exist is infinite.

    Examples
    --------
    >>> poset = rotation_poset(Instance([[0, 1], [1, 0]], [[1, 0], [0, 1]]))
    >>> [column.tolist() for column in distances(poset, poset.indicator([]))]
    [[0, 1], [inf, inf], [2.0, 2.0]]
    """
    pairs = np.flatnonzero(poset.held(x) & ~poset.fixed)
    return pairs, _lost(poset.forward, poset.p[pairs]), _lost(poset.backward, poset.e[pairs])


def _lost(order: Order, rotations: Indices) -> Array:
    """For each pair, how many pairs have the same rotation or a later one. `rotations` has each pair's rotation."""
    pairs_of = np.bincount(rotations[rotations != NONE], minlength=order.size)
    sources = np.flatnonzero(pairs_of)
    lost = np.full(order.size + 1, math.inf)
    lost[sources] = order.total(sources, pairs_of)
    return lost[rotations]


def robustness(poset: Poset, x: Mask) -> int:
    """The least b for which the matching of the indicator x is a (1, b)-supermatch."""
    _, d_up, d_down = distances(poset, x)
    return int(np.minimum(d_up, d_down).max(initial=1)) - 1


def repaired(poset: Poset, x: Mask, up: Indices | list[int], down: Indices | list[int]) -> Mask:
    """Equations 1 and 2: the closed subset of a repair.

    Parameters
    ----------
    poset : Poset
    x : array
        The indicator of S.
    up, down : list of rotations
        Those that leave S with their successors, and those that join it with their predecessors.

    Returns
    -------
    array
        The indicator of the changed subset.

    Examples
    --------
    >>> poset = rotation_poset(Instance([[0, 1], [1, 0]], [[1, 0], [0, 1]]))
    >>> repaired(poset, poset.indicator([]), up=[], down=[0]).tolist()
    [True]
    """
    return (x & ~poset.forward.closure(up)) | poset.backward.closure(down)


def vacuous(poset: Poset, a: int) -> bool:
    """Whether fewer than a pairs can break, so that every stable matching has b = 0."""
    return poset.movable < a


def _moves(poset: Poset, x: Mask, y: Mask) -> list[Move]:
    """Who moves between the matchings of two indicators, in the order of the left side."""
    before = poset.held(x)
    after = poset.held(y)
    lost = np.flatnonzero(before & ~after)
    gained = np.flatnonzero(after & ~before)
    lost = lost[np.argsort(poset.left[lost], kind="stable")]
    return exchanging(poset.pairs(lost), poset.pairs(gained))


@dataclass(repr=False, eq=False)
class Repair(Shown):
    """The two candidate repairs of one pair's break-up: a row of the paper's Tables 2 and 3.

    Going up undoes the pair's producer, and going down applies its eliminator. A pair of M0 cannot go up, and a
    pair of Mz cannot go down. That candidate's subset and matching are then None, and its distance is infinite.

    Attributes
    ----------
    pair : (left name, right name)
    p, e : int or None
        Its producer and its eliminator.
    d_up, d_down : int or inf
        How many pairs of the matching each candidate lacks, the broken one included.
    s_up, s_down, m_up, m_down
        The candidates' closed subsets and matchings.
    b, direction, matching, moves
        These describe the closer candidate: how many other pairs it moves, whether it lies up or down, its matching,
        and who moves where.

    Examples
    --------
    >>> repair = verify(Instance([[0, 1], [1, 0]], [[1, 0], [0, 1]]), [(0, 0), (1, 1)]).repairs[0]
    >>> repair.pair, repair.direction, repair.matching.pairs
    ((0, 0), 'down', [(0, 1), (1, 0)])
    """

    pair: Pair
    p: int | None
    e: int | None
    d_up: float
    d_down: float
    _poset: Poset
    _x: Mask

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
        S = self.s_up
        return None if S is None else self._poset.matching(S)

    @property
    def m_down(self) -> Matching | None:
        S = self.s_down
        return None if S is None else self._poset.matching(S)

    @property
    def direction(self) -> Literal["up", "down"]:
        """Which candidate is closer. If they are equally close it is "up", which the left side prefers."""
        return "up" if self.d_up <= self.d_down else "down"

    @property
    def matching(self) -> Matching:
        """A closest stable matching without the pair (Theorem 2)."""
        return self._poset.matching_at(self._closest())

    @property
    def moves(self) -> list[Move]:
        """Who moves where on the way to `matching`, the broken pair included."""
        return _moves(self._poset, self._x, self._closest())

    def _closest(self) -> Mask:
        if self.direction == "up":
            assert self.p is not None
            return repaired(self._poset, self._x, up=[self.p], down=[])
        assert self.e is not None
        return repaired(self._poset, self._x, up=[], down=[self.e])

    def table(self) -> Table:
        return Table(Move._fields, self.moves, [f"If {cell(self.pair)} breaks, {_others(self.b)}."])


@dataclass(repr=False, eq=False)
class Breakup(Shown):
    """A set of pairs that break together, and its closest repair.

    Attributes
    ----------
    pairs : list of (left name, right name)
    b : int or inf
        How many other pairs the repair moves; infinite if there is no repair.
    matching : Matching or None
        The repair.
    moves : list of Move
        Who moves where on the way to it.
    proven : bool
        Whether no set of as many pairs is costlier.

    Examples
    --------
    >>> verify(Instance([[0, 1], [1, 0]], [[1, 0], [0, 1]]), [(0, 0), (1, 1)]).worst.sentence()
    'Costliest break-up: (0, 0), after which 1 other pair must move.'
    """

    pairs: list[Pair]
    b: float
    matching: Matching | None = None
    moves: list[Move] = field(default_factory=list)
    proven: bool = True

    def sentence(self) -> str:
        """The pairs and their cost, in one line."""
        names = first_few(self.pairs, most=8)
        if self.matching is None:
            return f"No stable matching is without all of {names}: they cannot be repaired together."
        title = "Costliest break-up" if self.proven else "Costliest break-up found so far"
        return f"{title}: {names}, after which {_others(self.b)}."

    def table(self) -> Table:
        return Table(Move._fields, self.moves, [self.sentence()])


def _others(b: float) -> str:
    return f"{count(int(b), 'other pair')} must move" if b else "no other pair must move"


class Report(Shown):
    """How robust a stable matching is. `verify` makes one.

    Parameters
    ----------
    poset : Poset
    x : array
        The indicator of the matching's closed subset.
    a : int
        How many pairs break at once.
    clock : Clock, optional
        The time limit of the search. Only a > 1 needs a search.

    Attributes
    ----------
    matching, closed_subset
        What was verified.
    b : int or inf
        The least b for which the matching is an (a, b)-supermatch. It is infinite if some a pairs have no joint repair.
    worst : Breakup or None
        A set of a pairs whose repair moves b other pairs. It is None if fewer than a pairs can break.
    repairs : list of Repair
        The repair of each non-fixed pair on its own, whatever a is. `repair` looks up that of one pair.
    fixed : list of pairs
        The pairs that are in every stable matching. They cannot be repaired, and b does not count them.
    notices : list of str
        How many pairs are fixed, and whether b is 0 only because nothing can break.
    stopped : None, "time limit" or "interrupt"
    bound, proven
        If the search was stopped, the least b lies between `bound` and `b`, and `proven` says whether they meet.
        `worst` is then the costliest set found, if any, and its repair moves `bound` other pairs. `b` is infinite if no
        upper bound was found. So an infinite `b` shows that a repair is impossible only if it is `proven`.

    Examples
    --------
    >>> verify(Instance([[0, 1], [1, 0]], [[1, 0], [0, 1]]), [(0, 0), (1, 1)]).summary()[0]
    'The matching is stable, and b = 1.'
    """

    def __init__(self, poset: Poset, x: Mask, a: int = 1, clock: Clock | None = None) -> None:
        self.poset = poset
        self._x = x
        self.a = a
        self.matching = poset.matching_at(x)
        self.closed_subset = subset(x)
        self.b: float = 0
        self.bound: float = 0
        self.worst: Breakup | None = None
        self.stopped: str | None = None
        if not vacuous(poset, a):
            self._find_worst(clock or Clock())
        self.proven = self.b == self.bound
        self.notices = caveats(poset, a) if self.proven else [self.verdict(), *caveats(poset, a)]
        if self.worst:
            self.worst.proven = self.proven

    @cached_property
    def fixed(self) -> list[Pair]:
        return self.poset.pairs(self.poset.fixed)

    @cached_property
    def repairs(self) -> list[Repair]:
        return self._repairs_of(*self._distances)

    def repair(self, pair: Pair) -> Repair:
        """The repair of one pair of the matching, which is given as (left name, right name)."""
        ((m, w),) = as_pairs([pair])
        poset = self.poset
        is_it = (poset.left == poset.market.left.find(m)) & (poset.right == poset.market.right.find(w))
        if (is_it & poset.fixed).any():
            raise InputError(f"{(m, w)} is fixed: it is in every stable matching, and so has no repair")
        pairs, d_up, d_down = self._distances
        row = is_it[pairs]
        if not row.any():
            partners = first_few(self.matching.partners(m) or ["nobody"])
            raise InputError(f"{(m, w)} is not a pair of the matching, in which {m!r} is with {partners}")
        return self._repairs_of(pairs[row], d_up[row], d_down[row])[0]

    @cached_property
    def _distances(self) -> tuple[Indices, Array, Array]:
        """`distances`, in the order of the matching's pairs."""
        pairs, d_up, d_down = distances(self.poset, self._x)
        order = np.argsort(pair_keys(self.poset.left[pairs], self.poset.right[pairs]))
        return pairs[order], d_up[order], d_down[order]

    def _repairs_of(self, pairs: Indices, d_up: Array, d_down: Array) -> list[Repair]:
        poset = self.poset
        producers = map(optional, poset.p[pairs].tolist())
        eliminators = map(optional, poset.e[pairs].tolist())
        rows = zip(poset.pairs(pairs), producers, eliminators, _whole_numbers(d_up), _whole_numbers(d_down))
        return [Repair(*row, poset, self._x) for row in rows]

    def _find_worst(self, clock: Clock) -> None:
        """Set `worst`, `bound` and `b`."""
        if self.a == 1:
            self.worst = self._worst_pair()
        else:
            self.worst = self._worst_set(clock)
            self.stopped = clock.stopped
        if self.worst:
            self.bound = self.worst.b
        if not self.stopped:
            self.b = self.bound

    def _worst_pair(self) -> Breakup:
        pairs, d_up, d_down = self._distances
        costliest = [np.minimum(d_up, d_down).argmax()]
        (repair,) = self._repairs_of(pairs[costliest], d_up[costliest], d_down[costliest])
        return Breakup([repair.pair], repair.b, repair.matching, repair.moves)

    def _worst_set(self, clock: Clock) -> Breakup | None:
        """The costliest set found in the time. Meanwhile `b` and `bound` say what is known."""
        self.b = math.inf
        worst = None
        with clock.running():
            breakups = Breakups(self.poset, self._x, lambda: clock.tick(self.b, int(self.bound)))
            self.b = breakups.ceiling(self.a) - self.a
            for worst in breakups.worsening(self.a):
                if worst.distance < math.inf:
                    self.bound = worst.distance - self.a
        return None if worst is None else self._breakup(breakups, worst)

    def _breakup(self, breakups: Breakups, broken: BrokenSet) -> Breakup:
        poset = self.poset
        critical = breakups.critical[broken.members]
        filling = breakups.non_fixed[~np.isin(breakups.non_fixed, critical)]
        pairs = poset.pairs(np.append(critical, filling)[: self.a])
        if not broken.choices:
            return Breakup(pairs, math.inf)
        cheapest = min(broken.choices, key=lambda choice: choice.lost.bit_count())
        y = repaired(poset, self._x, poset.p[breakups.sent(cheapest.up)], poset.e[breakups.sent(cheapest.down)])
        return Breakup(pairs, broken.distance - self.a, poset.matching_at(y), _moves(poset, self._x, y))

    def verdict(self) -> str:
        """What is known of b, in one line and in the paper's terms."""
        if not self.proven:
            return f"Stopped by {self.stopped}, so {self._bracket()}."
        if self.b == math.inf:
            return f"No ({self.a}, b)-supermatch for any b."
        return f"A ({self.a}, {self.b})-supermatch."

    def summary(self) -> list[str]:
        """Lines that give b and say what it means, or what is known of it if the search was stopped."""
        stable = "The matching is weakly stable" if self.poset.market.tied else "The matching is stable"
        if vacuous(self.poset, self.a):
            return [f"{stable}.", *nothing_can_break(self.poset, self.a)]
        if self.proven:
            return [f"{stable}, and {b_is(self.b, self.a)}.", meaning(self.poset, self.b, self.a)]
        return [f"{stable}, but {self._bracket()}.", *stopped_lines(self.stopped)]

    def _bracket(self) -> str:
        most = f"at most {self.b:,}" if self.b < math.inf else "may be infinite"
        return f"b is not known for a = {self.a}: it is at least {self.bound:,} and {most}"

    def details(self) -> list[str]:
        """Lines on the costliest break-up, and on the fixed pairs if only some pairs are fixed."""
        lines = [self.worst.sentence()] if self.worst else []
        if self.poset.movable and self.poset.fixed.any():
            lines.append(fixed_pairs(self.poset))
        return lines

    def table(self) -> Table:
        lines = self.summary()
        if self.proven and not vacuous(self.poset, self.a):
            lines = [self.verdict(), meaning(self.poset, self.b, self.a)]
        rows = [(repair.pair, repair.p, repair.e, repair.d_up, repair.d_down, repair.b) for repair in self.repairs]
        header = ["pair", "p", "e", "d_up", "d_down", "b_m"]
        return Table(header, rows, [*lines, *self.details(), *self.matching.left_over()])


def _whole_numbers(values: Array) -> list[float]:
    return [value if value == math.inf else int(value) for value in values.tolist()]


def verify(
    market: Instance | Poset,
    matching: Iterable[Pair],
    a: int = 1,
    *,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Report:
    """The least b for which a stable matching is an (a, b)-supermatch, with the repairs behind it.

    That is: whichever a non-fixed pairs break, some stable matching has none of them and lacks at most b more.
    For a = 1 this takes at most O(n/64) sweeps over the arcs, and is never cut short. Otherwise a search follows, of up
    to C(K, a) · 2^a steps for K undominated pairs.

    Parameters
    ----------
    market : Instance or Poset
    matching : Matching or iterable of pairs
        With ties, any weakly stable matching is taken. If it is not stable in the lottery's draw, b is computed for
        the draw that puts its pairs first within their ties.
    a : int
        How many pairs break at once.
    time_limit : float, optional
        Seconds of wall clock for the search.
    progress : callable, optional
        A long search calls `progress(b, bound)` up to ten times a second. With this or a limit, Ctrl-C ends the search
        as the limit does.

    Returns
    -------
    Report

    Raises
    ------
    UnstableError
        If the matching has a blocking pair.

    References
    ----------
    B. Genc, M. Siala, G. Simonin and B. O'Sullivan, "Finding Robust Solutions to Stable Marriage", IJCAI-17, Section 3.

    Examples
    --------
    >>> verify(Instance([[0, 1], [1, 0]], [[1, 0], [0, 1]]), [(0, 0), (1, 1)]).b
    1
    """
    clock = Clock(time_limit, progress)
    if market_of(market).tied:
        market, matching = drawn_for(market, matching)
    poset = rotation_poset(market)
    return Report(poset, poset.locate(matching), whole("a", a, 1), clock)
