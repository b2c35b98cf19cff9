"""A two-sided market with mutually acceptable preference lists, their ties, and one draw that breaks them."""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property
from types import MappingProxyType
from typing import Any, Literal, NamedTuple

import numpy as np

from ..arrays import Array, Indices, Mask
from ..display import Shown, Table, count
from ..errors import InputError, also_called, notify, whole
from .lists import Capacities, Lists, meant_for_other, people, refusing_deep_nesting, with_capacities, with_lists
from .rank_tables import lists_from_ranks
from .ranks import UNRANKED, Proposals, first_mentions, inverted, ranks_returned
from .side import LEFT, RIGHT, Name, Side, index_type

Pair = tuple[Name, Name]
THIRD = "The third argument went to the left side's capacities: for the right side's, write right_capacity=."
BY_LOTTERY = "broken by lottery"
FAVOURED = "Ties are broken to suit this matching, not by lottery: the results hold for this draw."


class Dropped(NamedTuple):
    """What `Instance.without` has taken out of a market: members of each side, and pairs."""

    left: tuple[Name, ...] = ()
    right: tuple[Name, ...] = ()
    pairs: tuple[Pair, ...] = ()


class Unreturned(NamedTuple):
    """A choice that was dropped: `who` lists `whom`, but is not listed in return. `side` is the title of who's side."""

    who: Name
    whom: Name
    side: str


class _OneSided(NamedTuple):
    """One side's unreturned choices, as numbers. `who[k]` is a position in `names`, and `whom[k]` in `other_names`."""

    title: str
    names: Sequence[Name]
    other_names: Sequence[Name]
    who: Indices
    whom: Indices


