"""Offset gathers on disk, which become angle stacks as they are read."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import repeat
from pathlib import Path
from typing import Any

import numpy as np

from .._support import Array, null_samples
from ..conditioning import Rays, Velocity, stack_gather
from ._velocity_cube import Patch


@dataclass(frozen=True, eq=False)
class Conversion:
    """The offsets of an index's traces, and the velocities at its locations."""

    ranges: Array
    offsets: Array  # In m, one for each entry of the index.
    velocity: Velocity  # With a patch, it gives only the times and the kind.
    patch: Patch | None
    paths: tuple[Path, ...]  # Of the velocity, if it came from a file.

    def select(self, locations: Any, entries: Any) -> "Conversion":
        patch = self.patch and self.patch.select(locations)
        return replace(self, offsets=self.offsets[entries], patch=patch)

    def rays(self, time: Array) -> Iterator[Rays]:
        """Yield the rays under each location in turn."""
        if self.patch is None:
            return repeat(Rays(self.velocity, time))
        functions = np.exp(self.patch.sampled(self.velocity.time)).T
        return (Rays(self.velocity._replace(values=values), time) for values in functions)

    def stacked(self, samples: Any, starts: Any, time: Array) -> Array:
        """Return ``(n, ntheta, nt0)``, given the entries' samples and where each gather starts."""
        # A null would be lost in a mean, where NaN is passed on.
        traces = np.where(null_samples(samples.T).T, np.nan, samples.astype(np.float64))
        gathers = zip(starts[:-1], starts[1:], self.rays(time), strict=False)
        return np.array(
            [
                stack_gather(traces[a:b], self.offsets[a:b], rays, self.ranges)
                for a, b, rays in gathers
            ]
        )
