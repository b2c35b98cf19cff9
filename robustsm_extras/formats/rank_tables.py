"""Two tables of ranks without names, as constraint models have them: cell [i][j] is the rank that i gives j.

Such a table looks just like lists of IDs, so it is read only with `format="ranks"`. One with names is a `Matrix`.
"""

from itertools import count, pairwise
from typing import Any

import numpy as np

from robustsm.arrays import Array
from robustsm.errors import InputError
from robustsm.market.rank_tables import lists_from_ranks
from robustsm.market.side import LEFT, RIGHT

from .cells import titles
from .cells.grid import Grid
from .cells.names import Name, are_numbers, is_blank, is_number, loose
from .cells.options import ZERO, Answer, Options, Question
from .cells.source import file_name, option
from .documents.without_ids import counts_up
from .raw_side import RawSide
from .tables.layouts import Part
from .tables.values import numbers

LAYOUT = "ranks without names"
_DOCUMENTS = ("JSON", "YAML")
_TURNED = {"left": [RIGHT], "right": [LEFT], "other": [LEFT, RIGHT]}  # by `rows`, the tables with a person per column
Rows = list[list[str]]


def sides(parts: list[Part], options: Options) -> list[RawSide] | None:
    """Both sides, if `format` asks for ranks and the parts are two tables of them without names."""
    if any(options.of("format", side) not in ("ranks", "matrix:ranks") for side in (LEFT, RIGHT)):
        return None
    grids = [part.spaced() for part in parts if isinstance(part, Grid)]
    tables = _of_grids(grids, options) if len(grids) == len(parts) else _of_documents(parts)
    if not tables:
        return None
    _check_shapes(tables, options)
    ranks = [_ranks(table, options) for table in tables]
    if options["zero"] or not _count_from_zero(ranks):
        ranks = [_without_zeros(ranks[which], tables[which], which, options) for which in (LEFT, RIGHT)]
    for turned in _TURNED.get(options["rows"], []):
        ranks[turned] = ranks[turned].T
        tables[turned] = _of_columns(tables[turned], len(ranks[turned]))
    _fill(tables, ranks)
    _tell(tables, options)
    return tables


def tell_if_lists_may_be_ranks(left: RawSide, right: RawSide, options: Options) -> None:
    """Give notice if lists of numbers could as well be tables of ranks, and their keys or files speak of ranks."""
    if options["format"]:
        return
    for side, other in (left, right), (right, left):
        is_bare = (side.unnamed or side.layout in _DOCUMENTS) and are_numbers(list(other.lists))
        if not is_bare or any(len(row) != len(other.lists) for row in side.lists.values()):
            return
    if any(titles.speaks_of_ranks(side.key or file_name(side.label)) for side in (left, right)):
        options.notices.append(
            f"{_files([left, right])}: each row was read as a list of people, best first. "
            f"If cell [i][j] is the rank that i gives j, set {option('format', 'ranks')}."
        )


# Finding the tables. Each is a `RawSide` whose lists are still rows of cells.


def _of_documents(parts: list[Part]) -> list[RawSide]:
    """Two sides in JSON or YAML whose lists have only numbers. They may have names, and then rank in that order."""
    tables = [part for part in parts if isinstance(part, RawSide) and part.layout in _DOCUMENTS]
    rows = [row for table in tables for row in table.lists.values()]
    if len(tables) < 2 or not all(isinstance(row, list) and _only_numbers(row) for row in rows):
        if len({part.label for part in parts}) == 1:
            raise InputError(f"{parts[0].label}: {option('format', 'ranks')} needs rows of numbers for both sides")
        return []
    for table in tables:
        table.lists = {name: list(map(str, row)) for name, row in table.lists.items()}
        if table.unnamed:
            table.rename(dict(zip(table.lists, count(1))))
    return tables


def _of_grids(grids: list[Grid], options: Options) -> list[RawSide]:
    """Two grids of numbers, or the halves of one, unless some of the numbers seem to be names."""
    if set(options.items("header_row")) - {"0", ""}:
        return []
    grids = list(map(_without_captions, grids))
    if len(grids) == 1:
        grids = _halves(grids[0])
    surely_ranks = [all(map(_is_permutation, grid.rows)) for grid in grids]
    one_is_clear = any(sure and len(grid.rows) > 2 for sure, grid in zip(surely_ranks, grids))
    if one_is_clear and len(grids) == 1:
        raise InputError(f"{grids[0].label}: ranks without names need a table for each side: add the other, or names")
    if len(grids) != 2:
        return []
    tables = list(map(_of_rows, grids))
    if all(surely_ranks) or one_is_clear:  # whatever is odd in the other table is a slip
        return tables
    return [] if _may_have_names(grids, _misfit(tables, options) is None, options) else tables


