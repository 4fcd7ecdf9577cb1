"""The samples to invert at each trace: those between two times or horizons."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support import Array, finite_array, real_array
from ..io import SeismicFiles, Stacks, as_picks, is_surface
from ..wells import Zones, warn_if_missed


def margins(window: Any, margin: Any) -> Array:
    """Return what to add to the top and to the base of a window, in s."""
    if margin is None:
        return np.zeros(2)
    if window is None:
        raise ValueError("margin has no effect without window. Leave it out.")
    sizes = finite_array("margin", margin)
    if sizes.shape not in ((), (2,)) or (sizes < 0).any() or (sizes > 2).any():
        raise ValueError(
            f"margin is {margin!r}. Give seconds, from 0 to 2: one number, or (above, below)."
        )
    return np.asarray(sizes * [-1, 1])


def has_horizon(window: Any) -> bool:
    return isinstance(window, list | tuple | np.ndarray) and any(
        is_surface(end) or np.ndim(end) for end in window
    )


def sample_ranges(window: Any, margin: Any, stacks: Stacks | SeismicFiles) -> NDArray[np.int32]:
    """Return ``(2, ntraces)``: the first sample in the window, and the first one below it."""
    if not isinstance(window, list | tuple | np.ndarray) or len(window) != 2:
        raise ValueError("window must be (top, base): each a time in s, or a horizon's picks.")
    time, points = stacks.time, np.column_stack([stacks.inline, stacks.crossline]).astype(float)
    ends, window = np.empty((2, len(points))), as_picks(window, stacks)
    for k, name in enumerate(("top", "base")):
        end = real_array(f"window[{k}]", window[k])
        if end.ndim == 0 and np.isnan(end):
            raise ValueError(f"window[{k}] is NaN. Give a time in s, or a horizon's picks.")
        if end.ndim:
            warn_if_missed({name: end}, time, stacks)
        ends[k] = Zones({name: end}, time)("the trace", points)[0] if end.ndim else end
    ends += margins(window, margin)[:, None]
    # The slack keeps a sample that an end meets but for rounding.
    ranges = np.searchsorted(time, ends + stacks.dt * np.array([[-1e-3], [1e-3]]))
    if not (ranges[1] > ranges[0]).any():
        top, base = np.median(ends, axis=1)
        raise ValueError(
            f"window holds no sample: it runs from about {top:g} to {base:g} s, and the data from "
            f"{time[0]:g} to {time[-1]:g} s. Give (top, base) in that order, and in seconds."
        )
    return ranges.astype(np.int32)


def window_mask(nt0: int, ranges: NDArray[np.int32]) -> NDArray[np.bool_]:
    """Return ``(nt0, 1, ntraces)``, true within some traces' `sample_ranges`."""
    samples = np.arange(nt0)[:, None, None]
    return np.asarray((samples >= ranges[0]) & (samples < ranges[1]))
