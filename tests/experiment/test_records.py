import json
import lzma

import numpy as np
import oracle
import pandas as pd
import pytest

import robustsm as rsm
from robustsm import plot
from robustsm.experiment import audit, records, runs, scores
from robustsm_extras.studies.plot import results
from robustsm_extras.studies.price import price
from robustsm_extras.workflow.__main__ import notebook


@pytest.fixture(scope="module")
def rows():
    return json.loads(json.dumps(list(runs.batch(40, [1, 2], [0, 1], ["exact", "ls"], ["ga population=4"], cutoff=50))))


def test_records_come_back_whole(rows, tmp_path):
    records.write(tmp_path / "runs.json.xz", rows)
    assert records.read(tmp_path) == rows and len(rows) == 10
    assert "numba" in records.origins(tmp_path)[0]


def test_records_without_evaluations_are_scored_drawn_and_audited(root):
    path = root / "tests" / "released" / "fbd7384" / "runs-350-1-25.json.xz"
    old = scores.load(path)
    figure = results.efficiency(old, ["cp", "ga", "ls"], "")
    ends = scores.scored(old, ["cp", "ga", "ls"]).groupby("method").score.mean()
    assert [line.get_xdata()[-1] for line in figure.axes[0].lines] == pytest.approx(list(ends))
    assert len(results.gaps(old).axes[1].containers) == 4 and len(results.open_choices(old).axes[0].containers) == 16
    assert len(plot.convergence(old[old.method.isin(["ga", "ls"])].head(2).itertuples()).axes) == 1
    assert audit.audit(records.read(path), 2, 0)[1] == []


def test_a_smaller_run_cannot_overwrite_a_larger(rows, tmp_path):
    records.write(path := tmp_path / "runs.json.xz", rows)
    with pytest.raises(rsm.InputError, match="holds more"):
        records.write(path, rows[:3])
    assert records.read(path) == rows


@pytest.mark.parametrize(
    ("content", "message"), [(b"\xfd7zXZ", "not a readable"), (lzma.compress(b'{"format": 2}'), "format 2")]
)
def test_unreadable_records_are_named(tmp_path, content, message):
    (tmp_path / "runs.json.xz").write_bytes(content)
    with pytest.raises(rsm.InputError, match=rf"runs\.json\.xz.*{message}"):
        records.read(tmp_path)


def test_scores_follow_the_papers_formula():
    table = pd.DataFrame(
        {"n": 5, "instance": 1, "method": ["ls", "ga", "exact"], "b": [10, 13, 8]}
        | {"trace": [[(1, 20), (2, 12), (3, 10)], [(2, 13)], [(1, 8)]]}
    )
    scored = scores.scored(table, ["ls", "ga"])
    assert scored.score.tolist() == [1, 0.25]
    over_time = scores.scores_over_time(scored[scored.method == "ls"], np.array([0.5, 1, 2.5, 3]))
    assert over_time.to_numpy().tolist() == [[0, 0, 0.5, 1]]


def test_time_to_a_score_by_either_clock_and_either_ub():
    table = pd.DataFrame(
        {"n": 5, "instance": 1, "method": ["ls", "ga"], "b": [10, 13], "effort": [[1, 7, 9], [4]], "evaluations": 50}
        | {"trace": [[(1, 29), (2, 12), (3, 10)], [(2, 13)]]}
    )
    scored = scores.scored(table, ["ls", "ga"])
    assert scores.time_to(scored, 0.5).tolist() == [2, np.inf] and scores.time_to(scored, 1).tolist() == [3, np.inf]
    assert scores.time_to(scores.by_evaluations(scored), 0.25).tolist() == [7, 4]
    assert scores.scored(table, ["ls", "ga"], incumbents=True).score.tolist() == [1, 17 / 20]


def test_methods_are_compared_on_the_same_instances_and_seeds(rows):
    table = pd.DataFrame(rows[:-1])  # the variant has one seed, and now lacks the second instance
    both = scores.alike(table, ["ls", "ga population=4"])
    assert both[["instance", "seed", "method"]].to_numpy().tolist() == [[1, 0, "ls"], [1, 0, "ga population=4"]]
    with pytest.raises(rsm.InputError, match="no run of 'cp'"):
        scores.alike(table, ["ls", "cp"])


def test_intervals_cover_the_truth_as_often_as_they_say():
    samples = [pd.Series(sample) for sample in np.random.default_rng(0).normal(size=(100, 60))]
    means = [scores.mean(sample, 0.2) for sample in samples]
    ratios = [scores.ratio(3 * np.exp(sample), pd.Series([1] * 60), 0.2) for sample in samples]
    assert 70 <= sum(e.low <= 0 <= e.high for e in means) <= 90
    assert 75 <= sum(e.low <= 3 <= e.high for e in ratios) <= 95
    assert scores.ratio(pd.Series([np.inf, 4, np.inf]), pd.Series([np.inf, 2, 1])) == (2, 0, np.inf)  # too few to tell


def test_the_price_study_stresses_small_markets_as_rematching_does():
    small, large = price([8, 9], [0], 1, stress_up_to=8)
    market = rsm.Instance(*rsm.generate.correlated(8, 1, 0))
    matching = rsm.deferred_acceptance(market, "right")
    moved = [rsm.rematch(market.without(left=[man]), matching).lost - 1 for man, _ in matching]
    assert (small["withdraw_mean_right"], small["withdraw_most_right"]) == (np.mean(moved), max(moved))
    assert "withdraw_mean_right" not in large


def test_the_paired_test_has_a_direction():
    low, high = pd.Series(range(20)), pd.Series(range(1, 21))
    assert scores.lower(low, high) < 0.001 < 0.9 < scores.lower(high, low) and scores.lower(low, low) == 1


def test_the_audits_own_b_is_the_oracles():
    for seed in range(12):
        left, right = rsm.generate.noisy(8, seed, 2 + seed)
        stable = oracle.stable_matchings((left.tolist(), right.tolist(), [1] * 8, [1] * 8))
        for matching in stable:
            wife = np.array([w for _, w in sorted(matching)])
            assert audit.independent_b(left, right, wife) == oracle.b(stable, matching)


@pytest.mark.parametrize(
    ("doctor", "message"),
    [
        (lambda row: {"b": row["b"] - 1}, "but the record says"),
        (lambda row: {"matching": row["matching"][::-1]}, "not a stable matching"),
        (lambda row: {"matching": row["matching"][1:]}, "not a stable matching"),
        (lambda row: {"instance": 3}, "not a stable matching"),
        (lambda row: {"bound": row["b"] + 1}, "do not fit"),
        (lambda row: {"optimal": False}, "do not fit"),
    ],
)
def test_the_audit_finds_a_doctored_record(rows, doctor, message):
    assert audit.audit(rows, 5, 0)[1] == []
    (problem,) = audit.audit([rows[0] | doctor(rows[0]), *rows[1:]], 5, 0)[1]
    assert message in problem and "exact, seed 0" in problem


@pytest.mark.maintainer
def test_a_misspelled_notebook_parameter_is_an_error(root, tmp_path):
    with pytest.raises(rsm.InputError, match="did you mean 'size'"):
        notebook(str(root / "notebooks" / "04_run_benchmark.ipynb"), str(tmp_path / "out.ipynb"), {"sise": 3})
