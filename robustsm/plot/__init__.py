"""Figures. Each function returns a matplotlib `Figure`; `import robustsm` alone does not load them."""

from .style import save

__all__ = ["save"]
