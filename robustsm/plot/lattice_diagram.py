"""The paper's Figure 2: the lattice of stable matchings, as a still picture."""

from collections.abc import Iterable, Mapping

import networkx as nx
from matplotlib.figure import Figure

from ..lattice.poset import Poset
from ..market.instance import Instance, Pair
from ..market.matching import Matching
from .diagram import DOWN, MARKED, SHADED, UP, diagram, only_one_matching, short
from .scene import Scene, too_large


def lattice(
    market: Instance | Poset,
    matching: Iterable[Pair] | None = None,
    pair: Pair | None = None,
    *,
    rotations: Mapping[int, str] = {},
    matchings: Mapping[Matching, str] = {},
) -> Figure:
    """Draw every stable matching with its b, from M0 down to Mz (the paper's Figure 2).

    The most robust are outlined. Where there is room, a matching's box lists the partners in its non-fixed pairs,
    in the order of the left side.

    Parameters
    ----------
    market : Instance or Poset
        The market, or its poset.
    matching : iterable of pairs, optional
        A stable matching to shade.
    pair : pair, optional
        A non-fixed pair of that matching, whose two repairs are coloured and explained.
    rotations : mapping, optional
        Names for rotations, by number, in place of ρ0, ρ1 and so on.
    matchings : mapping, optional
        Names for matchings, in place of M0, M1 and so on.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    TooLargeError
        If there are more than 100 stable matchings, or the picture would be too large to read.

    Examples
    --------
    >>> market = Instance([[0, 1], [1, 0]], [[1, 0], [0, 1]])
    >>> lattice(market, [(0, 0), (1, 1)], pair=(0, 0)).get_suptitle()
    'Lattice of 2 stable matchings'
    """
    scene = Scene(market, rotations, matchings)
    S, repair = scene.find(matching, pair)
    graph = scene.graph
    if len(graph) == 1:
        return only_one_matching()

    key = {}
    colours = {}
    notes = {}
    if S is not None:
        key[SHADED] = f"{short(scene.names[S])}, the chosen matching"
        colours[S] = SHADED
    if S is not None and repair is not None:
        notes[SHADED] = [*scene.heading(S), scene.verdict(repair)]
        for colour, way in (UP, scene.way_up(S, repair)), (DOWN, scene.way_down(S, repair)):
            notes[colour] = way.lines
            if way.target is not None:
                colours[way.target] = colour
    best = [scene.names[T] for T, marked in graph.nodes(data="marked") if marked]
    key[MARKED] = f"{short(best[0])}, the most robust" if len(best) == 1 else f"the {len(best)} most robust"
    nx.set_node_attributes(graph, colours, "colour")

    figure = diagram(graph, f"Lattice of {len(graph)} stable matchings", key, notes)
    if figure is None:
        raise too_large(len(graph))
    return figure
