"""Preferences for a side that has none: one order of the other side, common to all."""

import hashlib
from datetime import datetime
from itertools import groupby
from typing import Any

from ..errors import InputError, suggestion
from .draft import Draft
from .names import BLANKS, Name, flat, number, tidy
from .source import option
from .titles import words

_LOW = {"rank", "ranking", "position", "order", "lottery", "timestamp", "submitted"}
_HIGH = {"score", "points", "gpa", "marks", "rating"}


def advice() -> str:
    return (
        f'set {option("priority", "lottery")}; or "order", for the order of the other side\'s rows; '
        "or the title of a column to sort them by"
    )


def mentioned(side: Draft, notices: list[str]) -> Draft:
    """The other side, when no file has it: everybody who is on a list."""
    found = [name for name in side.mentions() if str(name).casefold() not in BLANKS - {"na"}]
    names = sorted(set(tidy([str(name) for name in found])))
    notices.append(
        f"{side.label}: the other side is taken to be the {len(names):,} names on these lists, "
        "so a misspelled one counts as a member."
    )
    return Draft(side.label, ranks=False, lists={name: [] for name in names})


def impose(priority: str, side: Draft, other: Draft, seed: int, notices: list[str]) -> None:
    """Let each member of `side` rank those who list it, in the common order."""
    if priority == "lottery":
        order, how = [[name] for name in _lottery(other, seed)], f"one lottery (seed {seed})"
    elif priority == "order":
        order, how = [[name] for name in other.lists], f"the order of {other.label}"
    else:
        order, how = _by_column(priority, other)
    side.lists = {name: [] for name in side.lists}
    for level in order:
        applicants: dict[Name, list[Name]] = {}
        for name in level:
            for choice in dict.fromkeys(flat(other.lists[name])):
                applicants.setdefault(choice, []).append(name)
        for choice, tied in applicants.items():
            side.lists[choice].append(tied if len(tied) > 1 else tied[0])
    notices.append(
        f"The {side.title} side has no preferences: all its members rank by {how}. "
        "A common order leaves only one stable matching."
    )


def _lottery(side: Draft, seed: int) -> list[Name]:
    """As for ties, a ticket depends on the seed and the name alone, not on the order of the file."""
    return sorted(side.lists, key=lambda name: hashlib.sha256(ascii((seed, str(name))).encode()).digest())


def _by_column(priority: str, side: Draft) -> tuple[list[list[Name]], str]:
    wanted, _, end = priority.rpartition(":") if priority.endswith((":low", ":high")) else (priority, "", "")
    title = next((title for title in side.columns if title.casefold() == wanted.strip().casefold()), None)
    if title is None:
        hint = suggestion(wanted, [*side.columns, "lottery", "order"])
        raise InputError(f"{side.label}: no column {wanted!r} to take priorities from{hint}: {advice()}")
    low, high = bool(_LOW.intersection(words(title))), bool(_HIGH.intersection(words(title)))
    if not end and low == high:
        raise InputError(
            f"{side.label}: does a low or a high {title!r} come first? "
            f"Set {option('priority', title + ':low')} or {option('priority', title + ':high')}"
        )
    high = end == "high" if end else high
    value = {name: _value(text, title, side, name) for name, text in zip(side.lists, side.columns[title])}
    ranked = sorted(value, key=value.__getitem__, reverse=high)
    order = [list(level) for _, level in groupby(ranked, value.__getitem__)]
    return order, f"column {title!r} of {side.label}, {'highest' if high else 'lowest'} first"


def _value(text: str, title: str, side: Draft, name: Name) -> Any:
    if (value := number(text)) is not None:
        return value
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        problem = f"column {title!r} needs a number, or a time like 2025-03-31 14:05, not {text!r:.40}"
        raise InputError(f"{side.place(name)}: {problem}") from None
    return moment.timestamp() if moment.tzinfo else (moment - datetime(1970, 1, 1)).total_seconds()
