"""Figures, on matplotlib. Each function returns its axes, and can draw on yours."""

from ._diagnostics import convergence, search, tie, wavelets
from ._models import logs, sections
from ._seismic import fit, gather

__all__ = ["convergence", "fit", "gather", "logs", "search", "sections", "tie", "wavelets"]
