"""The tables of docs/performance.md.

Rows are measured in groups, each in a new process, so that one group does not show in the peak memory of the next.
"""

import csv
import json
import os
import subprocess
import sys
import tempfile
import timeit
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from random import Random
from statistics import median
from typing import Any

from robustsm import (
    Instance,
    deferred_acceptance,
    generate,
    read,
    rematch,
    rotation_poset,
    solve,
    stress,
    tradeoff,
    verify,
)
from robustsm.arrays import Array
from robustsm.experiment import records
from robustsm.runtime import memory
from robustsm.runtime.clock import STOPWATCH, cpu_time
from robustsm.runtime.jit import compiled_only
from robustsm.solvers.exact import warm_up
from robustsm.solvers.search import Search
from robustsm.solvers.verifier import verified_b, verifier

from ..extensions.fairness import OBJECTIVES
from .scaling import from_arrays, invert

EVERYDAY_HEADER = ["case", "runs", "median", "worst", "peak GB"]
HARD_HEADER = ["market", "first seed: b", "first seed: time", "proven", "median", "worst", "widest gap", "peak GB"]

SEEDS = range(1, 11)  # of the rows for uniform and noisy markets
FIRST_SIZES = 10, 350, 550  # of a first solve: a tiny market, and the two ends of the paper's set 1
HARD_SEEDS = range(1, 6)
TIME_LIMIT = 10  # seconds for one hard market
FAMILY_LIMIT = 25  # seconds of runs, after which a hard family gets no further seed
REPEAT_LIMIT = 2  # the same for a family that takes no seed, whose runs only repeat one market
RESIDENTS, HOSPITALS, CHOICES = 60_000, 3_500, 15

Cells = list[str]
Group = Callable[[], Iterator[Cells]]  # measures some rows


def report(data: Path) -> None:
    """Measure and print three Markdown tables: everyday tasks, hard markets, and markets with ties.

    Parameters
    ----------
    data : Path
        The project's data folder.

    Raises
    ------
    RuntimeError
        If a result contradicts what that folder says of the market.
    """
    from . import ties_benchmark  # here, so that the measuring processes need not load it

    print(records.describe(records.provenance()), end="\n\n")
    hard_markets = _load(data / "hard.json")
    with tempfile.TemporaryDirectory() as scratch:
        _print_table(EVERYDAY_HEADER, list(everyday_groups(data, Path(scratch))))
    _print_table(HARD_HEADER, [partial(hard, known) for known in hard_markets])
    ties_benchmark.report()


def everyday_groups(data: Path, scratch: Path) -> Iterator[Group]:
    """The groups of the first table, in its order."""
    optima = _load(data / "optima.json")
    many = [("many", {"n": n}, seeds) for n, seeds in ((128, 400), (256, 20), (512, 20))]
    noisy = [("noisy", row["args"], len(SEEDS)) for row in optima if row["family"] == "noisy"]
    yield partial(commands, data / "example.json", scratch)
    yield on_uniform
    yield partial(evaluations, [350, 1500])
    yield partial(to_optimum, [("uniform", {"n": 5000}, 3), ("uniform", {"n": 20_000}, 2)], optima)
    yield partial(to_optimum, noisy + many, optima)
    for scale in 1, 10:
        yield partial(residents_from_memory, scale)
        yield partial(residents_from_csv, scale, scratch)
    yield withdrawals
    yield verify_regional


def commands(example: Path, scratch: Path) -> Iterator[Cells]:
    """Whole commands, from the start of Python."""

    def run(*arguments: str, empty_cache: bool = False) -> float:
        environment = dict(os.environ)
        if empty_cache:
            environment["NUMBA_CACHE_DIR"] = tempfile.mkdtemp(dir=scratch)
        command = [sys.executable, *arguments]
        return _seconds(partial(subprocess.run, command, env=environment, capture_output=True, check=True))

    solving = ["-m", "robustsm", "solve", str(example)]
    rows = {
        "first compilation of all methods": [run("-m", "robustsm_extras.workflow", "compile", empty_cache=True)],
        "`robustsm solve` on the example, nothing compiled": [run(*solving, empty_cache=True) for _ in range(5)],
        "`robustsm solve` on the example": [run(*solving) for _ in range(5)],
    }
    for n in FIRST_SIZES:
        first_solve = f"import robustsm as rsm; rsm.solve(rsm.Instance(*rsm.generate.uniform({n}, 1)))"
        rows[f"n = {n}: `solve`, nothing compiled"] = [run("-c", first_solve, empty_cache=True) for _ in range(5)]
    for name, times in rows.items():
        yield [name, str(len(times)), *_median_and_worst(times), ""]  # the memory was another process's


def on_uniform() -> Iterator[Cells]:
    """Each task on the same uniform markets. A run is the median of three calls."""
    for task in _uniform_tasks(*generate.uniform(30, 1), small_n=30).values():
        task()
    times: dict[str, list[float]] = {}
    for seed in SEEDS:
        for name, task in _uniform_tasks(*generate.uniform(1500, seed), small_n=350, seed=seed).items():
            times.setdefault(name, []).append(median(_seconds(task) for _ in range(3)))
    numpy_times, exact_times, *_ = times.values()
    ratios = [ours / theirs for ours, theirs in zip(exact_times, numpy_times)]
    yield _row("n = 1500: `exact` ÷ NumPy", ratios, unit="×")
    for name, values in times.items():
        yield _row(name, values)


