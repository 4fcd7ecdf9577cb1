"""Whether a horizon's picks lie over a survey's traces."""

from typing import Any

import numpy as np
from scipy.spatial import ConvexHull

from .._support import Array, warn
from ..io import extent
from ._zones import Horizon, named_horizons

# Picks that cover less than this share of the traces hardly touch the survey, and ones that leave
# less than this share uncovered fit it.
_EDGE = 0.1
_CORNERS = np.array([(-1, -1), (-1, 1), (1, -1), (1, 1)])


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
    hull = ConvexHull((outline[:, None] + _CORNERS - outline[0]).reshape(-1, 2))
    inside = traces - outline[0]
    for side in hull.equations:
        inside = inside[inside @ side[:2] + side[2] < 1e-6]
    return len(inside) / len(traces)