class Instance(Shown):
    """A market: two sides, whose members rank the members of the other side that they would accept.

    A repeated choice counts where it first stands, and a choice that is not returned is dropped. A tie is remembered,
    and broken by a lottery with one ticket per person, which depends on the seed and the name alone. One outcome of
    that lottery is called a draw. Each such change to the input is reported once, as a `Notice` warning.

    Parameters
    ----------
    left, right : dict, list of lists, 2-D array or DataFrame
        The paper's men and women, with separate name spaces: {name: [names, best first]}, or rows of indices from 0.
        A list, tuple, set or array within a list is a tie. Short rows may be padded with None or NaN, and those of an
        array with -1. Masked entries are left out. A DataFrame is read as `read` reads a table.
    *capacities
        `left_capacity` and then `right_capacity`, as the functions of `generate` return them. Keywords are clearer.
    left_capacity, right_capacity : dict, sequence, Series or int, optional
        How many partners each member can take, or one number for the whole side. It is 1 by default, and may be 0.
    seed : int
        Fixes the lottery.
    sides : (str, str)
        What messages and tables call the two sides.
    notices : iterable of str
        Notices to give before the market's own. `read` passes those about its files.
    remedy : str
        Advice to add to the notice about choices that are not returned.

    Attributes
    ----------
    left, right : Side
        The names, capacities and lists.
    notices : list of str
        The text of every notice about the input.
    dropped : Dropped
        Who and what `without` has taken out.
    read_with : dict
        The seed and the options that were given to `read`, which a plan records.

    Examples
    --------
    >>> Instance({"r1": ["h"], "r2": ["h"]}, {"h": ["r2", "r1"]}, right_capacity={"h": 2})
    A market with 2 acceptable pairs.
    side   members  seats
    left   2        2
    right  1        2
    """

    left: Side
    right: Side
    notices: list[str]
    dropped = Dropped()
    read_with: Mapping[str, Any] = MappingProxyType({})
    _rank: Array  # with `_stride`, as in `Proposals` when the left side proposes
    _stride: int
    _one_sided: tuple[_OneSided, ...] = ()

    @also_called(third="left_capacity")
    def __init__(
        self,
        left: Lists,
        right: Lists,
        *capacities: Capacities,
        left_capacity: Capacities = None,
        right_capacity: Capacities = None,
        seed: int = 0,
        sides: tuple[str, str] = ("left", "right"),
        notices: Iterable[str] = (),
        remedy: str = "",
    ) -> None:
        left_capacity, right_capacity = _capacities(capacities, left_capacity, right_capacity)
        seed = whole("seed", seed)
        self.read_with = {"seed": seed} if seed else {}
        self.notices = list(notices)
        # Other libraries take the hospitals' capacities as their third argument, so it may be meant for the right side.
        ambiguous = len(capacities) > 0 and capacities[LEFT] is not None and right_capacity is None
        if ambiguous:
            self.notices.append(THIRD)

        if any(map(_is_frame_or_series, [left, right, left_capacity, right_capacity])):
            from robustsm_extras.formats.in_memory import plain

            with refusing_deep_nesting("the lists"):
                arguments, of_frames = plain(left, right, left_capacity, right_capacity)
            left, right, left_capacity, right_capacity = arguments
            self.notices += of_frames

        self.left = people(left, sides[LEFT])
        self.right = people(right, sides[RIGHT])
        if ambiguous and meant_for_other(left_capacity, self.left, self.right):
            raise InputError("the third argument went to the left side, but fits the right: write right_capacity=")
        with refusing_deep_nesting("the capacities"):
            self.left = with_capacities(self.left, left_capacity, LEFT)
            self.right = with_capacities(self.right, right_capacity, RIGHT)
        if not self._take_tables(left, right):
            self._take_lists(left, right, seed, remedy)
        for notice in self.notices:
            notify(notice)

    @classmethod
    def from_ranks(
        cls,
        left: Any,
        right: Any,
        *,
        left_capacity: Capacities = None,
        right_capacity: Capacities = None,
        seed: int = 0,
        sides: tuple[str, str] = ("left", "right"),
    ) -> "Instance":
        """The market of two tables in which cell [i][j] is the rank that i gives j.

        Parameters
        ----------
        left, right : list of lists, 2-D array or DataFrame
            Each has a row for every member of its own side, and a column for every member of the other. A lower rank
            is better, so ranks may count from 0 or from 1. Equal ranks in a row are a tie, and NaN, None or a mask
            means unacceptable. The labels of a DataFrame are the names. Without labels, members are numbered from 0.
            Columns 0, 1, ... stand for the members of those names if there are such, and otherwise follow the rows of
            the other table.
        left_capacity, right_capacity, seed, sides
            As for `Instance`.

        Returns
        -------
        Instance

        Examples
        --------
        >>> Instance.from_ranks([[2, 3, 1]], [[1], [1], [1]]).preferences()
        ({0: [2, 0, 1]}, {0: [0], 1: [0], 2: [0]})
        """
        with refusing_deep_nesting("the tables"):
            lists = lists_from_ranks(left, right, sides)
        return cls(*lists, left_capacity=left_capacity, right_capacity=right_capacity, seed=seed, sides=sides)

    @classmethod
    def from_sides(cls, left: Side, right: Side) -> "Instance":
        """The market of two finished sides, which repeat no choice. Choices that are not returned are dropped."""
        market = cls.__new__(cls)
        market.left = left
        market.right = right
        market.notices = []
        market._link()
        return market

    @property
    def tied(self) -> bool:
        """Whether anybody is indifferent between two acceptable partners."""
        return self.left.tied or self.right.tied

    @cached_property
    def unreturned(self) -> list[Unreturned]:
        """(who, whom, side) for each choice that was dropped because it was not returned, the left side's first.

        Examples
        --------
        >>> Instance({"a": ["x", "y"]}, {"x": ["a"], "y": []}).unreturned
        [Unreturned(who='a', whom='y', side='left')]
        """
        return [
            Unreturned(side.names[i], side.other_names[j], side.title)
            for side in self._one_sided
            for i, j in zip(side.who.tolist(), side.whom.tolist())
        ]

    def preferences(self, ties: bool = False) -> tuple[dict[Name, list[Any]], dict[Name, list[Any]]]:
        """Both sides' lists as the algorithms use them, so without the choices that were not returned.

        Parameters
        ----------
        ties : bool
            Whether to give each tie as a nested list. Otherwise its members stand in the order of the draw.

        Returns
        -------
        (dict, dict)
            {name: [names, best first]} for the left side and for the right.

        Examples
        --------
        >>> Instance({"a": ["x"]}, {"x": ["a"], "y": []}).preferences()
        ({'a': ['x']}, {'x': ['a'], 'y': []})
        """
        return self.left.lists(self.right, ties), self.right.lists(self.left, ties)

    def without(self, left: Iterable[Name] = (), right: Iterable[Name] = (), pairs: Iterable[Pair] = ()) -> "Instance":
        """The market after some people leave and some pairs become unacceptable. Ties stay as drawn.

        Parameters
        ----------
        left, right : iterable of names
            Those who leave on each side.
        pairs : iterable of (left name, right name)
            Acceptable pairs that may no longer be matched.

        Returns
        -------
        Instance
            A new market, whose `dropped` records all this.

        Examples
        --------
        >>> Instance({"a": ["x"], "b": ["x"]}, {"x": ["a", "b"]}).without(left=["a"]).preferences()
        ({'b': ['x']}, {'x': ['b']})
        """
        if isinstance(left, str) or isinstance(right, str):
            raise InputError("give those who leave as a list of names")
        left_gone = [self.left.find(name) for name in left]
        right_gone = [self.right.find(name) for name in right]
        pairs_gone = [(self.left.find(m), self.right.find(w)) for m, w in pairs]

        acceptable = _all_but([self._entry(m, w) for m, w in pairs_gone], len(self.left.choices))
        left_staying = _all_but(left_gone, len(self.left))
        right_staying = _all_but(right_gone, len(self.right))
        changed = Instance.from_sides(
            self.left.keeping(acceptable).only(left_staying, right_staying),
            self.right.only(right_staying, left_staying),
        )
        changed.notices = list(self.notices)
        changed.read_with = dict(self.read_with)
        changed._one_sided = self._one_sided
        changed.dropped = Dropped(
            _once(*self.dropped.left, *(self.left.names[m] for m in left_gone)),
            _once(*self.dropped.right, *(self.right.names[w] for w in right_gone)),
            _once(*self.dropped.pairs, *((self.left.names[m], self.right.names[w]) for m, w in pairs_gone)),
        )
        return changed

    def favouring(self, left: Indices, right: Indices) -> "Instance":
        """The same market in another draw, in which these pairs of indices come first within their ties."""
        drawn = copy(self)
        drawn.left = self.left.favouring(left, right)
        drawn.right = self.right.favouring(right, left)
        drawn.notices = [FAVOURED if BY_LOTTERY in notice else notice for notice in self.notices]
        drawn._link()
        return drawn

    def proposals(self, side: Literal["left", "right"] = "left") -> Proposals:
        """The arrays for a kernel in which `side` proposes."""
        if side == "left":
            return _proposals(self.left, self.right, self._rank, self._stride)
        return _proposals(self.right, self.left, ranks_returned(self.right, self.left), stride=0)

    def table(self) -> Table:
        rows = [(side.title, len(side), int(side.capacity.sum())) for side in (self.left, self.right)]
        lines = [f"A market with {count(len(self.left.choices), 'acceptable pair')}.", *self.notices]
        return Table(["side", "members", "seats"], rows, lines)

    def _entry(self, m: int, w: int) -> int:
        """Where in `left.choices` m lists w."""
        first, end = self.left.start[m : m + 2]
        ranks = np.flatnonzero(self.left.choices[first:end] == w)
        if not len(ranks):
            pair = self.left.names[m], self.right.names[w]
            raise InputError(f"{pair} is not an acceptable pair, so it cannot be dropped")
        return first + ranks[0]

    # The steps of building a market. They set `left` and `right`, and in the end `_rank` and `_stride`.

    def _take_tables(self, left: Any, right: Any) -> bool:
        """The fast way in, for two integer tables whose rows are all permutations. Anything else gives False."""
        men = len(self.left)
        women = len(self.right)
        dtype = index_type(men, women)
        if not (_is_index_table(left, (men, women), dtype) and _is_index_table(right, (women, men), dtype)):
            return False
        tables = inverted(left, right, dtype)
        if tables is None:
            return False
        self.left = replace(self.left, start=np.arange(men + 1) * women, choices=tables.left)
        self.right = replace(self.right, start=np.arange(women + 1) * men, choices=tables.right)
        self._rank = tables.rank
        self._stride = men
        return True

    def _take_lists(self, left: Lists, right: Lists, seed: int, remedy: str) -> None:
        self.left, self.right, ties = with_lists(self.left, self.right, left, right, seed)
        if ties:
            self.notices.append(
                f"{count(ties, 'tie')} {BY_LOTTERY} (seed {seed}): "
                "the results hold for this draw, and another seed may give others."
            )
        # Complete, strict lists can use the fast layout too.
        if not self._take_tables(_as_table(self.left, self.right), _as_table(self.right, self.left)):
            self._drop_repeats()
            self._drop_unreturned(remedy)

    def _drop_repeats(self) -> None:
        left_first = first_mentions(self.left, self.right)
        right_first = first_mentions(self.right, self.left)
        repeats = np.count_nonzero(~left_first) + np.count_nonzero(~right_first)
        if repeats:
            self.left = self.left.keeping(left_first)
            self.right = self.right.keeping(right_first)
            self.notices.append(f"{count(int(repeats), 'repeated choice')} ignored: the first mention counts.")

    def _drop_unreturned(self, remedy: str) -> None:
        self._one_sided = self._link()
        losses = [(side.title, len(side.who)) for side in self._one_sided if len(side.who)]
        if losses:
            pairs = count(sum(lost for _, lost in losses), "pair")
            whose = " and ".join(f"{count(lost, 'choice')} of the {title} side" for title, lost in losses)
            notice = f"{pairs} dropped as unacceptable: only one of the two ranks the other ({whose})."
            self.notices.append(f"{notice} {remedy}".rstrip())

    def _link(self) -> tuple[_OneSided, ...]:
        """Find each entry's rank on the other side. The entries that have none are dropped, and returned."""
        left, right = self.left, self.right
        self._rank = ranks_returned(left, right)
        self._stride = 0
        if len(left.choices) == len(right.choices) and self._rank.min(initial=0) != UNRANKED:
            return ()
        left_mutual = self._rank != UNRANKED
        right_mutual = ranks_returned(right, left) != UNRANKED
        self.left = left.keeping(left_mutual)
        self.right = right.keeping(right_mutual)
        self._rank = ranks_returned(self.left, self.right)
        return _one_sided(left, right, left_mutual), _one_sided(right, left, right_mutual)


