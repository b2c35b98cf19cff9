"""The paper's claims, and the one rule by which they are judged.

A claim says that some numbers lie in some ranges. Each number is measured on the paper's protocol, with our stated
defaults for what the paper leaves open. The claim is *reproduced* if every number's whole interval is in its range, and
*not reproduced* if one's whole interval is outside. A lead that is clearly there, but clearly short of its range, gets
*direction only*. Otherwise there are *too few markets*. A claim is *not testable* if the paper does not give what a
test would need. No other setting has a say, least of all one that was fitted.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from math import inf, isnan, nan
from typing import Literal, NamedTuple, get_args

import pandas as pd

from .. import moved
from ..display import Table
from . import printed, scores, theory
from .measures import ComparedRuns
from .scores import Estimate
from .settings import CP, GA, LS, UNIFORM

__getattr__ = moved.attributes_of(__name__)  # the names of earlier releases

Verdict = Literal["not reproduced", "direction only", "not testable", "too few markets", "reproduced"]  # weakest first
LABELS = {"cp": CP, "ga": GA, "ls": LS}
BOTH_SETS = 0
METHODS_OF_SET = {1: ["cp", "ga", "ls"], 2: ["ga", "ls"], BOTH_SETS: ["ls"]}
UNKNOWN = Estimate(nan, -inf, inf)
TINY = 1e-9  # to take just as long is not to be slower
STAGNATION = "a population that stagnates"


class Thresholds(NamedTuple):
    """What we take the paper's words to mean. We chose these values after seeing our results."""

    level: float = round(1 - scores.LEVEL, 9)  # an interval may miss the true value with this probability
    nearly_always: float = 0.9  # a share of the runs, or of the markets
    much: float | None = None  # the factor of "much longer"; by default the paper's own CP ÷ LS
    good: float = 0.9  # the score of "good quality"
    near: float = 0.05  # how close a score must be to the printed one
    of_the_lead: float = 0.5  # the share of a printed lead that ours must reach

    def printed_ratio(self, instance_set: int, slow: str, fast: str) -> float:
        curves = printed.curves(instance_set)
        return curves[slow].time_to(self.good) / curves[fast].time_to(self.good)

    @property
    def much_longer(self) -> float:
        return self.much or self.printed_ratio(1, "cp", "ls")


@dataclass(frozen=True, repr=False)
class Check:
    """One number of a claim, and the range from `low` to `high` in which it must lie."""

    name: str
    quantity: str
    paper: str  # its value there
    measure: Callable[[ComparedRuns], Estimate] | Estimate  # a number that needs no runs is given as it is
    instance_set: int = 1
    low: float = -inf
    high: float = inf
    spec: str = ".2f"
    is_lead: bool = False  # whether a number above 0 points the paper's way

    def estimate(self, compared: ComparedRuns | None) -> Estimate:
        if isinstance(self.measure, Estimate):
            return self.measure
        return self.measure(compared) if compared else UNKNOWN

    def outcome(self, estimate: Estimate) -> Verdict:
        """Only a whole interval decides."""
        if self.measure is UNKNOWN:
            return "not testable"
        if self.low <= estimate.low and estimate.high <= self.high:
            return "reproduced"
        if estimate.high < self.low or self.high < estimate.low:
            return "direction only" if self.is_lead and estimate.low > 0 else "not reproduced"
        return "too few markets"

    def text(self, value: float) -> str:
        if isnan(value):
            return "–"
        return format(value, self.spec).replace("inf", "∞")

    def interval(self, estimate: Estimate) -> str | None:
        """None for a number that is exact, and for one of which too few markets say nothing."""
        if estimate.low == estimate.high or (estimate.low, estimate.high) == (-inf, inf):
            return None
        return f"{self.text(estimate.low)} to {self.text(estimate.high)}"

    @property
    def wanted(self) -> str:
        """The range, in words."""
        if self.low == self.high:
            return self.text(self.low)
        if self.high == inf:
            return f"{self.text(self.low)} or more"
        if self.low == -inf:
            return f"at most {self.text(self.high)}"
        return f"{self.text(self.low)} to {self.text(self.high)}"


