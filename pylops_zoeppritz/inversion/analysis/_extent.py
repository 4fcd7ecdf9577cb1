"""How much of the wavelets, and of the Hessian's band, can change a posterior."""

import numpy as np

from ..._kernels import TracePrior, Whitener
from ..._support import Array
from ...operators import Acquisition, centred

# Generous bounds on the relative change of a variance. A noise's spectrum is never known exactly.
_WHITE_ERROR, _COLOURED_ERROR = 1e-7, 1e-4


def band_extent(
    acquisition: Acquisition, weights: Array, whitener: Whitener, prior: TracePrior
) -> tuple[int, int]:
    """Return the taps to keep on each side of a wavelet's time zero, and the lags of the band."""
    coloured, phi = whitener.mixers.size > 0, prior.correlation.max()
    size = np.mean(prior.reference * prior.scale, axis=2)
    variances = np.einsum("tkk->tk", prior.covariance) / np.where(size > 0, size, np.inf) ** 2
    # A reflection coefficient is about half a relative contrast.
    gains = weights.max(axis=(0, 2)) ** 2 * variances.sum(axis=1).max() * (1 + phi) / (1 - phi) / 4
    if coloured:
        gains *= np.sum(whitener.mixers**2, axis=1).max(axis=0)
    wavelets = [centred(wavelet, weights.shape[2]) for wavelet in acquisition.wavelets]
    length = max(map(len, wavelets)) + whitener.filters.shape[2] + 1
    by_tap, by_lag = np.zeros((2, length))
    for j, wavelet in enumerate(wavelets):
        lags = np.abs(np.arange(len(wavelet)) - len(wavelet) // 2)
        by_tap += np.sqrt(gains[j]) * np.bincount(lags, np.abs(wavelet), length)
        seen = np.convolve(wavelet, [1, -1])
        if coloured:
            seen = np.convolve(seen, whitener.filters[j, -1])
        # Mutes and the ends of a trace can keep terms from cancelling, so sizes are summed.
        seen = seen if coloured else np.abs(seen)
        by_lag[: len(seen)] += gains[j] * np.abs(np.correlate(seen, seen, "full")[len(seen) - 1 :])
    error = _COLOURED_ERROR if coloured else _WHITE_ERROR
    reach, nlags = (int(np.sum(np.cumsum(x[::-1]) > error)) for x in (by_tap, by_lag))
    return max(reach - 1, 0), max(nlags, 2)
