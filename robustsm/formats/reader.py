"""The steps from files to a market."""

import gc
from collections.abc import Sequence
from numbers import Real
from typing import Any

from ..errors import InputError, suggestion
from ..market.instance import Instance
from . import capacities, detect, priority
from .cells import titles
from .cells.frames import is_pandas
from .cells.grid import Grid
from .cells.names import Names
from .cells.options import Options
from .cells.source import ASSUMED, file_name, option, some
from .raw_side import RawSide
from .tables import layouts
from .tables.header import TOP
from .tables.layouts import Part, both


def market(sources: Sequence[Any], options: Options) -> tuple[Instance, list[RawSide]]:
    """The market, and its sides as they were read."""
    collecting = gc.isenabled()
    gc.disable()  # it would walk every list read so far, again and again, and find no garbage
    try:
        left, right = drafts = sides(_parts(sources, options), options)
        extras: dict[str, Any] = {"notices": dict.fromkeys(options.notices), "remedy": left.remedy or right.remedy}
        lists = left.lists, right.lists, left.capacity, right.capacity
        return Instance(*lists, seed=options.seed, sides=(left.title, right.title), **extras), drafts
    except InputError as error:
        # A wrong code page shows as names that do not match.
        if assumed := next((notice for notice in options.notices if ASSUMED in notice), None):
            raise InputError(f"{error}\n{assumed}", error.who) from None
        raise
    finally:
        if collecting:
            gc.enable()


def _parts(sources: Sequence[Any], options: Options) -> list[Part]:
    if not sources:
        raise InputError("name a file with the market, or a file for each side")
    parts: list[Part] = []
    for k, source in enumerate(sources):
        if any(type(source) is type(other) and not is_pandas(other) and source == other for other in sources[:k]):
            raise InputError(f"{source}: the file is given twice")
        # Once both sides are there, `format` has done its work: the rest are capacities.
        format = options.of("format", len(parts) if len(parts) < 2 else None)
        parts += detect.parts(source, format, len(sources) == 1, options, f"DataFrame {k + 1}")
    return parts


def sides(parts: list[Part], options: Options) -> list[RawSide]:
    """Both sides, with their capacities, and with lists that name each other."""
    given = [capacities.given(options[name], options) for name in ("left_capacity", "right_capacity")]
    grids = [part for part in [*parts, *given] if isinstance(part, Grid)]
    options.present["columns"] += [title for grid in grids for row in grid.rows[: 10 * TOP] for title in row[:1000]]
    options.check_titles(parts[0].label if parts else "the workbook")
    parts, extra = _divide(parts, options)
    if len(parts) == 1 and isinstance(given[1], Grid | RawSide) and options["priority"]:  # all we have of that side
        parts, given[1] = [parts[0], capacities.table(given[1], parts[0], options)], None
    left, right = drafts = _pair(parts, options)
    for side, seats in zip(drafts, given):
        if seats is not None:
            capacities.apply(side, seats if isinstance(seats, Real) else capacities.table(seats, side, options))
    for k, part in enumerate(extra):
        table = capacities.table(part, RawSide("", lists=left.lists | right.lists), options)
        capacities.owner(table, left, right, left if k < len(extra) - 1 else right, options).take_seats(table)
    for side, other in (left, right), (right, left):
        side.resolve(other, options.notices)
    for side, other in (left, right), (right, left):
        capacities.complete(side, other, side is right, options)
    priority.settle(left, right, options)
    return drafts


def _divide(parts: list[Part], options: Options) -> tuple[list[Part], list[Part]]:
    """The parts that are sides, and those that are capacities."""
    if not parts:
        raise InputError(f"no sheet with cells is among {option('sheets')}")
    likely = [capacities.likelihood(part) if len(parts) > 1 else 0 for part in parts]
    if (
        isinstance(first := parts[0], Grid)
        and min(likely[1:], default=1) > 0
        and not options["priority"]
        and options.of("format", 0) in ("", "choices")
    ):
        halves = both.halves(first, options)
        parts, likely = [*halves, *parts[1:]], [0] * (len(halves) - 1) + likely
    chosen = sorted(sorted(range(len(parts)), key=likely.__getitem__)[:2])
    extra = [k for k in range(len(parts)) if k not in chosen]
    if len(extra) > 2 or any(likely[k] < 0 for k in extra):
        raise InputError(
            f"{parts[2].label}: a market has two sides and their capacities, but there are {len(parts)} "
            f"tables: {some([part.label for part in parts])}. Choose a workbook's with {option('sheets')}"
        )
    return [parts[k] for k in chosen], [parts[k] for k in extra]


def _pair(parts: list[Part], options: Options) -> list[RawSide]:
    """Both sides, each with what the other's table tells of it, and with distinct titles."""
    drafts = layouts.read(parts, options)
    if len(drafts) == 1:
        drafts.append(priority.missing_side(drafts[0], options))
    for side, other in zip(drafts, drafts[::-1]):
        if side.across not in (None, other) and side.across:
            _merge(side.across, other, options)
    for side, part in zip(drafts, parts * 2):
        if isinstance(part, Grid) and part.integers:
            side.rename(part.integers)
        if drafts[0].label != drafts[1].label:
            side.title = side.title or titles.role(file_name(side.label))
    left, right = drafts
    if left.title == right.title or left.title == "right" or right.title == "left":
        left.title = right.title = ""
    left.title, right.title = left.title or "left", right.title or "right"
    return drafts


def _merge(told: RawSide, side: RawSide, options: Options) -> None:
    """Add to a side what the other side's table tells of it."""
    names = Names(list(side.lists))
    if absent := [name for name in told.lists if name not in names]:
        problem = f"not in {side.label}{suggestion(absent[0], side.lists)}"
        if not side.open:
            raise InputError(f"{told.place(absent[0])}: {absent[0]!r} is {problem}")
        options.notices.append(f"{told.label}: {some(absent)} taken to rank nobody: {problem}.")
        side.lists |= {name: [] for name in absent}
    if told.ranks and not side.ranks:
        side.lists |= {names.get(name) or name: choices for name, choices in told.lists.items()}
        side.ranks, side.remedy = True, told.remedy
    side.title = side.title or told.title
    side.take_seats(told)
