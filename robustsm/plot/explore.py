"""The lattice to click on. Every answer is computed here, so explorer.js needs no kernel and no network."""

import html
import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from ..display import cell
from ..lattice.poset import Poset
from ..market.instance import Instance, Pair
from ..market.matching import Matching
from ..runtime.files import atomic
from ..supermatch.repair import caveats
from .scene import Scene
from .structure import DOWN, SHADED, UP, Layout
from .style import RED

WIDEST = 7  # inches; a wider lattice has only names and b in its boxes
NO_SCRIPT = "This viewer runs no scripts. In JupyterLab, run the cell or trust the notebook to see the explorer."


@dataclass
class Explorer:
    """Jupyter shows it; `html` is a fragment for any page."""

    html: str = field(repr=False)

    def _repr_html_(self) -> str:
        return self.html

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a page that stands alone."""
        with atomic(path) as draft:
            draft.write_text(f'<!doctype html><meta charset="utf-8"><title>Lattice</title>{self.html}', "utf-8")


def explorer(
    market: Instance | Poset,
    matching: Iterable[Pair] | None = None,
    pair: Pair | None = None,
    *,
    rotations: Mapping[int, str] = {},
    matchings: Mapping[Matching, str] = {},
) -> Explorer:
    """Click a stable matching, then one of its pairs, to see both repairs. The arguments are those of `lattice`."""
    scene = Scene(market, rotations, matchings)
    chosen, repair = scene.find(matching, pair)
    if (layout := Layout(scene.graph)).width > WIDEST:
        layout = Layout(scene.graph, lines=1)
    number, nodes = {S: k for k, S in enumerate(scene.graph)}, []
    for S, report in scene.reports.items():
        sides, pairs = {}, []  # pairs that share a rotation share that side's text
        for r in report.repairs:
            for up, key in (True, f"p{r.p}"), (False, f"e{r.e}"):
                if key not in sides:
                    T, lines = scene.side(S, r, up)
                    sides[key] = {"to": number.get(T), "lines": lines}
            pairs.append([cell(r.pair), scene.verdict(r), f"p{r.p}", f"e{r.e}"])
        node = {"box": layout.box(S), "lines": layout.texts[S], "marked": scene.graph.nodes[S]["marked"]}
        nodes.append(node | {"heading": scene.heading(S), "pairs": pairs, "sides": sides})
    edges = [[layout.routes[S, T].tolist(), layout.spot(S, T), text] for S, T, text in scene.graph.edges(data="text")]
    start = [None, None] if chosen is None else [number[chosen], repair and scene.reports[chosen].repairs.index(repair)]
    data = {"size": [layout.width, layout.height], "nodes": nodes, "edges": edges, "start": start}
    data |= {"notes": caveats(scene.poset), "colours": [SHADED, UP, DOWN, RED]}
    rounded = json.loads(json.dumps(data), parse_float=lambda inches: round(96 * float(inches)))  # to whole pixels
    script = Path(__file__).with_name("explorer.js").read_text(encoding="utf-8")
    scenery = html.escape(json.dumps(rounded, separators=(",", ":")), quote=False).replace("'", "&#39;")
    return Explorer(f"<div data-explorer='{scenery}'><p>{NO_SCRIPT}</p><script>{script}</script></div>")
