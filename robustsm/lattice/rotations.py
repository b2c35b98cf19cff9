"""Deferred acceptance, and the walk from M0 to Mz that finds every rotation.

All later steps work on the rotations alone, without the preference lists and capacities. As in the paper, m is a man,
who proposes, and w is a woman. With capacities, each woman of a rotation drops her worst partner for a man whom
another has just dropped. So a member with several seats need not be cloned into several members with one.

In their innermost loops the kernels cast indices to unsigned types, so that Numba does not test for a negative index.
"""

from typing import Any, Literal

import numpy as np

from ..arrays import Array, Indices
from ..errors import one_of
from ..market.instance import Instance
from ..market.matching import Matching, check_market
from ..market.ranks import Proposals
from ..runtime.jit import kernel, lean_kernel, linear_kernel

NONE = -1  # in place of a producer, an eliminator or a person
M, W, HIS_RANK, HER_RANK, PRODUCER, ELIMINATOR = range(6)  # the columns of a table of pairs; ranks count from 0
signed: Any = np.int64
unsigned: Any = np.uint32


def deferred_acceptance(market: Instance, side: Literal["left", "right"] = "left") -> Matching:
    """The stable matching that is best for one side, by Gale and Shapley's algorithm, in linear time.

    Parameters
    ----------
    market : Instance
    side : {"left", "right"}
        The side that proposes, whose members all get their best stable partners.

    Returns
    -------
    Matching
        The paper's M0 for "left", and Mz for "right".

    References
    ----------
    D. Gale and L. S. Shapley, "College Admissions and the Stability of Marriage", American Mathematical Monthly 69,
    1962.

    Examples
    --------
    >>> deferred_acceptance(Instance([[0, 1], [1, 0]], [[1, 0], [0, 1]]), "right").pairs
    [(0, 1), (1, 0)]
    """
    check_market(market)
    one_of("side", side, ["left", "right"])
    pairs, *_ = _propose(market.proposals(side))
    if side == "left":
        return Matching(market, pairs[:, M], pairs[:, W])
    return Matching(market, pairs[:, W], pairs[:, M])


def find_rotations(market: Instance) -> tuple[int, Indices, Array]:
    """The rotations, their precedence and all stable pairs, in time linear in the lists.

    Parameters
    ----------
    market : Instance

    Returns
    -------
    size : int
        The number of rotations, which are numbered in topological order.
    arcs : array
        Rows (tail, head), sorted by head. The tail precedes the head.
    pairs : array
        A row for each stable pair, with the columns M to ELIMINATOR. Rows are sorted by producer, and those of one
        rotation follow its cycle: the next row's m is the one whom this w drops.

    References
    ----------
    D. Gusfield and R. W. Irving, "The Stable Marriage Problem: Structure and Algorithms", MIT Press, 1989,
    chapter 3.

    Examples
    --------
    >>> size, arcs, pairs = find_rotations(Instance([[0, 1], [1, 0]], [[1, 0], [0, 1]]))
    >>> size, pairs[:, PRODUCER].tolist()
    (1, [-1, -1, 0, 0])
    """
    lists = market.proposals()
    return _rotate(lists, *_propose(lists))


@lean_kernel
def _her_rank(ranks: Array, stride: int, m: int, w: int, entry: int) -> int:
    """w's rank of m, who lists her at this entry. `Proposals` explains the two layouts."""
    return ranks[np.uint64(signed(w) * stride + m if stride else entry)]


@lean_kernel
def _next_accepting(choices: Indices, ranks: Array, stride: int, worst: Array, m: int, entry: int, end: int) -> int:
    """The first entry of m's list, from this one on, whose woman would take him; or the end of the list."""
    while entry < end:
        w = unsigned(choices[np.uint64(entry)])
        if _her_rank(ranks, stride, m, w, entry) < worst[w]:
            break
        entry += 1
    return entry


