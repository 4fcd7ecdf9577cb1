"""Figures, on matplotlib. Each function returns its axes, and can draw on yours."""

from ._diagnostics import convergence, search, tie, wavelets
from ._facies import facies
from ._models import logs, sections
from ._seismic import fit, gather
from ._uncertainty import bands, costs

__all__ = [
    "bands",
    "convergence",
    "costs",
    "facies",
    "fit",
    "gather",
    "logs",
    "search",
    "sections",
    "tie",
    "wavelets",
]
