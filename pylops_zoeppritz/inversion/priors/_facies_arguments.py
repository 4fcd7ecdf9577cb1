"""The checks and the defaults of the arguments of a `FaciesPrior`."""

from typing import Any

import numpy as np

from ..._support import Array, check_model, finite_array
from ._fluids import apparent_density
from ._prior import Prior

_MOST_FACIES = 127  # A draw stores each label in one signed byte.


def checked_means(given: Any) -> Array:
    means = finite_array("means", given)
    if means.ndim not in (2, 3) or means.shape[-1] != 3 or len(means) < 2:
        raise ValueError(
            f"means has shape {means.shape}. Give (nfacies, 3) or (nfacies, nt0, 3), "
            "for two facies or more."
        )
    check_model("means", means.reshape(-1, 3))
    if not means.all():
        raise ValueError("means holds a vs of zero. Give rocks only, and put water in m0.")
    if len(means) > _MOST_FACIES:
        raise ValueError(
            f"means has {len(means)} facies, and the most is {_MOST_FACIES}. Merge those that are "
            "alike: seismic data can tell only a few apart."
        )
    return means


def checked_covariances(given: Any, count: int) -> Array:
    """Return one for each of ``count`` facies."""
    if given is None:
        spread = np.array([0.04, 0.06, 0.025])
        # The correlations are loose, since means that no well has checked may be off in vp / vs.
        given = np.outer(spread, spread) * [[1, 0.5, 0.5], [0.5, 1, 0.4], [0.5, 0.4, 1]]
    array = finite_array("covariances", given)
    each = array.ndim == 3 or (array.shape == (count, 3) and not np.array_equal(array, array.T))
    if each and len(array) != count:
        raise ValueError(
            f"covariances has {len(array)} items. Give one, or one for each of {count}."
        )
    return np.array([Prior(matrix).covariance for matrix in (array if each else [array] * count)])


def facies_number(name: str, facies: Any, names: list[str]) -> int:
    """Return that of a facies which the argument ``name`` gives by its number or its name."""
    if facies not in (*names, *range(len(names))):
        raise ValueError(f"{name} has {facies!r}. Give a number from 0, or one of {names}.")
    return names.index(facies) if isinstance(facies, str) else int(facies)


def checked_chain(names: list[str], thickness: Any, forbidden: Any, transitions: Any) -> Array:
    """Return the transitions between facies: as given, or from the beds' thickness."""
    count = len(names)
    if transitions is not None:
        if thickness is not None or len(forbidden):
            raise ValueError("transitions sets thickness and forbidden too. Pass it alone.")
        chain = finite_array("transitions", transitions)
        if chain.shape != (count, count) or chain.min() < 0 or np.ptp([1, *chain.sum(1)]) > 1e-3:
            raise ValueError(f"transitions must be {count} x {count}, with rows that sum to 1.")
        return chain
    usual = [100.0] + [12.0] * (count - 1)  # In samples, as the class documents.
    beds = finite_array("thickness", usual if thickness is None else thickness)
    if beds.shape not in ((), (count,)) or beds.min() <= 1:
        raise ValueError(f"thickness is {thickness!r}. Give {count} numbers of samples, above 1.")
    beds = np.full(count, beds)
    following = beds * (1 - np.eye(count))  # A thick facies is also a common neighbour.
    for pair in forbidden:
        above, below = (facies_number("forbidden", facies, names) for facies in pair)
        following[above, below] = 0
    if not (following.any(axis=0) & following.any(axis=1)).all():
        raise ValueError("forbidden leaves a facies with nothing above or below it. Allow more.")
    return np.diag(1 - 1 / beds) + following / (following.sum(axis=1) * beds)[:, None]


def checked_reference(given: Any, means: Array) -> Array:
    reference = finite_array("reference", given)
    if reference.shape != (3,) or reference.min() <= 0:
        raise ValueError(f"reference is {given!r}. Give one vp, vs and rho.")
    if is_far(means.mean(axis=0), reference):
        raise ValueError("reference is far from the means. Give both in the units of m0.")
    return reference


def is_far(rock: Array, other: Array) -> bool:
    """Say whether two rocks differ in vp or density by more than a factor of two."""
    return bool(np.abs(np.log(rock[::2] / other[::2])).max() > np.log(2))


def checked_zones(means: Array, *zones: Any) -> tuple[Array | None, ...]:
    if all(part is None for part in zones):
        return zones
    tops, chain, rocks, spreads = (finite_array("Each zone argument", part) for part in zones)
    shapes = (len(chain), len(means), len(means)), (len(chain), *means.shape), (len(chain),)
    if (
        tops.ndim != 1
        or (chain.shape, rocks.shape, spreads.shape) != shapes
        or min(chain.min(), rocks.min()) < 0
    ):
        raise ValueError("The zone arguments do not suit the means. Use from_well or in_zones.")
    return tops, chain, rocks, spreads


def checked_densities(means: Array, fluids: Array, given: Any) -> Array:
    """Return them as given, or else as they would be in a usual sand."""
    if given is None:
        rho = means.reshape(len(means), -1, 3)[..., 2].mean(axis=1)
        return apparent_density(rho[len(rho) - len(fluids) :] / rho[fluids[:, 0].astype(int)])
    if (densities := finite_array("fluid_densities", given)).shape != (len(fluids),):
        raise ValueError(f"fluid_densities is {given!r}. Give one for each row of fluids.")
    return densities
