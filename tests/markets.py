"""Small markets built to have many stable matchings, with the oracle's answers."""

import random
from contextlib import contextmanager
from functools import cache
from itertools import chain, count, repeat
from types import SimpleNamespace
from typing import NamedTuple
from unittest.mock import patch

import oracle
from hypothesis import strategies as st

import robustsm as rsm
from robustsm.runtime.clock import Clock, OutOfTime


class Case(NamedTuple):
    lists: tuple
    market: rsm.Instance
    stable: list

    def __repr__(self):
        return repr(self.lists)


def opposed(rng):
    """Each side likes best those who like it least, with noise, gaps, extra people and capacities."""
    kind = rng.choice(["marriage", "marriage", "hospitals", "reversed", "many"])
    n = rng.choice([4, 5, 6] if kind == "many" else [4, 6, 7, 8, 8])
    m = n // 2 if kind in ("hospitals", "reversed") else n
    mix = rng.choice([lambda i, j: (i ^ j) % m, lambda i, j: (j - i) % m, lambda i, j: rng.random() * m])
    if rng.random() < 0.1:
        n += 1
    if rng.random() < 0.1:
        m += 1
    score = [[mix(i, j) for j in range(m)] for i in range(n)]
    noise = rng.choice([0.1, 1.2, 1.5, 2.5])
    gaps = rng.choice([0, 0, 0.04, 0.15])
    left = [sorted(range(m), key=lambda j: score[i][j] + noise * rng.random()) for i in range(n)]
    right = [sorted(range(n), key=lambda i: -score[i][j] + noise * rng.random()) for j in range(m)]
    sides = [[[x for x in row if rng.random() >= gaps] for row in side] for side in (left, right)]
    seats = [[2 if kind == "many" else 1] * n, [1 if kind == "marriage" else 2] * m]
    if kind != "marriage" and rng.random() < 0.3:
        rng.choice(seats[kind != "many" :])[rng.randrange(m - 1)] = rng.choice([0, 1, 3])
    return (*sides[::-1], *seats[::-1]) if kind == "reversed" else (*sides, *seats)


@cache
def case(seed):
    """Most draws with fewer than three stable matchings are drawn again, and all with over seventy."""
    rng = random.Random(seed)
    while True:
        lists = opposed(rng)
        stable = oracle.stable_matchings(lists)
        if len(stable) <= 70 and (len(stable) >= 3 or rng.random() < 0.1):
            return Case(lists, rsm.Instance(*lists), stable)


SEEDS = 150
cases = st.integers(0, SEEDS - 1).map(case)


def family(name, **arguments):
    return rsm.Instance(*getattr(rsm.generate, name)(**arguments))


def swaps(copies):
    """So many independent pairs of couples, each with two stable matchings."""
    left = [[i, i ^ 1] for i in range(2 * copies)]
    return rsm.Instance(left, [row[::-1] for row in left])


def stopping_after(ticks, error=OutOfTime):
    """Stop a computation at a chosen look at the clock, however fast the machine is."""
    return patch.object(Clock, "tick", side_effect=chain([None] * ticks, repeat(error)))


@contextmanager
def hurried():
    """Let a second pass between any two looks at the clock; gives a `progress` and the list of its calls."""
    calls = []
    with patch("robustsm.runtime.clock.time", SimpleNamespace(monotonic=count().__next__)):
        yield (lambda *values: calls.append(values)), calls
