"""The data's sensitivity about a trace's mean rock, and the preconditioner that follows.

There the problem is a convolution, and the data mostly see one mix of the
parameters, much like the impedance. Damping that mix within the wavelet's band
saves a third of the iterations.
"""

import numpy as np
import scipy.fft

from ..._kernels import Damping, Whitener
from ..._support import Array
from ...operators import Acquisition, oversampling
from .._forward import avo_terms, spike_channels
from .._problem import Part
from .._units import rounded_amplitudes
from ..noise import exponential_spectrum, spectrum

# The filter is designed on this many samples, times the `oversampling`, and has one tap fewer.
_LENGTH = 64
# The greatest curvature, over the prior's, that is damped: a short filter has no deeper notch.
_MOST_DAMPING = 30.0
# At wider angles, or where the data outweigh the prior by more, damping saves nothing.
# It also fits weak features before strong ones have settled, which ends in higher minima.
_WIDEST_DEGREES, _SHARPEST = 45.0, 1000.0


def no_damping(ntraces: int) -> Damping:
    return Damping(np.zeros((ntraces, 3)), np.zeros((ntraces, 1)))


class Linearised:
    """The wavelets' power and the AVO of small contrasts, from which each trace is damped."""

    def __init__(self, acquisition: Acquisition) -> None:
        self._spikes = spike_channels(acquisition)
        self._wide = acquisition.ranges[:, 1] > _WIDEST_DEGREES
        self._length = length = _LENGTH * round(oversampling(acquisition.period))
        self._difference = difference = 2 - 2 * np.cos(2 * np.pi * scipy.fft.rfftfreq(length))
        self._power = np.abs([spectrum(w, length) for w in acquisition.wavelets]) ** 2 * difference
        lags = np.minimum(np.arange(length), length - np.arange(length))
        self._taper = np.maximum(1 - lags / (length // 4), 0)  # A triangle adds no ripple.

    def avo(self, rocks: Array) -> Array:
        return avo_terms(self._spikes, rocks)

    def damping(self, part: Part, whitener: Whitener) -> Damping:
        wide = part.batch.weights[:, self._wide].any(axis=(1, 2))
        if np.all(wide):
            return no_damping(len(part.start))
        # Sums are NumPy's own, since those of BLAS depend on the other traces.
        prior, rocks = part.prior, part.prior.reference.mean(axis=2)
        size = np.mean(prior.reference * prior.scale, axis=2)[:, None]
        avo = self.avo(rocks) / np.where(size > 0, size, np.inf)
        avo *= part.batch.weights.max(axis=2, keepdims=True)
        (filters, mixers, patterns), power = whitener, self._power
        if mixers.size:  # Those of the sample at which most channels count.
            fullest = patterns[np.arange(len(avo)), part.batch.weights.sum(axis=1).argmax(axis=1)]
            avo = np.sum(mixers[fullest][:, :, :, None] * avo[:, None], axis=2)
            power = power * np.abs(scipy.fft.rfft(filters[:, -1], self._length)) ** 2
        power = power * exponential_spectrum(prior.correlation[0], self._difference)
        spread = np.sum(avo[:, :, None, :] * prior.covariance[:, None], axis=3)
        # The mix is that of the stack of all channels, each with the sign of the strongest.
        strength = np.sum(avo * spread, axis=2) * power.max(axis=1)
        strongest = np.take_along_axis(spread, strength.argmax(axis=1)[:, None, None], axis=1)
        shares = np.sum(avo * strongest, axis=2, keepdims=True)
        direction = np.sum(shares * spread, axis=1)
        norm = np.sum(direction * np.sum(shares * avo, axis=1), axis=1, keepdims=True)
        direction /= np.sqrt(np.where(norm > 0, norm, np.inf))
        seen = np.sum(avo * direction[:, None], axis=2, keepdims=True) ** 2
        curvature = np.sum(seen * power, axis=1)
        direction[wide | (curvature.max(axis=1) > _SHARPEST)] = 0.0
        return Damping(direction, self._taps(curvature))

    def _taps(self, curvature: Array) -> Array:
        """Return the filter for ``curvature / (1 + curvature)``, below one at all frequencies."""
        # One minus the filter is the autocorrelation of a short filter, and so is positive.
        left = 1 / (1 + np.minimum(curvature, _MOST_DAMPING))
        root = scipy.fft.irfft(np.sqrt(left), self._length) * self._taper
        taps = scipy.fft.irfft(1 - np.abs(scipy.fft.rfft(root)) ** 2, self._length)
        return rounded_amplitudes(np.roll(taps, self._length // 2 - 1, axis=1)[:, :-1], 1.0)
