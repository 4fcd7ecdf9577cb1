"""What the trace headers of one file say: locations, dead traces and the time axis."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._support import Array, warn
from ..text._lines import FilePath
from . import _headers as headers
from ._evidence import check_fields, check_samples, spread
from ._file import Columns, SegyFile
from ._headers import CDP, INTERVAL, TIME_SCALAR, TRACE_ID, WEIGHT, Fields, Integers
from ._options import Reading
from ._time import check_not_depth, sample_interval, samples_in, start_time
from ._xy_unit import stated_unit

Mask = NDArray[np.bool_]

_STANDARD = (TRACE_ID, headers.DELAY, headers.SAMPLES, INTERVAL, WEIGHT, TIME_SCALAR)
_DEAD_CODES = (2, 3)  # Dead, and dummy.
_DEPTH_CODE = 25
# Time breaks, sweeps, gun signatures, vibrator signals, velocity pairs and other sensors.
_AUXILIARY_CODES = (*range(4, 11), *range(18, 25), *range(26, 42))
_LAST_CODE = (8, 22, 41)  # That each revision assigns.
_INTERPOLATED = 16384  # Revision 2 adds this to a code.
_LARGEST_WEIGHT = 64  # A power of two. No integer sample has more bits.


@dataclass(frozen=True)
class Source:
    """A file, and the samples of it that are wanted."""

    file: SegyFile
    fields: Fields
    weighted: bool
    delay: float  # In microseconds, as the interval is.
    interval: float
    first: int
    count: int

    def samples(self, traces: Integers) -> NDArray[Any]:
        """Return ``(len(traces), count)`` amplitudes."""
        samples = self.file.samples(traces, self.first, self.count)
        if not self.weighted:
            return samples
        raw = self.file.read(traces, WEIGHT - 1, 2)
        powers = headers.decoded(raw, "int16", self.file.binary.endian)
        return samples * 0.5 ** powers.astype(np.float64)

    @property
    def time(self) -> Array:
        return (self.delay + self.interval * (self.first + np.arange(self.count))) / 1e6


@dataclass(frozen=True, eq=False)
class Scan:
    """The chosen traces of a file, in its order."""

    source: Source
    traces: Integers
    keys: NDArray[np.int64]
    live: NDArray[np.bool_]
    angles: NDArray[Any] | None  # Or offsets, as the headers have them.
    xy_unit: str | None

    @property
    def path(self) -> Path:
        return self.source.file.path

    def repeat(self, *others: NDArray[Any]) -> tuple[int, int] | None:
        """Return two live rows that agree in location and in ``others``, if any do."""
        rows = np.flatnonzero(self.live)
        columns = (*others, self.keys)
        rows = rows[np.lexsort([column[rows] for column in columns])]
        same = np.logical_and.reduce([np.diff(column[rows]) == 0 for column in columns])
        if not same.any():
            return None
        return int(rows[same.argmax()]), int(rows[same.argmax() + 1])

    def dealt(self, name: str, stated: Array) -> Array:
        """Deal the stated values to the traces of each gather, in the order of the file."""
        keys, counts = np.unique(self.keys, return_counts=True)
        wrong = counts != len(stated)
        if wrong.any():
            raise ValueError(
                f"{self.path} has {counts[wrong][0]} traces at "
                f"{place(keys[wrong][0])}, and {name} has {len(stated)}. Give a value for each "
                "trace of a gather, and pass inline_byte and crossline_byte if the line numbers "
                "are in other bytes."
            )
        found = np.empty(len(self.keys))
        found[np.argsort(self.keys, kind="stable")] = np.tile(stated, len(keys))
        return found

    def repeat_error(self, rows: tuple[int, int], detail: str, remedy: str) -> ValueError:
        """Return the error for two rows at one location, as `repeat` finds them."""
        one, two = self.traces[list(rows)] + 1
        inline_byte, crossline_byte = self.source.fields.keys[:2]
        numbered = np.any(line_numbers(self.keys))
        problem = "has duplicate traces" if numbered else "has no usable line numbers"
        return ValueError(
            f"{self.path} {problem}: traces {one} and {two} are both at "
            f"{place(self.keys[rows[0]])} (bytes {inline_byte} and {crossline_byte}){detail}. "
            "If the line numbers are in other bytes, pass inline_byte and crossline_byte, and if "
            f"they are of another type, header_types. {remedy}"
        )


def location_keys(inline: Integers, crossline: Integers) -> NDArray[np.int64]:
    """Pack line numbers into integers that sort by inline, then crossline."""
    return (inline.astype(np.int64) << 32) + (crossline.astype(np.int64) + 2**31)


def line_numbers(keys: NDArray[np.int64]) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """Unpack `location_keys` into inlines and crosslines."""
    return (keys >> 32).astype(np.int32), ((keys & 0xFFFFFFFF) - 2**31).astype(np.int32)


def place(key: Any) -> str:
    """Return the words for one of `location_keys` in a message."""
    inline, crossline = line_numbers(np.array([key]))
    return f"inline {inline[0]}, crossline {crossline[0]}"


def scan(path: FilePath, reading: Reading) -> Scan:
    """Read the headers of a file once."""
    file, fields = SegyFile.checked(path, reading.kind), reading.fields
    present = [byte for byte in _STANDARD if fields.has(byte)]
    found = file.columns({byte: fields.kind(byte) for byte in (*fields.keys, CDP, *present)})
    blank = np.broadcast_to(np.int32(0), file.layout.ntraces)
    columns = {byte: found[byte] if byte in present else blank for byte in _STANDARD}
    seismic, live = _roles(file, columns[TRACE_ID])
    if reading.may_use_cdp and _by_cdp(found, live, fields):
        fields = replace(fields, keys=(fields.keys[0], CDP, *fields.keys[2:]))
    if live.any():
        probes = spread(np.flatnonzero(live))
        check_fields(file, fields, probes)
        if reading.kind is None:
            check_samples(file, probes)
    inline, crossline = (_whole(file, found[byte], byte, live) for byte in fields.keys[:2])
    traces = _chosen(file, inline, crossline, seismic, live, reading)
    # Padding often has blank headers, so dead traces have a say only if no other does.
    heard = traces[live[traces]] if live[traces].any() else traces[:1]
    if reading.interval is None:
        check_not_depth(file)
    interval = reading.interval or sample_interval(file, columns[INTERVAL][heard], heard)
    delay = start_time(file, columns, heard, TIME_SCALAR in fields.stated)
    weighted = _weighted(file, columns[WEIGHT][heard], WEIGHT in fields.stated)
    window = samples_in(reading.window, file, delay, interval)
    return Scan(
        Source(file, fields, weighted, delay, interval, *window),
        traces,
        location_keys(inline[traces], crossline[traces]),
        live[traces],
        found[fields.keys[2]][traces] if fields.keys[2:] else None,
        reading.xy_unit or stated_unit(file, fields, spread(heard)),
    )


def _roles(file: SegyFile, codes: Integers) -> tuple[Mask, Mask]:
    """Return which traces are seismic, and which of those are live."""
    major = file.binary.revision[0]
    if major == 2:
        codes = np.where(codes >= _INTERPOLATED, codes - _INTERPOLATED, codes)
    ignore = "If bytes 29-30 mean something else, pass header_types={29: None}."
    if (depth := codes == _DEPTH_CODE).any():
        message = (
            f"{file.path}: trace {depth.argmax() + 1} is marked as depth data (code 25). "
            f"Convert the file to time first. {ignore}"
        )
        if major == 2:
            raise ValueError(message)
        warn(message)
    dead, auxiliary = np.isin(codes, _DEAD_CODES), np.isin(codes, _AUXILIARY_CODES)
    private = auxiliary & (codes > _LAST_CODE[major])  # The writer was free to mean anything.
    if (dead | auxiliary).all():
        auxiliary &= ~private
        if auxiliary.any() and not private.any():
            raise ValueError(
                f"{file.path} has no live seismic trace, only auxiliary ones such as code "
                f"{codes[auxiliary][0]}. Check the path. {ignore}"
            )
    elif private.any():
        warn(
            f"{file.path}: {private.sum()} traces are left out as auxiliary, such as trace "
            f"{private.argmax() + 1} with code {codes[private][0]}. {ignore}"
        )
    return ~auxiliary, ~auxiliary & ~dead


def _by_cdp(found: Columns, live: Mask, fields: Fields) -> bool:
    """Tell whether the file is one line that has only CDP numbers."""
    rows = live if live.any() else slice(None)
    inline, crossline = (found[byte][rows] for byte in fields.keys[:2])
    return bool((inline == inline[:1]).all() and not crossline.any() and found[CDP].any())


def _whole(file: SegyFile, values: NDArray[Any], byte: int, live: Mask) -> Integers:
    """Return line numbers as integers, with zero for a dead trace that has none."""
    if values.dtype == np.int32:
        return values
    good = (values == np.rint(values)) & (values >= -(2**31)) & (values < 2**31)
    if (bad := live & ~good).any():
        raise ValueError(
            f"{file.path}: trace {bad.argmax() + 1} has {values[bad][0]:.9g} at byte {byte}, which "
            "is no whole line number. Check header_types, inline_byte and crossline_byte."
        )
    return np.where(good, values, 0).astype(np.int32)


def _weighted(file: SegyFile, powers: Integers, stated: bool) -> bool:
    """Tell whether to multiply the traces by 2 ** -powers, their weighting factors."""
    if not powers.any():
        return False
    largest = powers[np.abs(powers).argmax()]
    # A tool that turns integers into floats may apply the factors, and leave them in the headers.
    plain = "int" in file.layout.kind and powers.min() >= 0
    if abs(largest) <= _LARGEST_WEIGHT and (plain or stated):
        return True
    facts = f"{file.path} has trace weighting factors such as 2**{-largest} (bytes 169-170)"
    if stated:
        raise ValueError(f"{facts}, which no amplitude has. Pass header_types={{169: None}}.")
    warn(
        f"{facts}, which are doubtful on its {file.layout.kind} samples and are not applied. "
        "Pass header_types={169: 'int16'} to apply them, or {169: None} to ignore them."
    )
    return False


def _chosen(
    file: SegyFile,
    inline: Integers,
    crossline: Integers,
    seismic: Mask,
    live: Mask,
    reading: Reading,
) -> Integers:
    """Return the seismic traces within the line ranges, less dead ones that have no location."""
    keep = live | (seismic & ((inline != 0) | (crossline != 0)))
    if not keep.any():
        raise ValueError(f"{file.path} has only dead traces (bytes 29-30). Export it again.")
    for numbers, span in zip((inline, crossline), reading.lines, strict=True):
        if span is not None:
            keep &= (numbers >= span[0]) & (numbers <= span[1])
    if not keep.any():
        raise ValueError(
            f"{file.path} has no trace in the chosen lines. It covers inlines {inline.min()} to "
            f"{inline.max()} and crosslines {crossline.min()} to {crossline.max()}. Change "
            "inlines and crosslines, or pass inline_byte and crossline_byte."
        )
    return np.flatnonzero(keep).astype(np.int32 if len(keep) < 2**31 else np.int64)
