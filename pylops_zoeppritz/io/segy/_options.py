"""The options that stacks and gathers share, checked."""

import numbers
from collections.abc import Mapping
from itertools import combinations
from typing import Any

import numpy as np

from ..._support import agreed_xy_unit, positive_number, real_array, whole_number
from . import _headers as headers
from ._headers import POINTS, TYPES, Fields

Span = tuple[float, float]
HeaderTypes = Mapping[int, str | None]

COORDINATES = (*POINTS, *(byte + 4 for byte in POINTS))
_SWITCHES = (
    headers.TRACE_ID, headers.COORDINATE_SCALAR, headers.DELAY, headers.WEIGHT, headers.TIME_SCALAR
)  # fmt: skip
_LONGEST_DT = 0.5  # In s: below the intervals that people state in milliseconds.


class Reading:
    """Which part of a file to read, and what the user knows better than its headers.

    ``keys`` has inline_byte, crossline_byte and any angle_byte or offset_byte, in that order.
    """

    def __init__(
        self,
        window: Any,
        inlines: Any,
        crosslines: Any,
        keys: dict[str, Any],
        header_types: Any,
        sample_format: Any,
        dt: Any,
        xy_unit: Any,
    ) -> None:
        seconds = None if dt is None else positive_number("dt", dt)
        if seconds and seconds >= _LONGEST_DT:
            raise ValueError(f"dt is {dt!r}. Give it in seconds, such as 0.004.")
        self.interval = seconds and round(seconds * 1e6, 9)  # In microseconds.
        self.window = _span("window", window)
        self.lines = _span("inlines", inlines), _span("crosslines", crosslines)
        self.fields = _fields(keys, {} if header_types is None else header_types)
        self.may_use_cdp = keys["crossline_byte"] is None  # As the crossline.
        self.kind = None if sample_format is None else _kind("sample_format", sample_format)
        self.xy_unit = agreed_xy_unit(xy_unit, None)


def _span(name: str, value: Any) -> Span | None:
    """Check an optional ``(first, last)`` pair."""
    if value is None:
        return None
    pair = real_array(name, value)
    if isinstance(value, range) or pair.shape != (2,) or not pair[0] <= pair[1]:
        raise ValueError(f"{name} is {value!r}. Give (first, last), in that order; both count.")
    return float(pair[0]), float(pair[1])


def _kind(name: str, value: Any) -> str:
    """Return the type that a name, a NumPy type or a sample format code stands for."""
    if isinstance(value, type) and issubclass(value, np.generic):
        value = np.dtype(value).name
    is_code = name == "sample_format" and isinstance(value, numbers.Integral) and value is not True
    for kind, code in TYPES.items():
        if (is_code and value == code) or (isinstance(value, str) and value == kind):
            return kind
    raise ValueError(f"{name} is {value!r}. Give one of {', '.join(map(repr, TYPES))}.")


def _fields(named: dict[str, Any], types: Any) -> Fields:
    """Check the bytes that the caller named and ``header_types`` against each other."""
    defaults = {"inline_byte": headers.INLINE, "crossline_byte": headers.CROSSLINE}
    keys = {
        name: whole_number(name, defaults.get(name) if byte is None else byte, 1)
        for name, byte in named.items()
    }
    if not isinstance(types, Mapping):
        raise ValueError(
            f"header_types is {types!r}. Map first bytes to types, such as {{189: 'float32'}}."
        )
    numbering = set(keys.values())
    if named["crossline_byte"] is None:
        numbering.add(headers.CDP)
    stated: dict[int, str | None] = {}
    for byte, value in types.items():
        name = f"header_types[{byte!r}]"
        if byte not in (read := sorted({*numbering, *COORDINATES, *_SWITCHES})):
            raise ValueError(
                f"{name} is for a field that is not read. Those start at bytes {read}. "
                f"To read another, name its byte in {' or '.join(keys)}."
            )
        kind = None if value is None and byte not in numbering else _kind(name, value)
        if kind and byte not in numbering:
            if byte in _SWITCHES and kind != "int16":
                raise ValueError(f"{name} is {value!r}. Give 'int16', or None to ignore the field.")
            if headers.size_of(kind) > 4:
                raise ValueError(f"{name} is {value!r}. A coordinate has at most four bytes.")
        stated[int(byte)] = kind
    for x in set(POINTS).intersection(stated).difference(numbering):
        if x + 4 not in numbering:
            stated.setdefault(x + 4, stated[x])
    fields = Fields(stated, tuple(keys.values()))
    for name, byte in keys.items():
        if fields.span(byte).stop > headers.HEADER_SIZE:
            raise ValueError(
                f"{name} is {byte}, and a field of {fields.kind(byte)} there would end past byte "
                "240. Give the first byte of a field, and its type in header_types."
            )
    for (name, one), (other, two) in combinations(keys.items(), 2):
        if one != two and set(fields.span(one)) & set(fields.span(two)):
            raise ValueError(
                f"{name} ({one}, {fields.kind(one)}) and {other} ({two}, {fields.kind(two)}) "
                f"overlap. Change a byte, or pass header_types, such as {{{one}: 'int16'}}."
            )
    return fields