@dataclass
class Claim:
    """What the paper says. The `cause` is a possible reason for our not reproducing it, and no part of the verdict."""

    words: str
    checks: list[Check]
    cause: str = ""
    estimates: list[Estimate] = field(default_factory=list)  # one for each check; `judged` measures them

    @property
    def verdict(self) -> Verdict:
        return weakest(check.outcome(estimate) for check, estimate in zip(self.checks, self.estimates))

    @property
    def possible_cause(self) -> str | None:
        return self.cause if self.cause and self.verdict not in ("reproduced", "too few markets") else None


def weakest(verdicts: Iterable[Verdict]) -> Verdict:
    """The verdict on a claim, from those on its checks.

    >>> weakest(["reproduced", "too few markets"]), weakest(["too few markets", "not reproduced"])
    ('too few markets', 'not reproduced')
    """
    return min(verdicts, key=get_args(Verdict).index)


def judged(runs: pd.DataFrame, thresholds: Thresholds | None = None) -> list[Claim]:
    """Every claim, measured on some runs.

    Parameters
    ----------
    runs
        As `scores.load` gives them. Only the runs of the paper's three methods on uniform markets are used.
    thresholds
        Other meanings of the paper's words than the usual ones.

    Returns
    -------
    The claims in the paper's order, each with its `verdict`.
    """
    thresholds = thresholds or Thresholds()
    compared = {number: by_the_protocol(runs, number, thresholds.level) for number in METHODS_OF_SET}
    claims = [*_about_the_theory(), *_about_cp(thresholds), *_about_ga_and_ls(thresholds)]
    for claim in claims:
        claim.estimates = [check.estimate(compared[check.instance_set]) for check in claim.checks]
    return claims


def by_the_protocol(runs: pd.DataFrame, instance_set: int, level: float) -> ComparedRuns | None:
    """The runs that the paper compares on a set of markets; None if some are missing."""
    labels = {method: LABELS[method] for method in METHODS_OF_SET[instance_set]}
    in_the_set = (runs.set == instance_set) | (instance_set == BOTH_SETS)
    runs = runs[in_the_set & (runs.family == UNIFORM)]
    lacks_a_set = instance_set == BOTH_SETS and runs.set.nunique() < 2
    if lacks_a_set or not set(labels.values()) <= set(runs.method):
        return None
    return ComparedRuns(labels, scores.alike(runs, list(labels.values())), level)


def table(claims: list[Claim]) -> Table:
    """A row for each number of each claim, with the interval on which the verdict rests."""
    rows = []
    for claim in claims:
        heading = [claim.words, claim.verdict]
        for check, ours in zip(claim.checks, claim.estimates):
            wanted = None if check.measure is UNKNOWN else check.wanted
            rows.append([*heading, check.quantity, check.paper, check.text(ours.value), check.interval(ours), wanted])
            heading = ["", ""]
    return Table(["claim", "verdict", "number", "paper", "ours", "interval", "range"], rows)


def _exactly(value: float) -> Estimate:
    return Estimate(value, value, value)


def _about_the_theory() -> list[Claim]:
    b = theory.printed_example()["supermatch"]["b"]
    ours = _exactly(theory.example_reports()["M5"].b)
    example = Check("Example", "b", str(b), ours, low=b, high=b, spec=".0f")

    tried, wrong = theory.theorem_2()
    quantity = f"disagreements with brute force in {tried:,} break-ups"
    closest = Check("Theorem 2", quantity, "0", _exactly(wrong), low=0, high=0, spec=".0f")

    quantity = "exponent of n·|V| in the time of one check"
    polynomial = Check("Check", quantity, "at most 1", lambda runs: runs.growth("ls"), BOTH_SETS, high=1)
    lemma = Check("Lemma 5", "counterexamples in the example", "0", _exactly(theory.lemma_5()), 1, 0, 0, ".0f")
    return [
        Claim(f"M5 is a (1, {b})-supermatch", [example]),
        Claim("Theorem 2: M_UP or M_DOWN is a closest repair", [closest]),
        Claim("Checking a matching takes polynomial time", [polynomial]),
        Claim(
            "Lemma 5: M_UP is closer than any incomparable repair",
            [lemma],
            cause="its wording leaves out M_DOWN; Theorem 2 does not need it",
        ),
    ]


