"""A horizon between its picks."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from .._support import Array, finite_array, real_array, warn

# Lines beyond the picks, and beyond twice their extent, at which they no longer say anything.
_FAR = 200.0


class Horizon:
    def __init__(self, name: str, picks: ArrayLike, time: Array) -> None:
        self.name, self._warned = name, False
        rows = real_array(name, picks)
        if rows.ndim != 2 or rows.shape[1] != 3 or np.isnan(rows[:, 2]).all():
            raise ValueError(
                f"{name} has shape {rows.shape}. Give rows of inline, crossline, time, "
                "such as read_horizon returns."
            )
        self.picks = finite_array(name, rows[~np.isnan(rows[:, 2])])
        wrong = (self.picks[:, 2] < min(time[0], 0)) | (self.picks[:, 2] > max(2 * time[-1], 20))
        if wrong.any():
            raise ValueError(
                f"{name} has a time of {self.picks[wrong][0, 2]:g}. "
                "Give positive seconds, and NaN where there is no pick."
            )
        self._tree = KDTree(self.picks[:, :2])

    def warn_if_far(self, what: str, points: Array) -> None:
        """Warn, once, if no point lies anywhere near the picks."""
        low, high = self.picks[:, :2].min(axis=0), self.picks[:, :2].max(axis=0)
        gaps = np.abs(points - points.clip(low, high)).max(axis=1)
        if len(gaps) and gaps.min() > max(2 * np.max(high - low), _FAR) and not self._warned:
            self._warned = True
            inline, crossline = points[gaps.argmin()]
            warn(
                f"{self.name} has picks at inlines {low[0]:.10g} to {high[0]:.10g} and crosslines "
                f"{low[1]:.10g} to {high[1]:.10g}, far from {what} at ({inline:g}, {crossline:g}). "
                "Give it as inline, crossline and time, not map coordinates."
            )

    @cached_property
    def _interpolators(self) -> tuple[Any, Any]:
        from scipy.interpolate import LinearNDInterpolator, NearestNDInterpolator

        points, times = self.picks[:, :2], self.picks[:, 2]
        _, spread, directions = np.linalg.svd(points - points[0], full_matrices=False)
        if len(spread) > 1 and spread[1] > 1e-9 * spread[0]:
            return LinearNDInterpolator(points, times), NearestNDInterpolator(points, times)
        along = np.sum(points * directions[0], axis=1)  # The picks lie on one line.
        order = np.argsort(along)

        def on_line(at: Array) -> Array:
            return np.interp(np.sum(at * directions[0], axis=1), along[order], times[order])

        return on_line, on_line

    def __call__(self, points: Array) -> Array:
        """Return the times at ``(n, 2)`` points."""
        # Triangulating a dense horizon is slow, and a point with a pick of its own needs none.
        distances, nearest = self._tree.query(points, k=2)
        times = self.picks[nearest[:, 0], 2]
        between = (distances[:, 0] > 0) | (distances[:, 1] == 0)
        if between.any():
            inside, outside = self._interpolators
            linear = inside(points[between])
            times[between] = np.where(np.isnan(linear), outside(points[between]), linear)
        return times
