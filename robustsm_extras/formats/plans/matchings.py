"""Matchings read from files, with their names as a market spells them."""

from typing import Any, NamedTuple

from robustsm.display import count
from robustsm.errors import notify, suggestion
from robustsm.market.instance import Dropped, Instance, Pair
from robustsm.market.side import Name

from ..cells.names import BLANKS
from ..cells.source import FilePath
from . import dropped as record
from . import read_with
from .contents import SIDES, Content, Entry, open_plan
from .sides import Reading, refuse_swapped
from .spelling import Members


class Saved(NamedTuple):
    """What `read_plan` found.

    Attributes
    ----------
    pairs : list of (left, right)
    dropped : Dropped
        Who had left the market, and which pairs were forbidden.
    newcomers : {"left": names, "right": names}
        The members of the market whom a plan does not mention. A typed matching lists only pairs, so it has none.

    Examples
    --------
    >>> Saved([("b", "x")], Dropped(left=("a",)), {"left": [], "right": []}).dropped.left
    ('a',)
    """

    pairs: list[Pair]
    dropped: Dropped
    newcomers: dict[str, list[Name]]


def read_matching(
    path: FilePath,
    market: Instance | None = None,
    *,
    departed: bool = False,
    encoding: str | None = None,
    notices: list[str] | None = None,
) -> list[Pair]:
    """The pairs in a file. `read_plan` also tells who had left.

    Parameters
    ----------
    path : path
        A plan; the output of `--json`; a sheet with a pair in each row, with or without a header, in which a row with
        one name is somebody unmatched; or JSON: ``[["r1", "North"]]``, ``{"pairs": [...]}``, ``{"r1": "North"}`` or
        ``{"North": ["r1", "r2"]}``. A sheet's two columns are found by the names in them, and then by their titles;
        the titles `left` and `right` settle any doubt.
    market : Instance, optional
        With a market, names are spelt as it spells them. The sides may stand in either order if their names differ.
    departed : bool
        Whether a name that the market lacks is somebody who has left. Otherwise it is an error.
    encoding : str, optional
        Of a text file.
    notices : list, optional
        Receives whatever had to be assumed.

    Returns
    -------
    list of (left, right)

    Raises
    ------
    InputError
        Also for an allocation, and for a matching whose sides share their names and are swapped.

    Warns
    -----
    Notice
        If the market still has people or pairs that the plan has dropped, or was read with other options.

    Examples
    --------
    >>> import tempfile
    >>> from pathlib import Path
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = Path(folder, "m.csv").write_text("North,7")
    ...     read_matching(f"{folder}/m.csv", Instance({"007": ["North"]}, {"North": ["007"]}))
    [('007', 'North')]
    """
    if notices is None:
        notices = []
    content = open_plan(path, encoding, notices)
    saved = fitted(content, str(path), market, departed, notices)
    if market is None:
        return saved.pairs
    if content.read_with and market.read_with and read_with.differences(content.read_with, market.read_with):
        notify(f"{path} was made with other options of `read` than this market: {content.read_with!r:.500}.")
    if any(record.in_force(market, saved.dropped)):
        advice = "`read_plan` gives them as `dropped`, for `market.without`"
        notify(f"{path} has dropped people or pairs that are still in the market: {advice}.")
    return saved.pairs


def read_plan(
    path: FilePath,
    market: Instance | None = None,
    *,
    departed: bool = False,
    encoding: str | None = None,
    notices: list[str] | None = None,
) -> Saved:
    """The pairs in a file, with who had left the market and who is new to it.

    Parameters
    ----------
    path, market, departed, encoding, notices
        As for `read_matching`.

    Returns
    -------
    Saved

    Examples
    --------
    >>> import tempfile
    >>> import robustsm as rsm
    >>> from robustsm_extras.formats.plans.plan import write_plan
    >>> market = rsm.Instance({"a": ["x"], "b": ["x"]}, {"x": ["a", "b"]})
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_plan(rsm.solve(market.without(left=["a"])).report, f"{folder}/plan.csv")
    ...     saved = read_plan(f"{folder}/plan.csv", market)
    >>> saved.pairs, saved.dropped.left, market.without(*saved.dropped).left.names
    ([('b', 'x')], ('a',), ['b'])
    """
    if notices is None:
        notices = []
    return fitted(open_plan(path, encoding, notices), str(path), market, departed, notices)


