import numpy as np
import oracle
from hypothesis import given
from hypothesis import strategies as st
from markets import cases, family

import robustsm as rsm
from robustsm.supermatch.costs import Costs, critical, undominated


@given(cases)
def test_linear_costs_give_b_before_and_after_presolve(case):
    poset = rsm.rotation_poset(case.market)
    for pairs in np.flatnonzero(~poset.fixed), critical(poset):
        costs = Costs.of(poset, pairs)
        for matching in case.stable:
            up, down = np.split(costs.base + poset.locate(matching) @ costs.step, 2)
            assert np.minimum(up, down).max(initial=1) - 1 == oracle.b(case.stable, matching)


def test_presolve_keeps_exactly_the_undominated_over_several_rounds():
    poset = rsm.rotation_poset(family("noisy", n=32, seed=1, swaps=20))
    pairs = np.flatnonzero(~poset.fixed)
    after = {rho: poset.successors(rho) | {rho} for rho in range(len(poset))}
    ends = set(zip(poset.p[pairs].tolist(), poset.e[pairs].tolist()))

    def dominates(one, other):
        return (one[0] < 0 or other[0] in after[one[0]]) and (one[1] < 0 or one[1] in after.get(other[1], ()))

    expected = {end for end in ends if not any(other != end and dominates(other, end) for other in ends)}
    kept = undominated(poset, pairs)
    assert len(kept) == len(expected) > 64 and set(zip(poset.p[kept], poset.e[kept])) == expected
    assert set(kept) <= set(undominated(poset, pairs, rounds=1))


@given(cases, st.randoms(use_true_random=False))
def test_costs_in_a_window_are_those_of_the_whole_poset(case, rng):
    poset = rsm.rotation_poset(case.market)
    pairs, subsets = np.flatnonzero(~poset.fixed), list(poset.indicators())
    x, y, z = (rng.choice(subsets) for _ in range(3))
    low, high = x & y, x | z
    whole, part = Costs.of(poset, pairs), Costs.of(poset, pairs, window=(low, high))
    assert (whole.base + x @ whole.step == part.base + x[high & ~low] @ part.step).all()
