"""Fields of SEG-Y trace headers. Bytes count from 1, as in the standard."""

from collections.abc import Iterable
from typing import Any, Literal

import numpy as np
import segyio
from numpy.typing import NDArray

from .._support import Array

Bytes = NDArray[np.uint8]
Integers = NDArray[np.integer[Any]]
Endian = Literal["big", "little"]

HEADER_SIZE = 240
CDP, TRACE_ID, OFFSET, COORDINATE_SCALAR = 21, 29, 37, 71
SOURCE_X, RECEIVER_X, CDP_X = 73, 81, 181
DELAY, SAMPLES, INTERVAL = 109, 115, 117
INLINE, CROSSLINE, TIME_SCALAR = 189, 193, 215

_STARTS = sorted(int(byte) for byte in segyio.tracefield.keys.values())
_WIDTHS = dict(zip(_STARTS, np.diff([*_STARTS, HEADER_SIZE + 1]).tolist(), strict=True))


def width(byte: int) -> int:
    """Return the size of the standard field that starts at a byte, or else 4."""
    return int(_WIDTHS.get(byte, 4))


def field(headers: Bytes, byte: int, endian: Endian = "big") -> NDArray[np.int32]:
    """Return one field of each of ``(n, 240)`` headers."""
    size = width(byte)
    kind = "u" if byte in (SAMPLES, INTERVAL) else "i"
    dtype = np.dtype(f"{kind}{size}").newbyteorder(endian)
    return headers[:, byte - 1 : byte - 1 + size].view(dtype)[:, 0].astype(np.int32)


def swapped(headers: Bytes, custom: Iterable[int]) -> Bytes:
    """Reverse the bytes of each field. ``custom`` fields may straddle standard ones."""
    source = np.arange(HEADER_SIZE)
    for byte in (*_STARTS, *custom):
        span = np.arange(byte - 1, byte - 1 + width(byte))
        source[span] = span[::-1]
    return np.take(headers, source, axis=1)


def scaled(values: NDArray[Any], scalar: Integers) -> Array:
    """Apply a SEG-Y scalar: a positive one multiplies, a negative one divides, 0 means 1."""
    return values.astype(np.float64) * np.maximum(scalar, 1) / np.maximum(-scalar, 1)


def coordinates(headers: Bytes, line_bytes: Iterable[int]) -> Array:
    """Return ``(2, n)``: the CDP's x and y, or else the point between source and receiver."""

    def point(byte: int) -> Array:
        if any(byte <= taken < byte + 8 for taken in line_bytes):
            return np.zeros((2, len(headers)))
        return np.array([field(headers, byte), field(headers, byte + 4)], dtype=np.float64)

    cdp, source, receiver = point(CDP_X), point(SOURCE_X), point(RECEIVER_X)
    both = source.any(axis=0) & receiver.any(axis=0)
    middle = (source + receiver) / np.where(both, 2, 1)
    return scaled(np.where(cdp.any(axis=0), cdp, middle), field(headers, COORDINATE_SCALAR))
