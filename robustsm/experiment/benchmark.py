"""The tables of docs/performance.md. Each row is measured in a new process, so that its peak memory is its own."""

import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from typing import Any

from .. import Instance, deferred_acceptance, generate, read, rematch, rotation_poset, solve, stress, tradeoff, verify
from ..extensions.fairness import OBJECTIVES
from ..market.side import MANY
from . import records
from .runs import peak_memory, warm_up
from .studies import from_arrays, invert, seconds

Times = Iterator[float]
Case = tuple[str, Callable[[], Iterator[Any]]]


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


def hard(family: str, args: dict[str, int], bound: int, best_known: int, **_: int) -> Iterator[tuple[float, int, int]]:
    """Seconds, b and its bound, from the poset and within 10 s. Seed 1 is held against what was known of it."""
    for seed in range(1, 6):
        poset = rotation_poset(
            Instance(*getattr(generate, family)(**args | {"seed": seed} if "seed" in args else args))
        )
        started, result = time.perf_counter(), solve(poset, time_limit=10)
        yield time.perf_counter() - started, result.b, result.bound
        if seed == 1 and (result.b < bound or result.bound > best_known):
            raise RuntimeError(f"{family}({args}): {result.bound} to {result.b}, but {bound} to {best_known} is known")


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
    } | {name: partial(tradeoff, market, name) for name in OBJECTIVES}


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


def withdrawals() -> Times:
    market = Instance(*generate.hospitals(60_000, 3_500, 15, seed=1))
    yield seconds(partial(stress, market, deferred_acceptance(market), "withdraw"), 1)


def _call(family: str, args: dict[str, int]) -> str:
    return f"`{family}({', '.join(f'{key}={value}' for key, value in args.items() if key != 'seed')})`"


def cases(data: Path, scratch: str) -> Iterator[Case]:
    known, example = json.loads((data / "optima.json").read_text()), ["robustsm", "solve", f"{data}/example.json"]
    yield "first compilation of all methods", partial(command, ["robustsm.experiment", "compile"], 1, f"{scratch}/all")
    yield "`robustsm solve` on the example, nothing compiled", partial(command, example, 5, f"{scratch}/none")
    yield "`robustsm solve` on the example", partial(command, example, 5)
    yield "n = 1500: `exact` ÷ NumPy", against_numpy
    yield "n = 1500: NumPy inverts both tables", partial(on_uniform, "NumPy")
    yield "n = 1500: `exact`", partial(on_uniform, "exact")
    yield "n = 1500: the poset", partial(on_uniform, "poset")
    yield from ((f"n = 1500: `{method}`", partial(on_uniform, method)) for method in ("ls", "ga"))
    markets = [("uniform", {"n": n}, 3) for n in (5000, 20_000)]
    markets += [("many", {"n": n}, seeds) for n, seeds in ((128, 400), (256, 20), (512, 40))]
    for family, args, seeds in markets + [("noisy", row["args"], 10) for row in known if row["family"] == "noisy"]:
        yield _call(family, args), partial(to_optimum, family, args, seeds, known)
    for scale in 1, 10:
        yield f"{60_000 * scale:,} residents, from memory", partial(hospitals, scale)
        yield f"{60_000 * scale:,} residents, from CSV", partial(hospitals, scale, scratch)
    yield "60,000 residents: `stress` of all withdrawals", withdrawals
    yield "n = 1500: `verify`, a = 2", partial(on_uniform, "verify")
    yield "n = 350: `solve`, a = 2", partial(on_uniform, "solve", 350)
    yield from ((f"n = 1500: `tradeoff`, {name}", partial(on_uniform, name)) for name in OBJECTIVES)
    yield "n = 1500: `without` and `rematch`", partial(on_uniform, "rematch")


def _measured(measure: Callable[[], Iterator[Any]]) -> tuple[list[Any], float]:
    warm_up()
    for task in _tasks(*generate.uniform(30, 1)).values():
        task()
    market = Instance(*generate.hospitals(2**15, 1000, 3))  # past 32,767 people, indices have another type
    matching, names = solve(market).matching, list(map(str, range(MANY + 1)))
    Instance({"h": names}, {name: ["h"] for name in names})  # very many names have a kernel of their own
    if measure is withdrawals:
        stress(market, matching, "withdraw")
    return list(measure()), peak_memory()


def _spread(values: Sequence[float], unit: str = "s") -> list[str]:
    return [f"{v:.2g} {unit}" if v < 10 else f"{v:.0f} {unit}" for v in (median(values), max(values))]


def _row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def report(data: Path) -> None:
    """Print two Markdown tables. A wrong optimum is an error."""
    print(records.describe(records.provenance()), end="\n\n")
    with (
        tempfile.TemporaryDirectory() as scratch,
        ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool,
    ):
        print("| case | runs | median | worst | peak GB |\n" + "| --- " * 5 + "|")
        for name, measure in cases(data, scratch):
            values, memory = pool.submit(_measured, measure).result()
            own = f"{memory:.1f}" if getattr(measure, "func", None) is not command else ""
            _row(name, len(values), *_spread(values, "×" if measure is against_numpy else "s"), own)
        print("\n| market | seed 1: b | seed 1: time | proven | median | worst | widest gap | peak GB |")
        print("| --- " * 8 + "|")
        for row in json.loads((data / "hard.json").read_text()):
            runs, memory = pool.submit(_measured, partial(hard, **row)).result()
            times, gaps = [run[0] for run in runs], [1 - bound / b for _, b, bound in runs]
            b = runs[0][1] if not gaps[0] else f"{runs[0][2]} to {runs[0][1]}"
            proven, gap = f"{gaps.count(0)} of {len(runs)}", f"{max(gaps):.1%}" if max(gaps) else ""
            _row(
                _call(row["family"], row["args"]),
                b,
                _spread(times[:1])[0],
                proven,
                *_spread(times),
                gap,
                f"{memory:.1f}",
            )
