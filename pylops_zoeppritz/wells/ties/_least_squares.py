"""Wavelets of any phase, by least squares that regularises itself.

Each stack's wavelet is ``taper * convolve(start, spike + shared + own)``, where the two filters are
white and Gaussian. ``start`` is its rotated wavelet, with or without the colour of the logs'
reflectivity taken out. So it keeps to the data's band, and stays at the start where the logs say
nothing. Every start, taper and strength of filter is tried, and counts by its evidence: the
probability that it gives the data.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np
import scipy.fft

from ..._support import Array, warn
from ._comparison import Comparison, centred, scaled_ties, stack_name
from ._normal_equations import normal_equations
from ._tie import Tie
from ._wavelets import half_wavelet

# The taper's widths before and after time zero, as shares of the wavelet's half length.
# They differ because a source starts sharply and rings on.
_RISES, _FALLS = (0.1, 0.25, 0.6), (0.2, 0.45, 1.0)
_TAPERS = (*product(_RISES, _FALLS), (np.inf, np.inf))
# The variance of a filter's gain at each frequency.
_VARIANCES = np.geomspace(1e-3, 100, 6)
# Frequencies below this share of the start's peak amplitude are not reshaped.
_FAINT = 0.03
# The powers of frequency that the reflectivity's amplitude may follow. The law levels off below
# this share of the wavelets' mean frequency, where the data hold little but noise.
_COLOURS, _KNEE = np.linspace(-1, 2, 61), 0.2
# Logs shorter than this many wavelets cannot reshape one that was moved from their best fit.
_LONG_LOGS = 4


class _Fit(NamedTuple):
    """One start and taper, with every strength of the filters."""

    evidence: Array  # Its logarithm, by own and by shared variance.
    wavelets: Array  # (nown, nshared, nwav, ntheta)
    basis: Array  # (ntheta, nwav, n): what each coefficient of a filter adds to a wavelet.


def _half(wells: list[Comparison]) -> int:
    return max(half_wavelet(well.period, well.time) for well in wells)


def _logged(wells: list[Comparison]) -> Array:
    """Return how much of each stack the wells log together, in lengths of a wavelet."""
    counts = np.sum([well.counts for well in wells], axis=0)
    return np.asarray(counts / (2 * _half(wells)))


def cautious_ties(wells: list[Comparison], ties: list[Tie], keep_phase: bool) -> list[Tie]:
    """Reshape the wavelets of ties as far as the length of the logs can vouch for it.

    Logs no longer than a wavelet can be fitted whatever the data, and then leave no measure of
    the noise by which to weigh the evidence. Twice that length leaves as much as it fits.
    """
    return _reshaped(wells, ties, np.clip(_logged(wells) - 1, 0, 1), keep_phase, passes=2)


def least_squares_ties(wells: list[Comparison], ties: list[Tie]) -> list[Tie]:
    """Reshape the wavelets of ties in full, however short the logs."""
    return _reshaped(wells, ties, np.ones(len(ties[0].scale)), keep_phase=False, passes=3)


def warn_of_short_logs(wells: list[Comparison], theta: Array) -> None:
    """Warn if the wells together log less of some stack than a wavelet's length."""
    lengths = _logged(wells)
    least = int(np.where(lengths > 0, lengths, np.inf).argmin())
    if lengths[least] < 1:
        which = f" of {stack_name(theta, least)}" if np.ptp(lengths) else ""
        seconds = sum(well.counts[least] * well.dt for well in wells)
        warn(
            f"The logs cover {seconds:.3g} s{which}, less than a "
            "wavelet, so least squares may fit the noise and flatter the tie. Widen the window, "
            "add wells, or use wavelet='statistical'."
        )


