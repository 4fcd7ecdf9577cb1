"""Gathers in one SEG-Y file, and stacking them into ranges."""

import os
import re
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._support import Array, finite_array, positive_number, warn
from ...operators import check_degrees
from .._stacks import Stacks
from ..text._lines import FilePath
from ._angle_stacks import ascending_angles
from ._headers import OFFSET, Integers
from ._index import SeismicFiles, build_index
from ._offsets import header_offsets, offset_index
from ._options import HeaderTypes, Reading, Span
from ._scan import Scan, scan

_MAX_ANGLES = 360  # One every quarter of a degree. More were measured trace by trace.
_DECIMALS = 5  # So that 3 * 0.1 degrees is 0.3 degrees.
_LOPSIDED = 1.0  # Degrees between the middle of a range and that of its traces.
_CONVERT = (
    "To convert flattened offset gathers, pass velocity, velocity_kind and the stacks to make, "
    "such as angles=[(5, 15), (15, 25), (25, 35)]."
)


def read_gathers(
    path: FilePath,
    *,
    angles: Any = None,
    angle_byte: int = OFFSET,
    angle_scale: float = 1.0,
    trace_angles: ArrayLike | None = None,
    velocity: Any = None,
    velocity_kind: str | None = None,
    velocity_unit: str | None = None,
    offset_unit: str | None = None,
    offset_byte: int = OFFSET,
    trace_offsets: ArrayLike | None = None,
    window: Span | None = None,
    inlines: Span | None = None,
    crosslines: Span | None = None,
    inline_byte: int | None = None,
    crossline_byte: int | None = None,
    header_types: HeaderTypes | None = None,
    sample_format: str | int | None = None,
    dt: float | None = None,
    xy_unit: str | None = None,
) -> Stacks:
    """Read angle or offset gathers from a SEG-Y file, and stack them into ranges of angle.

    Parameters
    ----------
    path : str or os.PathLike
        The file. Its traces may be in any order.
    angles : list, optional
        The stacks to make, each a ``(low, high)`` range or one angle, in degrees.
        A stack of angle gathers is the mean of the traces that are not flagged dead, nor
        all zero in the window. Both ends of a range count, so a trace on an edge that two
        ranges share goes into both. By default, every angle of the file is kept.
    angle_byte : int, optional
        First byte of the angle in the trace header; by default the offset field.
    angle_scale : float, optional
        Degrees per unit of that field: 0.01 if it holds hundredths of a degree.
    trace_angles : array_like, optional
        For headers without angles: the angle of each trace of a gather, in
        degrees and in the order of the file. Every gather must be complete.
    velocity : array_like, tuple, path or Stacks, optional
        For flattened offset gathers, which need ``angles`` too: P velocity from time zero
        down. One function, as in `stack_offsets`, or a cube on its own grid: a SEG-Y file,
        ``read_stacks({0: path})``, or ``(values, time, inlines, crosslines)``.
    velocity_kind, velocity_unit
        As in `stack_offsets`.
    offset_unit : {"m", "ft"}, optional
        By default feet if the binary header says so, and otherwise metres.
    offset_byte : int, optional
        First byte of the offset in the trace header.
    trace_offsets : array_like, optional
        Like ``trace_angles``, for headers without offsets.
    window, inlines, crosslines, inline_byte, crossline_byte, header_types, sample_format, dt
        As in `read_stacks`.
    xy_unit
        As in `read_stacks`.

    Returns
    -------
    Stacks
        An angle without a live trace at a location is zeros there, which
        `invert` treats as missing. NaN is passed through.

    See Also
    --------
    open_gathers : The same, without reading the samples.

    Examples
    --------
    >>> stacks = pz.read_gathers("gathers.sgy", angles=[(5, 15), (16, 30)])  # doctest: +SKIP
    """
    return open_gathers(**locals()).read()  # The two have the same arguments.


