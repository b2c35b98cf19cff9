"""From the caller's dicts, lists and arrays to a `Side`: names become numbers, and a lottery breaks the ties."""

import hashlib
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence, Sized
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array, Indices
from ..errors import InputError, suggestion
from .many_names import looked_up
from .side import LEFT, MAX_CAPACITY, RIGHT, Name, Side, index_type

Lists = Mapping[Any, Any] | Sequence[Any] | Array
Capacities = Mapping[Any, Any] | Sequence[Any] | Array | int | None

ROW = (list, tuple, range)  # what one member's list may be
MOST_UNKNOWN = 10  # names that one error lists


class Unlisted(list[Any]):
    """A tie at the end of a list, of those whom its owner did not list but is taken to accept."""


def people(lists: Lists, title: str) -> Side:
    """A side with its names. So far everybody has one seat and an empty list."""
    is_collection = isinstance(lists, Mapping | Sequence) and not isinstance(lists, str | bytes)
    if not (is_collection or _is_array(lists)):
        raise InputError(f"the {title} side must be a dict of lists, a list of lists or a 2-D array")
    names = list(lists) if isinstance(lists, Mapping) else range(len(lists))
    return Side(
        title,
        names,
        start=np.zeros(len(names) + 1, np.int64),
        choices=np.empty(0, np.int16),
        capacity=np.ones(len(names), np.int64),
    )


def _is_array(value: object) -> bool:
    return isinstance(value, np.ndarray) and value.ndim > 0


def unmasked(value: Any) -> Any:
    """An array or a Series as a list, without the entries that are masked. Anything else stays as it is.

    >>> unmasked(np.ma.masked_equal([2, 9, 0], 9))
    [2, 0]
    """
    if isinstance(value, np.ma.MaskedArray) and value.ndim == 1:
        value = value.compressed()
    elif isinstance(value, np.ma.MaskedArray) and value.ndim > 1:
        return list(map(unmasked, value))
    return value.tolist() if hasattr(value, "tolist") else value


@contextmanager
def refusing_deep_nesting(what: str) -> Iterator[None]:
    """Python cannot even print lists that are nested a thousand deep, so they get this message in place of another."""
    try:
        yield
    except RecursionError:
        raise InputError(f"{what} are nested too deeply") from None


# Capacities


def with_capacities(side: Side, capacities: Capacities, which: int) -> Side:
    """The side with its capacities. `which` is LEFT or RIGHT."""
    capacity = side.capacity.copy()
    for name, seats in _named_capacities(capacities, side):
        member = side.get(name)
        if member is None:
            problem = f"{name!r} has a capacity but is not on the {side.title} side{suggestion(name, side.names)}"
            raise InputError(problem, (which, name))
        if isinstance(seats, bool) or not isinstance(seats, Real) or seats < 0 or seats % 1 != 0:
            problem = f"the capacity of {name!r} ({side.title}) must be a whole number, 0 or more, not {seats!r}"
            raise InputError(problem, (which, name))
        capacity[member] = float(seats) if seats < MAX_CAPACITY else MAX_CAPACITY
    return replace(side, capacity=capacity)


def _named_capacities(capacities: Capacities, side: Side) -> Iterable[tuple[Name, object]]:
    """(name, seats) for each capacity that was given."""
    given: object = capacities.tolist() if isinstance(capacities, np.ndarray) else capacities
    if given is None:
        return []
    if isinstance(given, Mapping):
        return given.items()
    if isinstance(given, Real):
        return ((name, given) for name in side.names)
    if not isinstance(given, Sequence) or len(given) != len(side):
        raise InputError(f"the {side.title} capacities must be a dict, or a list of {len(side)} numbers")
    return zip(side.names, given)


def meant_for_other(capacities: Capacities, side: Side, other: Side) -> bool:
    """Whether these capacities cannot be those of `side`, and are as many as `other` has members."""
    if isinstance(capacities, Mapping) and all(side.get(name) is not None for name in capacities):
        return False
    return isinstance(capacities, Sized) and len(side) != len(capacities) == len(other)


# Lists


def with_lists(left: Side, right: Side, left_lists: Lists, right_lists: Lists, seed: int) -> tuple[Side, Side, int]:
    """Both sides with their lists, and how many ties were broken."""
    left_rows = _rows(left_lists, left, right, LEFT)
    right_rows = _rows(right_lists, right, left, RIGHT)
    men = _Numbering(left, right, LEFT, seed)
    women = _Numbering(right, left, RIGHT, seed)
    with refusing_deep_nesting(f"the lists of the {left.title} side"):
        left = men.side_with(left_rows)
    with refusing_deep_nesting(f"the lists of the {right.title} side"):
        right = women.side_with(right_rows)

    unknown = [*men.unknown.values(), *women.unknown.values()]
    if unknown:
        by_index = not isinstance(left_lists, Mapping) and not isinstance(right_lists, Mapping)
        if by_index and _count_from_one(left_rows, right_rows):
            raise InputError(
                "the lists count from 1: subtract 1 from every entry, or use dicts with the keys 1, 2, ..."
            )
        raise _error_about(unknown)
    return left, right, men.ties + women.ties


def _rows(lists: Lists, side: Side, other: Side, which: int) -> list[Any]:
    """Each member's list, as a Python sequence without padding."""
    rows = list(lists.values() if isinstance(lists, Mapping) else unmasked(lists))
    filler = -1 if _is_array(lists) else ""
    for member, row in enumerate(rows):
        if not isinstance(row, list):
            row = rows[member] = unmasked(row)
        if not isinstance(row, ROW):
            name = side.names[member]
            problem = f"the preferences of {name!r} ({side.title}) must be a list, not {row!r:.40}"
            raise InputError(problem, (which, name))
        if row and is_padding(row[-1], filler):
            rows[member] = unpadded(row, filler, other.index)
    return rows


