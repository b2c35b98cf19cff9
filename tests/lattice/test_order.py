import networkx as nx
import numpy as np
import pytest
from markets import family

import robustsm as rsm
from robustsm.lattice import order


@pytest.mark.parametrize("few", [0, 10**6], ids=["local sweeps", "whole sweeps"])
@pytest.mark.parametrize("direction", ["forward", "backward"])
def test_totals_are_the_weights_of_the_descendants(direction, few, monkeypatch):
    monkeypatch.setattr(order, "FEW_SOURCES", few)
    poset = rsm.rotation_poset(family("trades", n=200, seed=1, rotations=300, size=3))
    graph = nx.empty_graph(len(poset), nx.DiGraph)
    graph.add_edges_from(getattr(poset, direction).arcs.tolist())
    rng = np.random.default_rng(0)
    for share in 0, 0.05, 1:
        weight = rng.integers(-3, 9, len(poset) - 7) * (rng.random(len(poset) - 7) < share)  # the last ones have none
        sources = np.append(rng.integers(len(poset), size=150), -1)
        reached = [nx.descendants(graph, rho) | {rho} if rho >= 0 else set() for rho in sources]
        expected = [sum(weight[rho] for rho in rotations if rho < len(weight)) for rotations in reached]
        assert getattr(poset, direction).total(sources, weight).tolist() == expected
