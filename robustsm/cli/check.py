"""`robustsm check`: what was read, for its owner to confirm at a glance."""

from argparse import Namespace
from itertools import groupby, islice

from ..display import Table, cell, count
from ..formats import reader
from ..formats.cells.options import Options
from .inputs import read_options
from .outcome import Outcome
from .terminal import progress


def check(args: Namespace, outcome: Outcome) -> None:
    with progress("Reading"):
        market, drafts = reader.market(args.files, Options(**read_options(args)))
    outcome.notify(market.notices)
    for key, side, draft in zip(("left", "right"), (market.left, market.right), drafts):
        seats, few = int(side.capacity.sum()), dict(islice(draft.lists.items(), 3))
        ties = sum(isinstance(entry, list) and len(entry) > 1 for row in draft.lists.values() for entry in row)
        found = {"file": draft.label, "layout": draft.layout, "columns": draft.roles, "lists": [*few.items()]}
        outcome.data[key] = {"title": side.title, "members": len(side), "seats": seats, "ties": ties, **found}
        counts = f"{count(len(side), 'member')}, {count(seats, 'seat')}, {count(ties, 'tie')}"
        heading = [f"The {side.title} side: {counts}.", f"Read from {draft.label} as {draft.layout}."]
        shown = [
            [cell(tuple(x) if isinstance(x, list) else x) for x in row[:8]] + ["..."] * (len(row) > 8)
            for row in few.values()
        ]
        outcome.lines.append(Table(["column", "read as"], _runs(draft.roles), heading))
        outcome.lines.append(
            Table(["name", "seats", "list, best first"], list(zip(few, side.capacity[:3].tolist(), shown)))
        )
    outcome.data["acceptable_pairs"] = pairs = len(market.left.choices)
    outcome.lines += ["", f"{count(pairs, 'pair')} acceptable to both sides."]


def _runs(roles: list[tuple[str, str]]) -> list[tuple[str, str]]:
    """The columns, with a long run of one kind in a single row."""
    rows = []
    for _, group in groupby(roles, lambda column: column[1].rstrip("0123456789")):
        (first, role), *_, (last, end) = (run := list(group)) * 2
        rows += run if len(run) < 6 else [(f"{first} to {last}", role if role == end else f"{role} to {end}")]
    return rows
