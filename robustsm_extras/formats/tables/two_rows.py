"""A header of two rows, as SurveyMonkey writes it: each question once, and below it the items that it asks about."""

from itertools import zip_longest

from ..cells import titles
from ..cells.grid import Grid
from ..cells.names import is_number
from ..cells.options import Options
from ..cells.source import option
from .header import has_word_above_data

_NO_ITEM = {"Response", "Open-Ended Response"}  # under a question that has one answer


def joined(grid: Grid, options: Options) -> Grid:
    """The grid with one row of titles, such as "Rank the coaches [Kim]", if it has two; else the grid as it is."""
    if options["header_row"] is not None or len(grid.rows) < 3:
        return grid
    questions, items, *people = grid.rows
    questions = ["" if title.startswith("Unnamed: ") else title for title in questions]  # as pandas fills the gaps
    items_alone = [item for question, item in zip_longest(questions, items) if item and not question]
    are_titles = has_word_above_data(grid.rows, 1) or any(map(titles.position, items_alone))
    only_items_start_empty = questions[0] and not items[0] and all(row[0] for row in people)
    has_items = any(not is_number(item) for item in items_alone) and are_titles and any(questions[1:])
    if not only_items_start_empty or not (has_items or _NO_ITEM.intersection(items)):
        return grid
    hint = f"If this row is a person's, set {option('header_row', str(grid.numbers[0]))}."
    options.notices.append(f"{grid.place(1)}: the two rows of titles were joined. {hint}")
    return grid.filled(zip([grid.numbers[0], *grid.numbers[2:]], [_titles(questions, items), *people]))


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
