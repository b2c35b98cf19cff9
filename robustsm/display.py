"""Tables that read well in a terminal and in Jupyter."""

import html
import math
import re
import sys
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

SPELLING = "\u200c\u200d\u3000"  # joiners and the wide space, which are not printable but belong to names
TAKES_NO_ROOM = ("Mn", "Me", "Cf")  # Unicode's categories of accents and joiners
PLAIN_SIGNS = {"∞": "inf", "–": "-"}
CODE = re.compile(r"(?<!\w)`([^`]+)`(?!\w)")  # as in "Try `harden`", but not in a name such as O`Brien


def cell(value: object) -> str:
    """A value as text, with the paper's signs for "none" and "infinite".

    >>> cell([(2, 6), {1, 0}, 0.123456])
    '(2, 6), {0, 1}, 0.1235'
    """
    if value is None:
        return "–"
    if isinstance(value, float):
        return _number(value)
    if isinstance(value, frozenset | set):
        return "{" + ", ".join(map(cell, sorted(value))) + "}"
    if isinstance(value, tuple):
        return "(" + ", ".join(map(cell, value)) + ")"
    if isinstance(value, list):
        return ", ".join(map(cell, value)) or "–"
    return "".join(map(_harmless, str(value)))


def _number(value: float) -> str:
    if value == math.inf:
        return "∞"
    return f"{value:.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def _harmless(character: str) -> str:
    """A name must not be able to send control codes to a terminal, so those are shown as escapes."""
    if character.isprintable() or character in SPELLING:
        return character
    return repr(character).strip("'")


def _printable(text: str) -> str:
    """The text with ∞ and – spelled out if standard output cannot encode them, like a pipe on Windows."""
    for sign, plain in PLAIN_SIGNS.items():
        if sign in text and not sign.encode(getattr(sys.stdout, "encoding", None) or "utf-8", "ignore"):
            text = text.replace(sign, plain)
    return text


def width(text: str) -> int:
    """How many columns of a terminal the text takes: two for a Chinese character, none for an accent or a joiner."""
    shown = (character for character in text if unicodedata.category(character) not in TAKES_NO_ROOM)
    return sum(2 if unicodedata.east_asian_width(character) in ("W", "F") else 1 for character in shown)


def first_few(values: Sequence[object], most: int = 5) -> str:
    """The values as text, or the first of them if they are too many.

    >>> first_few("abc", most=2)
    'a, b, ...'
    """
    return cell([*values] if len(values) <= most else [*values[:most], "..."])


def count(number: int, noun: str) -> str:
    """A number with its noun: "1 pair", "2,000 pairs"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def percentage(value: float) -> str:
    """A whole percentage that is 0 only for none, and 100 only for all.

    >>> [percentage(value) for value in (0, 0.2, 12.6, 99.8, 100)]
    ['0', '<1', '13', '>99', '100']
    """
    if 0 < value < 1:
        return "<1"
    return ">99" if 99 < value < 100 else f"{value:.0f}"


@dataclass(repr=False)
class Table:
    """Rows under a header, with lines of text above. It shows as text in a terminal and as a table in Jupyter.

    Parameters
    ----------
    header : sequence of str
    rows : sequence of sequences
        Any values, which `cell` turns into text.
    lines : sequence of str
        What stands above the table. Jupyter shows words between backticks as code.
    limit : int
        The most rows shown.

    Examples
    --------
    >>> Table(["pair", "d_up"], [[(2, 6), 4]], ["One repair."])
    One repair.
    pair    d_up
    (2, 6)  4
    """

    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    lines: Sequence[str] = ()
    limit: int = 40

    def _grid(self) -> list[list[str]]:
        shown = [self.header, *self.rows[: self.limit]] if self.rows else []
        return [[cell(value) for value in row] for row in shown]

    def _rest(self) -> list[str]:
        hidden = len(self.rows) - self.limit
        return [f"... and {count(hidden, 'more row')}"] if hidden > 0 else []

    def __repr__(self) -> str:
        grid = [[_printable(text) for text in row] for row in self._grid()]
        widths = [max(map(width, column)) for column in zip(*grid)]
        lines = [_printable(cell(line)) for line in self.lines]
        for row in grid:
            padded = (text + " " * (room - width(text)) for text, room in zip(row, widths))
            lines.append("  ".join(padded).rstrip())
        return "\n".join(lines + self._rest())

    def _repr_html_(self) -> str:
        def tags(tag: str, texts: Iterable[str]) -> str:
            return "".join(f'<{tag} style="text-align:left">{html.escape(text)}</{tag}>' for text in texts)

        body = "".join(CODE.sub(r"<code>\1</code>", tags("p", [line])) for line in self.lines)
        if self.rows:
            header, *rows = self._grid()
            cells = [tags("th", header), *(tags("td", row) for row in rows)]
            body += "<table>" + "".join(f"<tr>{row}</tr>" for row in cells) + "</table>"
        body += tags("p", self._rest())
        # The classes keep MathJax from reading a name with dollar signs as a formula.
        return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'


class Shown:
    """A base class for results, which are displayed as their `table()`."""

    def table(self) -> Table:
        """What is shown: some lines of text, and the rows."""
        raise NotImplementedError

    def to_frame(self) -> Any:
        """Every row of the table, as a pandas DataFrame."""
        import pandas

        table = self.table()
        return pandas.DataFrame([list(row) for row in table.rows], columns=list(table.header))

    def __repr__(self) -> str:
        return repr(self.table())

    def _repr_html_(self) -> str:
        return self.table()._repr_html_()
