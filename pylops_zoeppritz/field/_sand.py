"""Where the fluids' rock lies in each draw: in which zone, and how deep."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from .._support import VELOCITY_UNITS, Array, unit_names
from ..inversion import Places
from ..survey import Block
from ._depth import DepthMap, descent, map_draws, speed_above, surface_draws
from ._reservoirs import FluidLog, Ints, Reservoirs, bed_ends

_SHORT = 0.05  # s. A well's depths can be carried this far beyond its logs.


class Sand(NamedTuple):
    """The samples of a block at which some draw has the fluids' rock."""

    where: tuple[Ints, Ints, Ints]  # Trace, draw and sample.
    bed: Ints  # Its number.
    fluid: Ints
    zone: Ints
    depth: Array
    height: Array  # Of the sample, in m.


@dataclass(frozen=True, eq=False)
class Depths:
    """The depth of any sample, in any draw."""

    zones: Reservoirs
    wells: dict[str, FluidLog]
    maps: dict[str, DepthMap]
    water: int  # The number of the heaviest fluid.
    places: Places
    ground: Callable[[Array], Array]  # From line numbers to a map, in m.

    @cached_property
    def lines(self) -> Array:
        return np.c_[self.places.inline, self.places.crossline].astype(float)

    @cached_property
    def _picks(self) -> Array:
        return self.zones.picks(self.lines)

    def crossings(self, k: int | None) -> dict[str, tuple[int, float]]:
        """Return each well's sample that is nearest to horizon ``k``, and the horizon's time."""
        found = {}
        for name, well in sorted(self.wells.items()):
            times = self._times(k, self.zones.picks(well.lines))
            row = int(np.abs(well.time - times).argmin())
            found[name] = row, float(times[row])
        return found

    def _times(self, k: int | None, picks: Array) -> Array:
        if k is None:  # Without horizons, from the time at which all wells have begun.
            start = max(self.places.time[0], *(well.time[0] for well in self.wells.values()))
            return np.full(picks.shape[1], start)
        return np.asarray(picks[k])

    @cached_property
    def _anchors(self) -> list[int | None]:
        """The horizon from which each zone's depths are carried down."""
        if self.zones.horizons is None:
            return [None]
        names = self.zones.horizons.names
        chosen = [k for k, name in enumerate(names) if name in self.maps]
        if not chosen:
            # The top of the pay: the wells know it best, and no gas lies above it to delay it.
            paying = [
                self.zones.along(w)[(w.fluid >= 0) & (w.fluid < self.water)]
                for w in self.wells.values()
            ]
            first = min((zones.min() for zones in paying if len(zones)), default=1)
            chosen = [self.zones.starts[max(first - 1, 0)][0]]
        tops = [0, *(k for k, _ in self.zones.starts)]
        return [max((k for k in chosen if k <= top), default=chosen[0]) for top in tops]

    @cached_property
    def _surfaces(self) -> dict[int | None, Callable[[Array, Array, int], Array]]:
        """For each anchor, `surface_draws` given what the wells know of it."""
        found: dict[int | None, Callable[[Array, Array, int], Array]] = {}
        for k in set(self._anchors):
            rows = []
            for name, (row, time) in self.crossings(k).items():
                well = self.wells[name]
                speed = speed_above(well.time, well.depth, time)
                depth = well.depth[row] + speed / 2 * (time - well.time[row])
                rows.append([*well.lines[row], time, depth, speed, abs(time - well.time[row])])
            table = np.array(rows)
            # Wells that stop well short of the horizon serve only if none comes nearer.
            table = table[table[:, 5] <= table[:, 5].min() + _SHORT]
            times, depths, speeds = table[:, 2:5].T
            wells = self.ground(table[:, :2])
            found[k] = partial(surface_draws, wells, times, depths, speeds.mean())
        return found

    def of(self, traces: Ints, vp: Array, count: int) -> Iterator[tuple[Array, Array, Array]]:
        """Yield, for each anchor, its zones, ``(n, count)`` depths, and ``(n, nt0)`` m below it."""
        lines = self.lines[traces]
        places = self.ground(lines)
        for k in dict.fromkeys(self._anchors):
            times, horizons = self._times(k, self._picks[:, traces]), self.zones.horizons
            given = None if horizons is None or k is None else self.maps.get(horizons.names[k])
            if given is None:
                top = self._surfaces[k](places, times, count)
            else:
                top = map_draws(given, lines, places, count)
            zones = np.array([anchor == k for anchor in self._anchors])
            yield zones, top, descent(vp, self.places.time, times)

    def best(self, model: Array) -> Array:
        """Return the ``(nt0, n)`` depth of the end of each sample, at all the places."""
        traces, tops = np.arange(model.shape[2]), self.zones.tops(self._picks)
        zone = np.sum(self.places.time > tops[..., None], axis=0)
        depth = np.empty(zone.shape)
        for zones, top, below in self.of(traces, _metric_vp(model), 2):
            depth[zones[zone]] = (top.mean(axis=1)[:, None] + below)[zones[zone]]
        return depth.T

    def sand(self, block: Block, fluid_of: Ints) -> Sand:
        """Find the fluids' rock in a block. ``fluid_of`` ends with -1 for each mark of no data."""
        assert block.draws is not None
        time, fluid, vp = self.places.time, fluid_of[block.draws.T], _metric_vp(block.model)
        samples = np.flatnonzero(fluid >= 0)
        index = trace, draw, row = np.unravel_index(samples, fluid.shape)
        first, last = bed_ends(samples, len(time))
        dt, tops = time[1] - time[0], self.zones.tops(self._picks[:, block.traces])
        zone = np.sum((time[first] - dt + time[last]) / 2 > tops[:, trace], axis=0)
        depth, height = np.empty(len(row)), vp[trace, row] * dt / 2
        for zones, top, below in self.of(block.traces, vp, fluid.shape[1]):
            depth[zones[zone]] = (top[trace, draw] + below[trace, row] - height / 2)[zones[zone]]
        return Sand((trace, draw, row), np.cumsum(row == first), fluid[index], zone, depth, height)


def _metric_vp(model: Array) -> Array:
    """Return ``(n, nt0)`` in m/s."""
    return np.asarray(model[:, 0].T * VELOCITY_UNITS[unit_names(model, None)[0]], float)
