"""From cells with scores or ranks to lists, in which equal values are ties."""

import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ...errors import InputError
from ...runtime.jit import Array
from ..cells import titles
from ..cells.names import BLANKS, Name, number
from ..cells.source import option
from ..raw_side import RawSide
from .table import Table

_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,' ’])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?")
_LEGEND = re.compile(r"\b(\d{1,3}) ?(?:=|is|being) ?(?:the |your )?(?:(best|most|high|top|first|fav)|worst|least|low)")


def numbers(cells: Sequence[str], place: Callable[[int], str], decimal: str | None, labels: bool = False) -> Array:
    """The cells' values, NaN for a blank. With `labels`, "2nd choice" is 2.

    "1,500" is 1500 or 1.5 as the other cells show. If they do not, and it matters, that is an error.
    """
    distinct = dict.fromkeys(cells)
    grouped = {cell: found for cell in distinct if (found := _GROUPED.fullmatch(cell))}
    doubtful = {cell: g[1] for cell, g in grouped.items() if g[1] in ".," and not (g[2] or g[3])}
    points = {mark for cell in distinct.keys() - grouped.keys() if number(cell) for mark in ".," if mark in cell}
    points |= {"." if g[1] == "," else "," for cell, g in grouped.items() if g[1] in ".," and cell not in doubtful}
    points = {{"point": ".", "comma": ","}[decimal]} if decimal else points
    largest = max((number(cell) or 0 for cell in distinct if cell not in doubtful), default=0)
    values: dict[str, float | None] = {}
    for cell in distinct:
        if cell in doubtful and not points and largest > (1 if doubtful[cell] == "," else 99):
            fix = f"Set {option('decimal', 'point')} or {option('decimal', 'comma')}"
            raise InputError(f"{place(cells.index(cell))}: does {cell} have thousands or decimals? {fix}")
        thousands = cell in grouped and (cell not in doubtful or (points and doubtful[cell] not in points))
        value = number(cell.replace(grouped[cell][1], "") if thousands else cell)
        value = titles.series(cell)[1] if value is None and labels and _is_label(cell) else value
        values[cell] = value = np.nan if cell.casefold() in BLANKS else value
        if value is None or np.isinf(value):
            advice = "write a score or a rank, or leave the cell blank if the pair is unacceptable"
            raise InputError(f"{place(cells.index(cell))}: {cell!r:.40} is not a number; {advice}")
    return np.fromiter(map(values.__getitem__, cells), float, len(cells))


def _is_label(cell: str) -> bool:
    """Whether a cell may spell a place, as "2nd choice" does and "$1,500" or "#DIV/0!" does not."""
    return len(cell) < 80 and number(cell) is None and not re.search(r"\d[.,' ’]\d|^#.*!$", cell)


def restarts(owners: Array, values: Array) -> bool:
    """Whether nearly everybody's values add up as 1, 2, 3, ... do: the mark of ranks."""
    given = ~np.isnan(values)
    sizes, sums = np.bincount(owners[given]), np.bincount(owners[given], values[given])
    return bool(sizes.max(initial=0) > 1 and np.mean((sums == sizes * (sizes + 1) // 2)[sizes > 0]) >= 0.75)


class Values:
    """Entry k says that person `owners[k]` gives the value `cells[k]` to `chosen[k]`."""

    def __init__(self, table: Table, cells: list[str], place: Callable[[int], str], title: str = "") -> None:
        """`title` is the question or the column's title, where there is one."""
        self.table, self.place, self.title, self.first = table, place, title, cells[:20]
        labels = bool(title) or all(number(cell) is None for cell in self.first)
        self.values = numbers(cells, place, table.options["decimal"] or ("point" if table.grid.typed else None), labels)

    def fill(self, draft: RawSide, owners: Array, chosen: Array, names: list[Name], side: int | None) -> str:
        """Give the draft its lists, and say whether the values were scores or ranks."""
        options, values = self.table.options, self.values
        kind, zero = options.of("format", side), options.of("zero", side)
        kind = kind if kind in ("scores", "ranks") else self._kind(owners, len(names))
        for k in np.flatnonzero(values <= 0 if kind == "ranks" else values < 0)[: not zero]:
            fix = f"Set {option('zero', 'acceptable')} or {option('zero', 'unacceptable')}"
            raise InputError(f"{self.place(k)}: is a {kind[:-1]} of {values[k]:g} acceptable? {fix}")
        if not zero and (values == 0).any():
            draft.remedy = f"If 0 means last choice, set {option('zero', 'acceptable')}, or a word for each side."
        kept = np.flatnonzero(~np.isnan(values) if zero == "acceptable" else values > 0)
        order = kept[np.lexsort((-values[kept] if kind == "scores" else values[kept], owners[kept]))]
        ranked: list[Any] = [names[j] for j in chosen[order].tolist()]
        owners, values, lists = owners[order], values[order], list(draft.lists.values())
        starts = np.flatnonzero((np.diff(owners, prepend=-1) != 0) | (values != np.roll(values, 1)))
        for i, a, b in zip(owners[starts].tolist(), starts.tolist(), [*starts[1:].tolist(), len(order)]):
            lists[i].append(ranked[a] if b - a == 1 else ranked[a:b])
        return f"{kind}, {'highest' if kind == 'scores' else 'lowest'} first"

    def _kind(self, owners: Array, others: int) -> str:
        """Small whole numbers may be either, and a wrong guess would reverse every list."""
        table, values = self.table, self.values[self.values > 0]
        if (legend := _LEGEND.search(self.title.casefold())) and values.size:  # "5 = best" outweighs "Rank"
            high = int(legend[1]) > 1 or values.min() < 1 <= int(legend[1])
            return "scores" if high == bool(legend[2]) else "ranks"
        above = [cell for row in table.grid.rows[: max(table.start - 1, 0)] for cell in row[:5]]
        around = {word for text in (table.grid.name, *above, *table.header[:2]) for word in titles.words(text)}
        asked = set(titles.words(self.title))
        for said, ranks, scores in (asked, titles.ORDER, {"rate"}), (around, {"rank", "ranks"}, set()):
            if bool(said & ranks) != bool(said & (titles.SCORES | scores)):
                return "ranks" if said & ranks else "scores"
        labelled = any(_is_label(cell) for cell in self.first if cell.casefold() not in BLANKS)
        if any(map(titles.position, self.first)) or ((self.title or labelled) and restarts(owners, self.values)):
            return "ranks"
        no_rank = (values % 0.5 != 0) | (values > others)
        costly = (asked | around) & titles.COSTS or asked & {"priority", "price", "miles"}  # less may well be better
        if not (labelled or costly) and ((values <= 1).all() or no_rank.mean() > 0.5 or (values < 1).any()):
            return "scores"
        raise InputError(
            f"{table.label}: is a high or a low number better? Set {option('format', 'scores')} or "
            f"{option('format', 'ranks')}, or a word for each side, as in ranks,scores. If the numbers are IDs "
            f"in lists with a person per column, set {option('format', 'columns')}"
        )
