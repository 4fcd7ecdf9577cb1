"""Inversion: the objective, its solvers and its result."""

from ._assumptions import Assumptions, assumptions, mean_ratio
from ._data import DataSet, checked_factors, usual_weight
from ._invert import invert
from ._invert_operator import invert_operator
from ._options import ConvertedWaves, Options
from ._preparation import checked_acquisition, checked_model, gather_problem
from ._result import (
    Result,
    Status,
    energies,
    fit_from,
    one_trace,
    primary_gather,
    status_summary,
    warn_if_steep,
    warn_if_stuck,
)
from ._storage import load_result, save_result
from .analysis import (
    Ensemble,
    Posterior,
    WeightSearch,
    check_proper,
    ensemble,
    examined_traces,
    laplace_posterior,
    posterior,
    search_weights,
    warn_of_bands,
    warn_of_mistakes,
)
from .noise._levels import Levels, check_scale, measure, total_levels
from .noise._noise import Noise, reported_noise
from .priors import FaciesPrior, Lateral, Prior, Regularization
from .solvers import solve

__all__ = [
    "Assumptions",
    "ConvertedWaves",
    "DataSet",
    "Ensemble",
    "FaciesPrior",
    "Lateral",
    "Levels",
    "Noise",
    "Options",
    "Posterior",
    "Prior",
    "Regularization",
    "Result",
    "Status",
    "WeightSearch",
    "assumptions",
    "check_proper",
    "check_scale",
    "checked_acquisition",
    "checked_factors",
    "checked_model",
    "energies",
    "ensemble",
    "examined_traces",
    "fit_from",
    "gather_problem",
    "invert",
    "invert_operator",
    "laplace_posterior",
    "load_result",
    "mean_ratio",
    "measure",
    "one_trace",
    "posterior",
    "primary_gather",
    "reported_noise",
    "save_result",
    "search_weights",
    "solve",
    "status_summary",
    "total_levels",
    "usual_weight",
    "warn_if_steep",
    "warn_if_stuck",
    "warn_of_bands",
    "warn_of_mistakes",
]
