"""Matchings: what they hold, who blocks them, and how two of them differ."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import pairwise
from typing import Any, Literal, NamedTuple

import numpy as np

from ..arrays import Array, Indices
from ..display import Shown, Table, count, first_few
from ..errors import InputError, UnstableError, also_called, one_of
from .instance import Instance, Pair
from .ranks import UNRANKED, ranks_given
from .side import Name, Side, pair_keys


class Matching(Shown):
    """A set of pairs of a market. It iterates over its `pairs`, and equals any matching that has the same ones.

    Wherever a function takes a matching, any iterable of pairs will do, or a dict, or a DataFrame of two columns.

    Parameters
    ----------
    market : Instance
    left, right : array
        Pair k joins the members with the numbers `left[k]` and `right[k]`.

    Examples
    --------
    >>> import robustsm as rsm
    >>> matching = rsm.deferred_acceptance(Instance({"a": ["x"], "b": ["x"]}, {"x": ["b", "a"]}))
    >>> matching.pairs, matching.unmatched
    ([('b', 'x')], (['a'], []))
    >>> matching.partner("b"), matching.partner("a"), matching.partners("x", "right")
    ('x', None, ['b'])
    """

    def __init__(self, market: Instance, left: Indices, right: Indices) -> None:
        order = np.argsort(pair_keys(left, right))
        self.market = market
        self.left = left[order]
        self.right = right[order]

    @cached_property
    def pairs(self) -> list[Pair]:
        """[(left name, right name), ...] in the order of the left side."""
        return named(self.market, self.left, self.right)

    def partners(self, who: Name, side: Literal["left", "right"] = "left") -> list[Name]:
        """All partners of one member. The `side` is that member's, since both sides may use the same names."""
        one_of("side", side, ["left", "right"])
        own, other, members, partners = self._seen_from(side)
        if own.get(who) is None and other.get(who) is not None:
            opposite = "right" if side == "left" else "left"
            raise InputError(f"{who!r} is on the {other.title} side: give side={opposite!r}")
        return [other.names[j] for j in partners[members == own.find(who)].tolist()]

    def partner(self, who: Name, side: Literal["left", "right"] = "left") -> Name | None:
        """The partner of one member of this side, or None. For a member who has several, use `partners`."""
        partners = self.partners(who, side)
        if len(partners) > 1:
            raise InputError(f"{who!r} has {count(len(partners), 'partner')}: `partners` lists them")
        return partners[0] if partners else None

    def _seen_from(self, side: str) -> tuple[Side, Side, Indices, Indices]:
        """This side and the other, and their halves of the pairs."""
        if side == "left":
            return self.market.left, self.market.right, self.left, self.right
        return self.market.right, self.market.left, self.right, self.left

    @property
    def vacancies(self) -> tuple[dict[Name, int], dict[Name, int]]:
        """For each side, {name: empty seats} of those who have any."""
        return _vacancies(self.market.left, self.left), _vacancies(self.market.right, self.right)

    @property
    def unmatched(self) -> tuple[list[Name], list[Name]]:
        """For each side, those with a seat but no partner at all."""
        return _unmatched(self.market.left, self.left), _unmatched(self.market.right, self.right)

    def entries(self, market: Instance) -> Indices:
        """Where each pair stands in `left.choices` of a market, which is the matching's own or another draw of it."""
        return market.left.start[self.left] + ranks_given(market.left, market.right, self.left, self.right)

    def left_over(self) -> list[str]:
        """Lines that say who is unmatched and where seats are empty, if there is anything to say."""
        lines = []
        for side, alone, seats in zip((self.market.left, self.market.right), self.unmatched, self.vacancies):
            if alone:
                lines.append(f"Unmatched on the {side.title} side: {len(alone):,} ({first_few(alone)}).")
            if seats and side.capacity.max() > 1:  # otherwise this would repeat the line above
                empty = sum(seats.values())
                lines.append(f"Empty seats on the {side.title} side: {empty:,} (at {first_few(list(seats))}).")
        return lines

    def __iter__(self) -> Iterator[Pair]:
        return iter(self.pairs)

    def __len__(self) -> int:
        return len(self.left)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Matching) and set(self.pairs) == set(other.pairs)

    def __hash__(self) -> int:
        return hash(frozenset(self.pairs))

    def table(self) -> Table:
        lines = [f"A matching of {count(len(self), 'pair')}.", *self.left_over()]
        return Table([self.market.left.title, self.market.right.title], self.pairs, lines)


def _loads(side: Side, matched: Indices) -> Array:
    """How many partners each member has, given this side's half of the pairs."""
    return np.bincount(matched, minlength=len(side))


