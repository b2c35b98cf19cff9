"""Deferred acceptance, and the walk from M0 to Mz that finds every rotation.

These are the last steps to see preference lists and capacities. The proposing side is called m and the
other w, as in the paper. With capacities, a rotation makes each of its w drop her worst partner for an m
who has just been dropped, so that no seat has an identity and nobody is cloned.
"""

from typing import Any

import numpy as np

from ..errors import one_of
from ..market.instance import Instance, Proposals
from ..market.matching import Matching
from ..runtime.jit import Array, kernel

NONE = -1  # in place of a producer or an eliminator
signed: Any = np.int64  # casts within the kernels
unsigned: Any = np.uint32


def deferred_acceptance(market: Instance, side: str = "left") -> Matching:
    """The stable matching that is best for `side`: M0 for "left", Mz for "right". Linear in the lists.

    >>> deferred_acceptance(Instance([[0, 1], [1, 0]], [[1, 0], [0, 1]]), "right").pairs
    [(0, 1), (1, 0)]
    """
    one_of("side", side, ["left", "right"])
    m, w = _propose(market.proposals(side))[0][:, :2].T
    return Matching(market, m, w) if side == "left" else Matching(market, w, m)


def find_rotations(market: Instance) -> tuple[int, Array, Array]:
    """The number of rotations, the arcs, and all stable pairs, in time linear in the lists.

    Rotations are numbered in topological order, and arcs are sorted by head. A row of the pairs is
    (m, w, his rank of her, her rank of him, producer, eliminator), with ranks from 0. Rows are sorted
    by producer, and those of one rotation follow its cycle: the next row's m is the one whom this w drops.
    """
    lists = market.proposals()
    return _rotate(lists, *_propose(lists))


@kernel
def _rank(ranks: Array, stride: int, m: int, w: int, k: int) -> int:
    """w's rank of m, who lists her at entry k. Unsigned indices spare the test for a negative one."""
    return ranks[np.uint64(w * stride + m if stride else k)]


@kernel
def _accepted(choices: Array, ranks: Array, stride: int, worst: Array, m: int, k: int, end: int) -> int:
    """The first entry of m's list, from k on, whose woman would take him; or the end of the list."""
    while k < end:
        w = unsigned(choices[np.uint64(k)])
        if _rank(ranks, stride, m, w, k) < worst[w]:
            break
        k += 1
    return k


@kernel
def _propose(lists: Proposals) -> tuple[Array, Array, Array, Array]:
    """M0's pairs; each m's next entry; each w's rank of her worst partner, and her free seats."""
    start, choices, m_capacity, w_start, w_choices, w_capacity, ranks, stride = lists
    entry, wanted, free = start[:-1].copy(), m_capacity.copy(), w_capacity.copy()
    worst = np.empty(len(free), np.int32)
    for w in range(len(free)):
        worst[w] = w_start[w + 1] - w_start[w] if free[w] else -1
    held = np.zeros(len(w_choices) if (free > 1).any() else 0, np.bool_)
    waiting = [m for m in range(len(entry))]  # noqa: C416 (Numba compiles this form faster)
    while waiting:
        m = waiting.pop()
        while wanted[m]:
            entry[m] = k = _accepted(choices, ranks, stride, worst, m, entry[m], start[m + 1])
            if k == start[m + 1]:
                break
            w, rank = choices[k], _rank(ranks, stride, m, choices[k], k)
            entry[m], wanted[m], row = k + 1, wanted[m] - 1, w_start[w]
            if free[w]:
                free[w] -= 1
            else:
                rejected = signed(w_choices[row + worst[w]])
                wanted[rejected] += 1
                waiting.append(rejected)
            if w_capacity[w] == 1:
                worst[w] = rank
                continue
            held[row + rank] = True
            if not free[w]:
                worst[w] -= 1
                while not held[row + worst[w]]:
                    worst[w] -= 1
    pairs, n = np.empty((m_capacity.sum() - wanted.sum(), 4), np.int64), 0
    for m in range(len(entry)):
        for k in range(start[m], entry[m]):
            w, rank = choices[k], _rank(ranks, stride, m, choices[k], k)
            if rank <= worst[w]:
                pairs[n, 0], pairs[n, 1], pairs[n, 2], pairs[n, 3] = m, w, k - start[m], rank
                n += 1
    return pairs, entry, worst, free


