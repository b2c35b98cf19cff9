"""Compiled kernels on disk.

Numba's own cache has three faults for us. It notices a change only in the kernel's own file, although compiled code
includes the kernels and named tuples of other files. A damaged file makes every later run fail. So does a full disk.
Numba has no public way to change that, so this is the one place that uses its private parts.
"""

import hashlib
import pickle
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba

DIGEST_BYTES = 8
MARKS_PER_SECOND = 100  # in a tally, which several processes can add to, and which no damage makes unreadable
PACKAGE = Path(__file__).parent.parent
EXTRAS = PACKAGE.with_name("robustsm_extras")
HAS_KERNEL = re.compile(rb"^@\w*kernel", re.MULTILINE)


class CodeCache:
    """One kernel's code, in a file for each set of argument types. Numba calls `load`, `save` and `flush`.

    A file's name has the stamp of the source, and its content begins with a checksum. So outdated code is never
    opened, and a file that is damaged, or half written by this process or another, counts as missing.
    """

    def __init__(self, folder: Path, function: Callable[..., Any], dumps: Callable[[object], bytes]) -> None:
        source = Path(function.__code__.co_filename)
        self.folder = folder
        self.dumps = dumps
        self.kernel = f"{source.stem}.{function.__name__}.{sys.implementation.cache_tag}"
        self.current = f"{self.kernel}.{_stamp(source)}"

    def is_used(self) -> bool:
        """Whether a run has compiled the kernel, or asked for that."""
        return bool(self._files(self.current, ".nbc"))

    def ask_for_code(self) -> None:
        """Leave word for later runs that the kernel is worth compiling."""
        with suppress(OSError):
            (self.folder / f"{self.current}.wanted.nbc").touch()

    def add_seconds(self, seconds: float) -> float:
        """Note some time that the kernel ran as Python, and return that of all runs. It is 0 if the disk refuses."""
        with suppress(OSError), (self.folder / f"{self.current}.seconds").open("ab") as tally:
            tally.write(b"|" * round(MARKS_PER_SECOND * seconds))
            return tally.tell() / MARKS_PER_SECOND
        return 0

    def load(self, key: object) -> object:
        """The code that was saved under the key, or None."""
        with suppress(Exception):  # unpickling can raise anything
            content = self._path(key).read_bytes()
            checksum = content[:DIGEST_BYTES]
            pickled = content[DIGEST_BYTES:]
            if checksum == _digest(pickled):
                saved_key, code = pickle.loads(pickled)
                return code if saved_key == key else None
        return None

    def save(self, key: object, code: object) -> None:
        """Keep the code if the disk lets us, and delete what was compiled from other source."""
        pickled = self.dumps((key, code))
        _delete(self._files(self.kernel) - self._files(self.current))
        with suppress(OSError):
            self._path(key).write_bytes(_digest(pickled) + pickled)

    def flush(self) -> None:
        _delete(self._files(self.kernel))

    def _path(self, key: object) -> Path:
        return self.folder / f"{self.current}.{_digest(repr(key).encode()).hex()}.nbc"

    def _files(self, prefix: str, suffix: str = "") -> set[Path]:
        return set(self.folder.glob(f"{prefix}.*{suffix}"))


def attach_cache(dispatcher: Any) -> CodeCache | None:
    """Put a `CodeCache` in the place of Numba's files. None if there are none, or if Numba is now built otherwise."""
    try:
        from numba.core.serialize import dumps

        own_files = dispatcher._cache._cache_file
    except (ImportError, AttributeError):
        return None
    if not all(hasattr(own_files, method) for method in ("load", "save", "flush")):
        return None
    ours = CodeCache(Path(dispatcher.stats.cache_path), dispatcher.py_func, dumps)
    dispatcher._cache._cache_file = ours
    return ours


def _stamp(own_file: Path) -> str:
    """A checksum of the files with kernels that one in this file may use. Editing any other file recompiles nothing.

    So a constant or a named tuple that a kernel uses must be defined in a file with kernels, as a test checks.
    """
    packages = [PACKAGE, EXTRAS] if own_file.is_relative_to(EXTRAS) else [PACKAGE]
    parts = [numba.__version__.encode(), *map(_kernels_digest, packages), _source(own_file)]
    return _digest(b"".join(parts)).hex()


@cache
def _kernels_digest(package: Path) -> bytes:
    sources = map(_source, sorted(package.rglob("*.py")))
    return _digest(b"".join(filter(HAS_KERNEL.search, sources)))


def _source(path: Path) -> bytes:
    """A notebook's cell has no file, and an editor's lock may be a link that leads nowhere."""
    return path.read_bytes() if path.is_file() else b""


def _digest(data: bytes) -> bytes:
    return hashlib.sha256(data).digest()[:DIGEST_BYTES]


def _delete(paths: set[Path]) -> None:
    for path in paths:
        with suppress(OSError):
            path.unlink()
