"""A plan remembers how its market was read, and a plan that does not fit its market is said not to."""

import csv
import json
import shutil
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import robustsm as rsm

FILES = "pupils.csv tutors.csv"
PUPILS = "Pupil,Choice 1,Choice 2\nAda,Kim,Lou\nBen,Kim,\nCleo,Kim,\nDev,Lou,Kim\nEve,Kim,\n"
TUTORS = """Tutor,Years here,How many can you take?,Choice 1,Choice 2,Choice 3,Choice 4,Choice 5
Kim,4,2,Ada,Ben,Cleo,Dev,Eve
Lou,2,3,Dev,Ada,Cleo,Eve,Ben
"""
SEATS = "Tutor,Capacity\nKim,2\nLou,3\n"
FLAGS = "--capacity-column 'How many can you take?' --unranked last"
OPTIONS = {"capacity_column": "How many can you take?", "unranked": "last"}
PLACES = {"Ada": "Kim", "Ben": "Kim", "Cleo": "Lou", "Dev": "Lou", "Eve": "Lou"}
LOTTERY = "pupils.csv --priority lottery --right-capacity 1"
SUFFIXES = ["csv", "xlsx", "json"]


def write(name, text):
    Path(name).write_text(text, encoding="utf-8")


def places(result):
    assert result.code == 0, result.err
    return dict(result.json["pairs"])


def without_record(name):
    """Make a JSON plan one of those that record no options."""
    plan = json.loads(Path(name).read_text(encoding="utf-8"))
    del plan["read_with"]
    write(name, json.dumps(plan))


@pytest.fixture(autouse=True)
def market(run):
    write("pupils.csv", PUPILS)
    write("tutors.csv", TUTORS)
    write("seats.csv", SEATS)
    assert places(run(f"solve {FILES} {FLAGS} -o first.json --json")) == PLACES


# The record


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("command", ["solve", "fairest", "largest", "stress", "harden"])
def test_every_kind_of_plan_keeps_its_options(run, command, suffix):
    made = run(f"{command} {FILES} {FLAGS} --seed 7 -o plan.{suffix} --json")
    write("printed.json", made.out)
    for plan in f"plan.{suffix}", "printed.json":
        result = run(f"rematch {FILES} --matching {plan} --json")
        assert places(result) == places(made) and result.json["read_with"] == OPTIONS | {"seed": 7}
        assert f"As {plan} records, the market is read with --unranked last" in result.err and "--seed 7" in result.err
        assert "already" not in result.err


def test_the_options_last_through_a_chain_of_commands(run):
    steps = ["rematch --drop-left Dev", "verify", "harden", "stress", "rematch --drop-left Ben", "rematch"]
    plan = "first.json"
    for number, step in enumerate(steps):
        earlier, plan = plan, f"plan{number}.{SUFFIXES[number % 3]}"
        result = run(f"{step} {FILES} --matching {earlier} -o {plan} --json")
        assert result.code == 0 and "already" not in result.err
    assert places(result).keys() == {"Ada", "Cleo", "Eve"} and result.json["read_with"] == OPTIONS | {"seed": 0}


def test_the_lottery_keeps_its_seed_and_a_flag_wins_even_with_the_default(run):
    usual = places(run(f"solve {LOTTERY} --json"))
    seed = next(seed for seed in range(20) if places(run(f"solve {LOTTERY} --seed {seed} -o p.csv --json")) != usual)
    assert run("rematch pupils.csv --matching p.csv --json").json["moves"] == []
    result = run("rematch pupils.csv --matching p.csv --seed 0 -o q.csv --json")
    assert places(result) == usual and "another value of --seed" in result.err
    assert f"p.csv was made with --seed {seed}, but your flag wins: the market is read with --seed 0" in result.err
    assert run("rematch pupils.csv --matching q.csv --json").json["moves"] == []


@pytest.mark.parametrize("flag", ["--unranked unacceptable", "--unranked="])
def test_a_flag_overrules_or_cancels_an_option(run, flag):
    result = run(f"rematch {FILES} --matching first.json {flag} --json")
    assert places(result).keys() == {"Ada", "Ben", "Dev"} and "made with --unranked last, but your" in result.err


def test_the_same_options_in_other_words_need_no_notice(run):
    result = run(f"verify {FILES} --matching first.json {FLAGS},last --seed 0")
    assert result.code == 0 and "first.json" not in result.err
    run("solve example.json -o plain.csv")
    assert run("verify example.json --matching plain.csv --unranked unacceptable").err == ""


