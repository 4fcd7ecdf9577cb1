"""Wavelets of any phase, by least squares that regularises itself.

Each stack's wavelet is ``taper * convolve(start, spike + shared + own)``, where ``start`` is its
rotated wavelet and the two filters are white and Gaussian. So it keeps to the data's band, and
stays at the start where the logs say nothing. Every taper and strength of filter is tried, and
counts by its evidence: the probability that it gives the data.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import scipy.linalg
import scipy.signal
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ..._support import Array, warn
from ._comparison import Comparison, centred, scaled_ties, stack_name
from ._tie import Tie

HALF_WAVELET = 0.08  # In s.
# The taper's widths before and after time zero, as shares of the wavelet's half length.
# They differ because a source starts sharply and rings on.
_RISES, _FALLS = (0.1, 0.25, 0.6), (0.2, 0.45, 1.0)
# The variance of each tap of a filter.
_VARIANCES = np.geomspace(1e-5, 1, 6)
# Frequencies below this share of the start's peak amplitude are not reshaped.
_FAINT = 0.03
# The noise is measured from what the last pass left.
_PASSES = 3
# Its spectrum is smoothed by keeping lags up to this many s, and has a white floor.
_NOISE_LAGS, _FLOOR = 0.06, 0.01


def warn_of_short_logs(wells: list[Comparison], theta: Array) -> None:
    """Warn if the wells together log less of some stack than a wavelet's length."""
    counts = np.sum([well.counts for well in wells], axis=0)
    least = int(np.where(counts > 0, counts, np.inf).argmin())
    if (span := counts[least] * wells[0].dt) < 2 * HALF_WAVELET:
        which = f" of {stack_name(theta, least)}" if np.ptp(counts) else ""
        warn(
            f"The logs cover {span:.3g} s{which}, less than a wavelet, so least squares may fit "
            "the noise and flatter the tie. Widen the window, add wells, or use "
            "wavelet='statistical'."
        )


