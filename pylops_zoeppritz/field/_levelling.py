"""Putting the drawn fluids in order, with contacts that are level in depth.

The seismic data find the sand and the pay, and can hardly tell gas from oil. So each draw keeps
its sand, gets depths and contacts of its own, and has its pay divided at those contacts.
"""

import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from scipy.ndimage import gaussian_filter
from scipy.spatial.distance import cdist
from scipy.special import ndtri

from .._support import GOLDEN, Array, even_shares, warn
from ..inversion import NDRAWS, Places, Result, facies_of, shares_of
from ..survey import Block, Blocks
from ..wells import Tie
from ._contacts import Contacts, Filling
from ._depth import check_map
from ._evidence import Evidence
from ._reservoirs import FluidLog, Ints, Reservoirs
from ._sand import Depths, Sand
from ._seismic_contacts import by_depth, drawn_contacts

_NEAR = 150.0  # m, about a Fresnel zone. The sand this near tells whether a place is charged.
# A draw fills the trap if some share of that sand was drawn as pay. The share lies in this range.
_CHARGED = 0.25, 0.75
_PARTING = 10.0  # m. Rock that is no thicker seldom parts two accumulations.
_TRACE_OF_PAY = 0.01  # A zone with less than this share of the pay has no contact to report.


class Levelling:
    """The contacts and the depths that some tied wells give. It is a `Revision`."""

    def __init__(
        self, filling: Filling, evidence: Evidence, ties: dict[str, Tie], prior: Any, field: Places
    ) -> None:
        self.filling, self.fluids = filling, filling.among(prior)
        self.unseen, self.ground = set(self.fluids) - set(evidence.facies), field.on_ground
        fluid_of = self._fluid_of(evidence.facies)
        self.wells = {
            name: FluidLog.of(well, ties[name].shift, evidence.time, fluid_of)
            for name, well in evidence.wells.items()
            if name in ties and getattr(well.logs, "depth", None) is not None
        }
        self.zones = Reservoirs(evidence.zones, list(self.wells.values()), len(self.fluids) - 1)
        self.field = field
        self.contacts = Contacts(filling, self.fluids, self.zones, self.wells)

    def _fluid_of(self, names: list[str]) -> Ints:
        """Return each facies' number as a fluid, or -1. So too for the two marks of no data."""
        numbers = [self.fluids.index(name) if name in self.fluids else -1 for name in names]
        return np.array([*numbers, -1, -1], np.int8)

    def depths(self, places: Places) -> Depths:
        given = self.filling.maps, len(self.fluids) - 1, places, self.ground
        return Depths(self.zones, self.wells, *given)

    def check(self) -> None:
        """Compare the wells with each other, with the order of the fluids, and with any maps."""
        upturned, net = [], 0
        for name, well in self.wells.items():
            rank, depth = well.fluid[well.fluid >= 0], well.depth[well.fluid >= 0]
            steps = np.diff(rank) * (np.diff(depth) <= _PARTING)
            net += int(steps.sum())
            for k in np.flatnonzero(steps < 0):
                above, below = self.fluids[rank[k]], self.fluids[rank[k + 1]]
                upturned.append(f"well {name} has {above} on {below} at {depth[k]:.0f} m")
        # Labels from cut-offs may flicker at a contact, but not against the order on the whole.
        if net < 0:
            raise ValueError(
                f"fluids is {self.filling.fluids}, but {upturned[0]}. Give the lightest fluid "
                "first, or mend the labels."
            )
        for (zone, fluid), contact in self.contacts.items():
            if contact.logged and contact.depth is None:
                warn(
                    f"On the base of the {fluid} in zone {zone!r}, {contact.evidence}. Each trace "
                    "takes that of a well near it. If they share a reservoir, check the elevation "
                    "given to logs_to_time, or set field.contacts."
                )
        for name, given in self.filling.maps.items():
            assert self.zones.horizons
            met = self.depths(self.field).crossings(self.zones.horizons.names.index(name))
            wells = {
                n: (self.wells[n].lines[row], self.wells[n].depth[row])
                for n, (row, _) in met.items()
                if 0 < row < len(self.wells[n].time) - 1
            }
            check_map(name, given, wells)

    def in_fold(
        self, evidence: Evidence, hidden: str, ties: dict[str, Tie], result: Result
    ) -> Result:
        """Give a hidden well's gather the contacts and depths of the wells that have ``ties``."""
        names = facies_of(result.prior)
        fluids = [name for name in self.fluids if name in names]
        if len(fluids) < 2 or fluids[-1] != self.fluids[-1] or not set(ties) & set(self.wells):
            return result
        filling = replace(self.filling, fluids=fluids, found={})
        others, well = Levelling(filling, evidence, ties, None, self.field), evidence.wells[hidden]
        row = len(well.lines) // 2 if evidence.zones is None else evidence.horizons_at(well).mean()
        inline, crossline = well.lines[[int(np.clip(row, 0, len(well.lines) - 1))]].T
        places = Places(evidence.time, inline, crossline, np.zeros(1), np.zeros(1))
        drawn = np.asarray(result.realizations)
        block = Block(np.zeros(1, int), result.model[..., None], drawn[..., None])
        with warnings.catch_warnings():  # One trace may well have all its pay in the wrong place.
            warnings.simplefilter("ignore")
            revise = others(places, names, Blocks(lambda: [block]))
        draws = np.asarray(revise(block).draws)[..., 0]
        shares = shares_of(draws, len(names))
        facies = np.where(draws[:, :1] >= 0, shares, np.asarray(result.facies))
        return replace(result, realizations=draws, facies=facies)

    @property
    def options(self) -> dict[str, Any]:
        """What a result records: the table of the contacts that it has."""
        return {"contacts": repr(self.contacts)}

    def __call__(
        self, places: Places, names: list[str], blocks: Blocks
    ) -> Callable[[Block], Block]:
        depths, zones, water = self.depths(places), self.zones.names, len(self.fluids) - 1
        ground, fluid_of = self.ground(depths.lines), self._fluid_of(names)

        def sand_of(block: Block) -> tuple[Ints, Sand]:
            return block.traces, depths.sand(block, fluid_of)

        amounts = by_depth(blocks.map(sand_of), len(zones), NDRAWS, len(self.fluids))
        self.filling.found.clear()
        given = self.contacts, self.fluids, self.unseen
        bases = np.array([drawn_contacts(*given, zone, amounts[z]) for z, zone in enumerate(zones)])
        allowed, sums = partial(self._allowed, bases), np.zeros((3, len(zones), len(ground)))

        def heights(block: Block) -> tuple[Ints, Array]:
            """Return those of the trapped pay, the trap and the pay, in each zone and trace."""
            traces, sand = sand_of(block)
            paying, trapped = sand.fluid < water, allowed(ground[traces], sand) < water
            cells, size = sand.zone * len(traces) + sand.where[0], len(zones) * len(traces)
            kinds = paying & trapped, trapped, paying
            found = [np.bincount(cells, sand.height * kind, size) for kind in kinds]
            return traces, np.reshape(found, (3, len(zones), -1))

        for traces, found in blocks.map(heights):
            sums[..., traces] = found
        trapped_pay, trap, pay = sums
        _warn_of_lost_pay(trapped_pay.sum(axis=1), pay.sum(axis=1), zones)
        for z in np.flatnonzero(trapped_pay.sum(axis=1) > _TRACE_OF_PAY * trapped_pay.sum()):
            self._record(zones[z], bases[z])
        charge = _around(trapped_pay, ground) / np.maximum(_around(trap, ground), 1e-9)
        enough = np.interp(even_shares(NDRAWS, len(self.fluids)), (0, 1), _CHARGED)
        numbers = np.array([names.index(name) for name in self.fluids], np.int8)

        def revised(block: Block) -> Block:
            draws, (traces, sand) = np.array(block.draws), sand_of(block)
            trace, draw, row = sand.where
            paying = np.bincount(sand.bed, sand.fluid < water)[sand.bed] > 0
            filled = paying | (charge[sand.zone, traces[trace]] > enough[draw])
            fluid = np.where(filled, allowed(ground[traces], sand), water)
            draws[row, draw, trace] = numbers[fluid]
            return block._replace(draws=draws)

        return revised

    def _record(self, zone: str, bases: Array) -> None:
        """Keep, for the field's table, the drawn contacts of a zone that nothing else fixed."""
        for fluid, drawn in zip(self.fluids[:-1], bases, strict=True):
            if self.contacts[zone, fluid].depth is None:
                self.filling.found[zone, fluid] = float(np.median(drawn)), float(drawn.std())

    def _allowed(self, bases: Array, places: Array, sand: Sand) -> Ints:
        """Return the fluid that each sample would hold if the trap were full."""
        (trace, draw, _), own = sand.where, np.repeat(bases[None], len(places), axis=0)
        for (zone, fluid), contact in self.contacts.items():
            if contact.logged and contact.depth is None:
                logged = np.array(list(contact.logged.values()))
                met = [(self.wells[name], depth) for name, depth in contact.logged.items()]
                lines = [well.lines[np.abs(well.depth - depth).argmin()] for well, depth in met]
                nearest = _nearest(places, self.ground(np.array(lines)), bases.shape[2])
                own[:, self.zones.names.index(zone), self.fluids.index(fluid)] = logged[nearest]
        # A sample that a contact cuts takes each fluid in its share of the draws.
        dither = (places.round() @ [GOLDEN, GOLDEN**0.5])[trace] + GOLDEN * draw
        depth = sand.depth + (dither % 1 - 0.5) * sand.height
        ordered = np.maximum.accumulate(own, axis=2)[trace, sand.zone, :, draw]
        return np.asarray(np.sum(depth[:, None] > ordered, axis=1))


