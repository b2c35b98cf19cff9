"""Check recorded runs by a route that shares nothing with the solvers: no rotations and no poset.

The closest repairs come from McVitie and Wilson's break-marriage operation, once with each side proposing. A woman
rejects her partner, and the men go on with deferred acceptance from there. If that gives her a better partner and
leaves no man single, it ends in the closest stable matching without the pair that is worse for the men.
"""

import random
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ..arrays import Array, Indices, Mask
from ..display import count
from ..market.instance import Instance
from ..runtime.jit import kernel
from . import markets
from .records import Row

VACANT = -1
NO_REPAIR = 2**31 - 1


class Half(NamedTuple):
    """One side's view of the acceptable pairs. Both sides have the pairs in the same order."""

    member: Indices  # by pair: who of this side is in it
    rank: Array  # by pair: how that member ranks the other
    capacity: Array  # by member


def halves(market: Instance) -> tuple[Half, Half]:
    """The acceptable pairs of a market, sorted by their right member and then by their left."""
    left, right = market.left, market.right
    places = [np.arange(1, len(side.choices) + 1) for side in (left, right)]  # these serve as ranks
    his = csr_array((places[0], left.choices, left.start), shape=(len(left), len(right))).tocsc()
    hers = csr_array((places[1], right.choices, right.start), shape=(len(right), len(left))).tocsc().tocsr()
    women = np.repeat(np.arange(len(right)), np.diff(hers.indptr))
    return Half(his.indices.astype(int), his.data, left.capacity), Half(women, hers.data, right.capacity)


def b_of(men: Half, women: Half, left: Indices, right: Indices) -> int | None:
    """b of the matching that has the pairs (left[k], right[k]); None if it is not a stable matching."""
    held = _places(men, women, left, right)
    if held is None:
        return None
    he_wants, she_wants = _wants(men, held), _wants(women, held)
    if he_wants is None or she_wants is None or (he_wants & she_wants).any():
        return None
    closest = np.minimum(_break_each(men, women, held, she_wants), _break_each(women, men, held, he_wants))
    return int(closest[closest < NO_REPAIR].max(initial=1)) - 1


def independent_b(left: Indices, right: Indices, wife: Indices) -> int | None:
    """b of the matching m -> wife[m] in a market of these lists; None if it is not a stable matching."""
    return b_of(*halves(Instance(left, right)), np.arange(len(wife)), wife)


def _places(men: Half, women: Half, left: Indices, right: Indices) -> Indices | None:
    """The numbers of some pairs; None if one is given twice, or is not acceptable."""
    keys = np.append(women.member * len(men.capacity) + men.member, -1)  # the last is found by what is beyond them all
    wanted = np.unique(right * len(men.capacity) + left)
    places = np.searchsorted(keys[:-1], wanted)
    return places if len(wanted) == len(left) and (keys[places] == wanted).all() else None


def _wants(side: Half, held: Indices) -> Mask | None:
    """The pairs that a member would add, for a free seat or in place of its worst; None if one is overfull."""
    partners = np.bincount(side.member[held], minlength=len(side.capacity))
    if (partners > side.capacity).any():
        return None
    worst = np.zeros(len(partners), int)
    np.maximum.at(worst, side.member[held], side.rank[held])
    wants = side.rank < np.where(partners < side.capacity, NO_REPAIR, worst)[side.member]
    wants[held] = False
    return wants


def _break_each(men: Half, women: Half, held: Indices, she_wants: Mask) -> Array:
    """For each held pair, how many pairs are lost if the men propose on. A man's list is cut to those who want him."""
    offers = np.flatnonzero(she_wants)
    offers = offers[np.lexsort([men.rank[offers], men.member[offers]])]
    first_offer = np.searchsorted(men.member[offers], np.arange(len(men.capacity) + 1))
    order = np.argsort(women.member[held], kind="stable")
    seats = held[order]
    first_seat = np.searchsorted(women.member[seats], np.arange(len(women.capacity) + 1))
    is_full = np.diff(first_seat) == women.capacity
    lost = np.empty(len(held), int)
    lost[order] = _break_marriage(
        (first_offer, women.member[offers], women.rank[offers].astype(int)),
        (first_seat, men.member[seats], women.rank[seats].astype(int)),
        is_full,
    )
    return lost


