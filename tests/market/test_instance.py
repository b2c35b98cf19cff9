import pickle
import subprocess
import sys

import numba
import numpy as np
import oracle
import pandas as pd
import pytest
from hypothesis import given
from markets import cases

import robustsm as rsm
from robustsm.market import many_names, ranks


@pytest.mark.parametrize("sides", [([], []), ({}, {}), ([[]], [[]]), ({"a": []}, {}), (np.empty((0, 0), int),) * 2])
def test_empty_markets_have_the_empty_matching(sides):
    result = rsm.solve(rsm.Instance(*sides))
    assert (result.matching.pairs, result.b, result.optimal) == ([], 0, True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (({"a": ["Nort"]}, {"North": ["a"]}), "list of 'a'.*'Nort'.*did you mean 'North'"),
        (([[1]], [[0]]), "1 is not on the right side"),
        (([[-1]], [[0]]), "-1 is not on the right side"),
        ((np.array([[0, 65537]] * 2), np.array([[0, 1]] * 2)), "65537 is not on"),
        ((np.array([[0, 2]] * 2, np.int16), np.array([[0, 1]] * 2, np.int16)), "2 is not on"),
        (([[0.5]], [[0]]), "0.5 is not on"),
        (({"a": "x"}, {"x": ["a"]}), "must be a list"),
        (({"a": [[["x"]]]}, {"x": ["a"]}), "is not on the right side"),
        (("ab", []), "left side must be"),
        ((np.arange(3), np.arange(3)), "must be a list"),
        (([[0]], [[0]], [-1]), "capacity of 0.*not -1"),
        (([[0]], [[0]], None, [1.5]), "not 1.5"),
        (([[0]], [[0]], None, [float("nan")]), "not nan"),
        (([[0]], [[0]], None, [float("inf")]), "not inf"),
        (([[0]], [[0]], None, ["2"]), "not '2'"),
        (([[0]], [[0]], [1, 1]), "list of 1 numbers"),
        (({"a": []}, {"North": []}, None, {"north": 2}), "did you mean 'North'"),
    ],
)
def test_bad_input_names_its_cause(arguments, message):
    with pytest.raises(rsm.InputError, match=message):
        rsm.Instance(*arguments)


def test_all_unknown_names_are_reported_at_once():
    with pytest.raises(rsm.InputError) as caught:
        rsm.Instance({"Ann": ["Nort", ["North", "Est"]], "Bob": ["Nort"]}, {"North": ["Ann", "Bobb"]})
    assert caught.value.who == (0, "Ann")
    assert str(caught.value).splitlines() == [
        "3 names are unknown:",
        "- in the list of 'Ann' (left): 'Nort' is not on the right side (did you mean 'North'?)",
        "- in the list of 'Ann' (left): 'Est' is not on the right side",
        "- in the list of 'North' (right): 'Bobb' is not on the left side (did you mean 'Bob'?)",
    ]
    with pytest.raises(rsm.InputError, match=r"^25 names are unknown:(\n- in the list .*){10}\n- and 15 more$"):
        rsm.Instance({"a": list(range(25))}, {"x": []})


def test_capacities_by_position_and_by_their_released_keyword():
    sides = {"a": ["x", "y"]}, {"x": ["a"], "y": ["a"]}
    for arguments, keywords in [
        ([[2], [3, 3]], {}),
        ([[2]], {"right_capacity": 3}),
        ([None, 3], {"left_capacity": 2}),
        ([], {"third": [2], "right_capacity": 3}),
    ]:
        market = rsm.Instance(*sides, *arguments, **keywords)
        assert (market.left.capacity.tolist(), market.right.capacity.tolist(), market.notices) == ([2], [3, 3], [])
    assert "write right_capacity=" in rsm.Instance(*sides, [2]).notices[0]
    with pytest.raises(TypeError, match="by keyword"):
        rsm.Instance(*sides, 1, 1, 7)


def test_a_name_that_looks_like_padding_is_a_name():
    assert rsm.Instance({"a": ["x", "", None]}, {"x": ["a"], "": ["a"]}).preferences()[0] == {"a": ["x", ""]}


