"""Where the people of a table start and end."""

import re
from bisect import bisect_right
from collections import Counter
from functools import cached_property
from itertools import chain, zip_longest

from ...errors import InputError, suggestion
from ..cells import titles
from ..cells.grid import Grid
from ..cells.names import BLANKS, Names, loose, number, pieces
from ..cells.source import option, some
from ..raw_side import RawSide

TOP = 30  # the header is among this many rows
STAMP = re.compile(r"\d{1,4}(?:[-/.年]|\. )\d{1,2}(?:[-/.月]|\. )\d{1,4}(?:[ T,日.].*)?|(?:.{0,20} )?\d\d?:\d\d.*")
_REMARK = re.compile(r"(notes?|source)\b ?:|(exported|generated|printed) |#\D", re.I)
_STATISTICS = titles.SUMMARY | {"count", "std", "stdev"}
Rows = list[list[str]]


class Seen:
    """What the other side's file holds, before its layout is known."""

    def __init__(self, part: Grid | RawSide | None = None) -> None:
        rows = part.rows if isinstance(part, Grid) else []
        rows = rows if any(len(row) > 1 for row in rows) else [[*row, *row[0].split()[1:]] for row in rows]
        start = next((i + 1 for i in range(len(rows[:TOP])) if _contrasts(rows, i)), 0)
        self.part, self.rows, self.across = part, rows[start:], set(rows[start - 1] if start else ())
        self.corner = rows[0][0] if rows else None

    @cached_property
    def names(self) -> Names:
        return Names(self.part.lists if isinstance(self.part, RawSide) else (row[0] for row in self.rows if row[0]))

    @cached_property
    def listed(self) -> Names:
        cells = set(chain.from_iterable(row[1:] for row in self.rows))
        cells.update(*[pieces(cell) for cell in cells if not cell.isalnum()])
        return Names(self.part.mentions() if isinstance(self.part, RawSide) else cells - {""})


def find_start(grid: Grid, seen: Seen, asked: str, notices: list[str]) -> tuple[list[str], int]:
    """The header, which is empty if there is none, and the index of the first row of people."""
    rows = grid.rows
    if asked:
        start = bisect_right(grid.numbers, float(asked))
        return rows[start - 1] if start else [], start
    for i, row in enumerate(rows[:5]):  # Qualtrics: codes, then questions, then perhaps a row for importing
        if any(re.fullmatch(r"Q\d+(_\d+)?", cell) for cell in row) and _contrasts(rows, i + 1):
            return rows[i + 1], i + 2 + any(row[0].startswith('{"ImportId"') for row in rows[i + 2 : i + 3])
        if i > 1 and row[0].startswith('{"ImportId"'):
            return rows[i - 1], i + 1
    scores = _scores(rows)
    best = scores.index(max(scores))
    if scores[best] > 2 or (scores[best] and rows[best][0] not in seen.listed):
        for i in (i for i in range(best) if len(rows[i]) > 1 and rows[i][0] in seen.listed and not scores[i]):
            raise InputError(f"{grid.place(i)}: {rows[i][0]!r} stands above the header: see {option('header_row')}")
        return _stacked(rows, best, scores, seen)
    start = next((i for i in range(len(rows[:TOP])) if _is_person(rows, i, seen)), -1)
    if start < 0 and len(rows) > TOP:
        raise InputError(f"{grid.label}: no header or person in the first {TOP} rows: set {option('header_row')}")
    start = int(_contrasts(rows, 0)) if start < 0 else start
    header = rows[start - 1] if start and len(rows[start - 1]) > 1 else []
    if start and not _contrasts(rows, start - 1):
        taken = f"{some(rows[start - 1])} was taken for a {'header' if header else 'title'}, not a person"
        notices.append(f"{grid.place(start - 1)}: {taken}: see {option('header_row')}.")
    return header, start


def _stacked(rows: Rows, i: int, scores: list[int], seen: Seen) -> tuple[list[str], int]:
    """`find_start` for known titles in row `i`. One may span a group of columns, whose own titles stand below it."""
    below = rows[i + 1] if i + 1 < len(rows) else []
    if any(title and not over for over, title in [*zip_longest(rows[i], below)][1:]):
        titled = any(scores[i + 1 : i + 2]) or _contrasts(rows, i + 1)
        group = not rows[i][0] and titled and below[0] not in seen.listed
        i += group or (not below[0] and _counts([*filter(None, below)], 1))
    above = rows[i - 1] if i and not rows[i][0] and len(rows[i - 1]) > 1 and titles.is_name(rows[i - 1][0]) else []
    return [title or over for over, title in zip_longest(above, rows[i], fillvalue="")], i + 1


def _scores(rows: Rows) -> list[int]:
    """How many titles of known meaning each of the top rows has, down to one that spans the table."""
    top, width, scores = [row[:50] for row in rows[:TOP]], max(map(len, rows[: 2 * TOP])), []
    times = Counter(chain.from_iterable(set(row) for row in set(map(tuple, top))))
    for cells, row in zip(top, rows):
        named = [titles.is_name(cell) for cell in cells]
        places = [cell for cell in cells[1:] if titles.position(cell) is not None]
        spelled = len(places) * (named[0] or all(times[cell] == 1 for cell in places))  # else a grid's answers
        # "Capacity" alone is a title, but "Quota Hall" may be somebody's choice.
        short = [cell for cell in cells[not any(named) :] if any(named) or len(titles.words(cell)) == 1]
        other = sum(titles.is_capacity(cell) or (titles.is_list(cell) and cell not in places) for cell in short)
        corner = named[0] or "\\" in cells[0] or (any(named) and (not cells[0] or titles.is_other(cells[0])))
        found = (spelled or other or corner or (any(named) and _counts(row[-2:], 0))) and (len(row) > 1 or width == 1)
        scores.append(1 + 2 * (spelled + other) + sum(named) if found else 0)
        if spelled or (found and len(row) >= width):
            break
    return scores


