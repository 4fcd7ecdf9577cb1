"""A smooth model and bounds, from wells."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import gaussian_filter1d

from ..._support import Array, finite_array, positive_number
from ...io import Cube
from .._logs import complete, sampled_logs, time_axis, without_gaps
from .._zones import Zones
from ._spreading import Calibration, Wells, spread, with_sharp_logs, with_velocity


class Background:
    """A smooth starting model, spread from one well or more.

    Parameters
    ----------
    time : array_like
        ``(nt0,)``: the seismic time axis, in s.
    logs : TimeLogs or array_like, or a list of them
        For each well, the result of `logs_to_time`, or ``(nt0, 3)`` with NaN in
        gaps, such as ``Tie.logs``. Gaps are bridged, and the ends held; where
        only vp was logged, vs / vp is.
    positions : array_like, optional
        ``(inline, crossline)`` of each well. Needed for several, a horizon or
        ``velocity``. Wells are weighed by their inverse squared distance in line
        numbers.
    smoothing : float
        Standard deviation of the Gaussian along time, in s.
    horizon : array_like, or a list or dict of them, optional
        ``(npicks, 3)``: inline, crossline and time in s, as from `read_horizon`.
        It is linear between picks, and the nearest pick beyond them. The logs
        move up and down with one horizon, and are stretched between several,
        which may come in any order. Horizons that cross get a warning.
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
    >>> background.at(1, [0, 80])[50, 0].round()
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
    ) -> None:
        self.time = time_axis(time)
        dt = self.time[1] - self.time[0]
        width = _seconds("smoothing", smoothing) / dt
        if velocity is None and velocity_smoothing is not None:
            raise ValueError("velocity_smoothing has no effect without velocity. Leave it out.")
        several = isinstance(logs, Sequence) and len(logs) and np.ndim(logs[0]) != 1
        named = {f"logs[{k}]": log for k, log in enumerate(logs)} if several else {"logs": logs}
        self._logs = np.array([sampled_logs(*item, self.time) for item in named.items()])
        logged = dict(zip(named, self._logs, strict=True))
        profiles = np.array([_smooth(*item, width) for item in logged.items()])
        if (np.ptp(np.log(profiles[:, :, ::2].mean(axis=1)), axis=0) > np.log(3)).any():
            raise ValueError(
                "The wells in logs differ threefold in vp or rho. Use one set of units."
            )
        places = np.zeros((1, 2))
        if positions is not None:
            places = np.atleast_2d(finite_array("positions", positions))
        self._layers = None if horizon is None else Zones(horizon, self.time)
        self._varies = len(named) > 1 or horizon is not None or velocity is not None
        if places.shape != (len(named), 2) or (positions is None and self._varies):
            raise ValueError(
                f"positions must give (inline, crossline) for each of {len(named)} wells."
            )
        tops = self._layers("the well", places) if self._layers else np.zeros((1, len(places)))
        self._wells, self._cube = Wells(self.time, places, profiles, width, tops), None
        if velocity is not None:
            given = 0.1 if velocity_smoothing is None else velocity_smoothing
            seconds = _seconds("velocity_smoothing", given)
            self._cube = Cube(velocity, self.time, seconds / 5)
            patch = self._cube.around("the well", places)
            calibration = Calibration(self._cube.rows, seconds / dt)
            self._wells = with_velocity(self._wells, logged, patch, calibration)
        if len(tops) > 1:
            self._wells = with_sharp_logs(self._wells, self._logs)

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
        if inline is None or crossline is None:
            if self._varies or inline is not crossline:
                raise ValueError("Pass both inline and crossline: this background varies.")
            inline = crossline = 0
        lines = np.broadcast_arrays(
            finite_array("inline", inline), finite_array("crossline", crossline)
        )
        model = background_loader(self, lines[0].ravel(), lines[1].ravel())()
        return model.reshape(model.shape[:2] + lines[0].shape)

    def bounds(self, margin: float = 0.15) -> tuple[Array, Array]:
        """Return bounds for `invert`: the range of the logs, widened by a share.

        With ``velocity``, the range also holds the model at the cube's extremes.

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
        if self._cube:
            model = self.at(*self._cube.extremes().T)
            least = np.minimum(least, model.min(axis=(0, 2)))
            most = np.maximum(most, model.max(axis=(0, 2)))
        return least * (1 - margin), most * (1 + margin)


def background_loader(
    background: Background, inline: Any, crossline: Any, rows: slice = slice(None)
) -> Callable[[], Array]:
    """Return a function that builds the model at some traces, and holds only what they need."""
    layers, cube = background._layers, background._cube
    points = np.column_stack([inline, crossline]).astype(np.float64)
    tops = layers("the trace", points) if layers else np.zeros((1, 1))
    patch = cube.around("the trace", points) if cube else None
    return partial(spread, background._wells, points, tops, patch, rows)


def _seconds(name: str, value: Any) -> float:
    seconds = positive_number(name, value)
    if seconds > 2:
        raise ValueError(f"{name} is {seconds:g}. Give it in seconds, such as 0.04.")
    return seconds


def _smooth(name: str, logs: Array, width: float) -> Array:
    """Smooth over the logged samples alone, so that no end value is given extra weight."""
    known = complete(logs)
    if not known.any():
        raise ValueError(
            f"{name} has no sample with vp, vs and rho within time. "
            "Check the time-depth relation, or widen the window."
        )
    filled = without_gaps(name, logs)
    fluid, samples, smooth = filled[:, 1] == 0, np.arange(len(logs)), filled.copy()
    for k in (0, 2, 1) if (known & ~fluid).any() else ():
        rock = ~np.isnan(logs[:, k]) & ~fluid
        if (logs[rock, k] <= 0).any():
            row = samples[rock][np.argmax(logs[rock, k] <= 0)]
            raise ValueError(f"{name}[{row}, {k}] is {logs[row, k]:g}. Mark gaps with NaN.")
        # vs follows vp, by their ratio over the samples where both were logged.
        guide = filled[:, 0] if k == 1 else np.ones(len(logs))
        values = np.where(rock, [logs[:, k], guide], 0.0)
        total, count = gaussian_filter1d(values, width, mode="constant")[:, rock]
        ratio = np.interp(samples, samples[rock], total / count)
        smooth[:, k] = smooth[:, 0] * ratio if k == 1 else ratio
    smooth[fluid] = filled[fluid]  # Water stays water, and does not soften the seabed.
    return smooth