def test_padding_and_bad_input_need_nothing_of_the_extras():
    program = """
import sys, numpy, robustsm as rsm
rsm.Instance(numpy.array([[0, 1], [0, -1]]), [[0, 1], [0, None]], right_capacity=2)
try:
    rsm.Instance([[1]], [[1]])
except rsm.InputError as error:
    print(error, "robustsm_extras" in sys.modules)
"""
    run = subprocess.run([sys.executable, "-c", program], capture_output=True, encoding="utf-8", timeout=300)
    assert run.stdout.startswith("the lists count from 1") and run.stdout.endswith("False\n"), run.stderr


@given(cases)
def test_unreturned_has_every_choice_that_is_not_mutual(case):
    left, right = case.lists[:2]
    expected = [(m, w, "left") for m, row in enumerate(left) for w in row if m not in right[w]]
    expected += [(w, m, "right") for w, row in enumerate(right) for m in row if w not in left[m]]
    assert case.market.unreturned == expected


def test_unreturned_is_about_the_input_as_the_notices_are():
    market = rsm.Instance({"a": ["x"], "b": ["x", "x"]}, {"x": ["a"]}, sides=("students", "projects"))
    for same in market.without(left=["a"]), market.without(pairs=[("a", "x")]), pickle.loads(pickle.dumps(market)):
        assert same.unreturned == [("b", "x", "students")]


def rank_table(lists, others):
    return [[row.index(j) + 1 if j in row else None for j in range(others)] for row in lists]


@given(cases)
def test_rank_tables_give_the_market_of_their_lists(case):
    left, right = case.lists[:2]
    market = rsm.Instance.from_ranks(rank_table(left, len(right)), rank_table(right, len(left)))
    assert market.preferences() == case.market.preferences()


@pytest.mark.parametrize("kind", [list, np.array, pd.DataFrame, np.ma.masked_invalid])
def test_equal_ranks_tie_and_nan_is_unacceptable(kind):
    left = kind([[7, 0, 7], [np.nan, 2.5, 1]])
    right = kind([[1, np.nan], [2, 1], [1, 1]])
    options = {"right_capacity": [1, 2, 3], "seed": 5}
    market = rsm.Instance.from_ranks(left, right, **options)
    expected = rsm.Instance([[1, [0, 2]], [2, 1]], [[0], [1, 0], [[0, 1]]], **options)
    assert market.preferences(ties=True) == expected.preferences(ties=True)
    assert market.notices == expected.notices and market.right.capacity.tolist() == [1, 2, 3]


def test_the_labels_of_rank_tables_are_names():
    left = pd.DataFrame({"8": [1, None], "7": [2, 1]}, index=["Ann", "Bo"], dtype="Int64")
    right = pd.DataFrame([[2, 1], [1, None]], index=[7, 8])
    market = rsm.Instance.from_ranks(left, right, right_capacity=pd.Series({8: 2, 7: 1}))
    assert market.preferences() == ({"Ann": [8, 7], "Bo": [7]}, {7: ["Bo", "Ann"], 8: ["Ann"]})
    assert market.right.capacity.tolist() == [1, 2]


RANKS = pd.DataFrame([[1, 2, 3], [3, 1, 2], [2, 3, 1]])


@pytest.mark.parametrize("left", [RANKS, RANKS.to_numpy(), RANKS.iloc[::-1]])
@pytest.mark.parametrize("build", [rsm.Instance.from_ranks, lambda a, b, **seats: rsm.Instance(a - 1, b - 1, **seats)])
def test_sorting_a_frame_does_not_change_the_market(left, build):
    seats = pd.Series([1, 2, 3])
    market = build(left, RANKS.sort_values(1), right_capacity=seats)
    assert market.preferences() == build(left, RANKS).preferences()
    assert dict(zip(market.right.names, market.right.capacity)) == {0: 1, 1: 2, 2: 3}


@pytest.mark.parametrize("other", [np.array, list, pd.DataFrame, np.ma.masked_array])
@pytest.mark.parametrize("kind", [np.ma.copy, list, lambda table: dict(enumerate(table))])
def test_a_masked_choice_is_left_out_wherever_it_stands(kind, other):
    men = np.ma.masked_array([[0, 1], [0, 1]], [[0, 1], [1, 0]])
    assert rsm.Instance(kind(men), other([[1, 0], [0, 1]])).preferences()[0] == {0: [0], 1: [1]}
    assert rsm.Instance([[row] for row in men], other([[1, 0], [0, 1]])).preferences()[0] == {0: [0], 1: [1]}
    assert rsm.Instance.from_ranks(list(men), other([[1, 0], [0, 1]])).preferences()[0] == {0: [0], 1: [1]}


