"""The noise that the synthetics of wells leave unexplained, and that their wavelets add."""

from typing import Any

import numpy as np
import scipy.fft

from ..._support import Array
from ...operators import angle_ranges
from ._estimate import Parts
from ._likelihood import shared_between
from ._spectra import window_of


def from_residuals(ties: list[Any], period: float) -> Parts:
    """Measure what ties leave in the samples that they compared, and add their wavelets' error."""
    nlags = window_of(period) + 1
    compared = np.concatenate([tie.compared for tie in ties]).astype(float)
    counts, overlap = compared.sum(axis=0), compared.T @ compared
    each = np.array([tie.compared.sum(axis=0) for tie in ties])
    # A stack that none of these ties compared keeps the level that other wells gave it.
    weights = each + (counts == 0)
    variance = np.average([tie.stack_noise**2 for tie in ties], 0, weights)
    shares = weights / weights.sum(axis=0)
    added = np.einsum("wlj,wj->lj", [_wavelet_lags(tie, nlags) for tie in ties], shares)
    variance, parts = variance + added[0], []
    # Zeros in gaps, in mutes and between ties keep the autocorrelation positive definite.
    for tie, count in zip(ties, each, strict=True):
        left = (tie.data - tie.synthetic) * tie.compared / np.sqrt(variance)
        left = (left - left.sum(axis=0) / np.maximum(count, 1)) * tie.compared
        parts.append(np.pad(left, ((0, nlags), (0, 0))))
    left = np.concatenate(parts)
    lags = np.array([np.sum(left[k:] * left[: len(left) - k]) for k in range(nlags)])
    lags = (lags + added @ (counts / variance)) / counts.mean()
    lags *= np.minimum(2 - 2 * np.arange(len(lags)) / len(lags), 1)  # Long lags are chance.
    # A tie that leaves nothing is given white noise.
    spectrum = np.maximum(scipy.fft.hfft(lags)[: len(lags)], 0) + 1e-3
    # A tie has too few samples for a whole matrix, so take the nearest of a smooth family.
    angles = angle_ranges("theta", ties[0].theta).mean(axis=1)
    measured = left.T @ left / np.maximum(overlap, 1)
    errors = np.sqrt(added[0] / variance)
    measured += np.outer(errors, errors) * shared_between(angles)
    family = [
        share * shared_between(angles) ** power + (1 - share) * np.eye(len(angles))
        for share in np.linspace(0, 1, 21)
        for power in np.geomspace(0.25, 3, 12)
    ]
    correlation = min(family, key=lambda matrix: np.sum(overlap * (matrix - measured) ** 2))
    return np.sqrt(variance), spectrum / spectrum.mean(), correlation


def _wavelet_lags(tie: Any, nlags: int) -> Array:
    """Return ``(nlags, ntheta)``: the autocovariance of a tie's ``wav_noise``."""
    lags = np.zeros((nlags, len(tie.stack_noise)))
    if (power := getattr(tie, "wav_noise", None)) is not None:
        known = min(len(power), len(lags))
        lags[:known] = scipy.fft.irfft(power, axis=0)[:known]
    return lags
