"""The unit of a file's coordinates: an angle by bytes 89-90, or a length by bytes 3255-3256."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..._support import in_degrees, warn
from ._file import SegyFile
from ._headers import Bytes, Fields, Integers
from ._layout import MEASUREMENT_SYSTEM

SYSTEMS = {"m": 1, "ft": 2}
_COORDINATE_UNITS, _LENGTH = 89, 1
_ANGLES = {"arcsec": 2, "deg": 3, "dms": 4}


def length_unit(file: SegyFile) -> str | None:
    """Return the unit of the file's lengths, if its binary header gives one."""
    system = file.binary.field(MEASUREMENT_SYSTEM, "H")
    return next((unit for unit, code in SYSTEMS.items() if code == system), None)


def stated_unit(file: SegyFile, fields: Fields, traces: Integers) -> str | None:
    """Return the unit that the headers give these traces' coordinates, if they have any."""
    headers = file.headers(traces, fields)
    xy, length = fields.coordinates(headers).T, length_unit(file)
    placed = np.isfinite(xy).all(axis=1) & xy.any(axis=1)
    codes = fields.standard(headers, _COORDINATE_UNITS)[placed]
    angles = [unit for unit, code in _ANGLES.items() if code in codes]
    if not angles:
        return length if placed.any() else None
    if len(angles) > 1 or _LENGTH in codes:
        doubt = "differs from trace to trace"
    elif np.isnan(in_degrees(xy[placed], angles[0])).any():
        doubt = f"is '{angles[0]}', but they are no longitudes and latitudes"
    else:
        return angles[0]
    warn(
        f"{file.path}: the unit of the coordinates (bytes 89-90) {doubt}. They are taken to be in "
        f"{length or 'm'}. Pass xy_unit to settle it."
    )
    return length


def shared_unit(units: Sequence[tuple[Path, str | None]]) -> str | None:
    """Return the unit of the first file that has one, and name any file that has another."""
    stated = [(path, unit) for path, unit in units if unit]
    if len({unit for _, unit in stated}) > 1:
        each = ", ".join(f"{path} has {unit}" for path, unit in stated)
        warn(
            f"The files differ in the unit of their coordinates (bytes 3255-3256 and 89-90): "
            f"{each}. The first is used. Pass xy_unit to settle it."
        )
    return stated[0][1] if stated else None


def mark_unit(headers: Bytes, fields: Fields, unit: str | None) -> None:
    """Make big-endian trace headers say which angle their coordinates are, or deny any."""
    if fields.has(_COORDINATE_UNITS):
        codes = headers.view(">i2")[:, _COORDINATE_UNITS // 2]
        wrong = np.isin(codes, list(_ANGLES.values())) | (unit in _ANGLES)
        codes[wrong] = _ANGLES.get(unit or "m", _LENGTH)
