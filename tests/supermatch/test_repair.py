import math

import oracle
import pytest
from hypothesis import given
from hypothesis import strategies as st
from markets import cases, family, hurried, stopping_after, swaps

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
            assert len(report.repairs) < a and report.notices[0] in report.summary() and "b = 0" not in repr(report)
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
    assert "only one stable matching" in repr(report) and "supermatch" not in report._repr_html_()
    assert "2 of 2" in report.notices[-1]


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


@given(cases, st.integers(2, 3), st.integers(0, 30))
def test_a_stopped_search_brackets_b_and_claims_no_more(case, a, ticks):
    for matching in case.stable[:6]:
        with stopping_after(ticks):
            report = rsm.verify(case.market, matching, a, time_limit=60)
        true = oracle.b(case.stable, matching, a)
        assert report.bound <= true <= report.b
        assert report.proven == (report.bound == report.b) != ("raise time_limit" in repr(report))
        assert report.proven or (report.stopped == "time limit" and "b is not known" in report.notices[0])
        if report.worst:
            assert oracle.closest(case.stable, matching, report.worst.pairs) - a == report.bound
            assert report.proven != ("found so far" in report.worst.sentence())


def test_no_time_gives_no_guarantee_but_one_break_up_needs_none(example):
    m0 = rsm.deferred_acceptance(example)
    report = rsm.verify(example, m0, 2, time_limit=0)
    assert (report.b, report.bound, report.proven, report.worst) == (math.inf, 0, False, None)
    assert "may be infinite" in repr(report)
    assert rsm.verify(example, m0, time_limit=0).proven
    with pytest.raises(rsm.InputError, match="time_limit"):
        rsm.verify(example, m0, time_limit=-1)


def test_ctrl_c_gives_a_partial_report_only_to_those_who_asked_for_one(example):
    m0 = rsm.deferred_acceptance(example)
    with stopping_after(0, KeyboardInterrupt):
        assert rsm.verify(example, m0, 2, progress=print).stopped == "interrupt"
        with pytest.raises(KeyboardInterrupt):
            rsm.verify(example, m0, 2)


def test_progress_brackets_b():
    poset = rsm.rotation_poset(family("doubled", n=8, seed=1, times=2))
    with hurried() as (progress, calls):
        report = rsm.verify(poset, rsm.solve(poset).matching, 2, progress=progress)
    assert report.proven and all(bound <= report.b <= b for b, bound in calls) and calls[-1][1] > 0


def test_with_ties_any_weakly_stable_matching_is_verified():
    market = rsm.Instance([[0], [0]], [[[0, 1]]])
    for man in 0, 1:
        report = rsm.verify(market, [(man, 0)])
        assert report.fixed == [(man, 0)] and "this draw" in report.notices[-1] and "stress" in repr(report)


@given(cases)
def test_one_pairs_repair_can_be_looked_up(case):
    report = rsm.verify(case.market, rsm.deferred_acceptance(case.market))
    for listed in report.repairs:
        found = report.repair(listed.pair)
        assert (found.pair, found.d_up, found.d_down, found.moves) == (
            listed.pair,
            listed.d_up,
            listed.d_down,
            listed.moves,
        )
    for pair in report.fixed:
        with pytest.raises(rsm.InputError, match="is fixed"):
            report.repair(pair)


def test_a_pair_outside_the_matching_has_no_repair(example):
    with pytest.raises(rsm.InputError, match=r"\(0, 2\) is not a pair of the matching, in which 0 is with 5"):
        rsm.verify(example, rsm.deferred_acceptance(example)).repair((0, 2))
