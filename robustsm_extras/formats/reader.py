"""The steps from files to a market. `market` is the way in, and `sides` lists the steps."""

import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, combinations, islice
from numbers import Real
from typing import Any

from robustsm.display import count
from robustsm.errors import InputError, suggestion
from robustsm.market.instance import Instance
from robustsm.market.lists import Unlisted, refusing_deep_nesting
from robustsm.market.side import LEFT, RIGHT

from . import absent, advice, capacities, detect, other_problems, priority, rank_tables
from .capacities import Likelihood
from .cells import titles
from .cells.frames import in_order_of_labels, is_pandas, refuse_polars
from .cells.grid import Grid
from .cells.names import Names, flat
from .cells.options import VALUES, Answer, Options
from .cells.source import ASSUMED, file_name, option, some
from .documents import without_ids
from .plans import read_with
from .raw_side import RawSide
from .tables import layouts, two_rows
from .tables.header import TOP, OtherFile
from .tables.layouts import Part, both

MAX_COMPLETED = 100_000_000  # the entries that `unranked` may fill a side's lists up to
_UNRANKED = f"If whoever is not listed is a last choice, set {option('unranked', 'last')}."


def market(
    sources: Sequence[Any], options: Options, dropped: absent.Withdrawn = ((), ())
) -> tuple[Instance, list[RawSide]]:
    """The market in these files or DataFrames, and its two sides as they were read.

    `dropped` has, for each side, the names that the caller will drop. Those without a list get an empty one.
    """
    with _no_garbage_collection(), _blaming_the_encoding(options), refusing_deep_nesting("the lists"):
        left, right = advice.read_or_advise(lambda options: sides(_parts(sources, options), options, dropped), options)
        options.files.clear()
        instance = Instance(
            absent.left_out(left, right),
            absent.left_out(right, left),
            left.capacity,
            right.capacity,
            seed=options.seed,
            sides=(left.title, right.title),
            notices=dict.fromkeys(options.notices),
            remedy=left.remedy or right.remedy or ("" if options["unranked"] else _UNRANKED),
        )
    instance.read_with = read_with.recorded(options, sources, instance)
    return instance, [left, right]


@contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """The collector would walk every list read so far, again and again, and find no garbage."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@contextmanager
def _blaming_the_encoding(options: Options) -> Iterator[None]:
    """A wrong code page shows as names that do not match, so an error says which one was assumed."""
    try:
        yield
    except InputError as error:
        for notice in options.notices:
            if ASSUMED in notice:
                raise InputError(f"{error}\n{notice}", error.who) from None
        raise


def _parts(sources: Sequence[Any], options: Options) -> list[Part]:
    """The tables of all sources, and the sides of those that have no tables."""
    if not sources:
        raise InputError("name a file with the market, or a file for each side")
    if options["priority"] != "order":
        sources = in_order_of_labels(sources)
    parts: list[Part] = []
    for k, source in enumerate(sources):
        refuse_polars(source)
        if not is_pandas(source) and any(type(source) is type(other) and source == other for other in sources[:k]):
            raise InputError(f"{source}: the file is given twice")
        # Once both sides are there, `format` has done its work: the rest are capacities.
        format = options.format(len(parts) if len(parts) < 2 else None)
        parts += detect.parts(source, format, len(sources) == 1, options, f"DataFrame {k + 1}")
    return [two_rows.joined(part, options) if isinstance(part, Grid) else part for part in parts]


def sides(parts: list[Part], options: Options, dropped: absent.Withdrawn = ((), ())) -> list[RawSide]:
    """Both sides, with their capacities, and with lists that name each other."""
    left_seats = capacities.given(options["left_capacity"], options)
    right_seats = capacities.given(options["right_capacity"], options)
    _check_titles([*parts, left_seats, right_seats], options)
    if not parts:
        raise InputError(f"no sheet with cells is among {option('sheets')}")
    options.spare_sheets = _fewer_sheets(parts, options)
    other_problems.refuse_table_of_supervisors([part for part in parts if isinstance(part, Grid)])
    roster = _roster(parts, options)
    parts, tables_of_seats = _divide([part for part in parts if part is not roster], options)
    if len(parts) == 1 and isinstance(right_seats, Grid | RawSide) and options["priority"]:
        parts.append(capacities.table(right_seats, OtherFile(parts[0]), options))  # all we have of that side
        right_seats = None

    left, right = _pair(parts, options)
    _seat(left, left_seats, options)
    _seat(right, right_seats, options)
    _seat_from_tables(tables_of_seats, left, right, options)
    if roster:
        priority.add_roster(roster, left if any(left.lists.values()) else right, options)
    absent.resolve(left, right, dropped, options.notices)
    rank_tables.tell_if_lists_may_be_ranks(left, right, options)

    _tell_of_reading(left, right, parts, options)
    for which, side, other in (LEFT, left, right), (RIGHT, right, left):
        capacities.guess(side, other, which == RIGHT, options)
        _tell_of_columns(side, which, options)
        capacities.tell_of_gaps(side, options.notices)
        if options.of("unranked", which) == "last":
            _rank_the_rest_last(side, other)
    priority.settle(left, right, options)
    return [left, right]


def _check_titles(parts: list[Any], options: Options) -> None:
    grids = [part for part in parts if isinstance(part, Grid)]
    options.present["columns"] += [title for grid in grids for row in grid.rows[: 10 * TOP] for title in row[:1000]]
    options.check_titles(parts[0].label if isinstance(parts[0], Grid | RawSide) else "the workbook")


def _fewer_sheets(parts: list[Part], options: Options) -> list[Answer]:
    """The ways to leave out sheets of a workbook and still have enough tables, since one may be a draft."""
    sheets = [part for part in parts if isinstance(part, Grid) and part.has_siblings]
    spare = len(parts) - (1 if options["priority"] else 2)
    if options["sheets"] or spare < 1:
        return []
    names = list(dict.fromkeys(sheet.sheet for sheet in sheets))
    of_seats = [sheet.sheet for sheet in sheets if capacities.likelihood(sheet) >= Likelihood.BY_TITLE]
    suspects = [name for name in reversed(names) if [name] != of_seats]  # the only capacities are no draft
    ways = chain.from_iterable(combinations(suspects, n) for n in range(1, spare + 1))
    return [
        Answer(f"{some(out)} can be left out", "sheets", ",".join(name for name in names if name not in out))
        for out in islice(ways, advice.MAX_TRIALS)
    ]


def _roster(parts: list[Part], options: Options) -> Grid | None:
    """A table that has the column of `priority` and no preferences, beside one with the same people."""
    grid = priority.table_with_column(parts, options)
    if grid is None or capacities.likelihood(grid) is Likelihood.HAS_LISTS:
        return None
    rest = [part for part in parts if part is not grid]
    has_lists = any(capacities.likelihood(part) is Likelihood.HAS_LISTS for part in rest)
    first_may_have_lists = grid is not parts[0] and capacities.likelihood(rest[0]) is Likelihood.UNKNOWN
    return grid if has_lists or first_may_have_lists else None


def _divide(parts: list[Part], options: Options) -> tuple[list[Part], list[Part]]:
    """The one or two parts that are sides, and those that are capacities."""
    likely = [capacities.likelihood(part) for part in parts] if len(parts) > 1 else [Likelihood.UNKNOWN]
    rest_are_capacities = all(likelihood > Likelihood.UNKNOWN for likelihood in likely[1:])
    may_hold_both = not options["priority"] and options.format(LEFT) in ("", "choices", "spaced", "matrix", *VALUES)
    if isinstance(parts[0], Grid) and rest_are_capacities and may_hold_both:
        halves = both.halves(parts[0], options)
        if len(halves) == 2:
            parts = [*halves, *parts[1:]]
            likely = [Likelihood.UNKNOWN, *likely]
    least_likely_first = sorted(range(len(parts)), key=likely.__getitem__)
    of_sides = sorted(least_likely_first[:2])
    of_seats = sorted(least_likely_first[2:])
    if len(of_seats) > 2 or any(likely[k] is Likelihood.HAS_LISTS for k in of_seats):
        raise InputError(
            f"{parts[2].label}: a market has two sides and their capacities, but there are {len(parts)} "
            f"tables: {some([part.label for part in parts])}. Choose a workbook's with {option('sheets')}"
        )
    return [parts[k] for k in of_sides], [parts[k] for k in of_seats]


def _pair(parts: list[Part], options: Options) -> tuple[RawSide, RawSide]:
    """Both sides, each with what the other's table tells of it, and with distinct titles."""
    found = rank_tables.sides(parts, options)
    if not found and len(parts) == 2 and isinstance(parts[0], Grid) and isinstance(parts[1], Grid):
        found = without_ids.sides(parts[0], parts[1], options)
    found = found or layouts.read(parts, options)
    left = found[0]
    right = found[1] if len(found) == 2 else priority.missing_side(left, options)
    for side, other in (left, right), (right, left):
        if side.across and side.across is not other:
            _merge(side.across, other, options)
    for side, part in (left, parts[0]), (right, parts[-1]):
        if isinstance(part, Grid) and part.integers:
            side.rename(part.integers)
        if left.label != right.label:
            side.title = side.title or titles.role(file_name(side.label))
    if left.title == right.title or left.title == "right" or right.title == "left":
        left.title = right.title = ""
    left.title = left.title or "left"
    right.title = right.title or "right"
    return left, right


