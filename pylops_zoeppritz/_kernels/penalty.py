"""Tikhonov and smoothed total-variation penalties along time."""

import math
from typing import NamedTuple

from .jit import Array, entry, kernel, scalar, summing


class TracePrior(NamedTuple):
    """The penalties of a batch of traces. The first axis is the trace."""

    reference: Array  # (3, nt): deviations are measured from here.
    scale: Array  # (3, nt): multiplies each deviation.
    tikhonov: Array  # (3, 3), symmetric.
    correlation: Array  # Of the deviations at neighbouring samples, under Tikhonov.
    logarithmic: Array  # One if Tikhonov measures ln(model * scale), and zero if not.
    tv: Array  # (3,)
    tv_eps: Array  # (3,)
    covariance: Array  # (3, 3): roughly the inverse of their curvature, for preconditioning.


@scalar
def scaled_step(model: Array, reference: Array, scale: Array, i: int) -> tuple[float, float]:
    """Return the deviation's step after sample ``i``, and the scale applied to it."""
    factor = min(scale[i], scale[i + 1])
    return factor * ((model[i + 1] - reference[i + 1]) - (model[i] - reference[i])), factor


@scalar
def precision(correlation: float) -> tuple[float, float]:
    """Return the diagonal and its neighbour, in the inverse of an exponential correlation.

    At each end of a trace, the diagonal also gets ``correlation`` times the neighbour.
    """
    rest = 1.0 - correlation * correlation
    return (2.0 - rest) / rest, -correlation / rest


@scalar
def logarithm(ratio: float) -> float:
    """Return the logarithm of a ratio near one, in operations that vectorise, unlike ``log``."""
    root = math.sqrt(ratio)
    u = (root - 1.0) / (root + 1.0)
    total = 0.0
    for power in range(17, 0, -2):
        total = total * (u * u) + 1.0 / power
    return 4.0 * u * total


@scalar
def _slope(logarithmic: bool, value: float, scale: float) -> float:
    return 1.0 / value if logarithmic & (scale > 0.0) else scale


@summing
def _tikhonov(prior: TracePrior, t: int, model: Array, x: Array, out: Array) -> float:
    nt, matrix, correlation = model.shape[1], prior.tikhonov[t], prior.correlation[t]
    reference, scale, logarithmic = prior.reference[t], prior.scale[t], prior.logarithmic[t] > 0
    for k in range(3):
        for i in range(nt):
            x[k, i + 1] = (model[k, i] - reference[k, i]) * scale[k, i]
        for i in range(nt if logarithmic else 0):
            x[k, i + 1] = logarithm(1.0 + x[k, i + 1])
        x[k, 0], x[k, nt + 1] = correlation * x[k, 1], correlation * x[k, nt]
    b00, b01, b02 = matrix[0, 0], matrix[0, 1], matrix[0, 2]
    b11, b12, b22 = matrix[1, 1], matrix[1, 2], matrix[2, 2]
    (own, beside), total = precision(correlation), 0.0
    for i in range(nt):
        x0 = own * x[0, i + 1] + beside * (x[0, i] + x[0, i + 2])
        x1 = own * x[1, i + 1] + beside * (x[1, i] + x[1, i + 2])
        x2 = own * x[2, i + 1] + beside * (x[2, i] + x[2, i + 2])
        y0 = b00 * x0 + b01 * x1 + b02 * x2
        y1 = b01 * x0 + b11 * x1 + b12 * x2
        y2 = b02 * x0 + b12 * x1 + b22 * x2
        total += x[0, i + 1] * y0 + x[1, i + 1] * y1 + x[2, i + 1] * y2
        out[0, i] += 2.0 * y0 * _slope(logarithmic, model[0, i], scale[0, i])
        out[1, i] += 2.0 * y1 * _slope(logarithmic, model[1, i], scale[1, i])
        out[2, i] += 2.0 * y2 * _slope(logarithmic, model[2, i], scale[2, i])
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
    """Return trace ``t``'s penalties and add their gradient. ``scratch`` is (3, nt + 2)."""
    reference, scale = prior.reference[t], prior.scale[t]
    total = _tikhonov(prior, t, model, scratch, gradient)
    for k in range(3):
        weight, eps = prior.tv[t, k], prior.tv_eps[t, k]
        if weight > 0.0:
            total += _smoothed_tv(
                model[k], reference[k], scale[k], weight, eps, scratch[0], gradient[k]
            )
    return total


@entry
def penalty_traces(
    prior: TracePrior, model: Array, scratch: Array, cost: Array, gradient: Array
) -> None:
    for t in range(len(model)):
        cost[t] += penalty(prior, t, model[t], scratch, gradient[t])