def test_the_column_of_priority_stays_out_of_a_later_allocation(run):
    write("form.csv", "Student,Grade,Choice 1\nAna,3.1,Soil\nBen,3.5,Soil\n")
    run("solve form.csv --priority grade:high -o plan.csv")
    assert run("rematch form.csv --matching plan.csv --allocation out.csv").code == 0
    assert "Grade" not in Path("out.csv").read_text(encoding="utf-8")


def test_a_file_of_capacities_is_sought_from_the_markets_folder(run, tmp_path):
    run(f"solve {FILES} --right-capacity '{tmp_path / 'seats.csv'}' --unranked last -o plan.csv")
    assert tmp_path.name not in Path("plan.csv").read_text(encoding="utf-8")
    Path("moved").mkdir()
    for name in *FILES.split(), "seats.csv":
        shutil.move(name, "moved")
    again = "rematch moved/pupils.csv moved/tutors.csv --matching plan.csv --json"
    assert places(run(again)) == PLACES
    assert "would overwrite the input" in run(f"{again} -o moved/seats.csv").err
    write("moved/seats.csv", SEATS.replace("3", "2"))
    assert len(places(run(again))) == 4
    shutil.move("moved/seats.csv", "elsewhere.csv")
    result = run(again)
    assert result.code == 2 and "no such file" in result.err and "--right-capacity" in result.err
    assert len(places(run(f"{again} --right-capacity elsewhere.csv"))) == 4


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("seats", [Path("seats.csv"), {"Kim": 2, "Lou": 3}, pd.Series({"Lou": 3, "Kim": 2})])
def test_a_plan_written_in_python_has_the_options_too(run, seats, suffix):
    market = rsm.read(*FILES.split(), right_capacity=seats, unranked=("last", None), seed=3).without(left=["Dev"])
    matching = rsm.solve(market).matching
    rsm.write_plan(rsm.verify(market, matching), f"plan.{suffix}")
    rsm.write_stress(rsm.stress(market, matching), f"stress.{suffix}")
    for plan in f"plan.{suffix}", f"stress.{suffix}":
        assert places(run(f"verify {FILES} --matching {plan} --json")) == dict(matching)
    with pytest.warns(rsm.Notice) as caught:
        rsm.read_matching(plan, rsm.read(*FILES.split()))
    assert any("other options" in str(warning.message) for warning in caught)


def test_options_that_do_not_suit_the_files_are_left_out_only_if_the_plan_then_fits(run):
    rsm.write(rsm.read(*FILES.split(), **OPTIONS), "saved.json", ties=True)
    result = run("rematch saved.json --matching first.json --json")
    assert places(result) == PLACES and "is left out" in result.err
    write("tutors.csv", TUTORS.replace("How many can you take?", "How many?"))
    result = run(f"rematch {FILES} --matching first.json")
    assert result.code == 2 and "As first.json records" in result.err and "--capacity-column=" in result.err


def test_an_option_for_one_side_is_never_applied_to_the_other(run):
    run(f"solve {FILES} --right-capacity 2 -o plan.csv")
    swapped = "rematch tutors.csv pupils.csv --matching plan.csv --capacity-column none --json"
    assert "the sides are swapped" in run(swapped).json["error"]
    assert run(f"{swapped} --left-capacity 2").json["moves"] == []


AWKWARD = {"priority": "order", "delimiter": ";", "header_row": "1,1", "right_capacity": "Мої  місця.csv"}
AWKWARD |= {"encoding": "cp1251", "seed": 12345678901234567890}


def save_again(how, rows):
    """As a spreadsheet would save these rows of a CSV plan. The result is the file's name."""
    if how == "xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append([float(cell) if cell.isdecimal() else cell for cell in row])
        book.save("again.xlsx")
        return "again.xlsx"
    if how == "sorted":
        rows = [rows[0], *sorted(rows[1:], reverse=True)]
    if how == "one column":
        rows = [[line] for line in Path("plan.csv").read_text(encoding="utf-8-sig").splitlines()]
    with open("again.csv", "w", encoding="cp1251", newline="") as file:
        csv.writer(file, delimiter=";").writerows(rows)
    return "again.csv"


@pytest.mark.parametrize("how", ["xlsx", "sorted", "one column"])
def test_the_record_outlives_a_spreadsheet(run, how):
    Path("form.csv").write_text(PUPILS.replace(",", ";").replace("Ada", "Ада"), encoding="cp1251")
    write(AWKWARD["right_capacity"], SEATS.replace(",", ";"))
    rsm.write_plan(rsm.solve(rsm.read("form.csv", **AWKWARD)).report, "plan.csv")
    with open("plan.csv", encoding="utf-8-sig", newline="") as file:
        plan = save_again(how, list(csv.reader(file)))
    result = run(f"verify form.csv --matching {plan} --json")
    assert places(result)["Ада"] == "Kim" and result.json["read_with"] == AWKWARD


