"""./run, with the installers replaced by a record of how they were called."""

import errno
import os
import runpy
import shutil
import signal
import subprocess
import sys
from types import SimpleNamespace

import pytest

PYTHON = "Scripts/python.exe" if sys.platform == "win32" else "bin/python"


class HandedOver(Exception):
    """The script has come to its command."""


@pytest.fixture
def clone(root, tmp_path, monkeypatch):
    (tmp_path / "config").mkdir()
    for name in "run", "pyproject.toml", "config/requirements.txt":
        shutil.copy(root / name, tmp_path / name)
    clone = SimpleNamespace(folder=tmp_path, venv=tmp_path / ".venv", calls=[], failing=None, command=None)

    def installer(command, env, **_):
        clone.calls.append((command, env))
        if command[2] == "venv":
            (clone.venv / PYTHON).parent.mkdir()
            (clone.venv / PYTHON).touch()
        return SimpleNamespace(returncode=command[2] == clone.failing)

    def hand_over(command):
        clone.command = command
        raise HandedOver

    def run():
        """The installers that one use of ./run calls."""
        clone.calls.clear()
        with pytest.raises(HandedOver):
            runpy.run_path(str(tmp_path / "run"), run_name="__main__")
        return [command[2] for command, _ in clone.calls]

    monkeypatch.setattr(subprocess, "run", installer)
    monkeypatch.setattr(os, "execvp", lambda _, command: hand_over(command))
    monkeypatch.setattr(subprocess, "call", hand_over)  # as Windows does it
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    monkeypatch.setattr(os, "environ", os.environ.copy())
    monkeypatch.setattr(sys, "argv", ["run", "true"])
    clone.run = run
    return clone


def test_it_builds_once_and_updates_when_the_pins_change(clone):
    assert [clone.run(), clone.run()] == [["venv", "pip", "uv"], []]
    (clone.folder / "config" / "requirements.txt").write_text("uv==1\n", encoding="utf-8")
    assert clone.run() == ["uv"]


def test_the_pins_go_to_its_own_interpreter(clone):
    os.environ.update(UV_PYTHON="3.9", UV_SYSTEM_PYTHON="1")
    clone.run()
    command, environment = clone.calls[-1]
    assert command[command.index("--python") + 1] == clone.venv / PYTHON
    assert not {"UV_PYTHON", "UV_SYSTEM_PYTHON"} & environment.keys()


@pytest.mark.parametrize("step", ["venv", "pip", "uv"])
def test_a_half_built_environment_is_not_reused(clone, step):
    clone.failing = step
    with pytest.raises(SystemExit, match="set-up failed"):
        clone.run()
    (clone.venv / "half").touch()
    clone.failing = None
    assert clone.run() == ["venv", "pip", "uv"] and not list(clone.folder.glob(".venv*/half"))


def test_somebodys_own_environment_is_put_aside(clone):
    clone.venv.mkdir()
    (clone.venv / "mine").touch()
    assert clone.run() == ["venv", "pip", "uv"] and len(list(clone.folder.glob(".venv-*/mine"))) == 1


@pytest.mark.parametrize("version", [(3, 10, 9), (3, 14, 0)])
def test_another_python_is_refused_with_a_remedy(clone, monkeypatch, version):
    with monkeypatch.context() as patch, pytest.raises(SystemExit, match=r"(python|py -)3\.13 run"):
        patch.setattr(sys, "version_info", version)
        clone.run()
    assert not clone.venv.exists()


def test_the_lock_suits_nfs_and_may_be_missing(clone, monkeypatch):
    fcntl = pytest.importorskip("fcntl", reason="Windows locks files in another way")
    writable = []

    def flock(file, _):
        writable.append(file.writable())
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(fcntl, "flock", flock)
    assert clone.run() == ["venv", "pip", "uv"] and writable == [True]


@pytest.mark.parametrize(
    ("command", "opens"),
    [
        ("jupyter lab", True),
        ("jupyter lab --no-browser --port 8890", True),
        ("jupyter lab mine.ipynb", False),
        ("jupyter lab --notebook-dir=elsewhere", False),
        ("jupyter --version", False),
    ],
)
def test_jupyter_lab_opens_on_the_first_notebook(clone, root, monkeypatch, command, opens):
    monkeypatch.chdir(root)
    monkeypatch.setattr(sys, "argv", ["run", *command.split()])
    clone.run()
    added = ["--LabApp.default_url=/lab/tree/notebooks/01_overview.ipynb"] if opens else []
    assert clone.command[1:] == command.split()[1:] + added
