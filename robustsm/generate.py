"""Seeded families of markets. Each function returns the arguments of `Instance`.

>>> from robustsm import Instance
>>> len(Instance(*uniform(10, seed=1)).left)
10

They draw from `RandomState`, whose stream NumPy keeps fixed, so that a seed names one market for good.
"""

import numpy as np

from .errors import InputError, whole
from .jit import Array
from .side import index_type

Tables = tuple[Array, Array]


def _random(seed: int) -> np.random.RandomState:
    if whole("seed", seed) >= 2**32:
        raise InputError(f"seed must be below 2**32, not {seed}")
    return np.random.RandomState(seed)


def _blank(n: int) -> Array:
    return np.empty((2, whole("n", n, 1), n), index_type(n))


def uniform(n: int, seed: int = 0) -> Tables:
    """Every list is a uniformly random permutation, as in Section 5."""
    rng, sides = _random(seed), _blank(n)
    for row in sides.reshape(-1, n):
        row[:] = rng.permutation(n)
    return sides[0], sides[1]


def correlated(n: int, seed: int = 0, correlation: float = 0.5) -> Tables:
    """Everybody ranks by a shared score plus private noise, both normal.

    `correlation` is that between two people's valuations: 0 gives uniform lists, 1 identical ones.
    """
    if not 0 <= correlation <= 1:
        raise InputError(f"correlation must lie between 0 and 1, not {correlation}")
    rng, sides = _random(seed), _blank(n)
    for side in sides:
        shared = correlation**0.5 * rng.standard_normal(n)
        for row in side:
            row[:] = np.argsort(shared + (1 - correlation) ** 0.5 * rng.standard_normal(n))
    return sides[0], sides[1]


def irving_leather(n: int) -> Tables:
    """n(n − 1)/2 rotations and exponentially many stable matchings (Irving and Leather, 1986)."""
    if whole("n", n, 1) & (n - 1):
        raise InputError(f"n must be a power of two, not {n}")
    ids: Array = np.arange(n, dtype=index_type(n))
    left = ids[:, None] ^ ids
    return left, left[:, ::-1].copy()


def many(n: int, seed: int = 0) -> Tables:
    """Irving-Leather with two entries swapped in two lists of each side (Genc et al., CPAIOR-19)."""
    rng, sides = _random(seed), irving_leather(whole("n", n, 2))
    for side in sides:
        for person in rng.choice(n, 2, replace=False):
            swap = rng.choice(n, 2, replace=False)
            side[person, swap] = side[person, swap[::-1]]
    return sides


def noisy(n: int, seed: int = 0, swaps: int = 1) -> Tables:
    """Irving-Leather with `swaps` random swaps of neighbouring entries in every list."""
    rng, sides = _random(seed), irving_leather(whole("n", n, 2))
    everyone = np.arange(n)
    for side in sides:
        for i in rng.randint(n - 1, size=(n, whole("swaps", swaps))).T:
            side[everyone, i], side[everyone, i + 1] = side[everyone, i + 1], side[everyone, i]
    return sides


def hospitals(
    residents: int, hospitals: int, choices: int = 15, seed: int = 0
) -> tuple[list[list[int]], list[list[int]], None, list[int]]:
    """Residents list `choices` random hospitals, which rank their applicants at random.

    There are as many seats as residents, spread evenly.
    """
    rng = _random(seed)
    if whole("choices", choices, 1) > whole("hospitals", hospitals, 1):
        raise InputError(f"{choices} choices need at least as many hospitals, not {hospitals}")
    left = np.empty((whole("residents", residents, 1), choices), np.int64)
    for k in range(choices):
        clash = np.arange(residents)
        while len(clash):  # draw again for those who list that hospital already
            left[clash, k] = rng.randint(hospitals, size=len(clash))
            clash = clash[(left[clash, :k] == left[clash, k, None]).any(axis=1)]
    shuffled = rng.permutation(left.size)
    applicants = shuffled[np.argsort(left.ravel()[shuffled], kind="stable")] // choices
    right = np.split(applicants, np.cumsum(np.bincount(left.ravel(), minlength=hospitals))[:-1])
    seats = np.bincount(np.arange(residents) % hospitals, minlength=hospitals)
    return left.tolist(), [row.tolist() for row in right], None, seats.tolist()
