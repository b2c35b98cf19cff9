import oracle
import pytest
from hypothesis import given
from hypothesis import strategies as st
from markets import cases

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