def _about_cp(thresholds: Thresholds) -> list[Claim]:
    def share(name: str, quantity: str, paper: str, measure: Callable[[ComparedRuns], Estimate]) -> Check:
        return Check(name, quantity, paper, measure, low=thresholds.nearly_always, spec=".1%")

    same = share("1", "runs of LS with CP's b", "almost always", lambda runs: runs.same_b("ls", "cp"))
    proven = share("2", "markets that CP proves", "all but one", lambda runs: runs.proven("cp"))
    slow = _slower("3", 1, "cp", "ls", thresholds.much_longer, thresholds)
    return [
        Claim("LS and CP (our model) almost always reach the same b on set 1", [same]),
        Claim("CP (our model) proves almost all of set 1", [proven]),
        Claim("CP (our model) takes much longer than LS", [slow]),
        Claim(
            "CP runs out of memory on set 2",
            [Check("5", "memory", "too much", UNKNOWN, 2)],
            cause="their model may be far larger than ours, and the paper does not give its memory",
        ),
    ]


def _about_ga_and_ls(thresholds: Thresholds) -> list[Claim]:
    ends = [_ends_as_printed("4c", 1, "ga", thresholds), _ends_as_printed("4d", 2, "ga", thresholds)]
    slower = [
        _slower("4a", 1, "ga", "ls", thresholds.much_longer, thresholds),
        _slower("4b", 1, "ga", "cp", thresholds.much_longer, thresholds),
        _slower("6b", 2, "ga", "ls", 1 + TINY, thresholds),
    ]
    return [
        Claim("LS ends better than the GA on set 1", [_lead_of_ls("4e", 1, thresholds)], cause=STAGNATION),
        Claim("LS ends better than the GA on set 2", [_lead_of_ls("6a", 2, thresholds)], cause=STAGNATION),
        Claim("The GA ends at a score near 0.6", ends, cause=STAGNATION),
        Claim("The GA is slower than LS and CP (our model) to reach a good score", slower, cause=STAGNATION),
        Claim(
            "LS ends at a score near 0.9 on set 2",
            [_ends_as_printed("6c", 2, "ls", thresholds)],
            cause="a slower program, which the time limit cuts off",
        ),
    ]


def _lead_of_ls(name: str, instance_set: int, thresholds: Thresholds) -> Check:
    curves = printed.curves(instance_set)
    lead = curves["ls"].end - curves["ga"].end
    return Check(
        name,
        quantity=f"lead of LS in score on set {instance_set}",
        paper=f"{lead:+.3f}",
        measure=lambda runs: runs.lead("ls", "ga"),
        instance_set=instance_set,
        low=thresholds.of_the_lead * lead,
        spec="+.3f",
        is_lead=True,
    )


def _slower(name: str, instance_set: int, slow: str, fast: str, factor: float, thresholds: Thresholds) -> Check:
    return Check(
        name,
        quantity=f"time of {slow.upper()} ÷ {fast.upper()} on set {instance_set}",
        paper=f"{thresholds.printed_ratio(instance_set, slow, fast):.1f}".replace("inf", "∞"),
        measure=lambda runs: runs.time_ratio(slow, fast, thresholds.good),
        instance_set=instance_set,
        low=factor,
        spec=".3g",
    )


def _ends_as_printed(name: str, instance_set: int, method: str, thresholds: Thresholds) -> Check:
    end = printed.curves(instance_set)[method].end
    return Check(
        name,
        quantity=f"score of {method.upper()} on set {instance_set}",
        paper=f"{end:.3f}",
        measure=lambda runs: runs.final_score(method),
        instance_set=instance_set,
        low=end - thresholds.near,
        high=end + thresholds.near,
        spec=".3f",
    )
