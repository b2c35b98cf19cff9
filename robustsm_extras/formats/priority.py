"""Preferences for a side that has none: one order of the other side, common to all."""

import hashlib
import re
from itertools import groupby, islice

from robustsm.errors import InputError, suggestion
from robustsm.market.side import LEFT, RIGHT

from . import other_problems
from .cells import times, titles
from .cells.grid import Grid
from .cells.names import BLANKS, Name, Names, are_numbers, flat, is_number, lookalikes, tidy
from .cells.options import CHOICES, Answer, Options, Question
from .cells.source import option, some
from .raw_side import RawSide, refuse_unknown
from .tables import name_columns
from .tables.header import TOP, OtherFile
from .tables.layouts import Part
from .tables.table import LEADING_COLUMNS, Table
from .tables.values import numbers

NAMES_ON_LISTS = "the names on the lists"  # the layout of a side that no file has
_LOW_FIRST = {"rank", "ranking", "position", "order", "lottery", "timestamp", "submitted"}
_HIGH_FIRST = {"score", "points", "gpa", "marks", "rating"}
_ORDERS = '"order" for the order of the rows, or the title of a column to sort by'
_LOTTERY = Answer("a lottery is to stand in for the missing preferences", "priority", "lottery")
Order = list[list[Name]]  # best first; those in one inner list are tied


def missing_side(side: RawSide, options: Options) -> RawSide:
    """The other side, when it has no table of its own: everybody whom this one names."""
    if side.across and side.across.ranks:
        return side.across
    if other_problems.choose_each_other(side):
        _tell_of_roommates(side, options)
    if options["priority"] is None:
        raise _only_one_side(side)
    if side.across:
        return side.across
    # "NA" may be somebody's name, and a place too many does less harm than one too few.
    mentioned = [str(name) for name in side.mentions() if str(name).casefold() not in BLANKS - {"na"}]
    names = sorted(set(tidy(mentioned)))
    for name, twin in islice(lookalikes(names), 5):
        options.notices.append(f"{side.label}: {name!r} and {twin!r} were taken for two different choices.")
    return RawSide(side.label, layout=NAMES_ON_LISTS, ranks=False, lists={name: [] for name in names})


def _tell_of_roommates(side: RawSide, options: Options) -> None:
    """Numbers may be the IDs of two sides by chance, so they get a notice where names get a refusal."""
    if are_numbers(list(side.lists)) and options["priority"] is not None:
        options.notices.append(
            f"{side.label}: nobody lists their own number, so these people may be choosing each other. "
            f"{other_problems.ROOMMATES}."
        )
    elif not are_numbers(list(side.lists)):
        raise InputError(
            f"{side.label}: these people choose each other. {other_problems.ROOMMATES}. "
            f"If the table holds two sides, add a column that tells them apart and name it in {option('side_column')}. "
            "If the other side only has the same names, list them in a second file"
        )


def _only_one_side(side: RawSide) -> Question:
    starts = (part for name in side.lists for part in (name, re.split(" [-=–] ", str(name))[0]))
    words = [name for name in side.mentions() if not is_number(str(name))]
    problem = f"{side.label}: this holds only one side: give the other side's file too"
    if Names(starts).share(words[:200]) > 0.3:
        answers = [Answer(f"{title!r} tells the sides apart", "side_column", title) for title in side.spare_titles[:4]]
        return Question(problem, answers)
    return Question(
        f"{problem}. If that side has no preferences, it needs a priority: a lottery, {_ORDERS}", [_LOTTERY]
    )


def table_with_column(parts: list[Part], options: Options) -> Grid | None:
    """The table that has the column of `priority`, if just one of several has it."""

    def has_column(part: Part) -> bool:
        top = part.rows[:TOP] if isinstance(part, Grid) else []
        return any(cell.casefold() == options.priority_title for row in top for cell in row)

    found = [part for part in parts if has_column(part)]
    return found[0] if len(found) == 1 and len(parts) > 1 and isinstance(found[0], Grid) else None


def add_roster(grid: Grid, side: RawSide, options: Options) -> None:
    """Give the side that chooses the columns that a table of its own has about its people."""
    table = Table(grid, OtherFile.of_members(side.lists), options, None)
    key = name_columns.known_to_other_side(table)
    people = table.people(key)
    table.keep(people, range(table.width))
    options.notices += table.notices
    refuse_unknown(side.missing_from(people, side.lists, f"is not in {grid.label}"))
    side.take_over(people)
    side.priorities_in = people


def settle(left: RawSide, right: RawSide, options: Options) -> None:
    """Impose the order that was asked for, or say that one is needed. Rankings are never discarded for it."""
    for which, side, other in (RIGHT, right, left), (LEFT, left, right):
        if any(side.lists.values()):
            continue
        if not side.ranks:
            _refuse_unread_choices(side, other, which, options)
        if options["priority"] is not None:
            _impose(side, other, options)
            return
        if not side.ranks:
            problem = f"the {side.title} side has no preferences, so it needs a priority: a lottery, {_ORDERS}"
            raise Question(f"{side.label}: {problem}", [_LOTTERY])
        if side.lists and any(other.lists.values()):
            options.notices.append(
                f"Every list of the {side.title} side is empty. "
                f"If it has no preferences, set {option('priority', 'lottery')}, or {_ORDERS}."
            )
    if options["priority"] is not None:
        raise InputError(f"{right.label}: both sides have preferences, so leave out {option('priority')}")


