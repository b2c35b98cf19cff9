"""A researcher's own method, from a file of theirs into the experiment. docs/own-method.md has an example."""

import runpy
from pathlib import Path

from ..errors import InputError, suggestion
from ..solvers import BASELINES, METHODS

BUILT_IN = frozenset(METHODS | BASELINES)


def register(entry: str) -> str:
    """Make a function a method of `solve`.

    Parameters
    ----------
    entry
        "FILE.py:FUNCTION". The function takes a `Search`, and offers it closed subsets.

    Returns
    -------
    The name of the method, which is that of the function.
    """
    file, _, name = entry.rpartition(":")
    if not file.endswith(".py") or not name.isidentifier():
        raise InputError(f"own_methods: write FILE.py:FUNCTION, not {entry!r}")
    if not Path(file).is_file():
        raise InputError(f"own_methods: there is no file {file} in {Path.cwd()}")
    if name in BUILT_IN:
        raise InputError(f"own_methods: {name!r} is the name of one of our methods: give your function another")
    defined = runpy.run_path(file)
    if not callable(defined.get(name)):
        raise InputError(f"own_methods: {file} defines no function {name!r}{suggestion(name, defined)}")
    METHODS[name] = defined[name]
    return name


def among(labels: list[str]) -> list[str]:
    """Those of the recorded labels that belong to somebody's own methods.

    >>> among(["ga population=10", "sampling", "exact"])
    ['sampling']
    """
    return sorted({label for label in labels if label.split()[0] not in BUILT_IN})
