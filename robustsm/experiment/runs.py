"""The experiment of Section 5: every method, with every seed, on every market."""

import random
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple, Protocol

from .. import generate
from ..errors import InputError
from ..lattice.poset import Poset, rotation_poset
from ..market.instance import Instance
from ..runtime import memory
from ..runtime.clock import cpu_time
from ..runtime.jit import compiled_only
from ..solvers import UNCOUNTED, run_method
from ..solvers.exact import warm_up as warm_up_exact
from ..solvers.search import Result, Search
from ..supermatch.repair import verify
from . import markets, own
from .records import Row
from .settings import PAPER, PRESOLVED, UNIFORM, listed, parse

Run = tuple[str, int]  # on a given market: the label and the seed


class Limits(NamedTuple):
    """What ends a run, besides its method. These are the arguments of `run` after the seed."""

    time_limit: float | None = None
    cutoff: int = 10_000
    max_evaluations: int | None = None

    def binding(self, label: str) -> dict[str, Any]:
        """The limits that apply to a label's runs. A cut-off in the label comes before the one given here.

        >>> Limits(60, 100, 2000).binding("cp")
        {'time_limit': 60}
        """
        method, options = parse(label)
        limits: dict[str, Any] = {"time_limit": self.time_limit}
        if method not in UNCOUNTED:
            limits["max_evaluations"] = self.max_evaluations
        if method in ("ls", "ga"):
            limits["cutoff"] = options.get("cutoff", self.cutoff)
        return limits


WARMING = Limits(time_limit=1, max_evaluations=200)  # of the unrecorded first run of a method of one's own


class Kept(Protocol):
    """Finished runs, which need not be made again. The workflow keeps them in files."""

    def find(self, origin: Row, preferences: markets.Preferences, runs: list[Run], limits: Limits) -> dict[Run, Row]:
        """The records of those of a market's runs that are kept."""

    def add(self, row: Row) -> None:
        """Keep the record of a run that the last `find` did not have."""


def warm_up(labels: Iterable[str] = ("exact", "enumerate", *PAPER, *PRESOLVED)) -> None:
    """Compile or load every kernel of `Search` and of these of our methods, so that no measured time includes that."""
    compiled_only()
    ours = [label for label in labels if not own.among([label])]
    for left, right in generate.uniform(30, 1), generate.noisy(16, 1, 10):
        for market in Instance(left, right), Instance(left.tolist(), right.tolist()):
            poset = rotation_poset(market)
            _take_a_step(poset)
            for label in ours:
                verify(poset, run(poset, label, seed=0, cutoff=100).matching)
    if any(parse(label)[0] == "exact" for label in ours):
        warm_up_exact()


def _take_a_step(poset: Poset) -> None:
    """Call what a method of one's own calls, with both forms of a subset."""
    search = Search()
    search.poset = poset
    start = search.random_start(random.Random(0))
    for S in start, poset.indicator(start):
        search.evaluate(search.neighbours(S)[0])


def finished(result: Result) -> Result:
    """`solve` returns on Ctrl-C, but an experiment must stop rather than record half a run."""
    if result.stopped == "interrupt":
        raise KeyboardInterrupt
    return result


def peak_memory() -> float:
    """The most that this process has held so far, in GB."""
    return memory.peak() / 2**30


