"""CSV, TSV and xlsx files as rows of clean text cells."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, islice

from ...errors import InputError
from .options import Options
from .source import clean, file_name
from .workbook import worksheets

MAX_CELLS = 200_000_000
_END = "\uffff"  # a last line of our own: a quotation mark that is left open swallows it


@dataclass
class Grid:
    """One table. Empty rows, and empty cells at the end of a row, are left out."""

    label: str  # the file, and the sheet if there is one, as messages name them
    rows: list[list[str]]
    numbers: list[int]  # of each row, as a spreadsheet or an editor shows them
    sheet: str = ""
    unit: str = "row"
    typed: bool = False  # numbers were stored as such, so a point is a decimal point
    integers: dict[str, int] = field(default_factory=dict)  # the cells that a DataFrame held as integers

    def place(self, i: int) -> str:
        """Where `rows[i]` is, to start a message with."""
        return f"{self.label}, {self.unit} {self.numbers[i]}"

    @property
    def name(self) -> str:
        return self.sheet or file_name(self.label)

    def only(self, rows: Sequence[int]) -> "Grid":
        return replace(self, rows=[self.rows[i] for i in rows], numbers=[self.numbers[i] for i in rows])

    def spaced(self) -> "Grid":
        """A grid of one column with its words as cells; any other as it is."""
        if any(len(row) > 1 for row in self.rows) or not any(" " in row[0] for row in self.rows):
            return self
        word = re.compile(r'"([^"]*)"|(\([^()]*\)|[^ ]+)')
        return self.filled((n, [*map("".join, word.findall(row[0]))]) for n, row in zip(self.numbers, self.rows))

    def filled(self, records: Iterable[tuple[int, Sequence[str]]]) -> "Grid":
        """A grid like this one, with these numbered rows."""
        grid, shared, cells = replace(self, rows=[], numbers=[]), dict[str, str](), 0
        for number, record in records:
            if (cells := cells + len(record)) > MAX_CELLS:
                raise InputError(f"{self.label}, row {number}: more than the limit of {MAX_CELLS:,} cells")
            line = f"|{'|'.join(record)}|"
            if line != clean(line) or "| " in line or " |" in line or '|="' in line:
                record = [cell and _cell(cell) for cell in record]
            # Equal cells share one string while they are few. Beyond that, each lookup would wait for memory.
            row = list(map(shared.setdefault, record, record) if len(shared) < 2**14 else record)
            while row and not row[-1]:
                row.pop()
            if row:
                grid.rows.append(row)
                grid.numbers.append(number)
        return grid


def _cell(raw: str) -> str:
    text = clean(raw)
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text  # how exporters protect 007


def from_workbook(data: bytes, label: str, options: Options) -> list[Grid]:
    def dense(row: dict[int, str]) -> list[str]:
        cells = [""] * max(row, default=0)
        for j, text in row.items():
            cells[j - 1] = text
        return cells

    grids = [
        Grid(f"{label}, sheet {name!r}", [], [], name, typed=True).filled((i, dense(cells[i])) for i in sorted(cells))
        for name, cells in worksheets(data, label, options)
    ]
    if not any(grid.rows for grid in grids) and not options["sheets"]:
        raise InputError(f"{label}: the workbook is empty")
    return [grid for grid in grids if grid.rows or options["sheets"]]


def from_text(text: str, label: str, delimiter: str | None = None) -> Grid:
    lines = text.split("\n")
    if declared := re.fullmatch(r'"?sep=([^"])"?\W*', lines[0], re.IGNORECASE):  # Excel's own hint
        lines[0], delimiter = "", delimiter or declared[1]
    delimiter = {"tab": "\t", "space": " ", None: _delimiter(lines)}.get(delimiter, delimiter or "")
    if len(delimiter) != 1 or delimiter in '"\n\r':
        raise InputError(f"delimiter must be one character, tab or space, not {delimiter!r}")
    grid = Grid(label, [], []).filled(_records(lines, delimiter, label))
    if not grid.rows:
        raise InputError(f"{label}: the file has only empty cells")
    return grid


def _delimiter(lines: list[str]) -> str:
    """The mark that splits the most lines. The comma loses a draw: it also stands in names and numbers."""
    sample = [re.sub(r'"[^"]*"?', "x", line[:1000]) for line in islice(filter(str.strip, lines), 200)]
    sample = [re.sub(r"\t*+([,;])\t*", r"\1", line) if "\t" in line else line for line in sample]
    return max("\t;|,；，、،", key=lambda mark: (n := sum(mark in line for line in sample), not n and mark == ","))


def _records(lines: list[str], delimiter: str, label: str) -> Iterator[tuple[int, list[str]]]:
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
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{label}, row {number}: {error}: is a quotation mark left open?") from None
