"""What every layer shares: checks of arguments, array layouts, threads and safe files."""

from ._checks import (
    LAS_NULL,
    PARAMETERS,
    Array,
    DomainError,
    Indices,
    bound_arrays,
    check_choice,
    check_finite,
    check_media,
    check_model,
    check_not_logarithmic,
    check_not_negative,
    element,
    finite_array,
    first,
    like_model,
    model_array,
    model_dims,
    positive_number,
    probability_level,
    real_array,
    require,
    shape_tuple,
    three_weights,
    warn,
    whole_number,
)
from ._coordinates import GEOGRAPHIC_UNITS, XY_UNITS, agreed_xy_unit, in_degrees, in_metres
from ._files import later_format, load_archive, save_archive, whole_file
from ._grid import MAX_CELLS_PER_TRACE, grid_cells, line_axis
from ._layering import corresponding
from ._lots import GOLDEN, even_shares, interleaved
from ._progress import Advance, descent_progress, progress, unseen
from ._seismic import (
    between_mutes,
    blur,
    check_samples,
    checked_period,
    dominant_period,
    gain_array,
    null_samples,
    weight_array,
)
from ._traces import (
    flatten_traces,
    in_threads,
    over_traces,
    split,
    take_traces,
    thread_count,
    time_first,
    trace_first,
)
from ._unit_names import (
    DENSITY_UNITS,
    FOOT,
    LENGTH_UNITS,
    VELOCITY_UNITS,
    checked_units,
    possible_units,
    si_if_possible,
    unit_names,
)
from ._xarray import OnDisk, labelled
