"""Checked depths, times and logs, as read-only arrays, and the elevation of a well."""

import numbers

import numpy as np
from numpy.typing import ArrayLike

from ..._support import PARAMETERS, Array, finite_array, first, real_array

# The widest values that a log can hold, in m/s and kg/m3.
LIMITS = {"vp": (300.0, 9000.0), "vs": (30.0, 5500.0), "rho": (800.0, 6000.0)}


def checked_elevation(elevation: object) -> float | None:
    if elevation is None:
        return None
    if not isinstance(elevation, numbers.Real) or not abs(float(elevation)) < 9000:
        raise ValueError(f"elevation is {elevation!r}. Give one height in m.")
    return float(elevation)


def series(name: str, value: ArrayLike, length: int | None = None) -> Array:
    """Return a read-only copy of two or more finite values."""
    array = finite_array(name, value)
    if array.ndim != 1 or len(array) < 2 or length not in (None, len(array)):
        raise ValueError(
            f"{name} has shape {array.shape}. Give a 1-D array of {length or 'two or more'} values."
        )
    array.flags.writeable = False
    return array


def increasing(name: str, value: ArrayLike, length: int | None = None) -> Array:
    """Return a read-only copy of two or more finite values that strictly increase."""
    array = series(name, value, length)
    if (wrong := np.diff(array) <= 0).any():
        i = first(wrong)[0] + 1
        raise ValueError(
            f"{name}[{i}] is {array[i]:g}, after {array[i - 1]:g}. "
            "Sort the values and remove the repeats."
        )
    return array


def log_array(value: ArrayLike, length: int) -> Array:
    """Return a read-only copy of physical logs in SI units, with NaN in their gaps."""
    if np.ma.isMaskedArray(value):
        value = np.where(np.ma.getmaskarray(value), np.nan, np.ma.getdata(value))
    logs = real_array("logs", value).astype(np.float64)
    if logs.shape != (length, 3):
        raise ValueError(f"logs has shape {logs.shape}. Give ({length}, 3): vp, vs and rho.")
    for k, name in enumerate(PARAMETERS):
        (low, high), log = LIMITS[name], logs[:, k]
        fluid = (log == 0) & (name == "vs")
        if (wrong := ((log < low) | (log > high)) & ~fluid).any():
            (i,) = first(wrong)
            raise ValueError(
                f"logs[{i}, {k}] ({name}) is {log[i]:g}, outside {low:g} to {high:g}. "
                "Use m/s and kg/m3, and NaN for a gap."
            )
    if (wrong := logs[:, 1] >= logs[:, 0]).any():
        raise ValueError(
            f"logs[{first(wrong)[0]}] has a vs that is not below its vp. Use the order vp, vs, rho."
        )
    logs.flags.writeable = False
    return logs
