"""Logs on the seismic time axis, which may have gaps."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support import Array, check_model, finite_array, real_array, trace_first
from ..operators import predict


def time_axis(time: ArrayLike, nt0: int | None = None) -> Array:
    """Return the checked times of the seismic samples, in s."""
    axis = finite_array("time", time)
    if axis.ndim != 1 or len(axis) < 2 or len(axis) != (nt0 or len(axis)):
        raise ValueError(f"time has shape {axis.shape}. Give the time of each seismic sample.")
    steps = np.diff(axis)
    if steps[0] <= 0 or np.ptp(steps) > 1e-3 * steps[0]:
        raise ValueError("time is not evenly spaced and increasing. Pass the seismic time axis.")
    if steps[0] > 0.1:
        raise ValueError(f"time has steps of {steps[0]:g}. Give it in seconds, not milliseconds.")
    return axis


def within_samples(instants: Array, time: Array) -> NDArray[np.bool_]:
    """Tell which instants lie in some sample, each of which ends at its ``time``."""
    return np.asarray((instants > 2 * time[0] - time[1]) & (instants <= time[-1]))


def resampled(logs: Array, own: Array, wanted: Array) -> Array:
    """Interpolate the columns from their ``own`` axis, with NaN in gaps and beyond the ends."""
    return np.column_stack([np.interp(wanted, own, log, np.nan, np.nan) for log in logs.T])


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
    return resampled(array, time, time - shift) if shift else array


def moved_labels(logs: Any, given: Array | None, time: Array, shift: float = 0.0) -> Array:
    """Return the ``given`` facies, or else the logs' own, delayed by ``shift``; -1 is unknown."""
    if given is not None:
        rows = np.arange(len(time)) - round(shift / (time[1] - time[0]))
        return np.where((rows >= 0) & (rows < len(time)), given.take(rows, mode="clip"), -1.0)
    if getattr(logs, "labels", None) is None:
        return np.full(len(time), -1.0)
    return np.asarray(logs.sampled_labels(time, shift=shift))


def complete(logs: Array) -> NDArray[np.bool_]:
    """Tell which samples have all three logs."""
    return np.asarray(~np.isnan(logs).any(axis=1))


def impossible(logs: Array) -> NDArray[np.bool_]:
    """Tell which values are neither a gap nor those of a rock or a fluid."""
    return np.asarray(np.isinf(logs) | (logs < 0) | ((logs == 0) & [True, False, True]))


def without_gaps(name: str, logs: Array) -> Array:
    """Bridge the gaps with straight lines, and hold the end values: neither reflects much."""
    known = np.flatnonzero(complete(logs))
    filled = np.column_stack([np.interp(np.arange(len(logs)), known, x[known]) for x in logs.T])
    check_model(name, np.where(complete(logs)[:, None], logs, logs[known[0]]))
    return filled


def synthetics(logs: Array, channels: Iterable[Any]) -> Array:
    """Return ``(n, nt0, ntheta)``: the gather of logs with gaps, for n sets of channels."""
    model = trace_first(without_gaps("logs", logs))
    return np.array([predict(one, model)[0].T for one in channels])


def on_time(
    name: str, values: Array, own: Array, time: Array, *, slack: float = 0.01, skip: bool = True
) -> Array:
    """Pick the rows at ``time`` from values on ``own`` times, with NaN beyond the ends.

    A time may miss its row by ``slack`` samples. Without ``skip``, the rows must be consecutive.
    """
    exact = (time - own[0]) / (own[1] - own[0] if len(own) > 1 else 1)
    rows = np.rint(exact).astype(int)
    if np.abs(exact - rows).max() > slack or not (skip or (np.diff(rows) == 1).all()):
        its, theirs = (
            f"samples of {t[1] - t[0]:g} s from {t[0]:g} s" if t[1:].size else f"only {t[0]:g} s"
            for t in (own, time)
        )
        raise ValueError(
            f"{name} has its samples at other times than the rest: it has {its}, and they have "
            f"{theirs}. Use one time axis, or for a well pass the result of logs_to_time."
        )
    picked = values[rows.clip(0, len(own) - 1)]
    picked[(rows < 0) | (rows >= len(own))] = np.nan
    return picked
