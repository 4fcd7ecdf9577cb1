"""Logs on the seismic time axis, which may have gaps."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support import Array, check_model, finite_array, real_array


def time_axis(time: ArrayLike, nt0: int | None = None) -> Array:
    axis = finite_array("time", time)
    if axis.ndim != 1 or len(axis) < 2 or len(axis) != (nt0 or len(axis)):
        raise ValueError(f"time has shape {axis.shape}. Give the time of each seismic sample.")
    steps = np.diff(axis)
    if steps[0] <= 0 or np.ptp(steps) > 1e-3 * steps[0]:
        raise ValueError("time is not evenly spaced and increasing. Pass the seismic time axis.")
    if steps[0] > 0.1:
        raise ValueError(f"time has steps of {steps[0]:g}. Give it in seconds, not milliseconds.")
    return axis


def sampled_logs(name: str, logs: Any, time: Array, shift: float = 0.0) -> Array:
    """Return ``(nt0, 3)`` from `TimeLogs` or an array, delayed by ``shift`` seconds."""
    if hasattr(logs, "sampled"):
        return np.asarray(logs.sampled(time, shift=shift))
    array = real_array(name, logs).astype(np.float64)
    if array.shape != (len(time), 3):
        raise ValueError(
            f"{name} has shape {array.shape}. Pass the result of logs_to_time, or an array "
            f"of {(len(time), 3)}: vp, vs and rho on the seismic samples, with NaN in gaps."
        )
    if not shift:
        return array
    columns = [np.interp(time - shift, time, log, np.nan, np.nan) for log in array.T]
    return np.column_stack(columns)


def complete(logs: Array) -> NDArray[np.bool_]:
    """Tell which samples have all three logs."""
    return np.asarray(~np.isnan(logs).any(axis=1))


def without_gaps(name: str, logs: Array) -> Array:
    """Bridge the gaps with straight lines, and hold the end values: neither reflects much."""
    known = np.flatnonzero(complete(logs))
    filled = np.column_stack([np.interp(np.arange(len(logs)), known, x[known]) for x in logs.T])
    check_model(name, np.where(complete(logs)[:, None], logs, logs[known[0]]))
    return filled
