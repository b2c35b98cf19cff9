"""A table for pdflatex that fits the width of the text, and in which any name stays text."""

import math
import re
import unicodedata

import pandas as pd

# Some of these have a command for text too, but that takes them from a bitmap font where cm-super is not installed.
SIGNS = {sign: "\\" + sign for sign in "#%&_"} | {sign: rf"\texttt{{\char{ord(sign)}}}" for sign in '"$^`~'}
SIGNS |= {sign: f"${sign}$" for sign in "<>|"} | {"{": r"$\{$", "}": r"$\}$", "\\": r"$\backslash$"}
SIGNS |= {"-": "-{}", "'": "'{}", "–": "--{}", "—": "---{}", "−": "$-$", "’": "'{}"}  # {} prevents a ligature
MATHEMATICS = {"≤": "leq", "≥": "geq", "≠": "neq", "≈": "approx", "±": "pm", "×": "times", "·": "cdot", "∞": "infty"}
MATHEMATICS |= {"→": "to", "µ": "mu"}
GREEK = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi psi"
GREEK += " omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
MATHEMATICS |= dict(zip("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ", GREEK.split(), strict=True))
SIGNS |= {sign: f"$\\{command}$" for sign, command in MATHEMATICS.items()}
SIGNS |= {letter: letter for letter in "ßæÆœŒøØłŁı"}  # LaTeX knows these as they are
ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc"))

CHARACTER = 0.5  # em, the width of a digit
PUNCTUATION = 0.3  # em
GAP = 0.8  # em between two columns
LONG_WORD = 11  # characters; a longer word may be broken, since it might not fit the first column
MOST_LINES = 48  # in one `tabular`, which cannot go on to a second page
TEXT_WIDTH = 39  # em of the table's font, in the class `article`; it serves only to foresee how many lines a name takes


def escaped(text: str) -> str:
    r"""Any text as LaTeX. A character that pdflatex cannot set is shown by its number.

    >>> print(escaped("a_b β<2 é 中"))
    a\_b $\beta$$<$2 \'{e} [U+4E2D]\allowbreak{}
    """
    return " ".join(map(_word, unicodedata.normalize("NFC", text).split()))


def _word(word: str) -> str:
    parts = re.findall(rf"[^_=]{{1,{LONG_WORD}}}[_=]?|.", word) if len(word) > LONG_WORD else [word]
    return r"\allowbreak{}".join("".join(map(_character, part)) for part in parts)


def _character(character: str) -> str:
    if character in SIGNS:
        return SIGNS[character]
    if character.isascii() and character.isprintable():
        return character
    letter, *marks = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and len(marks) == 1 and marks[0] in ACCENTS:
        return f"\\{ACCENTS[marks[0]]}{{{letter}}}"
    return rf"[U+{ord(character):04X}]\allowbreak{{}}"


def table(blocks: dict[str, pd.DataFrame], note: str) -> str:
    """Blocks of rows under their headings, and then a note. The first column has names, and the others have numbers.

    The names wrap in the width that the numbers leave, and a column's title may have several lines. If the rows are too
    many for a page, a further `tabular` begins.
    """
    cells = pd.concat(blocks.values())
    names, *numbers = cells.columns
    titles = {title: title.split("\n") for title in numbers}
    taken = sum(GAP + max(map(_width, [*titles[title], *cells[title]])) for title in numbers)
    columns = rf"p{{\dimexpr\linewidth-{taken:.1f}em}}@{{\extracolsep{{\fill}}}}" + "r" * len(numbers)
    header = " & ".join([escaped(names), *map(_stacked, titles.values())])

    lines = [r"\begingroup\footnotesize\setlength{\tabcolsep}{0pt}"]
    for page in _pages(blocks, TEXT_WIDTH - taken):
        lines += [rf"\noindent\begin{{tabular*}}{{\linewidth}}{{{columns}}}", r"\toprule", header + r" \\"]
        for heading in page:
            lines += [r"\midrule", _heading(heading)]
            lines += [_row(*row) for row in blocks[heading].to_numpy()]
        lines += [r"\bottomrule", r"\end{tabular*}\par\smallskip"]
    lines += [rf"\noindent\parbox{{\linewidth}}{{{escaped(note)}}}\par", r"\endgroup"]
    return "\n".join(lines) + "\n"


def _width(text: str) -> float:
    """Roughly, in em."""
    return sum(PUNCTUATION if character in " .,[]()" else CHARACTER for character in text)


def _stacked(lines: list[str]) -> str:
    if len(lines) == 1:
        return escaped(lines[0])
    return r"\begin{tabular}[b]{r}" + r"\\".join(map(escaped, lines)) + r"\end{tabular}"


def _pages(blocks: dict[str, pd.DataFrame], room: float) -> list[list[str]]:
    """The headings of the blocks for each `tabular`, if the names have so many em."""
    pages: list[list[str]] = [[]]
    used = 0.0
    for heading, block in blocks.items():
        needed = 1.5 + sum(math.ceil(_width(name) / max(room, 1)) for name in block.iloc[:, 0])
        if pages[-1] and used + needed > MOST_LINES:
            pages.append([])
            used = 0
        pages[-1].append(heading)
        used += needed
    return pages


def _heading(text: str) -> str:
    """A row that hangs out of the first column. One that spanned them all would give the spare width to the last."""
    return rf"\multicolumn{{1}}{{l}}{{\rlap{{\parbox[t]{{\linewidth}}{{\itshape {escaped(text)}\strut}}}}}} \\"


def _row(name: str, *numbers: str) -> str:
    with_minus_signs = [escaped(number.replace("-", "−")) for number in numbers]
    return " & ".join([rf"\raggedright\hangindent.5em {escaped(name)}", *with_minus_signs]) + r" \\"
