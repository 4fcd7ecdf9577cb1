"""Angle stacks in memory."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support import MAX_CELLS_PER_TRACE, Array, agreed_xy_unit, grid_cells, labelled, line_axis
from ..inversion import DataSet, Places


@dataclass(frozen=True, eq=False, repr=False)
class Stacks:
    """Seismic data by time, angle and location, from `read_stacks` or `read_gathers`.

    Attributes
    ----------
    data : numpy.ndarray
        Amplitudes, ``(nt0, ntheta, ntraces)``. A missing or dead trace is zeros.
    theta : numpy.ndarray
        Ascending angles in degrees, as `invert` takes them: ``(ntheta,)``, or
        ``(ntheta, 2)`` if any stack is a range.
    time : numpy.ndarray
        Time of each sample, in s.
    dt : float
        Sample interval, in s.
    inline, crossline : numpy.ndarray
        Line numbers of each trace, sorted by inline and then by crossline.
    x, y : numpy.ndarray
        Coordinates of each trace, scaled, in the unit of the file.
    xy_unit : {"m", "ft", "arcsec", "deg", "dms"} or None
        That unit, if the file or the caller stated it. Otherwise it is taken to be m.
    """

    data: Array
    theta: Array
    time: Array
    dt: float
    inline: NDArray[np.int32]
    crossline: NDArray[np.int32]
    x: Array
    y: Array
    xy_unit: str | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        agreed_xy_unit(self.xy_unit, None)

    def __repr__(self) -> str:
        return f"<Stacks: {summary(self.time, self.theta, self.inline, self.crossline)}>"

    def at(self, inline: int, crossline: int) -> Array:
        """Return the gather at one location.

        Parameters
        ----------
        inline, crossline : int
            Line numbers, not indices. A 2-D line has inline 0.

        Returns
        -------
        numpy.ndarray
            A copy, ``(nt0, ntheta)``.
        """
        found = np.flatnonzero((self.inline == inline) & (self.crossline == crossline))
        if not found.size:
            near = np.hypot(self.inline - float(inline), self.crossline - float(crossline)).argmin()
            raise ValueError(
                f"There is no trace at inline {inline}, crossline {crossline}. The nearest is at "
                f"inline {self.inline[near]}, crossline {self.crossline[near]}."
            )
        return self.data[:, :, found[0]].copy()

    @property
    def weights(self) -> NDArray[np.bool_]:
        """Shaped like the data, and false for the zeros from either end of a stack: its mutes."""
        return DataSet(self.data).counted()

    @property
    def inline_axis(self) -> NDArray[np.int64]:
        """The evenly spaced inline numbers of `cube`."""
        return np.array(line_axis(self.inline))

    @property
    def crossline_axis(self) -> NDArray[np.int64]:
        """The evenly spaced crossline numbers of `cube`."""
        return np.array(line_axis(self.crossline))

    def cube(self) -> Array:
        """Return the data on the grid of `inline_axis` and `crossline_axis`.

        Returns
        -------
        numpy.ndarray
            ``(nt0, ntheta, ninline, ncrossline)``, with zeros where traces are missing.
        """
        axes = line_axis(self.inline), line_axis(self.crossline)
        if len(axes[0]) * len(axes[1]) > MAX_CELLS_PER_TRACE * len(self.inline):
            raise ValueError(
                f"The {len(self.inline)} traces would leave a grid of {len(axes[0])} by "
                f"{len(axes[1])} lines almost empty. Use .data, or choose fewer lines."
            )
        rows, columns = grid_cells(self.inline, self.crossline)
        cube = np.zeros((*self.data.shape[:2], *map(len, axes)), self.data.dtype)
        cube[:, :, rows, columns] = self.data
        return cube

    def to_xarray(self) -> Any:
        """Return a copy with named dimensions and coordinates: see :doc:`/xarray`.

        Returns
        -------
        xarray.Dataset
            Its ``data`` is ``(iline, xline, twt, angle)``, with NaN where there is no trace, or
            ``(cdp, twt, angle)`` for a 2-D line. ``twt`` is in ms.
        """
        places = trace_places(self, self.x, self.y)
        variables = {"data": (("twt", "angle"), self.data)}
        return labelled(variables, places, (len(self.inline),), angles={"angle": self.theta})


def trace_places(stacks: Any, x: Any, y: Any) -> Places:
    """Return copies of the times and line numbers of stacks, with these coordinates."""
    x, y = (np.full(len(stacks.inline), values, float) for values in (x, y))
    lines = np.array(stacks.inline), np.array(stacks.crossline)
    return Places(np.array(stacks.time), *lines, x, y, stacks.xy_unit)


def summary(
    time: Array, theta: Array, inline: NDArray[np.int32], crossline: NDArray[np.int32]
) -> str:
    """Describe the times, angles and lines of seismic data in one line."""
    text = (
        f"{len(time)} samples from {time[0]:g} to {time[-1]:g} s, "
        f"{len(theta)} angles from {theta.min():g} to {theta.max():g}, {len(inline)} traces"
    )
    if not len(inline):
        return text
    return (
        f"{text} in inlines {inline.min()} to {inline.max()} "
        f"and crosslines {crossline.min()} to {crossline.max()}"
    )
