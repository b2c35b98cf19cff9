"""A side as a file gave it: names, capacities, and lists that are still spelled as in the file."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

from ..display import cell, count
from ..errors import InputError, suggestion
from ..market.side import MAX_CAPACITY, indexed
from .cells.names import BLANKS, SEPARATORS, Name, Names, flat, loose, number, pieces
from .cells.source import some


@contextmanager
def at(place: Callable[[], str]) -> Iterator[None]:
    """Start any message from this block with a place, which is looked up only then."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place()}: {error}", error.who) from None


@dataclass(eq=False)
class RawSide:
    label: str
    title: str = ""
    layout: str = ""
    locate: Callable[[Any], str] = str  # from `where` to the start of a message
    ranks: bool = True  # False if the file has no place for preferences, as opposed to empty lists
    open: bool = False  # True if the file has no place for somebody with an empty list
    lists: dict[Name, Any] = field(default_factory=dict)  # a list may still be one line of text
    capacity: dict[Name, int] = field(default_factory=dict)
    where: dict[Name, Any] = field(default_factory=dict)
    roles: list[tuple[str, str]] = field(default_factory=list)  # each column's title and use
    columns: dict[str, Callable[[], list[str]]] = field(default_factory=dict)  # the unused ones, a cell a person
    across: "RawSide | None" = None  # the other side, as far as the same table tells of it
    remedy: str = ""  # for pairs that only one side ranks
    heading: str = ""  # the title of the column of names

    @property
    def details(self) -> dict[str, dict[Name, str]]:
        """The columns that are neither names, choices nor capacities: each one's cells by name, under its title."""
        return {title: dict(zip(self.lists, cells())) for title, cells in self.columns.items() if title != self.heading}

    def add(self, name: Name, choices: Any, where: Any) -> None:
        if name in self.lists:
            raise InputError(self.twice(name, where))
        self.lists[name], self.where[name] = choices, where

    def twice(self, name: Name, where: Any) -> str:
        first = self.place(name).removeprefix(f"{self.label}, ")
        return f"{self.locate(where)}: {name!r:.80} is defined twice (first at {first})"

    def place(self, name: Name) -> str:
        return self.locate(self.where[name]) if name in self.where else self.label

    def seat(self, name: Name, value: object) -> None:
        """Set a capacity from its text."""
        text = str(value).strip()
        if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", text):
            problem = f"is {text}: write it without a point or comma"
        elif text.endswith("%") or (seats := number(text)) is None or seats < 0 or seats % 1 != 0:
            problem = f"must be a whole number, 0 or more, not {cell(text[:40])}"
        else:
            self.capacity[name] = min(int(seats), MAX_CAPACITY)
            return
        raise InputError(f"{self.place(name)}: the capacity of {name!r} {problem}")

    def seat_all(self, cells: Iterable[str]) -> None:
        for name, value in zip(self.lists, cells):
            if value.casefold() not in BLANKS:
                self.seat(name, value)

    def take_seats(self, table: "RawSide") -> None:
        """Take over the capacities that another table gives for these people."""
        names = Names(self.lists)
        for entry, value in table.capacity.items():
            if (name := names.get(entry)) is None:
                problem = f"has a capacity but is not on the {self.title} side{suggestion(entry, self.lists)}"
            elif self.capacity.setdefault(name, value) != value:
                problem = f"has capacity {value} here, but {self.capacity[name]} elsewhere"
            else:
                continue
            raise InputError(f"{table.place(entry)}: {entry!r} {problem}")

    def rename(self, new: Mapping[Any, Name]) -> None:
        self.lists, self.capacity, self.where = (
            {new.get(name, name): value for name, value in old.items()}
            for old in (self.lists, self.capacity, self.where)
        )

    def mentions(self) -> set[Name]:
        """Every name on these lists. Spaces part the names on a line only if no line has another mark."""
        lines = [choices for choices in self.lists.values() if isinstance(choices, str)]
        spaces = not any(re.search(f"[{SEPARATORS}]", line) for line in lines)
        rows = (pieces(row, spaces) if isinstance(row, str) else flat(row) for row in self.lists.values())
        return set(chain.from_iterable(rows))

    def resolve(self, other: "RawSide", notices: list[str]) -> None:
        """Make every entry of the lists a name of the other side."""
        if (found := indexed(self.lists, list(other.lists))) is not None:
            self.lists = found
            return
        spelling = _Spelling(other)
        with at(lambda: f"{self.place(name)}: in the list of {name!r}"):
            for name, choices in self.lists.items():
                self.lists[name] = spelling.of(choices)
        if spelling.blanks:
            notices.append(f"{self.label}: {some(spelling.blanks)} read as no choice: nobody has such a name.")
        if padded := spelling.padded:
            example = f"such as {padded[0]!r} to {spelling[padded[0]]!r}"
            notices.append(f"{self.label}: {count(len(padded), 'ID')} matched without their leading zeros, {example}.")


class _Spelling(dict[Any, Any]):
    """From an entry as the file spells it to the member of a side, or None for a blank."""

    def __init__(self, side: RawSide) -> None:
        self.side, self.names = side, Names(side.lists)
        self.blanks: list[str] = []
        self.padded: list[Name] = []
        super().__init__(zip(side.lists, side.lists))

    def __missing__(self, entry: Name) -> Name | None:
        name = self.names.get(entry)
        if name is None and str(entry).casefold() in BLANKS:
            self.blanks.append(str(entry))
        elif name is None:
            raise InputError(f"{entry!r:.80} is not on the {self.side.title} side{suggestion(entry, self.side.lists)}")
        elif any(str(n).startswith("0") and loose(n) != "0" for n in (entry, name)) and str(entry) != name:
            self.padded.append(entry)
        self[entry] = name
        return name

    def of(self, choices: Any) -> list[Any]:
        if isinstance(choices, str):
            one = choices in self.names.exact or choices.casefold() in BLANKS
            choices = [choices] if one else self.names.split(choices)
        try:
            found = list(map(self.__getitem__, choices))
        except TypeError:  # a tie
            found = [self.of(entry) if isinstance(entry, list) else self[entry] for entry in choices]
        return [entry for entry in found if entry is not None] if self.blanks else found
