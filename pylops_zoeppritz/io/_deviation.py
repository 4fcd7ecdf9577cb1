"""Deviation surveys, and true vertical depth by minimum curvature."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._support import Array, finite_array, first, warn
from ._columns import Column, Null, Table, key
from ._records import increasing, series
from ._table import parse_table
from ._text import FilePath, read_lines
from ._units import ANGLE, LENGTH, to_si

_NAMES = {
    "md": "MD MEASURED_DEPTH DEPTH_MD MDKB MDRT DEPTH DEPT",
    "inclination": "INC INCL INCLINATION DEV DEVI DEVIATION",
}
_MAX_EXTRAPOLATION = 100.0  # m


@dataclass(frozen=True, eq=False)
class Deviation:
    """The stations of a deviation survey. The arrays are read-only copies.

    Parameters
    ----------
    md : (n,) array
        Measured depth in m, increasing.
    inclination, azimuth : (n,) array
        Degrees from the vertical, and from north.
    """

    md: Array
    inclination: Array
    azimuth: Array

    def __post_init__(self) -> None:
        object.__setattr__(self, "md", increasing("md", self.md))
        for name, low, high in (("inclination", 0, 180), ("azimuth", -360, 360)):
            angle = series(name, getattr(self, name), len(self.md))
            if (wrong := (angle < low) | (angle > high)).any():
                (i,) = first(wrong)
                raise ValueError(
                    f"{name} is {angle[i]:g} at {self.md[i]:g} m. Give {low} to {high} degrees."
                )
            object.__setattr__(self, name, angle)
        if self.md[0] < 0:
            raise ValueError(f"md starts at {self.md[0]:g}. Measure it down from the reference.")
        if self.md[0] > 0 and self.inclination[0] > 5:
            warn(
                f"The survey starts at {self.md[0]:g} m, inclined {self.inclination[0]:g} degrees. "
                "The hole above is taken as vertical: add the upper stations if it is not."
            )

    def tvd(self, md: ArrayLike) -> Array:
        """Return the true vertical depth in m, below the reference of measured depth.

        The path is a circular arc between stations (minimum curvature), vertical above the
        first, and straight below the last.

        Parameters
        ----------
        md : array_like
            Measured depth in m.
        """
        md = finite_array("md", md)
        if (md > self.md[-1] + _MAX_EXTRAPOLATION).any():
            warn(
                f"The survey ends at {self.md[-1]:g} m and is continued straight to "
                f"{md.max():g} m. Check its depth unit, or add the lower stations."
            )
        tilt, azimuth = np.radians(self.inclination), np.radians(self.azimuth)
        down = np.cos(tilt)
        tangent = np.array([np.sin(tilt) * np.cos(azimuth), np.sin(tilt) * np.sin(azimuth), down])
        chord = np.linalg.norm(np.diff(tangent), axis=0)
        dogleg = np.maximum(2 * np.arcsin(np.minimum(chord / 2, 1)), 1e-9)
        length = np.diff(self.md)
        drops = length * _descent(down[:-1], down[1:], dogleg, np.ones_like(length))
        tops = self.md[0] + np.concatenate([[0], np.cumsum(drops)])
        i = np.clip(np.searchsorted(self.md, md) - 1, 0, len(length) - 1)
        part = np.clip((md - self.md[i]) / length[i], 0, 1)
        outside = np.minimum(md - self.md[0], 0) + np.maximum(md - self.md[-1], 0) * down[-1]
        return tops[i] + length[i] * _descent(down[i], down[i + 1], dogleg[i], part) + outside


def _descent(upper: Array, lower: Array, dogleg: Array, part: Array) -> Array:
    """Integrate the downward component of the tangent over part of an arc of unit length."""
    half = part * dogleg / 2
    mean = (upper * np.sin(dogleg - half) + lower * np.sin(half)) / np.sin(dogleg)
    return 2 * np.sin(half) / dogleg * mean


def read_deviation(
    path: FilePath,
    *,
    md: Column | None = None,
    inclination: Column | None = None,
    azimuth: Column | None = None,
    depth_unit: str | None = None,
    null: Null = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Deviation:
    """Read a table of measured depth, inclination and azimuth.

    Parameters
    ----------
    path : str or path
        A delimited table. Its angles are degrees, unless its header says radians.
    md, inclination, azimuth : str or int, optional
        The name of each column, or its position from 0, where the file does not settle it.
    depth_unit : {"m", "ft"}, optional
        Needed if the header does not state it.
    null, encoding, decimal : optional
        As in `read_well`. A station with a null is left out.

    Returns
    -------
    Deviation
    """
    table = parse_table(str(path), read_lines(path, encoding), decimal)
    columns = _columns(table, {"md": md, "inclination": inclination, "azimuth": azimuth})
    unit = table.unit(columns[0], "depth_unit", depth_unit, LENGTH)
    if not unit:
        raise ValueError(f"{path} does not give its depth unit. Pass depth_unit='m' or 'ft'.")
    values, lines = table.complete(columns, null)
    repeated = np.diff(values[:, 0], prepend=-np.inf) == 0
    if (wrong := repeated[1:] & np.diff(values, axis=0).any(axis=1)).any():
        raise ValueError(
            f"{path}, line {lines[first(wrong)[0] + 1]}, repeats a depth with other angles. "
            "Keep one of the two stations."
        )
    units = [unit, *(table.unit(index, "", None, ANGLE) or "deg" for index in columns[1:])]
    try:
        return Deviation(*map(to_si, values[~repeated].T, units))
    except ValueError as error:
        raise ValueError(f"{path}: {error} Check md=, inclination= and azimuth=.") from None


def _columns(table: Table, given: dict[str, Column | None]) -> list[int]:
    found = {role: table.matching(names.split()) for role, names in _NAMES.items()}
    found["azimuth"] = [i for i, n in enumerate(table.names) if key(n).startswith(("AZ", "HAZI"))]
    # Only an azimuth passes 180 degrees, so the values can confirm the customary order.
    if table.names == [""] * 3 and set(given.values()) == {None}:
        _, tilt, azimuth = table.complete([0, 1, 2], None)[0].max(axis=0)
        if tilt <= 180 < azimuth <= 360:
            return [0, 1, 2]
    found |= {role: [table.find(role, c)] for role, c in given.items() if c is not None}
    if unsettled := [f"{role}=" for role, columns in found.items() if len(columns) != 1]:
        raise ValueError(
            f"{table.path} does not settle which column is which. {table.listing()} "
            f"Choose with {', '.join(unsettled)}."
        )
    return [columns[0] for columns in found.values()]
