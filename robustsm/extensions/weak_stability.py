"""The weakly stable matchings of a market as a CP-SAT model, for `largest`, `rematch` and `stress`."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from ..market.instance import Instance
from ..market.matching import Matching
from ..runtime.jit import Array
from ..solvers.sat import PLAIN, run, seeded
from .chains import Board

Check = Callable[[], None]
SMALL = 200  # acceptable pairs, up to which a search has no limit on its work and so ends in a proof
LARGE = 50_000  # and beyond which it is not tried
# Unsatisfiable cores prove one repair fastest, but give nothing before the end; else the clauses' relaxation does.
CORES, RELAXATION = PLAIN | {"optimize_with_core": True}, PLAIN | {"linearization_level": 2}


@dataclass
class Best:
    """What a search has so far, which outlives its being stopped: a mask of pairs, and a bound on the value."""

    held: Array | None = None
    bound: float = math.inf

    def matching(self, market: Instance) -> Matching | None:
        held = self.held
        return None if held is None else Matching(market, market.left.owners()[held], market.left.choices[held])


def improve(
    best: Best,
    b: Board,
    gain: Array,
    check: Check,
    work: float,
    penalty: int = 0,
    seed: int = 0,
    waiting: Check | None = None,
) -> Best:
    """Maximise the pairs' total gain, less a penalty for each left member who ends with fewer than on the board.

    Each tie has a Boolean, "its owner is full without going further down". A pair that is not held needs that
    of one of its ends. The model is linear in the lists. `work` is in CP-SAT's deterministic seconds.
    While CP-SAT searches, `waiting` is called in place of `check`.
    """
    from ortools.sat.python import cp_model

    if len(gain) > LARGE:
        return best
    model, total = cp_model.CpModel(), cp_model.LinearExpr.sum
    x, full, unplaced = [model.new_int_var(0, int(not struck), "") for struck in b.struck[: len(gain)]], {}, []
    held = x + [x[k] for k in b.twin[len(x) :]]
    for v, row in enumerate(map(range, b.start, b.start[1:])):
        check()
        load, had, last = total(held[row.start : row.stop]), int(b.held[row].sum()), None
        for tie, entries in groupby(row, b.tie.__getitem__):
            full[tie] = model.new_bool_var("")
            model.add_hint(full[tie], bool(b.free[v] == 0 and b.limit[v] <= tie))
            if last is not None:
                model.add_bool_and([full[tie], *(~held[k] for k in entries)]).only_enforce_if(last)
            last = full[tie]
        if last is not None:
            seats = min(had + int(b.free[v]), len(row) + 1)
            model.add(load <= seats)
            model.add(load >= seats * last)
        if penalty and v < b.lefts and b.free[v] == b.was_free[v]:
            unplaced.append(model.new_bool_var(""))
            model.add(load >= had).only_enforce_if(~unplaced[-1])
    for k in np.flatnonzero(~b.struck[: len(x)]):
        model.add_bool_or(x[k], full[b.tie[k]], full[b.tie[b.twin[k]]])
        model.add_hint(x[k], bool(b.held[k]))
    model.maximize(cp_model.LinearExpr.weighted_sum(x, gain.tolist()) - penalty * total(unplaced))

    class Listener(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            best.held = np.fromiter(self.response_proto.solution, bool, len(x))

    def proved(bound: float) -> None:
        best.bound = min(best.bound, round(bound))

    stages = [(CORES, work)] * bool(penalty) + [(RELAXATION, math.inf if len(x) <= SMALL else work)]
    for settings, limit in stages[: 1 + (len(x) <= SMALL)]:
        solver = seeded(seed, settings, limit, proved)
        if run(solver, model, waiting or check, Listener()) == cp_model.OPTIMAL:
            proved(solver.objective_value)
            break
    return best
