"""The first run on a new install, and the cache of compiled code."""

import ast
import json
import os
import subprocess
import sys
import threading
from contextlib import contextmanager
from importlib import import_module
from inspect import ismodule
from itertools import count
from pathlib import Path
from types import SimpleNamespace
from typing import get_origin

import numpy as np
import pytest
from markets import case, family

import robustsm
from robustsm import write
from robustsm.runtime import clock, code_cache, jit
from robustsm_extras.cli import main

# Runs command lines with all the patience in the world, and prints their answers.
FIRST_RUNS = """
import json, sys, warnings
from robustsm_extras import cli
from robustsm.runtime import jit
warnings.simplefilter("error", RuntimeWarning)
jit.PATIENCE = 60
for line in json.loads(sys.argv[1]):
    cli.main(line)
"""
HUNDRED_COUPLES = """
import robustsm as rsm
left, right = rsm.generate.uniform(100, 1)
for market in rsm.Instance(left, right), rsm.Instance(left.tolist(), right.tolist()):
    result = rsm.solve(market, time_limit=2)
    print(result.b, result.optimal, result.report.b)
"""
THREE_HUNDRED_AND_FIFTY_COUPLES = """
import robustsm as rsm
from robustsm.runtime import jit
jit.PATIENCE = 60
print(rsm.solve(rsm.Instance(*rsm.generate.uniform(350, 1))).b)
"""
DOUBLE = """
from robustsm.runtime.jit import compiled_only, kernel
compiled_only()

@kernel
def double(x):
    return 2 * x

print(double(21))
"""
unix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal or a limit on files")


