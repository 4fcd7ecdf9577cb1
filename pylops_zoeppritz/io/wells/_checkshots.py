"""Checkshots: two-way time against depth, with their nulls, signs and repeats settled."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from ..._support import Array, check_choice, first, warn
from ..text._delimited import read_table
from ..text._headings import Heading
from ..text._lines import FilePath
from ..text._table import NULLS, Column, Null, Table, equals
from ..text._units import LENGTH, TIME, to_si
from ._arrays import checked_elevation, increasing
from ._names import one_well

Meaning = TypeVar("Meaning")

# In order of preference. A plain "depth" could be any of them.
DEPTHS = {
    "md": "MD MEASURED_DEPTH DEPTH_MD MDKB MDRKB MDRT",
    "tvd": "TVD TRUE_VERTICAL_DEPTH DEPTH_TVD TVDKB TVDRKB TVDRT",
    "": "DEPTH DEPT Z",
    "tvdss": "TVDSS SSTVD DEPTH_TVDSS TVDMSL",
}
_TIMES = {
    True: "TWT TWTT TWO_WAY_TIME TWO_WAY_TRAVEL_TIME TIME_TWT TWT_PICKED TWOT",
    False: "OWT OWTT ONE_WAY_TIME ONE_WAY_TRAVEL_TIME TIME_OWT OWT_PICKED",
    None: "TIME T TRAVEL_TIME",
}
_VELOCITIES = (300.0, 15_000.0)  # m/s; along an inclined hole it can exceed any rock's.
_MAX_REPEAT = 0.01  # s; two shots at one level agree better than this.
_SEVERAL = "If these are several wells, name them in a column WELL and choose with well=."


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
    well: str | None = None,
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
        A delimited table, a checkshot export of Petrel, or a LAS file.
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
        The height in m of the well's depth reference above sea level, for ``"tvdss"``, or above
        any other datum that the file states for its depths.
    well, null, encoding, decimal : optional
        As in `read_well`. A level with a null is left out.

    Returns
    -------
    Checkshots
        In m and two-way s. Levels that were shot twice are averaged.
    """
    if depth_kind is not None:
        check_choice("depth_kind", depth_kind, ("md", "tvd", "tvdss"))
    if two_way not in (None, True, False):
        raise ValueError(f"two_way is {two_way!r}. Give True or False.")
    elevation = checked_elevation(elevation)
    wanted = [(depth, " ".join(DEPTHS.values())), (time, " ".join(_TIMES.values()))]
    table = read_table(path, encoding, decimal, wanted)
    z, kind = _column(table, "depth", depth, DEPTHS, depth_kind, lambda h: h.depth_kind)
    t, both_ways = _column(table, "time", time, _TIMES, two_way, lambda h: h.two_way)
    table, _ = one_well(table, well, z, null)
    # A name such as TVDSS gives the kind, which the caller may override without more ado.
    named = kind == "tvdss" or z in table.fitting(DEPTHS["tvdss"], None)
    datum = "" if named else table.datum(z, vertical=kind != "md")
    z_unit = table.unit(z, "depth_unit", depth_unit, LENGTH)
    t_unit = table.unit(t, "time_unit", time_unit, TIME)
    missing = []
    if not kind:
        missing.append("depth_kind='md', 'tvd' or 'tvdss'")
    if not z_unit:
        missing.append("depth_unit='m' or 'ft'")
    if not t_unit:
        missing.append("time_unit='s' or 'ms'")
    if both_ways is None:
        missing.append("two_way=True or False")
    if elevation is None and kind == "tvdss":
        missing.append("elevation= (of the depth reference above sea level, in m)")
    if elevation is None and datum and kind != "md" and depth_kind is None:
        missing.append(
            f"elevation= (of the depth reference above sea level or the datum in {datum!r}, in m)"
        )
    if missing:
        raise ValueError(
            f"{path} does not say enough about {table.label(z)} and {table.label(t)}. "
            f"Pass {'; '.join(missing)}."
        )
    shift = _shift(table, kind, datum, elevation)
    values, lines = _levels(table, z, t, null)
    depths, times = to_si(values[:, 0], z_unit), to_si(values[:, 1], t_unit)
    depths, times = _downward(depths, times, heights=kind == "tvdss" or bool(datum))
    depths, times = _averaged(table, depths + shift, times * (1 if both_ways else 2), lines)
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
    described: Callable[[Heading], Meaning | None],
) -> tuple[int, Meaning | None]:
    """Return a column and its meaning: the caller's, or else that of its name or description."""
    units, usual = LENGTH if argument == "depth" else TIME, " ".join(names.values())
    # A column with a wrong unit keeps the meaning of its name, if it is chosen or the only one.
    among = units if column is None and table.fitting(usual, units) else None
    found = {meaning: table.fitting(text, among) for meaning, text in names.items()}
    vague = next(found[meaning] for meaning in names if meaning in ("", None))
    for index in list(vague):
        if (better := described(table.headings[index])) is not None:
            vague.remove(index)
            # It yields to a column whose very name has that meaning.
            found[better] = found[better] or [index]
    if column is None:
        # A name that says otherwise is not the column that the caller described.
        usable = found.values() if given is None else (found[given], vague)
        candidates = next(filter(None, usable), list[int]())
        if len(candidates) != 1:
            raise ValueError(
                f"{table.path} does not settle which column holds the {argument}. "
                f"{table.listing()}{table.passed_over(usual, units)} Choose with {argument}=."
            )
        column = candidates[0]
    index = table.find(argument, column)
    named = next((meaning for meaning, indices in found.items() if index in indices), None)
    if named is None:
        named = described(table.headings[index])
    return index, named if given is None else given


