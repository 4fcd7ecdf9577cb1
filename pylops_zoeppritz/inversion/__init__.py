"""Inversion: the objective, its solvers and its result."""

from ._ensemble import Ensemble, ensemble
from ._invert import invert
from ._invert_operator import invert_operator
from ._lateral import Lateral, TileLateral, shared_prior
from ._noise import Levels, check_scale, measure
from ._observations import ConvertedWaves
from ._options import (
    checked_acquisition,
    checked_gathers,
    checked_strategy,
    checked_unknown,
    gather_solver,
    options_of,
)
from ._posterior import COUPLED, Posterior, check_proper, laplace_posterior, posterior
from ._problem import check_prior_options, choose_prior
from ._regularization import Regularization
from ._result import Result, Status, summary
from ._search import WeightSearch, search_weights
from ._storage import load_result, save_result

__all__ = [
    "COUPLED",
    "ConvertedWaves",
    "Ensemble",
    "Lateral",
    "Levels",
    "Posterior",
    "Regularization",
    "Result",
    "Status",
    "TileLateral",
    "WeightSearch",
    "check_prior_options",
    "check_proper",
    "check_scale",
    "checked_acquisition",
    "checked_gathers",
    "checked_strategy",
    "checked_unknown",
    "choose_prior",
    "ensemble",
    "gather_solver",
    "invert",
    "invert_operator",
    "laplace_posterior",
    "load_result",
    "measure",
    "options_of",
    "posterior",
    "save_result",
    "search_weights",
    "shared_prior",
    "summary",
]
