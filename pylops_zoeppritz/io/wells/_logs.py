"""The elastic logs of a well, from a LAS file or a table."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._support import PARAMETERS, Array, first, warn
from ..text._delimited import read_table
from ..text._headings import key, parse_heading
from ..text._lines import FilePath
from ..text._table import Column, Null, Table
from ..text._units import to_si
from ._arrays import LIMITS, increasing, log_array
from ._curves import ESTIMATES, MNEMONICS, choose_curve, curve_units, logged_curves, usual_curves
from ._file_curves import FileCurves
from ._names import one_well

_MAX_DEPTH = 20_000.0  # m; longer than any hole.


@dataclass(frozen=True, eq=False)
class Well:
    """Elastic logs against measured depth. The arrays are read-only copies.

    ``well["VSH"]`` gives any curve of the file on ``depth``, in the file's unit, with NaN in gaps.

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
    extra : dict, optional
        Curves of ``(n,)`` by name. From `read_well`, all those of the file.
    units : dict, optional
        The units of those curves, as the file spells them.
    changes : tuple of str, optional
        What `clean_logs` did.
    """

    depth: Array = field(repr=False)
    logs: Array = field(repr=False)
    name: str = ""
    curves: Mapping[str, str] = field(default_factory=dict)
    extra: Mapping[str, Any] = field(default_factory=dict, repr=False, kw_only=True)
    units: Mapping[str, str] = field(default_factory=dict, repr=False, kw_only=True)
    changes: tuple[str, ...] = field(default=(), repr=False, kw_only=True)

    def __post_init__(self) -> None:
        object.__setattr__(self, "depth", increasing("depth", self.depth))
        object.__setattr__(self, "logs", log_array(self.logs, len(self.depth)))
        object.__setattr__(self, "curves", dict(self.curves))
        if not isinstance(self.extra, FileCurves):
            extra = {str(name): np.array(curve) for name, curve in self.extra.items()}
            object.__setattr__(self, "extra", extra)

    def __getitem__(self, name: str) -> NDArray[Any]:
        found = self._named(name)
        if len(found) != 1:
            raise KeyError(f"The well has no one curve {name!r}. Choose from {list(self.extra)}.")
        curve = np.array(self.extra[found[0]])
        if curve.shape != self.depth.shape:
            raise ValueError(
                f"{name} has shape {curve.shape}. Give it on depth, {len(self.depth)}."
            )
        return curve.astype(float) if curve.dtype.kind in "biuf" else curve

    def __contains__(self, name: str) -> bool:
        return bool(self._named(name))

    def _named(self, name: str) -> list[str]:
        found = [own for own in self.extra if own == name]
        found = found or [own for own in self.extra if key(own) == key(str(name))]
        return found or [own for own in self.extra if parse_heading(own).name == key(str(name))]

    def __str__(self) -> str:
        return "\n".join([repr(self), *self.changes])


def read_well(
    path: FilePath,
    *,
    vp: Column | None = None,
    vs: Column | bool | None = None,
    rho: Column | bool | None = None,
    depth: Column | None = None,
    only_gaps: bool = False,
    well: str | None = None,
    units: Mapping[str, str] | None = None,
    null: Null = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Well:
    """Read the sonic, shear and density logs from a LAS file or a delimited table.

    Parameters
    ----------
    path : str or path
        The file. Its content tells its format.
    vp, vs, rho, depth : str or int, optional
        The name of each curve, or its position from 0. By default the usual mnemonics are
        tried. A sonic may be a slowness or a velocity. ``vs=False`` and ``rho=False`` leave
        that log NaN; ``vs="mudrock"`` and ``rho="gardner"`` estimate it from vp. A file
        with no shear log is read with a warning.
    only_gaps : bool, optional
        Keep the measured curves, and use those estimates only where they have no value.
    well : str, optional
        The name of the well to read, where the file holds several.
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
    The mudrock line gives a warning, since an inverted Vp/Vs then rests on it.
    """
    wanted: dict[str, Column | None] = {"depth": depth, "vp": vp, "vs": vs, "rho": rho}
    if only_gaps and not _estimated(wanted):
        raise ValueError("only_gaps needs an estimate. Pass vs='mudrock' or rho='gardner' too.")
    sought = [(None if c in ESTIMATES.values() else c, MNEMONICS[r]) for r, c in wanted.items()]
    table = read_table(path, encoding, decimal, sought)
    depths = usual_curves(table, "depth")
    index = next(iter(depths), None) if depth is None else table.find("depth", depth)
    table, name = one_well(table, well, index, null)
    rows, logs, labels = _logs(table, wanted, units, null, only_gaps)
    md, logs = _downward(table, rows, logs)
    if labels.get("vs", "").endswith("mudrock"):
        warn(
            f"{path}: vs is estimated from vp by the mudrock line, which holds for brine-filled "
            "clastics. The Vp/Vs of an inversion then rests on that assumption, through its "
            "wavelets, background and prior, and this well cannot confirm it. Use a shear log "
            "if there is one."
        )
    places = np.searchsorted(md, rows).astype(np.intc)
    places[np.isnan(rows)] = -1
    del rows  # It would add to the peak of memory.
    extra = FileCurves(table, null, places, len(md))
    stated = {curve: table.headings[index].unit for curve, index in extra.columns.items()}
    return Well(md, logs, name or Path(path).stem, labels, extra=extra, units=stated)


def _estimated(wanted: dict[str, Column | None]) -> dict[str, str]:
    """Return the logs that are to be estimated from vp, each with its relation's name."""
    return {role: how for role, how in ESTIMATES.items() if str(wanted[role]).lower() == how}


