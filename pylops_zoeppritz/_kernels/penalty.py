"""Tikhonov and smoothed total-variation penalties along time."""

import math
from typing import NamedTuple

from .jit import Array, entry, kernel, scalar, summing


class TracePrior(NamedTuple):
    """The penalties of a batch of traces. The first axis is the trace."""

    reference: Array  # (3, nt): deviations are measured from here.
    scale: Array  # (3, nt): multiplies each deviation.
    tikhonov: Array  # (3, 3), symmetric.
    tv: Array  # (3,)
    tv_eps: Array  # (3,)
    covariance: Array  # (3, 3): roughly the inverse of their curvature, for preconditioning.


@scalar
def scaled_step(model: Array, reference: Array, scale: Array, i: int) -> tuple[float, float]:
    """Return the deviation's step after sample ``i``, and the scale applied to it."""
    factor = min(scale[i], scale[i + 1])
    return factor * ((model[i + 1] - reference[i + 1]) - (model[i] - reference[i])), factor


@summing
def _tikhonov(model: Array, reference: Array, scale: Array, matrix: Array, out: Array) -> float:
    b00, b01, b02 = matrix[0, 0], matrix[0, 1], matrix[0, 2]
    b11, b12, b22 = matrix[1, 1], matrix[1, 2], matrix[2, 2]
    total = 0.0
    for i in range(model.shape[1]):
        s0, s1, s2 = scale[0, i], scale[1, i], scale[2, i]
        x0 = (model[0, i] - reference[0, i]) * s0
        x1 = (model[1, i] - reference[1, i]) * s1
        x2 = (model[2, i] - reference[2, i]) * s2
        y0 = b00 * x0 + b01 * x1 + b02 * x2
        y1 = b01 * x0 + b11 * x1 + b12 * x2
        y2 = b02 * x0 + b12 * x1 + b22 * x2
        total += x0 * y0 + x1 * y1 + x2 * y2
        out[0, i] += 2.0 * s0 * y0
        out[1, i] += 2.0 * s1 * y1
        out[2, i] += 2.0 * s2 * y2
    return total


@summing
def _smoothed_tv(
    model: Array, reference: Array, scale: Array, weight: float, eps: float, flux: Array, out: Array
) -> float:
    last = model.size - 1
    total = 0.0
    for i in range(last):
        step, factor = scaled_step(model, reference, scale, i)
        length = math.sqrt(step * step + eps * eps)
        total += length
        flux[i + 1] = weight * factor * step / length
    flux[0] = flux[last + 1] = 0.0
    for i in range(last + 1):
        out[i] += flux[i] - flux[i + 1]
    return weight * total


@kernel
def penalty(prior: TracePrior, t: int, model: Array, scratch: Array, gradient: Array) -> float:
    """Return trace ``t``'s penalties and add their gradient. ``scratch`` has nt + 1."""
    reference, scale = prior.reference[t], prior.scale[t]
    total = _tikhonov(model, reference, scale, prior.tikhonov[t], gradient)
    for k in range(3):
        weight, eps = prior.tv[t, k], prior.tv_eps[t, k]
        if weight > 0.0:
            total += _smoothed_tv(
                model[k], reference[k], scale[k], weight, eps, scratch, gradient[k]
            )
    return total


@entry
def penalty_traces(
    prior: TracePrior, model: Array, scratch: Array, cost: Array, gradient: Array
) -> None:
    for t in range(len(model)):
        cost[t] += penalty(prior, t, model[t], scratch, gradient[t])
