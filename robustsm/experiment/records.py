"""Recorded measurements: xz-compressed JSON, one row per run, with where and how they were made."""

import json
import lzma
import os
import platform
import subprocess
from collections.abc import Iterable, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

from .. import __version__
from ..errors import InputError
from ..runtime import memory
from ..runtime.clock import CPU_CLOCK
from ..runtime.files import atomic

FORMAT = 1
SUFFIX = ".json.xz"
STORED_ONCE = ["matching", "matched"]  # long lists that many rows share; a row holds the number of its own
Row = dict[str, Any]
Source = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]


def provenance() -> Row:
    """The commit, library versions, clock and hardware; nothing that names the machine or its user."""
    libraries = {"robustsm": __version__} | {name: version(name) for name in ("numpy", "numba", "ortools")}
    return {
        "commit": _git("rev-parse", "HEAD"),
        "modified": bool(_git("status", "--porcelain", ".", "../robustsm_extras")),
        "versions": {"python": platform.python_version()} | libraries,
        "clock": CPU_CLOCK,
        "hardware": {
            "cpu": _processor(),
            "cores": os.cpu_count(),
            "memory_gb": round(memory.total() / 2**30),
            "system": f"{platform.system()} {platform.machine()}",
        },
    }


def _processor() -> str:
    cpuinfo = Path("/proc/cpuinfo")  # on Linux, `platform` gives no more than the architecture
    for line in cpuinfo.read_text(encoding="utf-8").splitlines() if cpuinfo.exists() else []:
        if line.startswith("model name"):
            return line.partition(":")[2].strip()
    return platform.processor()


def _git(*arguments: str) -> str | None:
    try:
        done = subprocess.run(["git", *arguments], cwd=Path(__file__).parents[1], capture_output=True, text=True)
    except OSError:
        return None
    return done.stdout.strip() or None


def write(path: str | os.PathLike[str], rows: list[Row], measured: Sequence[Row] = ()) -> None:
    """Write atomically, and never over a file with more rows. Each distinct matching is stored once.

    `measured` has each provenance that the rows have, if they were not all made here and now.
    """
    if Path(path).exists() and len(read(path)) > len(rows):
        raise InputError(f"{path} holds more than these {len(rows)} records: remove it first, or write elsewhere")
    rows = [dict(row) for row in rows]
    numbers: dict[tuple[int, ...], int] = {}
    for row in rows:
        for field in filter(row.__contains__, STORED_ONCE):
            row[field] = numbers.setdefault(tuple(row[field]), len(numbers))
    first, *further = measured or [provenance()]
    content = {"format": FORMAT, "provenance": first, "rows": rows, "matchings": list(numbers)}
    if further:
        content["further_provenances"] = further
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    with atomic(path) as draft:
        draft.write_bytes(lzma.compress(json.dumps(content, separators=(",", ":"), allow_nan=False).encode()))


def read(source: Source, kind: str = "") -> list[Row]:
    """The rows of a file, a list of files or a folder; from several, of those whose names start with `kind`."""
    rows = []
    for content in map(_load, _files(source, kind)):
        for row in content["rows"]:
            rows.append(row | {field: content["matchings"][row[field]] for field in STORED_ONCE if field in row})
    return rows


def has(source: Source, kind: str) -> bool:
    """Whether there are records of this kind."""
    return any(path.name.startswith(kind) for path in _files(source, ""))


def same(one: Source, other: Source, kind: str) -> bool:
    """Whether two sources hold the same files of this kind."""
    return [path.read_bytes() for path in _files(one, kind)] == [path.read_bytes() for path in _files(other, kind)]


def provenances(source: Source, kind: str = "") -> list[Row]:
    """Every provenance that the files name."""
    contents = map(_load, _files(source, kind))
    return [one for content in contents for one in [content["provenance"], *content.get("further_provenances", [])]]


def origins(source: Source, kind: str = "") -> list[str]:
    """A sentence for each distinct provenance among the files."""
    return sorted(set(map(describe, provenances(source, kind))))


def describe(origin: Row) -> str:
    versions = ", ".join(f"{name} {number}" for name, number in origin["versions"].items())
    hardware = "{cpu}, {cores} cores, {memory_gb} GB, {system}".format(**origin["hardware"])
    commit = f"{origin['commit'] or 'unknown':.10}{' with local changes' if origin['modified'] else ''}"
    sentence = f"Measured at commit {commit} with {versions}, on {hardware}."
    if origin.get("clock") == "perf_counter":
        sentence += " The wall clock stands in for CPU time."
    return sentence


def _files(source: Source, kind: str) -> list[Path]:
    if not isinstance(source, str | os.PathLike):
        paths = [Path(path) for path in source]
    elif Path(source).is_dir():
        paths = list(Path(source).glob(f"[!.]*{SUFFIX}"))
    else:
        return [Path(source)]
    found = sorted(path for path in paths if path.name.startswith(kind))
    if not found:
        raise InputError(f"{source}: there is no file {kind}*{SUFFIX}")
    return found


def _load(path: Path) -> Row:
    try:
        content = json.loads(lzma.decompress(path.read_bytes()))
        found = content["format"]
    except (OSError, lzma.LZMAError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path}: not a readable file of records ({error})") from error
    if found != FORMAT:
        raise InputError(f"{path}: records of format {found!r}, but this version reads format {FORMAT}")
    return content
