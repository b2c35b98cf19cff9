"""How much memory this process may use."""

import os
from contextlib import suppress
from pathlib import Path


def limit() -> int:
    """The machine's memory in bytes, or less if the process, its container or its cluster job is limited."""
    if not hasattr(os, "sysconf"):
        return 2**33
    import resource

    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"), *_group_limits(Path("/"))]
    limits += [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
    with suppress(KeyError, ValueError):  # Slurm may enforce its limit by watching the job, with no control group
        limits.append(int(os.environ["SLURM_MEM_PER_NODE"]) * 2**20)
    with suppress(KeyError, ValueError):
        limits.append(int(os.environ["SLURM_MEM_PER_CPU"]) * int(os.environ["SLURM_CPUS_ON_NODE"]) * 2**20)
    return min(size for size in limits if size > 0)


def _group_limits(root: Path) -> list[int]:
    """The limits of our control group and of each one around it, in either version of Linux's cgroups."""
    limits = []
    with suppress(OSError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            name = "memory.limit_in_bytes" if controllers else "memory.max"
            for folder in Path(group), *Path(group).parents:
                with suppress(OSError, ValueError):  # not a group for memory, or "max"
                    limits.append(int(Path(f"{root}/sys/fs/cgroup/{controllers}{folder}/{name}").read_text()))
    return limits
