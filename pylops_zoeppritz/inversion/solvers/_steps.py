"""Placing sharp steps where the wide angles call for a critical angle.

A step smeared over two samples has no critical angle, and each recorded angle
puts a cusp in the misfit, so no gradient leads to the right step. Here steps
are tried outright: at each position near a large residual, and of each size.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d

from ..._kernels import Channels
from ..._support import Array
from ...operators import predict
from ..priors import GENERIC_COVARIANCE

# Steps in ln(vp). Their spacing is well below that of the cusps of 5-degree angles.
_SIZES = np.arange(0.0, 1.2, 0.03)
# A compass search in ln(vp, vs, rho) refines the best few, with shrinking moves.
_MOVES = np.vstack([np.zeros(3), np.eye(3), -np.eye(3)]) * [0.015, 0.15, 0.08]
_MOVE_SCALES = (1, 1, 1 / 2, 1 / 2, 1 / 4, 1 / 8)
_FINALISTS = 3
# The share of the prior's variance that a later descent can be trusted to absorb.
_ABSORBED = 0.03
# A place is tried if its residual power is this many times the noise's, and a
# step is kept if it gains this many noise variances and this share of the residual.
_NOTICEABLE, _LEAST_GAIN, _LEAST_SHARE = 2.0, 20.0, 0.05
# A smaller step in ln(vp) may be ringing.
_SHARP = 0.06


def with_steps(window: Array, positions: NDArray[np.int64], contrasts: Array, flank: int) -> Array:
    """Return copies of ``window``, each flat for ``flank`` samples either side of one step."""
    above, below = _ends(window, positions, flank)
    offset = (np.arange(window.shape[1]) - positions[:, None] - 0.5)[:, None]
    middle, factor = np.sqrt(above * below)[:, :, None], np.exp(contrasts / 2)[:, :, None]
    stepped = np.where(offset > 0, middle * factor, middle / factor)
    # A fluid keeps its vs of zero, and the solid beside it its own.
    models = np.where((np.abs(offset) < flank) & (middle * window > 0), stepped, window)
    models[:, 1] = np.minimum(models[:, 1], 0.86 * models[:, 0])
    return np.ascontiguousarray(models)


def without_ringing(model: Array) -> Array:
    """Smooth the zigzags that a descent leaves beside a wrong step, and keep the steps."""
    steps = np.diff(np.log(model[0]))
    net = np.convolve(steps, [0.5, 1, 0.5])[1:-1]
    smooth = (net * steps < 0.5 * steps**2) | (np.abs(steps) < _SHARP)
    flux = np.diff(model) * (smooth & (model[1, 1:] > 0) & (model[1, :-1] > 0)) / 4
    return np.asarray(model + np.diff(flux, prepend=0, append=0))


def _ends(window: Array, positions: NDArray[np.int64], flank: int) -> tuple[Array, Array]:
    above, below = (window.take(positions + k, axis=1, mode="clip") for k in (-flank, flank + 1))
    return above.T, below.T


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
        covariance = np.eye(len(avo)) + _ABSORBED / noise * avo @ GENERIC_COVARIANCE @ avo.T
        self._whiten = np.linalg.inv(np.linalg.cholesky(covariance))

    def _predict(self, models: Array) -> Array:
        return predict(self._channels, np.ascontiguousarray(models), threads=1)

    def _power(self, residual: Array, samples: slice) -> Array:
        return np.asarray(np.sum((self._whiten @ (residual * self._weights[:, samples])) ** 2, -2))

    def improve(self, model: Array, flank: int, stop: NDArray[np.int64]) -> int:
        """Put steps in ``model``, largest residual first, and return how many."""
        nt0, placed = model.shape[1], 0
        threshold = _NOTICEABLE * self._noise * np.sum(self._whiten**2)
        untried = np.ones(nt0, bool)
        residual = self._data - self._predict(model[None])[0]
        for _ in range(nt0 // 4):
            power = uniform_filter1d(self._power(residual, slice(None)), 2 * self._radius + 1)
            centre = int(np.argmax(power * untried))
            if stop[0] or not (untried[centre] and power[centre] > threshold):
                break
            distance = np.abs(np.arange(nt0) - centre)
            if self._place(model, residual, centre, flank):
                placed += 1
                residual = self._data - self._predict(model[None])[0]
                untried |= distance <= self._radius + self._reach
            else:
                untried &= distance > self._radius
        return placed

    def _place(self, model: Array, residual: Array, centre: int, flank: int) -> bool:
        """Try steps around ``centre``, and keep the best if it is good enough."""
        margin = self._radius + flank + self._reach
        span = slice(max(centre - margin, 0), centre + margin + 2)
        window = model[:, span]
        # Adding the window's own data back leaves only the effect of a trial.
        target = residual[:, span] + self._predict(window[None])[0]

        def score(positions: NDArray[np.int64], contrasts: Array) -> Array:
            each = np.repeat(positions, contrasts.shape[1])
            trials = with_steps(window, each, contrasts.reshape(-1, 3), flank)
            power = self._power(target - self._predict(trials), span)
            return np.asarray(power.sum(axis=1).reshape(len(positions), -1))

        positions = centre - span.start + np.arange(-self._radius, self._radius + 1)
        positions = positions[(positions >= 0) & (positions < window.shape[1] - 1)]
        trials = _first_trials(*_ends(window, positions, flank))
        scores = score(positions, trials)
        finalists = np.argsort(scores.min(axis=1))[:_FINALISTS]
        positions, best = positions[finalists], trials[finalists, scores[finalists].argmin(axis=1)]
        for scale in _MOVE_SCALES:
            scores = score(positions, best[:, None] + scale * _MOVES)
            best = best + scale * _MOVES[scores.argmin(axis=1)]
        before, winner = self._power(residual[:, span], span).sum(), [scores.min(axis=1).argmin()]
        if before - scores.min() <= max(_LEAST_GAIN * self._noise, _LEAST_SHARE * before):
            return False
        window[:] = with_steps(window, positions[winner], best[winner], flank)[0]
        return True


def _first_trials(above: Array, below: Array) -> Array:
    """Return each size of step in vp, with the model's own steps in vs / vp and rho."""
    seen = np.log(np.divide(below, above, out=np.ones_like(above), where=above * below > 0))
    return np.asarray(seen[:, None] + (_SIZES - seen[:, :1])[:, :, None] * [1, 1, 0])
