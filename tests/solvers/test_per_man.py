import oracle
import pytest
from hypothesis import assume, given
from markets import cases, family

import robustsm as rsm
from robustsm.runtime import memory
from robustsm.solvers import per_man, sat


@given(cases)
def test_it_proves_the_least_b_with_or_without_capacities(case):
    result = rsm.solve(case.market, "cp", per_man=True)
    assert result.optimal and result.b == oracle.least_b(case.stable)


@given(cases)
def test_it_gives_every_matching_its_own_b(case):
    assume(1 < len(case.stable) <= 8)
    poset = rsm.rotation_poset(case.market)
    for matching in case.stable:
        model = per_man.per_man_model(poset)
        model.all_of([rho if inside else ~rho for rho, inside in enumerate(poset.locate(matching))])
        solver = sat.seeded(0, sat.PLAIN, 60, None)
        solver.solve(model.model)
        assert solver.objective_value == oracle.b(case.stable, matching)


def test_its_size_is_known_beforehand():
    poset = rsm.rotation_poset(family("uniform", n=30, seed=1))
    assert per_man.variables(poset) == len(per_man.per_man_model(poset).proto.variables)


def test_it_refuses_what_would_not_fit_before_building_it(monkeypatch):
    monkeypatch.setattr(memory, "limit", lambda: 2**31)
    monkeypatch.setattr(per_man, "Model", None)
    with pytest.raises(rsm.TooLargeError, match=r"per_man=True.* GB"):
        rsm.solve(family("uniform", n=1250, seed=1), "cp", per_man=True)


def test_it_takes_no_presolve(example):
    with pytest.raises(rsm.InputError, match="no presolve"):
        rsm.solve(example, "cp", per_man=True, presolve=True)
