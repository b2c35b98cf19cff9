"""Kernels: functions of arrays that Numba compiles.

Compiling takes seconds, and a small market only milliseconds. So a kernel that has never been compiled runs as plain
Python for as long as that is the quicker way to an answer. Neither that nor compiling counts against a time limit.

A kernel must give the same results as Python. One call of it is short, since the clock is looked at only between
calls: a long search keeps its state in arrays, or is a generator run by `paced`.
"""

import math
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, cached_property, update_wrapper
from inspect import isgeneratorfunction, signature, unwrap
from numbers import Number
from types import CodeType, FunctionType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.extending import typeof_impl

from ..arrays import Array
from .clock import STOPWATCH
from .code_cache import attach_cache

Function = TypeVar("Function", bound=Callable[..., Any])

OPTIONS = {"nogil": True, "no_cfunc_wrapper": True, "error_model": "numpy"}  # the last two compile faster
SMALL = 50_000  # array entries in a call that may run as Python; 100 couples have about 30,000
SMALL_IF_LINEAR = 3_000_000  # the same for a `linear_kernel`; 1,000 couples have about so many
PATIENCE = 1.0  # CPU seconds as Python, after which a kernel is worth compiling
WORTH_NOTING = 0.01  # CPU seconds of one call as Python, from which on later runs are told of it
BYTECODE_PER_SECOND = 1000  # about what Numba compiles, as measured on the largest kernels
ANNOUNCEMENT = "robustsm: compiling, which takes some seconds; later runs reuse the result"

_may_interpret = True
_dispatchers: set[Any] = set()  # Numba's object behind each kernel


class _ThisThread(threading.local):
    interpreting = False  # whether a kernel is running as Python, as the kernels that it calls then do


_thread = _ThisThread()


def kernel(function: Function) -> Function:
    """Make a function a kernel. It may call other kernels, of any file.

    Parameters
    ----------
    function : callable
        A function of numbers, arrays and named tuples of them, in the subset of Python that Numba compiles.

    Returns
    -------
    callable
        The same function, but fast. It releases Python's lock, so threads can run it side by side.

    Examples
    --------
    >>> @kernel
    ... def first(values):
    ...     return values[0]
    >>> first(np.array([7, 8]))
    7
    """
    return _kernel(function, OPTIONS)


def lean_kernel(function: Function) -> Function:
    """A `kernel` that allocates nothing, and so need not count references to the arrays that it passes on.

    The counting can cost more than the work, in a small kernel that takes a tuple of many arrays. The option that
    turns it off is private to Numba; without it, this is a plain kernel.
    """
    known_options = getattr(numba.core.cpu, "CPUTargetOptions", None)
    return _kernel(function, OPTIONS | {"_nrt": False} if hasattr(known_options, "_nrt") else OPTIONS)


def linear_kernel(function: Function) -> Function:
    """A `kernel` whose time is at most linear in its arguments, so that Python is quicker on much larger ones too."""
    return _kernel(function, OPTIONS, is_linear=True)


def _kernel(function: Function, options: dict[str, object], is_linear: bool = False) -> Function:
    return function if numba.config.DISABLE_JIT else cast(Function, Kernel(function, options, is_linear))


def compiled_only() -> None:
    """From now on, never run a kernel as Python in this process.

    Whoever measures time calls this first, and then runs the work once, so that it is compiled.
    """
    global _may_interpret
    _may_interpret = False


