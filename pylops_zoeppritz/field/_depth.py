"""From time to depth: a horizon's depth from the wells, and the inverted vp from there on."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from .._support import Array, finite_array, positive_number, real_array, warn
from ..wells import Horizon

# Ranges in m, and errors as shares of the depth. The overburden's speed drifts by about half a per
# cent over kilometres. Picks and ties wander by a millisecond or two over a few hundred metres.
_DRIFT, _WANDER = (2500.0, 0.005), (300.0, 0.0007)
# The speed that turns relief in time into relief in depth is that of this many seconds above the
# horizon, give or take a tenth: it is lower where the overburden is folded with the horizon.
_ABOVE, _SPEED_DOUBT = 0.1, 0.1
_PRIOR_WELLS = 3.0  # Those errors count for this many wells, beside the misfits at the real ones.
_WAVES = 64  # So many add up to a nearly Gaussian field.


@dataclass(frozen=True, eq=False)
class DepthMap:
    """A user's depth of a horizon."""

    rows: Array  # Inline, crossline and depth in m.
    error: float  # Its standard deviation, in m.

    def at(self, lines: Array) -> Array:
        # A horizon takes only values that could be times.
        least, span = self.rows[:, 2].min(), np.ptp(self.rows[:, 2]) + 1
        scaled = np.c_[self.rows[:, :2], 1 + (self.rows[:, 2] - least) / span]
        return np.asarray(least + span * (Horizon("depths", scaled, np.ones(1))(lines) - 1))


def checked_maps(depths: Any, horizons: list[str]) -> dict[str, DepthMap]:
    if not isinstance(depths, Mapping):
        raise TypeError("depths must be {horizon: (rows of inline, crossline and depth, error)}.")
    found = {}
    for name, given in depths.items():
        label = f"depths[{name!r}]"
        if str(name) not in horizons:
            raise ValueError(f"{label} names no horizon. Choose from {horizons}.")
        if not isinstance(given, tuple | list) or len(given) != 2 or np.ndim(given[1]):
            raise TypeError(f"{label} must be a pair: the map, and its error in m.")
        rows = real_array(label, given[0]).astype(float)
        if rows.ndim != 2 or rows.shape[1] != 3 or np.isnan(rows[:, 2]).all():
            raise ValueError(
                f"{label} has shape {rows.shape}. Give rows of inline, crossline and depth in m."
            )
        error = positive_number(f"The error of {label}", given[1], or_zero=True)
        found[str(name)] = DepthMap(finite_array(label, rows[~np.isnan(rows[:, 2])]), error)
    return found


def descent(vp: Array, time: Array, start: Array) -> Array:
    """Return the ``(n, nt0)`` depth of each sample's end below ``start``, given vp in m/s."""
    dt = time[1] - time[0]
    depth, rows = np.cumsum(vp, axis=1) * dt / 2, np.searchsorted(time[:-1], start)
    at = np.arange(len(vp)), rows
    return np.asarray(depth - (depth[at] + (start - time[rows]) * vp[at] / 2)[:, None])


def speed_above(time: Array, depth: Array, horizon: float) -> float:
    """Return a well's interval speed above a time, or as near to it as the logs reach."""
    base = np.clip(horizon, min(time[0] + _ABOVE, time[-1]), time[-1])
    ends = np.array([max(base - _ABOVE, time[0]), base])
    return float(2 * np.ptp(np.interp(ends, time, depth)) / np.ptp(ends))