def open_gathers(
    path: FilePath,
    *,
    angles: Any = None,
    angle_byte: int = OFFSET,
    angle_scale: float = 1.0,
    trace_angles: ArrayLike | None = None,
    velocity: Any = None,
    velocity_kind: str | None = None,
    velocity_unit: str | None = None,
    offset_unit: str | None = None,
    offset_byte: int = OFFSET,
    trace_offsets: ArrayLike | None = None,
    window: Span | None = None,
    inlines: Span | None = None,
    crosslines: Span | None = None,
    inline_byte: int | None = None,
    crossline_byte: int | None = None,
    header_types: HeaderTypes | None = None,
    sample_format: str | int | None = None,
    dt: float | None = None,
    xy_unit: str | None = None,
) -> SeismicFiles:
    """Check and index gathers, leaving their samples on disk.

    Parameters
    ----------
    path, angles, angle_byte, angle_scale, trace_angles
        As in `read_gathers`.
    velocity, velocity_kind, velocity_unit, offset_unit, offset_byte, trace_offsets
        As in `read_gathers`.
    window, inlines, crosslines, inline_byte, crossline_byte, header_types, sample_format, dt
        As in `read_stacks`.
    xy_unit
        As in `read_stacks`.

    Returns
    -------
    SeismicFiles
    """
    if not isinstance(path, str | os.PathLike):
        raise ValueError(f"path is {path!r}. Give one file; for a file an angle, use read_stacks.")
    keys = {"inline_byte": inline_byte, "crossline_byte": crossline_byte}
    if velocity is None:
        unused = velocity_kind, velocity_unit, offset_unit, trace_offsets
        if offset_byte != OFFSET or any(option is not None for option in unused):
            raise ValueError(f"The options for offset gathers need velocity. {_CONVERT}")
        keys |= {"angle_byte": angle_byte} if trace_angles is None else {}
    else:
        if (angle_byte, angle_scale) != (OFFSET, 1) or trace_angles is not None:
            raise ValueError(
                "velocity is for offset gathers, and angle_byte, angle_scale and trace_angles for "
                "angle gathers. Drop those, and use offset_byte or trace_offsets."
            )
        if angles is None:
            raise ValueError(f"velocity needs angles, the stacks to make. {_CONVERT}")
        keys |= {"offset_byte": offset_byte} if trace_offsets is None else {}
    reading = Reading(window, inlines, crosslines, keys, header_types, sample_format, dt, xy_unit)
    scale = positive_number("angle_scale", angle_scale)
    theta = None if angles is None else _stack_angles(angles)
    stated = None if trace_angles is None else _stated_angles(trace_angles, angle_byte, scale)
    gathers = scan(path, reading)
    if not gathers.live.any():
        raise ValueError(
            f"{gathers.path} has only dead traces (bytes 29-30) in the chosen lines. "
            "Choose other lines."
        )
    if velocity is not None and theta is not None:
        offsets = header_offsets(gathers, offset_byte, trace_offsets)
        units = velocity_unit, offset_unit
        return offset_index(gathers, offsets, theta, velocity, velocity_kind, *units)
    if stated is None:
        found = _from_header(gathers, angle_byte, scale)
    else:
        found = gathers.dealt("trace_angles", stated)
    found = np.where(gathers.live, found.round(_DECIMALS), np.nan)
    if theta is None:
        theta = _every_angle(gathers, found)
    members = [(gathers, _rows_in(gathers, found, np.min(item), np.max(item))) for item in theta]
    return build_index(theta, [gathers], members)


def _stack_angles(angles: Any) -> Array:
    """Return the stacks to make as ``theta``, refusing a pair that could be read in two ways."""
    if isinstance(angles, tuple) and len(angles) == 2 and not any(map(np.iterable, angles)):
        low, high = angles
        raise ValueError(
            f"angles is {angles}, which could mean one range or two angles. "
            f"Pass [({low}, {high})] for the range, or [{low}, {high}] for the angles."
        )
    return ascending_angles("angles", angles)[0]


