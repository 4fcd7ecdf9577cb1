"""Inversion: the objective, its solvers and its result."""

from ._assumptions import Assumptions, Findings
from ._data import DataSet, usual_weight
from ._invert import invert
from ._invert_operator import invert_operator
from ._local import Local
from ._options import ConvertedWaves, Options
from ._places import Places
from ._preparation import Inputs
from ._result import (
    Result,
    Status,
    as_coupled,
    energies,
    fit_from,
    one_trace,
    primary_gather,
    status_summary,
    warn_if_steep,
)
from ._run import Signs, run
from ._storage import load_result, save_result
from ._wild import NEIGHBOURS, credit_from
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
from .noise import Noise
from .priors import (
    FEWEST_LABELS,
    FaciesPrior,
    Lateral,
    Prior,
    Regularization,
    ThinRock,
    added_fluids,
    as_one_rock,
    facies_of,
    guarded,
    model_units,
    with_rock,
    with_thin_rocks,
)
from .solvers import NDRAWS, UNRECORDED, Solution, restored, revised, shares_of, solve
