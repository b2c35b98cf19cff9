"""JSON and YAML as plain dicts and lists, without the conversions and overwrites of the usual loaders."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from ...errors import InputError

MAX_DEPTH = 32
MAX_ALIASED = 10_000_000
INTEGER = re.compile(r"0|-?[1-9][0-9]{0,30}")
Keys = tuple[str, ...]


@dataclass
class Tree:
    """A document. Its only numbers are integers: 7.0 and 007 stay text, and in YAML so does `No`."""

    label: str
    text: str
    root: Any
    kind: str

    def place(self, *keys: object) -> str:
        """Where the value under these keys is. JSON is YAML too, and only messages need the lines."""
        path, builder = tuple(map(str, keys)), _Yaml(self.label)
        with suppress(InputError):
            builder.document(self.text[: 2**23])
        lines = [builder.lines[path[:n]] for n in range(len(path) + 1) if path[:n] in builder.lines]
        return f"{self.label}, line {lines[-1]}" if lines else self.label


def from_json(text: str, label: str) -> Tree:
    def mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(result := dict(pairs)) < len(pairs):
            _Yaml(label).document(text)  # raises, with both lines
            raise InputError(f"{label}: a key is defined twice")
        return result

    try:
        return Tree(label, text, json.loads(text, object_pairs_hook=mapping, parse_float=str), "JSON")
    except json.JSONDecodeError as error:
        cause = "the file is cut short" if not text[error.pos :].strip() else error.msg.removesuffix(" at")
        if text[: error.pos].rstrip().endswith(",") and text[error.pos :].startswith(("]", "}")):
            cause = "a comma after the last item"
        raise InputError(f"{label}, line {error.lineno}, column {error.colno}: not valid JSON: {cause}") from None
    except RecursionError:
        raise InputError(f"{label}: nested past the limit of the JSON parser; a market has 5 levels") from None
    except ValueError as error:
        raise error if isinstance(error, InputError) else InputError(f"{label}: a number has too many digits") from None


def from_yaml(text: str, label: str) -> Tree:
    return Tree(label, text, _Yaml(label).document(text), "YAML")


class _Yaml:
    """Builds values from the parser's events, counting what each alias stands for before it is used."""

    def __init__(self, label: str) -> None:
        self.label, self.size, self.aliased, self.deepest = label, 0, 0, 0
        self.lines: dict[Keys, int] = {}
        self.anchors: dict[str, tuple[Any, int, int]] = {}  # value, size, height

    def document(self, text: str) -> Any:
        import yaml

        root = None
        try:
            self.events = yaml.parse(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader))
            for event in (event for event in self.events if isinstance(event, yaml.DocumentStartEvent)):
                if (value := self.value(next(self.events), ())) is not None and root is not None:
                    raise self.error(event, "a second document starts here, but a file holds one market")
                root = value if root is None else root
        except (yaml.YAMLError, UnicodeError) as error:
            line = f", line {mark.line + 1}" if (mark := getattr(error, "problem_mark", None)) else ""
            cause = getattr(error, "problem", None) or str(error).splitlines()[0]
            raise InputError(f"{self.label}{line}: not valid YAML: {cause}") from None
        return root

    def error(self, event: Any, problem: str) -> InputError:
        return InputError(f"{self.label}, line {event.start_mark.line + 1}: {problem}")

    def value(self, event: Any, keys: Keys) -> Any:
        kind, start, deepest = type(event).__name__, self.size, self.deepest
        if (alias := kind == "AliasEvent") and event.anchor not in self.anchors:
            raise self.error(event, f"the alias *{event.anchor} refers to nothing that is complete above it")
        value, size, height = self.anchors[event.anchor] if alias else (None, 1, 0)
        self.size, self.aliased, self.deepest = start + size, self.aliased + alias * size, len(keys) + height
        if self.deepest > MAX_DEPTH:
            raise self.error(event, f"nested deeper than the limit of {MAX_DEPTH} levels")
        if self.aliased > MAX_ALIASED:
            raise self.error(event, f"aliases expand past the limit of {MAX_ALIASED:,} values")
        if kind == "ScalarEvent":
            bare = not event.style and not event.tag
            value = (
                event.value if not bare else int(event.value) if INTEGER.fullmatch(event.value) else event.value or None
            )
        elif not alias:
            value = self.mapping(keys) if kind == "MappingStartEvent" else self.sequence(keys)
        if event.anchor and not alias:
            self.anchors[event.anchor] = value, self.size - start, self.deepest - len(keys)
        self.deepest = max(self.deepest, deepest)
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
            if (path := (*keys, str(key))) in self.lines:
                raise self.error(event, f"{path[-1]!r} is defined twice (first at line {self.lines[path]})")
            self.lines[path], item = event.start_mark.line + 1, next(self.events)
            value = self.value(item, path)
            result[key] = None if value in ("null", "~") and not getattr(item, "style", None) else value
        return result
