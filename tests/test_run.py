"""./run, with the installers replaced by a record of how they were called."""

import errno
import os
import runpy
import shutil
import signal
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

PYTHON = "Scripts/python.exe" if sys.platform == "win32" else "bin/python"
HOME_VARIABLES = ["XDG_CACHE_HOME", "XDG_DATA_HOME", "MPLCONFIGDIR", "IPYTHONDIR", "JUPYTER_CONFIG_DIR"]
not_on_windows = pytest.mark.skipif(sys.platform == "win32", reason="there the tools do not write in HOME")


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
        if "venv" in command:
            python = Path(command[-1]) / PYTHON
            python.parent.mkdir()
            python.touch()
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
    inherited = {name: value for name, value in os.environ.items() if name not in HOME_VARIABLES}
    monkeypatch.setattr(os, "environ", inherited | {"HOME": str(tmp_path / "home")})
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


def run_on(version, clone):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "version_info", version)
        return clone.run()


@pytest.mark.parametrize("version", [(3, 11, 0), (3, 13, 9)])
def test_a_python_that_suits_the_pins_is_used(clone, version):
    assert run_on(version, clone) == ["venv", "pip", "uv"]


@pytest.mark.parametrize("version", [(3, 8, 0), (3, 10, 9), (3, 14, 0), (3, 15, 0)])
def test_for_any_other_python_uv_finds_one_that_does(clone, capsys, version):
    assert run_on(version, clone) == ["venv", "pip", "uv", "pip", "uv"]
    creation, _ = clone.calls[2]
    assert creation[3] == "venv" and creation[-3:] == ("--python", "cpython>=3.11,<3.14", clone.venv)
    assert [command[0] for command, _ in clone.calls[3:]] == [clone.venv / PYTHON] * 2
    assert not creation[0].exists()  # the scratch environment
    assert "uv will find one" in capsys.readouterr().err
    assert run_on(version, clone) == []


def test_if_uv_finds_no_python_there_is_a_remedy_and_it_works(clone):
    clone.failing = "uv"
    with pytest.raises(SystemExit, match=r"(python|py -)3\.13 run"):
        run_on((3, 14, 0), clone)
    clone.failing = None
    assert run_on((3, 13, 0), clone) == ["venv", "pip", "uv"]


def test_a_python_that_is_too_old_for_uv_is_refused_with_a_remedy(clone):
    with pytest.raises(SystemExit, match=r"(python|py -)3\.13 run"):
        run_on((3, 7, 9), clone)
    assert not clone.venv.exists()


def test_a_writable_home_is_left_as_it_is(clone):
    clone.run()
    assert not os.environ.keys() & HOME_VARIABLES
    assert not (clone.folder / "home").exists() and not (clone.folder / ".venv.home").exists()


@not_on_windows
def test_without_a_writable_home_the_build_and_the_command_get_a_spare_one(clone, capsys):
    (clone.folder / "home").touch()  # a file, in which not even root can write
    os.environ["IPYTHONDIR"] = "mine"
    clone.run()
    for environment in [os.environ, *(environment for _, environment in clone.calls)]:
        assert environment["IPYTHONDIR"] == "mine"
        folders = [Path(environment[name]) for name in HOME_VARIABLES if name != "IPYTHONDIR"]
        assert all(folder.is_dir() and folder.is_relative_to(clone.folder / ".venv.home") for folder in folders)
    assert ".venv.home" in capsys.readouterr().err


@not_on_windows
def test_without_a_spare_home_either_the_variables_are_named(clone, capsys):
    (clone.folder / "home").touch()
    (clone.folder / ".venv.home").touch()
    clone.run()
    assert f"Set {', '.join(HOME_VARIABLES)} to" in capsys.readouterr().err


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
