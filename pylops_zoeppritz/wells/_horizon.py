"""A horizon between its picks."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._support import Array, finite_array, real_array, warn

# Lines beyond the picks, and beyond twice their extent, at which they no longer say anything.
_FAR = 200.0


class Horizon:
    def __init__(self, picks: ArrayLike, time: Array) -> None:
        rows = real_array("horizon", picks)
        if rows.ndim != 2 or rows.shape[1] != 3 or np.isnan(rows[:, 2]).all():
            raise ValueError(
                f"horizon has shape {rows.shape}. Give rows of inline, crossline, time."
            )
        self.picks = finite_array("horizon", rows[~np.isnan(rows[:, 2])])
        wrong = (self.picks[:, 2] < min(time[0], 0)) | (self.picks[:, 2] > max(2 * time[-1], 20))
        if wrong.any():
            raise ValueError(
                f"horizon has a time of {self.picks[wrong][0, 2]:g}. "
                "Give positive seconds, and NaN where there is no pick."
            )

    def warn_if_far(self, what: str, points: Array) -> None:
        """Warn if no point lies anywhere near the picks."""
        low, high = self.picks[:, :2].min(axis=0), self.picks[:, :2].max(axis=0)
        gaps = np.abs(points - points.clip(low, high)).max(axis=1)
        if gaps.min() > max(2 * np.max(high - low), _FAR):
            inline, crossline = points[gaps.argmin()]
            warn(
                f"The horizon has picks at inlines {low[0]:.10g} to {high[0]:.10g} and crosslines "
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
        inside, outside = self._interpolators
        times = inside(points)
        return np.where(np.isnan(times), outside(points), times)
