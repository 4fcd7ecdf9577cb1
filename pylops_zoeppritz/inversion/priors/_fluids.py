"""Gassmann's equation."""

import numpy as np

from ..._support import FOOT, Array

# Bulk modulus in GPa and density in g/cm3, at reservoir conditions.
FLUIDS = {"brine": (2.8, 1.05), "oil": (1.0, 0.8), "gas": (0.06, 0.2)}


def substituted(rock: Array, porosity: float, mineral: float, before: Array, after: Array) -> Array:
    """Return ``(..., 3)`` of vp, vs and rho with another fluid in the pores.

    The rock is in any usual units, told from its sizes. Moduli are in GPa, and each fluid is
    a modulus and a density in g/cm3.
    """
    if not max(before[0], after[0]) < mineral < 300:
        raise ValueError(f"mineral is {mineral:g}. Give its bulk modulus in GPa, such as 37.")
    speed = np.median(rock[..., 0])
    # No porous brine sand reaches 5.5 km/s, or is slower than 5,500 ft/s.
    velocity = 1.0 if speed < 5.5 else FOOT if speed < 30 else 1e-3 if speed < 5500 else FOOT / 1e3
    unit = np.array([velocity, velocity, 1.0 if np.median(rock[..., 2]) < 30 else 1e-3])
    vp, vs, rho = np.moveaxis(rock * unit, -1, 0)
    shear = rho * vs**2
    bulk = rho * vp**2 - 4 / 3 * shear
    old, new = (fluid[0] / (porosity * (mineral - fluid[0])) for fluid in (before, after))
    dry = bulk / (mineral - bulk) - old
    # Below two thirds of the shear modulus, the dry rock's Poisson ratio would be negative.
    if not (
        np.all(bulk < mineral)
        and np.all(dry > 0)
        and np.all(mineral * dry / (1 + dry) > 2 / 3 * shear)
    ):
        raise ValueError(
            f"No dry rock of porosity={porosity:g} and mineral={mineral:g} gives a bulk modulus of "
            f"{np.min(bulk):.3g} GPa with that brine, and has a Poisson ratio above zero. Raise "
            "the porosity, or check the rock's vs. Moduli are in GPa."
        )
    bulk, rho = mineral * (dry + new) / (1 + dry + new), rho + porosity * (after[1] - before[1])
    return np.stack([np.sqrt((bulk + 4 / 3 * shear) / rho), np.sqrt(shear / rho), rho], -1) / unit
