"""Pictures of one market: its poset, its lattice, and what a matching's repairs cost.

Any text that may hold a user's name is drawn with `parse_math=False`, so that dollar signs stay dollar signs.
"""

from collections.abc import Hashable, Iterable, Mapping
from itertools import pairwise
from textwrap import wrap
from typing import Any

import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.patches import FancyArrowPatch, FancyBboxPatch, Patch
from matplotlib.path import Path
from matplotlib.textpath import text_to_path
from matplotlib.ticker import MaxNLocator

from ..display import count
from ..errors import InputError, TooLargeError
from ..lattice.poset import Poset, rotation_poset
from ..market.instance import Instance, Pair
from ..market.matching import Matching
from ..runtime.jit import Array
from ..solvers.local_search import frontier
from ..supermatch.repair import Report
from .scene import MOST_NODES, Scene, short, too_large
from .style import BLUE, GREY, RED, SKY, canvas

MOST_BARS, MOST_LINES, MOST_INCHES = 30, 14, 22  # beyond these a picture cannot be read
FONT, LINE, GAP = 9, 0.17, 0.25  # points; inches for a line of text and between two boxes
PLAIN, SHADED, UP, DOWN = "white", "#CFE8F7", "#F7F0A0", "#E6C3D6"
ONLY_ONE = "The market has only one stable matching:\nno rotation, and no break-up can be repaired."


def poset(
    market: Instance | Poset,
    matching: Iterable[Pair] | None = None,
    *,
    marked: Iterable[Pair] | None = None,
    rotations: Mapping[int, str] = {},
    matchings: Mapping[Matching, str] = {},
) -> Figure:
    """Figure 1: each rotation as its cycle, the closed subset of `matching` shaded and that of `marked` outlined.

    `rotations` and `matchings` give names. A larger poset is drawn without the pairs, and one larger still as
    the number of rotations at each depth.
    """
    order = rotation_poset(market)
    x, y = (None if M is None else order.locate(M) for M in (matching, marked))
    title = f"Rotation poset: {count(len(order), 'rotation')}"
    if not len(order):
        return _message(ONLY_ONE)
    if len(order) <= MOST_NODES:
        graph, key = order.to_networkx(), {}
        for rho, node in graph.nodes.items():
            node["text"] = [rotations.get(rho, f"ρ{rho}"), *_pair_lines(node["eliminates"])]
            node.update(colour=SHADED if x is not None and x[rho] else PLAIN, marked=y is not None and y[rho])
        for colour, z, nameless in (SHADED, x, "the matching"), (RED, y, "the marked one"):
            if z is not None:
                key[colour] = f"closed subset of {short(matchings.get(order.matching_at(z), nameless))}"
        if drawn := _diagram(graph, title, key):
            return drawn
    return _depths(order, x, title)


def lattice(
    market: Instance | Poset,
    matching: Iterable[Pair] | None = None,
    pair: Pair | None = None,
    *,
    rotations: Mapping[int, str] = {},
    matchings: Mapping[Matching, str] = {},
) -> Figure:
    """Figure 2: every stable matching with its b, from M0 down to Mz, `matching` shaded and the most robust outlined.

    With a `pair` of that matching, its two repairs are added. Where there is room, a node lists the partners in its
    non-fixed pairs, in the order of the left side. `rotations` and `matchings` rename edges and nodes. A lattice too
    large to read raises `TooLargeError`.
    """
    scene = Scene(market, rotations, matchings)
    (S, repair), graph = scene.find(matching, pair), scene.graph
    if len(graph) == 1:
        return _message(ONLY_ONE)
    key = {} if S is None else {SHADED: f"{short(scene.names[S])}, the chosen matching"}
    best = [scene.names[T] for T, marked in graph.nodes(data="marked") if marked]
    key[RED] = f"{short(best[0])}, the most robust" if len(best) == 1 else f"the {len(best)} most robust"
    colours, notes = {S: SHADED}, {}
    if S is not None and repair:
        notes[SHADED] = [*scene.heading(S), scene.verdict(repair)]
        for colour in UP, DOWN:
            T, notes[colour] = scene.side(S, repair, up=colour == UP)
            colours[T] = colour
    nx.set_node_attributes(graph, colours, "colour")
    if drawn := _diagram(graph, f"Lattice of {len(graph)} stable matchings", key, notes):
        return drawn
    raise too_large(len(graph))


