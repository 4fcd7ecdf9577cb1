"""Whether the facies explain the data as well as an earth without facies does."""

from dataclasses import replace

import numpy as np

from ..._support import Array, flatten_traces, warn
from .._options import Options
from .._problem import Problem
from .._result import Result, Status
from ..priors import GENERIC_COVARIANCE, Prior, TimePenalty
from ..solvers import solve
from ._mistakes import examined_traces

_MOST_TRACES = 8  # They are inverted again, so this bounds the cost.
_LENGTH = 0.25  # In periods: the correlation of the earth without facies, as is usual in logs.
# Facies are at fault if they leave this many times as much as no facies do, this many times the
# noise, and this further share of the data. Sound ones leave about the noise, or less.
_TIMES_PLAIN, _TIMES_NOISE, _SHARE = 2.0, 1.25, 0.1


def facies_energies(problem: Problem, result: Result) -> Array:
    """Return weighted energies at a few traces, or zeros without facies.

    They are of the data, the noise, what the result leaves, and what a generic prior would leave.
    """
    solved = np.flatnonzero(np.ravel(result.status) == Status.CONVERGED)
    if not (problem.prior.facies and problem.level and solved.size):
        return np.zeros(4)
    traces = solved[examined_traces(len(solved), _MOST_TRACES)]
    earth = Prior(GENERIC_COVARIANCE, _LENGTH * problem.convolution.acquisition.period, tv=0)
    prior = TimePenalty.of(earth, problem.level)
    some = problem.select(traces if problem.kept is None else problem.kept[traces], traces.shape)
    some = replace(
        some, forward=problem.convolution, prior=prior, lone_prior=prior, horizons=None, start=None
    )
    plain = solve(some, Options(wide_angles="plain", threads=1))
    data, weights = some.data[0].within(some.window).take(slice(0, len(traces)), problem.level)
    weights = np.broadcast_to(weights, data.shape)
    left = flatten_traces(result.residual)[:, :, traces].T, plain.residual.T
    whole, *residuals = (np.sum((weights * part) ** 2) for part in (data, *left))
    return np.array([whole, np.count_nonzero(weights) * problem.level**2, *residuals])


def warn_if_facies_misfit(data: float, noise: float, left: float, plain: float) -> None:
    """Judge the `facies_energies`."""
    if left > max(_TIMES_PLAIN * plain, _TIMES_NOISE * noise, plain + _SHARE * data):
        warn(
            f"The facies explain the data much worse than no facies do: they leave "
            f"{left / data:.0%} of the energy, against {plain / data:.0%}. Do not trust them, or "
            "their volume. Look at the residual, and check that every rock that matters is named, "
            "their means and spread, the horizons, and the scale and polarity of the wavelets."
        )
