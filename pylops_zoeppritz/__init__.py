"""Nonlinear pre-stack AVO inversion with the exact Zoeppritz equations, for PyLops."""

from . import datasets, plot
from ._checks import DomainError
from ._version import __version__
from .inversion._ensemble import Ensemble, ensemble
from .inversion._invert import invert
from .inversion._invert_operator import invert_operator
from .inversion._lateral import Lateral
from .inversion._observations import ConvertedWaves
from .inversion._posterior import Posterior, posterior
from .inversion._regularization import Regularization
from .inversion._result import Result, Status
from .inversion._search import WeightSearch, search_weights
from .inversion._storage import load_result, save_result
from .io._checkshots import Checkshots, read_checkshots
from .io._deviation import Deviation, read_deviation
from .io._segy_gathers import open_gathers, read_gathers
from .io._segy_index import SeismicFiles
from .io._segy_stacks import open_stacks, read_stacks
from .io._stacks import Stacks
from .io._well import Well, read_well
from .operators._coefficients import rpp, rps
from .operators._composition import chain, stack
from .operators._maps import BoundsMap, ImpedanceMap, LogMap
from .operators._nonlinear import NonlinearOperator
from .operators._prestack import PrestackModelling, ZoeppritzReflectivity
from .proximal._misfit import Misfit
from .proximal._tv import TV
from .survey._invert_survey import SurveyResult, invert_survey
from .wells._background import Background
from .wells._tie import Tie, tie_well
from .wells._time import TimeLogs, logs_to_time
from .wells._wavelets import statistical_wavelets

__all__ = [
    "TV",
    "Background",
    "BoundsMap",
    "Checkshots",
    "ConvertedWaves",
    "Deviation",
    "DomainError",
    "Ensemble",
    "ImpedanceMap",
    "Lateral",
    "LogMap",
    "Misfit",
    "NonlinearOperator",
    "Posterior",
    "PrestackModelling",
    "Regularization",
    "Result",
    "SeismicFiles",
    "Stacks",
    "Status",
    "SurveyResult",
    "Tie",
    "TimeLogs",
    "WeightSearch",
    "Well",
    "ZoeppritzReflectivity",
    "__version__",
    "chain",
    "datasets",
    "ensemble",
    "invert",
    "invert_operator",
    "invert_survey",
    "load_result",
    "logs_to_time",
    "open_gathers",
    "open_stacks",
    "plot",
    "posterior",
    "read_checkshots",
    "read_deviation",
    "read_gathers",
    "read_stacks",
    "read_well",
    "rpp",
    "rps",
    "save_result",
    "search_weights",
    "stack",
    "statistical_wavelets",
    "tie_well",
]
