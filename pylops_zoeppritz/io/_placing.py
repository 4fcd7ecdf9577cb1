"""The way between map coordinates and a survey's line numbers, for the picks of horizons."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from .._support import Array, finite_array, in_metres, warn
from ._stacks import Stacks
from .segy._index import SeismicFiles, select
from .text._lines import FilePath


def survey_points(survey: Any) -> Array | None:
    """Return rows of inline, crossline, x and y, in m unless the unit is not known."""
    rows, stated = survey_rows(survey), getattr(survey, "xy_unit", None)
    return None if rows is None else np.c_[rows[:, :2], in_metres(rows[:, 2:], stated)]


def survey_rows(survey: Any) -> Array | None:
    """Return rows of inline, crossline, x and y, in the survey's own unit."""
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


def _mapped(known: Array | None) -> Array | None:
    """Return the survey's rows that have coordinates, or None if they all lie at one point."""
    if known is None:
        return None
    if len(known) > 4:  # Zeros are unset in traces, but may be meant at a corner.
        known = known[known[:, 2:].any(axis=1)]
    return known if len(known) and np.ptp(known[:, 2:], axis=0).any() else None


def on_lines(path: FilePath, picks: Array, known: Array | None) -> Array:
    """Replace x and y by line numbers."""
    if known is None:
        raise ValueError(
            f"{path} has map coordinates: {extent(picks, 'x', 'y')}. Pass survey= to place them, "
            "or columns= if they are line numbers."
        )
    if (known := _mapped(known)) is None:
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
        remedy = "Export it in the survey's coordinate system and unit."
        if overlap(picks[:, 1::-1], places):
            remedy = "Its x and y seem swapped: pass columns=."
        raise ValueError(
            f"{path} spans {extent(picks, 'x', 'y')}, and the survey {extent(places, 'x', 'y')}: "
            f"no pick is near a trace. {remedy}"
        )
    return found


def misplaced(rows: Array, known: Array | None) -> Any:
    """Mark the rows of inline, crossline, x and y that the survey has in another bin.

    Return no marks if the survey cannot tell.
    """
    if (known := _mapped(known)) is None:
        return np.zeros(0, bool)
    lines, places = known[:, :2], known[:, 2:]
    if np.linalg.matrix_rank(lines - lines[0]) < 2:  # A 2-D line knows only its own traces.
        apart, nearest = KDTree(lines).query(rows[:, :2])
        far = np.hypot(*(rows[:, 2:] - places[nearest]).T)
        wrong = (far > np.median(np.hypot(*np.diff(places, axis=0).T))) & (apart == 0)
        return wrong if (apart == 0).any() else wrong[:0]
    # A pick may lie anywhere in its bin, and a bin may span several line numbers.
    both = np.vstack([lines, rows[:, :2]])
    steps = [max(1, np.diff(np.unique(column)).min()) for column in both.T]
    slack = np.median(np.abs(affine_map(places, lines, places) - lines), axis=0)
    errors = np.abs(affine_map(places, lines, rows[:, 2:]) - rows[:, :2])
    return (errors > 0.75 * np.array(steps) + slack).any(axis=1)


def check_lines(
    where: Callable[[Any], str], values: Array, roles: Mapping[str, int], known: Array | None
) -> None:
    """Compare line numbers with their coordinates, by the survey or else by the other picks."""
    rows = values[:, [roles[role] for role in ("inline", "crossline", "x", "y")]]
    # A null is the same in x and y.
    kept = np.flatnonzero(np.isfinite(rows).all(axis=1) & (rows[:, 2] != rows[:, 3]))
    rows, by = rows[kept], "the survey"
    if not len(rows):
        return
    if not len(wrong := misplaced(rows, known)):
        wrong, known, by = misplaced(rows, rows), None, "the other picks"
    if not wrong.any() or (known is not None and not misplaced(rows[:, [0, 1, 3, 2]], known).any()):
        return  # With x and y swapped, the line numbers are right all the same.
    inline, crossline, x, y = rows[row := wrong.argmax()]
    said = (
        f"{where(kept[row])} has inline {inline:g} and crossline {crossline:g} at the coordinates "
        f"({x:.10g}, {y:.10g}), which disagree with {by}; so do {wrong.sum()} of {len(rows)} picks."
    )
    lines = {role: roles[role] for role in ("inline", "crossline", "time")}
    places = {role: roles[role] for role in ("x", "y", "time")}
    if known is not None and wrong.mean() > 0.5 and overlap(rows[:, 2:], known[:, 2:]):
        raise ValueError(f"{said} Choose with columns={places} or columns={lines}.")
    warn(f"{said} The line numbers are used. Pass columns={lines} to confirm that.")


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
