"""Section 4: the search for the most robust matching. `solve` is the one entry point, and each method has a file.

The paper's methods are `local_search`, `genetic` and `cp`. Our own is in `exact`. All of them report to a `Search`.
"""

import inspect
import math
from collections.abc import Callable, Mapping
from typing import Any, Literal

import numpy as np

from .. import moved
from ..arrays import Mask
from ..errors import InputError, one_of, suggestion
from ..lattice.poset import Poset, market_of, rotation_poset
from ..market.instance import Instance
from ..supermatch.repair import robustness, vacuous
from .cp import cp
from .enumeration import enumeration
from .exact import exact
from .genetic import ga
from .local_search import ls
from .sat import wait_for_stopped
from .search import OutOfTime, Progress, Result, Search

__all__ = ["BASELINES", "METHODS", "Result", "Search", "cp", "exact", "ga", "ls", "solve"]

METHODS: dict[str, Callable[..., None]] = {"exact": exact, "cp": cp, "ls": ls, "ga": ga}
BASELINES: dict[str, Callable[..., None]] = {"enumerate": enumeration}
UNCOUNTED = ("exact", "cp")  # the methods that count no evaluations
HOW_TO_OFFER = "a method must hand its closed subsets to `search.evaluate`, since what it returns is not used"

__getattr__ = moved.attributes_of(__name__)  # the modules of earlier releases


class _Unset:
    def __repr__(self) -> str:
        return "unset"


UNSET: Any = _Unset()  # not None, which may be a value for a method's own option of the same name


def solve(
    market: Instance | Poset,
    method: str = "exact",
    a: int = 1,
    seed: int = 0,
    time_limit: float | None = None,
    *,
    progress: Progress | None = None,
    max_evaluations: int | None = UNSET,
    clock: Literal["wall", "cpu"] = UNSET,
    **options: object,
) -> Result:
    """The most robust stable matching that `method` finds: an (a, b)-supermatch with b as low as it can.

    b is never infinite, since Mz holds none of M0's non-fixed pairs and so repairs any number of them.

    Parameters
    ----------
    market : Instance or Poset
    method : str
        - "exact" is our own solver, which proves its answer. It uses two threads on harder posets.
        - "cp" is our own constraint model of the paper's idea, which proves its answer too. The authors' model is
          published in their technical report, which we have not been able to read.
        - "ls" and "ga" are the paper's local search and genetic algorithm. They prove it only if b ≤ 1.
        - "enumerate" is a baseline, which verifies one stable matching after another.

        `Search` explains how to add a method.
    a : int
        How many pairs break at once. Only "exact" handles more than one.
    seed : int
        A run that finishes gives the same matching for the same seed.
    time_limit : float, optional
        Seconds after which the best so far is returned, as it is on Ctrl-C. Building the poset is never cut short.
    progress : callable, optional
        A long run calls `progress(b, bound)` up to ten times a second.
    max_evaluations : int, optional
        A budget of evaluations, each of which computes the b of one matching. The run is the beginning of the same run
        without a budget, and ends with the best matching of so many evaluations. "cp" and "exact" count none, and
        take no budget.
    clock : {"wall", "cpu"}, optional
        Which seconds `time_limit` counts. By default they are those of the wall clock, without compiling. With "cpu"
        they are those of the result's `time`, compiling included, so that a busy machine costs a run none of its work.
    **options
        The method's own, which the functions `local_search.ls`, `genetic.ga` and `cp.cp` of this package describe.

        - "ls" takes `cutoff`, `restart`, `neighbour`, `stuck`, and `remember` to keep each b that it computes.
        - "ga" takes `cutoff`, `mutation`, `population`, `replace`, `fitness`, `selection`, `protect` to spare the
          best from mutation, and `mutant` to say which members mutate.
        - "cp" takes `plain`, and `per_man` for the authors' kind of model.
        - `presolve` lets these three ignore the pairs that cannot decide b. It is off by default for "cp", and on for
          "ls" and "ga", where it changes the speed of a run but not its course.
        - If a method of your own has an option named `max_evaluations` or `clock`, that argument goes to it instead.

    Returns
    -------
    Result

    Raises
    ------
    TooLargeError
        If the method's tables would not fit in memory.
    InputError
        If a method of your own returns without having offered any subset.

    Examples
    --------
    >>> from robustsm.generate import uniform
    >>> result = solve(Instance(*uniform(100, seed=1)))
    >>> result.b, result.optimal
    (48, True)
    """
    market_of(market)  # first, since solve(men, women) has no wrong method but lacks an Instance
    limits: dict[str, Any] = {}
    for name, value in ("max_evaluations", max_evaluations), ("clock", clock):
        if value is not UNSET:
            taker = options if name in _defaults(method) else limits
            taker[name] = value
    return run_method(Search(a, seed, time_limit, progress, **limits), market, method, options)


