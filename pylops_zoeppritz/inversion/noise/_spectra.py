"""The cross-spectra of the near and middle stacks, from which noise and prior are estimated."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import scipy.fft
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ..._support import Array
from ...operators import Acquisition, centred, oversampling
from .._units import rounded_amplitudes

_WINDOW = 64  # In samples, times the `oversampling`: so about four periods or more.
# Beyond this angle, exact coefficients part from a linear model.
_LINEAR_DEGREES = 40.0
# More stacks than this add time, and little knowledge.
_MOST_STACKS = 8

# For each set of probed stacks that are usable together: a number of windows, and the sum of their
# cross-spectra, (nfrequencies, nstacks, nstacks), in units of each wavelet's peak.
Spectra = dict[tuple[int, ...], tuple[float, NDArray[Any]]]


def probed_stacks(acquisition: Acquisition) -> NDArray[np.int64]:
    """Return the channels to estimate from, by ascending angle."""
    angles = acquisition.ranges.mean(axis=1)
    order = np.argsort(angles, kind="stable")[: max(np.sum(angles <= _LINEAR_DEGREES), 3)]
    count = min(len(order), _MOST_STACKS)
    return order[np.linspace(0, len(order) - 1, count).round().astype(np.int64)]


def window_of(period: float | None) -> int:
    """Return the samples in a window of spectra, for a wavelet with so many in a period."""
    return _WINDOW * round(oversampling(period))


def taper(length: int) -> Array:
    """Return a window of unit energy."""
    window = np.sin(np.pi * (np.arange(length) + 0.5) / length)
    return np.asarray(window / np.linalg.norm(window))


def cross_spectra(data: Array, counted: NDArray[np.bool_], acquisition: Acquisition) -> Spectra:
    """Measure trace-first data in overlapping windows. A stack with a muted sample is left out."""
    stacks, nt0 = probed_stacks(acquisition), data.shape[2]
    window = window_of(acquisition.period)
    length = min(window, nt0)
    starts = np.linspace(0, nt0 - length, -(-2 * nt0 // length) - 1).round().astype(int)

    def windows(array: NDArray) -> NDArray:
        """Return ``(nstacks, nwindows, length)``."""
        firsts = (nt0 * np.arange(len(array))[:, None] + starts).ravel()
        series = array.swapaxes(0, 1)[stacks].reshape(len(stacks), -1)
        return sliding_window_view(series, length, axis=1)[np.arange(len(stacks))[:, None], firsts]

    values = rounded_amplitudes(windows(data), acquisition.peaks[stacks, None, None])
    # An event that may be past its critical angle is far from linear, and would pass for noise.
    contrast = np.minimum(np.abs(values[0]).max(axis=1), 0.9)
    sines = np.sin(np.radians(acquisition.ranges[stacks].mean(axis=1)))
    usable = sines[:, None] * (1 + contrast) < 1 - contrast
    if not counted.all():
        usable &= windows(np.broadcast_to(counted, data.shape)).all(axis=2)
    values *= taper(length)
    # Each window's code has a bit for each stack that is usable in it.
    codes, found = (1 << np.arange(len(stacks))) @ usable, Spectra()
    for code in np.unique(codes[codes > 0]):
        live = np.flatnonzero(code >> np.arange(len(stacks)) & 1)
        cut = values[live[:, None], np.flatnonzero(codes == code)]
        rows = scipy.fft.rfft(cut.transpose(2, 0, 1), window, axis=0)
        sums = np.vecdot(rows[:, None], rows[:, :, None])
        found[tuple(live.tolist())] = float(rows.shape[2]), sums
    return found


def total_spectra(parts: Iterable[Spectra]) -> Spectra:
    total: Spectra = {}
    for part in parts:
        for live, (count, sums) in part.items():
            before = total.get(live, (0.0, 0.0))
            total[live] = (before[0] + count, before[1] + sums)
    return total


def spectrum(wavelet: Array, length: int) -> Array:
    """Return the spectrum of a wavelet whose time zero is its middle sample."""
    taps = centred(wavelet, length)
    wrapped = np.bincount((np.arange(len(taps)) - len(taps) // 2) % length, taps, length)
    return np.asarray(scipy.fft.rfft(wrapped))


def exponential_spectrum(correlation: float, steps: Array) -> Array:
    """Return the power of an exponential correlation, where a difference has power ``steps``."""
    return np.asarray((1 - correlation**2) / ((1 - correlation) ** 2 + correlation * steps))
