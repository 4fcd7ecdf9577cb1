"""One curve at all the wells that have it, in one unit."""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from .._support import Array, warn
from ..io import curve_key
from ..wells import TimeLogs
from ._evidence import Evidence

# The usual mnemonics, without case or punctuation.
_SATURATION = re.compile(r"S(W(?!AVE|EEP|VEL).*|XO.*|[OGH][ET]?|HC|OIL|GAS)|.*SATURATION.*")
_PART_OF_ROCK = re.compile(r"PHI.*|POR(?!EP).*|.*POROSITY.*|V(SH|CL).*")
_NEUTRON_OR_DENSITY = re.compile(r"[NDS]PHI.*|TNPH|NPOR")
_PER_CENT = {"%", "PU", "PERCENT", "PERC", "PCT"}
_FRACTION = {"VV", "FRAC", "FRACTION", "DEC", "DECP", "M3M3", "FT3FT3", "CFCF"}
# No fraction is usually above this, though a saturation that was not clipped passes 1.
_LARGEST_FRACTION = 1.5


class WellCurve(NamedTuple):
    """A curve at one well, with the facies, on the times of its logs."""

    logs: TimeLogs
    values: Array
    labels: Array  # -1 where unknown.


class Curve(NamedTuple):
    name: str  # As the first well spells it.
    wells: dict[str, WellCurve]
    facies: list[str]  # What the labels stand for.
    time: Array  # Of the seismic samples.

    @property
    def is_saturation(self) -> bool:
        return bool(_SATURATION.fullmatch(curve_key(self.name)))


def curve_names(evidence: Evidence) -> list[str]:
    """List the curves that any well has, each in its first spelling."""
    names = [name for logs in _time_logs(evidence).values() for name in logs.curves]
    return list(dict.fromkeys(names))


def well_curve(
    evidence: Evidence, name: Any, argument: str = "curve", *, fraction: bool = False
) -> Curve:
    """Gather a curve. It becomes a ``fraction`` if that is asked, or if the wells disagree."""
    if not isinstance(name, str):
        raise TypeError(f"{argument} is {name!r}. Give the name of a curve, such as 'PHIE'.")
    logs = _time_logs(evidence)
    spelled = {well: own for well in logs if (own := _own_name(logs[well], name, well))}
    if not spelled:
        known = curve_names(evidence)
        raise ValueError(
            f"{argument} is {name!r}, and no well has values of such a curve. "
            + (f"Choose from {known}. " if known else "")
            + "Curves of numbers come with the logs from logs_to_time, out of read_well or "
            "Well(..., extra={name: values}): add it there, and calibrate again."
        )
    values = {well: logs[well].curves[own] for well, own in spelled.items()}
    # A table's heading may hold the unit, as in "PHIE (%)".
    units = {well: logs[well].units.get(own, "%" * ("%" in own)) for well, own in spelled.items()}
    name, wells = next(iter(spelled.values())), {}
    for well, scale in _scales(name, values, units, fraction).items():
        labels = evidence.wells[well].fine_labels(evidence.time)
        named = np.where(labels < len(evidence.facies), labels, -1)
        wells[well] = WellCurve(logs[well], scale * values[well], named)
    return Curve(name, wells, list(evidence.facies), evidence.time)


def scored_curves(evidence: Evidence, names: str | Iterable[str] | None) -> list[Curve]:
    """Return the curves of a blind test: those named, or the usual ones that it can score."""
    if names is not None:
        listed = names if np.iterable(names) and not isinstance(names, str) else [names]
        return [well_curve(evidence, name, "An item of curves") for name in listed]
    kinds = [_PART_OF_ROCK, _SATURATION] if evidence.facies else [_PART_OF_ROCK]
    spellings, ambiguous = dict[str, list[str]](), set()
    for logs in _time_logs(evidence).values():
        keys = list(map(curve_key, logs.curves))
        for key, (name, values) in zip(keys, logs.curves.items(), strict=True):
            if keys.count(key) > 1:  # It is the user's to choose between them.
                ambiguous.add(key)
            elif any(kind.fullmatch(key) for kind in kinds) and np.isfinite(values).any():
                spellings.setdefault(key, []).append(name)
    shared = [own for key, own in spellings.items() if len(own) > 1 and key not in ambiguous]
    return [well_curve(evidence, own[0]) for own in shared]


def _time_logs(evidence: Evidence) -> dict[str, TimeLogs]:
    return {n: well.logs for n, well in evidence.wells.items() if isinstance(well.logs, TimeLogs)}


def _own_name(logs: TimeLogs, name: str, well: str) -> str | None:
    """Return a well's spelling of a curve that has values, matched as `Well` matches it."""
    found = [own for own in logs.curves if own == name]
    found = found or [own for own in logs.curves if curve_key(own) == curve_key(name)]
    if len(found) > 1:
        raise ValueError(f"Well {well} has {found}, and {name!r} may be any. Spell one exactly.")
    return found[0] if found and np.isfinite(logs.curves[found[0]]).any() else None


def _scales(
    name: str, values: dict[str, Array], units: dict[str, str], fraction: bool
) -> dict[str, float]:
    """Return the factor on each well's curve. A stated unit beats a guess from the values."""
    keys = {well: "%" if "%" in unit else curve_key(unit) for well, unit in units.items()}
    kinds = _SATURATION, _PART_OF_ROCK, _NEUTRON_OR_DENSITY
    usual = any(kind.fullmatch(curve_key(name)) for kind in kinds)
    if not (fraction or usual or set(keys.values()) & (_PER_CENT | _FRACTION)):
        spans = np.array([np.nanquantile(x, [0.05, 0.95]) for x in values.values()])
        if len(set(keys.values()) - {""}) > 1 and spans[:, 0].max() > spans[:, 1].min():
            warn(
                f"The wells give {name} in {units}, with values that do not overlap. If those "
                "units differ, convert the curves to one before logs_to_time."
            )
        return dict.fromkeys(values, 1.0)
    scales = {}
    for well, x in values.items():
        typical = np.median(x[x > 0]) if (x > 0).any() else 0.0
        large, stated = typical > _LARGEST_FRACTION, keys[well] in _PER_CENT | _FRACTION
        per_cent = keys[well] in _PER_CENT if stated else large
        if fraction and typical > (100 if per_cent else 1) * _LARGEST_FRACTION:
            raise ValueError(
                f"At well {well}, {name} is about {typical:.3g} {units[well]}".rstrip()
                + ", which is no share of a rock. Choose another curve, or correct its unit."
            )
        if (usual or fraction) and per_cent != large and (large or 0 < np.nanmax(x) <= 1):
            warn(
                f"At well {well}, {name} is stated to be in {units[well]}, and is about "
                f"{typical:.3g}. That unit is used. If it is wrong, correct Well.units."
            )
        scales[well] = 0.01 if per_cent else 1.0
    agreed = len(set(scales.values())) == 1 and not fraction
    return dict.fromkeys(values, 1.0) if agreed else scales
