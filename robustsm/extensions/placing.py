"""Deferred acceptance that uses the ties to place more people: the heuristic of `largest`."""

from collections.abc import Iterator
from itertools import count, islice

import numpy as np

from ..lattice.rotations import deferred_acceptance
from ..market.instance import Instance
from ..market.matching import Matching
from ..runtime.jit import Array, kernel
from ..solvers.search import ADVISERS
from .chains import Board, board

WORK = 10**9  # entries that one round may read, roughly, in its searches for an empty seat
MEMORY = 50  # rounds after which it is forgotten who was left out


def rounds(market: Instance, seed: int = 0) -> Iterator[Matching]:
    """Weakly stable matchings without end. Those left out in one round are turned away less readily in the next."""
    b, rng = board(Matching(market, np.arange(0), np.arange(0))), np.random.default_rng(seed)
    owner, seats, members = b.to[b.twin], np.minimum(b.free, np.diff(b.start)), np.arange(len(b.free))
    fallback = b.tie != b.tie[b.start[owner + 1] - 1]  # its owner has worse choices to go on to
    missed, most = np.zeros(len(members)), [0, 0]
    for n in count():
        side = n % 2 if n < 10 else int(most[1] > most[0])  # both sides try proposing, and the better goes on
        proposers = np.split(members, [b.lefts])[side]
        score = fallback - missed[owner] + rng.random(len(owner))
        held, free = _propose(b, proposers, seats, score, WORK // (len(owner) + 1))
        missed[proposers] = (missed[proposers] + free[proposers]) * (n % MEMORY > 0 or n == 0)
        matching = Matching(market, *b.ends(np.flatnonzero(held[: len(held) // 2])))
        most[side] = max(most[side], len(matching))
        yield matching


def left_out(market: Instance) -> list[str]:
    """A notice, if a quick pass finds a larger matching than the draw gives."""
    more = market.tied and max(map(len, islice(rounds(market), 2))) - len(deferred_acceptance(market))
    notice = f"This draw of the ties leaves out people who could be placed: a quick pass places {more:,} more."
    return [f"{notice} See `largest`, or --ties largest."] * (more > 0)


ADVISERS.append(left_out)


@kernel
def _propose(b: Board, proposers: Array, seats: Array, score: Array, reach: int) -> tuple[Array, Array]:
    """The entries held, and everybody's free seats.

    Before anybody is refused, a search moves people within their ties to reach an empty seat. If it finds none,
    one place that it met refuses its worst: the entry of highest score. Whoever is refused everywhere starts once
    more, and then wins ties against those who have not (Király, 2013).
    """
    free, held, refused = seats.copy(), np.zeros(len(b.to), np.bool_), np.zeros(len(b.to), np.bool_)
    rank, cutoff = 2 * b.tie[b.twin] + 1, np.full(len(free), 2 * len(b.to))  # a second start makes a rank even
    seen, enters, leaves = np.full(len(free), -1), np.full(len(free), -1), np.full(len(free), -1)
    waiting, search = [m for m in proposers if seats[m]], 0
    while waiting:
        m = waiting[-1]
        k, end = b.start[m], b.start[m + 1]
        while k < end and (held[k] or refused[k] or rank[k] > cutoff[b.to[k]]):
            k += 1
        if k == end and free[m] == seats[m] and rank[k - 1] % 2:
            for k in range(b.start[m], end):
                rank[k], refused[k] = rank[k] - 1, False
            continue
        if k == end or not free[m]:
            waiting.pop()
            continue
        movers, goal, loser, work, search = [k], -1, -1, 0, search + 1
        for mover in movers:
            j = b.tie[mover]
            while goal < 0 and j < len(b.to) and b.tie[j] == b.tie[mover]:
                w = b.to[j]
                if seen[w] != search and not (held[j] or refused[j] or rank[j] > cutoff[w]):
                    seen[w], enters[w], leaves[w], worst = search, j, mover, j
                    if free[w]:
                        goal = w
                    elif work <= reach:
                        for i in range(b.start[w], b.start[w + 1]):
                            if held[i]:
                                movers.append(b.twin[i])
                                if (rank[b.twin[i]], score[b.twin[i]]) > (rank[worst], score[worst]):
                                    worst = b.twin[i]
                        work += b.start[w + 1] - b.start[w]
                        loser = worst if loser < 0 or score[worst] > score[loser] else loser
                j += 1
        w = goal if goal >= 0 else b.to[loser]
        free[m], free[w] = free[m] - 1, free[w] - (goal >= 0)
        while w >= 0:  # back along the moves, to m
            enter, leave = enters[w], leaves[w]
            held[enter] = held[b.twin[enter]] = True
            w = -1 if leave == k else b.to[leave]
            if w >= 0:
                held[leave] = held[b.twin[leave]] = False
        if goal < 0:
            held[loser] = held[b.twin[loser]] = False
            refused[loser], cutoff[b.to[loser]] = True, rank[loser]
            free[b.to[b.twin[loser]]] += 1
            waiting.append(b.to[b.twin[loser]])
    return held, free
