"""The cells of an xlsx workbook, as the text that its owner sees."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from ..errors import InputError
from .source import MAX_BYTES

MAX_INFLATION = 100  # real workbooks unpack to 5 to 20 times their size
MAX_ROWS = 2**20  # Excel's own limit
CELLS_PER_BYTE = 20  # gaps cost nothing in the file, but time and memory here
_SMALL = 2**24
_NO_VALUE = re.compile(rb'<c r="(\w+)"(?![^<>]*t="str")[^<>]*><f[^<>]*>(?:[^<]*</f>)?(?:<v ?/>|<v></v>)?</c>')
Rows = list[tuple[int, list[str]]]


def worksheets(data: bytes, label: str) -> list[tuple[str, Rows]]:
    """Each visible sheet's name and numbered rows."""
    import openpyxl

    try:
        _inspect(data, label)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            return list(_sheets(visible, label, _SMALL + CELLS_PER_BYTE * len(data)))
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever zipfile, zlib or the XML parser raised
        raise InputError(f"{label}: the workbook is damaged or cut short ({error!s:.100})") from error


def _inspect(data: bytes, label: str) -> None:
    """Refuse what openpyxl would choke on, or would read as blank."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError(f"{label}: this archive is not an .xlsx workbook: save it as .xlsx or CSV")
        size = sum(member.file_size for member in archive.infolist())  # zipfile unpacks no more than this
        if size > (limit := min(MAX_BYTES, _SMALL + MAX_INFLATION * len(data))):
            raise InputError(f"{label}: the workbook unpacks to {size:,} bytes, past the limit of {limit:,}")
        for name in archive.namelist():
            xml = archive.read(name) if name.startswith("xl/worksheets/") else b""
            if b"<f" in xml and (found := _NO_VALUE.search(xml)):
                raise InputError(
                    f"{label}, cell {found[1].decode()}: a formula has no saved value: "
                    "open the workbook in a spreadsheet program and save it again"
                )


def _sheets(sheets: list[Any], label: str, room: int) -> Iterator[tuple[str, Rows]]:
    shared: dict[str, str] = {}
    for sheet in sheets:
        sheet.reset_dimensions()  # some programs state too small a range, which would hide cells
        rows = []
        for number, cells in enumerate(sheet.iter_rows(), 1):
            if (room := room - len(cells) - 1) < 0 or number > MAX_ROWS:
                raise InputError(f"{label}, sheet {sheet.title!r}: cells lie far apart, past the size limit")
            texts = ["" if cell.value is None else _text(cell) for cell in cells]
            if any(texts):
                rows.append((number, list(map(shared.setdefault, texts, texts))))
        yield sheet.title, rows


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float) and value % 1 == 0:
        shape = cell.number_format or ""  # "000" shows 7 as 007
        return str(int(value)).zfill(0 if shape.strip("0") else len(shape))
    return str(value)
