"""The settings that the experiment compares. A *label* is a method followed by its options for `solve`."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import yaml

from .. import moved
from ..errors import InputError

__getattr__ = moved.attributes_of(__name__)  # the names of earlier releases

UNIFORM = "uniform"  # the family of the paper's markets
CP, GA, LS = PAPER = ["cp", "ga presolve=false", "ls presolve=false"]  # the three methods, with no later work

# These are not in the paper. Notebook 9 uses them to ask why our figures differ from the printed ones.
PRESOLVED = ["cp presolve=true", "ga", "ls"]
REMEMBERING = "ls remember=true"  # an LS that keeps each b as the GA does, so that it evaluates no matching twice
MUTATION_ONLY = "ga selection=false"
STAGNATING = "ga population=15 replace=worst protect=copies mutant=wheel"  # chosen to end where the printed GA does
CHOSEN_ON = 20  # that choice saw instances 1 to 20 of each size, so results are reported on the others


def methods_of_the_paper(in_set_2: bool) -> list[str]:
    """The labels of the paper's experiment, which has no CP on its second set."""
    return [GA, LS] if in_set_2 else [CP, GA, LS]


def listed(name: str, value: Any) -> list[Any]:
    """A setting that must be a list.

    >>> listed("seeds", 3)
    Traceback (most recent call last):
    robustsm.errors.InputError: seeds must be a list, such as [3], not 3
    """
    if isinstance(value, str) or not isinstance(value, Iterable):
        raise InputError(f"{name} must be a list, such as {[value]}, not {value!r}")
    return list(value)


def parse(label: str) -> tuple[str, dict[str, Any]]:
    """A label as a name and its options.

    >>> parse("ga population=10 presolve=false mutation=1e-1")
    ('ga', {'population': 10, 'presolve': False, 'mutation': 0.1})
    """
    name, *settings = label.split() or [""]
    options = {}
    for setting in settings:
        option, _, value = setting.partition("=")
        if not (option and value):
            raise InputError(f"{label!r}: write each option as NAME=VALUE, without spaces, and not {setting!r}")
        options[option] = _value(value)
    return name, options


def _value(text: str) -> Any:
    for read in int, float, yaml.safe_load:  # YAML alone would take 1e-1 for a word
        with suppress(ValueError, yaml.YAMLError):
            return read(text)
    return text


def without_presolve(label: str) -> str:
    """The label of the same steps of GA or LS, taken with the paper's own way to compute b."""
    return f"{label} presolve=false"
