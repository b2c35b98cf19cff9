import numba
import numpy as np
import oracle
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
