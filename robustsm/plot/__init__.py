"""Figures. Each function but `explorer` returns a matplotlib `Figure`; `import robustsm` loads none."""

from .convergence import convergence
from .events import hardening, stress
from .explore import explorer
from .lattice_diagram import lattice
from .poset_diagram import neighbours, poset
from .repair_bars import repair_costs
from .style import save

__all__ = ["convergence", "explorer", "hardening", "lattice", "neighbours", "poset", "repair_costs", "save", "stress"]
