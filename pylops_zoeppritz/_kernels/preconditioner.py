"""The inverse Hessians that L-BFGS starts from, by the free variables.

There are two: the prior's covariance at each sample, less what the data resolve
best, which costs one convolution; and the banded Gauss-Newton Hessian.
Each is built by the model, and reached
through the logistic map's ``inverse`` slopes: those of the free variables by
vp, vs and rho, then that of vs by vp.
"""

from typing import NamedTuple

from . import banded
from .banded import Band
from .convolution import correlate
from .jit import Array, entry, kernel, pasted, scalar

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


@kernel
def apply_covariance(inverse: Array, covariance: Array, vector: Array) -> None:
    """Multiply ``vector``, (3, nt), by one covariance at every sample, in place."""
    c00, c01, c02 = covariance[0, 0], covariance[0, 1], covariance[0, 2]
    c11, c12, c22 = covariance[1, 1], covariance[1, 2], covariance[2, 2]
    for i in range(vector.shape[1]):
        s0, s1, s2, link = inverse[0, i], inverse[1, i], inverse[2, i], inverse[3, i]
        y1, y2 = vector[1, i] * s1, vector[2, i] * s2
        y0 = vector[0, i] * s0 - link * y1
        x0 = c00 * y0 + c01 * y1 + c02 * y2
        x1 = c01 * y0 + c11 * y1 + c12 * y2
        x2 = c02 * y0 + c12 * y1 + c22 * y2
        vector[0, i], vector[1, i], vector[2, i] = x0 * s0, (x1 - link * x0) * s1, x2 * s2


@kernel
def apply_damped(
    inverse: Array,
    covariance: Array,
    direction: Array,
    taps: Array,
    padded: Array,
    filtered: Array,
    vector: Array,
) -> None:
    """Like `apply_covariance`, less the `Damping`. ``padded`` has zeros at both ends."""
    nt, u0, u1, u2 = vector.shape[1], direction[0], direction[1], direction[2]
    if u0 == u1 == u2 == 0.0:
        apply_covariance(inverse, covariance, vector)
        return
    seen = padded[taps.size // 2 :]
    for i in range(nt):
        y1 = vector[1, i] * inverse[1, i]
        y0 = vector[0, i] * inverse[0, i] - inverse[3, i] * y1
        seen[i] = u0 * y0 + u1 * y1 + u2 * vector[2, i] * inverse[2, i]
    correlate(padded, taps, nt, filtered)
    apply_covariance(inverse, covariance, vector)
    for i in range(nt):
        vector[0, i] -= filtered[i] * u0 * inverse[0, i]
        vector[1, i] -= filtered[i] * (u1 - inverse[3, i] * u0) * inverse[1, i]
        vector[2, i] -= filtered[i] * u2 * inverse[2, i]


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
def apply_band(inverse: Array, band: Band, vector: Array) -> None:
    """Multiply ``vector``, (3, nt), by the inverse Hessian, in place."""
    y = band.vector
    for i in range(vector.shape[1]):
        by_vs = vector[1, i] * inverse[1, i]
        y[3 * i] = vector[0, i] * inverse[0, i] - inverse[3, i] * by_vs
        y[3 * i + 1], y[3 * i + 2] = by_vs, vector[2, i] * inverse[2, i]
    banded.solve_lower(band)
    banded.solve_upper(band)
    for i in range(vector.shape[1]):
        vector[0, i] = y[3 * i] * inverse[0, i]
        vector[1, i] = (y[3 * i + 1] - inverse[3, i] * y[3 * i]) * inverse[1, i]
        vector[2, i] = y[3 * i + 2] * inverse[2, i]


@entry
def invert_scaled_slopes_traces(slopes: Array, scale: Array, inverse: Array) -> None:
    for t in range(len(slopes)):
        invert_scaled_slopes(slopes[t], scale[t], inverse[t])


@entry
def apply_covariance_traces(inverse: Array, covariance: Array, vector: Array) -> None:
    for t in range(len(vector)):
        apply_covariance(inverse[t], covariance[t], vector[t])