class Kernel:
    """A function that runs as Python at first, and as compiled code from the moment when that pays."""

    def __init__(
        self, function: Callable[..., Any], options: dict[str, object] = OPTIONS, is_linear: bool = False
    ) -> None:
        update_wrapper(self, function)
        self._is_linear = is_linear
        self.py_func = function
        try:
            self.dispatcher = numba.njit(cache=True, **options)(function)
        except RuntimeError:  # there is nowhere to write
            self.dispatcher = numba.njit(**options)(function)
        _dispatchers.add(self.dispatcher)
        self._cache = attach_cache(self.dispatcher)
        self._parameters = function.__code__.co_argcount
        self._takes_views = is_linear or "_nrt" in options  # these do little with their arrays but index them
        self._compiled = False
        self._was_interpreted = False  # the seconds may stay 0, as Windows counts them coarsely
        self._seconds_interpreted = 0.0

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        if _thread.interpreting:
            return self.py_func(*arguments, **keywords)
        if keywords or len(arguments) != self._parameters:
            call = signature(self.py_func).bind(*arguments, **keywords)
            call.apply_defaults()
            arguments = call.args
        if self._compiled:
            return self.dispatcher(*arguments)
        if self._python_is_quicker(arguments):
            if self._takes_views:
                with suppress(TypeError, AttributeError, ValueError, NotImplementedError, ArithmeticError):
                    return self._interpreted(arguments, _viewed(arguments))
                self._takes_views = False
            # Python keeps a sum of two int16 an int16, where Numba widens it. An overflow leaves the call to Numba.
            with suppress(ArithmeticError):
                return self._interpreted(arguments, arguments)
        self._compile(arguments)
        return self.dispatcher(*arguments)

    def __reduce__(self) -> str:
        """Pickle by name, as a function is."""
        return self.py_func.__qualname__

    def _python_is_quicker(self, arguments: tuple[Any, ...]) -> bool:
        if not _may_interpret or self._seconds_interpreted >= self._patience:
            return False
        if isgeneratorfunction(self.py_func):  # once begun, it could not change to compiled code
            return False
        earlier_run_decided = not self._was_interpreted and self._cache is not None and self._cache.is_used()
        return not earlier_run_decided and _entries(arguments) <= (SMALL_IF_LINEAR if self._is_linear else SMALL)

    @cached_property
    def _patience(self) -> float:
        """How many seconds the kernel may run as Python in this process.

        A large kernel takes longer to compile, and so gets more. Once it has used `PATIENCE`, in this run or in
        several together, the next run compiles it.
        """
        return max(PATIENCE, _bytecode(self.py_func, seen=set()) / BYTECODE_PER_SECOND)

    def _interpreted(self, arguments: tuple[Any, ...], passed: tuple[Any, ...]) -> Any:
        """Run the kernel as Python. It is called with `passed`, which are the arguments or views of them.

        If an error or Ctrl-C stops it, its arrays are restored, so it is never left half done.
        """
        backups = [(array, array.copy()) for array in _arrays(arguments) if array.flags.writeable]
        started = time.thread_time()
        try:
            _thread.interpreting = True
            with STOPWATCH.paused(), np.errstate(all="raise", under="ignore"):
                return _unboxed(self.py_func(*passed))
        except BaseException:
            for array, backup in backups:
                array[...] = backup
            raise
        finally:
            _thread.interpreting = False
            self._count(time.thread_time() - started)

    def _count(self, seconds: float) -> None:
        """Add up the time as Python. Whoever solves one market in each of many runs must end up compiled too."""
        self._was_interpreted = True
        self._seconds_interpreted += seconds
        if self._cache is None:
            return
        in_all_runs = self._cache.add_seconds(seconds) if seconds >= WORTH_NOTING else 0
        if max(self._seconds_interpreted, in_all_runs) >= PATIENCE:
            self._cache.ask_for_code()

    def _compile(self, arguments: tuple[Any, ...]) -> None:
        """Compile for these arguments, or load from disk, which for the first kernel also starts Numba up."""
        with STOPWATCH.paused():
            self.dispatcher.compile(tuple(map(numba.typeof, arguments)))
        self._compiled = True


@typeof_impl.register(Kernel)
def _as_numba_sees_it(called: Kernel, context: object) -> Any:
    """Let compiled code call a kernel."""
    return numba.typeof(called.dispatcher)


def _bytecode(function: Any, seen: set[object]) -> int:
    """The length of a function's code, with that of its local functions and of all that it calls."""
    local = [constant for constant in function.__code__.co_consts if isinstance(constant, CodeType)]
    length = 0
    for code in function.__code__, *local:
        length += len(code.co_code)
        for called in map(function.__globals__.get, code.co_names):
            if isinstance(called, Kernel | FunctionType) and called not in seen:
                seen.add(called)
                length += _bytecode(unwrap(called), seen)
    return length


def _entries(value: object) -> float:
    """The size of an argument. A random generator counts as infinite, since a random search is long on any input."""
    if isinstance(value, tuple):
        return sum(map(_entries, value))
    if isinstance(value, np.ndarray | np.generic):
        return value.size
    return 1 if value is None or isinstance(value, Number) else math.inf


def _arrays(value: object) -> Iterator[Array]:
    if isinstance(value, np.ndarray):
        yield value
    elif isinstance(value, tuple):
        for part in value:
            yield from _arrays(part)


def _viewed(value: Any) -> Any:
    """The value with memory views for arrays. Those yield Python's own numbers, which are nearly twice as fast."""
    if hasattr(value, "_make"):  # a named tuple
        return value._make(map(_viewed, value))
    if isinstance(value, tuple):
        return tuple(map(_viewed, value))
    return value.data if isinstance(value, np.ndarray) else value


def _unboxed(value: Any) -> Any:
    """The value with Python's numbers in place of NumPy's, as compiled code returns them."""
    if hasattr(value, "_make"):  # a named tuple
        return value._make(map(_unboxed, value))
    if isinstance(value, tuple | list):
        return type(value)(map(_unboxed, value))
    if isinstance(value, memoryview):
        return np.asarray(value)
    return value.item() if isinstance(value, np.generic) else value


class _WhileCompiling(event.Listener):
    """Stops the stopwatch while Numba compiles in any thread. A new type of argument can cause that in mid-run."""

    def on_start(self, compilation: Any) -> None:
        STOPWATCH.pause()
        if compilation.data["dispatcher"] in _dispatchers:  # the rest of the program may use Numba too
            _announce()

    def on_end(self, compilation: Any) -> None:
        STOPWATCH.resume()


event.register("numba:compile", _WhileCompiling())


@cache
def _announce() -> None:
    """Say once that we are compiling, if a person is waiting. Logs and automatic runs of notebooks get no line."""
    if sys.stderr and sys.stderr.isatty():
        clear_line = "\r\033[K"  # it may hold a progress bar
        print(clear_line + ANNOUNCEMENT, file=sys.stderr)
    elif _somebody_runs_a_notebook():
        print(ANNOUNCEMENT, file=sys.stderr, flush=True)


def _somebody_runs_a_notebook() -> bool:
    """Whether the running cell may ask for input, as it may in JupyterLab but not in nbconvert, papermill or nbval."""
    try:
        request = sys.modules["IPython"].get_ipython().get_parent()
        return bool(request["content"]["allow_stdin"])
    except (LookupError, AttributeError):  # not in Jupyter
        return False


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
