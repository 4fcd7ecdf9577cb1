"""Figures, on matplotlib. Each function returns its axes, and can draw on yours."""

from ._crossplot import crossplot
from ._diagnostics import convergence, search, tie, wavelets
from ._facies import facies
from ._maps import gain, maps
from ._models import logs, sections
from ._seismic import fit, gather, seismic
from ._uncertainty import bands, costs

__all__ = [
    "bands",
    "convergence",
    "costs",
    "crossplot",
    "facies",
    "fit",
    "gain",
    "gather",
    "logs",
    "maps",
    "search",
    "sections",
    "seismic",
    "tie",
    "wavelets",
]