def batch(
    n: int,
    instances: Iterable[int],
    seeds: Sequence[int],
    methods: Sequence[str],
    variants: Sequence[str] = (),
    time_limit: float = 1200,
    cutoff: int = 10_000,
    *,
    family: str = UNIFORM,
    files: list[str] | None = None,
    max_evaluations: int | None = None,
    kept: Kept | None = None,
) -> Iterator[Row]:
    """Run some methods on some markets, and give a record for each run.

    Parameters
    ----------
    n, instances
        The markets' size and their seeds. With `files`, n is not used, and the instances number the files from 1.
    seeds, methods
        Each method runs with each seed. A method may have options, as in "ga population=100".
    variants
        Further methods, which run with the first seed only.
    time_limit, cutoff
        The CPU seconds of a run, and the iterations without improvement that end LS and GA.
    family, files
        Where the markets come from, as `markets` explains.
    max_evaluations
        The evaluations of a run. CP and `exact` count none, and so have the time limit alone.
    kept
        Runs that it has are not made again, and it gets each new one as soon as that has finished.

    Notes
    -----
    A market's poset is built once, for all runs. Its CPU time, from the preferences on, is `poset_time`. A run's `time`
    and `trace` start from the finished poset.
    """
    seeds = listed("seeds", seeds)
    runs = [(method, seed) for method in methods for seed in seeds]
    runs += [(label, seed) for label in variants for seed in seeds[:1]]
    if not runs:
        raise InputError("there is nothing to run: give at least one method and one seed")
    limits = Limits(time_limit, cutoff, max_evaluations)
    warm: set[str] = set()
    for instance in instances:
        origin = markets.origin(n, instance, family, files)
        preferences = markets.preferences(origin)
        rows = kept.find(origin, preferences, runs, limits) if kept else {}
        shuffled = random.Random(instance).sample(runs, len(runs))  # so that no method always finds a cold cache
        missing = [one for one in shuffled if one not in rows]
        if cold := [(label, seed) for label, seed in missing if label not in warm]:
            warm |= _warm_up_on(origin, preferences, cold)
        for row in _on_market(origin, preferences, missing, limits) if missing else []:
            rows[row["method"], row["seed"]] = row
            if kept:
                kept.add(row)
        yield from (rows[one] for one in runs)


def _warm_up_on(origin: Row, preferences: markets.Preferences, runs: list[Run]) -> set[str]:
    """Prepare for these runs, and return the labels that are now warm.

    A method of one's own makes a short run on the market itself, since it may not be meant for our small ones.
    """
    seeds = dict(runs)  # one for each label
    warm_up(seeds)
    poset = rotation_poset(markets.as_market(preferences, origin))  # lists of another kind need other kernels
    for label in own.among(seeds):
        with own.blamed(_failure(origin, label, seeds[label])):
            run(poset, label, seeds[label], *WARMING)
    return set(seeds) if len(poset) else set(seeds) - set(own.among(seeds))  # without rotations no method is called


def _on_market(origin: Row, preferences: markets.Preferences, runs: list[Run], limits: Limits) -> Iterator[Row]:
    """The record of each run, as soon as it has finished."""
    started = cpu_time()
    poset = rotation_poset(markets.as_market(preferences, origin))
    shared = {"n": len(poset.market.left)} | origin | {"rotations": len(poset), "arcs": len(poset.hasse)}
    shared["poset_time"] = round(cpu_time() - started, 6)
    for label, seed in runs:
        with own.blamed(_failure(origin, label, seed)):
            result = run(poset, label, seed, *limits, clock="cpu")
            if own.among([label]) and not result.offered:  # `solve` has put M0 or Mz in its place
                raise InputError(f"it reached the {result.stopped} before it had evaluated any subset")
        yield shared | {"method": label, "seed": seed} | _record(result)


def _failure(origin: Row, label: str, seed: int) -> str:
    return f"method {label!r} with seed {seed} failed on {markets.in_words(origin)}"


def run(
    poset: Poset,
    label: str,
    seed: int,
    time_limit: float | None = None,
    cutoff: int = 10_000,
    max_evaluations: int | None = None,
    *,
    clock: str = "wall",
) -> Result:
    """One run of the setting with this label, within those of the limits that apply to it."""
    method, options = parse(label)
    for name in options.keys() & {"market", "method", "a", "seed", "time_limit", "progress"}:
        raise InputError(f"{label!r}: {name} is an argument of `solve` itself, and cannot be an option of a method")
    limits = Limits(time_limit, cutoff, max_evaluations).binding(label)
    if "cutoff" in limits:
        options["cutoff"] = limits.pop("cutoff")  # to LS and GA it is an option
    return finished(run_method(Search(seed=seed, clock=clock, **limits), poset, method, options))


def _record(result: Result) -> Row:
    matched = result.matching.left.tolist()
    record = {
        "b": result.b,
        "bound": result.bound,
        "optimal": result.optimal,
        "stopped": result.stopped,
        "time": round(result.time, 6),
        "trace": [(round(seconds, 6), b) for seconds, b in result.trace],
        "evaluations": result.evaluations,
        "effort": result.effort,
        "peak_gb": round(peak_memory(), 2),
        "matching": result.matching.right.tolist(),
    }
    each_has_one_partner = matched == list(range(len(matched)))
    return record if each_has_one_partner else record | {"matched": matched}
