"""The Gauss-Newton Hessian of one trace, by the model, as a band.

Two samples are coupled only if their wavelets overlap. ``reach`` is the number
of taps kept on each side of time zero, so the band has ``2 * reach + 2`` lags.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from .banded import Band, new_band
from .convolution import BLOCK, correlate
from .jit import Array, allocating, kernel
from .modelling import Channels, Workspace, sensitivities
from .penalty import TracePrior, scaled_step
from .simd import aligned_rows


class Hessian(NamedTuple):
    band: Band
    reach: int
    slopes: Array  # (parts, nchannels, 6, nt): see `sensitivities`.
    squares: Array  # (nchannels, padded nt): the squared weights.
    overlaps: Array  # (3 * nchannels, padded nt): of the wavelets, for the last three lags.
    blocks: Array  # (9, nt): one lag of the band, with time last.
    products: Array


@allocating
def new_hessian(channels: Channels, nt: int, reach: int) -> Hessian:
    count, parts = len(channels.taps), 2 if channels.quadrature.size else 1
    return Hessian(
        new_band(nt, max(min(2 * reach + 2, nt), 2)),
        reach,
        np.zeros((parts, count, 6, nt)),
        np.zeros((count, nt + 4 * reach + 2 * BLOCK)),
        aligned_rows(3 * count, nt + BLOCK + 1),
        aligned_rows(9, nt),
        np.empty(2 * reach + 1),
    )


@kernel
def _overlap(channels: Channels, j: int, lag: int, nt: int, hessian: Hessian) -> None:
    """Set item ``i + 1`` to the weighted product of the wavelets at ``i`` and ``i + lag``."""
    half = min(channels.half_length[j], hessian.reach)
    wavelet = channels.taps[j, 1, channels.half_length[j] - half :]
    count = max(2 * half + 1 - lag, 0)
    for v in range(count):
        hessian.products[v] = wavelet[v] * wavelet[v + lag]
    squares = hessian.squares[j, hessian.reach - half + lag :]
    correlate(squares, hessian.products[:count], nt, hessian.overlaps[3 * j + lag % 3, 1:])


@kernel
def _add_lag(slopes: Array, lag: int, overlaps: Array, blocks: Array) -> None:
    """Add one channel's coupling of each sample to the one ``lag`` below it."""
    same, longer = overlaps[lag % 3], overlaps[(lag + 1) % 3]
    shorter = overlaps[(lag - 1) % 3, 1:] if lag else longer
    for k in range(3):
        under, over = slopes[k, lag:], slopes[3 + k, lag:]
        for i in range(under.size):
            via_under = same[i + 1] * under[i] + shorter[i] * over[i]
            via_over = longer[i] * under[i] + same[i] * over[i]
            blocks[k, i] += slopes[0, i] * via_under + slopes[3, i] * via_over
            blocks[3 + k, i] += slopes[1, i] * via_under + slopes[4, i] * via_over
            blocks[6 + k, i] += slopes[2, i] * via_under + slopes[5, i] * via_over


@kernel
def set_misfit(
    channels: Channels, model: Array, weights: Array, work: Workspace, hessian: Hessian
) -> None:
    """Fill the band with the misfit's part.

    It is exact, but that Im R is taken to be uncorrelated with Re R.
    """
    nt, columns, blocks = model.shape[1], hessian.band.columns, hessian.blocks
    sensitivities(channels, model, work, hessian.slopes)
    for j in range(len(weights)):
        squares = hessian.squares[j, hessian.reach :]
        for i in range(nt):
            squares[i] = weights[j, i] * weights[j, i]
        _overlap(channels, j, 0, nt, hessian)
    for lag in range(hessian.band.width // 3):
        blocks.fill(0.0)
        for j in range(len(weights)):
            _overlap(channels, j, lag + 1, nt, hessian)
            for part in range(len(hessian.slopes)):
                _add_lag(hessian.slopes[part, j], lag, hessian.overlaps[3 * j : 3 * j + 3], blocks)
        for i in range(nt):
            for k in range(9):
                columns[3 * i + k // 3, 3 * lag + k % 3] = blocks[k, i]


@kernel
def add_penalty(prior: TracePrior, t: int, model: Array, exact: Any, band: Band) -> None:
    """Add the penalties' curvature. For TV, unless ``exact``, that of a parabola above it."""
    nt, columns, scale = model.shape[1], band.columns, prior.scale[t]
    for k in range(3):
        for r in range(3):
            weight = 2.0 * prior.tikhonov[t, k, r]
            for i in range(nt):
                columns[3 * i + k, r] += weight * scale[k, i] * scale[r, i]
        values, reference, eps = model[k], prior.reference[t, k], prior.tv_eps[t, k]
        for i in range(nt - 1):
            step, factor = scaled_step(values, reference, scale[k], i)
            square = step * step + eps * eps
            curvature = prior.tv[t, k] * factor * factor / math.sqrt(square)
            curvature *= eps * eps / square if exact else 1.0
            columns[3 * i + k, k] += curvature
            columns[3 * i + k, 3 + k] -= curvature
            columns[3 * i + 3 + k, k] += curvature
