"""The Gauss-Newton Hessian of one trace, by the model, as a band.

Two samples are coupled only if their wavelets overlap. ``reach`` is the number
of taps kept on each side of time zero, so the whole band has ``2 * reach + 2`` lags.
Whitening adds the length of its filters.
"""

import math
from typing import NamedTuple

import numpy as np

from .banded import Band, new_band
from .convolution import BLOCK, correlate
from .jit import Array, Indices, hot, kernel, scalar
from .modelling import Channels, Workspace, sensitivities
from .penalty import TracePrior, precision, scaled_step
from .simd import LANES, aligned_rows, load, splat, store
from .vectors import add_scaled
from .whitening import ORDER, Whitener, mix

# Data samples whose rows of the Jacobian are added to the band together.
_TOGETHER = 8


class Hessian(NamedTuple):
    band: Band
    reach: int
    slopes: Array  # (parts, nchannels, 6, nt): see `sensitivities`.
    squares: Array  # (nchannels, padded nt): the squared weights.
    overlaps: Array  # (3 * nchannels, padded nt): of the wavelets, for the last three lags.
    blocks: Array  # (9, nt): one lag of the band, with time last.
    products: Array
    rows: Array  # (_TOGETHER * nchannels, unknowns within their reach): of the Jacobian.
    taps: Array  # (2, 2 * reach + ORDER + 3): a wavelet, and the same as one data sample sees it.
    seen: Array  # (parts, nchannels, 3 * that): the latter, for each parameter in turn.
    interleaved: Array  # (parts, nchannels, 2, 3 * nt): the slopes, in the order of the unknowns.
    ages: Indices  # (2, nchannels): samples since the last mute, and since the weight changed.


def new_hessian(
    channels: Channels, whitener: Whitener, nt: int, reach: int, most_lags: int | None = None
) -> Hessian:
    """Make room for the whole band, or for its first lags."""
    count, parts = len(channels.taps), 2 if channels.quadrature.size else 1
    nlags, ntaps = 2 * reach + 2 + (ORDER if whitener.mixers.size else 0), 2 * reach + ORDER + 3
    return Hessian(
        new_band(nt, max(min(nlags, nt, most_lags or nt), 2)),
        reach,
        np.zeros((parts, count, 6, nt)),
        np.zeros((count, nt + 4 * reach + 2 * BLOCK)),
        aligned_rows(3 * count, nt + BLOCK + 1),
        aligned_rows(9, nt),
        np.empty(2 * reach + 1),
        aligned_rows(_TOGETHER * count, 3 * (nlags + _TOGETHER + LANES)),
        np.zeros((2, ntaps)),
        np.zeros((parts, count, 3 * ntaps)),
        np.zeros((parts, count, 2, 3 * nt)),
        np.zeros((2, count), np.int64),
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
    channels: Channels,
    model: Array,
    weights: Array,
    whitener: Whitener,
    t: int,
    work: Workspace,
    hessian: Hessian,
) -> None:
    """Fill the band with the misfit's part."""
    sensitivities(channels, model, work, hessian.slopes)
    if whitener.mixers.size:
        _set_whitened(channels, weights, whitener, t, hessian)
    else:
        _set_independent(channels, weights, hessian)


@kernel
def _see_wavelet(
    channels: Channels, part: int, j: int, taps: Array, weights: Array, i: int, hessian: Hessian
) -> None:
    """Put in ``hessian.seen`` the effect of each interface on filtered data sample ``i``.

    Items 3 to 5 are the interface at ``i - ORDER - reach``. The ``part`` is Re R or Im R.
    """
    reach, wavelet, seen = hessian.reach, hessian.taps[0, : 2 * hessian.reach + 1], hessian.taps[1]
    half = channels.quadrature.shape[1] // 2 if part else channels.half_length[j]
    source = channels.quadrature[j] if part else channels.taps[j, 1]
    hessian.taps.fill(0.0)
    for lag in range(-min(half, reach), min(half, reach) + 1):
        wavelet[np.uintp(reach - lag)] = source[np.uintp(half + lag)]
    for k in range(max(ORDER - i, 0), ORDER + 1):
        add_scaled(taps[k] * weights[i - ORDER + k], wavelet, seen[1 + k :])
    for lag in range(seen.size):
        for k in range(3):
            hessian.seen[part, j, 3 * lag + k] = seen[lag]


@kernel
def _fill_rows(
    channels: Channels,
    weights: Array,
    filters: Array,
    i: int,
    first: int,
    hessian: Hessian,
    rows: Array,
) -> None:
    """Add the derivatives of filtered data sample ``i``, by the model from sample ``first``."""
    top, ages, steady = i - ORDER - hessian.reach, hessian.ages[0], hessian.ages[1]
    start, stop = max(top, 0), min(i + hessian.reach + 2, weights.shape[1])
    for j in range(len(weights)):
        steady[j] = steady[j] + 1 if i and weights[j, i] == weights[j, i - 1] else 0
        if weights[j, i] == 0.0:
            ages[j] = 0
            continue
        for part in range(len(hessian.seen)):
            if steady[j] <= ORDER:  # Otherwise it is that of the sample before.
                _see_wavelet(channels, part, j, filters[j, ages[j]], weights[j], i, hessian)
            row, seen = rows[j, 3 * (start - first) :], hessian.seen[part, j, 3 * (start - top) :]
            under = hessian.interleaved[part, j, 0, 3 * start : 3 * stop]
            over = hessian.interleaved[part, j, 1, 3 * start :]
            for c in range(under.size):
                row[c] += seen[c + 3] * under[c] + seen[c] * over[c]
        ages[j] = min(ages[j] + 1, ORDER)


