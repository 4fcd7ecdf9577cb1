"""What a survey needs of open files beyond their public face: parts, samples and headers."""

from collections.abc import Iterable
from typing import Any

from .._support import Array
from ._segy_conversion import Conversion
from ._segy_file import SegyFile
from ._segy_headers import OFFSET, Bytes
from ._segy_index import SeismicFiles
from ._segy_layout import MEASUREMENT_SYSTEM
from ._segy_options import COORDINATES
from ._segy_output import file_header, rewritten
from ._segy_scan import FilePath
from ._segy_time import SHORTEST


def select(files: SeismicFiles, locations: Any) -> SeismicFiles:
    """Return the locations that a slice, a mask or integers pick, in that order."""
    return files._select(locations)


def read_samples(files: SeismicFiles) -> Array:
    """Return ``(nt0, ntheta, nlocations)``."""
    return files._data()


def conversion_of(files: SeismicFiles) -> Conversion | None:
    """Return what turns the files' offsets into angles, if they hold offset gathers."""
    return files._conversion


def line_bytes(files: SeismicFiles) -> dict[str, Any]:
    """Return the options with which to read the positions in headers like these files'."""
    fields = files._fields
    inline, crossline, *angle = fields.keys
    placing = {inline, crossline} | set(COORDINATES).difference(angle)
    types = {byte: kind for byte, kind in fields.stated.items() if byte in placing}
    return {"inline_byte": inline, "crossline_byte": crossline, "header_types": types}


def shared_dt(files: SeismicFiles, paths: Iterable[FilePath]) -> float | None:
    """Return these files' interval if others repeat the unusable one of their binary header."""
    ours = files._sources[0].file.binary.field(3217, "H")
    alike = all(SegyFile.checked(path).binary.field(3217, "H") == ours for path in paths)
    return files.dt if 0 < ours < SHORTEST and alike else None


def output_headers(files: SeismicFiles) -> tuple[Bytes, Array, Array]:
    """Return the header of a trace that is made at each location, and its x and y."""
    given, fields = files._headers(), files._fields
    headers = rewritten(given, fields, files.time, files.dt)
    if (files._conversion or len(files.paths) < len(files.theta)) and fields.has(OFFSET):
        headers[:, fields.span(OFFSET)] = 0  # It was one trace's of a gather.
    x, y = fields.coordinates(given)
    return headers, x, y


def output_file_header(files: SeismicFiles, lines: list[str]) -> bytes:
    """Return the text and binary headers of a volume that is made from these files."""
    system = files._sources[0].file.binary.field(MEASUREMENT_SYSTEM, "H")
    return file_header(lines, files.time, files.dt, system)