def _uniform_tasks(left: Array, right: Array, small_n: int, seed: int = 1) -> dict[str, Callable[[], object]]:
    market = Instance(left, right)
    robust = solve(market).matching
    small = Instance(*generate.uniform(small_n, seed))
    size = f"n = {len(left)}"
    return {
        f"{size}: NumPy inverts both tables": lambda: invert(left, right),
        f"{size}: `exact`": lambda: from_arrays(left, right),
        f"{size}: the poset": lambda: rotation_poset(Instance(left, right)),
        f"{size}: `ls`": lambda: solve(market, "ls"),
        f"{size}: `ga`": lambda: solve(market, "ga"),
        f"{size}: `verify`, a = 2": lambda: verify(market, robust, a=2),
        f"n = {small_n}: `solve`, a = 2": lambda: solve(small, a=2),
        **{f"{size}: `tradeoff`, {name}": partial(tradeoff, market, name) for name in OBJECTIVES},
        f"{size}: `without` and `rematch`": lambda: rematch(market.without(left=[0]), robust),
    }


def evaluations(sizes: list[int]) -> Iterator[Cells]:
    """What a method of one's own pays for a b, as a multiple of one call of Section 3's kernel."""
    for n in sizes:
        on_sets, on_arrays = zip(*(_evaluation_ratios(n, seed) for seed in SEEDS))
        yield _row(f"n = {n}: `evaluate` of a set ÷ its kernel", list(on_sets), unit="×")
        yield _row(f"n = {n}: `evaluate` of an array ÷ its kernel", list(on_arrays), unit="×")


def _evaluation_ratios(n: int, seed: int) -> tuple[float, float]:
    """On a set, and on an array. The search has a time limit, as in an experiment."""
    search = Search(time_limit=1200, clock="cpu")
    search.poset = poset = rotation_poset(Instance(*generate.uniform(n, seed)))
    rng = Random(seed)
    sets = [search.random_start(rng) for _ in range(1000)]
    arrays = [poset.indicator(S) for S in sets]

    def seconds(function: Callable[[Any], int], subsets: list[Any]) -> float:
        return min(timeit.repeat(lambda: list(map(function, subsets)), timer=cpu_time, number=1))

    kernel = seconds(partial(verified_b, verifier(poset)), arrays)
    return seconds(search.evaluate, sets) / kernel, seconds(search.evaluate, arrays) / kernel


def to_optimum(families: list[tuple[str, dict[str, int], int]], optima: list[records.Row]) -> Iterator[Cells]:
    """A row for each family with its arguments and its number of seeds."""
    _prove_and_verify(*generate.uniform(30, 1))
    for family, arguments, seeds in families:
        times = [_checked_run(family, arguments | {"seed": seed}, optima) for seed in range(1, seeds + 1)]
        yield _row(_call(family, arguments), times)


def _checked_run(family: str, arguments: dict[str, int], optima: list[records.Row]) -> float:
    """Seconds from arrays to a proof and its repair report, checked against the known optimum where there is one."""
    left, right = getattr(generate, family)(**arguments)
    started = STOPWATCH.now()
    found = _prove_and_verify(left, right)
    seconds = STOPWATCH.now() - started
    for row in optima:
        expected = (row["rotations"], row["b"])
        if row["family"] == family and row["args"] == arguments and found != expected:
            raise RuntimeError(f"{family}({arguments}): found (rotations, b) = {found}, expected {expected}")
    return seconds


def _prove_and_verify(left: Array, right: Array) -> tuple[int, int]:
    """The number of rotations, and the least b."""
    result = from_arrays(left, right)
    if not result.optimal or verify(result.poset, result.matching).b != result.b:
        raise RuntimeError(f"b = {result.b} is not proven, or the verifier disagrees")
    return len(result.poset), result.b


def residents_from_memory(scale: int) -> Iterator[Cells]:
    """From lists of names to the proven optimum."""
    applications, rankings, seats = _named_market(scale)
    seconds = _seconds(lambda: solve(Instance(applications, rankings, None, seats)))
    yield _row(f"{len(applications):,} residents, from memory", [seconds])


def residents_from_csv(scale: int, folder: Path) -> Iterator[Cells]:
    """From two choice sheets to the proven optimum."""
    applications, rankings, seats = _named_market(scale)
    residents_file = folder / "residents.csv"
    hospitals_file = folder / "hospitals.csv"
    _write_sheet(residents_file, ["name"], [[name, *row] for name, row in applications.items()])
    with_seats = [[name, capacity, *row] for (name, row), capacity in zip(rankings.items(), seats)]
    _write_sheet(hospitals_file, ["name", "capacity"], with_seats)
    del applications, rankings, with_seats
    seconds = _seconds(lambda: solve(read(residents_file, hospitals_file)))
    yield _row(f"{RESIDENTS * scale:,} residents, from CSV", [seconds])


