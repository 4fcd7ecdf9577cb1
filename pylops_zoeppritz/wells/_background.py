"""A smooth model and bounds, from wells."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import gaussian_filter1d

from .._support import Array, finite_array, positive_number
from ._horizon import Horizon
from ._profiles import complete, sampled_logs, time_axis, without_gaps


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
        ``(inline, crossline)`` of each well. Needed for several, or a horizon.
        Wells are weighed by their inverse squared distance in line numbers.
    smoothing : float
        Standard deviation of the Gaussian along time, in s.
    horizon : array_like, optional
        ``(npicks, 3)``: inline, crossline and time in s. The logs move up and
        down with it. It is linear between picks, and the nearest pick beyond them.

    Examples
    --------
    >>> background = pz.Background(np.arange(100) * 0.004, pz.datasets.layered_earth(100))
    >>> background.at().shape, background.at([1, 1], [7, 8]).shape
    ((100, 3), (100, 3, 2))
    """

    def __init__(
        self,
        time: ArrayLike,
        logs: Any,
        *,
        positions: ArrayLike | None = None,
        smoothing: float = 0.04,
        horizon: ArrayLike | None = None,
    ) -> None:
        self.time = time_axis(time)
        if positive_number("smoothing", smoothing) > 2:
            raise ValueError(f"smoothing is {smoothing:g}. Give it in seconds, such as 0.04.")
        several = isinstance(logs, Sequence) and len(logs) and np.ndim(logs[0]) != 1
        named = {f"logs[{k}]": log for k, log in enumerate(logs)} if several else {"logs": logs}
        self._logs = np.array([sampled_logs(*item, self.time) for item in named.items()])
        width = smoothing / (self.time[1] - self.time[0])
        self._profiles = np.array(
            [_smooth(*item, width) for item in zip(named, self._logs, strict=True)]
        )
        if (np.ptp(np.log(self._profiles[:, :, ::2].mean(axis=1)), axis=0) > np.log(3)).any():
            raise ValueError(
                "The wells in logs differ threefold in vp or rho. Use one set of units."
            )
        self._horizon = None if horizon is None else Horizon(horizon, self.time)
        self._positions = np.zeros((1, 2))
        if positions is not None:
            self._positions = np.atleast_2d(finite_array("positions", positions))
        if self._positions.shape != (len(named), 2) or (positions is None and self._horizon):
            raise ValueError(
                f"positions must give (inline, crossline) for each of {len(named)} wells."
            )
        if self._horizon:
            self._horizon.warn_if_far("the well", self._positions)

    def at(self, inline: ArrayLike | None = None, crossline: ArrayLike | None = None) -> Array:
        """Return the model at some traces.

        Parameters
        ----------
        inline, crossline : array_like, optional
            Line numbers, which broadcast. A lone well without a horizon needs none.

        Returns
        -------
        numpy.ndarray
            ``(nt0, 3, *shape)``, for line numbers of that shape.
        """
        if inline is None or crossline is None:
            if self._horizon or len(self._profiles) > 1 or inline is not crossline:
                raise ValueError("Pass both inline and crossline: this background varies.")
            inline = crossline = 0
        lines = np.broadcast_arrays(
            finite_array("inline", inline), finite_array("crossline", crossline)
        )
        model = background_loader(self, lines[0].ravel(), lines[1].ravel())()
        return model.reshape(model.shape[:2] + lines[0].shape)

    def bounds(self, margin: float = 0.15) -> tuple[Array, Array]:
        """Return bounds for `invert`: the range of the logs, widened by a share.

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
        return least * (1 - margin), most * (1 + margin)


def background_loader(
    background: Background, inline: Any, crossline: Any, rows: slice = slice(None)
) -> Callable[[], Array]:
    """Return a function that builds the model at some traces, and pickles without the horizon."""
    wells, horizon = background._positions, background._horizon
    points = np.column_stack([inline, crossline]).astype(np.float64)
    shares = 1 / (np.sum((points - wells[:, None]) ** 2, axis=2) + 1e-12)
    delays = horizon(points) - horizon(wells)[:, None] if horizon else np.zeros((len(shares), 1))
    profiles = background._profiles
    return partial(_blend, background.time, rows, profiles, shares / shares.sum(axis=0), delays)


def _blend(time: Array, rows: slice, profiles: Array, shares: Array, delays: Array) -> Array:
    model = np.zeros((len(time[rows]), 3, shares.shape[1]))
    for profile, share, delay in zip(profiles, shares, delays, strict=True):
        for k in range(3):
            model[:, k] += share * np.interp(time[rows, None] - delay, time, profile[:, k])
    return model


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
