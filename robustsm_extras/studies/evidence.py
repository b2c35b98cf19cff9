"""Each number of the paper's claims under other readings of the paper. They never change a verdict."""

from dataclasses import dataclass

import pandas as pd

from robustsm.display import Shown, Table
from robustsm.errors import InputError
from robustsm.experiment import records, scores
from robustsm.experiment.claims import Check, Claim, Thresholds, Verdict, judged, weakest
from robustsm.experiment.scores import Estimate
from robustsm.notebook import recorded

from .comparisons import DEFAULTS, EQUAL_TIME, INCUMBENTS, NO_READINGS, POSET, STOP, Experiment

# For each check: the methods whose open choices bear on it, the other ways to measure it, and whether it is of time.
TIMES = [INCUMBENTS, POSET, STOP]
BEARS_ON = {
    "1": (["cp", "ls"], [], False),
    "2": (["cp"], [], False),
    "3": (["cp", "ls"], TIMES, True),
    "4a": (["ga", "ls"], TIMES, True),
    "4b": (["ga", "ls"], TIMES, True),
    "6b": (["ga", "ls"], TIMES, True),
    "4c": (["ga"], [INCUMBENTS], False),
    "4d": (["ga"], [INCUMBENTS], False),
    "4e": (["ga", "ls"], [EQUAL_TIME, INCUMBENTS], False),
    "6a": (["ga", "ls"], [EQUAL_TIME, INCUMBENTS], False),
    "6c": (["ls"], [INCUMBENTS], False),
}
OUTCOMES = {
    "reproduced": "holds",
    "direction only": "holds in direction only",
    "not reproduced": "fails",
    "too few markets": "is undecided",
    "not testable": "–",
}


@dataclass(frozen=True)
class Finding:
    """A check's number in one setting."""

    setting: str
    kind: str
    estimate: Estimate


@dataclass(frozen=True, repr=False, kw_only=True)
class Evidence(Check, Shown):
    """A check of a claim, with its number in every setting. The first finding is that of the paper's protocol."""

    claim: Claim
    findings: list[Finding]

    @property
    def number(self) -> str:
        return self.name

    @property
    def words(self) -> str:
        return self.claim.words

    @property
    def cause(self) -> str:
        return self.claim.cause

    @property
    def ours(self) -> str:
        return self.text(self.findings[0].estimate.value)

    @property
    def verdict(self) -> Verdict:
        return self.outcome(self.findings[0].estimate)

    @property
    def readings(self) -> dict[str, Verdict]:
        """What the verdict would be under each other reading of the paper."""
        return {one.setting: self.outcome(one.estimate) for one in self.findings if one.kind not in NO_READINGS}

    def table(self) -> Table:
        rows = []
        for finding in self.findings:
            estimate = finding.estimate
            outcome = OUTCOMES[self.outcome(estimate)]
            rows.append((finding.setting, self.text(estimate.value), self.interval(estimate), outcome))
        lines = [f"{self.words}.", f"The paper has {self.paper}, and we ask for {self.wanted}: {self.verdict}."]
        return Table(["setting", self.quantity, "interval", "outcome"], rows, lines)


def measured(runs: pd.DataFrame, thresholds: Thresholds | None = None) -> dict[str, Evidence]:
    """Every check of every claim, measured in all the settings that some runs have.

    Parameters
    ----------
    runs
        As `scores.load` gives them.
    thresholds
        Other meanings of the paper's words than the usual ones.

    Returns
    -------
    The evidence under the names of the checks, in the order of the claims.
    """
    thresholds = thresholds or Thresholds()
    experiment = Experiment(runs, thresholds.level)
    evidence = {}
    for claim in judged(runs, thresholds):
        for check, estimate in zip(claim.checks, claim.estimates):
            findings = [Finding("base", DEFAULTS, estimate), *_elsewhere(check, experiment)]
            evidence[check.name] = Evidence(**vars(check), claim=claim, findings=findings)
    return evidence


def judge(source: records.Source, set_2_from: int = 1250, thresholds: Thresholds | None = None) -> dict[str, Evidence]:
    """What `measured` gives for the runs in a folder or a list of files."""
    return measured(scores.load(source, set_2_from), thresholds)


def _elsewhere(check: Check, experiment: Experiment) -> list[Finding]:
    if check.name not in BEARS_ON:
        return []
    comparisons = experiment.comparisons(check.instance_set, *BEARS_ON[check.name])
    return [Finding(one.setting, one.kind, check.estimate(one)) for one in comparisons if one.kind != DEFAULTS]


def full_experiment(source: records.Source, thresholds: Thresholds | None = None) -> dict[str, Evidence] | None:
    """The evidence of the committed records; None if those are the source itself, or are not at hand."""
    try:
        committed = recorded()
    except InputError:
        return None
    return None if records.same(source, committed, "runs") else judge(committed, thresholds=thresholds)


@dataclass(repr=False)
class Overview(Shown):
    """A row for each claim, with its verdict and the other readings. The `full` experiment's verdicts may follow."""

    claims: dict[str, Evidence]
    full: dict[str, Evidence] | None = None

    def table(self) -> Table:
        header = ["claim", "verdict", "other readings", "possible cause"]
        rows = []
        for claim in {one.claim.words: one.claim for one in self.claims.values()}.values():
            parts = [self.claims[check.name] for check in claim.checks]
            rows.append([claim.words, claim.verdict, _other_readings(parts), claim.possible_cause])
            if self.full:
                rows[-1].append(self.full[parts[0].name].claim.verdict)
        return Table([*header, "in the full experiment"] if self.full else header, rows)


def _other_readings(parts: list[Evidence]) -> str | None:
    """Under how many other readings a claim has each outcome. An outcome that it never has goes unsaid."""
    settings = [setting for setting in parts[0].readings if all(setting in part.readings for part in parts)]
    verdicts = [weakest(part.readings[setting] for part in parts) for setting in settings]
    counts = [f"{words} in {verdicts.count(verdict)}" for verdict, words in OUTCOMES.items() if verdict in verdicts]
    return ", ".join(counts) or None
