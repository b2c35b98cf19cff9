"""One look for all figures, and files that come out the same every time."""

import os
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from ..files import atomic

# Okabe and Ito's colour-blind-safe palette.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY, GREY = (
    "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#666666",
)  # fmt: skip
METHODS: dict[str, dict[str, Any]] = {
    "cp": {"color": BLUE, "marker": "s", "label": "CP"},
    "ga": {"color": ORANGE, "marker": "^", "label": "GA"},
    "ls": {"color": GREEN, "marker": "o", "label": "LS"},
    "exact": {"color": PURPLE, "marker": "D", "label": "exact"},
}
UNDATED = {".png": {"Software": None}, ".pdf": {"CreationDate": None}, ".svg": {"Date": None}}


def canvas(width: float = 6.4, height: float = 4.2, columns: int = 1, **shared: Any) -> tuple[Figure, Any]:
    """A figure that pyplot does not track, and its axes (an array of them, if there are several)."""
    figure = Figure(figsize=(width, height), layout="constrained")
    axes = figure.subplots(1, columns, **shared)
    for ax in figure.axes:
        ax.spines[["top", "right"]].set_visible(False)
    return figure, axes


def write(figure: Figure, path: str | os.PathLike[str]) -> None:
    """Write one file, in the format of its suffix."""
    with atomic(path) as draft:
        figure.savefig(draft, dpi=150, metadata=UNDATED.get(draft.suffix.lower()))


def save(figure: Figure, folder: str | os.PathLike[str] | None, name: str) -> Figure:
    """Write NAME.png and NAME.pdf into the folder, if there is one. Returns the figure, for a notebook to show."""
    if folder is not None:
        Path(folder).mkdir(parents=True, exist_ok=True)
        for suffix in "png", "pdf":
            write(figure, Path(folder) / f"{name}.{suffix}")
    return figure
