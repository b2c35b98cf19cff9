import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from robustsm import InputError
from robustsm.runtime.files import ENDING_SIGNALS, atomic


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    target = tmp_path / "plan.csv"
    target.write_text("old", encoding="utf-8")
    with pytest.raises(KeyboardInterrupt), atomic(target) as draft:
        draft.write_text("half", encoding="utf-8")
        raise KeyboardInterrupt
    assert [path.read_text(encoding="utf-8") for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize("name", ["missing/plan.csv", "x" * 300, "."])
def test_an_impossible_place_is_named(tmp_path, name):
    with pytest.raises(InputError, match="cannot write"), atomic(tmp_path / name) as draft:
        draft.write_text("new", encoding="utf-8")


@pytest.mark.skipif(sys.platform == "win32", reason="Windows does not tell which signal ended a process")
@pytest.mark.parametrize("number", ENDING_SIGNALS)
def test_a_signal_ends_the_process_and_leaves_no_draft(tmp_path, number):
    (tmp_path / "plan.csv").write_text("old", encoding="utf-8")
    program = f"""
import signal
from robustsm.runtime.files import atomic
signal.signal({number:d}, signal.SIG_DFL)
with atomic("plan.csv") as draft:
    draft.write_text("half", encoding="utf-8")
    signal.raise_signal({number:d})
"""
    assert subprocess.run([sys.executable, "-c", program], cwd=tmp_path).returncode == -number
    assert [path.read_text(encoding="utf-8") for path in tmp_path.iterdir()] == ["old"]


def test_signals_are_left_as_they_were_and_threads_can_write(tmp_path):
    def write(name):
        with atomic(tmp_path / name) as draft:
            draft.write_text(name, encoding="utf-8")

    before = signal.getsignal(signal.SIGTERM)
    write("main")
    with ThreadPoolExecutor() as pool:
        pool.submit(write, "thread").result()
    assert signal.getsignal(signal.SIGTERM) == before
    assert sorted(path.read_text(encoding="utf-8") for path in tmp_path.iterdir()) == ["main", "thread"]
