"""What the trace headers of one file say: locations, dead traces and the time axis."""

import math
import os
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support import Array, real_array, warn, whole_number
from . import _segy_headers as headers
from ._segy_file import SegyFile
from ._segy_headers import Integers

FilePath = str | os.PathLike[str]
Span = tuple[float, float]
Columns = dict[int, NDArray[np.int32]]

_DEAD_CODES = (2, 3)  # Dead, and dummy.
_TIME_SCALARS = (1, 10, 100, 1000, 10000)
_TIMING = (headers.DELAY, headers.TIME_SCALAR, headers.SAMPLES, headers.INTERVAL)
_SLACK = 1e-3  # Of a sample: enough for a time that has been through float32.


def header_byte(name: str, value: Any) -> int:
    byte = whole_number(name, value, 1)
    if byte + headers.width(byte) - 1 > headers.HEADER_SIZE:
        raise ValueError(f"{name} is {byte}. Give the first byte of a field, from 1 to 237.")
    return byte


def _span(name: str, value: Any) -> Span | None:
    if value is None:
        return None
    pair = real_array(name, value)
    if isinstance(value, range) or pair.shape != (2,) or not pair[0] <= pair[1]:
        raise ValueError(f"{name} is {value!r}. Give (first, last), in that order; both count.")
    return float(pair[0]), float(pair[1])


@dataclass(frozen=True)
class Selection:
    """The options that stacks and gathers share."""

    window: Span | None
    inlines: Span | None
    crosslines: Span | None
    inline_byte: int
    crossline_byte: int | None

    @classmethod
    def checked(
        cls, window: Any, inlines: Any, crosslines: Any, inline_byte: Any, crossline_byte: Any
    ) -> "Selection":
        return cls(
            _span("window", window),
            _span("inlines", inlines),
            _span("crosslines", crosslines),
            headers.INLINE if inline_byte is None else header_byte("inline_byte", inline_byte),
            None if crossline_byte is None else header_byte("crossline_byte", crossline_byte),
        )


@dataclass(frozen=True)
class Source:
    """A file, and the samples of it that are wanted."""

    file: SegyFile
    line_bytes: tuple[int, int]
    delay: float  # In microseconds.
    first: int
    count: int

    @property
    def time(self) -> Array:
        return (self.delay + self.file.interval * (self.first + np.arange(self.count))) / 1e6


@dataclass(frozen=True, eq=False)
class Scan:
    """The chosen traces of a file, in its order."""

    source: Source
    traces: Integers
    keys: NDArray[np.int64]
    live: NDArray[np.bool_]
    extra: Columns

    def repeat(self, *others: NDArray[Any]) -> tuple[int, int] | None:
        """Return two live rows that agree in location and in ``others``, if any do."""
        rows = np.flatnonzero(self.live)
        columns = (*others, self.keys)
        rows = rows[np.lexsort([column[rows] for column in columns])]
        same = np.logical_and.reduce([np.diff(column[rows]) == 0 for column in columns])
        if not same.any():
            return None
        return int(rows[same.argmax()]), int(rows[same.argmax() + 1])

    def repeat_error(self, rows: tuple[int, int], detail: str, remedy: str) -> ValueError:
        one, two = self.traces[list(rows)] + 1
        inline_byte, crossline_byte = self.source.line_bytes
        numbered = np.any(line_numbers(self.keys))
        problem = "has duplicate traces" if numbered else "has no usable line numbers"
        return ValueError(
            f"{self.source.file.path} {problem}: traces {one} and {two} are both at "
            f"{place(self.keys[rows[0]])} (bytes {inline_byte} and {crossline_byte}){detail}. "
            f"If the line numbers are in other bytes, pass inline_byte and crossline_byte. {remedy}"
        )


def location_keys(inline: Integers, crossline: Integers) -> NDArray[np.int64]:
    """Pack line numbers into integers that sort by inline, then crossline."""
    return (inline.astype(np.int64) << 32) + (crossline.astype(np.int64) + 2**31)


def line_numbers(keys: NDArray[np.int64]) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    return (keys >> 32).astype(np.int32), ((keys & 0xFFFFFFFF) - 2**31).astype(np.int32)


def place(key: Any) -> str:
    inline, crossline = line_numbers(np.array([key]))
    return f"inline {inline[0]}, crossline {crossline[0]}"


