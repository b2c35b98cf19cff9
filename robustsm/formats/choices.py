"""Choice sheets: a row per person, with choices in order."""

import re
from typing import Any

from ..errors import InputError
from . import titles
from .draft import Draft, at, some
from .names import BLANKS, Names, number
from .numbered import first_entries
from .sheet import STAMP, Sheet, take_capacities
from .source import option


def fill(sheet: Sheet, draft: Draft, others: Names | None, notices: list[str]) -> None:
    """Give the draft its lists. `others` is the other side, if a file has it."""
    known = others or Names([])
    columns = _titled(sheet, others, notices) if sheet.header else _untitled(sheet, draft, known, notices)
    used = {*columns, sheet.name_column, sheet.capacity_column}
    unused = [j for j in range(sheet.width) if j not in used]
    draft.columns = {sheet.title(j): sheet.column(j) for j in [sheet.name_column, *unused] if sheet.title(j)}
    if ignored := [sheet.title(j) or j + 1 for j in unused if any(sheet.column(j))]:
        notices.append(f"{sheet.label}: columns not taken for choices: {some(ignored)}.")
    draft.ranks = bool(columns)
    # Hospitals' lists differ greatly in length, so a row must cost its own length, not the sheet's width.
    run = columns == list(range(columns[0], columns[-1] + 1)) if columns else False
    whole = len(columns) == 1 and (columns[0] not in sheet.positions or titles.is_plural(sheet.title(columns[0])))
    for name, row in zip(draft.lists, sheet.rows):
        cells = row[columns[0] : columns[-1] + 1] if run else [row[j] for j in columns if j < len(row)]
        if whole and cells:
            draft.lists[name] = cells[0] if cells[0].casefold() not in BLANKS else list(filter(None, cells))
        elif "=" not in (text := "".join(cells)) and "(" not in text:
            draft.lists[name] = list(filter(None, cells))
        else:
            with at(draft.place(name)):
                draft.lists[name] = [_entry(cell, known) for cell in cells if cell]


def _entry(cell: str, others: Names) -> Any:
    """A cell is one name, or a tie written `a = b` or `(a b)`."""
    if cell in others.exact or not ("=" in cell or cell.startswith("(")):
        return cell
    entries = others.split(cell)
    return entries[0] if len(entries) == 1 else cell


def _share(sheet: Sheet, j: int, others: Names) -> float:
    """How much of a column names the other side."""
    cells = [row[j] for row in sheet.rows[:200] if j < len(row) and row[j]]
    named = sum(cell in others or _starts_with_name(cell, others) for cell in cells)
    return named / max(len(cells), 1)


def _starts_with_name(cell: str, others: Names) -> bool:
    text = cell.lstrip("[('\" ")
    return any(re.split(marks, text, maxsplit=1)[0].strip() in others for marks in ("[,;>=']", "[ ,)]"))


def _titled(sheet: Sheet, others: Names | None, notices: list[str]) -> list[int]:
    """The columns of choices under a header, best first."""
    free = [j for j in range(len(sheet.header)) if j not in (sheet.name_column, sheet.capacity_column)]
    free = [j for j in free if sheet.title(j)]
    columns = _in_order(sheet, {j: p for j, p in sheet.positions.items() if j in free}, others)
    columns = columns or _list_columns(sheet, free, others) or _by_content(sheet, free, others, notices)
    columns = columns or _list_columns(sheet, free, None)
    return _with_overflow(sheet, columns)


def _in_order(sheet: Sheet, places: dict[int, int], others: Names | None) -> list[int]:
    at_place: dict[int, list[int]] = {}
    for j, place in places.items():
        at_place.setdefault(place, []).append(j)
    for place, rivals in at_place.items():
        if len(rivals) > 1:
            at_place[place] = [j for j in rivals if others and _share(sheet, j, others) > 0]
            if len(at_place[place]) != 1:
                both = some([sheet.title(j) for j in rivals])
                raise InputError(f"{sheet.grid.place(sheet.start - 1)}: {both} all claim to be choice {place}")
    return [at_place[place][0] for place in sorted(at_place)]


def _list_columns(sheet: Sheet, free: list[int], others: Names | None) -> list[int]:
    found = [j for j in free if titles.is_list(sheet.title(j))]
    if others:  # not "Dietary preference"
        alien = [j for j in found if any(sheet.column(j)) and not _share(sheet, j, others)]
        found = [j for j in found if j not in alien or sheet.title(j) == sheet.title(j - 1)]
    lettered = {titles.words(re.sub(r"[ _][A-Za-z]$", "", sheet.title(j))) for j in found}
    if len(lettered) > 1:  # "choice, choice" and "choice A, choice B" are in order
        raise _unclear(sheet, found)
    return found


