"""A side as a file gave it, and the way from two such sides to a market."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from ..display import count
from ..errors import InputError, suggestion
from ..instance import Instance
from .names import BLANKS, Name, Names, flat, loose


@dataclass
class Draft:
    """Lists whose entries are still spelled as in the file; a list may still be one line of text."""

    label: str
    title: str = ""
    ranks: bool = True  # False if the file has no place for preferences, as opposed to empty lists
    lists: dict[Name, Any] = field(default_factory=dict)
    capacity: dict[Name, int] = field(default_factory=dict)
    columns: dict[str, list[str]] = field(default_factory=dict)  # the sheet's other columns, by title
    places: dict[Name, str] = field(default_factory=dict)
    locate: Callable[[Name], str] | None = None  # for formats in which a place is costly to find

    def add(self, name: Name, choices: Any, place: str = "") -> None:
        if name in self.lists:
            first = self.place(name).removeprefix(f"{self.label}, ")
            raise InputError(f"{place or self.label}: {name!r} is defined twice (first at {first})")
        self.lists[name] = choices
        if place:
            self.places[name] = place

    def place(self, name: Name) -> str:
        return self.places.get(name) or (self.locate(name) if self.locate else self.label)

    def mentions(self) -> set[Name]:
        """Every name on these lists. Spaces part the names on a line only if no line has another mark."""
        lines = [choices for choices in self.lists.values() if isinstance(choices, str)]
        space = "" if any(re.search("[,;>]", line) for line in lines) else " "
        found: set[Name] = {word.strip(" '\"") for line in lines for word in re.split(rf"[][,;>()={space}]", line)}
        return found.union(*(flat(row) for row in self.lists.values() if isinstance(row, list))) - {""}


@contextmanager
def at(place: str | Callable[[], str]) -> Iterator[None]:
    """Start any message from this block with a place."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place if isinstance(place, str) else place()}: {error}", error.who) from None


def some(items: list[Any]) -> str:
    """The first few items, for a message."""
    shown = ", ".join(f"{item!r:.50}" for item in items[:5])
    return shown + (f" and {len(items) - 5:,} more" if len(items) > 5 else "")


class _Spelling(dict[Any, Any]):
    """From an entry as the file spells it to the member of a side, or None for a blank."""

    def __init__(self, side: Draft) -> None:
        self.side, self.names = side, Names(side.lists)
        self.blanks: list[str] = []
        self.padded: list[Name] = []
        super().__init__(self.names.exact)

    def __missing__(self, entry: Name) -> Name | None:
        name = self.names.get(entry)
        if name is None and str(entry).casefold() in BLANKS:
            self.blanks.append(str(entry))
        elif name is None:
            hint = suggestion(entry, self.side.lists)
            raise InputError(f"{entry!r:.80} is not on the {self.side.title} side{hint}")
        elif any(str(n).startswith("0") and loose(n) != "0" for n in (entry, name)) and str(entry) != name:
            self.padded.append(entry)
        self[entry] = name
        return name

    def of(self, choices: Any) -> list[Any]:
        if isinstance(choices, str):
            choices = [choices] if choices in self.names.exact else self.names.split(choices)
        try:
            found = list(map(self.__getitem__, choices))
        except TypeError:  # a tie
            found = [self.of(entry) if isinstance(entry, list) else self[entry] for entry in choices]
        return [entry for entry in found if entry is not None] if self.blanks else found


def resolve(side: Draft, other: Draft, notices: list[str]) -> None:
    """Make every entry of the side's lists a name of the other side."""
    spelling = _Spelling(other)
    for name, choices in side.lists.items():
        try:
            side.lists[name] = spelling.of(choices)
        except InputError as error:
            raise InputError(f"{side.place(name)}: in the list of {name!r}: {error}") from None
    if spelling.blanks:
        notices.append(f"{side.label}: {some(spelling.blanks)} read as no choice: nobody has such a name.")
    if padded := spelling.padded:
        notices.append(
            f"{side.label}: {count(len(padded), 'ID')} matched without regard to leading zeros, "
            f"such as {padded[0]!r} to {spelling[padded[0]]!r}."
        )


def market(left: Draft, right: Draft, seed: int, notices: list[str]) -> Instance:
    """The market of two resolved sides."""
    try:
        return Instance(
            left.lists,
            right.lists,
            left.capacity,
            right.capacity,
            seed=seed,
            sides=(left.title, right.title),
            notices=dict.fromkeys(notices),
        )
    except InputError as error:
        if error.who is None or not isinstance(name := error.who[1], str | int):
            raise
        raise InputError(f"{(left, right)[error.who[0]].place(name)}: {error}", error.who) from None
