"""Reading and writing the files of the trade: SEG-Y, LAS and tables."""

from ._checkshots import Checkshots, read_checkshots
from ._deviation import Deviation, read_deviation
from ._horizons import read_horizon
from ._records import increasing, log_array, series
from ._segy_access import (
    conversion_of,
    line_bytes,
    output_file_header,
    output_headers,
    read_samples,
    select,
    shared_dt,
)
from ._segy_gathers import open_gathers, read_gathers
from ._segy_index import SeismicFiles
from ._segy_output import FILE_HEADER, time_scalar, trace_records
from ._segy_scan import location_keys, place
from ._segy_stacks import open_stacks, read_stacks
from ._stacks import Stacks, grid_cells
from ._velocity_cube import Cube, Patch
from ._wavelet_file import read_wavelet, write_wavelet
from ._well import Well, read_well

__all__ = [
    "FILE_HEADER",
    "Checkshots",
    "Cube",
    "Deviation",
    "Patch",
    "SeismicFiles",
    "Stacks",
    "Well",
    "conversion_of",
    "grid_cells",
    "increasing",
    "line_bytes",
    "location_keys",
    "log_array",
    "open_gathers",
    "open_stacks",
    "output_file_header",
    "output_headers",
    "place",
    "read_checkshots",
    "read_deviation",
    "read_gathers",
    "read_horizon",
    "read_samples",
    "read_stacks",
    "read_wavelet",
    "read_well",
    "select",
    "series",
    "shared_dt",
    "time_scalar",
    "trace_records",
    "write_wavelet",
]
