"""From logs and seismic data to wavelets, a tie and a background."""

from ._along_well import along_well
from ._background import Background, background_loader
from ._profiles import time_axis
from ._tie import Tie
from ._time import TimeLogs, logs_to_time
from ._tying import tie_well, tie_wells
from ._wavelets import statistical_wavelets

__all__ = [
    "Background",
    "Tie",
    "TimeLogs",
    "along_well",
    "background_loader",
    "logs_to_time",
    "statistical_wavelets",
    "tie_well",
    "tie_wells",
    "time_axis",
]
