"""From logs and seismic data to wavelets, a tie and a background."""

from ._along_well import along_well
from ._logs import time_axis
from ._time import TimeLogs, logs_to_time
from .background._background import Background, background_loader
from .checks._report import WellReport, well_report
from .checks._sites import Site, flat_traces, in_order, line_numbers, logs_on, placed_wells, site_in
from .ties._tie import Tie
from .ties._tie_wells import tie_well, tie_wells
from .ties._wavelets import statistical_wavelets

__all__ = [
    "Background",
    "Site",
    "Tie",
    "TimeLogs",
    "WellReport",
    "along_well",
    "background_loader",
    "flat_traces",
    "in_order",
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
