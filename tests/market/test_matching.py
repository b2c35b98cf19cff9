import oracle
import pytest
from hypothesis import given
from hypothesis import strategies as st
from markets import cases

import robustsm as rsm


@given(cases, st.randoms(use_true_random=False))
def test_blocking_pairs_of_any_matching(case, rng):
    pairs = [(m, w) for m, row in enumerate(oracle.acceptable(case.lists)[0]) for w in row]
    his, hers, matching = list(case.lists[2]), list(case.lists[3]), set()
    for m, w in rng.sample(pairs, len(pairs) // 2):
        if his[m] and hers[w]:
            his[m], hers[w] = his[m] - 1, hers[w] - 1
            matching.add((m, w))
    assert sorted(rsm.blocking_pairs(case.market, matching)) == sorted(oracle.blocking(case.lists, matching))


@pytest.mark.parametrize(
    ("pairs", "message"),
    [
        ([("a", "x"), ("a", "x")], "stands twice"),
        ([("a", "x"), ("b", "x")], "'x'.*2 partners but capacity 1"),
        ([("b", "y")], "not an acceptable pair"),
        ([("a", "q")], "not on the right side"),
        (["ax"], "is not one"),
        (None, "list of"),
    ],
)
def test_what_is_no_matching_is_refused(pairs, message):
    market = rsm.Instance({"a": ["x", "y"], "b": ["x"]}, {"x": ["a", "b"], "y": ["a"]})
    with pytest.raises(rsm.InputError, match=message):
        rsm.verify(market, pairs)


def test_unmatched_people_and_empty_seats_are_reported():
    market = rsm.Instance({"a": ["h"], "b": []}, {"h": ["a"], "shut": []}, None, {"h": 3, "shut": 0})
    matching = rsm.deferred_acceptance(market)
    assert (matching.unmatched, matching.vacancies) == ((["b"], []), ({"b": 1}, {"h": 2}))
    assert "Empty seats on the right side: 2 (at h)." in repr(rsm.solve(market))


def test_names_stay_text_in_html_and_in_a_terminal():
    matching = rsm.deferred_acceptance(rsm.Instance({"<b>": ["\x1b[2J"]}, {"\x1b[2J": ["<b>"]}))
    assert "&lt;b&gt;" in matching._repr_html_() and "<b>" not in matching._repr_html_()
    assert "\x1b" not in repr(matching)


def test_both_spellings_of_the_arguments_are_taken():
    old, new = [("a", "x"), ("b", "y")], [("a", "x")]
    assert rsm.distance(m1=old, m2=new) == rsm.distance(matching=old, other=new) == rsm.distance(old, m2=new) == 1
    assert rsm.moves(m1=old, m2=new) == rsm.moves(before=old, after=new) == [("b", ["y"], [])]
    with pytest.raises(TypeError, match="one argument"):
        rsm.distance(old, other=new, m2=new)


def test_who_is_left_over_is_named():
    market = rsm.Instance({name: [] for name in "abcdef"}, {"x": []}, right_capacity={"x": 2})
    assert rsm.deferred_acceptance(market).left_over() == [
        "Unmatched on the left side: 6 (a, b, c, d, e, ...).",
        "Unmatched on the right side: 1 (x).",
        "Empty seats on the right side: 2 (at x).",
    ]


@given(cases)
def test_each_members_partners_can_be_looked_up(case):
    matching = rsm.deferred_acceptance(case.market)
    for side, pairs in ("left", matching.pairs), ("right", [(w, m) for m, w in matching]):
        for who in getattr(case.market, side).names:
            partners = [other for member, other in pairs if member == who]
            assert matching.partners(who, side) == partners
            assert len(partners) > 1 or [matching.partner(who, side)] == (partners or [None])


HOSPITALS = [{"a": ["h"], "b": ["h"], "c": ["h", "k"]}, {"h": ["c", "b", "a"], "k": ["c"]}, None, {"h": 2}]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["h"], "give side='right'"), (["h", "right"], "2 partners: `partners`"), (["z"], "not on the left side")],
)
def test_a_look_up_that_has_no_answer_says_why(arguments, message):
    with pytest.raises(rsm.InputError, match=message):
        rsm.deferred_acceptance(rsm.Instance(*HOSPITALS)).partner(*arguments)


@pytest.mark.parametrize(
    ("matching", "reasons"),
    [
        ({"a": "h", "b": "h", "c": "k"}, "'c' (left) prefers 'h' to 'k', and 'h' (right) prefers 'c' to 'a'"),
        ({"c": "h"}, "'a' (left) prefers 'h' to having no partner, and 'h' (right) prefers 'a' to an empty seat"),
    ],
)
def test_an_unstable_matching_is_refused_with_whom_each_of_the_two_prefers(matching, reasons):
    with pytest.raises(rsm.UnstableError) as refusal:
        rsm.verify(rsm.Instance(*HOSPITALS), matching)
    assert str(refusal.value).endswith(f"is a blocking pair, since {reasons}")


@pytest.mark.parametrize(
    "name",
    [
        "solve",
        "verify",
        "deferred_acceptance",
        "blocking_pairs",
        "lattice_graph",
        "stress",
        "rematch",
        "fairest",
        "tradeoff",
    ],
)
def test_two_sides_in_place_of_a_market_are_told_to_make_an_instance(name):
    with pytest.raises(rsm.InputError, match=r"use Instance\(left, right\)"):
        getattr(rsm, name)({"a": ["x"]}, {"x": ["a"]})
