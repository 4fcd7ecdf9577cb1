"""Facies that are one rock under different fluids."""

import copy

import numpy as np

from ._facies import FaciesPrior
from ._facies_zones import stationary
from ._fluids import Fluid


def as_one_rock(prior: FaciesPrior, fluids: list[str]) -> FaciesPrior:
    """Return a prior in which a sand ends at the same levels, whatever it holds.

    A dry well then tells how thick the sand may be where it has oil.
    """
    sand = np.isin(prior.names, fluids)
    if prior.zone_transitions is None or sand.sum() < 2:
        return prior
    merged, within, leaving = copy.copy(prior), np.ix_(sand, sand), np.ix_(sand, ~sand)
    merged.zone_transitions = chains = prior.zone_transitions.copy()
    shares = stationary(chains[0])
    for chain in chains:
        ends = np.average(chain[leaving], axis=0, weights=shares[sand] + 1e-9)
        shares = shares @ chain
        chain[within] *= (1 - ends.sum()) / chain[within].sum(axis=1, keepdims=True)
        chain[leaving] = ends
    return merged


def added_fluids(prior: FaciesPrior) -> list[Fluid]:
    """Return all that `with_fluid` added."""
    means, names = prior.means.reshape(len(prior.names), -1, 3).mean(axis=1), prior.names
    rows = np.c_[prior.fluids, prior.fluid_densities]
    return [
        Fluid(names[k], names[int(rock)], means[k] / means[int(rock)], share, density)
        for k, (rock, share, density) in enumerate(rows, len(means) - len(rows))
    ]