def _measured(
    table: Table, wanted: dict[str, Column | None], null: Null, only_gaps: bool
) -> dict[str, tuple[int, Array]]:
    """Return the curves to read, and warn of a shear log that is missing or a log discarded."""
    curves, estimated = {}, _estimated(wanted)
    for role, column in wanted.items():
        if role in ESTIMATES and column is False:
            continue
        if role not in estimated:
            if role != "vs" or column is not None or logged_curves(table, role, null):
                curves[role] = choose_curve(table, role, column, null)
            else:
                warn(
                    f"{table.path} has no shear log that we can find, so vs is NaN, and ties "
                    f"predict it from other wells. {table.listing()} Choose its column with vs=, "
                    "or pass vs=False to confirm that there is none."
                )
        elif (held := logged_curves(table, role, null)) and only_gaps:
            curves[role] = choose_curve(table, role, None, null)
        elif held:
            warn(
                f"{table.path}: {role}={column!r} discards the measured {held[0]}. "
                "Pass only_gaps=True to keep it, and estimate the rest."
            )
    return curves


def _logs(
    table: Table,
    wanted: dict[str, Column | None],
    units: Mapping[str, str] | None,
    null: Null,
    only_gaps: bool,
) -> tuple[Array, Array, dict[str, str]]:
    """Return the depth and the logs of each row in SI units, and the source of each."""
    estimated, curves = _estimated(wanted), _measured(table, wanted, null, only_gaps)
    unit = curve_units(table, curves, units)
    labels = {role: table.label(index) for role, (index, _) in curves.items()}
    if wanted["depth"] is None:
        _warn_if_not_measured(table, curves["depth"][0])
    md = to_si(curves.pop("depth")[1], unit["depth"])
    values = {role: to_si(curves.pop(role)[1], unit[role]) for role in list(curves)}
    logs = np.empty((len(md), 3))
    for k, role in enumerate(PARAMETERS):
        logs[:, k] = values.pop(role, np.nan)
    _blank_unphysical(table, logs, labels)
    for role, how in estimated.items():
        log = logs[:, PARAMETERS.index(role)]
        estimate = (logs[:, 0] - 1360) / 1.16 if role == "vs" else 310 * logs[:, 0] ** 0.25
        if (gaps := np.isnan(log) & ~np.isnan(estimate)).any():
            log[gaps] = estimate[gaps]
            labels[role] = f"{labels[role]} and {how}" if role in labels else how
    _blank_unphysical(table, logs, estimated)
    return md, logs, labels


