"""The usual units of velocity and density, and the one guess of them. No inversion needs them."""

from typing import Any

import numpy as np

from ._checks import check_choice

FOOT = 0.3048
# The size of each unit in SI.
LENGTH_UNITS = {"m": 1.0, "ft": FOOT}
VELOCITY_UNITS = {"m/s": 1.0, "km/s": 1e3, "ft/s": FOOT, "kft/s": 1e3 * FOOT}
DENSITY_UNITS = {"kg/m³": 1.0, "g/cm³": 1e3}
_FEW = 30  # Velocities in km/s or kft/s, and densities in g/cm³, are below this.
_SLOWEST, _FASTEST = 4800, 7000  # Water in ft/s, and dolomite in m/s. Between them, both occur.
# In kg/m³: rock that fast in m/s is denser than salt, and rock that slow in ft/s is unconsolidated.
_SALT, _COMPACTED = 2200, 2400
_EVEN = 5500  # Few sands are faster in m/s, or slower in ft/s.


def possible_units(vp: float, rho: float) -> list[tuple[str, str]]:
    """Return the units of velocity and density that a rock's sizes allow, the likeliest first."""
    density = "g/cm³" if rho < _FEW else "kg/m³"
    metric, imperial = ("km/s", "kft/s") if vp < _FEW else ("m/s", "ft/s")
    vp, rho = vp * VELOCITY_UNITS[metric], rho * DENSITY_UNITS[density]
    if vp < _SLOWEST or (vp < _FASTEST and rho >= _COMPACTED):
        return [(metric, density)]
    if vp >= _FASTEST or rho < _SALT:
        return [(imperial, density)]
    both = [(metric, density), (imperial, density)]
    return both if vp < _EVEN else both[::-1]


def unit_names(model: Any, given: tuple[str, str] | None) -> tuple[str, str]:
    """Return the units of velocity and density: as given, or told from their sizes."""
    if given is None:
        return possible_units(np.nanmedian(model[:, 0]), np.nanmedian(model[:, 2]))[0]
    if isinstance(given, str) or np.shape(given) != (2,):
        raise ValueError(f"units is {given!r}. Give two names, such as ('m/s', 'kg/m3').")
    return str(given[0]), str(given[1])


def checked_units(given: Any) -> tuple[str, str]:
    """Return stated units of velocity and density whose sizes are known."""
    velocity, density = unit_names(None, given)
    density = density.replace("3", "³")
    check_choice("units[0]", velocity, VELOCITY_UNITS)
    check_choice("units[1]", density, DENSITY_UNITS)
    return velocity, density


def si_if_possible(logs: Any) -> tuple[str, str] | None:
    """Return m/s and kg/m³ for logs that should be in them, unless no rock's sizes are theirs."""
    vp, rho = np.nanmedian(logs[:, 0]), np.nanmedian(logs[:, 2])
    return ("m/s", "kg/m³") if _FEW < vp < _FASTEST and rho > _FEW else None