def _vacancies(side: Side, matched: Indices) -> dict[Name, int]:
    empty = side.capacity - _loads(side, matched)
    return {side.names[i]: int(empty[i]) for i in np.flatnonzero(empty).tolist()}


def _unmatched(side: Side, matched: Indices) -> list[Name]:
    alone = (_loads(side, matched) == 0) & (side.capacity > 0)
    return [side.names[i] for i in np.flatnonzero(alone).tolist()]


def named(market: Instance, left: Indices, right: Indices) -> list[Pair]:
    """Pairs of numbers as pairs of names."""
    return [(market.left.names[m], market.right.names[w]) for m, w in zip(left.tolist(), right.tolist())]


def as_pairs(pairs: Any) -> list[Pair]:
    """Any iterable of pairs, a {left: right} dict or Series, or a DataFrame of two columns, as a list."""
    if hasattr(pairs, "iloc"):  # of pandas
        filled = pairs.dropna()
        pairs = filled.items() if filled.ndim == 1 else filled.itertuples(index=False, name=None)
    elif hasattr(pairs, "iter_rows") and hasattr(pairs, "drop_nulls"):  # of Polars
        pairs = pairs.drop_nulls().iter_rows()
    elif isinstance(pairs, dict):
        pairs = pairs.items()
    if not isinstance(pairs, Iterable):
        raise InputError(f"a matching is a list of (left, right) pairs, not {pairs!r:.40}")
    rows = list(pairs)
    for row in rows:
        if not isinstance(row, tuple | list | np.ndarray) or len(row) != 2:
            raise InputError(f"a matching is made of (left, right) pairs, and {row!r:.40} is not one")
    return [(m, w) for m, w in rows]


def check_market(market: object) -> None:
    """Refuse what is no `Instance`, such as the men's lists with the women's as the next argument."""
    if not isinstance(market, Instance):
        raise InputError(f"expected an Instance, not a {type(market).__name__}: use Instance(left, right)")


def as_matching(market: Instance, pairs: Iterable[Pair]) -> Matching:
    """Pairs of names as a `Matching`. Unknown names, repeated pairs and exceeded capacities are refused."""
    check_market(market)
    if isinstance(pairs, Matching) and pairs.market is market:
        return pairs
    numbers = [(market.left.find(m), market.right.find(w)) for m, w in as_pairs(pairs)]
    left, right = np.array(numbers, np.int64).reshape(-1, 2).T
    matching = Matching(market, left, right)
    for pair, following in pairwise(matching.pairs):
        if pair == following:
            raise InputError(f"the pair {pair} stands twice in the matching")
    _check_capacities(market.left, left)
    _check_capacities(market.right, right)
    return matching


def _check_capacities(side: Side, matched: Indices) -> None:
    loads = _loads(side, matched)
    for i in np.flatnonzero(loads > side.capacity).tolist():
        partners = count(loads[i], "partner")
        raise InputError(f"{side.names[i]!r} ({side.title}) has {partners} but capacity {side.capacity[i]}")


class Move(NamedTuple):
    """Somebody on the left side, `who`, gives up the partners `leaves` and takes the partners `joins`.

    Examples
    --------
    >>> moves([("a", "x")], [])
    [Move(who='a', leaves=['x'], joins=[])]
    """

    who: Name
    leaves: list[Name]
    joins: list[Name]


@also_called(m1="matching", m2="other")
def distance(matching: Iterable[Pair], other: Iterable[Pair]) -> int:
    """The paper's d(M, M'). A move between two seats of one hospital is no change.

    Parameters
    ----------
    matching, other : Matching or iterable of pairs
        M and M'. They may also be given as `m1` and `m2`.

    Returns
    -------
    int
        The number of pairs of `matching` that `other` lacks.

    Examples
    --------
    >>> distance([("a", "x"), ("b", "y")], [("a", "x"), ("b", "z")])
    1
    """
    return len(set(as_pairs(matching)) - set(as_pairs(other)))


@also_called(m1="before", m2="after")
def moves(before: Iterable[Pair], after: Iterable[Pair]) -> list[Move]:
    """Who on the left side changes partners between two matchings.

    Parameters
    ----------
    before, after : Matching or iterable of pairs
        They may also be given as `m1` and `m2`.

    Returns
    -------
    list of Move
        One for each left member whose partners differ.

    Examples
    --------
    >>> moves([("a", "x"), ("b", "y")], [("a", "x"), ("b", "z")])
    [Move(who='b', leaves=['y'], joins=['z'])]
    """
    old = dict.fromkeys(as_pairs(before))  # sets that keep their order
    new = dict.fromkeys(as_pairs(after))
    return exchanging([pair for pair in old if pair not in new], [pair for pair in new if pair not in old])


