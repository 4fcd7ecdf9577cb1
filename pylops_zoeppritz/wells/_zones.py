"""Horizons: between their picks, in order from the top down, and over a survey's traces."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import ConvexHull, KDTree

from .._support import Array, finite_array, real_array, warn
from ..io import extent

# Horizons that share less than this part of their places might share only a pinch-out.
_FEWEST_SHARED = 0.1
# Lines beyond the picks, and beyond twice their extent, at which they no longer say anything.
_FAR = 200.0
# Picks that cover less than this share of the traces hardly touch the survey, and ones that leave
# less than this share uncovered fit it.
_EDGE = 0.1


class Zones:
    """Horizons from the top down. Each problem with them gets one warning."""

    def __init__(self, horizon: Any, time: Array) -> None:
        self._horizons = [Horizon(*item, time) for item in named_horizons(horizon).items()]
        self._half_sample, self._crossed = (time[1] - time[0]) / 2, set[int]()
        keys = horizon if isinstance(horizon, Mapping) else range(len(self._horizons))
        self.names = list(map(str, keys))
        if len(self._horizons) > 1:
            points = _telling_points(self._horizons)
            times = np.array([each(points) for each in self._horizons])
            order = np.argsort((times - times[0]).mean(axis=1), kind="stable")
            self._horizons = [self._horizons[k] for k in order]
            self.names = [self.names[k] for k in order]
            self._uncrossed(points, times[order])

    def picks(self) -> list[Array]:
        """Return each horizon's, from the top down."""
        return [each.picks for each in self._horizons]

    def __call__(self, what: str, points: Array) -> Array:
        """Return ``(nhorizons, n)`` times at ``(n, 2)`` points, which never decrease downwards."""
        for each in self._horizons:
            each.warn_if_far(what, points)
        return self._uncrossed(points, np.array([each(points) for each in self._horizons]))

    def _uncrossed(self, points: Array, times: Array) -> Array:
        """Push each horizon down to the one above, and warn once of each pair that crosses."""
        for k, overlap in enumerate(times[:-1] - times[1:]):
            crossed = points[overlap > self._half_sample]
            if len(crossed) and k not in self._crossed:
                self._crossed.add(k)
                low, high, worst = crossed.min(0), crossed.max(0), points[overlap.argmax()]
                warn(
                    f"{self._horizons[k + 1].name} crosses above {self._horizons[k].name} within "
                    f"inlines {low[0]:g} to {high[0]:g} and crosslines {low[1]:g} to {high[1]:g}, "
                    f"by up to {overlap.max():.3g} s at inline {worst[0]:g}, crossline "
                    f"{worst[1]:g}. The layer between them is taken to pinch out there. If it "
                    "does not, correct the picks, or extend the horizon that ends."
                )
        return np.maximum.accumulate(times)


def _telling_points(horizons: list["Horizon"]) -> Array:
    """Return the places at which to compare horizons: if they can, those that need no triangles."""
    picked = np.concatenate([np.unique(each.picks[:, :2] @ [1, 1j]) for each in horizons])
    places, counts = np.unique(picked, return_counts=True)
    shared = counts == len(horizons)
    places = places[shared] if shared.mean() >= _FEWEST_SHARED else places
    return np.column_stack([places.real, places.imag])


def named_horizons(horizon: Any) -> dict[str, Any]:
    """Return one horizon or several as a dict, by the names that messages use."""
    if isinstance(horizon, Mapping) and horizon:
        return {f"horizon[{name!r}]": picks for name, picks in horizon.items()}
    listed = isinstance(horizon, Sequence) or getattr(horizon, "ndim", 0) == 3
    if listed and len(horizon) and np.ndim(horizon[0]) == 2:
        return {f"horizon[{k}]": picks for k, picks in enumerate(horizon)}
    return {"horizon": horizon}


