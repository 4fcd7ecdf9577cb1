"""Equally likely maps of a rock's property, from its means at a few wells."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import pdist

from .._support import Array
from ..inversion import Places

_WAVES = 48  # They make up a map, whose correlation is then exponential to about 0.1.
_TRUST = 2.0  # The spread within beds counts as so many beds, for the spread between them.
_UNKNOWN = 1e3  # The deviation of the field's mean, over that of a map: only the wells tell it.


class Beds(NamedTuple):
    """A property of one facies, averaged in each zone of each well."""

    lines: Array  # (n, 2): inline and crossline.
    zones: NDArray[np.intp]
    values: Array
    samples: Array  # How many seismic samples each is thick.
    spread: float  # The deviation of the logged values within a bed.

    def mean(self) -> float:
        return float(np.average(self.values, weights=self.samples))


def kriged(
    beds: Beds | float, wells: Array, places: Places, nzones: int, sign: int
) -> Callable[[Array, int], Array]:
    """Return a function from ``(n, 2)`` lines and ``ndraws`` to ``(n, ndraws, nzones)`` values.

    The property is an unknown mean, plus an offset for each zone, plus a map that is correlated as
    far as the ``wells`` are apart. A thin bed tells less of it than a thick one. Every property
    has the same random numbers, times its ``sign``, whatever traces are asked for.
    """
    if not isinstance(beds, Beds) or not _variance(beds):
        value = beds.mean() if isinstance(beds, Beds) else beds
        return lambda lines, ndraws: np.full((len(lines), ndraws, nzones), value)
    centre, waves = wells.mean(axis=0), _waves(wells, places)

    def lateral(lines: Array) -> Array:
        phases = (lines - centre) @ waves
        return np.asarray(np.c_[np.cos(phases), np.sin(phases)] / np.sqrt(_WAVES))

    vertical = np.c_[np.full(nzones, _UNKNOWN), np.eye(nzones)]
    basis = np.c_[lateral(beds.lines), vertical[beds.zones]]
    # The map and the zones share the variance between beds equally.
    deviation = np.sqrt(_variance(beds) / 2)
    error = beds.spread / deviation / np.sqrt(beds.samples)
    gain = np.linalg.lstsq(basis @ basis.T + np.diag(error**2), basis, rcond=1e-12)[0].T

    def values(lines: Array, ndraws: int) -> Array:
        free = sign * _normal(basis.shape[1], ndraws, 0)
        noise = sign * error[:, None] * _normal(len(error), ndraws, 1)
        weights = deviation * (free - gain @ (basis @ free + noise))
        weights += (gain @ (beds.values - beds.mean()))[:, None]
        across, down = lateral(lines) @ weights[: 2 * _WAVES], vertical @ weights[2 * _WAVES :]
        return np.asarray(beds.mean() + across[:, :, None] + down.T)

    return values


def _variance(beds: Beds) -> float:
    """Return that between beds. With few, it is near that within them."""
    weights = beds.samples / (1 + beds.samples)
    squares = weights @ (beds.values - np.average(beds.values, weights=weights)) ** 2
    freedom = weights.sum() - weights @ weights / weights.sum()
    return float((squares + _TRUST * beds.spread**2) / (freedom + _TRUST))


def _waves(wells: Array, places: Places) -> Array:
    """Return ``(2, _WAVES)`` wavenumbers in radians a line, on a spiral through the spectrum."""
    to_map = places.in_metres().to_map()
    metric = np.eye(2) if to_map is None else np.linalg.cholesky(to_map[:2] @ to_map[:2].T)
    apart = pdist(wells @ metric)
    extent = np.linalg.norm((np.c_[places.inline, places.crossline] @ metric).std(axis=0))
    length = np.median(apart[apart > 0]) if apart.any() else extent or 1.0
    k = np.arange(_WAVES) + 0.5
    radii, turns = np.sqrt((_WAVES / k) ** 2 - 1) / length, k * np.pi * (3 - np.sqrt(5))
    return np.asarray(metric @ (radii * [np.cos(turns), np.sin(turns)]))


def _normal(count: int, ndraws: int, seed: int) -> Array:
    """Return ``(count, ndraws)`` in opposite pairs, so that the draws' mean is the kriged map."""
    half = np.random.default_rng(seed).normal(size=(count, ndraws // 2))
    half /= np.sqrt(np.mean(half**2, axis=1, keepdims=True)) if half.size else 1
    return np.asarray(np.c_[half, -half, np.zeros((count, ndraws % 2))])
