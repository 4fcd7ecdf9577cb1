"""The mean of one gather over ranges of angle, where its live traces cover them."""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import binary_opening

from .._support import Array, between_mutes, warn
from ._rays import Rays

Mask = NDArray[np.bool_]

_WIDEST_GAP = 10.0  # In degrees, between the live traces within a range.
# What holding the end traces may do to a range's mean sin^2, in which amplitude is near linear.
_BIAS = 0.003
_MUTE_SAMPLES = 5  # Fewer zeros within a trace are data.
_NARROWEST = 1e-3  # In degrees: the range that stands for one angle.


def stack_gather(traces: Array, offsets: Array, rays: Rays, ranges: Array) -> Array:
    """Return ``(nranges, nt0)`` stacks of ``(noffsets, nt0)`` traces, with zeros for mutes."""
    stacks = np.zeros((len(ranges), traces.shape[1]))
    if not traces.any():
        return stacks
    values, live, offsets = _merged(traces, offsets)
    angles = rays.angles(offsets).T
    # Each trace ends a segment that starts at the live trace before it. A muted trace's is empty.
    number, columns = np.arange(len(offsets))[:, None], np.arange(traces.shape[1])
    latest = np.maximum.accumulate(np.where(live, number, live.argmax(axis=0)), axis=0)
    angles, values = angles[latest, columns], values[latest, columns]
    widths, sine2 = np.diff(angles, axis=0), _sine2(angles)
    # Between two traces, amplitude is taken as linear in sin^2.
    slopes = np.diff(values, axis=0) / np.maximum(np.diff(sine2, axis=0), 1e-9)
    intercepts = values[:-1] - slopes * sine2[:-1]
    integrals = _sine2_integral(angles)
    highs = np.maximum(ranges[:, 1], ranges[:, 0] + _NARROWEST)
    for stack, low, high in zip(stacks, ranges[:, 0], highs, strict=True):
        inside = angles.clip(low, high)
        shares = np.diff(inside, axis=0)
        areas = np.diff(integrals.clip(_sine2_integral(low), _sine2_integral(high)), axis=0)
        total = np.sum(intercepts * shares + slopes * areas, axis=0)
        bias = np.zeros_like(total)
        for end, edge in ((0, low), (-1, high)):
            held = np.abs(inside[end] - edge)
            total += held * values[end]
            bias += held * np.abs(sine2[end] - _sine2((inside[end] + edge) / 2))
        gaps = ((widths > _WIDEST_GAP) & (shares > 0)).any(axis=0)
        run = _longest_run(live.any(axis=0) & ~gaps & (bias <= _BIAS * (high - low)))
        stack[run] = total[run] / (high - low)
    return stacks


def _sine2(degrees: Array) -> Array:
    return np.asarray(np.sin(np.radians(degrees)) ** 2)


def _sine2_integral(degrees: Array) -> Array:
    """Return the integral of sin^2 from zero, over degrees."""
    return np.asarray(degrees / 2 - np.degrees(np.sin(np.radians(2 * degrees))) / 4)


def _live(traces: Array) -> Mask:
    """Mark the samples of time-last traces that are not muted."""
    live, zero = between_mutes(traces), traces == 0
    inner = live & zero
    # A gather that falls silent between events has no noise, and its zeros are data.
    if inner.any() and not (inner.any(axis=0) & zero.all(axis=0)).any():
        live &= ~binary_opening(inner, np.ones((1, _MUTE_SAMPLES), bool))
    return live


def _merged(traces: Array, offsets: Array) -> tuple[Array, Mask, Array]:
    """Return the mean of the live samples at each offset, where there are any, and the offsets."""
    order = np.argsort(offsets, kind="stable")
    traces, live = traces[order], _live(traces[order])
    distinct, firsts = np.unique(offsets[order], return_index=True)
    if len(distinct) == len(offsets):
        return traces, live, distinct
    fold = np.add.reduceat(live, firsts, dtype=np.int64)
    return np.add.reduceat(traces, firsts) / np.maximum(fold, 1), fold > 0, distinct


def _longest_run(covered: Mask) -> slice:
    """Return one run of samples, since an inversion takes only the zeros at the ends as mutes."""
    edges = np.flatnonzero(np.diff(covered, prepend=False, append=False)).reshape(-1, 2)
    return slice(*edges[np.diff(edges).argmax()]) if len(edges) else slice(0)


def check_coverage(name: str, stacks: Array, ranges: Array, offsets: Array, rays: Rays) -> None:
    """Name the ranges whose time-first stacks are empty, with the angles of a typical gather."""
    filled = np.array([stack.any() for stack in stacks.swapaxes(0, 1)])
    if filled.all():
        return
    angles = rays.angles(np.array([offsets.min(), offsets.max()]))
    least, most = angles[len(angles) // 2]
    empty = ", or ".join(f"{low:g} to {high:g}" for low, high in ranges[~filled])
    message = (
        f"No live offsets of {name} cover the angles {empty}. The offsets run from "
        f"{offsets.min():g} to {offsets.max():g} m, which is {least:.1f} to {most:.1f} degrees in "
        f"the middle of the window, before any mute, and may be up to {_WIDEST_GAP:g} degrees "
        "apart. Change angles, or check the offsets and the units."
    )
    if not filled.any():
        raise ValueError(message)
    warn(message)
