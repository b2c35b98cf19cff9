"""The speed and memory targets. Each is measured in a process of its own, so that its peak memory is its own."""

import csv
import json
import math
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

from .. import Instance, fairest, generate, read, rematch, rotation_poset, solve, tradeoff, verify
from . import records
from .runs import peak_memory, warm_up
from .studies import from_arrays, invert, seconds

Times = Iterator[float]


class Case(NamedTuple):
    """`measure` yields a value for each market, and the largest must not pass `limit`."""

    name: str
    measure: Callable[[], Times]
    limit: float = math.inf
    memory: float = math.inf
    unit: str = "s"


def to_optimum(family: str, arguments: dict[str, int], seeds: int, known: list[records.Row]) -> Times:
    """From arrays to a proof and its repair report, held against the reference optimum where there is one."""
    for seed in range(1, seeds + 1):
        args = arguments | {"seed": seed}
        tables, started = getattr(generate, family)(**args), time.perf_counter()
        result = from_arrays(*tables)
        found = len(result.poset), verify(result.poset, result.matching).b
        yield time.perf_counter() - started
        expected = [(row["rotations"], row["b"]) for row in known if (row["family"], row["args"]) == (family, args)]
        if not result.optimal or found[1] != result.b or expected not in ([], [found]):
            raise RuntimeError(f"{family}({args}): found (rotations, b) = {found}, expected {expected}")
        del tables, result


def against_numpy() -> Times:
    for seed in range(1, 11):
        tables = generate.uniform(1500, seed)
        rounds = [[seconds(partial(work, *tables), 3) for work in (from_arrays, invert)] for _ in range(7)]
        yield median(ours / theirs for ours, theirs in rounds)


def on_uniform(task: str, n: int = 1500) -> Times:
    for seed in range(1, 11):
        yield seconds(_tasks(*generate.uniform(n, seed))[task])


def _tasks(left: Any, right: Any) -> dict[str, Callable[[], object]]:
    market = Instance(left, right)
    robust = solve(market).matching
    return {
        "NumPy": lambda: invert(left, right),
        "exact": lambda: from_arrays(left, right),
        "poset": lambda: rotation_poset(Instance(left, right)),
        "ls": lambda: solve(market, "ls"),
        "ga": lambda: solve(market, "ga"),
        "verify": lambda: verify(market, robust, a=2),
        "solve": lambda: solve(market, a=2),
        "rematch": lambda: rematch(market.without(left=[0]), robust),
    } | {name: partial(tradeoff, market, name) for name in ("egalitarian", "sex-equal", "regret")}


def hospitals(scale: int, folder: str | None = None) -> Times:
    """From named lists in memory, or from two choice sheets, to the proven optimum."""
    left, right, _, seats = generate.hospitals(60_000 * scale, 3_500 * scale, 15, seed=1)
    residents, posts = [f"r{i}" for i in range(len(left))], [f"h{j}" for j in range(len(right))]
    applications = {name: [posts[j] for j in row] for name, row in zip(residents, left)}
    rankings = {name: [residents[i] for i in row] for name, row in zip(posts, right)}
    del left, right
    load = partial(Instance, applications, rankings, None, seats)
    if folder:
        files = Path(folder, "residents.csv"), Path(folder, "hospitals.csv")
        _sheet(files[0], ["name"], [[name, *row] for name, row in applications.items()])
        _sheet(files[1], ["name", "capacity"], [[name, n, *row] for (name, row), n in zip(rankings.items(), seats)])
        load = partial(read, *files)
        del applications, rankings
    yield seconds(lambda: solve(load()), 1)


def _sheet(path: Path, header: list[str], rows: list[list[Any]]) -> None:
    choices = [f"choice {k + 1}" for k in range(max(map(len, rows)) - len(header))]
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([header + choices, *rows])


def command(arguments: list[str], repeats: int, cache: str | None = None) -> Times:
    environment = os.environ | ({"NUMBA_CACHE_DIR": cache} if cache else {})
    run = partial(subprocess.run, [sys.executable, "-m", *arguments], env=environment, capture_output=True, check=True)
    return (seconds(run, 1) for _ in range(repeats))


