"""One SEG-Y file, and reading parts of its traces."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from ..text._lines import FilePath
from ._headers import HEADER_SIZE, Bytes, Fields, Integers, decoded, field, size_of
from ._layout import TEXT_SIZE, BinaryHeader, Layout, find_layout

BLOCK_BYTES = 4 << 20  # Read or written at a time: few calls, and little memory on each thread.
Columns = dict[int, NDArray[Any]]


@dataclass(frozen=True)
class SegyFile:
    """A file whose layout is known. Each read opens it anew, so threads share nothing."""

    path: Path
    layout: Layout
    stamp: tuple[int, int]  # Size and time of modification.

    @classmethod
    def checked(cls, path: FilePath, kind: str | None = None) -> "SegyFile":
        """Find a file's layout, or refuse it. ``kind`` overrides its sample format."""
        path = Path(path).expanduser().resolve()
        if path.exists() and not path.is_file():
            raise ValueError(f"{path} is not a regular file. Give the path of a SEG-Y file.")
        with path.open("rb") as stream:
            stamp = _stamp(stream)
            return cls(path, find_layout(path, stream, stamp[0], kind), stamp)

    @property
    def binary(self) -> BinaryHeader:
        return self.layout.binary

    def texts(self) -> list[str]:
        """Return the text header read both as ASCII and as EBCDIC, since no field says which."""
        with self.path.open("rb") as stream:
            raw = stream.read(TEXT_SIZE)
        return [raw.decode(code) for code in ("latin-1", "cp037")]

    def columns(self, kinds: Mapping[int, str]) -> Columns:
        """Return header fields of every trace, given the type at each first byte."""
        columns: Columns = {}
        for rows, block in self._runs(np.arange(self.layout.ntraces), 0, HEADER_SIZE):
            for byte, kind in kinds.items():
                values = field(block, byte, kind, self.binary.endian)
                if byte not in columns:
                    columns[byte] = np.empty(self.layout.ntraces, values.dtype)
                columns[byte][rows] = values
        return columns

    def headers(self, traces: Integers, fields: Fields) -> Bytes:
        """Return ``(len(traces), 240)`` big-endian trace headers."""
        raw = self.read(traces, 0, HEADER_SIZE)
        return raw if self.binary.endian == "big" else fields.swapped(raw)

    def samples(self, traces: Integers, first: int, count: int) -> NDArray[Any]:
        """Return ``(len(traces), count)`` samples, from sample ``first`` on."""
        size = size_of(self.layout.kind)
        raw = self.read(traces, HEADER_SIZE + first * size, count * size)
        return decoded(raw, self.layout.kind, self.binary.endian)

    def read(self, traces: Integers, skip: int, size: int) -> Bytes:
        """Return ``size`` bytes of each trace, after the first ``skip``."""
        order = np.argsort(traces)
        raw = np.empty((len(traces), size), np.uint8)
        for rows, block in self._runs(traces[order], skip, size):
            raw[order[rows]] = block
        return raw

    def _runs(self, traces: Integers, skip: int, size: int) -> Iterator[tuple[slice, Bytes]]:
        """Yield ``size`` bytes of each trace, with one read for each run of consecutive traces."""
        stride = self.layout.stride
        longest = max(1, min(BLOCK_BYTES // stride, len(traces)))
        breaks = np.flatnonzero(np.diff(traces) != 1) + 1
        edges = np.union1d(breaks, [*range(0, len(traces), longest), len(traces)])
        buffer = np.empty((longest, stride), np.uint8)
        memory = buffer.reshape(-1).data
        with self.path.open("rb") as stream:
            intact = _stamp(stream) == self.stamp
            for start, stop in pairwise(edges.tolist()):
                length = (stop - start - 1) * stride + size
                stream.seek(self.layout.start + int(traces[start]) * stride + skip)
                if not intact or stream.readinto(memory[:length]) != length:
                    raise ValueError(f"{self.path} has changed since it was opened. Open it again.")
                yield slice(start, stop), buffer[: stop - start, :size]


def _stamp(stream: BinaryIO) -> tuple[int, int]:
    """Return the size and modification time, by which a changed file is noticed."""
    status = os.fstat(stream.fileno())
    return status.st_size, status.st_mtime_ns
