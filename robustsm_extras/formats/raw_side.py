"""A side as a file gave it: names, capacities, and lists that are still spelled as in the file."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import chain
from typing import Any, NamedTuple

from robustsm.display import cell, count
from robustsm.errors import InputError, suggestion
from robustsm.market.lists import MOST_UNKNOWN
from robustsm.market.many_names import MANY, looked_up
from robustsm.market.side import MAX_CAPACITY

from .cells import titles
from .cells.names import Name, Names, flat, is_blank, loose, names_on, number
from .cells.options import Answer
from .cells.source import some


@contextmanager
def at(place: Callable[[], str]) -> Iterator[None]:
    """Start any message from this block with a place, which is looked up only then."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place()}: {error}", error.who) from None


class Unknown(NamedTuple):
    """A name that should be among the members of `sought_in`, and is not."""

    name: Name
    problem: str
    sought_in: "RawSide"
    found_in: "RawSide"
    owner: Name  # the member of `found_in` in whose row it stands

    def __str__(self) -> str:
        return f"{self.found_in.place(self.owner)}: {self.problem}{suggestion(self.name, self.sought_in.lists)}"


def refuse_unknown(unknown: list[Unknown], *advice: str) -> None:
    """Raise one error for all the unknown names, if there are any, so that they can be corrected in one go."""
    if not unknown:
        return
    if len(unknown) == 1:
        raise InputError("\n".join([str(unknown[0]), *advice]))
    files = " and ".join(dict.fromkeys(name.found_in.label for name in unknown))
    lines = [f"{files}: {len(unknown):,} names are unknown:", *(f"- {name}" for name in unknown[:MOST_UNKNOWN])]
    if len(unknown) > MOST_UNKNOWN:
        lines.append(f"- and {len(unknown) - MOST_UNKNOWN:,} more")
    raise InputError("\n".join([*lines, *advice]))


