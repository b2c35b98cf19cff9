"""Named tables as CSV, xlsx or JSON, with names that a spreadsheet cannot change."""

import csv
import io
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import chain, islice
from numbers import Integral
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...market.instance import Instance
from ...runtime.files import atomic
from ..cells.source import FilePath, clean
from ..cells.workbook import MAX_ROWS

SUFFIXES = (".csv", ".xlsx", ".json")
MAX_CELL = 32_767
Tables = Mapping[str, tuple[Sequence[str], Iterable[Sequence[Any]]]]
# What a spreadsheet leaves alone in a CSV file: a short integer, or a word that is no truth value or date.
_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-./ ]*\d[-\d./, ]*"
_HARMLESS = re.compile(rf"|0|[1-9][0-9]{{0,10}}|(?!(true|false|{_MONTH})$)[^\W\d_].*", re.I | re.S)
_UNWRITABLE = re.compile(r'[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]|^=".*"$|_x[0-9A-Fa-f]{4}_')


def write_tables(path: FilePath, tables: Tables, head: Mapping[str, Any] | None = None) -> None:
    """Write {title: (header, rows)} in the format of the suffix, whole or not at all. Rows are taken one by one.

    xlsx has a sheet for each table. CSV has them one below the other, under all their columns.
    JSON has the keys of `head`, then each title in lower case with an object for each row.
    """
    with atomic(path) as draft:
        if (suffix := Path(path).suffix.lower()) == ".json":
            _write_json(draft, tables, head or {})
        else:
            (_write_xlsx if suffix == ".xlsx" else _write_csv)(draft, tables)


def check_names(market: Instance, path: FilePath) -> None:
    """Refuse a path, or names, with which a file could not be read back as it was written."""
    if (suffix := Path(path).suffix.lower()) not in SUFFIXES:
        raise InputError(f"{path}: the name of a plan must end in one of {', '.join(SUFFIXES)}")
    for side in market.left, market.right:
        seen = {""}
        for name in side.names:
            if isinstance(name, bool) or not isinstance(name, str | Integral):
                raise InputError(f"{path}: a file holds names that are text or integers, not {name!r:.60}")
            shown = clean(text := str(name))
            if suffix != ".json" and (shown in seen or len(text) >= MAX_CELL or _UNWRITABLE.search(text)):
                problem = f"a cell cannot keep the name {name!r:.60} ({side.title}) intact and distinct"
                raise InputError(f"{path}: {problem}: write a .json plan instead")
            seen.add(shown)


def guarded(value: object) -> object:
    """Text goes behind an apostrophe if a spreadsheet would take it for a formula, number or date.

    >>> [guarded(name) for name in ("7", "NA", "007", "=1+1", "May 5", "'a")]
    ['7', 'NA', "'007", "'=1+1", "'May 5", "''a"]
    """
    return "'" + value if isinstance(value, str) and not _HARMLESS.fullmatch(value) else value


def _write_csv(path: Path, tables: Tables) -> None:
    with path.open("w", encoding="utf-8-sig", newline="") as file:  # without the mark Excel garbles accents
        writer = csv.DictWriter(file, dict.fromkeys(title for header, _ in tables.values() for title in header))
        writer.writeheader()
        for header, rows in tables.values():
            writer.writerows(dict(zip(header, map(guarded, row))) for row in rows)


def _write_json(path: Path, tables: Tables, head: Mapping[str, Any]) -> None:
    encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False, default=int).encode
    with path.open("w", encoding="utf-8", errors="backslashreplace") as file:
        file.writelines(["{\n", *(f'  "{key}": {encode(value)},\n' for key, value in head.items())])
        for k, (title, (header, rows)) in enumerate(tables.items(), 1):
            lines = (f"{',' * bool(i)}\n    {encode(dict(zip(header, row)))}" for i, row in enumerate(rows))
            file.writelines(chain([f'  "{title.lower()}": ['], lines, ["\n  ],\n" if k < len(tables) else "\n  ]\n"]))
        file.write("}\n")


def _write_xlsx(path: Path, tables: Tables) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    def typed(value: Any) -> Any:
        if isinstance(value, str) and value.startswith(("=", "#")):  # else taken for a formula or an error
            value = WriteOnlyCell(sheet, value)
            value.data_type = "s"
        return value

    book, packed = Workbook(write_only=True), io.BytesIO()
    try:
        for title, (header, content) in tables.items():
            rows, part = iter(content), 1
            while (first := list(islice(rows, 1))) or part == 1:  # past a sheet's limit: "Title 2" and so on
                sheet = book.create_sheet(title if part == 1 else f"{title} {part}")
                sheet.freeze_panes, sheet.sheet_format.defaultColWidth, part = "A2", 18, part + 1
                for row in chain([header], first, islice(rows, MAX_ROWS - 2)):
                    sheet.append(list(map(typed, row)))
        book.save(packed)  # in memory: an archive that fails to close complains when it is collected
    finally:
        for sheet in book.worksheets:  # so does a sheet that is left open
            with suppress(Exception):
                sheet.close()
    path.write_bytes(packed.getvalue())