def _warn_if_not_measured(table: Table, index: int) -> None:
    vertical = table.headings[index].depth_kind == "tvd"
    words = table.description(index) if vertical else table.datum(index, vertical=False)
    if words:
        warn(
            f"{table.path} says {words!r}, but {table.label(index)} is taken as measured depth "
            "below the rig floor. Choose another column with depth=, or name this one if the "
            "checkshots are given on the same scale."
        )


def _blank_unphysical(table: Table, logs: Array, labels: dict[str, str]) -> None:
    """Turn values that no rock has into NaN, in place, and refuse an impossible median vp/vs."""

    def blank(k: int, wrong: NDArray[np.bool_], problem: str) -> None:
        if wrong.any():
            warn(
                f"{table.path}: {labels[PARAMETERS[k]]} is {problem} in {wrong.sum()} of its rows, "
                f"first on line {table.lines[first(wrong)[0]]}. Those values become gaps."
            )
            logs[wrong, k] = np.nan

    for k, role in enumerate(PARAMETERS):
        (low, high), unit = LIMITS[role], "kg/m3" if role == "rho" else "m/s"
        blank(k, (logs[:, k] < low) | (logs[:, k] > high), f"outside {low:g} to {high:g} {unit}")
    ratio = logs[:, 0] / logs[:, 1]
    both = ~np.isnan(ratio)
    if both.any() and labels.get("vs", "mudrock") != "mudrock":
        # Only soft sediment has a high ratio; elsewhere it betrays feet taken for metres.
        median = np.median(ratio[both], overwrite_input=True)
        hard = np.median(logs[:, 0][both], overwrite_input=True) > 3000
        highest = 4.5 if hard else np.inf
        if not np.sqrt(4 / 3) < median < highest:
            raise ValueError(
                f"{table.path}: {labels['vp']} and {labels['vs']} give a median vp/vs of "
                f"{median:.3g}, which is no rock's. Choose the curves with vp= and vs=, or state "
                "their units with units={'vp': ..., 'vs': ...}."
            )
    blank(1, ratio <= np.sqrt(4 / 3), "too fast for its vp (a negative bulk modulus)")


def _downward(table: Table, depth: Array, logs: Array) -> tuple[Array, Array]:
    """Return the rows in order of increasing depth, each depth once."""

    def refuse(row: int, problem: str) -> None:
        raise ValueError(f"{table.path}, line {table.lines[row]}: {problem}")

    if (lost := np.isnan(depth) & ~np.isnan(logs).all(axis=1)).any():
        refuse(first(lost)[0], "the logs have no depth. Add it, or remove the row.")
    top = -100 if np.nanmax(depth) > -np.nanmin(depth) else 0  # Else they are heights.
    if (wrong := (depth > _MAX_DEPTH) | (depth < top)).any():
        (row,) = first(wrong)
        refuse(row, f"{depth[row]:g} m is no measured depth. Check depth= and units=.")
    if (known := ~np.isnan(depth)).all():
        lines = table.lines
    else:
        depth, logs, lines = depth[known], logs[known], table.lines[known]
    deeper, higher = depth[1:] > depth[:-1], depth[1:] < depth[:-1]
    if not (deeper | higher).any():
        refuse(first(known)[0], "this is the only depth. A log needs two or more.")
    upward = higher.sum() > deeper.sum()
    turns = deeper if upward else higher
    if turns.any():
        refuse(
            np.flatnonzero(known)[first(turns)[0] + 1],
            "the depth turns back. Sort the rows or splice the runs; if these are several wells, "
            "name them in a column WELL.",
        )
    last, clash = np.append(deeper | higher, True), None
    for row in map(int, np.flatnonzero(~last)):
        if clash is None and (np.abs(logs[row] - logs[row + 1]) > 0).any():
            clash = lines[row]
        np.copyto(logs[row + 1], logs[row], where=np.isnan(logs[row + 1]))
    if clash is not None:
        warn(
            f"{table.path}, line {clash}: this depth comes again with other values. "
            "The last row of each repeated depth is used."
        )
    if not last.all():
        depth, logs = depth[last], logs[last]
    return (depth[::-1], logs[::-1]) if upward else (depth, logs)
