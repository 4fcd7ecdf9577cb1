"""Reading and writing the files of the trade: SEG-Y, LAS and tables."""

from .._support import grid_cells
from ._placing import extent, survey_points
from ._stacks import Stacks
from ._velocity_cube import Cube, Patch, cube_traces
from .segy._angle_stacks import open_stacks, read_stacks
from .segy._gathers import open_gathers, read_gathers
from .segy._index import (
    SeismicFiles,
    conversion_of,
    line_bytes,
    output_file_header,
    output_headers,
    places_of,
    read_samples,
    select,
    shared_dt,
    with_xy_unit,
)
from .segy._layout import FILE_HEADER
from .segy._output import time_scalar, trace_records
from .segy._saved_stacks import save_stacks
from .segy._scan import location_keys, place
from .text._headings import Heading, parse_heading
from .text._headings import key as curve_key
from .text._horizons import as_picks, read_horizon
from .text._surfaces import is_surface
from .text._units import DENSITY, DIAMETER
from .text._wavelets import read_wavelet, write_wavelet
from .wells._arrays import increasing, log_array, series
from .wells._checkshots import Checkshots, read_checkshots
from .wells._deviation import Deviation, read_deviation
from .wells._logs import Well, read_well
