"""The board: a matching on which pairs begin and end in place, and are then taken back.

Both sides share one numbering, the left first, so that one kernel serves either side. The lists are stored end to end
(CSR), and a position in them is an *entry*. An acceptable pair has an entry on each of its two lists. The number of
the pair is that of its entry on the left.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable

from robustsm.arrays import Array, Indices, Mask
from robustsm.market.instance import Instance
from robustsm.market.matching import Matching
from robustsm.runtime.jit import lean_kernel

NOBODY = -1  # in place of a member's number
ANY = 2**40  # in place of a limit on a number of seats, moves or steps

# A function that only kernels call. Numba builds no wrapper for Python, which would take longer than the function.
kernel_part = register_jitable(error_model="numpy")


class Board(NamedTuple):
    """A market, a matching that is being changed, and the old matching from which the changes are counted."""

    lefts: int  # members from this number on are on the right side
    # The lists.
    start: Indices  # by member: its first entry
    owner: Indices  # by entry: whose list it is on
    to: Indices  # by entry: whom it names
    twin: Indices  # by entry: the same pair on the other list
    tie: Indices  # by entry: the first entry of its tie
    struck: Mask  # by entry: whether an event has taken the pair out of the market
    # The matching now.
    held: Mask  # by entry
    free: Array  # by member: empty seats, negative if it is over its capacity
    worst: Indices  # by member: its last held entry, or the one before its list
    limit: Indices  # by member: it would strictly gain by any entry before this one
    # The old matching.
    was_held: Mask
    was_limit: Indices
    allowed_free: Array  # by member: with more empty seats than this, it has lost a place

    @property
    def pairs(self) -> int:
        """The number of acceptable pairs."""
        return len(self.to) // 2

    def entries(self, member: int) -> Indices:
        """The member's list."""
        return np.arange(self.start[member], self.start[member + 1])

    def held_pairs(self) -> Indices:
        """The pairs of the matching."""
        return np.flatnonzero(self.held[: self.pairs])

    def ends(self, pairs: Indices) -> tuple[Indices, Indices]:
        """The left and right members of these pairs, as the market numbers them."""
        return self.owner[pairs], self.to[pairs] - self.lefts

    def matching(self, market: Instance, flipped: Indices) -> Matching:
        """The old matching, after these pairs have begun or ended."""
        return Matching(market, *self.ends(np.setxor1d(np.flatnonzero(self.was_held[: self.pairs]), flipped)))

    def settle(self) -> None:
        """Count changes from the matching as it is now."""
        self.was_held[:] = self.held
        self.was_limit[:] = self.limit
        self.allowed_free[: self.lefts] = self.free[: self.lefts]

    def unsettle(self) -> Indices:
        """Count changes from the matching as it is now, although it may be unstable or exceed a capacity.

        Returns the *suspects*: those who are over their capacity, and one member of each blocking pair. A suspect's
        old limit is set before its blocking pairs, as if it had only just become less choosy, so a search finds them.
        """
        self.was_held[:] = self.held
        self.was_limit[:] = self.limit
        would_gain = (np.arange(len(self.to)) < self.limit[self.owner]) & ~self.held
        entries = np.flatnonzero(would_gain & would_gain[self.twin])
        # One empty seat makes many pairs block. Blaming the member with more of them keeps the suspects few.
        blocking = np.bincount(self.owner[entries], minlength=len(self.free))
        blamed = entries[blocking[self.owner[entries]] >= blocking[self.to[entries]]]
        np.minimum.at(self.was_limit, self.owner[blamed], blamed)
        return np.union1d(self.owner[blamed], np.flatnonzero(self.free < 0))

    @contextmanager
    def without(self, pairs: Indices, leaver: int = NOBODY) -> Iterator[None]:
        """A block in which these pairs are struck from the lists, and the leaver needs no place."""
        entries = np.concatenate([pairs, self.twin[pairs]])
        self.struck[entries] = True
        if leaver != NOBODY:
            self.allowed_free[leaver] += ANY
        try:
            yield
        finally:
            self.struck[entries] = False
            if leaver != NOBODY:
                self.allowed_free[leaver] -= ANY


class Change(NamedTuple):
    """A way from the old matching to another weakly stable one."""

    pairs: Indices  # those that begin or end
    lost: int  # how many of them end
    unplaced: int  # left members who end with fewer partners; exact up to 1, which a best repair never exceeds
    loser: int  # one of them, or NOBODY

    @property
    def cost(self) -> tuple[int, int]:
        """What the best repair minimises."""
        return self.unplaced, self.lost