def _nearest(places: Array, wells: Array, count: int) -> Ints:
    """Return ``(n, count)``: each draw parts the wells' compartments somewhere between them."""
    reaches = np.array([np.exp(ndtri(even_shares(count, k)) / 2) for k in range(len(wells))])
    return np.asarray((cdist(places, wells)[..., None] / reaches).argmin(axis=1))


def _around(values: Array, ground: Array) -> Array:
    """Add up ``(nzones, n)`` values over the traces near each."""
    cells = np.rint((ground - ground.min(axis=0)) / (_NEAR / 3)).astype(int).T
    grid = np.zeros((len(values), *(cells.max(axis=1) + 1)))
    for layer, own in zip(grid, values, strict=True):
        np.add.at(layer, (cells[0], cells[1]), own)
    return np.asarray(gaussian_filter(grid, (0, 3, 3), mode="constant")[:, cells[0], cells[1]])


def _warn_of_lost_pay(kept: Array, drawn: Array, zones: list[str]) -> None:
    lost = drawn - kept
    if lost.sum() > drawn.sum() / 3:
        warn(
            f"{lost.sum() / drawn.sum():.0%} of the pay that the seismic data show lies below the "
            f"contacts, mostly in zone {zones[lost.argmax()]!r}, and is taken for water. Check "
            "field.contacts and the wells' elevations. Another accumulation needs its own horizon."
        )
