"""A cube of seismic velocities, on its own grid."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from .._support import LAS_NULL, MAX_CELLS_PER_TRACE, Array, finite_array, first, real_array, warn
from ._stacks import Stacks

_NULLS = (0.0, LAS_NULL, -999.0, -9999.0, -99999.0)
_MAX_RATIO = 20  # No rock is this much faster than another.


class Patch(NamedTuple):
    """The few traces of a cube that surround some points."""

    time: Array
    log_velocity: Array  # (len(time), nnodes)
    corners: NDArray[np.int32]  # (4, npoints): columns of log_velocity.
    shares: Array  # (4, npoints)

    def select(self, points: Any) -> "Patch":
        """Return the patch of some of the points, with only the traces that they need."""
        used, places = np.unique(self.corners[:, points], return_inverse=True)
        corners = places.reshape(4, -1).astype(np.int32)
        return Patch(self.time, self.log_velocity[:, used], corners, self.shares[:, points])

    def sampled(self, time: Array) -> Array:
        """Return ``(len(time), npoints)``: the logarithm of the velocity."""
        coarse = np.sum(self.log_velocity[:, self.corners] * self.shares, axis=1)
        before, after, share = _between(self.time, time)
        return coarse[before] * (1 - share[:, None]) + coarse[after] * share[:, None]


class Cube:
    """Checked velocities around ``time``, with holes filled, averaged to about ``step`` seconds."""

    def __init__(self, velocity: Any, time: Array, step: float) -> None:
        values, own_time, points = cube_traces(velocity)
        self.rows = _covered(own_time, time)
        before, after, _ = _between(own_time, time[[0, -1]])
        window = slice(before[0], after[1] + 1)
        log_velocity, self._points = logarithms(values[window], own_time[window], points)
        own_time = own_time[window]
        starts = np.unique((own_time - own_time[0]) // step, return_index=True)[1]
        counts = np.diff(starts, append=len(own_time))
        self._time = np.add.reduceat(own_time, starts) / counts
        self._log_velocity = np.add.reduceat(log_velocity, starts) / counts[:, None]
        self._axes = [np.unique(lines) for lines in points.T]
        if len(self._axes[0]) * len(self._axes[1]) > MAX_CELLS_PER_TRACE * len(points):
            raise ValueError("The traces of velocity are scattered. Put them on a grid of lines.")
        nodes = np.stack(np.meshgrid(*self._axes, indexing="ij"), axis=-1)
        self._nearest = KDTree(self._points).query(nodes)[1]
        self._warned = set[str]()

    def around(self, what: str, points: Array) -> Patch:
        """Return what is needed to interpolate at ``(n, 2)`` points. ``what`` names them."""
        self._warn_if_outside(what, points)
        (*rows, down), (*columns, across) = map(_between, self._axes, points.T)
        corners = np.array([self._nearest[i, j] for i in rows for j in columns])
        shares = np.array([a * b for a in (1 - down, down) for b in (1 - across, across)])
        return Patch(self._time, self._log_velocity, corners, shares).select(slice(None))

    def extremes(self) -> Array:
        """Return the points that are the slowest or the fastest at some time."""
        ends = self._log_velocity.argmin(axis=1), self._log_velocity.argmax(axis=1)
        return self._points[np.unique(ends)]

    def _warn_if_outside(self, what: str, points: Array) -> None:
        low, high = self._points.min(axis=0), self._points.max(axis=0)
        gaps = np.abs(points - points.clip(low, high)).max(axis=1)
        cell = max(np.diff(axis).max(initial=1) for axis in self._axes)
        if (gaps > cell).any() and what not in self._warned:
            self._warned.add(what)
            inline, crossline = points[gaps.argmax()]
            warn(
                f"velocity covers inlines {low[0]:.10g} to {high[0]:.10g} and crosslines "
                f"{low[1]:.10g} to {high[1]:.10g}, but not {what} at ({inline:g}, {crossline:g}), "
                "which takes its edge. Extend it, and give it in the survey's line numbers."
            )


def _between(axis: Array, at: Array) -> tuple[Any, Any, Array]:
    """Return the nodes before and after each value, and the share of the latter."""
    place = np.interp(at, axis, np.arange(len(axis)))
    before = place.astype(np.intp)
    return before, np.ceil(place).astype(np.intp), place - before


def cube_traces(velocity: Any) -> tuple[NDArray[Any], Array, Array]:
    """Return ``(nt, n)`` values, their times, and ``(n, 2)`` line numbers."""
    if isinstance(velocity, Stacks):
        if velocity.data.shape[1] != 1:
            raise ValueError(
                f"velocity holds {velocity.data.shape[1]} stacks. "
                "Read the one file: read_stacks({0: path})."
            )
        velocity = velocity.data[:, 0], velocity.time, velocity.inline, velocity.crossline
    if not isinstance(velocity, tuple | list) or len(velocity) != 4:
        raise ValueError(
            f"velocity is a {type(velocity).__name__}. Pass read_stacks({{0: path}}), "
            "or (values, time, inlines, crosslines)."
        )
    values = real_array("velocity[0]", velocity[0])
    time, *lines = (np.atleast_1d(finite_array(f"velocity[{k}]", velocity[k])) for k in (1, 2, 3))
    on_grid = values.shape == time.shape + lines[0].shape + lines[1].shape and values.ndim == 3
    listed = values.shape == time.shape + lines[0].shape == time.shape + lines[1].shape
    if not values.size or not (on_grid or (listed and values.ndim == 2)):
        raise ValueError(
            f"velocity has values of shape {values.shape}, for {time.size} times, {lines[0].size} "
            f"inlines and {lines[1].size} crosslines. Give (ntimes, ninlines, ncrosslines), or "
            "(ntimes, ntraces) with both line numbers of each trace."
        )
    if len(time) < 2 or (np.diff(time) <= 0).any() or time[-1] > 60:
        raise ValueError(
            f"The times of velocity run from {time[0]:g} to {time[-1]:g}. "
            "Give two or more two-way times that increase, in seconds."
        )
    grid = np.meshgrid(*lines, indexing="ij") if on_grid else lines
    points = np.column_stack([line.ravel() for line in grid])
    distinct, counts = np.unique(points, axis=0, return_counts=True)
    if counts.max() > 1:
        inline, crossline = distinct[counts.argmax()]
        raise ValueError(
            f"velocity has inline {inline:g}, crossline {crossline:g} twice. Give each trace once."
        )
    return values.reshape(len(time), -1), time, points


def _covered(own: Array, time: Array) -> slice:
    """Return the samples of ``time`` that lie within a step of the cube's times."""
    rows = np.flatnonzero((time >= 2 * own[0] - own[1]) & (time <= 2 * own[-1] - own[-2]))
    spans = f"velocity spans {own[0]:g} to {own[-1]:g} s, and time {time[0]:g} to {time[-1]:g} s."
    if not len(rows):
        raise ValueError(f"{spans} Give velocities at those times.")
    if len(rows) < len(time):
        warn(f"{spans} Its effect is held beyond its ends. Extend it, or shorten time.")
    return slice(rows[0], rows[-1] + 1)


