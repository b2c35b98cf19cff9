"""Figures. Each function returns a matplotlib `Figure`; `import robustsm` alone does not load them."""

from .structure import lattice, neighbours, poset, repair_costs
from .style import save

__all__ = ["lattice", "neighbours", "poset", "repair_costs", "save"]