def least_squares_ties(wells: list[Comparison], ties: list[Tie]) -> list[Tie]:
    """Reshape the wavelets of ties. Several wells may then take other shifts."""
    first = ties[0]
    room = max(0, round(HALF_WAVELET / wells[0].dt) - len(first.wav) // 2)
    start = np.pad(first.wav, ((room, room), (0, 0)))
    for _ in range(_PASSES):
        parts = [_normal_equations(w, tie, len(start)) for w, tie in zip(wells, ties, strict=True)]
        gram, projection = (np.sum(part, axis=0) for part in zip(*parts, strict=True))
        evidence, fits = map(np.concatenate, zip(*_fits(gram, projection, start), strict=True))
        wav = np.average(fits, axis=0, weights=np.exp(evidence - evidence.max()))
        # With one well, a shift of the logs is only a shift of the wavelet.
        lags = [_best_shift(w, wav) for w in wells] if len(wells) > 1 else [first.shift]
        ties = scaled_ties(wells, np.array(lags), wav, first.stack_phase, first.polarity)
    return [replace(tie, scale=first.scale.copy()) for tie in ties]


def _best_shift(well: Comparison, wav: Array) -> float:
    scores = well.correlations(wav[None], np.ones((1, 1)))
    return float(well.shifts[np.argmax(scores[:, 0] @ well.counts)])


def _normal_equations(well: Comparison, tie: Tie, nwav: int) -> tuple[Array, Array]:
    """Return ``(ntheta, nwav, nwav)`` and ``(ntheta, nwav)``, weighted by the well's noise."""
    matrices, covariance = well.lagged(tie.shift, nwav), _noise_autocovariance(tie, well.dt)
    products, roots = np.zeros((len(matrices), nwav + 1, nwav + 1)), {}
    for j, compared in enumerate(tie.compared.T):
        if not compared.any():
            continue
        # Stacks with the same mute share one factorisation.
        if (mute := compared.tobytes()) not in roots:
            roots[mute] = _banded_root(covariance, np.flatnonzero(compared))
        columns = np.column_stack([matrices[j, compared], tie.data[compared, j]])
        white, _ = scipy.linalg.lapack.dtbtrs(roots[mute], columns - columns.mean(axis=0), "L")
        products[j] = white.T @ white / tie.stack_noise[j] ** 2
    return products[:, :-1, :-1], products[:, :-1, -1]


def _banded_root(covariance: Array, samples: NDArray[np.intp]) -> Array:
    """Return the lower Cholesky factor of the covariance of some samples, by its diagonals."""
    below = np.arange(min(len(covariance), len(samples)))[:, None] + np.arange(len(samples))
    lags = samples.take(below, mode="clip") - samples
    bands = np.append(covariance, 0.0).take(lags, mode="clip")
    return np.asarray(scipy.linalg.cholesky_banded(bands, lower=True))


def _noise_autocovariance(tie: Tie, dt: float) -> Array:
    """Return the covariance of noise of unit level, at the lags where it is not zero."""
    left = centred(tie.data - tie.synthetic, tie.compared) / tie.stack_noise
    count, reach = tie.compared.sum(), max(1, round(_NOISE_LAGS / dt))
    later = sliding_window_view(np.pad(left, ((0, reach), (0, 0))), len(left), axis=0)
    lagged = np.einsum("ljt,tj->l", later, left) * _lag_taper(reach) / count
    # Where the residual is below the least noise that a tie admits, the rest is white.
    lagged[0] = 1 + _FLOOR
    # Stacks that share their noise say no more together than one of them does.
    return np.asarray(max(1.0, np.sum(left.sum(axis=1) ** 2) / count) * lagged)


@cache
def _lag_taper(reach: int) -> Array:
    return np.asarray(scipy.signal.windows.parzen(2 * reach + 1)[reach:])


def _fits(gram: Array, projection: Array, start: Array) -> Iterator[tuple[Array, Array]]:
    """Yield the log evidence and the wavelets, for a few regularisations at a time."""
    lags = np.linspace(-1, 1, len(start))
    shapes = np.concatenate([start.T[:, :, None], _waves(start)], axis=2)
    for rise, fall in product(_RISES, _FALLS):
        taper = np.exp(-((lags / np.where(lags > 0, fall, rise)) ** 2))[:, None]
        # Seismic data have no mean.
        tapered = taper * (shapes - np.sum(taper * shapes, axis=1, keepdims=True) / taper.sum())
        mean, basis = tapered[:, :, 0], tapered[:, :, 1:]
        unexplained = projection - _times(gram, mean)
        gain = np.sum(mean * (projection + unexplained)) / 2
        across = basis.transpose(0, 2, 1)
        for evidence, filters in _filters(across @ gram @ basis, _times(across, unexplained)):
            yield gain + evidence, (mean[:, :, None] + basis @ filters).T


def _waves(start: Array) -> Array:
    """Return ``(ntheta, nwav, n)``: the cosines and sines that a filter makes of each wavelet."""
    spectra, count = np.fft.rfft(start.T)[:, 1:], len(start)
    power = np.mean(np.abs(spectra / np.abs(spectra).max(axis=1, keepdims=True)) ** 2, axis=0)
    band = np.flatnonzero(power > _FAINT**2)
    waves = spectra[:, None, band] * np.exp(2j * np.pi * np.outer(range(count), band + 1) / count)
    return np.concatenate([waves.real, waves.imag], axis=2) * np.sqrt(2 / count)


def _filters(gram: Array, projection: Array) -> Iterator[tuple[Array, Array]]:
    """For each own variance, yield the log evidence and filters, with the shared variance last."""
    values, vectors = np.linalg.eigh(gram)
    values, back = values.clip(0), vectors.transpose(0, 2, 1)
    along = _times(back, projection)
    for own in _VARIANCES:
        # With each stack's own filter integrated out, a small system is left for the shared one.
        kept = 1 / (1 + own * values)
        of_own = np.sum(own * kept * along**2 + np.log(kept)) / 2
        pooled, axes = np.linalg.eigh(np.sum(vectors * (kept * values)[:, None] @ back, axis=0))
        pull = _times(vectors, kept * along).sum(axis=0) @ axes
        held = 1 / (1 + _VARIANCES * pooled.clip(0)[:, None])
        pulled = _VARIANCES * held * pull[:, None]
        common = axes @ pulled
        left = along[:, :, None] - values[:, :, None] * (back @ common)
        rest = vectors @ (own * kept[:, :, None] * left)
        yield of_own + (pull @ pulled + np.log(held).sum(axis=0)) / 2, common + rest


def _times(matrices: Array, vectors: Array) -> Array:
    return (matrices @ vectors[:, :, None])[:, :, 0]
