"""The stations of a well path that is given by its positions."""

import numpy as np
from numpy.typing import NDArray

from .._support import Array, first, warn
from ._checkshots import DEPTHS
from ._columns import Null, Table
from ._units import LENGTH, to_si

HEIGHTS = f"{DEPTHS['tvdss']} Z ELEVATION"
VERTICAL = f"{DEPTHS['tvd']} {HEIGHTS}"
_EAST = "X EASTING EAST DX X_OFFSET EW UTMX"
_NORTH = "Y NORTHING NORTH DY Y_OFFSET NS UTMY"


def depth_unit_of(table: Table, index: int, given: str | None, other: str = "") -> str:
    """Return the unit of a column of lengths, or else that of an ``other`` column."""
    unit = table.unit(index, "depth_unit", given, LENGTH) or ("" if table.units[index] else other)
    if not unit:
        raise ValueError(
            f"{table.path} does not give the unit of {table.label(index)}. "
            "Pass depth_unit='m' or 'ft'."
        )
    return unit


def without_repeats(table: Table, values: Array, lines: NDArray[np.intc]) -> Array:
    """Return rows that are sorted by measured depth, each depth once."""
    repeated = np.diff(values[:, 0], prepend=-np.inf) == 0
    if (wrong := repeated[1:] & (np.abs(np.diff(values, axis=0)) > 0).any(axis=1)).any():
        raise ValueError(
            f"{table.path}, line {lines[first(wrong)[0] + 1]}, repeats a depth with other values. "
            "Keep one of the two stations; if these are several wells, name them in a column WELL."
        )
    return values[~repeated]


def stations_from_positions(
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
    plan = [found[0] for names in (_EAST, _NORTH) if (found := table.matching(names.split()))]
    plan = plan if len(plan) == 2 else []
    if md is None and not plan:
        raise ValueError(f"{table.path} has no measured depth. {table.listing()} Choose with md=.")
    of_md = "" if md is None else table.unit(md, "depth_unit", depth_unit, LENGTH)
    unit = depth_unit_of(table, tvd, depth_unit, of_md)
    if md is None:
        values, _ = table.complete([tvd, *plan], null, sort=False)
        values = values[np.diff(values, axis=0, prepend=np.inf).any(axis=1)]
        along = None
    else:
        values, lines = table.complete([md, tvd], null)
        # Only the azimuth needs the map, so a gap there costs no station.
        rows = np.searchsorted(table.lines, lines)
        values = np.column_stack([values, *(table.numbers(i, null)[rows] for i in plan)])
        values = without_repeats(table, values, lines)
        along = to_si(values[:, 0], depth_unit_of(table, md, depth_unit, unit))
        values = values[:, 1:]
    if len(values) < 2:
        raise ValueError(f"{table.path} has only one station. A path needs two or more.")
    depth = _below_reference(table, tvd, to_si(values[:, 0], unit), along, elevation)
    east, north = np.diff(values[:, 1:], axis=0).T if plan else np.zeros((2, len(depth) - 1))
    if along is None:
        across = depth_unit_of(table, plan[0], None, unit)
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
    named = index in table.matching(HEIGHTS.split())
    if words := table.label(index) if named else table.datum(index, vertical=True):
        raise ValueError(
            f"{table.path} gives positions from another datum than the rig floor ({words!r}). "
            "Pass elevation= (of the depth reference above sea level or that datum, in m)."
        )
    return depth
