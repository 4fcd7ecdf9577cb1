"""The Gauss-Newton Hessian of one trace, by the model, as a band.

Two samples are coupled only if their wavelets overlap. ``reach`` is the number
of taps kept on each side of time zero, so the whole band has ``2 * reach + 2`` lags.
Whitening adds the length of its filters.
"""

import math
from typing import NamedTuple

import numpy as np

from .banded import Band, add_products, new_band, no_sums, three
from .convolution import BLOCK, correlate
from .jit import Array, Indices, hot, kernel, scalar, variable
from .mixing import multiply
from .modelling import Channels, Workspace, sensitivities
from .penalty import TracePrior, precision, scaled_step
from .simd import LANES, aligned_rows, load, store
from .vectors import add_scaled, dot
from .whitening import Whitener

# The zeros before a row of the Jacobian: room for two samples, in whole vectors.
_MARGIN = 8


class Hessian(NamedTuple):
    band: Band
    reach: int
    order: int  # Of the whitening filters.
    slopes: Array  # (parts, nchannels, 6, nt): see `sensitivities`.
    squares: Array  # (nchannels, padded nt): the squared weights.
    overlaps: Array  # (3 * nchannels, padded nt): of the wavelets, for the last three lags.
    blocks: Array  # (9, nt): one lag of the band, with time last.
    products: Array
    taps: Array  # (2, 2 * reach + order + 3): a wavelet, and the same as one data sample sees it.
    seen: Array  # (parts, nchannels, 3 * that): the latter, for each parameter in turn.
    interleaved: Array  # (parts, nchannels, 2, 3 * nt): the slopes, in the order of the unknowns.
    ages: Indices  # (2, nchannels): samples since the last mute, and since the weight changed.
    unmixed: Array  # (2, nchannels, unknowns within reach): one data sample's rows, and scratch.
    # These go round, with item i at i modulo their length. For the latest data samples: the rows
    # times the noise's precision, and the wavelets as seen. For the latest interfaces, by part and
    # channel: the sum of those rows, each times the wavelet's value there.
    rows: Array
    effects: Array
    pulls: Array