@linear_kernel
def _propose(lists: Proposals) -> tuple[Array, Array, Array, Array]:
    """Deferred acceptance. Returns M0's pairs, and the arrays `next_entry`, `worst` and `her_seats` at its end.

    `next_entry[m]` is where m's next proposal goes; `his_seats` and `her_seats` count the empty ones. w accepts just
    the ranks below `worst[w]`: all while she has a seat, and then those better than her worst partner's. So m holds w
    if he has proposed to her and his rank is at most `worst[w]`, and no list of partners need be kept.
    """
    start, choices, m_capacity, w_start, w_choices, w_capacity, ranks, stride = lists
    next_entry = start[:-1].copy()
    his_seats = m_capacity.copy()
    her_seats = w_capacity.copy()
    worst = np.empty(len(her_seats), np.int32)
    for w in range(len(her_seats)):
        worst[w] = w_start[w + 1] - w_start[w] if her_seats[w] else NONE
    accepted = np.zeros(len(w_choices) if (her_seats > 1).any() else 0, np.bool_)  # to find her next worst partner

    waiting = [m for m in range(len(next_entry))]  # noqa: C416 (Numba compiles this form faster)
    while waiting:
        m = waiting.pop()
        while his_seats[m]:
            entry = _next_accepting(choices, ranks, stride, worst, m, next_entry[m], start[m + 1])
            if entry == start[m + 1]:
                next_entry[m] = entry
                break
            next_entry[m] = entry + 1
            w = choices[entry]
            her_list = w_start[w]

            his_seats[m] -= 1
            if her_seats[w]:
                her_seats[w] -= 1
            else:
                rejected = signed(w_choices[her_list + worst[w]])
                his_seats[rejected] += 1
                waiting.append(rejected)

            rank = _her_rank(ranks, stride, m, w, entry)
            if w_capacity[w] == 1:
                worst[w] = rank
                continue
            accepted[her_list + rank] = True
            if not her_seats[w]:
                worst[w] -= 1
                while not accepted[her_list + worst[w]]:
                    worst[w] -= 1

    pairs = np.empty((m_capacity.sum() - his_seats.sum(), HER_RANK + 1), np.int64)
    n = 0
    for m in range(len(next_entry)):
        for entry in range(start[m], next_entry[m]):
            w = choices[entry]
            rank = _her_rank(ranks, stride, m, w, entry)
            if rank <= worst[w]:
                pairs[n, M] = m
                pairs[n, W] = w
                pairs[n, HIS_RANK] = entry - start[m]
                pairs[n, HER_RANK] = rank
                n += 1
    return pairs, next_entry, worst, her_seats


@linear_kernel
def _rotate(lists: Proposals, m0: Array, next_entry: Array, worst: Array, her_seats: Array) -> tuple[int, Array, Array]:
    """Go on from where `_propose` ended, and eliminate rotations until Mz is reached.

    A man's rival is the worst partner of the next woman who would take him. `path` follows rivals, and a cycle on it
    is an exposed rotation. A man with no rival, or whose rival is `done`, has his partners of Mz and is done too.

    `_slots` explains how each woman's partners are kept. The frequent steps are local functions, because it is slow to
    pass lists to another kernel.
    """
    start, choices, _, _, _, _, ranks, stride = lists
    men = len(next_entry)
    women = len(worst)
    first_slot, slots = _slots(m0, worst, her_seats)

    pairs = [(m0[n, M], m0[n, W], m0[n, HIS_RANK], m0[n, HER_RANK], NONE) for n in range(len(m0))]
    eliminators = [NONE] * len(m0)
    arcs = [(0, 0)][:0]  # an empty list, of a type that Numba can tell
    latest_head = [0][:0]  # of each rotation's arcs, so that none is made twice
    his_last_rotation = np.full(men, NONE)
    her_last_rotation = np.full(women, NONE)
    first_skipped = np.copy(next_entry)  # the entry after his latest partner
    skipped_slots = np.empty(women, np.int64)

    def rival_of(m: int) -> int:
        entry = _next_accepting(choices, ranks, stride, worst, m, next_entry[m], start[m + 1])
        next_entry[m] = entry
        if entry == start[m + 1] or her_seats[choices[entry]]:
            return NONE
        w = choices[entry]
        return pairs[slots[first_slot[w] + worst[w]]][M]

    def add_arc(tail: int, head: int) -> None:
        if tail != NONE and latest_head[tail] != head:
            latest_head[tail] = head
            arcs.append((tail, head))

    def add_arcs(m: int, w: int, end: int, rho: int) -> None:
        """rho follows m's and w's last rotations, and those that made a woman before entry `end` refuse him."""
        add_arc(his_last_rotation[m], rho)
        add_arc(her_last_rotation[w], rho)
        found = _skipped_slots(choices, ranks, stride, first_slot, m, first_skipped[m], end, skipped_slots)
        for i in range(found):
            add_arc(signed(slots[skipped_slots[i]]), rho)

    def move(m: int, w: int, entry: int, rho: int) -> None:
        """In rho, w drops her worst partner and takes m, who lists her at this entry."""
        rank = signed(_her_rank(ranks, stride, m, choices[entry], entry))
        hers = first_slot[w]
        eliminators[slots[hers + worst[w]]] = rho
        slots[hers + worst[w]] = NONE
        slots[hers + rank] = len(pairs)
        pairs.append((m, w, entry - start[m], rank, rho))
        eliminators.append(NONE)
        while slots[hers + worst[w]] == NONE:
            slots[hers + worst[w]] = rho
            worst[w] -= 1
        his_last_rotation[m] = her_last_rotation[w] = rho
        next_entry[m] = first_skipped[m] = entry + 1

    path = np.empty(men, np.int64)
    place_on_path = np.full(men, NONE)
    done = np.zeros(men, np.bool_)
    for first in range(men):
        length = 0
        while not done[first]:
            rival = rival_of(path[length - 1]) if length else first  # an empty path begins with `first`
            if rival == NONE or done[rival]:
                for i in range(length):
                    done[path[i]] = True
            elif place_on_path[rival] == NONE:
                path[length] = rival
                place_on_path[rival] = length
                length += 1
            else:
                cycle = path[place_on_path[rival] : length]
                length -= len(cycle)
                rho = len(latest_head)
                latest_head.append(NONE)
                for m in cycle:
                    entry = next_entry[m]
                    w = signed(choices[entry])
                    add_arcs(m, w, entry, rho)
                    move(m, w, entry, rho)
                    place_on_path[m] = NONE

    return len(latest_head), _arc_table(arcs), _pair_table(pairs, eliminators)


