"""JSON and YAML as plain dicts and lists, without the conversions and overwrites of the usual loaders."""

import json
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

from ..errors import InputError

MAX_DEPTH = 32
MAX_ALIASED = 10_000_000
INTEGER = re.compile(r"0|-?[1-9][0-9]{0,30}")
Keys = tuple[str, ...]


@dataclass
class Tree:
    """A document. Its only numbers are integers: 7.0 and 007 stay text, and in YAML so does `No`."""

    label: str
    root: Any
    lines: Callable[[], dict[Keys, int]]
    text_keys: bool = False  # as in JSON, where the key of the integer 7 is "7"

    def place(self, *keys: object) -> str:
        """Where the value under these keys is."""
        path, lines = tuple(map(str, keys)), self.lines()
        line = next((lines[path[:n]] for n in range(len(path), 0, -1) if path[:n] in lines), None)
        return f"{self.label}, line {line}" if line else self.label


def from_json(text: str, label: str) -> Tree:
    def mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(result := dict(pairs)) < len(pairs):
            _json_lines(text, label)  # raises, with both lines
        return result

    try:
        root = json.loads(text, object_pairs_hook=mapping, parse_float=str)
    except json.JSONDecodeError as error:
        cause = "the file is cut short" if not text[error.pos :].strip() else error.msg.removesuffix(" at")
        if text[: error.pos].rstrip().endswith(",") and text[error.pos :].startswith(("]", "}")):
            cause = "a comma after the last item"
        place = f"{label}, line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: not valid JSON: {cause}") from None
    except RecursionError:
        raise InputError(f"{label}: nested past the limit of the JSON parser; a market has 5 levels") from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{label}: a number has too many digits") from None
    return Tree(label, root, cache(lambda: _json_lines(text, label)), text_keys=True)


def _json_lines(text: str, label: str) -> dict[Keys, int]:
    """The line of every key, refusing a repeated one. `json` keeps no positions; only messages need them."""
    lines: dict[Keys, int] = {}
    path: list[str] = []
    items: list[int] = []
    line = 1
    for token in re.finditer(r'("(?:[^"\\]|\\.)*")(?=\s*(:)|)|[\[\]{}\n]', text):
        mark = token[0]
        line += mark == "\n"
        if mark in ("[", "{"):
            if items and items[-1] >= 0:  # in a list, the position is the key
                path[-1], items[-1] = str(items[-1]), items[-1] + 1
                lines[tuple(path)] = line
            path.append("")
            items.append(0 if mark == "[" else -1)
        elif mark in ("]", "}"):
            del path[-1:], items[-1:]
        elif token[2] and path:
            path[-1] = json.loads(mark)
            _note(lines, tuple(path), line, label)
    return lines


def _note(lines: dict[Keys, int], keys: Keys, line: int, label: str) -> None:
    if keys in lines:
        raise InputError(f"{label}, line {line}: {keys[-1]!r} is defined twice (first at line {lines[keys]})")
    lines[keys] = line


def from_yaml(text: str, label: str) -> Tree:
    import yaml

    builder = _Yaml(yaml.parse(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader)), label)
    try:
        return Tree(label, builder.document(), lambda: builder.lines)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        place = f"{label}, line {mark.line + 1}" if mark else label
        cause = getattr(error, "problem", None) or str(error).splitlines()[0]
        raise InputError(f"{place}: not valid YAML: {cause}") from None


class _Yaml:
    """Builds values from the parser's events, counting what each alias stands for before it is used."""

    def __init__(self, events: Iterator[Any], label: str) -> None:
        self.events, self.label = events, label
        self.lines: dict[Keys, int] = {}
        self.anchors: dict[str, tuple[Any, int, int]] = {}  # value, size, height
        self.size = self.aliased = self.deepest = 0

    def document(self) -> Any:
        roots: list[Any] = []
        for event in self.events:
            if type(event).__name__ == "DocumentStartEvent":
                root = self.value(next(self.events), ())
                if root is not None and roots:
                    raise self.error(event, "a second document starts here, but a file holds one market")
                roots += [] if root is None else [root]
        return roots[0] if roots else None

    def error(self, event: Any, problem: str) -> InputError:
        return InputError(f"{self.label}, line {event.start_mark.line + 1}: {problem}")

    def value(self, event: Any, keys: Keys) -> Any:
        kind, size, deepest = type(event).__name__, self.size, self.deepest
        if kind == "AliasEvent":
            return self.alias(event, len(keys))
        self.size, self.deepest = size + 1, 0
        self.reach(event, len(keys))
        if kind == "ScalarEvent":
            value = event.value
            if not event.style and not event.tag:
                value = int(value) if INTEGER.fullmatch(value) else value or None
        else:
            value = self.mapping(keys) if kind == "MappingStartEvent" else self.sequence(keys)
        if event.anchor:
            self.anchors[event.anchor] = value, self.size - size, self.deepest - len(keys)
        self.deepest = max(self.deepest, deepest)
        return value

    def reach(self, event: Any, depth: int) -> None:
        if depth > MAX_DEPTH:
            raise self.error(event, f"nested deeper than the limit of {MAX_DEPTH} levels")
        self.deepest = max(self.deepest, depth)

    def alias(self, event: Any, depth: int) -> Any:
        if event.anchor not in self.anchors:
            raise self.error(event, f"the alias *{event.anchor} refers to nothing that is complete above it")
        value, size, height = self.anchors[event.anchor]
        self.reach(event, depth + height)
        self.size, self.aliased = self.size + size, self.aliased + size
        if self.aliased > MAX_ALIASED:
            raise self.error(event, f"aliases expand past the limit of {MAX_ALIASED:,} values")
        return value

    def children(self) -> Iterator[Any]:
        while not type(event := next(self.events)).__name__.endswith("EndEvent"):
            yield event

    def sequence(self, keys: Keys) -> list[Any]:
        result: list[Any] = []
        for event in self.children():
            path = (*keys, str(len(result)))
            if len(keys) < 2 and not hasattr(event, "value"):
                self.lines[path] = event.start_mark.line + 1
            result.append(self.value(event, path))
        return result

    def mapping(self, keys: Keys) -> dict[Any, Any]:
        result = {}
        for event in self.children():
            key = self.value(event, (*keys, "?"))
            if not isinstance(key, str | int) or (key == "<<" and not getattr(event, "style", None)):
                raise self.error(event, "a key must be a name; merge keys (<<) are not read")
            _note(self.lines, path := (*keys, str(key)), event.start_mark.line + 1, self.label)
            result[key] = self.value(next(self.events), path)
        return result
