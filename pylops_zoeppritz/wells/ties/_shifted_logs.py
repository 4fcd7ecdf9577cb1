"""A well's logs and their reflectivity at every trial shift, which no wavelet changes."""

import copy
from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy.signal
from numpy.lib.stride_tricks import sliding_window_view

from ..._support import Array, blur, positive_number
from ...operators import Acquisition, predict
from .._logs import complete, moved_labels, sampled_logs, without_gaps
from .._shear import lacks_shear, with_shear

# Shifts are whole, half or quarter samples: the coarsest that give a period this many.
_SHIFTS_PER_PERIOD = 48
# In samples squared: the blur of logs that are averaged into samples, and then differenced.
_SAMPLE_BLUR = 1 / 6
# `TimeLogs` are blurred as by samples of this many periods, at least. A wave passes through a
# thinner bed at any angle, but its two faces' coefficients could be critical, and would not cancel.
_THINNEST = 1 / 16


def log_blur(logs: Any, period: float) -> float:
    """Return the variance, in samples squared, by which a tie blurs the beds of these logs."""
    return _SAMPLE_BLUR * (max(_THINNEST * period, 1) ** 2 if hasattr(logs, "sampled") else 1)


class ShiftedLogs:
    """Logs on the seismic samples, at each of the ascending ``shifts`` in s.

    Attributes
    ----------
    measured, values : numpy.ndarray
        ``(nshifts, nt0, 3)``, with NaN in gaps: as logged, and with any vs that was predicted.
    labels : numpy.ndarray
        ``(nshifts, nt0)``: the facies, and -1 where unknown.
    blurred : bool
        Whether the logs came on the seismic samples, so that a shift interpolates them.
    """

    def __init__(
        self,
        logs: Any,
        labels: Array | None,
        time: Array,
        shifts: Array,
        acquisition: Acquisition,
        period: float,
    ) -> None:
        self.values = np.array([sampled_logs("logs", logs, time, shift) for shift in shifts])
        self.measured, self._given, self._time = self.values, (logs, labels), time
        self.labels = np.array([moved_labels(logs, labels, time, shift) for shift in shifts])
        self.lacks_shear = bool(lacks_shear(self.measured).any())
        self.blurred = not hasattr(logs, "sampled")
        self._spikes = acquisition.with_wavelets([np.ones(1)] * len(acquisition))
        self._margin, self._blur = -1, log_blur(logs, period) - _SAMPLE_BLUR
        self._series: Array = np.empty((0, 0, 0))

    def rocks(self) -> tuple[Array, Array]:
        """Return the unshifted logs and their labels, with any that lie beyond the seismic data."""
        (logs, labels), time = self._given, self._time
        if labels is None and hasattr(logs, "sampled"):
            dt = time[1] - time[0]
            time = np.arange(logs.time[0], logs.time[-1] + 2 * dt, dt)
        return sampled_logs("logs", logs, time), moved_labels(logs, labels, time)

    def with_shear_of(self, wells: Sequence["ShiftedLogs"]) -> "ShiftedLogs":
        """Return these logs with the gaps of vs predicted from some wells."""
        if not self.lacks_shear:
            return self
        filled = copy.copy(self)
        filled.values = with_shear(self.measured, self.labels, [well.rocks() for well in wells])
        filled._margin = -1
        return filled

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
            models = blur(models, self._blur, axis=1)
            models = np.pad(models.transpose(0, 2, 1), ((0, 0), (0, 0), (margin, margin)), "edge")
            self._series = predict(self._spikes.channels(models.shape[2]), models.copy(order="C"))
            self._margin = margin
        spare = self._margin - margin
        return self._series[:, :, spare : self._series.shape[2] - spare]


def trial_shifts(max_shift: float, time: Array, period: float) -> Array:
    """Return the shifts to try on this time axis, in s. The middle one is zero."""
    if positive_number("max_shift", max_shift, or_zero=True) > 1:
        raise ValueError(f"max_shift is {max_shift:g}. Give it in seconds, not milliseconds.")
    dt = float(time[1] - time[0])
    parts = next((n for n in (1, 2) if n * period >= _SHIFTS_PER_PERIOD), 4)
    reach = int(max_shift / dt * parts + 1e-6)
    return np.arange(-reach, reach + 1.0) * dt / parts
