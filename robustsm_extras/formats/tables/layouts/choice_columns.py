"""Which columns of a table with a row per person hold the choices, and in what order."""

from collections import Counter
from difflib import SequenceMatcher
from typing import NamedTuple

from ...cells import titles
from ...cells.names import Names
from ..table import Table

Shares = dict[int, float]  # for each titled column, how many of its cells name the other side


class ChoiceColumns(NamedTuple):
    columns: list[int]  # best first
    doubtful: list[int]  # those that leave a question


def find(table: Table, key: int, free: list[int], others: Names, guessed: bool) -> ChoiceColumns:
    """The columns of choices among the `free` ones. `guessed` says that no file gave the other side's names."""
    asked = table.find(table.choosing)
    if asked:
        return ChoiceColumns(asked, [])
    if not table.header:
        return ChoiceColumns(_without_header(table, key, others), [])
    shares = {j: others.share(table.sampled[j][:30]) for j in free if table.title(j)}
    naming = [j for j in shares if shares[j] > 0.3 and not table.numeric(j)]
    if _count_amounts(table, naming):
        return ChoiceColumns(naming, [])  # their order is asked for
    places = _places(table, shares, guessed)
    if len(places) == 1:
        return _by_places(table, key, places | _words_after(table, min(places), naming), shares)
    if places:
        return _by_places(table, key, places, shares)
    return _by_cells(table, key, shares, guessed)


def _count_amounts(table: Table, columns: list[int]) -> bool:
    """Whether several of these columns are titled with amounts, and none with a place in a list."""
    found = [table.title(j) for j in columns if table.title(j) != "0"]  # as in +1, 0, -1
    return sum(map(titles.is_amount, found)) > 1 and not any(map(titles.is_place, found))


def _words_after(table: Table, first: int, naming: list[int]) -> dict[int, int]:
    """One number makes no series. After "Top choice", or from a "Backup" on, the columns count from left to right."""
    later = [j for j in naming if j > first and _may_be_wanted(table.title(j))]
    has_backup = any(titles.says(table.title(j), titles.BACKUP) for j in later[:1])
    return {j: table.width + j for j in later} if has_backup or titles.says(table.title(first), {"top"}) else {}


def _may_be_wanted(title: str) -> bool:
    return not titles.is_refusal(title) and not titles.says(title, titles.PRESENT)


def _without_header(table: Table, key: int, others: Names) -> list[int]:
    """All after the names, but for a column of times or addresses near either end."""
    free = [j for j in range(table.width) if j != key]
    personal = {j for j in {*free[:4], *free[-1:]} if table.stamped(j) or "@" in "".join(table.sampled[j])}
    return [j for j in free if j > key and (j not in personal or others.share(table.sampled[j]))]


def _by_places(table: Table, key: int, places: dict[int, int], shares: Shares) -> ChoiceColumns:
    """Of two columns with the same place, only one that names the other side counts."""
    claims = Counter(places.values())
    places = {j: place for j, place in places.items() if claims[place] == 1 or shares[j]}
    claims = Counter(places.values())
    in_order = sorted(places, key=places.__getitem__)
    return ChoiceColumns(_run_on(table, key, in_order), [j for j in places if claims[places[j]] > 1])


def _by_cells(table: Table, key: int, shares: Shares, guessed: bool) -> ChoiceColumns:
    """With no numbered titles: the columns titled as lists, or else those that name the other side."""
    shares = {j: share for j, share in shares.items() if not titles.says(table.title(j), titles.PRESENT)} or shares
    listing = [j for j in shares if titles.is_list(table.title(j))]
    found = [j for j in listing if shares[j] or guessed or not table.sampled[j]]  # not "Dietary preference"
    words = [titles.words(table.title(j)) for j in found]
    start_differently = len({title[:1] for title in words}) > 1
    if start_differently and not guessed:
        one_series = len({title[-1:] for title in words}) == 1  # "Top choice", "Backup choice"
        return ChoiceColumns(found, [] if one_series else found)
    if found:
        return ChoiceColumns(_run_on(table, key, found), [])
    return _by_names_in_cells(table, key, shares, listing)


