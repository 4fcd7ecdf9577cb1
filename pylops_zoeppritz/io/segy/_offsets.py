"""Opening offset gathers: their offsets, and the velocities that turn them into angles."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._support import Array, finite_array
from ...conditioning import (
    WATER,
    Velocity,
    check_coverage,
    check_overburden,
    checked_velocity,
    offsets_in_metres,
    velocity_function,
)
from .._stacks import Stacks
from .._velocity_cube import Cube, Patch, cube_traces, known_velocities, logarithms
from ..text._lines import FilePath
from ._angle_stacks import read_stacks
from ._evidence import spread
from ._headers import OFFSET
from ._index import Conversion, SeismicFiles, build_index, read_samples, select
from ._scan import Scan, line_numbers
from ._xy_unit import length_unit


def header_offsets(gathers: Scan, byte: int, stated: ArrayLike | None) -> Array:
    """Return the offset of each trace, refusing a file that holds no gathers."""
    if stated is not None:
        listed = finite_array("trace_offsets", stated)
        if listed.ndim != 1 or byte != OFFSET:
            raise ValueError(
                "trace_offsets must list an offset for each trace of a gather, without offset_byte."
            )
        return gathers.dealt("trace_offsets", listed)
    values = np.asarray(gathers.angles, np.float64)
    live = values[gathers.live]
    remedy = (
        "Pass offset_byte if another field has the offsets, header_types if they are floats or "
        "of another width, or state them in trace_offsets."
    )
    if not np.isfinite(live).all() or np.ptp(live) == 0:
        raise ValueError(
            f"{gathers.path} has no offsets at byte {byte}: its values run from "
            f"{live.min():g} to {live.max():g}. {remedy} If the file is a stack, use read_stacks."
        )
    # Azimuths may share an offset, but so would all gathers if they had no line numbers.
    if not np.any(line_numbers(gathers.keys)) and (rows := gathers.repeat(values)):
        raise gathers.repeat_error(rows, f", with the offset {values[rows[0]]:g}", remedy)
    return values


def offset_index(
    gathers: Scan,
    offsets: Array,
    theta: Array,
    velocity: Any,
    kind: str | None,
    velocity_unit: str | None,
    offset_unit: str | None,
) -> SeismicFiles:
    """Index the live traces, and check on a few gathers that they cover the angles."""
    file, rows = gathers.source.file, np.flatnonzero(gathers.live)
    if offset_unit is None and length_unit(file) == "ft":
        offset_unit = "ft"
    rows = rows[np.argsort(gathers.keys[rows], kind="stable")]  # The order of the index.
    index, paths = build_index(theta, [gathers], [(gathers, rows)]), tuple[Path, ...]()
    if isinstance(velocity, str | os.PathLike):
        velocity, paths = _read_cube(velocity), (Path(velocity).expanduser().resolve(),)
    settings, patch = (index.time[-1], kind, velocity_unit, offset_unit), None
    if isinstance(velocity, Stacks) or _is_cube(velocity):
        speeds, patch = _from_cube(velocity, index, settings)
    else:
        own, values = velocity_function(velocity, index.time)
        speeds = checked_velocity(own, values, *settings)
    ranges = np.broadcast_to(theta.reshape(len(theta), -1), (len(theta), 2))
    metres = offsets_in_metres(offsets[rows], offset_unit)
    conversion = Conversion(ranges, metres, speeds, patch, paths)
    index = replace(index, _conversion=conversion)
    fullest = np.diff(index._starts).argmax()
    probes = select(index, np.union1d(spread(np.arange(len(index))), fullest))
    if gathers.source.samples(probes._traces).any():
        rays = next(conversion.select([fullest], []).rays(index.time))
        check_coverage(str(file.path), read_samples(probes), ranges, metres, rays)
    return index


def _is_cube(velocity: Any) -> bool:
    return isinstance(velocity, tuple | list) and len(velocity) == 4 and np.ndim(velocity[0]) > 1


def _read_cube(path: FilePath) -> Stacks:
    try:
        return read_stacks({0: path})
    except ValueError as error:
        raise ValueError(
            f"velocity: {error} Options for this file go in velocity=read_stacks({{0: path}}, ...)."
        ) from None


def _from_cube(
    velocity: Any, index: SeismicFiles, settings: tuple[float, str | None, str | None, str | None]
) -> tuple[Velocity, Patch]:
    """Return the times and kind of a cube, and its checked traces around the index's locations."""
    values, time, points = cube_traces(velocity)
    known = known_velocities(values)
    logs, points = logarithms(values, time, points)

    def place(trace: tuple[int, ...]) -> str:
        return " at inline {:g}, crossline {:g}".format(*points[trace])

    speeds = checked_velocity(time, np.exp(logs), *settings, place=place)
    # Nulls at the top of a trace were filled with its first value, which only water justifies.
    starts = time[known.argmax(axis=0)[known.any(axis=0)]]
    worst = int(np.argmax(np.where(speeds.values[0] > WATER, starts, 0)))
    if starts[worst] > time[0]:
        check_overburden(starts[worst], speeds.values[0, worst], speeds.kind, place((worst,)))
    cube = Cube((speeds.values, speeds.time, *points.T), speeds.time, 1e-7)
    locations = np.column_stack([index.inline, index.crossline]).astype(float)
    return speeds._replace(values=np.empty(0)), cube.around("the gather", locations)
