"""From logs and seismic data to wavelets, a tie and a background."""

from ._along_well import along_well
from ._background import Background, background_loader
from ._blind import blind_test
from ._profiles import time_axis
from ._report import WellReport, well_report
from ._sites import Site, flat_traces, line_numbers, logs_on, placed_wells, site_in
from ._tie import Tie
from ._time import TimeLogs, logs_to_time
from ._tying import tie_well, tie_wells
from ._wavelets import statistical_wavelets

__all__ = [
    "Background",
    "Site",
    "Tie",
    "TimeLogs",
    "WellReport",
    "along_well",
    "background_loader",
    "blind_test",
    "flat_traces",
    "line_numbers",
    "logs_on",
    "logs_to_time",
    "placed_wells",
    "site_in",
    "statistical_wavelets",
    "tie_well",
    "tie_wells",
    "time_axis",
    "well_report",
]
