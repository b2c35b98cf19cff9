"""One look for all figures, and files that come out the same every time."""

import os
import textwrap
import warnings
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import cycle
from pathlib import Path
from typing import Any

import matplotlib.figure
from matplotlib import font_manager
from matplotlib.text import Text

from ..runtime.files import atomic

# Okabe and Ito's colour-blind-safe palette.
BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
RED = "#D55E00"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
GREY = "#666666"
METHODS: dict[str, dict[str, Any]] = {
    "cp": {"color": BLUE, "marker": "s", "label": "CP"},
    "ga": {"color": ORANGE, "marker": "^", "label": "GA"},
    "ls": {"color": GREEN, "marker": "o", "label": "LS"},
    "exact": {"color": PURPLE, "marker": "D", "label": "exact"},
}
# For any other method. The colours are from Paul Tol's muted palette, which is safe for colour-blind readers too.
OTHER_COLOURS = ["#332288", "#882255", "#999933", "#44AA99", "#CC6677", "#88CCEE", "#117733"]
OTHER_MARKERS = "*hp<>8"
UNDATED = {".png": {"Software": None}, ".pdf": {"CreationDate": None}, ".svg": {"Date": None}}

# Font type 42 is TrueType. Matplotlib's default is Type 3, which many conferences refuse.
IN_FILES: dict[Any, Any] = {"pdf.fonttype": 42, "ps.fonttype": 42}
CROSS: dict[str, Any] = {"marker": "X", "s": 70, "edgecolors": "black", "linewidths": 0.6, "zorder": 3}


class Figure(matplotlib.figure.Figure):
    """Draws a name in any script with an installed font that has its glyphs."""

    def draw(self, renderer: Any) -> None:
        for text in self.findobj(Text):
            needed = [_family(character) for character in text.get_text() if not character.isascii()]
            found = [family for family in needed if family]
            if found:
                text.set_fontfamily(list(dict.fromkeys([*text.get_fontfamily(), *found])))
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
            super().draw(renderer)


@cache
def _family(character: str) -> str | None:
    """A font for a character that the usual one lacks."""
    usual = font_manager.findfont(font_manager.FontProperties())
    if not character.isprintable() or _has_glyph(usual, character):
        return None
    installed = sorted((font.name, font.fname) for font in font_manager.fontManager.ttflist)
    for name, file in installed:
        if not name.startswith("Last Resort") and _has_glyph(file, character):  # that font draws a box for anything
            return name
    _advise()
    return None


def _has_glyph(file: str, character: str) -> bool:
    return os.path.exists(file) and bool(font_manager.get_font(file).get_char_index(ord(character)))


@cache
def _advise() -> None:
    advice = "install one, such as Noto Sans CJK, and delete the fontlist file in Matplotlib's cache"
    warnings.warn(f"No installed font has all the characters of these names: {advice}.", stacklevel=1)


def other_looks() -> Iterator[dict[str, Any]]:
    """A colour and a marker for one further method after another."""
    return ({"color": colour, "marker": marker} for colour, marker in zip(cycle(OTHER_COLOURS), cycle(OTHER_MARKERS)))


def canvas(width: float = 6.4, height: float = 4.2, columns: int = 1, **shared: Any) -> tuple[Figure, Any]:
    """A figure that pyplot does not track, and its axes (an array of them, if there are several)."""
    figure = Figure(figsize=(width, height), layout="constrained")
    axes = figure.subplots(1, columns, **shared)
    for ax in figure.axes:
        ax.spines[["top", "right"]].set_visible(False)
    return figure, axes


def legend(owner: Any, entries: Iterable[tuple[Any, str]], **options: Any) -> None:
    """Give a figure or a panel a legend of these handles and names, and show each name as it is written.

    Matplotlib would leave out a name that starts with _, and take one with two dollar signs for a formula.
    """
    handles, names = zip(*entries)
    made = owner.legend(handles, ["name"] * len(names), frameon=False, **options)
    for text, name in zip(made.texts, names):
        text.set(text=name, parse_math=False)


def cross_at_the_end(ax: Any) -> None:
    """Mark the line that was drawn last as cut off."""
    line = ax.lines[-1]
    ax.scatter(*line.get_xydata()[-1], color=line.get_color(), clip_on=False, **CROSS)


def cross_for_a_legend(ax: Any) -> Any:
    return ax.scatter([], [], color="white", **CROSS)


def wrapped(text: str, characters: int) -> str:
    """The text with no line longer than this, so that a long name cannot squeeze a figure or run off it."""
    return "\n".join(textwrap.fill(line, characters) for line in text.splitlines())


def write(figure: matplotlib.figure.Figure, path: str | os.PathLike[str]) -> None:
    """Write one file, in the format of its suffix."""
    with atomic(path) as draft, matplotlib.rc_context(IN_FILES):
        figure.savefig(draft, dpi=150, metadata=UNDATED.get(draft.suffix.lower()))


def save(figure: matplotlib.figure.Figure, folder: str | os.PathLike[str] | None, name: str) -> Any:
    """Write a figure as PNG and PDF, with no date in either, so that drawing it again changes no file.

    The PDF's fonts are TrueType, which publishers accept.

    Parameters
    ----------
    figure
        Any Matplotlib figure.
    folder
        Where NAME.png and NAME.pdf go; it is made if need be. With None, nothing is written.
    name
        The name of both files.

    Returns
    -------
    The figure, for a notebook to show.

    Examples
    --------
    >>> figure, _ = canvas()
    >>> save(figure, None, "empty") is figure
    True
    """
    if folder is not None:
        Path(folder).mkdir(parents=True, exist_ok=True)
        for suffix in "png", "pdf":
            write(figure, Path(folder) / f"{name}.{suffix}")
    return figure
