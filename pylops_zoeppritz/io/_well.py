"""The elastic logs of a well, from a LAS file or a table."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .._support import PARAMETERS, Array, first, warn
from ._columns import Column, Null, Table
from ._curves import choose_curve, curve_units
from ._las import is_las, parse_las
from ._records import LIMITS, increasing, log_array
from ._table import parse_table
from ._text import FilePath, read_lines
from ._units import to_si

_ESTIMATES = {"vs": "mudrock", "rho": "gardner"}
_MAX_DEPTH = 20_000.0


@dataclass(frozen=True, eq=False)
class Well:
    """Elastic logs against measured depth. The arrays are read-only copies.

    Parameters
    ----------
    depth : (n,) array
        Measured depth in m, increasing.
    logs : (n, 3) array
        vp and vs in m/s and rho in kg/m³, with NaN in gaps.
    name : str, optional
        The name of the well.
    curves : dict, optional
        The mnemonic or estimate behind each of ``"depth"``, ``"vp"``, ``"vs"`` and ``"rho"``.
    """

    depth: Array = field(repr=False)
    logs: Array = field(repr=False)
    name: str = ""
    curves: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        object.__setattr__(self, "depth", increasing("depth", self.depth))
        object.__setattr__(self, "logs", log_array(self.logs, len(self.depth)))
        object.__setattr__(self, "curves", dict(self.curves))


def read_well(
    path: FilePath,
    *,
    vp: Column | None = None,
    vs: Column | bool | None = None,
    rho: Column | bool | None = None,
    depth: Column | None = None,
    units: Mapping[str, str] | None = None,
    null: Null = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Well:
    """Read the sonic, shear and density logs from LAS 1.2, LAS 2.0 or a delimited table.

    Parameters
    ----------
    path : str or path
        The file. Its content tells its format.
    vp, vs, rho, depth : str or int, optional
        The name of each curve, or its position from 0. By default the usual mnemonics are
        tried. A sonic may be a slowness or a velocity. ``vs=False`` and ``rho=False`` leave
        that log NaN; ``vs="mudrock"`` and ``rho="gardner"`` estimate it from vp.
    units : dict, optional
        Units that replace the file's, by role or mnemonic: ``{"vp": "us/ft", "DEPT": "m"}``.
    null : float or sequence of float, optional
        Values that mark a gap, besides the declared one and the usual ones such as -999.25.
    encoding : str, optional
        The codec of the text. By default UTF-8 or UTF-16 is detected, or else cp1252 is used.
    decimal : {".", ","}, optional
        The decimal mark, where the numbers do not show it.

    Returns
    -------
    Well
        In m, m/s and kg/m³. Values that no rock has become NaN, with a warning.

    Notes
    -----
    In m/s and kg/m³, the mudrock line is ``vs = (vp - 1360) / 1.16`` and Gardner's relation is
    ``rho = 310 vp ** 0.25``. Both describe brine-filled rock, and show no effect of hydrocarbons.
    """
    lines = read_lines(path, encoding)
    if is_las(lines):
        table, name = parse_las(str(path), lines, decimal)
    else:
        table, name = parse_table(str(path), lines, decimal), ""
    wanted = {"depth": depth, "vp": vp, "vs": vs, "rho": rho}
    estimated = {role: how for role, how in _ESTIMATES.items() if str(wanted[role]).lower() == how}
    curves = {
        role: choose_curve(table, role, column, null)
        for role, column in wanted.items()
        if role not in estimated and not (role in _ESTIMATES and column is False)
    }
    unit = curve_units(table, curves, units)
    values = {role: to_si(curve, unit[role]) for role, (_, curve) in curves.items()}
    labels = {role: table.label(index) for role, (index, _) in curves.items()}
    absent = np.full(len(table.rows), np.nan)
    logs = np.column_stack([values.get(role, absent) for role in PARAMETERS])
    _blank_unphysical(table, logs, labels)
    if "vs" in estimated:
        logs[:, 1] = (logs[:, 0] - 1360) / 1.16
    if "rho" in estimated:
        logs[:, 2] = 310 * logs[:, 0] ** 0.25
    labels |= estimated
    _blank_unphysical(table, logs, estimated)
    return Well(*_downward(table, values["depth"], logs), name or Path(path).stem, labels)


def _blank_unphysical(table: Table, logs: Array, labels: dict[str, str]) -> None:
    def blank(k: int, wrong: NDArray[np.bool_], problem: str) -> None:
        if wrong.any():
            warn(
                f"{table.path}: {labels[PARAMETERS[k]]} is {problem} in {wrong.sum()} of its rows, "
                f"first on line {table.rows[first(wrong)[0]][0]}. Those values become gaps."
            )
            logs[wrong, k] = np.nan

    for k, role in enumerate(PARAMETERS):
        (low, high), unit = LIMITS[role], "kg/m3" if role == "rho" else "m/s"
        blank(k, (logs[:, k] < low) | (logs[:, k] > high), f"outside {low:g} to {high:g} {unit}")
    ratio = logs[:, 0] / logs[:, 1]
    both = ~np.isnan(ratio)
    if both.any() and labels.get("vs", "mudrock") != "mudrock":
        # Only soft sediment has a high ratio; elsewhere it betrays feet taken for metres.
        median, hard = np.median(ratio[both]), np.median(logs[both, 0]) > 3000
        if not np.sqrt(4 / 3) < median < (4.5 if hard else np.inf):
            raise ValueError(
                f"{table.path}: {labels['vp']} and {labels['vs']} give a median vp/vs of "
                f"{median:.3g}, which is no rock's. Choose the curves with vp= and vs=, or state "
                "their units with units={'vp': ..., 'vs': ...}."
            )
    blank(1, ratio <= np.sqrt(4 / 3), "too fast for its vp (a negative bulk modulus)")


def _downward(table: Table, depth: Array, logs: Array) -> tuple[Array, Array]:
    """Return the rows in order of increasing depth, each depth once."""

    def refuse(row: int, problem: str) -> None:
        raise ValueError(f"{table.path}, line {table.rows[row][0]}: {problem}")

    if (lost := np.isnan(depth) & ~np.isnan(logs).all(axis=1)).any():
        refuse(first(lost)[0], "the logs have no depth. Add it, or remove the row.")
    if (wrong := (depth > _MAX_DEPTH) | (depth < -100)).any():
        (row,) = first(wrong)
        refuse(row, f"{depth[row]:g} m is no measured depth. Check depth= and units=.")
    rows = np.flatnonzero(~np.isnan(depth))
    steps = np.sign(np.diff(depth[rows]))
    if not steps.any():
        refuse(rows[0], "this is the only depth. A log needs two or more.")
    if (turns := steps == (1 if steps.sum() < 0 else -1)).any():
        refuse(
            rows[first(turns)[0] + 1], "the depth turns back. Sort the rows, or splice the runs."
        )
    unique, group = np.unique(depth[rows], return_inverse=True)
    merged = np.full((len(unique), 3), np.nan)
    for k in range(3):
        valid = ~np.isnan(logs[rows, k])
        merged[group[valid], k] = logs[rows[valid], k]
    if (differs := (np.abs(merged[group] - logs[rows]) > 0).any(axis=1)).any():
        warn(
            f"{table.path}, line {table.rows[rows[first(differs)[0]]][0]}: this depth comes again "
            "with other values. The last row of each repeated depth is used."
        )
    return unique, merged
