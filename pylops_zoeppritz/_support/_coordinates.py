"""The units of map coordinates, and the distances on the ground that they stand for."""

import numpy as np

from ._checks import Array, check_choice, warn
from ._unit_names import LENGTH_UNITS

# Longitude and latitude: in seconds of arc, in degrees, or with the digits DDDMMSS.ss.
GEOGRAPHIC_UNITS = ("arcsec", "deg", "dms")
XY_UNITS = (*LENGTH_UNITS, *GEOGRAPHIC_UNITS)
_RADIUS, _ECCENTRICITY_SQUARED = 6378137.0, 0.00669438  # Of WGS 84, whose radius is in m.


def agreed_xy_unit(given: str | None, known: str | None) -> str | None:
    """Return the unit of the coordinates. An argument overrules what they carry, and says so."""
    if given is None:
        return known
    check_choice("xy_unit", given, XY_UNITS)
    if known not in (None, given):
        warn(
            f"xy_unit is '{given}', and is used, but the traces' coordinates were stated to be in "
            f"{known}. If that is right, correct xy_unit. If their files are wrong, pass "
            f"xy_unit='{given}' when you read them."
        )
    return given


def in_degrees(xy: Array, unit: str) -> Array:
    """Convert ``(..., 2)`` geographic coordinates, with NaN for any that are no place on Earth."""
    degrees = xy / 3600 if unit == "arcsec" else xy
    if unit == "dms":
        whole, minutes, seconds = np.abs(xy) // 10000, np.abs(xy) // 100 % 100, np.abs(xy) % 100
        degrees = np.sign(xy) * (whole + minutes / 60 + seconds / 3600)
        degrees = np.where(np.maximum(minutes, seconds) <= 60, degrees, np.nan)
    return np.where(np.abs(degrees) <= (360, 90), degrees, np.nan)


def in_metres(xy: Array, unit: str | None, survey: Array | None = None) -> Array:
    """Convert ``(..., 2)`` coordinates. No unit means m, and zeros stay, as they are unset.

    Longitude and latitude go onto a flat map that is true at the middle of the ``survey``'s
    coordinates, which by default are these.
    """
    if unit is None or unit in LENGTH_UNITS:
        return xy * LENGTH_UNITS[unit or "m"]
    degrees, survey = in_degrees(xy, unit), xy if survey is None else survey
    if (bad := np.isfinite(xy).all(axis=-1) & np.isnan(degrees).any(axis=-1)).any():
        x, y = xy[bad][0]
        raise ValueError(
            f"x {x:.10g}, y {y:.10g} is no longitude and latitude in '{unit}'. Correct xy_unit."
        )
    placed = in_degrees(survey[np.isfinite(survey).all(axis=-1) & survey.any(axis=-1)], unit)
    if not len(placed):
        return xy
    first, latitude = placed[0, 0], np.radians(placed[:, 1].mean())
    degrees[..., 0] = first + (degrees[..., 0] - first + 180) % 360 - 180  # Across the date line.
    flattening = 1 - _ECCENTRICITY_SQUARED * np.sin(latitude) ** 2
    radii = np.array([np.cos(latitude), (1 - _ECCENTRICITY_SQUARED) / flattening])
    metres = np.radians(degrees) * radii * _RADIUS / np.sqrt(flattening)
    return np.where(xy.any(axis=-1, keepdims=True), metres, 0.0)
