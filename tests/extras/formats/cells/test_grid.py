"""Files as people save them, and files that are no use."""

import codecs
import io
import zipfile
from datetime import datetime, time

import openpyxl
import pytest

from robustsm import InputError
from robustsm_extras.formats import read
from robustsm_extras.formats.cells import grid, source
from robustsm_extras.formats.cells.options import Options

TEXT = "name,choice 1\nré,Nörth\n"
ROWS = [["name", "choice 1"], ["ré", "Nörth"]]


def read_grids(path, encoding=None, notices=None):
    data, options = source.load(path), Options(notices)
    if path.endswith(".xlsx"):
        return grid.from_workbook(data, path, options)
    return [grid.from_text(source.decode(data, path, encoding, options.notices), path)]


@pytest.mark.parametrize(
    "data",
    [
        *(TEXT.encode(codec) for codec in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
        *(TEXT.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", ",,,,,,,,,,\n", "\n\n,\n")),
        *(TEXT.replace(",", mark) for mark in (";", "\t", "|", " , ", ",\t", ",\u00a0")),
        "sep=:\n" + TEXT.replace(",", ":"),
        '"name", "choice 1" \n="ré","No\u0308rth\u200b"\x1a',
    ],
)
def test_savings_of_one_table(save, data):
    notices = []
    assert read_grids(save("a.csv", data), notices=notices)[0].rows == ROWS
    assert not notices


def test_a_code_page_is_assumed_aloud_or_stated(save):
    notices = []
    assert read_grids(save("a.csv", TEXT.encode("cp1252")), notices=notices)[0].rows == ROWS
    assert "a.csv, line 2" in notices[0] and "--encoding" in notices[0]
    assert read_grids(save("a.csv", "Łódź,1".encode("cp1250")), "cp1250")[0].rows == [["Łódź", "1"]]


def test_rows_keep_their_numbers(save):
    table = read_grids(save("a.csv", 'a,b\n\n"c\nd",e\nf,g'))[0]
    assert (table.rows[1], table.numbers, table.place(2)) == (["c d", "e"], [1, 3, 4], "a.csv, row 4")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf \n", "empty"),
        (b",,\n,,\n", "empty cells"),
        (bytes(range(256)) * 4, "binary"),
        (bytes(5000), "binary"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), ".xls"),
        (b"PK\x03\x04 cut", "damaged or cut short"),
        (TEXT.encode("utf-16")[:-1], "cut short"),
        ("é,a\n".encode() + b"\xe9,b", "line 2: neither UTF-8"),
        ('a,b\nc,"d\ne,f\n', "row 2: a quotation mark is never closed"),
        ('a,"' + "b" * 200_000, "row 1"),
    ],
    ids=lambda value: value[:12] if isinstance(value, str) else "",
)
def test_useless_files(refusal, data, cause):
    message = refusal(data)
    assert message.startswith("a.csv") and cause in message


def test_useless_arguments(save, tmp_path):
    save("market.json", "{}")
    for paths, options, cause in [
        (["markt.json"], {}, "no such file .did you mean 'market.json'"),
        (["no/such.json"], {}, "no such file"),
        ([tmp_path], {}, "folder"),
        ([], {}, "name a file"),
        ([{"left": []}], {}, "expected the path"),
        (["market.json"], {"format": "csv"}, "format must be one of"),
        (["market.json"], {"encoding": "utf-9"}, "not a known text encoding"),
        (["market.json"], {"sheets": 1}, "expected a title"),
    ]:
        with pytest.raises(InputError, match=cause):
            read(*paths, **options)


def test_limits_on_bytes_and_cells(refusal, monkeypatch):
    monkeypatch.setattr(grid, "MAX_CELLS", 3)
    assert "row 2: more than the limit of 3 cells" in refusal(TEXT)
    monkeypatch.setattr(source, "MAX_BYTES", 10)
    assert "limit of 10 bytes" in refusal(TEXT)


def test_workbook_cells_read_as_they_are_shown(save):
    book = openpyxl.load_workbook(save("a.xlsx", {"S": [[], [7, 7.0, "007", 0.5, "NA", 7]], "H": [["x"]]}))
    book["S"]["F2"].number_format = "000"
    book["H"].sheet_state = "hidden"
    book.save("a.xlsx")
    (table,) = read_grids("a.xlsx")
    assert table.rows == [["7", "7", "007", "0.5", "NA", "007"]]
    assert table.place(0) == "a.xlsx, sheet 'S', row 2"


def test_a_formula_without_a_value_is_not_a_blank(refusal):
    assert "cell B1: a formula has no saved value" in refusal({"S": [["r1", "=C1"]]}, suffix=".xlsx")


def edited(path, old, new):
    result = io.BytesIO()
    with zipfile.ZipFile(path) as before, zipfile.ZipFile(result, "w", zipfile.ZIP_DEFLATED) as after:
        for name in before.namelist():
            data = before.read(name)
            assert "sheet1" not in name or old in data
            after.writestr(name, data.replace(old, new) if "sheet1" in name else data)
    return result.getvalue()


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (b"<sheetData>", b"<sheetData>" + b" " * 30_000_000, "unpacks to"),
        (b'<row r="2"', b'<row r="2000000000"', "far apart"),
        (b"<worksheet", b'<!DOCTYPE w [<!ENTITY a "b">]><worksheet', "damaged"),
        (b"</sheetData>", b"", "damaged"),
    ],
    ids=["inflates", "far row", "entities", "broken"],
)
def test_hostile_workbooks(save, refusal, old, new, cause):
    assert cause in refusal(edited(save("book.xlsx", {"S": ROWS}), old, new), suffix=".xlsx")


def test_a_wrong_stated_range_hides_nothing(save):
    data = edited(save("book.xlsx", {"S": ROWS}), b'ref="A1:B2"', b'ref="A1:A1"')
    assert read_grids(save("a.xlsx", data))[0].rows == ROWS


def repacked(path, change):
    """A workbook with each part's name and content passed through `change`."""
    result = io.BytesIO()
    with zipfile.ZipFile(path) as before, zipfile.ZipFile(result, "w") as after:
        for name in before.namelist():
            after.writestr(change(name.encode()).decode(), change(before.read(name)))
    return result.getvalue()


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b"</fills>", b"<fill/></fills>"),
        (b'<family val="2"', b'<family val="34"'),
        (b"</sheets>", b'</sheets><definedNames><definedName name="_xlnm.Print_Titles" localSheetId="0">#REF!'
                       b"</definedName></definedNames>"),
        (b"workbook.xml", b"book2.xml"),
        (b"</sheetData>", b'</sheetData><pageSetup orientation="sideways"/>'),
    ],
    ids=["empty fill", "font family", "print titles", "main part", "page setup"],
)  # fmt: skip
def test_faults_outside_the_cells_do_no_harm(save, old, new):
    book = save("book.xlsx", {"S": ROWS})
    data = repacked(book, lambda content: content.replace(old, new))
    assert new in data
    assert read_grids(save("a.xlsx", data))[0].rows == ROWS


def test_times_and_truth_values_in_a_workbook(save):
    row = [datetime(2026, 2, 3, 9, 5), time(9, 5), True, 1e20, -3]
    expected = ["2026-02-03 09:05:00", "09:05:00", "TRUE", "1" + "0" * 20, "-3"]
    assert read_grids(save("a.xlsx", {"S": [row]}))[0].rows == [expected]
