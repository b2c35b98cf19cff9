"""What the titles of columns of choices say of their order: it is certain, it can be assumed, or it must be asked."""

import re

from ...cells import titles
from ...cells.options import Answer, Question
from ...cells.source import some
from ..table import Table

_SIGNED_NUMBER = re.compile(r"(?:(?<!\w)-)?\d+(?:\.\d+)?")


def are_certain(table: Table, columns: list[int]) -> bool:
    """Whether there is no order to assume: the titles are one numbered series of choices, or there is but one."""
    found = _titles(table, columns)
    are_bare = all(title.isdecimal() for title in found)
    if any(map(titles.has_negation, found)) or (are_bare and columns != sorted(columns)):
        return False
    return len(found) < 2 or _count_places(found)


def refuse_if_in_doubt(table: Table, columns: list[int]) -> None:
    """Ask, if reading these columns in this order could put the worst first, or give somebody what they refused."""
    found = _titles(table, columns)
    refusals = list(filter(titles.is_refusal, found))
    rest = [title for title in found if title not in refusals]
    if refusals:
        problem = f"{some(refusals)} may hold what a person refuses"
        orders = [*_orders(rest, [j for j in columns if table.title(j) in rest]), found]
    elif _may_run_backwards(found, columns):
        problem = f"which of {some(_titles(table, sorted(columns)))} is the best?"
        orders = _orders(found, columns)
    else:
        return
    answers = [
        Answer(f"the choices are {some(order)}, best first", table.choosing, ",".join(order))
        for order in orders
        if order
    ]
    raise Question(f"{table.grid.place(table.start - 1)}: {problem}", answers)


def _titles(table: Table, columns: list[int]) -> list[str]:
    return list(filter(None, map(table.title, columns)))


def _count_places(found: list[str]) -> bool:
    """Whether the titles are all places in a list, in their order."""
    places = [titles.series(title).number or 0 for title in found]
    return all(map(titles.is_place, found)) and places == sorted(places)


def _may_run_backwards(found: list[str], columns: list[int]) -> bool:
    """Whether the numbers could be amounts, as in "1 heart, 2 hearts", or the words start with the likes of "Low"."""
    if len(found) < 2 or _count_places(found):
        return False
    titled = columns[: len(found)]
    counts_down = len(found) > 2 and titled == sorted(titled, reverse=True)  # as ratings do, in any language
    starts_low = titles.says(found[0], titles.LATER) and not titles.says(found[-1], titles.LATER)
    words = {word for title in found for word in titles.words(title)}
    counts_things = any(f"{word}s" in words for word in words) and all(titles.series(title).number for title in found)
    return sum(map(titles.is_amount, found)) > 1 or counts_things or counts_down or starts_low


def _orders(found: list[str], columns: list[int]) -> list[list[str]]:
    """The titles as they are; or, if that may be backwards, from either end."""
    if not _may_run_backwards(found, columns):
        return [found]
    numbers = [_SIGNED_NUMBER.search(title) for title in found]
    amounts = {title: float(number[0]) for title, number in zip(found, numbers) if number}
    order = sorted(found, key=amounts.__getitem__) if len(amounts) == len(found) else found
    return [order[::-1], order]
