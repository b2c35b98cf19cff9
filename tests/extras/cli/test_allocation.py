"""The allocation that an office sends out."""

import csv
import unicodedata
from pathlib import Path

import openpyxl
import pytest

FILES = "students.csv projects.csv"
# Optics does not rank 003, whose place is thus the first that is acceptable, but their second choice.
STUDENTS = """Student no,Full name,E-mail,Choice 1,Choice 2
001,Ana,1ana@example.org,Optics,Soil
002,=Ben,ben@example.org,Optics,
003,Cleo,cleo@example.org,Optics,Soil
"""
PROJECTS = """Project,Room,Capacity,Choice 1,Choice 2
Optics,B12,1,001,002
Soil,,3,003,001
"""
ANA = ["001", "Ana", "1ana@example.org"]
BEN = ["002", "=Ben", "ben@example.org"]
CLEO = ["003", "Cleo", "cleo@example.org"]
TITLES = ["Student no", "Full name", "E-mail"]


@pytest.fixture(autouse=True)
def market(run):
    Path("students.csv").write_text(STUDENTS, encoding="utf-8")
    Path("projects.csv").write_text(PROJECTS, encoding="utf-8")


def sheets(path):
    """Each sheet's rows, without their empty cells."""
    book = openpyxl.load_workbook(path)
    return {sheet.title: [[value for value in row if value is not None] for row in sheet.values] for sheet in book}


@pytest.mark.parametrize("files", [FILES, "projects.csv students.csv"])
def test_the_workbook_speaks_as_the_users_files_do(run, files):
    assert run(f"solve {files} --allocation out.xlsx --json").json["allocation"] == "out.xlsx"
    assert sheets("out.xlsx") == {
        "Allocation": [
            [*TITLES, "Project", "Choice received"],
            [*ANA, "Optics", 1],
            [*BEN, "not placed"],
            [*CLEO, "Soil", 2],
        ],
        "Lists by place": [
            [*TITLES, "Choice received"],
            ["Optics (B12): 1 of 1 seat taken"],
            [*ANA, 1],
            ["Soil: 1 of 3 seats taken"],
            [*CLEO, 2],
        ],
        "Unplaced and empty seats": [
            ["Student no (not placed)", *TITLES[1:], "Project", "Empty seats"],
            [*BEN, "Soil", 2],
        ],
    }


def test_the_workbook_prints_one_page_wide_and_computes_nothing(run):
    run(f"solve {FILES} --allocation out.xlsx")
    for sheet in openpyxl.load_workbook("out.xlsx"):
        assert sheet.sheet_properties.pageSetUpPr.fitToPage and sheet.page_setup.fitToHeight == 0
        assert sheet.print_title_rows == "$1:$1"
        assert "f" not in {cell.data_type for row in sheet for cell in row}


def test_the_column_of_priority_is_not_sent_out(run):
    form = "Student,E-mail,Grade,Choice 1\nAna,ana@example.org,3.1,Soil\nBen,ben@example.org,3.5,Soil\n"
    Path("form.csv").write_text(form, encoding="utf-8")
    run("solve form.csv --priority grade:high --right-capacity 1 --allocation out.xlsx")
    assert sheets("out.xlsx")["Allocation"] == [
        ["Student", "E-mail", "Place", "Choice received"],
        ["Ana", "ana@example.org", "not placed"],
        ["Ben", "ben@example.org", "Soil", 1],
    ]


def test_who_moves_after_a_withdrawal(run):
    run(f"solve {FILES} -o plan.csv")
    for name in "out.xlsx", "out.csv":
        run(f"rematch {FILES} --matching plan.csv --drop-left 001 --allocation {name}")
    assert sheets("out.xlsx")["Who moves"][1:] == [[*ANA, "Optics", "withdrawn"], [*BEN, "not placed", "Optics", 1]]
    with open("out.csv", encoding="utf-8-sig", newline="") as file:
        assert list(csv.reader(file)) == [
            [*TITLES, "Project", "Room", "Choice received", "Note"],
            ["002", "'=Ben", BEN[2], "Optics", "B12", "1", "newly placed"],
            ["003", *CLEO[1:], "Soil", "", "2", ""],
            ["001", *ANA[1:], "", "", "", "withdrawn; was at Optics"],
            ["", "", "", "Soil", "", "", "empty seats: 2"],
        ]


@pytest.mark.parametrize("name", ["out.csv", "out.xlsx", "one-sheet.xlsx"])
def test_an_allocation_is_refused_as_a_plan(run, name):
    for written in "out.csv", "out.xlsx":
        run(f"solve {FILES} --drop-left 001 --allocation {written}")
    book = openpyxl.load_workbook("out.xlsx")
    for title in book.sheetnames[1:]:
        del book[title]
    book.active.insert_rows(1)
    book.active["A1"] = "Spring term"
    book.save("one-sheet.xlsx")
    result = run(f"rematch {FILES} --matching {name}")
    assert result.code == 2 and "this is an allocation" in result.err


