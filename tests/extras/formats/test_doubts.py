"""The readers know when they are guessing: what is read, what is shown in a notice, and what is asked."""

import pytest
from formats.tables.test_layouts import lines
from formats.test_lone_tables import advice

from robustsm import InputError
from robustsm_extras.formats import read

GROUPS = lines("Group,Choice 1,Choice 2,Choice 3 / A,x,y,z / B,y,x,z / C,z,x,y")
SINGERS = lines(" / x,A,B,C / y,B,C,A / z,C,A,B")


def rows(text):
    return [line.split(",") for line in text.splitlines()]


@pytest.fixture(params=["left", "right", "alone", "workbook"])
def titled(request, load, save):
    """Reads the singers under these titles. Returns the list of x, and the notices."""

    def titled(titles, **options):
        singers = f"Name,{titles}{SINGERS}"
        if request.param == "workbook" and '"' not in titles:
            market = read(save("a.xlsx", {"S": rows(singers), "G": rows(GROUPS)}), **options)
        elif request.param == "alone":
            market = load(singers, priority="order", **options)
        else:
            market = load(GROUPS, singers, **options) if request.param == "right" else load(singers, GROUPS, **options)
        return "".join(market.preferences()[request.param == "right"]["x"]), " ".join(market.notices)

    return titled


@pytest.mark.parametrize(
    "titles, expected",
    [
        ("Choice 3,Choice 2,Choice 1", "CBA"),
        ("Priority 3,Priority 2,Priority 1", "CBA"),
        ("3. Wahl,2. Wahl,1. Wahl", "CBA"),
        ("Choice No. 1,Choice No. 2,Choice No. 3", "ABC"),
        ("1st project no.,2nd project no.,3rd project no.", "ABC"),
        ("Level 4 choice 1,Level 4 choice 2,Level 4 choice 3", "ABC"),
        ("Non-clinical choice 1,Non-clinical choice 2,Non-clinical choice 3", "ABC"),
        ("Choice 1 (3 points),Choice 2 (2 points),Choice 3 (1 point)", "ABC"),
        ("1st,2nd (if the 1st is not free),3rd", "ABC"),
    ],
)
def test_a_series_of_choices_is_read_by_its_numbers(titled, titles, expected):
    assert titled(titles)[0] == expected


@pytest.mark.parametrize(
    "titles, expected",
    [
        ("Rating_5,Rating_4,Rating_1", ["ABC", "CBA"]),
        ("1 star,2 stars,3 stars", ["CBA", "ABC"]),
        ("1 heart,2 hearts,3 hearts", ["CBA", "ABC"]),
        ("Bewertung 2,Bewertung 3,Bewertung 1", ["BAC", "CAB"]),
        ("Preference (5 beans),Preference (3 beans),Preference (1 bean)", ["ABC", "CBA"]),
        ('"Rating 3 (good, fine)",Rating 2,Rating 1', ["ABC", "CBA"]),
        ("+1,0,-1", ["ABC", "CBA"]),
        ("Low,Medium,High", ["CBA", "ABC"]),
        ("Yes,Maybe,No", ["AB", "ABC"]),
        ("Ja,Vielleicht,Nein", ["AB", "ABC"]),
        ("Favourite,Also fine,Don't want", ["AB", "ABC"]),
        ("Choice 1,Choice 2,Not choice 3", ["AB", "ABC"]),
    ],
)
def test_amounts_and_negations_are_asked_about(titled, titles, expected):
    with pytest.raises(InputError) as caught:
        titled(titles)
    assert [titled(titles, **options)[0] for options in advice(str(caught.value))] == expected


@pytest.mark.parametrize("title", ["Anti-preference", "Previous preference", "Partner preference", "Term 3 group"])
def test_a_title_outside_the_series_is_left_out(titled, title):
    choices, notices = titled(f"Preference 1,Preference 2,{title}")
    assert choices == "AB" and f"{title!r}, which was not read" in notices


@pytest.mark.parametrize(
    "titles", ["Top choice,Backup,Last resort", "Choice 1,Choice 2,Backup choice", "Toive 1,Toive 2,Toive 3"]
)
def test_an_assumed_order_is_shown(titled, titles):
    choices, notices = titled(titles)
    assert choices == "ABC" and "the list of 'x', best first, is 'A', 'B', 'C'" in notices


