"""How much of the wavelets, of the Hessian's band and of the gains can change a posterior."""

import numpy as np

from ..._kernels import Mixture, TracePrior, Whitener
from ..._support import Array
from ...operators import Acquisition, centred

# Bounds on the relative change of a variance. A noise's spectrum is never known exactly.
_WHITE_ERROR, _COLOURED_ERROR = 1e-7, 1e-5
# The gains of a coupling are good to a few percent, so the lags need only keep the Hessian
# definite, as any bound below one does. The deviations then change by less than about 1 %.
_COUPLED_ERROR = 0.9


def mixture_of(gains: Array, prior: TracePrior, whitener: Whitener, coupled: bool) -> Mixture:
    """Return what stands for the mean of the inverse Hessians over ``(n, ntraces)`` gains."""
    gains, shares = _two_gains(gains) if len(gains) > 1 else (gains, np.ones_like(gains))
    error = _COUPLED_ERROR if coupled else _lone_error(whitener)
    roots = np.asarray(np.linalg.cholesky(_power(prior)), float)
    return Mixture(gains.T.copy(), shares.T.copy(), roots, error)


def wavelet_reach(
    acquisition: Acquisition, weights: Array, whitener: Whitener, prior: TracePrior
) -> int:
    """Return the taps to keep on each side of a wavelet's time zero.

    The traces of a batch share it, so it is generous even under coupling.
    """
    size = np.mean(prior.reference * prior.scale, axis=2)
    variances = np.einsum("tkk->tk", _power(prior)) / np.where(size > 0, size, np.inf) ** 2
    # A reflection coefficient is about half a relative contrast.
    gains = weights.max(axis=(0, 2)) ** 2 * variances.sum(axis=1).max() / 4
    if whitener.mixers.size:
        gains *= np.sum(whitener.mixers**2, axis=1).max(axis=0)
    wavelets = [centred(wavelet, weights.shape[2]) for wavelet in acquisition.wavelets]
    by_tap = np.zeros(max(map(len, wavelets)))
    for gain, wavelet in zip(gains, wavelets, strict=True):
        lags = np.abs(np.arange(len(wavelet)) - len(wavelet) // 2)
        by_tap += np.sqrt(gain) * np.bincount(lags, np.abs(wavelet), len(by_tap))
    return max(int(np.sum(np.cumsum(by_tap[::-1]) > _lone_error(whitener))) - 1, 0)


def _lone_error(whitener: Whitener) -> float:
    return _COLOURED_ERROR if whitener.mixers.size else _WHITE_ERROR


def _power(prior: TracePrior) -> Array:
    """Return its ``(ntraces, 3, 3)`` spectrum at frequency zero, where that is greatest."""
    phi = prior.correlation[:, None, None]
    return np.asarray(np.linalg.inv(2 * prior.tikhonov) * (1 + phi) / (1 - phi))


def _two_gains(gains: Array) -> tuple[Array, Array]:
    """Return two gains and their shares, by Gauss's rule, which keeps three moments.

    A covariance is so smooth in the logarithm of the gain that deviations err by a few tenths of a
    percent at most. With one gain they would err by several percent.
    """
    logs = np.log(gains)
    mean, spread = logs.mean(axis=0), logs.std(axis=0).clip(1e-6)
    lean = np.mean(((logs - mean) / spread) ** 3, axis=0) / 2
    nodes = lean + np.array([[1], [-1]]) * np.hypot(lean, 1)
    return np.exp(mean + spread * nodes), 1 / (1 + nodes**2)
