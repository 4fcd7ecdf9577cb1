"""From the volume of a rock to that of the hydrocarbon in it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._support import FOOT, Array, even_shares, positive_number
from ..wells import Tie, TimeLogs, within_samples
from ._curves import Curve, WellCurve, well_curve
from ._drawn import drawn_in, facies_numbers, interval_ends
from ._evidence import Evidence, fluids_of
from ._kriged import Beds, kriged
from ._thickness import Thickness, measured

_BARREL = 0.158987294928  # m³
# Gas expands tens of times on its way up, and oil shrinks, by 3 or 4 times at the very most.
_FVF_OF_GAS, _LARGEST_FVF = 0.5, 10.0
_PHASES = 16  # Positions of the samples over a bed. Its edges then err by 1/32 of a sample.


class _Rows(NamedTuple):
    """A well's logs, within the seismic data."""

    labels: Array
    seconds: Array  # The time that each stands for,
    metres: Array  # and the thickness.
    zones: NDArray[np.intp]
    place: Array  # (n, 2): inline and crossline.


def pore_volume(
    evidence: Evidence,
    ties: dict[str, Tie],
    prior: Any,
    result: Any,
    facies: Any,
    porosity: Any,
    water: Any,
    fvf: float | None,
    ends: tuple[Any, Any],
    vp_unit: str | None,
) -> Thickness:
    """Do the work of `Field.pore_volume`. ``prior`` tells a survey's added fluids."""
    pores, brine = _given(evidence, "porosity", porosity), _given(evidence, "water", water)
    if fvf is not None and (fvf := positive_number("fvf", fvf)) > _LARGEST_FVF:
        raise ValueError(
            f"fvf is {fvf:g}. Give reservoir volume over surface volume, in one unit: about 1.3 "
            f"for oil, and 0.005 for gas. For an expansion factor, pass 1 / {fvf:g}."
        )
    if getattr(result, "places", True) is None:
        raise ValueError("result does not know where its traces are. Pass one of field.invert.")
    drawn, prior = drawn_in(result), getattr(result, "prior", prior)
    numbers, places = facies_numbers(facies, drawn.names), drawn.places
    assert places is not None
    added = {fluid.name: fluid.rock for fluid in fluids_of(prior)}
    wells = np.array([evidence.wells[name].place(tie.logs) for name, tie in ties.items()])
    nzones = 1 + len(evidence.zones.names) if evidence.zones else 1
    maps, stringers, notes = {}, {}, list[str]()
    for k in numbers:
        name = drawn.names[k]
        phi, stringers[k], of_phi = _porosity(evidence, ties, pores, name, added)
        sw, of_sw = _water(evidence, ties, brine, pores, name, added)
        # Poorer rock holds more water, so the two err in opposite senses.
        maps[k] = kriged(phi, wells, places, nzones, 1), kriged(sw, wells, places, nzones, -1)
        notes.append(f"In {name}, porosity is {of_phi}. Water is {of_sw}.")
    if isinstance(brine, Curve):
        notes.append("Saturation is from the wells, facies by facies, not from the seismic data.")
    lines = np.c_[places.inline, places.crossline].astype(float)
    middles = drawn.time - (drawn.time[1] - drawn.time[0]) / 2

    def share(traces: Any, block: NDArray[np.int8]) -> Array:
        zones = _zones(evidence, lines[traces, None], middles)[:, None]
        found, ndraws = np.zeros(block.shape), block.shape[1]
        # A stringer that shows in the seismic data has already thinned its bed in the draws, and
        # one that does not show has not. So the draws take out from none to all of it.
        unseen = even_shares(ndraws, 0)[:, None]
        for k, pair in maps.items():
            phi, sw = (values(lines[traces], ndraws).clip(0, 1) for values in pair)
            filled = (1 - unseen * stringers[k]) * phi * (1 - sw)
            found += (block == k) * np.take_along_axis(filled, zones, axis=2)
        return found

    column = measured(drawn, numbers, interval_ends(*ends, drawn), "m", vp_unit, None, share)
    column = replace(column, _title="Column", _notes=(*notes, *column._notes))
    return column if fvf is None else _at_surface(column, fvf)


def _given(evidence: Evidence, argument: str, value: Any) -> Curve | float:
    """Return a curve as a fraction, or the fraction that was given."""
    if isinstance(value, str):
        return well_curve(evidence, value, argument, fraction=True)
    if (number := positive_number(argument, value, or_zero=argument == "water")) > 1:
        raise ValueError(f"{argument} is {value!r}. Give a fraction, {number / 100:g}, or a curve.")
    return number


def _zones(evidence: Evidence, lines: Array, time: Array) -> NDArray[np.intp]:
    """Count the horizons above some times, at ``(..., 2)`` places that broadcast with them."""
    if evidence.zones is None:
        return np.zeros(np.broadcast_shapes(lines.shape[:-1], time.shape), np.intp)
    points, which = np.unique(lines.reshape(-1, 2), axis=0, return_inverse=True)
    tops = evidence.zones("the trace", points)[:, which.reshape(lines.shape[:-1])]
    return np.asarray(np.sum(tops < time, axis=0))


def _rows(evidence: Evidence, well: str, logged: WellCurve, shift: float) -> _Rows:
    logs, time = logged.logs, evidence.time
    moved, known = logs.time + shift, ~np.isnan(logs.logs[:, 0])
    vp = np.interp(logs.time, logs.time[known], logs.logs[known, 0])
    place = evidence.wells[well].lines[np.searchsorted(time, moved).clip(max=len(time) - 1)]
    zones = _zones(evidence, place.astype(float), moved)
    seconds = within_samples(moved, time) * np.gradient(logs.time)
    return _Rows(logged.labels, seconds, seconds * vp / 2, zones, place)


