"""One SEG-Y file: where its traces lie, and reading parts of them."""

import os
import struct
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import segyio
import segyio._segyio  # segyio.tools.native uses this without importing it.
from numpy.typing import NDArray

from . import _segy_headers as headers
from ._segy_headers import HEADER_SIZE, Bytes, Endian, Integers

MAX_SAMPLES = 1_000_000
MAX_TEXT_HEADERS = 1000
BLOCK_BYTES = 4 << 20

_TEXT_SIZE, _FRONT_SIZE = 3200, 3600
_IBM = 1
_SAMPLE_TYPES = {
    _IBM: "u4", 2: "i4", 3: "i2", 5: "f4", 6: "f8", 8: "i1",
    9: "i8", 10: "u4", 11: "u2", 12: "u8", 16: "u1",
}  # fmt: skip
_UNREAD_FORMATS = {4: "fixed point with gain", 7: "3-byte integers", 15: "3-byte integers"}
_EXPORT = "Export it again as SEG-Y revision 1, with traces of one length."


@dataclass(frozen=True)
class BinaryHeader:
    """Bytes 3201 to 3600 of a file."""

    raw: bytes
    endian: Endian

    def field(self, byte: int, code: str = "h") -> Any:
        """Return the field at a byte of the file; ``code`` is its `struct` type."""
        order = ">" if self.endian == "big" else "<"
        return struct.unpack_from(order + code, self.raw, byte - _TEXT_SIZE - 1)[0]

    @property
    def revision(self) -> int:
        # Some little-endian writers swap the major and minor numbers as one field.
        return int(self.field(3501, "B") or self.field(3502, "B"))

    def extended(self, byte: int, code: str) -> Any:
        """Return a field of revision 2, whose bytes may hold anything in older files."""
        return self.field(byte, code) if self.revision == 2 else 0

    def fields(self) -> dict[int, int]:
        """Return the fields of bytes 3201 to 3260 by first byte, as `segyio.BinField` has them."""
        codes = dict.fromkeys(range(3201, 3213, 4), "i") | dict.fromkeys(range(3213, 3261, 2), "h")
        codes |= dict.fromkeys(range(3217, 3225, 2), "H")
        return {byte: self.field(byte, code) for byte, code in codes.items()}


