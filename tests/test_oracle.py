"""The oracle and its markets must themselves be sound, or the property tests prove nothing."""

from itertools import permutations

import markets
import oracle


def test_pruned_enumeration_agrees_with_trying_every_permutation():
    for seed in range(20):
        left, right = (side.tolist() for side in markets.rsm.generate.noisy(4, seed, 1))
        market = left, right, [1] * 4, [1] * 4
        every = (frozenset(enumerate(wives)) for wives in permutations(range(4)))
        assert set(oracle.stable_matchings(market)) == {m for m in every if not oracle.blocking(market, m)}


def test_markets_are_rich_in_every_kind():
    cases = [markets.case(seed) for seed in range(markets.SEEDS)]
    rich = [case.lists for case in cases if len(case.stable) >= 3]
    kinds = [(max(left) > 1, max(right) > 1) for _, _, left, right in rich]
    assert all(kinds.count(kind) >= 8 for kind in [(False, False), (False, True), (True, False), (True, True)])
    assert any(0 in left + right for _, _, left, right in rich)
    assert sum(len(case.stable) >= 10 for case in cases) >= 15
    assert any(len(case.stable) == 1 for case in cases)