def _may_have_names(grids: list[Grid], shapes_fit: bool, options: Options) -> bool:
    """Whether two grids may be matrices with names, or rows of pairs. If their shapes fit, both must look like that."""
    left, right = (grid.rows for grid in grids)
    if _has_words_for_names(left) or _has_words_for_names(right):
        return True
    if not shapes_fit:
        return any(_has_labels(rows) or _may_be_pairs(rows) for rows in (left, right))
    if _has_labels(left) and _has_labels(right) and not options["header_row"]:
        return True
    return options.format(LEFT) != "matrix" and _have_same_pairs(left, right)


def _without_captions(grid: Grid) -> Grid:
    """The grid without the titles and comments above its first row."""

    def is_caption(row: list[str]) -> bool:
        return (len(row) == 1 or row[0].startswith("# ")) and not any(is_number(c) or is_blank(c) for c in row)

    start = next((i for i, row in enumerate(grid.rows) if not is_caption(row)), 0)
    return grid.only(range(start, len(grid.rows)))


def _only_numbers(cells: list[Any]) -> bool:
    return all(is_number(cell) or is_blank(cell) for cell in set(map(str, cells)))


def _has_words_for_names(rows: Rows) -> bool:
    """Whether the first row or column has a word. One anywhere else is a slip, which gets its own message."""
    return not _only_numbers([*rows[0], *(row[0] for row in rows)])


def _halves(grid: Grid) -> list[Grid]:
    """The two tables in one grid: as a first row `n` or `n m` counts their rows, or parted by an empty row."""
    end = len(grid.rows)
    cuts = [1, 1 + int(grid.rows[0][0]), end] if _starts_with_counts(grid.rows) else [0, *_after_gaps(grid), end]
    return [grid.only(range(start, stop)) for start, stop in pairwise(cuts)]


def _starts_with_counts(rows: Rows) -> bool:
    top, *below = rows
    if len(top) > 2 or not all(cell.isdecimal() and len(cell) < 10 and int(cell) for cell in top):
        return False
    n, m = int(top[0]), int(top[-1])
    return len(below) == n + m and len(below[0]) <= m and len(below[-1]) <= n


def _after_gaps(grid: Grid) -> list[int]:
    """The rows that follow an empty one."""
    return [i for i in range(1, len(grid.rows)) if grid.numbers[i] > grid.numbers[i - 1] + 1]


def _is_permutation(row: list[str]) -> bool:
    """Whether the filled cells are 1, 2, 3, ... in some order, or 0, 1, 2, ..."""
    ranks = [loose(cell) for cell in row if not is_blank(cell)]
    first = 0 if "0" in ranks else 1
    return set(ranks) == set(map(str, range(first, first + len(ranks))))


def _have_same_pairs(left: Rows, right: Rows) -> bool:
    """Whether both tables have a row for each of the same pairs of IDs, in either order."""
    if not (_may_be_pairs(left) and _may_be_pairs(right)):
        return False
    pairs = {(row[0], row[1]) for row in left}
    return pairs in ({(row[0], row[1]) for row in right}, {(row[1], row[0]) for row in right})


def _may_be_pairs(rows: Rows) -> bool:
    """Whether each row could be a pair of IDs and its values: no pair comes twice, but some ID does."""
    if any(not 2 <= len(row) <= 4 for row in rows) or counts_up([row[0] for row in rows]):
        return False
    an_id_repeats = any(len({row[j] for row in rows}) < len(rows) for j in (0, 1))
    return an_id_repeats and len({(row[0], row[1]) for row in rows}) == len(rows)


def _has_labels(rows: Rows) -> bool:
    """Whether distinct IDs stand across the top and down the first column. The corner is blank, 0 or missing."""
    top, *below = rows
    width = max(map(len, rows))
    across = top[1:] if len(top) == width and (is_blank(top[0]) or loose(top[0]) == "0") else top
    down = [row[0] for row in below]
    return len(set(across) - {""}) == len(across) == width - 1 and len(set(down) - {""}) == len(down)


def _of_rows(grid: Grid) -> RawSide:
    """A table whose members are numbered: from 0 in a DataFrame, as its index does, and from 1 in a file."""
    table = RawSide(grid.label, titles.role(grid.name), locate=lambda number: f"{grid.label}, row {number}")
    table.unnamed = True
    if grid.shape is None:
        for k, (number, row) in enumerate(zip(grid.numbers, grid.rows), 1):
            table.add(str(k), row, number)
        return table
    height, width = grid.shape
    filled = dict(zip(grid.numbers, grid.rows))
    for k in range(height):
        row = filled.get(k + 2, [])
        table.add(k, row + [""] * (width - len(row)), k)
    return table


