"""Markets in files and DataFrames: bytes, then a grid of cells, then one layout, then a market.

Start with `reader`, which has the steps. `cells`, `tables` and `documents` are the stages, each of which ends in a
`raw_side`. `rank_tables` reads ranks without names, from any of them. `advice` tries the options that might settle a
refusal. `plans` writes and reads matchings.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from robustsm import moved
from robustsm.errors import InputError
from robustsm.market.instance import Instance
from robustsm.runtime.files import atomic

from . import reader
from .cells.options import FORMATS, ROWS, ZERO, Options
from .cells.source import FilePath
from .documents import native
from .template import write_template

Words = str | Sequence[str] | None
Numbers = int | str | Sequence[int | None] | None
__all__ = ["FORMATS", "ROWS", "ZERO", "read", "write", "write_template"]
__getattr__ = moved.attributes_of("robustsm.formats")  # the modules of earlier releases


def read(
    *paths: Any,
    format: Words = None,
    left_capacity: Any = None,
    right_capacity: Any = None,
    priority: str | None = None,
    zero: Words = None,
    rows: str | None = None,
    unranked: Words = None,
    repeated: str | None = None,
    dates: str | None = None,
    sheets: Words = None,
    name_column: Words = None,
    left_choices: Words = None,
    right_choices: Words = None,
    capacity_column: Words = None,
    side_column: str | None = None,
    header_row: Numbers = None,
    footer_rows: Numbers = None,
    hidden: str | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    seed: int = 0,
) -> Instance:
    """Read a market from CSV, xlsx, JSON, YAML or text files, or from pandas DataFrames.

    Most files need no option. A table may have a row per person, a person per column, a row per pair, or a matrix of
    scores or ranks, and its cells tell which. Several values for an option are a list, or text with commas. An option
    that is "per side" takes one value for both sides or one for each, as in ``format="choices,ranks"``.

    Parameters
    ----------
    *paths : str, path or DataFrame
        The whole market; or one for each side, left first, and perhaps one of names and capacities.
    format : str, optional
        Per side. The layout of a table, which is then binding: "choices" (a row per person), "spaced" (the same,
        parted by spaces), "columns" (a person per column), "matrix", or "pairs" (a row per pair). "scores" (high is
        best) or "ranks" (low is best) say what the numbers of a matrix or of pairs are, and "pairs:ranks" or
        "matrix:scores" say both. "ranks" also reads two tables without names, in which cell [i][j] is the rank that
        i gives j. Other files are "json", "yaml", "text" (lines such as ``name: a, b``), or numbered lines: "sm" (ID
        and list), "hr" (with a capacity after each ID of the second side) or "lists" (no IDs).
    left_capacity, right_capacity : int, dict, Series, DataFrame or path, optional
        One capacity for the whole side, or names and capacities. Whoever has none has 1.
    priority : str, optional
        For a side without preferences, the one order in which it ranks the other side: "lottery", "order" (of the
        rows), or the title of a column of numbers or times. Add ":low" or ":high" to the title to say what comes
        first, unless a word such as rank or score shows it. Of times, the earliest comes first.
    zero : {"unacceptable", "acceptable"}, optional
        Per side. What a score or rank of 0 or less means. By default a score of 0 is unacceptable, and any other
        such value is asked about.
    rows : {"left", "right", "own", "other"}, optional
        Which side is in the rows of every matrix, or in the first column of pairs. "own" is the side that gives the
        values, and "other" is the side that gets them.
    unranked : {"unacceptable", "last"}, optional
        Per side. Whoever is not on a list is unacceptable, by default, or tied for its last place.
    repeated : {"first", "last"}, optional
        Which row counts if somebody has several, as after sending a form twice. By default that is an error.
    dates : {"day-first", "month-first", "year-first"}, optional
        How to read 3/4/26 in the column of `priority`, if the other dates do not show it.
    sheets : str or list of str, optional
        The sheets of a workbook to read, in order. By default all visible ones, except notes.
    name_column : str or list of str, optional
        The title of the names; two titles if the sides differ, or for pairs. "First name+Last name" joins columns.
    left_choices, right_choices : str or list of str, optional
        The titles of that side's choices, best first; or of its scores or ranks.
    capacity_column : str, optional
        The title of the capacities, or "none".
    side_column : str, optional
        In a sheet with both sides, the title of the column that tells them apart.
    header_row : int, optional
        Per side. The number of the row of titles, from 1; or 0 if there is none.
    footer_rows : int, optional
        Per side. How many of the last rows are not people.
    hidden : {"read", "skip"}, optional
        What to do with a workbook's hidden rows. By default they are read, with a notice.
    decimal : {"point", "comma"}, optional
        The decimal mark, which tells what 1,500 is.
    delimiter : str, optional
        What parts the cells of a text file: one character, "tab" or "space".
    encoding : str, optional
        Of text without a byte-order mark. By default UTF-8, or else Windows-1252 with a notice.
    seed : int
        Of the lotteries that break ties and draw ``priority="lottery"``.

    Returns
    -------
    Instance
        The market. Whatever had to be assumed is in its `notices`, each of which is also a warning.

    Raises
    ------
    InputError
        If the files have a fault, or if their cells leave a doubt. The message gives the place, and the options with
        which the files were found to be readable.

    Examples
    --------
    >>> import pandas as pd
    >>> form = pd.DataFrame({"Name": ["r1", "r2"], "Choice 1": ["North", "North"], "Choice 2": ["South", None]})
    >>> market = read(form, priority="order", right_capacity=2)
    >>> market.preferences()
    ({'r1': ['North', 'South'], 'r2': ['North']}, {'North': ['r1', 'r2'], 'South': ['r1']})
    """
    keywords = {name: value for name, value in locals().items() if name != "paths"}
    market, _ = reader.market(paths, Options(**keywords))
    return market


def write(market: Instance, path: FilePath, ties: bool = False) -> None:
    """Save a market in the native form, which `read` reads back. The file is written whole or not at all.

    Parameters
    ----------
    market : Instance
        What to save. Its names must be text or integers.
    path : str or path
        The file is YAML if this ends in .yaml or .yml, and else JSON.
    ties : bool
        Whether to save each tie as a nested list, rather than the lists as they were drawn.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write(Instance({"r1": ["North"]}, {"North": ["r1"]}), f"{folder}/market.yaml")
    ...     read(f"{folder}/market.yaml").preferences()
    ({'r1': ['North']}, {'North': ['r1']})
    """
    if not isinstance(market, Instance):
        raise InputError(f"write needs a market and then a path, not a {type(market).__name__}")
    suffix = Path(path).suffix.lower()
    if suffix in (".csv", ".tsv", ".xlsx", ".xls"):
        raise InputError(f"{path}: a market is written as .json or .yaml, not {suffix}")
    as_text = native.as_yaml if suffix in (".yaml", ".yml") else native.as_json
    text = as_text(native.document(market, ties))
    with atomic(path) as unfinished:
        unfinished.write_bytes(text.encode("utf-8", "backslashreplace"))
