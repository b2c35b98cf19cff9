"""The constraint model. It is our own formulation of the paper's idea, in CP-SAT rather than Choco."""

from collections.abc import Callable

import numpy as np

from ..costs import weights
from ..poset import Poset
from ..repair import movable, robustness
from ..rotations import NONE
from .sat import Model
from .search import Search


def dense_model(poset: Poset, check: Callable[[], None] = lambda: None) -> Model:
    """Minimise b, where up_ρ implies d_up(ρ) ≤ b + 1, likewise down_ρ, and each pair has up_p or down_e."""
    size, model = len(poset), Model(poset, check)
    up, down, b = model.booleans(size), model.booleans(size), model.integer(1, max(movable(poset) - 1, 1))
    for low in range(0, size, 64):
        block = np.arange(low, min(low + 64, size))
        for rho, w_up, w_down in zip(block.tolist(), weights(poset.forward, block), weights(poset.backward, block)):
            model.within(w_up, -1, b, when=[up + rho])
            model.within(-w_down, w_down.sum() - 1, b, when=[down + rho])
    for p, e in np.unique(np.stack([poset.p, poset.e], axis=1)[~poset.fixed], axis=0).tolist():
        model.clause([side + rho for side, rho in ((up, p), (down, e)) if rho != NONE])
    model.minimise(b)
    return model


def cp(search: Search) -> None:
    """Solve the dense model with CP-SAT's default search on one worker."""
    poset = search.poset
    search.reserve("cp", 64 * len(poset) ** 2)  # up to |V|² terms, each held several times over
    x = dense_model(poset, search.check).solve(
        search.seed, lambda x: search.offer(x, robustness(poset, x)), search.prove
    )
    assert x is not None, "every market has a stable matching"
    search.offer(x, robustness(poset, x))
    search.prove(search.b)
