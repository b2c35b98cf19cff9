"""Repairs that spread from one event: chains of moves, made on the matching itself and then taken back.

Both sides share one numbering, the left first, so that one kernel serves a vacancy chain and a rejection chain.
An acceptable pair has an entry on each of its two lists, and goes by the left one.
"""

from typing import NamedTuple

import numpy as np

from ..market.matching import Matching
from ..runtime.jit import Array, kernel

NEVER = 2**40  # the cost of what is no repair
REACH, FLIPS, SHORT = 200, 10_000, 300  # the search along ties visits REACH places; after FLIPS, its chains are SHORT
Attempt = tuple[int, int, list[int]]  # unplaced, old pairs lost, and the pairs that begin or end


class Board(NamedTuple):
    """Member v has the entries from `start[v]`. Entry k names `to[k]`, whose entry for v is `twin[k]`.

    v would strictly gain by any entry before `limit[v]`. The last three arrays keep the matching as it was.
    """

    lefts: int
    start: Array
    to: Array
    twin: Array
    tie: Array  # the first entry of an entry's tie
    struck: Array
    worst: Array  # a member's last held entry, or the one before its list
    held: Array
    free: Array  # seats
    limit: Array
    was_held: Array
    was_free: Array
    was_limit: Array

    def ends(self, pairs: Array) -> tuple[Array, Array]:
        """The left and right members of these pairs, as the market numbers them."""
        return self.to[self.twin[pairs]], self.to[pairs] - self.lefts


def board(matching: Matching) -> Board:
    left, right, lists = matching.market.left, matching.market.right, matching.market.proposals()
    size, man, woman = len(left.choices), left.owners(), left.choices.astype(np.int64)
    twin = size + right.start[woman] + (lists.rank[woman * lists.stride + man] if lists.stride else lists.rank)
    start, held = np.r_[left.start[:-1], size + right.start], np.zeros(2 * size, bool)
    to, tie = np.r_[len(left) + woman, right.choices], np.r_[left.tie_start, size + right.tie_start]
    free = np.r_[left.capacity, right.capacity]
    state = held, free, np.where(free > 0, start[1:], start[:-1])
    empty = Board(len(left), start, to, np.r_[twin, twin.argsort()], tie, held.copy(), start[:-1] - 1, *state, *state)
    _flip_all(empty, matching.entries(matching.market))
    return empty._replace(was_held=held.copy(), was_free=free.copy(), was_limit=empty.limit.copy())


@kernel
def _flip(b: Board, pair: int) -> None:
    """Begin the pair, or end it if it is held."""
    for k in pair, b.twin[pair]:
        v = b.to[b.twin[k]]
        b.held[k] = not b.held[k]
        b.free[v] += -1 if b.held[k] else 1
        last = max(b.worst[v], k)
        while last >= b.start[v] and not b.held[last]:
            last -= 1
        b.worst[v] = last
        b.limit[v] = b.start[v + 1] if b.free[v] > 0 else b.tie[last] if last >= b.start[v] else b.start[v]


@kernel
def _flip_all(b: Board, pairs: Array) -> None:
    for pair in pairs:
        _flip(b, pair)


@kernel
def _applicant(b: Board, k: int, end: int, waiting: int) -> int:
    """The first entry from k on whose member would strictly gain by it, or `end`. One is as choosy as before."""
    while k < end and (
        b.twin[k] >= (b.was_limit[waiting] if b.to[k] == waiting else b.limit[b.to[k]]) or b.held[k] or b.struck[k]
    ):
        k += 1
    return k


for leaf in _flip, _applicant:  # they allocate nothing, and counting references to the board would triple the time
    getattr(leaf, "targetoptions", {})["_nrt"] = False


@kernel
def attempt(b: Board, pairs: Array, seekers: Array, longest: int) -> Attempt:
    """Flip the pairs, then let each seeker fill a free seat with its best applicant, whose worst partner seeks next.

    Chains end after `longest` flips. The outcome is checked and taken back.
    Only a member whose limit rose can be in a new blocking pair.
    """
    log = [pair for pair in pairs]  # noqa: C416 (Numba compiles this form faster)
    _flip_all(b, pairs)
    for v in seekers:
        k = b.was_limit[v]
        while b.free[v] > 0 and len(log) < longest:
            k = _applicant(b, k, b.start[v + 1], seekers[-1])
            if k == b.start[v + 1]:
                break
            taken, dropped = k, b.worst[b.to[k]]
            k = b.start[v + 1]
            if b.free[b.to[taken]] <= 0:
                v = b.to[dropped]
                k = b.was_limit[v] if b.free[v] else b.limit[v]
                _flip(b, dropped)
                log.append(dropped)
            _flip(b, taken)
            log.append(taken)
    short, changed, sound, lost = log[:0], log[:0], True, 0
    for pair in log:
        for k in pair, b.twin[pair]:
            v = b.to[b.twin[k]]
            sound &= b.free[v] >= 0 and _applicant(b, b.was_limit[v], b.limit[v], -1) >= b.limit[v]
            sound &= not b.struck[k] if b.held[k] else k >= b.limit[v] or _applicant(b, k, k + 1, -1) > k
            if v < b.lefts and b.free[v] > b.was_free[v] and v not in short:
                short.append(v)
    for k in log:
        if b.held[k] != b.was_held[k]:
            lost += int(b.was_held[k])
            changed.append(min(k, b.twin[k]))
            _flip(b, k)
    return len(short) if sound else NEVER, lost, changed


@kernel
def along_ties(b: Board, ended: Array, seekers: Array, downhill: bool) -> Attempt:
    """The best repair met in a breadth-first search that passes the vacancy on.

    A place's threshold is its best applicant. Whoever meets it, and likes the place no less than their own, may
    move in; `downhill`, also to a worse place, if none in between would gain by them. A vacancy that is settled,
    which the search calls m's, opens the way to all seats that were empty.
    """
    m, best, flips = seekers[0], (NEVER, 0, [0][:0]), FLIPS
    queue, seen = [(b.to[ended[0]], ended)], np.zeros(len(b.free), np.bool_)
    for h, path in queue:
        if best[0] == 0 and best[1] <= (len(path) + len(ended)) // 2:
            continue
        _flip_all(b, path)
        trials, steps, end = [path], queue[:0], b.start[h + 1]
        threshold = _applicant(b, b.start[h], end, m)
        if h == m:
            steps = [(v, path) for v in range(b.lefts, len(b.free)) if b.free[v] > 0]
        elif threshold == end:
            steps.append((m, path))
        for k in range(b.start[h], end if h != m else 0):
            x, level = b.to[k], b.tie[b.twin[k]]
            if threshold < end and b.tie[k] > threshold:
                break
            if b.held[k] or b.struck[k]:
                continue
            if x == m:
                trials.append(np.append(path, k))
            elif b.free[x] > 0:
                steps.append((m, np.append(path, k)))
            elif (downhill or level <= b.limit[x]) and _applicant(b, b.limit[x], level, -1) >= level:
                steps.append((b.to[b.worst[x]], np.append(np.append(path, k), b.worst[x])))
        _flip_all(b, path)
        for trial in trials:
            found = attempt(b, trial, np.append(seekers, h), max(flips, len(trial) + SHORT))
            best, flips = found if found[:2] < best[:2] else best, flips - len(found[2])
        for step in steps:
            if not seen[step[0]] and (len(queue) < REACH or step[0] == m):
                seen[step[0]] = True
                queue.append(step)
    return best
