"""How the best b falls while the methods run on one market."""

from collections.abc import Iterable
from typing import Any

from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from ..errors import InputError
from ..runtime.clock import TICK
from ..solvers.search import Result
from .style import GREY, METHODS, canvas, cross_at_the_end, cross_for_a_legend, legend, other_looks


def log_ticks(axis: Axis, steps: tuple[int, ...] = (1, 2, 5)) -> None:
    """Label a log axis in plain numbers, at these steps of each decade."""
    axis.set_major_locator(LogLocator(subs=steps, numticks=99))
    axis.set(major_formatter="{x:,g}", minor_formatter=NullFormatter())


def convergence(results: Iterable[Result], title: str = "") -> Figure:
    """A staircase for each run, with a marker at each improvement, and a cross at its end if it was cut off.

    Parameters
    ----------
    results
        Results of `solve` on one market.
    title
        The figure's title.

    Returns
    -------
    The least b against CPU time. The runs that count their evaluations of b are drawn against those in a second panel.

    Examples
    --------
    >>> import robustsm as rsm
    >>> market = rsm.Instance(*rsm.generate.uniform(100, seed=1))
    >>> len(convergence([rsm.solve(market, "ls"), rsm.solve(market, "ga")]).axes)
    2
    """
    results = list(results)
    if not results:
        raise InputError("there is no result to plot")
    counted = [getattr(result, "evaluations", 0) > 0 for result in results]  # the oldest records have no such field
    figure, _ = canvas(9, 4.2, 2, sharey=True) if any(counted) else canvas(6.4, 4.2)
    by_time = figure.axes[0]
    others = sorted({result.method for result in results} - METHODS.keys())
    looks = METHODS | {method: look | {"label": method} for method, look in zip(others, other_looks())}
    for k, result in enumerate(results):
        times, values = zip(*result.trace, (result.time, result.b))
        style = _style(looks[result.method], k, len(results))
        by_time.step([max(time, TICK) for time in times], values, **style)
        if counted[k]:
            figure.axes[1].step([*result.effort, result.evaluations], values, **style)
        was_cut_off = isinstance(getattr(result, "stopped", None), str)  # a row of records has NaN for None
        if was_cut_off:
            for ax in figure.axes if counted[k] else [by_time]:
                cross_at_the_end(ax)

    for ax, label in zip(figure.axes, ["CPU time (s)", "evaluations of b"]):
        for b in {result.b for result in results if result.optimal}:
            ax.axhline(b, color=GREY, linestyle=":", linewidth=1, zorder=1, label=f"proven optimum, b = {b}")
        ax.set(xscale="log", xlabel=label, xmargin=0.12)
        many_decades = ax.dataLim.x1 > 30 * ax.dataLim.x0
        log_ticks(ax.xaxis, (1,) if many_decades else (1, 3))
    by_time.set_ylabel("least b so far")
    by_time.yaxis.set_major_locator(MaxNLocator("auto", integer=True))
    figure.suptitle(title, parse_math=False)
    handles: dict[Any, Any] = {line.get_label(): line for line in by_time.lines}  # one for all the runs of a method
    if by_time.collections:
        handles["cut off"] = cross_for_a_legend(by_time)
    legend(figure, zip(handles.values(), handles), loc="outside lower center", ncols=5)
    return figure


def _style(look: dict[str, Any], k: int, runs: int) -> dict[str, Any]:
    """Earlier runs are wider, so that those which reach the same b all stay in sight."""
    width = 1.2 + 2.4 * (runs - 1 - k) / max(runs - 1, 1)
    return look | {"linewidth": width, "markevery": slice(-1), "markersize": 5, "where": "post"}
