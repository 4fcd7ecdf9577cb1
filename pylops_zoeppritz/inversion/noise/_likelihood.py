"""The likelihood of the data's cross-spectra under a linear model, and its maximum.

The signal is the wavelets times the AVO of a Gaussian earth. The noise has a white part, and a
coloured part that neighbouring angles share. Frequencies count as independent, as in Whittle's
approximation, so the cost does not grow with the data.
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
import scipy.fft
import scipy.special

from ..._support import Array
from ...operators import Acquisition
from .._forward import avo_terms, spike_channels
from .._units import rounded_amplitudes
from ..priors import GENERIC_COVARIANCE
from ._spectra import Spectra, exponential_spectrum, probed_stacks, spectrum, taper, window_of

# Over this many degrees, the correlation of shared noise falls to 1 / e.
_SHARED_DEGREES = 15.0
# Added to both spectra, as a share of the power, so that empty frequencies do not rule the fit.
_LOADING = 2e-3
# The model is rough, so no amount of data counts for more windows than this.
_MOST_WINDOWS = 30.0
_MOST_PATTERNS = 6  # Only so many sets of live stacks are fitted, which bounds the cost.
# From ln(vp, vs, rho) to the logarithms of impedance, vp / vs and density.
_TO_ATTRIBUTES = np.array([[1.0, 0, 1], [1, -1, 0], [0, 0, 1]])
_FROM_ATTRIBUTES = np.linalg.inv(_TO_ATTRIBUTES)
_GENERIC_ROOT = np.linalg.cholesky(_TO_ATTRIBUTES @ GENERIC_COVARIANCE @ _TO_ATTRIBUTES.T)
# Few angles see density, so it is kept a little nearer the background than the generic prior says:
# these are factors on its parts that follow impedance, that follow vp / vs, and that are its own.
_DENSITY = np.array([0.92, 0.8, 0.8])


class Parameters(NamedTuple):
    """Each is a number, or an array with one for each of several trials."""

    spread: Any  # Logarithm of a factor on the generic deviation of impedance.
    ratio: Any  # The same for the part of vp / vs that impedance does not explain.
    slope: Any  # Added to the generic slope of vp / vs on impedance.
    length: Any  # Logarithm of the earth's correlation length, in periods of the wavelet.
    white: Any  # Logarithm of the white noise's share of the power.
    coloured: Any  # The same for the coloured noise.
    low: Any  # Logit of the share of the coloured noise that also has low frequencies.
    shared: Any  # Logit of the share of it that neighbouring angles have in common.
    levels: Any  # Logarithm of a factor on each probed stack's noise, along the last axis.

    @classmethod
    def of(cls, values: Array) -> "Parameters":
        """Name the entries along the last axis of an array of parameters."""
        return cls._make([*values[..., :8].T, values[..., 8:]])


# What is expected before the data, and how surely. The earth is near the generic prior, and
# correlated over a fifth of a period. Each noise has a few per cent of the power, give or take a
# factor of seven. The coloured one lies mostly in the wavelet's band, and is mostly shared.
_EXPECTED = {
    "spread": (0.0, 0.35),
    "ratio": (-0.1, 0.15),
    "slope": (-0.07, 0.1),
    "length": (np.log(0.2), 0.22),
    "white": (np.log(0.02), 2.0),
    "coloured": (np.log(0.03), 2.0),
    "low": (-1.5, 1.5),
    "shared": (1.5, 1.5),
    "levels": (0.0, 0.3),
}
_EARTH = 4  # The first so many parameters describe the earth.


def shared_between(angles: Array) -> Array:
    """Return the correlation of noise that neighbouring angles share."""
    return np.asarray(np.exp(-np.abs(angles[:, None] - angles) / _SHARED_DEGREES))


def earth_covariance(p: Parameters) -> Array:
    """Return that of ln(vp, vs, rho)."""
    roots = np.multiply.outer(np.exp(p.spread), _GENERIC_ROOT)
    roots[..., 1, 0] += p.slope * roots[..., 0, 0]
    roots[..., 1, 1] = np.exp(p.ratio) * _GENERIC_ROOT[1, 1]
    roots[..., 2, :] *= _DENSITY
    roots = _FROM_ATTRIBUTES @ roots
    return np.asarray(roots @ roots.swapaxes(-1, -2))


def wavelet_spectra(acquisition: Acquisition, stacks: Any, window: int) -> Array:
    """Return ``(window + 1, nstacks)``, for wavelets with a peak of one.

    Spectra are modelled on twice the window, so that its leakage is exact.
    """
    wavelets = [rounded_amplitudes(acquisition.wavelets[j], acquisition.peaks[j]) for j in stacks]
    return np.array([spectrum(wavelet, 2 * window) for wavelet in wavelets]).T


def band_of(spectra: Array) -> Array:
    """Return the power of `wavelet_spectra`, with a mean of one."""
    power = np.mean(np.abs(spectra) ** 2, axis=1)
    return np.asarray(power / power.mean())


@cache
def _leakage(length: int, window: int) -> tuple[Array, Array]:
    """Return what a window measures of the real, and of the imaginary, part of a spectrum."""
    overlap = scipy.fft.irfft(np.abs(scipy.fft.rfft(taper(length), 2 * window)) ** 2)
    even, odd = (
        scipy.fft.rfft(scipy.fft.irfft(unit * np.eye(window + 1)) * overlap)[:, ::2].T
        for unit in (1, 1j)
    )
    return even.real.copy(), odd.imag.copy()


def _of_stacks(spectra: Array, live: Any) -> Array:
    """Cut cross-spectra down to the stacks whose indices are ``live``."""
    return spectra if len(live) == spectra.shape[-1] else spectra[..., live[:, None], live]


class SpectralModel:
    """The cross-spectra of the probed stacks, over rock of a given vs / vp."""

    def __init__(self, acquisition: Acquisition, nt0: int, power: float, vs_vp: float) -> None:
        stacks, window = probed_stacks(acquisition), window_of(acquisition.period)
        omega, length = np.linspace(0, np.pi, window + 1), min(window, nt0)
        self._power, self._filled, self._steps = power, length / window, 2 - 2 * np.cos(omega)
        # Finer sampling packs the same power into a smaller share of the frequencies.
        self._loading = _LOADING * power * window / window_of(None)
        spectra, rock = wavelet_spectra(acquisition, stacks, window), np.array([[1.0, vs_vp, 1.0]])
        self.angles, self.band = acquisition.ranges.mean(axis=1)[stacks], band_of(spectra)
        self._avo = avo_terms(spike_channels(acquisition), rock)[0, stacks]
        self._wavelets = (spectra[:, :, None] * spectra[:, None].conj()).reshape(window + 1, -1)
        # Flat up to the wavelet's peak, and falling later than it does.
        low = np.interp(omega / 1.6, omega, np.maximum.accumulate(self.band[::-1])[::-1])
        self._low = low / low.mean()
        self._period = 2 * np.pi * self.band.sum() / (self.band @ omega)
        self._leakage, self._shared = _leakage(length, window), shared_between(self.angles)

    def correlation_length(self, p: Parameters) -> Any:
        return self._period * np.exp(p.length)

    def colour(self, p: Parameters) -> Array:
        """Return the spectrum of the coloured noise, with a mean of one."""
        return np.asarray(
            self.band + np.multiply.outer(scipy.special.expit(p.low), self._low - self.band)
        )

    def _expected(self, trials: Array) -> Array:
        """Return ``(ntrials, nfrequencies, nstacks, nstacks)``, as a window would measure them."""
        p, identity = Parameters.of(trials), np.eye(len(self.angles))
        (even, odd), lengths = self._leakage, self.correlation_length(p).tolist()
        signals = {}
        for length in set(lengths):
            contrasts = exponential_spectrum(np.exp(-1 / length), self._steps) * self._steps
            pairs = contrasts[:, None] * self._wavelets
            signals[length] = even @ pairs.real + 1j * (odd @ pairs.imag)
        total = np.array([signals[length] for length in lengths])
        total = total.reshape(*total.shape[:2], *identity.shape)
        total *= (self._avo @ earth_covariance(p) @ self._avo.T)[:, None]
        levels = self._power * np.exp(p.levels[:, :, None] + p.levels[:, None])
        shared = scipy.special.expit(p.shared)[:, None, None] * (self._shared - identity)
        colour = np.exp(p.coloured)[:, None] * self.colour(p) @ even.T
        white = (np.exp(p.white)[:, None, None] * levels + self._loading) * identity
        total.real += colour[:, :, None, None] * (levels * (identity + shared))[:, None]
        total.real += white[:, None]
        return total

    def fit(self, spectra: Spectra, noise: Parameters | None = None) -> Parameters:
        """Return the most probable parameters, by Fisher scoring. Those of ``noise`` are held."""
        names = [*Parameters._fields[:-1], *["levels"] * len(self.angles)]
        centre, spread = np.transpose([_EXPECTED[name] for name in names]).copy()
        free, observed = len(centre), self._observed(spectra)
        if noise is not None:
            free = _EARTH
            centre[free:] = np.r_[noise[free:-1], noise.levels]

        def cost(values: Array) -> float:
            total = np.sum(((values - centre) / spread) ** 2) / 2
            expected = self._expected(values[None])[0]
            for live, count, mean in observed:
                part = _of_stacks(expected, live)
                total += count * np.linalg.slogdet(part)[1].sum()
                total += count * np.einsum("fjj->", np.linalg.solve(part, mean)).real
            return float(total)

        values, least = centre.copy(), cost(centre)
        for _ in range(30):
            slope, curvature = self._score(values, free, observed)
            slope += ((values - centre) / spread**2)[:free]
            step = np.zeros(len(values))
            step[:free] = -np.linalg.solve(curvature + np.diag(spread[:free] ** -2), slope)
            step /= max(np.abs(step).max() / 1.5, 1.0)
            while (new := cost(values + step)) >= least and np.abs(step).max() > 1e-3:
                step /= 2
            values, gain, least = values + step, least - new, new
            if gain < 0.02:  # In log-likelihood, where a deviation of a parameter is worth 0.5.
                break
        # Rounding keeps the answer from depending on the order in which the spectra were summed.
        return Parameters.of(np.round(values, 3))

    def _observed(self, spectra: Spectra) -> list[tuple[Any, float, Array]]:
        """List the commonest sets of live stacks, with their weights and mean spectra."""
        groups = sorted(spectra.items(), key=lambda item: (-item[1][0], item[0]))[:_MOST_PATTERNS]
        windows = sum(count for _, (count, _) in groups)
        # Windows overlap by half, and a short one has fewer independent frequencies.
        share = 0.5 * self._filled * min(1.0, _MOST_WINDOWS / max(windows, 1))
        return [
            (np.array(live), share * count, sums / count + self._loading * np.eye(len(live)))
            for live, (count, sums) in groups
        ]

    def _score(self, values: Array, free: int, observed: list[Any]) -> tuple[Array, Array]:
        """Return the cost's gradient and expected Hessian, by the first ``free`` parameters."""
        nudge, slope, curvature = 1e-5, np.zeros(free), np.zeros((free, free))
        expected = self._expected(values + nudge * np.eye(free + 1, len(values), -1))
        for live, count, mean in observed:
            part = _of_stacks(expected, live)
            inverse, n = np.linalg.inv(part[0]), len(live)
            changes = np.moveaxis(part[1:] - part[0], 0, 1).reshape(len(inverse), -1, n)
            # Each is the change of the spectra times their inverse, and traces give the sums.
            shares = np.moveaxis((changes @ (inverse / nudge)).reshape(-1, free, n, n), 1, 0)
            flipped = shares.swapaxes(2, 3).reshape(free, -1)
            slope += count * (flipped @ (np.eye(n) - mean @ inverse).ravel()).real
            curvature += count * (flipped @ shares.reshape(free, -1).T).real
        return slope, curvature