def test_text_is_shown_as_it_was_written(run):
    phones = ["\u202a555 0100\u202c", "+44 20 7946 0000", "A\u00adB \\ \ue000"]
    rows = "".join(f"S{number},{phone},Soil\n" for number, phone in enumerate(phones))
    Path("form.csv").write_text(f"Student,Phone,Choice 1\n{rows}", encoding="utf-8")
    for name in "out.xlsx", "out.csv":
        run(f"solve form.csv --priority order --right-capacity 3 --allocation {name}")
    with open("out.csv", encoding="utf-8-sig", newline="") as file:
        tables = [list(csv.reader(file)), sheets("out.xlsx")["Allocation"]]
    for table in tables:
        assert [visible(row[1]) for row in table[1:]] == list(map(visible, phones))


def visible(text):
    """Reading may remove the marks that nobody sees."""
    return "".join(character for character in text if unicodedata.category(character) != "Cf")


@pytest.mark.parametrize(
    ("corner", "title"),
    [("StudentID \\ ProjectID", "StudentID"), ("Student/Project", "Student"), ("a \\ b", "Students")],
)
def test_the_corner_of_a_matrix_is_no_heading(run, corner, title):
    Path("students.csv").write_text(f"{corner},Optics,Soil\nAna,1,2\nBen,2,1\nCleo,1,2\n", encoding="utf-8")
    Path("projects.csv").write_text(f"{corner},Optics,Soil\nAna,1,3\nBen,2,1\nCleo,3,2\n", encoding="utf-8")
    assert run(f"solve {FILES} --format ranks --allocation out.xlsx").code == 0
    assert sheets("out.xlsx")["Allocation"][0] == [title, "Projects", "Choice received"]


@pytest.mark.parametrize(
    "command",
    ["fairest", "largest", "stress", "harden", *(f"{name} --matching plan.csv" for name in ("verify", "harden"))],
)
def test_every_command_that_gives_a_matching_writes_it(run, command):
    run("solve example.json -o plan.csv")
    pairs = run(f"{command} example.json --time-limit 1 --allocation out.xlsx --json").json["pairs"]
    book = sheets("out.xlsx")
    assert [[int(person), int(place)] for person, place, _ in book["Allocation"][1:]] == pairs
    assert ("Who moves" in book) == (command == "harden --matching plan.csv")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--allocation out.json", "must end in one of .xlsx, .csv"),
        ("--allocation students.csv", "would overwrite the input"),
        ("--allocation out.csv -o ./out.csv", "a name of its own"),
        ("--allocation out.csv --tradeoff", "writes one matching"),
    ],
)
def test_a_bad_path_is_refused(run, flags, message):
    result = run(f"fairest {FILES} {flags}")
    assert result.code == 2 and message in result.err and not Path("out.csv").exists()


@pytest.mark.parametrize("files", [FILES, "projects.csv students.csv"])
@pytest.mark.parametrize("closed", ["", "Bees,,0,001,\n"])  # one place that is not listed, or a tie of them
def test_a_place_that_was_not_listed_is_no_choice(run, files, closed):
    Path("projects.csv").write_text(PROJECTS + closed, encoding="utf-8")
    Path("old.csv").write_text("001,Optics\n003,Soil\n", encoding="utf-8")
    for name in "out.xlsx", "out.csv":
        assert run(f"rematch {files} --unranked last --matching old.csv --allocation {name}").code == 0
    book = sheets("out.xlsx")
    assert [row[-1] for row in book["Allocation"][1:]] == [1, "not on their list", 2]
    assert [*BEN, "not on their list"] in book["Lists by place"]
    assert book["Who moves"][1:] == [[*BEN, "not placed", "Soil", "not on their list"]]
    with open("out.csv", encoding="utf-8-sig", newline="") as file:
        received = {row["Student no"]: row["Choice received"] for row in csv.DictReader(file) if row["E-mail"]}
    assert received == {"001": "1", "002": "not on their list", "003": "2"}


def test_no_summary_counts_a_place_that_was_not_listed(run):
    checked = run(f"check {FILES} --unranked last, --json").json
    assert dict(checked["left"]["lists"])["002"] == ["Optics"]
    assert checked["unreturned"] == [["003", "Optics", "students"]]
    # 001 has a first choice. 003 has a second, and 002 has none.
    assert run(f"harden {FILES} --unranked last --json").json["mean_ranks"]["left"] == [1.5, 1.5]
    assert "were no choice" in run(f"fairest {FILES} --unranked last").out
    assert "were no choice" not in run(f"fairest {FILES}").out


def test_people_without_preferences_receive_no_choice(run):
    Path("form.csv").write_text("Project,Choice 1,Choice 2\nSoil,Ana,Ben\nOptics,Ana,Ben\n", encoding="utf-8")
    run("solve form.csv --priority order --left-capacity 2 --allocation out.xlsx")
    assert sheets("out.xlsx")["Allocation"][1:] == [["Ana", "Soil"], ["Ben", "Soil"]]
