"""Ties, `largest` and `stress` on the command line."""

import csv
import json
from pathlib import Path

import openpyxl
import pytest
import weak_oracle as oracle

from robustsm_extras.extensions import placing

# A lottery may give x to a, who would be as content with y, and so leave b out.
LEFT, RIGHT = {"a": [["x", "y"]], "b": ["x"], "=c": []}, {"x": ["a", "b"], "y": ["a"]}


def pairs(data):
    return frozenset(map(tuple, data["pairs"]))


@pytest.fixture
def tied(run):
    """The name of the market's file, with a seed whose lottery leaves b out."""
    Path("m.json").write_text(json.dumps({"left": LEFT, "right": RIGHT}), encoding="utf-8")
    return next(
        f"m.json --seed {s}" for s in range(20) if len(run(f"solve m.json --seed {s} --json").json["pairs"]) == 1
    )


def test_a_wasteful_lottery_gets_a_notice_and_largest_mends_it(run, tied):
    code, out, err = run(f"solve {tied}")
    assert code == 0 and "places 1 more" in err and "--ties largest" in err and "`stress`" in out
    for command in "largest", "solve --ties largest", "fairest --ties largest", "stress --ties largest":
        result = run(f"{command} {tied} --json")
        assert pairs(result.json) == {("a", "y"), ("b", "x")} and "1 more" not in result.err
        assert result.json["largest"] == {"size": 2, "bound": 2, "optimal": True, "drawn": 1, "stopped": None}


@pytest.mark.parametrize(
    "command", ["solve", "solve --ties largest", "largest", "harden", "stress --matching own.csv", "check"]
)
def test_how_the_ties_are_broken_is_said_once(run, tied, command):
    Path("own.csv").write_text("a,y\nb,x\n", encoding="utf-8")
    assert run(f"{command} {tied}").err.count("by lottery") == 1