@hot
def _add_squares(rows: Array, first: int, count: int, band: Band) -> None:
    """Add each row's product with itself. The rows hold ``count`` samples from ``first``."""
    flat, stride = band.columns.reshape(-1), band.columns.shape[1]
    source, length = rows.reshape(-1), rows.shape[1]
    for s in range(count):
        # Nine independent sums hide the latency of the multiply-adds.
        for r in range(0, min(3 * (count - s), band.width), 3 * LANES):
            a0 = a1 = a2 = b0 = b1 = b2 = c0 = c1 = c2 = splat(0.0)
            for row in range(len(rows)):
                own = row * length + 3 * s
                x, y = load(source, own + r), load(source, own + r + LANES)
                z, f = load(source, own + r + 2 * LANES), splat(source[np.uintp(own)])
                a0, a1, a2 = a0 + f * x, a1 + f * y, a2 + f * z
                f = splat(source[np.uintp(own + 1)])
                b0, b1, b2 = b0 + f * x, b1 + f * y, b2 + f * z
                f = splat(source[np.uintp(own + 2)])
                c0, c1, c2 = c0 + f * x, c1 + f * y, c2 + f * z
            for k, total in enumerate((a0, a1, a2, b0, b1, b2, c0, c1, c2)):
                at = (3 * (first + s) + k // 3) * stride + r + k % 3 * LANES
                store(flat, at, load(flat, at) + total)


@kernel
def _set_whitened(
    channels: Channels, weights: Array, whitener: Whitener, t: int, hessian: Hessian
) -> None:
    """Square the whitened Jacobian a few rows at a time."""
    (count, nt), reach, rows = weights.shape, hessian.reach, hessian.rows
    hessian.band.columns.fill(0.0)
    hessian.ages.fill(0)
    for part, j, k in np.ndindex(hessian.slopes.shape[:3]):
        for i in range(nt):
            hessian.interleaved[part, j, k // 3, 3 * i + k % 3] = hessian.slopes[part, j, k, i]
    for start in range(0, nt, _TOGETHER):
        first, stop = max(start - ORDER - reach, 0), min(start + _TOGETHER, nt)
        rows.fill(0.0)
        for i in range(start, stop):
            own = rows[(i - start) * count : (i - start + 1) * count]
            _fill_rows(channels, weights, whitener.filters, i, first, hessian, own)
            mix(whitener.mixers[whitener.patterns[t, i]], own, 0, rows.shape[1])
        _add_squares(rows, first, min(stop + reach + 1, nt) - first, hessian.band)
    for c in range(3 * nt):
        hessian.band.columns[c, hessian.band.width :].fill(0.0)


@kernel
def _set_independent(channels: Channels, weights: Array, hessian: Hessian) -> None:
    """Sum over channels a lag at a time, which is quicker. Im R is taken not to overlap Re R."""
    nt, columns, blocks = weights.shape[1], hessian.band.columns, hessian.blocks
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


@scalar
def _slope(prior: TracePrior, t: int, model: Array, k: int, i: int) -> float:
    """Return the derivative by the model of the departure that Tikhonov measures."""
    scale = prior.scale[t, k, i]
    return 1.0 / model[k, i] if prior.logarithmic[t] > 0 and scale > 0.0 else scale


@kernel
def add_penalty(prior: TracePrior, t: int, model: Array, band: Band) -> None:
    """Add the penalties' curvature: for TV, that of a parabola above it."""
    nt, columns, scale = model.shape[1], band.columns, prior.scale[t]
    own, beside = precision(prior.correlation[t])
    for k in range(3):
        for r in range(3):
            weight = 2.0 * prior.tikhonov[t, k, r]
            for i in range(nt):
                diagonal = own + beside * prior.correlation[t] * ((i == 0) + (i == nt - 1))
                force = weight * _slope(prior, t, model, k, i)
                columns[3 * i + k, r] += force * diagonal * _slope(prior, t, model, r, i)
                if i < nt - 1:
                    columns[3 * i + k, 3 + r] += force * beside * _slope(prior, t, model, r, i + 1)
        values, reference, eps = model[k], prior.reference[t, k], prior.tv_eps[t, k]
        for i in range(nt - 1):
            step, factor = scaled_step(values, reference, scale[k], i)
            curvature = prior.tv[t, k] * factor * factor / math.sqrt(step * step + eps * eps)
            columns[3 * i + k, k] += curvature
            columns[3 * i + k, 3 + k] -= curvature
            columns[3 * i + 3 + k, k] += curvature
