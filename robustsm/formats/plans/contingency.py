"""A stress test as a plan in which to look somebody up: CSV, xlsx or JSON."""

from itertools import zip_longest
from pathlib import Path
from typing import Any

from ...display import cell
from ...errors import InputError
from ...extensions.stress import Stress
from ..cells.source import FilePath
from .export import check_names, write_tables
from .plan import VERSION

COLUMNS = ["left", "right", "status", "unplaced", "others_moved"]


def describe(report: Stress) -> dict[str, Any]:
    """What a plan and the command line's JSON both say, besides the rows."""
    facts = {"format": VERSION, "event": report.event, "stopped": report.stopped, "summary": report.summary()}
    return facts | {"pairs": report.matching.pairs, "notices": report.matching.market.notices}


def rows(report: Stress) -> list[tuple[Any, ...]]:
    """`COLUMNS` for each pair, and for each left member without one."""
    alone = [(who, None, "unmatched", None, None) for who in report.matching.unmatched[0]]
    return [*((*row.pair, row.status, row.unplaced, row.moved) for row in report.rows), *alone]


def write_stress(report: Stress, path: FilePath) -> None:
    """Write each pair's cost and, under the same two names, its moves. The file is replaced whole or not at all."""
    if not isinstance(report, Stress):
        raise InputError(f"write_stress needs a report, as `stress` gives, not a {type(report).__name__}")
    check_names(report.matching.market, path)
    suffix, head = Path(path).suffix.lower(), describe(report)

    def names(*values: Any) -> list[Any]:
        return [value if value is None or suffix == ".json" else str(value) for value in values]

    steps = ((row.pair, move) for row in report.rows for move in row.moves)
    moves = (names(*pair, who, *step) for pair, (who, *partners) in steps for step in zip_longest(*partners))
    tables: dict[str, Any] = {
        "Rows": (COLUMNS, ([*names(*row[:2]), *row[2:]] for row in rows(report))),
        "Moves": (["left", "right", "who", "leaves", "joins"], moves),
    }
    if suffix == ".csv":
        tables["Moves"] = ["status", *tables["Moves"][0]], (["move", *row] for row in moves)
    notes = {"Notes": (["note"], zip(map(cell, head["summary"] + head["notices"])))} if suffix == ".xlsx" else {}
    write_tables(path, tables | notes, head)