def _stated_angles(trace_angles: ArrayLike, byte: int, scale: float) -> Array:
    if (byte, scale) != (OFFSET, 1):
        raise ValueError(
            "trace_angles replaces the angles of the headers. "
            "Drop it, or drop angle_byte and angle_scale."
        )
    stated = finite_array("trace_angles", trace_angles)
    if stated.ndim != 1 or not 0 < len(stated) == len(np.unique(stated)):
        raise ValueError("trace_angles must list a different angle for each trace of a gather.")
    check_degrees("trace_angles", stated)
    return stated


def _from_header(gathers: Scan, byte: int, scale: float) -> Array:
    """Return the angle of each trace, refusing a field that cannot hold angles."""
    path, values = gathers.path, np.asarray(gathers.angles)
    found = values.astype(np.float64) * scale
    if values.dtype.kind == "f":
        found = found.round(_DECIMALS - 1)  # An IBM float holds no more of 45.1 degrees.
    remedy = (
        "Pass angle_byte if another field has the angles, header_types if they are floats or of "
        "another width, or state them in trace_angles."
    )
    bad = gathers.live & ~((found >= 0) & (found < 90))
    if bad.any():
        row, live = bad.argmax(), values[gathers.live]
        # Offsets divided by 100 would pass for angles, so a scale is advised only on evidence.
        scaled = live.min() >= 0 and (byte != OFFSET or scale != 1 or _speaks_of_angles(gathers))
        advice = (
            "If these are scaled angles, pass angle_scale, such as 0.01 for hundredths of a degree."
            if scaled
            else f"Its values, from {live.min():g} to {live.max():g}, look like offsets."
        )
        raise ValueError(
            f"{path}: trace {gathers.traces[row] + 1} has {values[row]} at byte {byte}, which "
            f"gives {found[row]:g}, not an angle from 0 to below 90 degrees. {advice} "
            f"{_CONVERT} {remedy}"
        )
    if np.ptp(values[gathers.live]) == 0:
        raise ValueError(
            f"{path} has no angles at byte {byte}: every trace has {values[gathers.live][0]}. "
            f"{remedy} If the file is a stack, use read_stacks."
        )
    if rows := gathers.repeat(values):
        raise gathers.repeat_error(rows, f", with the angle {found[rows[0]]:g}", remedy)
    return found


def _speaks_of_angles(gathers: Scan) -> bool:
    """Tell whether the text header calls the file angle gathers."""
    texts = gathers.source.file.texts()
    return any(re.search(r"angle[ _-]*(gather|domain)", text, re.IGNORECASE) for text in texts)


def _every_angle(gathers: Scan, found: Array) -> Array:
    """Return the distinct angles of the live traces, unless there are too many to keep."""
    theta = np.unique(found[gathers.live])
    if len(theta) > _MAX_ANGLES:
        raise ValueError(
            f"{gathers.path} has {len(theta)} different angles, and the limit is "
            f"{_MAX_ANGLES}. Stack them into ranges, such as angles=[(5, 15), (16, 30)]."
        )
    return theta


def _rows_in(gathers: Scan, found: Array, low: float, high: float) -> Integers:
    """Return the live traces of a range, which should be what the range says it is."""
    path = gathers.path
    bottom, top = np.round([low, high], _DECIMALS)
    rows = np.flatnonzero((found >= bottom) & (found <= top))
    if not rows.size:
        nearest = found[np.nanargmin(np.abs(found - (low + high) / 2))]
        raise ValueError(
            f"{path} has no live trace from {low:g} to {high:g} degrees. Its angles run from "
            f"{np.nanmin(found):g} to {np.nanmax(found):g}, and the nearest is {nearest:g}. "
            "Change angles."
        )
    least, most = found[rows].min(), found[rows].max()
    if abs(least + most - low - high) / 2 > _LOPSIDED:
        warn(
            f"{path} fills only {least:g} to {most:g} of the range {low:g} to {high:g} degrees, "
            f"but all of the range will be modelled. Pass ({least:g}, {most:g}) in angles."
        )
    return rows
