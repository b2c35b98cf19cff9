"""Our own exact solver, which is not in the paper. Notebook 6 explains it.

Start with `schedule`, which gives turns to the strategies: `annealing` lowers b, while `probing`, the `tree` and the
`sparse_model` raise the bound.
"""

from .schedule import exact

__all__ = ["exact"]