class Horizon:
    """One horizon's checked picks, which give its time at any line numbers."""

    def __init__(self, name: str, picks: ArrayLike, time: Array) -> None:
        self.name, self._warned = name, False
        rows = real_array(name, picks)
        if rows.ndim != 2 or rows.shape[1] != 3 or not np.nan_to_num(rows[:, 2]).any():
            raise ValueError(
                f"{name} has shape {rows.shape}, or no pick. Give rows of inline, crossline, time, "
                "such as read_horizon returns."
            )
        # Interpretation programs write zero where there is no pick.
        self.picks = finite_array(name, rows[~np.isnan(rows[:, 2]) & (rows[:, 2] != 0)])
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
    def _steps(self) -> Array:
        """The least distance between the picks' inlines, and between their crosslines."""
        gaps = (np.diff(np.unique(lines)) for lines in self.picks.T[:2])
        return np.array([gap.min() if len(gap) else 1.0 for gap in gaps])

    @cached_property
    def _across_holes(self) -> Callable[[Array], Array]:
        """Only picks that lack a neighbour on their grid can be corners around its empty nodes."""
        sides = self._steps * [(1, 0), (-1, 0), (0, 1), (0, -1)]
        gaps = self._tree.query(self.picks[:, :2] + sides[:, None])[0]
        return _interpolator(self.picks[(gaps > 0).any(axis=0)])

    @cached_property
    def _between_picks(self) -> Callable[[Array], Array]:
        return _interpolator(self.picks)

    def __call__(self, points: Array) -> Array:
        """Return the times at ``(n, 2)`` points."""
        # Triangulating a dense horizon is slow, and a point with a pick of its own needs none.
        distances, nearest = self._tree.query(points, k=2)
        times = self.picks[nearest[:, 0], 2]
        between = (distances[:, 0] > 0) | (distances[:, 1] == 0)
        on_grid = ((points - self.picks[0, :2]) % self._steps == 0).all(axis=1)
        if (holes := on_grid & (distances[:, 0] > 0)).any():
            times[holes] = self._across_holes(points[holes])
        if (others := between & ~holes).any():
            times[others] = self._between_picks(points[others])
        return times


def _interpolator(picks: Array) -> Callable[[Array], Array]:
    """Return a function that is linear between the picks, and takes the nearest beyond them."""
    from scipy.interpolate import LinearNDInterpolator, NearestNDInterpolator

    points, times = picks[:, :2], picks[:, 2]
    _, spread, directions = np.linalg.svd(points - points[0], full_matrices=False)
    if len(spread) > 1 and spread[1] > 1e-9 * spread[0]:
        inside, outside = LinearNDInterpolator(points, times), NearestNDInterpolator(points, times)
        return lambda at: np.where(np.isnan(linear := inside(at)), outside(at), linear)
    along = np.sum(points * directions[0], axis=1)  # The picks lie on one line.
    order = np.argsort(along)
    return lambda at: np.interp(np.sum(at * directions[0], axis=1), along[order], times[order])


def warn_if_missed(horizons: Any, time: Array, survey: Any) -> None:
    """Warn of each horizon that misses the ``inline`` and ``crossline`` of all a survey's traces.

    Beyond its picks a horizon takes the nearest one, which would hide a wrong numbering.
    """
    lines = np.column_stack([survey.inline, survey.crossline]).astype(float)
    steps = np.array([np.median(np.diff(n)) if len(n) > 1 else 1 for n in map(np.unique, lines.T)])
    low, high = lines.min(axis=0), lines.max(axis=0)
    for name, given in named_horizons(horizons).items():
        picks = Horizon(name, given, time).picks[:, :2]
        outline = _outline(picks)
        covered, swapped = (_covered(o / steps, lines / steps) for o in (outline, outline[:, ::-1]))
        # A small horizon within the survey covers few traces too, and is sound.
        astray = ((picks < low) | (picks > high)).any(axis=1).mean() > 0.5
        misses = covered == 0 or (covered < _EDGE and astray)
        if misses or (swapped == 1 and covered < 1 - _EDGE):
            remedy = (
                f"With inline and crossline swapped they cover {swapped:.0%}: swap its columns."
                if swapped > covered
                else "Give inline, crossline and time, with the line numbers of the stacks."
            )
            warn(
                f"The picks of {name} cover {covered:.0%} of the traces, and the rest take the "
                f"nearest pick. They span {extent(picks)}, and the survey {extent(lines)}. {remedy}"
            )


def _outline(points: Array) -> Array:
    """Return the corners of the points' hull. Joggling lets them lie on one line."""
    if len(points) < 4:
        return points
    return np.asarray(points[ConvexHull(points, qhull_options="QJ").vertices])


def _covered(outline: Array, traces: Array) -> float:
    """Return the share of the traces within an outline, or a step from it. Both are in steps."""
    widened = outline[:, None] + np.array([(-1, -1), (-1, 1), (1, -1), (1, 1)])
    hull = ConvexHull((widened - outline[0]).reshape(-1, 2))
    inside = traces - outline[0]
    for side in hull.equations:
        inside = inside[inside @ side[:2] + side[2] < 1e-6]
    return len(inside) / len(traces)
