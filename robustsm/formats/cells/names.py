"""Names and numbers as files spell them, and lists written on one line."""

import re
from collections.abc import Iterable, Iterator
from functools import cached_property, lru_cache
from itertools import chain
from typing import Any

from ...errors import InputError
from .source import clean

Name = str | int
BLANKS = frozenset(["", "-", "--", "–", "—", ".", "~", "na", "n/a", "#n/a", "nan", "none", "null"])
SEPARATORS = ",;>|，；＞、،؛"
_TIES = dict(zip("([（)]）=＝", "((()))=="))
_MARKS = frozenset([*SEPARATORS, *_TIES, '"', "'"])
_MARK = re.escape("".join(sorted(_MARKS)))
_TOKEN = re.compile(rf"[^\s{_MARK}]+|\S")
_WHOLE = re.compile(r"([0-9]+)(?:[.,]0+)?")
_NUMBER = re.compile(r"[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?")


def number(text: str) -> float | None:
    """The value of a cell, with a decimal point or comma; None if it is no number.

    >>> number("0,5"), number("50%"), number("inf")
    (0.5, 0.5, None)
    """
    digits = text.removesuffix("%").rstrip().replace("−", "-")
    return float(digits.replace(",", ".")) / (100 if text.endswith("%") else 1) if _NUMBER.fullmatch(digits) else None


def loose(name: Name) -> str:
    """What stays of a name when a spreadsheet has had it: 7, 7.0 and 007 all give "7"."""
    text = clean(str(name))
    return (whole[1].lstrip("0") or "0") if (whole := _WHOLE.fullmatch(text)) else text


def tidy(names: list[str]) -> list[str]:
    """The names with 7.0 as 7, unless they are codes such as 7.0 and 7.1."""
    decimals = [name for name in names if ("." in name or "," in name) and _NUMBER.fullmatch(name)]
    short = {name: whole[1] for name in decimals if (whole := _WHOLE.fullmatch(name))}
    return [short.get(name, name) for name in names] if short and len(short) == len(set(decimals)) else names


def pieces(text: str, spaces: bool = False) -> list[str]:
    """What stands between the marks of a list, for when its names are not known."""
    parts = re.split(rf"[][(){SEPARATORS}=（）＝{' ' * spaces}]", text)
    return [piece for part in parts if (piece := part.strip(" '\""))]


def flat(choices: Iterable[Any]) -> Iterator[Any]:
    """The names in a list, tied or not."""
    return chain.from_iterable(entry if isinstance(entry, list) else [entry] for entry in choices)


class Names:
    """Finds the members of a side: by exact name or, if that leaves no doubt, by its `loose` form."""

    def __init__(self, names: Iterable[Name] = ()) -> None:
        self._names = names
        self.named_by = lru_cache(2**16)(self._named_by)

    @cached_property
    def exact(self) -> dict[Any, Name]:
        return {name: name for name in self._names}

    def __contains__(self, name: Name) -> bool:
        return self.get(name) is not None

    def get(self, name: Name) -> Name | None:
        found = self.exact.get(name, self.exact.get(str(name)))
        return self._loose.get(loose(name)) if found is None else found

    @cached_property
    def _loose(self) -> dict[str, Name | None]:
        table: dict[str, Name | None] = {}
        for name in self.exact:
            key = name if isinstance(name, str) and name.isascii() and name.isidentifier() else loose(name)
            table[key] = None if key in table else name
        return table

    @cached_property
    def _folded(self) -> set[str]:
        return {key.casefold() for key in self._loose}

    def _in_any_case(self, text: str) -> bool:
        return loose(text).casefold() in self._folded

    def _named_by(self, cell: str) -> bool:
        """Whether a cell is a name or starts a list. Case is overlooked, so that a slip gets its own message."""
        if cell in self.exact or self._in_any_case(cell):
            return bool(cell)
        if cell.isalnum() or number(cell) is not None:
            return False
        with_marks = (re.split("[;>]", cell)[0].strip(), *pieces(cell)[:1])
        return any(part in self for part in with_marks) or sum(word in self for word in pieces(cell, True)[:2]) == 2

    def within(self, title: str) -> tuple[str, str] | None:
        """The rest of a title that starts or ends with a name, and that name, as in "Rank for North"."""
        gaps = re.finditer(r"[\W_]+", title) if len(title) < 300 and title not in self else ()
        cuts = [(title[: gap.start()], title[gap.end() :]) for gap in gaps]
        ends = cuts[-15:] + [cut[::-1] for cut in cuts[:15]]  # no name has more words
        found = [(a, b) for a, b in ends if a and number(b) is None and self._in_any_case(b)]
        return max(found, key=lambda cut: len(cut[1]), default=None)

    def share(self, cells: list[Any]) -> float:
        """How many of the cells name these people, from 0 to 1."""
        return sum(map(self.named_by, map(str, cells))) / max(len(cells), 1)

    @cached_property
    def _trie(self) -> dict[str, Any]:
        """The names of several tokens, token by token; the key "" holds a name that ends there."""
        root: dict[str, Any] = {}
        spelled = [(_TOKEN.findall(name), name) for name in self.exact if isinstance(name, str)]
        for tokens, name in spelled if any(len(tokens) > 1 for tokens, _ in spelled) else []:
            node = root
            for token in tokens:
                node = node.setdefault(token, {})
            node[""] = name
        return root

    def split(self, text: str) -> list[Any]:
        """A list on one line. Brackets or "=" make a tie; a known name may hold any mark.

        >>> Names(["a", "b", "c", "St Mary (East)"]).split("St Mary (East), (a b), c")
        ['St Mary (East)', ['a', 'b'], 'c']
        """
        if text.startswith("[") and text.endswith("]") and text not in self.exact:
            inner = text[1:-1]  # the brackets of a printed list are no tie
            text = inner if "]" not in inner.partition("[")[0] else text
        tokens = list(self._joined(text)) if self._trie else _TOKEN.findall(text)
        tokens = [token for token in tokens if token in _TIES or token not in _MARKS]
        return tokens if _MARKS.isdisjoint(tokens) else _tied(tokens)

    def _joined(self, text: str) -> Iterator[str]:
        """The tokens, with the longest run that spells a name taken as one."""
        tokens, i = _TOKEN.findall(text), 0
        steps = 50 * len(tokens)
        while i < len(tokens):
            node, j, name, end = self._trie, i, None, i + 1
            while j < len(tokens) and (node := node.get(tokens[j], {})):
                j += 1
                name, end = (node[""], j) if "" in node else (name, end)
            if (steps := steps - (j - i)) < 0:
                raise InputError("long names overlap too much to part this line: give each choice a cell")
            while name is None and end < len(tokens) and _MARKS.isdisjoint(tokens[end - 1 : end + 1]):
                end += 1  # an unknown name is kept whole for the message
            yield name or " ".join(tokens[i:end])
            i = end


def _tied(tokens: list[str]) -> list[Any]:
    result: list[Any] = []
    inside = joined = False
    for token in tokens:
        if (mark := _TIES.get(token)) == "=":
            joined = bool(result) and not inside
            if joined and not isinstance(result[-1], list):
                result[-1] = [result[-1]]
        elif mark:
            if inside == (mark == "("):
                raise InputError("a tie stands inside a tie" if inside else "a tie is closed but not opened")
            inside = not inside
            result += [[]] if inside else []
        else:
            (result[-1] if inside or joined else result).append(token)
            joined = False
    if inside:
        raise InputError("a tie is opened but not closed")
    return result
