"""Turning a noise's spectrum and correlation into filters and mixers that undo them."""

from dataclasses import dataclass

import numpy as np
import scipy.fft
import scipy.linalg

from ..._kernels import ORDER, Whitener
from ..._support import Array
from .._data import DataSet
from .._units import rounded
from ._noise import Noise, for_stacks

# No spectrum is known well enough to trust its quiet parts: none is taken below this share of
# the mean. Likewise, each stack keeps this share of its noise to itself.
_WHITE_FLOOR, _OWN_FLOOR = 0.1, 0.01
# A stack whose weight falls below this share of the usual one starts to lose its correlation.
_TRUSTED = 0.5


@dataclass(frozen=True, eq=False)
class Whitening:
    """What makes noise of equal levels white, and independent between channels."""

    filters: Array  # As in the kernels' Whitener.
    correlation: Array  # (nchannels, nchannels)
    usual: Array  # Each channel's usual weight.

    @classmethod
    def of(cls, data: tuple[DataSet, ...], level: float | None) -> "Whitening | None":
        """Join the noise of each data set, unless all is white. PP and PS share no noise."""
        noises = [for_stacks("noise", d.noise or Noise(1.0), d.values.shape[1]) for d in data]
        waves = [(noise.spectrum, noise.correlation) for noise in noises]
        correlation = scipy.linalg.block_diag(*(matrix for _, matrix in waves))
        identity = np.eye(len(correlation))
        if all(spectrum is None for spectrum, _ in waves) and np.allclose(correlation, identity):
            return None
        filters = [np.tile(_filters(spectrum), (len(matrix), 1, 1)) for spectrum, matrix in waves]
        shrink = min((1 - _OWN_FLOOR) / max(1 - np.linalg.eigvalsh(correlation)[0], 1e-9), 1.0)
        usual = np.concatenate([each.usual * each.gains(level) for each in data])
        shrunk = rounded(identity + shrink * (correlation - identity))
        return cls(np.concatenate(filters), shrunk, usual)

    def whitener(self, weights: Array) -> Whitener:
        """Lay it out for trace-first weights.

        A low weight stands for extra noise, which the other channels do not share.
        """
        starts = np.ones((len(weights), weights.shape[2]), bool)
        starts[:, 1:] = (weights[:, :, 1:] != weights[:, :, :-1]).any(axis=1)
        trust = rounded(np.minimum(weights.swapaxes(1, 2)[starts] / self.usual / _TRUSTED, 1.0))
        # Traces share most of their mutes, so each pattern is factorised once.
        keys = trust.view(f"V{trust.itemsize * len(self.usual)}").ravel()
        _, distinct, patterns = np.unique(keys, return_index=True, return_inverse=True)
        runs, identity = trust[distinct], np.eye(len(self.correlation))
        matrices = identity + (self.correlation - identity) * runs[:, :, None] * runs[:, None, :]
        mixers = np.ascontiguousarray(np.tril(np.linalg.inv(np.linalg.cholesky(matrices))))
        return Whitener(self.filters, mixers, patterns[np.cumsum(starts) - 1].reshape(starts.shape))


def _filters(spectrum: Array | None) -> Array:
    """Return the prediction-error filters of each order, scaled to keep the noise's variance."""
    power = np.ones(2) if spectrum is None else spectrum
    fine = np.interp(np.linspace(0, 1, 1025), np.linspace(0, 1, len(power)), power)
    lags = scipy.fft.irfft(np.maximum(fine / np.trapezoid(fine, dx=1 / 1024), _WHITE_FLOOR))[
        : ORDER + 1
    ]
    rows = np.tril(np.linalg.inv(np.linalg.cholesky(scipy.linalg.toeplitz(lags))))
    taps = [np.roll(row, ORDER - age) for age, row in enumerate(rows)]
    return np.round([*taps, taps[-1][::-1]], 9)