@pytest.mark.parametrize("depth", [3, 5000])
@pytest.mark.parametrize(
    "build",
    [
        lambda deep: rsm.Instance([deep], [[0]]),
        lambda deep: rsm.Instance([[0]], {0: deep}),
        lambda deep: rsm.Instance([[0]], [[0]], right_capacity=deep),
        lambda deep: rsm.Instance({"a": deep}, pd.DataFrame({"Name": ["x"], "Choice 1": ["a"]})),
        lambda deep: rsm.Instance(pd.Series([deep]), [[0]]),
        lambda deep: rsm.Instance.from_ranks([deep], [[1]]),
        lambda deep: rsm.read(pd.Series({"a": deep}), pd.Series({"x": ["a"]})),
    ],
)
def test_lists_that_are_nested_too_deeply_are_refused(build, depth):
    deep = 0
    for _ in range(depth):
        deep = [deep]
    with pytest.raises(rsm.InputError):
        build(deep)


X_AND_Y = pd.DataFrame([[1], [1]], index=["x", "y"])


@pytest.mark.parametrize(
    ("left", "right", "message"),
    [
        ({"a": [1]}, [[1]], "left table must be a list of lists"),
        ([[1]], np.array([1]), "right table must be a list of lists"),
        ([[1, 2], [1]], [[1, 2], [1, 2]], "row 1 of the left table has 1 cell, but row 0 has 2"),
        ([[1, 2]], [[1, 1]], "left table has 2 columns, but the right table has 1 row"),
        (np.array([[1, -1]]), [[1], [1]], r"rank that 0 \(left\) gives 1 must be .* not -1$"),
        ([[1, np.inf]], [[1], [1]], "not inf"),
        ([[1, 10**400]], X_AND_Y, "gives 'y' is too large"),
        ([[1, "2"]], X_AND_Y, "gives 'y' must be .* not '2'"),
        ([[1, [2]]], X_AND_Y, r"not \[2\]"),
        (np.array([[True, False]]), X_AND_Y, "not True"),
        (pd.DataFrame({"name": ["a"], "x": [1], "y": [2]}), X_AND_Y, "'name' is not on the right side.*index"),
        (pd.DataFrame({"x": [1]}), X_AND_Y, "no column for 'y'"),
        (pd.DataFrame([[1, 2]], columns=["x", "x"]), X_AND_Y, "two columns for 'x'"),
        ([[1, 2]], X_AND_Y.set_axis(["x", "x"]), "right table has two rows for 'x'"),
    ],
)
def test_a_bad_rank_table_names_its_fault(left, right, message):
    with pytest.raises(rsm.InputError, match=message):
        rsm.Instance.from_ranks(left, right)


@given(cases)
def test_only_mutual_choices_remain(case):
    assert [list(side.values()) for side in case.market.preferences()] == list(oracle.acceptable(case.lists))


def test_each_kind_of_tidying_is_said_once():
    with pytest.warns(rsm.Notice) as caught:
        market = rsm.Instance({"a": ["x", "y", "x"], "b": ["x", "x"]}, {"x": ["a"], "y": ["b", "a"]})
    assert market.preferences() == ({"a": ["x", "y"], "b": []}, {"x": ["a"], "y": ["a"]})
    assert [str(warning.message) for warning in caught] == market.notices
    assert [notice.split(":")[0] for notice in market.notices] == [
        "2 repeated choices ignored",
        "2 pairs dropped as unacceptable",
    ]
    assert market.notices[1].endswith("(1 choice of the left side and 1 choice of the right side).")
    assert rsm.Instance([[]], [[0]]).notices[0].endswith("(1 choice of the right side).")


def test_a_notice_points_at_the_callers_line(tmp_path):
    path = tmp_path / "market.json"
    path.write_text('{"left": {"a": ["x"], "b": ["x"]}, "right": {"x": ["a"]}}', encoding="utf-8")
    with pytest.warns(rsm.Notice) as caught:
        rsm.Instance([[]], [[0]])
        rsm.read(path)
    assert len(caught) >= 2 and {warning.filename for warning in caught} == {__file__}


@pytest.mark.parametrize("kind", [list, tuple, set, np.array])
def test_a_tie_may_be_any_kind_of_collection(kind):
    market = rsm.Instance({"a": ["x", kind(["y", "z"])]}, {name: ["a"] for name in "xyz"})
    first, tie = market.preferences(ties=True)[0]["a"]
    assert (first, set(tie)) == ("x", {"y", "z"})


