"""The benchmark of Section 5: every method, with every seed, on uniform instances."""

import random
import resource
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import yaml

from .. import generate
from ..lattice.poset import rotation_poset
from ..market.instance import Instance
from ..solvers import BASELINES, METHODS, solve
from ..solvers.search import Result
from ..supermatch.repair import verify
from .records import Row


def warm_up() -> None:
    """Compile or load every kernel that the experiments use, so that no measured time includes that."""
    for left, right in generate.uniform(30, 1), generate.noisy(16, 1, 10):
        for market in Instance(left, right), Instance(left.tolist(), right.tolist()):
            for method in METHODS | BASELINES:
                verify(market, solve(market, method).matching)
    solve(Instance(*generate.trades(300, 1, 1000, 4)))  # hard enough for all the strategies of `exact`


def finished(result: Result) -> Result:
    """`solve` returns on Ctrl-C, but an experiment must stop rather than record half a run."""
    if result.stopped == "interrupt":
        raise KeyboardInterrupt
    return result


def parse(label: str) -> tuple[str, dict[str, Any]]:
    """A record's `method` as arguments of `solve`.

    >>> parse("ga population=10 presolve=false")
    ('ga', {'population': 10, 'presolve': False})
    """
    method, *settings = label.split()
    return method, {name: yaml.safe_load(value) for name, _, value in (s.partition("=") for s in settings)}


def peak_memory() -> float:
    """The most that this process has held so far, in GB."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**30 if sys.platform == "darwin" else 2**20)


def batch(
    n: int,
    instances: Iterable[int],
    seeds: Sequence[int],
    methods: Sequence[str],
    variants: Sequence[str] = (),
    time_limit: float = 1200,
    cutoff: int = 10_000,
) -> Iterator[Row]:
    """A record for each run on `uniform(n, instance)`.

    A method may have options, as in "ga population=100". The `variants` run with the first seed only.
    An instance's poset is built once, for all runs. Its CPU time, from the preference arrays on, is
    `poset_time`; a run's `time` and `trace` start from the finished poset.
    """
    warm_up()
    runs = [(method, seed) for method in methods for seed in seeds] + [(label, seeds[0]) for label in variants]
    for instance in instances:
        tables, started = generate.uniform(n, instance), time.process_time()
        poset = rotation_poset(Instance(*tables))
        shared = {"n": n, "instance": instance, "rotations": len(poset), "arcs": len(poset.hasse)}
        poset_time = time.process_time() - started
        results = {}
        for label, seed in random.Random(instance).sample(runs, len(runs)):  # so that none always finds a cold cache
            method, options = parse(label)
            options = ({"cutoff": cutoff} if method in ("ls", "ga") else {}) | options
            results[label, seed] = finished(solve(poset, method, seed=seed, time_limit=time_limit, **options))
        for label, seed in runs:
            result = results[label, seed]
            yield shared | {
                "method": label,
                "seed": seed,
                "b": result.b,
                "bound": result.bound,
                "optimal": result.optimal,
                "stopped": result.stopped,
                "poset_time": round(poset_time, 6),
                "time": round(result.time, 6),
                "trace": [(round(t, 6), b) for t, b in result.trace],
                "evaluations": result.evaluations,
                "effort": result.effort,
                "peak_gb": round(peak_memory(), 2),
                "matching": result.matching.right.tolist(),
            }