def _named_market(scale: int) -> tuple[dict[str, list[str]], dict[str, list[str]], list[int]]:
    _large_market()
    left, right, _, seats = generate.hospitals(RESIDENTS * scale, HOSPITALS * scale, CHOICES, seed=1)
    residents = [f"r{i}" for i in range(len(left))]
    hospitals = [f"h{j}" for j in range(len(right))]
    applications = {name: [hospitals[j] for j in row] for name, row in zip(residents, left)}
    rankings = {name: [residents[i] for i in row] for name, row in zip(hospitals, right)}
    return applications, rankings, seats


def _large_market() -> Instance:
    """A solved market of over 32,767 people. That loads the kernels for four-byte indices."""
    market = Instance(*generate.hospitals(2**15, 1000, 3))
    solve(market)
    return market


def _write_sheet(path: Path, header: list[str], rows: list[list[Any]]) -> None:
    choices = [f"choice {k + 1}" for k in range(max(map(len, rows)) - len(header))]
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([header + choices, *rows])


def withdrawals() -> Iterator[Cells]:
    """What happens if any one resident withdraws."""
    warming = _large_market()
    stress(warming, deferred_acceptance(warming), "withdraw")
    market = Instance(*generate.hospitals(RESIDENTS, HOSPITALS, CHOICES, seed=1))
    seconds = _seconds(partial(stress, market, deferred_acceptance(market), "withdraw"))
    yield _row(f"{RESIDENTS:,} residents: `stress` of all withdrawals", [seconds])


def verify_regional() -> Iterator[Cells]:
    """The b of the residents' best matching, from a poset with very many rotations."""
    _large_market()
    for residents in 30_000, 300_000:
        poset = rotation_poset(Instance(*generate.regional(residents, residents // 6, seed=1)))
        verifying = partial(verify, poset, deferred_acceptance(poset.market))
        seconds = median(_seconds(verifying) for _ in range(3))
        yield _row(f"`regional` with {residents:,} residents: `verify`", [seconds])


def hard(known: records.Row) -> Iterator[Cells]:
    """The row of one entry of hard.json. Its own seed runs first, and is checked against the known b and bound."""
    family = known["family"]
    own_seed = known["args"].get("seed", 1)
    seeded = "seed" in known["args"]
    times = []
    ranges = []  # the bound and b of each run
    for seed in sorted(HARD_SEEDS, key=lambda seed: seed != own_seed):
        arguments = known["args"] | {"seed": seed} if seeded else known["args"]
        poset = rotation_poset(Instance(*getattr(generate, family)(**arguments)))
        started = STOPWATCH.now()
        result = solve(poset, time_limit=TIME_LIMIT)
        times.append(STOPWATCH.now() - started)
        ranges.append((result.bound, result.b))
        del poset, result
        if sum(times) > (FAMILY_LIMIT if seeded else REPEAT_LIMIT):
            break
    bound, b = ranges[0]
    if b < known["bound"] or bound > known["best_known"]:
        raise RuntimeError(f"{known} is known, but the run gave {bound} to {b}")
    gaps = [1 - bound / b for bound, b in ranges]
    yield [
        _call(family, known["args"]),
        str(b) if bound == b else f"{bound} to {b}",
        _amount(times[0]),
        f"{gaps.count(0)} of {len(gaps)}",
        *_median_and_worst(times),
        f"{max(gaps):.1%}" if any(gaps) else "",
        _peak(),
    ]


def _seconds(work: Callable[[], object]) -> float:
    """The wall-clock time of one call, without any compiling."""
    started = STOPWATCH.now()
    work()
    return STOPWATCH.now() - started


def _load(path: Path) -> list[records.Row]:
    return json.loads(path.read_text(encoding="utf-8"))


def _call(family: str, arguments: dict[str, int]) -> str:
    listed = ", ".join(f"{name}={value}" for name, value in arguments.items() if name != "seed")
    return f"`{family}({listed})`"


def _row(name: str, values: list[float], unit: str = "s") -> Cells:
    return [name, str(len(values)), *_median_and_worst(values, unit), _peak()]


def _median_and_worst(values: list[float], unit: str = "s") -> Cells:
    return [_amount(median(values), unit), _amount(max(values), unit)]


def _amount(value: float, unit: str = "s") -> str:
    return f"{value:.2g} {unit}" if value < 10 else f"{value:.0f} {unit}"


def _peak() -> str:
    return f"{memory.peak() / 2**30:.1f}"


def _print_table(header: Cells, groups: list[Group]) -> None:
    _print_row(header)
    _print_row(["---"] * len(header))
    for group in groups:
        with ProcessPoolExecutor(1, get_context("spawn")) as process:
            for row in process.submit(_measured, group).result():
                _print_row(row)
    print()


def _measured(group: Group) -> list[Cells]:
    compiled_only()
    warm_up()
    return list(group())


def _print_row(cells: Cells) -> None:
    print("|", " | ".join(cells), "|", flush=True)
