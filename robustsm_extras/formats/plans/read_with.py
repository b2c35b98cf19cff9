"""A plan's record of how its market was read: the seed, and the options that were given to `read`.

The record is a dict that JSON can hold. A file of capacities stands in it as a path from the folder of the market's
first file. So the plan can be used from any folder and on any machine, and a later edit of that file counts.
"""

import json
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from pathlib import Path, PureWindowsPath
from typing import Any

from robustsm.errors import InputError, whole
from robustsm.market.instance import Instance
from robustsm.market.side import Side

from ..cells.options import PER_SIDE, Options
from ..cells.source import clean

Record = Mapping[str, Any]
KEY = "read_with"  # in JSON, and the title of the record's column in a table
STATUS = "option"  # of its rows
CAPACITIES = ("left_capacity", "right_capacity")
_DEFAULTS = {"seed": "0", "unranked": "unacceptable"}  # the others can be had only by leaving the option out
_SPLIT_OR_TIDIED = re.compile(r";|(?<= ) ")  # by a spreadsheet, or by our reader of cells


def recorded(options: Options, sources: Sequence[Any], market: Instance) -> dict[str, Any]:
    """The record of a market that has been read from these files or DataFrames."""
    record: dict[str, Any] = {}
    for name, value in options.given.items():
        if name in CAPACITIES and value is not None:
            side = market.left if name == "left_capacity" else market.right
            record[name] = _capacities(value, side, _folder(sources))
        elif isinstance(value, list | tuple):
            record[name] = options.items(name)
        elif value is not None:
            record[name] = value
    return record | {"seed": options.seed}


def _capacities(given: Any, side: Side, folder: str) -> int | str | dict[str, int]:
    """One number or a path. Capacities that came from no file are recorded one by one."""
    if isinstance(given, Real):
        return int(float(given))
    if not isinstance(given, str | os.PathLike) or not os.path.isfile(os.path.expanduser(given)):
        return dict(zip(map(str, side.names), side.capacity.tolist()))
    try:
        return Path(os.path.relpath(os.path.expanduser(given), folder)).as_posix()
    except ValueError:  # on Windows, no path leads to another drive
        return Path(given).name


def _folder(sources: Sequence[Any]) -> str:
    paths = [os.path.expanduser(source) for source in sources if isinstance(source, str | os.PathLike)]
    return str(Path(paths[0]).parent) if paths else os.curdir


def located(record: Record, sources: Sequence[Any]) -> dict[str, Any]:
    """The record as keywords of `read`, with the paths that lead to its files from here.

    Examples
    --------
    >>> Path(located({"right_capacity": "seats.csv"}, ["data/people.csv"])["right_capacity"]).as_posix()
    'data/seats.csv'
    """
    paths = {name: record[name] for name in CAPACITIES if isinstance(record.get(name), str)}
    return {**record, **{name: os.path.normpath(Path(_folder(sources), path)) for name, path in paths.items()}}


def as_text(value: Any) -> str:
    """A value as the command line spells it."""
    return ",".join(map(str, value)) if isinstance(value, list) else str(value)


def differences(one: Record, other: Record) -> list[str]:
    """The options in which two records differ by more than their spelling.

    Examples
    --------
    >>> differences({"unranked": "last,last", "seed": 0, "zero": "acceptable"}, {"unranked": ["last"]})
    ['zero']
    """
    return [name for name in {**one, **other} if _meaning(name, one) != _meaning(name, other)]


def _meaning(name: str, record: Record) -> Any:
    value = record.get(name, "")
    if name in CAPACITIES or name == "delimiter":
        return value
    words = [clean(word) or _DEFAULTS.get(name, "") for word in as_text(value).split(",")]
    return words * 2 if name in PER_SIDE and len(words) == 1 else words


def depends_on_order(record: Record) -> bool:
    """Whether the options would mean something else if the left and the right side changed places."""
    names_a_side = any(name.startswith(("left_", "right_")) for name in record) or record.get("rows", "own") != "own"
    differs_by_side = any(len(set(_meaning(name, record))) > 1 for name in (*PER_SIDE, "name_column"))
    return names_a_side or differs_by_side


# In a file


def as_table(record: Record) -> tuple[list[str], list[list[str]]]:
    """The record as a header and rows. A value is JSON, in one cell with its name, so no spreadsheet converts it.

    Examples
    --------
    >>> as_table({"right_capacity": {"x": 2, "y": 1}, "header_row": "1,2"})[1]
    [['option', 'right_capacity={"x": 2}'], ['option', 'right_capacity={"y": 1}'], ['option', 'header_row="1,2"']]
    """
    rows = []
    for name, value in record.items():
        parts = [{member: seats} for member, seats in value.items()] if isinstance(value, dict) else [value]
        rows += [[STATUS, f"{name}={_in_a_cell(part)}"] for part in parts]
    return ["status", KEY], rows


def _in_a_cell(value: Any) -> str:
    text = json.dumps(value, ensure_ascii=False)
    if clean(text) != text or not text.isprintable():
        text = json.dumps(value)
    return _SPLIT_OR_TIDIED.sub(lambda mark: f"\\u{ord(mark[0]):04x}", text)


def from_cells(cells: Iterable[tuple[str, str]], label: str) -> dict[str, Any]:
    """The record from the (place, text) of each cell in its column.

    Examples
    --------
    >>> from_cells([("row 2", 'right_capacity={"x": 2}'), ("row 3", 'right_capacity={"y": 1}')], "plan.csv")
    {'right_capacity': {'x': 2, 'y': 1}}
    """
    record: dict[str, Any] = {}
    for place, text in cells:
        name, _, spelled = (part.strip() for part in text.partition("="))
        try:
            value = json.loads(spelled)
        except (ValueError, RecursionError):
            raise InputError(f'{place}: expected an option such as unranked="last", not {text!r:.60}') from None
        if name not in record:
            record[name] = value
        elif isinstance(value, dict) and isinstance(record[name], dict):
            record[name].update(value)
        elif value != record[name]:
            raise InputError(f"{place}: {name} is recorded twice")
    return checked(record, label)


def checked(record: Any, label: str) -> dict[str, Any]:
    """Refuse a record of the wrong shape. `label` names its file. `read` checks the options themselves."""
    if not isinstance(record, dict):
        raise InputError(f'{label}: "{KEY}" must hold options by their names')
    whole(f"{label}: in {KEY}, seed", record.get("seed", 0))
    for name in CAPACITIES:
        value = record.get(name, 1)
        is_relative_path = isinstance(value, str) and value and not PureWindowsPath(value).anchor
        if not (is_relative_path or isinstance(value, int | dict)):
            raise InputError(f"{label}: in {KEY}, {name} must be a number, or a path from the market's folder")
    return record
