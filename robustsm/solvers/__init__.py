"""Section 4: the search for the most robust matching. `solve` is the one entry point, and each method has a file.

The paper's methods are `local_search`, `genetic` and `cp`. Our own is in `exact`. All of them report to a `Search`.
"""

import inspect
from collections.abc import Callable

import numpy as np

from ..errors import InputError, one_of, suggestion, whole
from ..lattice.poset import Poset, rotation_poset
from ..market.instance import Instance
from ..supermatch.repair import movable, robustness, vacuous
from .cp import cp
from .enumeration import enumeration
from .exact import exact
from .genetic import ga
from .local_search import ls
from .search import Progress, Result, Search

METHODS: dict[str, Callable[..., None]] = {"exact": exact, "cp": cp, "ls": ls, "ga": ga}
BASELINES: dict[str, Callable[..., None]] = {"enumerate": enumeration}


def solve(
    market: Instance | Poset,
    method: str = "exact",
    a: int = 1,
    seed: int = 0,
    time_limit: float | None = None,
    *,
    progress: Progress | None = None,
    **options: object,
) -> Result:
    """The most robust stable matching that `method` finds: an (a, b)-supermatch with b as low as it can.

    "exact" and "cp" prove their answer; "ls" and "ga" are the heuristics of Section 4, and `options` are
    their parameters. `presolve` lets "cp", "ls" and "ga" ignore the pairs that cannot decide b; it is on by
    default for the last two. "enumerate" is a baseline, which verifies every stable matching.
    After `time_limit` seconds of wall clock, or on Ctrl-C, the best so far is returned.
    Short of that, a seed fixes the result. A long run calls `progress(b, bound)` ten times a second.

    >>> from robustsm.generate import uniform
    >>> result = solve(Instance(*uniform(100, seed=1)))
    >>> result.b, result.optimal
    (48, True)
    """
    _check(method, whole("a", a, 1), options)
    search = Search(int(a), whole("seed", seed), time_limit, progress)
    poset = search.poset = rotation_poset(market)
    m0 = np.zeros(len(poset), bool)
    with search.running(partial=True):
        if vacuous(poset, a):
            search.offer(m0, 0)
        else:
            search.prove(a == 1)  # a rotation moves two pairs at least
            (METHODS | BASELINES)[method](search, **options)
    checked = a == 1 or search.best[1] is not None
    if search.best[1] is None:  # M0 and Mz share no non-fixed pair, so each repairs any set of the other's
        for extreme in m0, ~m0:
            search.offer(extreme, robustness(poset, extreme) if a == 1 else movable(poset) - a)
    with search.lock:  # a thread that is winding down may still offer
        (b, x), bound, trace, effort = search.best, search.bound, list(search.trace), list(search.effort)
    assert x is not None
    if bound > b or (a == 1 and b != robustness(poset, x)):  # for a > 1, b comes from the verifier
        raise RuntimeError(f"method {method!r} claims b = {b}, bound {bound}, and the verifier disagrees")
    found = poset.matching_at(x), int(b), bound, trace, method, search.a
    return Result(*found, search.elapsed(), search.stopped, poset, x, checked, search.evaluations, effort)


def _check(method: str, a: int, options: dict[str, object]) -> None:
    one_of("method", method, methods := METHODS | BASELINES)
    if a > 1 and method != "exact":
        raise InputError(f"method {method!r} handles only a = 1; method 'exact' handles any a")
    for name, value in options.items():
        known = inspect.signature(methods[method]).parameters
        if name not in (names := list(known)[1:]):
            raise InputError(f"method {method!r} has no option {name!r}{suggestion(name, names)}")
        if isinstance(known[name].default, bool) and not isinstance(value, bool | np.bool_):
            raise InputError(f"{name} must be True or False, not {value!r}")