def test_complete_lists_need_no_kernel_that_arrays_do_not(monkeypatch):
    monkeypatch.setattr(ranks, "_first_mentions", None)
    monkeypatch.setattr(ranks, "_ranks_returned", None)
    left, right = rsm.generate.uniform(5, 1)
    from_arrays = rsm.Instance(left, right).proposals()
    from_lists = rsm.Instance(left.tolist(), right.tolist()).proposals()
    assert numba.typeof(from_lists) == numba.typeof(from_arrays)


@pytest.mark.parametrize("dtype", [np.uint8, np.int16, np.int64, float])
def test_arrays_mean_what_lists_mean(dtype):
    rng = np.random.default_rng(0)
    left, right = rng.random((12, 6)).argsort(), rng.random((6, 12)).argsort()
    for repeat in False, True:
        left[3, 0] = left[3, 1] if repeat else left[3, 0]
        tables = np.asfortranarray(left, dtype), right.astype(dtype)
        markets = [rsm.Instance(*sides, None, [2] * 6) for sides in (tables, (left.tolist(), right.tolist()))]
        assert markets[0].preferences() == markets[1].preferences()
        assert set(rsm.stable_matchings(markets[0])) == set(rsm.stable_matchings(markets[1]))


def test_a_bad_row_is_found_in_either_half_of_a_large_table():
    for row in 0, -1:
        left, right = rsm.generate.uniform(1000, 1)
        right[row, 5] = right[row, 6]
        assert "1 repeated choice" in rsm.Instance(left, right).notices[0]


def test_later_changes_to_the_arrays_do_not_reach_the_market():
    left, right = rsm.generate.uniform(5, 1)
    market = rsm.Instance(left, right)
    before = market.preferences()
    left[:], right[:] = 99, 99
    assert market.preferences() == before


def test_the_lottery_follows_the_seed_and_the_names_alone():
    def drawn(names, seed):
        market = rsm.Instance({name: ["h"] for name in names}, {"h": [list(names)]}, seed=seed)
        assert "hold for this draw" in market.notices[0]
        return market.preferences()[1]["h"]

    assert drawn("abcdefgh", 1) == drawn("hgfedcba", 1) != drawn("abcdefgh", 2)
    assert drawn("bcdefgh", 1) == [name for name in drawn("abcdefgh", 1) if name != "a"]


def test_a_tie_keeps_its_place_in_the_list():
    market = rsm.Instance({"a": ["w", ["x", "y"], "z"]}, {name: ["a"] for name in "wxyz"})
    assert market.preferences()[0]["a"] in (list("wxyz"), list("wyxz"))


def test_without_removes_people_and_pairs(example):
    changed = example.without(left=[0], right=[6], pairs=[(1, 1)])
    left, right = example.preferences()
    gone = lambda m, w: m == 0 or w == 6 or (m, w) == (1, 1)  # noqa: E731
    assert changed.preferences() == (
        {m: [w for w in row if not gone(m, w)] for m, row in left.items() if m != 0},
        {w: [m for m in row if not gone(m, w)] for w, row in right.items() if w != 6},
    )
    with pytest.raises(rsm.InputError, match="not an acceptable pair"):
        changed.without(pairs=[(1, 1)])
    assert changed.without(left=["2", 2]).dropped == ((0, 2), (6,), ((1, 1),)) and example.dropped == ((), (), ())


def test_more_people_than_two_bytes_can_number():
    market = rsm.Instance(*rsm.generate.hospitals(40_000, 2_000, 4, seed=1))
    assert not list(rsm.blocking_pairs(market, matching := rsm.solve(market).matching))
    assert matching.left.max() > 2**15


def test_very_many_names_are_looked_up_like_a_few(monkeypatch):
    left, right = {"a": ["y", "x"], "b": [], "c": ["x"]}, {"x": ["c", "a"], "y": ["a"]}
    monkeypatch.setattr(many_names, "MANY", 0)
    assert many_names.looked_up(left.values(), list(right)).tolist() == [1, 0, 0]
    assert rsm.Instance(left, right).preferences() == (left, right)
    assert rsm.Instance(left | {"a": [("x", "y")]}, right).tied
    with pytest.raises(rsm.InputError, match="'z' is not on the right side"):
        rsm.Instance(left | {"b": ["z"]}, right)
