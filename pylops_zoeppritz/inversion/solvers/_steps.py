"""Placing sharp steps where the wide angles call for a critical angle.

A step smeared over two samples has no critical angle, and each recorded angle
puts a cusp in the misfit, so no gradient leads to the right step. Here steps
are tried outright: at each position near a large residual, and of each size.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d

from ..._kernels import Channels, new_workspace, place_step
from ..._support import Array
from ...operators import predict
from ..priors import GENERIC_COVARIANCE

# The share of the prior's variance that a later descent can be trusted to absorb.
_ABSORBED = 0.03
# A place is tried if its residual power is this many times the noise's, and a
# step is kept if it gains this many noise variances and this share of the residual.
_NOTICEABLE, _LEAST_GAIN, _LEAST_SHARE = 2.0, 20.0, 0.05
# A smaller step in ln(vp) may be ringing.
_SHARP = 0.06


def largest_ratio(vp: Array, span: int) -> Array:
    """Return each trace's greatest rise of vp within ``span`` samples."""
    least = vp[..., :-1].copy()
    for k in range(1, span):
        np.minimum(least[..., k:], vp[..., : -1 - k], out=least[..., k:])
    return np.asarray(np.divide(vp[..., 1:], least, out=least).max(axis=-1))


def without_ringing(model: Array) -> Array:
    """Smooth the zigzags that a descent leaves beside a wrong step, and keep the steps."""
    steps = np.diff(np.log(model[0]))
    net = np.convolve(steps, [0.5, 1, 0.5])[1:-1]
    smooth = (net * steps < 0.5 * steps**2) | (np.abs(steps) < _SHARP)
    flux = np.diff(model) * (smooth & (model[1, 1:] > 0) & (model[1, :-1] > 0)) / 4
    return np.asarray(model + np.diff(flux, prepend=0, append=0))


class StepSearch:
    """A greedy search for the steps of one trace.

    A step is scored on the residual less its ordinary AVO, which the descent that
    follows will remove. That spares a descent for every trial.
    """

    def __init__(
        self, channels: Channels, reach: int, data: Array, weights: Array, avo: Array, noise: float
    ) -> None:
        self._channels, self._data, self._weights, self._noise = channels, data, weights, noise
        self._reach, self._radius = reach, max(reach // 2, 2)
        avo = avo * weights.max(axis=1, keepdims=True)
        root = np.sqrt(_ABSORBED / noise) * avo @ np.linalg.cholesky(GENERIC_COVARIANCE)
        mixes, sizes, _ = np.linalg.svd(root, full_matrices=False)
        self._absorbed = np.ascontiguousarray((mixes * sizes / np.hypot(1, sizes)).T)
        self._work = new_workspace(channels, data.shape[1], 1)

    def _residual(self, model: Array) -> tuple[Array, Array]:
        """Return the residual, and each sample's score."""
        residual = self._data - predict(self._channels, model[None], threads=1)[0]
        weighted = residual * self._weights
        return residual, np.sum(weighted**2, 0) - np.sum((self._absorbed @ weighted) ** 2, 0)

    def improve(self, model: Array, flank: int, stop: NDArray[np.int64]) -> None:
        """Put steps in ``model``, largest residual first."""
        nt0, radius = model.shape[1], self._radius
        threshold = _NOTICEABLE * self._noise * (len(self._data) - np.sum(self._absorbed**2))
        untried, (residual, scores) = np.ones(nt0, bool), self._residual(model)
        for _ in range(nt0 // 4):
            power = uniform_filter1d(scores, 2 * radius + 1)
            centre = int(np.argmax(power * untried))
            if stop[0] or not (untried[centre] and power[centre] > threshold):
                break
            margin, distance = radius + flank + self._reach, np.abs(np.arange(nt0) - centre)
            span = slice(max(centre - margin, 0), centre + margin + 2)
            before = scores[span].sum()
            if place_step(
                self._channels,
                self._work,
                model,
                self._weights[:, span],
                residual[:, span],
                self._absorbed,
                span.start,
                (max(centre - radius, 0), min(centre + radius + 1, nt0 - 1)),
                flank,
                before - max(_LEAST_GAIN * self._noise, _LEAST_SHARE * before),
            ):
                residual, scores = self._residual(model)
                untried |= distance <= radius + self._reach
            else:
                untried &= distance > radius
