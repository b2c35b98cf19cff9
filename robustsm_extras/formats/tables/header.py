"""Where the people of a table start: below known titles, or else at the first row that looks like a person."""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable
from functools import cached_property
from itertools import chain, zip_longest
from typing import NamedTuple

from robustsm.errors import InputError, suggestion

from ..cells import titles
from ..cells.grid import Grid
from ..cells.names import Name, Names, is_blank, is_number, loose, number, pieces
from ..cells.options import Answer, Question
from ..cells.source import option, some
from ..cells.times import STAMP
from ..raw_side import RawSide

TOP = 30  # the header is among this many rows
_COLUMNS_JUDGED = 50
_ROWS_COMPARED = 200
_NAME_TITLE_ALONE = 2  # the score of a row whose only known title is that of the names
Rows = list[list[str]]


class Header(NamedTuple):
    titles: list[str]  # empty if the table has none
    start: int  # the index of the first row of people


class OtherFile:
    """What the other side's file holds, before its layout is known.

    `names` are its people, `listed` is whatever its lists may name, `across` are the cells of its header, and `corner`
    is its first cell.
    """

    def __init__(self, part: Grid | RawSide | None = None) -> None:
        rows = part.rows if isinstance(part, Grid) else []
        if all(len(row) == 1 for row in rows):  # perhaps spaces part the cells
            rows = [[*row, *row[0].split()[1:]] for row in rows]
        start = next((i + 1 for i in range(len(rows[:TOP])) if has_word_above_data(rows, i)), 0)
        self.part = part
        self.rows = rows[start:]
        self.across = set(rows[start - 1]) if start else set()  # names, if it is a matrix
        self.corner = rows[0][0] if rows else None

    @classmethod
    def of_members(cls, names: Iterable[Name]) -> "OtherFile":
        """For a table that tells more about these people: they count as listed."""
        seen = cls(RawSide("", lists={name: [] for name in names}))
        seen.listed = seen.names
        return seen

    @cached_property
    def names(self) -> Names:
        """Its people, if they are in the first column."""
        if isinstance(self.part, RawSide):
            return Names(self.part.lists)
        return Names(row[0] for row in self.rows if row[0])

    @cached_property
    def listed(self) -> Names:
        """Whatever could be an entry of its lists."""
        if isinstance(self.part, RawSide):
            return Names(self.part.mentions())
        cells = set(chain.from_iterable(row[1:] for row in self.rows))
        cells.update(*[pieces(cell) for cell in cells if not cell.isalnum()])
        return Names(cells - {""})


def find(grid: Grid, seen: OtherFile, header_row: str, notices: list[str]) -> Header:
    """The header of a table. `header_row` is the option, or ""."""
    if header_row:
        start = bisect_right(grid.numbers, float(header_row))
        return Header(grid.rows[start - 1] if start else [], start)
    return _of_qualtrics(grid.rows) or _by_known_titles(grid, seen) or _above_first_person(grid, seen, notices)


def _of_qualtrics(rows: Rows) -> Header | None:
    """Qualtrics writes a row of codes, one of questions, and perhaps one for importing."""

    def for_importing(i: int) -> bool:
        return i < len(rows) and rows[i][0].startswith('{"ImportId"')

    for i, row in enumerate(rows[:5]):
        has_codes = any(re.fullmatch(r"Q\d+(_\d+)?", cell) for cell in row)
        if has_codes and has_word_above_data(rows, i + 1):
            return Header(rows[i + 1], i + 3 if for_importing(i + 2) else i + 2)
        if i > 1 and for_importing(i):
            return Header(rows[i - 1], i + 1)
    return None


def _by_known_titles(grid: Grid, seen: OtherFile) -> Header | None:
    """The top row with the most titles of known meaning."""
    rows = grid.rows
    scores = _scores(rows)
    best = scores.index(max(scores))
    if not scores[best]:
        return None
    if scores[best] <= _NAME_TITLE_ALONE and rows[best][0] in seen.listed:  # somebody is called "College"
        return None
    for i, row in enumerate(rows[:best]):
        if len(row) > 1 and row[0] in seen.listed and not scores[i]:
            raise Question(
                f"{grid.place(i)}: {row[0]!r} stands above the header, which seems to be in row {grid.numbers[best]}",
                [
                    Answer("the tables have no header", "header_row", "0"),
                    Answer("the rows above it are no people", "header_row", str(grid.numbers[best])),
                ],
            )
    if _spans_groups(rows, best, scores, seen):
        best += 1
    return Header(_with_titles_above(rows, best), best + 1)


