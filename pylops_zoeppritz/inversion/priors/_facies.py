"""An earth of a few kinds of rock, in beds."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._support import (
    Array,
    check_choice,
    checked_units,
    finite_array,
    positive_number,
    warn,
    whole_number,
)
from ._facies_arguments import (
    checked_chain,
    checked_covariances,
    checked_densities,
    checked_means,
    checked_reference,
    checked_zones,
    facies_number,
)
from ._facies_logs import SEEN, from_logs
from ._facies_zones import stated, stationary
from ._fluids import FLUIDS, Fluid, checked_fluid, stacked, substituted
from ._prior import Prior, cell_width

# The share by which Gassmann's change of a rock may be off.
_GASSMANN = 0.15


class FaciesPrior:
    """A prior of several kinds of rock, such as shale and gas sand.

    With it, `invert` also returns ``result.facies``, the probability of each at each sample.

    Parameters
    ----------
    means : array_like
        ``(nfacies, 3)``: vp, vs and rho in the units of ``m0``. Only their contrasts count,
        and ``m0`` gives the level. Or ``(nfacies, nt0, 3)``: each one's trend in time,
        which is taken as it is, whatever ``m0``.
    covariances : array_like, optional
        Of ``ln(vp, vs, rho)`` within a facies, as in `Prior`: one, or one for each. By
        default the deviations are 4, 6 and 2.5 %. The inversion pools them by proportion.
    thickness : array_like, optional
        Each one's mean bed thickness, in samples. By default 100 for the first, and 12.
    forbidden : list of tuple, optional
        Pairs ``(above, below)`` that never touch in that order, by number or name.
    transitions : array_like, optional
        In place of those two: the probability that the facies of a row is followed, one
        sample deeper, by that of a column.
    names : list of str, optional
    correlation_length : float
        Of the variation within a facies, as in `Prior`.
    reference : array_like, optional
        The vp, vs and rho of the background against which ``means`` hold. By default the
        background is the first facies, but for local bumps towards the others, so list the
        host rock first. With ``reference``, ``smoothing`` or trends, the order does not matter.
    smoothing : float, optional
        If ``m0`` is logs smoothed by a Gaussian, its deviation in samples. The part of each
        bed that ``m0`` already holds is then left out.
    seed : int
        Seed of the sampling.
    mean_std : array_like, optional
        ``(nfacies, 3)``: how far the logarithms of the ``means`` may be off in the whole field.
    scale_std : float
        The same for the scale of the wavelets, as a share. Each realization draws both once,
        for all traces, so they widen the range of a volume. `calibrate` sets them.
    zone_tops, zone_transitions, zone_means, zone_spreads : array_like, optional
        The horizons' places on an axis of levels, and at each level the transitions, the means
        and a factor on the covariances. `from_well` and `in_zones` make them. `invert` then needs
        ``horizons``.
    blur : float
        In samples: the deviation of a Gaussian that blurs the edges of beds before they meet the
        wavelets. A tie averages the logs, and its wavelets make up for that. `calibrate` sets it.
    fluids, fluid_densities : array_like, optional
        For each facies that `with_fluid` added: the number of its rock, and its share; and the
        density of its fluid in g/cm3, which by default is told from that of the facies.
    units : (str, str), optional
        Of the means: "m/s", "km/s", "ft/s" or "kft/s", and "kg/m3" or "g/cm3". `with_fluid` and
        `thickness` otherwise tell them from the sizes. `calibrate` sets them from `TimeLogs`.

    Attributes
    ----------
    means, covariances, transitions, names, correlation_length, reference, smoothing, seed
        As above, and so are the other arguments from ``mean_std`` on.

    Examples
    --------
    >>> rocks = [(2900, 1330, 2350), (2550, 1620, 2080)]
    >>> pz.FaciesPrior(rocks, names=["shale", "gas sand"], thickness=[90, 10])
    <FaciesPrior: 90% shale, 10% gas sand>
    """

    def __init__(
        self,
        means: ArrayLike,
        covariances: ArrayLike | None = None,
        *,
        thickness: ArrayLike | None = None,
        forbidden: Sequence[tuple[int | str, int | str]] = (),
        transitions: ArrayLike | None = None,
        names: Sequence[str] | None = None,
        correlation_length: float = 5.0,
        reference: ArrayLike | None = None,
        smoothing: float | None = None,
        seed: int = 0,
        mean_std: ArrayLike | None = None,
        scale_std: float = 0.0,
        zone_tops: ArrayLike | None = None,
        zone_transitions: ArrayLike | None = None,
        zone_means: ArrayLike | None = None,
        zone_spreads: ArrayLike | None = None,
        fluids: ArrayLike | None = None,
        fluid_densities: ArrayLike | None = None,
        blur: float = 0.0,
        units: tuple[str, str] | None = None,
    ) -> None:
        self.means = checked_means(means)
        count = len(self.means)
        self.names = (
            [f"facies {k}" for k in range(count)] if names is None else list(map(str, names))
        )
        if not len(set(self.names)) == len(self.names) == count:
            raise ValueError(f"names is {names!r}. Give {count} different names.")
        self.covariances = checked_covariances(covariances, count)
        self.transitions = checked_chain(self.names, thickness, forbidden, transitions)
        self.correlation_length = Prior(self.covariances[0], correlation_length).correlation_length
        if self.means.ndim == 3 and (reference is not None or smoothing is not None):
            raise ValueError(
                "means with a trend do not depend on m0. Drop reference and smoothing."
            )
        self.reference = None if reference is None else checked_reference(reference, self.means)
        self.smoothing = None if smoothing is None else positive_number("smoothing", smoothing)
        if self.smoothing is not None and self.smoothing < 1:
            raise ValueError(f"smoothing is {self.smoothing:g}. Give it in samples, not seconds.")
        self.seed = whole_number("seed", seed, 0)
        self.mean_std = (
            np.zeros((count, 3)) if mean_std is None else finite_array("mean_std", mean_std)
        )
        self.scale_std = positive_number("scale_std", scale_std, or_zero=True)
        largest = np.abs(self.mean_std).max(initial=self.scale_std)
        if self.mean_std.shape != (count, 3) or largest >= 1:
            raise ValueError(
                f"Give mean_std as ({count}, 3), and it and scale_std as shares below 1."
            )
        zones = checked_zones(self.means, zone_tops, zone_transitions, zone_means, zone_spreads)
        self.zone_tops, self.zone_transitions, self.zone_means, self.zone_spreads = zones
        self.fluids = finite_array("fluids", () if fluids is None else fluids).reshape(-1, 2)
        self.fluid_densities = checked_densities(self.means, self.fluids, fluid_densities)
        self.blur = positive_number("blur", blur, or_zero=True)
        self.units = None if units is None else checked_units(units)
        self._warn_if_alike()
        shares = self.proportions
        if first_is_host(self) and shares.max() > 2 * shares[0]:
            evidence = f"fills {shares.max():.0%} of the earth, and it only {shares[0]:.0%}"
            warn(wrong_host(self, int(shares.argmax()), evidence))

    @property
    def proportions(self) -> Array:
        """The share of each facies that the chain gives."""
        return stationary(self.transitions)

    @classmethod
    def in_zones(cls, zones: Sequence[Any]) -> "FaciesPrior":
        """Join a prior for each zone between horizons. `invert` then needs ``horizons``.

        Parameters
        ----------
        zones : list
            From above the first horizon to below the last: a `FaciesPrior` each, or a list of
            them from the zone's top to its base. All have the same facies. Each gives its means
            and its chain; their covariances are pooled, and the rest is the first one's.

        Returns
        -------
        FaciesPrior

        Examples
        --------
        >>> rocks = [(2900, 1330, 2350), (2550, 1620, 2080)]
        >>> seal, sands = (pz.FaciesPrior(rocks, thickness=[n, 10]) for n in (5000, 10))
        >>> pz.FaciesPrior.in_zones([seal, sands, seal])
        <FaciesPrior: 75% facies 0, 25% facies 1, in 3 zones>
        """
        parts = [list(zone) if isinstance(zone, Sequence) else [zone] for zone in zones]
        flat = [prior for part in parts for prior in part]
        plain = all(isinstance(p, cls) and p.means.ndim == 2 and p.zone_tops is None for p in flat)
        alike = plain and all(p.names == flat[0].names for p in flat)
        if len(parts) < 2 or not all(parts) or not alike:
            raise ValueError(
                "zones must give a FaciesPrior for each of two zones or more, all with the same "
                "names, and with no trend or zones of their own."
            )
        pooled = {
            n: np.mean([getattr(p, n) for p in flat], axis=0)
            for n in ("means", "covariances", "transitions")
        }
        return cls(**vars(flat[0]) | pooled | stated(parts))

    @classmethod
    def from_well(
        cls,
        logs: ArrayLike,
        background: ArrayLike,
        *,
        labels: ArrayLike | None = None,
        count: int | None = None,
        names: Sequence[str] | None = None,
        seed: int = 0,
        horizons: ArrayLike | None = None,
        period: float | None = None,
    ) -> "FaciesPrior":
        """Measure the facies in the logs of one well, or several.

        It finds out whether ``background`` is these logs smoothed, or a trend without the
        beds in it. Make ``m0`` in the same way.

        Parameters
        ----------
        logs, background : array_like
            As for `Prior.from_well`.
        labels : array_like, optional
            ``(n,)`` or ``(n, nwells)``: integers from 0, and -1 or NaN where unknown.
        count : int, optional
            Without labels: how many clusters to make of impedance and vp / vs, 3 by
            default. They are numbered from the commonest.
        names, seed : optional
            As for the class.
        horizons : array_like, optional
            ``(nhorizons,)`` or ``(nhorizons, nwells)``: the sample at which each meets each well.
            The chain and the rocks then depend on the zone, and on the position within it.
        period : float, optional
            As for `Prior.from_well`.

        Returns
        -------
        FaciesPrior
        """
        if labels is not None and count is not None:
            raise ValueError("labels and count each set the facies. Pass only one of them.")
        count = whole_number("count", 3 if count is None else count, 2)
        seed = whole_number("seed", seed, 0)
        found = from_logs(logs, background, labels, count, seed, horizons, cell_width(period))
        return cls(**found, names=names, seed=seed)

    def with_fluid(
        self,
        facies: int | str,
        fluid: str | tuple[float, float] = "gas",
        *,
        porosity: float,
        saturation: float = 0.8,
        mineral: float = 37.0,
        brine: tuple[float, float] = FLUIDS["brine"],
        share: float = 0.3,
        name: str | None = None,
        units: tuple[str, str] | None = None,
    ) -> "FaciesPrior":
        """Add a gas or oil version of a brine sand, by Gassmann's equation.

        Parameters
        ----------
        facies : int or str
            The brine sand. The new facies comes last. Within a bed, a lighter fluid never lies
            directly under a heavier one, in whatever order they were added.
        fluid : {"gas", "oil"} or tuple
            Or a bulk modulus in GPa and a density in g/cm3.
        porosity, saturation : float
            As shares of one. The fluid is mixed evenly with the brine.
        mineral : float
            The grains' bulk modulus in GPa: by default that of quartz.
        brine : tuple of float
            Its bulk modulus in GPa and density in g/cm3.
        share : float
            The share of the sand's beds that hold the new fluid.
        name : str, optional
        units : (str, str), optional
            Of the means, as for the class, whose own are the default. Without any, they are told
            from the sizes, with a warning if both metres and feet are possible.

        Returns
        -------
        FaciesPrior
        """
        k = facies_number("facies", facies, self.names)
        if isinstance(fluid, str):
            check_choice("fluid", fluid, ("gas", "oil"))
        for label, value in (("porosity", porosity), ("saturation", saturation), ("share", share)):
            if positive_number(label, value) > 1 or (value == 1 and label != "saturation"):
                raise ValueError(f"{label} is {value:g}. Give a share below 1, not per cent.")
        new = checked_fluid("fluid", FLUIDS[fluid] if isinstance(fluid, str) else fluid)
        old = checked_fluid("brine", brine)
        parts = np.array([saturation, 1 - saturation])
        mixed = np.array([1 / (parts @ [1 / new[0], 1 / old[0]]), parts @ [new[1], old[1]]])
        units = self.units if units is None else checked_units(units)
        mineral = positive_number("mineral", mineral)
        rock = substituted(self.means[k], units, porosity, mineral, old, mixed)
        label = name or f"{self.names[k]} with {fluid if isinstance(fluid, str) else 'new fluid'}"
        prior = with_rock(self, Fluid(label, self.names[k], rock / self.means[k], share, new[1]))
        prior.units = units
        return prior

    def _warn_if_alike(self) -> None:
        centres = np.log(self.means).reshape(len(self.means), -1, 3).mean(axis=1) @ SEEN
        precision = np.linalg.inv(SEEN.T @ within(self).covariance @ SEEN)
        for j, k in itertools.combinations(range(len(centres)), 2):
            if (centres[j] - centres[k]) @ precision @ (centres[j] - centres[k]) < 1:
                warn(
                    f"Seismic data cannot separate {self.names[j]!r} from {self.names[k]!r}: they "
                    "differ in impedance and vp / vs by less than each varies. Merge them."
                )

    def __repr__(self) -> str:
        shares = (f"{p:.0%} {name}" for p, name in zip(self.proportions, self.names, strict=True))
        zones = "" if self.zone_tops is None else f", in {len(self.zone_tops) + 1} zones"
        return f"<FaciesPrior: {', '.join(shares)}{zones}>"


def with_rock(prior: FaciesPrior, fluid: Fluid) -> FaciesPrior:
    """Add a version of a facies with a lighter fluid, which may go wherever that facies does."""
    k, factors = prior.names.index(fluid.rock), fluid.factors
    fluids = np.vstack([prior.fluids, (k, fluid.share)])
    densities = np.r_[prior.fluid_densities, fluid.density]
    change = np.abs(np.log(factors)).reshape(-1, 3).mean(axis=0)
    changed: dict[str, Any] = {
        "means": np.concatenate([prior.means, (prior.means[k] * factors)[None]]),
        "covariances": prior.covariances[[*range(len(prior.means)), k]],
        "transitions": stacked(prior.transitions, fluids, densities),
        "names": [*prior.names, fluid.name],
        "mean_std": np.vstack([prior.mean_std, np.hypot(prior.mean_std[k], _GASSMANN * change)]),
        "fluids": fluids,
        "fluid_densities": densities,
    }
    if prior.zone_means is not None and prior.zone_transitions is not None:
        means = np.concatenate([prior.zone_means, prior.zone_means[:, k, None] * factors], axis=1)
        chains = stacked(prior.zone_transitions, fluids, densities, prior.transitions)
        changed |= {"zone_means": means, "zone_transitions": chains}
    return FaciesPrior(**vars(prior) | changed)


def facies_of(prior: Any) -> list[str]:
    """Return the names of a prior's facies, if it has any."""
    return list(prior.names) if isinstance(prior, FaciesPrior) else []


def first_is_host(prior: FaciesPrior) -> bool:
    """Tell whether the background is taken to be the first facies."""
    return prior.means.ndim == 2 and prior.reference is None and prior.smoothing is None


def wrong_host(prior: FaciesPrior, other: int, evidence: str) -> str:
    """Return the warning that the ``other`` facies should have come first."""
    return (
        f"The first facies, {prior.names[0]!r}, is taken for the host rock that m0 describes, but "
        f"{prior.names[other]!r} {evidence}. List the commonest facies first, or give the rock of "
        "m0 as reference."
    )


def within(prior: FaciesPrior) -> Prior:
    """Return the Gaussian prior of the departure from the facies' means."""
    return Prior(
        np.tensordot(prior.proportions, prior.covariances, 1), prior.correlation_length, tv=0
    )
