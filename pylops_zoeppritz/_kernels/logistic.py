"""The logistic map from free variables to a bounded model.

A trace's ``box`` is ``(2, 4, nt)``: the lower and upper limits of vp, vs, rho
and vs / vp. The second variable places vs within what both its own limits and
those of the ratio allow. So slack ratio limits give the (vp, vs, rho)
parameterization, and slack vs limits give (vp, vs / vp, rho).
"""

import math

from .jit import Array, entry, hot, kernel, scalar

# A start on a bound would have no gradient, so it moves inside by this share
# of its value or of the range, whichever is less.
_INSET = 0.01
# A longer first step could land where the map is flat, and stay there.
FIRST_STEP = 0.5


@scalar
def _quadrupled(grown: float) -> float:
    """Return ``expm1(4 x)``, given ``expm1(x)``."""
    grown *= grown + 2.0
    return grown * (grown + 2.0)


@scalar
def logistic(free: float) -> float:
    """Return ``1 / (1 + exp(-free))`` in operations that vectorise, unlike ``exp``."""
    x = -min(max(free, -36.0), 36.0) / 256.0
    y = x * x  # Even and odd powers apart make two short chains, which run side by side.
    odd = x * (1.0 + y * (1 / 6 + y * (1 / 120 + y * (1 / 5040 + y * (1 / 362880)))))
    grown = odd + y * (1 / 2 + y * (1 / 24 + y * (1 / 720 + y * (1 / 40320))))
    return 1.0 / (2.0 + _quadrupled(_quadrupled(_quadrupled(_quadrupled(grown)))))


@scalar
def _shear_limits(box: Array, vp: float, i: int) -> tuple[float, float]:
    return max(box[0, 1, i], box[0, 3, i] * vp), min(box[1, 1, i], box[1, 3, i] * vp)


@hot
def to_model(free: Array, box: Array, model: Array, slopes: Array) -> None:
    """Fill ``model``, and ``slopes``: each row by its variable, then vs by vp."""
    nt = free.shape[1]
    for k in range(3):
        for i in range(nt):
            slopes[k, i] = logistic(free[k, i])
    for k in (0, 2):
        for i in range(nt):
            share, width = slopes[k, i], box[1, k, i] - box[0, k, i]
            model[k, i] = min(box[0, k, i] + width * share, box[1, k, i])
            slopes[k, i] = width * share * (1.0 - share)
    for i in range(nt):
        share, vp, least, most = slopes[1, i], model[0, i], box[0, 3, i], box[1, 3, i]
        low, high = _shear_limits(box, vp, i)
        model[1, i] = min(low + (high - low) * share, high)
        slopes[1, i] = (high - low) * share * (1.0 - share)
        slopes[3, i] = (low == least * vp) * least * (1.0 - share) + (
            (high == most * vp) * most * share
        )


@kernel
def pull_back(slopes: Array, gradient: Array) -> None:
    """Turn a gradient by the model into one by the free variables, in place."""
    for i in range(gradient.shape[1]):
        gradient[0, i] = (gradient[0, i] + slopes[3, i] * gradient[1, i]) * slopes[0, i]
        gradient[1, i] *= slopes[1, i]
        gradient[2, i] *= slopes[2, i]


@kernel
def to_free(model: Array, box: Array, free: Array) -> None:
    """Invert `to_model`. A value outside the box goes just inside it."""
    for k in range(3):
        for i in range(model.shape[1]):
            low, high = box[0, k, i], box[1, k, i]
            if k == 1:
                low, high = _shear_limits(box, min(max(model[0, i], box[0, 0, i]), box[1, 0, i]), i)
            inset = _INSET * min(high - low, max(model[k, i], low))
            value = min(max(model[k, i], low + inset), high - inset)
            free[k, i] = math.log((value - low) / (high - value)) if low < value < high else 0.0


@entry
def to_model_traces(free: Array, box: Array, model: Array, slopes: Array) -> None:
    for t in range(len(free)):
        to_model(free[t], box[t], model[t], slopes[t])


@entry
def pull_back_traces(slopes: Array, gradient: Array) -> None:
    for t in range(len(slopes)):
        pull_back(slopes[t], gradient[t])


@entry
def to_free_traces(model: Array, box: Array, free: Array) -> None:
    for t in range(len(model)):
        to_free(model[t], box[t], free[t])