def empty_board(market: Instance) -> Board:
    """The market's board, with no pair on it."""
    left, right = market.left, market.right
    pairs = len(left.choices)
    start = np.concatenate([left.start[:-1], pairs + right.start], dtype=np.int64)
    to = np.concatenate([len(left) + left.choices.astype(np.int64), right.choices])
    twin = _twins(market)
    free = np.concatenate([left.capacity, right.capacity], dtype=np.int64)
    limit = np.where(free > 0, start[1:], start[:-1])
    return Board(
        lefts=len(left),
        start=start,
        owner=to[twin],
        to=to,
        twin=twin,
        tie=np.concatenate([left.tie_start, pairs + right.tie_start], dtype=np.int64),
        struck=np.zeros(2 * pairs, bool),
        held=np.zeros(2 * pairs, bool),
        free=free,
        worst=start[:-1] - 1,
        limit=limit,
        was_held=np.zeros(2 * pairs, bool),
        was_limit=limit.copy(),
        allowed_free=np.full(len(free), ANY),
    )


def _twins(market: Instance) -> Indices:
    """For each entry of either side, the entry of the same pair on the other side."""
    lists = market.proposals()
    man = market.left.owners()
    woman = market.left.choices.astype(np.int64)
    her_rank = lists.rank[woman * lists.stride + man] if lists.stride else lists.rank
    pairs = len(man)
    twin = np.empty(2 * pairs, np.int64)
    twin[:pairs] = pairs + market.right.start[woman] + her_rank
    twin[twin[:pairs]] = np.arange(pairs)
    return twin


def board_of(matching: Matching) -> Board:
    """The board with this matching as its old one."""
    board = empty_board(matching.market)
    flip_all(board, matching.entries(matching.market))
    board.settle()
    return board


def take_back(board: Board, flipped: Indices) -> Change:
    """Check the matching that these flips have made, and return to the old one. `flipped` is overwritten."""
    stable, unplaced, loser, changed, lost = _judge_and_restore(board, flipped)
    if not stable:
        raise RuntimeError("a repair is not weakly stable, which is a fault in robustsm")
    return Change(flipped[:changed].astype(np.int32), lost, unplaced, loser)


@kernel_part
def side_of(board: Board, member: int) -> int:
    """The member's side, as `robustsm.market.side` numbers them."""
    return int(member >= board.lefts)


@kernel_part
def flip(board: Board, pair: int) -> None:
    """Begin the pair, or end it if it is held. Either of its entries may be given."""
    for entry in pair, board.twin[pair]:
        member = board.owner[entry]
        board.held[entry] = not board.held[entry]
        board.free[member] += -1 if board.held[entry] else 1
        worst = max(board.worst[member], entry)
        while worst >= board.start[member] and not board.held[worst]:
            worst -= 1
        board.worst[member] = worst
        board.limit[member] = limit_of(board, member)


@kernel_part
def limit_of(board: Board, member: int) -> int:
    """The first entry by which the member would not strictly gain."""
    if board.free[member] > 0:
        return board.start[member + 1]
    if board.worst[member] < board.start[member]:  # it has no seat at all
        return board.start[member]
    return board.tie[board.worst[member]]


@lean_kernel
def flip_all(board: Board, pairs: Indices) -> None:
    """Flip each of the pairs."""
    for k in range(len(pairs)):
        flip(board, pairs[k])


@kernel_part
def applicant(board: Board, entry: int, end: int) -> int:
    """The first entry from this one on that names somebody who would strictly gain by it; or else `end`."""
    while entry < end:
        would_gain = board.twin[entry] < board.limit[board.to[entry]]
        if would_gain and not board.held[entry] and not board.struck[entry]:
            return entry
        entry += 1
    return end


@kernel_part
def blocks(board: Board, entry: int) -> bool:
    """Whether both members of the pair would strictly gain by it."""
    return entry < board.limit[board.owner[entry]] and applicant(board, entry, entry + 1) == entry


@kernel_part
def is_stable(board: Board, flipped: Indices) -> bool:
    """Whether these flips of the old matching have made a weakly stable one.

    A pair that blocks now did not block before. So it was flipped, or the limit of one of its members has passed it.
    """
    for k in range(len(flipped)):
        pair = flipped[k]
        if blocks(board, pair) or (board.held[pair] and board.struck[pair]):
            return False
        for member in board.owner[pair], board.to[pair]:
            limit = board.limit[member]
            if board.free[member] < 0 or applicant(board, board.was_limit[member], limit) < limit:
                return False
    return True


@kernel_part
def losers(board: Board, flipped: Indices) -> tuple[int, int]:
    """The `unplaced` and the `loser` of the `Change` that these flips have made."""
    unplaced = 0
    loser = NOBODY
    for k in range(len(flipped)):
        member = board.owner[flipped[k]]
        if member != loser and board.free[member] > board.allowed_free[member]:
            unplaced += 1
            loser = member
    return unplaced, loser


@lean_kernel
def _judge_and_restore(board: Board, flipped: Indices) -> tuple[bool, int, int, int, int]:
    """The work of `take_back`. The pairs that differed from the old matching move to the front of `flipped`."""
    stable = is_stable(board, flipped)
    unplaced, loser = losers(board, flipped)
    changed = 0
    lost = 0
    for k in range(len(flipped)):
        pair = flipped[k]
        if board.held[pair] != board.was_held[pair]:
            flip(board, pair)
            flipped[changed] = pair
            changed += 1
            if board.was_held[pair]:
                lost += 1
    return stable, unplaced, loser, changed, lost
