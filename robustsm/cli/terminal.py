"""Standard output, standard error and the progress bar."""

import io
import os
import shutil
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import TextIO

from ..display import cell
from .codes import Exit

PATIENCE = 1.0  # seconds before a bar appears


def escape_unencodable() -> None:
    """A name that the terminal's encoding lacks is shown as an escape."""
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def show(text: str) -> Exit:
    """Write to standard output."""
    try:
        # In pieces: unbuffered, Python drops in silence what a pipe does not take in one go.
        for start in range(0, len(text), 512):
            print(text[start : start + 512], end="")
        print(end="", flush=True)
    except OSError as error:
        _abandon(sys.stdout)
        if isinstance(error, BrokenPipeError):
            return Exit.BROKEN_PIPE
        tell(f"error: cannot write to standard output: {error.strerror}")
        return Exit.BAD_INPUT
    return Exit.OK


def tell(line: str) -> None:
    """Write a line to standard error, if anybody is there to read it."""
    try:
        if sys.stderr:
            print(f"robustsm: {cell(line)}", file=sys.stderr, flush=True)
    except OSError:
        _abandon(sys.stderr)


def _abandon(stream: TextIO) -> None:
    """Python flushes once more as it exits, which must not fail again."""
    with suppress(OSError), open(os.devnull, "w") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())


@dataclass
class Status:
    """How far some work is: the share that is done, if that is known, and a remark."""

    share: float | None = None
    remark: str = ""

    def update(self, share: float, remark: str = "") -> None:
        self.share, self.remark = min(share, 1), remark


@contextmanager
def progress(label: str) -> Iterator[Status]:
    """Show the status while the block runs, if it takes long and standard error is a terminal.

    A thread draws it, so that the clock also ticks through work that reports nothing.
    """
    status, done = Status(), threading.Event()
    if not (sys.stderr and sys.stderr.isatty()):
        yield status
        return
    painter = threading.Thread(target=_paint, args=(label, status, done), daemon=True)
    painter.start()
    try:
        yield status
    finally:
        done.set()
        painter.join()


def _paint(label: str, status: Status, done: threading.Event) -> None:
    started = time.monotonic()
    if done.wait(PATIENCE):
        return
    from tqdm import tqdm

    width = shutil.get_terminal_size().columns - 4  # room for the echo of Ctrl-C, which would break the line
    with tqdm(desc=label, total=1, bar_format="{desc}", leave=False, ncols=min(width, 76)) as bar:
        while True:
            clock = tqdm.format_interval(time.monotonic() - started)
            meter = "" if status.share is None else " {percentage:3.0f}%|{bar}|"
            bar.n, bar.bar_format = status.share or 0, f"{{desc}}{meter} {clock}{{postfix}}"
            bar.set_postfix_str(status.remark)
            if done.wait(0.2):
                return
