"""The subsets that a method of one's own hands in: whether they are closed, their b, and their neighbours.

A b takes microseconds, so the checks around it must too. Kernels pass what is plainly a closed subset. Anything else is
looked at again in Python, which says what is wrong with it.
"""

import struct
import threading
from collections.abc import Collection, Iterable
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Indices, Mask
from ..errors import InputError
from ..lattice.order import HEAD, TAIL, flippable
from ..lattice.poset import Poset, subset
from ..runtime.jit import lean_kernel
from ..supermatch.repair import robustness
from .verifier import Verifier, verified_b, verifier

MOST_ROTATIONS = 2**13  # for which the verifier's tables are built; they then take 128 MB


class Evaluator:
    """What `Search.evaluate` and `Search.neighbours` prepare for one poset."""

    def __init__(self, poset: Poset) -> None:
        self.poset = poset
        self.size = len(poset)
        self.lock = threading.Lock()  # the verifier has room for one subset at a time

    @cached_property
    def tables(self) -> Verifier:
        return verifier(self.poset)

    def b(self, x: Mask) -> int:
        """The b of a closed subset's array."""
        if self.size > MOST_ROTATIONS:
            return robustness(self.poset, x)
        with self.lock:
            return verified_b(self.tables, x)

    def neighbours(self, S: Iterable[int] | Mask) -> list[Any]:
        """The closed subsets that differ from S in one rotation, in the form of S."""
        x = self.indicator(S)
        flips = flippable(self.poset.hasse, x).nonzero()[0].tolist()
        if is_mask(S):
            return [_flipped(x, rho) for rho in flips]
        rotations = subset(x)
        return [rotations ^ {rho} for rho in flips]

    def indicator(self, S: Iterable[Any]) -> Mask:
        """A subset in either form as a new array, once it is clear that it is closed."""
        if is_mask(S):
            return self._of_mask(np.array(S))
        given = S if isinstance(S, (set, frozenset, np.ndarray)) else list(S)
        rotations = _whole_numbers(given)
        x = np.zeros(self.size, bool)
        if rotations is not None and _mark(rotations, self.poset.hasse, x):
            return x
        return self._of_doubtful(given)

    def _of_mask(self, x: Mask) -> Mask:
        if x.shape != (self.size,):
            raise InputError(f"a Boolean array needs an entry for each of the {self.size:,} rotations")
        if not _is_closed(self.poset.hasse, x):
            self.poset.check_closed(x)
        return x

    def _of_doubtful(self, S: Collection[Any]) -> Mask:
        given = S if isinstance(S, np.ndarray) else np.array(list(S))
        if given.dtype == bool:
            return self._of_mask(given)
        if len(set(given.tolist())) < len(given):
            raise InputError("a subset names each rotation once; an array of 0s and 1s needs .astype(bool)")
        return self.poset.indicator(given.tolist())


def is_mask(S: object) -> bool:
    """Whether a subset is given as a Boolean array."""
    return isinstance(S, np.ndarray) and S.dtype.kind == "b"


def _whole_numbers(values: Collection[Any]) -> Indices | None:
    """The values as an array, or None unless they are whole numbers. NumPy is slower, and would take 1.5 for 1."""
    if isinstance(next(iter(values), None), bool):
        return None
    try:
        return np.frombuffer(struct.pack(f"{len(values)}q", *values), np.int64)
    except (struct.error, TypeError):
        return None


def _flipped(x: Mask, rho: int) -> Mask:
    y = x.copy()
    y[rho] = not y[rho]
    return y


@lean_kernel
def _mark(rotations: Indices, arcs: Indices, x: Mask) -> bool:
    """Put the rotations into an empty x. Returns whether they exist, differ, and form a closed subset."""
    for rho in rotations:
        if rho < 0 or rho >= len(x) or x[rho]:
            return False
        x[rho] = True
    return _is_closed(arcs, x)


@lean_kernel
def _is_closed(arcs: Indices, x: Mask) -> bool:
    violated = False
    for k in range(len(arcs)):
        violated |= x[np.uint32(arcs[k, HEAD])] > x[np.uint32(arcs[k, TAIL])]  # unsigned: no test for a negative index
    return not violated
