"""Changes to the market without editing its files: --drop, --restore, and what the plan of --matching records."""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence

from robustsm.display import cell
from robustsm.errors import InputError
from robustsm.market.instance import Dropped, Instance, Pair
from robustsm.market.side import Name

from ..formats.plans import dropped as record
from ..formats.plans.matchings import Saved
from ..formats.plans.spelling import Members
from .outcome import Outcome

NAMED = 5  # in a notice


def add_options(command: ArgumentParser, takes_plan: bool) -> None:
    """The flags that drop and, for a command that takes a plan, those that undo a drop."""
    about = 'Each may be repeated. Put a space before a name that starts with a dash: " -x".'
    group = command.add_argument_group("changing the market, which a plan records", about)

    def add(flag: str, names: tuple[str, ...], text: str) -> None:
        nargs = len(names) if len(names) > 1 else None
        group.add_argument(flag, action="append", default=[], nargs=nargs, metavar=names, help=text)

    add("--drop-left", ("NAME",), "withdraw somebody of the left (first) side")
    add("--drop-right", ("NAME",), "withdraw somebody of the right (second) side")
    add("--drop-pair", ("LEFT", "RIGHT"), "forbid a pair")
    if takes_plan:
        add("--restore-left", ("NAME",), "undo a --drop-left that the plan records")
        add("--restore-right", ("NAME",), "undo a --drop-right that the plan records")
        add("--restore-pair", ("LEFT", "RIGHT"), "undo a --drop-pair that the plan records")
    else:
        command.set_defaults(restore_left=[], restore_right=[], restore_pair=[])


def are_given(args: Namespace) -> bool:
    """Whether any flag changes the market."""
    return any(
        [args.drop_left, args.drop_right, args.drop_pair, args.restore_left, args.restore_right, args.restore_pair]
    )


def withdrawn(args: Namespace, recorded: Dropped) -> tuple[list[str], list[str]]:
    """For each side, the names that are to be dropped, as the flags and the plan spell them."""

    def names(dropped: list[str], in_plan: Sequence[Name], restored: list[str]) -> list[str]:
        back = {name.strip() for name in restored}
        return [*dropped, *(name for name in map(str, in_plan) if name not in back)]

    return (
        names(args.drop_left, recorded.left, args.restore_left),
        names(args.drop_right, recorded.right, args.restore_right),
    )


def changed(market: Instance, saved: Saved | None, args: Namespace, outcome: Outcome) -> Instance:
    """The market without what the flags drop, and without what the plan has dropped and the flags do not restore."""
    recorded = saved.dropped if saved else record.NO_DROPS
    drop = _named(market, recorded, "--drop", args.drop_left, args.drop_right, args.drop_pair)
    restore = _named(market, recorded, "--restore", args.restore_left, args.restore_right, args.restore_pair)
    for pair in drop.pairs:
        if pair not in recorded.pairs and not record.is_acceptable(market, pair):
            raise InputError(f"--drop-pair: {pair} is not an acceptable pair, so it cannot be dropped")
    for kind, dropped, restored in zip(("left", "right", "pair"), drop, restore):
        for item in dropped:
            if item in restored:
                raise InputError(f"--drop-{kind} and --restore-{kind} both name {item!r}")

    kept = _minus(recorded, restore)
    outcome.lines += _withdrawn(market, drop)
    if saved:
        outcome.notify(_carried_over(args.matching, record.in_force(market, _minus(kept, drop))))
        outcome.notify(_nothing_to_restore(args.matching, _minus(restore, recorded)))
        outcome.notify(_newcomers(args.matching, saved, record.joined(drop, restore)))
    return record.without(market, record.joined(kept, drop))


def _named(
    market: Instance, recorded: Dropped, verb: str, left: list[str], right: list[str], pairs: list[list[str]]
) -> Dropped:
    """What three flags name, as the market spells it. The plan's own names will do after they have left the files."""
    sides = {"left": Members(market.left), "right": Members(market.right)}
    in_plan = {
        "left": {str(name): name for name in [*recorded.left, *(pair[0] for pair in recorded.pairs)]},
        "right": {str(name): name for name in [*recorded.right, *(pair[1] for pair in recorded.pairs)]},
    }

    def find(key: str, name: str, flag: str) -> Name:
        if name.strip() in in_plan[key]:
            return in_plan[key][name.strip()]
        return sides[key].find(name, f"{verb}-{flag}")

    return Dropped(
        left=tuple(find("left", name, "left") for name in left),
        right=tuple(find("right", name, "right") for name in right),
        pairs=tuple((find("left", member, "pair"), find("right", partner, "pair")) for member, partner in pairs),
    )


def _minus(dropped: Dropped, part: Dropped) -> Dropped:
    return Dropped(
        left=tuple(name for name in dropped.left if name not in part.left),
        right=tuple(name for name in dropped.right if name not in part.right),
        pairs=tuple(pair for pair in dropped.pairs if pair not in part.pairs),
    )


def _withdrawn(market: Instance, drop: Dropped) -> list[str]:
    """What the flags have dropped. It names each side's title, so that a user sees if they mixed up the sides."""
    lines = [
        f"Withdrawn from the {side.title} side: {_some(names)}."
        for side, names in ((market.left, drop.left), (market.right, drop.right))
        if names
    ]
    if drop.pairs:
        lines.append(f"Forbidden between the {market.left.title} and {market.right.title} sides: {_some(drop.pairs)}.")
    return lines


def _carried_over(path: str, dropped: Dropped) -> list[str]:
    facts = []
    remedies = []
    for key, names in ("left", dropped.left), ("right", dropped.right):
        if names:
            facts.append(f"{_some(names)} {'stays' if len(names) == 1 else 'stay'} withdrawn")
            remedies.append(f"--restore-{key} NAME")
    if dropped.pairs:
        facts.append(f"{_some(dropped.pairs)} {'stays' if len(dropped.pairs) == 1 else 'stay'} forbidden")
        remedies.append("--restore-pair LEFT RIGHT")
    if not facts:
        return []
    return [f"As {path} records, {' and '.join(facts)}. To undo that, add {' or '.join(remedies)}."]


def _nothing_to_restore(path: str, needless: Dropped) -> list[str]:
    if not any(needless):
        return []
    items = [*needless.left, *needless.right, *needless.pairs]
    return [f"{path} has not dropped {_some(items)}, so there was nothing to restore."]


def _newcomers(path: str, saved: Saved, named: Dropped) -> list[str]:
    """Name whoever the plan does not mention. They may have withdrawn, since older plans do not record that."""
    notices = []
    for key, explained in ("left", set(named.left)), ("right", set(named.right)):
        names = [name for name in saved.newcomers[key] if name not in explained]
        if names:
            taken = "a newcomer" if len(names) == 1 else "newcomers"
            advice = f"For somebody who has withdrawn, add --drop-{key} NAME."
            notices.append(f"{path} does not mention {_some(names)}: taken for {taken}. {advice}")
    return notices


def _some(items: Sequence[Name | Pair]) -> str:
    shown = cell(list(items[:NAMED]))
    return shown if len(items) <= NAMED else f"{shown} and {len(items) - NAMED:,} more"
