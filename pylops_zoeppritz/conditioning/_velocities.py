"""Velocity functions for ray tracing: their units, their sense, and interval velocity from RMS."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.interpolate import CubicHermiteSpline, PchipInterpolator

from .._support import LENGTH_UNITS, VELOCITY_UNITS, Array, check_choice, finite_array, first, warn

# In m/s: the range of rocks, the fastest water, and the slowest water in ft/s.
_SLOWEST, _FASTEST, WATER, _WATER_IN_FEET = 200.0, 8500.0, 1560.0, 4600.0
_LONGEST_OFFSET = 12_000.0  # In m: about the longest streamer.
LATEST_TIME = 60.0  # In s. Above it, times are in ms.
# In s: how far a velocity may be held past either end, and the latest first RMS pick.
_HELD, _FIRST_PICK = 0.1, 1.0
_ROUNDING_ERROR = 30.0  # In m/s: what rounded RMS velocities may do to an interval velocity.


class Velocity(NamedTuple):
    """Velocities in m/s, ``(len(time), ...)``. A time given twice is a step."""

    time: Array
    values: Array
    kind: str

    def interval(self, time: Array) -> Array:
        """Return one function's interval velocity just above each time."""
        if self.kind == "interval":
            return np.asarray(np.interp(time - 1e-9, self.time, self.values))
        knots, sums = _dix_sums(self.time, self.values)
        # Dix's blocks would put a false step in the angles at each pick.
        slopes = PchipInterpolator(knots, sums)(knots, 1)
        # The ends keep Dix's values: extrapolated, they can fall to zero, and the last is held.
        slopes[[0, -1]] = (np.diff(sums) / np.diff(knots))[[0, -1]]
        curve = CubicHermiteSpline(knots, sums, slopes)
        return np.sqrt(np.maximum(curve(time.clip(0, knots[-1]), 1), _SLOWEST**2))


def _dix_sums(time: Array, rms: Array) -> tuple[Array, Array]:
    """Return times from zero, and the integral of the squared interval velocity down to each."""
    sums = (rms[time > 0].T ** 2 * time[time > 0]).T
    return np.append(0.0, time[time > 0]), np.concatenate([np.zeros_like(sums[:1]), sums])


def offsets_in_metres(offsets: Array, unit: str | None) -> Array:
    """Return distances. Without a unit, they are taken as metres if that is likely."""
    if unit is not None:
        check_choice("offset_unit", unit, LENGTH_UNITS)
    elif np.abs(offsets).max() > _LONGEST_OFFSET:
        warn(
            f"The offsets reach {np.abs(offsets).max():g}, which is long for metres. "
            "Pass offset_unit='ft' if they are in feet, or 'm' if not."
        )
    return np.abs(offsets) * LENGTH_UNITS[unit or "m"]


def velocity_function(
    velocity: Any, time: Array, spatdims: tuple[int, ...] = ()
) -> tuple[Array, Array]:
    """Return the times and values of pairs, of ``(times, values)``, or of a profile on ``time``."""
    two = isinstance(velocity, tuple | list) and len(velocity) == 2
    if two and np.ndim(velocity[0]) == 1 and np.shape(velocity[0]) != np.shape(velocity[1]):
        own, values = (finite_array(f"velocity[{k}]", velocity[k]) for k in range(2))
    else:
        array = finite_array("velocity", velocity)
        table = array.ndim == 2 and array.size > 0
        rows = table and len(array) == 2  # In a square, only the sizes tell rows from pairs.
        if rows and (array.shape[1] != 2 or array[0, 1] < LATEST_TIME < array[1, 0]):
            own, values = array
        elif array.shape == (2, 2) and (array[:, 1] > LATEST_TIME).sum() < 2:
            raise ValueError(
                f"velocity is {array.tolist()}, which could be two pairs or (times, values). "
                "Give it in m/s, or add a third time."
            )
        elif table and array.shape[1] == 2:
            own, values = array.T
        else:
            own, values = time, array
            spatdims = ()  # Beside pairs, two profiles would be ambiguous.
    if values.shape not in (own.shape, own.shape + spatdims):
        raise ValueError(
            f"velocity has values of shape {values.shape} for {len(own)} times. Give pairs such as "
            "[(0, 1500), (2.0, 2800), (3.0, 3400)], or (times, values), with times in s."
        )
    if (np.diff(own) < 0).any() or not 0 < own[-1] <= LATEST_TIME:
        raise ValueError(
            f"The times of velocity run from {own[0]:g} to {own[-1]:g}. Give two-way times that "
            "increase, in seconds, each before its velocity."
        )
    return own, values


def _in_trace(trace: tuple[int, ...]) -> str:
    return f" in trace {list(trace)}" if trace else ""


