"""The usual units of length, velocity and density. No inversion depends on them."""

from typing import Any

import numpy as np

FOOT = 0.3048
# The size of each unit in SI.
LENGTH_UNITS = {"m": 1.0, "ft": FOOT}
VELOCITY_UNITS = {"m/s": 1.0, "km/s": 1e3, "ft/s": FOOT}
DENSITY_UNITS = {"kg/m³": 1.0, "g/cm³": 1e3}


def unit_names(model: Any, given: tuple[str, str] | None) -> tuple[str, str]:
    """Return the units of velocity and density: as given, or told from their sizes."""
    if given is not None:
        if isinstance(given, str) or len(given) != 2:
            raise ValueError(f"units is {given!r}. Give two names, such as ('m/s', 'kg/m3').")
        return str(given[0]), str(given[1])
    vp, rho = np.nanmedian(model[:, 0]), np.nanmedian(model[:, 2])
    return "km/s" if vp < 30 else "m/s" if vp < 7000 else "ft/s", "g/cm³" if rho < 30 else "kg/m³"