def _scores(rows: Rows) -> list[int]:
    """How much each of the top rows looks like a header, down to the first that surely is one.

    A row scores 1 for having known titles at all, 1 more for each title of names, and 2 more for each title of
    choices or capacities, since people are seldom called like those.
    """
    top = [row[:_COLUMNS_JUDGED] for row in rows[:TOP]]
    width = max(map(len, rows[: 2 * TOP]))
    rows_with = Counter(cell for row in set(map(tuple, top)) for cell in set(row))
    scores = []
    for cells, row in zip(top, rows):
        names = sum(map(titles.is_name, cells))
        places = [cell for cell in cells[1:] if titles.position(cell) is not None]
        # "1st choice" in several rows is an answer in a survey's grid, and no title.
        places_are_titles = titles.is_name(cells[0]) or all(rows_with[cell] == 1 for cell in places)
        choices = len(places) if places_are_titles else 0
        others = _titles_of_lists_or_seats(cells, places, beside_names=names > 0)
        over_numbered_columns = names > 0 and _consecutive(row[-2:])
        has_titles = choices or others or _starts_like_header(cells) or over_numbered_columns
        is_caption = len(row) == 1 and width > 1
        score = 1 + names + 2 * (choices + others) if has_titles and not is_caption else 0
        scores.append(score)
        if choices or (score and len(row) >= width):
            break
    return scores


def _titles_of_lists_or_seats(cells: list[str], places: list[str], beside_names: bool) -> int:
    """With no title of names beside it, "Capacity" is a title, but "Quota Hall" may be somebody's choice."""
    if not beside_names:
        cells = [cell for cell in cells[1:] if len(titles.words(cell)) == 1]
    return sum(titles.is_capacity(cell) or (titles.is_list(cell) and cell not in places) for cell in cells)


def _starts_like_header(cells: list[str]) -> bool:
    """Whether a row starts with a title of names or a matrix's corner, or has one after a gap or a timestamp."""
    first = cells[0]
    if titles.is_name(first) or "\\" in first:
        return True
    return (not first or titles.is_other(first)) and any(map(titles.is_name, cells))


def _spans_groups(rows: Rows, i: int, scores: list[int], seen: OtherFile) -> bool:
    """Whether row `i` titles groups of columns, whose own titles stand in the next row."""
    below = rows[i + 1] if i + 1 < len(rows) else []
    fills_gaps = any(title and not over for over, title in zip_longest(rows[i][1:], below[1:]))
    if not fills_gaps:
        return False
    if not below[0] and _consecutive([*filter(None, below)], highest_start=1):
        return True
    below_has_titles = any(scores[i + 1 : i + 2]) or has_word_above_data(rows, i + 1)
    return not rows[i][0] and below_has_titles and below[0] not in seen.listed


def _with_titles_above(rows: Rows, i: int) -> list[str]:
    """Row `i`, with its gaps filled from the row above if that has the title of the names."""
    above = rows[i - 1] if i else []
    if rows[i][0] or len(above) < 2 or not titles.is_name(above[0]):
        return list(rows[i])
    return [title or over for over, title in zip_longest(above, rows[i], fillvalue="")]


def _above_first_person(grid: Grid, seen: OtherFile, notices: list[str]) -> Header:
    """With no known titles, the header is the row above the first person, if there is one."""
    rows = grid.rows
    start = next((i for i in range(len(rows[:TOP])) if _is_person(rows, i, seen)), None)
    if start is None:
        if len(rows) > TOP:
            raise InputError(f"{grid.label}: no header or person in the first {TOP} rows: set {option('header_row')}")
        start = 1 if has_word_above_data(rows, 0) else 0
    if start == 0:
        return Header([], 0)
    above = rows[start - 1]
    is_caption = len(above) == 1
    if not has_word_above_data(rows, start - 1):
        taken = f"{some(above)} was taken for a {'title' if is_caption else 'header'}, not a person"
        notices.append(f"{grid.place(start - 1)}: {taken}. To change that, set {option('header_row')}.")
    return Header([] if is_caption else above, start)


def _is_person(rows: Rows, i: int, seen: OtherFile) -> bool:
    """Whether row `i` is a person's, in a table without known titles. The surest signs are looked at first."""
    row = rows[i]
    below = [other for other in rows[i + 1 : i + _ROWS_COMPARED] if not _repeats_titles(other, row)]
    if _is_known_to_other_side(row, seen):
        return True
    if has_word_above_data(rows, i) or _has_empty_corner(row, below):
        return False
    if _follows_header(rows, i):
        return True
    if len(row) == 1:
        return _is_person_without_choices(rows, i, below, seen)
    if _may_number_columns(row, seen):
        return _is_person_with_choices_in_order(row, below, seen)
    return _is_like_the_people_below(row, below, seen)


def _is_known_to_other_side(row: list[str], seen: OtherFile) -> bool:
    """Whether the other file lists this row's name, or is a matrix that has this row too."""
    name, *rest = row
    in_other_matrix = name in seen.names and not seen.across.isdisjoint(filter(None, rest))
    return name in seen.listed or in_other_matrix