def known_velocities(values: NDArray[Any]) -> NDArray[np.bool_]:
    return np.asarray((np.abs(values) < 1e20) & ~np.isin(values, _NULLS))


def logarithms(values: NDArray[Any], time: Array, points: Array) -> tuple[Array, Array]:
    """Return the logarithms of the live traces, with their gaps bridged, and their points."""
    known = known_velocities(values)
    if not known.any():
        raise ValueError(
            f"velocity has only zeros and nulls from {time[0]:g} to {time[-1]:g} s. "
            "Give velocities at those times."
        )
    usual = np.median(np.abs(values[known]))
    wrong = known & ((values < usual / _MAX_RATIO) | (values > usual * _MAX_RATIO))
    if wrong.any():
        row, trace = first(wrong)
        raise ValueError(
            f"velocity is {values[row, trace]:g} at inline {points[trace, 0]:g}, crossline "
            f"{points[trace, 1]:g} and {time[row]:g} s, where {usual:g} is usual. "
            "Give P velocity in one unit, with NaN or zero where there is none."
        )
    live = known.any(axis=0)
    logs, known = np.log(np.where(known, values, 1)[:, live], dtype=np.float64), known[:, live]
    for trace in np.flatnonzero(~known.all(axis=0)).tolist():
        logs[:, trace] = np.interp(time, time[known[:, trace]], logs[known[:, trace], trace])
    return logs, points[live]