def run_method(search: Search, market: Instance | Poset, method: str, options: Mapping[str, object]) -> Result:
    """`solve`, with the limits in a new `Search`, and so apart from the method's options, whatever their names."""
    _check_arguments(search, method, options)
    poset = rotation_poset(market)
    search.poset = poset
    with search.running(partial=True):
        if vacuous(poset, search.a):
            search.offer(np.zeros(len(poset), bool), 0)
        else:
            if search.a == 1:
                search.prove(1)  # a rotation moves two pairs at least
            _function(method)(search, **options)
            if search.best[1] is None:
                search.check()  # the method may have seen a limit for itself
                raise InputError(f"method {method!r} returned without offering any subset: {HOW_TO_OFFER}")
    result = _result(search, method)
    if search.counts_cpu and result.stopped == OutOfTime.reason:
        wait_for_stopped()  # or the rest of CP-SAT's work would count for the next run
    return result


def _function(method: str) -> Callable[..., None]:
    methods = METHODS | BASELINES
    one_of("method", method, methods)
    return methods[method]


def _defaults(method: str) -> dict[str, object]:
    """A method's options, with their defaults."""
    after_search = list(inspect.signature(_function(method)).parameters.values())[1:]
    return {parameter.name: parameter.default for parameter in after_search}


def _check_arguments(search: Search, name: str, options: Mapping[str, object]) -> None:
    """Refuse what the method of this name does not take."""
    _function(name)
    if search.a > 1 and name != "exact":
        raise InputError(f"method {name!r} handles only a = 1; method 'exact' handles any a")
    if search.max_evaluations < math.inf and name in UNCOUNTED:
        raise InputError(f"method {name!r} counts no evaluations, so it takes no max_evaluations: give it a time_limit")
    for option, value in options.items():
        defaults = _defaults(name)
        if option not in defaults:
            raise InputError(f"method {name!r} has no option {option!r}{suggestion(option, defaults)}")
        if isinstance(defaults[option], bool) and not isinstance(value, bool | np.bool_):
            raise InputError(f"{option} must be True or False, not {value!r}")


def _result(search: Search, method: str) -> Result:
    """What a run has found, once that is verified."""
    offered = search.best[1] is not None
    if not offered:
        _offer_extremes(search)
    with search.lock:  # a thread that is winding down may still offer
        b, x = search.best
        bound = search.bound
        trace = list(search.trace)
        effort = list(search.effort)
    assert x is not None
    _check_claim(search, method, x, b, bound)
    return Result(
        matching=search.poset.matching_at(x),
        b=int(b),
        bound=bound,
        trace=trace,
        method=method,
        a=search.a,
        time=search.elapsed(),
        stopped=search.stopped,
        poset=search.poset,
        _x=x,
        _checked=search.a == 1 or offered,
        evaluations=search.evaluations,
        effort=effort,
        offered=offered,
    )


def _offer_extremes(search: Search) -> None:
    """M0 and Mz share no non-fixed pair, so each repairs any set of the other's. That bounds b without a search."""
    m0 = np.zeros(len(search.poset), bool)
    for x in m0, ~m0:
        if search.a == 1:
            search.consider(x)
        else:
            search.offer(x, search.poset.movable - search.a)


def _check_claim(search: Search, method: str, x: Mask, b: float, bound: int) -> None:
    """No method is taken at its word. For a > 1, b has come from the verifier already."""
    poset = search.poset
    if not isinstance(x, np.ndarray) or x.dtype != bool or x.shape != (len(poset),):
        raise RuntimeError(f"method {method!r} must offer a Boolean array with an entry for each rotation")
    for tail, head in poset.violated(x):
        raise RuntimeError(f"method {method!r} offers a subset that is not closed: it has {head} without {tail}")
    if bound > b or (search.a == 1 and b != robustness(poset, x)):
        raise RuntimeError(f"method {method!r} claims b = {b}, bound {bound}, and the verifier disagrees")
