"""The noise and the prior that the data, or a tie's residual, point to."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.special

from ..._support import Array
from ...operators import Acquisition
from .._units import rounded
from ..priors import Prior
from ._levels import Levels
from ._likelihood import (
    Parameters,
    SpectralModel,
    band_of,
    earth_covariance,
    shared_between,
    wavelet_spectra,
)
from ._spectra import probed_stacks, window_of

# The arguments of a Noise: a deviation for each stack, a spectrum, and a correlation matrix.
Parts = tuple[Array, Array | None, Array]

# An error of the wavelet or of the convolutional model looks like signal, so the data cannot
# show it. Where they show coloured noise of well over the first share of their power, they are
# taken to be field data, whose coloured noise is at least the second share.
_FIELD_SIGN, _FIELD_FLOOR = 0.02, 0.25
# Any data have this share of such error.
_LEAST_FLOOR = 0.003
# At this angle the error has twice the variance that it has at normal incidence.
_DOUBLING_DEGREES = 40.0
# Past a hard bed's critical angle, field data hold conversions and lack what lies beneath, and
# no convolution models either. This far past it, the error's variance doubles again.
_OVERSHOOT = 0.05
# Data without coloured noise are taken to be convolutional, and keep their wide angles. They show
# this much of it by chance, plus this share of their white noise.
_LEAST_SIGN, _WHITE_LEAK = 0.005, 0.25
# The noise is fitted over this vs / vp, so that it needs no background.
_USUAL_VS_VP = 0.5


@dataclass(frozen=True, eq=False)
class Estimate:
    """What one wave type's levels say. Amplitudes here are in units of each wavelet's peak."""

    levels: Levels
    acquisition: Acquisition
    nt0: int

    @cached_property
    def _power(self) -> float:
        """That of the probed stacks, in few enough digits to be the same in any units."""
        stacks, samples = probed_stacks(self.acquisition), self.levels.samples
        energy = self.levels.energy / self.acquisition.peaks**2
        power = energy[stacks].sum() / max(samples[stacks].sum(), 1)
        return float(np.float32(power or energy.sum() / max(samples.sum(), 1) or 1e-3))

    @cached_property
    def _fitted(self) -> tuple[SpectralModel, Parameters]:
        """The model of the data's spectra, and its fit to them."""
        model = SpectralModel(self.acquisition, self.nt0, self._power, _USUAL_VS_VP)
        return model, model.fit(self.levels.spectra)

    def _shares(self) -> tuple[Array, Array]:
        """Return the factor on each stack's deviation, and its floor's share of the power."""
        (model, p), angles = self._fitted, self.acquisition.ranges.mean(axis=1)
        gains, coloured = np.exp(np.interp(angles, model.angles, p.levels)), np.exp(p.coloured)
        least = _FIELD_FLOOR / (1 + (_FIELD_SIGN / coloured) ** 2) * _growth(angles)
        return gains, np.maximum(least - coloured * np.maximum(gains**2, 1), _LEAST_FLOOR)

    def noise(self) -> Parts:
        """Return that of the weighted data."""
        (model, p), (gains, floors) = self._fitted, self._shares()
        shared, identity = shared_between(self.acquisition.ranges.mean(axis=1)), np.eye(len(gains))
        between = identity + scipy.special.expit(p.shared) * (shared - identity)
        std, spectrum, correlation = _separable(
            model.band,
            (np.ones(len(model.band)), np.exp(p.white) * np.diag(gains**2)),
            (model.colour(p), np.exp(p.coloured) * np.outer(gains, gains) * between),
            (model.band, np.sqrt(np.outer(floors, floors)) * shared),
        )
        past = np.round(self.levels.overshoot / np.maximum(self.levels.samples, 1), 3)
        chance = (_LEAST_SIGN + _WHITE_LEAK * np.exp(p.white)) / np.exp(p.coloured)
        factors = np.hypot(1, past / _OVERSHOOT / (1 + chance**4))
        # Each stack has this error to itself, so that the others do not take it up.
        correlation = identity + rounded((correlation - identity) / np.outer(factors, factors))
        std = std * factors * np.sqrt(self._power) * self.acquisition.peaks
        return std * self.levels.usual_weight, spectrum, correlation

    def prior(self, vs_vp: float) -> Prior:
        """Adapt the generic prior to what that noise leaves, over rock of this vs / vp."""
        noise, floor = self._fitted[1], self._shares()[1][probed_stacks(self.acquisition)].mean()
        noise = noise._replace(coloured=np.log(np.exp(noise.coloured) + floor))
        model = SpectralModel(self.acquisition, self.nt0, self._power, round(vs_vp, 2))
        p = model.fit(self.levels.spectra, noise)
        return Prior(earth_covariance(p), model.correlation_length(p))


def with_floor(
    noise: Parts, floor: float, period: float | None, levels: Levels, acquisition: Acquisition
) -> Parts:
    """Add an error in the wavelets' band, of ``floor`` times each weighted stack's amplitude."""
    (std, spectrum, correlation), angles = noise, acquisition.ranges.mean(axis=1)
    power = np.ones(2) if spectrum is None else spectrum
    band = band_of(wavelet_spectra(acquisition, range(len(angles)), window_of(period)))
    power = np.interp(np.linspace(0, 1, len(band)), np.linspace(0, 1, len(power)), power)
    error = floor * np.sqrt(
        levels.weighted_energy / np.maximum(levels.samples, 1) * _growth(angles)
    )
    return _separable(
        band,
        (power / power.mean(), np.outer(std, std) * correlation),
        (band, np.outer(error, error) * shared_between(angles)),
    )


def _growth(angles: Array) -> Array:
    """Return the variance of the error at each angle, over that at normal incidence."""
    return 1 + (angles / _DOUBLING_DEGREES) ** 2


def _separable(band: Array, *terms: tuple[Array, Array]) -> Parts:
    """Approximate a sum of spectra times covariances by one that is right within the band."""
    total = np.sum([spectrum * np.trace(matrix) for spectrum, matrix in terms], axis=0)
    seen = np.sum([np.mean(spectrum * band) * matrix for spectrum, matrix in terms], axis=0)
    spread = np.sqrt(np.diag(seen))
    std = spread * np.sqrt(np.mean(total) / np.mean(total * band))
    return std, rounded(total / np.mean(total)), rounded(seen / np.outer(spread, spread))
