"""From logs and seismic data to wavelets, a tie and a background."""

from ._along_well import along_well
from ._bad_hole import clean_logs
from ._logs import moved_labels, on_time, resampled, time_axis, within_samples
from ._named import NamedWells, naming_well
from ._time import TimeLogs, interval_means, logs_to_time
from ._zones import Horizon, Zones, warn_if_missed
from .background import (
    Background,
    background_arguments,
    background_loader,
    background_points,
    with_wells,
)
from .checks import (
    Site,
    WellReport,
    curve_scores,
    facies_problems,
    facies_scores,
    flat_traces,
    in_units,
    logs_on,
    site_in,
    well_report,
)
from .ties import Tie, TiedWells, half_wavelet, log_blur, statistical_wavelets, tie_well, tie_wells
