"""The path of a well, from its angles by minimum curvature, or from its positions."""

import re
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._support import Array, finite_array, first, warn
from ..text._delimited import read_table
from ..text._headings import NORTHS
from ..text._lines import FilePath
from ..text._table import Column, Null, Table
from ..text._units import ANGLE, LENGTH, to_si
from ._arrays import checked_elevation, increasing, series
from ._checkshots import DEPTHS
from ._names import one_well

_NAMES = {
    "md": f"{DEPTHS['md']} DEPTH DEPT",
    "inclination": "INC INCL INCLINATION DEV DEVI DEVIATION",
    "azimuth": "AZIM_TN AZIM_GN AZIMUTH_TN AZIMUTH_GN AZIMUTH AZIM AZI AZ HAZI",
}
_MAGNETIC = re.compile(r"(?i)\b(?:azimuths?|north)(?:\W+(?:ref\w*|rel\w*|are|to|from))*\W+magnetic")
_MAX_EXTRAPOLATION = 100.0  # m; logs often end a little below the last station.
_ROUNDING = 1.0  # m; the error of a depth given in whole numbers.
_HEIGHTS = f"{DEPTHS['tvdss']} Z ELEVATION"
_VERTICAL = f"{DEPTHS['tvd']} {_HEIGHTS}"
_EAST = "X EASTING EAST DX X_OFFSET EW UTMX"
_NORTH = "Y NORTHING NORTH DY Y_OFFSET NS UTMY"


@dataclass(frozen=True, eq=False)
class Deviation:
    """The stations of a deviation survey. The arrays are read-only copies.

    Parameters
    ----------
    md : (n,) array
        Measured depth in m, increasing.
    inclination, azimuth : (n,) array
        Degrees from the vertical, and from north.
    vertical_depth : (n,) array, optional
        True vertical depth in m, for a path that is known by its positions. It is interpolated
        along straight lines, and the angles only describe those lines.
    """

    md: Array
    inclination: Array
    azimuth: Array
    vertical_depth: Array | None = field(default=None, kw_only=True)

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
        if self.vertical_depth is not None:
            tvd = series("vertical_depth", self.vertical_depth, len(self.md))
            object.__setattr__(self, "vertical_depth", tvd)
            drop, length = np.diff(tvd, prepend=0), np.diff(self.md, prepend=0)
            if (wrong := np.abs(drop) > 1.001 * length + _ROUNDING).any():
                (i,) = first(wrong)
                raise ValueError(
                    f"vertical_depth changes by {drop[i]:g} m in the {length[i]:g} m of hole above "
                    f"{self.md[i]:g} m. Give both depths in one unit, from one reference."
                )
        elif self.md[0] > 0 and self.inclination[0] > 5:
            warn(
                f"The survey starts at {self.md[0]:g} m, inclined {self.inclination[0]:g} degrees. "
                "The hole above is taken as vertical: add the upper stations if it is not."
            )

    def tvd(self, md: ArrayLike) -> Array:
        """Return the true vertical depth in m, below the reference of measured depth.

        The path is a circular arc between stations (minimum curvature), vertical above the
        first, and straight below the last. With ``vertical_depth`` it is straight throughout.

        Parameters
        ----------
        md : array_like
            Measured depth in m.
        """
        md = self._within_reach(md)
        down = self._tangents()[2]
        outside = np.minimum(md - self.md[0], 0) + np.maximum(md - self.md[-1], 0) * down[-1]
        if self.vertical_depth is not None:
            return np.interp(md, self.md, self.vertical_depth) + outside
        return self._along_arcs(md, down, self.md[0]) + outside

    def displacement(self, md: ArrayLike) -> Array:
        """Return how far the path of `tvd` is east and north of the wellhead, in m.

        Parameters
        ----------
        md : array_like
            Measured depth in m.

        Returns
        -------
        numpy.ndarray
            The shape of ``md``, with east and north on a last axis.
        """
        md, straight = self._within_reach(md), self.vertical_depth is not None
        if straight and self.inclination.max() > 5 and not self.azimuth.any():
            raise ValueError(
                "The path has vertical depths but no azimuth, so its direction is unknown. "
                "Read a survey with inclination and azimuth, or with columns X and Y."
            )
        moves = []
        for part in self._tangents()[1::-1]:
            if straight:
                moved = np.interp(md, self.md, np.r_[0, np.cumsum(np.diff(self.md) * part[1:])])
            else:
                moved = self._along_arcs(md, part, 0.0)
            moves.append(moved + np.maximum(md - self.md[-1], 0) * part[-1])
        return np.stack(moves, axis=-1)

    def _within_reach(self, md: ArrayLike) -> Array:
        """Check measured depths, and warn of any far below the last station."""
        md = finite_array("md", md)
        if (md > self.md[-1] + _MAX_EXTRAPOLATION).any():
            warn(
                f"The survey ends at {self.md[-1]:g} m and is continued straight to "
                f"{md.max():g} m. Check its depth unit, or add the lower stations."
            )
        return md

    def _tangents(self) -> Array:
        """Return the north, east and downward parts of the direction at each station."""
        tilt, azimuth = np.radians(self.inclination), np.radians(self.azimuth)
        across = np.sin(tilt)
        return np.array([across * np.cos(azimuth), across * np.sin(azimuth), np.cos(tilt)])

    def _along_arcs(self, md: Array, slope: Array, start: float) -> Array:
        """Integrate one part of the direction, from its value at the first station."""
        chord = np.linalg.norm(np.diff(self._tangents()), axis=0)
        dogleg = np.maximum(2 * np.arcsin(np.minimum(chord / 2, 1)), 1e-9)
        length = np.diff(self.md)
        steps = length * _advance(slope[:-1], slope[1:], dogleg, np.ones_like(length))
        tops = start + np.concatenate([[0], np.cumsum(steps)])
        i = np.clip(np.searchsorted(self.md, md) - 1, 0, len(length) - 1)
        part = np.clip((md - self.md[i]) / length[i], 0, 1)
        return tops[i] + length[i] * _advance(slope[i], slope[i + 1], dogleg[i], part)


