"""A smooth model and bounds, from wells."""

import copy
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._support import PARAMETERS, Array, finite_array, first, positive_number
from ...io import Cube, as_picks, cube_traces, survey_points
from .._logs import complete, impossible, sampled_logs, time_axis, without_gaps
from .._named import NamedWells
from .._zones import Zones
from ._spreading import Locations, pooled, spread, uncertainty, with_velocity

# The metres between lines, where coordinates do not tell.
_BIN = 25.0


class Background:
    """A smooth starting model from one well or more, and its uncertainty.

    It is one trend in time for all wells, plus their departures from it, kriged along the
    horizons. The trend continues beyond the logs: see :ref:`background-theory`.

    Parameters
    ----------
    time : array_like
        ``(nt0,)``: the seismic time axis, in s.
    logs : TimeLogs or array_like, or a list or dict of them
        For each well, the result of `logs_to_time`, or ``(nt0, 3)`` with NaN in
        gaps, such as ``Tie.logs``. Each log counts only where it was measured.
        The ``wells`` of `calibrate`, ``{name: (inline, crossline, logs)}``, need no ``positions``.
    positions : array_like or dict, optional
        ``(inline, crossline)`` of each well. Needed for several, a horizon or ``velocity``.
    smoothing : float
        Standard deviation of the Gaussian along time, in s.
    horizon : array_like, or a list or dict of them, optional
        ``(npicks, 3)``: inline, crossline and time in s, as from `read_horizon`.
        It is linear between picks, and the nearest pick beyond them. The logs
        move up and down with one horizon, and are stretched between several,
        which may come in any order. Zero and NaN are no pick. Horizons that cross get a warning.
    velocity : Stacks or tuple, optional
        Seismic interval P velocity, in any unit and on a grid of its own:
        ``read_stacks({0: path})``, or ``(values, time, inlines, crosslines)``
        with times in s and values ``(ntimes, ninlines, ncrosslines)``, or
        ``(ntimes, ntraces)`` with the line numbers of each trace. Zero and NaN
        are gaps. Calibrated to the wells, it gives the lowest frequencies away
        from them and beyond their logs. vs follows at constant vp / vs, and rho
        as the fourth root of vp.
    velocity_smoothing : float, optional
        Standard deviation, in s, of the Gaussian that picks the frequencies
        taken from ``velocity``. By default 0.1, which keeps up to about 2 Hz.
    survey : Stacks, SeismicFiles or array_like, optional
        The seismic data, or rows of inline, crossline, x and y for three of its corners.
        Distances are then true ones. Otherwise lines are taken to be 25 m apart.

    Attributes
    ----------
    range : float
        The distance at which the correlation of the departures falls to ``1 / e``, in the
        unit of the coordinates: m for stacks that know their ``xy_unit``.

    Notes
    -----
    The default ``smoothing`` keeps up to about 5 Hz. A well at which a layer has pinched out leaves
    that layer to the other wells, and where horizons cross the layer is taken to pinch out. Where
    no well has vs, vs / vp is held. Water stays water, and the seabed runs between the wells'
    seabeds. A hole in ``velocity`` takes the nearest trace.

    Examples
    --------
    >>> background = pz.Background(np.arange(100) * 0.004, pz.datasets.layered_earth(100))
    >>> background.at().shape, background.at([1, 1], [7, 8]).shape
    ((100, 3), (100, 3, 2))

    A layer that thickens away from a well, in rock that gets 10% faster:

    >>> time, logs = np.arange(100) * 0.004, np.tile([3000.0, 1500.0, 2300.0], (100, 1))
    >>> top, base = [(1, 0, 0.1), (1, 80, 0.1)], [(1, 0, 0.2), (1, 80, 0.3)]
    >>> cube = np.tile([3.0, 3.3], (2, 1, 1)), [0, 0.4], [1], [0, 80]
    >>> background = pz.Background(time, logs, positions=(1, 0), horizon=[top, base], velocity=cube)
    >>> background.at(1, [0, 80])[50, 0].round(-2)
    array([3000., 3300.])
    """

    def __init__(
        self,
        time: ArrayLike,
        logs: Any,
        *,
        positions: ArrayLike | None = None,
        smoothing: float = 0.04,
        horizon: Any = None,
        velocity: Any = None,
        velocity_smoothing: float | None = None,
        survey: Any = None,
    ) -> None:
        self.time = time_axis(time)
        dt = self.time[1] - self.time[0]
        self._width = _seconds("smoothing", smoothing) / dt
        if velocity is None and velocity_smoothing is not None:
            raise ValueError("velocity_smoothing has no effect without velocity. Leave it out.")
        self._zones = None if horizon is None else Zones(as_picks(horizon, survey), self.time)
        known, self._cube = survey_points(survey), None
        if known is not None:  # A few traces fix a grid.
            ends = np.r_[known[:, :2].argmin(axis=0), known[:, :2].argmax(axis=0)]
            known = known[np.union1d(np.arange(0, len(known), len(known) // 200 + 1), ends)]
        self._metric = _metric(known)
        given = 0.1 if velocity_smoothing is None else velocity_smoothing
        self._cube_width = _seconds("velocity_smoothing", given) / dt
        if velocity is not None:
            self._cube = Cube(velocity, self.time, self._cube_width * dt / 5)
        self._given = {
            "time": self.time,
            "smoothing": smoothing,
            "horizon": self._zones and self._zones.picks(),
            "velocity": None if velocity is None else tuple(_copied_cube(velocity)),
            "velocity_smoothing": velocity_smoothing,
            "survey": known,
        }
        self._fit(logs, positions)

    def _fit(self, logs: Any, positions: Any) -> None:
        """Check the logs and their positions, and pool them for kriging."""
        wells = NamedWells.checked(logs, positions)
        given = {wells.label(name): log for name, log in wells.logs.items()}
        logged = {label: _checked(label, log, self.time) for label, log in given.items()}
        self._logs, self._places = np.array(list(logged.values())), wells.positions
        _check_together(logged)
        self._varies = len(logged) > 1 or self._zones is not None or self._cube is not None
        if self._places is None and self._varies:
            raise ValueError(
                f"positions must give (inline, crossline) for each of {len(logged)} wells."
            )
        at = self._traces("the well", np.zeros((1, 2)) if self._places is None else self._places)
        self._wells = pooled(self._logs, self.time, at, self._width)
        if self._cube:
            self._wells = with_velocity(self._wells, logged, at, self._cube.rows, self._cube_width)
        self.range = self._wells.kriging.range

    def __repr__(self) -> str:
        count = len(self._logs)
        slopes = "{:.2f}, {:.2f} and {:.2f}".format(*self._wells.kriging.line[1])
        return (
            f"<Background of {count} well{'s' * (count > 1)}: range {self.range:.0f}; ln vp, "
            f"ln(vs / vp) and ln rho rise by {slopes} a second>"
        )

    def _traces(self, what: str, lines: Array) -> Locations:
        """Place ``(n, 2)`` line numbers. ``what`` names them in a warning."""
        tops = self._zones(what, lines) if self._zones else np.zeros((1, len(lines)))
        patch = self._cube.around(what, lines) if self._cube else None
        return Locations(background_points(self, lines), tops, patch)

    def at(self, inline: ArrayLike | None = None, crossline: ArrayLike | None = None) -> Array:
        """Return the model at some traces.

        Parameters
        ----------
        inline, crossline : array_like, optional
            Line numbers, which broadcast. A lone well needs none, unless there is
            a horizon or ``velocity``.

        Returns
        -------
        numpy.ndarray
            ``(nt0, 3, *shape)``, for line numbers of that shape.
        """
        return self._evaluated(inline, crossline, covariance=False)

    def covariance(
        self, inline: ArrayLike | None = None, crossline: ArrayLike | None = None
    ) -> Array:
        """Return how far the earth, smoothed as the logs were, may be from the model.

        It is nil where a well was logged, and grows with the distance from the logs.

        Parameters
        ----------
        inline, crossline : array_like, optional
            As for `at`.

        Returns
        -------
        numpy.ndarray
            ``(nt0, 3, 3, *shape)``: the covariance of the error of ``ln(vp, vs, rho)``, for
            the ``m0_covariance`` of `invert`.
        """
        return self._evaluated(inline, crossline, covariance=True)

    def _evaluated(self, inline: Any, crossline: Any, covariance: bool) -> Array:
        """Return the background, or its covariance, at line numbers of any shape."""
        if inline is None or crossline is None:
            if self._varies or inline is not crossline:
                raise ValueError("Pass both inline and crossline: this background varies.")
            inline, crossline = (0, 0) if self._places is None else self._places[0]
        lines = np.broadcast_arrays(
            finite_array("inline", inline), finite_array("crossline", crossline)
        )
        found = background_loader(self, lines[0].ravel(), lines[1].ravel(), covariance=covariance)()
        return found.reshape(found.shape[:-1] + lines[0].shape)

    def bounds(self, margin: float = 0.15) -> tuple[Array, Array]:
        """Return bounds for `invert`: the range of the logs, widened by a share.

        The range also holds the model at the wells, and at the extremes of ``velocity``.

        Parameters
        ----------
        margin : float
            The share, below one. Allow for rocks that no well has met.

        Returns
        -------
        lower, upper : numpy.ndarray
            Three values each.
        """
        if positive_number("margin", margin, or_zero=True) >= 1:
            raise ValueError(f"margin is {margin:g}. Give a share below 1, such as 0.15.")
        least, most = np.nanmin(self._logs, axis=(0, 1)), np.nanmax(self._logs, axis=(0, 1))
        places = np.zeros((1, 2)) if self._places is None else self._places
        model = self.at(*np.vstack([places, *([self._cube.extremes()] if self._cube else [])]).T)
        least = np.minimum(least, model.min(axis=(0, 2)))
        most = np.maximum(most, model.max(axis=(0, 2)))
        return least * (1 - margin), most * (1 + margin)


def background_loader(
    background: Background,
    inline: Any,
    crossline: Any,
    rows: slice = slice(None),
    covariance: bool = False,
) -> Callable[[], Array]:
    """Return a function that builds the model at some traces, or its ``covariance``.

    It holds only what those traces need.
    """
    at = background._traces("the trace", np.column_stack([inline, crossline]).astype(np.float64))
    if background._places is None:  # A well of unknown place is a range away from every trace.
        at = at._replace(points=np.tile([background.range, 0], (len(at.points), 1)))
    return partial(uncertainty if covariance else spread, background._wells, at, rows)


def with_wells(background: Background, logs: Any, positions: Any) -> Background:
    """Return the background of other wells, with the same horizons, velocities and options."""
    other = copy.copy(background)
    other._fit(logs, positions)
    return other


def background_points(background: Background, lines: Array) -> Array:
    """Return the positions of ``(n, 2)`` line numbers, in the unit of its ``range``."""
    return lines[:, :1] * background._metric[0] + lines[:, 1:] * background._metric[1]


def background_arguments(background: Background) -> dict[str, Any]:
    """Return plain arguments that build it again."""
    return background._given | {"logs": list(background._logs), "positions": background._places}


def _copied_cube(velocity: Any) -> list[Array]:
    values, time, points = cube_traces(velocity)
    return [np.array(values), time, *points.T]


def _metric(known: Array | None) -> Array:
    """Return the matrix from line numbers to distances, given rows of both and of x and y."""
    if known is not None and len(known := known[known[:, 2:].any(axis=1)]) > 1:
        centred = known - known.mean(axis=0)
        matrix = np.linalg.lstsq(centred[:, :2], centred[:, 2:], rcond=1e-9)[0]
        sizes = np.linalg.svd(matrix, compute_uv=False)
        # Coordinates in degrees, or that are unset along one axis, give no distances.
        if (sizes[: np.linalg.matrix_rank(centred[:, :2])] > 0.1).all():
            return np.asarray(matrix)
    return _BIN * np.eye(2)


def _seconds(name: str, value: Any) -> float:
    """Return a positive duration, unless it is so long that it must be in ms."""
    seconds = positive_number(name, value)
    if seconds > 2:
        raise ValueError(f"{name} is {seconds:g}. Give it in seconds, such as 0.04.")
    return seconds


def _checked(name: str, given: Any, time: Array) -> Array:
    logs = sampled_logs(name, given, time)
    if np.isnan(logs[:, ::2]).all():
        raise ValueError(
            f"{name} has no sample with vp, vs and rho within time. "
            "Check the time-depth relation, or widen the window."
        )
    if complete(logs).any():
        without_gaps(name, logs)  # It checks the rock.
    if (wrong := impossible(logs)).any():
        row, k = first(wrong)
        raise ValueError(f"{name}[{row}, {k}] is {logs[row, k]:g}. Mark gaps with NaN.")
    return logs


def _check_together(logged: dict[str, Array]) -> None:
    """Require each log at some well, and one set of units."""
    logs = np.array(list(logged.values()))
    solid = (logs[:, :, 1] != 0) | (logs[:, :, 1] == 0).all()
    for k, name in enumerate(PARAMETERS):
        known = ~np.isnan(logs[:, :, k] + (logs[:, :, 0] if k == 1 else 0)) & solid
        if not known.any():
            raise ValueError(
                f"logs has no sample with vp, vs and rho within time: no well has {name}. "
                "Check the time-depth relation, or widen the window."
            )
        wells = zip(logged, logs, known, strict=True)
        means = {label: log[rows, k].mean() for label, log, rows in wells if rows.any()}
        least, most = (extreme(means, key=means.__getitem__) for extreme in (min, max))
        if k != 1 and means[most] > 3 * means[least]:
            raise ValueError(
                f"{least} and {most} differ threefold in {name}. Use one set of units."
            )
