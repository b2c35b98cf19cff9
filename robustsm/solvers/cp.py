"""The constraint model. It is our own formulation of the paper's idea, in CP-SAT rather than Choco."""

from collections.abc import Callable
from itertools import count

import numpy as np

from ..lattice.poset import Poset
from ..lattice.rotations import NONE
from ..runtime.jit import Array
from ..supermatch.costs import critical, weights
from ..supermatch.repair import movable
from .sat import Model
from .search import Search


def dense_model(poset: Poset, check: Callable[[], None] = lambda: None, pairs: Array | None = None) -> Model:
    """Minimise b, where up_ρ implies d_up(ρ) ≤ b + 1, likewise down_ρ, and each pair has up_p or down_e.

    Only these `pairs` count, by default all that are not fixed.
    """
    model = Model(poset, check)
    ends = np.unique(np.stack([poset.p, poset.e], axis=1)[~poset.fixed if pairs is None else pairs], axis=0)
    used, (producers, eliminators) = np.unique(ends[ends != NONE]), map(set, ends.T.tolist())
    up, down = (dict(zip(used.tolist(), count(model.booleans(len(used))))) for _ in range(2))
    b = model.integer(1, max(movable(poset) - 1, 1))
    for block in np.split(used, range(64, len(used), 64)):
        for rho, w_up, w_down in zip(block.tolist(), weights(poset.forward, block), weights(poset.backward, block)):
            if rho in producers:
                model.within(w_up, -1, b, when=[up[rho]])
            if rho in eliminators:
                model.within(-w_down, w_down.sum() - 1, b, when=[down[rho]])
    for p, e in ends.tolist():
        model.clause([side[rho] for side, rho in ((up, p), (down, e)) if rho != NONE])
    model.minimise(b)
    return model


def cp(search: Search, *, presolve: bool = False, plain: bool = False) -> None:
    """Solve the dense model with CP-SAT on one worker.

    presolve: model the undominated pairs only.
    plain: search by clause learning alone, not with CP-SAT's defaults.
    """
    poset, pairs = search.poset, critical(search.poset, search.check) if presolve else None
    rows = len(poset) if pairs is None else min(len(pairs), len(poset))
    search.reserve("cp", 64 * len(poset) * rows)  # so many terms at most, each held several times over
    model = dense_model(poset, search.check, pairs)
    x = model.solve(search.seed, search.consider, search.prove, plain)
    assert x is not None, "every market has a stable matching"
    search.consider(x)
    search.prove(search.b)