@kernel
def _rotate(lists: Proposals, m0: Array, entry: Array, worst: Array, free: Array) -> tuple[int, Array, Array]:
    """Follow m -> the next w who would take him -> her worst partner. A cycle is an exposed rotation."""
    start, choices, _, _, _, _, ranks, stride = lists
    men, women = len(entry), len(worst)
    # A full w has a slot for each rank down to her worst in M0. Down to her current worst, it holds the
    # number of her pair at that rank, if any; below, the rotation after which she refuses that rank.
    row = np.zeros(women + 1, np.int64)
    for w in range(women):
        row[w + 1] = row[w] + (0 if free[w] else worst[w] + 1)
    slot, his_slots = np.full(row[women], NONE, np.int32), np.empty(women, np.int64)
    pairs = [(m0[n, 0], m0[n, 1], m0[n, 2], m0[n, 3], NONE) for n in range(len(m0))]
    for n in range(len(m0)):
        if not free[m0[n, 1]]:
            slot[row[m0[n, 1]] + m0[n, 3]] = n
    eliminator, arcs, last_head = [NONE] * len(m0), [(0, 0)][:0], [0][:0]
    m_last, w_last, skipped_from = np.full(men, NONE), np.full(women, NONE), entry.copy()
    path, place, done = np.empty(men, np.int64), np.full(men, -1), np.zeros(men, np.bool_)

    def follow(tail: int, head: int) -> None:  # local, as passing lists to a kernel is slow
        if tail != NONE and last_head[tail] != head:
            last_head[tail] = head
            arcs.append((tail, head))

    for first in range(men):
        depth = 0
        while not done[first]:
            if depth == 0:
                path[0], place[first], depth = first, 0, 1
            m = path[depth - 1]
            entry[m] = k = _accepted(choices, ranks, stride, worst, m, entry[m], start[m + 1])
            w = choices[k] if k < start[m + 1] else NONE
            rival = NONE if w == NONE or free[w] else pairs[slot[row[w] + worst[w]]][0]
            if rival == NONE or done[rival]:  # a dead end: everybody on the path has reached Mz
                for i in range(depth):
                    done[path[i]] = True
            elif place[rival] < 0:
                path[depth], place[rival], depth = rival, depth, depth + 1
            else:
                rho, cycle, depth = len(last_head), path[place[rival] : depth], place[rival]
                last_head.append(NONE)
                for m in cycle:
                    k, w = entry[m], signed(choices[entry[m]])
                    # rho comes after m's and w's last rotations, and those that made him skip somebody.
                    follow(m_last[m], rho)
                    follow(w_last[w], rho)
                    n = 0
                    for skip in range(skipped_from[m], k):  # without a branch, so that its reads overlap
                        other = unsigned(choices[np.uint64(skip)])
                        his_slots[unsigned(n)] = his = row[other] + _rank(ranks, stride, m, other, skip)
                        n += signed(his < row[other + 1])
                    for i in range(n):
                        follow(signed(slot[his_slots[i]]), rho)
                    rank = signed(_rank(ranks, stride, m, choices[k], k))
                    eliminator[slot[row[w] + worst[w]]] = rho
                    slot[row[w] + worst[w]], slot[row[w] + rank] = NONE, len(pairs)
                    pairs.append((m, w, k - start[m], rank, rho))
                    eliminator.append(NONE)
                    while slot[row[w] + worst[w]] == NONE:
                        slot[row[w] + worst[w]] = rho
                        worst[w] -= 1
                    m_last[m], w_last[w], place[m], entry[m], skipped_from[m] = rho, rho, -1, k + 1, k + 1
    table, links = np.empty((6, len(pairs)), np.int32), np.empty((len(arcs), 2), np.int32)
    for n in range(len(pairs)):
        table[0, n], table[1, n], table[2, n], table[3, n], table[4, n] = pairs[n]
        table[5, n] = eliminator[n]
    for n in range(len(arcs)):
        links[n, 0], links[n, 1] = arcs[n]
    return len(last_head), links, table.T