def _advance(upper: Array, lower: Array, dogleg: Array, part: Array) -> Array:
    """Integrate one component of the tangent over part of an arc of unit length."""
    half = part * dogleg / 2
    mean = (upper * np.sin(dogleg - half) + lower * np.sin(half)) / np.sin(dogleg)
    return 2 * np.sin(half) / dogleg * mean


def read_deviation(
    path: FilePath,
    *,
    md: Column | None = None,
    inclination: Column | None = None,
    azimuth: Column | None = None,
    tvd: Column | None = None,
    well: str | None = None,
    depth_unit: str | None = None,
    elevation: float | None = None,
    null: Null = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Deviation:
    """Read a well path: measured depth with inclination and azimuth, or else positions.

    Parameters
    ----------
    path : str or path
        A delimited table, an export of Petrel, or a LAS file. Its angles are degrees, unless its
        header says radians.
    md, inclination, azimuth : str or int, optional
        The name of each column, or its position from 0, where the file does not settle it. Of
        several azimuths, that from grid north comes first, then true, unstated and magnetic north.
    tvd : str or int, optional
        A column of vertical depth or height, to use in place of the angles.
    depth_unit : {"m", "ft"}, optional
        Needed if the header does not state it.
    elevation : float, optional
        For positions below sea level: the height in m of the well's depth reference above it.
        Not needed if the path has a station at a measured depth of 0.
    well, null, encoding, decimal : optional
        As in `read_well`. A station with a null is left out.

    Returns
    -------
    Deviation
    """
    elevation = checked_elevation(elevation)
    given = {"md": md, "inclination": inclination, "azimuth": azimuth}
    wanted = [(given[role], names) for role, names in _NAMES.items()]
    table = read_table(path, encoding, decimal, [*wanted, (tvd, _VERTICAL)])
    found = _candidates(table, given)
    table, _ = one_well(table, well, next(iter(found["md"]), None), null)
    if tvd is not None and (inclination, azimuth) != (None, None):
        raise ValueError("tvd replaces the angles. Pass either tvd=, or inclination= and azimuth=.")
    names = _VERTICAL if elevation is None else f"{_HEIGHTS} {_VERTICAL}"
    vertical = table.fitting(names, LENGTH) if tvd is None else [table.find("tvd", tvd)]
    has_angles = (inclination, azimuth) != (None, None) or all(found.values())
    if md is None and found["md"] and (words := table.datum(found["md"][0], vertical=False)):
        warn(
            f"{path} says {words!r}, but its depths are taken as below the rig floor. If the logs "
            "are measured from the same level, confirm the column with md=."
        )
    if tvd is not None or (vertical and not has_angles):
        along = [index for index in found["md"] if index != vertical[0]]
        column = _settled(table, {"md": along})[0] if along else None
        *stations, depth = _from_positions(table, column, vertical[0], depth_unit, elevation, null)
        hint = "md=, tvd= and elevation="
    elif elevation is not None:
        raise ValueError(
            f"elevation applies to positions, and {path} is read by its angles. "
            "Leave it out, or choose a column with tvd=."
        )
    else:
        stations, depth = _stations(table, _settled(table, found), depth_unit, null), None
        hint = "md=, inclination=, azimuth= and null="
        if azimuth is None:
            _warn_if_magnetic(table, found["azimuth"][0])
    try:
        return Deviation(*stations, vertical_depth=depth)
    except ValueError as error:
        raise ValueError(f"{path}: {error} Check {hint}.") from None


def _stations(table: Table, columns: list[int], depth_unit: str | None, null: Null) -> list[Array]:
    """Return measured depth in m, and inclination and azimuth in degrees."""
    unit = _depth_unit_of(table, columns[0], depth_unit)
    values = _without_repeats(table, *table.complete(columns, null))
    for index in columns[1:]:
        if not table.headings[index].may_be_in(ANGLE):
            raise ValueError(
                f"{table.path}: {table.label(index)} is in {table.headings[index].unit}, so it is "
                "no angle. Correct its unit, or choose with inclination= and azimuth=."
            )
    units = [unit, *(table.unit(index, "", None, ANGLE) or "deg" for index in columns[1:])]
    return list(map(to_si, values.T, units))


def _warn_if_magnetic(table: Table, index: int) -> None:
    north = table.headings[index].north
    if north == "magnetic" or (not north and any(map(_MAGNETIC.search, table.remarks))):
        warn(
            f"{table.path}: {table.label(index)} counts from magnetic north, so the path is turned "
            "on the map. Correct it to grid north, or confirm the column with azimuth=."
        )


def _candidates(table: Table, given: dict[str, Column | None]) -> dict[str, list[int]]:
    """Return the columns that may hold each of measured depth, inclination and azimuth."""
    # Only an azimuth passes 180 degrees, so the values can confirm the customary order.
    if table.names == [""] * 3 and set(given.values()) == {None}:
        _, tilt, azimuth = table.complete([0, 1, 2], None)[0].max(axis=0)
        if tilt <= 180 < azimuth <= 360:
            return {"md": [0], "inclination": [1], "azimuth": [2]}
    headings = table.headings
    along = table.fitting(_NAMES["md"], LENGTH) or table.fitting(_NAMES["md"], None)
    along = [i for i in along if headings[i].depth_kind != "tvd"]
    angles = [i for i, heading in enumerate(headings) if heading.may_be_in(ANGLE)]
    norths = ([i for i in angles if headings[i].north == north] for north in NORTHS)
    found = {
        "md": [i for i in along if headings[i].depth_kind == "md"] or along,
        "inclination": table.fitting(_NAMES["inclination"], ANGLE),
        "azimuth": next(filter(None, norths), []),
    }
    return found | {role: [table.find(role, c)] for role, c in given.items() if c is not None}


def _settled(table: Table, found: dict[str, list[int]]) -> list[int]:
    """Return the one candidate column of each role, or ask the caller to choose."""
    if unsettled := [f"{role}=" for role, columns in found.items() if len(columns) != 1]:
        raise ValueError(
            f"{table.path} does not settle which column is which. {table.listing()}"
            f"{table.passed_over(_NAMES['inclination'] + ' ' + _NAMES['azimuth'], ANGLE)} "
            f"Choose with {', '.join(unsettled)}, or give positions with md= and tvd=."
        )
    return [columns[0] for columns in found.values()]


def _depth_unit_of(table: Table, index: int, given: str | None, other: str = "") -> str:
    """Return the unit of a column of lengths, or else that of an ``other`` column."""
    other = "" if table.headings[index].unit else other
    unit = table.unit(index, "depth_unit", given, LENGTH) or other
    if not unit:
        raise ValueError(
            f"{table.path} does not give the unit of {table.label(index)}. "
            "Pass depth_unit='m' or 'ft'."
        )
    return unit


def _without_repeats(table: Table, values: Array, lines: NDArray[np.intc]) -> Array:
    """Return rows that are sorted by measured depth, each depth once."""
    repeated = np.diff(values[:, 0], prepend=-np.inf) == 0
    if (wrong := repeated[1:] & (np.abs(np.diff(values, axis=0)) > 0).any(axis=1)).any():
        raise ValueError(
            f"{table.path}, line {lines[first(wrong)[0] + 1]}, repeats a depth with other values. "
            "Keep one of the two stations; if these are several wells, name them in a column WELL."
        )
    return values[~repeated]


def _from_positions(
    table: Table,
    md: int | None,
    tvd: int,
    depth_unit: str | None,
    elevation: float | None,
    null: Null,
) -> tuple[Array, Array, Array, Array]:
    """Return measured depth, the angles of the line above each station, and vertical depth.

    Without a column of measured depth, the length of the path stands for it. Without eastings and
    northings, the azimuth is 0.
    """
    plan = [found[0] for names in (_EAST, _NORTH) if (found := table.fitting(names, LENGTH))]
    plan = plan if len(plan) == 2 else []
    if md is None and not plan:
        raise ValueError(f"{table.path} has no measured depth. {table.listing()} Choose with md=.")
    of_md = "" if md is None else table.unit(md, "depth_unit", depth_unit, LENGTH)
    unit = _depth_unit_of(table, tvd, depth_unit, of_md)
    if md is None:
        values, _ = table.complete([tvd, *plan], null, sort=False)
        values = values[np.diff(values, axis=0, prepend=np.inf).any(axis=1)]
        along = None
    else:
        values, lines = table.complete([md, tvd], null)
        # Only the azimuth needs the map, so a gap there costs no station.
        rows = np.searchsorted(table.lines, lines)
        values = np.column_stack([values, *(table.numbers(i, null)[rows] for i in plan)])
        values = _without_repeats(table, values, lines)
        along = to_si(values[:, 0], _depth_unit_of(table, md, depth_unit, unit))
        values = values[:, 1:]
    if len(values) < 2:
        raise ValueError(f"{table.path} has only one station. A path needs two or more.")
    depth = _below_reference(table, tvd, to_si(values[:, 0], unit), along, elevation)
    east, north = np.diff(values[:, 1:], axis=0).T if plan else np.zeros((2, len(depth) - 1))
    if plan and all(own := [table.unit(i, "", None, LENGTH) for i in plan]):
        north = north * LENGTH[own[1]] / LENGTH[own[0]]
    if along is None:
        across = _depth_unit_of(table, plan[0], None, unit)
        steps = np.hypot(to_si(np.hypot(east, north), across), np.diff(depth))
        along = depth[0] + np.concatenate([[0], np.cumsum(steps)])
        warn(
            f"{table.path} has no measured depth, so it is summed along straight lines, from the "
            f"first row down, with {table.label(plan[0])} in {across}. If it has, choose with md=."
        )
    tilt = np.degrees(np.arccos(np.clip(np.diff(depth) / np.diff(along), -1, 1)))
    azimuth = np.nan_to_num(np.degrees(np.arctan2(east, north))) % 360
    return along, np.r_[tilt[0], tilt], np.r_[azimuth[0], azimuth], depth


def _below_reference(
    table: Table, index: int, depth: Array, md: Array | None, elevation: float | None
) -> Array:
    """Turn vertical depths or heights into depths below the reference of measured depth."""
    fall = depth - depth[0]
    depth = -depth if -fall.min() > fall.max() else depth
    if elevation is not None:
        return depth + elevation
    if md is not None and md[0] == 0:
        return depth - depth[0]
    named = index in table.fitting(_HEIGHTS, None)
    words = table.label(index) if named else table.datum(index, vertical=True)
    if words:
        raise ValueError(
            f"{table.path} gives positions from another datum than the rig floor ({words!r}). "
            "Pass elevation= (of the depth reference above sea level or that datum, in m)."
        )
    return depth
