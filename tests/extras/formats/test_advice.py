"""A refusal names the real fault, and its advice leads to a market that somebody could have meant."""

import itertools
import json

import pytest
from formats.test_lone_tables import advice as advised
from formats.writers import table

from robustsm import InputError
from robustsm_extras.formats.advice import TEMPLATE

MEN, WOMEN = [[2, 3, 1], [2, 1, 3], [3, 1, 2]], [[3, 1, 2], [1, 3, 2], [1, 2, 3]]


def test_all_unknown_names_are_listed_up_to_ten(refusal):
    students = "Student,Choice 1,Choice 2\n" + "".join(f"s{k},Optics,Soil\n" for k in range(40))
    projects = "Project,Choice 1,Choice 2\nOptics,s1,s2\nSoil,s1,s222\n"
    first, *lines = refusal(students.replace("Soil", "Soyl", 2), projects).split("\n")
    assert first == "a.csv and b.csv: 2 names are unknown:"
    assert lines[0].startswith("- a.csv, row 2") and "'Soyl'" in lines[0] and "'s222'" in lines[1]
    seats = "Project,Capacity\nOptics,1\nSoil,1\n" + "".join(f"p{k},1\n" for k in range(12))
    lines = refusal(students, projects.replace("s222", "s2"), seats).split("\n")
    assert len(lines) == 13 and lines[-2] == "- and 2 more" and lines[-1].count("--drop-right") == 10


@pytest.mark.parametrize(
    "text, line",
    [
        ("% a model's data\nn = 2;\nmen = [| 1, 2 | 2, 1 |];\nwomen = [| 1, 2 | 2, 1 |];\n", 1),
        ("man(1).\nwoman(1).\nmpref(1,1,1).\nwpref(1,1,1).\n", 1),
        ("<market>\n<man id='1'>1 2</man>\n<man id='2'>2 1</man>\n</market>\n", 1),
        ("# men, then women\nM 1 1 2\nM 2 2 1\nW 1 1 2\nW 2 2 1\n", 2),
        ("a: x, y\nb: y, x\nEND\nx: a, b\ny: b, a\n", 3),
    ],
)
def test_another_programs_text_is_called_that(refusal, text, line):
    message = refusal(text, suffix=".txt")
    assert message.startswith(f"a.txt, line {line}: this text fits no known layout")
    assert message.endswith("give them to rsm.Instance(left, right)") and "\n" not in message  # no advice follows


def test_a_table_in_a_text_file_keeps_its_own_message(refusal, load):
    left, right = "# who wants what, in order\nAnn North South\nBob South North\n", "North Ann Bob\nSouth Bob Ann\n"
    assert list(load(left, right, suffix=".txt").left.names) == ["Ann", "Bob"]
    assert "row 3: in the list of 'Bob'" in refusal(left.replace("Bob South", "Bob Soth"), right, suffix=".txt")


@pytest.mark.parametrize(
    "title, cells",
    [
        ("Time taken", ["5 mins 3 secs", "4 mins", "4 mins", "58 secs"]),
        ("Dauer", ["0:05:03", "0:04:00", "0:04:00", "0:00:58"]),
        ("Dauer", ["12 min", "12 min", "9 min", "9 min"]),
        ("State", ["Finished"] * 4),
        ("Town", ["Cork", "Lyon", "Graz", "Oslo"]),
    ],
)
def test_facts_about_people_are_not_offered_as_choices(load, refusal, title, cells):
    people = table([["Name", title], *zip(["Ann", "Bob", "Cy", "Di"], cells)])
    problem, *advice = refusal(people).split("\n")
    assert problem.startswith("a.csv: ") and advice == [TEMPLATE]
    # The same table with a column of choices gets advice, which leads to that column and not to the facts.
    topics = ["Soil", "Soil", "Wind", "Optics"]
    people = table([["Name", title, "Topic"], *zip(["Ann", "Bob", "Cy", "Di"], cells, topics)])
    (options,) = advised(refusal(people))
    assert load(people, **options).right.names == ["Optics", "Soil", "Wind"]


def test_a_column_of_choices_is_offered(refusal):
    assert "--left-choices Topic" in refusal("Name,Topic\nAnn,Soil\nBob,Soil\nCy,Wind\nDi,Optics\n")


@pytest.mark.parametrize("wrong", [0, 4, 9])
def test_one_wrong_number_is_blamed_on_its_line(refusal, wrong):
    for i, j in itertools.product(range(6), (0, 2)):
        rows = [list(row) for row in MEN + WOMEN]
        rows[i][j] = wrong
        assert refusal(table([[3], *rows], " "), suffix=".txt").startswith(f"a.txt, line {i + 2}: in the list")
        assert refusal(table(rows[:3]), table(rows[3:])).startswith(f"{'ab'[i // 3]}.csv, row {i % 3 + 1}: in the list")
        assert f"in the list of {i % 3 + 1}: {wrong} is not" in refusal(
            json.dumps({"men": rows[:3], "women": rows[3:]}), suffix=".json"
        )


def test_one_wrong_number_does_not_make_ids_or_capacities(refusal):
    assert "line 3: '1' is defined twice" in refusal("3\n1 2\n1 3\n3 1\n1 3\n2 1\n3 2\n", suffix=".txt")
    marriage = "3 3\n1 1 2\n2 2 3\n3 3 1\n1 1 3\n2 7 1\n3 3 2\n"
    assert refusal(marriage, suffix=".txt").startswith("a.txt, line 6: in the list of 2: '7'")


@pytest.mark.parametrize(
    "pupils, schools",
    [
        ([[1, 2], [2, 1], [1, 2], [1, 2]], [[1, 2, 3, 4], [4, 3, 1, 2]]),
        ([[1, 2], [2, 1], [1], [1, 2]], [[1, 2, 3, 4], [4, 1, 2]]),
        ([[1, 2, 3], [2, 1], [3, 1, 2]], [[1, 2, 3], [3, 1, 2], [1, 3]]),
        ([[1, 2], [2, 1], [2, 1], [1], [1, 2], [2, 1]], [[5, 3, 4, 2, 1, 6], [6, 1, 5, 3, 3, 2]]),
    ],
)
def test_two_files_from_r_are_read_alike(load, pupils, schools):
    def as_r_writes(lists):
        rows = ([k, *row] for k, row in enumerate(itertools.zip_longest(*lists, fillvalue="NA"), 1))
        return table([["", *(f"V{k + 1}" for k in range(len(lists)))], *rows])

    files = as_r_writes(pupils), as_r_writes(schools)
    try:
        market = load(*files)
    except InputError as error:
        by_columns = [options for options in advised(str(error)) if "columns" in options.get("format", "")]
        assert by_columns == [{"format": "columns"}]
        market = load(*files, format="columns")
    found = [[list(map(int, row)) for row in side.values()] for side in market.preferences()]
    assert found == [pupils, [list(dict.fromkeys(row)) for row in schools]]
