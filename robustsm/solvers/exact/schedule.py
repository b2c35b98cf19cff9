"""The exact method: `annealing` lowers b while `probing`, the `tree` and the sparse model of `wide` raise the bound.

They run two at a time, in rounds. A round is measured in work, which is counted in units of about a second and never
read from the clock. Its two workers start from the same best matching and hand in their finds in a fixed order.
So a run that finishes gives the same result however the threads were timed.
"""

import math
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, ThreadPoolExecutor, wait

import numpy as np

from ...runtime import memory
from ...runtime.jit import Array
from ...supermatch.costs import critical, undominated
from ..search import Search
from .annealing import annealing, even_starts
from .probing import Probing
from .several_breakups import several
from .sparse_model import Sparse
from .tree import ENTRY, Tree

CHAIN, NARROW = 2, 6  # widths of a poset: its rotations for each one of its longest chain
FEW = 32  # rotations, or critical pairs of a narrow poset, with which the tree has a head start
TABLE = 2**27  # the most entries in the tree's table of costs
MODEL_BYTES = 2**30  # the memory set aside for each unit of work that a sparse model takes to build
HEAD_START, PROBING, LONGEST_ROUND, QUICK_MODEL = 0.01, 0.05, 0.25, 2  # amounts of work


class Lane(Search):
    """One worker's view of the run. It keeps its finds until they are collected."""

    def __init__(self, search: Search) -> None:
        super().__init__(1, search.seed, None, None)
        self.poset = search.poset
        self.finds: list[tuple[Array, float]] = []

    def offer(self, x: Array, b: float) -> None:
        if b < self.b:
            self.finds.append((x.copy(), b))
            super().offer(x, b)

    def hand_in(self, search: Search) -> None:
        while self.finds:
            search.offer(*self.finds.pop(0))


Worker = tuple[Lane, Iterator[float]]  # the iterator yields work as it is done
Round = tuple[float, list[Worker]]  # the work that each is given


def exact(search: Search) -> None:
    """Prove the least b. Most markets are settled by the tree alone, before a thread is started."""
    if search.a > 1:
        return several(search)
    poset = search.poset
    width = len(poset) / poset.forward.depths(np.ones(len(poset))).max()
    if (width <= NARROW or len(poset) <= FEW) and len(pairs := critical(poset, search.check)) <= FEW:
        _work(search, Tree(search, pairs, relax=False).steps(), HEAD_START)
    if not search.closed:
        _work(search, even_starts(search), math.inf)
    if not search.closed:
        with ThreadPoolExecutor(2) as pool:
            for work, workers in _schedule(search, width):
                _round(search, pool, work, *workers)
                if search.closed:
                    return


def _schedule(search: Search, width: float) -> Iterator[Round]:
    """Probing comes first, unless the poset is nearly a chain, where it would decide one rotation at a time."""
    pairs = undominated(search.poset, np.flatnonzero(~search.poset.fixed), search.check)
    lanes, table = [Lane(search) for _ in range(3)], 2 * len(search.poset) * len(pairs)
    hints: list[Array] = []
    first, second = ((lanes[k], annealing(lanes[k], pairs, k, hints)) for k in (0, 1))
    probing, done = Probing(search.poset, pairs), 0.0
    probes = lanes[2], probing.steps(lanes[2])
    while width > CHAIN and not probing.done:
        yield PROBING, [first, probes] if done else [probes]
        done += PROBING
    tree = Tree(lanes[2], pairs, relax=width > NARROW)
    branching = lanes[2], tree.steps(probing.window(search.b - 1))
    if not done:
        yield (done := LONGEST_ROUND), [branching if ENTRY * table <= LONGEST_ROUND else first]
    turns, asked, bound = Turns(search, Sparse(probing)), 0.0, search.bound
    while True:
        beside = branching if table <= min(TABLE, 4 * done / ENTRY) else second
        if done >= 2 * asked:  # CP-SAT starts afresh each time, so its turns grow rarer and longer
            share = 4 if table > TABLE else 1 / 4 if tree.bound > bound else 1  # it gives way to a tree that gains
            yield from turns.next(share, done, beside)
            asked, bound = done, search.bound
        yield (work := min(done / 2, LONGEST_ROUND)), [first, beside]
        done += work
        if tree.bound > 1:  # its latest mixture, rounded, lies where the bound is lowest
            hints[:] = [tree.mix > 0.5]


class Turns:
    """The rounds of the sparse model. `failed` says that the last one asked for any better b, in vain."""

    def __init__(self, search: Search, sparse: Sparse) -> None:
        self.search, self.sparse, self.failed = search, sparse, False

    def next(self, share: float, done: float, beside: Worker) -> Iterator[Round]:
        """Ask for any better b. If that is too much or failed last time, ask about lower ones, to raise the bound."""
        search, allowed = self.search, min(share * done, memory.limit() / MODEL_BYTES)
        gap = math.ceil((search.b - search.bound) / (2 if self.failed else 1))
        while gap and (need := self.sparse.work(b := search.bound + gap - 1)) > allowed:
            gap //= 2
        if gap:
            self.failed, lane = b == search.b - 1, Lane(search)
            work = share * (done + need) if self.failed else 2 * need
            proving = lane, self.sparse.steps(lane, b, work)
            if need < QUICK_MODEL:  # building holds Python's lock, so company would only slow it down
                yield 0, [proving]
            yield work, [proving, beside]


def _work(search: Search, steps: Iterator[float], work: float) -> None:
    for spent in steps:
        search.check()
        if search.closed or (work := work - spent) <= 0:
            return


def _round(search: Search, pool: Executor, work: float, *workers: Worker) -> None:
    """Bounds count at once, but a worker's finds only when the workers before it have ended."""
    for lane, _ in workers:
        lane.best, lane.bound = search.best, search.bound
    futures = [pool.submit(_work, *worker, work) for worker in workers]
    try:
        while True:
            running = [future for future in futures if not future.done()]
            for (lane, _), future in zip(workers, futures):
                lane.hand_in(search)
                if future in running:
                    break
                future.result()
            search.prove(max(lane.bound for lane, _ in workers))
            if search.closed or not running:
                return
            search.check()
            wait(running, 0.005, FIRST_COMPLETED)
    finally:
        for (lane, _), future in zip(workers, futures):
            if not future.done():
                lane.deadline = 0
            lane.hand_in(search)
