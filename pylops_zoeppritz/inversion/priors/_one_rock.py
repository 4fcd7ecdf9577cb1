"""Facies that are one rock under different fluids share the thickness of their beds."""

import copy

import numpy as np

from ._facies import FaciesPrior
from ._facies_zones import stationary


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
