"""Named tables as CSV, xlsx or JSON."""

import csv
import io
import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from itertools import chain, islice
from pathlib import Path
from typing import Any

from robustsm.market.instance import Instance
from robustsm.runtime.files import atomic

from ..cells.source import FilePath
from ..cells.workbook import MAX_ROWS
from . import dropped, read_with
from .spelling import SUFFIXES, check_names, guarded

Row = Sequence[Any]
Tables = Mapping[str, tuple[Sequence[str], Iterable[Row]]]  # {title: (header, rows)}
Guard = Callable[[object], object]
COLUMN_WIDTH = 18  # characters

__all__ = ["SUFFIXES", "check_names", "guarded", "text_cell", "workbook", "write_tables"]


def write_tables(
    path: FilePath,
    tables: Tables,
    head: Mapping[str, Any] | None = None,
    market: Instance | None = None,
    guard: Guard = guarded,
) -> None:
    """Write tables in the format of the suffix, whole or not at all.

    xlsx has a sheet for each table. CSV has them one below the other, under all their columns.
    JSON has the keys of `head`, then each title in lower case with an object for each row.

    Parameters
    ----------
    path : path
    tables : {title: (header, rows)}
        Rows are taken one by one, so they need not fit in memory.
    head : dict, optional
        For JSON only.
    market : Instance, optional
        For a plan, which must record who has left this market, which pairs are forbidden, and how it was read.
    guard : callable, optional
        For CSV only: what protects each cell from a spreadsheet.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_tables(f"{folder}/t.csv", {"People": (["name"], [["=1+1"]])})
    ...     Path(folder, "t.csv").read_text(encoding="utf-8-sig").split()
    ['name', "'=1+1"]
    """
    suffix = Path(path).suffix.lower()
    head = dict(head or {})
    records: dict[str, Any] = {}
    if market is not None and any(market.dropped):
        head["dropped"] = dropped.as_json(market.dropped)
        records["Dropped"] = dropped.as_table(market.dropped)
    if market is not None and market.read_with:
        head[read_with.KEY] = dict(market.read_with)
        records["Options"] = read_with.as_table(market.read_with)
    with atomic(path) as draft:
        if suffix == ".json":
            _write_json(draft, tables, head)
        elif suffix == ".xlsx":
            _write_xlsx(draft, {**tables, **records})
        else:
            _write_csv(draft, {**tables, **records}, guard)


def _write_csv(path: Path, tables: Tables, guard: Guard) -> None:
    columns = dict.fromkeys(title for header, _ in tables.values() for title in header)
    with path.open("w", encoding="utf-8-sig", newline="") as file:  # without the mark Excel garbles accents
        writer = csv.DictWriter(file, columns)
        writer.writerow({title: guard(title) for title in columns})
        for header, rows in tables.values():
            for row in rows:
                writer.writerow(dict(zip(header, map(guard, row))))


def _write_json(path: Path, tables: Tables, head: Mapping[str, Any]) -> None:
    """A line for each key and for each row. `json.dump` would need all rows at once."""
    encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False, default=int).encode
    with path.open("w", encoding="utf-8", errors="backslashreplace") as file:
        file.write("{\n")
        for key, value in head.items():
            file.write(f'  "{key}": {encode(value)},\n')
        for number, (title, (header, rows)) in enumerate(tables.items(), 1):
            file.write(f'  "{title.lower()}": [')
            separator = ""
            for row in rows:
                file.write(f"{separator}\n    {encode(dict(zip(header, row)))}")
                separator = ","
            file.write("\n  ],\n" if number < len(tables) else "\n  ]\n")
        file.write("}\n")


def _write_xlsx(path: Path, tables: Tables) -> None:
    with workbook(path) as book:
        for title, (header, rows) in tables.items():
            for number, part in enumerate(_sheetfuls(rows), 1):
                sheet = book.create_sheet(title if number == 1 else f"{title} {number}")
                sheet.freeze_panes = "A2"
                sheet.sheet_format.defaultColWidth = COLUMN_WIDTH
                for row in chain([header], part):
                    sheet.append([text_cell(sheet, value) if _looks_computed(value) else value for value in row])


def _sheetfuls(rows: Iterable[Row]) -> Iterator[Iterable[Row]]:
    """The rows in parts that fit on a sheet below its header. There is always a first part."""
    room = MAX_ROWS - 1
    rest = iter(rows)
    yield islice(rest, room)
    for first in rest:
        yield chain([first], islice(rest, room - 1))


def _looks_computed(value: object) -> bool:
    """Whether openpyxl would store this text as a formula, or as an error such as #N/A."""
    return isinstance(value, str) and value.startswith(("=", "#"))


def text_cell(sheet: Any, value: Any) -> Any:
    """A cell for a sheet of `workbook`, in which text stays text."""
    from openpyxl.cell import WriteOnlyCell

    cell = WriteOnlyCell(sheet, value)
    if isinstance(value, str):
        cell.data_type = "s"
    return cell


@contextmanager
def workbook(path: Path) -> Iterator[Any]:
    """An openpyxl workbook that takes its rows one by one, and is saved if the block succeeds."""
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    packed = io.BytesIO()
    try:
        yield book
        book.save(packed)  # in memory: an archive that fails to close complains when it is collected
    finally:
        for sheet in book.worksheets:  # so does a sheet that is left open
            with suppress(Exception):
                sheet.close()
    path.write_bytes(packed.getvalue())
