"""Fluid contacts: what the wells say of each, and what the user has set."""

from collections.abc import Iterator, MutableMapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._support import Array, finite_array, warn
from ..inversion import FaciesPrior, added_fluids
from ._depth import DepthMap, checked_maps
from ._evidence import Evidence
from ._reservoirs import FluidLog, Reservoirs

# In m. Depths in two wells agree to about this. A contact bracketed so closely counts as logged.
_SAME_DEPTH = 3.0
Key = tuple[str, str]


@dataclass(frozen=True)
class Contact:
    """The base of a fluid in one zone, in m of vertical depth.

    Attributes
    ----------
    depth, std : float or None
        Its depth and standard deviation. None if it is left to an inversion that has not been run,
        or if the wells disagree.
    limits : (float, float)
        The shallowest and deepest that the wells allow.
    evidence : str
    logged : dict
        Its depth in each well that logged it.
    """

    depth: float | None
    std: float | None
    limits: tuple[float, float]
    evidence: str
    logged: dict[str, float] = field(default_factory=dict)


@dataclass(eq=False)
class Filling:
    """All that a field stores of its fluids."""

    fluids: list[str]  # From the lightest.
    maps: dict[str, DepthMap]
    # Each a depth and its deviation: as the user set them, and as the last inversion found them.
    stated: dict[Key, tuple[float, float]] = field(default_factory=dict)
    found: dict[Key, tuple[float, float]] = field(default_factory=dict)

    def among(self, prior: Any) -> list[str]:
        """Return the fluids, with any that `with_fluid` added to their rock, by density."""
        fluids = list(self.fluids)
        if isinstance(prior, FaciesPrior):
            means = prior.means.reshape(len(prior.names), -1, 3).mean(axis=1)
            rho = dict(zip(prior.names, means[:, 2], strict=True))
            for added in added_fluids(prior):
                if added.rock in fluids and added.name not in fluids:
                    # It goes before the first that is heavier, or else last.
                    heavier = [rho.get(name, -np.inf) > rho[added.name] for name in fluids]
                    fluids.insert([*heavier, True].index(True), added.name)
        return fluids


def checked_filling(fluids: Any, depths: Any, evidence: Evidence) -> Filling | None:
    """Check those arguments of `calibrate`."""
    if fluids is None:
        if depths is not None:
            raise ValueError("depths has no effect without fluids. Pass both.")
        return None
    if isinstance(fluids, str) or not isinstance(fluids, Sequence | np.ndarray):
        raise TypeError(f"fluids is {fluids!r}. Give a list, such as ['gas', 'oil', 'brine'].")
    found = list(map(str, fluids))
    if len(set(found)) < len(found) or not set(found) & set(evidence.facies):
        raise ValueError(
            f"fluids is {found}, and names is {evidence.facies}. Name facies of one rock, each "
            "once and the lightest fluid first. Any that no well met is added by with_fluid."
        )
    for name, well in evidence.wells.items():
        if getattr(well.logs, "depth", None) is None and well.facies(evidence.time).max() >= 0:
            raise ValueError(
                f"fluids needs depths, and well {name} has none. Pass the result of logs_to_time."
            )
    horizons = [] if evidence.zones is None else evidence.zones.names
    return Filling(found, checked_maps({} if depths is None else depths, horizons))


