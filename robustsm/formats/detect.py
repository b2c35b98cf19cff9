"""From a file to its tables or, if its format has no tables, to its sides."""

import re
from itertools import islice
from pathlib import Path

from ..errors import InputError
from .cells import frames, grid, titles
from .cells.grid import Grid
from .cells.options import Options
from .cells.source import ZIP, FilePath, decode, load, option, some
from .documents import json_yaml as trees
from .documents import mappings as documents
from .documents import numbered, text
from .tables import layouts
from .tables.header import TOP
from .tables.layouts import Part

_SUFFIXES = {".json": "json", ".yaml": "yaml", ".yml": "yaml", ".csv": "table", ".tsv": "table"}
# An item, a flow mapping, an anchor, an indented flow list, or a key that only documents have.
_YAML = re.compile(r"\s*- |[^:]+:\s+[{&*]|\s[^:]+:\s+\[|\s*(\w*capacit(y|ies)|format):")
_KEYED = (
    r"[^,;\t|:]+[:：](?!\d\d:|\d\d( [AP]M)?[,;\t|])|[^,;\t|:]+, [^,;\t|:]+(: |：)"  # a name and a colon, but no time
)
_PREFLIB = re.compile(r"^# (DATA TYPE|NUMBER (ALTERNATIVES|VOTERS)):", re.M)


def parts(path: FilePath, format: str, alone: bool, options: Options, place: str = "DataFrame") -> list[Part]:
    if frames.is_pandas(path):
        return [frames.as_grid(path, place)]
    data, label, suffix = load(path), str(path), Path(path).suffix.lower()
    if data.startswith(ZIP):
        if format and format not in layouts.FORMATS and alone:
            raise InputError(f"{label}: this is a workbook, which {option('format', format)} cannot read")
        return [*_sheets(grid.from_workbook(data, label, options), options)]
    content = decode(data, label, options["encoding"], options.notices)
    if suffix in (".soc", ".soi", ".toc", ".toi") or _PREFLIB.search(content[:5000]):
        raise InputError(f"{label}: a PrefLib file counts voters and does not name them: write a row for each person")
    kind = _SUFFIXES.get(suffix) or ("table" if options["delimiter"] else _sniff(content, alone))
    # Among several files, a format says what the tables hold, and leaves a JSON or YAML file as it is.
    if format and (alone or format not in layouts.FORMATS or kind not in ("json", "yaml")):
        kind = format
    if kind in ("json", "yaml"):
        tree = (trees.from_json if kind == "json" else trees.from_yaml)(content, label)
        return [*documents.sides(tree, alone, options.notices)]
    if kind in ("numbered", "sm", "hr", "lists"):
        return [*numbered.sides(content, label, format, options.notices)]
    if kind == "text":
        return [*text.sides(content, label, alone, options.notices)]
    return [grid.from_text(content, label, options["delimiter"])]


def _sniff(content: str, alone: bool) -> str:
    """The format of a file whose suffix does not tell."""
    every = (line.rstrip()[:2000] for line in content[:200_000].split("\n") if line.strip())
    top = list(islice((line for line in every if not line.lstrip().startswith(("#", "//"))), 50))
    if top and re.match(r'\s*(\{|\[\s*([\[{"\]]|$))', top[0]):
        return "json"
    if numbered.fits(content, top, alone):
        return "numbered"
    if top and (top[0].startswith(("---", "%YAML")) or any(map(_YAML.match, top))):
        return "yaml"
    keyed = sum(bool(re.match(_KEYED, re.sub(" (->|=>|→) ", ": ", line.strip(), count=1))) for line in top)
    return "text" if keyed >= len(top) / 2 > 0 else "table"


def _sheets(grids: list[Grid], options: Options) -> list[Grid]:
    """The sheets of a workbook that were asked for; or else all but the notes."""
    by_name = {grid.sheet.strip().casefold(): grid for grid in grids if grid.rows}
    options.present["sheets"] += [grid.sheet for grid in grids]
    if wanted := [name.casefold() for name in options.items("sheets")]:
        return [by_name[name] for name in wanted if name in by_name] or [*by_name.values()][: len(grids) == 1]
    notes = [grid.sheet for grid in grids if _is_notes(grid)]
    if 0 < len(notes) < len(grids):
        options.notices.append(f"Sheets taken for notes: {some(notes)}. To choose, set {option('sheets')}.")
    return [grid for grid in grids if grid.sheet not in notes] or grids


def _is_notes(grid: Grid) -> bool:
    named = titles.role(grid.sheet) or any(titles.is_name(row[0]) for row in grid.rows[:TOP])
    narrow = all(len(row) == 1 for row in grid.rows) and not named
    return narrow or titles.says(grid.sheet, {"readme", "notes", "instructions", "about", "info", "cover"})
