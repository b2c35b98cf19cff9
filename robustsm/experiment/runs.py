"""The benchmark of Section 5: every method, with every seed, on uniform instances."""

import random
from collections.abc import Iterable, Iterator, Sequence

from .. import generate
from ..lattice.poset import Poset, rotation_poset
from ..market.instance import Instance
from ..runtime import memory
from ..runtime.clock import cpu_time
from ..runtime.jit import compiled_only
from ..solvers import solve
from ..solvers.exact import warm_up as warm_up_exact
from ..solvers.search import Result
from ..supermatch.repair import verify
from .records import Row
from .settings import PAPER, PRESOLVED, parse


def warm_up() -> None:
    """Compile or load every kernel that the experiments use, so that no measured time includes that."""
    compiled_only()
    for left, right in generate.uniform(30, 1), generate.noisy(16, 1, 10):
        for market in Instance(left, right), Instance(left.tolist(), right.tolist()):
            poset = rotation_poset(market)
            for label in "exact", "enumerate", *PAPER, *PRESOLVED:
                verify(poset, run(poset, label, seed=0, cutoff=100).matching)
    warm_up_exact()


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
) -> Iterator[Row]:
    """A record for each run on `uniform(n, instance)`.

    A method may have options, as in "ga population=100". The `variants` run with the first seed only.
    An instance's poset is built once, for all runs. Its CPU time, from the preference arrays on, is
    `poset_time`; a run's `time` and `trace` start from the finished poset.
    """
    warm_up()
    runs = [(method, seed) for method in methods for seed in seeds]
    runs += [(label, seeds[0]) for label in variants]
    for instance in instances:
        tables = generate.uniform(n, instance)
        started = cpu_time()
        poset = rotation_poset(Instance(*tables))
        shared: Row = {"n": n, "instance": instance, "rotations": len(poset), "arcs": len(poset.hasse)}
        shared["poset_time"] = round(cpu_time() - started, 6)

        shuffled = random.Random(instance).sample(runs, len(runs))  # so that no method always finds a cold cache
        results = {(label, seed): run(poset, label, seed, time_limit, cutoff) for label, seed in shuffled}
        for label, seed in runs:
            yield shared | {"method": label, "seed": seed} | _record(results[label, seed])


def run(poset: Poset, label: str, seed: int, time_limit: float | None = None, cutoff: int = 10_000) -> Result:
    """One run of the setting with this label. A cut-off in the label comes before the one given here."""
    method, options = parse(label)
    if method in ("ls", "ga"):
        options.setdefault("cutoff", cutoff)
    return finished(solve(poset, method, seed=seed, time_limit=time_limit, **options))


def _record(result: Result) -> Row:
    return {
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
