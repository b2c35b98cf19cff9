"""Closed subsets in CP-SAT, and a way to run it that obeys the clock and Ctrl-C."""

import math
import threading
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array, Mask
from ..lattice.poset import Poset
from ..lattice.rotations import NONE
from ..supermatch.costs import Window, full_window

# Clause learning alone. On a model made mostly of binary clauses, the rest costs ten times what it saves.
PLAIN = {
    "cp_model_presolve": False,
    "cp_model_probing_level": 0,
    "linearization_level": 0,
    "symmetry_level": 0,
    "use_sat_inprocessing": False,
    "binary_search_num_conflicts": 200,  # bisect the objective, rather than lower it one at a time
}
ARCS_AT_ONCE = 10_000
NO_LOWER_END = -(2**62)
POLL = 0.01  # seconds between two calls of `check`
WINDING_DOWN = 0.3  # seconds that a stopped search is waited for
STOPPER = "robustsm stops CP-SAT"  # the name of a thread that lives until a stopped search has wound down


class Rates(NamedTuple):
    """About how many seconds CP-SAT takes for one unit of its own measure of work, and on top for each conflict."""

    unit: float
    conflict: float


USUAL_RATES = Rates(unit=5, conflict=0)


class Undecided(Exception):
    """CP-SAT has done the work that it was allowed, and has no answer."""


class Model:
    """A Boolean per rotation and an implication per arc. Rotation ρ is variable ρ.

    Constraints go straight into the protocol buffer, where a literal is a variable's index and ~index its
    negation: for a hundred thousand rotations, Python objects would cost more than the search. A constraint with
    literals for `when` holds only if all of those are true.

    Parameters
    ----------
    poset : Poset
    check : callable, optional
        Is called often while the model is built and solved, and may raise to stop either.
    window : Window, optional
        Allow only the closed subsets between these two.

    Examples
    --------
    >>> from robustsm import Instance, generate, rotation_poset
    >>> model = Model(rotation_poset(Instance(*generate.cyclic(4))))  # a chain of three rotations
    >>> model.all_of([1, ~2])
    >>> model.solve().tolist()
    [True, True, False]
    """

    def __init__(self, poset: Poset, check: Callable[[], None] = lambda: None, window: Window | None = None) -> None:
        from ortools.sat.python import cp_model

        self.poset = poset
        self.check = check
        self.spent = 0.0  # the work of the last search
        self.model = cp_model.CpModel()
        self.proto = self.model.proto
        self.booleans(len(poset))
        low, high = window or full_window(poset)
        inside = np.flatnonzero(low)
        outside = np.flatnonzero(~high)
        self.all_of([*inside.tolist(), *(~outside).tolist()])
        tails, heads = poset.hasse.T
        undecided = poset.hasse[~low[tails] & high[heads]]
        for first in range(0, len(undecided), ARCS_AT_ONCE):
            check()
            arcs = undecided[first : first + ARCS_AT_ONCE].tolist()
            clauses = (f"constraints{{bool_or{{literals:[{tail},{~head}]}}}}" for tail, head in arcs)
            self.proto.merge_text_format("".join(clauses))  # far quicker than adding them one by one

    def booleans(self, n: int) -> int:
        """The index of the first of n new Booleans."""
        first = len(self.proto.variables)
        self.proto.merge_text_format("variables{domain:[0,1]}" * n)
        return first

    def integer(self, low: int, high: int) -> int:
        """The index of a new variable with this range."""
        self.proto.variables.add().domain.extend([low, high])
        return len(self.proto.variables) - 1

    def set_greatest(self, variable: int, high: int) -> None:
        """Change the upper end of an integer's range."""
        self.proto.variables[variable].domain[1] = high

    def _constraint(self, when: Iterable[int]) -> Any:
        self.check()
        constraint = self.proto.constraints.add()
        if when:
            constraint.enforcement_literal.extend(when)
        return constraint

    def clause(self, literals: list[int]) -> None:
        """At least one of the literals is true."""
        self._constraint(()).bool_or.literals.extend(literals)

    def all_of(self, literals: list[int], when: Iterable[int] = ()) -> None:
        """Every one of the literals is true."""
        self._constraint(when).bool_and.literals.extend(literals)

    def at_most(self, variables: list[int], factors: list[int], limit: int, when: Iterable[int] = ()) -> None:
        """factors · variables ≤ limit."""
        linear = self._constraint(when).linear
        linear.vars.extend(variables)
        linear.coeffs.extend(factors)
        linear.domain.extend([NO_LOWER_END, limit])

    def within(self, factors: Array, constant: int, variable: int, when: Iterable[int] = ()) -> None:
        """constant + factors · x ≤ the variable."""
        used = np.flatnonzero(factors)
        self.at_most([*used.tolist(), variable], [*factors[used].tolist(), -1], -int(constant), when)

    def holding(self, pairs: Iterable[int]) -> list[int]:
        """Literals that are all true just when the matching holds all these stable pairs."""
        ends = [(int(self.poset.p[k]), int(self.poset.e[k])) for k in pairs]
        return [p for p, _ in ends if p != NONE] + [~e for _, e in ends if e != NONE]

    def minimise(self, variable: int) -> None:
        """Make the variable the objective."""
        self.proto.objective.vars.append(variable)
        self.proto.objective.coeffs.append(1)

    def solve(
        self,
        seed: int = 0,
        found: Callable[[Mask], None] | None = None,
        proved: Callable[[float], None] | None = None,
        plain: bool = False,
        work: float = math.inf,
        rates: Rates = USUAL_RATES,
    ) -> Mask | None:
        """Search for an optimal closed subset.

        Parameters
        ----------
        seed : int
            Fixes the result.
        found, proved : callable, optional
            Are given each better closed subset, and each better bound on the objective.
        plain : bool
            Whether to use the settings `PLAIN`.
        work : float, optional
            Raise `Undecided` after about so many seconds' worth of counted work.
        rates : Rates, optional
            How the work is counted.

        Returns
        -------
        Mask or None
            The subset's indicator, or None if the model allows no subset.
        """
        from ortools.sat.python import cp_model

        size = len(self.poset)
        over = threading.Event()
        solver = seeded(seed, PLAIN if plain else {}, work / rates.unit, proved)
        if rates.conflict and work < math.inf:
            solver.parameters.max_number_of_conflicts = math.ceil(work / rates.conflict)

        def indicator(response: Any) -> Mask:
            return np.fromiter(response.solution, np.int64, size) > 0

        class Listener(cp_model.CpSolverSolutionCallback):
            def on_solution_callback(self) -> None:
                if found and not over.is_set():
                    found(indicator(self.response_proto))

        try:
            status = run(solver, self.model, self.check, Listener() if found else None)
        finally:
            over.set()  # a stopped search may take a while to wind down, and must not change a result meanwhile
        self.spent = rates.unit * solver.deterministic_time + rates.conflict * solver.num_conflicts
        if status in (cp_model.FEASIBLE, cp_model.UNKNOWN) and work < math.inf:
            raise Undecided
        if status not in (cp_model.OPTIMAL, cp_model.INFEASIBLE):
            raise RuntimeError(f"CP-SAT ended without an answer: {status} {self.model.validate()}")
        return indicator(solver.response_proto) if status == cp_model.OPTIMAL else None