def surface_draws(
    wells: Array, picks: Array, depths: Array, speed: float, places: Array, times: Array, count: int
) -> Array:
    """Return ``(n, count)`` equally likely depths of a horizon, in pairs about the best one.

    It is a Gaussian process about one speed. It has ``picks`` and ``depths`` at the ``wells``, and
    ``times`` at the ``places``. Both kinds of position are ``(n, 2)``, in m.
    """
    relief, known = (speed / 2 * (t - picks.mean()) for t in (times, picks))
    level = float(np.abs(depths).mean())
    speeds = _paired(np.random.default_rng(0).standard_normal((count + 1) // 2), count)

    def covariance(to: Array, heights: Array) -> Array:
        apart = cdist(to, wells)
        smooth = sum((share * level) ** 2 * _matern(apart / r) for r, share in (_DRIFT, _WANDER))
        # The last term is the mean depth, of which nothing is known.
        return np.asarray(smooth + _SPEED_DOUBT**2 * np.outer(heights, known) + level**2)

    def unconditioned(at: Array, heights: Array) -> Array:
        at = at - wells.mean(axis=0)
        smooth = sum(share * level * _waves(at, r, count) for r, share in (_DRIFT, _WANDER))
        return np.asarray(smooth + _SPEED_DOUBT * np.outer(heights, speeds))

    # Twin wells may differ by the error of a depth, about half a metre.
    inverse = np.linalg.inv(covariance(wells, known) + 0.25 * np.eye(len(known)))
    weights = covariance(places, relief) @ inverse
    misfit = depths - depths.mean() - known
    size = np.sqrt((_PRIOR_WELLS + misfit @ inverse @ misfit) / (_PRIOR_WELLS + len(known) - 1))
    errors = unconditioned(places, relief) - weights @ unconditioned(wells, known)
    best = depths.mean() + relief + weights @ misfit
    return np.asarray(best[:, None] + size * errors)


def map_draws(given: DepthMap, lines: Array, places: Array, count: int) -> Array:
    """Return ``(n, count)`` depths about a user's map, whose error drifts as the speed does."""
    return np.asarray(given.at(lines)[:, None] + given.error * _waves(places, _DRIFT[0], count))


def check_map(name: str, given: DepthMap, wells: dict[str, tuple[Array, float]]) -> None:
    """Compare a map with each well's line numbers and depth at the horizon."""
    for well, (lines, depth) in wells.items():
        mapped = given.at(lines[None])[0]
        said = f"depths[{name!r}] has {mapped:.0f} m at well {well}, which logged {depth:.0f} m."
        if abs(mapped - depth) > _SPEED_DOUBT * abs(depth):
            raise ValueError(f"{said} Give the map in m, positive downwards.")
        if abs(mapped - depth) > 3 * np.hypot(given.error, _WANDER[1] * depth):
            warn(f"{said} The map is used as it is: tie it to the wells, and check their datum.")


def _matern(distance: Array) -> Array:
    """Return the correlation of a field that is smooth but not rigid, at distances in ranges."""
    return np.asarray((1 + np.sqrt(3) * distance) * np.exp(-np.sqrt(3) * distance))


def _paired(half: Array, count: int) -> Array:
    """Follow each draw along the last axis by its opposite."""
    return np.stack([half, -half], axis=-1).reshape(*half.shape[:-1], -1)[..., :count]


def _waves(places: Array, reach: float, count: int) -> Array:
    """Return ``(n, count)`` of unit fields with `_matern`'s correlation, alike in any block."""
    numbers, phases = _wavenumbers(reach, (count + 1) // 2)
    angles = places[:, :1] * numbers[:, :1] + places[:, 1:] * numbers[:, 1:] + phases
    # In single precision a cosine is many times as quick, once its whole turns are taken out.
    angles -= 2 * np.pi * np.rint(angles / (2 * np.pi))
    total = np.cos(angles.astype(np.float32)).sum(axis=0, dtype=float)
    return _paired(total * np.sqrt(2 / _WAVES), count)


@cache
def _wavenumbers(reach: float, count: int) -> tuple[Array, Array]:
    """Return ``(_WAVES, 2, count)`` of them, in radians a metre, and their phases."""
    rng, numbers, phases = np.random.default_rng(int(reach)), [], []
    for _ in range(_WAVES):
        numbers.append(rng.standard_normal((2, count)) / np.sqrt(rng.chisquare(3, count) / 3))
        phases.append(rng.uniform(0, 2 * np.pi, (1, count)))
    return np.array(numbers) / reach, np.array(phases)