def test_a_matching_that_the_lottery_blocks_is_taken_by_every_command(run, tied):
    Path("own.csv").write_text("a,y\nb,x\n", encoding="utf-8")
    assert "is weakly stable" in run(f"verify {tied} --matching own.csv").out
    assert run(f"rematch {tied} --matching own.csv --json").json["lost"] == 0
    for kind in "poset", "stress":
        assert run(f"plot {tied} --matching own.csv --kind {kind} -o {kind}.svg").code == 0
        assert "<svg" in Path(f"{kind}.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize("event", ["break", "withdraw"])
def test_largest_and_stress_agree_with_brute_force(run, event):
    for seed in range(6):
        lists = oracle.draw(seed)
        Path("m.json").write_text(
            json.dumps(dict(zip(("left", "right", "left_capacity", "right_capacity"), lists))), encoding="utf-8"
        )
        old, stable = pairs(run("largest m.json -o big.csv --json").json), oracle.weakly_stable(lists)
        assert old in stable and len(old) == max(map(len, stable))
        assert run(f"stress m.json --matching big.csv --event {event} -o plan.json").code == 0
        plan = json.loads(Path("plan.json").read_text(encoding="utf-8"))
        rows = {(row["left"], row["right"]): row for row in plan["rows"] if row["status"] != "unmatched"}
        assert set(rows) == old
        for pair, row in rows.items():
            moves = [move for move in plan["moves"] if (move["left"], move["right"]) == pair]
            new = old - {(m["who"], m["leaves"]) for m in moves}
            new |= {(m["who"], m["joins"]) for m in moves if m["joins"] is not None}
            options = oracle.weakly_stable(oracle.after(lists, event, pair))
            best = min(oracle.cost(old, option, event, pair) for option in options)
            assert new in options and (row["unplaced"], row["others_moved"], row["status"]) == (*best, "proven best")


@pytest.mark.parametrize("moves", [1, 2])
def test_harden_agrees_with_brute_force_on_what_is_fragile(run, moves):
    def fragile(lists, matching):
        def mended(pair):
            options = oracle.weakly_stable(oracle.after(lists, "break", pair))
            return any(oracle.cost(matching, option, "break", pair) <= (0, moves) for option in options)

        return {pair for pair in matching if not mended(pair)}

    for seed in range(4):
        lists = oracle.draw(seed)
        market = dict(zip(("left", "right", "left_capacity", "right_capacity"), lists))
        Path("m.json").write_text(json.dumps(market), encoding="utf-8")
        start = pairs(run("largest m.json -o start.csv --json").json)
        hard = run(f"harden m.json --matching start.csv --moves {moves} -o hard.csv --json").json
        assert pairs(hard) in oracle.weakly_stable(lists)
        assert set(map(tuple, hard["fragile"])) == fragile(lists, pairs(hard))
        assert len(hard["fragile"]) <= hard["before"] == len(fragile(lists, start))
        assert {move["who"] for move in hard["moves"]} == {who for who, _ in start ^ pairs(hard)}
        assert run("verify m.json --matching hard.csv --json").json["pairs"] == hard["pairs"]


def test_harden_starts_from_the_largest(run, tied):
    data = run(f"harden {tied} --json").json
    assert data["largest"]["size"] == len(data["pairs"]) == 2 and data["largest"]["drawn"] == 1
    assert "Fragile pairs: 2 before, 2 now" in run(f"harden {tied}").out
    assert run(f"harden {tied} --drop-right x --drop-right y --json").json["mean_ranks"] is None


def test_stress_names_people_only_where_the_loss_is_proven(run, tied):
    data = run(f"stress {tied} --ties largest --json").json
    assert data["counts"] == {"mended": 0, "loses_a_place": 2, "no_repair_found": 0, "not_reached": 0}
    assert [(row["outcome"], row["loses_place"]) for row in data["rows"][:2]] == [("loses a place", "b")] * 2
    stopped = run(f"stress {tied} --ties largest --time-limit 0 --json").json
    assert stopped["counts"]["loses_a_place"] == 0 and not any(row["loses_place"] for row in stopped["rows"])


@pytest.mark.parametrize("command", ["largest", "harden", "stress --ties largest", "rematch --matching own.csv"])
def test_drops_outlast_another_draw_of_the_ties(run, tied, command):
    Path("own.csv").write_text("a,y\nb,x\n", encoding="utf-8")
    run(f"{command} {tied} --drop-left =c -o plan.csv")
    assert run(f"verify {tied} --matching plan.csv --json").json["dropped"]["left"] == ["=c"]


def test_an_office_can_look_anybody_up(run, tied):
    for name in "plan.csv", "plan.xlsx":
        assert "b (2 times)" in run(f"stress {tied} --ties largest -o {name}").out
    with open("plan.csv", encoding="utf-8-sig") as file:
        rows = [[value for value in row if value] for row in csv.reader(file)]
    assert ["'=c", "unmatched"] in rows
    expected = [["proven best", "1", "1", "loses a place", "b"], ["move", "a", "y", "x"], ["move", "b", "x"]]
    assert [row[2:] for row in rows if row[0] == "a"] == expected
    book = openpyxl.load_workbook("plan.xlsx")
    assert book.sheetnames == ["Rows", "Moves", "Notes", "Options"] and book["Rows"]["A4"].data_type == "s"


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx", "plan.json"])
def test_a_stress_plan_gives_its_matching_back(run, tied, name):
    run(f"stress {tied} --ties largest -o {name}")
    assert pairs(run(f"verify {tied} --matching {name} --json").json) == {("a", "y"), ("b", "x")}


@pytest.mark.parametrize(
    "command", ["harden", "solve --ties largest", "stress --ties largest", "fairest --ties largest"]
)
def test_ctrl_c_while_placing_the_most_writes_the_best_so_far(run, tied, command, monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt
        yield

    monkeypatch.setattr(placing, "rounds", interrupted)
    result = run(f"{command} {tied} -o plan.csv --allocation out.csv --json")
    assert (result.code, result.json["stopped"]) == (130, "interrupt") and Path("out.csv").exists()
    assert run(f"verify {tied} --matching plan.csv --json").json["pairs"] == result.json["pairs"]
    out = run(f"{command} {tied}").out
    assert "Ctrl-C" in out and "time limit" not in out


def test_rematch_shows_how_everybody_could_keep_a_place(run):
    market = {"left": {"a": ["x", "y"], "b": [["y", "z"]]}, "right": {"x": ["a"], "y": [["a", "b"]], "z": ["b"]}}
    Path("m.json").write_text(json.dumps(market), encoding="utf-8")
    Path("old.csv").write_text("a,x\nb,y\n", encoding="utf-8")
    line = "rematch m.json --matching old.csv --drop-right x --time-limit 60"
    out = run(line).out
    assert "a loses a place.\nNobody would lose a place in another stable matching, which moves 1 more pair." in out
    data = run(f"{line} --json").json
    assert (data["losers"], data["pairs"]) == (["a"], [["b", "y"]])
    Path("other.json").write_text(json.dumps(data["alternative"]), encoding="utf-8")
    assert pairs(run("verify m.json --matching other.json --json").json) == {("a", "y"), ("b", "z")}


@pytest.mark.parametrize(("fixed", "shown"), [(0, True), (20, False)])
def test_b_is_left_out_where_nearly_all_pairs_are_fixed(run, fixed, shown):
    alone = [[2 + k] for k in range(fixed)]
    market = {"left": [[0, 1], [1, 0], *alone], "right": [[1, 0], [0, 1], *alone]}
    Path("m.json").write_text(json.dumps(market), encoding="utf-8")
    for command in "largest m.json -o plan.csv", "rematch m.json --matching plan.csv":
        assert ("b = 1" in run(command).out) == shown