def _by_content(sheet: Sheet, free: list[int], others: Names | None, notices: list[str]) -> list[int]:
    """Titles of unknown meaning: a numbered series of columns, or those that name the other side."""
    free = [j for j in free if not titles.is_other(sheet.title(j))]
    series = {j: titles.series(sheet.title(j)) for j in free}
    numbered = {j: place for j, (_, place) in series.items() if place is not None}
    found = [j for j in free if _share(sheet, j, others) > 0] if others else list(numbered)
    stems = {series[j][0] for j in found if j in numbered}
    if len(stems) == 1:
        return _in_order(sheet, {j: place for j, place in numbered.items() if series[j][0] in stems}, others)
    if not found:
        return []
    numeric = [j for j in found if all(number(cell) is not None for cell in sheet.column(j) if cell)]
    if stems or (numeric and (len(numeric) > 1 or sheet.capacity_column is None)):
        raise _unclear(sheet, found)
    if found := [j for j in found if j not in numeric]:
        notices.append(f"{sheet.label}: columns taken for choices: {some([sheet.title(j) for j in found])}.")
    return found


def _unclear(sheet: Sheet, columns: list[int]) -> InputError:
    which = some([sheet.title(j) for j in columns])
    return InputError(
        f"{sheet.grid.place(sheet.start - 1)}: which of {which} are choices? "
        "Title those 'choice 1', 'choice 2' and so on, and any capacities 'capacity'. "
        f"For a matrix, set {option('format', 'scores')} or {option('format', 'ranks')}"
    )


def _with_overflow(sheet: Sheet, columns: list[int]) -> list[int]:
    """Lists may run on under empty titles, but only straight after the choices."""
    last = max(columns, default=max(sheet.name_column, sheet.capacity_column or 0))
    end = next((j for j in range(last + 1, len(sheet.header)) if sheet.title(j)), sheet.width)
    if end < sheet.width:
        for i, row in zip(sheet.body, sheet.rows):
            if len(row) > len(sheet.header):
                raise InputError(f"{sheet.grid.place(i)}: the row has more cells than the header has titles")
    return [*columns, *range(last + 1, end)]


def _untitled(sheet: Sheet, draft: Draft, others: Names, notices: list[str]) -> list[int]:
    """Without a header all that follows the name is a choice, except what plainly cannot be one."""
    columns = list(range(sheet.name_column + 1, sheet.width))
    for j in dict.fromkeys(columns[:3] + columns[-1:]):
        cells = [cell for cell in sheet.column(j) if cell]
        if cells and all((STAMP.fullmatch(c) or "@" in c) and c not in others for c in cells):
            columns.remove(j)
    first = sheet.column(columns[0]) if columns else []
    if first and others.exact and all(number(cell) is not None for cell in first):
        _numbers_after_names(sheet, draft, columns, others, notices)
    return columns


def _numbers_after_names(sheet: Sheet, draft: Draft, columns: list[int], others: Names, notices: list[str]) -> None:
    """Numbers that are not names are capacities on the smaller side, unless they all differ, as ranks do."""
    if any(number(str(name)) is not None for name in others.exact):
        return
    first, place = sheet.column(columns[0]), f"{sheet.label}: column {columns[0] + 1}"
    if len(columns) > 1 and (len(others.exact) <= len(first) or len(set(first)) == len(first) > 3):
        raise InputError(f"{place} holds numbers, not choices: add a header such as name, capacity, choice 1")
    notices.append(f"{place} was taken for capacities.")
    take_capacities(sheet, columns.pop(0), draft)


def check_first_column(sheet: Sheet, draft: Draft, other: Draft) -> None:
    """Without a header and with numbers for names, a capacity could pass for a first choice."""
    if sheet.header:
        return
    rows = [(name, row) for name, row in draft.lists.items() if isinstance(row, list)]
    if not all(row and number(str(row[0])) is not None for _, row in rows):
        return
    if not any(other.lists.values()) or any(isinstance(row, str) for row in other.lists.values()):
        return
    kinds = first_entries(rows, other.lists)
    seconds = first_entries([(name, row[1:]) for name, row in rows], other.lists)
    if kinds["no choice"] + kinds["one-sided"] > len(rows) / 2 and seconds["returned"] > kinds["returned"]:
        raise InputError(
            f"{sheet.label}: the column after the names looks like capacities or ranks, not choices. "
            "Add a header such as name, capacity, choice 1; "
            f"or, if they are choices, set {option('format', 'choices')}"
        )
