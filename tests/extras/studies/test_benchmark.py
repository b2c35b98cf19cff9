"""The benchmark's rows, on markets small enough for a test."""

import pytest

from robustsm_extras.studies import benchmark

KNOWN = {"family": "trades", "args": {"n": 200, "seed": 1, "rotations": 600, "size": 4}, "best_known": 53, "bound": 53}


def test_a_hard_row_fits_its_header_and_is_held_against_what_is_known(monkeypatch):
    monkeypatch.setattr(benchmark, "HARD_SEEDS", [2, 1])
    monkeypatch.setattr(benchmark, "TIME_LIMIT", None)
    monkeypatch.setattr(benchmark, "FAMILY_LIMIT", 0)
    (cells,) = benchmark.hard(KNOWN)
    row = dict(zip(benchmark.HARD_HEADER, cells, strict=True))
    assert (row["first seed: b"], row["proven"], row["widest gap"]) == ("53", "1 of 1", "")
    with pytest.raises(RuntimeError, match="the run gave 53 to 53"):
        list(benchmark.hard(KNOWN | {"best_known": 52}))


def test_a_family_without_seeds_has_a_limit_of_its_own(monkeypatch):
    monkeypatch.setattr(benchmark, "REPEAT_LIMIT", 0)
    (cells,) = benchmark.hard({"family": "many_to_many", "args": {"n": 8, "capacity": 1}, "best_known": 1, "bound": 1})
    assert cells[benchmark.HARD_HEADER.index("proven")] == "1 of 1"


def test_the_rows_on_evaluations_fit_their_header(monkeypatch):
    monkeypatch.setattr(benchmark, "SEEDS", [1])
    assert [len(cells) for cells in benchmark.evaluations([30])] == [len(benchmark.EVERYDAY_HEADER)] * 2


def test_a_wrong_optimum_is_an_error():
    families = [("cyclic_by_seed", {"n": 5}, 1)]
    known = {"family": "cyclic_by_seed", "args": {"n": 5, "seed": 1}, "rotations": 4}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(benchmark.generate, "cyclic_by_seed", lambda n, seed: benchmark.generate.cyclic(n), raising=False)
        (cells,) = benchmark.to_optimum(families, [known | {"b": 4}])
        assert len(cells) == len(benchmark.EVERYDAY_HEADER)
        with pytest.raises(RuntimeError, match="expected"):
            list(benchmark.to_optimum(families, [known | {"b": 3}]))
