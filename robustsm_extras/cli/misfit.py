"""Whether the matching of --matching was invalid or unstable even before today's changes, and what may be the cause.

Today's changes are what the command drops or restores, and the people who have left or joined the files. Each of
those has its own line or notice.
"""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from robustsm.display import count
from robustsm.market.instance import Instance, Pair
from robustsm.market.matching import blocking_pairs
from robustsm.market.side import LEFT, RIGHT, Name

from ..formats.plans import dropped, read_with
from ..formats.plans.matchings import Saved
from ..formats.plans.read_with import Record
from ..formats.plans.spelling import Members
from .reading import flag


class Misfit(NamedTuple):
    """What is wrong with a matching."""

    state: str  # "invalid" or "unstable"
    faults: str
    cause: str  # in whole sentences

    def told_of(self, matching: str) -> str:
        """All of it in sentences, about a matching of this name."""
        return f"{matching} is already {self.state} before today's changes: {self.faults}. {self.cause}"


class _Fault(NamedTuple):
    """One thing that is wrong, with the two ways in which it comes about."""

    text: str
    question: str  # about the flags whose lack has this effect
    edited: str  # what may have changed in the files


def find_misfit(market: Instance, saved: Saved, record: Record, leaving: Sequence[list[str]]) -> Misfit | None:
    """Judge a matching by the market as it is read now, without what the plan has dropped.

    `record` has the options that the plan was made with, and `leaving` the names that each side is to drop.
    """
    leavers = [set(map(Members(side).spell, names)) for side, names in zip((market.left, market.right), leaving)]
    before = dropped.without(market, saved.dropped)
    is_acceptable = {pair: dropped.is_acceptable(before, pair) for pair in saved.pairs}
    standing = [pair for pair in is_acceptable if is_acceptable[pair]]
    broken = [pair for pair in is_acceptable if not is_acceptable[pair]]

    def has_left(pair: Pair) -> bool:  # a leaver may have no list any more
        is_gone = before.left.get(pair[LEFT]) is None or before.right.get(pair[RIGHT]) is None
        return is_gone or pair[LEFT] in leavers[LEFT] or pair[RIGHT] in leavers[RIGHT]

    state = "invalid"
    unacceptable = [pair for pair in broken if not has_left(pair)]
    faults = _overfull(before, standing + unacceptable) + _unacceptable(unacceptable)
    if not faults:
        state = "unstable"
        faults = _blocking(before, standing, broken, saved.newcomers)
    if not faults:
        return None
    return Misfit(state, ", and ".join(fault.text for fault in faults), _cause(faults, record, market.read_with))


def _overfull(market: Instance, pairs: list[Pair]) -> list[_Fault]:
    for position, key, side in (RIGHT, "right", market.right), (LEFT, "left", market.left):
        for name, load in Counter(pair[position] for pair in pairs).items():
            capacity = side.capacity[side.find(name)]
            if load > capacity:
                text = f"{name!r} ({side.title}) has {count(load, 'partner')} but capacity {capacity}"
                question = f"Was it made with --capacity-column, --{key}-capacity or a file of capacities?"
                return [_Fault(text, question, "a capacity that was lowered, or a file of capacities left out")]
    return []


def _unacceptable(pairs: list[Pair]) -> list[_Fault]:
    if not pairs:
        return []
    others = f" (one of {len(pairs):,} such pairs)" if len(pairs) > 1 else ""
    text = f"{pairs[0]} is not an acceptable pair{others}"
    return [
        _Fault(text, "Was it made with --unranked last or --zero acceptable?", "a choice that was taken off a list")
    ]


def _blocking(
    market: Instance, pairs: list[Pair], broken: list[Pair], newcomers: dict[str, list[Name]]
) -> list[_Fault]:
    """A blocking pair that no newcomer explains, and no seat that was freed by somebody who has left."""
    changed_left = {*newcomers["left"], *(left for left, _ in broken)}
    changed_right = {*newcomers["right"], *(right for _, right in broken)}
    if market.read_with.get("priority") == "lottery":
        question = f"Was its lottery drawn with another seed than --seed {market.read_with['seed']}?"
    else:
        question = "Was it made with other capacities, or another --unranked, --format or --priority?"
    for left, right in blocking_pairs(market, pairs):
        if left not in changed_left and right not in changed_right:
            return [_Fault(f"{(left, right)} is a blocking pair", question, "a list or a capacity that was edited")]
    return []


def _cause(faults: list[_Fault], then: Record, now: Record) -> str:
    if not then:
        questions = " ".join(fault.question for fault in faults)
        cause = "It does not record how its market was read, so the likely cause is a forgotten option."
        return f"{cause} {questions} If not, it or the market's files have been edited."
    differing = read_with.differences(then, now)
    if differing:
        return f"The likely cause is that it was made with another value of {' and '.join(map(flag, differing))}."
    edited = ", and ".join(fault.edited for fault in faults)
    return f"The options are those that it records, so the likely cause is {edited}."
