"""What the Snakefile needs around its jobs: short progress, and guards against a second run in the same folder."""

import logging
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Collection
from pathlib import Path
from typing import IO, Any

from robustsm.errors import InputError

LOG_TAIL = 20  # lines of a failed job's log that are shown
LONGEST_LINE = 240  # characters; Snakemake's errors quote whole commands
COLOUR_CODE = re.compile(r"\x1b\[[\d;]*m")


class Progress(logging.Filter):
    """Show one line for each finished job, and the cause of a failure, in place of Snakemake's account.

    This filters the terminal alone, so Snakemake's log file keeps everything. It reads the events that Snakemake
    documents for logger plugins.

    Parameters
    ----------
    unlisted : collection of str
        The rules whose jobs get no line.

    Examples
    --------
    >>> progress = Progress(unlisted=[])
    >>> progress.filter(logging.makeLogRecord({"msg": "Select jobs to execute...", "levelno": logging.INFO}))
    False
    """

    def __init__(self, unlisted: Collection[str]) -> None:
        super().__init__()
        self.unlisted = unlisted
        self.start = time.monotonic()
        self.titles: dict[int, str] = {}  # of the listed jobs that have started, by their number
        self.finished: list[str] = []  # titles that wait for the count of jobs, which comes as the next event

    def attach(self, logger: logging.Logger) -> None:
        """Take over the terminal, unless `--verbose` asks for everything."""
        if logger.isEnabledFor(logging.DEBUG):
            return
        for handler in logger.handlers:
            if getattr(handler, "stream", None) in (sys.stdout, sys.stderr):
                handler.addFilter(self)

    def filter(self, record: logging.LogRecord) -> bool:
        """Print what is worth saying of a record, and tell whether Snakemake should print it instead."""
        about = vars(record)
        match about.get("event"):
            case "job_info" if about["rule_name"] not in self.unlisted:
                self.titles[about["jobid"]] = _title(about)
            case "job_finished" if about["job_id"] in self.titles:
                self.finished.append(self.titles[about["job_id"]])
            case "progress":
                self._show_finished(about["done"], about["total"])
            case "job_error":
                _show_failure(about["rule_name"], about["log"])
            case "shellcmd":  # arrives only with --printshellcmds
                return True
            case _ if record.levelno >= logging.WARNING:
                _show(record.getMessage())
        return False

    def _show_finished(self, done: int, total: int) -> None:
        minutes, seconds = divmod(int(time.monotonic() - self.start), 60)
        for title in self.finished:
            _show(f"{minutes:3}:{seconds:02}  {done:3} of {total}  {title}")
        self.finished.clear()


def _title(job: dict[str, Any]) -> str:
    wildcards = [f"{name}={value}" for name, value in job["wildcards"].items()]
    return " ".join([job["rule_name"], *wildcards])


def _show_failure(rule: str, logs: list[str]) -> None:
    _show(f"\nError in rule {rule}.")
    for log in map(Path, logs):
        if log.is_file():
            lines = log.read_text(encoding="utf-8", errors="replace").strip().splitlines()
            if lines and lines[-1].startswith("error: "):  # a message of ours, which needs no traceback
                print(f"{lines[-1]}\nThe whole log is {log}.", file=sys.stderr, flush=True)
            else:
                _show("\n    ".join([f"{log} ends:", *lines[-LOG_TAIL:]]))


def _show(text: str) -> None:
    for line in COLOUR_CODE.sub("", text).splitlines():
        if len(line) > LONGEST_LINE:
            half = LONGEST_LINE // 2
            line = f"{line[:half]} ... {line[-half:]}"
        print(line, file=sys.stderr, flush=True)


def lock(file: IO[str]) -> bool:
    """Lock a file until it is closed. Snakemake's own lock would outlive a killed run, and block the next.

    Parameters
    ----------
    file : file object
        Open for writing, as NFS demands.

    Returns
    -------
    bool
        False if this file system has no locks.

    Raises
    ------
    InputError
        If another run holds the lock.

    Examples
    --------
    >>> from tempfile import TemporaryFile
    >>> with TemporaryFile("w") as file:
    ...     lock(file)
    True
    """
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):  # as Unix and Windows say that it is taken
        raise InputError("another run of this workflow is at work in this folder") from None
    except OSError:
        return False
    return True


def refuse_while_slurm_has_jobs() -> None:
    """Stop if Slurm has jobs of this folder: they outlive a killed run, and the next would submit them again.

    Raises
    ------
    InputError
        With the command that cancels those jobs.
    """
    if not shutil.which("squeue"):
        return
    numbers_names_and_folders = ["squeue", "--me", "--noheader", "--format=%i %j %Z"]
    queue = subprocess.run(numbers_names_and_folders, capture_output=True, text=True).stdout
    jobs = re.findall(rf"^(\S+) robustsm_\S+ {re.escape(str(Path.cwd()))}$", queue, re.MULTILINE)
    if jobs:
        raise InputError(f"Slurm still has jobs of an earlier run in this folder: wait, or `scancel {' '.join(jobs)}`")
