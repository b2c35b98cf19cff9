"""Figures. Each function but `explorer` returns a matplotlib `Figure`; `import robustsm` loads none."""

from typing import TYPE_CHECKING

from .. import moved
from .convergence import convergence
from .explore import explorer
from .lattice_diagram import lattice
from .poset_diagram import neighbours, poset
from .repair_bars import repair_costs
from .style import save

if TYPE_CHECKING:
    from robustsm_extras.extensions.plot import hardening, stress
    from robustsm_extras.workflow.page_figure import page_figure
else:
    __getattr__ = moved.attributes_of(__name__)  # loads those three on first use

__all__ = [
    "convergence",
    "explorer",
    "hardening",
    "lattice",
    "neighbours",
    "page_figure",
    "poset",
    "repair_costs",
    "save",
    "stress",
]