@dataclass(frozen=True)
class SegyFile:
    """The layout of a file. Each read opens the file anew, so threads share nothing."""

    path: Path
    binary: BinaryHeader
    nsamples: int
    interval: float  # In microseconds.
    first_byte: int
    stamp: tuple[int, int]  # Size and time of modification.

    @classmethod
    def checked(cls, path: str | os.PathLike[str]) -> "SegyFile":
        path = Path(path).expanduser().resolve()
        if path.exists() and not path.is_file():
            raise ValueError(f"{path} is not a regular file. Give the path of a SEG-Y file.")
        with path.open("rb") as stream:
            stamp = _stamp(stream)
            binary = _binary_header(path, stream.read(_FRONT_SIZE))
            first_byte = _first_byte(path, binary, stream)
            header = b""
            if first_byte < stamp[0]:
                stream.seek(first_byte)
                header = stream.read(HEADER_SIZE)
        if len(header) < HEADER_SIZE:
            raise ValueError(
                f"{path} holds no trace: its headers put the first after byte {first_byte}, and "
                f"it has {stamp[0]} bytes. It is empty or truncated: copy or export it again."
            )
        sampling = _sampling(path, binary, np.frombuffer(header, np.uint8)[None])
        file = cls(path, binary, *sampling, first_byte, stamp)
        file._check_size()
        return file

    @property
    def dtype(self) -> np.dtype[Any]:
        return np.dtype(_SAMPLE_TYPES[self.binary.field(3225)]).newbyteorder(self.binary.endian)

    @property
    def stride(self) -> int:
        return HEADER_SIZE + self.nsamples * self.dtype.itemsize

    @property
    def ntraces(self) -> int:
        return (self.stamp[0] - self.first_byte) // self.stride

    def _check_size(self) -> None:
        rest = (self.stamp[0] - self.first_byte) % self.stride
        if rest:
            raise ValueError(
                f"{self.path} is truncated: trace {self.ntraces + 1} has {rest} of the "
                f"{self.stride} bytes that {self.nsamples} samples need. Copy it again. If it is "
                f"whole, its sample count (bytes 3221-3222) is wrong or varies. {_EXPORT}"
            )

    def fields(self, wanted: Iterable[int]) -> dict[int, NDArray[np.int32]]:
        """Return header fields of every trace, by first byte."""
        columns = {byte: np.empty(self.ntraces, np.int32) for byte in wanted}
        for rows, block in self._runs(np.arange(self.ntraces), 0, HEADER_SIZE):
            for byte, column in columns.items():
                column[rows] = headers.field(block, byte, self.binary.endian)
        return columns

    def headers(self, traces: Integers, custom: Iterable[int]) -> Bytes:
        """Return ``(len(traces), 240)`` big-endian trace headers."""
        raw = self._read(traces, 0, HEADER_SIZE)
        return raw if self.binary.endian == "big" else headers.swapped(raw, custom)

    def samples(self, traces: Integers, first: int, count: int) -> NDArray[Any]:
        """Return ``(len(traces), count)`` samples, from sample ``first`` on."""
        size = self.dtype.itemsize
        words = self._read(traces, HEADER_SIZE + first * size, count * size).view(self.dtype)
        return _from_ibm(words) if self.binary.field(3225) == _IBM else words

    def _read(self, traces: Integers, skip: int, size: int) -> Bytes:
        order = np.argsort(traces)
        raw = np.empty((len(traces), size), np.uint8)
        for rows, block in self._runs(traces[order], skip, size):
            raw[order[rows]] = block
        return raw

    def _runs(self, traces: Integers, skip: int, size: int) -> Iterator[tuple[slice, Bytes]]:
        """Yield ``size`` bytes of each trace, with one read for each run of consecutive traces."""
        stride = self.stride
        longest = max(1, min(BLOCK_BYTES // stride, len(traces)))
        breaks = np.flatnonzero(np.diff(traces) != 1) + 1
        edges = np.union1d(breaks, [*range(0, len(traces), longest), len(traces)])
        buffer = np.empty((longest, stride), np.uint8)
        memory = buffer.reshape(-1).data
        with self.path.open("rb") as stream:
            intact = _stamp(stream) == self.stamp
            for start, stop in pairwise(edges.tolist()):
                length = (stop - start - 1) * stride + size
                stream.seek(self.first_byte + int(traces[start]) * stride + skip)
                if not intact or stream.readinto(memory[:length]) != length:
                    raise ValueError(f"{self.path} has changed since it was opened. Open it again.")
                yield slice(start, stop), buffer[: stop - start, :size]


def _stamp(stream: BinaryIO) -> tuple[int, int]:
    status = os.fstat(stream.fileno())
    return status.st_size, status.st_mtime_ns


def _binary_header(path: Path, front: bytes) -> BinaryHeader:
    """Find the byte order: only one of the two gives a known sample format."""
    if len(front) < _FRONT_SIZE:
        raise ValueError(
            f"{path} is not SEG-Y, or is truncated: it has {len(front)} bytes, and the headers "
            f"alone need {_FRONT_SIZE}. Check the path, or copy the file again."
        )
    for binary in (BinaryHeader(front[_TEXT_SIZE:], order) for order in ("big", "little")):
        code = binary.field(3225)
        if code in _UNREAD_FORMATS:
            raise ValueError(
                f"{path} has sample format {code} (bytes 3225-3226), {_UNREAD_FORMATS[code]}, "
                "which cannot be read. Export it again with IEEE or IBM floats."
            )
        if code in _SAMPLE_TYPES:
            return binary
    raise ValueError(
        f"{path} is not SEG-Y: bytes 3225-3226 hold no sample format in either byte order. "
        "Check the path, and unpack or convert the file if it is compressed or in another format."
    )


def _first_byte(path: Path, binary: BinaryHeader, stream: BinaryIO) -> int:
    """Return the offset of the first trace, given a stream that is past the binary header."""
    if binary.extended(3507, "i") or binary.extended(3529, "i"):
        raise ValueError(
            f"{path} has extra trace headers or a trailer (bytes 3507 and 3529), "
            f"which cannot be read. {_EXPORT}"
        )
    if binary.extended(3521, "Q") >= _FRONT_SIZE:
        return int(binary.extended(3521, "Q"))
    count = binary.field(3505)
    if count == -1:  # As many as it takes, and the last one says so.
        for number in range(1, MAX_TEXT_HEADERS + 1):
            text = stream.read(_TEXT_SIZE)
            if any("endtext))" in text.decode(code).lower() for code in ("latin-1", "cp037")):
                return _FRONT_SIZE + number * _TEXT_SIZE
    if not 0 <= count <= MAX_TEXT_HEADERS:
        raise ValueError(
            f"{path} claims {count} extended text headers (bytes 3505-3506). The limit is "
            f"{MAX_TEXT_HEADERS}, and -1 needs an EndText stanza. Correct that field."
        )
    return int(_FRONT_SIZE + count * _TEXT_SIZE)


def _sampling(path: Path, binary: BinaryHeader, header: Bytes) -> tuple[int, float]:
    """Return the sample count and interval; the first trace fills the binary header's gaps."""
    count, interval = (
        int(headers.field(header, byte, binary.endian)[0])
        for byte in (headers.SAMPLES, headers.INTERVAL)
    )
    nsamples = binary.extended(3269, "I") or binary.field(3221, "H") or count
    if not 0 < nsamples <= MAX_SAMPLES:
        raise ValueError(
            f"{path} claims {nsamples} samples a trace (bytes 3221-3222, or 3269-3272), "
            f"outside the limits of 1 to {MAX_SAMPLES}. {_EXPORT}"
        )
    microseconds = binary.extended(3273, "d") or binary.field(3217, "H") or interval
    if not 1e-3 <= microseconds <= 1e6:
        raise ValueError(
            f"{path} has a sample interval of {microseconds:g} microseconds. "
            "Write the true one in bytes 3217-3218."
        )
    return nsamples, float(microseconds)


def _from_ibm(words: NDArray[Any]) -> NDArray[np.float32]:
    values: NDArray[np.float32] = segyio.tools.native(words.astype(">u4"), copy=False)
    # segyio misreads a fraction that starts with a zero digit, such as 0x40000000 for zero.
    loose = ((words & 0x00F00000) == 0) & (words != 0)
    if loose.any():
        bits = words[loose].astype(np.int64)
        fraction = (bits & 0xFFFFFF) * np.where(bits >> 31, -1.0, 1.0)
        with np.errstate(over="ignore"):
            values[loose] = fraction * 16.0 ** ((bits >> 24 & 0x7F) - 70)
    return values