def _counts(cells: list[str], first: int) -> bool:
    """Whether the cells are consecutive numbers, from at most `first` if that is given."""
    start = number(cells[0]) if len(cells) > 1 else None
    return start is not None and start <= (first or start) and all(number(c) == start + k for k, c in enumerate(cells))


def _is_series(row: list[str]) -> bool:
    """Whether the cells after the first are numbered words, as "Wahl 1", "Wahl 2"."""
    stem = titles.series(row[1])[0] if len(row) > 2 else ()
    return len("".join(stem)) > 1 and all(titles.series(cell) == (stem, k) for k, cell in enumerate(row[1:], 1))


def _is_word(cell: str) -> bool:
    plain = cell.casefold() in BLANKS or "@" in cell or number(cell) is not None or STAMP.fullmatch(cell)
    return not plain and any(map(str.isalpha, cell))


def _contrasts(rows: Rows, i: int) -> bool:
    """Whether a row has a word above a column of numbers, times or addresses, as only a header has."""
    for j, cell in enumerate(rows[i][:50] if i < len(rows) and len(rows[i]) > 1 else []):
        below = [row[j] for row in rows[i + 1 : i + 21] if j < len(row) and row[j].casefold() not in BLANKS]
        if below and _is_word(cell) and not any(map(_is_word, below)):
            return True
    return False


def _shape(name: str) -> str:
    """What the names of one side tend to share: "r12" and "r7" are both "a0"."""
    return re.sub(r"\d+", "0", re.sub(r"[^\W\d]+", "a", loose(name)))


def _is_person(rows: Rows, i: int, seen: Seen) -> bool:
    """Whether a row under no known titles is borne out by the other side, or by the rows below it."""
    row = rows[i]
    below = [other for other in rows[i + 1 : i + 200] if other[1:3] != row[1:3] or not _is_series(other)]
    if row[0] in seen.listed or (row[0] in seen.names and not seen.across.isdisjoint(filter(None, row[1:]))):
        return True  # on a list of the other side, or in its matrix
    if _contrasts(rows, i) or (below and below[0][0] and not row[0]):
        return False
    if i and len(row) <= len(rows[i - 1]) and _contrasts(rows, i - 1):
        return True
    like = not below or _shape(row[0]) in {_shape(other[0]) for other in below[len(below) // 2 :]}
    coded = like and "0" in _shape(row[0])
    if len(row) == 1:
        wide = next((k for k in range(i, len(rows)) if len(rows[k]) > 1), None)
        like |= i > 0 and len(rows[i - 1]) > 1  # a title stands above the header, not below it
        return like and not titles.is_role(row[0]) and (wide is None or _is_person(rows, wide, seen))
    if _counts(row[1:], 1) or row == [seen.corner, "1"]:
        return coded or (like and not any(other[0] in seen.listed for other in below))
    recurring = set(chain.from_iterable(other[1:] for other in below))
    numbers = like and len(row) == 2 and number(row[1]) is not None
    if coded or numbers or any(cell in seen.names or cell in recurring for cell in row[1:] if cell):
        return True
    known = [*recurring, *seen.names.exact][:1000]  # perhaps every choice is a list, or misspelled
    near = (titles.series(c)[1] is None and (seen.names.named_by(c) or suggestion(c, known)) for c in row[1:4])
    return like and all(near)


def footers(rows: Rows, seen: Seen) -> int:
    """How many of the last rows are totals, averages or remarks, and not people."""
    found = 0
    for k, row in enumerate(reversed(rows[-TOP:]), 1):
        first, *rest = filter(None, row)
        words, numeric = titles.words(first), all(number(cell) is not None for cell in rest)
        prose = not rest and len(first.split()) > (3 if re.search(r"\d|[.:]$", first) else 7)
        counting = re.fullmatch(rf"\(?{len(rows) - k} \D+", first)  # "(12 rows)", unless all rows are numbered
        prose |= bool(counting and not rest and not any(re.match(r"\(?\d+ ", r[0]) for r in rows[-k - 1 : -k]))
        summary = _STATISTICS.intersection(words[words[:1] == ("grand",) :][:1]) and (rest or len(words) < 3)
        footer = prose or (numeric and (summary or _REMARK.match(first) or _sums_up(row, rows[:-k])))
        if footer and first not in seen.listed:
            found = k
        elif not (numeric and rest and titles.says(first, {"min", "max", "minimum", "maximum"})):
            break  # "Max" is a person, unless an "Average" stands above
    return found if found < len(rows) else 0


def _sums_up(row: list[str], above: Rows) -> bool:
    """Whether a row holds the totals or the averages of the rows above, too exactly for chance."""
    totals, means, finer = [], [], False
    for j, cell in enumerate(row[1:6] if len(above) > 3 and not re.search(r"\d", row[0]) else [], 1):
        cells = [other[j] for other in above if j < len(other) and number(other[j]) is not None]
        if len(cells) > 1 and (value := number(cell)) is not None:
            total, rounding = sum(number(c) or 0 for c in cells), 0.51 * 0.1 ** min(_decimals(cell), 9)
            totals.append(abs(value - total) < rounding and cell not in cells)
            means.append(abs(value - total / len(cells)) < min(rounding, 0.051))
            finer |= _decimals(cell) > max(map(_decimals, cells))  # somebody in the middle may be just average
    return len(totals) > 1 and (all(totals) or (all(means) and finer))


def _decimals(cell: str) -> int:
    return len(cell.replace(",", ".").partition(".")[2])
