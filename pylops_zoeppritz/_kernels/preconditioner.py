"""The inverse Hessians that L-BFGS starts from, by the free variables.

There are two: the prior's covariance, less what the data resolve
best, which costs one convolution; and the banded Gauss-Newton Hessian.
Each is built by the model, and reached
through the logistic map's ``inverse`` slopes: those of the free variables by
vp, vs and rho, then that of vs by vp.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from . import banded
from .banded import Band
from .convolution import BLOCK, correlate
from .jit import Array, entry, hot, kernel, pasted, scalar
from .penalty import TracePrior

# Keeps a factor finite where nothing constrains the model.
_RIDGE = 1e-10


class Damping(NamedTuple):
    """What the data take from the prior's covariance. The first axis is the trace."""

    direction: Array  # (3,): the mix of parameters that they see best, or zeros.
    taps: Array  # A symmetric filter: the share of its variance that they explain.


@scalar
def _reciprocal(value: float) -> float:
    """A variable that is held fixed has no slope, and gets no step."""
    return 1.0 / value if value > 0.0 else 0.0


@kernel
def invert_slopes(slopes: Array, inverse: Array) -> None:
    for i in range(slopes.shape[1]):
        for k in range(3):
            inverse[k, i] = _reciprocal(slopes[k, i])
        inverse[3, i] = slopes[3, i]


@kernel
def invert_scaled_slopes(slopes: Array, scale: Array, inverse: Array) -> None:
    """Like `invert_slopes`, for the scaled deviations that the covariance describes."""
    for i in range(slopes.shape[1]):
        for k in range(3):
            inverse[k, i] = _reciprocal(slopes[k, i] * scale[k, i])
        inverse[3, i] = slopes[3, i] * scale[1, i] / scale[0, i]


@hot
def _recurse(correlation: float, backwards: Any, vector: Array) -> None:
    """Apply the causal root of an exponential correlation, or its transpose, in place."""
    nt, gain = vector.shape[1], math.sqrt(1.0 - correlation * correlation)
    y0 = y1 = y2 = 0.0
    for step in range(nt):
        i = np.uintp(nt - 1 - step if backwards else step)
        # The first sample has no past, and so the whole variance.
        before, after = (1.0, gain if i else 1.0) if backwards else (gain if i else 1.0, 1.0)
        y0 = correlation * y0 + before * vector[0, i]
        y1 = correlation * y1 + before * vector[1, i]
        y2 = correlation * y2 + before * vector[2, i]
        vector[0, i], vector[1, i], vector[2, i] = after * y0, after * y1, after * y2


@kernel
def to_departures(inverse: Array, vector: Array) -> None:
    """Turn a gradient by the free variables into one by the scaled departures, in place."""
    for i in range(vector.shape[1]):
        vector[1, i] *= inverse[1, i]
        vector[2, i] *= inverse[2, i]
        vector[0, i] = vector[0, i] * inverse[0, i] - inverse[3, i] * vector[1, i]


@kernel
def from_departures(inverse: Array, vector: Array) -> None:
    """Turn a step of the scaled departures into one of the free variables, in place."""
    for i in range(vector.shape[1]):
        vector[1, i] = (vector[1, i] - inverse[3, i] * vector[0, i]) * inverse[1, i]
        vector[0, i] *= inverse[0, i]
        vector[2, i] *= inverse[2, i]


@kernel
def apply_damped(
    prior: TracePrior, damping: Damping, t: int, padded: Array, filtered: Array, vector: Array
) -> None:
    """Multiply ``vector``, (3, nt), by the prior's covariance less the `Damping`, in place.

    ``padded`` has zeros at both ends.
    """
    nt, c, taps, correlation = (
        vector.shape[1],
        prior.covariance[t],
        damping.taps[t],
        prior.correlation[t],
    )
    u0, u1, u2 = damping.direction[t, 0], damping.direction[t, 1], damping.direction[t, 2]
    c00, c01, c02, c11, c12, c22 = c[0, 0], c[0, 1], c[0, 2], c[1, 1], c[1, 2], c[2, 2]
    if correlation:
        _recurse(correlation, np.bool_(True), vector)
    seen = padded[taps.size // 2 :]
    for i in range(nt):
        seen[i] = u0 * vector[0, i] + u1 * vector[1, i] + u2 * vector[2, i]
    correlate(padded, taps, nt, filtered)
    for i in range(nt):
        y0, y1, y2 = vector[0, i], vector[1, i], vector[2, i]
        vector[0, i] = c00 * y0 + c01 * y1 + c02 * y2 - filtered[i] * u0
        vector[1, i] = c01 * y0 + c11 * y1 + c12 * y2 - filtered[i] * u1
        vector[2, i] = c02 * y0 + c12 * y1 + c22 * y2 - filtered[i] * u2
    if correlation:
        _recurse(correlation, np.bool_(False), vector)


@pasted
def factorise(inverse: Array, gradient: Array, band: Band) -> None:
    """Add the logistic map's curvature to a Hessian, and factorise it.

    That curvature is at most the size of the gradient. Taking all of it also
    keeps a step from running far into the map's flat ends.
    """
    for i in range(inverse.shape[1]):
        for k in range(3):
            extra = abs(gradient[k, i]) * inverse[k, i] * inverse[k, i]
            diagonal = band.columns[3 * i + k, k] * (1.0 + _RIDGE) + extra
            band.columns[3 * i + k, k] = diagonal if inverse[k, i] > 0.0 else 1e300
    banded.factorise(band)


@kernel
def apply_band(band: Band, vector: Array) -> None:
    """Multiply ``vector``, (3, nt), by the inverse Hessian, in place."""
    y = band.vector
    for i in range(vector.shape[1]):
        y[3 * i], y[3 * i + 1], y[3 * i + 2] = vector[0, i], vector[1, i], vector[2, i]
    banded.solve_lower(band)
    banded.solve_upper(band)
    for i in range(vector.shape[1]):
        vector[0, i], vector[1, i], vector[2, i] = y[3 * i], y[3 * i + 1], y[3 * i + 2]


@entry
def invert_scaled_slopes_traces(slopes: Array, scale: Array, inverse: Array) -> None:
    for t in range(len(slopes)):
        invert_scaled_slopes(slopes[t], scale[t], inverse[t])


@entry
def to_departures_traces(inverse: Array, vector: Array) -> None:
    for t in range(len(vector)):
        to_departures(inverse[t], vector[t])


@entry
def from_departures_traces(inverse: Array, vector: Array) -> None:
    for t in range(len(vector)):
        from_departures(inverse[t], vector[t])


@entry
def apply_damped_traces(prior: TracePrior, damping: Damping, vector: Array) -> None:
    size = vector.shape[2] + damping.taps.shape[1] + 2 * BLOCK
    padded, filtered = np.zeros(size), np.zeros(size)
    for t in range(len(vector)):
        apply_damped(prior, damping, t, padded, filtered, vector[t])