def _by_names_in_cells(table: Table, key: int, shares: Shares, listing: list[int]) -> ChoiceColumns:
    """The columns whose words name the other side; else those in `listing`; else, in doubt, those whose numbers do."""
    naming = [j for j in shares if shares[j] > 0.3]
    found = [j for j in naming if not table.numeric(j)] or listing
    if found:
        return ChoiceColumns(_run_on(table, key, found), [])
    numeric = [j for j in naming if not titles.is_other(table.title(j))]
    # Numbers name the other side by chance. One such column beside the capacities is taken for something else.
    if len(numeric) == 1 and table.capacity_column is not None:
        numeric = []
    return ChoiceColumns(_run_on(table, key, numeric), numeric)


def _places(table: Table, shares: Shares, guessed: bool) -> dict[int, int]:
    """Where each column stands in the list, if any titles are numbered."""
    places = {j: place for j, place in table.choice_positions.items() if j in shares}
    numbered = {j: number for j in shares if (number := _number(table, j)) is not None}
    spelled_out = [j for j in places if shares[j] and not table.title(j).isdecimal()]
    if not spelled_out:
        # A series in other words counts if it names the other side, or if there is nothing else to go by.
        stems = {titles.series(table.title(j)).stem for j in numbered if shares[j] or (guessed and not places)}
        free = {j: number for j, number in numbered.items() if number not in places.values()}
        places |= {j: number for j, number in free.items() if titles.series(table.title(j)).stem in stems}
    for j in shares:
        names_others = shares[j] >= 0.5 or (j in numbered and shares[j])
        if j not in places and names_others and _may_be_wanted(table.title(j)):
            place = _place_beside(table, j, places)
            if place is not None:
                places[j] = place
    return places


def _number(table: Table, j: int) -> int | None:
    """The number in a column's title, if it could be that of a choice."""
    title = table.title(j)
    number = titles.series(title).number
    if number is None or number > table.width:
        return None
    places_names = titles.is_place(title) and not table.numeric(j)  # "Priority 2" over names, but not over ranks
    return number if places_names or not titles.is_other(title) else None


def _place_beside(table: Table, j: int, places: dict[int, int]) -> int | None:
    """The place of a column next to the series, if it fills a gap there or its title continues the series."""
    for neighbour, step in (j + 1, -1), (j - 1, 1):
        if neighbour not in places:
            continue
        place = places[neighbour] + step
        fills_gap = 1 <= place < max(places.values())
        if place not in places.values() and (fills_gap or _continues(table.title(j), table.title(neighbour), place)):
            return place
    return None


def _continues(title: str, neighbour: str, place: int) -> bool:
    """Whether a title stands for this place, as "Choise 3", "Reserve 3" or "Backup choice" may after "Choice 2"."""
    stem, number = titles.series(title)
    other = titles.series(neighbour).stem
    if stem == other:  # "Choice" stands before pandas' "Choice.1"
        return True
    if number == place:
        misspelled = SequenceMatcher(None, " ".join(stem), " ".join(other)).ratio() > 0.7
        return misspelled or titles.is_place(title) or titles.LATER.issuperset(stem)
    says_later = titles.says(title, titles.LATER) and len(stem) == 2  # not "Choice of last year"
    return place > 1 and titles.is_list(title) and (says_later or titles.misspells(title, place))


def _run_on(table: Table, key: int, columns: list[int]) -> list[int]:
    """Lists may run on under empty titles, but only straight after the choices."""
    last = max(columns, default=max(key, table.capacity_column or 0))
    end = next((j for j in range(last + 1, len(table.header)) if table.title(j)), table.width)
    return [*columns, *range(last + 1, end)]
