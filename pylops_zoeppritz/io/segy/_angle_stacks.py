"""Angle stacks, one SEG-Y file each."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..._support import Array, warn
from ...operators import angle_ranges
from .._stacks import Stacks
from ..text._lines import FilePath
from ._index import SeismicFiles, build_index
from ._options import HeaderTypes, Reading, Span
from ._scan import Scan, location_keys, place, scan


def read_stacks(
    paths: Mapping[Any, FilePath],
    *,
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
    """Read angle stacks from SEG-Y files, matching their traces by line number.

    Parameters
    ----------
    paths : dict
        The file of each angle, or of each ``(low, high)`` range of angles, in degrees.
    window : (float, float), optional
        First and last time to read, in s, inclusive.
    inlines, crosslines : (int, int), optional
        First and last line number to read, inclusive.
    inline_byte, crossline_byte : int, optional
        First byte of each line number in the trace header, counting from 1.
        By default 189 and 193; a 2-D line with only a CDP number (byte 21) has
        that as its crossline, and inline 0.
    header_types : dict, optional
        The type of the field at a first byte, such as ``{189: "float32"}``, for line
        numbers, angles and coordinates that are not the standard's integers. The types
        are those of ``sample_format``. None ignores a field, as in ``{169: None}``.
    sample_format : str or int, optional
        The type of the samples, in place of what the files say: ``"ibm32"``,
        ``"float32"``, ``"float64"``, ``"int8"`` to ``"int64"``, ``"uint8"`` to
        ``"uint64"``, or a SEG-Y format code.
    dt : float, optional
        The sample interval in s, in place of what the files say. Nothing is resampled.
    xy_unit : {"m", "ft", "arcsec", "deg", "dms"}, optional
        The unit of the coordinates, in place of what the files say. The last three are longitude
        and latitude: in seconds of arc, in degrees, or with the digits DDDMMSS.

    Returns
    -------
    Stacks
        Every location that any stack has. A missing or dead trace is zeros,
        which `invert` treats as missing. NaN is passed through.

    See Also
    --------
    open_stacks : The same, without reading the samples.
    read_gathers : For one file with all the angles.

    Examples
    --------
    >>> files = {(5, 15): "near.sgy", (15, 30): "far.sgy"}
    >>> stacks = pz.read_stacks(files, window=(2.0, 2.8))  # doctest: +SKIP
    """
    return open_stacks(**locals()).read()  # The two have the same arguments.


def open_stacks(
    paths: Mapping[Any, FilePath],
    *,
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
    """Check and index angle stacks, leaving their samples on disk.

    Parameters
    ----------
    paths, window, inlines, crosslines
        As in `read_stacks`.
    inline_byte, crossline_byte, header_types, sample_format, dt, xy_unit
        As in `read_stacks`.

    Returns
    -------
    SeismicFiles
    """
    if not isinstance(paths, Mapping) or not paths:
        raise ValueError(
            "paths must map each angle, or (low, high) range, to its file, such as "
            "{8: 'near.sgy', 22: 'far.sgy'}. For one file of gathers, use read_gathers."
        )
    for angle, path in paths.items():
        if not isinstance(path, str | os.PathLike):
            raise ValueError(f"paths[{angle!r}] is {path!r}. Map each angle to the path of a file.")
    theta, order = ascending_angles("paths", list(paths))
    keys = {"inline_byte": inline_byte, "crossline_byte": crossline_byte}
    reading = Reading(window, inlines, crosslines, keys, header_types, sample_format, dt, xy_unit)
    files = list(paths.values())
    scans: list[Scan] = []
    for number in order:
        scans.append(scan(files[number], reading))
        _check_stack(scans[-1], scans[0])
    index = build_index(theta, scans, [(s, np.flatnonzero(s.live)) for s in scans])
    _check_overlap(index, scans)
    return index


def ascending_angles(name: str, angles: Any) -> tuple[Array, list[int]]:
    """Return ``theta`` sorted by the middle of each range, and the order that sorts it."""
    ranges = angle_ranges(name, angles)
    order = np.lexsort([ranges[:, 0], ranges.sum(axis=1)])
    ranges = ranges[order]
    repeated = (ranges[1:] == ranges[:-1]).all(axis=1)
    if repeated.any():
        low, high = ranges[repeated.argmax()]
        raise ValueError(f"{name} has the angles {low:g} to {high:g} twice. Give each stack once.")
    return (ranges if np.ptp(ranges, axis=1).any() else ranges[:, 0].copy()), order.tolist()


def _check_stack(stack: Scan, reference: Scan) -> None:
    """Refuse a stack that repeats a location, or has another time axis than the reference."""
    if rows := stack.repeat():
        raise stack.repeat_error(rows, "", "If the file holds gathers, use read_gathers.")
    one, two = stack.source, reference.source
    same_steps = (one.count, one.interval) == (two.count, two.interval)
    if not same_steps or abs(one.time[0] - two.time[0]) > 1e-9:
        axes = (
            f"{s.file.path} gives {s.count} samples of {s.interval / 1e6:g} s from {s.time[0]:g} s"
            for s in (one, two)
        )
        raise ValueError(
            f"The time axes differ: {', and '.join(axes)}. "
            "Pass a window in which their samples coincide, or resample them to one axis."
        )


def _check_overlap(index: SeismicFiles, scans: Sequence[Scan]) -> None:
    """Refuse stacks that share no location, and warn of those that lack some."""
    keys = location_keys(index.inline, index.crossline)
    present = np.zeros((len(scans), len(keys)), bool)
    for row, stack in zip(present, scans, strict=True):
        row[np.searchsorted(keys, stack.keys)] = True
    if not present.all(axis=0).any():
        extents = (
            f"{s.path} runs from {place(s.keys.min())} to {place(s.keys.max())}" for s in scans
        )
        raise ValueError(
            f"The stacks share no trace: {'; '.join(extents)}. Use stacks of one survey, and "
            "pass inline_byte and crossline_byte if the line numbers are in other bytes."
        )
    gaps = [
        f"{path} lacks {(~row).sum()} of {len(keys)}, the first at {place(keys[row.argmin()])}"
        for path, row in zip(index.paths, present, strict=True)
        if not row.all()
    ]
    if gaps:
        warn(f"The stacks differ in their traces: {'; '.join(gaps)}. Missing traces are zeros.")
