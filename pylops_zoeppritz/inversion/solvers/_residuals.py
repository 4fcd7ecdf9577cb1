"""How a wide angle's residual compares with the noise."""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d

from ..._kernels import Batch
from ..._support import Array
from ...operators import predict
from ._descent import Descent

_NEAR_DEGREES = 30.0  # Few rocks have a smaller critical angle, so the near angles start as these.
# Beyond this many noise variances, a wide angle's residual weighs less.
_TOLERATED_NOISE = 2.0
# Beyond this many, plus this share of the data's local power, it is flagged.
_FLAGGED_NOISE, _FLAGGED_SHARE = 16.0, 0.02
# Data are taken to be no cleaner than this ratio of the signal's power to the noise's.
_BEST_SNR = 300.0


class Residuals:
    """The residuals of some traces. Every array broadcasts against their data.

    A *power* is a weighted square, averaged over about half a wavelet. A *noise*
    is a variance for each trace, never below ``least``.
    """

    def __init__(self, descent: Descent, batch: Batch, sines: Array, least: float) -> None:
        self._channels, self._length = descent.channels, descent.reach // 2 * 2 + 1
        self._data, self._weights, self._least = batch.data, batch.weights, least
        self._used = batch.weights > 0
        live = self._used.any(axis=2, keepdims=True)
        self._sines = np.where(live, sines[:, None], np.inf)
        self.widest = np.max(live * sines[:, None], axis=(1, 2))
        self.near: NDArray[np.bool_] = np.asarray(live)
        self.narrow(np.sin(np.radians(_NEAR_DEGREES)))
        self._data_power = self._local_power(self._data)

    def narrow(self, sine: Array | float) -> NDArray[np.bool_]:
        """Keep as near only the angles up to ``sine``, or the least. Tell where any went."""
        before = self.near
        limit = np.maximum(sine, self._sines.min(axis=1, keepdims=True))
        self.near = before & (self._sines <= limit + 1e-12)
        return np.asarray((before != self.near).any(axis=(1, 2)))

    def _local_power(self, traces: Array) -> Array:
        return np.maximum(uniform_filter1d((self._weights * traces) ** 2, self._length), 0.0)

    def power(self, model: Array) -> Array:
        return self._local_power(self._data - predict(self._channels, model, threads=1))

    def _noise(self, measured: Array) -> Array:
        near = _mean(self._data_power, self.near)
        signal = np.where(near > 0, near, _mean(self._data_power, True))
        return np.maximum(measured + signal / _BEST_SNR, self._least)

    def typical_noise(self, power: Array) -> Array:
        """Return the median power."""
        ordered = np.sort(np.where(self._used, power, np.inf).reshape(len(power), -1))
        middle = ordered[np.arange(len(power)), self._used.sum(axis=(1, 2)) // 2]
        return self._noise(middle[:, None, None])

    def exceeds_stated(self, power: Array) -> NDArray[np.bool_]:
        """Tell which traces have a mean power well above the least noise."""
        mean = _mean(power, self._used)
        return np.asarray(mean > _TOLERATED_NOISE * self._noise(np.zeros_like(mean))).ravel()

    def near_noise(self, power: Array) -> Array:
        """Return the mean power at the near angles."""
        return self._noise(_mean(power, self.near & self._used))

    def trust(self, power: Array, noise: Array) -> Array:
        """Return weights that bring each wide angle's residual down to the tolerated size."""
        return np.where(self.near, 1.0, np.maximum(power / (_TOLERATED_NOISE * noise), 1.0) ** -0.5)

    def unfitted(self, power: Array, noise: Array) -> NDArray[np.bool_]:
        tolerated = _FLAGGED_NOISE * noise + _FLAGGED_SHARE * self._data_power
        return np.asarray((power > tolerated) & self._used & ~self.near)

    def unexplained(self, power: Array) -> NDArray[np.bool_]:
        """Tell which traces have samples that are unfitted beside their typical noise."""
        return np.asarray(self.unfitted(power, self.typical_noise(power)).any(axis=(1, 2)))


def _mean(power: Array, where: NDArray[np.bool_] | bool) -> Array:
    """Return each trace's mean. It is summed row by row, so the other traces cannot change it."""
    count = np.count_nonzero(np.broadcast_to(where, power.shape), axis=(1, 2))
    return np.asarray((power * where).sum(axis=2).sum(axis=1) / count)[:, None, None]
