"""What every layout provides."""

from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from typing import Any

from ...cells.names import Names, are_numbers
from ...cells.options import Answer
from ...raw_side import RawSide
from ..table import Table

CHANCE = 0.8  # the best fit of numbers, which name the other side by chance more easily than words do
_NAMES_COMPARED = 10_000  # more than a matrix has


class Layout:
    """One way to read a table."""

    name = ""  # the value of `format` that asks for this layout and no other
    formats: tuple[str, ...] = ()  # all the values that admit it
    description = ""  # completes "read as ..."

    table: Table
    names: Names  # of the side that the table holds, if it is read in this way
    role = ""  # what the titles call that side
    chooses = ""  # and what they call the other
    prior = 0.0  # how much the titles speak for this reading

    @classmethod
    def offers(cls, table: Table) -> Iterator["Layout"]:
        """The ways in which the table, seen alone, may have this layout."""
        raise NotImplementedError

    def fit(self, others: Names | None) -> float:
        """How well its lists name the other side, if a file has that side: 0 for not at all, about 1 for well.

        Fits are coarse, so that a few misspelled names give their own error and not another reading.
        """
        raise NotImplementedError

    def read(self, others: Names | None) -> RawSide:
        raise NotImplementedError

    def confirm(self, other: "Layout", side: RawSide, opposite: RawSide) -> None:
        """Raise any doubt that shows only once both sides are read."""

    def requests(self, rival: Any) -> list[Answer]:
        """How to ask for this reading, and not for a rival in the same layout."""
        return []

    @property
    def evident(self) -> bool:
        """Whether the table vouches for this reading by itself, with no other side to check it."""
        return True

    @property
    def shaky(self) -> bool:
        """Whether the table speaks so much against this reading that a rival need not be evident."""
        return False

    @property
    def header(self) -> list[str]:
        return self.table.header

    @property
    def asked(self) -> bool:
        return self.table.format in self.formats


def weight(cells: list[Any]) -> float:
    """How much it means that these cells name the other side."""
    return CHANCE if are_numbers(cells) else 1


def likeness(names: list[Any], others: Names) -> float:
    """0 if most of the names are not the other side's; else more as the two are more alike, up to 1.

    It is the same whichever of the two lacks somebody, or else one missing row would turn two matrices round.
    """
    if others.share(names[:: len(names) // 200 + 1]) < 0.5:
        return 0
    common = others.share(names[:: len(names) // _NAMES_COMPARED + 1]) * len(names)
    return min(common, len(others.exact)) / max(len(names), len(others.exact))


def names_in(table: Table, key: int) -> list[Answer]:
    """The answer that takes a column for the names, if it has a title to be asked for by."""
    title = table.title(key)
    return [Answer(f"the names are in column {key + 1}", "name_column", title)] if title else []


class Given(Layout):
    """A side that is no table, and was read already."""

    asked = False

    def __init__(self, side: RawSide) -> None:
        self.side = side
        self.names = Names(side.lists)
        self.role = side.title

    @property
    def header(self) -> list[str]:
        return []

    @cached_property
    def _listed(self) -> list[Any]:
        """A sample of the names on its lists."""
        first_lists = dict(islice(self.side.lists.items(), 100))
        return sorted(RawSide("", lists=first_lists).mentions(), key=str)[:500]

    def fit(self, others: Names | None) -> float:
        return 1 if others and others.share(self._listed) >= 0.5 else 0

    def read(self, others: Names | None) -> RawSide:
        return self.side
