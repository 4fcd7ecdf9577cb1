"""Checkshots: two-way time against depth."""

import numbers
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from .._support import Array, check_choice, first
from ._columns import Column, Null, Table
from ._records import increasing
from ._table import parse_table
from ._text import FilePath, read_lines
from ._units import LENGTH, TIME, to_si

Meaning = TypeVar("Meaning")

# In order of preference. A plain "depth" could be any of them.
_DEPTHS = {
    "md": "MD MEASURED_DEPTH DEPTH_MD MDKB MDRKB MDRT",
    "tvd": "TVD TRUE_VERTICAL_DEPTH DEPTH_TVD TVDKB TVDRKB TVDRT",
    "": "DEPTH DEPT Z",
    "tvdss": "TVDSS SSTVD DEPTH_TVDSS TVDMSL",
}
_TIMES = {
    True: "TWT TWTT TWO_WAY_TIME TWO_WAY_TRAVEL_TIME TIME_TWT TWT_PICKED",
    False: "OWT OWTT ONE_WAY_TIME ONE_WAY_TRAVEL_TIME TIME_OWT",
    None: "TIME T TRAVEL_TIME",
}
_VELOCITIES = (300.0, 15_000.0)  # m/s; along an inclined hole it can exceed any rock's.


@dataclass(frozen=True, eq=False)
class Checkshots:
    """Two-way time at depths in a well. The arrays are read-only copies.

    Parameters
    ----------
    depth : (n,) array
        Depth in m below the reference of the well's measured depth, increasing.
    time : (n,) array
        Vertical two-way time in s below the seismic datum, increasing.
    depth_kind : {"md", "tvd"}
        Whether ``depth`` is measured or true vertical.
    """

    depth: Array
    time: Array
    depth_kind: str

    def __post_init__(self) -> None:
        check_choice("depth_kind", self.depth_kind, ("md", "tvd"))
        object.__setattr__(self, "depth", increasing("depth", self.depth))
        object.__setattr__(self, "time", increasing("time", self.time, len(self.depth)))
        velocity = 2 * np.ptp(self.depth) / np.ptp(self.time)
        if not _VELOCITIES[0] < velocity < _VELOCITIES[1]:
            raise ValueError(
                f"The checkshots imply a mean velocity of {velocity:.4g} m/s. "
                "Check the units of depth and time."
            )


def read_checkshots(
    path: FilePath,
    *,
    depth: Column | None = None,
    time: Column | None = None,
    depth_kind: str | None = None,
    depth_unit: str | None = None,
    time_unit: str | None = None,
    two_way: bool | None = None,
    elevation: float | None = None,
    null: Null = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Checkshots:
    """Read a table of depth and travel time.

    An option is needed only where the header does not settle it, and then an error asks for it.
    An option that is given overrides the header.

    Parameters
    ----------
    path : str or path
        A delimited table.
    depth, time : str or int, optional
        The name of each column, or its position from 0.
    depth_kind : {"md", "tvd", "tvdss"}, optional
        Measured depth, true vertical depth below the same reference, or depth below sea level,
        which may have either sign.
    depth_unit : {"m", "ft"}, optional
    time_unit : {"s", "ms"}, optional
    two_way : bool, optional
        Whether the times are two-way.
    elevation : float, optional
        For ``"tvdss"``: the height in m of the well's depth reference above sea level.
    null, encoding, decimal : optional
        As in `read_well`. A level with a null is left out.

    Returns
    -------
    Checkshots
        In m and two-way s. Levels that were shot twice are averaged.
    """
    table = parse_table(str(path), read_lines(path, encoding), decimal)
    if depth_kind is not None:
        check_choice("depth_kind", depth_kind, ("md", "tvd", "tvdss"))
    if two_way not in (None, True, False):
        raise ValueError(f"two_way is {two_way!r}. Give True or False.")
    z, kind = _column(table, "depth", depth, _DEPTHS, depth_kind)
    t, both_ways = _column(table, "time", time, _TIMES, two_way)
    z_unit = table.unit(z, "depth_unit", depth_unit, LENGTH)
    t_unit = table.unit(t, "time_unit", time_unit, TIME)
    needed = {
        "depth_kind='md', 'tvd' or 'tvdss'": not kind,
        "depth_unit='m' or 'ft'": not z_unit,
        "time_unit='s' or 'ms'": not t_unit,
        "two_way=True or False": both_ways is None,
        "elevation= (of the depth reference above sea level, in m)": (
            kind == "tvdss" and elevation is None
        ),
    }
    if any(needed.values()):
        raise ValueError(
            f"{path} does not say enough about {table.label(z)} and {table.label(t)}. "
            f"Pass {'; '.join(text for text, missing in needed.items() if missing)}."
        )
    values, lines = table.complete([z, t], null)
    depths, times = to_si(values[:, 0], z_unit), to_si(values[:, 1], t_unit)
    times = (-times if times.max() <= 0 else times) * (1 if both_ways else 2)
    if times[0] > times[-1] and (kind == "tvdss" or depths.max() <= 0):
        depths, times, lines = -depths[::-1], times[::-1], lines[::-1]  # They were heights.
    depths, times = _levels(table, depths + _datum(kind, elevation), times, lines)
    try:
        return Checkshots(depths, times, "md" if kind == "md" else "tvd")
    except ValueError as error:
        raise ValueError(f"{path}: {error} See depth_unit= and time_unit=.") from None


def _column(
    table: Table,
    argument: str,
    column: Column | None,
    names: dict[Meaning, str],
    given: Meaning | None,
) -> tuple[int, Meaning | None]:
    """Return a column and its meaning: the caller's, or else that of its name."""
    found = {meaning: table.matching(text.split()) for meaning, text in names.items()}
    if column is None:
        candidates = [] if given is None else found[given]
        if not candidates:
            # A name that says otherwise is not the column that the caller described.
            usable = (v for meaning, v in found.items() if given is None or meaning in ("", None))
            candidates = next(filter(None, usable), [])
        if len(candidates) != 1:
            raise ValueError(
                f"{table.path} does not settle which column holds the {argument}. "
                f"{table.listing()} Choose with {argument}=."
            )
        column = candidates[0]
    index = table.find(argument, column)
    named = next((meaning for meaning, indices in found.items() if index in indices), None)
    return index, named if given is None else given


def _datum(kind: str | None, elevation: float | None) -> float:
    if elevation is None:
        return 0.0
    if kind != "tvdss":
        raise ValueError(
            f"elevation applies to depth below sea level, and these depths are {kind!r}. "
            "Leave it out, or pass depth_kind='tvdss'."
        )
    if not isinstance(elevation, numbers.Real) or not abs(elevation) < 9000:
        raise ValueError(f"elevation is {elevation!r}. Give one height in m.")
    return float(elevation)


def _levels(table: Table, depth: Array, time: Array, lines: list[int]) -> tuple[Array, Array]:
    """Average the levels that were shot twice, whose depths may differ by a rounding."""
    steps = np.diff(depth)
    new = np.concatenate([[True], steps > min(0.5, 0.05 * np.median(steps))])
    level = np.cumsum(new) - 1
    depth, time = (np.bincount(level, values) / np.bincount(level) for values in (depth, time))
    if (wrong := np.diff(time) <= 0).any():
        i = first(wrong)[0] + 1
        raise ValueError(
            f"{table.path}, line {np.array(lines)[new][i]}: the time at {depth[i]:g} m is no later "
            f"than at {depth[i - 1]:g} m. Correct or remove one of the two levels."
        )
    return depth, time
