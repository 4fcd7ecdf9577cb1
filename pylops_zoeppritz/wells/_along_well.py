"""The samples that a deviated well passes through."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.spatial import KDTree

from .._support import (
    XY_UNITS,
    Array,
    agreed_xy_unit,
    check_choice,
    finite_array,
    in_metres,
    positive_number,
    real_array,
    split,
    warn,
)
from ..io import Deviation, SeismicFiles, Stacks, grid_cells, output_headers, read_samples, select
from ._logs import time_axis
from ._time import TimeLogs

_HEADERS_AT_ONCE = 50_000  # Traces, whose headers take 12 MB.


def along_well(
    data: Stacks | SeismicFiles | ArrayLike,
    logs: TimeLogs,
    deviation: Deviation,
    *,
    xy_unit: str,
    head: tuple[float, float] | None = None,
    head_lines: tuple[int, int] | None = None,
    survey: Stacks | SeismicFiles | tuple[ArrayLike, ArrayLike, ArrayLike] | None = None,
    max_distance: float | None = None,
) -> Array:
    """Take each sample from the trace that is nearest to a deviated well at that time.

    Above and below the logs, the traces at their ends are kept.

    Parameters
    ----------
    data : Stacks, SeismicFiles or array_like
        Of files, only the traces along the path are read. An array, such as ``result.model`` or
        ``result.vp_vs``, has time first and its traces last, and needs ``survey``.
    logs : TimeLogs
        From `logs_to_time`. They give the measured depth at each time.
    deviation : Deviation
        The path, with azimuths from the north of the traces' coordinates.
    xy_unit : str
        The unit of the traces' coordinates, such as "m" or "ft": see `read_stacks`.
    head : (float, float), optional
        The x and y of the wellhead, in that unit. It may lie outside the data.
    head_lines : (int, int), optional
        In place of ``head``: the inline and crossline of the wellhead, on the data's grid.
    survey : Stacks, SeismicFiles or (time, x, y), optional
        For an array: the stacks whose ``data`` or ``cube()`` it is shaped like; or the time of each
        sample in s, and the coordinates of each trace, which broadcast to its last axes.
    max_distance : float, optional
        How far the well may be from a trace, in m. By default, twice the spacing of the traces.

    Returns
    -------
    numpy.ndarray
        The data without their axes of traces: for stacks, the ``(nt0, ntheta)`` gather to tie.

    Notes
    -----
    One degree of azimuth moves a well by 26 m at 1.5 km, so choose the column of grid azimuth with
    ``read_deviation(..., azimuth=)``. Raise ``max_distance`` for a well beside a 2-D line. Dead
    traces on the path give a warning. Traces are not averaged, so a tie measures the noise of the
    data that are inverted.

    Examples
    --------
    A well that runs east at 45 degrees, through a section whose values are its x:

    >>> path = pz.Deviation([0, 2000], [45, 45], [90, 90])
    >>> logs = pz.TimeLogs([1.0, 1.1], [[3000, 1500, 2300]] * 2, depth=[1414, 1626])
    >>> time, x = [1.0, 1.05, 1.1], np.arange(0, 2000, 25)
    >>> pz.along_well([x, x, x], logs, path, xy_unit="m", head=(0, 0), survey=(time, x, 0))
    array([1000., 1075., 1150.])
    """
    if not isinstance(logs, TimeLogs) or logs.depth is None:
        raise TypeError("logs must be TimeLogs with their depth, as from logs_to_time.")
    if not isinstance(deviation, Deviation):
        raise TypeError("deviation must be a Deviation, as from read_deviation.")
    check_choice("xy_unit", xy_unit, XY_UNITS)
    placed = isinstance(data, Stacks | SeismicFiles)
    if placed == (survey is not None):
        raise ValueError("Pass survey= with an array, to place its traces, and not with stacks.")
    grid = data if placed else survey
    agreed_xy_unit(xy_unit, getattr(grid, "xy_unit", None))
    time, xy = _geometry(grid)
    md = np.interp(time, logs.time, logs.depth)
    logged = (time >= logs.time[0]) & (time <= logs.time[-1])
    if not logged.any():
        raise ValueError(
            f"The logs run from {logs.time[0]:g} to {logs.time[-1]:g} s, and the data from "
            f"{time[0]:g} to {time[-1]:g} s. Check the window and the time-depth relation."
        )
    path = _head(head, head_lines, grid, xy, xy_unit) + deviation.displacement(md)
    nearest = _nearest(xy.reshape(-1, 2), xy_unit, path, md, max_distance)
    traces, which = np.unique(nearest, return_inverse=True)
    samples = _traces(data, grid, len(time), xy.shape[:-1], traces)
    if (dead := np.asarray(~samples.any(axis=0))[..., which[logged]]).any():
        at = dead.reshape(-1, logged.sum()).any(axis=0)
        warn(
            f"The well meets dead or missing traces in {at.sum()} samples, from "
            f"{time[logged][at][0]:g} to {time[logged][at][-1]:g} s, which are zeros. "
            "Keep them out of the tie's window."
        )
    return samples[np.arange(len(time)), ..., which].astype(np.float64)


def _geometry(grid: Any) -> tuple[Array, Array]:
    """Return the times, and the traces' coordinates with x and y on the last axis."""
    if isinstance(grid, Stacks):
        return grid.time, np.column_stack([grid.x, grid.y])
    if isinstance(grid, SeismicFiles):
        parts = (select(grid, block) for block in split(len(grid), _HEADERS_AT_ONCE))
        return grid.time, np.vstack([np.column_stack(output_headers(part)[1:]) for part in parts])
    if not isinstance(grid, tuple | list) or len(grid) != 3:
        raise TypeError("survey must be the stacks that were read or opened, or (time, x, y).")
    x, y = (np.atleast_1d(finite_array(f"survey[{k}]", grid[k])) for k in (1, 2))
    try:
        return time_axis(grid[0]), np.stack(np.broadcast_arrays(x, y), axis=-1)
    except ValueError as error:
        raise ValueError(f"survey is not the (time, x, y) of the traces: {error}") from None