def seeded(seed: int, settings: Mapping[str, object], limit: float, proved: Callable[[float], None] | None) -> Any:
    """A solver with one worker, so that the seed fixes its result.

    Parameters
    ----------
    seed : int
    settings : mapping
        CP-SAT's parameters, by name.
    limit : float
        The most work, in CP-SAT's own measure.
    proved : callable or None
        Is given each better bound on the objective.

    Returns
    -------
    CpSolver

    Examples
    --------
    >>> seeded(7, PLAIN, limit=1, proved=None).parameters.random_seed
    7
    """
    from ortools.sat.python import cp_model

    solver = cp_model.CpSolver()
    solver.best_bound_callback = proved
    parameters = {"num_workers": 1, "random_seed": seed % 2**31, "max_deterministic_time": limit, **settings}
    for name, value in parameters.items():
        setattr(solver.parameters, name, value)
    return solver


def run(solver: Any, model: Any, check: Callable[[], None], listener: Any = None) -> Any:
    """Let CP-SAT search in a thread of its own, so that this one can take Ctrl-C and look at the clock.

    Parameters
    ----------
    solver : CpSolver
    model : CpModel
    check : callable
        Is called a hundred times a second. If it raises, the search is stopped.
    listener : CpSolverSolutionCallback, optional

    Returns
    -------
    CpSolverStatus or None
        None if CP-SAT itself raised an error.

    Examples
    --------
    >>> from ortools.sat.python import cp_model
    >>> run(seeded(0, PLAIN, 1, None), cp_model.CpModel(), check=lambda: None) == cp_model.OPTIMAL
    True
    """
    solver.parameters.catch_sigint_signal = False
    done = threading.Event()
    outcome = []

    def work() -> None:
        try:
            outcome.append(solver.solve(model, listener))
        finally:
            done.set()

    def stop() -> None:
        while not done.wait(POLL):  # a request made before the search has begun is lost
            solver.stop_search()

    threading.Thread(target=work).start()
    try:
        while not done.wait(POLL):
            check()
    finally:
        if not done.is_set():
            threading.Thread(target=stop, name=STOPPER).start()
            done.wait(WINDING_DOWN)
    return outcome[0] if outcome else None


def wait_for_stopped() -> None:
    """Wait until every search that was stopped has wound down."""
    for thread in threading.enumerate():
        if thread.name == STOPPER and thread.is_alive():
            thread.join()
