"""Nonlinear pre-stack AVO inversion with the exact Zoeppritz equations, for PyLops."""

from . import datasets
from ._checks import DomainError
from .inversion._invert import invert
from .inversion._observations import ConvertedWaves
from .inversion._regularization import Regularization
from .inversion._result import Result, Status
from .operators._coefficients import rpp, rps
from .operators._composition import chain, stack
from .operators._nonlinear import NonlinearOperator
from .operators._prestack import PrestackModelling, ZoeppritzReflectivity
from .proximal._misfit import Misfit

__version__ = "0.1.0"

__all__ = [
    "ConvertedWaves",
    "DomainError",
    "Misfit",
    "NonlinearOperator",
    "PrestackModelling",
    "Regularization",
    "Result",
    "Status",
    "ZoeppritzReflectivity",
    "chain",
    "datasets",
    "invert",
    "rpp",
    "rps",
    "stack",
]