@kernel
def _slots(m0: Array, worst: Array, her_seats: Array) -> tuple[Indices, Array]:
    """`first_slot` and `slots`, as they are in M0.

    A woman without an empty seat has a slot for each rank down to that of her worst partner in M0. It is
    `slots[first_slot[w] + rank]`. Down to her current worst partner, a slot holds the number of her pair at that rank,
    or NONE. Below him, it holds the rotation since which she refuses that rank.
    """
    women = len(worst)
    first_slot = np.zeros(women + 1, np.int64)
    for w in range(women):
        first_slot[w + 1] = first_slot[w] + (0 if her_seats[w] else worst[w] + 1)
    slots = np.full(first_slot[women], NONE, np.int32)
    for n in range(len(m0)):
        if not her_seats[m0[n, W]]:
            slots[first_slot[m0[n, W]] + m0[n, HER_RANK]] = n
    return first_slot, slots


@lean_kernel
def _skipped_slots(
    choices: Indices, ranks: Array, stride: int, first_slot: Indices, m: int, first: int, end: int, result: Indices
) -> int:
    """Write m's slots with the women from entry `first` up to `end` into `result`, and return how many there are."""
    found = 0
    for entry in range(first, end):  # without a branch, so that its reads overlap
        w = unsigned(choices[np.uint64(entry)])
        slot = first_slot[w] + _her_rank(ranks, stride, m, w, entry)
        result[unsigned(found)] = slot
        found += signed(slot < first_slot[w + 1])  # if not, she refused him in M0 already
    return found


@kernel
def _arc_table(arcs: list[tuple[int, int]]) -> Indices:
    table = np.empty((len(arcs), 2), np.int32)
    for n in range(len(arcs)):
        table[n, 0], table[n, 1] = arcs[n]
    return table


@kernel
def _pair_table(pairs: list[tuple[int, int, int, int, int]], eliminators: list[int]) -> Array:
    """A row for each pair. Each column is contiguous in memory, since `Poset` uses them one by one."""
    columns = np.empty((ELIMINATOR + 1, len(pairs)), np.int32)
    for n in range(len(pairs)):
        columns[M, n], columns[W, n], columns[HIS_RANK, n], columns[HER_RANK, n], columns[PRODUCER, n] = pairs[n]
        columns[ELIMINATOR, n] = eliminators[n]
    return columns.T
