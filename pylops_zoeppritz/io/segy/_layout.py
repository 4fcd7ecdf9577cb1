"""Where the traces of a SEG-Y file lie.

Any one header field may be stale, so each claim is tried against the file: where traces
do lie, their headers repeat at even steps and fill it to the end.
"""

import string
import struct
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, BinaryIO

from ..._support import warn
from ._headers import HEADER_SIZE, SAMPLES, TYPES, Endian, size_of

# Far beyond any real file, so that a damaged header cannot ask for endless reading.
MAX_SAMPLES = 1_000_000
MAX_TEXT_HEADERS = 1000
TEXT_SIZE, FILE_HEADER = 3200, 3600
MEASUREMENT_SYSTEM = 3255

_UNREAD_FORMATS = {4: "fixed point with gain", 7: "3-byte integers", 15: "3-byte integers"}
_KINDS = {code: kind for kind, code in TYPES.items()}
_ALPHABETS = [b"\0" + string.printable.encode(code) for code in ("ascii", "cp037")]
_EXPORT = "Export it again as SEG-Y revision 1, with traces of one length."


@dataclass(frozen=True)
class BinaryHeader:
    """Bytes 3201 to 3600 of a file."""

    raw: bytes
    endian: Endian

    def field(self, byte: int, code: str = "h") -> Any:
        """Return the field at a byte of the file; ``code`` is its `struct` type."""
        order = ">" if self.endian == "big" else "<"
        return struct.unpack_from(order + code, self.raw, byte - TEXT_SIZE - 1)[0]

    @property
    def revision(self) -> tuple[int, int]:
        """The major and minor numbers. What names no revision is revision 0's stray bytes."""
        major, minor = self.field(3501, "B"), self.field(3502, "B")
        if minor > major and minor in (1, 2):  # Some writers swap the two, as one field.
            major, minor = minor, major
        return (major, minor) if major in (1, 2) and minor < 10 else (0, 0)

    def extended(self, byte: int, code: str) -> Any:
        """Return a field of revision 2, whose bytes may hold anything in older files."""
        return self.field(byte, code) if self.revision >= (2, 0) else 0


@dataclass(frozen=True)
class Layout:
    """One reading of a file's headers, which may or may not fit the file."""

    binary: BinaryHeader
    kind: str  # Of the samples.
    nsamples: int
    start: int  # The offset of the first trace.
    stop: int

    @property
    def stride(self) -> int:
        """The bytes from the start of one trace to that of the next."""
        return HEADER_SIZE + self.nsamples * size_of(self.kind)

    @property
    def ntraces(self) -> int:
        return (self.stop - self.start) // self.stride

    @property
    def fits(self) -> bool:
        """Whether whole traces fill the file."""
        return self.ntraces > 0 and self.start + self.ntraces * self.stride == self.stop

    def sampling(self, stream: BinaryIO, trace: int) -> tuple[int, int] | None:
        """Return the sample count and interval in a trace's header, if the file is so long."""
        offset = self.start + trace * self.stride + SAMPLES - 1
        if offset + 4 > self.stop:
            return None
        stream.seek(offset)
        count, interval = (int.from_bytes(stream.read(2), self.binary.endian) for _ in range(2))
        return count, interval

    def repeats(self, stream: BinaryIO) -> bool:
        """Tell whether trace headers lie where this layout puts the first two."""
        first = self.sampling(stream, 0)
        if first is None or not any(first):
            return False
        count, interval = first
        known = count == self.nsamples or interval == self.binary.field(3217, "H")
        second = self.sampling(stream, 1)
        return known and (second == first if second else self.fits and count == self.nsamples)


