"""Figures. Each function returns a matplotlib `Figure`; `import robustsm` alone does not load them."""

from .convergence import convergence
from .structure import lattice, neighbours, poset, repair_costs
from .style import save

__all__ = ["convergence", "lattice", "neighbours", "poset", "repair_costs", "save"]
