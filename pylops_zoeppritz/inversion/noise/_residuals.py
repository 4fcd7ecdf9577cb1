"""The noise that the synthetics of wells leave unexplained."""

from typing import Any

import numpy as np
import scipy.fft

from ...operators import angle_ranges
from ._estimate import Parts
from ._likelihood import OMEGA, shared_between


def from_residuals(ties: list[Any]) -> Parts:
    """Measure what ties leave unexplained."""
    counts = np.array([tie.used.sum() for tie in ties])
    variance = counts @ np.array([tie.stack_noise**2 for tie in ties]) / counts.sum()
    parts = []
    for tie in ties:  # Zeros in gaps and between ties keep the autocorrelation positive definite.
        left = (tie.data - tie.synthetic) / np.sqrt(variance * counts.sum())
        left = (left - left[tie.used].mean(axis=0)) * tie.used[:, None]
        parts.append(np.pad(left, ((0, len(OMEGA)), (0, 0))))
    left = np.concatenate(parts)
    lags = np.array([np.sum(left[k:] * left[: len(left) - k]) for k in range(len(OMEGA))])
    lags *= np.minimum(2 - 2 * np.arange(len(lags)) / len(lags), 1)  # Long lags are chance.
    # A tie that leaves nothing is given white noise.
    spectrum = np.maximum(scipy.fft.hfft(lags)[: len(lags)], 0) + 1e-3
    # A tie has too few samples for a whole matrix, so take the nearest of a smooth family.
    angles, measured = angle_ranges("theta", ties[0].theta).mean(axis=1), left.T @ left
    family = [
        share * shared_between(angles) ** power + (1 - share) * np.eye(len(angles))
        for share in np.linspace(0, 1, 21)
        for power in np.geomspace(0.25, 3, 12)
    ]
    correlation = min(family, key=lambda matrix: np.sum((matrix - measured) ** 2))
    return np.sqrt(variance), spectrum / spectrum.mean(), correlation
