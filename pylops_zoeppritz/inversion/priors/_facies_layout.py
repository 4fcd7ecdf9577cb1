"""A facies prior at the samples of some traces, and in each of its realizations."""

import itertools
from typing import Any, NamedTuple

import numpy as np
import scipy.special

from ..._support import Array
from ._facies import FaciesPrior
from ._facies_host import ranking
from ._facies_zones import levels_of, stationary

# In periods of the wavelet: the deviation of a bed's edge that all traces share. Rocks grade into
# each other, and the wavelet's phase and band are not exact, so no number of traces fixes it.
_EDGE = 0.025


class FaciesLayout(NamedTuple):
    levels: Any  # (ntraces, nt0): each sample's row in the next two.
    chain: Array  # (nlevels, nfacies + 1, nfacies): the transitions. The last row starts a trace.
    steps: Array  # (nlevels, nfacies, 3): the logarithms of the means over those of the host rock.


class FieldErrors(NamedTuple):
    """What is wrong at every trace alike, in each draw."""

    scales: Array  # (ndraws,): factors on the wavelets.
    rocks: Array  # (ndraws, nfacies, 3): changes of the steps.
    edges: Array  # (ndraws, nfacies): how far each spreads into the host rock, in periods.


def facies_layout(prior: FaciesPrior, horizons: Any, nt0: int, ntraces: int) -> FaciesLayout:
    """Lay out a prior, given the ``(nhorizons, ntraces)`` samples of any horizons."""
    chain, first = prior.transitions[None], prior.proportions[None]
    means = prior.means.reshape(len(prior.means), -1, 3).swapaxes(0, 1)
    levels = np.tile(np.arange(nt0) % len(means), (ntraces, 1))
    if prior.zone_tops is not None and prior.zone_transitions is not None:
        chain, means = prior.zone_transitions, np.asarray(prior.zone_means)
        levels = levels_of(horizons, nt0, prior.zone_tops, len(chain))
        first = np.array(
            list(itertools.accumulate(chain[1:], np.dot, initial=stationary(chain[0])))
        )
    whole = np.concatenate([chain, first[:, None]], axis=1)
    steps = np.log(means / means[:, ranking(prior)[:1]])
    return FaciesLayout(levels, np.repeat(whole, len(means) // len(whole), axis=0), steps)


def field_errors(prior: FaciesPrior, count: int) -> FieldErrors:
    """Draw them. Each takes evenly spaced quantiles in an order of its own, so that few span it."""
    rng, order = np.random.default_rng([prior.seed, 1]), ranking(prior)
    quantiles = scipy.special.ndtri((np.arange(count) + 0.5) / count)
    normal = rng.permuted(np.tile(quantiles, (1 + 4 * len(order), 1)), axis=1).T
    scales, rocks, edges = np.split(normal, [1, 1 + 3 * len(order)], axis=1)
    rocks, edges = (a[:, np.argsort(order)] for a in (rocks.reshape(count, -1, 3), edges))
    spreads = np.sqrt(np.einsum("kii->ki", prior.covariances))
    roots = np.linalg.cholesky(prior.covariances / (spreads[:, :, None] * spreads[:, None]))
    rocks = np.einsum("kij,dkj->dki", roots, rocks) * prior.mean_std
    edges[:, order[0]] = 0.0
    # A tie knows the wavelets' phase, in radians, about as well as their scale.
    edges *= np.hypot(_EDGE, prior.scale_std / (2 * np.pi))
    return FieldErrors(np.exp(prior.scale_std * scales[:, 0]), rocks - rocks[:, order[:1]], edges)


def prior_shares(levels: Any, chain: Array) -> Array:
    """Return ``(ntraces, nfacies, nt0)``: the chance of each facies before the data are seen."""
    if not np.ptp(chain, axis=0).any():
        return np.tile(chain[0, -1, :, None], (len(levels), 1, levels.shape[1]))
    shares = [chain[levels[:, 0], -1]]
    for level in levels.T[1:]:
        shares.append(np.sum(shares[-1][:, :, None] * chain[level, :-1], axis=1))
    return np.stack(shares, axis=2)
