"""The rule of the verdicts, on runs that are made up for the purpose."""

import numpy as np
import pandas as pd
import pytest

from robustsm import paper
from robustsm.experiment import claims, conclusion, theory
from robustsm.experiment.measures import ComparedRuns
from robustsm.experiment.scores import Estimate
from robustsm.experiment.settings import CP, GA, LS, STAGNATING


def made_up(markets, traces, instance_set=2):
    """Every market has the same trace for each label."""
    shared = {"family": "uniform", "set": instance_set, "n": 9 * instance_set, "seed": 0, "poset_time": 2}
    rows = [
        shared | {"instance": k, "rotations": 5 + k, "method": label, "trace": trace, "b": trace[-1][1]}
        for k in range(markets)
        for label, trace in traces.items()
    ]
    runs = pd.DataFrame(rows)
    return runs.assign(time=np.where(runs.method == GA, 40, 10), evaluations=100, optimal=runs.method == CP)


def compared(markets, ls, ga):
    return ComparedRuns({"ga": GA, "ls": LS}, made_up(markets, {GA: ga, LS: ls}), level=0.01)


def like_the_paper(markets, ga_label=GA, misses=25):
    """In so many of each 30 markets the GA ends 1 above the others, and so scores a half."""
    traces = {CP: [(20, 5)], ga_label: [(1, 5)], LS: [(1, 5)]}
    runs = pd.concat([made_up(markets, traces, 1), made_up(markets, traces, 2)], ignore_index=True)
    stuck = (runs.method == ga_label) & (runs.instance % 30 < misses)
    return runs.assign(
        b=runs.b.mask(stuck, 6), trace=[[(1, 6)] if is_stuck else one for one, is_stuck in zip(runs.trace, stuck)]
    )


def verdicts(runs):
    return {claim.checks[0].name: claim.verdict for claim in claims.judged(runs)}


@pytest.mark.parametrize(
    ("low", "high", "expected"),
    [(10, 20, "reproduced"), (9, 11, "too few markets"), (5, 25, "too few markets"), (21, 22, "not reproduced")],
)
def test_only_a_whole_interval_decides(low, high, expected):
    check = claims.Check("", "", "", Estimate(0, 0, 0), low=10, high=20)
    assert check.outcome(Estimate(low, low, high)) == expected


@pytest.mark.parametrize(
    ("low", "high", "expected"),
    [
        (0.181, 0.5, "reproduced"),
        (0.01, 0.17, "direction only"),
        (0, 0.17, "not reproduced"),
        (-0.3, -0.2, "not reproduced"),
        (0.01, 0.19, "too few markets"),
        (-0.01, 0.19, "too few markets"),
    ],
)
def test_a_lead_must_be_half_the_printed_one(low, high, expected):
    (check,) = [claim.checks[0] for claim in claims.judged(like_the_paper(1)) if claim.checks[0].name == "6a"]
    assert check.outcome(Estimate(low, low, high)) == expected


def test_a_ga_that_misses_as_often_as_ls_is_no_worse():
    runs = like_the_paper(200).query("method != @LS")
    runs = pd.concat([runs, runs[runs.method == GA].assign(method=LS)], ignore_index=True)
    assert (runs.b[runs.method == GA] > 5).any() and verdicts(runs)["4e"] == "not reproduced"


@pytest.mark.parametrize(
    ("runs", "answer", "contrast"),
    [
        (like_the_paper(300), "our runs bear that out.", "beats the GA by 0.83 pairs in 5 on set 1"),
        (like_the_paper(300, misses=3), "it is the best, but not by far.", "beats the GA by 0.10 pairs in 5 on set 2"),
        (like_the_paper(300, misses=0), "our runs do not bear that out.", "ties with the GA on set 1"),
        (like_the_paper(30), "too few of its markets to judge that.", "cannot be ranked against the GA on set 2"),
        (like_the_paper(300).assign(family="mallows"), "to judge that.", "cannot be ranked against the GA on set 1"),
    ],
)
def test_the_answer_to_the_conclusion_follows_the_runs(runs, answer, contrast):
    first, _, last = conclusion.answer(claims.judged(runs), runs)
    assert first.endswith(answer) and contrast in last


def test_the_answer_names_a_fault_in_the_theory_and_a_ga_that_wins(monkeypatch):
    monkeypatch.setattr(theory, "theorem_2", lambda: (10, 1))
    runs = like_the_paper(300)
    runs["method"] = runs.method.replace({GA: LS, LS: GA})
    first, second, last = conclusion.answer(claims.judged(runs), runs)
    assert "do not bear" in first and "but for Theorem 2 and the wording of Lemma 5" in second
    assert last.count("trails the GA by 0.83 pairs in 6") == 2


def test_runs_like_the_papers_would_reproduce_its_claims():
    found = verdicts(like_the_paper(400))
    assert {name for name in found if found[name] != "reproduced"} == {"Lemma 5", "5", "6c"}
    assert found["5"] == "not testable"


def test_a_small_run_decides_only_what_needs_no_sample():
    found = verdicts(like_the_paper(30))
    decided = {name for name in found if found[name] != "too few markets"}
    assert decided == {"Example", "Theorem 2", "Lemma 5", "5"}


def test_the_ga_that_was_chosen_to_fit_has_no_say():
    chosen = like_the_paper(100, STAGNATING)
    flawless = chosen[chosen.method == LS].assign(method=GA)
    found = verdicts(pd.concat([chosen, flawless], ignore_index=True))
    assert [found[name] for name in ("4a", "4c", "6a")] == ["not reproduced"] * 3


def test_markets_of_another_family_have_no_say():
    assert verdicts(like_the_paper(100).assign(family="mallows"))["1"] == "too few markets"


def test_times_are_read_off_the_curves():
    ratio = compared(100, ls=[(1, 5)], ga=[(2, 9), (7, 5)]).time_ratio("ga", "ls", good=0.9)
    assert ratio == pytest.approx((7, 7, 7), rel=0.02)


def test_a_curve_that_never_gets_there_takes_for_ever_and_two_such_cannot_be_compared():
    runs = compared(100, ls=[(1, 5)], ga=[(2, 9)])
    assert runs.time_ratio("ga", "ls", good=0.9) == (np.inf, np.inf, np.inf)
    assert runs.time_ratio("ga", "ls", good=2)[1:] == (-np.inf, np.inf)


@pytest.mark.parametrize("power", [0.5, 2])
def test_the_growth_of_an_evaluations_time_is_its_power(power):
    runs = compared(100, [(1, 5)], [(1, 5)])
    runs.runs["time"] = (runs.runs.n * runs.runs.rotations) ** power
    assert runs.growth("ls") == pytest.approx((power, power, power))


def test_the_papers_own_curves_give_the_factor_of_much_longer():
    assert claims.Thresholds().much_longer == pytest.approx(260 / 33, abs=0.1)


def test_brute_force_would_notice_a_wrong_theorem_2(monkeypatch):
    monkeypatch.setattr(theory, "MARKETS", 3)
    monkeypatch.setattr(paper, "S_UP", lambda *_: None)
    tried, wrong = theory.theorem_2.__wrapped__()
    assert 0 < wrong < tried
