"""One side of a market: names, capacities and preference lists, as flat arrays."""

import os
from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress, pairwise
from typing import Any

import numpy as np

from ..arrays import Array, Indices, Mask
from ..errors import InputError, suggestion

Name = Hashable
LEFT, RIGHT = 0, 1  # the sides by number, as `InputError.who` has them
MAX_CAPACITY = 2**31 - 1
NEVER_COMPILED = os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")


@dataclass(frozen=True, eq=False)
class Side:
    """The members of one side, numbered from 0, and all their lists end to end.

    Attributes
    ----------
    title : str
        What the side is called, such as "left" or "students".
    names : sequence
        Each member's name.
    start, choices : array
        Member i lists `choices[start[i]:start[i + 1]]`, best first, as numbers on the other side. A position in
        `choices` is called an entry. The members of a tie stand in the order of the draw.
    capacity : array
        How many partners each member can take.
    tier : array or None
        A number for each entry. It rises along `choices`, and is the same within a tie. It is None for strict lists.
    unlisted : array or None
        Which entries their owner never wrote: `read` adds them with ``unranked="last"``. It is None if there are none.

    Examples
    --------
    >>> import robustsm as rsm
    >>> side = rsm.Instance({"a": ["y", "x"], "b": ["x"]}, {"x": ["a", "b"], "y": ["a"]}).left
    >>> side.names, side.start.tolist(), side.choices.tolist()
    (['a', 'b'], [0, 2, 3], [1, 0, 0])
    """

    title: str
    names: Sequence[Any]
    start: Indices
    choices: Indices
    capacity: Array
    tier: Array | None = None
    unlisted: Mask | None = None

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def index(self) -> dict[Name, int]:
        """Each member's number, by name."""
        return {name: i for i, name in enumerate(self.names)}

    @cached_property
    def _index_by_text(self) -> dict[str, int]:
        return {str(name): i for i, name in enumerate(self.names)}

    @cached_property
    def tied(self) -> bool:
        """Whether any list has a tie."""
        return self.tier is not None and bool((self.tier[1:] == self.tier[:-1]).any())

    @cached_property
    def tie_start(self) -> Indices:
        """For each entry, the first entry of its tie. Those before that on the list are strictly better."""
        if self.tier is None:
            return np.arange(len(self.choices))
        return np.searchsorted(self.tier, self.tier)

    def get(self, name: object) -> int | None:
        """The number of a name, or None. Files hold text, so "7" also finds 7, and 7 finds "7"."""
        found = self.index.get(name) if isinstance(name, Hashable) else None
        return self._index_by_text.get(str(name)) if found is None else found

    def find(self, name: object) -> int:
        """As `get`, but an unknown name is an error."""
        found = self.get(name)
        if found is None:
            raise InputError(self.lacks(name))
        return found

    def lacks(self, name: object) -> str:
        """The message about an unknown name."""
        return f"{name!r} is not on the {self.title} side{suggestion(name, self.names)}"

    def owners(self) -> Indices:
        """For each entry, whose list it is on."""
        return np.repeat(np.arange(len(self), dtype=np.int32), np.diff(self.start))

    def keeping(self, keep: Mask) -> "Side":
        """This side with only the marked entries."""
        dropped_before = np.searchsorted(np.flatnonzero(~keep), self.start)
        tier = None if self.tier is None else self.tier[keep]
        unlisted = None if self.unlisted is None else self.unlisted[keep]
        start = self.start - dropped_before
        return replace(self, start=start, choices=self.choices[keep], tier=tier, unlisted=unlisted)

    def only(self, staying: Mask, others_staying: Mask) -> "Side":
        """This side with only the marked members, who list only the marked others. Both are numbered afresh."""
        kept = self.keeping(staying[self.owners()] & others_staying[self.choices])
        dtype = index_type(staying.sum(), others_staying.sum())
        new_number = (np.cumsum(others_staying) - 1).astype(dtype)
        return replace(
            kept,
            names=list(compress(self.names, staying)),
            start=kept.start[np.append(staying, True)],
            choices=new_number[kept.choices],
            capacity=self.capacity[staying],
        )

    def holds(self, members: Indices, partners: Indices) -> Mask:
        """Which entries are among these pairs."""
        return np.isin(pair_keys(self.owners(), self.choices), pair_keys(members, partners))

    def was_listed(self, members: Indices, partners: Indices) -> Mask:
        """For each of these pairs, whether the member put the partner on their list themselves."""
        if self.unlisted is None:
            return np.ones(len(members), bool)
        added = pair_keys(self.owners(), self.choices)[self.unlisted]
        return ~np.isin(pair_keys(members, partners), added)

    def favouring(self, members: Indices, partners: Indices) -> "Side":
        """This side with each member's partners first within their ties."""
        place = 2 * self.tie_start + np.where(self.holds(members, partners), 0, 1)
        return replace(self, choices=self.choices[np.argsort(place, kind="stable")])

    def lists(self, other: "Side", ties: bool = False) -> dict[Name, list[Any]]:
        """Everybody's list, by name; with `ties`, each tie is a nested list."""
        items = [other.names[j] for j in self.choices.tolist()]
        start = self.start
        if ties and self.tied:
            heads = np.unique(self.tie_start)
            groups = (items[first:end] for first, end in pairwise([*heads.tolist(), len(items)]))
            items = [group if len(group) > 1 else group[0] for group in groups]
            start = np.searchsorted(heads, start)
        return {name: items[first:end] for name, (first, end) in zip(self.names, pairwise(start.tolist()))}


def are_numbered(names: Collection[Name]) -> bool:
    """Whether the names are 0, 1, 2, ... in some order, as numbers or as text.

    >>> are_numbered([1, "0"]), are_numbered([1, 2])
    (True, False)
    """
    known = set(names)
    return all(number in known or str(number) in known for number in range(len(names)))


def pair_keys(members: Indices, partners: Indices) -> Array:
    """One number for each pair, by which pairs sort first by member and then by partner."""
    return members.astype(np.int64) << 32 | partners


def index_type(*sizes: int) -> type[np.signedinteger]:
    """The type for numbers up to these sizes. Two bytes save memory traffic, which is what a large market waits for.

    They are safe only because Numba computes with eight bytes. Python does not, and 182 · 182 would overflow in it.
    """
    return np.int16 if max(sizes) < 2**15 and not NEVER_COMPILED else np.int32
