"""A stress test as a plan in which to look somebody up: CSV, xlsx or JSON."""

from collections.abc import Callable, Iterator
from itertools import zip_longest
from pathlib import Path
from typing import Any

from robustsm.display import cell
from robustsm.errors import InputError

from ...extensions.stress import NOT_FOUND, Stress
from ..cells.source import FilePath
from .export import check_names, write_tables
from .plan import VERSION
from .sides import sides_note

COLUMNS = ["left", "right", "status", "unplaced", "others_moved", "outcome", "loses_place"]
MOVE_COLUMNS = ["left", "right", "who", "leaves", "joins"]
Spelling = Callable[[Any], Any]  # how a name, or None, is written


def describe(report: Stress) -> dict[str, Any]:
    """What a plan and the command line's JSON both say, besides the rows."""
    market = report.matching.market
    return {
        "format": VERSION,
        "sides": {"left": market.left.title, "right": market.right.title},
        "event": report.event,
        "stopped": report.stopped,
        "summary": report.summary(),
        "counts": {outcome.replace(" ", "_"): number for outcome, number in report.counts.items()},
        "pairs": report.matching.pairs,
        "notices": market.notices,
    }


def _as_given(name: Any) -> Any:
    return name


def _as_text(name: Any) -> str | None:
    return None if name is None else str(name)


def rows(report: Stress, spell: Spelling = _as_given) -> list[tuple[Any, ...]]:
    """`COLUMNS` for each pair, and for each left member without one. Only a proven loss has a name in `loses_place`."""
    table: list[tuple[Any, ...]] = []
    for row in report.rows:
        loser = row.losers[0] if row.loss_proven else None
        table.append((*map(spell, row.pair), row.status, row.unplaced, row.moved, row.outcome, spell(loser)))
    for who in report.matching.unmatched[0]:
        table.append((spell(who), None, "unmatched", None, None, None, None))
    return table


def _moves(report: Stress, spell: Spelling) -> Iterator[list[Any]]:
    """`MOVE_COLUMNS` for each move. A repair that may leave somebody out needlessly is not advised."""
    for row in report.rows:
        if row.outcome == NOT_FOUND:
            continue
        for who, leaves, joins in row.moves:
            for old, new in zip_longest(leaves, joins):
                yield [spell(name) for name in (*row.pair, who, old, new)]


def write_stress(report: Stress, path: FilePath) -> None:
    """Write each pair's outcome and, under the same two names, the moves of its repair.

    In xlsx the two tables are the sheets Rows and Moves, and Notes has the summary. In CSV the moves stand below the
    rows, with the status "move", so that a filter on `left` shows all that concerns one person. JSON has `rows` and
    `moves`, beside `format`, `sides`, `event`, `stopped`, `summary`, `counts`, `pairs` and `notices`. Names are kept
    safe from spreadsheets as in the other plans.

    Parameters
    ----------
    report : Stress
    path : str or path
        A .csv, .xlsx or .json file, which is replaced whole or not at all.

    Examples
    --------
    >>> import tempfile, robustsm as rsm
    >>> report = rsm.stress(rsm.Instance({"a": ["x"]}, {"x": ["a"]}), [("a", "x")])
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_stress(report, Path(folder, "plan.csv"))
    ...     print(Path(folder, "plan.csv").read_text(encoding="utf-8-sig").splitlines()[1])
    a,x,proven best,1,0,loses a place,a,,,
    """
    if not isinstance(report, Stress):
        raise InputError(f"write_stress needs a report, as `stress` gives, not a {type(report).__name__}")
    check_names(report.matching.market, path)
    suffix = Path(path).suffix.lower()
    spell = _as_given if suffix == ".json" else _as_text
    head = describe(report)
    moves = _moves(report, spell)
    tables: dict[str, Any] = {"Rows": (COLUMNS, rows(report, spell)), "Moves": (MOVE_COLUMNS, moves)}
    if suffix == ".csv":
        tables["Moves"] = ["status", *MOVE_COLUMNS], (["move", *move] for move in moves)
    if suffix == ".xlsx":
        notes = [*head["summary"], *head["notices"], sides_note(report.matching.market)]
        tables["Notes"] = ["note"], [[cell(line)] for line in notes]
    write_tables(path, tables, head, report.matching.market)