def _called(logged: WellCurve, number: int, dt: float) -> Array:
    """Return how often each row lies in a sample of this facies, wherever the samples fall."""
    logs = TimeLogs(logged.logs.time, logged.logs.logs, labels=logged.labels)
    time, found = np.arange(logs.time[0] - dt, logs.time[-1] + 2 * dt, dt), np.zeros(len(logs.time))
    for ends in time + dt * (np.arange(_PHASES)[:, None] + 0.5) / _PHASES:
        found += logs.sampled_labels(ends)[np.searchsorted(ends, logs.time)] == number
    return found / _PHASES


def _met(
    evidence: Evidence, ties: dict[str, Tie], curve: Curve, facies: str
) -> Iterator[tuple[str, _Rows, Array]]:
    """Yield each well that logged a curve in a facies, with the metres of it in each row."""
    for well in ties if facies in curve.facies else ():
        if (logged := curve.wells.get(well)) is not None:
            rows = _rows(evidence, well, logged, ties[well].shift)
            chosen = (rows.labels == curve.facies.index(facies)) & np.isfinite(logged.values)
            if (chosen * rows.metres).any():
                yield well, rows, chosen * rows.metres


def _beds(evidence: Evidence, parts: list[tuple[_Rows, Array, Array]]) -> Beds:
    """Average the values of each well's rows, by their weights, in each zone."""
    found, dt = [], evidence.time[1] - evidence.time[0]
    for rows, values, weights in parts:
        for zone in np.unique(rows.zones[weights > 0]):
            own = np.flatnonzero((rows.zones == zone) & (weights > 0))
            place = np.average(rows.place[own], 0, weights[own])
            mean = np.average(values[own], None, weights[own])
            variance = np.average((values[own] - mean) ** 2, None, weights[own])
            found.append([*place, zone, mean, rows.seconds[own].sum() / dt, variance])
    table = np.array(found)
    zones, means, samples, variances = table[:, 2:].T
    spread = float(np.sqrt(np.average(variances, weights=samples)))
    return Beds(table[:, :2], zones.astype(np.intp), means, samples, spread)


def _porosity(
    evidence: Evidence,
    ties: dict[str, Tie],
    curve: Curve | float,
    facies: str,
    added: dict[str, str],
) -> tuple[Beds | float, float, str]:
    """Return a facies' porosity, the share of its samples that is other rock, and an account."""
    if not isinstance(curve, Curve):
        return curve, 0.0, f"{curve:.3g}, as given"
    rock = facies
    while rock in added:
        rock = added[rock]
    if not (met := list(_met(evidence, ties, curve, rock))):
        raise ValueError(
            f"No well logged {curve.name} in {rock!r}. Give porosity as a number, such as 0.25."
        )
    parts, net, gross = [], 0.0, 0.0
    for well, rows, weights in met:
        logged, number = curve.wells[well], curve.facies.index(rock)
        called = _called(logged, number, evidence.time[1] - evidence.time[0])
        # Beds so thin that no sample is ever theirs are in no draw, and are not net here.
        own = np.sum(rows.seconds[(rows.labels == number) & (called > 0)])
        net, gross = net + float(own), gross + float(called @ rows.seconds)
        parts.append((rows, logged.values, weights))
    beds, other = _beds(evidence, parts), max(1 - net / gross, 0.0) if gross else 0.0
    account = f"{beds.mean():.3g} at {_count(met)}"
    if rock != facies:
        account += f", that of {rock}"
    if other >= 0.005:
        account += f", with {other:.0%} of stringers"
    return beds, other, account


def _water(
    evidence: Evidence,
    ties: dict[str, Tie],
    curve: Curve | float,
    pores: Curve | float,
    facies: str,
    added: dict[str, str],
) -> tuple[Beds | float, str]:
    """Return the water's share of a facies' pores, and an account of it."""
    if not isinstance(curve, Curve):
        return curve, f"{curve:.3g}, as given"
    if not (met := list(_met(evidence, ties, curve, facies))):
        cause = ", which with_fluid added" * (facies in added)
        raise ValueError(
            f"No well logged {curve.name} in {facies!r}{cause}. Give water as a number: the "
            "saturation that you expect, such as 0.25."
        )
    parts = []
    for well, rows, metres in met:
        weights = metres
        if isinstance(pores, Curve) and well in pores.wells:
            phi = pores.wells[well].values.clip(0)
            if (known := (metres > 0) & (phi > 0)).any():  # Water is a share of the pores.
                weights = metres * np.nan_to_num(phi / phi[known].mean(), nan=1.0)
        parts.append((rows, curve.wells[well].values, weights))
    beds = _beds(evidence, parts)
    return beds, f"{beds.mean():.3g} at {_count(met)}"


def _count(wells: list[Any]) -> str:
    return f"{len(wells)} well{'s' * (len(wells) > 1)}"


def _at_surface(column: Thickness, fvf: float) -> Thickness:
    """Divide the totals by a formation volume factor, whose size tells gas from oil."""
    notes = [f"The total is at the surface, by a formation volume factor of {fvf:g}."]
    if column.total_unit == "m³":
        name, size = ("cubic feet", FOOT**3) if fvf < _FVF_OF_GAS else ("barrels", _BARREL)
        low, middle, high = column.range / fvf / size
        notes.insert(0, f"Total in {name}: P90 {low:.4g}, P50 {middle:.4g}, P10 {high:.4g}")
    totals, unit = column.totals / fvf, f"standard {column.total_unit}"
    return replace(column, totals=totals, total_unit=unit, _notes=(*notes, *column._notes))
