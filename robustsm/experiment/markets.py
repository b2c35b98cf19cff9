"""The markets of an experiment: those of a family, or those in some files.

A record names its market by an *origin*. That is `family`, `n` and `instance`, the seed; or else `file`, and then
`instance` is the file's number. A family is a function of `generate` with its options, as in "mallows dispersion=0.3",
or a function of one's own, FILE.py:FUNCTION, which gets n and the seed and returns the arguments of `Instance`.
"""

import inspect
from collections.abc import Callable, Iterable
from glob import glob
from pathlib import Path
from typing import Any

import robustsm

from .. import generate
from ..errors import InputError, suggestion, whole
from ..market.instance import Instance
from . import own
from .records import Row
from .settings import UNIFORM, parse

NO_FAMILIES = {"example", "formula", "literals"}  # these functions of `generate` take no size
Preferences = tuple[Any, ...] | Instance  # the arguments of `Instance`, or a whole market


def files_matching(files: str | Iterable[str]) -> list[str]:
    """The files that a pattern such as "markets/*.txt" stands for, in order. A list of files stays as it is."""
    if not isinstance(files, str):
        return [Path(file).as_posix() for file in files]
    found = sorted(Path(file).as_posix() for file in glob(files, recursive=True) if Path(file).is_file())
    if not found:
        raise InputError(f"files: nothing in {Path.cwd()} matches {files!r}")
    return found


def numbers(instances: int | Iterable[int]) -> list[int]:
    """The seeds of some markets, which are given as a list or as a count.

    >>> numbers(3), numbers([4, 7])
    ([1, 2, 3], [4, 7])
    """
    if isinstance(instances, str) or not isinstance(instances, Iterable):
        return list(range(1, whole("instances", instances, 1) + 1))
    return [whole("each of the instances", instance) for instance in instances]


def origin(n: int, instance: int, family: str = UNIFORM, files: list[str] | None = None) -> Row:
    """The fields by which a record names its market.

    >>> origin(50, 1, "mallows dispersion=0.3")
    {'family': 'mallows dispersion=0.3', 'n': 50, 'instance': 1}
    """
    if not files:
        return {"family": family, "n": n, "instance": instance}
    if not 1 <= instance <= len(files):
        raise InputError(f"there is no instance {instance}: the files are numbered from 1 to {len(files)}")
    return {"file": files[instance - 1], "instance": instance}


def in_words(origin: Row) -> str:
    """A market as a message names it.

    >>> in_words(origin(50, 1))
    "the market of family 'uniform' with n = 50 and seed 1"
    """
    if "file" in origin:
        return f"the market of {origin['file']}"
    return (
        f"the market of family {origin.get('family', UNIFORM)!r} with n = {origin['n']} and seed {origin['instance']}"
    )


def preferences(origin: Row) -> Preferences:
    """Draw or read a market. The oldest records name no family, as theirs was always the paper's."""
    if "file" in origin:
        return robustsm.read(origin["file"])
    family = _family(origin.get("family", UNIFORM))
    with own.blamed(f"{in_words(origin)} cannot be made"):
        return family(origin["n"], origin["instance"])


def as_market(given: Preferences, origin: Row | None = None) -> Instance:
    """What `preferences` gave, as a market. That is a step of its own, since it counts for the time of the set-up."""
    with own.blamed(f"{in_words(origin) if origin else 'the market'} is not valid"):
        if not isinstance(given, tuple | list | Instance):
            raise InputError(f"a family must return the arguments of Instance, not a {type(given).__name__}")
        return given if isinstance(given, Instance) else Instance(*given)


def market(origin: Row) -> Instance:
    """The market that a record names."""
    return as_market(preferences(origin), origin)


def is_random(family: str) -> bool:
    """Whether the seeds of a family give different markets.

    >>> is_random("uniform"), is_random("cyclic")
    (True, False)
    """
    return own.is_entry(family) or "seed" in inspect.signature(_generator(family.split()[0])).parameters


def _family(family: str) -> Callable[[int, int], Any]:
    """A family as a function of n and the seed."""
    if own.is_entry(family):
        function, label = own.load(family)
        return lambda n, seed: _call(function, label, n, seed)
    generator = _generator(parse(family)[0])
    if is_random(family):
        return lambda n, seed: _call(generator, family, n, seed=seed)
    return lambda n, _: _call(generator, family, n)


def _generator(name: str) -> Callable[..., Any]:
    functions = {name: one for name, one in vars(generate).items() if inspect.isfunction(one) and name[0] != "_"}
    families = [name for name, one in functions.items() if one.__module__ == generate.__name__]
    families = [name for name in families if name not in NO_FAMILIES]
    if name.replace("-", "_") not in families:
        raise InputError(f"there is no family {name!r}{suggestion(name, families)}; there are {', '.join(families)}")
    return functions[name.replace("-", "_")]


def _call(function: Callable[..., Any], label: str, *arguments: int, **seed: int) -> Any:
    """Call a family's function with the options of its label, and name one that it does not take."""
    name, options = parse(label)
    if "seed" in options:
        raise InputError(f"family {name!r} takes no seed as an option: the instances are its seeds")
    try:
        inspect.signature(function).bind(*arguments, **seed, **options)
    except TypeError as error:
        parameters = ", ".join(inspect.signature(function).parameters)
        raise InputError(f"family {name!r}: {error}; its parameters are {parameters}") from error
    return function(*arguments, **seed, **options)