@pytest.mark.parametrize(
    ("record", "message"),
    [
        ([], "must hold options"),
        ({"unrankd": "last"}, "did you mean 'unranked'"),
        ({"unranked": 5.5}, "unranked"),
        ({"seed": "x"}, "seed must be"),
        ({"left_choices": {"a": 1}}, "left_choices"),
        ({"right_capacity": "/seats.csv"}, "a path from the market's folder"),
        ({"right_capacity": {"Kim": []}}, "a capacity for 'Kim'"),
    ],
)
def test_a_damaged_record_is_refused(run, record, message):
    write("plan.json", json.dumps({"pairs": list(PLACES.items()), "read_with": record}))
    result = run(f"rematch {FILES} --matching plan.json")
    assert result.code == 2 and message in result.err and "plan.json" in result.err


@pytest.mark.parametrize(("cells", "message"), [(["seed"], "row 2: expected"), (["seed=1", "seed=2"], "twice")])
def test_a_damaged_row_is_refused(run, cells, message):
    write("plan.csv", "left,right,status,read_with\n" + "".join(f",,option,{cell}\n" for cell in cells))
    assert message in run(f"rematch {FILES} --matching plan.csv").err


def test_somebody_who_sent_no_form_is_dropped_once(run):
    write("pupils.csv", PUPILS.replace("Ben,Kim,\n", ""))
    assert run(f"check {FILES} --drop-left Ben --json").json["left"]["members"] == 4
    result = run(f"rematch {FILES} --matching first.json --drop-left Ben -o plan.xlsx --json")
    assert len(places(result)) == 4 and "already" not in result.err
    assert run(f"rematch {FILES} --matching plan.xlsx --json").json["moves"] == []
    assert run(f"rematch {FILES} --matching plan.xlsx --restore-left Ben").code == 2


# Plans that do not fit


@pytest.mark.parametrize("command", ["rematch", "verify", "stress", "harden", "plot -o p.svg"])
@pytest.mark.parametrize(
    ("flags", "fault", "cause"),
    [
        ("--unranked last", "has 2 partners but capacity 1", "made with --capacity-column"),
        ("--right-capacity seats.csv", "('Cleo', 'Lou') is not an acceptable pair", "made with --unranked last"),
    ],
)
def test_an_older_plan_that_is_invalid_gets_the_likely_cause(run, command, flags, fault, cause):
    without_record("first.json")
    err = run(f"{command} {FILES} --matching first.json {flags} --drop-left Dev").err
    assert f"is already invalid before today's changes: {fault}" in err.replace("'Kim' (tutors) ", "") and cause in err


def test_an_older_plan_that_is_unstable_gets_the_likely_cause(run):
    usual = places(run(f"solve {LOTTERY} --json"))
    next(seed for seed in range(20) if places(run(f"solve {LOTTERY} --seed {seed} -o p.json --json")) != usual)
    without_record("p.json")
    _, out, err = run(f"rematch {LOTTERY} --matching p.json")
    assert out.startswith("p.json was already unstable") and "another seed than --seed 0" in err
    code, _, err = run(f"verify {LOTTERY} --matching p.json")
    assert code == 3 and "another seed than --seed 0" in err


def test_the_plans_of_every_release_are_judged(run, root):
    plans = [path for name in ("plan", "stress") for path in (root / "tests" / "released").glob(f"*/{name}.*")]
    assert plans
    for plan in plans:
        market = plan.with_name("market.json")
        rsm.write(rsm.Instance(*rsm.read(market).preferences(ties=True)), "no-capacities.json", ties=True)
        assert "already" not in run(f"rematch '{market}' --matching '{plan}'").err
        assert "already invalid" in run(f"rematch no-capacities.json --matching '{plan}'").err.splitlines()[0]


def test_a_forgotten_file_of_capacities_is_named(run):
    run(f"solve {FILES} seats.csv -o plan.csv")
    assert "a file of capacities left out" in run(f"rematch {FILES} --matching plan.csv").err


def test_todays_changes_to_the_people_are_no_fault_of_the_plan(run):
    run(f"rematch {FILES} --matching first.json --drop-left Ada -o plan.csv")
    assert "already" not in run(f"rematch {FILES} --matching plan.csv --restore-left Ada --drop-right Lou").err
    write("pupils.csv", PUPILS.replace("Ada", "Zoe"))
    write("tutors.csv", TUTORS.replace("Ada", "Zoe"))
    err = run(f"rematch {FILES} --matching first.json").err
    assert "newcomer" in err and "taken to have left" in err and "already" not in err