@dataclass(eq=False)
class RawSide:
    """One side of a market on its way from a file to an `Instance`. Every format and layout makes these."""

    label: str  # the file, and the sheet if there is one
    title: str = ""  # who the members are, such as "students"
    layout: str = ""
    locate: Callable[[Any], str] = str  # from a value of `where` to the start of a message
    ranks: bool = True  # False if the file has no place for preferences, as opposed to empty lists
    open: bool = False  # True if the file has no place for somebody with an empty list
    lists: dict[Name, Any] = field(default_factory=dict)  # a list may still be one line of text
    capacity: dict[Name, int] = field(default_factory=dict)
    where: dict[Name, Any] = field(default_factory=dict)
    key: str = ""  # under which a JSON or YAML document has the side
    unnamed: bool = False  # True if the file has no names, so that the members are numbered in their order
    across: "RawSide | None" = None  # the other side, as far as the same table tells of it
    strays: list[Unknown] = field(default_factory=list)  # whom other tables count to this side, though it lacks them
    absent: set[Name] = field(default_factory=set)  # members who have no row, and whom the caller will drop

    # What a table has besides the lists.
    heading: str = ""  # the title of the column of names
    roles: list[tuple[str, str]] = field(default_factory=list)  # each column's title and use
    columns: dict[str, Callable[[], list[str]]] = field(default_factory=dict)  # names and spare ones, a cell a person
    borrowed: dict[str, dict[Name, str]] = field(default_factory=dict)  # spare columns from elsewhere, by name
    priorities_in: "RawSide | None" = None  # the table with the column of `priority`, if that is another

    # What its owner should be told.
    reading: str = ""  # how a table was read; completes "read as ..."
    summary: str = ""  # for a lone table: that, who the people are, and what they choose from
    correcting_options: list[str] = field(default_factory=list)  # those that change `reading`, if that was a guess
    rivals: list[Answer] = field(default_factory=list)  # if the layout is in doubt: this one, then the others
    unread: list[str | int] = field(default_factory=list)  # spare columns that no notice has spoken of yet
    remedy: str = ""  # for pairs that only one side ranks

    @property
    def spare_titles(self) -> list[str]:
        """The titles of the columns that are neither names nor preferences."""
        return [title for title in self.columns | self.borrowed if title != self.heading]

    @property
    def details(self) -> dict[str, dict[Name, str]]:
        """Each spare column's cells by name, under its title."""
        return {title: dict(zip(self.lists, self.cells(title))) for title in self.spare_titles}

    def cells(self, title: str) -> list[str]:
        """The cells of a column that was kept, in the order of `lists`."""
        if title in self.columns:
            found = self.columns[title]()
            return found + [""] * (len(self.lists) - len(found))
        return [self.borrowed[title].get(name, "") for name in self.lists]

    def spoken_of(self, title: str) -> None:
        """Leave a column out of the notice about those that were not read."""
        self.unread = [other for other in self.unread if other != title]

    def add(self, name: Name, choices: Any, where: Any) -> None:
        if name in self.lists:
            raise InputError(self.twice(name, where))
        self.lists[name] = choices
        self.where[name] = where

    def twice(self, name: Name, where: Any) -> str:
        """The message for a name that comes again."""
        first = self.place(name).removeprefix(f"{self.label}, ")
        return f"{self.locate(where)}: {name!r:.80} is defined twice (first at {first})"

    def place(self, name: Name) -> str:
        """Where somebody is defined, to start a message with."""
        return self.locate(self.where[name]) if name in self.where else self.label

    def seat(self, name: Name, value: object) -> None:
        """Set a capacity from its text, such as "2" or "2 students"."""
        text = str(value).strip()
        digits, _, unit = text.partition(" ")
        seats = number(digits if titles.is_role(unit) or titles.is_only_capacity(unit) else text)
        if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", digits):
            problem = f"is {text}: write it without a point or comma"
        elif "%" in text or seats is None or seats < 0 or seats % 1 != 0:
            problem = f"must be a whole number, 0 or more, not {cell(text[:40])}"
        else:
            self.capacity[name] = min(int(seats), MAX_CAPACITY)
            return
        raise InputError(f"{self.place(name)}: the capacity of {name!r} {problem}")

    def seat_all(self, cells: Iterable[str]) -> None:
        """Set the capacities from a cell for each member."""
        for name, value in zip(self.lists, cells):
            if not is_blank(value):
                self.seat(name, value)

    def missing_from(self, other: "RawSide", members: Iterable[Name], problem: str) -> list[Unknown]:
        """Those of these members whom another table does not have. `problem` is what to say after the name."""
        names = Names(other.lists)
        return [Unknown(name, f"{name!r} {problem}", other, self, name) for name in members if name not in names]

    def take_over(self, table: "RawSide") -> None:
        """Take the capacities and the spare columns that another table has for these people."""
        names = Names(self.lists)
        self.strays += table.missing_from(self, table.capacity, f"has a capacity but is not on the {self.title} side")
        for entry, seats in table.capacity.items():
            name = names.get(entry)
            if name is not None and self.capacity.setdefault(name, seats) != seats:
                problem = f"has capacity {seats} here, but {self.capacity[name]} elsewhere"
                raise InputError(f"{table.place(entry)}: {entry!r} {problem}")
        if table is self:
            return
        self.strays += table.strays
        for title, cells in table.details.items():
            found = ((names.get(entry), text) for entry, text in cells.items())
            self.borrowed[title] = {name: text for name, text in found if name is not None}

    def rename(self, new: Mapping[Any, Name]) -> None:
        def renamed(by_name: dict[Name, Any]) -> dict[Name, Any]:
            return {new.get(name, name): value for name, value in by_name.items()}

        self.lists = renamed(self.lists)
        self.capacity = renamed(self.capacity)
        self.where = renamed(self.where)
        self.borrowed = {title: renamed(cells) for title, cells in self.borrowed.items()}

    def mentions(self) -> set[Name]:
        """Every name on these lists."""
        names: set[Name] = {*names_on([row for row in self.lists.values() if isinstance(row, str)])}
        names.update(flat(chain.from_iterable(row for row in self.lists.values() if not isinstance(row, str))))
        return names

    def resolve(self, other: "RawSide", notices: list[str]) -> list[Unknown]:
        """Make every entry of the lists a name of the other side. Return the entries that are nobody's name."""
        if _all_exact(self.lists.values(), list(other.lists)):
            return []
        spelling = _Spelling(other)
        unknown: list[Unknown] = []
        with at(lambda: f"{self.place(name)}: in the list of {name!r}"):
            for name, choices in self.lists.items():
                self.lists[name] = spelling.of(choices)
                for entry in spelling.unknown[len(unknown) :]:  # those that this list is the first to have
                    problem = f"in the list of {name!r}: {entry!r:.80} is not on the {other.title} side"
                    unknown.append(Unknown(entry, problem, other, self, name))
        if spelling.blanks:
            notices.append(f"{self.label}: {some(spelling.blanks)} read as no choice: nobody has such a name.")
        if spelling.padded:
            first = spelling.padded[0]
            notices.append(
                f"{self.label}: {count(len(spelling.padded), 'ID')} matched without their leading zeros, "
                f"such as {first!r} to {spelling[first]!r}."
            )
        return unknown


def _all_exact(rows: Collection[Any], names: list[Name]) -> bool:
    """A quick test for the usual case: strict lists whose every entry is a name, spelled just so."""
    if set(map(type, rows)) != {list} or set(map(type, names)) != {str}:
        return False
    if len(names) > MANY:
        return looked_up(rows, names) is not None
    try:
        return set(names).issuperset(chain.from_iterable(rows))
    except TypeError:  # a tie
        return False


class _Spelling(dict[Any, Any]):
    """From an entry as the file spells it to the member of a side, or None for a blank or an unknown name."""

    def __init__(self, side: RawSide) -> None:
        super().__init__(zip(side.lists, side.lists))
        self.names = Names(side.lists)
        self.blanks: list[str] = []
        self.unknown: list[Name] = []
        self.padded: list[Name] = []

    def __missing__(self, entry: Name) -> Name | None:
        name = self.names.get(entry)
        if name is None and is_blank(str(entry)):
            self.blanks.append(str(entry))
        elif name is None:
            self.unknown.append(entry)
        elif str(entry) != name and (_has_leading_zero(entry) or _has_leading_zero(name)):
            self.padded.append(entry)
        self[entry] = name
        return name

    def of(self, choices: Any) -> list[Any]:
        """A list, or a line that holds one, with the members' own names."""
        if isinstance(choices, str):
            is_one_entry = choices in self.names.exact or is_blank(choices)
            choices = [choices] if is_one_entry else self.names.split(choices)
        try:
            found = list(map(self.__getitem__, choices))
        except TypeError:  # a tie
            found = [self.of(entry) if isinstance(entry, list) else self[entry] for entry in choices]
        return [entry for entry in found if entry is not None] if self.blanks else found


def _has_leading_zero(name: Name) -> bool:
    return str(name).startswith("0") and loose(name) != "0"
