"""`robustsm check`: what was read, for its owner to confirm at a glance."""

from argparse import Namespace
from itertools import groupby, islice
from typing import Any

from robustsm.display import Table, cell, count
from robustsm.market.instance import Instance
from robustsm.market.lists import Unlisted
from robustsm.market.side import Side

from ..formats.plans.contents import Content
from ..formats.raw_side import RawSide
from . import changes
from .inputs import read_market
from .outcome import Outcome

LISTS = 3  # shown of each side
CHOICES = 8  # shown of each list
LONG_RUN = 6  # columns of one kind, from which on they share a row


def check(args: Namespace, outcome: Outcome) -> None:
    """Show each side's columns and first lists, as they were read."""
    market, (left, right) = read_market(args, Content(), {})
    outcome.notify(market.notices)
    market = changes.changed(market, None, args, outcome)
    _show_side("left", market.left, left, outcome)
    _show_side("right", market.right, right, outcome)
    pairs = len(market.left.choices)
    outcome.data["acceptable_pairs"] = pairs
    outcome.lines += ["", f"{count(pairs, 'pair')} acceptable to both sides."]
    _show_unreturned(market, outcome)


def _show_unreturned(market: Instance, outcome: Outcome) -> None:
    """The choices that were dropped, because the one who was chosen does not rank the one who chose."""
    rows = market.unreturned
    outcome.data["unreturned"] = rows
    if rows:
        heading = f"{count(len(rows), 'choice')} dropped, because the one who was chosen does not rank the chooser:"
        outcome.lines.append(Table(["who", "chose", "side of the chooser"], rows, [heading]))


def _show_side(key: str, side: Side, table: RawSide, outcome: Outcome) -> None:
    seats = int(side.capacity.sum())
    written = {name: _as_written(table.lists[name]) for name in side.names}
    ties = sum(isinstance(entry, list) and len(entry) > 1 for choices in written.values() for entry in choices)
    first_lists = list(islice(written.items(), LISTS))
    outcome.data[key] = {
        "title": side.title,
        "members": len(side),
        "seats": seats,
        "ties": ties,
        "file": table.label,
        "layout": table.layout,
        "columns": table.roles,
        "lists": first_lists,
    }
    counts = [count(len(side), "member"), count(seats, "seat")]
    if ties:
        counts.append(count(ties, "tie"))
    heading = [f"The {side.title} side: {', '.join(counts)}.", f"Read from {table.label} as {table.layout}."]
    outcome.lines.append(Table(["column", "read as"], _columns(table.roles), heading))
    rows = [(name, int(capacity), _start_of(choices)) for (name, choices), capacity in zip(first_lists, side.capacity)]
    outcome.lines.append(Table(["name", "seats", "list, best first"], rows))
    if side.unlisted is not None:
        outcome.lines.append("Whoever is not on a list is tied for its last place.")


def _as_written(choices: list[Any]) -> list[Any]:
    return [entry for entry in choices if not isinstance(entry, Unlisted)]


def _start_of(choices: list[Any]) -> list[str]:
    """The first choices, with each tie in brackets."""
    shown = [cell(tuple(entry) if isinstance(entry, list) else entry) for entry in choices[:CHOICES]]
    if len(choices) > CHOICES:
        shown.append("...")
    return shown


def _columns(roles: list[tuple[str, str]]) -> list[tuple[str, str]]:
    """Each column's title and use, with a long run such as "choice 1" to "choice 20" in a single row."""

    def kind(column: tuple[str, str]) -> str:
        _, use = column
        return use.rstrip("0123456789")

    rows = []
    for _, group in groupby(roles, kind):
        run = list(group)
        if len(run) < LONG_RUN:
            rows += run
            continue
        first_title, first_use = run[0]
        last_title, last_use = run[-1]
        uses = first_use if first_use == last_use else f"{first_use} to {last_use}"
        rows.append((f"{first_title} to {last_title}", uses))
    return rows
