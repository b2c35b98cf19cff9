"""A row per person, with choices in order: in a cell each, or all in one. Without choices it is a roster."""

from collections import Counter
from collections.abc import Iterator
from difflib import SequenceMatcher
from typing import Any

from ....errors import InputError
from ...cells import titles
from ...cells.names import Names, number, pieces
from ...cells.source import option, some
from ...documents.numbered import first_entries
from ...raw_side import RawSide, at
from ..table import Table
from .base import CHANCE, Layout, weight


class Choices(Layout):
    formats: tuple[str, ...] = ("choices",)
    layout = "a row per person"

    def __init__(self, table: Table, key: int, prior: float) -> None:
        self.table, self.key, self.prior, self.role = table, key, prior, table.role(key)
        self.names = Names(row[key] for row in table.rows if key < len(row))
        self.free = [j for j in range(table.width) if j not in (key, table.capacity_column)]

    @classmethod
    def offers(cls, table: Table) -> Iterator[Layout]:
        return (cls(table, key, prior) for key, prior in table.keys(table.width).items())

    def settle(self, rival: Layout) -> str:
        if type(rival) is not type(self):
            return f"For lists with {self.layout}, set {option('format', self.formats[0])}"
        return self.table.key_advice(self.key)

    def fit(self, others: Names | None) -> float:
        table, known = self.table, others or self._recurring()
        columns = self._columns(known, [j for j in self.free[:60] if table.title(j)], not others)[0][:20]
        cells = [cell for j in columns for cell in table.cells[j][:20]]
        share = others.share(cells) if others else 1
        if not cells or share < 0.5:
            return 0.2 if columns else 0.3
        if weight(cells) == 1:  # the names themselves must not be choices
            own = table.cells[self.key][:20] if table.width else []
            mixed = weight(own) == 1 and known.share(own) > 0.3
            return (0.5 if mixed else 1 if share > 0.9 else 0.95) * (1 if others or table.places else 0.6)
        # Lists of IDs have numbered titles, and no gaps or repeats. Ranks and scores often do.
        rows = [own for row in table.sample if (own := [row[j] for j in columns if j < len(row)])]
        is_id = others.named_by if others else str.isdigit
        odd = sum(len(set(row)) < len(row) or not all(map(is_id, row)) for row in rows)
        counted = columns == sorted(columns) and titles.series(table.title(columns[0]))[1] in (0, 1)
        return CHANCE if table.worded or ((counted or not table.header) and odd <= len(rows) / 2) else 0.4

    def _recurring(self) -> Names:
        """When no file has the other side, its names are the words that stand in lists or in several columns."""
        times: Counter[str] = Counter()
        for cells in self.table.cells[:60]:
            times.update(set(cells))
            times.update(name for cell in cells if len(listed := pieces(cell)) > 1 for name in listed)
        return Names(name for name, n in times.items() if n > 1 and number(name) is None and len(name) < 200)

    def _columns(self, others: Names, titled: list[int], alone: bool) -> tuple[list[int], list[int]]:
        """The columns of choices, best first; and those that leave a doubt."""
        table = self.table
        if asked := table.find(table.choosing):
            return asked, []
        if not table.header:
            plain = (j for j in self.free if j > self.key)
            odd = {j for j in {*self.free[:4], *self.free[-1:]} if table.stamped(j) or "@" in "".join(table.cells[j])}
            return [j for j in plain if j not in odd or others.share(table.cells[j])], []
        share = {j: others.share(table.cells[j][:30]) for j in titled}
        places = self._places(share, alone)
        if places:
            times = Counter(places.values())
            places = {j: place for j, place in places.items() if times[place] == 1 or share.get(j)}
            times = Counter(places.values())
            return self._run_on(sorted(places, key=places.__getitem__)), [j for j in places if times[places[j]] > 1]
        listing = [j for j in titled if titles.is_list(table.title(j))]
        named = [j for j in titled if share[j] > 0.3 and not (table.numeric(j) and titles.is_other(table.title(j)))]
        found = [j for j in listing if share[j] or alone or not table.cells[j]]  # not "Dietary preference"
        if found and not alone and len({titles.words(table.title(j))[:1] for j in found}) > 1:
            return found, found if len({titles.words(table.title(j))[-1:] for j in found}) > 1 else []
        found = found or [j for j in named if not table.numeric(j)] or listing
        unclear = [] if found or (len(named) == 1 and table.capacity_column is not None) else named
        return self._run_on(found or unclear), unclear

    def _places(self, share: dict[int, float], alone: bool) -> dict[int, float]:
        """Where each column stands in the list, if any titles are numbered."""
        table = self.table
        places: dict[int, float] = {j: place for j, place in table.places.items() if j in share}
        series = {j: titles.series(table.title(j)) for j in share if j not in places}
        numbered = {j: n for j, (_, n) in series.items() if n is not None and n <= table.width}
        numbered = {j: n for j, n in numbered.items() if not titles.is_other(table.title(j))}
        stems, taken = {series[j][0] for j in numbered if share[j] or (alone and not places)}, set(places.values())
        places |= {j: n for j, n in numbered.items() if series[j][0] in stems and n not in taken}
        # A column that names the other side belongs to the series if it fills a gap, or has much the same title.
        taken = set(places.values())
        for j in (j for j in series if j not in places and share[j] >= 0.5):
            for beside, step in ((beside, step) for beside, step in ((j + 1, -1), (j - 1, 1)) if beside in places):
                place, title = places[beside] + step, table.title(j)[:80]
                alike = SequenceMatcher(None, title, table.title(beside)[:80]).ratio() > 0.6
                alike |= titles.is_list(title) and len(titles.words(title)) < 3
                bare = series[j][0] == titles.series(table.title(beside))[0]  # "Choice" before pandas' "Choice.1"
                if (place >= 1 or bare) and place not in taken and (place < max(taken) or alike):
                    places[j] = place
                    taken.add(place)
                    break
        return places

    def _run_on(self, columns: list[int]) -> list[int]:
        """Lists may run on under empty titles, but only straight after the choices."""
        table = self.table
        last = max(columns, default=max(self.key, table.capacity_column or 0))
        end = next((j for j in range(last + 1, len(table.header)) if table.title(j)), table.width)
        return [*columns, *range(last + 1, end)]

    def read(self, others: Names | None) -> RawSide:
        table, draft, known = self.table, self.table.people(self.key), others or self._recurring()
        columns, unclear = self._columns(known, [j for j in self.free if table.title(j)], not others)
        choose = option(table.choosing)
        if unclear:
            raise InputError(
                f"{table.grid.place(table.start - 1)}: which of {some([table.title(j) for j in unclear])} are choices, "
                f"and in what order? Set {choose}, and {option('capacity_column')} for any capacities. "
                f"For a matrix, set {option('format', 'scores')} or {option('format', 'ranks')}"
            )
        if table.header and table.width > len(table.header) and table.width - 1 not in columns:
            i = next(i for i, row in zip(table.body, table.rows) if len(row) > len(table.header))
            raise InputError(f"{table.grid.place(i)}: the row has more cells than the header has titles")
        roles = {self.key: "name"}
        if not table.header and columns and others and self._seats_first(columns, others):
            roles[columns[0]] = "capacity"
            draft.seat_all(table.column(columns.pop(0)))
        guessed = [t for j in columns if (t := table.title(j)) and j not in table.places and not titles.is_list(t)]
        asked = table.find(table.choosing)
        if guessed and not asked:
            table.notices.append(f"{table.label}: columns taken for choices: {some(guessed)}: see {choose}.")
        whole = len(columns) == 1 and (columns[0] not in table.places or titles.is_list(table.title(columns[0])[-7:]))
        roles |= {j: "all choices" if whole else f"choice {n}" for n, j in enumerate(columns, 1)}
        table.keep(draft, [self.key, *(unused := table.account(draft, roles, "choices"))])
        if columns and not asked and (naming := [table.title(j) for j in unused if _names(table.cells[j], known)]):
            problem = f"the other side is named in {some(naming)} too. If these are choices, set {choose}"
            table.options.notices.append(f"{table.label}: {problem}.")
        draft.layout, draft.ranks = self.layout, bool(columns)
        self._fill(draft, columns, whole and bool(others or "s" in table.title(columns[0]) or known.exact), known)
        return draft

    def _fill(self, draft: RawSide, columns: list[int], whole: bool, others: Names) -> None:
        # Hospitals' lists differ greatly in length, so a row must cost its own length, not the table's width.
        place = {j: n for n, j in enumerate(columns)}
        run = bool(columns) and columns == list(range(columns[0], columns[-1] + 1))
        with at(lambda: draft.place(name)):
            for name, row in zip(draft.lists, self.table.rows):
                mine = () if run else sorted(place.keys() & range(len(row)), key=place.__getitem__)
                cells = list(filter(None, row[columns[0] : columns[-1] + 1] if run else (row[j] for j in mine)))
                if whole and cells:
                    draft.lists[name] = cells[0]
                else:
                    tied = any(map("".join(cells).__contains__, "=(＝（"))
                    draft.lists[name] = [_entry(cell, others) for cell in cells] if tied else cells

    def _seats_first(self, columns: list[int], others: Names) -> bool:
        """Numbers that are not names are capacities on the smaller side, unless they all differ, as ranks do."""
        table, first = self.table, self.table.column(columns[0])
        if any(number(cell) is None for cell in first) or any(number(str(n)) is not None for n in others.exact):
            return False
        place, n = f"{table.label}: column {columns[0] + 1}", len(first)
        if len(columns) > 1 and (len(others.exact) <= n or len(set(first)) == n > 3):
            raise InputError(f"{place} holds numbers, not choices: add a header such as name, capacity, choice 1")
        table.notices.append(f"{place} was taken for capacities. If it is not, add a header.")
        return True

    def confirm(self, other: Layout, draft: RawSide, opposite: RawSide) -> None:
        """Without a header and with numbers for names, a capacity could pass for a first choice."""
        rows = draft.lists.items()
        if self.table.header or self.asked or not all(isinstance(r, list) and r and weight(r[:1]) < 1 for _, r in rows):
            return
        if any(opposite.lists.values()) and not any(isinstance(row, str) for row in opposite.lists.values()):
            kinds, seconds = (first_entries([(name, row[k:]) for name, row in rows], opposite.lists) for k in (0, 1))
            if kinds["no choice"] + kinds["one-sided"] > len(rows) / 2 and seconds["returned"] > kinds["returned"]:
                raise InputError(
                    f"{draft.label}: the column after the names looks like capacities or ranks. Add a header "
                    f"such as name, capacity, choice 1; or, if they are choices, set {option('format', 'choices')}"
                )


def _names(cells: list[str], others: Names) -> bool:
    return weight(cells) == 1 and others.share(cells[:30]) > 0.5


def _entry(cell: str, others: Names) -> Any:
    """A cell is one name, or a tie written `a = b` or `(a b)`."""
    if cell in others.exact or not ("=" in cell or "＝" in cell or cell.startswith(("(", "（"))):
        return cell
    entries = others.split(cell)
    return entries[0] if len(entries) == 1 else cell
