"""Matchings: what they hold, who blocks them, and how two of them differ."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any, NamedTuple, cast

import numpy as np

from ..display import Shown, Table, count
from ..errors import InputError, UnstableError
from ..runtime.jit import Array, kernel
from .instance import Instance, Pair
from .side import Name, Side


class Matching(Shown):
    """A set of pairs of a market; `left` and `right` hold their indices. Equal if the pairs are."""

    def __init__(self, market: Instance, left: Array, right: Array) -> None:
        order = np.argsort(left.astype(np.int64) * len(market.right) + right)
        self.market, self.left, self.right = market, left[order], right[order]

    @cached_property
    def pairs(self) -> list[Pair]:
        """[(left name, right name), ...] in the order of the left side."""
        return named(self.market, self.left, self.right)

    def entries(self, market: Instance) -> Array:
        """Where each pair stands in `left.choices` of the market, which may be another draw of its own."""
        return market.left.start[self.left] + _ranks(market.left, self.left, self.right, len(market.right), False)[0]

    @property
    def vacancies(self) -> tuple[dict[Name, int], dict[Name, int]]:
        """For each side, {name: empty seats} of those who have any."""
        free = [(side, side.capacity - taken) for side, taken in self._loads()]
        left, right = ({side.names[i]: int(n[i]) for i in np.flatnonzero(n).tolist()} for side, n in free)
        return left, right

    @property
    def unmatched(self) -> tuple[list[Name], list[Name]]:
        """For each side, those with a seat but no partner at all."""
        alone = [(side, (taken == 0) & (side.capacity > 0)) for side, taken in self._loads()]
        left, right = ([side.names[i] for i in np.flatnonzero(mask).tolist()] for side, mask in alone)
        return left, right

    def _loads(self) -> list[tuple[Side, Array]]:
        sides = (self.market.left, self.left), (self.market.right, self.right)
        return [(side, np.bincount(members, minlength=len(side))) for side, members in sides]

    def left_over(self) -> list[str]:
        """A line for each side that has unmatched members or empty seats."""
        return [
            f"On the {side.title} side: {len(alone):,} unmatched, {count(sum(seats.values()), 'empty seat')}."
            for side, alone, seats in zip((self.market.left, self.market.right), self.unmatched, self.vacancies)
            if seats
        ]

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


class Move(NamedTuple):
    """Somebody on the left side gives up the partners `leaves` and takes the partners `joins`."""

    who: Name
    leaves: list[Name]
    joins: list[Name]


def named(market: Instance, left: Array, right: Array) -> list[Pair]:
    return [(market.left.names[i], market.right.names[j]) for i, j in zip(left.tolist(), right.tolist())]


def as_pairs(pairs: Iterable[Pair]) -> list[Pair]:
    """Any iterable of pairs, a {left: right} dict or Series, or a DataFrame of two columns, as a list."""
    if hasattr(table := cast(Any, pairs), "iloc"):
        pairs = table.dropna().items() if table.ndim == 1 else table.dropna().itertuples(index=False, name=None)
    if not isinstance(pairs, Iterable):
        raise InputError(f"a matching is a list of (left, right) pairs, not {pairs!r:.40}")
    rows = list(pairs.items() if isinstance(pairs, dict) else pairs)
    for row in rows:
        if not isinstance(row, tuple | list | np.ndarray) or len(row) != 2:
            raise InputError(f"a matching is made of (left, right) pairs, and {row!r:.40} is not one")
    return [(a, b) for a, b in rows]


def as_matching(market: Instance, pairs: Iterable[Pair]) -> Matching:
    """Check names and capacities, and that no pair stands twice."""
    if isinstance(pairs, Matching) and pairs.market is market:
        return pairs
    indices = [(market.left.find(a), market.right.find(b)) for a, b in as_pairs(pairs)]
    matching = Matching(market, *np.array(indices, np.int64).reshape(-1, 2).T)
    for pair, following in zip(matching.pairs, matching.pairs[1:]):
        if pair == following:
            raise InputError(f"the pair {pair} stands twice in the matching")
    for side, taken in matching._loads():
        for i in np.flatnonzero(taken > side.capacity).tolist():
            partners = count(taken[i], "partner")
            raise InputError(f"{side.names[i]!r} ({side.title}) has {partners} but capacity {side.capacity[i]}")
    return matching


def distance(matching: Iterable[Pair], other: Iterable[Pair]) -> int:
    """d(M, M'): the number of pairs of M that M' lacks."""
    return len(set(as_pairs(matching)) - set(as_pairs(other)))


def moves(before: Iterable[Pair], after: Iterable[Pair]) -> list[Move]:
    """Who on the left side changes partners between two matchings.

    >>> moves([("a", "x"), ("b", "y")], [("a", "x"), ("b", "z")])
    [Move(who='b', leaves=['y'], joins=['z'])]
    """
    old, new = dict.fromkeys(as_pairs(before)), dict.fromkeys(as_pairs(after))
    changes: dict[Name, Move] = {}
    for pairs, others in (old, new), (new, old):
        for who, partner in (pair for pair in pairs if pair not in others):
            move = changes.setdefault(who, Move(who, [], []))
            (move.leaves if pairs is old else move.joins).append(partner)
    return list(changes.values())


def blocking_pairs(market: Instance, matching: Iterable[Pair], ties: bool = True) -> Iterator[Pair]:
    """The pairs outside the matching in which each has a free seat or strictly prefers the other to a partner.

    The matching is (weakly) stable if there is none. With `ties=False` the draw decides ties. Linear in the lists.
    """
    matching = as_matching(market, matching)
    left_ranks, left_limit = _ranks(market.left, matching.left, matching.right, len(market.right), ties)
    _, right_limit = _ranks(market.right, matching.right, matching.left, len(market.left), ties)
    for i in np.flatnonzero(left_ranks < 0):
        raise InputError(f"{matching.pairs[i]} is not an acceptable pair: each must rank the other")
    lists = market.proposals()
    # Only the entries that the left side prefers to its worst partner can block.
    man = np.repeat(np.arange(len(left_limit)), left_limit)
    entry = np.arange(len(man)) + (lists.m_start[:-1] - np.cumsum(left_limit) + left_limit)[man]
    woman = lists.m_choices[entry].astype(np.int64)
    blocks = lists.rank[woman * lists.stride + man if lists.stride else entry] < right_limit[woman]
    blocks &= ~np.isin(entry, lists.m_start[matching.left] + left_ranks)
    return ((market.left.names[i], market.right.names[j]) for i, j in zip(man[blocks], woman[blocks]))


def stabilised(market: Instance, matching: Iterable[Pair]) -> Matching:
    """A weakly stable matching, with a draw in which it is stable as its `market`: the given one if that will do."""
    matching = as_matching(market, matching)
    if not any(blocking_pairs(market, matching, ties=False)):
        return matching
    for pair in blocking_pairs(market, matching):
        raise UnstableError(f"the matching is not stable: {pair} is a blocking pair")
    return Matching(market.favouring(matching.left, matching.right), matching.left, matching.right)


def _ranks(side: Side, members: Array, partners: Array, others: int, ties: bool) -> tuple[Array, Array]:
    """Each member's rank of the partner (-1 if unlisted), and how far down its list each would still go."""
    order, ranks = np.argsort(members, kind="stable"), np.empty(len(members), np.int64)
    pairs = np.stack([members[order], partners[order]], axis=1).astype(np.int64)
    ranks[order] = _positions(side.start, side.choices, pairs, others)
    limit = np.where(np.bincount(members, minlength=len(side)) < side.capacity, np.diff(side.start), 0)
    row = side.start[members]
    np.maximum.at(limit, members, side.tie_start[row + ranks] - row if ties and side.tied else ranks)
    return ranks, limit


@kernel
def _positions(start: Array, choices: Array, pairs: Array, others: int) -> Array:
    """Pairs are sorted by member, so that each list is read once, and only as far as needed."""
    result, position, seen_by = np.full(len(pairs), -1), np.full(others, -1), np.full(others, -1)
    k = 0
    for n in range(len(pairs)):
        i, j = pairs[n, 0], pairs[n, 1]
        k = max(k, start[i])
        while seen_by[j] != i and k < start[i + 1]:
            position[choices[k]], seen_by[choices[k]] = k - start[i], i
            k += 1
        if seen_by[j] == i:
            result[n] = position[j]
    return result
