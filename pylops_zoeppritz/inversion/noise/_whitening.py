"""Turning a noise's spectrum and correlation into filters and mixers that undo them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.fft
import scipy.linalg

from ..._kernels import MOST_ORDER, Whitener
from ..._support import Array
from ...operators import oversampling
from .._data import DataSet
from .._units import rounded

# No spectrum is known well enough to trust its quiet parts: none is taken below this share of
# the mean. Likewise, each stack keeps this share of its noise to itself.
_WHITE_FLOOR, _OWN_FLOOR = 0.1, 0.01
_ORDER = 16  # In samples, times the noise's `oversampling`: so a period or more.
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
        noises = [
            each.noise._for_stacks("noise", each.values.shape[1]) for each in data if each.noise
        ]
        if not noises:
            return None
        correlation = scipy.linalg.block_diag(*(noise.correlation for noise in noises))
        identity = np.eye(len(correlation))
        if all(noise.spectrum is None for noise in noises) and np.allclose(correlation, identity):
            return None
        order = min(max(round(_ORDER * oversampling(n.period)) for n in noises), MOST_ORDER)
        filters = [np.tile(_filters(noise, order), (len(noise.std), 1, 1)) for noise in noises]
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


def _filters(noise: Any, order: int) -> Array:
    """Return the prediction-error filters up to an order, scaled to keep the noise's variance."""
    power = np.ones(2) if noise.spectrum is None else noise.spectrum
    fine = np.interp(np.linspace(0, 1, 1025), np.linspace(0, 1, len(power)), power)
    fine /= np.trapezoid(fine, dx=1 / 1024)
    # Finer sampling only adds empty frequencies, which must not lower the floor.
    floor = _WHITE_FLOOR * fine[: round(len(fine) / oversampling(noise.period))].sum() / fine.sum()
    lags = scipy.fft.irfft(np.maximum(fine, floor * oversampling(noise.period)))[: order + 1]
    rows = np.tril(np.linalg.inv(np.linalg.cholesky(scipy.linalg.toeplitz(lags))))
    taps = [np.roll(row, order - age) for age, row in enumerate(rows)]
    return np.round([*taps, taps[-1][::-1]], 9)
