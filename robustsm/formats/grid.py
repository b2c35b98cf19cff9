"""CSV, TSV and xlsx files as rows of clean text cells."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice

from ..errors import InputError
from .source import ZIP, FilePath, clean, decode, load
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

    def place(self, i: int) -> str:
        """Where `rows[i]` is, to start a message with."""
        return f"{self.label}, row {self.numbers[i]}"


def read_grids(path: FilePath, encoding: str | None = None, notices: list[str] | None = None) -> list[Grid]:
    """The table in a CSV or TSV file, or one for each visible sheet of a workbook that is not empty.

    If the encoding had to be assumed, a sentence that says so is added to `notices`.
    """
    data, label = load(path), str(path)
    if data.startswith(ZIP):
        return from_workbook(data, label)
    return [from_text(decode(data, label, encoding, [] if notices is None else notices), label)]


def from_workbook(data: bytes, label: str) -> list[Grid]:
    grids = [_grid(f"{label}, sheet {name!r}", rows, name) for name, rows in worksheets(data, label)]
    if not (grids := [grid for grid in grids if grid.rows]):
        raise InputError(f"{label}: the workbook is empty")
    return grids


def from_text(text: str, label: str) -> Grid:
    lines = text.split("\n")
    if declared := re.fullmatch(r'"?sep=(.)"?\W*', lines[0], re.IGNORECASE):  # Excel's own hint
        lines[0] = ""
    grid = _grid(label, _records(lines, declared[1] if declared else _delimiter(lines), label))
    if not grid.rows:
        raise InputError(f"{label}: the file has only empty cells")
    return grid


def _delimiter(lines: list[str]) -> str:
    """The mark that splits the most lines. The comma loses a draw: it also stands in names and numbers."""
    sample = [re.sub(r'"[^"]*"?', "x", line[:1000]) for line in islice(filter(str.strip, lines), 200)]
    sample = [re.sub(r"\t*([,;])\t*", r"\1", line) for line in sample]
    return max("\t;|,", key=lambda mark: (n := sum(mark in line for line in sample), not n and mark == ","))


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


class _Cleaned(dict[str, str]):
    """Cleans each distinct cell once, and lets equal cells share one string."""

    def __missing__(self, raw: str) -> str:
        text = clean(raw)
        if text.startswith('="') and text.endswith('"'):  # how exporters keep Excel from changing 007
            text = text[2:-1]
        self[raw] = text = raw if text == raw else text
        return text


def _grid(label: str, records: Iterable[tuple[int, Sequence[str]]], sheet: str = "") -> Grid:
    grid, cleaned, cells = Grid(label, [], [], sheet), _Cleaned().__getitem__, 0
    for number, record in records:
        if (cells := cells + len(record)) > MAX_CELLS:
            raise InputError(f"{label}, row {number}: more than the limit of {MAX_CELLS:,} cells")
        row = list(map(cleaned, record))
        while row and not row[-1]:
            row.pop()
        if row:
            grid.rows.append(row)
            grid.numbers.append(number)
    return grid
