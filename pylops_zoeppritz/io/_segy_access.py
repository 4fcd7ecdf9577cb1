"""What a survey needs of open files beyond their public face: parts, samples and headers."""

from typing import Any

from .._support import Array
from ._segy_headers import OFFSET, Bytes, coordinates
from ._segy_index import SeismicFiles
from ._segy_output import file_header, retimed

_MEASUREMENT_SYSTEM = 3255


def select(files: SeismicFiles, locations: Any) -> SeismicFiles:
    """Return the locations that a slice, a mask or integers pick, in that order."""
    return files._select(locations)


def read_samples(files: SeismicFiles) -> Array:
    """Return ``(nt0, ntheta, nlocations)``."""
    return files._data()


def line_bytes(files: SeismicFiles) -> dict[str, Any]:
    """Return the options with which to read the line numbers of these files' headers."""
    return dict(zip(("inline_byte", "crossline_byte"), files._line_bytes, strict=True))


def output_headers(files: SeismicFiles) -> tuple[Bytes, Array, Array]:
    """Return the header of a trace that is made at each location, and its x and y."""
    headers = retimed(files._headers(), files.time, files.dt)
    if len(files.paths) < len(files.theta) and OFFSET not in files._line_bytes:
        headers[:, OFFSET - 1 : OFFSET + 3] = 0  # It was one trace's of a gather.
    x, y = coordinates(headers, files._line_bytes)
    return headers, x, y


def output_file_header(files: SeismicFiles, lines: list[str]) -> bytes:
    """Return the text and binary headers of a volume that is made from these files."""
    return file_header(lines, files.time, files.dt, files._binary_header[_MEASUREMENT_SYSTEM])
