"""The usual units of length, velocity and density. No inversion depends on them."""

from typing import Any

import numpy as np

from ._checks import check_choice

FOOT = 0.3048
# The size of each unit in SI.
LENGTH_UNITS = {"m": 1.0, "ft": FOOT}
VELOCITY_UNITS = {"m/s": 1.0, "km/s": 1e3, "ft/s": FOOT}
DENSITY_UNITS = {"kg/m³": 1.0, "g/cm³": 1e3}
# In m/s: no section is faster than this, nor one lighter than `_LIGHT` kg/m³ faster than salt.
_FASTEST, _FASTEST_LIGHT, _LIGHT = 7000, 5000, 2400


def unit_names(model: Any, given: tuple[str, str] | None) -> tuple[str, str]:
    """Return the units of velocity and density: as given, or told from their sizes."""
    if given is not None:
        if isinstance(given, str) or len(given) != 2:
            raise ValueError(f"units is {given!r}. Give two names, such as ('m/s', 'kg/m3').")
        return str(given[0]), str(given[1])
    vp, rho = np.nanmedian(model[:, 0]), np.nanmedian(model[:, 2])
    density = "g/cm³" if rho < 30 else "kg/m³"
    fastest = _FASTEST_LIGHT if rho * DENSITY_UNITS[density] < _LIGHT else _FASTEST
    return "km/s" if vp < 30 else "m/s" if vp < fastest else "ft/s", density


def agreed_xy_unit(given: str | None, known: str | None) -> str | None:
    """Return the unit of the coordinates, from an argument and from what they already carry."""
    if given is None:
        return known
    check_choice("xy_unit", given, list(LENGTH_UNITS))
    if known not in (None, given):
        raise ValueError(
            f"xy_unit is '{given}', but the traces' coordinates were stated to be in {known}. "
            "Leave it out, or correct the xy_unit of the stacks or of calibrate."
        )
    return given