def _merge(told: RawSide, side: RawSide, options: Options) -> None:
    """Add to a side what the other side's table tells of it."""
    unknown = told.missing_from(side, told.lists, f"is not in {side.label}")
    if not side.open:
        side.strays += unknown
    elif unknown:
        silent = [each.name for each in unknown]
        problem = f"not in {side.label}{suggestion(silent[0], side.lists)}"
        options.notices.append(f"{told.label}: {some(silent)} taken to rank nobody: {problem}.")
        side.lists |= {name: [] for name in silent}
    if told.ranks and not side.ranks:
        known = Names(side.lists)
        side.lists |= {known.exact[known.get(name)]: row for name, row in told.lists.items() if name in known}
        side.ranks = True
        side.remedy = told.remedy
    side.title = side.title or told.title
    side.take_over(told)


def _seat(side: RawSide, seats: Part | Real | None, options: Options) -> None:
    """Apply `left_capacity` or `right_capacity`."""
    if isinstance(seats, Real):
        side.seat_all([str(seats)] * len(side.lists))
    elif seats is not None:
        table = capacities.table(seats, OtherFile(side), options)
        other_problems.refuse_limits_of_groups(table, [side])
        side.take_over(table)


def _seat_from_tables(parts: list[Part], left: RawSide, right: RawSide, options: Options) -> None:
    """Give each table of capacities to the side whose names it has. In doubt, the last is the right side's."""
    for part in parts:
        table = capacities.table(part, OtherFile.of_members(left.lists | right.lists), options)
        other_problems.refuse_limits_of_groups(table, [left, right])
        usual = right if part is parts[-1] else left
        capacities.owner(table, left, right, usual, options).take_over(table)


def _tell_of_reading(left: RawSide, right: RawSide, parts: list[Part], options: Options) -> None:
    """Say in one line how a lone table was read. Of two that check each other, say only what was guessed."""
    one_table = all(isinstance(part, Grid) for part in parts) and left.label == right.label
    if not one_table and options["priority"] is None:
        for side in left, right:
            if side.correcting_options:
                hint = f"To change that, set {' or '.join(map(option, side.correcting_options))}."
                options.notices.append(f"{side.label}: read as {side.reading}. {hint}")
        return
    side, other = (left, right) if any(left.lists.values()) else (right, left)
    if side.reading or other.layout == priority.NAMES_ON_LISTS:
        reading = f"holding both sides, with {side.layout}" if one_table and len(parts) == 2 else side.reading
        left.summary = _who_chooses_what(side, other)
        options.notices.append(f"{side.label}: read as {reading or side.layout}. {left.summary}")


def _who_chooses_what(side: RawSide, other: RawSide) -> str:
    column = f", in column {side.heading!r}," if side.heading else ""
    places = some(list(other.lists), 3)
    if other.layout == priority.NAMES_ON_LISTS:
        places = f"{count(len(other.lists), 'name')}, in which a misspelled one would count too: {places}"
    return f"The people{column} are {some(list(side.lists), 3)}. They choose from {places}."


def _tell_of_columns(side: RawSide, which: int, options: Options) -> None:
    """Give notice of the spare columns: by name if they belong to another problem, and else all at once."""
    is_places = which == RIGHT or bool(side.capacity)
    other_problems.tell_of_columns(side, is_places, options.notices)
    unread = [title for title in side.unread if str(title).casefold() != options.priority_title]
    if unread:
        options.notices.append(f"{side.label}: columns not taken for choices or capacities: {some(unread)}.")


def _rank_the_rest_last(side: RawSide, other: RawSide) -> None:
    """End each list with a tie of all who are not on it. A side without preferences is left to `priority`."""
    if not any(side.lists.values()):
        return
    if len(side.lists) * len(other.lists) > MAX_COMPLETED:
        raise InputError(
            f"{side.label}: with {option('unranked', 'last')}, the lists would pass {MAX_COMPLETED:,} entries"
        )
    completed = {}
    for name, choices in side.lists.items():
        listed = set(flat(choices))
        rest = [member for member in other.lists if member not in listed]
        completed[name] = [*choices, Unlisted(rest)] if rest else choices
    side.lists = completed
