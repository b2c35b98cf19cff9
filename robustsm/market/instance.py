"""A two-sided market with mutually acceptable preference lists, their ties, and one draw that breaks them."""

import warnings
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from copy import copy
from dataclasses import replace
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from ..display import Shown, Table, count
from ..errors import InputError, Notice, whole
from ..runtime.jit import Array, kernel
from .side import Capacities, Lists, Name, Side, index_type, people, with_lists

Pair = tuple[Name, Name]
THIRD = "The third argument went to the left side's capacities: for the right side's, write right_capacity=."


class Proposals(NamedTuple):
    """The market as the kernels see it: side m proposes, side w answers.

    If entry k of `m_choices` is m's listing of w, her rank of him is `rank[w * stride + m]` when lists
    are complete, and `rank[k]` when `stride` is 0. Either way memory follows the length of the lists.
    """

    m_start: Array
    m_choices: Array
    m_capacity: Array
    w_start: Array
    w_choices: Array
    w_capacity: Array
    rank: Array
    stride: int


class Instance(Shown):
    """A market. Each side is {name: [names, best first]}, or lists of 0-based indices, or a 2-D array.

    The sides have separate name spaces. Capacities are {name: int}, a sequence or one number, 1 if not given;
    `third` is `left_capacity`. DataFrames, Series and padded arrays are read as docs/formats.md says.
    A nested list is a tie: it is remembered, and broken by a lottery drawn from `seed`. A repeated choice
    counts where it first stands, and a choice that is not returned is dropped. `notices` records each of
    these; a reader of files may add a `remedy` to the last.

    >>> Instance({"r1": ["h"], "r2": ["h"]}, {"h": ["r2", "r1"]}, right_capacity={"h": 2})
    A market with 2 acceptable pairs.
    side   members  seats
    left   2        2
    right  1        2
    """

    def __init__(
        self,
        left: Lists,
        right: Lists,
        third: Capacities = None,
        right_capacity: Capacities = None,
        *,
        left_capacity: Capacities = None,
        seed: int = 0,
        sides: tuple[str, str] = ("left", "right"),
        notices: Iterable[str] = (),
        remedy: str = "",
    ) -> None:
        if third is not None and left_capacity is not None:
            raise InputError("the third argument is left_capacity too: for the right side's, write right_capacity=")
        given = [left, right, third if left_capacity is None else left_capacity, right_capacity]
        self.notices, seed = list(notices), whole("seed", seed)
        if third is not None and right_capacity is None:  # other libraries have the hospitals' capacities there
            self.notices.append(THIRD)
        with suppress(InputError):
            self._take(given, sides, seed, remedy)
            given = []
        if given:  # DataFrames, padding and the like, at no cost to other markets; or the same error again
            from ..formats.in_memory import plain

            given, said = plain(*given, third=THIRD in self.notices)
            self.notices += said
            self._take(given, sides, seed, remedy)
        for notice in self.notices:
            warnings.warn(notice, Notice, stacklevel=2)

    def _take(self, given: list[Any], sides: tuple[str, str], seed: int, remedy: str) -> None:
        self.left, self.right = (people(given[k], given[k + 2], k, sides[k]) for k in (0, 1))
        if not self._take_complete(*given[:2]):
            self._take_lists(given[0], given[1], seed, remedy)

    def _take_complete(self, left: Lists, right: Lists) -> bool:
        """The fast way in, for two integer tables whose rows are all permutations."""
        n, m = len(self.left), len(self.right)
        if not (isinstance(left, np.ndarray) and isinstance(right, np.ndarray) and n and m):
            return False
        if (left.shape, right.shape) != ((n, m), (m, n)) or {left.dtype.kind, right.dtype.kind} - {"i", "u"}:
            return False
        dtype = index_type(n, m)
        if any(t.dtype != dtype and not 0 <= t.min() <= t.max() < t.shape[1] for t in (left, right)):
            return False  # narrowing would wrap an index round
        tables = _copied_and_inverted(left, right, dtype)
        if tables is None:
            return False
        self.left = replace(self.left, start=np.arange(n + 1) * m, choices=tables[0])
        self.right = replace(self.right, start=np.arange(m + 1) * n, choices=tables[1])
        self._rank, self._stride = tables[2], n
        return True

    def _take_lists(self, left: Lists, right: Lists, seed: int, remedy: str) -> None:
        self.left, left_ties = with_lists(self.left, left, self.right, 0, seed)
        self.right, right_ties = with_lists(self.right, right, self.left, 1, seed)
        if ties := left_ties + right_ties:
            self.notices.append(
                f"{count(ties, 'tie')} broken by lottery (seed {seed}): "
                "matchings are weakly stable, and b holds for this draw."
            )
        if repeats := self._drop(_first(self.left, self.right), _first(self.right, self.left)):
            self.notices.append(f"{count(repeats, 'repeated choice')} ignored: the first mention counts.")
        listed = len(self.left.choices)
        if one_sided := self._link():
            self.notices.append(
                f"{count(one_sided, 'pair')} dropped as unacceptable: only one of the two ranks the other. "
                f"The {self.left.title} side wanted {listed - len(self.left.choices):,} of them. {remedy}".rstrip()
            )

    def _drop(self, keep_left: Array, keep_right: Array) -> int:
        """Keep the marked list entries, and count the others."""
        dropped = len(keep_left) + len(keep_right) - np.count_nonzero(keep_left) - np.count_nonzero(keep_right)
        if dropped:
            self.left, self.right = self.left.keeping(keep_left), self.right.keeping(keep_right)
        return int(dropped)

    def _link(self) -> int:
        """Find each entry's rank on the other side, after dropping (and counting) those that have none."""
        self._rank, self._stride = _ranks(self.left, self.right), 0
        if len(self.left.choices) == len(self.right.choices) and self._rank.min(initial=0) >= 0:
            return 0
        dropped = self._drop(self._rank >= 0, _ranks(self.right, self.left) >= 0)
        self._rank = _ranks(self.left, self.right)
        return dropped

    def proposals(self, side: str = "left") -> Proposals:
        """The arrays for a kernel in which `side` proposes."""
        m, w = (self.left, self.right) if side == "left" else (self.right, self.left)
        rank, stride = (self._rank, self._stride) if side == "left" else (_ranks(m, w), 0)
        return Proposals(m.start, m.choices, m.capacity, w.start, w.choices, w.capacity, rank, stride)

    @property
    def tied(self) -> bool:
        """Whether anybody is indifferent between two acceptable partners."""
        return self.left.tied or self.right.tied

    def preferences(self, ties: bool = False) -> tuple[dict[Name, list[Any]], dict[Name, list[Any]]]:
        """Both sides' mutually acceptable lists by name: strict as drawn, or with `ties` as nested lists."""
        return self.left.lists(self.right, ties), self.right.lists(self.left, ties)

    def favouring(self, left: Array, right: Array) -> "Instance":
        """The same market in another draw, in which these pairs of indices come first within their ties."""
        drawn, notice = copy(self), "Ties are broken for this matching, not by lottery: b holds for this draw."
        drawn.left, drawn.right = self.left.favouring(left, right), self.right.favouring(right, left)
        drawn.notices = [notice if "broken by lottery" in old else old for old in self.notices]
        drawn._link()
        return drawn

    def striking(self, entry: int) -> "Instance":
        """A quick `without` for one entry of `left.choices`. The right side still lists it, which a poset ignores."""
        changed = copy(self)
        changed.left = self.left.keeping(np.arange(len(self.left.choices)) != entry)
        changed._rank = self._rank if self._stride else np.delete(self._rank, entry)
        return changed

    def without(self, left: Iterable[Name] = (), right: Iterable[Name] = (), pairs: Iterable[Pair] = ()) -> "Instance":
        """The market after some people leave and some pairs become unacceptable. Ties stay as drawn."""
        if isinstance(left, str) or isinstance(right, str):
            raise InputError("give those who leave as a list of names")
        changed = Instance([], [])
        keep = np.ones(len(self.left.choices), bool)
        for a, b in pairs:
            i, j = self.left.find(a), self.right.find(b)
            row = slice(*self.left.start[i : i + 2])
            if j not in self.left.choices[row]:
                raise InputError(f"{(a, b)} is not an acceptable pair, so it cannot be dropped")
            keep[row] &= self.left.choices[row] != j
        stay = [np.isin(np.arange(len(s)), list(map(s.find, gone)), invert=True) for s, gone in
                ((self.left, left), (self.right, right))]  # fmt: skip
        changed.left, changed.right = _only(self.left.keeping(keep), *stay), _only(self.right, *stay[::-1])
        changed.notices = list(self.notices)
        changed._link()
        return changed

    def table(self) -> Table:
        rows = [(side.title, len(side), int(side.capacity.sum())) for side in (self.left, self.right)]
        lines = [f"A market with {count(len(self.left.choices), 'acceptable pair')}.", *self.notices]
        return Table(["side", "members", "seats"], rows, lines)