def _head(head: Any, lines: Any, grid: Any, xy: Array, unit: str) -> Array:
    """Return the wellhead's x and y in m: as given, or those of the trace at its line numbers."""
    pair = None
    if (head is None) != (lines is None):
        pair = finite_array("head", head) if lines is None else finite_array("head_lines", lines)
    if pair is None or pair.shape != (2,):
        raise ValueError(
            "Pass the wellhead as either head=(x, y) or head_lines=(inline, crossline)."
        )
    if lines is None:
        return in_metres(pair, unit, xy)
    xy = in_metres(xy, unit)
    if isinstance(grid, Stacks | SeismicFiles):
        known = np.column_stack([grid.inline, grid.crossline]).astype(float)
        if (own := (known == pair).all(axis=1)).any():
            return np.asarray(xy[own.argmax()])
        placed = xy.any(axis=1)  # Zeros are unset.
        if placed.any() and (found := _continued(known[placed], xy[placed], pair)) is not None:
            return found
    raise ValueError(
        f"The data have no trace at inline {pair[0]:g}, crossline {pair[1]:g}, and no regular grid "
        "that leads to that wellhead. Read more lines, or give along_well its head=(x, y)."
    )


def _continued(lines: Array, xy: Array, pair: Array) -> Array | None:
    """Return the x and y of a pair of line numbers, if the traces' grid or straight line has it."""
    middle, centre = lines.mean(axis=0), xy.mean(axis=0)
    steps, _, rank, _ = np.linalg.lstsq(lines - middle, xy - centre, rcond=1e-9)
    if np.linalg.matrix_rank(np.vstack([lines, pair]) - lines[0]) > rank:
        return None
    misfit = np.hypot(*((lines - middle) @ steps + centre - xy).T)
    regular = np.median(misfit) < np.linalg.norm(steps, 2)
    return np.asarray(centre + (pair - middle) @ steps) if regular else None


def _nearest(
    xy: Array, unit: str, path: Array, md: Array, max_distance: float | None
) -> NDArray[np.intp]:
    """Return the trace that is nearest to each point of the path, which is in m."""
    if len(xy) > 1 and not np.ptp(xy, axis=0).any():
        raise ValueError(
            f"Every trace is at x {xy[0, 0]:g}, y {xy[0, 1]:g}, so the well cannot be placed. "
            "Pass an array with survey=(time, x, y), or take one trace with stacks.at."
        )
    tree = KDTree(in_metres(xy, unit))
    distance, nearest = tree.query(path)
    if max_distance is not None:
        limit = positive_number("max_distance", max_distance)
    elif len(xy) > 1:
        # The eighth neighbour spans the longer side of a bin that is up to four times as long.
        around = tree.query(tree.data[np.unique(nearest)], k=min(9, len(xy)))[0]
        limit = max(2 * np.median(around[:, 1]), np.median(around[:, -1]) / 2)
    else:
        limit = 0.0
    if distance[far := distance.argmax()] > limit:
        (east, north), (x, y) = path[far] - tree.data[nearest[far]], xy[nearest[far]]
        raise ValueError(
            f"At a measured depth of {md[far]:.0f} m the well is {distance[far]:.0f} m from the "
            f"nearest trace (x {x:.9g}, y {y:.9g}): {east:.0f} m east and {north:.0f} m north. "
            "Check the wellhead and xy_unit, read more lines, or raise max_distance from "
            f"{limit:.0f} m."
        )
    return np.asarray(nearest)


def _traces(
    data: Any, grid: Any, nt0: int, shape: tuple[int, ...], traces: NDArray[np.intp]
) -> NDArray[Any]:
    """Return some traces, by their position among the coordinates, on the last axis."""
    if isinstance(data, SeismicFiles):
        return read_samples(select(data, traces))
    array = data.data if isinstance(data, Stacks) else real_array("data", data)
    layouts = {shape: np.unravel_index(traces, shape)}
    if isinstance(grid, Stacks | SeismicFiles) and not isinstance(data, Stacks):
        cells = grid_cells(grid.inline, grid.crossline)
        cube = tuple(int(cell.max()) + 1 for cell in cells)
        layouts = {cube: tuple(cell[traces] for cell in cells)} | layouts
    for tail, index in layouts.items():
        if array.shape[:1] == (nt0,) and array.shape[1:][-len(tail) :] == tail:
            key: Any = (..., *index)
            return np.asarray(array[key])
    raise ValueError(
        f"data has shape {array.shape}. By survey, it must start with {nt0} samples and end with "
        f"{' or '.join(map(str, layouts))} traces."
    )