def new_hessian(
    channels: Channels, whitener: Whitener, nt: int, reach: int, most_lags: int | None = None
) -> Hessian:
    """Make room for the whole band, or for its first lags."""
    count, parts = len(channels.taps), 2 if channels.quadrature.size else 1
    order = whitener.filters.shape[2] - 1 if whitener.mixers.size else 0
    nlags, ntaps = 2 * reach + order + 2, 2 * reach + order + 3
    band = new_band(nt, max(min(nlags, nt, most_lags or nt), 2))
    length = -(-(_MARGIN + 3 * ntaps) // BLOCK) * BLOCK + 3 * LANES
    return Hessian(
        band,
        reach,
        order,
        np.zeros((parts, count, 6, nt)),
        np.zeros((count, nt + 4 * reach + 2 * BLOCK)),
        aligned_rows(3 * count, nt + BLOCK + 1),
        aligned_rows(9, nt),
        np.empty(2 * reach + 1),
        np.zeros((2, ntaps)),
        np.zeros((parts, count, 3 * ntaps + LANES)),
        np.zeros((parts, count, 2, 3 * nt + LANES)),
        np.zeros((2, count), np.int64),
        aligned_rows(2 * count, length).reshape(2, count, -1),
        aligned_rows(count * ntaps, length).reshape(count, ntaps, -1),
        np.zeros((parts, count, ntaps, ntaps + 4)),
        aligned_rows(6 * parts * count, band.width + 9 + 6 * LANES).reshape(6, parts, count, -1),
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

    Items 3 to 5 are the interface at ``i - order - reach``. The ``part`` is Re R or Im R.
    """
    reach, wavelet, seen = hessian.reach, hessian.taps[0, : 2 * hessian.reach + 1], hessian.taps[1]
    half = channels.quadrature.shape[1] // 2 if part else channels.half_length[j]
    source = channels.quadrature[j] if part else channels.taps[j, 1]
    hessian.taps.fill(0.0)
    for lag in range(-min(half, reach), min(half, reach) + 1):
        wavelet[np.uintp(reach - lag)] = source[np.uintp(half + lag)]
    order = hessian.order
    for k in range(max(order - i, 0), order + 1):
        add_scaled(taps[k] * weights[i - order + k], wavelet, seen[1 + k :])
    for lag in range(seen.size):
        for k in range(3):
            hessian.seen[part, j, 3 * lag + k] = seen[lag]


@kernel
def _fill_rows(
    channels: Channels, weights: Array, filters: Array, parts: int, i: int, hessian: Hessian
) -> None:
    """Set ``unmixed[0]`` to the derivatives of filtered data sample ``i``, and its ``effects``."""
    order, ages, steady = hessian.order, hessian.ages[0], hessian.ages[1]
    top = i - order - hessian.reach
    start, stop = max(top, 0), min(i + hessian.reach + 2, weights.shape[1])
    rows, effects = hessian.unmixed[0], hessian.effects
    slot = i % effects.shape[2]
    rows.fill(0.0)
    for j in range(len(weights)):
        steady[j] = steady[j] + 1 if i and weights[j, i] == weights[j, i - 1] else 0
        if weights[j, i] == 0.0:
            ages[j] = 0
            continue
        for part in range(parts):
            if steady[j] <= order:  # Otherwise it is that of the sample before.
                _see_wavelet(channels, part, j, filters[j, ages[j]], weights[j], i, hessian)
            seen, row = hessian.seen[part, j], rows[j, _MARGIN:]
            if steady[j] <= order + effects.shape[2]:  # Otherwise the slot has it already.
                for lag in range(effects.shape[2]):
                    effects[part, j, slot, lag + 1] = seen[3 * lag]
            under, over = hessian.interleaved[part, j, 0], hessian.interleaved[part, j, 1]
            for c in range(3 * (start - top), 3 * (stop - top), LANES):  # Beyond, a factor is zero.
                below = load(row, c) + load(seen, c + 3) * load(under, 3 * top + c)
                store(row, c, below + load(seen, c) * load(over, 3 * top + c))
        ages[j] = min(ages[j] + 1, order)


@hot
def _set_pulls(first: int, stop: int, part: int, j: int, hessian: Hessian) -> None:
    """Set those of three interfaces from ``first``, which the data before ``stop`` see."""
    rows, effects, reach = hessian.rows[j], hessian.effects[part, j], hessian.reach
    for r in range(0, hessian.band.width + 9, 3 * LANES):
        sums, i = no_sums(), max(first - reach + max(r // 3 - 1, 0), 0)
        while i < stop:  # Up to the end of the ring at a time.
            slot, lag = i % len(rows), first - (i - hessian.order - reach)
            count = min(stop - i, len(rows) - slot)
            at = slot * rows.shape[1] + _MARGIN + 3 * lag + r
            for n in range(count):
                factors = three(effects[np.uintp(slot + n)], lag - n + 2)
                sums = add_products(sums, factors, rows, at + n * (rows.shape[1] - 3))
            i += count
        for k, total in enumerate(sums):
            store(hessian.pulls[first % 6 + k // 3, part, j], r + k % 3 * LANES, total)


@hot
def _set_columns(i: int, parts: int, hessian: Hessian) -> None:
    """Set a sample's columns from the pulls of the interfaces under and over it."""
    columns, slopes = hessian.band.columns[3 * i : 3 * i + 3], hessian.interleaved
    for r in range(0, hessian.band.width, 3 * LANES):
        sums = no_sums()
        for side in range(2):
            pulls, at = hessian.pulls[(i - side) % 6], 3 * ((i - side) % 3 + side) + r
            for part in range(parts):
                for j in range(slopes.shape[1]):
                    factors = three(slopes[part, j, side], 3 * i)
                    sums = add_products(sums, factors, pulls[part, j], at)
        for k, total in enumerate(sums):
            store(columns[k // 3], r + k % 3 * LANES, total)
    for k in range(3):
        columns[k, hessian.band.width :].fill(0.0)


@kernel
def _set_whitened(
    channels: Channels, weights: Array, whitener: Whitener, t: int, hessian: Hessian
) -> None:
    """Apply the adjoint to the Jacobian's rows, which is a third of the work of squaring them."""
    (count, nt), unmixed, done = weights.shape, hessian.unmixed, variable(0)
    imaginary, length = hessian.slopes[1:].reshape(-1), unmixed.shape[2] // BLOCK * BLOCK
    parts = 2 if dot(imaginary, imaginary) > 0.0 else 1
    hessian.ages.fill(0)
    for part, j, k in np.ndindex(parts, count, 6):
        row = hessian.interleaved[part, j, k // 3, k % 3 :]
        for i in range(nt):
            row[3 * i] = hessian.slopes[part, j, k, i]
    for first in range(0, nt, 3):
        while done < min(first + 3 + hessian.reach + hessian.order, nt):
            _fill_rows(channels, weights, whitener.filters, parts, done, hessian)
            mixer = whitener.mixers[whitener.patterns[t, done]]
            multiply(mixer, unmixed[0], length, unmixed[1])
            multiply(mixer.T, unmixed[1], length, hessian.rows[:, done % hessian.rows.shape[1]])
            done += 1
        for part, j in np.ndindex(parts, count):
            _set_pulls(first, done, part, j, hessian)
        for i in range(first, min(first + 3, nt)):
            _set_columns(i, parts, hessian)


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
def prior_slope(prior: TracePrior, t: int, model: Array, k: int, i: int) -> float:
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
                force = weight * prior_slope(prior, t, model, k, i)
                columns[3 * i + k, r] += force * diagonal * prior_slope(prior, t, model, r, i)
                if i < nt - 1:
                    below = prior_slope(prior, t, model, r, i + 1)
                    columns[3 * i + k, 3 + r] += force * beside * below
        values, reference, eps = model[k], prior.reference[t, k], prior.tv_eps[t, k]
        for i in range(nt - 1):
            step, factor = scaled_step(values, reference, scale[k], i)
            curvature = prior.tv[t, k] * factor * factor / math.sqrt(step * step + eps * eps)
            columns[3 * i + k, k] += curvature
            columns[3 * i + k, 3 + k] -= curvature
            columns[3 * i + 3 + k, k] += curvature
