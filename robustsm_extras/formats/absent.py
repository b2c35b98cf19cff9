"""Names that the files use, and that are nobody's: slips, or people who were ranked and never sent in a list."""

import shlex
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any

from robustsm.market.lists import MOST_UNKNOWN

from .cells.names import Name, Names, flat, loose
from .cells.source import clean
from .raw_side import RawSide, Unknown, refuse_unknown

Withdrawn = Sequence[Iterable[Name]]  # for each side, the names that the command is about to drop


def resolve(left: RawSide, right: RawSide, dropped: Withdrawn, notices: list[str]) -> None:
    """Make each side's lists name the other's members. Whoever is `dropped` needs no list of their own for that."""
    absent_left = _admit(left, dropped[0])
    absent_right = _admit(right, dropped[1])
    not_on_right = _unknown(right, left, absent_right, notices)
    not_on_left = _unknown(left, right, absent_left, notices)
    flags = [_flag("right", each) for each in not_on_right] + [_flag("left", each) for each in not_on_left]
    refuse_unknown(
        not_on_right + not_on_left,
        f"If somebody takes no part, solve with {' '.join(flags[:MOST_UNKNOWN])} or delete their name.",
    )
    _keep_if_named(left, right, absent_left)
    _keep_if_named(right, left, absent_right)


def _admit(side: RawSide, dropped: Iterable[Name]) -> list[Name]:
    """Give an empty list to those of the dropped whom the side lacks, and return them."""
    members = Names(side.lists)
    absent: list[Name] = [clean(str(name)) for name in dropped if name not in members]
    if side.lists and all(isinstance(name, int) for name in side.lists):
        absent = [int(loose(name)) if loose(name).isdecimal() else name for name in absent]
    side.lists |= {name: [] for name in absent}
    return absent


def _unknown(side: RawSide, other: RawSide, absent: list[Name], notices: list[str]) -> list[Unknown]:
    """Each name that should be a member of `side` and is not, once."""
    excused = Names(absent)
    strays = [stray for stray in side.strays if stray.name not in excused]
    found: dict[str, Unknown] = {}
    for unknown in strays + other.resolve(side, notices):
        found.setdefault(str(unknown.name), unknown)
    return list(found.values())


def _flag(which: str, unknown: Unknown) -> str:
    name = str(unknown.name)
    return f"--drop-{which}{'=' if name.startswith('-') else ' '}{shlex.quote(name)}"


def _keep_if_named(side: RawSide, other: RawSide, absent: list[Name]) -> None:
    """A dropped name that no file has makes no member, so that a slip in the flag is still noticed."""
    if not absent:
        return
    named = Names({*flat(chain.from_iterable(other.lists.values())), *(stray.name for stray in side.strays)})
    for name in absent:
        if name not in named:
            side.lists.pop(name, None)
            continue
        side.absent.add(name)
        if side.capacity:
            side.capacity[name] = 1


def left_out(side: RawSide, other: RawSide) -> dict[Name, list[Any]]:
    """A side's lists without the other's absent members, so that no notice blames those for ranking nobody."""

    def present(entries: list[Any]) -> list[Any]:
        kept = type(entries)()  # a tie of the unlisted stays one
        for entry in entries:
            if isinstance(entry, list):
                kept += filter(None, [present(entry)])
            elif entry not in other.absent:
                kept.append(entry)
        return kept

    return {name: present(choices) for name, choices in side.lists.items()} if other.absent else side.lists
