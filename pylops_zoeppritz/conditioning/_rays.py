"""Angles of incidence from offsets, by ray tracing through flat layers."""

import numpy as np

from .._support import Array
from ._velocities import Velocity

_LAYER = 0.008  # In s: the thickest layer that stands for a gradient.
_STEEP_RAYS = 32  # Those that reach every time.
_RAY_RATIO = 1.01  # Between the parameters of the other rays, which turn back on the way.


class Rays:
    """A fan of rays under one location, and the offset at which each returns from each time."""

    def __init__(self, velocity: Velocity, time: Array) -> None:
        time = time.clip(1e-6)
        knots = velocity.time[(velocity.time > 0) & (velocity.time < time[-1])]
        edges = np.concatenate([np.arange(0, time[-1], _LAYER), knots, time])
        edges = np.unique(edges.round(7))
        thickness, rows = np.diff(edges), np.searchsorted(edges, time.round(7)) - 1
        layers, self._local = np.split(
            velocity.interval(np.append(edges[1:] - thickness / 2, time)), [len(thickness)]
        )
        fastest = np.maximum(np.maximum.accumulate(layers)[rows], self._local)
        slowness = _fan(fastest.min(), fastest.max())
        sines = np.outer(layers, slowness)
        tangents = sines / np.sqrt(np.maximum(1 - sines**2, 1e-12))
        offsets = np.cumsum((layers * thickness)[:, None] * tangents, axis=0)[rows]
        self._twice_depth = np.cumsum(layers * thickness)[rows, None]
        # The rays that turn back are put at an endless offset, which the flattest ray reaches.
        returns = slowness < 1 / fastest[:, None] * (1 - 1e-9)
        self._keys = self._key(np.where(returns, offsets, 1e12)).ravel()
        self._slowness = np.minimum(slowness, 1 / fastest[:, None]).ravel()

    def _key(self, offsets: Array) -> Array:
        """Return the sine of the straight ray, in which the ray parameter is almost linear.

        Each time has a range of its own, so that one interpolation serves them all.
        """
        sines = offsets / np.sqrt(offsets**2 + self._twice_depth**2)
        return np.asarray(sines + 2 * np.arange(len(sines))[:, None])

    def angles(self, offsets: Array) -> Array:
        """Return ``(ntimes, noffsets)`` degrees, for offsets in m."""
        slowness = np.interp(self._key(offsets), self._keys, self._slowness)
        return np.asarray(np.degrees(np.arcsin(np.minimum(slowness * self._local[:, None], 1))))


def _fan(least: float, most: float) -> Array:
    """Return ray parameters in s/m, given the range of the fastest velocity above each time."""
    steep = np.sin(np.linspace(0, np.pi / 2, _STEEP_RAYS))
    count = np.ceil(np.log(most / least) / np.log(_RAY_RATIO))
    return np.asarray(np.append(steep, _RAY_RATIO ** np.arange(1, count + 1)) / most)