def _shift(table: Table, kind: str | None, datum: str, elevation: float | None) -> float:
    """Return what must be added to the depths, to measure them from the well's reference."""
    if elevation is None and datum:
        warn(
            f"{table.path} says {datum!r}, but its depths are taken as below the rig floor. Pass "
            "elevation= (of the depth reference above that datum, in m), or 0 if they are."
        )
    if elevation is not None and kind != "tvdss" and not datum:
        raise ValueError(
            f"elevation applies to depth below sea level, and these depths are {kind!r}. "
            "Leave it out, or pass depth_kind='tvdss'."
        )
    return elevation or 0.0


def _levels(table: Table, depth: int, time: int, null: Null) -> tuple[Array, NDArray[np.intc]]:
    """Return the depth and time of each level, sorted by depth, and its line."""
    values, lines = _without_unsigned_nulls(table, *table.complete([depth, time], null, sort=False))
    steps = np.diff(values[:, 0])
    steps *= np.sign(np.median(steps)) if len(steps) else 1
    # One long step back, between two runs forward. Levels shot on the way up make many.
    again = (steps[1:-1] < -0.2 * np.ptp(values[:, 0])) & (steps[:-2] > 0) & (steps[2:] > 0)
    if again.any() and np.diff(lines).all():  # Blocks side by side share their lines.
        line = lines[first(again)[0] + 2]
        warn(f"{table.path}, line {line}: the depth starts again; the runs are merged. {_SEVERAL}")
    order = np.argsort(values[:, 0], kind="stable")
    return values[order], lines[order]


def _without_unsigned_nulls(
    table: Table, values: Array, lines: NDArray[np.intc]
) -> tuple[Array, NDArray[np.intc]]:
    """Drop the levels with a value such as 999.25 or 9999 that the other levels do not bear out."""
    suspect = np.any([equals(values, -null) for null in NULLS], axis=0)
    sound, wrong = values[~suspect.any(axis=1)], np.zeros(len(values), bool)
    for k in (0, 1):
        known, rows = np.unique(sound[:, 1 - k], return_index=True)
        if len(known) > 1:
            at, own = values[:, 1 - k], sound[rows, k]
            slope = (own[-1] - own[0]) / (known[-1] - known[0])
            expected = np.interp(at, known, own) + slope * (at - np.clip(at, known[0], known[-1]))
            wrong |= suspect[:, k] & (np.abs(expected / np.maximum(values[:, k], 1) - 1) > 0.3)
    if wrong.any():
        warn(
            f"{table.path}, line {lines[wrong][0]}: {values[suspect & wrong[:, None]][0]:g} is "
            "taken for a null, and its level is left out. Pass it as null= to confirm that."
        )
    return values[~wrong], lines[~wrong]


def _downward(depth: Array, time: Array, *, heights: bool) -> tuple[Array, Array]:
    """Make depth and time grow downward. The depths come sorted, and may be ``heights``.

    The value farthest from zero tells a column's sign, since the top may lie above the datum.
    """

    def is_negative(values: Array) -> bool:
        return bool(-values.min() > values.max())

    opposed = time[0] > time[-1]
    if heights:
        turn_time = is_negative(time)
        turn_depth = opposed != turn_time
    else:
        turn_depth = is_negative(depth)
        turn_time = opposed != turn_depth and is_negative(time)
    return -depth if turn_depth else depth, -time if turn_time else time


def _averaged(
    table: Table, depth: Array, time: Array, lines: NDArray[np.intc]
) -> tuple[Array, Array]:
    """Average the levels that were shot twice, whose depths may differ by a rounding."""
    order = np.argsort(depth, kind="stable")
    depth, time, lines = depth[order], time[order], lines[order]
    steps = np.diff(depth)
    new = np.concatenate([[True], steps > min(0.5, 0.05 * np.median(steps))])
    level = np.cumsum(new) - 1
    if (apart := ~new[1:] & (np.abs(np.diff(time)) > _MAX_REPEAT)).any():
        i = first(apart)[0] + 1
        warn(
            f"{table.path}, line {lines[i]}: {depth[i]:g} m is at both {time[i - 1]:g} and "
            f"{time[i]:g} s, which are averaged. {_SEVERAL}"
        )
    depth, time = (np.bincount(level, values) / np.bincount(level) for values in (depth, time))
    if (wrong := np.diff(time) <= 0).any():
        i = first(wrong)[0] + 1
        raise ValueError(
            f"{table.path}, line {lines[new][i]}: the time at {depth[i]:g} m is no later "
            f"than at {depth[i - 1]:g} m. Correct or remove one of the two levels."
        )
    return depth, time
