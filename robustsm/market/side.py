"""One side of a market: names and preference lists, turned into flat arrays."""

import hashlib
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, pairwise
from numbers import Real
from typing import Any

import numpy as np

from ..errors import InputError, suggestion
from ..runtime.jit import Array, kernel

Name = Hashable
Lists = Mapping[Any, Any] | Sequence[Any] | Array
Capacities = Mapping[Any, Any] | Sequence[Any] | Array | None
MAX_CAPACITY, MANY = 2**31 - 1, 5000


@dataclass(frozen=True, eq=False)
class Side:
    """Person i lists `choices[start[i]:start[i + 1]]`, best first, as indices into the other side.

    That is the order as drawn. `tier` rises along `choices` except within a tie; strict lists need none.
    """

    title: str
    names: Sequence[Any]
    start: Array
    choices: Array
    capacity: Array
    tier: Array | None = None

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def index(self) -> dict[Name, int]:
        return {name: i for i, name in enumerate(self.names)}

    @cached_property
    def _index_by_text(self) -> dict[str, int]:
        return {str(name): i for i, name in enumerate(self.names)}

    @cached_property
    def tied(self) -> bool:
        return self.tier is not None and bool((self.tier[1:] == self.tier[:-1]).any())

    @cached_property
    def tie_start(self) -> Array:
        """For each entry of `choices`, the first entry of its tie: all before that are strictly better."""
        return np.arange(len(self.choices)) if self.tier is None else np.searchsorted(self.tier, self.tier)

    def get(self, name: object) -> int | None:
        """The index of a name. Files hold text, so "7" also finds 7, and 7 finds "7"."""
        found = self.index.get(name) if isinstance(name, Hashable) else None
        return self._index_by_text.get(str(name)) if found is None else found

    def find(self, name: object) -> int:
        """As `get`, but an unknown name is an error."""
        if (found := self.get(name)) is None:
            raise InputError(f"{name!r} is not on the {self.title} side{suggestion(name, self.names)}")
        return found

    def owners(self) -> Array:
        """For each entry of `choices`, whose list it is on."""
        return np.repeat(np.arange(len(self), dtype=np.int32), np.diff(self.start))

    def keeping(self, keep: Array) -> "Side":
        """This side with only the marked entries of `choices`."""
        start = self.start - np.searchsorted(np.flatnonzero(~keep), self.start)
        return replace(
            self, start=start, choices=self.choices[keep], tier=None if self.tier is None else self.tier[keep]
        )

    def holds(self, members: Array, partners: Array) -> Array:
        """Which entries of `choices` are among these pairs."""
        return np.isin(self.owners().astype(np.int64) << 32 | self.choices, members.astype(np.int64) << 32 | partners)

    def favouring(self, members: Array, partners: Array) -> "Side":
        """This side with each member's partners first within their ties."""
        order = np.argsort(2 * self.tie_start - self.holds(members, partners), kind="stable")
        return replace(self, choices=self.choices[order])

    def lists(self, other: "Side", ties: bool = False) -> dict[Name, list[Any]]:
        """Everybody's list, by name; with `ties`, each tie is a nested list."""
        flat, start = [other.names[j] for j in self.choices.tolist()], self.start.tolist()
        if ties and self.tied:
            heads = np.unique(self.tie_start)
            bounds, start = pairwise([*heads.tolist(), len(flat)]), np.searchsorted(heads, start).tolist()
            flat = [flat[a:b] if b - a > 1 else flat[a] for a, b in bounds]
        return {name: flat[start[i] : start[i + 1]] for i, name in enumerate(self.names)}


def people(lists: Lists, capacity: Capacities, side: int, title: str) -> Side:
    """A side with its names and capacities, and no lists yet."""
    table = isinstance(lists, np.ndarray) and lists.ndim > 0
    if isinstance(lists, str | bytes) or not (table or isinstance(lists, Mapping | Sequence)):
        raise InputError(f"the {title} side must be a dict of lists, a list of lists or a 2-D array")
    names = list(lists) if isinstance(lists, Mapping) else range(len(lists))
    ones = np.ones(len(names), np.int64)
    result = Side(title, names, np.zeros(len(names) + 1, np.int64), np.empty(0, np.int16), ones)
    for name, seats in _capacities(capacity, result):
        if (i := result.get(name)) is None:
            hint = suggestion(name, names)
            raise InputError(f"{name!r} has a capacity but is not on the {title} side{hint}", (side, name))
        if isinstance(seats, bool) or not isinstance(seats, Real) or seats < 0 or seats % 1 != 0:
            problem = f"the capacity of {name!r} ({title}) must be a whole number, 0 or more, not {seats!r}"
            raise InputError(problem, (side, name))
        result.capacity[i] = float(seats) if seats < MAX_CAPACITY else MAX_CAPACITY
    return result


