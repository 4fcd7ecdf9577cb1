"""Fields of SEG-Y trace headers. Bytes count from 1, as in the standard."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import segyio
import segyio._segyio  # segyio.tools.native uses this without importing it.
from numpy.typing import NDArray

from ..._support import Array

Bytes = NDArray[np.uint8]
Integers = NDArray[np.integer[Any]]
Endian = Literal["big", "little"]

HEADER_SIZE = 240
CDP, TRACE_ID, OFFSET, COORDINATE_SCALAR = 21, 29, 37, 71
SOURCE_X, RECEIVER_X, CDP_X = 73, 81, 181
DELAY, SAMPLES, INTERVAL, WEIGHT = 109, 115, 117, 169
INLINE, CROSSLINE, TIME_SCALAR = 189, 193, 215
POINTS = (CDP_X, SOURCE_X, RECEIVER_X)  # Each y is four bytes after its x.

# The number types of samples and of fields, with their sample format codes.
TYPES = {
    "ibm32": 1, "float32": 5, "float64": 6, "int8": 8, "int16": 3, "int32": 2, "int64": 9,
    "uint8": 16, "uint16": 11, "uint32": 10, "uint64": 12,
}  # fmt: skip
# Revision 1's fields of two bytes. All its others have four.
_SHORT = {*range(29, 37, 2), 69, 71, *range(89, 181, 2), 201, 203, *range(209, 219, 2)}
_SHORT |= {223, 229, 231}


def size_of(kind: str) -> int:
    return 4 if kind == "ibm32" else np.dtype(kind).itemsize


def standard_type(byte: int) -> str:
    """Return the type of the standard field that starts at a byte, or else int32."""
    if byte in (SAMPLES, INTERVAL):
        return "uint16"
    return "int16" if byte in _SHORT else "int32"


def decoded(raw: Bytes, kind: str, endian: Endian = "big") -> NDArray[Any]:
    """Return the numbers that each row of bytes holds."""
    if kind != "ibm32":
        return raw.view(np.dtype(kind).newbyteorder(endian))
    words = decoded(raw, "uint32", endian)
    values: NDArray[np.float32] = segyio.tools.native(words.astype(">u4"), copy=False)
    # segyio misreads a fraction that starts with a zero digit, such as 0x40000000 for zero.
    loose = ((words & 0x00F00000) == 0) & (words != 0)
    if loose.any():
        bits = words[loose].astype(np.int64)
        fraction = (bits & 0xFFFFFF) * np.where(bits >> 31, -1.0, 1.0)
        with np.errstate(over="ignore"):
            values[loose] = fraction * 16.0 ** ((bits >> 24 & 0x7F) - 70)
    return values


def field(headers: Bytes, byte: int, kind: str, endian: Endian = "big") -> NDArray[Any]:
    """Return one field of each of ``(n, 240)`` headers, in a type that holds it."""
    values = decoded(headers[:, byte - 1 : byte - 1 + size_of(kind)], kind, endian)[:, 0]
    with np.errstate(invalid="ignore"):  # Stray bytes may spell a signalling NaN.
        return values.astype(np.promote_types(values.dtype, np.int32))


@dataclass(frozen=True)
class Fields:
    """How a file uses its trace headers."""

    stated: Mapping[int, str | None]  # By first byte. None is a field to ignore.
    keys: tuple[int, ...]  # The bytes of the inline, the crossline and any angle.

    def kind(self, byte: int) -> str:
        return self.stated.get(byte) or standard_type(byte)

    def span(self, byte: int) -> range:
        """Return the indices of a field's bytes in a header."""
        return range(byte - 1, byte - 1 + size_of(self.kind(byte)))

    def has(self, byte: int) -> bool:
        """Tell whether a standard field has its standard meaning, with no key written over it."""
        taken = {index for key in self.keys for index in self.span(key)}
        return self.stated.get(byte, "") is not None and taken.isdisjoint(self.span(byte))

    def standard(self, headers: Bytes, byte: int) -> NDArray[Any]:
        """Return a standard field of big-endian headers, or zeros if the file lacks it."""
        if not self.has(byte):
            return np.zeros(len(headers), np.int32)
        return field(headers, byte, self.kind(byte))

    def swapped(self, headers: Bytes) -> Bytes:
        """Reverse the bytes of each field. Stated fields and keys may straddle standard ones."""
        source, start = np.arange(HEADER_SIZE), 0
        while start < HEADER_SIZE:
            stop = start + size_of(standard_type(start + 1))
            source[start:stop], start = np.arange(start, stop)[::-1], stop
        for byte in (*self.stated, *self.keys):
            source[self.span(byte)] = self.span(byte)[::-1]
        return np.take(headers, source, axis=1)

    def point(self, headers: Bytes, byte: int) -> Array:
        """Return ``(2, n)``: the x at a byte and the y after it, unscaled."""
        if not (self.has(byte) and self.has(byte + 4)):
            return np.zeros((2, len(headers)))
        return np.array([self.standard(headers, b) for b in (byte, byte + 4)], np.float64)

    def coordinates(self, headers: Bytes) -> Array:
        """Return ``(2, n)``: the CDP's x and y, or else the point between source and receiver."""
        cdp, source, receiver = (self.point(headers, byte) for byte in POINTS)
        both = source.any(axis=0) & receiver.any(axis=0)
        middle = (source + receiver) / np.where(both, 2, 1)
        scalar = self.standard(headers, COORDINATE_SCALAR)
        return scaled(np.where(cdp.any(axis=0), cdp, middle), scalar)


def is_scalar(values: Integers) -> NDArray[np.bool_]:
    """Tell which values the standard allows as scalars."""
    return np.isin(np.abs(values), (0, 1, 10, 100, 1000, 10000))


def scaled(values: NDArray[Any], scalar: Any) -> Array:
    """Apply a SEG-Y scalar: a positive one multiplies, a negative one divides, 0 means 1."""
    return values.astype(np.float64) * np.maximum(scalar, 1) / np.maximum(-scalar, 1)
