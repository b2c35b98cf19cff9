import numpy as np
import pytest

import robustsm as rsm
from robustsm import generate


@pytest.mark.parametrize("family", [generate.uniform, generate.correlated, generate.many, generate.noisy])
def test_a_seed_names_one_market_of_complete_lists(family):
    assert np.array_equal(family(16, 1), family(16, 1)) and not np.array_equal(family(16, 1), family(16, 2))
    assert (np.sort(family(16, 1)) == np.arange(16)).all()


def test_correlation_is_that_between_two_peoples_valuations():
    for correlation in 0, 0.5, 1:
        ranks = np.argsort(generate.correlated(300, 1, correlation)[0])
        spearman = np.corrcoef(ranks)[np.triu_indices(300, 1)].mean()
        assert spearman == pytest.approx(6 / np.pi * np.arcsin(correlation / 2), abs=0.05)


def test_hospitals_rank_exactly_their_applicants():
    market = rsm.Instance(*generate.hospitals(100, 7, 5, seed=1))
    assert (market.notices, len(market.left.choices), market.right.capacity.sum()) == ([], 500, 100)


@pytest.mark.parametrize(
    "call",
    [
        lambda: generate.uniform(0),
        lambda: generate.uniform(3, -1),
        lambda: generate.many(12),
        lambda: generate.correlated(5, correlation=2),
        lambda: generate.hospitals(10, 3, 4),
    ],
)
def test_impossible_arguments_are_refused(call):
    with pytest.raises(rsm.InputError):
        call()