def find_layout(path: Path, stream: BinaryIO, size: int, kind: str | None) -> Layout:
    """Return the layout that the file bears out. ``kind`` overrides its sample format."""
    claims = [
        claim
        for binary in _binary_headers(path, stream, kind)
        for claim in _claims(stream, size, binary, kind or _KINDS[binary.field(3225)])
    ]
    usable = [claim for claim in claims if 0 < claim.nsamples <= MAX_SAMPLES]
    # A stale field can fit by skipping whole traces, so the layout that skips none wins.
    proven = sorted((c for c in usable if c.repeats(stream)), key=lambda c: (c.start, c.stride))
    layout = proven[0] if proven else next((c for c in usable if c.fits), claims[0])
    _check_trace_size(path, stream, layout, bool(proven))
    if layout not in usable or not layout.fits:
        raise ValueError(f"{path} {_misfit(stream, layout)}")
    count = layout.binary.extended(3513, "Q")
    if count > layout.ntraces:
        warn(
            f"{path} has {layout.ntraces} traces, and its header counts {count} (bytes 3513-3520). "
            "Unless it was cropped on purpose, it is truncated: copy it again."
        )
    return layout


def _binary_headers(path: Path, stream: BinaryIO, kind: str | None) -> list[BinaryHeader]:
    """Return the header in the byte order that gives a known sample format, or else in both."""
    stream.seek(0)
    front = stream.read(FILE_HEADER)
    if len(front) < FILE_HEADER:
        raise ValueError(
            f"{path} is not SEG-Y, or is truncated: it has {len(front)} bytes, and the headers "
            f"alone need {FILE_HEADER}. Check the path, or copy the file again."
        )
    if front[3296:3300] == bytes([2, 1, 4, 3]):
        raise ValueError(f"{path} has its bytes swapped in pairs (bytes 3297-3300). {_EXPORT}")
    both = [BinaryHeader(front[TEXT_SIZE:], order) for order in ("big", "little")]
    for binary in both:
        code = binary.field(3225)
        if code in _UNREAD_FORMATS and kind is None:
            raise ValueError(
                f"{path} has sample format {code} (bytes 3225-3226), {_UNREAD_FORMATS[code]}, "
                "which cannot be read. Export it again with IEEE or IBM floats, or pass "
                "sample_format if that code is wrong."
            )
        if code in _KINDS or code in _UNREAD_FORMATS:
            return [binary]
    if kind is None:
        raise ValueError(
            f"{path} is not SEG-Y, or does not state its sample format: bytes 3225-3226 hold none "
            "in either byte order. If it is SEG-Y, pass sample_format. Otherwise check the path, "
            "and unpack or convert the file."
        )
    return both


def _claims(stream: BinaryIO, size: int, binary: BinaryHeader, kind: str) -> Iterator[Layout]:
    """Yield the layouts that some header claims, the standard's own reading first."""
    stop, trailers = size, binary.extended(3529, "i")
    for _ in range(MAX_TEXT_HEADERS if trailers == -1 else min(trailers, MAX_TEXT_HEADERS)):
        if stop < FILE_HEADER + TEXT_SIZE or not _text_at(stream, stop - TEXT_SIZE):
            break
        stop -= TEXT_SIZE
    for start in _starts(stream, binary):
        layout = Layout(binary, kind, 0, start, stop)
        first = layout.sampling(stream, 0) or (0, 0)
        counts = [n for n in (binary.extended(3269, "I"), binary.field(3221, "H"), first[0]) if n]
        yield from (replace(layout, nsamples=count) for count in counts or [0])


def _starts(stream: BinaryIO, binary: BinaryHeader) -> list[int]:
    """Return where the first trace may be: where the header says, and where the text ends."""
    count, end, closed = binary.field(3505), FILE_HEADER, []
    for number in range(MAX_TEXT_HEADERS):
        text = _text_at(stream, end)
        if text is None or not (text or number < count):
            break
        end += TEXT_SIZE
    for number in range(MAX_TEXT_HEADERS if count == -1 else 0):  # Stanzas may hold binary data.
        stream.seek(FILE_HEADER + number * TEXT_SIZE)
        record = stream.read(TEXT_SIZE)
        if any("endtext))" in record.decode(c).lower().replace(" ", "") for c in ("l1", "cp037")):
            closed = [FILE_HEADER + (number + 1) * TEXT_SIZE]
            break
    claimed = [binary.extended(3521, "Q"), FILE_HEADER + count * TEXT_SIZE, *closed]
    # Revision 0 assigns none of these bytes, though some of its writers use them.
    starts = [*claimed, end] if any(binary.revision) else [end, *claimed]
    return [start for start in dict.fromkeys([*starts, FILE_HEADER]) if start >= FILE_HEADER]


