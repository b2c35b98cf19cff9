"""The kind of constraint model that the authors sketch on slide 17 of their IJCAI-17 talk, in our own formulation.

The matching is a closed subset S. Every man has variables of his own for S_UP and for S_DOWN, and one of his two
repairs must move at most b other men. So the model grows with the square of the men, where that of `cp` does not.
"""

from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

from ..lattice.poset import Poset
from ..lattice.rotations import NONE
from .sat import Model

BYTES_PER_IMPLICATION = 700  # from the peak memory of runs on uniform markets, which notebook 9 lists
Man = list[int]  # his stable pairs, from M0 to Mz


class Direction(NamedTuple):
    """S_UP takes rotations out of S, and S_DOWN puts some in. The literal ρ says that ρ is in S, and ~ρ denies it."""

    first: list[int]  # for each stable pair, the rotation that its repair must change: p going up, e going down
    arcs: list[tuple[int, int]]  # changing the first rotation of an arc drags the second along ...
    unchanged: list[int]  # ... unless this literal of it holds: it is outside S going up, or inside going down


def per_man_model(poset: Poset, check: Callable[[], None] = lambda: None) -> Model:
    """Minimise b, where each man who is not fixed has a repair that moves at most b others."""
    model = Model(poset, check)
    men = _men(poset)
    men_in = _men_in(poset, men)
    b = model.integer(1, max(len(men) - 1, 1))
    up = Direction(poset.p.tolist(), poset.hasse.tolist(), [~rho for rho in range(len(poset))])
    down = Direction(poset.e.tolist(), poset.hasse[:, ::-1].tolist(), list(range(len(poset))))
    for man in men:
        repairs = [_repair(model, man, direction, men_in, len(men), b) for direction in (up, down)]
        model.clause(repairs)
    model.minimise(b)
    return model


def _repair(model: Model, man: Man, direction: Direction, men_in: list[list[int]], men: int, b: int) -> int:
    """One man's repair in one direction. Returns a variable that says: it exists, and moves at most b others."""
    cheap = model.booleans(1)
    changes = _booleans(model, len(men_in))  # for each rotation: the repair changes it
    moves = _booleans(model, men)  # for each man: the repair moves him

    for pair in man:  # his present pair decides where the repair starts (Equations 1 and 2)
        rho = direction.first[pair]
        model.all_of([~cheap if rho == NONE else changes[rho]], when=model.holding([pair]))
    for rho, sigma in direction.arcs:  # the repair is a closed subset too
        model.clause([~changes[rho], direction.unchanged[sigma], changes[sigma]])
    for rho, its_men in enumerate(men_in):  # it moves the men of the rotations that it changes
        model.all_of([moves[m] for m in its_men], when=[changes[rho]])
    model.at_most([*moves, b], [1] * men + [-1], 1, when=[cheap])  # Σ moves − b ≤ 1, for himself
    return cheap


def _booleans(model: Model, count: int) -> range:
    first = model.booleans(count)
    return range(first, first + count)


def _men(poset: Poset) -> list[Man]:
    """The stable pairs of each man who is not fixed. A left member with several seats is a man for each seat."""
    men: list[Man] = []
    awaiting: dict[tuple[int, int], list[Man]] = defaultdict(list)  # by member, and the rotation that moves him next
    pairs = zip(poset.p.tolist(), poset.e.tolist(), poset.left.tolist(), range(len(poset.p)))
    for p, e, member, pair in sorted(pairs):
        if p == NONE and e == NONE:
            continue
        if p == NONE:
            man: Man = []
            men.append(man)
        else:
            man = awaiting[member, p].pop()
        man.append(pair)
        awaiting[member, e].append(man)
    return men


def _men_in(poset: Poset, men: list[Man]) -> list[list[int]]:
    """For each rotation, the men whom it moves."""
    men_in: list[list[int]] = [[] for _ in range(len(poset))]
    for m, man in enumerate(men):
        for pair in man[:-1]:
            men_in[poset.e[pair]].append(m)
    return men_in


def variables(poset: Poset) -> int:
    """How many variables the model has, without building it."""
    men = _moving_men(poset)
    return len(poset) + 1 + 2 * men * (1 + len(poset) + men)


def memory_needed(poset: Poset) -> int:
    """About how many bytes it takes to build the model and search in it."""
    implications = 2 * _moving_men(poset) * (int((poset.e != NONE).sum()) + len(poset.hasse))
    return BYTES_PER_IMPLICATION * implications


def _moving_men(poset: Poset) -> int:
    return int(((poset.p == NONE) & ~poset.fixed).sum())
