"""A matching as lists that an office can print and send out, in the words of its own files.

Here the two sides are *people* and *places*. The people are the left side, unless only that side has capacities.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from pathlib import Path
from typing import Any

from robustsm.display import count
from robustsm.errors import InputError
from robustsm.market.instance import Pair
from robustsm.market.matching import Matching, Move, as_pairs, moves, named
from robustsm.market.side import RIGHT, Name, Side
from robustsm.runtime.files import atomic

from ...extensions.rematching import side_of_people
from ..cells import titles
from ..cells.source import FilePath
from ..cells.workbook import MAX_ROWS
from .export import write_tables
from .printing import Heading, Sheet, write_sheets
from .spelling import without_formulas

SUFFIXES = (".xlsx", ".csv")
CHOICE = "Choice received"
NOT_PLACED = "not placed"
NOT_LISTED = "not on their list"
WITHDRAWN = "withdrawn"
SHORT_LIST = 3  # spare columns on the sheets after the first
_DIVIDER = re.compile(r"[\\/|×→↓]| (?:x|by|vs\.?) ")  # between the two sides' titles
_CONTACT = re.compile(r"name|mail|\bnom|naam|姓名|氏名", re.IGNORECASE)


@dataclass
class Roster:
    """What a side's own table says beyond the market.

    Attributes
    ----------
    heading : str
        The title of its column of names.
    details : {title: {name: text}}
        Its spare columns, such as full names and e-mail addresses.
    lists : {name: choices}
        The lists as they were written, with a tie as a nested list. The market's own lack the choices that were
        not returned, and so would call a second choice the first.

    Examples
    --------
    >>> Roster(lists={"a": [["x", "y"], "z"]}).choice("a", "z")
    2
    """

    heading: str = ""
    details: Mapping[str, Mapping[Any, str]] = field(default_factory=dict)
    lists: Mapping[Any, Sequence[Any]] = field(default_factory=dict)

    def choice(self, name: Name, partner: Name) -> int | None:
        """Which choice the partner was, from 1. Tied choices share a number."""
        for number, entry in enumerate(self.lists.get(name, ()), 1):
            tie = entry if isinstance(entry, list) else [entry]
            if partner in tie:
                return number
        return None

    def cells(self, name: Name, columns: Iterable[str]) -> list[str | None]:
        """The name, and what these spare columns say."""
        return [str(name), *(self.details[title].get(name) or None for title in columns)]


def write_allocation(
    matching: Matching,
    path: FilePath,
    before: Iterable[Pair] | None = None,
    rosters: tuple[Roster, Roster] | None = None,
) -> None:
    """Write who goes where, for people to read.

    A workbook has a sheet with everybody's place and which choice it was, one with a list for each place, one with
    the unplaced beside the empty seats and, given `before`, one with who moves. CSV has all that in one table,
    place by place. A place that somebody did not list has no number. Only a plan can be read back, and an
    allocation cannot.

    Parameters
    ----------
    matching : Matching
    path : path
        Ends in .xlsx or .csv. The file is replaced whole or not at all.
    before : pairs, optional
        An earlier matching.
    rosters : (Roster, Roster), optional
        The headings, spare columns and written lists of the left and the right side. Without them, choices are
        counted among the acceptable partners.

    Examples
    --------
    >>> import tempfile
    >>> import robustsm as rsm
    >>> market = rsm.Instance({"Ana": ["North"], "Ben": ["North"]}, {"North": ["Ben", "Ana"]})
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_allocation(rsm.solve(market).matching, f"{folder}/out.csv")
    ...     print(Path(folder, "out.csv").read_text(encoding="utf-8-sig"), end="")
    Person,Place,Choice received,Note
    Ben,North,1,
    Ana,,,not placed
    """
    if not isinstance(matching, Matching):
        raise InputError(f"write_allocation needs a matching, as `solve` gives, not a {type(matching).__name__}")
    suffix = Path(path).suffix.lower()
    if suffix not in SUFFIXES:
        raise InputError(f"{path}: the name of an allocation must end in one of {', '.join(SUFFIXES)}")
    if rosters is None:
        left_lists, right_lists = matching.market.preferences(ties=True)
        rosters = Roster(lists=left_lists), Roster(lists=right_lists)
    allocation = _Allocation(matching, before, rosters)
    if suffix == ".csv":
        write_tables(path, {"Allocation": allocation.one_table()}, guard=without_formulas)
        return
    sheets = allocation.sheets()
    if any(len(sheet.rows) >= MAX_ROWS for sheet in sheets):
        raise InputError(f"{path}: a sheet holds only {MAX_ROWS:,} rows: write a .csv allocation instead")
    with atomic(path) as draft:
        write_sheets(draft, sheets)


class _Allocation:
    """A matching seen as people in places, and the tables that show it."""

    def __init__(self, matching: Matching, before: Iterable[Pair] | None, rosters: tuple[Roster, Roster]) -> None:
        market = matching.market
        places_are_left = side_of_people(market) == RIGHT

        def people_first(both: Sequence[Any]) -> Any:
            return (both[1], both[0]) if places_are_left else (both[0], both[1])

        self.people, self.places = people_first((market.left, market.right))
        self.roster, self.place_roster = people_first(rosters)
        self.unplaced, _ = people_first(matching.unmatched)
        _, self.empty_seats = people_first(matching.vacancies)

        pairs = [people_first(pair) for pair in matching.pairs]
        self.places_of: dict[Name, list[Name]] = defaultdict(list)
        self.people_at: dict[Name, list[Name]] = defaultdict(list)
        for person, place in pairs:
            self.places_of[person].append(place)
            self.people_at[place].append(person)
        members, partners = people_first((matching.left, matching.right))
        added = ~self.people.was_listed(members, partners)
        self.unlisted = set(map(people_first, named(market, matching.left[added], matching.right[added])))
        self.moves = None if before is None else moves([people_first(pair) for pair in as_pairs(before)], pairs)

        self.columns = _filled_columns(self.roster)
        self.place_columns = _filled_columns(self.place_roster)
        contact_columns = [title for title in self.columns if _CONTACT.search(title)]
        self.few_columns = (contact_columns or self.columns)[:SHORT_LIST]
        self.person_title = _own_heading(self.roster, self.people) or _side_title(self.people, "Person")
        place_heading = _own_heading(self.place_roster, self.places)
        self.place_title = _place_title(self.places, place_heading, [self.person_title, *self.columns])

    def sheets(self) -> list[Sheet]:
        sheets = [self._by_person(), self._by_place(), self._left_over()]
        if self.moves is not None:
            sheets.append(self._who_moves(self.moves))
        return sheets

    def _choice(self, person: Name, place: Name) -> int | str | None:
        return NOT_LISTED if (person, place) in self.unlisted else self.roster.choice(person, place)

    def _by_person(self) -> Sheet:
        rows: list[list[Any]] = []
        for person in self.people.names:
            cells = self.roster.cells(person, self.columns)
            for place in self.places_of[person]:
                rows.append([*cells, str(place), self._choice(person, place)])
            if not self.places_of[person]:
                rows.append([*cells, NOT_PLACED, None])
        return Sheet("Allocation", [self.person_title, *self.columns, self.place_title, CHOICE], rows)

    def _by_place(self) -> Sheet:
        rows: list[Any] = []
        for place, seats in zip(self.places.names, self.places.capacity.tolist()):
            name, *details = self.place_roster.cells(place, self.place_columns[:SHORT_LIST])
            about = f" ({', '.join(filter(None, details))})" if any(details) else ""
            rows.append(Heading(f"{name}{about}: {len(self.people_at[place]):,} of {count(seats, 'seat')} taken"))
            for person in self.people_at[place]:
                rows.append([*self.roster.cells(person, self.few_columns), self._choice(person, place)])
        return Sheet("Lists by place", [self.person_title, *self.few_columns, CHOICE], rows)

    def _left_over(self) -> Sheet:
        """Two tables side by side, for whoever must find the unplaced a seat."""
        people = [self.roster.cells(person, self.few_columns) for person in self.unplaced]
        seats = [[str(place), empty] for place, empty in self.empty_seats.items()]
        no_details = [None] * len(self.few_columns)
        rows = []
        for person, seat in zip_longest(people or [["nobody", *no_details]], seats or [["none", None]]):
            rows.append([*(person or [None, *no_details]), None, *(seat or [None, None])])
        header = [f"{self.person_title} ({NOT_PLACED})", *self.few_columns, "", self.place_title, "Empty seats"]
        return Sheet("Unplaced and empty seats", header, rows)

    def _who_moves(self, changes: list[Move]) -> Sheet:
        rows: list[Any] = []
        for move in changes:
            cells = self.roster.cells(move.who, self.few_columns)
            for old, new in zip_longest(move.leaves, move.joins):
                before = NOT_PLACED if old is None else str(old)
                now = self._without_place(move.who) if new is None else str(new)
                rows.append([*cells, before, now, self._choice(move.who, new)])
        header = [self.person_title, *self.few_columns, "Before", "Now", CHOICE]
        return Sheet("Who moves", header, rows or [Heading("Nobody moves.")])

    def _without_place(self, person: Name) -> str:
        return WITHDRAWN if self.people.get(person) is None else NOT_PLACED

    def one_table(self) -> tuple[list[str], Iterator[list[Any]]]:
        """Everything under one header, as a mail merge needs it."""
        header = [self.person_title, *self.columns, self.place_title, *self.place_columns, CHOICE, "Note"]
        return _distinct(header), self._all_rows()

    def _all_rows(self) -> Iterator[list[Any]]:
        """The placed, place by place; then those without a place; then the empty seats."""
        changes = {move.who: move for move in self.moves or []}
        no_person = [None] * (1 + len(self.columns))
        no_place = [None] * (1 + len(self.place_columns))
        for place in self.places.names:
            place_cells = self.place_roster.cells(place, self.place_columns)
            for person in self.people_at[place]:
                note = _arrival(changes.get(person), place)
                yield [*self.roster.cells(person, self.columns), *place_cells, self._choice(person, place), note]
        withdrawn = [person for person in changes if self.people.get(person) is None]
        for person in [*withdrawn, *self.unplaced]:
            note = self._without_place(person)
            if person in changes:
                note += f"; was at {_listed(changes[person].leaves)}"
            yield [*self.roster.cells(person, self.columns), *no_place, None, note]
        for place, empty in self.empty_seats.items():
            yield [*no_person, *self.place_roster.cells(place, self.place_columns), None, f"empty seats: {empty}"]


def _arrival(move: Move | None, place: Name) -> str | None:
    """How somebody came to a place, if they were not there before."""
    if move is None or place not in move.joins:
        return None
    return f"moved from {_listed(move.leaves)}" if move.leaves else "newly placed"


def _listed(names: list[Name]) -> str:
    return ", ".join(map(str, names))


def _filled_columns(roster: Roster) -> list[str]:
    return [title for title, cells in roster.details.items() if title and any(cells.values())]


def _own_heading(roster: Roster, side: Side) -> str:
    """The title of a side's column of names. A matrix's corner may name both sides, and then only one part is taken."""
    parts = [part.strip() for part in _DIVIDER.split(roster.heading)]
    roles = set(filter(None, map(titles.role, parts)))
    names_both_sides = "\\" in roster.heading or len(roles) > 1
    if not names_both_sides:
        return roster.heading
    return next((part for part in parts if titles.role(part) == side.title), "")


def _side_title(side: Side, default: str) -> str:
    return default if side.title in ("left", "right") else side.title.capitalize()


def _place_title(places: Side, heading: str, taken: list[str]) -> str:
    """The places' own heading, unless it would mislead beside the people's, as "Name" or "ID" would."""
    says_nothing = titles.is_name(heading) and not titles.role(heading)
    if not heading or says_nothing or heading in taken:
        return _side_title(places, "Place")
    return heading


def _distinct(header: list[str]) -> list[str]:
    """The titles, with a number after each that repeats an earlier one."""
    result: list[str] = []
    for title in header:
        candidate = title
        number = 1
        while candidate in result:
            number += 1
            candidate = f"{title} {number}"
        result.append(candidate)
    return result
