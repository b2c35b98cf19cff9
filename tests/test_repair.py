import math

import oracle
import pytest
from hypothesis import given
from hypothesis import strategies as st
from markets import cases, family, swaps

import robustsm as rsm


@given(cases)
def test_every_repair_of_every_stable_matching_is_a_closest_one(case):
    poset = rsm.rotation_poset(case.market)
    for matching in case.stable:
        report = rsm.verify(poset, matching)
        assert report.b == oracle.b(case.stable, matching)
        assert set(report.fixed) == oracle.fixed(case.stable)
        assert {repair.pair for repair in report.repairs} == matching - set(report.fixed)
        for repair in report.repairs:
            closest = frozenset(repair.matching)
            assert repair.b + 1 == len(matching - closest) == oracle.closest(case.stable, matching, [repair.pair])
            assert {(move.who, w) for move in repair.moves for w in move.leaves} == matching - closest
            assert {(move.who, w) for move in repair.moves for w in move.joins} == closest - matching
            for side, d in (repair.m_up, repair.d_up), (repair.m_down, repair.d_down):
                assert d == (math.inf if side is None else rsm.distance(matching, side))
                assert side is None or (frozenset(side) in case.stable and repair.pair not in side)


@given(cases, st.integers(2, 4))
def test_several_break_ups(case, a):
    poset = rsm.rotation_poset(case.market)
    for matching in case.stable:
        report = rsm.verify(poset, matching, a)
        assert report.b == oracle.b(case.stable, matching, a)
        if (worst := report.worst) is None:
            assert len(report.repairs) < a and "vacuously" in report.notices[0]
            continue
        assert len(set(worst.pairs) & (matching - set(report.fixed))) == a
        assert oracle.closest(case.stable, matching, worst.pairs) - a == report.b
        assert (worst.matching is None) == (report.b == math.inf)
        if worst.matching is not None:
            assert frozenset(worst.matching) in case.stable and not set(worst.pairs) & set(worst.matching)
            assert rsm.distance(matching, worst.matching) - a == report.b


def test_an_unstable_matching_is_refused_with_a_blocking_pair(example):
    with pytest.raises(rsm.UnstableError, match=r"\(1, 6\) is a blocking pair"):
        rsm.verify(example, [(m, m) for m in range(7) if m not in (1, 6)] + [(1, 1)])


def test_one_stable_matching_is_not_good_news():
    report = rsm.verify(rsm.Instance([[0], [1]], [[0], [1]]), [(0, 0), (1, 1)])
    assert (report.b, report.repairs, report.fixed) == (0, [], [(0, 0), (1, 1)])
    assert "no break-up can be repaired" in repr(report) and "2 of 2" in report._repr_html_()


def test_a_move_between_seats_of_one_hospital_is_none():
    # With cloned seats, r2 would change seats when r0 and r1 swap hospitals.
    market = rsm.Instance([[0, 1], [1, 0], [0]], [[1, 2, 0], [0, 1]], None, [2, 1])
    report = rsm.verify(market, [(0, 0), (1, 1), (2, 0)])
    assert (report.b, report.fixed) == (1, [(2, 0)])


def test_independent_parts_do_not_make_the_sets_explode():
    poset = rsm.rotation_poset(swaps(500))
    assert rsm.verify(poset, poset.matching(range(0, 500, 2)), a=6).b == 6


def test_a_must_be_a_positive_whole_number():
    market = family("uniform", n=4, seed=1)
    for a in 0, 1.5, True:
        with pytest.raises(rsm.InputError, match="a must be"):
            rsm.verify(market, rsm.deferred_acceptance(market), a)
