"""Another fluid in a rock: Gassmann's equation, and the order of the fluids within a bed."""

from typing import Any, NamedTuple

import numpy as np

from ..._support import DENSITY_UNITS, VELOCITY_UNITS, Array, finite_array, possible_units, warn

# Bulk modulus in GPa and density in g/cm3, at reservoir conditions.
FLUIDS = {"brine": (2.8, 1.05), "oil": (1.0, 0.8), "gas": (0.06, 0.2)}
_STIFFEST, _DENSEST = 10.0, 1.5  # In GPa and g/cm3: well beyond a saturated brine.


class Fluid(NamedTuple):
    """A facies that is another one with a new fluid."""

    name: str
    rock: str  # The name of that other facies.
    factors: Array  # On its vp, vs and rho.
    share: float  # Of its beds.
    density: float  # Of the fluid, in g/cm3.


def checked_fluid(name: str, value: Any) -> Array:
    """Return a bulk modulus in GPa and a density in g/cm3."""
    fluid = finite_array(name, value)
    if fluid.shape != (2,) or fluid.min() <= 0 or fluid[0] > _STIFFEST or fluid[1] > _DENSEST:
        raise ValueError(
            f"{name} is {value!r}. Give a bulk modulus in GPa and then a density in g/cm3, of at "
            f"most {_STIFFEST:g} and {_DENSEST:g}, such as {FLUIDS['brine']} for brine."
        )
    return fluid


def apparent_density(ratios: Array) -> Array:
    """Return that of the fluid, in g/cm3, given the factor on the density of a brine sand.

    The sand is taken to have 2.25 g/cm3, and the fluid to fill a fifth of it.
    """
    return FLUIDS["brine"][1] + (ratios - 1) * 2.25 / 0.2


def stacked(chain: Array, fluids: Array, densities: Array, overall: Array | None = None) -> Array:
    """Return transitions with one more fluid: the last of the rows of (rock, share) in ``fluids``.

    A bed holds each fluid by its share, and those that it holds lie in the order of their
    ``densities``. For the chains of levels, ``overall`` is that of all levels together.
    """
    total = chain.shape[-1] + 1
    count = total - len(fluids)
    rocks, shares = np.r_[:count, fluids[:, 0]].astype(int), np.r_[np.ones(count), fluids[:, 1]]
    for k in range(count, total):
        rocks[k] = rocks[rocks[k]]
    by_rock = chain[..., :count, :] @ np.eye(count)[rocks[:-1]]
    order = np.argsort(np.r_[np.full(count, np.inf), densities], kind="stable")
    columns = [order[rocks[order] == rock] for rock in range(count)]

    def first_of(column: Any) -> Array:
        """Return the chance that each facies is the top one, of some that may lie in this order."""
        absent = np.cumprod(np.r_[1, 1 - shares[column[:-1]]])
        return np.asarray(np.bincount(column, shares[column] * absent, total), float)

    tops = np.array([first_of(column) for column in columns])
    found = np.empty((*chain.shape[:-2], total, total))
    for rock, column in enumerate(columns):
        stay, others = by_rock[..., rock, rock, None], np.arange(count) != rock
        leaving = by_rock[..., rock, others] @ tops[others]
        found[..., rock, :] = leaving + stay * np.eye(total)[rock]
        for place, k in enumerate(column[:-1]):
            same, under = np.eye(total)[k], first_of(column[place + 1 :])
            if overall is None:  # Each keeps the sand's thickness, and half end at a contact.
                found[k] = stay * same + (leaving + (1 - stay) * under) / 2
            else:  # The sand ends at its own level, and a contact may lie anywhere within it.
                contact = (1 - overall[rock, rock]) / 2
                found[..., k, :] = leaving + stay * ((1 - contact) * same + contact * under)
    return found


def _guessed_units(rock: Array) -> tuple[str, str]:
    """Return the likeliest units of a rock, and ask for them if its sizes allow others."""
    vp, rho = float(np.median(rock[..., 0])), float(np.median(rock[..., 2]))
    units, *others = possible_units(vp, rho)
    if others:
        warn(
            f"With a density of {rho:.4g}, a vp of {vp:.4g} may be in {units[0]} or in "
            f"{others[0][0]}. It is taken to be in {units[0]}. Pass units={units} or {others[0]}."
        )
    return units


def substituted(
    rock: Array,
    units: tuple[str, str] | None,
    porosity: float,
    mineral: float,
    before: Array,
    after: Array,
) -> Array:
    """Return ``(..., 3)`` of vp, vs and rho with another fluid in the pores.

    Moduli are in GPa, and each fluid is a modulus and a density in g/cm3.
    """
    if not max(before[0], after[0]) < mineral < 300:
        raise ValueError(f"mineral is {mineral:g}. Give its bulk modulus in GPa, such as 37.")
    velocity, density = units or _guessed_units(rock)
    # To km/s and g/cm3, which give GPa.
    unit = np.array([*[VELOCITY_UNITS[velocity]] * 2, DENSITY_UNITS[density]]) / 1000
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
            "the porosity, or check the rock's vs. Moduli are in GPa, and the rock is "
            f"{'stated' if units else 'guessed'} to be in {velocity} and {density}: if it is "
            "not, pass units."
        )
    bulk, rho = mineral * (dry + new) / (1 + dry + new), rho + porosity * (after[1] - before[1])
    return np.stack([np.sqrt((bulk + 4 / 3 * shear) / rho), np.sqrt(shear / rho), rho], -1) / unit
