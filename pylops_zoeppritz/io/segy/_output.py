"""The bytes of a SEG-Y file: big-endian, with IEEE samples.

segyio truncates the sample interval and writes no start time, and cannot fill a
file in any order, so the few fields that change are set here.
"""

import struct
import textwrap
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._support import Array
from ._headers import (
    COORDINATE_SCALAR,
    DELAY,
    INTERVAL,
    SAMPLES,
    TIME_SCALAR,
    TRACE_ID,
    WEIGHT,
    Bytes,
    Fields,
    is_scalar,
    scaled,
)
from ._layout import MEASUREMENT_SYSTEM

_CARDS, _COLUMNS = 40, 80
_OTHER_TIMES = (*range(95, DELAY, 2), 111, 113)  # Statics, lags and mutes, under the time scalar.
# The gains, the weighting factor, the unit and the transduction constant of the input's samples.
_AMPLITUDE_WORDS = (119, 121, 123, WEIGHT, *range(203, 213, 2))


def file_header(lines: list[str], time: Array, dt: float, system: int) -> bytes:
    """Return the text header, in EBCDIC, and the binary header with its measurement system."""
    count, interval = _sampling(time, dt)
    # Only revision 2 holds a fraction of a microsecond, or more than 16 bits.
    exact = round(dt * 1e6, 9)
    extended = (count, interval) != (len(time), exact)
    cards = [part for line in lines for part in textwrap.wrap(_printable(line), _COLUMNS - 4)]
    revision = "SEG-Y_REV2.0" if extended else "SEG Y REV1"
    cards = [*(cards + [""] * _CARDS)[: _CARDS - 2], revision, "END TEXTUAL HEADER"]
    text = "".join(f"C{k:2} {card}".ljust(_COLUMNS) for k, card in enumerate(cards, 1))
    front = bytearray(text.encode("cp037") + bytes(400))
    fields = {3213: 1, 3217: interval, 3219: interval, 3221: count, 3223: count, 3225: 5}
    fields |= {3227: 1, 3229: 4, MEASUREMENT_SYSTEM: system, 3501: 0x0100 << extended, 3503: 1}
    for byte, value in fields.items():
        struct.pack_into(">H", front, byte - 1, value)
    if extended:  # The count and the interval, their originals, the fold and the byte order.
        struct.pack_into(">IddIII", front, 3268, len(time), exact, exact, len(time), 1, 0x01020304)
    return bytes(front)


def _sampling(time: Array, dt: float) -> list[int]:
    """Return the sample count and the interval for fields of 16 bits, with 0 for too many."""
    return [value if value < 2**16 else 0 for value in (len(time), round(dt * 1e6))]


def _printable(line: str) -> str:
    # EBCDIC code pages disagree on the last five, and lack everything beyond ASCII.
    plain = line.replace("³", "3").translate(str.maketrans("[]!^|", "()???"))
    return "".join(c if " " <= c <= "~" else "?" for c in plain)


def rewritten(headers: Bytes, fields: Fields, time: Array, dt: float) -> Bytes:
    """Return ``(n, 240)`` headers for live traces of another quantity, on another time axis.

    The line numbers keep their bytes, whichever standard fields those belong to.
    """
    made = headers.copy()
    for angle in fields.keys[2:]:  # It was one trace's of a gather.
        made[:, fields.span(angle)] = 0
    words = made.view(">u2")
    count, interval = _sampling(time, dt)
    values = dict.fromkeys(_AMPLITUDE_WORDS, 0) | _times(headers, fields, float(time[0]))
    values |= {TRACE_ID: 1, SAMPLES: count, INTERVAL: interval}
    values |= {COORDINATE_SCALAR: fields.standard(headers, COORDINATE_SCALAR)}
    for byte, value in values.items():
        words[:, byte // 2] = np.asarray(value, np.int64) & 0xFFFF
    for line in fields.keys[:2]:
        made[:, fields.span(line)] = headers[:, fields.span(line)]
    return made


def _times(headers: Bytes, fields: Fields, start: float) -> dict[int, Any]:
    """Return the time fields. The input's scalar stays if it can hold the start."""
    given = fields.standard(headers, TIME_SCALAR)
    old = np.where(is_scalar(given) | (TIME_SCALAR in fields.stated), given, 1)
    new = np.where(is_scalar(old) & _holds(start, old), old, time_scalar(start))
    lines = Fields({key: fields.kind(key) for key in fields.keys[:2]}, fields.keys[:2])
    if (start and not lines.has(DELAY)) or not (lines.has(TIME_SCALAR) or _holds(start, 1)):
        raise ValueError(
            f"The start time of {start:g} s needs bytes 109-110 or 215-216 of the trace headers, "
            "which hold line numbers. Start the window at 0, or on a whole millisecond if only "
            "bytes 215-216 are taken."
        )
    times = {TIME_SCALAR: new, DELAY: np.rint(1000 * start / _factor(new))}
    for byte in filter(fields.has, _OTHER_TIMES):
        given = fields.standard(headers, byte) * _factor(old)
        times[byte] = np.rint(given / _factor(new))
        if (over := (new != old) & (np.abs(times[byte]) > 32767)).any():
            raise ValueError(
                f"A SEG-Y header cannot hold both a start time of {start:g} s and the input's "
                f"{given[over][0]:g} ms at byte {byte}, since they share one scalar. "
                "Start the window on a whole millisecond."
            )
    return times


def _holds(start: float, scalar: Any) -> Any:
    """Tell whether a 16-bit field with this scalar holds ``start`` seconds exactly."""
    delay = 1000 * start / _factor(scalar)
    whole = np.abs(delay - np.rint(delay)) < 1e-4 / np.maximum(scalar, 1)
    return whole & (np.abs(delay) <= 32767)


def _factor(scalar: Any) -> Any:
    """Return the number by which a SEG-Y scalar multiplies."""
    return scaled(np.ones(()), scalar)


def time_scalar(start: float) -> int:
    """Return the plainest scalar with which a 16-bit field holds ``start`` seconds exactly."""
    for scalar in (1, -10, -100, -1000, -10000, 10, 100):
        if _holds(start, scalar):
            return scalar
    raise ValueError(
        f"A SEG-Y header cannot hold a start time of {start:.6f} s exactly. "
        "Start the window on a whole millisecond."
    )


def trace_records(headers: Bytes, samples: NDArray[Any]) -> Bytes:
    """Join headers and ``(n, nt0)`` samples."""
    return np.hstack([headers, np.ascontiguousarray(samples, ">f4").view(np.uint8)])
