"""A lower bound on the greatest of a few linear costs, over all closed subsets.

The greatest is at least any weighted average, and a minimum cut finds the subset where that average is least. A small
linear programme over the subsets found so far proposes the weights (column generation). The bound itself is
computed in whole numbers, so the programme's rounding errors can weaken it but not make it wrong.
"""

import numpy as np

from ...lattice.closure import best_closure
from ...runtime.jit import Array


class Relaxation:
    """The costs are `base + x @ step`. Of all mixtures of `subsets`, that by `shares` has the least, `value`."""

    def __init__(self, arcs: Array, base: Array, step: Array, subsets: Array) -> None:
        from ortools.linear_solver import pywraplp

        self.arcs, self.base, self.step = arcs, base.astype(float), step.astype(float)
        self.lp = lp = pywraplp.Solver.CreateSolver("GLOP")
        lp.SetSolverSpecificParametersAsString("use_preprocessing: false")
        self.rows = [lp.Constraint(1, 1), *(lp.Constraint(0, lp.infinity()) for _ in base)]
        self.subsets, self.greatest = subsets[:0], lp.NumVar(0, lp.infinity(), "")
        for row in self.rows[1:]:
            row.SetCoefficient(self.greatest, 1)
        lp.Minimize(self.greatest)
        self._add(subsets)

    def _add(self, subsets: Array) -> None:
        self.subsets = np.concatenate([self.subsets, subsets])
        for costs in (self.base + subsets @ self.step).tolist():
            share = self.lp.NumVar(0, self.lp.infinity(), "")
            for row, factor in zip(self.rows, [1, *(-cost for cost in costs)]):
                row.SetCoefficient(share, factor)
        self.lp.Solve()
        self.value: float = self.greatest.solution_value()
        self.shares = np.array([share.solution_value() for share in self.lp.variables()[1:]])
        self.weights = np.array([round(abs(row.dual_value()) * 2**16) for row in self.rows[1:]])

    def improve(self) -> int:
        """Add the subset that is best under the present weights, and return the bound that they prove."""
        weights = self.weights
        x = best_closure(self.arcs, -(self.step @ weights).astype(np.int64))
        self._add(x[None])
        return -(-int((self.base + x @ self.step) @ weights) // max(int(weights.sum()), 1))
