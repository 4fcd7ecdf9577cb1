"""The zones that have contacts of their own, and the fluids that the wells logged in each."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._support import Array
from ..wells import Zones
from ._evidence import FieldWell

Ints = NDArray[np.intp]
_PICK = 0.004  # s. A pick and a tie may together put a horizon this far below the top of its sand.
_SEAL = 0.02  # s, or 25 m of shale. The seismic tells sands apart that are so far from each other.


class FluidLog(NamedTuple):
    """A well's logs in depth, at the times of its tie."""

    time: Array
    depth: Array  # Vertical, in m.
    fluid: Ints  # Its place among the fluids, from the lightest, or -1 in any other rock.
    lines: Array  # (n, 2): the inline and crossline.

    @classmethod
    def of(cls, well: FieldWell, shift: float, axis: Array, fluid_of: Ints) -> "FluidLog":
        """``fluid_of`` gives the fluid of each label, and then -1 for an unknown one."""
        logs = well.logs
        nearest = np.rint(np.interp(logs.time, axis, np.arange(len(axis)))).astype(int)
        depth = logs.depth if logs.tvd is None else logs.tvd
        fluid = fluid_of[well.fine_labels(axis).clip(-1).astype(int)]
        return cls(logs.time + shift, depth, fluid, well.lines[nearest].astype(float))


def bed_ends(samples: Ints, nt0: int) -> tuple[Ints, Ints]:
    """Return the first and last row of each sample's bed, given flat indices into traces."""
    starts = (np.diff(samples, prepend=-2) > 1) | (samples % nt0 == 0)
    bed, rows = np.cumsum(starts) - 1, samples % nt0
    return rows[starts][bed], rows[np.roll(starts, -1)][bed]


class Reservoirs:
    """The intervals between horizons, split again wherever a well shows stacked accumulations.

    A bed belongs to the zone that holds its middle, since a horizon may be picked just inside it.
    """

    def __init__(self, horizons: Zones | None, wells: list[FluidLog], water: int) -> None:
        self.horizons = horizons
        names = [] if horizons is None else horizons.names
        self.names = [f"above {names[0]}" if names else "all", *names]
        # Each zone but the first starts so many seconds below a horizon.
        self.starts = [(k, -_PICK) for k in range(len(names))]
        seals = [(k, *seal) for well in wells for k, seal in self._seals(well, water)]
        for k in range(len(names))[::-1]:
            cuts = _cuts([(top, base) for zone, top, base in seals if zone == k + 1])
            self.names[k + 2 : k + 2] = [f"{names[k]}.{n + 2}" for n in range(len(cuts))]
            self.starts[k + 1 : k + 1] = [(k, cut) for cut in cuts]

    def picks(self, lines: Array) -> Array:
        """Return the ``(nhorizons, n)`` times of the horizons."""
        if self.horizons is None:
            return np.empty((0, len(lines)))
        # As complex numbers, pairs sort many times faster.
        _, first, which = np.unique(lines @ [1, 1j], return_index=True, return_inverse=True)
        return np.asarray(self.horizons("the trace", lines[first])[:, which])

    def tops(self, picks: Array) -> Array:
        """Return the ``(nzones - 1, n)`` times at which each zone gives way to the next."""
        tops = np.reshape([picks[k] + delay for k, delay in self.starts], (-1, picks.shape[1]))
        return np.minimum.accumulate(tops[::-1])[::-1]

    def along(self, well: FluidLog) -> Ints:
        """Return the zone of each of a well's samples."""
        (first, last), sand = np.tile(np.arange(len(well.time)), (2, 1)), well.fluid >= 0
        first[sand], last[sand] = bed_ends(np.flatnonzero(sand), len(sand))
        tops = self.tops(self.picks(well.lines))[:, (first + last) // 2]
        return np.asarray(np.sum((well.time[first] + well.time[last]) / 2 > tops, axis=0))

    def _seals(self, well: FluidLog, water: int) -> list[tuple[int, tuple[float, float]]]:
        """Return the zone, and the times below its top, of each rock that parts two accumulations.

        It lies between a fluid and a lighter one below, or is thick and lies beside some pay.
        """
        sand, zone = np.flatnonzero(well.fluid >= 0), self.along(well)
        picks, found = self.picks(well.lines), []
        above, below = well.fluid[sand[:-1]], well.fluid[sand[1:]]
        thick = (np.diff(well.time[sand]) > _SEAL) & (above < water)
        for k in np.flatnonzero(((below < above) | thick) & (np.diff(sand) > 1)):
            ends = sand[k : k + 2]
            if zone[ends[0]] == zone[ends[1]] > 0:
                top, base = well.time[ends] - picks[zone[ends[0]] - 1, ends]
                found.append((int(zone[ends[0]]), (top, base)))
        return found


def _cuts(seals: list[tuple[float, float]]) -> list[float]:
    """Return the fewest times that pass through all of some intervals."""
    shared: list[tuple[float, float]] = []
    for top, base in sorted(seals, key=lambda seal: seal[::-1]):
        if shared and top < shared[-1][1]:
            shared[-1] = max(top, shared[-1][0]), shared[-1][1]
        else:
            shared.append((top, base))
    return [(top + base) / 2 for top, base in shared]
