"""Other readings of the paper, on runs that are made up for the purpose."""

from dataclasses import replace

import pandas as pd
import pytest
from experiment.test_claims import like_the_paper, made_up

from robustsm.experiment.settings import GA, LS, STAGNATING
from robustsm_extras.studies.comparisons import EQUAL_TIME, INCUMBENTS, POSET, STOP, Comparison
from robustsm_extras.studies.evidence import Overview, measured


def comparison(ls, ga, kind=""):
    """LS stops after 10 s, and the GA after 40."""
    return Comparison("", kind, {"ga": GA, "ls": LS}, made_up(3, {GA: ga, LS: ls}), level=0.01)


def test_at_equal_time_both_stop_when_the_first_does():
    traces = {"ls": [(1, 6)], "ga": [(2, 7), (30, 5)]}
    assert comparison(**traces).lead("ls", "ga").value == pytest.approx(-0.5)
    assert comparison(**traces, kind=EQUAL_TIME).lead("ls", "ga").value == pytest.approx(0.5)


def test_ub_may_be_taken_over_all_incumbents():
    assert comparison([(1, 14), (2, 5)], [(1, 6)], INCUMBENTS).final_score("ga").value == pytest.approx(0.9)


@pytest.mark.parametrize(("kind", "ratio"), [("", 7), (POSET, 3), (STOP, 4)])
def test_a_time_may_be_read_in_three_ways(kind, ratio):
    runs = comparison(ls=[(1, 5)], ga=[(2, 9), (7, 5)], kind=kind)
    assert runs.time_ratio("ga", "ls", good=0.9).value == pytest.approx(ratio, rel=0.02)


def test_readings_are_counted_beside_the_verdict_and_the_chosen_ga_is_none_of_them():
    poor = [like_the_paper(400, label) for label in (STAGNATING, "ga population=10")]
    flawless = poor[0][poor[0].method == LS].assign(method=GA)
    runs = pd.concat([*poor, flawless], ignore_index=True).drop_duplicates(["n", "instance", "method"])
    evidence = measured(runs)
    assert evidence["4c"].readings == {INCUMBENTS: "not reproduced", "GA, population of 10": "reproduced"}
    assert evidence["4c"].findings[-1].estimate.value == pytest.approx(7 / 12, abs=0.01)  # the chosen GA
    (row,) = [row for row in Overview(evidence).table().rows if "near 0.6" in row[0]]
    assert row[1:3] == ["not reproduced", "holds in 1, fails in 1"]
    assert replace(evidence["4c"], high=1).verdict == "reproduced"


def test_readings_on_too_few_markets_do_not_count_against_a_claim():
    runs = like_the_paper(120)
    sample = runs[(runs.method == LS) & (runs.instance < 3)].assign(method="ls stuck=restart")
    overview = Overview(measured(pd.concat([runs, sample], ignore_index=True)))
    (row,) = [row for row in overview.table().rows if "the same b" in row[0]]
    assert row[1:3] == ["reproduced", "is undecided in 1"]
