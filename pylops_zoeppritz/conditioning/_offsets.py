"""Angle stacks from offset gathers in memory."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support import Array, check_samples, finite_array, flatten_traces, real_array
from ..inversion import DataSet
from ..operators import angle_ranges
from ._rays import Rays
from ._stacking import check_coverage, stack_gather
from ._velocities import LATEST_TIME, checked_velocity, offsets_in_metres, velocity_function


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class OffsetStacks:
    """Angle stacks, from `stack_offsets`.

    Attributes
    ----------
    data : numpy.ndarray
        ``(nt0, ntheta, *spatdims)``, with zeros where live offsets do not cover a range.
    theta : numpy.ndarray
        ``(ntheta, 2)``: the ranges in degrees, in the order given.
    weights : numpy.ndarray
        Shaped like the data, and false in the mutes.
    incidence : numpy.ndarray
        Shaped like the gathers: the angle of each sample, in degrees.
    """

    data: Array
    theta: Array
    weights: NDArray[np.bool_]
    incidence: Array

    def __repr__(self) -> str:
        return f"<OffsetStacks {self.data.shape}: {1 - self.weights.mean():.0%} muted>"


def stack_offsets(
    gathers: ArrayLike,
    offsets: ArrayLike,
    time: ArrayLike,
    *,
    angles: Any,
    velocity: Any,
    velocity_kind: str | None = None,
    velocity_unit: str | None = None,
    offset_unit: str | None = None,
) -> OffsetStacks:
    """Turn flattened offset gathers into angle stacks, by ray tracing.

    Each stack is the uniform mean over its range of angles, as `invert` models it.

    Parameters
    ----------
    gathers : array_like
        ``(nt0, noffsets, *spatdims)``, after NMO or time migration. Muted samples and
        missing traces are zeros.
    offsets : array_like
        From source to receiver: ``(noffsets,)``, or ``(noffsets, *spatdims)``. They may have
        any order, spacing and sign.
    time : array_like
        The two-way time of each sample, in s from the surface.
    angles : list
        The stacks to make, each a ``(low, high)`` range or one angle, in degrees.
    velocity : array_like or tuple
        P velocity from time zero down: ``(time, velocity)`` pairs, ``(times, values)``, or
        a profile on ``time``. ``values`` may be ``(ntimes, *spatdims)``. Times are in s.
    velocity_kind : {"interval", "rms"}
        It must be given. Stacking and time-migration velocities are ``"rms"``.
    velocity_unit : {"m/s", "km/s", "ft/s"}, optional
        By default m/s or km/s, as the sizes say.
    offset_unit : {"m", "ft"}, optional
        By default metres.

    Returns
    -------
    OffsetStacks

    See Also
    --------
    read_gathers : The same, from a SEG-Y file.

    Examples
    --------
    >>> time, offsets = 2 + 0.004 * np.arange(200), np.arange(100, 2701, 100)
    >>> stacks = pz.stack_offsets(
    ...     np.ones((200, 27)), offsets, time, angles=[(5, 15), (25, 35)],
    ...     velocity=[(0, 1500), (1, 2000), (3, 3000)], velocity_kind="interval",
    ... )
    >>> print(stacks.incidence[[0, -1], -1].round(), stacks.weights[[0, -1], 1])
    [43. 31.] [ True False]
    """
    array, times = real_array("gathers", gathers), finite_array("time", time)
    distances, ranges = finite_array("offsets", offsets), angle_ranges("angles", angles)
    fits = times.shape == array.shape[:1] and distances.shape in (array.shape[1:2], array.shape[1:])
    if array.ndim < 2 or not array.size or not fits:
        raise ValueError(
            f"gathers has shape {array.shape}, time {times.shape} and offsets {distances.shape}. "
            "Give (nt0, noffsets, *spatdims), (nt0,), and (noffsets,) or (noffsets, *spatdims)."
        )
    if (np.diff(times) <= 0).any() or not 0 < times[-1] <= LATEST_TIME:
        raise ValueError(
            f"time runs from {times[0]:g} to {times[-1]:g}. Give times that increase, in seconds."
        )
    check_samples("gathers", array)
    spatdims = array.shape[2:]
    own, values = velocity_function(velocity, times, spatdims)
    speeds = checked_velocity(own, values, times[-1], velocity_kind, velocity_unit, offset_unit)
    distances = offsets_in_metres(distances, offset_unit)
    data, incidence = np.empty((len(ranges), *spatdims, len(times))), np.empty(array.shape)
    shared = Rays(speeds, times) if values.ndim == 1 else None
    for index in np.ndindex(spatdims):
        rays = shared or Rays(speeds._replace(values=speeds.values[:, *index]), times)
        here = distances if distances.ndim == 1 else distances[:, *index]
        traces = array[:, :, *index].T.astype(np.float64)
        data[:, *index] = stack_gather(traces, here, rays, ranges)
        incidence[:, :, *index] = rays.angles(here)
    stacks = np.moveaxis(data, -1, 0).copy()
    check_coverage("gathers", stacks, ranges, distances, rays)
    weights = DataSet(flatten_traces(stacks)).counted().reshape(stacks.shape)
    return OffsetStacks(data=stacks, theta=ranges, weights=weights, incidence=incidence)
