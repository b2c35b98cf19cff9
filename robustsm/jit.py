"""Compiled kernels.

Numba checks a cached kernel against its own file only, so a kernel never calls one from another file.
"""

from collections.abc import Callable, Iterator
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])
OPTIONS = {"nogil": True, "no_cfunc_wrapper": True, "error_model": "numpy"}  # the last two compile faster


def kernel(function: Function) -> Function:
    """Compile on first use, and keep the result on disk if there is anywhere to write."""
    try:
        return cast(Function, numba.njit(cache=True, **OPTIONS)(function))
    except RuntimeError:
        return cast(Function, numba.njit(**OPTIONS)(function))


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
