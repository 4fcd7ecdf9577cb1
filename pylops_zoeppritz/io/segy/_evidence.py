"""Warnings for a file whose bytes look like another type than the one they are read as.

A few traces are enough to tell. What the user has stated is never questioned.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._support import warn
from . import _headers as headers
from ._file import SegyFile
from ._headers import HEADER_SIZE, Bytes, Fields, Integers, decoded, field, size_of

_TRACES, _SAMPLES = 64, 4096  # How many are looked at, in a file of any size.
_FEWEST = 8  # Distinct values, below which any pattern may be chance.
# The first digit of an IBM fraction, 1 to 15, follows Benford's law. The same bits of an IEEE
# float follow it in each of two octaves. These are the log odds of IBM for each digit.
_DIGITS = np.arange(1, 16)
_IBM_ODDS = np.log(np.log1p(1 / _DIGITS) / np.log1p(1 / (8 + _DIGITS % 8)) / 2)
_SURE = 12.0  # Log odds that chance reaches once in 160,000 files.


def spread(traces: Integers) -> Integers:
    """Return a few of the traces, in neighbouring pairs from first to last."""
    rows = np.linspace(0, len(traces) - 1, _TRACES // 2).astype(np.int64)
    return traces[np.union1d(rows, np.minimum(rows + 1, len(traces) - 1))]


def check_samples(file: SegyFile, traces: Integers) -> None:
    """Warn if the samples of these traces look like another format than the stated one."""
    kind, endian, nsamples = file.layout.kind, file.binary.endian, file.layout.nsamples
    size, count = size_of(kind), min(nsamples, _SAMPLES)
    raw = file.read(traces, HEADER_SIZE + (nsamples - count) // 2 * size, count * size)
    words = decoded(raw, f"uint{8 * size}", endian).astype(f"u{size}").ravel()
    distinct = np.unique(words[words != 0])
    if len(distinct) < _FEWEST:
        return
    found = _rival(kind, distinct) if size == 4 else None
    if "int" in kind and not found:
        # Read with the wrong sign convention, amplitudes crowd at both ends of the range.
        rival = kind[1:] if kind[0] == "u" else f"u{kind}"
        live = words[words != 0]
        if live.view(rival).std() < live.view(kind).std() / 2:
            found = rival, f"pass sample_format={rival!r}"
    if found:
        name = {"ibm32": "IBM floats", "float32": "IEEE floats"}.get(kind, kind)
        warn(
            f"{file.path} is read as {name}, as its sample format says (bytes 3225-3226), but its "
            f"samples look like {found[0]}. If they are, the amplitudes are wrong: {found[1]}. "
            f"If not, pass sample_format={kind!r}."
        )


def _rival(kind: str, words: NDArray[np.uint32]) -> tuple[str, str] | None:
    """Return what distinct 4-byte samples look like, and the remedy, unless it is ``kind``."""
    ieee = "IEEE floats", "pass sample_format='float32'"
    ibm = "IBM floats", "pass sample_format='ibm32'"
    signed = len(np.unique(words >> 31)) == 2
    sizes = np.unique(words & 0x7FFFFFFF)
    digits, swings = sizes >> 20 & 15, signed and len(np.unique(sizes >> 24)) > 1
    if "int" in kind:
        floats = ieee if (digits == 0).any() else ibm
        return floats if _everyday_share(words) > 0.7 else None
    if _everyday_share(words) < 0.7 and _everyday_share(words.byteswap()) > 0.98:
        return "floats in the other byte order than its headers", "export it again"
    if np.mean(np.abs(words.view(np.int32).astype(np.int64)) < 2**28) > 0.9:
        return "integers", "pass sample_format='int32'"
    # No IBM fraction starts with a zero digit, and one IEEE float in twelve does. Some IBM
    # writers leave most fractions so, and some write zero as 0x40000000.
    loose = np.mean((digits == 0) & (sizes != 0) & (sizes != 0x40000000))
    if kind == "ibm32":
        like_ieee = (0.01 < loose < 0.3 and swings) or (0.01 < loose < 1 and not signed)
        return ieee if like_ieee else None
    if loose or not swings:  # Velocities and the like span too few octaves to tell.
        return None
    digits = digits[digits > 0]
    # Of IEEE floats in an octave that starts with digit 0, one in eight would have that digit.
    odds = max(_IBM_ODDS[digits - 1].sum(), np.log(8 / 7) * (digits < 8).sum())
    return ibm if odds > _SURE else None


def _everyday_share(words: NDArray[np.uint32]) -> float:
    """Return the share of words whose exponent is that of an everyday float, IBM or IEEE."""
    exponents = words >> 24 & 0x7F
    return float(np.mean((exponents >= 0x28) & (exponents < 0x58)))


def check_fields(file: SegyFile, fields: Fields, traces: Integers) -> None:
    """Question the types of the line numbers, the angles and the coordinates."""
    raw = file.read(traces, 0, HEADER_SIZE)
    for byte in dict.fromkeys(fields.keys):
        if byte not in fields.stated:
            _question_type(file, raw, byte)
    big = file.headers(traces, fields)
    used = [byte for byte in headers.POINTS if fields.point(big, byte).any()]
    for byte in used[:1] if headers.CDP_X in used else used:
        point = fields.point(big, byte)
        if byte not in fields.stated and (_are_floats(point[0]) or not (point % 65536).any()):
            _question_type(file, raw, byte)
    scalars = fields.standard(big, headers.COORDINATE_SCALAR)
    odd = scalars[~headers.is_scalar(scalars)]
    if used and odd.size and headers.COORDINATE_SCALAR not in fields.stated:
        warn(
            f"{file.path} has the coordinate scalar {odd[0]} (bytes 71-72), which is no power of "
            "ten. It is applied. Pass header_types={71: None} to ignore it, or {71: 'int16'}."
        )


def _are_floats(values: NDArray[Any]) -> bool:
    """Tell whether 4-byte integers all have the bits of floats from 0.25 to about 1e9."""
    bits = values[values != 0].astype(np.int64) & 0x7FFFFFFF
    return bool(bits.size and bits.min() >= 0x3E800000 and bits.max() < 0x4F000000)


def _question_type(file: SegyFile, raw: Bytes, byte: int) -> None:
    """Warn if a field looks like another type than the standard's, with its value in each."""
    kind, endian = headers.standard_type(byte), file.binary.endian
    values, wide = field(raw, byte, kind, endian), field(raw, byte, "int32", endian)
    if _are_floats(wide) and (kind == "int32" or not (wide % 16).any()):
        rivals = ["float32", "ibm32"]
    elif kind == "int32":
        # Two short fields read as one leave a half that is blank, or whose values recur.
        high, low = np.divmod(np.unique(wide[wide != 0]), 65536)
        recurs = len(np.unique(low)) < len(low) and np.ptp(low) < 32768
        rivals = ["int16"] if high.size and (not low.any() or (high.all() and recurs)) else []
    else:
        rivals = ["int32"] if wide.any() and not values.any() else []
    if rivals:
        row = np.abs(wide).argmax()
        others = ", or ".join(f"{field(raw, byte, k, endian)[row]:.9g} as {k}" for k in rivals)
        warn(
            f"{file.path}: the field at byte {byte} is read as {kind}, which gives {values[row]}, "
            f"but looks like another type or width: it is {others}. State the true type, as in "
            f"header_types={{{byte}: {rivals[0]!r}}}."
        )
