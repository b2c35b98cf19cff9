"""The exact method for a > 1: add the worst break-up of each candidate to the model until none is left."""

import math

import numpy as np

from ...lattice.order import Order
from ...runtime.jit import Array
from ...supermatch.breakups import Breakups, Choice
from ...supermatch.repair import movable
from ..sat import Model
from ..search import Search


def several(search: Search) -> None:
    """The model holds some of the sets that can break, so its least b is a lower bound.

    M0 is always an (a, b)-supermatch for some b, since Mz has none of its non-fixed pairs.
    """
    poset = search.poset
    model = Model(poset, search.check)
    d = model.integer(search.a, movable(poset))
    for x in np.zeros(len(poset), bool), np.ones(len(poset), bool):
        _learn(search, model, d, x)
    target = search.bound
    while not search.closed:
        # Ask for halfway between the bounds, so that both move if the clock runs out first.
        target = target if search.bound <= target < search.b else (search.bound + int(search.b) - 1) // 2
        model.proto.variables[d].domain[1] = target + search.a
        candidate = model.solve(search.seed, plain=True)
        if candidate is None:
            search.prove(target + 1)
        else:
            _learn(search, model, d, candidate)


def _learn(search: Search, model: Model, d: int, x: Array) -> None:
    """Verify x. Then require of any matching that holds its worst set: a valid choice loses at most d."""
    poset, breakups = search.poset, Breakups(search.poset, x, search.check)
    distance, members, choices = breakups.worst(search.a)
    if distance < math.inf:
        search.offer(x, distance - search.a)
    first = model.booleans(len(choices))
    for literal, choice in enumerate(choices, first):
        up, down = _weights(breakups, choice, poset.forward, poset.backward)
        model.within(up - down, down.sum(), d, when=[literal])
    held = model.holding(breakups.critical[members])
    model.clause([*(~literal for literal in held), *range(first, first + len(choices))])


def _weights(breakups: Breakups, choice: Choice, *orders: Order) -> list[Array]:
    """The linear costs of going up and of going down, as in `costs`, for sets of rotations."""
    result = []
    for order, mask in zip(orders, choice):
        moved = np.append(order.closure(order.first[breakups.sent(mask)]), False)
        result.append(np.bincount(order.last[moved[order.last] & ~moved[order.first]], minlength=order.size))
    return result
