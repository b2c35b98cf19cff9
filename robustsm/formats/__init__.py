"""Markets in files: JSON, YAML, choice sheets, score and rank matrices, and research text."""

from collections.abc import Sequence
from pathlib import Path

from ..errors import InputError, one_of, whole
from ..files import atomic
from ..instance import Instance
from . import native
from .detect import FORMATS
from .reader import Reader, split
from .source import FilePath

ROWS = ("own", "left", "right")
ZERO = ("acceptable", "unacceptable")
__all__ = ["FORMATS", "ROWS", "ZERO", "read", "write"]


def read(
    *paths: FilePath,
    format: str | None = None,
    left_capacity: FilePath | None = None,
    right_capacity: FilePath | None = None,
    priority: str | None = None,
    zero: str | None = None,
    rows: str | None = None,
    sheets: str | Sequence[str] | None = None,
    name_column: str | Sequence[str] | None = None,
    encoding: str | None = None,
    seed: int = 0,
) -> Instance:
    """The market in one file, or in a file for each side (left first) and perhaps one of capacities.

    Whatever had to be assumed is in `market.notices`. What cannot be told from the files raises
    `InputError`, with the place and the option that settles it. docs/formats.md has examples.

    format: one of `FORMATS`; detected if not given.
    left_capacity, right_capacity: a file of names and capacities for that side.
    priority: the common order for a side without preferences. "lottery"; "order", that of the other
        side's rows; or the title of one of its columns, as "rank", "score:high" or "age:low".
    zero: whether 0 or less in a matrix is "acceptable" or "unacceptable". A score of 0 is unacceptable
        if this is not given.
    rows: who is in the rows of the matrices: "left", "right", or "own" for the side that gives the values.
    sheets: the sheets of a workbook to read, in order, as "Residents,Hospitals" or a list.
    name_column: the title of the column of names; two titles, as for `sheets`, if the sides differ.
    encoding: of text files without a byte-order mark; UTF-8, or else Windows-1252, if not given.
    seed: of the lotteries for ties and for `priority`.
    """
    if not paths:
        raise InputError("name a file with the market, or a file for each side")
    for name, value, choices in (("format", format, FORMATS), ("zero", zero, ZERO), ("rows", rows, ROWS)):
        if value is not None:
            one_of(name, value, choices)
    for name, value in (("priority", priority), ("encoding", encoding)):
        if value is not None and not isinstance(value, str):
            raise InputError(f"{name} must be text, not {value!r}")
    reader = Reader(format, priority, zero, rows, split(sheets), split(name_column), encoding, whole("seed", seed))
    return reader.market(paths, (left_capacity, right_capacity))


def write(market: Instance, path: FilePath) -> None:
    """Save a market in the native form: YAML if the path ends in .yaml or .yml, else JSON.

    The lists are saved as they are used, with ties broken. The file is replaced whole or not at all.
    """
    if not isinstance(market, Instance):
        raise InputError(f"write needs a market and then a path, not a {type(market).__name__}")
    suffix = Path(path).suffix.lower()
    if suffix in (".csv", ".tsv", ".xlsx", ".xls"):
        raise InputError(f"{path}: a market is written as .json or .yaml, not {suffix}")
    render = native.as_yaml if suffix in (".yaml", ".yml") else native.as_json
    text = render(native.document(market))
    with atomic(path) as draft:
        draft.write_bytes(text.encode("utf-8", "backslashreplace"))