def fitted(content: Content, label: str, market: Instance | None, departed: bool, notices: list[str]) -> Saved:
    """What `read_plan` gives, for a file that is open already. `label` names that file."""
    sides = [] if market is None else [Members(market.left), Members(market.right)]
    content = content.with_pairs(sides, notices)
    if market is None:
        pairs = [(entry.left, entry.right) for entry in content.entries]
        return Saved(pairs, content.dropped, {key: [] for key in SIDES})
    left, right = sides
    turned = content.turned()
    if can_turn(content, left, right):
        if content.titles:
            notices.append(f"{label} has the sides in the other order, and was turned round to fit the market.")
        content = turned
    else:
        refuse_swapped(market, _reading(content, left, right), _reading(turned, left, right), content.titles, label)
    pairs = _resolved(content.entries, left, right, departed, notices)
    dropped = _respelled(content.dropped, left, right)
    return Saved(pairs, dropped, _newcomers(content, pairs, dropped, sides))


def _resolved(entries: list[Entry], left: Members, right: Members, departed: bool, notices: list[str]) -> list[Pair]:
    """The pairs as the market spells them."""
    pairs = []
    strangers: dict[tuple[Members, Any], None] = {}
    for entry in entries:
        pair = (left.get(entry.left), right.get(entry.right))
        if None not in pair:
            pairs.append(pair)
            continue
        unknown = [(side, name) for side, name in ((left, entry.left), (right, entry.right)) if side.get(name) is None]
        if any(str(name).casefold() in BLANKS for _, name in unknown):
            continue  # "r1, none" is somebody unmatched
        for side, name in unknown:
            if not departed:
                side.find(name, entry.place)  # raises the error
            strangers[side, name] = None
        pairs.append((left.spell(entry.left), right.spell(entry.right)))
    if strangers:
        side, name = next(iter(strangers))
        example = f"such as {name!r}{suggestion(name, side.side.names)}"
        notices.append(
            f"The market lacks {count(len(strangers), 'name')} of the matching, {example}: taken to have left."
        )
    return pairs


def can_turn(content: Content, left: Members, right: Members) -> bool:
    """Whether the names show that the sides are in the other order, and it is safe to read them so.

    It is not safe for a plan whose sides share names. Its user would go on with --drop-left 5, and drop the wrong 5.
    """
    if _some_pair_fits(content.entries, left, right) or not _some_pair_fits(content.entries, right, left):
        return False
    return content.titles is None or all(right.get(name) is None for name in left.side.names)


def _some_pair_fits(entries: list[Entry], left: Members, right: Members) -> bool:
    return any(left.get(entry.left) is not None and right.get(entry.right) is not None for entry in entries)


def _reading(content: Content, left: Members, right: Members) -> Reading:
    pairs = [(left.spell(entry.left), right.spell(entry.right)) for entry in content.entries]
    return Reading(pairs, _respelled(content.dropped, left, right))


def _respelled(dropped: Dropped, left: Members, right: Members) -> Dropped:
    return Dropped(
        left=tuple(map(left.spell, dropped.left)),
        right=tuple(map(right.spell, dropped.right)),
        pairs=tuple((left.spell(member), right.spell(partner)) for member, partner in dropped.pairs),
    )


def _newcomers(content: Content, pairs: list[Pair], dropped: Dropped, sides: list[Members]) -> dict[str, list[Name]]:
    newcomers: dict[str, list[Name]] = {key: [] for key in SIDES}
    for position, (key, members) in enumerate(zip(SIDES, sides)):
        if key not in content.others:
            continue
        mentioned = {pair[position] for pair in pairs}
        mentioned.update(getattr(dropped, key))
        mentioned.update(members.get(name) for name in content.others[key] if isinstance(name, str | int))
        with_seats = (name for name, seats in zip(members.side.names, members.side.capacity) if seats > 0)
        newcomers[key] = [name for name in with_seats if name not in mentioned]  # a plan omits those without a seat
    return newcomers