def _refuse_unread_choices(side: RawSide, other: RawSide, which: int, options: Options) -> None:
    """Refuse if neither side has lists, or if a spare column of this one may hold them."""
    names = Names(other.lists)
    spare = [title for title in side.columns if title != side.heading][:LEADING_COLUMNS]
    unread = [title for title in spare if _may_rank(title, side.cells(title)[:50], names, options)]
    if not unread and other.ranks:
        return
    if not unread and not side.lists:  # a lone table, in which nothing named this side
        side = other
        which = LEFT
    answers = []
    if unread:
        answers.append(Answer("these are its choices, best first", CHOICES[which], ",".join(unread)))
    elif side is other:
        spare = [title for title in side.spare_titles if title.casefold() != options.priority_title]
        last = [title for title in spare if not titles.is_other(title)][-1:]  # not "Time taken" or "Grade"
        answers += [Answer(f"{title!r} has the choices", CHOICES[which], title) for title in last]
    where = f" in {some(unread)}" if unread else ""
    raise Question(f"{side.label}: no choices were found{where}", answers)


def _may_rank(title: str, cells: list[str], others: Names, options: Options) -> bool:
    """Whether a spare column names the other side, in its title or its cells; or has a title like a choice's."""
    words = [text for text in (title, *cells) if not is_number(text)]
    parts = [part.strip() for text in words for part in re.split(r"[][]| - ", text)]
    if others.share(parts) > 0.3 or any(map(others.named_by, parts[:2])):
        return True
    return not options["priority"] and (others.within(title) is not None or titles.series(title).number == 1)


def _impose(side: RawSide, other: RawSide, options: Options) -> None:
    """Let each member of `side` rank those who list it, in the common order."""
    order, source = _order(other, options)
    side.ranks = False  # the lists below are nobody's own choices
    side.lists = {name: [] for name in side.lists}
    for level in order:
        applicants: dict[Name, list[Name]] = {}
        for name in level:
            for choice in dict.fromkeys(flat(other.lists[name])):
                applicants.setdefault(choice, []).append(name)
        for choice, tied in applicants.items():
            side.lists[choice].append(tied if len(tied) > 1 else tied[0])
    options.notices.append(
        f"The {side.title} side has no preferences: all its members rank by {source}. "
        "A common order leaves only one stable matching."
    )


def _order(side: RawSide, options: Options) -> tuple[Order, str]:
    """The order of a side that `priority` asks for, and where it comes from."""

    def ticket(name: Name) -> bytes:  # as for ties, it depends on the seed and the name alone
        return hashlib.sha256(ascii((options.seed, str(name))).encode()).digest()

    if options["priority"] == "lottery":
        return [[name] for name in sorted(side.lists, key=ticket)], f"one lottery (seed {options.seed})"
    if options["priority"] == "order":
        return [[name] for name in side.lists], f"the order of {side.label}"
    return _by_column(side, options)


def _by_column(side: RawSide, options: Options) -> tuple[Order, str]:
    source = side.priorities_in or side
    available = [*side.columns, *side.borrowed]
    title = next((title for title in available if title.casefold() == options.priority_title), None)
    if title is None:
        wanted = re.sub(":(low|high)$", "", options["priority"])
        hint = suggestion(wanted, [*available, "lottery", "order"])
        raise InputError(f'{side.label}: no column {wanted!r} to take priorities from{hint}: take "lottery", {_ORDERS}')
    names = list(side.lists)
    cells = side.cells(title)
    are_times = any(map(times.is_time, cells[:20]))
    highest_first = _highest_first(title, are_times, source.label, options)

    def place(k: int) -> str:
        return source.place(names[k])

    if are_times:
        values = times.seconds(cells, place, options["dates"])
        first = "latest" if highest_first else "earliest"
    else:
        for k, text in enumerate(cells):
            if not is_number(text.replace(",", "")):
                problem = f"column {title!r} needs a number, or a time like 2025-03-31 14:05, not {text!r:.40}"
                raise InputError(f"{place(k)}: {problem}")
        values = numbers(cells, place, options["decimal"]).tolist()
        first = "highest" if highest_first else "lowest"
    value_of = dict(zip(names, values)).__getitem__
    ranked = sorted(names, key=value_of, reverse=highest_first)
    return [list(tied) for _, tied in groupby(ranked, value_of)], f"column {title!r} of {source.label}, {first} first"


def _highest_first(title: str, are_times: bool, label: str, options: Options) -> bool:
    """By the end of `priority`, or else by the title. Of times, the earliest comes first."""
    if options["priority"].endswith((":low", ":high")):
        return bool(options["priority"].endswith(":high"))
    if titles.says(title, _LOW_FIRST) != titles.says(title, _HIGH_FIRST):
        return titles.says(title, _HIGH_FIRST)
    if are_times:
        return False
    answers = [Answer(f"a {end} one does", "priority", f"{title}:{end}") for end in ("low", "high")]
    raise Question(f"{label}: does a low or a high {title!r} come first?", answers)