def is_padding(entry: object, filler: object = "") -> bool:
    """Whether an entry is None, NaN, the NA of pandas, or the filler."""
    if isinstance(entry, (str, int, float)):
        return entry == filler or entry != entry
    return entry is None or type(entry).__name__ == "NAType"


def unpadded(row: Sequence[Any], filler: object = "", names: Container[object] = ()) -> Sequence[Any]:
    """A row without the padding at its end. One of the `names` is never padding.

    >>> unpadded([2, 0, -1, None], filler=-1)
    [2, 0]
    """
    end = len(row)
    while end and is_padding(row[end - 1], filler) and row[end - 1] not in names:
        end -= 1
    return row[:end]


class _Unknown(NamedTuple):
    """A name that is not on the other side, and the first member to list it."""

    name: object
    other: Side
    owner: Name
    side: Side
    which: int

    def __str__(self) -> str:
        return f"in the list of {self.owner!r} ({self.side.title}): {self.other.lacks(self.name)}"


class _Numbering:
    """Turns one side's lists of names into lists of numbers. It counts the ties, and collects the unknown names."""

    def __init__(self, side: Side, other: Side, which: int, seed: int) -> None:
        self.side = side
        self.other = other
        self.which = which
        self.seed = seed
        self.dtype = index_type(len(side), len(other))
        self.ties = 0
        self.unknown: dict[str, _Unknown] = {}  # by the name's repr, since a bad entry may have no hash

    def side_with(self, rows: list[Any]) -> Side:
        """The side with these lists, in which each tie stands in the order of the lottery's tickets."""
        choices = self._plain_choices(rows)
        if choices is not None:
            return replace(self.side, start=_starts(rows), choices=choices)

        tickets = self._tickets()
        sizes = []  # of every tie, a lone name included
        are_unlisted = []  # likewise
        strict_rows = []
        for owner, row in zip(self.side.names, rows):
            strict_row = []
            for entry in row:
                tied = self._numbers_in(entry, owner)
                if len(tied) > 1 and len(set(tied)) > 1:
                    tied.sort(key=tickets.__getitem__)
                    self.ties += 1
                sizes.append(len(tied))
                are_unlisted.append(isinstance(entry, Unlisted))
                strict_row += tied
            strict_rows.append(strict_row)
        choices = np.fromiter(chain.from_iterable(strict_rows), self.dtype)
        tier = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes) if self.ties else None
        unlisted = np.repeat(are_unlisted, sizes) if any(are_unlisted) else None
        return replace(self.side, start=_starts(strict_rows), choices=choices, tier=tier, unlisted=unlisted)

    def _plain_choices(self, rows: list[Any]) -> Indices | None:
        """The quick way: the number of every entry. None if there is a tie, or a name is not known as it stands."""
        choices = looked_up(rows, self.other.names)
        if choices is not None:
            return choices.astype(self.dtype)
        try:
            return np.fromiter(map(self.other.index.__getitem__, chain.from_iterable(rows)), self.dtype)
        except (KeyError, TypeError):
            return None

    def _tickets(self) -> list[bytes]:
        """A lottery ticket for each member of the other side.

        A ticket depends on the seed and the name alone. So sorting a file, or taking somebody out of it, does not
        change the draw for everybody else.
        """
        texts = (ascii((self.seed, self.which, str(name))) for name in self.other.names)
        return [hashlib.sha256(text.encode()).digest() for text in texts]

    def _numbers_in(self, entry: Any, owner: Name) -> list[int]:
        numbers = []
        for name in self._names_in(entry):
            number = self.other.get(name)
            if number is None:
                self.unknown.setdefault(repr(name), _Unknown(name, self.other, owner, self.side, self.which))
            else:
                numbers.append(number)
        return numbers

    def _names_in(self, entry: Any) -> Iterable[Any]:
        """The names of a tie, or the one name that the entry is."""
        if isinstance(entry, str | int):
            return [entry]
        if isinstance(entry, list | set):
            return entry
        if isinstance(entry, tuple | frozenset | range):  # these can be names too
            return entry if self.other.get(entry) is None else [entry]
        if _is_array(entry):
            return unmasked(entry)
        return entry.to_list() if hasattr(entry, "to_list") else [entry]  # a Series of pandas or Polars


def _starts(rows: list[Any]) -> Indices:
    return np.cumsum([0, *map(len, rows)], dtype=np.int64)


def _error_about(unknown: list[_Unknown]) -> InputError:
    """One error for all the unknown names, so that they can be corrected in one go."""
    first = unknown[0]
    if len(unknown) == 1:
        return InputError(str(first), (first.which, first.owner))
    lines = [f"{len(unknown):,} names are unknown:", *(f"- {name}" for name in unknown[:MOST_UNKNOWN])]
    if len(unknown) > MOST_UNKNOWN:
        lines.append(f"- and {len(unknown) - MOST_UNKNOWN:,} more")
    return InputError("\n".join(lines), (first.which, first.owner))


def _count_from_one(left: list[Any], right: list[Any]) -> bool:
    """Whether lists of indices name one past the last member, and have 0 only as padding."""
    if not all(isinstance(entry, Real | list) for row in left + right for entry in row):
        return False
    past_the_last = any(len(right) in row for row in left) or any(len(left) in row for row in right)
    names_zero = any(0 in row[:1] or 0 in unpadded(row, filler=0) for row in left + right)
    return past_the_last and not names_zero
