"""How much memory there is, how much this process may use, and how much it has used. All in bytes."""

import os
import sys
from contextlib import suppress
from pathlib import Path

import psutil

MEGABYTE = 2**20


def total() -> int:
    """The machine's memory.

    Examples
    --------
    >>> 0 < limit() <= total()
    True
    """
    return psutil.virtual_memory().total


def limit() -> int:
    """The machine's memory, or less if the process, its container or its cluster job is limited."""
    limits = [total(), *_process_limits(), *_group_limits(Path("/")), *_slurm_limits()]
    return min(size for size in limits if size > 0)  # 0 and -1 stand for "no limit"


def peak() -> int:
    """The most memory that this process has held so far.

    Examples
    --------
    >>> peak() > MEGABYTE
    True
    """
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset
    import resource  # psutil knows the peak on Windows only

    unit = 1 if sys.platform == "darwin" else 1024
    return unit * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def _process_limits() -> list[int]:
    """What `ulimit` has set."""
    if sys.platform == "win32":
        return []
    import resource

    return [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]


def _slurm_limits() -> list[int]:
    """What the job asked for. Slurm may enforce that by watching the job, with no control group."""
    limits = []
    with suppress(KeyError, ValueError):
        limits.append(int(os.environ["SLURM_MEM_PER_NODE"]) * MEGABYTE)
    with suppress(KeyError, ValueError):
        limits.append(int(os.environ["SLURM_MEM_PER_CPU"]) * int(os.environ["SLURM_CPUS_ON_NODE"]) * MEGABYTE)
    return limits


def _group_limits(root: Path) -> list[int]:
    """The limits of our control group and of each one around it, in either version of Linux's cgroups."""
    limits = []
    with suppress(OSError):
        for line in (root / "proc/self/cgroup").read_text(encoding="utf-8").splitlines():
            _, controllers, group = line.split(":", 2)
            name = "memory.limit_in_bytes" if controllers else "memory.max"
            for folder in Path(group), *Path(group).parents:
                setting = Path(f"{root}/sys/fs/cgroup/{controllers}{folder}/{name}")
                with suppress(OSError, ValueError):  # not a group for memory, or "max"
                    limits.append(int(setting.read_text(encoding="utf-8")))
    return limits
