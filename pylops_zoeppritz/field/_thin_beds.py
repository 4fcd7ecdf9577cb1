"""Thin rocks, measured in the logs before those are averaged into seismic samples.

``wells`` lists each one's labelled `TimeLogs`, or None, with its delay in s. ``labels`` is
``(nt0, nwells)``: the facies that fills most of each sample.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import distance_transform_edt

from .._support import Array
from ..inversion import FEWEST_LABELS, ThinRock
from ..wells import TimeLogs, within_samples

LoggedWells = list[tuple[TimeLogs | None, float]]

# The samples that hold a thin rock have on average less than this share of it, as they do where its
# beds are under 1.7 samples thick.
_PURE = 0.8


def is_thin(k: int, wells: LoggedWells, labels: Array, time: Array) -> bool:
    """Say whether the samples show too little of facies ``k``, or only mixed with its neighbours.

    Laminae that fill several samples in a row make one rock, and the host is never thin.
    """
    if k == np.bincount(labels[labels >= 0].astype(int), minlength=1).argmax():
        return False
    shares, filled = _shares(k, wells, labels, time), np.sum(labels == k)
    mixed = np.sum(shares**2) < _PURE * shares.sum()
    return bool(filled < FEWEST_LABELS or (mixed and filled < FEWEST_LABELS * _runs(labels == k)))


def thin_rock(k: int, name: str, wells: LoggedWells, labels: Array, time: Array) -> ThinRock | None:
    """Measure facies ``k``, if the unaveraged logs have it."""
    rows, inside = [], []
    for logs in (logs for logs, _ in wells if logs is not None):
        own = (logs.labels == k) & (logs.logs > 0).all(axis=1) & within_samples(logs.time, time)
        rows.append(logs.logs[own])
        inside.extend(distance_transform_edt(own, np.median(np.diff(logs.time)))[own])
    if not inside:
        return None
    # Logging tools and despiking blur the edges of a bed, so only what lies well inside counts.
    rock = np.median(np.vstack(rows)[np.array(inside) > max(inside) / 2], axis=0)
    shares = _shares(k, wells, labels, time)
    return ThinRock(name, rock, shares, max(_runs(shares > 0), 1))


def with_hosts(codes: NDArray[np.int64], thin: NDArray[np.bool_]) -> NDArray[np.int64]:
    """Give each ``thin`` sample the nearest known code of its well."""
    rows = [distance_transform_edt(x < 0, None, False, True)[0] for x in codes.T]
    return np.where(thin, np.take_along_axis(codes, np.transpose(rows), 0), codes)


def _shares(k: int, wells: LoggedWells, labels: Array, time: Array) -> Array:
    """Return ``(nt0, nwells)``: how much of each sample is of facies ``k``."""
    shares, dt = (labels == k).astype(float), time[1] - time[0]
    for column, (logs, shift) in zip(shares.T, wells, strict=True):
        if logs is not None:
            edges = np.r_[logs.time[0], (logs.time[1:] + logs.time[:-1]) / 2, logs.time[-1]]
            sums = np.r_[0, np.cumsum((logs.labels == k) * np.diff(edges))]
            column[:] = np.diff(np.interp(np.r_[time[0] - dt, time] - shift, edges, sums)) / dt
    return shares


def _runs(inside: NDArray[np.bool_]) -> int:
    """Count the unbroken runs down the columns."""
    return int(np.sum(np.diff(inside.astype(int), axis=0, prepend=0) > 0))
