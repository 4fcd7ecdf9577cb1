"""What the data say about their own amplitude and noise."""

import functools
from typing import NamedTuple

import numpy as np
import scipy.fft
import scipy.special
from numpy.typing import NDArray

from .._support import Array, warn
from ..operators import Acquisition, centred

# Without three angles to compare, the noise cannot be told from the signal.
_FALLBACK_SNR = 10.0
# No wavelet is known well enough, nor any earth simple enough, to do better.
_BEST_SNR = 100.0
# Beyond this angle, exact coefficients part from a three-term fit.
_LINEAR_DEGREES = 40.0


class Levels(NamedTuple):
    """Sums over some traces. Those of two sets of traces add."""

    samples: float  # Of nonzero weight.
    energy: float  # Of the weighted data.
    probed: float  # Samples at which the noise was measured.
    probed_energy: float
    probed_noise: float

    @property
    def power(self) -> float:
        return self.energy / max(self.samples, 1)

    def noise_std(self, snr: float | None) -> float:
        """Return the noise level for a given signal-to-noise ratio, or estimate it."""
        if snr is None and self.probed_energy:
            # Measured at the near angles alone, so that adding wide ones does not raise it.
            noise = self.probed_noise + self.probed_energy / _BEST_SNR
            variance = min(noise, self.probed_energy) / self.probed
        else:
            variance = self.power / (1 + (snr or _FALLBACK_SNR))
        return float(np.sqrt(variance)) or 1.0  # Dead data have no level, and need none.


def total_levels(parts: list[Levels]) -> Levels:
    return Levels(*np.sum(parts, axis=0).tolist())


def measure(data: Array, weights: Array, acquisition: Acquisition | None) -> tuple[Levels, Array]:
    """Return the levels of trace-first data, and each stack's largest unmuted sample.

    The noise is measured only if the ``acquisition`` is given.
    """
    weighted, noise, live = data * weights, np.zeros(3), weights.any(axis=2)
    for pattern in np.unique(live, axis=0) if acquisition else ():
        alike = (live == pattern).all(axis=1)
        noise += _probe(acquisition, data.shape[2], pattern.tobytes())(data[alike], weights[alike])
    levels = Levels(int(np.count_nonzero(weights)), float(np.sum(weighted * weighted)), *noise)
    return levels, np.max(np.abs(data) * (weights > 0), axis=2)


@functools.lru_cache(16)
def _probe(acquisition: Acquisition, nt0: int, live: bytes) -> "NoiseProbe":
    return NoiseProbe(acquisition, nt0, np.frombuffer(live, bool))


class NoiseProbe:
    """Measures the part of PP data that no smooth variation with angle explains.

    At each frequency, the data are projected off the wavelets times the usual
    AVO terms. What is left is weighted by the wavelet's spectrum, since only
    noise within the band can be mistaken for signal.
    """

    def __init__(self, acquisition: Acquisition, nt0: int, used: NDArray[np.bool_]) -> None:
        angles = acquisition.ranges.mean(axis=1)
        limit = max([_LINEAR_DEGREES, *np.sort(angles[used])[:3]])
        self._keep = np.flatnonzero(used & (angles <= limit))
        nterms = 3 if len(self._keep) > 4 else 2
        self._freedom = len(self._keep) - nterms
        if self._freedom < 1:
            return
        radians = np.radians(angles[self._keep])
        squares = np.sin(radians) ** 2
        terms = np.column_stack([np.ones_like(squares), squares, squares * np.tan(radians) ** 2])
        self._length = scipy.fft.next_fast_len(nt0, real=True)
        spectra = np.array([spectrum(acquisition.wavelets[j], self._length) for j in self._keep]).T
        self._basis = np.linalg.qr(spectra[:, :, None] * terms[:, :nterms])[0]
        band = np.mean(np.abs(spectra) ** 2, axis=1)
        self._filter = np.sqrt(band / band.mean())

    def __call__(self, data: Array, weights: Array) -> tuple[float, float, float]:
        if self._freedom < 1:
            return 0.0, 0.0, 0.0
        data, live = data[:, self._keep], weights[:, self._keep].min(axis=1) > 0
        live &= data.all(axis=1)  # Zeros are a mute, whatever their weight.
        spectra = scipy.fft.rfft(data * live[:, None], self._length)
        for term in self._basis.T:
            spectra -= term * np.sum(term.conj() * spectra, axis=1, keepdims=True)
        left = scipy.fft.irfft(spectra * self._filter, self._length)[:, :, : data.shape[2]]
        power = np.sum(left * left, axis=1)
        # The median ignores the few strong events that the AVO terms cannot fit.
        chi_square_median = 2 * scipy.special.gammaincinv(self._freedom / 2, 0.5)
        counts = live.sum(axis=1)
        ordered = np.sort(np.where(live, power, np.inf), axis=1)
        medians = np.where(counts > 0, ordered[np.arange(len(data)), counts // 2], 0.0)
        gain = np.mean(weights[:, self._keep] ** 2, axis=1) * live
        energy = np.sum(np.mean(data * data, axis=1) * gain)
        return (
            float(counts.sum()),
            float(energy),
            float(np.sum(gain.sum(axis=1) * medians) / chi_square_median),
        )


def spectrum(wavelet: Array, length: int) -> Array:
    """Return the spectrum of a wavelet whose time zero is its middle sample."""
    taps = centred(wavelet, length)
    wrapped = np.bincount((np.arange(len(taps)) - len(taps) // 2) % length, taps, length)
    return np.asarray(scipy.fft.rfft(wrapped))


def amplitude_limits(acquisition: Acquisition) -> Array:
    """Return the amplitude, for each channel, that no earth could produce."""
    return np.array([max(5 * np.abs(w).max(), np.abs(w).sum() / 2) for w in acquisition.wavelets])


def check_scale(name: str, peaks: Array, places: list[str], acquisition: Acquisition) -> None:
    """Compare each channel's largest sample with its wavelet."""
    implied = peaks / [np.abs(wavelet).max() for wavelet in acquisition.wavelets]
    excess = peaks / amplitude_limits(acquisition)
    remedy = "Scale the wavelet to the data at a well, so that wavelet * reflectivity = data."
    if excess.max() > 1:
        j = int(excess.argmax())
        raise ValueError(
            f"{places[j]} has amplitude {peaks[j]:.4g}, {implied[j]:.3g} times the peak of wav: "
            f"that implies a reflection coefficient far above 1. {remedy}"
        )
    if 0 < implied.max() < 1e-4:
        warn(
            f"The largest sample of {name} is only {implied.max():.2g} of the peak of wav. {remedy}"
        )
