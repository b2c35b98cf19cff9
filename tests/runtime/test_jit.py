"""The first run on a new install, and the cache of compiled code."""

import json
import os
import pty
import resource
import subprocess
import sys
from pathlib import Path

from markets import case

from robustsm import write
from robustsm.cli import main

# Runs command lines, each with the allowance that the command gives itself, and prints their answers.
FIRST_RUNS = """
import json, sys, warnings
from robustsm import cli, jit
warnings.simplefilter("error", RuntimeWarning)
for line in json.loads(sys.argv[1]):
    jit.interpret_tiny(60)
    cli.main(line)
"""
DOUBLE = "from robustsm.jit import kernel\n\n@kernel\ndef double(x):\n    return 2 * x\n\nprint(double(21))\n"


def python(cache, *arguments, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
    return subprocess.run([sys.executable, *arguments], env=os.environ | {"NUMBA_CACHE_DIR": str(cache)}, **options)


def compiled(cache):
    return [path.name for path in Path(cache).rglob("*.nb?")]


def test_the_first_solve_of_the_example_compiles_nothing(root, tmp_path):
    done = python(tmp_path, "-m", "robustsm", "solve", root / "data" / "example.json")
    assert "b = 1, proven optimal" in done.stdout and done.stderr == ""
    assert compiled(tmp_path) == []


def test_interpreted_kernels_give_the_answers_of_compiled_ones(root, tmp_path, capsys):
    markets = [[str(root / "data/synthetic_hospitals" / name) for name in ("residents.csv", "hospitals.csv")]]
    for seed in range(30):
        write(case(seed).market, path := tmp_path / f"{seed}.json")
        markets.append([str(path)])
    commands = [["solve"], ["solve", "--a", "2"], ["fairest"]]
    lines = [[*command, *files, "--json"] for files in markets for command in commands]
    first = python(tmp_path / "cache", "-c", FIRST_RUNS, json.dumps(lines))
    assert [main(line) for line in lines] == [0] * len(lines)
    assert (first.stdout, first.stderr) == tuple(capsys.readouterr())
    assert not any(name.startswith(("rotations", "order", "costs")) for name in compiled(tmp_path / "cache"))


def test_the_library_compiles_and_tells_a_terminal_once(tmp_path):
    (script := tmp_path / "double.py").write_text(DOUBLE)
    screen, terminal = pty.openpty()
    assert [python(tmp_path, script, stderr=terminal).stdout for _ in range(2)] == ["42\n"] * 2
    os.write(terminal, b"end")
    assert os.read(screen, 1000).count(b"compiling") == 1 and compiled(tmp_path)
    os.close(screen), os.close(terminal)


def test_a_cache_that_cannot_be_written_costs_no_answer_and_keeps_no_old_code(tmp_path):
    def room_for_the_index_only():
        resource.setrlimit(resource.RLIMIT_FSIZE, (2500, 2500))

    (script := tmp_path / "double.py").write_text(DOUBLE.replace("2 * x", "30 * x"))
    assert python(tmp_path, script).stdout == "630\n"
    script.write_text(DOUBLE)
    assert python(tmp_path, script, preexec_fn=room_for_the_index_only).stdout == "42\n"
    assert python(tmp_path, script).stdout == "42\n"
