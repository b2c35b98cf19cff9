"""Markets in files and DataFrames: bytes, then a grid of cells, then one layout, then a market."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..market.instance import Instance
from ..runtime.files import atomic
from . import reader
from .cells.options import FORMATS, ROWS, ZERO, Options
from .cells.source import FilePath
from .documents import native
from .template import write_template

Words = str | Sequence[str] | None
Numbers = int | str | Sequence[int | None] | None
__all__ = ["FORMATS", "ROWS", "ZERO", "read", "write", "write_template"]


def read(
    *paths: Any,
    format: Words = None,
    left_capacity: Any = None,
    right_capacity: Any = None,
    priority: str | None = None,
    zero: Words = None,
    rows: str | None = None,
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
    """The market in one file or DataFrame, or in one for each side (left first) and perhaps one of capacities.

    Whatever had to be assumed is in `market.notices`. What cannot be told from the cells raises `InputError`,
    with the place and the option that settles it. docs/formats.md explains every layout and option.
    """
    return reader.market(paths, Options(**locals()))[0]


def write(market: Instance, path: FilePath, ties: bool = False) -> None:
    """Save a market in the native form, whole or not at all: YAML if the path ends in .yaml or .yml, else JSON.

    The lists are saved as they were drawn or, with `ties`, with each tie as a nested list.
    """
    if not isinstance(market, Instance):
        raise InputError(f"write needs a market and then a path, not a {type(market).__name__}")
    suffix = Path(path).suffix.lower()
    if suffix in (".csv", ".tsv", ".xlsx", ".xls"):
        raise InputError(f"{path}: a market is written as .json or .yaml, not {suffix}")
    text = (native.as_yaml if suffix in (".yaml", ".yml") else native.as_json)(native.document(market, ties))
    with atomic(path) as draft:
        draft.write_bytes(text.encode("utf-8", "backslashreplace"))