def checked_velocity(
    time: Array,
    values: Array,
    end: float,
    kind: Any,
    unit: str | None,
    offset_unit: str | None,
    place: Callable[[tuple[int, ...]], str] = _in_trace,
) -> Velocity:
    """Check velocities that must reach from the surface to ``end``. ``place`` names a trace."""
    if kind is None:
        raise ValueError(
            "velocity needs velocity_kind: 'rms' for stacking or time-migration velocities, "
            "or 'interval'. The numbers cannot tell, and the angles differ by several degrees."
        )
    check_choice("velocity_kind", kind, ("interval", "rms"))
    if kind == "rms" and not np.diff(time).all():
        raise ValueError("velocity has a time twice, but RMS velocity has no steps. Give it once.")
    if kind == "rms":
        kept = _spaced(time, values)
        time, values = time[kept], values[kept]
    needed = np.searchsorted(time, end) + 2  # What lies deeper bends no ray.
    velocity = Velocity(time[:needed], _in_si(values[:needed], unit, offset_unit), kind)
    _check_speeds(velocity, unit, place)
    check_overburden(time[0], velocity.values[0].max(), kind)
    if end > time[-1] + _HELD:
        warn(
            f"velocity ends at {time[-1]:g} s, and the gathers at {end:g} s. Its last interval "
            "velocity is held. Extend it, or shorten the window."
        )
    return velocity


def check_overburden(start: float, speed: float, kind: str, where: str = "") -> None:
    """Require velocities from the surface, unless they start in water, at ``speed`` in m/s."""
    facts = f"velocity starts at {start:g} s{where}, but rays bend all the way from the surface."
    if speed > WATER and kind == "interval" and start > _HELD:
        raise ValueError(
            f"{facts} Give (times, values) from time zero, and read a cube without a window."
        )
    if speed > WATER and kind == "rms" and start > _FIRST_PICK:
        warn(f"{facts} Far angles may be a few degrees off. Add the shallower RMS velocities.")


def _spaced(time: Array, rms: Array) -> Any:
    """Pick rows far enough apart that Dix's formula does not magnify the rounding of RMS values."""
    # A few traces show the rounding, in m/s.
    whole = rms.reshape(len(time), -1)[:, :64] * (1e3 if rms.max() < 20 else 1)
    for quantum in (1.0, 0.1):
        step = quantum * time[-1] / _ROUNDING_ERROR
        rounded = np.median(np.abs(whole - quantum * np.rint(whole / quantum))) < quantum / 100
        if rounded and len(time) > 2 and np.median(np.diff(time)) < step / 2:
            marks = np.linspace(time[0], time[-1], int(np.ptp(time) / step) + 2)
            return np.unique(np.searchsorted(time, marks))
    return slice(None)


def _in_si(values: Array, unit: str | None, offset_unit: str | None) -> Array:
    if unit is not None:
        check_choice("velocity_unit", unit, VELOCITY_UNITS)
        if unit.endswith("ft/s") and offset_unit is None:
            raise ValueError(
                "velocity is in ft/s, so the offsets may be in feet. Pass offset_unit: 'ft' or 'm'."
            )
        return values * VELOCITY_UNITS[unit]
    speeds = values * (1e3 if values.max() < 20 else 1)
    if offset_unit == "ft" or speeds.min() > _WATER_IN_FEET:
        reason = ", and the offsets are in feet" * (offset_unit == "ft")
        raise ValueError(
            f"velocity runs from {values.min():g} to {values.max():g}{reason}, so it may be in "
            "ft/s. Pass velocity_unit: 'ft/s', 'm/s' or 'km/s'."
        )
    return speeds


def _check_speeds(velocity: Velocity, unit: str | None, place: Callable[..., str]) -> None:
    time, values, kind = velocity
    if (bad := (values < _SLOWEST) | (values > _FASTEST)).any():
        row, *trace = first(bad)
        raise ValueError(
            f"velocity comes to {values[first(bad)]:g} m/s at {time[row]:g} s"
            f"{place(tuple(trace))}, which no rock has. {'Check' if unit else 'Pass'} "
            "velocity_unit ('m/s', 'km/s' or 'ft/s'), or correct that value."
        )
    if kind == "rms":
        knots, sums = _dix_sums(time, values)
        squares = (np.diff(sums, axis=0).T / np.diff(knots)).T
        if (bad := (squares < _SLOWEST**2) | (squares > _FASTEST**2)).any():
            row, *trace = first(bad)
            change = "falls" if squares[first(bad)] < _FASTEST**2 else "rises"
            raise ValueError(
                f"As RMS velocity, velocity {change} too fast for any rock from {knots[row]:g} to "
                f"{knots[row + 1]:g} s{place(tuple(trace))}. Smooth it, or pass "
                "velocity_kind='interval' if it is that."
            )
