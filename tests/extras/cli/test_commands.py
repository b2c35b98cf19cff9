"""What the commands answer."""

import inspect
import json
import math
import re
import shutil
from pathlib import Path

import oracle
import pytest
from markets import case

import robustsm as rsm
from robustsm_extras import formats
from robustsm_extras.cli import arguments, synthetic
from robustsm_extras.cli.reading import OPTIONS


def pairs(data):
    return frozenset(map(tuple, data["pairs"]))


def b(data):
    assert data["b_infinite"] == (data["b"] is None)
    return math.inf if data["b_infinite"] else data["b"]


def test_the_summary_of_the_example_is_the_one_in_the_manual(run, root):
    code, out, err = run("solve example.json")
    assert (code, err) == (0, "")
    assert "b = 1, proven optimal" in out and "b = 5 in the best stable" in out and "Costliest break-up" in out
    assert out in (root / "docs" / "command-line.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("a", [1, 2])
def test_solve_and_verify_agree_with_brute_force(run, a):
    for seed in range(12):
        _, market, stable = case(seed)
        formats.write(market, "market.json")
        name = f"plan.{('csv', 'xlsx', 'json')[seed % 3]}"
        solved = run(f"solve market.json --a {a} --json --output {name}").json
        assert solved["b"] == solved["bound"] == oracle.least_b(stable, a) == oracle.b(stable, pairs(solved), a)
        assert solved["optimal"] and set(map(tuple, solved["fixed"])) == oracle.fixed(stable)
        for side, extreme in solved["side_optimal"].items():
            assert b(extreme) == oracle.b(stable, frozenset(rsm.deferred_acceptance(market, side)), a)
        verified = run(f"verify market.json --a {a} --matching {name} --json").json
        assert (verified["b"], verified["pairs"]) == (solved["b"], solved["pairs"])


@pytest.mark.parametrize("method", ["cp", "ls", "ga"])
def test_the_other_methods(run, method):
    data = run(f"solve example.json --method {method} --json").json
    assert (data["b"], data["method"]) == (1, method)


def test_infinite_b_is_null_with_a_flag(run):
    Path("solved.json").write_text(run("solve example.json --json").out, encoding="utf-8")
    result = run("verify example.json --matching solved.json --a 2 --json -o plan.json")
    assert (result.code, b(result.json), len(result.json["worst"]["pairs"])) == (0, math.inf, 2)
    assert b(json.loads(Path("plan.json").read_text(encoding="utf-8"))) == math.inf
    assert "cannot be repaired together" in run("verify example.json --matching plan.json --a 2").out


@pytest.mark.parametrize(
    "command", ["solve", "verify --matching m.csv", "fairest", "fairest --tradeoff", "rematch --matching m.csv"]
)
def test_one_stable_matching_is_not_good_news(run, command):
    market = rsm.Instance({"r1": ["North"], "r2": []}, {"North": ["r1"]}, right_capacity={"North": 3})
    formats.write(market, "one.json")
    Path("m.csv").write_text("r1,North\n", encoding="utf-8")
    out = run(f"{command} one.json").out
    assert "only one stable matching" in out or command.startswith("rematch")  # which is not asked about b
    assert "b = 0" not in out and "optimal" not in out and "vacuous" not in out
    assert "Unmatched on the left side: 1 (r2)" in out and "Empty seats on the right side: 2 (at North)" in out
    data = run(f"{command} one.json --json").json
    assert data["vacuous"] and data["unmatched"]["left"] == ["r2"] and data["empty_seats"]["right"] == [["North", 2]]


def test_fewer_movable_pairs_than_a(run):
    assert run("solve example.json --a 8 --time-limit 0").out.startswith("Only 7 pairs are not fixed")


@pytest.mark.filterwarnings("error")
def test_each_notice_comes_once(run):
    Path("ties.json").write_text('{"left": {"a": [["x", "y"], "x"]}, "right": {"x": ["a"], "y": []}}', encoding="utf-8")
    result = run("solve ties.json --drop-right y --json")
    notices = [line.removeprefix("robustsm: notice: ") for line in result.err.splitlines()]
    with pytest.warns(rsm.Notice):
        assert sorted(notices) == sorted(formats.read("ties.json").notices) == sorted(result.json["notices"][:3])
    assert len(set(result.json["notices"])) == len(result.json["notices"])


def test_every_option_of_read_is_a_flag(run):
    assert set(inspect.signature(formats.read).parameters) == {"paths", *OPTIONS}
    Path("students.csv").write_text("name,choice 1\ns1,North\ns2,North\ns3,North\n", encoding="utf-8")
    Path("seats.csv").write_text("name,capacity\nNorth,2\n", encoding="utf-8")
    data = run("solve students.csv --right-capacity seats.csv --priority order --json").json
    assert data["pairs"] == [["s1", "North"], ["s2", "North"]]


@pytest.mark.parametrize("year", ["IQP2017-2018", "IQP2018-2019"])
def test_a_real_market_from_its_three_files(run, outside_data, year):
    names = "student_preference", "project_preference", "project_capacity"
    files = " ".join(f"'{outside_data / 'wpi' / year / name}.csv'" for name in names)
    solved = run(f"solve {files} --json -o plan.csv").json
    assert len(solved["pairs"]) > 800 and run(f"verify {files} --matching plan.csv --json").json["b"] == solved["b"]


@pytest.mark.parametrize("objective", ["egalitarian", "sex-equal", "regret"])
def test_fairest_and_the_tradeoff_agree_with_brute_force(run, objective):
    for lists, market, stable in map(case, range(6)):
        formats.write(market, "market.json")
        points = {(oracle.b(stable, m), oracle.cost(lists, m, objective)) for m in stable}
        front = sorted(p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points))
        command = f"fairest market.json --objective {objective} --json"
        assert [(row["b"], row["cost"]) for row in run(f"{command} --tradeoff").json["tradeoff"]] == front
        assert run(command).json["cost"] == front[-1][1]
        assert run(f"{command} --max-b {front[0][0]}").json["cost"] == front[0][1]


