"""From a file to the parts of a market, by its format."""

import re
from itertools import islice
from pathlib import Path

from ..errors import InputError
from . import documents, grid, numbered, text, trees
from .draft import Draft
from .grid import Grid
from .source import ZIP, FilePath, clean, decode, load, option

FORMATS = ("json", "yaml", "choices", "scores", "ranks", "text", "sm", "hr")
_TABLES = ("choices", "scores", "ranks")
_SUFFIXES = {".json": "json", ".yaml": "yaml", ".yml": "yaml", ".csv": "table", ".tsv": "table"}
# An item, a flow mapping, an anchor, an indented flow list, or a key that only documents have.
_YAML = re.compile(r"\s*- |[^:]+:\s+[{&*]|\s[^:]+:\s+\[|\s*(\w*capacit(y|ies)|format):")


def parts(
    path: FilePath, format: str | None, encoding: str | None, alone: bool, notices: list[str]
) -> list[Draft] | list[Grid]:
    """A file's sides, or its tables, which can be read only together with the other side."""
    data, label = load(path), str(path)
    suffix = Path(path).suffix.lower()
    if data.startswith(ZIP):
        if format not in (None, *_TABLES) and alone:
            raise InputError(f"{label}: this is a workbook, which {option('format', str(format))} cannot read")
        return grid.from_workbook(data, label)
    content = decode(data, label, encoding, notices)
    del data
    kind = _SUFFIXES.get(suffix) or _sniff(content, alone)
    # Among several files, a format says what the tables hold, and leaves a JSON or YAML file as it is.
    if format and (alone or format not in _TABLES or kind not in ("json", "yaml")):
        kind = format
    if kind in ("json", "yaml"):
        tree = (trees.from_json if kind == "json" else trees.from_yaml)(content, label)
        return documents.sides(tree, alone, notices)
    if kind in ("numbered", "sm", "hr"):
        return numbered.sides(content, label, format, notices)
    if kind == "text":
        return text.sides(content, label, alone, notices)
    return [grid.from_text(content, label)]


def _sniff(content: str, alone: bool) -> str:
    """The format of a file whose suffix does not tell."""
    every = (line for line in content[:200_000].split("\n") if line.strip())
    top = list(islice((line for line in every if not line.lstrip().startswith(("#", "//"))), 50))
    if not top:
        return "table"
    if re.match(r'\s*(\{|\[\s*([\[{"\]]|$))', top[0]):
        return "json"
    only_ids = all(line.strip().isdigit() for line in top) and not alone  # a side without preferences
    if numbered.HEADER.fullmatch(clean(top[numbered.title_lines(top) if alone else 0])) and not only_ids:
        return "numbered"
    if top[0].startswith(("---", "%YAML")) or any(map(_YAML.match, top)):
        return "yaml"
    keyed = sum(bool(re.match(r"[^,;\t|:]+:(?!\d\d:|\d\d( [AP]M)?[,;\t|])", line.strip())) for line in top)
    return "text" if keyed >= len(top) / 2 else "table"