def python(cache, *arguments, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
    return subprocess.run([sys.executable, *arguments], env=os.environ | {"NUMBA_CACHE_DIR": str(cache)}, **options)


def compiled(cache):
    return sorted(Path(cache).rglob("*.nb?"))


def double(x):
    return 2 * x


def count_and_square(calls, values):
    calls[0] += 1
    return values[0] * values[0]


@pytest.fixture
def new_install(tmp_path, monkeypatch):
    """Kernels that are made from here on have nothing on disk, and may run as Python."""
    monkeypatch.setattr(jit.numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(jit, "_may_interpret", True)
    return tmp_path


def test_the_first_solve_of_the_example_compiles_nothing(root, tmp_path):
    done = python(tmp_path, "-m", "robustsm", "solve", root / "data" / "example.json")
    assert "b = 1, proven optimal" in done.stdout and done.stderr == ""
    assert compiled(tmp_path) == []


def test_nor_do_a_hundred_couples_from_python(tmp_path):
    done = python(tmp_path, "-c", HUNDRED_COUPLES)
    assert (done.stdout, done.stderr) == ("48 True 48\n" * 2, "")
    assert compiled(tmp_path) == []


def test_the_rotations_of_the_papers_markets_are_found_as_python_at_first(tmp_path):
    """From 182 couples on, a position in the table of ranks would overflow two bytes, and so call for the compiler."""
    done = python(tmp_path, "-c", THREE_HUNDRED_AND_FIFTY_COUPLES)
    assert (done.stdout, done.stderr) == ("246\n", "")
    assert not any(path.name.startswith("rotations") for path in compiled(tmp_path))


def test_interpreted_kernels_give_the_answers_of_compiled_ones(root, tmp_path, capsys):
    jit.compiled_only()
    markets = [[str(root / "data/synthetic_hospitals" / name) for name in ("residents.csv", "hospitals.csv")]]
    for seed in range(15):
        path = tmp_path / f"{seed}.json"
        write(case(seed).market, path)
        markets.append([str(path)])
    commands = [["solve"], ["solve", "--a", "2"], ["fairest"]]
    lines = [[*command, *files, "--json"] for files in markets for command in commands]
    for seed in range(3):  # wide posets, which bring the other strategies of `exact` in
        path = tmp_path / f"wide{seed}.json"
        write(family("trades", n=100, seed=seed, rotations=100, size=3), path)
        lines.append(["solve", str(path), "--json"])
    for seed in range(2):  # ties, for the lean kernels
        path = tmp_path / f"tied{seed}.json"
        arguments = {"residents": 20, "hospitals": 6, "seats": 20, "left_ties": 0.4, "right_ties": 0.4}
        write(family("tied", seed=seed, **arguments), path, ties=True)
        lines += [["largest", str(path), "--json"], ["stress", str(path), "--json"]]
    first = python(tmp_path / "cache", "-c", FIRST_RUNS, json.dumps(lines))
    assert [main(line) for line in lines] == [0] * len(lines)
    assert (first.stdout, first.stderr) == tuple(capsys.readouterr())
    assert not any(path.name.startswith(("rotations", "order")) for path in compiled(tmp_path / "cache"))


@pytest.mark.parametrize("reason", ["large input", "out of patience", "compiled only"])
def test_a_kernel_is_python_until_compiling_pays_and_then_stays_compiled(new_install, monkeypatch, reason):
    doubled = jit.Kernel(double)
    assert doubled(np.ones(3)).sum() == 6 and not compiled(new_install)
    size = jit.SMALL + 1 if reason == "large input" else 3
    if reason == "out of patience":
        doubled._seconds_interpreted = jit.PATIENCE
    if reason == "compiled only":
        jit.compiled_only()
    assert doubled(np.ones(size)).sum() == 2 * size and compiled(new_install)

    monkeypatch.setattr(jit, "_may_interpret", True)
    next_run = jit.Kernel(double)
    assert next_run(np.ones(3)).sum() == 6 and next_run.dispatcher.stats.cache_hits


def test_a_long_run_as_python_makes_the_next_run_compile(new_install, monkeypatch):
    monkeypatch.setattr(jit, "PATIENCE", 0)
    monkeypatch.setattr(jit, "BYTECODE_PER_SECOND", 1e-3)
    first, second = jit.Kernel(double), jit.Kernel(double)
    assert [first(21), first(21)] == [42, 42] and not first.dispatcher.signatures
    assert second(21) == 42 and second.dispatcher.signatures


def test_short_runs_as_python_add_up_until_a_later_run_compiles(new_install, monkeypatch):
    monkeypatch.setattr(jit, "time", SimpleNamespace(thread_time=count(step=0.4 * jit.PATIENCE).__next__))
    runs = [jit.Kernel(double) for _ in range(4)]
    assert [run(21) for run in runs] == [42] * 4
    assert [bool(run.dispatcher.signatures) for run in runs] == [False, False, False, True]


def test_a_lean_kernel_that_needs_more_than_views_gets_arrays(new_install):
    def count_and_sum(calls, values):
        calls[0] += 1
        return values.sum()

    calls = np.zeros(1, int)
    assert jit.lean_kernel(count_and_sum)(calls, np.arange(4)) == 6 and calls[0] == 1
    assert not compiled(new_install)


def test_a_lean_kernel_takes_keywords_too(new_install):
    jit.compiled_only()
    calls = np.zeros(1, int)
    assert jit.lean_kernel(count_and_square)(calls, values=np.array([3])) == 9 and calls[0] == 1


def test_an_overflow_in_python_is_undone_and_left_to_compiled_code(new_install):
    calls = np.zeros(1, int)
    assert jit.Kernel(count_and_square)(calls, np.array([300], np.int16)) == 90_000
    assert calls[0] == 1


def test_compiling_in_any_thread_does_not_count_against_a_limit(new_install, monkeypatch):
    wall = SimpleNamespace(seconds=0)
    monkeypatch.setattr(clock, "time", SimpleNamespace(monotonic=lambda: wall.seconds))
    monkeypatch.setattr(jit, "_announce", lambda: setattr(wall, "seconds", wall.seconds + 60))  # a slow compiler
    jit.compiled_only()
    doubled = jit.Kernel(double)
    limit = clock.Clock(time_limit=2)
    doubled(1)
    worker = threading.Thread(target=doubled, args=[1.5])  # a new type, in mid-run
    worker.start()
    worker.join()
    assert wall.seconds == 120 and limit.remaining() == pytest.approx(2)
    wall.seconds += 3
    assert limit.remaining() == 0


@pytest.mark.parametrize("damage", ["emptied", "cut short", "one bit", "a folder"])
def test_a_damaged_cache_is_a_miss(new_install, damage):
    jit.compiled_only()
    jit.Kernel(double)(21)
    (path,) = compiled(new_install)
    content = bytearray(path.read_bytes())
    content[len(content) // 3] ^= 1
    if damage == "a folder":
        path.unlink()
        path.mkdir()
    else:
        path.write_bytes({"emptied": b"", "cut short": content[:100], "one bit": content}[damage])
    second, third = jit.Kernel(double), jit.Kernel(double)
    assert second(21) == 42 and not second.dispatcher.stats.cache_hits
    assert third(21) == 42 and bool(third.dispatcher.stats.cache_hits) == (damage != "a folder")


def test_a_change_to_any_file_with_kernels_and_to_no_other_outdates_compiled_code(new_install, monkeypatch):
    assert Path(robustsm.__file__).parent == code_cache.PACKAGE
    far_away = new_install / "package" / "extensions" / "deeper" / "board.py"
    far_away.parent.mkdir(parents=True)
    monkeypatch.setattr(code_cache, "PACKAGE", new_install / "package")
    jit.compiled_only()

    def reuses_code_with(source):
        far_away.write_text(source, encoding="utf-8")
        code_cache._kernels_digest.cache_clear()  # as in a new process
        doubled = jit.Kernel(double)
        assert doubled(21) == 42
        return bool(doubled.dispatcher.stats.cache_hits)

    sources = [f"FIELDS = {fields}\n@kernel" for fields in ("'to', 'twin'", "'to', 'twin'", "'twin', 'to'")]
    assert list(map(reuses_code_with, sources)) == [False, True, False]
    assert list(map(reuses_code_with, ["a reader", "another reader"])) == [False, True]
    assert len(compiled(new_install)) == 1


def taken_by_kernels(path):
    """The modules of ours from which the kernels of a file take a name."""
    module = import_module(".".join(path.relative_to(code_cache.PACKAGE.parent).with_suffix("").parts))
    code = ast.parse(path.read_bytes()).body
    kernels = [node for node in code if any("kernel" in ast.unparse(d) for d in getattr(node, "decorator_list", []))]
    parts = [part for kernel in kernels for part in (kernel.args, *kernel.body)]
    used = {node.id for part in parts for node in ast.walk(part) if isinstance(node, ast.Name)}
    used = {name for name in used if not get_origin(getattr(module, name, None))}  # aliases of types have no effect
    for line in code:
        if isinstance(line, ast.ImportFrom):
            for name in used & {alias.asname or alias.name for alias in line.names}:
                source = import_module("." * line.level + (line.module or ""), module.__package__)
                home = getattr(module, name) if ismodule(getattr(module, name)) else source
                if home.__name__.startswith("robustsm"):
                    yield Path(home.__file__)


def test_kernels_use_nothing_of_ours_that_the_stamp_leaves_out():
    sources = [*code_cache.PACKAGE.rglob("*.py"), *code_cache.EXTRAS.rglob("*.py")]
    stamped = {path for path in sources if code_cache.HAS_KERNEL.search(path.read_bytes())}
    used = {home for path in stamped if path.stem != "__init__" for home in taken_by_kernels(path)}
    assert used and used - stamped == set()


def test_kernels_run_without_numbas_private_parts(new_install, monkeypatch):
    assert code_cache.attach_cache(SimpleNamespace(_cache=SimpleNamespace(_cache_file="rearranged"))) is None
    monkeypatch.setattr(jit, "attach_cache", lambda dispatcher: code_cache.attach_cache(object()))
    doubled = jit.Kernel(double)
    assert doubled(21) == 42
    jit.compiled_only()
    assert doubled(21) == 42 and compiled(new_install)


@pytest.mark.maintainer
@unix_only
def test_a_terminal_is_told_of_the_wait_once(tmp_path):
    import pty

    script = tmp_path / "double.py"
    script.write_text(DOUBLE, encoding="utf-8")
    screen, terminal = pty.openpty()
    assert [python(tmp_path, script, stderr=terminal).stdout for _ in range(2)] == ["42\n"] * 2
    os.write(terminal, b"end")
    assert os.read(screen, 1000).count(b"compiling") == 1 and compiled(tmp_path)
    os.close(screen)
    os.close(terminal)


@contextmanager
def jupyter_kernel():
    manager, client = pytest.importorskip("jupyter_client.manager").start_new_kernel(kernel_name="python3")
    try:
        yield client
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)


def test_jupyter_is_told_only_if_somebody_is_waiting():
    in_a_thread = """
from concurrent.futures import ThreadPoolExecutor
from robustsm.runtime import jit
jit._announce.cache_clear()
ThreadPoolExecutor().submit(jit._announce).result()
"""
    with jupyter_kernel() as client:
        for somebody in False, True:
            messages = []
            reply = client.execute_interactive(in_a_thread, allow_stdin=somebody, output_hook=messages.append)
            assert reply["content"]["status"] == "ok"
            assert any("compiling" in message["content"].get("text", "") for message in messages) == somebody


@pytest.mark.maintainer
@unix_only
def test_a_cache_that_cannot_be_written_costs_no_answer_and_keeps_no_old_code(tmp_path):
    import resource

    def full_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (2500, 2500))

    script = tmp_path / "double.py"
    script.write_text(DOUBLE.replace("2 * x", "30 * x"), encoding="utf-8")
    assert python(tmp_path, script).stdout == "630\n"
    script.write_text(DOUBLE, encoding="utf-8")
    assert python(tmp_path, script, preexec_fn=full_disk).stdout == "42\n"
    assert python(tmp_path, script).stdout == "42\n"
    assert len(compiled(tmp_path)) == 1


WITHOUT_COMPILER = """
import robustsm as rsm
left, right = rsm.generate.uniform(200, 1)
print(rsm.solve(rsm.Instance(left, right)).b)
"""


def test_with_the_compiler_off_nothing_overflows(tmp_path, monkeypatch):
    """From 182 couples on, a position in the table of ranks no longer fits two bytes."""
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    run = python(tmp_path, "-W", "error::RuntimeWarning", "-c", WITHOUT_COMPILER)
    assert run.stdout == f"{robustsm.solve(family('uniform', n=200, seed=1)).b}\n", run.stderr