@kernel
def _break_marriage(offers: tuple[Array, Array, Array], seats: tuple[Array, Array, Array], is_full: Mask) -> Array:
    """For each seat, how many pairs are lost if its woman rejects its man, and with him those whom she likes less.

    `offers` has where each man's offers start, their women, and how those rank him. `seats` has where each woman's
    seats start, their men, and how she ranks them. A seat that she has emptied keeps the rank that a man must better.
    """
    first_seat, holder, holder_rank = seats
    lost = np.full(len(holder), NO_REPAIR)
    for her in np.nonzero(is_full)[0]:
        hers = range(first_seat[her], first_seat[her + 1])
        for broken in hers:
            man, rank, next_offer = holder.copy(), holder_rank.copy(), offers[0].copy()
            emptied = [seat for seat in hers if holder_rank[seat] >= holder_rank[broken]]
            for seat in emptied:
                man[seat], rank[seat] = VACANT, holder_rank[broken]
            mended = True
            for seat in emptied:
                mended = mended and _propose_on(holder[seat], offers, next_offer, (first_seat, man, rank), is_full)
            if mended:
                lost[broken] = (man != holder).sum()
    return lost


@kernel
def _propose_on(
    m: int, offers: tuple[Array, Array, Array], next_offer: Array, seats: tuple[Array, Array, Array], is_full: Mask
) -> bool:
    """Let m propose, and then whomever he displaces, and so on. Says whether that ends in one of the emptied seats."""
    first_offer, to, offer_rank = offers
    first_seat, man, rank = seats
    while m != VACANT:
        offer = next_offer[m]
        if offer == first_offer[m + 1] or not is_full[to[offer]]:
            return False  # every stable matching fills the same seats
        next_offer[m] += 1
        worst = first_seat[to[offer]]
        for seat in range(worst + 1, first_seat[to[offer] + 1]):
            if rank[seat] > rank[worst]:
                worst = seat
        if offer_rank[offer] < rank[worst]:
            rank[worst] = offer_rank[offer]
            man[worst], m = m, man[worst]
    return True


def sample(rows: list[Row], size: int, seed: int) -> list[list[Row]]:
    """All runs of some markets drawn at random."""
    instances: dict[tuple[int, int, str], list[Row]] = {}
    for row in rows:
        instances.setdefault((row["n"], row["instance"], row.get("file") or row.get("family", "")), []).append(row)
    drawn = random.Random(seed).sample(sorted(instances), min(size, len(instances)))
    return [instances[key] for key in sorted(drawn)]


def _pairs(run: Row) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """The left and the right members of a run's matching."""
    return tuple(run.get("matched", range(len(run["matching"])))), tuple(run["matching"])


def mismatches(runs: list[Row]) -> Iterator[str]:
    """What is wrong with the records of one market, which is made again from its seed or read again from its file."""
    men, women = halves(markets.market(runs[0]))
    found = {pairs: b_of(men, women, *(np.array(side, int) for side in pairs)) for pairs in set(map(_pairs, runs))}
    least = min((b for b in found.values() if b is not None), default=0)
    for run in runs:
        b = found[_pairs(run)]
        market = run.get("file") or "n = {n}, instance {instance}".format(**run)
        where = f"{market}, {run['method']}, seed {run['seed']}"
        if b is None:
            yield f"{where}: the stored matching is not a stable matching"
        elif b != run["b"] or b != run["trace"][-1][1]:
            yield f"{where}: b is {b}, but the record says {run['b']} and its trace {run['trace'][-1][1]}"
        elif run["bound"] > least or run["optimal"] != (b == run["bound"]):
            yield f"{where}: bound {run['bound']} and optimal = {run['optimal']} do not fit b = {b} and {least}"


def audit(rows: list[Row], size: int, seed: int) -> tuple[str, list[str]]:
    """A summary of the sample, and every mismatch in it."""
    chosen = sample(rows, size, seed)
    problems = [problem for runs in chosen for problem in mismatches(runs)]
    sizes = sorted({runs[0]["n"] for runs in chosen})
    span = f"{sizes[0]} to {sizes[-1]}" if len(sizes) > 1 else sizes[0]
    lines = [
        f"Audited {sum(map(len, chosen)):,} of the {len(rows):,} recorded runs: {len(problems)} mismatches.",
        f"They are all the runs on {count(len(chosen), 'market')} drawn at random, with n = {span}.",
        "Each market was made again, and each stored matching was tested for blocking pairs.",
        "Its b was found again without rotations or the solvers' code, and held against the record and all bounds.",
        f"To repeat this draw, add: --config audit_seed={seed}",
    ]
    return "\n".join(lines), problems
