"""Bare lists, in which line k is the list of person k. One wrong number must not change how they are read."""

from itertools import chain

from robustsm.errors import InputError
from robustsm.market.side import LEFT

from ..cells.grid import Grid
from ..cells.options import Options
from ..cells.source import option
from ..raw_side import RawSide

LAYOUT = "lists without IDs"
NO_FIRST_ID = (
    "the lists count neither from 0 nor from 1: they have both 0 and the number of people on the other side. "
    "If 0 stands for staying single, end each list before it"
)
_FEWEST_TO_SEE_A_SLIP = 6  # rows, on both sides together
Rows = list[list[str]]


def first_id(left: Rows, right: Rows, default: int) -> int | None:
    """Whether the IDs on the lists count from 0 or from 1; None if several entries speak against each."""
    against_one = sum(row.count("0") for row in chain(left, right))
    against_zero = sum(row.count(str(len(others))) for rows, others in [(left, right), (right, left)] for row in rows)
    if min(against_one, against_zero) > 1:
        return None
    if against_one == against_zero:
        return 0 if against_one else default
    return 1 if against_one < against_zero else 0


def have_no_ids(left: Rows, right: Rows, first: int) -> bool:
    """Whether rows of numbers are bare lists, without IDs. If neither reading fits, the closer one is taken."""
    rows = len(left) + len(right)
    no_lists = _count_no_lists(left, right, first)
    wrong_ids = _count_wrong_ids(left, right, first)
    all_full_length = all(len(row) == len(others) for side, others in [(left, right), (right, left)] for row in side)
    if no_lists == 0:
        one_wrong_id = wrong_ids == 1 and rows >= _FEWEST_TO_SEE_A_SLIP
        return all_full_length or (wrong_ids > 0 and not one_wrong_id)
    an_id_comes_twice = any(len({tuple(row[:1]) for row in side}) < len(side) for side in (left, right))
    few_slips = no_lists < wrong_ids and no_lists <= max(1, rows / 10)
    return few_slips and (an_id_comes_twice or (all_full_length and rows >= _FEWEST_TO_SEE_A_SLIP))


def counts_up(cells: list[str]) -> bool:
    """Whether the cells are 0, 1, 2, ... or 1, 2, 3, ..."""
    return any(cells == list(map(str, range(first, first + len(cells)))) for first in (0, 1))


def _ids(rows: Rows, first: int) -> list[str]:
    return [str(k) for k in range(first, first + len(rows))]


def _count_no_lists(left: Rows, right: Rows, first: int, complete: bool = False) -> int:
    """How many rows are not distinct IDs of the other side, or with `complete` not all of its IDs."""
    found = 0
    for rows, others in (left, right), (right, left):
        ids = set(_ids(others, first))
        shortest = len(ids) if complete else 1
        found += sum(not shortest <= len(row) == len(ids.intersection(row)) for row in rows)
    return found


def _count_wrong_ids(left: Rows, right: Rows, first: int) -> int:
    """How many rows do not start with their own number."""
    return sum(row[:1] != [own] for rows in (left, right) for own, row in zip(_ids(rows, first), rows))


def sides(left: Grid, right: Grid, options: Options) -> list[RawSide] | None:
    """The sides in two files, if `format` says that they have no IDs, or if the rows list the whole other side."""
    asked = options.format(LEFT) == "lists"
    start_with_numbers = all(grid.rows and grid.rows[0][0][:1].isdigit() for grid in (left, right))
    if not asked and (options["format"] or not start_with_numbers):
        return None
    left, right = left.spaced(), right.spaced()
    first = first_id(left.rows, right.rows, default=1)
    if first is None and asked:
        raise InputError(f"{left.label} and {right.label}: {NO_FIRST_ID}")
    first = first or 0
    incomplete = _count_no_lists(left.rows, right.rows, first, complete=True)
    if not asked and not _seem_complete_lists(left, right, first, incomplete, options.notices):
        return None
    return [_side(grid, _ids(grid.rows, first), complete=not incomplete) for grid in (left, right)]


def _seem_complete_lists(left: Grid, right: Grid, first: int, incomplete: int, notices: list[str]) -> bool:
    """Whether two files are to be read without IDs although nobody said so. If they could be, there is a notice."""
    files = f"{left.label} and {right.label}"
    wrong_ids = _count_wrong_ids(left.rows, right.rows, first)
    if not incomplete and not wrong_ids:
        notices.append(
            f"{files}: the first number of each row was taken for an ID, since these count up. "
            f"If the rows are lists without IDs, set {option('format', 'lists')}."
        )
        return False
    one_slip = incomplete == 1 < wrong_ids and len(left.rows) + len(right.rows) >= _FEWEST_TO_SEE_A_SLIP
    if incomplete and not one_slip:
        return False
    rows = "each row but one" if one_slip else "each row"
    notices.append(f"{files}: read as {LAYOUT}, since {rows} has the whole other side: row k is the list of person k.")
    return True


def _side(grid: Grid, ids: list[str], complete: bool) -> RawSide:
    side = RawSide(grid.label, layout=LAYOUT, locate=grid.place, unnamed=True)
    for i, (name, row) in enumerate(zip(ids, grid.rows)):
        follows_gap = i > 0 and grid.numbers[i] > grid.numbers[i - 1] + 1
        if follows_gap and not complete:
            raise InputError(
                f"{grid.place(i)}: is the empty row above somebody's empty list? Start each row with an ID"
            )
        side.add(name, ", ".join(filter(None, row)), i)
    side.rename(grid.integers)
    return side
