"""Names and numbers as files spell them, and lists written on one line."""

import re
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any

from ..errors import InputError
from .source import clean

Name = str | int
BLANKS = frozenset(["", "-", "--", "–", "—", ".", "~", "na", "n/a", "#n/a", "nan", "none", "null"])
_WHOLE = re.compile(r"([0-9]+)(?:[.,]0+)?")
_NUMBER = re.compile(r"[-+]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][-+]?[0-9]+)?")
_TOKEN = re.compile(r"""[^\s,;>()\[\]="']+|\S""")
_MARKS = frozenset(",;>()[]=\"'")


def number(text: str) -> float | None:
    """The value of a cell, with a decimal point or comma; None if it is no number.

    >>> number("0,5"), number("50%"), number("inf")
    (0.5, 0.5, None)
    """
    digits = text.removesuffix("%").rstrip().replace("−", "-")
    if not _NUMBER.fullmatch(digits):
        return None
    return float(digits.replace(",", ".")) / (100 if text.endswith("%") else 1)


def loose(name: Name) -> str:
    """What stays of a name when a spreadsheet has had it: 7, 7.0 and 007 all give "7"."""
    text = clean(str(name))
    return (whole[1].lstrip("0") or "0") if (whole := _WHOLE.fullmatch(text)) else text


def tidy(names: list[str]) -> list[str]:
    """The names with 7.0 as 7, unless they are codes such as 7.0 and 7.1."""
    decimals = [name for name in names if ("." in name or "," in name) and _NUMBER.fullmatch(name)]
    short = {name: whole[1] for name in decimals if (whole := _WHOLE.fullmatch(name))}
    return [short.get(name, name) for name in names] if short and len(short) == len(set(decimals)) else names


class Names:
    """Finds the members of a side: by exact name or, if that leaves no doubt, by its `loose` form."""

    def __init__(self, names: Iterable[Name]) -> None:
        self._names = names

    @cached_property
    def exact(self) -> dict[Any, Name]:
        return {name: name for name in self._names}

    def __contains__(self, name: Name) -> bool:
        return name in self.exact or self.get(name) is not None

    def get(self, name: Name) -> Name | None:
        found = self.exact.get(name, self.exact.get(str(name)))
        return self._loose.get(loose(name)) if found is None else found

    @cached_property
    def _loose(self) -> dict[str, Name | None]:
        table: dict[str, Name | None] = {}
        for name in self.exact:
            key = loose(name)
            table[key] = None if key in table else name
        return table

    @cached_property
    def _longest(self) -> int:
        return max((len(_TOKEN.findall(str(name))) for name in self.exact), default=1)

    def split(self, text: str) -> list[Any]:
        """A list on one line. Brackets or "=" make a tie; a known name may hold any mark.

        >>> Names(["a", "b", "c", "St Mary (East)"]).split("St Mary (East), (a b), c")
        ['St Mary (East)', ['a', 'b'], 'c']
        """
        if text.startswith("[") and text.endswith("]") and text not in self.exact:
            inner = text[1:-1]  # the brackets of a printed list are no tie
            text = inner if "]" not in inner.partition("[")[0] else text
        tokens = _TOKEN.findall(text) if self._longest <= 1 else list(self._joined(text))
        tokens = [token for token in tokens if token not in (",", ";", ">", '"', "'")]
        return tokens if _MARKS.isdisjoint(tokens) else _tied(tokens)

    def _joined(self, text: str) -> Iterator[str]:
        """The tokens, with the longest run that spells a name taken as one."""
        found, i = list(_TOKEN.finditer(text)), 0
        while i < len(found):
            start, ends = found[i].start(), range(min(i + self._longest, len(found)) - 1, i - 1, -1)
            last = next((j for j in ends if text[start : found[j].end()] in self.exact), None)
            if last is None:  # a mark, or an unknown name, which is kept whole for the message
                last = i
                while last + 1 < len(found) and _MARKS.isdisjoint((found[last][0], found[last + 1][0])):
                    last += 1
            yield text[start : found[last].end()]
            i = last + 1


def _tied(tokens: list[str]) -> list[Any]:
    result: list[Any] = []
    inside = joined = False
    for token in tokens:
        if token in ("(", "[", ")", "]"):
            if inside == (token in "(["):
                raise InputError("a tie stands inside a tie" if inside else "a tie is closed but not opened")
            inside = not inside
            result += [[]] if inside else []
        elif token == "=":
            joined = bool(result) and not inside
            if joined and not isinstance(result[-1], list):
                result[-1] = [result[-1]]
        else:
            (result[-1] if inside or joined else result).append(token)
            joined = False
    if inside:
        raise InputError("a tie is opened but not closed")
    return result


def flat(choices: Iterable[Any]) -> Iterator[Any]:
    """The names in a list, tied or not."""
    for entry in choices:
        if isinstance(entry, list):
            yield from entry
        else:
            yield entry
