"""From the arguments of `invert` to a solver."""

import inspect
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support import check_choice, positive_number, thread_count, whole_number
from ..operators import Acquisition
from ._bounds import Bounds
from ._independent import Effort
from ._lateral import check_lateral
from ._noise import Levels
from ._observations import Gathers
from ._problem import (
    Problem,
    Unknown,
    check_prior_options,
    choose_prior,
    converted_gathers,
    survey_levels,
)
from ._strategy import GatherSolver, Strategy
from ._terms import check_penalties


def gather_solver(
    data: ArrayLike,
    m0: ArrayLike,
    options: SimpleNamespace,
    levels: Levels | None = None,
    stop: NDArray[np.int64] | None = None,
) -> GatherSolver:
    """Check the arguments of `invert`. A survey gives its own ``levels``, and a flag to stop."""
    threads = thread_count(options.threads)
    prior = options.snr, options.noise_std, options.regularization
    estimate, gathers = check_prior_options(*prior), checked_gathers(data, options)
    shape = (len(gathers.data), 3, *gathers.spatdims)
    strategy, unknown = checked_strategy(shape, options, stop), checked_unknown(shape, m0, options)
    levels = levels or survey_levels(gathers, estimate, threads)
    regularization, noise_std = choose_prior(levels, *prior)
    converted = converted_gathers(options.ps, gathers, levels, threads)
    problem = Problem((gathers, *converted), unknown, regularization)
    return GatherSolver(problem, strategy, options.wide_angles == "robust", noise_std, threads)


def checked_acquisition(options: SimpleNamespace) -> Acquisition:
    check_choice("wide_angles", options.wide_angles, ("robust", "plain"))
    physics = options.reflectivity, options.post_critical
    return Acquisition.checked(options.wav, options.theta, "pp", *physics)


def checked_gathers(data: ArrayLike, options: SimpleNamespace) -> Gathers:
    return Gathers.checked("", data, options.weights, checked_acquisition(options))


def checked_unknown(shape: tuple[int, ...], m0: ArrayLike, options: SimpleNamespace) -> Unknown:
    limits = Bounds.checked(options.bounds, options.parameterization, options.ratio_bounds, shape)
    return Unknown.checked(shape, m0, options.start, limits)


def checked_strategy(
    shape: tuple[int, ...], options: SimpleNamespace, stop: NDArray[np.int64] | None = None
) -> Strategy:
    check_choice("solver", options.solver, ("lbfgs", "proximal"))
    effort = Effort(
        whole_number("niter", options.niter, 0),
        positive_number("tol", options.tol, or_zero=True),
        np.zeros(1, np.int64) if stop is None else stop,
    )
    lateral = check_lateral(options.lateral, shape[2:])
    penalties = check_penalties(options.penalties, shape)
    return Strategy(shape, options.solver, lateral, penalties, effort, options.show)


def options_of(function: Any) -> dict[str, Any]:
    """Return a function's keyword-only options and their defaults."""
    parameters = inspect.signature(function).parameters.values()
    return {p.name: p.default for p in parameters if p.kind == p.KEYWORD_ONLY}
