"""Preferences for a side that has none: one order of the other side, common to all."""

import hashlib
import re
from datetime import UTC, datetime
from itertools import groupby

from ..errors import InputError, suggestion
from .cells import titles
from .cells.names import BLANKS, Name, Names, flat, number, tidy
from .cells.options import CHOICES, Options
from .cells.source import option, some
from .raw_side import RawSide
from .tables.values import numbers

_LOW = {"rank", "ranking", "position", "order", "lottery", "timestamp", "submitted"}
_HIGH = {"score", "points", "gpa", "marks", "rating"}
_ADVICE = (
    f'set {option("priority", "lottery")}; or "order", for the order of the other side\'s rows; '
    "or the title of a column to sort them by"
)


def missing_side(side: RawSide, options: Options) -> RawSide:
    """The other side, when it has no table of its own: everybody whom this one names."""
    if options["priority"] is None and not (side.across and side.across.ranks):
        starts = (part for name in side.lists for part in (name, *re.split(" [-=–] ", str(name))[:1]))
        own = Names(starts).share([name for name in side.mentions() if number(str(name)) is None][:200])
        advice = (
            f"If it holds both, see {option('side_column')}" if own > 0.3 else f"If it has no preferences, {_ADVICE}"
        )
        raise InputError(
            f"{side.label}: this holds only one side: give the other side's file too. {advice}. "
            f"If the file was misread, set {option('format')}"
        )
    if side.across:
        return side.across
    names = sorted(set(tidy([str(name) for name in side.mentions() if str(name).casefold() not in BLANKS - {"na"}])))
    options.notices.append(
        f"{side.label}: the other side is taken to be the {len(names):,} names on these lists, "
        "so a misspelled one counts as a member."
    )
    return RawSide(side.label, layout="the names on the lists", ranks=False, lists={name: [] for name in names})


def settle(left: RawSide, right: RawSide, options: Options) -> None:
    """Impose the order that was asked for, or say that one is needed. Rankings are never discarded for it."""
    for k, side, other in (1, right, left), (0, left, right):
        if any(side.lists.values()):
            continue
        names = Names(other.lists)
        unread = [t for t, cells in list(side.columns.items())[1:40] if _may_rank(t, cells()[:50], names, options)]
        if not side.ranks and (unread or not other.ranks):
            fix = f"Set {option(CHOICES[k])}, or {option('format')}"
            raise InputError(f"{side.label}: no choices were found{(unread and f' in {some(unread)}') or ''}. {fix}")
        if options["priority"] is not None:
            return _impose(side, other, options)
        if not side.ranks:
            raise InputError(f"{side.label}: the {side.title} side has no preferences: {_ADVICE}")
        if side.lists and any(other.lists.values()):
            options.notices.append(
                f"Every list of the {side.title} side is empty. If it has no preferences, {_ADVICE}."
            )
    if options["priority"] is not None:
        raise InputError(f"{right.label}: both sides have preferences, so leave out {option('priority')}")


def _may_rank(title: str, cells: list[str], others: Names, options: Options) -> bool:
    """Whether an unused column names the other side, in its title or its cells; or has a title like a choice's."""
    texts = [part.strip() for text in (title, *cells) for part in re.split(r"[][]| - ", text) if number(text) is None]
    return (
        others.share(texts) > 0.3
        or any(map(others.named_by, texts[:2]))
        or bool(others.within(title) and not options["priority"])
        or bool(not options["priority"] and titles.series(title)[1] == 1)
    )


def _impose(side: RawSide, other: RawSide, options: Options) -> None:
    """Let each member of `side` rank those who list it, in the common order."""
    if options["priority"] == "lottery":  # as for ties, a ticket depends on the seed and the name alone
        drawn = sorted(other.lists, key=lambda name: hashlib.sha256(ascii((options.seed, str(name))).encode()).digest())
        order, how = [[name] for name in drawn], f"one lottery (seed {options.seed})"
    elif options["priority"] == "order":
        order, how = [[name] for name in other.lists], f"the order of {other.label}"
    else:
        order, how = _by_column(options["priority"], other, options["decimal"])
    side.lists = {name: [] for name in side.lists}
    for level in order:
        applicants: dict[Name, list[Name]] = {}
        for name in level:
            for choice in dict.fromkeys(flat(other.lists[name])):
                applicants.setdefault(choice, []).append(name)
        for choice, tied in applicants.items():
            side.lists[choice].append(tied if len(tied) > 1 else tied[0])
    options.notices.append(
        f"The {side.title} side has no preferences: all its members rank by {how}. "
        "A common order leaves only one stable matching."
    )


def _by_column(priority: str, side: RawSide, decimal: str | None) -> tuple[list[list[Name]], str]:
    wanted, _, end = priority.rpartition(":") if priority.endswith((":low", ":high")) else (priority, "", "")
    title = next((title for title in side.columns if title.casefold() == wanted.strip().casefold()), None)
    if title is None:
        hint = suggestion(wanted, [*side.columns, "lottery", "order"])
        raise InputError(f"{side.label}: no column {wanted!r} to take priorities from{hint}: {_ADVICE}")
    if not end and titles.says(title, _LOW) == titles.says(title, _HIGH):
        fix = f"Set {option('priority', title + ':low')} or {option('priority', title + ':high')}"
        raise InputError(f"{side.label}: does a low or a high {title!r} come first? {fix}")
    high, names = end == "high" if end else titles.says(title, _HIGH), list(side.lists)
    cells = [_seconds(text) for text in side.columns[title]()]
    for name, text in ((name, text) for name, text in zip(names, cells) if number(text.replace(",", "")) is None):
        problem = f"column {title!r} needs a number, or a time like 2025-03-31 14:05, not {text!r:.40}"
        raise InputError(f"{side.place(name)}: {problem}")
    value = dict(zip(names, numbers(cells, lambda k: side.place(names[k]), decimal)))
    order = [list(level) for _, level in groupby(sorted(value, key=value.__getitem__, reverse=high), value.__getitem__)]
    return order, f"column {title!r} of {side.label}, {'highest' if high else 'lowest'} first"


def _seconds(text: str) -> str:
    try:
        moment = None if number(text) is not None else datetime.fromisoformat(text)
        return str(moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()) if moment else text
    except ValueError:
        return text
