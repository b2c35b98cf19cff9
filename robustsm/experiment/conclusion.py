"""The paper's conclusion, answered in three sentences from the verdicts on its claims."""

from math import isnan
from typing import get_args

import pandas as pd

from . import scores
from .claims import Claim, Verdict, weakest
from .scores import Estimate
from .settings import GA, LS, UNIFORM

THEORY = {"Example": "its example", "Theorem 2": "Theorem 2", "Check": "the time of a check"}
THEORY |= {"Lemma 5": "the wording of Lemma 5"}
ANSWERS: dict[Verdict, str] = {
    "reproduced": "our runs bear that out",
    "direction only": "in our runs it is the best, but not by far",
    "not reproduced": "our runs do not bear that out",
    "too few markets": "these runs have too few of its markets to judge that",
}


def answer(judged: list[Claim], runs: pd.DataFrame) -> list[str]:
    """What some runs say of the conclusion. `judged` is what `claims.judged` gives for them."""
    checks = [(check, ours) for claim in judged for check, ours in zip(claim.checks, claim.estimates)]
    estimates = {check.name: ours for check, ours in checks}
    verdicts = {check.name: check.outcome(ours) for check, ours in checks}

    on_set_1 = _against_the_ga(runs, 1, estimates["4e"], verdicts["4e"])
    on_set_2 = _against_the_ga(runs, 2, estimates["6a"], verdicts["6a"])
    return [
        f'The paper concludes that local search is "by far the best model", and {ANSWERS[_is_best(verdicts)]}.',
        f"{_theory(verdicts)}{_against_cp(estimates['3'].value)}.",
        f"LS {on_set_1} on set 1, and {on_set_2} on set 2.",
    ]


def _is_best(verdicts: dict[str, Verdict]) -> Verdict:
    """LS must end as well as CP and be much faster. It must also end far better than the GA, or else be much faster."""
    ends_better = weakest([verdicts["4e"], verdicts["6a"]])
    is_faster = weakest([verdicts["4a"], verdicts["6b"]])
    beats_the_ga = max(ends_better, is_faster, key=get_args(Verdict).index)
    return weakest([verdicts["1"], verdicts["3"], beats_the_ga])


def _theory(verdicts: dict[str, Verdict]) -> str:
    faults = [words for name, words in THEORY.items() if verdicts[name] == "not reproduced"]
    return f"Its theory holds but for {' and '.join(faults)}" if faults else "Its theory holds"


def _against_cp(ratio: float) -> str:
    return "" if isnan(ratio) else f", and our CP model takes {ratio:.1f} times as long as LS"


def _against_the_ga(runs: pd.DataFrame, instance_set: int, lead: Estimate, verdict: Verdict) -> str:
    """The lead in score tells who is ahead. Its size is given in pairs, since the score magnifies it."""
    if verdict == "too few markets":
        return "cannot be ranked against the GA"
    if lead.low <= 0 <= lead.high:
        return "ties with the GA"
    of_set = runs[(runs.set == instance_set) & (runs.family == UNIFORM)]
    b = scores.alike(of_set, [GA, LS]).groupby("method").b.mean()
    return f"{'beats' if lead.value > 0 else 'trails'} the GA by {abs(b[GA] - b[LS]):.2f} pairs in {b[LS]:,.0f}"