@pytest.mark.parametrize(
    ("options", "dropped"),
    [
        ("--drop-left 3", lambda m, w: m == 3),
        ("--drop-right 0 --drop-right 4", lambda m, w: w in (0, 4)),
        ("--drop-pair 0 4 --drop-pair 3 3", lambda m, w: (m, w) in ((0, 4), (3, 3))),
    ],
)
def test_rematch_keeps_the_most_pairs(run, options, dropped):
    lists = json.loads(Path("example.json").read_text(encoding="utf-8"))
    left = [[w for w in row if not dropped(m, w)] for m, row in enumerate(lists["left"])]
    stable = oracle.stable_matchings((left, lists["right"], [1] * 7, [1] * 7))
    old = pairs(run("solve example.json -o old.csv --json").json)
    new = run(f"rematch example.json --matching old.csv {options} -o new.csv --json").json
    assert pairs(new) in stable and new["kept"] == 7 - new["lost"] == max(len(old & m) for m in stable)
    assert {move["who"] for move in new["moves"]} == {m for m, _ in old ^ pairs(new)}
    assert run(f"verify example.json --matching new.csv {options} --json").json["b"] == new["b"]


def test_dropping_a_name_that_looks_like_an_option(run):
    formats.write(rsm.Instance({"-x": ["-y"], "b": ["-y"]}, {"-y": ["-x", "b"]}), "dash.json")
    assert run("solve dash.json --drop-pair ' -x' ' -y' --json").json["pairs"] == [["b", "-y"]]


def test_rematch_after_somebody_has_left_the_file(run):
    formats.write(rsm.Instance({"r2": ["North"]}, {"North": ["r2"]}), "now.json")
    Path("old.csv").write_text("r1,North\n", encoding="utf-8")
    code, out, err = run("rematch now.json --matching old.csv")
    assert code == 0 and "'r1'" in err and re.search(r"r1 +North +\(withdrawn\)\nr2 +\(no place\) +North", out)


@pytest.mark.parametrize("family", synthetic.FAMILIES)
def test_generate_writes_the_librarys_market(run, family):
    options = {"hospitals": (3, 2)}.get(family, ())
    flags = "--hospitals 3 --choices 2" if options else ""
    assert run(f"generate {family} 8 {flags} -o market.yaml --json").json["members"]["left"] == 8 << (
        family == "doubled"
    )
    Path("market.json").write_text(run(f"generate {family} 8 {flags}").out, encoding="utf-8")
    expected = rsm.Instance(*synthetic.FAMILIES[family](8, *options)).preferences()
    assert formats.read("market.json").preferences() == formats.read("market.yaml").preferences() == expected


def test_plot_draws_a_lattice_or_refuses(run):
    assert run("plot example.json --kind lattice -o lattice.pdf").code == 0
    assert Path("lattice.pdf").read_bytes().startswith(b"%PDF")
    run("generate irving-leather 16 -o wide.json")
    assert run("plot wide.json --kind lattice -o wide.pdf").code == 5 and not Path("wide.pdf").exists()


def test_the_examples_in_the_help_run(run, root):
    shutil.copytree(root / "data" / "synthetic_hospitals", ".", dirs_exist_ok=True)
    for command in arguments.EXAMPLES:
        code, out, _ = run(f"{command} --help".removeprefix("robustsm"))
        examples = re.findall(r"^  robustsm (.*)", out, re.MULTILINE)
        assert code == 0 and examples
        for example in examples:
            assert run(example).code == 0, example
    assert Path("costs.png").read_bytes().startswith(b"\x89PNG") and "<svg" in Path("poset.svg").read_text(
        encoding="utf-8"
    )


def test_the_manual_has_every_option(run, root):
    helps = "".join(run(f"{command} --help".removeprefix("robustsm")).out for command in arguments.EXAMPLES)
    flags = re.compile(r"--[a-z][a-z-]*")
    own = set(flags.findall((root / "docs" / "command-line.md").read_text(encoding="utf-8")))
    reading = set(flags.findall(run("check --help").out))  # these have their own page
    of_families = set(flags.findall(run("generate --help").out))  # and these have their help
    assert own <= set(flags.findall(helps)) <= own | reading | of_families
