"""How the best b falls while the methods run on one market."""

from collections.abc import Iterable

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..errors import InputError
from ..solvers.search import Result
from .style import GREY, METHODS, canvas

TICK = 1e-6  # seconds: a log axis has no place for a time that the clock reads as 0


def convergence(results: Iterable[Result], title: str = "") -> Figure:
    """A staircase per run, with a marker at each improvement. It ends where the run ended."""
    if not (results := list(results)):
        raise InputError("there is no result to plot")
    figure, ax = canvas()
    for k, result in enumerate(results):
        times, values = zip(*result.trace, (result.time, result.b))
        # Earlier runs are wider, so that those which reach the same b all stay in sight.
        width = 1.2 + 2.4 * (len(results) - 1 - k) / max(len(results) - 1, 1)
        look = METHODS[result.method] | {"linewidth": width, "markevery": slice(-1)}
        ax.step([max(time, TICK) for time in times], values, where="post", **look)
    for b in {result.b for result in results if result.optimal}:
        ax.axhline(b, color=GREY, linestyle=":", linewidth=1, zorder=1, label=f"proven optimum, b = {b}")
    ax.set(xscale="log", xlabel="CPU time (s)", ylabel="least b so far")
    ax.set_title(title, parse_math=False)
    ax.yaxis.set_major_locator(MaxNLocator("auto", integer=True))
    handles = {line.get_label(): line for line in ax.lines}  # one entry per method, however many runs
    figure.legend(handles=list(handles.values()), loc="outside lower center", ncols=5, frameon=False)
    return figure
