"""Tying the traces of a problem to their neighbours."""

from dataclasses import replace

import numpy as np

from .._support import Array
from ._problem import Problem
from .noise import near_band
from .priors import (
    Lateral,
    LateralPenalty,
    Penalty,
    check_couplable,
    data_trust,
    dip_penalty,
    flat_and_best,
    layer_shifts,
    prior_share,
    shared_prior,
)

_USUAL_PERIOD = 12.0  # In samples, for an operator whose wavelets are unknown.


def coupled(
    problem: Problem, lateral: Lateral, period: float | None, grid: tuple[int, ...] | None
) -> Problem:
    """Add a lateral coupling. A survey's chunk gives the ``grid`` of the whole survey."""
    shape, prior, noise = problem.shape, problem.prior, problem.data[0].noise
    if not shape[2:]:
        raise ValueError("lateral couples traces, but there is only one gather. Leave it out.")
    check_couplable(lateral, prior.regularization)
    # The user's own weights are used as they are.
    derived = lateral.length is not None and prior.regularization.noise_std is not None
    grid, cube = grid or shape[2:], _cube(problem)
    spectrum = near_band(noise) if noise else None

    def share(length: float) -> float:
        return prior_share(length, grid, spectrum) if derived else 1.0

    # Stated weights have no length, so the default one stands in.
    length = lateral.length or Lateral(lateral.kind).length or 0.0
    prior = shared_prior(prior, share(length)) if derived else prior
    penalty: Penalty = LateralPenalty(lateral, prior, shape[2:])
    strengths, shifts = np.ones(problem.ntraces), None
    if lateral.kind == "dip" or lateral._guarded:
        held = (period or _USUAL_PERIOD) if derived and lateral._open else None
        # Only a noise with a period, as every estimate has, asks for lengths in periods.
        in_samples = lateral.kind == "dip" and (noise is None or noise.period is None)
        penalty = dip_penalty(lateral, prior, shape, cube, period, share, held, in_samples)
        strengths, shifts = penalty.strengths, layer_shifts(penalty.links(), shape[2:])
    if lateral.kind != "dip" and cube is not None:
        problem = replace(problem, coherence=tuple(flat_and_best(cube, period, length)))
    if derived and lateral.kind != "tv":
        problem = replace(problem, trust=data_trust(length, strengths, grid, spectrum))
    # Traces with no link, such as a grid's empty cells, do not count.
    linked = strengths.sum() / max(np.count_nonzero(strengths), 1)
    return replace(
        problem,
        prior=prior,
        penalties=(*problem.penalties, penalty),
        coupled_length=float(length * linked),
        shifts=shifts,
    )


def _cube(problem: Problem) -> Array | None:
    """Return the tame, weighted data as ``(*spatdims, n, nt0)``, if they are gathers."""
    data, shape = problem.data[0], problem.shape
    dimsd = problem.forward.dimsd or shape
    if (dimsd[0], *dimsd[2:]) != (shape[0], *shape[2:]):
        return None
    values, weights = data.tame().take(slice(0, data.ntraces))
    return (values * weights).reshape(*shape[2:], *values.shape[1:])
