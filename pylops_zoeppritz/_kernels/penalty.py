"""Tikhonov and smoothed total-variation penalties along time."""

import math
from typing import NamedTuple

import numpy as np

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
    v = u * u
    tail = 1 / 9 + v * (1 / 11 + v * (1 / 13 + v * (1 / 15 + v * (1 / 17))))
    return 4.0 * u * (1.0 + v * (1 / 3 + v * (1 / 5 + v * (1 / 7 + v * tail))))


@summing
def tikhonov(prior: TracePrior, t: int, model: Array, x: Array, out: Array) -> float:
    """Return that penalty of trace ``t``, and add its gradient. ``x`` is scratch."""
    nt, matrix, correlation = model.shape[1], prior.tikhonov[t], prior.correlation[t]
    logarithmic, (own, beside), total = prior.logarithmic[t] > 0, precision(correlation), 0.0
    # Each loop writes one row, which leaves the compiler few overlaps to rule out.
    for k in range(3):
        values, reference, scale, row = model[k], prior.reference[t, k], prior.scale[t, k], x[k, 1:]
        for i in range(nt):
            row[i] = (values[i] - reference[i]) * scale[i]
        for i in range(nt if logarithmic else 0):
            row[i] = logarithm(1.0 + row[i])
        x[k, 0], x[k, nt + 1] = correlation * x[k, 1], correlation * x[k, nt]
    x0, x1, x2, mixed = x[0], x[1], x[2], x[3]
    for k in range(3):
        b0, b1, b2 = matrix[k, 0], matrix[k, 1], matrix[k, 2]
        for i in range(nt + 2):
            mixed[i] = b0 * x0[i] + b1 * x1[i] + b2 * x2[i]
        values, scale, row, gradient = model[k], prior.scale[t, k], x[k], out[k]
        for i in range(nt):
            force, factor = own * mixed[i + 1] + beside * (mixed[i] + mixed[i + 2]), scale[i]
            inverse = 1.0 / values[i]
            total += row[i + 1] * force
            gradient[i] += 2.0 * force * (inverse if logarithmic & (factor > 0.0) else factor)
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
    """Return trace ``t``'s penalties and add their gradient. ``scratch`` is (4, nt + 2)."""
    reference, scale = prior.reference[t], prior.scale[t]
    total = tikhonov(prior, t, model, scratch, gradient)
    for k in range(3):
        weight, eps = prior.tv[t, k], prior.tv_eps[t, k]
        if weight > 0.0:
            total += _smoothed_tv(
                model[k], reference[k], scale[k], weight, eps, scratch[0], gradient[k]
            )
    return total


@entry
def penalty_traces(prior: TracePrior, model: Array, cost: Array, gradient: Array) -> None:
    scratch = np.empty((4, model.shape[2] + 2))
    for t in range(len(model)):
        cost[t] += penalty(prior, t, model[t], scratch, gradient[t])
