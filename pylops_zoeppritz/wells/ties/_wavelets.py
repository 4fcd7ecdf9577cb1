"""Wavelets from the data's own spectrum."""

import numpy as np
import scipy.fft
from numpy.typing import ArrayLike, NDArray

from ..._support import Array, check_samples, flatten_traces, real_array, split, whole_number
from ...inversion import DataSet

# Below this share of its peak, a spectrum is too faint to divide by.
_FAINT = 0.01
_HALF_WAVELET = 2.4  # In periods: 0.08 s at 30 Hz.
# At lags beyond this share of a trace, its autocorrelation is mostly geology. So short data of low
# frequency get a shorter wavelet, down to this many seconds on either side.
_SURE_LAGS, _SHORT_HALF = 0.25, 0.08


def half_wavelet(period: float, time: Array) -> int:
    """Return the samples that a wavelet needs on either side of time zero, for data on ``time``."""
    most = max(_SURE_LAGS * len(time), _SHORT_HALF / (time[1] - time[0]))
    return round(min(_HALF_WAVELET * period, most))


def statistical_wavelets(data: ArrayLike, nwav: int = 41) -> Array:
    """Estimate a zero-phase wavelet for each stack, as the paper does.

    The amplitude spectra of the traces are averaged, smoothed, and taken back to
    time. This assumes a white reflectivity, and says nothing of scale, phase or
    polarity: `tie_well` finds those. Muted samples and wild traces are left out, as in `invert`.

    Parameters
    ----------
    data : array_like
        ``(nt0, ntheta, *spatdims)``, over the times of interest. Several wavelet
        lengths, or many traces, make the estimate steady.
    nwav : int
        An odd number of samples. A shorter wavelet has a smoother spectrum.

    Returns
    -------
    numpy.ndarray
        ``(nwav, ntheta)``, each with a peak of one at sample ``nwav // 2``.

    Examples
    --------
    >>> data = np.random.default_rng(0).standard_normal((200, 3, 10))
    >>> pz.statistical_wavelets(data, 21)[10]
    array([1., 1., 1.])
    """
    array, nwav = real_array("data", data), whole_number("nwav", nwav, 5)
    if array.ndim < 2 or nwav % 2 == 0 or nwav > len(array):
        raise ValueError(
            f"data has shape {array.shape}, and nwav is {nwav}. Data are (nt0, ntheta, "
            "*spatdims), and nwav must be odd and at most nt0."
        )
    check_samples("data", array)
    stacks = DataSet(flatten_traces(array)).screened().tame()
    blocks = (stacks.select(block) for block in split(stacks.ntraces, 256))
    amplitude = np.sum([live_spectra(b.values, b.counted(), nwav) for b in blocks], axis=0)
    if not amplitude.any(axis=0).all():
        dead = int(np.argmin(amplitude.any(axis=0)))
        raise ValueError(f"data[:, {dead}] is constant throughout. Leave that stack out.")
    return zero_phase(amplitude, nwav)


def live_spectra(traces: Array, live: NDArray[np.bool_], nwav: int) -> Array:
    """Return each stack's amplitude spectrum, summed over the live parts of its traces."""
    means = np.sum(traces * live, axis=0) / np.maximum(live.sum(axis=0), 1)
    live = live[:, :1, :1] if live.all() else live
    rows = np.arange(len(live))[:, None, None]
    down, up = (rows - np.maximum.accumulate(np.where(m, -1, rows)) for m in (live, live[::-1]))
    # Soft ends keep the cut, and the edge of a mute, from leaking into high frequencies.
    ends = np.sin(np.pi / 2 * np.minimum(np.minimum(down, up[::-1]) / max(nwav // 4, 1), 1)) ** 2
    spectra = scipy.fft.rfft(ends * (traces - means), 2 * len(traces), axis=0)
    return np.asarray(np.abs(spectra).sum(axis=2))


def zero_phase(amplitude: Array, nwav: int) -> Array:
    """Return wavelets with a peak of one, from an amplitude spectrum in each column."""
    taper = np.hanning(nwav + 2)[1:-1, None]  # In frequency, this is the smoothing.
    wavelets = np.roll(scipy.fft.irfft(amplitude, axis=0), nwav // 2, axis=0)[:nwav]
    return _normalised(wavelets * taper)


def _normalised(wavelets: Array) -> Array:
    """Give wavelets a peak of one, and no mean, since seismic data have none."""
    taper = np.hanning(len(wavelets) + 2)[1:-1, None]
    wavelets = wavelets - taper * wavelets.sum(axis=0) / taper.sum()
    return np.asarray(wavelets / wavelets[len(wavelets) // 2])


def pooled_wavelets(wavelets: Array, counts: NDArray[np.intp]) -> Array:
    """Average ``(nwells, nwav, ntheta)``, by each well's and stack's number of live samples.

    A well's reflectivity marks the spectra of all its stacks alike. A stack that some wells lack
    would bear other marks than the rest, which an inversion takes for AVO. So it is filtered by
    what the missing samples do to the stacks that every well has.
    """
    totals, nwav = counts.sum(axis=0), wavelets.shape[1]
    pooled = np.einsum("wtj,wj->tj", wavelets, counts / np.maximum(totals, 1))
    # A stack that is live nowhere borrows from the rest.
    pooled[:, totals == 0] = (pooled @ totals / totals.sum())[:, None]
    fullest, everywhere = counts.max(axis=1), counts.all(axis=0)
    short = (totals > 0) & (totals < fullest.sum())
    if len(counts) > 1 and everywhere.any() and short.any():
        marks = np.abs(scipy.fft.rfft(wavelets[:, :, everywhere].mean(axis=2), 2 * nwav)).T
        whole, seen = marks @ fullest / fullest.sum(), marks @ counts[:, short] / totals[short]
        floor = _FAINT * whole.max()
        spectra = scipy.fft.rfft(pooled[:, short], 2 * nwav, axis=0)
        filtered = scipy.fft.irfft(spectra * (whole[:, None] + floor) / (seen + floor), axis=0)
        pooled[:, short] = _normalised(filtered[:nwav])
    return np.asarray(pooled)