def _of_columns(table: RawSide, width: int) -> RawSide:
    """The side across the top of a table, numbered in the same way as its rows."""
    if not table.unnamed:
        raise InputError(f"{table.label}: rows with a name hold that person's ranks, so leave out {option('rows')}")
    first = next(iter(table.lists))
    names = [type(first)(k) for k in range(int(first), int(first) + width)]
    return RawSide(table.label, table.title, lists={name: [] for name in names}, unnamed=True)


# Reading them.


def _width(table: RawSide) -> int:
    return max(map(len, table.lists.values()), default=0)


def _misfit(tables: list[RawSide], options: Options) -> str | None:
    """What is wrong with the shapes of the tables, if anything. A row may leave out the blanks at its end."""
    left, right = tables
    if options["rows"] in ("left", "right"):
        same_shape = len(left.lists) == len(right.lists) and _width(left) == _width(right)
        return None if same_shape else f"{_files(tables)}: tables with the same side in their rows need the same shape"
    for table, other in (left, right), (right, left):
        if _width(table) != len(other.lists):
            longest = next((name for name, row in table.lists.items() if len(row) == _width(table)), "")
            return (
                f"{table.place(longest)}: expected a cell for each of the {len(other.lists):,} rows of the other "
                f"table, not {_width(table):,}. Write NA for an unacceptable partner, and leave out any header"
            )
    return None


def _check_shapes(tables: list[RawSide], options: Options) -> None:
    problem = _misfit(tables, options)
    if not problem:
        return
    grids = [list(table.lists.values()) for table in tables]
    if all(rows and all(rows) for rows in grids):
        if all(counts_up([row[0] for row in rows]) for rows in grids):
            raise InputError(f"{_files(tables)}: the first column numbers the rows: delete it, or add a row of names")
        if all(counts_up(rows[0]) for rows in grids):
            raise InputError(f"{_files(tables)}: the top row numbers the columns: delete it, or add a column of names")
    sides_in_rows = {} if options["rows"] else {"left": "first", "right": "second"}
    answers = [Answer(f"the rows of both are the {nth} side", "rows", word) for word, nth in sides_in_rows.items()]
    raise Question(problem, answers)


def _ranks(table: RawSide, options: Options) -> Array:
    """The cells as numbers, with NaN for a blank."""
    names = list(table.lists)
    width = _width(table)
    cells = [cell for row in table.lists.values() for cell in row + [""] * (width - len(row))]
    return numbers(cells, lambda k: table.place(names[k // width]), options["decimal"]).reshape(len(names), width)


def _count_from_zero(ranks: list[Array]) -> bool:
    """Whether every row ranks the whole other side 0, 1, 2, ..., so that 0 stands for the best and not for none."""
    return all((np.sort(table) == np.arange(table.shape[1])).all() for table in ranks)


def _without_zeros(ranks: Array, table: RawSide, which: int, options: Options) -> Array:
    """The ranks with those of 0 or less left out, or else shifted to be positive, as `zero` says."""
    zero = options.of("zero", which)
    for i, j in np.argwhere(ranks <= 0)[:1]:
        if not zero:
            problem = f"{table.place(list(table.lists)[i])}: is a rank of {ranks[i, j]:g} acceptable?"
            raise Question(problem, [Answer(f"0 and less are {word}", "zero", word) for word in ZERO])
    return ranks - np.nanmin(ranks, initial=0) if zero == "acceptable" else np.where(ranks > 0, ranks, np.nan)


def _fill(tables: list[RawSide], ranks: list[Array]) -> None:
    """Replace each row of cells by the list that it stands for."""
    left, right = tables
    left_lists, right_lists = lists_from_ranks(ranks[LEFT], ranks[RIGHT], ("left", "right"))
    for table, lists, others in (left, left_lists, list(right.lists)), (right, right_lists, list(left.lists)):
        table.lists = {name: _named(row, others) for name, row in zip(table.lists, lists)}
        table.layout = LAYOUT


def _named(choices: list[Any], names: list[Name]) -> list[Any]:
    """A list of indices and ties as one of names and ties."""
    return [_named(entry, names) if isinstance(entry, list) else names[entry] for entry in choices]


def _tell(tables: list[RawSide], options: Options) -> None:
    sentences = [f"{_files(tables)}: read as {LAYOUT}."]
    if tables[0].unnamed:
        sentences.append(f"Each side is numbered from {next(iter(tables[0].lists), 1)}.")
        if not options["rows"]:
            sentences.append(f"Each row has the ranks that one person gives. To change that, set {option('rows')}.")
    options.notices.append(" ".join(sentences))


def _files(tables: list[RawSide]) -> str:
    return " and ".join(dict.fromkeys(table.label for table in tables))