def _reshaped(
    wells: list[Comparison], ties: list[Tie], trust: Array, keep_phase: bool, passes: int
) -> list[Tie]:
    """Move each stack's wavelet towards the best fit, by its share of the way in ``trust``.

    Several wells may then take other shifts. ``keep_phase`` changes the amplitude spectra alone.
    Each pass measures the noise from what the last one left, and so trusts the logs more.
    """
    first = ties[0]
    room = max(0, _half(wells) - len(first.wav) // 2)
    rotated = np.pad(first.wav, ((room, room), (0, 0)))
    blurred = any(well.blurred for well in wells)
    if len(wells) > 1 and blurred and not keep_phase and _logged(wells).max() >= _LONG_LOGS:
        rotated, ties = _on_whole_samples(rotated, wells, ties)
    starts = rotated, _without_colour(rotated, wells, ties)
    for _ in range(passes):
        gram, projection = normal_equations(wells, ties, len(rotated))
        fits = [fit for start in starts for fit in _fits(gram, projection, start, keep_phase)]
        mean, covariance = _posterior(fits, gram)
        wav = rotated + trust * (mean - rotated)
        # With one well, a shift of the logs is only a shift of the wavelet.
        lags = [well.best_shift(wav) for well in wells] if len(wells) > 1 else [first.shift]
        ties = scaled_ties(wells, np.array(lags), wav, first.stack_phase, first.polarity)
    # The error adds to the noise elsewhere, and fitting it took as much again from the residual.
    covariance *= (1 + trust)[:, None, None]
    errors = _error_spectra(wells, ties, covariance)
    return [replace(tie, scale=first.scale.copy(), wav_noise=errors.copy()) for tie in ties]


def _on_whole_samples(
    wav: Array, wells: list[Comparison], ties: list[Tie]
) -> tuple[Array, list[Tie]]:
    """Move into the wavelets the part of a sample by which the wells are shifted together.

    The data cannot tell the two apart, and logs that came on the samples are blurred between them.
    """
    dt, shifts = wells[0].dt, np.array([tie.shift for tie in ties])
    common = np.sort(shifts)[np.abs(np.sort(shifts) - np.median(shifts)).argmin()] / dt
    part, nfft = common - round(common), 2 * len(wav)
    ramp = np.exp(-2j * np.pi * part * scipy.fft.rfftfreq(nfft))[:, None]
    wav = scipy.fft.irfft(ramp * scipy.fft.rfft(wav, nfft, axis=0), axis=0)[: len(wav)]
    lags = wells[0].shifts[np.abs(wells[0].shifts[:, None] - shifts + part * dt).argmin(axis=0)]
    return wav, scaled_ties(wells, lags, wav, ties[0].stack_phase, ties[0].polarity)


def _reflectivity_power(wells: list[Comparison], ties: list[Tie], nfft: int) -> Array:
    """Return ``(nfrequencies, ntheta)``: the mean periodogram of the reflectivity compared."""
    power, counts = np.zeros((nfft // 2 + 1, len(ties[0].scale))), 0
    for well, tie in zip(wells, ties, strict=True):
        series = centred(well.lagged(tie.shift, 1)[:, :, 0].T, tie.compared)
        power += np.abs(scipy.fft.rfft(series, nfft, axis=0)) ** 2
        counts += tie.compared.sum(axis=0)
    return np.asarray(power / np.maximum(counts, 1))


def _without_colour(wav: Array, wells: list[Comparison], ties: list[Tie]) -> Array:
    """Divide wavelets by the power of frequency that the reflectivity follows in their band."""
    nfft = 2 * max(2 * len(wav), *(len(well.time) for well in wells))
    spectra = scipy.fft.rfft(wav, nfft, axis=0)
    band = np.mean(np.abs(spectra) / np.abs(spectra).max(axis=0), axis=1)
    frequency = np.arange(len(band))
    law = np.hypot(frequency / np.average(frequency, weights=band**2), _KNEE)
    power = _reflectivity_power(wells, ties, nfft).sum(axis=1)
    # Whittle's likelihood, with the level of the spectrum at its best.
    laws = (law / np.exp(np.average(np.log(law), weights=band)))[:, None] ** _COLOURS
    best = laws[:, np.argmin((band * power) @ laws**-2)]
    return np.asarray(scipy.fft.irfft(spectra / best[:, None], axis=0)[: len(wav)])


def _error_spectra(wells: list[Comparison], ties: list[Tie], covariance: Array) -> Array:
    """Return the power that errors of the wavelets put into synthetics, as `Tie.wav_noise`."""
    nwav = covariance.shape[1]
    nfft = 2 * (max(len(well.time) for well in wells) + nwav)
    lags = np.array([np.trace(covariance, k, 1, 2) for k in range(nwav)])
    errors = (2 * scipy.fft.rfft(lags, nfft, axis=0).real - lags[0]).clip(0)
    return np.asarray(errors * _reflectivity_power(wells, ties, nfft))


def _posterior(fits: list[_Fit], gram: Array) -> tuple[Array, Array]:
    """Return the mean wavelets, and the covariance of each stack's, ``(ntheta, nwav, nwav)``.

    That is the covariance under the likeliest regularisation, plus the scatter between them all.
    """
    evidence = np.array([fit.evidence for fit in fits])
    weights = np.exp(evidence - evidence.max()).ravel()
    weights /= weights.sum()
    wavelets = np.reshape([fit.wavelets for fit in fits], (len(weights), gram.shape[1], -1))
    mean = np.tensordot(weights, wavelets, 1)
    apart = (wavelets - mean).T
    best, own, shared = np.unravel_index(evidence.argmax(), evidence.shape)
    basis = fits[best].basis
    normal, identity = basis.swapaxes(1, 2) @ gram @ basis, np.eye(basis.shape[2])
    kept = np.linalg.inv(identity + _VARIANCES[own] * normal)
    common = np.linalg.inv(identity / _VARIANCES[shared] + np.sum(kept @ normal, axis=0))
    filters = _VARIANCES[own] * kept + kept @ common @ kept
    return mean, basis @ filters @ basis.swapaxes(1, 2) + (apart * weights) @ apart.swapaxes(1, 2)


def _fits(gram: Array, projection: Array, start: Array, keep_phase: bool) -> Iterator[_Fit]:
    """Fit filters to one start, under each taper."""
    lags = np.linspace(-1, 1, len(start))
    shapes = np.concatenate([start.T[:, :, None], _waves(start, keep_phase)], axis=2)
    for rise, fall in [(fall, fall) for fall in (*_FALLS, np.inf)] if keep_phase else _TAPERS:
        taper = np.exp(-((lags / np.where(lags > 0, fall, rise)) ** 2))[:, None]
        # Seismic data have no mean.
        tapered = taper * (shapes - np.sum(taper * shapes, axis=1, keepdims=True) / taper.sum())
        mean, basis = tapered[:, :, 0], tapered[:, :, 1:]
        # A taper weakens the start, and the filters should not have to make that good.
        mean = mean * np.sum(mean * projection) / np.sum(mean * _times(gram, mean))
        unexplained = projection - _times(gram, mean)
        gain = np.sum(mean * (projection + unexplained)) / 2
        across = basis.transpose(0, 2, 1)
        found = _filters(across @ gram @ basis, _times(across, unexplained))
        evidence, filters = map(np.array, zip(*found, strict=True))
        wavelets = mean[:, :, None] + basis @ filters
        yield _Fit(gain + evidence, wavelets.transpose(0, 3, 2, 1), basis)


def _waves(start: Array, keep_phase: bool) -> Array:
    """Return ``(ntheta, nwav, n)``: the cosines and sines that a filter makes of each wavelet."""
    spectra, count = np.fft.rfft(start.T)[:, 1:], len(start)
    power = np.mean(np.abs(spectra / np.abs(spectra).max(axis=1, keepdims=True)) ** 2, axis=0)
    band = np.flatnonzero(power > _FAINT**2)
    waves = spectra[:, None, band] * np.exp(2j * np.pi * np.outer(range(count), band + 1) / count)
    parts = [waves.real] if keep_phase else [waves.real, waves.imag]
    return np.concatenate(parts, axis=2) * np.sqrt(2) / count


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
    """Multiply each matrix by its vector."""
    return (matrices @ vectors[:, :, None])[:, :, 0]
