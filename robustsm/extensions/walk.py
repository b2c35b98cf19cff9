"""The walk of `harden` among the weakly stable matchings.

A step forces one random pair to begin or end, and lets the bounded search mend what that upsets. It is kept if no more
pairs are fragile afterwards. To know that cheaply, each pair remembers a repair, which most steps leave valid.
"""

import random
from collections.abc import Callable

import numpy as np

from ..market.matching import Matching
from ..runtime.jit import Array, lean_kernel
from .board import ANY, Board, board_of, flip, is_stable, kernel_part, losers
from .bounded_search import Goal, Searcher

STEP_MOVES = 4  # old pairs that one step may end
STEP_WORK = 500  # steps of the search for a neighbour
REPAIR_WORK = 3_000  # and for a repair during the walk; a pair that needs more counts as fragile until the end
AIMED = 0.7  # the share of steps that start at a fragile pair, or at its place
SECOND = 0.3  # the share of those that go one list further
HOPEFUL = 100  # fragile pairs at the places of a step that are searched anew
REMEMBERED = 12  # flips of a repair; a longer one is searched for again when it is needed
UNKNOWN, TOO_LONG = 0, -1  # in place of the length of a remembered repair


class Walk:
    """A matching with the pairs that have no known repair. `check` is called often, and may raise to stop for good."""

    def __init__(self, matching: Matching, moves: int, seed: int, check: Callable[[], None]) -> None:
        self.board = board_of(matching)
        self.moves = min(moves, self.board.pairs)
        self.random = random.Random(seed)
        self.searcher = Searcher(self.board, check)
        self.fragile = set(self.board.held_pairs().tolist())
        self.undecided = set(self.fragile)  # those of them that `count` has yet to search
        self.repairs = np.zeros((self.board.pairs, REMEMBERED), np.int64)  # by pair: the pairs that its repair flips
        self.lengths = np.full(self.board.pairs, UNKNOWN, np.int32)
        self.outdated = np.empty(self.board.pairs, np.int64)

    def count(self) -> None:
        """Decide exactly which pairs are fragile."""
        for pair in sorted(self.undecided):
            repair = self._repair(pair, ANY)
            if repair is not None:
                self._remember(pair, repair)
            self.undecided.remove(pair)

    def has_hope(self) -> bool:
        """Whether some fragile pair's left member has another acceptable partner, without which it stays fragile."""
        board = self.board
        return any(not board.held[board.entries(board.owner[pair])].all() for pair in self.fragile)

    def step(self) -> None:
        """Try one neighbour."""
        aim = self.random.choice(sorted(self.fragile))
        goal = Goal(self.random.randint(1, STEP_MOVES), shuffle=self.random.getrandbits(30))
        change = self.searcher.run(np.array([self._pair_to_force(aim)]), goal, STEP_WORK).change
        if change is None:
            return
        flipped = change.pairs.astype(np.int64)
        affected = self._go(flipped)
        if not self._accept(flipped, affected, aim):
            self._go(flipped)

    def _pair_to_force(self, aim: int) -> int:
        board = self.board
        if self.random.random() >= AIMED:
            return self.random.randrange(board.pairs)
        member = self.random.choice([board.owner[aim], board.to[aim]])
        entry = self.random.randrange(board.start[member], board.start[member + 1])
        if self.random.random() < SECOND:
            member = board.to[entry]
            entry = self.random.randrange(board.start[member], board.start[member + 1])
        return int(min(entry, board.twin[entry]))

    def _go(self, flipped: Array) -> Array:
        """Make the step. Returns a mask of the members at whom it may have spoiled a repair."""
        affected = np.zeros(len(self.board.free), bool)
        _flip_and_mark(self.board, flipped, affected)
        self.board.settle()
        return affected

    def _accept(self, flipped: Array, affected: Array, aim: int) -> bool:
        """If no more pairs are fragile than before the step, record which are."""
        board = self.board
        fragile = {pair for pair in self.fragile if board.held[pair]}
        touched = set(board.to[flipped].tolist())
        hopeful = [pair for pair in fragile if pair != aim and board.to[pair] in touched][:HOPEFUL]
        if aim in fragile:
            hopeful.append(aim)
        begun = flipped[board.held[flipped]]
        self.lengths[begun] = UNKNOWN
        outdated = _find_outdated(board, self.repairs, self.lengths, 1 + self.moves, affected, self.outdated)
        found = {}

        def mend(pair: int) -> None:
            repair = self._repair(pair, REPAIR_WORK)
            if repair is None:
                fragile.add(pair)
            else:
                fragile.discard(pair)
                found[pair] = repair

        for pair in [*begun.tolist(), *self.outdated[:outdated].tolist()]:
            mend(pair)
            while len(fragile) > len(self.fragile):
                if not hopeful:
                    return False
                mend(hopeful.pop())
        for pair in hopeful:
            mend(pair)
        self.fragile = fragile
        self.lengths[list(fragile)] = UNKNOWN
        for pair, repair in found.items():
            self._remember(pair, repair)
        return True

    def _repair(self, pair: int, work: int) -> Array | None:
        """The flips of a shortest repair of the pair's break-up, if one is found within the moves and the work."""
        broken = np.array([pair])
        with self.board.without(broken):
            for moved in range(min(1, self.moves), self.moves + 1):
                answer = self.searcher.run(broken, Goal(1 + moved), work)
                if not answer.impossible:
                    break
        return None if answer.change is None else answer.change.pairs

    def _remember(self, pair: int, repair: Array) -> None:
        self.fragile.discard(pair)
        if len(repair) > REMEMBERED:
            self.lengths[pair] = TOO_LONG
        else:
            self.lengths[pair] = len(repair)
            self.repairs[pair, : len(repair)] = repair


@lean_kernel
def _flip_and_mark(board: Board, flipped: Array, affected: Array) -> None:
    """Flip the pairs. Mark their members, and those who have gained an applicant among them."""
    for k in range(len(flipped)):
        flip(board, flipped[k])
    for k in range(len(flipped)):
        for member in board.owner[flipped[k]], board.to[flipped[k]]:
            affected[member] = True
            for entry in range(board.was_limit[member], board.limit[member]):
                affected[board.to[entry]] = True


@lean_kernel
def _find_outdated(
    board: Board, repairs: Array, lengths: Array, most_lost: int, affected: Array, outdated: Array
) -> int:
    """List the held pairs whose remembered repair no longer works, and count them."""
    found = 0
    for pair in range(len(lengths)):
        if not board.held[pair] or lengths[pair] == UNKNOWN:
            continue
        repair = repairs[pair, : lengths[pair]]
        if lengths[pair] == TOO_LONG or not _still_works(board, pair, repair, most_lost, affected):
            outdated[found] = pair
            found += 1
    return found


@kernel_part
def _still_works(board: Board, broken: int, repair: Array, most_lost: int, affected: Array) -> bool:
    """Whether these flips mend the break-up, and end at most `most_lost` pairs."""
    is_affected = False
    for k in range(len(repair)):
        is_affected |= affected[board.owner[repair[k]]] or affected[board.to[repair[k]]]
    if not is_affected:
        return True
    board.struck[broken] = True
    board.struck[board.twin[broken]] = True
    lost = 0
    for k in range(len(repair)):
        if board.held[repair[k]]:
            lost += 1
        flip(board, repair[k])
    works = lost <= most_lost and is_stable(board, repair) and losers(board, repair)[0] == 0
    for k in range(len(repair)):
        flip(board, repair[k])
    board.struck[broken] = False
    board.struck[board.twin[broken]] = False
    return works
