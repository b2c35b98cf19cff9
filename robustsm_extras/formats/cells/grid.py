"""CSV, TSV and xlsx files as rows of clean text cells."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, islice

from robustsm.errors import InputError

from .options import Options
from .source import clean, file_name
from .workbook import worksheets

MAX_CELLS = 200_000_000
_MAX_CELL_LENGTH = 2**31 - 1  # the most that the csv module takes on Windows
_MAX_SHARED = 2**14  # with more distinct cells than this, each lookup would wait for memory
_END = "\uffff"  # a last line of our own: a quotation mark that is left open swallows it
DELIMITERS = "\t;|,；，、،"  # an earlier one wins a draw: commas also stand in names and numbers
_WORD = re.compile(r'"([^"]*)"|(\([^()]*\)|[^ ]+)')
_QUOTED_WORDS = re.compile(r'"[^"]*" +"')


@dataclass
class Grid:
    """One table. Empty rows, and empty cells at the end of a row, are left out."""

    label: str  # the file, and the sheet if there is one, as messages name them
    rows: list[list[str]]
    numbers: list[int]  # of each row, as a spreadsheet shows them
    sheet: str = ""
    has_siblings: bool = False  # whether its workbook has other sheets
    unit: str = "row"
    typed: bool = False  # numbers were stored as such, so a point is a decimal point
    integers: dict[str, int] = field(default_factory=dict)  # the cells that a DataFrame held as integers
    shape: tuple[int, int] | None = None  # of a DataFrame without labels, whose first row has the number 2

    def place(self, i: int) -> str:
        """Where `rows[i]` is, to start a message with."""
        return f"{self.label}, {self.unit} {self.numbers[i]}"

    @property
    def name(self) -> str:
        return self.sheet or file_name(self.label)

    def only(self, rows: Sequence[int]) -> "Grid":
        """The grid with just the rows at these indices."""
        return replace(self, rows=[self.rows[i] for i in rows], numbers=[self.numbers[i] for i in rows])

    def spaced(self) -> "Grid":
        """A grid of one column with its words as cells; any other as it is."""
        if any(len(row) > 1 for row in self.rows) or not any(" " in row[0] for row in self.rows):
            return self
        words = ([quoted or bare for quoted, bare in _WORD.findall(row[0])] for row in self.rows)
        return self.filled(zip(self.numbers, words))

    def filled(self, records: Iterable[tuple[int, Sequence[str]]]) -> "Grid":
        """A grid like this one, with these numbered rows."""
        grid = replace(self, rows=[], numbers=[])
        shared: dict[str, str] = {}  # equal cells share one string, to save memory
        cells = 0
        for number, record in records:
            cells += len(record)
            if cells > MAX_CELLS:
                raise InputError(f"{self.label}, row {number}: more than the limit of {MAX_CELLS:,} cells")
            if not _is_clean(record):
                record = [cell and _cell(cell) for cell in record]
            row = list(map(shared.setdefault, record, record) if len(shared) < _MAX_SHARED else record)
            while row and not row[-1]:
                row.pop()
            if row:
                grid.rows.append(row)
                grid.numbers.append(number)
        return grid


def _is_clean(record: Sequence[str]) -> bool:
    """One look at a whole row, which is much faster than one at each cell."""
    line = f"|{'|'.join(record)}|"
    return line == clean(line) and "| " not in line and " |" not in line and '|="' not in line


def _cell(raw: str) -> str:
    text = clean(raw)
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text  # how exporters protect 007


def from_workbook(data: bytes, label: str, options: Options) -> list[Grid]:
    """A grid for each sheet that has cells. If `sheets` is set, the others are there too, but empty."""
    grids = []
    for name, cells in worksheets(data, label, options):
        empty = Grid(f"{label}, sheet {name!r}", [], [], name, typed=True)
        grids.append(empty.filled((i, _dense(cells[i])) for i in sorted(cells)))
    for grid in grids:
        grid.has_siblings = len(grids) > 1
    if options["sheets"]:
        return grids
    if not any(grid.rows for grid in grids):
        raise InputError(f"{label}: the workbook is empty")
    return [grid for grid in grids if grid.rows]


def _dense(row: dict[int, str]) -> list[str]:
    cells = [""] * max(row, default=0)
    for column, text in row.items():
        cells[column - 1] = text
    return cells


def from_text(text: str, label: str, delimiter: str | None = None) -> Grid:
    """The grid of a CSV file or the like. `delimiter` is the option, and is detected if not given."""
    lines = text.split("\n")
    declared = re.fullmatch(r'"?sep=([^"])"?\W*', lines[0], re.IGNORECASE)  # Excel's own hint
    if declared:
        lines[0] = ""
        delimiter = delimiter or declared[1]
    if delimiter is None:
        delimiter = _delimiter(lines)
    delimiter = {"tab": "\t", "space": " "}.get(delimiter, delimiter)
    if len(delimiter) != 1 or delimiter in '"\n\r':
        raise InputError(f"delimiter must be one character, tab or space, not {delimiter!r}")
    usual_limit = csv.field_size_limit(_MAX_CELL_LENGTH)  # a large hospital's list may stand in one cell
    try:
        grid = Grid(label, [], []).filled(_records(lines, delimiter, label))
    finally:
        csv.field_size_limit(usual_limit)
    if not grid.rows:
        raise InputError(f"{label}: the file has only empty cells")
    return grid


def _delimiter(lines: list[str]) -> str:
    """The mark that splits the most lines."""
    top = [line[:1000] for line in islice(filter(str.strip, lines), 200)]
    if top and _QUOTED_WORDS.match(top[0]):  # as R's write.table has them
        return " "
    unquoted = [re.sub(r'"[^"]*"?', "x", line) for line in top]
    sample = [re.sub(r"\t*+([,;])\t*", r"\1", line) if "\t" in line else line for line in unquoted]
    lines_split = {mark: sum(mark in line for line in sample) for mark in DELIMITERS}
    best = max(lines_split, key=lines_split.__getitem__)
    return best if lines_split[best] else ","


def _records(lines: list[str], delimiter: str, label: str) -> Iterator[tuple[int, list[str]]]:
    """Each row's cells, with its number in a spreadsheet, where a line break inside a cell starts no row."""
    padding = delimiter * 8  # spreadsheets pad every row to the longest list
    trimmed = ((line.rstrip(delimiter) if line.endswith(padding) else line) + "\n" for line in lines)
    reader = csv.reader(chain(trimmed, [_END]), delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for row in reader:
            if reader.line_num <= len(lines):
                yield number, row
            elif row != [_END]:
                raise InputError(f"{label}, row {number}: a quotation mark is never closed")
            number += 1
    except csv.Error as error:
        raise InputError(f"{label}, row {number}: {error}") from None