def neighbours(arcs: Iterable[tuple[int, int]], S: Iterable[int], size: int) -> Figure:
    """Figure 3: a closed subset S of any poset, with L_s, which can leave it, and N_s, which can join it."""
    arcs, S = [(int(tail), int(head)) for tail, head in arcs], set(S)
    (leaving, joining), graph = frontier(arcs, S, size), nx.DiGraph()
    for rho in range(size):
        colour = SKY if rho in leaving else DOWN if rho in joining else SHADED if rho in S else PLAIN
        role = ["in Lₛ"] if rho in leaving else ["in Nₛ"] if rho in joining else []
        graph.add_node(rho, text=[f"ρ{rho}", *role], colour=colour)
    graph.add_edges_from(arcs)
    if not (size and nx.is_directed_acyclic_graph(graph)) or any(h in S and t not in S for t, h in arcs):
        raise InputError("the arcs must form a poset of one rotation or more, and S a closed subset of it")
    key = {SHADED: "in S", SKY: "in S, can leave", DOWN: "can join S"}
    if size <= MOST_NODES and (drawn := _diagram(graph, "The neighbours of a closed subset S", key)):
        return drawn
    raise TooLargeError(f"a poset of {size:,} rotations is too large to read")


def repair_costs(reports: Report | Mapping[str, Report]) -> Figure:
    """b_m of each non-fixed pair, costliest first: of one report, or of {name: report} side by side."""
    named = {"": reports} if isinstance(reports, Report) else dict(reports)
    if not named:
        raise InputError("there is no report to plot")
    most = max(len(report.repairs) for report in named.values())
    if not most:
        return _message(ONLY_ONE)
    labelled, panel, height = most <= MOST_BARS, 3.2, 4.2
    if labelled:
        labels = [_pair(repair.pair) for report in named.values() for repair in report.repairs]
        panel, height = round(2.7 + _inches(labels), 1), 1.9 + 0.19 * most
    figure, _ = canvas(max(0.4 + panel * len(named), 5.6), height, len(named), sharex=True)
    for ax, (name, report) in zip(figure.axes, named.items()):
        _bars(ax, name, report, labelled)
    figure.axes[0].set_ylabel("pair that breaks" if labelled else "non-fixed pairs, costliest first")
    figure.supxlabel("other pairs that must move in the closest repair", fontsize="medium")
    return figure


def _bars(ax: Axes, name: str, report: Report, labelled: bool) -> None:
    repairs = sorted(report.repairs, key=lambda repair: -repair.b)
    costs = [repair.b for repair in repairs]
    if labelled:
        ax.barh(range(len(costs)), costs, color=BLUE)
        ax.set_yticks(range(len(costs)), [_pair(r.pair) for r in repairs], fontsize=FONT, parse_math=False)
    else:
        steps = np.flatnonzero(np.diff(costs, prepend=-1, append=-1))  # one for each run of equal costs
        heights = np.take(costs, steps[:-1])
        ax.stairs(heights, steps if costs else [0], orientation="horizontal", fill=True, color=BLUE)
    verdict = f"b = {max(costs)}" if costs else "no repair"
    fixed = count(len(report.fixed), "fixed pair")
    ax.set_title(f"{short(name, 30)}\n{verdict}; {fixed}".strip(), fontsize="medium", parse_math=False)
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True))
    ax.margins(y=0.01)
    ax.invert_yaxis()


def _depths(order: Poset, x: Array | None, title: str) -> Figure:
    """The outline of a poset: how many rotations have a longest chain of each length above them."""
    depths = [0] * len(order)
    for tail, head in order.arcs.tolist():  # each arc stands after all arcs into its tail
        depths[head] = max(depths[head], depths[tail] + 1)
    figure, ax = canvas()
    edges = np.arange(max(depths) + 2) - 0.5
    ax.stairs(np.bincount(depths), edges, fill=True, color=GREY, label="other rotations")
    if x is not None:
        ax.stairs(np.bincount(depths, x), edges, fill=True, color=SKY, label="closed subset of the matching")
        figure.legend(loc="outside lower center", ncols=2, frameon=False)
    ax.set(title=f"{title}, too many to draw", xlabel="depth in the poset", ylabel="rotations")
    for axis in ax.xaxis, ax.yaxis:
        axis.set_major_locator(MaxNLocator("auto", integer=True))
    return figure