def exchanging(lost: list[Pair], gained: list[Pair]) -> list[Move]:
    """The moves that give up some pairs and make others, in the order in which people are first named."""
    changes = {who: Move(who, [], []) for who in dict.fromkeys(who for who, _ in lost + gained)}
    for who, partner in lost:
        changes[who].leaves.append(partner)
    for who, partner in gained:
        changes[who].joins.append(partner)
    return list(changes.values())


def blocking_pairs(market: Instance, matching: Iterable[Pair], ties: bool = True) -> Iterator[Pair]:
    """The pairs who would both rather have each other. A matching is stable if there is none.

    Such a pair is outside the matching, and each of the two has a free seat or strictly prefers the other to a partner.
    Finding all of them is linear in the lists.

    Parameters
    ----------
    market : Instance
    matching : Matching or iterable of pairs
    ties : bool
        Whether ties count as ties, which tests weak stability. Otherwise the draw decides them.

    Returns
    -------
    iterator of (left name, right name)

    Examples
    --------
    >>> list(blocking_pairs(Instance({"a": ["x"], "b": ["x"]}, {"x": ["b", "a"]}), [("a", "x")]))
    [('b', 'x')]
    """
    matching = as_matching(market, matching)
    his_ranks = ranks_given(market.left, market.right, matching.left, matching.right)
    her_ranks = ranks_given(market.right, market.left, matching.right, matching.left)
    for k in np.flatnonzero(his_ranks == UNRANKED):
        raise InputError(f"{matching.pairs[k]} is not an acceptable pair: each must rank the other")
    he_wants = _wanted(market.left, matching.left, his_ranks, ties)
    she_wants = _wanted(market.right, matching.right, her_ranks, ties)

    # A row for each entry that a man would rather have: only those can block.
    lists = market.proposals()
    man = np.repeat(np.arange(len(he_wants)), he_wants)
    his_first_row = np.cumsum(he_wants) - he_wants
    entry = np.arange(len(man)) + (lists.m_start[:-1] - his_first_row)[man]
    woman = lists.m_choices[entry].astype(np.int64)

    her_rank = lists.rank[woman * lists.stride + man] if lists.stride else lists.rank[entry]
    together = np.isin(entry, lists.m_start[matching.left] + his_ranks)
    blocks = (her_rank < she_wants[woman]) & ~together
    return ((market.left.names[m], market.right.names[w]) for m, w in zip(man[blocks], woman[blocks]))


def _wanted(side: Side, matched: Indices, ranks: Array, ties: bool) -> Array:
    """How many entries of its list each member would take: all with a free seat, else those above its worst partner."""
    if ties and side.tied:
        list_start = side.start[matched]
        ranks = side.tie_start[list_start + ranks] - list_start
    has_seat = _loads(side, matched) < side.capacity
    wanted = np.where(has_seat, np.diff(side.start), 0)
    np.maximum.at(wanted, matched, ranks)
    return wanted


def check_stable(market: Instance, matching: Matching, ties: bool) -> None:
    """Refuse a matching that has a blocking pair, and name one."""
    for m, w in blocking_pairs(market, matching, ties):
        reasons = f"{_preference(matching, 'left', m, w)}, and {_preference(matching, 'right', w, m)}"
        draw = " in this draw of the ties" if market.tied and not ties else ""
        raise UnstableError(f"the matching is not stable{draw}: {(m, w)} is a blocking pair, since {reasons}")


def _preference(matching: Matching, side: str, who: Name, wanted: Name) -> str:
    """Why one member of a blocking pair would take the other."""
    own, other, members, partners = matching._seen_from(side)
    member = own.find(who)
    held = members == member
    if held.sum() < own.capacity[member]:
        instead = "an empty seat" if own.capacity[member] > 1 else "having no partner"
    else:
        worst = ranks_given(own, other, members[held], partners[held]).argmax()
        instead = repr(other.names[partners[held][worst]])
    return f"{who!r} ({own.title}) prefers {wanted!r} to {instead}"


def stabilised(market: Instance, matching: Iterable[Pair]) -> Matching:
    """The same weakly stable matching, in a draw of the ties in which it is stable.

    That draw is the result's `market`. It is the given market if the matching is stable there already.
    """
    matching = as_matching(market, matching)
    if not any(blocking_pairs(market, matching, ties=False)):
        return matching
    check_stable(market, matching, ties=True)
    return Matching(market.favouring(matching.left, matching.right), matching.left, matching.right)
