"""The cells of an xlsx workbook, as the text that its owner sees."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import product
from typing import Any

from ...errors import InputError
from .options import Options
from .source import MAX_BYTES, option, some

MAX_INFLATION = 100  # real workbooks unpack to 5 to 20 times their size
MAX_ROWS = 2**20  # Excel's own limit
CELLS_PER_BYTE = 20  # gaps cost nothing in the file, but time and memory here
_SMALL = 2**24
_FAR = "cells lie far apart, past the size limit"
Cells = dict[int, dict[int, str]]  # by row and column, from 1


def worksheets(data: bytes, label: str, options: Options) -> Iterator[tuple[str, Cells]]:
    """The name and cells of each visible sheet, or of those that are asked for."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            if "xl/workbook.xml" not in archive.namelist():
                raise InputError(f"{label}: this archive is not an .xlsx workbook: save it as .xlsx or CSV")
            size = sum(member.file_size for member in archive.infolist())  # zipfile unpacks no more than this
            if size > (limit := min(MAX_BYTES, _SMALL + MAX_INFLATION * len(data))):
                raise InputError(f"{label}: the workbook unpacks to {size:,} bytes, past the limit of {limit:,}")
            if b"purl.oclc.org/ooxml/spreadsheetml" in (index := archive.read("xl/workbook.xml")):
                raise InputError(f"{label}: this is Strict OOXML (Strict Open XML): save it as a plain .xlsx or CSV")
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, keep_links=False)
            stale, room = bool(re.search(rb'fullCalcOnLoad="(1|true)', index)), _SMALL + CELLS_PER_BYTE * len(data)
            wanted, found = [name.casefold() for name in options.items("sheets")], []
            for sheet in (sheet for sheet in book.worksheets if sheet.sheet_state == "visible"):
                skip = wanted and len(book.worksheets) > 1 and sheet.title.strip().casefold() not in wanted
                cells = {} if skip else _cells(sheet, f"{label}, sheet {sheet.title!r}", stale, size, options)
                if (room := room - sum(max(row, default=0) + 1 for row in cells.values())) < 0:
                    raise InputError(f"{label}, sheet {sheet.title!r}: {_FAR}")
                found.append((sheet.title, cells))
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever zipfile, zlib or the XML parser raised
        raise InputError(f"{label}: the workbook is damaged or cut short ({error!s:.100})") from error
    return iter(found)


def _cells(sheet: Any, label: str, stale: bool, room: int, options: Options) -> Cells:
    # openpyxl's public iterators fill every gap, and tell nothing of hidden rows or merged cells.
    from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

    class Parser(WorkSheetParser):
        def parse_cell(self, element: Any) -> Any:
            cell = super().parse_cell(element)
            unsaved = cell["value"] is None and cell["data_type"] != "str"
            # A program that cannot calculate saves nothing, or 0 and a request to calculate on loading.
            if (unsaved or (stale and cell["value"] == 0)) and element.find(FORMULA_TAG) is not None:
                advice = "recalculate the workbook in a spreadsheet program and save it again"
                raise InputError(f"{label}, cell {element.get('r')}: a formula has no saved value: {advice}")
            return cell

    book, cells = sheet.parent, Cells()
    parser = Parser(sheet._get_source(), sheet._shared_strings, True, book.epoch, book._date_formats)
    for i, row in parser.parse():
        if i > MAX_ROWS:
            raise InputError(f"{label}: {_FAR}")
        cells[i] = {cell["column"]: _text(sheet, cell) for cell in row if cell["value"] not in (None, "")}
    for block in parser.merged_cells.mergeCell if parser.merged_cells else []:
        # A value holds for all its rows, and a number for its columns too; text across columns is a heading.
        if value := cells.get(block.min_row, {}).get(block.min_col):
            last = block.max_col if value.replace(".", "").isdigit() else block.min_col
            if (room := room - (block.max_row - block.min_row + 1) * (last - block.min_col + 1)) < 0:
                raise InputError(f"{label}: merged {_FAR}")
            for i, j in product(range(block.min_row, block.max_row + 1), range(block.min_col, last + 1)):
                cells.setdefault(i, {})[j] = value
    hidden = [i for i in cells if cells[i] and parser.row_dimensions.get(str(i), {}).get("hidden") in ("1", "true")]
    if hidden and not options["hidden"]:
        options.notices.append(f"{label}: hidden rows were read too ({some(hidden)}): see {option('hidden', 'skip')}.")
    for i in hidden if options["hidden"] == "skip" else []:
        del cells[i]
    return cells


def _text(sheet: Any, cell: dict[str, Any]) -> str:
    from openpyxl.cell.read_only import ReadOnlyCell

    if isinstance(value := cell["value"], str):  # a control character is saved as _x000D_
        return re.sub(r"_x(00[01][0-9A-F])_", lambda code: chr(int(code[1], 16)), value) if "_x" in value else value
    if isinstance(value, int | float) and not isinstance(value, bool) and value % 1 == 0:
        shape = (cell["style_id"] and ReadOnlyCell(sheet, **cell).number_format) or ""  # "000" shows 7 as 007
        return str(int(value)).zfill(0 if shape.strip("0") else len(shape))
    return str(value).upper() if isinstance(value, bool) else str(value)
