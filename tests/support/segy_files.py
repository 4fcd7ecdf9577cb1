"""A small SEG-Y writer for tests. It packs bytes itself, and shares no code with the readers."""

import math
import struct

import numpy as np

SAMPLE_TYPES = {2: "i4", 3: "i2", 5: "f4", 6: "f8", 8: "i1", 9: "i8", 10: "u4", 11: "u2", 16: "u1"}
SHORT_FIELDS = {29, 31, 33, 35, 69, 71, *range(89, 181, 2), 201, 203, 215}


def ibm_word(value):
    if value == 0:
        return 0
    exponent = -(-math.frexp(value)[1] // 4)
    return (value < 0) << 31 | (exponent + 64) << 24 | int(abs(value) * 16.0 ** (6 - exponent))


def grid(inlines, crosslines):
    """Return the inline and crossline of each trace of a full grid, sorted by inline."""
    return tuple(lines.ravel() for lines in np.meshgrid(inlines, crosslines, indexing="ij"))


def write_segy(
    path,
    traces,
    inline=0,
    crossline=0,
    *,
    interval=4000,
    delay=0,
    sample_format=5,
    endian=">",
    fields=None,
    binary=None,
    texts=(),
    text="C 1 TEST FILE",
):
    """Write ``(ntraces, nsamples)`` traces, and return the path.

    ``interval`` is in microseconds and ``delay`` in ms. ``fields`` maps a byte of the trace header
    to one value, or to one a trace, or to ``(NumPy code or "ibm", values)``. ``binary`` maps a byte
    of the file to a 2-byte value, or to ``(struct code, value)``. ``texts`` are extended text
    headers, as bytes.
    """
    traces = np.asarray(traces)
    ntraces, nsamples = traces.shape
    front = bytearray(text.ljust(3200).encode("cp037") + bytes(400))
    usual = {3217: ("H", interval), 3221: ("H", nsamples), 3225: sample_format, 3255: 1}
    for byte, value in (usual | {3501: ("B", 1), 3505: len(texts)} | (binary or {})).items():
        code, number = value if isinstance(value, tuple) else ("h", value)
        struct.pack_into(endian + code, front, byte - 1, number)

    headers = np.zeros((ntraces, 240), np.uint8)
    usual = {29: 1, 109: delay, 115: nsamples, 117: interval, 189: inline, 193: crossline}
    for byte, value in (usual | (fields or {})).items():
        usual_code = "i2" if byte in SHORT_FIELDS else "i4"
        code, numbers = value if isinstance(value, tuple) else (usual_code, value)
        column = np.full(ntraces, numbers)
        if code == "ibm":
            code, column = "u4", np.array([ibm_word(v) for v in column.tolist()])
        column = column.astype(endian + code)
        size = column.itemsize
        headers[:, byte - 1 : byte - 1 + size] = column.view(np.uint8).reshape(ntraces, size)

    if sample_format == 1:
        samples = np.array([[ibm_word(v) for v in row] for row in traces.tolist()], endian + "u4")
    else:
        samples = np.ascontiguousarray(traces, endian + SAMPLE_TYPES[sample_format])
    with open(path, "wb") as stream:
        stream.write(front + b"".join(text.ljust(3200) for text in texts))
        np.hstack([headers, samples.view(np.uint8)]).tofile(stream)
    return path


def write_stacks(folder, data, theta, inline, crossline, **options):
    """Write ``(nt0, ntheta, ntraces)`` data as a file an angle, and return ``{angle: path}``."""
    return {
        angle: write_segy(folder / f"stack{j}.sgy", data[:, j].T, inline, crossline, **options)
        for j, angle in enumerate(theta)
    }


def write_gathers(path, data, theta, inline, crossline, *, fields=None, **options):
    """Write ``(nt0, ntheta, ntraces)`` data gather by gather, with the angles at byte 37."""
    nt0, ntheta, ntraces = data.shape
    lines = (np.repeat(np.full(ntraces, numbers), ntheta) for numbers in (inline, crossline))
    fields = {37: np.tile(theta, ntraces)} | (fields or {})
    return write_segy(path, data.T.reshape(-1, nt0), *lines, fields=fields, **options)
