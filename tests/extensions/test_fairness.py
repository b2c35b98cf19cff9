import oracle
import pytest
from hypothesis import given
from hypothesis import strategies as st
from markets import cases, family, hurried, stopping_after

import robustsm as rsm

objectives = st.sampled_from(["egalitarian", "sex-equal", "regret"])


def points(case, objective):
    return {m: (oracle.b(case.stable, m), oracle.cost(case.lists, m, objective)) for m in case.stable}


@given(cases, objectives, st.none() | st.integers(0, 5))
def test_fairest(case, objective, max_b):
    known = points(case, objective)
    allowed = [cost for b, cost in known.values() if max_b is None or b <= max_b]
    if not allowed:
        with pytest.raises(rsm.InfeasibleError, match=f"the least b is {min(known.values())[0]}"):
            rsm.fairest(case.market, objective, max_b)
        return
    found = rsm.fairest(case.market, objective, max_b)
    assert (found.b, found.cost) == known[frozenset(found.matching)]
    assert found.cost == min(allowed) == rsm.cost(case.market, found.matching, objective)
    assert max_b is None or found.b <= max_b


@given(cases, objectives)
def test_tradeoff_is_the_pareto_front(case, objective):
    known = set(points(case, objective).values())
    front = [p for p in sorted(known) if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in known)]
    assert [(point.b, point.cost) for point in rsm.tradeoff(case.market, objective)] == front


def test_an_unknown_objective_is_refused(example):
    with pytest.raises(rsm.InputError, match="egalitarian, sex-equal, regret"):
        rsm.fairest(example, "fair")


@given(cases, objectives, st.none() | st.integers(1, 5), st.integers(0, 12))
def test_a_stopped_search_claims_no_more_than_it_knows(case, objective, max_b, ticks):
    known = points(case, objective)
    allowed = [cost for b, cost in known.values() if max_b is None or b <= max_b]
    try:
        with stopping_after(ticks):
            found = rsm.fairest(case.market, objective, max_b, time_limit=60)
    except rsm.InfeasibleError:
        assert not allowed
    except TimeoutError:
        assert max_b is not None
    else:
        assert (found.b, found.cost) == known[frozenset(found.matching)] and found.b <= (max_b or found.b)
        assert found.bound <= min(allowed) <= found.cost
        assert found.optimal == (found.bound == found.cost) != ("not proven" in repr(found))


@pytest.mark.parametrize("objective", ["egalitarian", "regret"])
def test_a_stopped_tradeoff_has_the_fair_end_of_the_front(objective):
    poset = rsm.rotation_poset(family("uniform", n=100, seed=1))
    with hurried() as (progress, calls):
        front = [(point.b, point.cost) for point in rsm.tradeoff(poset, objective, progress=progress)]
    assert len(front) > 1 and calls[-1] == (front[0][0], len(front))
    for ticks in 0, len(calls) // 4, len(calls) // 2:
        with stopping_after(ticks):
            part = rsm.tradeoff(poset, objective, time_limit=60)
        assert part.stopped == "time limit" and "lower b may exist" in repr(part)
        assert {(point.b, point.cost) for point in part[1 if part[0].optimal else 2 :]} <= set(front)


def test_time_running_out_is_not_infeasibility(example):
    with pytest.raises(TimeoutError, match="one may exist"):
        rsm.fairest(example, max_b=0, time_limit=0)
    with stopping_after(0, KeyboardInterrupt), pytest.raises(KeyboardInterrupt):
        rsm.fairest(example, max_b=0, time_limit=60)
    assert rsm.fairest(example, time_limit=0).optimal  # a maximum flow, with no search to stop
    assert not rsm.fairest(example, "regret", time_limit=0).optimal


def test_progress_brackets_the_cost():
    with hurried() as (progress, calls):
        found = rsm.fairest(family("uniform", n=100, seed=1), "sex-equal", progress=progress)
    assert calls and all(bound <= found.cost <= cost for cost, bound in calls)
