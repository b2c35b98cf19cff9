"""What every layout provides."""

from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from typing import Any

from ...cells.names import Names, number
from ...cells.source import option
from ...raw_side import RawSide
from ..table import Table

CHANCE = 0.8  # numbers name the other side by chance more easily than words do


class Layout:
    """One way to read a table."""

    formats: tuple[str, ...] = ()  # the values of `format` that ask for it
    table: Table
    names: Names  # of the side that it holds, if it is read in this way
    role = chooses = ""  # what the titles call that side, and the other
    prior = 0.0  # how much the titles speak for it

    @classmethod
    def offers(cls, table: Any) -> Iterator["Layout"]:
        """The ways in which the table, seen alone, may have this layout."""
        raise NotImplementedError

    def fit(self, others: Names | None) -> float:
        """How well its lists name the other side, if a file has that side: 0 for not at all, about 1 for well.

        Fits are coarse, so that a few misspelled names give their own error and not another reading.
        """
        raise NotImplementedError

    def read(self, others: Names | None) -> RawSide:
        raise NotImplementedError

    def confirm(self, other: "Layout", draft: RawSide, opposite: RawSide) -> None:
        """Raise any doubt that shows only once both sides are read."""

    def settle(self, rival: "Layout") -> str:
        """How to ask for this reading and not the rival."""
        return f"For {self.formats[0]}, set {option('format', self.formats[0])}"

    @property
    def header(self) -> list[str]:
        return self.table.header

    @property
    def asked(self) -> bool:
        return self.table.asked("format") in self.formats


def weight(cells: list[Any]) -> float:
    return CHANCE if all(number(str(cell)) is not None for cell in cells[:20]) else 1


def likeness(names: list[Any], others: Names) -> float:
    """0 if most of the names are not the other side's; else more as the two are more alike, up to 1."""
    share, sizes = others.share(names[:: len(names) // 200 + 1]), (len(names), len(others.exact))
    return share * min(sizes) / max(sizes) if share >= 0.5 else 0


class Given(Layout):
    """A side that is no table, and was read already."""

    asked, header = False, list[str]()

    def __init__(self, draft: RawSide) -> None:
        self.draft, self.names, self.role = draft, Names(draft.lists), draft.title

    @cached_property
    def listed(self) -> list[Any]:
        return sorted(RawSide("", lists=dict(islice(self.draft.lists.items(), 100))).mentions(), key=str)[:500]

    def fit(self, others: Names | None) -> float:
        return bool(others and others.share(self.listed) >= 0.5)

    def read(self, others: Names | None) -> RawSide:
        return self.draft