def cases(data: Path, scratch: str) -> Iterator[Case]:
    known = json.loads((data / "optima.json").read_text())

    def optimum(family: str, arguments: dict[str, int], seeds: int, *limits: Any) -> Case:
        name = f"`{family}({', '.join(f'{key}={value}' for key, value in arguments.items() if key != 'seed')})`"
        return Case(name, partial(to_optimum, family, arguments, seeds, known), *limits)

    yield Case("first compilation of all methods", partial(command, ["robustsm.experiment", "compile"], 1, scratch), 30)
    yield Case(
        "`robustsm solve` on the example", partial(command, ["robustsm", "solve", f"{data}/example.json"], 5), 1.5
    )
    yield Case("n = 1500: `exact` ÷ NumPy", against_numpy, 1.5, unit="×")
    yield Case("n = 1500: NumPy inverts both tables", partial(on_uniform, "NumPy"))
    yield Case("n = 1500: `exact`", partial(on_uniform, "exact"))
    yield Case("n = 1500: the poset", partial(on_uniform, "poset"), 0.05)
    yield from (Case(f"n = 1500: `{method}`", partial(on_uniform, method), 0.25) for method in ("ls", "ga"))
    yield optimum("uniform", {"n": 5000}, 3)
    yield optimum("uniform", {"n": 20_000}, 3, 15, 6)
    yield optimum("many", {"n": 128}, 400, 0.5)
    yield optimum("many", {"n": 256}, 20)
    yield optimum("many", {"n": 512}, 40, 15, 2)
    yield from (optimum("noisy", row["args"], 10, 5) for row in known if row["family"] == "noisy")
    yield Case("60,000 residents, from memory", partial(hospitals, 1), 2, 1)
    yield Case("60,000 residents, from CSV", partial(hospitals, 1, scratch), 10, 1)
    yield Case("600,000 residents, from memory", partial(hospitals, 10))
    yield Case("600,000 residents, from CSV", partial(hospitals, 10, scratch))
    yield Case("n = 1500: `verify`, a = 2", partial(on_uniform, "verify"), 1)
    yield Case("n = 350: `solve`, a = 2", partial(on_uniform, "solve", 350), 10)
    for objective in "egalitarian", "sex-equal", "regret":
        yield Case(f"n = 1500: `tradeoff`, {objective}", partial(on_uniform, objective), 10)
    yield Case("n = 1500: `without` and `rematch`", partial(on_uniform, "rematch"), 0.5)


def _measured(case: Case) -> tuple[list[float], float]:
    warm_up()
    small = Instance(*generate.uniform(30, 1))
    rematch(small.without(left=[0]), fairest(small).matching)
    solve(Instance(*generate.hospitals(2**15, 1000, 3)))  # past 32,767 people, indices have another type
    return list(case.measure()), peak_memory()


def report(data: Path) -> None:
    """Print a Markdown table. A missed target is marked; a wrong optimum is an error."""
    print(records.describe(records.provenance()), end="\n\n")
    print("| case | runs | median | worst | peak GB | target | met |\n" + "| --- " * 7 + "|", flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        for case in cases(data, scratch):
            with ProcessPoolExecutor(1, get_context("spawn")) as pool:
                values, memory = pool.submit(_measured, case).result()
            limits = [f"{limit:g} {unit}" for limit, unit in ((case.limit, case.unit), (case.memory, "GB"))]
            target = ", ".join(limit for limit in limits if not limit.startswith("inf"))
            misses = sum(value > case.limit for value in values)
            verdict = (
                f"**no, in {misses}**" if misses else "**no**" if memory > case.memory else "yes" if target else ""
            )
            times = [
                f"{value:.2g} {case.unit}" if value < 10 else f"{value:.0f} {case.unit}"
                for value in (median(values), max(values))
            ]
            own = f"{memory:.1f}" if getattr(case.measure, "func", None) is not command else ""
            print("|", " | ".join([case.name, str(len(values)), *times, own, target, verdict]), "|", flush=True)