@pytest.mark.parametrize(
    "titles",
    [
        "Name,Role,Rank them - Kim,Rank them - Lou,Rank these - Ada,Rank these - Ben",
        "Name,Role,Kim,Lou,Ada,Ben",
        "Spring survey / Name,Role,Coaches,,Rowers / ,Response,Kim,Lou,Ada,Ben",
        "Name,Role,Coaches,,Rowers / ,Antwort,Kim,Lou,Ada,Ben",
    ],
)
def test_one_survey_with_a_grid_for_each_side(load, refusal, titles):
    survey = lines(f"{titles} / Ada,Rower,1,2,, / Ben,Rower,1,2,, / Kim,Coach,,,2,1 / Lou,Coach,,,1,2")
    rowers, coaches = load(survey, format="ranks").preferences()
    assert rowers == {"Ada": ["Kim", "Lou"], "Ben": ["Kim", "Lou"]}
    assert coaches == {"Kim": ["Ben", "Ada"], "Lou": ["Ada", "Ben"]}
    assert "but has 'Rower', 'Coach', 'Cox'" in refusal(f"{survey}\nMax,Cox", side_column="Role")


@pytest.mark.parametrize(
    "files",
    [
        [",V1,V2,V3 / 1,.1,.5,.3 / 2,.2,.1,.4", ",V1,V2 / 1,.1,.3 / 2,.2,.2 / 3,.3,.1"],
        ["V1,V2,V3 / .1,.5,.3 / .2,.1,.4", "V1,V2 / .1,.3 / .2,.2 / .3,.1"],
        ['"V1" "V2" "V3" / "1" .1 .5 .3 / "2" .2 .1 .4', '"V1" "V2" / "1" .1 .3 / "2" .2 .2 / "3" .3 .1'],
    ],
)
def test_scores_from_r_with_a_person_per_column(load, refusal, files):
    files = list(map(lines, files))
    assert advice(refusal(*files)) == [{"rows": "other"}, {"rows": "own"}]
    left, right = load(*files, rows="other").preferences()
    assert left == {"1": ["2", "1"], "2": ["1", "2"], "3": ["2", "1"]}
    assert right == {"1": ["3", "2", "1"], "2": ["1", "2", "3"]}


def test_a_caption_above_a_matrix_is_no_row_of_titles(load):
    market = load(lines("Exported,2025-03-01 / ,A,B / x,1,2 / y,2,1"), format="ranks", priority="order")
    assert (market.right.names, "joined" in " ".join(market.notices)) == (["A", "B"], False)


def test_ranks_without_names_with_a_person_per_column(load):
    market = load("2,1,2\n1,2,1\n", "3,1\n2,2\n1,3\n", format="ranks", rows="other")
    assert market.preferences()[1] == {"1": ["3", "2", "1"], "2": ["1", "2", "3"]}


def test_a_blank_first_matrix_leaves_a_question(load, refusal):
    files = lines(",A,B / x,, / y,,"), lines(",A,B / x,2,1 / y,1,2")
    options = {"format": "ranks", "priority": "order"}
    assert advice(refusal(*files, **options)) == [{"rows": "left"}, {"rows": "right"}]
    assert load(*files, rows="right", **options).preferences()[1] == {"x": ["B", "A"], "y": ["A", "B"]}


def test_attempts_at_a_quiz_are_not_taken_for_pairs(load, refusal):
    quiz = lines("ID,Time,Score,Answer / 11,3 min,.4,A / 12,6 min,.7,B / 12,2 min,.9,C / 13,9 min,.2,A / 14,5 min,.6,B")
    _, last, _ = advice(refusal(quiz, priority="order"))
    assert load(quiz, priority="order", **last).preferences()[0] == {"11": ["A"], "12": ["C"], "13": ["A"], "14": ["B"]}


@pytest.mark.parametrize("draft", ["Name,Choice 1 / x,A / y,", "Group,Capacity / A,4 / Q,", "a,b,c / d,e,f"])
@pytest.mark.parametrize("place", [0, 3])
def test_a_draft_sheet_can_be_left_out(save, draft, place):
    sheets = [("S", f"Name,1st,2nd,3rd{SINGERS}"), ("G", GROUPS), ("Seats", lines("Group,Capacity / A,1 / B,1 / C,1"))]
    sheets.insert(place, ("Draft", lines(draft)))
    save("a.xlsx", {name: rows(text) for name, text in sheets})
    with pytest.raises(InputError) as caught:
        read("a.xlsx")
    assert {"sheets": "S,G,Seats"} in advice(str(caught.value))
    assert read("a.xlsx", sheets="S,G,Seats").preferences()[0]["x"] == ["A", "B", "C"]
