"""Where and when a figure's samples are, and which of them it shows."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .._support import Array, Indices, finite_array, grid_cells, line_axis
from ..inversion import Places
from ..io import SeismicFiles, Stacks, open_stacks, places_of
from ..survey import SurveyResult
from ..wells import Background, Tie, TimeLogs, time_axis
from ._axes import vertical


class Transect(NamedTuple):
    """A section: the traces on it, and the column of each among evenly spaced numbers."""

    traces: Indices
    columns: Indices
    numbers: Indices
    label: str  # Of the horizontal axis.
    title: str = ""
    along: int = 1  # Which of a place's inline and crossline runs along it.
    fixed: float | None = None  # The other one.

    def spread(self, values: Array) -> Array:
        """Return ``(nt0, nchannels, ncolumns)``, with NaN in the holes."""
        section = np.full((*values.shape[:2], len(self.numbers)), np.nan)
        section[:, :, self.columns] = values
        return section


@dataclass(frozen=True)
class SharedAxes:
    """The time axis and the line numbers that all of a figure's models share."""

    time: Array
    label: str
    inline: Any
    crossline: Any
    numbered: bool  # By the survey's line numbers, and not by index.
    span: tuple[float, float]  # The times that every finished survey covers.
    placed: Places | Stacks | SeismicFiles | None = None  # What gave the line numbers.

    @cached_property
    def cells(self) -> tuple[Indices, ...]:
        """Each trace's row and column among `lines`."""
        return grid_cells(self.inline, self.crossline)

    @cached_property
    def lines(self) -> tuple[range, range]:
        """The evenly spaced inlines, and crosslines, of the grid that holds the traces."""
        return line_axis(self.inline), line_axis(self.crossline)

    @property
    def shape(self) -> tuple[int, ...]:
        """That of a map. A 2-D line has a side of one."""
        return tuple(map(len, self.lines))

    @property
    def in_seconds(self) -> bool:
        return self.label == "Time (s)"

    def samples(self, window: Any = None) -> slice:
        """Return the samples within a window, or by default within `span`."""
        ends = self.span if window is None else pair("window", window, "first and last time")
        slack = 1e-3 * (self.time[1] - self.time[0])
        inside = np.flatnonzero((self.time >= ends[0] - slack) & (self.time <= ends[1] + slack))
        if len(inside) < 2:
            raise ValueError(
                f"A window of {ends[0]:g} to {ends[1]:g} holds fewer than two samples. "
                f"Give one within {self.time[0]:g} to {self.time[-1]:g}."
            )
        return slice(inside[0], inside[-1] + 1)

    def trace(self, position: Any) -> Indices:
        """Return the index of the trace at an inline and crossline, as an array of one."""
        inline, crossline = pair("position", position, "inline and crossline")
        distances = np.hypot(self.inline - inline, self.crossline - crossline)
        near = distances.argmin()
        if distances[near] > 0.71:  # A well may lie between whole numbers.
            raise ValueError(
                f"position is ({inline:g}, {crossline:g}), where there is no trace. The nearest "
                f"is ({self.inline[near]}, {self.crossline[near]}).{self.hint}"
            )
        return np.array([near])

    def line(self, inline: Any, crossline: Any, places: Iterable[Any]) -> Transect:
        """Return the line asked for, or else the inline of the first well, or the middle one."""
        if inline is not None and crossline is not None:
            raise ValueError("inline and crossline are both given. A section needs one of them.")
        if inline is None and crossline is None:
            well = next(iter(places), None)
            if not self.numbered and well is None:
                every = np.arange(len(self.inline))
                return Transect(every, every, every, "Trace")
            if np.ptp(self.inline) and not np.ptp(self.crossline):
                crossline = self.crossline[0]
            else:
                wanted = np.median(self.inline) if well is None else well[0]
                inline = self.inline[np.abs(self.inline - wanted).argmin()]
        along, names = int(crossline is None), ("inline", "crossline")
        name, numbers = names[1 - along], (self.inline, self.crossline)
        fixed = finite_array(name, (crossline, inline)[along])
        if fixed.ndim:
            raise ValueError(f"{name} has shape {fixed.shape}. Give one line number.")
        traces = np.flatnonzero(numbers[1 - along] == fixed)
        if not traces.size:
            near = numbers[1 - along][np.abs(numbers[1 - along] - fixed).argmin()]
            raise ValueError(f"There is no {name} {fixed:g}. The nearest is {near}.{self.hint}")
        columns, axis = self.cells[along], self.lines[along]
        first, last = columns[traces].min(), columns[traces].max()
        lone = along and not self.inline.any()  # A 2-D line has inline 0.
        return Transect(
            traces,
            columns[traces] - first,
            np.array(axis[first : last + 1]),
            "Trace" if lone and not self.numbered else names[along].capitalize(),
            "" if lone else f"{name} {fixed:g}",
            along,
            float(fixed),
        )

    def to_map(self) -> Array:
        """Return the matrix from inline, crossline and 1 to x and y."""
        places = self.placed
        places = places_of(places) if isinstance(places, Stacks | SeismicFiles) else places
        if places is None or (matrix := places.to_map()) is None:
            raise ValueError(
                "coordinates needs traces whose x and y, in m or ft, lie on a grid of several "
                f"lines. Leave it out.{self.hint}"
            )
        return matrix

    @property
    def hint(self) -> str:
        """Advice to end a message with, where traces are known only by index."""
        return "" if self.numbered else " For line numbers, pass the Stacks in place of time."


def pair(name: str, value: Any, meaning: str) -> tuple[float, float]:
    """Check two finite numbers. ``meaning`` tells the user what they are."""
    array = finite_array(name, value)
    if array.shape != (2,):
        raise ValueError(f"{name} is {value!r}. Give two numbers: the {meaning}.")
    return float(array[0]), float(array[1])


def open_volumes(survey: SurveyResult, names: Iterable[str], **selection: Any) -> SeismicFiles:
    paths = dict(enumerate(survey.paths[name] for name in names))
    return open_stacks(paths, **survey._line_bytes | selection)


def find_layout(sources: Iterable[Any], time: Any) -> SharedAxes:
    """Take times and line numbers from ``time`` if it has them, or else from the sources."""
    sources = list(sources)
    surveys = [open_volumes(s, ["vp"]) for s in sources if isinstance(s, SurveyResult)]
    shapes = [s.shape for s in sources if isinstance(s, np.ndarray)]
    grids: list[Any] = surveys.copy()
    if isinstance(time, Stacks | SeismicFiles | Places):
        grids, time = [time], time.time
    elif time is None:
        timed = [*surveys, *(s for s in sources if isinstance(s, Tie | Background))]
        time = timed[0].time if timed else None
    if time is None and (not shapes or any(isinstance(s, TimeLogs) for s in sources)):
        raise ValueError("time is needed to draw TimeLogs. Pass the Stacks, or their time axis.")
    axis, label = vertical(time, shapes[0][0] if time is None else len(time_axis(time)))
    covered = [axis, *(survey.time for survey in surveys)]
    span = max(times[0] for times in covered), min(times[-1] for times in covered)
    if grids:
        return SharedAxes(axis, label, grids[0].inline, grids[0].crossline, True, span, grids[0])
    spatdims = max((shape[2:] for shape in shapes), key=np.prod, default=())
    count = int(np.prod(spatdims))
    inline, crossline = np.divmod(np.arange(count), spatdims[-1] if spatdims else 1)
    return SharedAxes(axis, label, inline, crossline, False, span)
