"""The stable matching of greatest total weight: a maximum-weight closure, found by a minimum cut."""

import numpy as np

from ..market.matching import Matching
from ..runtime.jit import Array
from .poset import Poset


def gains(poset: Poset, weight: Array) -> Array:
    """What each rotation adds to the total, given a whole-number weight for each stable pair."""
    gain = np.zeros(len(poset) + 1, np.int64)
    np.add.at(gain, poset.p, weight.astype(np.int64))
    np.subtract.at(gain, poset.e, weight.astype(np.int64))
    return gain[:-1]


def heaviest(poset: Poset, weight: Array) -> Array:
    """The indicator of the smallest closed subset of greatest weight."""
    return best_closure(poset.arcs, gains(poset, weight))


def best_closure(arcs: Array, gain: Array) -> Array:
    """The same, for any arcs and a whole-number gain of each node (Picard, 1976)."""
    x, nodes, source, sink = np.zeros(len(gain) + 2, bool), np.arange(len(gain)), len(gain), len(gain) + 1
    if (gain > 0).any():
        from ortools.graph.python import max_flow

        flow = max_flow.SimpleMaxFlow()
        flow.add_arcs_with_capacity(np.where(gain > 0, source, nodes), np.where(gain > 0, nodes, sink), abs(gain))
        flow.add_arcs_with_capacity(*arcs.T[::-1], np.full(len(arcs), abs(gain).sum() + 1))
        flow.add_arc_with_capacity(source, sink, 0)  # both must be nodes
        if flow.solve(source, sink) != flow.OPTIMAL:
            raise RuntimeError("the maximum flow was not found")
        x[flow.get_source_side_min_cut()] = True
    return x[:-2]


def closest(poset: Poset, left: Array, right: Array) -> Matching:
    """The stable matching with the most of these pairs of indices; among equals, the left side's best."""
    return poset.matching_at(heaviest(poset, poset.among(left, right)))
