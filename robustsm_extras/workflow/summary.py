"""What a run has found: the lines that end the workflow."""

from pathlib import Path

import pandas as pd

from robustsm.display import Table
from robustsm.errors import InputError
from robustsm.experiment import claims, conclusion, records, scores, theory
from robustsm.notebook import recorded

SAME_RUN = ["family", "n", "instance", "method", "seed"]


def closing_lines(source: records.Source, set_2_from: int) -> list[str]:
    """The example's b, the verdicts on a run's own records, and at the end the answer to the paper's conclusion."""
    reports = theory.example_reports()
    best = min(reports, key=lambda name: reports[name].b)
    b = reports["M5"].b
    runs = scores.load(source, set_2_from)
    markets = len(runs.groupby(scores.INSTANCE))
    judged = claims.judged(runs)
    verdicts = Table(["claim", "paper", "ours", "verdict"], [_in_brief(claim) for claim in judged])
    return [
        f"M5 has b = {b}, so it is a (1, {b})-supermatch. The most robust is {best}, with b = {reports[best].b}.",
        f"Verdicts from {len(runs):,} runs on {markets:,} markets:",
        *(f"  {line}" for line in repr(verdicts).splitlines()),
        *_against_the_committed(source, runs),
        "",
        *conclusion.answer(judged, runs),
    ]


def _in_brief(claim: claims.Claim) -> list[object]:
    ours = [check.text(estimate.value) for check, estimate in zip(claim.checks, claim.estimates)]
    return [claim.words, [check.paper for check in claim.checks], ours, claim.verdict]


def _against_the_committed(source: records.Source, runs: pd.DataFrame) -> list[str]:
    """A seed fixes a run, so on the same market it should end with the same b on any machine."""
    try:
        folder = recorded()
    except InputError:
        return []
    if records.same(source, folder, "runs"):
        return []
    files: list[Path] = [file for n in runs.n.unique() for file in folder.glob(f"runs-{n}-*")]
    both = runs.merge(scores.load(files), on=SAME_RUN) if files else pd.DataFrame()
    if both.empty:
        return ["None of these runs is in the committed records, so there is no b to compare."]
    same = (both.b_x == both.b_y).sum()
    return [f"{same:,} of the {len(both):,} runs that the committed records have too gave the very same b."]
