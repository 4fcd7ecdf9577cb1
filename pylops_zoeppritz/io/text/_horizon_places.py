"""From the map coordinates of picks to a survey's line numbers."""

from typing import Any

import numpy as np
from scipy.spatial import KDTree

from ..._support import Array, finite_array
from .._stacks import Stacks
from ..segy._index import SeismicFiles, select
from ._lines import FilePath


def survey_points(survey: Any) -> Array | None:
    """Return rows of inline, crossline, x and y."""
    if isinstance(survey, SeismicFiles):
        lines = np.array([survey.inline, survey.crossline])
        # A few traces fix a grid, but a 2-D line may bend anywhere.
        step = len(survey) // 200 + 1 if np.ptp(lines, axis=1).all() else 1
        traces = np.r_[0 : len(survey) : step, lines.argmin(axis=1), lines.argmax(axis=1)]
        survey = select(survey, np.unique(traces)).read()
    if isinstance(survey, Stacks):
        survey = np.column_stack([survey.inline, survey.crossline, survey.x, survey.y])
    if survey is not None and (np.ndim(survey) != 2 or np.shape(survey)[1] != 4 or not len(survey)):
        raise ValueError(
            "survey must come from read_stacks, or be rows of inline, crossline, x, y."
        )
    return None if survey is None else finite_array("survey", survey)


def on_lines(path: FilePath, picks: Array, known: Array | None) -> Array:
    """Replace x and y by line numbers."""
    if known is None:
        raise ValueError(
            f"{path} has map coordinates: {extent(picks, 'x', 'y')}. Pass survey= to place them, "
            "or columns= if they are line numbers."
        )
    known = known[known[:, 2:].any(axis=1)] if len(known) > 4 else known  # Zeros are unset.
    if not len(known) or not np.ptp(known[:, 2:], axis=0).any():
        raise ValueError("survey has no coordinates. Pass its corners: inline, crossline, x, y.")
    lines, places = known[:, :2], known[:, 2:]
    if np.linalg.matrix_rank(lines - lines[0]) < 2:  # Each trace of a line takes its nearest pick.
        distances, nearest = KDTree(picks[:, :2]).query(places)
        near = distances <= np.median(np.hypot(*np.diff(places, axis=0).T))
        near &= KDTree(places).query(picks[nearest, :2])[1] == np.arange(len(places))
        found = np.column_stack([lines, picks[nearest, 2]])[near]
    else:
        errors = np.abs(affine_map(places, lines, places) - lines).max(axis=1)
        if errors.max() > max(1, 0.01 * np.ptp(lines)):
            raise ValueError(
                f"survey fits no regular grid at the lines {lines[errors.argmax()]}. "
                "Pass its corners instead, as rows of inline, crossline, x, y."
            )
        found = np.column_stack([affine_map(places, lines, picks[:, :2]), picks[:, 2]])
        if np.abs(found - found.round())[:, :2].max() < 0.1:  # Coordinates are rounded in files.
            found[:, :2] = found[:, :2].round()
    if not overlap(found[:, :2], lines, margin=200):
        raise ValueError(
            f"{path} spans {extent(picks, 'x', 'y')}, and the survey {extent(places, 'x', 'y')}: "
            "no pick is near a trace. Export it in the survey's coordinate system and unit."
        )
    return found


def affine_map(source: Array, target: Array, at: Array) -> Array:
    """Apply the affine map that best takes the source points to the target points."""
    centre, offset = source.mean(axis=0), target.mean(axis=0)
    return offset + (at - centre) @ np.linalg.lstsq(source - centre, target - offset, rcond=None)[0]


def overlap(points: Array, others: Array, margin: float = 1) -> bool:
    """Tell whether the boxes around two sets of points come within a margin of each other."""
    low, high = others.min(axis=0) - margin, others.max(axis=0) + margin
    return bool(((points <= high).any(axis=0) & (points >= low).any(axis=0)).all())


def extent(points: Array, one: str = "inlines", two: str = "crosslines") -> str:
    """Return the words for the box around some points in a message."""
    low, high = points.min(axis=0), points.max(axis=0)
    return f"{one} {low[0]:.9g} to {high[0]:.9g} and {two} {low[1]:.9g} to {high[1]:.9g}"