def _capacities(capacity: Capacities, side: Side) -> Iterable[tuple[Name, object]]:
    given: object = capacity.tolist() if isinstance(capacity, np.ndarray) else capacity
    if given is None or isinstance(given, Mapping):
        return (given or {}).items()
    if not isinstance(given, Sequence) or len(given) != len(side):
        raise InputError(f"the {side.title} capacities must be a dict, or a list of {len(side)} numbers")
    return zip(side.names, given)


def with_lists(side: Side, lists: Lists, other: Side, number: int, seed: int) -> tuple[Side, int]:
    """The side with its lists as indices, and how many ties were broken."""
    rows = list(lists.values() if isinstance(lists, Mapping) else lists)
    for name, row in zip(side.names, rows):
        if not isinstance(row, list | tuple | range) and not (isinstance(row, np.ndarray) and row.ndim):
            problem = f"the preferences of {name!r} ({side.title}) must be a list, not {row!r:.40}"
            raise InputError(problem, (number, name))
    rows = [row.tolist() if isinstance(row, np.ndarray) else row for row in rows]
    dtype, ties = index_type(len(side), len(other)), 0
    found = lists if isinstance(lists, Indexed) else indexed(lists, other.names)
    try:
        entries = chain.from_iterable(rows)
        choices = found.indices.astype(dtype) if found else np.fromiter(map(other.index.__getitem__, entries), dtype)
    except (KeyError, TypeError):  # a tie or an unknown name: go through the lists one by one
        draw = _Draw(other, seed, number)
        rows = [draw.strict(row, name, side.title) for name, row in zip(side.names, rows)]
        choices, ties = np.fromiter(chain.from_iterable(rows), dtype), draw.ties
        if ties:
            side = replace(side, tier=np.repeat(np.arange(len(draw.sizes), dtype=np.int32), draw.sizes))
    return replace(side, start=np.cumsum([0, *map(len, rows)], dtype=np.int64), choices=choices), ties


class Indexed(dict[Any, Any]):
    """Lists of names, with the `indices` of all their entries on the other side."""

    indices: Array


def indexed(lists: Lists, names: Sequence[Any]) -> Indexed | None:
    """A dict of very many names outgrows the processor's cache, so only their hashes are looked up.

    That needs strict lists of known texts. Two texts share a 64-bit hash too seldom to matter.
    """
    if len(names) <= MANY or not isinstance(lists, dict):
        return None
    if {*map(type, names)} != {str} or {*map(type, lists.values())} != {list}:
        return None
    try:
        known, listed = (np.fromiter(map(hash, x), np.int64) for x in (names, chain.from_iterable(lists.values())))
    except TypeError:  # a tie
        return None
    result = Indexed(lists)
    result.indices = _find(known, listed, 2 ** (len(known).bit_length() + 1))
    return result if result.indices.min(initial=0) >= 0 else None


@kernel
def _find(known: Array, listed: Array, slots: int) -> Array:
    """Where each listed hash stands among the known, or -1."""
    table, result = np.full(slots, -1, np.int32), np.empty(len(listed), np.int32)
    for i in range(len(known)):
        slot = known[i] & (slots - 1)
        while table[slot] >= 0:
            slot = (slot + 1) & (slots - 1)
        table[slot] = i
    for k in range(len(listed)):
        slot = listed[k] & (slots - 1)
        while table[slot] >= 0 and known[table[slot]] != listed[k]:
            slot = (slot + 1) & (slots - 1)
        result[k] = table[slot]
    return result


def index_type(*sizes: int) -> type[np.signedinteger]:
    """Two bytes an entry where they suffice: building a large market is bound by memory traffic."""
    return np.int16 if max(sizes) < 2**15 else np.int32


class _Draw:
    """Breaks ties by one lottery ticket per person.

    A ticket depends on the seed and the name alone, so that sorting a file, or taking somebody out of it,
    does not draw again for everybody else.
    """

    def __init__(self, other: Side, seed: int, side: int) -> None:
        self.other, self.side, self.ties = other, side, 0
        self.sizes: list[int] = []  # of every tie so far, a lone name included
        self.tickets = [hashlib.sha256(ascii((seed, side, str(n))).encode()).digest() for n in other.names]

    def strict(self, row: Iterable[Any], owner: Name, title: str) -> list[int]:
        result, ticket = [], self.tickets.__getitem__
        for entry in row:
            group = isinstance(entry, list | set) or (
                isinstance(entry, tuple | frozenset) and self.other.get(entry) is None
            )
            try:
                tied = sorted(map(self.other.find, entry), key=ticket) if group else [self.other.find(entry)]
            except InputError as error:
                raise InputError(f"in the list of {owner!r} ({title}): {error}", (self.side, owner)) from None
            self.ties += len(tied) > 1 and len(set(tied)) > 1
            self.sizes.append(len(tied))
            result += tied
        return result