def _message(text: str) -> Figure:
    figure, ax = canvas(height=1.2)
    ax.text(0.5, 0.5, text, ha="center", va="center")
    ax.set_axis_off()
    return figure


def _pair(pair: Pair) -> str:
    return f"({short(pair[0])}, {short(pair[1])})"


def _pair_lines(pairs: list[Pair], most: int = 6) -> list[str]:
    texts = [_pair(pair) for pair in pairs[:most]]
    if len(pairs) > most:
        texts[-1] = f"and {len(pairs) - most + 1:,} more"
    across = max(24 // max(map(len, texts)), 1)
    return [" ".join(texts[k : k + across]) for k in range(0, len(texts), across)]


def _diagram(graph: nx.DiGraph, title: str, key: dict[str, str], notes: Mapping[str, list[str]] = {}) -> Figure | None:
    """Draw nodes with their lines of `text`, or else with the first line alone; None if neither fits.

    `key` and `notes` are by colour. The axes count in inches, so boxes have the size of their text.
    """
    layouts = (Layout(graph, lines) for lines in (None, 1))
    if not (layout := next((it for it in layouts if max(it.width, it.height) <= MOST_INCHES), None)):
        return None
    notes = {colour: _note(lines) for colour, lines in notes.items()}
    aside = max((_inches(lines) + 0.6 for lines in notes.values()), default=0)
    tops = np.cumsum([0, *(LINE * len(lines) + 0.35 for lines in notes.values())])
    width, height = round(max(layout.width + 0.3, 4.6), 1), round(max(layout.height, tops[-1]) + 0.9, 1)
    figure, ax = canvas(width + aside, height)
    figure.set_layout_engine("none")
    ax.set_position((0, 0, 1, 1))
    ax.set(xlim=(-width / 2, width / 2 + aside), ylim=(height - 0.45, -0.45))
    ax.set_axis_off()
    figure.suptitle(title, y=1 - 0.1 / height)
    for v, node in graph.nodes.items():
        _box(ax, layout.box(v), layout.texts[v], _look(node.get("colour", PLAIN), node.get("marked", False)))
    for (colour, lines), top, end in zip(notes.items(), tops, tops[1:] - 0.15):
        _box(ax, ((width + aside) / 2, (top + end) / 2, aside - 0.2, end - top), lines, {"fc": colour, "ec": "none"})
    _arrows(ax, graph, layout)
    if key:
        patches = [Patch(label=key[c], **(_look(PLAIN, True) if c == RED else _look(c, False))) for c in key]
        legend = figure.legend(handles=patches, loc="lower center", ncols=len(key), frameon=False, fontsize=FONT)
        for text in legend.texts:
            text.set_parse_math(False)
    return figure


def _look(colour: str, marked: bool) -> dict[str, Any]:
    return {"fc": colour, "ec": RED if marked else GREY, "lw": 2.5 if marked else 1}


def _note(lines: list[str]) -> list[str]:
    rest = [f"and {len(lines) - MOST_LINES} more who move"] if len(lines) > MOST_LINES else []
    return [part for line in lines[:MOST_LINES] + rest for part in wrap(line, 50, max_lines=3, placeholder=" …")]


def _box(ax: Axes, box: tuple[float, float, float, float], lines: list[str], look: dict[str, Any]) -> None:
    (x, y, width, height), shape = box, "round,pad=0,rounding_size=0.06"
    ax.add_patch(FancyBboxPatch((x - width / 2, y - height / 2), width, height, shape, **look))
    for k, line in enumerate(lines):
        at, weight = y + (k - (len(lines) - 1) / 2) * LINE, "normal" if k else "bold"
        ax.text(x, at, line, ha="center", va="center", size=FONT, weight=weight, parse_math=False)


def _arrows(ax: Axes, graph: nx.DiGraph, layout: "Layout") -> None:
    for route in layout.routes.values():
        ax.add_patch(FancyArrowPatch(path=Path(route), arrowstyle="-|>", mutation_scale=9, color=GREY, lw=0.8))
    backing = {"fc": PLAIN, "ec": "none", "pad": 0.5}
    for edge, text in nx.get_edge_attributes(graph, "text").items():
        ax.text(*layout.spot(*edge), text, ha="center", va="center", size=FONT, bbox=backing, parse_math=False)


class Layout:
    """Rows top down, after Sugiyama, in inches. An arc has a blank node in each row that it passes."""

    def __init__(self, graph: nx.DiGraph, lines: int | None = None) -> None:
        drop = 0.5 if nx.get_edge_attributes(graph, "text") else 0.32  # from one row of boxes to the next
        rows = [list(row) for row in nx.topological_generations(graph)]
        self.texts = {v: node["text"][:lines] for v, node in graph.nodes.items()}
        self.row = {v: k for k, row in enumerate(rows) for v in row}
        self.size = {v: (_inches(text) + 0.2, LINE * len(text) + 0.1) for v, text in self.texts.items()}
        heights = np.array([max(self.size[v][1] for v in row) for row in rows])
        self.tops = np.cumsum(heights + drop) - heights - drop
        self.bottoms, links = self.tops + heights, nx.Graph()
        links.add_nodes_from(graph)
        for tail, head in graph.edges:
            blanks = [(tail, head, k) for k in range(self.row[tail] + 1, self.row[head])]
            nx.add_path(links, [tail, *blanks, head])
            for blank in blanks:
                rows[blank[2]].append(blank)
                self.size[blank], self.row[blank] = (0, 0), blank[2]
        self.x = dict.fromkeys(links, 0.0)
        for _ in range(8):
            for row in rows + rows[::-1]:
                self._place(row, links)
        left, right = (max(side * x + self.size[v][0] / 2 for v, x in self.x.items()) for side in (-1, 1))
        self.x = {v: x + (left - right) / 2 for v, x in self.x.items()}
        self.width, self.height = left + right, self.bottoms[-1]
        self.routes = {edge: self._route(*edge) for edge in graph.edges}

    def _place(self, row: list[Hashable], links: nx.Graph) -> None:
        """Move each node to the mean of its neighbours, as nearly as the others in its row allow."""
        wish = {v: sum(self.x[u] for u in links[v]) / max(len(links[v]), 1) for v in row}
        row.sort(key=wish.__getitem__)
        packed = np.cumsum([0, *((self.size[u][0] + self.size[v][0]) / 2 + GAP for u, v in pairwise(row))])
        slack = np.array([wish[v] for v in row]) - packed
        rising = (np.maximum.accumulate(slack) + np.minimum.accumulate(slack[::-1])[::-1]) / 2
        self.x.update(zip(row, (packed + rising).tolist()))

    def box(self, v: Hashable) -> tuple[float, float, float, float]:
        """Centre, width and height. Boxes fill their row's height, so that no arrow can cut one."""
        top, bottom = self.tops[self.row[v]], self.bottoms[self.row[v]]
        return self.x[v], (top + bottom) / 2, self.size[v][0], bottom - top

    def spot(self, tail: Hashable, head: Hashable) -> tuple[float, float]:
        """For an arc's label: its middle, unless another point is better clear of the arcs beside it."""
        beside = [edge for edge in self.routes if edge != (tail, head) and self.row[edge[0]] == self.row[tail]]
        shares = np.array([0.5, 0.4, 0.6, 0.3, 0.7, 0.2])[:, None]
        routes = [self.routes[edge] for edge in [(tail, head), *beside]]
        points = np.array([route[0] + shares * (route[-1] - route[0]) for route in routes])
        room = abs(points[1:, :, 0] - points[0, :, 0]).min(axis=0, initial=GAP)
        return tuple(points[0, room.argmax()])

    def _route(self, tail: Hashable, head: Hashable) -> Array:
        first, last = self.row[tail], self.row[head]
        xs = [self.x[tail], *(self.x[tail, head, k] for k in range(first + 1, last)), self.x[head]]
        ys = np.stack([self.bottoms[first:last], self.tops[first + 1 : last + 1]], axis=1).ravel()
        points = np.stack([np.repeat(xs, 2)[1:-1], ys], axis=1)
        for v, end, towards in (tail, 0, 1), (head, -1, -2):  # fan out, or the arrowheads would pile up
            points[end, 0] += self.size[v][0] * 0.4 * np.tanh((xs[towards] - xs[end]) / 2)
        return points


def _inches(lines: list[str]) -> float:
    fonts = [FontProperties(size=FONT, weight="normal" if k else "bold") for k in range(len(lines))]
    return max(text_to_path.get_text_width_height_descent(*both, False)[0] for both in zip(lines, fonts)) / 72