class Contacts(MutableMapping[Key, Contact]):
    """A field's contacts, by zone and by the fluid above them. Print it for a table.

    ``contacts["A", "oil"]`` is the `Contact` at the base of the oil under horizon A. Set it to a
    depth in m, or to a depth and a standard deviation, and delete it to return to the wells.
    """

    def __init__(
        self, filling: Filling, fluids: list[str], zones: Reservoirs, wells: dict[str, FluidLog]
    ) -> None:
        self._filling, self._fluids, self._logged = filling, fluids, {}
        along = {name: zones.along(well) for name, well in wells.items()}
        for z, zone in enumerate(zones.names):
            met = {
                name: (wells[name].depth, np.where(along[name] == z, wells[name].fluid, -1))
                for name in sorted(wells)
            }
            for k, fluid in enumerate(fluids[:-1]):
                self._logged[zone, fluid] = _from_wells(met, k)

    def __getitem__(self, key: Key) -> Contact:
        known = self._logged[self._checked(key)]
        if key in self._filling.stated:
            return Contact(*self._filling.stated[key], known.limits, "set by you")
        if key in self._filling.found and not known.logged:
            return Contact(*self._filling.found[key], known.limits, known.evidence)
        return known

    def __setitem__(self, key: Key, value: Any) -> None:
        (zone, fluid), label = self._checked(key), f"contacts[{key[0]!r}, {key[1]!r}]"
        given: Any = (value.depth, value.std) if isinstance(value, Contact) else value
        numbers = np.atleast_1d(finite_array(label, given))
        if numbers.shape not in ((1,), (2,)) or (numbers[1:] < 0).any():
            raise ValueError(f"{label} is {value!r}. Give a depth in m, or that and its deviation.")
        for other in self._fluids[:-1]:
            theirs, way = self[zone, other], self._fluids.index(fluid) - self._fluids.index(other)
            if theirs.logged or (zone, other) in self._filling.stated:
                bound = theirs.depth
            else:  # A free contact can move, but not above the deepest that a well met its fluid.
                bound = theirs.limits[0] if way > 0 else None
            if bound is not None and way * (numbers[0] - bound) < 0:
                raise ValueError(
                    f"{label} is {numbers[0]:g} m, and the {other} reaches {bound:.0f} m. The "
                    "lighter fluid must lie above: set that contact first."
                )
        top, base = self._logged[key].limits
        if not top - _SAME_DEPTH <= numbers[0] <= base + _SAME_DEPTH:
            warn(
                f"{label} is {numbers[0]:g} m, and the wells put it between {top:.0f} and "
                f"{base:.0f} m. It is used as it is: check that it is in m below their datum."
            )
        self._filling.stated[key] = float(numbers[0]), float(numbers[1:].sum())

    def __delitem__(self, key: Key) -> None:
        self._filling.stated.pop(self._checked(key), None)

    def __iter__(self) -> Iterator[Key]:
        return iter(self._logged)

    def __len__(self) -> int:
        return len(self._logged)

    def _checked(self, key: Any) -> Key:
        if not isinstance(key, tuple) or key not in self._logged:
            raise KeyError(f"There is no contact {key!r}. Choose from {list(self._logged)}.")
        return key[0], key[1]

    def __repr__(self) -> str:
        rows = [("zone", "contact", "depth", "evidence")]
        for (zone, fluid), contact in self.items():
            depth = "-" if contact.depth is None else f"{contact.depth:.1f} ± {contact.std:.1f} m"
            under = self._fluids[self._fluids.index(fluid) + 1]
            rows.append((zone, f"{fluid} on {under}", depth, contact.evidence))
        widths = np.max([list(map(len, row)) for row in rows], axis=0)
        return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def _from_wells(wells: dict[str, tuple[Array, Any]], k: int) -> Contact:
    """Return the base of fluid ``k``, given each well's depths and its fluids within one zone."""
    down_to, up_to = {}, {}
    for name, (depth, fluid) in wells.items():
        if (lighter := (fluid >= 0) & (fluid <= k)).any():
            down_to[name] = float(depth[lighter].max())
        # Water above oil, or oil above gas, belongs to another accumulation.
        if (heavier := (fluid > k) & (depth > down_to.get(name, -np.inf))).any():
            up_to[name] = float(depth[heavier].min())
    top = max(down_to.values(), default=-np.inf)
    logged = {
        name: (down_to[name] + up_to[name]) / 2
        for name in down_to
        if up_to.get(name, np.inf) - down_to[name] <= _SAME_DEPTH
    }
    shallow = {name: depth for name, depth in up_to.items() if depth < top - _SAME_DEPTH}
    base = min((max(up_to[name], top) for name in up_to if name not in shallow), default=np.inf)
    if any(name in down_to for name in shallow):
        # Each well that met the fluid speaks for the traces around it.
        own = {name: logged.get(name, depth) for name, depth in down_to.items()}
        each = ", ".join(
            f"{name} {'at' if name in logged else 'down to'} {depth:.1f} m"
            for name, depth in own.items()
        )
        return Contact(None, None, (min(own.values()), base), f"the wells disagree: {each}", own)
    apart = f"; none in {', '.join(shallow)}, so it is sealed off" if shallow else ""
    if logged:
        depths = list(logged.values())
        evidence = f"logged in {', '.join(logged)}{apart}"
        return Contact(float(np.mean(depths)), float(np.std(depths)), (top, base), evidence, logged)
    limits = [f"below {top:.1f} m ({max(down_to, key=down_to.__getitem__)})"] if down_to else []
    if np.isfinite(base):
        name = min((n for n in up_to if n not in shallow), key=up_to.__getitem__)
        limits.append(f"above {base:.1f} m ({name})")
    return Contact(None, None, (top, base), ", ".join(["from the seismic", *limits]) + apart)