def scan(path: FilePath, selection: Selection, extra: tuple[int, ...] = ()) -> Scan:
    """Read the headers of a file once. ``extra`` names further fields to keep."""
    file = SegyFile.checked(path)
    candidates = (selection.inline_byte, selection.crossline_byte or headers.CROSSLINE, headers.CDP)
    columns = file.fields({*candidates, *extra, *_TIMING, headers.TRACE_ID})
    live = ~np.isin(columns[headers.TRACE_ID], _DEAD_CODES)
    line_bytes = _line_bytes(columns, live, selection)
    inline, crossline = (columns[byte] for byte in line_bytes)
    traces = _chosen(file, inline, crossline, live, selection)
    # Padding often has blank headers, so dead traces have a say only if no other does.
    delay = _delay(file, columns, traces[live[traces]] if live[traces].any() else traces[:1])
    source = Source(file, line_bytes, delay, *_samples_in(selection.window, file, delay))
    keys = location_keys(inline[traces], crossline[traces])
    return Scan(source, traces, keys, live[traces], {byte: columns[byte][traces] for byte in extra})


def _line_bytes(columns: Columns, live: NDArray[np.bool_], selection: Selection) -> tuple[int, int]:
    if selection.crossline_byte is not None:
        return selection.inline_byte, selection.crossline_byte
    inline = columns[selection.inline_byte][live]
    one_line = (inline == inline[:1]).all() and not columns[headers.CROSSLINE].any()
    by_cdp = one_line and columns[headers.CDP].any()
    return selection.inline_byte, headers.CDP if by_cdp else headers.CROSSLINE


def _chosen(
    file: SegyFile,
    inline: Integers,
    crossline: Integers,
    live: NDArray[np.bool_],
    selection: Selection,
) -> Integers:
    """Return the traces within the line ranges, less dead ones that have no location."""
    keep = live | (inline != 0) | (crossline != 0)
    if not keep.any():
        raise ValueError(f"{file.path} has only dead traces (bytes 29-30). Export it again.")
    for numbers, span in ((inline, selection.inlines), (crossline, selection.crosslines)):
        if span is not None:
            keep &= (numbers >= span[0]) & (numbers <= span[1])
    if not keep.any():
        raise ValueError(
            f"{file.path} has no trace in the chosen lines. It covers inlines {inline.min()} to "
            f"{inline.max()} and crosslines {crossline.min()} to {crossline.max()}. Change "
            "inlines and crosslines, or pass inline_byte and crossline_byte."
        )
    return np.flatnonzero(keep).astype(np.int32 if len(keep) < 2**31 else np.int64)


def _delay(file: SegyFile, columns: Columns, traces: Integers) -> float:
    """Return the start time in microseconds, requiring one time axis of the traces."""
    delay, scalar, count, interval = (columns[byte][traces] for byte in _TIMING)
    if file.binary.revision == 0:  # Then these bytes were free for any use.
        scalar = np.where(np.isin(np.abs(scalar), _TIME_SCALARS), scalar, 0)
    start = headers.scaled(delay * 1000, scalar)

    def refuse(bad: NDArray[np.bool_], values: NDArray[Any], problem: str) -> None:
        if bad.any():
            row = bad.argmax()
            raise ValueError(f"{file.path}: trace {traces[row] + 1} {problem.format(values[row])}")

    # Cropping tools leave a stale count in every trace; only one that varies tells of trouble.
    usual = count[(count != 0).argmax()]
    refuse(
        (count != 0) & (count != usual) & (count != file.nsamples),
        count,
        f"claims {{}} samples (bytes 115-116), and the file {file.nsamples}. "
        "Export it again with traces of one length.",
    )
    refuse(
        (interval != 0) & (np.abs(interval - file.interval) >= 1),
        interval,
        f"has a sample interval of {{}} microseconds (bytes 117-118), and the file "
        f"{file.interval:g} (bytes 3217-3218). Correct the wrong one.",
    )
    refuse(
        start != start[0],
        start / 1e6,
        f"starts at {{:g}} s (bytes 109-110), and trace {traces[0] + 1} at {start[0] / 1e6:g} s. "
        "Export it again with one start time.",
    )
    return float(start[0])


def _samples_in(window: Span | None, file: SegyFile, delay: float) -> tuple[int, int]:
    """Return the first sample within a window, and how many there are."""
    if window is None:
        return 0, file.nsamples
    low, high = ((time * 1e6 - delay) / file.interval for time in window)
    first = math.ceil(np.clip(low - _SLACK, 0, file.nsamples))
    last = math.floor(np.clip(high + _SLACK, -1, file.nsamples - 1))
    end = delay + (file.nsamples - 1) * file.interval
    facts = (
        f"window is {window[0]:g} to {window[1]:g} s, and {file.path} runs from "
        f"{delay / 1e6:g} to {end / 1e6:g} s in steps of {file.interval / 1e6:g} s."
    )
    if last < first:
        raise ValueError(f"{facts} Give a window in seconds that holds a sample.")
    if -math.inf < low <= -1 or file.nsamples <= high < math.inf:
        warn(f"{facts} Only the samples that they share are read.")
    return first, last - first + 1
