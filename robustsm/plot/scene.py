"""What the lattice's still picture and its explorer both show: the stable matchings, and each repair in words."""

from collections.abc import Iterable, Mapping
from itertools import islice

import networkx as nx

from ..display import cell
from ..errors import InputError, TooLargeError
from ..lattice.poset import Poset, Subset, rotation_poset, subset
from ..market.instance import Instance, Pair
from ..market.matching import Matching, moves
from ..supermatch.repair import Repair, Report

MOST_NODES, MOST_PARTNERS = 100, 12  # beyond these a picture cannot be read


class Scene:
    """`reports` and `names` have an entry for each closed subset; `graph` joins those one rotation apart."""

    def __init__(self, market: Instance | Poset, rotations: Mapping[int, str], matchings: Mapping[Matching, str]):
        self.poset = poset = rotation_poset(market)
        # A chain through the lattice has a node more than the poset, so a large poset needs no enumeration.
        found = list(islice(poset.indicators(), MOST_NODES + 1)) if len(poset) < MOST_NODES else []
        if not 0 < len(found) <= MOST_NODES:
            raise too_large(f"more than {MOST_NODES}")
        self.reports = {subset(x): Report(poset, x) for x in found}
        self.names = {S: matchings.get(r.matching, f"M{k}") for k, (S, r) in enumerate(self.reports.items())}
        self.rotations = {rho: rotations.get(rho, f"ρ{rho}") for rho in range(len(poset))}
        least, self.graph = min(report.b for report in self.reports.values()), nx.DiGraph()
        for S, report in self.reports.items():
            text = [f"{short(self.names[S], 30)}   b = {report.b}"]
            if 0 < len(report.repairs) <= MOST_PARTNERS:
                text.append("  ".join(short(repair.pair[1]) for repair in report.repairs))
            self.graph.add_node(S, text=text, marked=report.b == least)
        steps = [(S, S | {rho}, name) for S in self.reports for rho, name in self.rotations.items() if rho not in S]
        self.graph.add_edges_from((S, T, {"text": name}) for S, T, name in steps if T in self.reports)

    def find(self, matching: Iterable[Pair] | None, pair: Pair | None) -> tuple[Subset | None, Repair | None]:
        """The closed subset of the matching and the repair of its pair, as far as they are given."""
        S = None if matching is None else self.poset.closed_subset(matching)
        if pair is None:
            return S, None
        if S is None:
            raise InputError("a pair needs the matching that it breaks in")
        repairs = {repair.pair: repair for repair in self.reports[S].repairs}
        if (key := tuple(pair) if isinstance(pair, list) else pair) not in repairs:
            raise InputError(f"{pair!r} is not among the non-fixed pairs of {self.names[S]}: {cell(list(repairs))}")
        return S, repairs[key]

    def subset(self, S: Subset) -> str:
        return "{" + ", ".join(self.rotations[rho] for rho in sorted(S)) + "}"

    def heading(self, S: Subset) -> list[str]:
        return [f"{self.names[S]} has b = {self.reports[S].b}", f"S = {self.subset(S)}"]

    def verdict(self, repair: Repair) -> str:
        return f"If {cell(repair.pair)} breaks: b_m = min({cell(repair.d_up)}, {cell(repair.d_down)}) − 1 = {repair.b}"

    def side(self, S: Subset, repair: Repair, up: bool) -> tuple[Subset | None, list[str]]:
        """S_UP or S_DOWN, and its lines of text: a heading, how it is found, and who moves."""
        side, rotation = ("UP", "producer p") if up else ("DOWN", "eliminator e")
        rho, T = (repair.p, repair.s_up) if up else (repair.e, repair.s_down)
        if rho is None or T is None:
            return None, [f"No M_{side}", f"The pair has no {rotation}."]
        changes = moves(self.reports[S].matching, self.reports[T].matching)
        return T, [
            f"M_{side} = {self.names[T]}, at distance {sum(len(move.leaves) for move in changes)}",
            f"{rotation} = {self.rotations[rho]}",
            f"S_{side} = {self.subset(T)}",
            *(f"{cell(who)} leaves {cell(leaves)} for {cell(joins)}" for who, leaves, joins in changes),
        ]


def short(name: object, most: int = 16) -> str:
    """Cut in the middle, since long names often differ only at the end."""
    text = cell(name)
    return text if len(text) <= most else f"{text[: most // 2]}…{text[1 - most // 2 :]}"


def too_large(size: object) -> TooLargeError:
    return TooLargeError(f"a lattice of {size} stable matchings is too large to read: plot the poset instead")