def _copied_and_inverted(left: Array, right: Array, dtype: type) -> Array | None:
    """Both tables, safe from later changes by the caller, and the right side's ranks; None if a row is bad."""
    block: Array = np.empty((3, left.size), dtype)
    lefts, rights, ranks = block[0].reshape(left.shape), block[1].reshape(right.shape), block[2].reshape(right.shape)

    def fill(part: int, parts: int) -> bool:
        m, w = (slice(len(table) * part // parts, len(table) * (part + 1) // parts) for table in (left, right))
        lefts[m], rights[w] = left[m], right[w]
        return _invert(lefts[m], np.empty((1, len(right)), dtype)) and _invert(rights[w], ranks[w])

    if left.size < 10**6:
        return block if fill(0, 1) else None
    with ThreadPoolExecutor(1) as pool:  # the time goes into memory traffic, which two cores share well
        second = pool.submit(fill, 1, 2)
        return block if fill(0, 2) and second.result() else None


def _only(side: Side, stay: Array, others: Array) -> Side:
    """The side with those who stay, listing the others who stay."""
    side = side.keeping(stay[side.owners()] & others[side.choices])
    dtype = index_type(stay.sum(), others.sum())
    choices = (np.cumsum(others) - 1).astype(dtype)[side.choices]
    start = side.start[np.append(stay, True)]
    return Side(side.title, list(compress(side.names, stay)), start, choices, side.capacity[stay], side.tier)


def _first(side: Side, other: Side) -> Array:
    return _first_mentions(side.start, side.choices, len(other))


def _ranks(side: Side, other: Side) -> Array:
    return _ranks_returned(side.start, side.choices, other.start, other.choices)


@kernel
def _invert(table: Array, rank: Array) -> bool:
    """Whether every row is a permutation. Row i's inverse goes to `rank[i]`, or to its only row."""
    n = table.shape[1]
    for i in range(len(table)):
        row, inverse = table[i], rank[i % len(rank)]
        low, high = row[0], row[0]
        for k in range(n):
            low, high = min(low, row[k]), max(high, row[k])
            inverse[k] = -1
        if low < 0 or high >= n:
            return False
        for k in range(n):
            inverse[np.uint32(row[k])] = k  # unsigned, to skip the test for a negative index
        for k in range(n):
            low = min(low, inverse[k])
        if low < 0:
            return False
    return True


@kernel
def _first_mentions(start: Array, choices: Array, others: int) -> Array:
    first, seen_by = np.empty(len(choices), np.bool_), np.full(others, -1)
    for i in range(len(start) - 1):
        for k in range(start[i], start[i + 1]):
            first[k], seen_by[choices[k]] = seen_by[choices[k]] != i, i
    return first


@kernel
def _ranks_returned(m_start: Array, m_choices: Array, w_start: Array, w_choices: Array) -> Array:
    """For each listing of w by m, her rank of him, or -1. A counting sort keeps this linear."""
    men, women = len(m_start) - 1, len(w_start) - 1
    end = np.zeros(men + 1, np.int64)
    for m in w_choices:
        end[m + 1] += 1
    for m in range(men):
        end[m + 1] += end[m]
    admirers = np.empty((len(w_choices), 2), w_choices.dtype)
    for w in range(women):
        for k in range(w_start[w], w_start[w + 1]):
            m = w_choices[k]
            admirers[end[m], 0], admirers[end[m], 1] = w, k - w_start[w]
            end[m] += 1
    rank, her_rank, about = np.empty_like(m_choices), np.full(women, -1), np.full(women, -1)
    for m in range(men):
        for k in range(end[m - 1] if m else 0, end[m]):
            her_rank[admirers[k, 0]], about[admirers[k, 0]] = admirers[k, 1], m
        for k in range(m_start[m], m_start[m + 1]):
            rank[k] = her_rank[m_choices[k]] if about[m_choices[k]] == m else -1
    return rank
