"""A well's logs and their reflectivity at every trial shift, which no wavelet changes."""

from typing import Any

import numpy as np
import scipy.signal
from numpy.lib.stride_tricks import sliding_window_view

from ..._support import Array, positive_number
from ...operators import Acquisition, predict
from .._logs import complete, sampled_logs, without_gaps

_SHIFTS_PER_SAMPLE = 4


class ShiftedLogs:
    """Logs on the seismic samples, at each of the ascending ``shifts`` in s.

    Attributes
    ----------
    values : numpy.ndarray
        ``(nshifts, nt0, 3)``, with NaN in gaps.
    """

    def __init__(self, logs: Any, time: Array, shifts: Array, acquisition: Acquisition) -> None:
        self.values = np.array([sampled_logs("logs", logs, time, shift) for shift in shifts])
        self._spikes = acquisition.with_wavelets([np.ones(1)] * len(acquisition))
        self._margin = -1
        self._series: Array = np.empty((0, 0, 0))

    def lagged(self, lag: int, nwav: int) -> Array:
        """Return ``(ntheta, nt0, nwav)``: the matrices that take odd wavelets to one synthetic."""
        return sliding_window_view(self._reflectivity(nwav // 2)[lag], nwav, axis=1)[:, :, ::-1]

    def synthetics(self, parts: Array, rows: slice) -> Array:
        """Return ``(nshifts, nparts, ntheta, nrows)``, for wavelets ``(nparts, nwav, ntheta)``."""
        half = parts.shape[1] // 2
        series = self._reflectivity(half)[:, None, :, rows.start : rows.stop + 2 * half]
        taps = parts.transpose(0, 2, 1)[None]
        return np.asarray(scipy.signal.fftconvolve(series, taps, "valid", axes=3))

    def _reflectivity(self, margin: int) -> Array:
        """Return ``(nshifts, ntheta, nt0 + 2 * margin)``: the synthetics of a spike.

        Past the critical angle they hold the Hilbert transform of the imaginary part, so that one
        convolution turns the wavelet too. Its tails reach beyond the trace, into the margins.
        """
        if margin > self._margin:
            models = np.ones(self.values.shape) * [2.0, 1.0, 2.0]  # For shifts off the trace.
            for model, logs in zip(models, self.values, strict=True):
                if complete(logs).any():
                    model[:] = without_gaps("logs", logs)
            models = np.pad(models.transpose(0, 2, 1), ((0, 0), (0, 0), (margin, margin)), "edge")
            self._series = predict(self._spikes.channels(models.shape[2]), models.copy(order="C"))
            self._margin = margin
        spare = self._margin - margin
        return self._series[:, :, spare : self._series.shape[2] - spare]


def check_max_shift(max_shift: float) -> None:
    if positive_number("max_shift", max_shift, or_zero=True) > 1:
        raise ValueError(f"max_shift is {max_shift:g}. Give it in seconds, not milliseconds.")


def trial_shifts(max_shift: float, time: Array) -> Array:
    """Return the shifts to try on this time axis, in s. The middle one is zero."""
    dt = float(time[1] - time[0])
    reach = int(max_shift / dt * _SHIFTS_PER_SAMPLE + 1e-6)
    return np.arange(-reach, reach + 1.0) * dt / _SHIFTS_PER_SAMPLE
