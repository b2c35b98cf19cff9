import json
from itertools import islice

import networkx as nx
import numpy as np
import oracle
import pytest
from hypothesis import given
from markets import cases, family, swaps

import robustsm as rsm


@given(cases)
def test_the_lattice_is_the_oracles(case):
    found = [frozenset(matching) for matching in rsm.stable_matchings(case.market)]
    assert len(found) == len(case.stable) and set(found) == set(case.stable)


@given(cases)
def test_deferred_acceptance_is_best_for_the_proposers(case):
    for k, (side, lists) in enumerate(zip(["left", "right"], oracle.acceptable(case.lists))):
        best = min(case.stable, key=lambda matching: sum(lists[pair[k]].index(pair[1 - k]) for pair in matching))
        assert set(rsm.deferred_acceptance(case.market, side)) == best


@given(cases)
def test_subsets_producers_and_eliminators(case):
    poset = rsm.rotation_poset(case.market)
    for matching in case.stable:
        S = poset.closed_subset(matching)
        assert set(poset.matching(S)) == matching
        for pair in frozenset.union(*case.stable):
            p, e = poset.producer(pair), poset.eliminator(pair)
            assert (pair in matching) == ((p is None or p in S) and e not in S)
            assert (p is None or pair in poset.produced(p)) and (e is None or pair in poset.eliminated(e))


@given(cases)
def test_moving_each_man_to_the_next_pairs_woman_applies_the_rotation(case):
    poset = rsm.rotation_poset(case.market)
    graph, rows = poset.to_networkx(), poset.table().rows
    for rho in range(len(poset)):
        cycle, S = poset.eliminated(rho), poset.predecessors(rho)
        moved = [(m, w) for (m, _), (_, w) in zip(cycle, cycle[1:] + cycle[:1])]
        before = frozenset(poset.matching(S))
        assert before >= set(cycle) and before - set(cycle) | set(moved) in case.stable
        assert moved == poset.produced(rho) == graph.nodes[rho]["produces"]
        assert cycle == graph.nodes[rho]["eliminates"] == rows[rho][1]


def test_the_rotations_of_figure_1_are_the_printed_cycles(example, root):
    printed = json.loads((root / "data" / "printed.json").read_text(encoding="utf-8"))["figure1"]["eliminates"]
    poset = rsm.rotation_poset(example)
    for rho, pairs in enumerate(printed.values()):
        cycle = list(map(tuple, pairs))
        assert poset.eliminated(rho) in [cycle[k:] + cycle[:k] for k in range(len(cycle))]


def test_reachability_past_one_word_agrees_with_networkx():
    poset = rsm.rotation_poset(family("noisy", n=32, seed=1, swaps=20))
    graph = nx.DiGraph(poset.arcs.tolist())
    assert len(poset) > 128 and set(poset.to_networkx().edges) == set(nx.transitive_reduction(graph).edges)
    for rho in graph:
        assert (poset.predecessors(rho), poset.successors(rho)) == (
            nx.ancestors(graph, rho),
            nx.descendants(graph, rho),
        )


def test_enumeration_is_lazy_and_does_not_recurse():
    assert len(set(islice(rsm.stable_matchings(swaps(3000)), 5))) == 5
    n = 1050  # a chain longer than Python's recursion limit
    left = [[(m + k) % n for k in range(n)] for m in range(n)]
    assert sum(1 for _ in rsm.rotation_poset(rsm.Instance(left, [r[1:] + r[:1] for r in left])).closed_subsets()) == n


def test_irving_leather_has_the_most_rotations_possible():
    assert len(rsm.rotation_poset(family("irving_leather", n=16))) == 16 * 15 // 2


def test_bad_subsets_and_pairs_are_refused(example):
    poset = rsm.rotation_poset(example)
    for call, message in [
        (lambda: poset.matching({1}), "not a closed subset"),
        (lambda: poset.matching({6}), "no rotation 6"),
        (lambda: poset.successors(-1), "whole number"),
        (lambda: poset.producer((0, 0)), "in no stable matching"),
    ]:
        with pytest.raises(rsm.InputError, match=message):
            call()


def test_coopers_instances(outside_data):
    rows = json.loads((outside_data / "cooper" / "expected.json").read_text())
    assert len(rows) == 12
    for row in rows:
        poset = rsm.rotation_poset(rsm.read(outside_data / "cooper" / row["file"]))
        found = sorted([int(w) for _, w in matching] for matching in rsm.stable_matchings(poset))
        assert (len(poset), found) == (row["rotations"], sorted(row["stable_matchings"]))
        assert rsm.fairest(poset).cost == row["egalitarian"]
        assert rsm.fairest(poset, "sex-equal").cost == row["sex_equal"]


def through_graphml(graph):
    return nx.parse_graphml("\n".join(nx.generate_graphml(graph)), node_type=int)


@given(cases)
def test_the_lattice_graph_joins_each_stable_matching_to_those_just_below_it(case):
    graph = through_graphml(rsm.lattice_graph(case.market))
    matchings = {k: frozenset(map(tuple, json.loads(pairs))) for k, pairs in graph.nodes(data="pairs")}
    assert len(graph) == len(case.stable) and set(matchings.values()) == set(map(frozenset, case.stable))

    # Each man's ranks of his partners, best first. A man has equally many partners in every stable matching.
    ranks = {k: sorted((m, case.lists[0][m].index(w)) for m, w in pairs) for k, pairs in matchings.items()}

    def dominates(i, j):
        return i != j and all(mine <= other for mine, other in zip(ranks[i], ranks[j]))

    dominance = nx.DiGraph((i, j) for i in graph for j in graph if dominates(i, j))
    assert set(graph.edges) == set(nx.transitive_reduction(dominance).edges)
    subsets = {k: set(json.loads(S)) for k, S in graph.nodes(data="closed_subset")}
    assert all(subsets[j] - subsets[i] == {rho} for i, j, rho in graph.edges(data="rotation"))


def test_both_graphs_come_back_from_a_graphml_file_with_their_names(tmp_path):
    a, b, x, y = "Zoë <1>", 'B & "b"\x01', "北", 7
    poset = rsm.rotation_poset(rsm.Instance({a: [x, y], b: [y, x]}, {x: [b, a], y: [a, b]}))
    for graph, key in (poset.to_networkx(text=True), "eliminates"), (rsm.lattice_graph(poset), "pairs"):
        nx.write_graphml(graph, tmp_path / "graph.graphml")
        read = nx.read_graphml(tmp_path / "graph.graphml", node_type=int)
        assert json.loads(read.nodes[0][key]) == [[a, x], [b, y]]
        assert list(read.edges(data=True)) == list(graph.edges(data=True))


def test_the_lattice_graph_has_a_limit():
    assert len(rsm.lattice_graph(swaps(3), limit=8)) == 8
    with pytest.raises(rsm.TooLargeError, match="more than 7 stable matchings"):
        rsm.lattice_graph(swaps(3), limit=7)


@pytest.mark.parametrize("kind", [np.int64, np.uint8, np.float32])
def test_numpys_numbers_stay_numbers_in_a_graphs_text(kind):
    one, two = kind(1), kind(2)
    market = rsm.Instance({one: ["x", "y"], two: ["y", "x"]}, {"x": [two, one], "y": [one, two]})
    assert json.loads(rsm.lattice_graph(market).nodes[0]["pairs"]) == [[1, "x"], [2, "y"]]
    assert json.loads(rsm.rotation_poset(market).to_networkx(text=True).nodes[0]["produces"]) == [[1, "y"], [2, "x"]]
