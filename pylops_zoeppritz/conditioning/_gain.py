"""The lateral gain of stacks: what the amplitudes of all a trace's time windows have in common."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import distance_transform_edt, median_filter, uniform_filter
from scipy.special import fdtri

from .._support import Array, between_mutes

Mask = NDArray[np.bool_]

_SPACING = 0.08  # In s: the least distance between windows, more than most reservoirs.
_PERIODS = 2.0  # Between windows. Closer ones share events, so their scatter understates geology.
# Among fewer windows, a reservoir is not outvoted. More would only take memory.
_FEWEST_WINDOWS, _MOST_WINDOWS = 6, 16
_FEWEST_TRACES = 10  # Fewer give a window no usual level or scatter.
_MAD = 1.4826  # A Gaussian's deviation over its median absolute value.
_OUTLIER = 4.685  # In deviations: where Tukey's biweight ends.
_LEAST_SCATTER = 0.01  # Of a log amplitude. Only data without noise have less.
_CONFIDENCE = 0.95  # That a scale's variation exceeds the geology's, before any of it is kept.


def gain_windows(time: Array, period: float) -> Array:
    """Return the windows' centres, or none if too few would fit. ``period`` is in samples."""
    apart = np.clip(int(len(time) / (_PERIODS * period)), _FEWEST_WINDOWS, _MOST_WINDOWS)
    count = min(int((time[-1] - time[0]) / _SPACING), apart, len(time) // 4)
    edges = np.linspace(time[0], time[-1], count + 1 if count >= _FEWEST_WINDOWS else 0)
    return np.asarray(edges[1:] + edges[:-1]) / 2


def window_levels(data: NDArray[Any], times: Array, centres: Array) -> Array:
    """Return ``(nwindows, ntheta, n)``: ln(RMS amplitude), or NaN where a window is muted.

    ``times``, ``(nt0, n or 1)``, places each sample of the data on the axis of the ``centres``.
    """
    series = np.array(data.T, float, order="C")
    live, spacing = between_mutes(series), centres[1] - centres[0]
    levels, power = np.full((len(centres), *series.shape[:2]), np.nan), series**2
    for level, centre in zip(levels, centres, strict=True):
        # With a taper, no event leaves a window at once.
        taper = np.maximum(1 - np.abs(np.ascontiguousarray(times.T) - centre) / spacing, 0)[:, None]
        energy, count = (np.sum(taper * a, axis=2) for a in (power, live))
        whole = (count > np.maximum(0.9 * taper.sum(axis=2), 2)) & (energy > 0)
        level[whole] = np.log(energy[whole] / count[whole]) / 2
    return levels.transpose(0, 2, 1)


def gain_of_levels(levels: NDArray[Any], cells: tuple[Any, ...]) -> Array:
    """Return ``(ntheta, ntraces)`` from `window_levels`, given each trace's cell on a grid."""
    shape, logs = tuple(int(axis.max()) + 1 for axis in cells), np.zeros(levels.shape[1:])
    votes, live = {}, np.zeros(shape, bool)
    for j in range(len(logs)):
        values, known = np.zeros((len(levels), *shape), np.float32), np.zeros(shape, bool)
        places: Any = (slice(None), *cells)
        values[places], known[cells] = _votes(levels[:, j])
        if known.sum() >= _FEWEST_TRACES:
            known &= ~_wild(values.mean(axis=0), known)
            votes[j], live = values[:, *_nearest(known)], live | known
    if votes:
        common: Any = sum(votes.values()) / len(votes)
        shared = _filtered(common, live)
        for j, values in votes.items():
            logs[j] = (shared + _filtered(values - common, live))[cells]
    return np.asarray(np.exp(logs - logs.mean(axis=1, keepdims=True)))


def _votes(levels: NDArray[Any]) -> tuple[Array, Mask]:
    """Return each window's say on one stack's log gain, and the traces with windows enough.

    The mean of a trace's votes is Tukey's robust mean of its levels, and their scatter gives
    that mean's error. A window that stands out, as a bright spot does, has no say.
    """
    votes, seen = np.zeros(levels.shape), ~np.isnan(levels)
    used = seen.sum(axis=1) >= _FEWEST_TRACES
    known = seen[used].sum(axis=0) >= _FEWEST_WINDOWS
    used &= seen[:, known].any(axis=1)
    if not known.any():
        return votes, known
    values = levels[used][:, known].astype(float)
    centre = np.zeros(values.shape[1])
    for _ in range(3):  # Median polish: a window that some traces lack has a level of its own.
        values -= np.nanmedian(values - centre, axis=1, keepdims=True)
        centre = np.nanmedian(values, axis=0)
    scatter = _MAD * np.nanmedian(np.abs(values - centre), axis=1, keepdims=True)
    # No window may outweigh the usual one, or the mean would become that window.
    scatter = np.maximum(scatter, max(float(np.median(scatter)), _LEAST_SCATTER))
    for _ in range(5):
        residual = np.nan_to_num(values - centre)
        biweight = np.maximum(1 - (residual / (_OUTLIER * scatter)) ** 2, 1e-3) ** 2
        weights = seen[used][:, known] * biweight / scatter**2
        weights /= weights.sum(axis=0)
        centre = centre + np.sum(weights * residual, axis=0)
    votes[np.ix_(used, known)] = len(levels) * weights * np.nan_to_num(values - centre)
    votes[:, known] += centre
    return votes, known


def _nearest(known: Mask) -> Any:
    """Return the indices of the known cell that is nearest to each cell."""
    return distance_transform_edt(~known, return_distances=False, return_indices=True)


def _wild(level: NDArray[Any], known: Mask) -> Mask:
    """Find the traces that are far louder or fainter than most of their neighbours."""
    departure = np.abs(level - median_filter(level[*_nearest(known)], 5, mode="mirror"))
    # On a slope a trace is its neighbours' median, so only steps between traces give the scatter.
    steps = [np.diff(np.where(known, level, np.nan), axis=k).ravel() for k in range(level.ndim)]
    sizes = np.abs(np.concatenate(steps))
    if not np.isfinite(sizes).any():  # No two known traces are neighbours.
        sizes = np.abs(np.diff(level[known]))
    scatter = _MAD * np.nanmedian(sizes)
    return np.asarray(departure > _OUTLIER * max(scatter, _LEAST_SCATTER))


def _smoothed(values: NDArray[Any], live: Mask, size: int) -> NDArray[Any]:
    """Average ``(n, *grid)`` over the live cells, under a triangle that reaches ``size``."""
    both = np.concatenate([values * live, live[None]], dtype=np.float32)
    for _ in range(2):
        both = uniform_filter(both, (1, *[size] * live.ndim), mode="constant")
    return np.asarray(both[:-1] * live / np.maximum(both[-1], 1e-12))


def _filtered(votes: NDArray[Any], live: Mask) -> Array:
    """Return the mean of ``(nwindows, *grid)``, through a Wiener filter for each lateral scale.

    The windows' scatter is geology and noise, and tells how much of those is left in the mean.
    What changes from one trace to the next is never kept.
    """
    count, total, size = len(votes), np.zeros(live.shape), 3
    finer = _smoothed(votes, live, size)
    while size:
        patches = max(live.sum() / math.prod(min(2 * size, n) for n in live.shape), 1)
        size = 2 * size + 1 if 2 * size < max(live.shape) else 0
        middle = finer[:, live].mean(axis=1).reshape(-1, *[1] * live.ndim)
        coarser = _smoothed(votes, live, size) if size else middle * live
        band, finer = finer - coarser, coarser
        mean, error = band.mean(axis=0), band.var(axis=0, ddof=1) / count
        noise = float(error[live].mean())
        chance = noise * fdtri(patches, patches * (count - 1), _CONFIDENCE)
        share = 1 - chance / max(float(np.mean(mean[live] ** 2)), 1e-30)
        # A small shadow adds little to a large survey's power, but stands out where it is.
        local = 1 - _OUTLIER**2 * np.maximum(error, noise) / np.maximum(mean**2, 1e-30)
        total += mean * np.maximum(local, max(share, 0))
    return np.asarray(total[*_nearest(live)])
