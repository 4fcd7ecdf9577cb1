"""Stacks in memory, written as SEG-Y files so that they can be treated as a survey."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..._support import GEOGRAPHIC_UNITS, Array, finite_array, split, whole_file
from ...operators import angle_ranges
from .._stacks import Stacks
from ..text._lines import FilePath
from ._angle_stacks import ascending_angles, open_stacks
from ._file import BLOCK_BYTES
from ._headers import CDP_X, COORDINATE_SCALAR, CROSSLINE, HEADER_SIZE, INLINE, Bytes, Fields
from ._index import SeismicFiles
from ._output import file_header, rewritten, trace_records
from ._scan import location_keys, place
from ._xy_unit import SYSTEMS, mark_unit

_PLACING = (CDP_X, CDP_X + 4, INLINE, CROSSLINE)
_FINEST = 10000  # The largest divisor of coordinates that the standard allows.


def save_stacks(stacks: Stacks, folder: FilePath, *, overwrite: bool = False) -> SeismicFiles:
    """Write ``stack_1.sgy`` and so on in float32, one for each stack, and open them.

    A file that holds the same bytes already is left untouched, so that a survey made from it can
    resume. One that holds anything else is refused before any is written, unless ``overwrite``.
    The index is sorted by angle and by line number, whatever the order of ``stacks``.
    """
    ascending_angles("stacks.theta", stacks.theta)
    _check(stacks)
    stacks, fields = _in_a_fine_unit(stacks), Fields({}, (INLINE, CROSSLINE))
    ranges, dt = angle_ranges("stacks.theta", stacks.theta), round(float(stacks.dt), 12)
    paths = [Path(folder) / f"stack_{j + 1}.sgy" for j in range(len(ranges))]
    # Every trace is marked as live: a reader drops a dead one at line numbers of zero.
    headers = rewritten(_placed(stacks), fields, stacks.time, dt)
    mark_unit(headers, fields, stacks.xy_unit)

    def contents(j: int) -> Iterator[bytes]:
        lines = [
            f"Angle stack from {ranges[j, 0]:g} to {ranges[j, 1]:g} degrees, in two-way time",
            "Inline at byte 189, crossline at 193, x at 181 and y at 185",
        ]
        yield file_header(lines, stacks.time, dt, SYSTEMS.get(stacks.xy_unit or "", 0))
        for block in split(len(headers), max(1, BLOCK_BYTES // (8 * len(stacks.time)))):
            yield trace_records(headers[block], stacks.data[:, j, block].T).tobytes()

    stale = [j for j, path in enumerate(paths) if not _holds(path, contents(j))]
    if not overwrite and (taken := [paths[j] for j in stale if paths[j].exists()]):
        raise FileExistsError(
            f"{taken[0]} holds something other than these stacks. "
            "Choose another folder, or pass overwrite=True."
        )
    Path(folder).mkdir(parents=True, exist_ok=True)
    for j in stale:
        with whole_file(paths[j]) as stream:
            stream.writelines(contents(j))
    # What is stated is not questioned, so no pattern in the values can raise a doubt.
    return open_stacks(
        dict(zip(map(tuple, ranges), paths, strict=True)),
        header_types=dict.fromkeys(_PLACING, "int32"),
        sample_format="float32",
        dt=dt,
        xy_unit=stacks.xy_unit,
    )


def _check(stacks: Stacks) -> None:
    """Refuse stacks that the files would not give back."""
    shape = len(stacks.time), len(stacks.theta), len(stacks.inline)
    if stacks.data.shape != shape or not stacks.data.size:
        raise ValueError(
            f"stacks.data has shape {stacks.data.shape}. Give {shape}, with one trace or more: "
            "a sample for each time, angle and location."
        )
    regular = stacks.time[0] + stacks.dt * np.arange(shape[0])
    if not np.abs(stacks.time - regular).max() < 0.01 * stacks.dt:
        raise ValueError(f"stacks.time is not in steps of stacks.dt, {stacks.dt:g} s. Correct one.")
    keys, counts = np.unique(location_keys(stacks.inline, stacks.crossline), return_counts=True)
    if counts.max() > 1:
        raise ValueError(
            f"stacks has {counts.max()} traces at {place(keys[counts.argmax()])}. "
            "Give each location its own line numbers."
        )


def _in_a_fine_unit(stacks: Stacks) -> Stacks:
    """Turn degrees into seconds of arc if a header would round them, which it does to 11 m."""
    steps = _FINEST * np.array([stacks.x, stacks.y])
    if stacks.xy_unit != "deg" or np.allclose(steps, np.rint(steps), rtol=1e-12):
        return stacks
    return replace(stacks, x=3600 * stacks.x, y=3600 * stacks.y, xy_unit="arcsec")


def _placed(stacks: Stacks) -> Bytes:
    """Return ``(n, 240)`` headers with nothing but line numbers and coordinates."""
    points: Array = finite_array("stacks.x and stacks.y", [stacks.x, stacks.y])
    factors = (_FINEST, 1000, 100) if stacks.xy_unit in GEOGRAPHIC_UNITS else (100, 10, 1)
    factor = next((f for f in factors if np.abs(points).max() * f < 2**31 - 1), None)
    if factor is None:
        raise ValueError(
            f"stacks.x and stacks.y reach {np.abs(points).max():g}, which a SEG-Y header cannot "
            "hold. Give coordinates in m or ft."
        )
    headers = np.zeros((len(stacks.inline), HEADER_SIZE), np.uint8)
    values = *np.rint(factor * points), stacks.inline, stacks.crossline
    for byte, column in zip(_PLACING, values, strict=True):
        headers.view(">i4")[:, byte // 4] = column
    headers.view(">i2")[:, COORDINATE_SCALAR // 2] = -factor if factor > 1 else 1
    return headers


def _holds(path: Path, blocks: Iterable[bytes]) -> bool:
    """Tell whether a file consists of exactly these blocks."""
    if not path.is_file():
        return False
    with path.open("rb") as stream:
        return all(stream.read(len(block)) == block for block in blocks) and not stream.read(1)
