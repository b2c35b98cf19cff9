"""Names and numbers as files spell them, and lists written on one line."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from functools import cached_property, lru_cache
from itertools import chain, pairwise
from typing import Any

from robustsm.errors import InputError

from .source import clean

Name = str | int
BLANKS = frozenset(["", "-", "--", "–", "—", ".", "~", "na", "n/a", "#n/a", "nan", "none", "null"])
SEPARATORS = ",;>|，；＞、،؛"
_OPEN, _CLOSE, _EQUAL = "(", ")", "="
_TIES = dict.fromkeys("([（", _OPEN) | dict.fromkeys(")]）", _CLOSE) | dict.fromkeys("=＝", _EQUAL)
_MARKS = frozenset([*SEPARATORS, *_TIES, '"', "'"])
_TOKEN = re.compile(rf"[^\s{re.escape(''.join(sorted(_MARKS)))}]+|\S")
_BETWEEN = re.escape(SEPARATORS + "".join(_TIES))
_PIECE = re.compile(f"[^{_BETWEEN}]+")
_WORD = re.compile(f"[^{_BETWEEN} ]+")
_BRACKETED = r"\([^()]*\)|\[[^][]*\]|（[^（）]*）"
_PIECE_WITH_BRACKETS = re.compile(rf"[^\s{_BETWEEN}](?:[^{_BETWEEN}]++|{_BRACKETED})*+")
_WHOLE = re.compile(r"([0-9]+)(?:[.,]0+)?")
_NUMBER = re.compile(r"[-+]?(?:\d++(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?")
_MOST_WORDS = 15  # in a name that is part of a title
_STEPS_PER_TOKEN = 50  # bounds the search for names that overlap


def number(text: str) -> float | None:
    """The value of a cell, with a decimal point or comma; None if it is no number.

    >>> number("0,5"), number("50%"), number("inf")
    (0.5, 0.5, None)
    """
    digits = text.removesuffix("%").rstrip().replace("−", "-")
    if not _NUMBER.fullmatch(digits):
        return None
    value = float(digits.replace(",", "."))
    return value / 100 if text.endswith("%") else value


def is_number(text: str) -> bool:
    return number(text) is not None


def is_blank(text: str) -> bool:
    """Whether a cell is empty, or says so, as "n/a" does."""
    return text.casefold() in BLANKS


def are_numbers(cells: list[Any]) -> bool:
    """Whether some cells or names are all numbers, judged by the first twenty."""
    return all(is_number(str(cell)) for cell in cells[:20])


def loose(name: Name) -> str:
    """What stays of a name when a spreadsheet has had it: 7, 7.0 and 007 all give "7"."""
    text = clean(str(name))
    whole = _WHOLE.fullmatch(text)
    return (whole[1].lstrip("0") or "0") if whole else text


def tidy(names: list[str]) -> list[str]:
    """The names with 7.0 as 7, unless they are codes such as 7.0 and 7.1."""
    decimals = {name for name in names if ("." in name or "," in name) and _NUMBER.fullmatch(name)}
    short = {whole[0]: whole[1] for whole in map(_WHOLE.fullmatch, decimals) if whole}
    if not short or len(short) < len(decimals):
        return names
    return [short.get(name, name) for name in names]


def lookalikes(names: Iterable[Name]) -> Iterator[tuple[Name, Name]]:
    """Each name that differs from an earlier one only by case, letter width, spaces or a final point; and that one.

    >>> list(lookalikes(["North", "South", "Ｎｏｒｔｈ"]))
    [('Ｎｏｒｔｈ', 'North')]
    """
    earliest: dict[str, Name] = {}
    for name in names:
        key = unicodedata.normalize("NFKC", str(name)).casefold().strip(".").replace(" ", "")
        if earliest.setdefault(key, name) != name:
            yield name, earliest[key]


def pieces(text: str, spaces: bool = False) -> list[str]:
    """What stands between the marks of a list, and with `spaces` between its spaces too."""
    return _unquoted((_WORD if spaces else _PIECE).findall(text))


def _unquoted(parts: Iterable[str]) -> list[str]:
    return list(filter(None, (part.strip(" '\"") for part in parts)))


def names_on(lines: list[str]) -> set[str]:
    """The names on some lists, each written on one line, when nothing else tells what the names are.

    Spaces part the names only if no line has another mark. Brackets after a word belong to its name,
    unless all that they hold are names elsewhere: then they are a tie.

    >>> sorted(names_on(["Soil (field), Optics (lab)", "(Tides, Wind), Soil (field)"]))
    ['Optics (lab)', 'Soil (field)', 'Tides', 'Wind']
    """
    if not any(re.search(f"[{SEPARATORS}]", line) for line in lines):
        return {name for line in lines for name in pieces(line, spaces=True)}
    as_microsoft_forms = all(line.endswith(";") and "=" not in line for line in lines if line)
    if as_microsoft_forms:  # whose names may hold any other mark
        return {name.strip() for line in lines for name in line.split(";")} - {""}
    found = set(_unquoted(set(chain.from_iterable(map(_PIECE_WITH_BRACKETS.findall, lines)))))
    names = set()
    for name in found:
        parts = pieces(name)
        names.update(parts if found.issuperset(parts[1:]) else [name])
    return names


def hold_lists(cells: Iterable[str]) -> bool:
    """Whether cells are lists, and not names with commas: in lists, a piece stands now first and now later.

    >>> hold_lists(["North, South", "South"]), hold_lists(["Reed, Ana", "Stone, Ana"])
    (True, False)
    """
    parted = [list(filter(None, map(str.strip, re.split(f"[{SEPARATORS}]", cell)))) for cell in cells]
    firsts = {parts[0] for parts in parted if parts}
    reordered = [not firsts.isdisjoint(parts[1:]) for parts in parted if len(parts) > 1]
    return sum(reordered) > len(reordered) / 4  # a few given names are also family names


def swap_words(cells: Iterable[str]) -> bool:
    """Whether two neighbouring words stand in both orders, as they do in lists and not in names.

    >>> swap_words(["North South", "South North"]), swap_words(["Data Science", "Science Fiction"])
    (True, False)
    """
    neighbours = {pair for cell in cells for pair in pairwise(cell.split())}
    return any((second, first) in neighbours for first, second in neighbours if first != second)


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
        """The member's own spelling of a name, or None."""
        found = self.exact.get(name, self.exact.get(str(name)))
        return self._loose.get(loose(name)) if found is None else found

    @cached_property
    def _loose(self) -> dict[str, Name | None]:
        """Each member by loose form; None where two share it."""
        table: dict[str, Name | None] = {}
        for name in self.exact:
            is_plain_word = isinstance(name, str) and name.isascii() and name.isidentifier()
            key = name if is_plain_word else loose(name)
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
        if cell.isalnum() or is_number(cell):
            return False
        starts = [re.split("[;>]", cell)[0].strip(), *pieces(cell)[:1], *_PIECE_WITH_BRACKETS.findall(cell)[:1]]
        if any(start in self for start in starts):
            return True
        words = pieces(cell, spaces=True)
        return len(words) > 1 and words[0] in self and words[1] in self

    def share(self, cells: list[Any]) -> float:
        """How many of the cells name these people, from 0 to 1."""
        return sum(map(self.named_by, map(str, cells))) / max(len(cells), 1)

    def within(self, title: str) -> tuple[str, str] | None:
        """The rest of a title that starts or ends with a name, and that name, as in "Rank for North"."""
        if len(title) >= 300 or title in self:
            return None
        cuts = [(title[: gap.start()], title[gap.end() :]) for gap in re.finditer(r"[\W_]+", title)]
        name_last = cuts[-_MOST_WORDS:]
        name_first = [(rest, name) for name, rest in cuts[:_MOST_WORDS]]
        found = [
            (rest, name)
            for rest, name in name_last + name_first
            if rest and not is_number(name) and self._in_any_case(name)
        ]
        return max(found, key=lambda cut: len(cut[1]), default=None)

    def in_title(self, title: str) -> Name | None:
        """The member whom a title names, alone or as in "Rank them [North]"."""
        cut = self.within(title.removesuffix("]"))
        return self.get(cut[1] if cut else title)

    def split(self, text: str) -> list[Any]:
        """A list on one line. Brackets or "=" make a tie; a known name may hold any mark.

        >>> Names(["a", "b", "c", "St Mary (East)"]).split("St Mary (East), (a b), c")
        ['St Mary (East)', ['a', 'b'], 'c']
        """
        if text.startswith("[") and text.endswith("]") and text not in self.exact:
            inner = text[1:-1]
            is_printed_list = "]" not in inner.partition("[")[0]  # whose brackets are no tie
            text = inner if is_printed_list else text
        tokens = _TOKEN.findall(text)
        if self._trie:
            tokens = list(self._joined(tokens))
        tokens = [token for token in tokens if token in _TIES or token not in _MARKS]
        return tokens if _MARKS.isdisjoint(tokens) else _tied(tokens)

    @cached_property
    def _trie(self) -> dict[str, Any]:
        """The names token by token; the key "" holds a name that ends there. Empty if each name is one token."""
        spelled = [(_TOKEN.findall(name), name) for name in self.exact if isinstance(name, str)]
        root: dict[str, Any] = {}
        if all(len(tokens) <= 1 for tokens, _ in spelled):
            return root
        for tokens, name in spelled:
            node = root
            for token in tokens:
                node = node.setdefault(token, {})
            node[""] = name
        return root

    def _joined(self, tokens: list[str]) -> Iterator[str]:
        """The tokens, with the longest run that spells a name taken as one."""
        steps_left = _STEPS_PER_TOKEN * len(tokens)
        start = 0
        while start < len(tokens):
            name = None
            end = start + 1
            node = self._trie
            for k in range(start, len(tokens)):
                node = node.get(tokens[k], {})
                if not node:
                    break
                steps_left -= 1
                if "" in node:
                    name = node[""]
                    end = k + 1
            if steps_left < 0:
                raise InputError("long names overlap too much to part this line: give each choice a cell")
            while name is None and end < len(tokens) and _MARKS.isdisjoint(tokens[end - 1 : end + 1]):
                end += 1  # an unknown name is kept whole for the message
            yield name or " ".join(tokens[start:end])
            start = end


def _tied(tokens: list[str]) -> list[Any]:
    """Names and the marks of ties, as a list in which each tie is a list."""
    result: list[Any] = []
    in_brackets = after_equal = False
    for token in tokens:
        mark = _TIES.get(token)
        if mark == _EQUAL:
            after_equal = bool(result) and not in_brackets
            if after_equal and not isinstance(result[-1], list):
                result[-1] = [result[-1]]
        elif mark == _OPEN:
            if in_brackets:
                raise InputError("a tie stands inside a tie")
            in_brackets = True
            result.append([])
        elif mark == _CLOSE:
            if not in_brackets:
                raise InputError("a tie is closed but not opened")
            in_brackets = False
        else:
            target = result[-1] if in_brackets or after_equal else result
            target.append(token)
            after_equal = False
    if in_brackets:
        raise InputError("a tie is opened but not closed")
    return result