def _text_at(stream: BinaryIO, offset: int) -> bytes | None:
    """Return a record less its padding of zeros, or None if it is not text."""
    stream.seek(offset)
    record = stream.read(TEXT_SIZE)
    text = record.replace(b"\0", b"")
    odd = min(len(text.translate(None, alphabet)) for alphabet in _ALPHABETS)
    is_text = len(record) == TEXT_SIZE and odd <= len(text) // 20 and bool(record[0] or not text)
    return text if is_text else None


def _check_trace_size(path: Path, stream: BinaryIO, layout: Layout, proven: bool) -> None:
    """Refuse a file whose traces have another size than their sample count gives."""
    # Revision 2.1 gave half of this field to the survey type.
    extra = layout.binary.extended(3507, "H" if layout.binary.revision >= (2, 1) else "I")
    if extra and not proven:
        raise ValueError(
            f"{path} has {extra} extra trace headers a trace (from byte 3507), "
            f"which cannot be read. {_EXPORT}"
        )
    for kind in ("int8", "int16", "float32", "float64"):
        other = replace(layout, kind=kind)
        if proven and other.stride >= layout.stride:
            break
        if layout.nsamples and other.fits and other.ntraces > 1 and other.repeats(stream):
            raise ValueError(
                f"{path} has samples of {size_of(kind)} bytes, by its size and its trace headers, "
                f"but its sample format (bytes 3225-3226, or sample_format) is {layout.kind}. "
                f"Pass the true one, such as sample_format={kind!r}."
            )


def _misfit(stream: BinaryIO, layout: Layout) -> str:
    """Say why whole traces do not fill the file."""
    if layout.stop - layout.start < HEADER_SIZE:
        return (
            f"holds no trace: its headers put the first after byte {layout.start} (bytes "
            f"3505-3506, or 3521-3528), and it has {layout.stop} bytes. It is empty or truncated, "
            "or that field is wrong: copy or export it again."
        )
    if not 0 < layout.nsamples <= MAX_SAMPLES:
        return (
            f"claims {layout.nsamples} samples a trace (bytes 3221-3222, or 3269-3272), "
            f"outside the limits of 1 to {MAX_SAMPLES}. {_EXPORT}"
        )
    whole, first = layout.ntraces, layout.sampling(stream, 0) or (0, 0)
    rest = layout.stop - layout.start - whole * layout.stride
    shortfall = (
        f"trace {whole + 1} has {rest} of the {layout.stride} bytes that {layout.nsamples} "
        f"samples of {layout.kind} need"
    )
    if layout.sampling(stream, whole) == first and layout.repeats(stream):
        return f"is truncated: {shortfall}. Copy it again."
    odd = bisect_left(
        range(whole + 1), True, key=lambda k: layout.sampling(stream, k) not in (first, None)
    )
    count, interval = layout.sampling(stream, odd) or (0, 0)
    if count not in (0, first[0]) and interval == first[1] != 0:
        return (
            f"has traces of different lengths: trace {odd + 1} has {count} samples (bytes "
            f"115-116), and the first {first[0]}. {_EXPORT}"
        )
    if odd <= whole and layout.repeats(stream):
        end = layout.start + odd * layout.stride
        return (
            f"has {layout.stop - end} bytes after trace {odd} that are not a trace. If {odd} "
            f"traces are all that it should have, cut it to {end} bytes. If not, copy it again."
        )
    return (
        f"does not hold a whole number of traces: {shortfall}. If it is truncated, copy it again. "
        "If not, its sample count (bytes 3221-3222) is wrong or varies, it has stray bytes, or it "
        f"needs another sample_format. {_EXPORT}"
    )
