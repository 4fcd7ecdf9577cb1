"""The repair of logs in depth: spikes and gaps."""

import numpy as np
from scipy.ndimage import median_filter

from .._support import Array

_SPIKE_REACH = 1.0  # m to each side; a bed thicker than this outvotes its surroundings.


def condition(
    depth: Array, logs: Array, despike: float | None, max_gap: float
) -> tuple[Array, Array]:
    """Return new depths and logs, without spikes and short gaps."""
    step = float(np.median(np.diff(depth)))
    depth, logs = _mark_missing_rows(depth, logs, step, max_gap)
    for log in logs.T:
        if despike is not None:
            _remove_spikes(log, int(_SPIKE_REACH / step + 1e-6), despike)
        _fill_gaps(depth, log, max_gap)
    # The logs are repaired apart, so on rare samples they no longer make a rock together.
    logs[logs[:, 1] >= logs[:, 0], 1] = np.nan
    return depth, logs


def _mark_missing_rows(
    depth: Array, logs: Array, step: float, max_gap: float
) -> tuple[Array, Array]:
    """Put NaN in a jump of depth, since some files leave out the rows of a gap."""
    jumps = np.flatnonzero(np.diff(depth) > max(max_gap, 5 * step))
    where = np.repeat(jumps + 1, 2)
    inside = np.column_stack([depth[jumps] + step, depth[jumps + 1] - step]).ravel()
    return np.insert(depth, where, inside), np.insert(logs, where, np.nan, axis=0)


def _remove_spikes(log: Array, reach: int, tolerance: float) -> None:
    valid = np.flatnonzero(~np.isnan(log))
    for run in np.split(valid, np.flatnonzero(np.diff(valid) > 1) + 1):
        if len(run) > 2 * reach:
            median = median_filter(log[run], 2 * reach + 1, mode="mirror")
            spikes = np.abs(log[run] - median) > tolerance * median
            log[run[spikes]] = median[spikes]


def _fill_gaps(depth: Array, log: Array, max_gap: float) -> None:
    valid = ~np.isnan(log)
    if valid.any():
        known = depth[valid]
        widths = np.diff(known, prepend=-np.inf, append=np.inf)
        short = ~valid & (widths[np.searchsorted(known, depth)] <= max_gap)
        log[short] = np.interp(depth[short], known, log[valid])