def _capacities(by_position: tuple[Capacities, ...], left: Capacities, right: Capacities) -> list[Capacities]:
    """Both sides' capacities, each of which may have been given by position or by keyword."""
    if len(by_position) > 2 or (len(by_position) == 2 and right is not None):
        raise TypeError("Instance() takes two sides and two capacities, and anything else by keyword")
    first, second, *_ = *by_position, None, None
    if first is not None and left is not None:
        raise InputError("the third argument is left_capacity too: for the right side's, write right_capacity=")
    return [first if left is None else left, second if right is None else right]


def _is_frame_or_series(value: object) -> bool:
    """Whether it comes from pandas or Polars. Neither is imported to find that out."""
    return hasattr(value, "iloc") or type(value).__module__.partition(".")[0] == "polars"


def _one_sided(side: Side, other: Side, mutual: Mask) -> _OneSided:
    lost = ~mutual if side.unlisted is None else ~mutual & ~side.unlisted  # what nobody chose is no loss
    return _OneSided(side.title, side.names, other.names, side.owners()[lost], side.choices[lost])


def _proposals(m: Side, w: Side, rank: Array, stride: int) -> Proposals:
    return Proposals(m.start, m.choices, m.capacity, w.start, w.choices, w.capacity, rank, stride)


def _as_table(side: Side, other: Side) -> Array | None:
    """The side's lists as rows of a table, if they are strict and as long as complete ones."""
    if side.tier is None and (np.diff(side.start) == len(other)).all():
        return side.choices.reshape(len(side), len(other))
    return None


def _is_index_table(table: object, shape: tuple[int, int], dtype: type) -> bool:
    """Whether it is a table of integers, with this shape and not empty, that a copy as `dtype` would not change."""
    if not (isinstance(table, np.ndarray) and table.shape == shape and table.size and table.dtype.kind in "iu"):
        return False
    if np.ma.is_masked(table):  # some choices are missing, and a copy would bring them back
        return False
    return table.dtype == dtype or 0 <= table.min() <= table.max() < shape[1]


def _all_but(positions: list[int], size: int) -> Mask:
    marked = np.ones(size, bool)
    marked[positions] = False
    return marked


def _once(*items: Any) -> tuple[Any, ...]:
    return tuple(dict.fromkeys(items))
