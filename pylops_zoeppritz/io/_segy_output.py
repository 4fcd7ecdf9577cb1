"""The bytes of a SEG-Y revision 1 file: big-endian, with IEEE samples.

segyio truncates the sample interval and writes no start time, and cannot fill a
file in any order, so the few fields that change are set here.
"""

import textwrap
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support import Array
from ._segy_headers import DELAY, INTERVAL, SAMPLES, TIME_SCALAR, TRACE_ID, scaled

FILE_HEADER = 3600
_CARDS, _COLUMNS = 40, 80
_FIRST_TIME = 95  # The time scalar applies to the ten fields from this byte on.


def file_header(lines: list[str], time: Array, dt: float, measurement_system: int) -> bytes:
    """Return the text header, in EBCDIC, and the binary header."""
    cards = [part for line in lines for part in textwrap.wrap(_printable(line), _COLUMNS - 4)]
    cards = [*(cards + [""] * _CARDS)[: _CARDS - 2], "SEG Y REV1", "END TEXTUAL HEADER"]
    text = "".join(f"C{k:2} {card}".ljust(_COLUMNS) for k, card in enumerate(cards, 1))
    binary, interval = np.zeros(200, ">u2"), round(dt * 1e6)
    fields = {3213: 1, 3217: interval, 3219: interval, 3221: len(time), 3223: len(time), 3225: 5}
    fields |= {3227: 1, 3229: 4, 3255: measurement_system & 0xFFFF, 3501: 0x0100, 3503: 1}
    for byte, value in fields.items():
        binary[(byte - 3201) // 2] = value
    return text.encode("cp037") + binary.tobytes()


def _printable(line: str) -> str:
    # EBCDIC code pages disagree on the last five, and lack everything beyond ASCII.
    plain = line.replace("³", "3").translate(str.maketrans("[]!^|", "()???"))
    return "".join(c if " " <= c <= "~" else "?" for c in plain)


def retimed(headers: NDArray[np.uint8], time: Array, dt: float) -> NDArray[np.uint8]:
    """Return ``(n, 240)`` trace headers for live traces on another time axis."""
    words = np.ascontiguousarray(headers).view(">i2").copy()
    old, new = words[:, TIME_SCALAR // 2].astype(float), time_scalar(time[0])
    times = words[:, _FIRST_TIME // 2 :][:, :10]
    times[:] = np.clip(np.rint(times * (_factor(old) / _factor(new))[:, None]), -32767, 32767)
    words[:, TIME_SCALAR // 2] = np.where(_factor(old) == _factor(new), old, new)
    words[:, DELAY // 2], words[:, TRACE_ID // 2] = round(1000 * time[0] / _factor(new)), 1
    words.view(">u2")[:, [SAMPLES // 2, INTERVAL // 2]] = len(time), round(dt * 1e6)
    return words.view(np.uint8)


def _factor(scalar: Any) -> Any:
    return scaled(np.ones(()), scalar)


def time_scalar(start: float) -> int:
    """Return the plainest scalar with which a 16-bit field holds ``start`` seconds exactly."""
    for scalar in (1, -10, -100, -1000, -10000, 10, 100):
        delay = 1000 * start / _factor(scalar)
        if abs(delay) <= 32767 and abs(delay - round(delay)) < 1e-4:
            return scalar
    raise ValueError(
        f"A SEG-Y header cannot hold a start time of {start:.6f} s exactly. "
        "Start the window on a whole millisecond."
    )


def trace_records(headers: NDArray[np.uint8], samples: NDArray[Any]) -> NDArray[np.uint8]:
    """Join headers and ``(n, nt0)`` samples."""
    return np.hstack([headers, np.ascontiguousarray(samples, ">f4").view(np.uint8)])