def _has_empty_corner(row: list[str], below: Rows) -> bool:
    """Whether the cell above the names is empty, as in the header of a matrix."""
    return not row[0] and bool(below) and bool(below[0][0])


def _follows_header(rows: Rows, i: int) -> bool:
    return i > 0 and len(rows[i]) <= len(rows[i - 1]) and has_word_above_data(rows, i - 1)


def _is_person_without_choices(rows: Rows, i: int, below: Rows, seen: OtherFile) -> bool:
    """A row of one cell is a person or a caption. A caption stands above the header, not below it."""
    name = rows[i][0]
    below_a_full_row = i > 0 and len(rows[i - 1]) > 1
    if titles.is_role(name) or not (_is_like_the_names(name, below) or below_a_full_row):
        return False
    next_full_row = next((k for k in range(i, len(rows)) if len(rows[k]) > 1), None)
    return next_full_row is None or _is_person(rows, next_full_row, seen)


def _may_number_columns(row: list[str], seen: OtherFile) -> bool:
    """Whether the cells after the first count 1, 2, 3. A single 1 does if the other file starts with the same word."""
    return _consecutive(row[1:], highest_start=1) or row == [seen.corner, "1"]


def _is_person_with_choices_in_order(row: list[str], below: Rows, seen: OtherFile) -> bool:
    """Tell "Ann, 1, 2, 3", who chooses the IDs 1, 2 and 3, from the header "Rang, 1, 2, 3"."""
    name = row[0]
    choices_below = [cell for other in below for cell in other[1:] if cell]
    others_choose_words = bool(choices_below) and all(map(_is_word, choices_below))
    if len(row) > 2 and others_choose_words:
        return False
    # The other side does not list this name. That tells against it only if it lists the names below.
    others_are_listed = any(other[0] in seen.listed for other in below)
    return _is_like_the_names(name, below) and (_has_digits(name) or not others_are_listed)


def _is_like_the_people_below(row: list[str], below: Rows, seen: OtherFile) -> bool:
    """Whether a row has a known choice; or else a name like the others, and one more sign of a person."""
    name, *rest = row
    cells_below = set(chain.from_iterable(other[1:] for other in below))
    if any(cell in seen.names or cell in cells_below for cell in rest if cell):
        return True
    if not _is_like_the_names(name, below):
        return False
    has_only_capacity = len(rest) == 1 and is_number(rest[0])
    if _has_digits(name) or has_only_capacity:
        return True
    known = [*cells_below, *seen.names.exact][:1000]
    return all(_is_nearly_a_choice(cell, known, seen) for cell in rest[:3])


def _is_like_the_names(name: str, below: Rows) -> bool:
    """Whether a name has the shape of one further down. The nearer half of the rows may still hold titles."""
    further_half = below[len(below) // 2 :]
    return not below or _shape(name) in {_shape(other[0]) for other in further_half}


def _has_digits(name: str) -> bool:
    """Whether a name is a code such as "r12", which a title seldom is."""
    return any(map(str.isdecimal, name))


def _is_nearly_a_choice(cell: str, known: list, seen: OtherFile) -> bool:
    """Whether a cell is a whole list or a misspelled name, and no numbered title."""
    return titles.series(cell).number is None and bool(seen.names.named_by(cell) or suggestion(cell, known))


def _repeats_titles(row: list[str], earlier: list[str]) -> bool:
    """Whether a row has the earlier one's numbered words, as "Wahl 1", "Wahl 2": a second header."""
    if len(row) < 3 or row[1:3] != earlier[1:3]:
        return False
    stem = titles.series(row[1]).stem
    return len("".join(stem)) > 1 and all(titles.series(cell) == (stem, k) for k, cell in enumerate(row[1:], 1))


def _consecutive(cells: list[str], highest_start: float = float("inf")) -> bool:
    """Whether there are several cells, and they count up by one."""
    start = number(cells[0]) if len(cells) > 1 else None
    if start is None or start > highest_start:
        return False
    return all(number(cell) == start + k for k, cell in enumerate(cells))


def has_word_above_data(rows: Rows, i: int) -> bool:
    """Whether a row has a word above a column of numbers, times or addresses, as only a header has."""
    if i >= len(rows) or len(rows[i]) < 2:
        return False
    for j, cell in enumerate(rows[i][:_COLUMNS_JUDGED]):
        below = [row[j] for row in rows[i + 1 : i + 21] if j < len(row) and not is_blank(row[j])]
        if below and _is_word(cell) and not any(map(_is_word, below)):
            return True
    return False


def _is_word(cell: str) -> bool:
    is_data = is_blank(cell) or "@" in cell or is_number(cell) or STAMP.fullmatch(cell)
    return not is_data and any(map(str.isalpha, cell))


def _shape(name: str) -> str:
    """What the names of one side tend to share: "r12" and "r7" are both "a0"."""
    return re.sub(r"\d+", "0", re.sub(r"[^\W\d]+", "a", loose(name)))
