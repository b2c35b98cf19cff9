"""A header of two rows, as SurveyMonkey writes it: each question once, and below it the items that it asks about."""

from itertools import zip_longest

from ..cells import titles
from ..cells.grid import Grid
from ..cells.names import is_number
from ..cells.options import Options
from ..cells.source import option
from .header import Rows, has_word_above_data

_MOST_CAPTIONS = 5
_NO_ITEM = {"Response", "Open-Ended Response"}  # under a question that has one answer


def joined(grid: Grid, options: Options) -> Grid:
    """The grid with one row of titles, such as "Rank the coaches [Kim]", if it has two; else the grid as it is."""
    if options["header_row"] is not None:
        return grid
    for i in range(min(_MOST_CAPTIONS + 1, len(grid.rows) - 2)):
        questions = ["" if title.startswith("Unnamed: ") else title for title in grid.rows[i]]  # as pandas fills gaps
        if _has_items_below(questions, grid.rows, i):
            hint = f"If this row is a person's, set {option('header_row', str(grid.numbers[i]))}."
            options.notices.append(f"{grid.place(i + 1)}: the two rows of titles were joined. {hint}")
            rows = [*grid.rows[:i], _titles(questions, grid.rows[i + 1]), *grid.rows[i + 2 :]]
            return grid.filled(zip(grid.numbers[: i + 1] + grid.numbers[i + 2 :], rows))
    return grid


def _has_items_below(questions: list[str], rows: Rows, i: int) -> bool:
    """Whether the row below row `i` has SurveyMonkey's words, or else fills the gaps of row `i` with titles."""
    items = rows[i + 1]
    asks_for_name = any(titles.says(question, {"name", "id"}) or titles.is_personal(question) for question in questions)
    if len(questions) < 2 or not asks_for_name or all(items):
        return False
    if _NO_ITEM.intersection(items) and _NO_ITEM.isdisjoint(rows[i + 2]):
        return True
    in_gaps = [item for question, item in zip_longest(questions, items) if item and not question]
    are_titles = has_word_above_data(rows, i + 1) or any(map(titles.position, in_gaps))
    alone_starts_empty = bool(questions[0]) and not items[0] and all(row[0] for row in rows[i + 2 :])
    return alone_starts_empty and are_titles and not all(map(is_number, in_gaps))


def _titles(questions: list[str], items: list[str]) -> list[str]:
    columns = list(zip_longest(questions, items, fillvalue=""))
    found = []
    question = ""
    for j, (above, item) in enumerate(columns):
        question = above or question
        has_several_items = not above or (j + 1 < len(columns) and not columns[j + 1][0])
        if not item or item in _NO_ITEM or not has_several_items:
            found.append(above)
        elif titles.position(item) or titles.is_personal(item):  # a whole title by itself
            found.append(item)
        else:
            found.append(f"{question} [{item}]")
    return found
