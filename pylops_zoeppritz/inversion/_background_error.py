"""The covariance of the error of the background's logarithm."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support import check_finite, element, first, real_array

# Allows for a singular matrix that was rounded to float32.
_SLACK = 1e-4


def checked_covariance(value: ArrayLike | None, shape: tuple[int, ...]) -> NDArray[Any] | None:
    """Return a copy as ``(nt0, 3, 3, ntraces or 1)``, for a model of ``shape``."""
    if value is None:
        return None
    name, profile = "m0_covariance", (shape[0], 3, 3)
    array = real_array(name, value)
    if array.shape not in (profile, profile + shape[2:]):
        raise ValueError(
            f"{name} has shape {array.shape}. Give {profile} for all traces, or "
            f"{profile + shape[2:]}: between the logarithms of vp, vs and rho at each sample."
        )
    check_finite(name, array)
    for i, matrices in enumerate(array):
        if (wrong := ~_is_covariance(matrices.astype(np.float64))).any():
            raise ValueError(
                f"{element(name, (i, ':', ':', *(first(wrong) if wrong.ndim else ())))} is not "
                "symmetric and positive semi-definite. Give a covariance matrix."
            )
    if array.max() > 1:
        raise ValueError(
            f"{name} holds a variance of {array.max():.3g}. Give that of the logarithm of m0, "
            "such as 0.05**2 for an error of 5 %."
        )
    return array.astype(np.float32).reshape(*profile, math.prod(array.shape[3:]))


def _is_covariance(matrices: NDArray[Any]) -> NDArray[np.bool_]:
    """Test ``(3, 3, ...)`` by their minors, which is much quicker than by their eigenvalues."""
    variances = matrices[range(3), range(3)]
    spread = np.sqrt(np.maximum(variances, 1e-30))
    scaled = matrices / (spread[:, None] * spread)
    a, b, c = scaled[0, 1], scaled[0, 2], scaled[1, 2]
    return np.asarray(
        (variances >= 0).all(axis=0)
        & (np.abs(scaled - scaled.swapaxes(0, 1)) < _SLACK).all(axis=(0, 1))
        & (np.abs(scaled) < 1 + _SLACK).all(axis=(0, 1))
        & (1 + 2 * a * b * c - a * a - b * b - c * c > -_SLACK)
    )
