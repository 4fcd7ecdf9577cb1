"""Preparing seismic data for an inversion."""

from ._alignment import Alignment, align_stacks, check_alignment
from ._gain import gain_of_levels, gain_windows, window_levels
from ._offsets import OffsetStacks, stack_offsets
from ._rays import Rays
from ._stacking import check_coverage, stack_gather
from ._velocities import (
    WATER,
    Velocity,
    check_overburden,
    checked_velocity,
    offsets_in_metres,
    velocity_function,
)
