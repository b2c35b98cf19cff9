"""Compiled kernels.

A cached kernel is checked against the source around it, so it may use kernels and tuples from other files.
A kernel must also be valid Python with the same results, as the command runs it that way on a tiny input.
"""

import sys
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, partial
from inspect import isgenerator, isgeneratorfunction
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numpy.typing import NDArray

Array = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])
OPTIONS = {"nogil": True, "no_cfunc_wrapper": True, "error_model": "numpy"}  # the last two compile faster
TINY, TINY_SEARCH = 3000, 300  # array entries; a generator is a search, whose time may be exponential in them
_interpret_until = 0.0


def interpret_tiny(seconds: float) -> None:
    """For so many CPU seconds, run kernels on tiny inputs as Python rather than compile them. Not for timing."""
    global _interpret_until
    _interpret_until = time.process_time() + seconds


def compiled_only() -> None:
    """From now on, never run a kernel as Python in this process. Whoever measures time calls this first."""
    global _interpret_until
    _interpret_until = 0.0


def kernel(function: Function) -> Function:
    """Compile on first use, and keep the result on disk if there is anywhere to write."""
    dispatcher = numba.njit(**OPTIONS)(function)
    if dispatcher is not function:  # as it is under NUMBA_DISABLE_JIT
        with suppress(RuntimeError):
            dispatcher._cache = _Cache(function)
        # Numba asks this what to call only if it has no code for the arguments, so warm calls pay nothing.
        dispatcher._compile_for_args = partial(_choose, dispatcher, dispatcher._compile_for_args)
    return cast(Function, dispatcher)


class _Cache(FunctionCache):
    """Numba's cache, but a full disk costs only the time to compile again."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file._source_stamp = _stamp(Path(function.__code__.co_filename).parent)

    def save_overload(self, *entry: object) -> None:
        try:
            super().save_overload(*entry)
        except OSError:
            with suppress(OSError):  # the index is written first, and may now point to outdated code
                Path(self._cache_file._index_path).unlink()


@cache
def _stamp(folder: Path) -> int:
    """A checksum of the folder's source. Numba's own stamp covers the kernel's file alone."""
    return zlib.crc32(b"".join(path.read_bytes() for path in sorted(folder.glob("*.py"))))


def _choose(dispatcher: Any, compiled: Callable[..., Any], *arguments: object) -> Callable[..., Any]:
    if not (isinstance(dispatcher._cache, _Cache) and dispatcher._cache._cache_file._load_index()):
        tiny = TINY_SEARCH if isgeneratorfunction(dispatcher.py_func) else TINY
        if time.process_time() < _interpret_until and _entries(arguments) <= tiny:
            return lambda *arguments: _unboxed(_plain(dispatcher.py_func)(*arguments))
        _announce()
    return compiled(*arguments)


def _entries(value: object) -> float:
    if isinstance(value, np.random.Generator):
        return np.inf  # a random search runs long on any input
    return sum(map(_entries, value)) if isinstance(value, tuple) else getattr(value, "size", 1)


@cache
def _plain(function: Any) -> Callable[..., Any]:
    """The function as Python, among Python copies of the kernels of its file."""
    names = dict(function.__globals__)
    for name, value in names.items():
        if numba.extending.is_jitted(value):
            names[name] = FunctionType(value.py_func.__code__, names, name, value.py_func.__defaults__)
    return FunctionType(function.__code__, names)


def _unboxed(value: Any) -> Any:
    """With Python's numbers for NumPy's, as compiled code returns them."""
    if isgenerator(value):
        return (_unboxed(step) for step in value)
    if type(value) in (tuple, list):
        return type(value)(map(_unboxed, value))
    return value.item() if isinstance(value, np.generic) else value


@cache
def _announce() -> None:
    if sys.stderr and sys.stderr.isatty():  # the line is cleared first, as it may hold a progress bar
        print("\r\033[Krobustsm: compiling, which takes some seconds; later runs reuse the result", file=sys.stderr)


def paced(generator: Callable[..., Iterator[Any]], *arguments: object) -> Iterator[Any]:
    """Run a generator kernel, whose first argument is a flag that asks it to end.

    Numba never frees the arrays of a generator that is merely dropped, so it is run to its end instead.
    """
    stop = np.zeros(1, bool)
    steps = generator(stop, *arguments)
    try:
        yield from steps
    finally:
        stop[0] = True
        list(steps)
