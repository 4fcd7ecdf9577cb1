"""A facies prior at the samples of some traces, and in each of its realizations."""

import itertools
from typing import Any

import numpy as np
import scipy.special

from ..._support import Array
from ._facies import FaciesPrior
from ._facies_zones import levels_of, stationary


def layout(prior: FaciesPrior, horizons: Any, nt0: int, ntraces: int) -> tuple[Any, Array, Array]:
    """Return the levels of some traces' samples, ``(ntraces, nt0)``, and each level's facies.

    Those are its transitions, ``(nlevels, nfacies + 1, nfacies)``, whose last row starts a trace,
    and the logarithms of its means over those of the first facies, ``(nlevels, nfacies, 3)``.
    """
    chain, means = (
        prior.transitions[None],
        prior.means.reshape(len(prior.means), -1, 3).swapaxes(0, 1),
    )
    levels = np.tile(np.arange(nt0) % len(means), (ntraces, 1))
    first = prior.proportions[None]
    if prior.zone_tops is not None and prior.zone_transitions is not None:
        chain, means = prior.zone_transitions, np.asarray(prior.zone_means)
        levels = levels_of(horizons, nt0, prior.zone_tops, len(chain))
        first = np.array(
            list(itertools.accumulate(chain[1:], np.dot, initial=stationary(chain[0])))
        )
    whole = np.concatenate([chain, first[:, None]], axis=1)
    return levels, np.repeat(whole, len(means) // len(whole), axis=0), np.log(means / means[:, :1])


def field_errors(prior: FaciesPrior, count: int) -> tuple[Array, Array]:
    """Draw what is wrong everywhere: ``count`` factors on the scale, and changes of ln(means).

    Each error takes evenly spaced quantiles, in an order of its own, so that few draws span it.
    """
    rng = np.random.default_rng([prior.seed, 1])
    quantiles = scipy.special.ndtri((np.arange(count) + 0.5) / count)
    normal = rng.permuted(np.tile(quantiles, (1 + prior.mean_std.size, 1)), axis=1).T
    spreads = np.sqrt(np.einsum("kii->ki", prior.covariances))
    roots = np.linalg.cholesky(prior.covariances / (spreads[:, :, None] * spreads[:, None]))
    changes = np.einsum("kij,dkj->dki", roots, normal[:, 1:].reshape(count, -1, 3))
    return np.exp(prior.scale_std * normal[:, 0]), changes * prior.mean_std


def drawn_steps(prior: FaciesPrior, steps: Array, count: int) -> Array:
    """Return ``(count, nlevels, nfacies, 3)``: the steps that the data see, in each draw."""
    scales, changes = field_errors(prior, count)
    return np.asarray(scales[:, None, None, None] * (steps + (changes - changes[:, :1])[:, None]))


def prior_shares(levels: Any, chain: Array) -> Array:
    """Return ``(ntraces, nfacies, nt0)``: the chance of each facies before the data are seen."""
    if not np.ptp(chain, axis=0).any():
        return np.tile(chain[0, -1, :, None], (len(levels), 1, levels.shape[1]))
    shares = [chain[levels[:, 0], -1]]
    for level in levels.T[1:]:
        shares.append(np.sum(shares[-1][:, :, None] * chain[level, :-1], axis=1))
    return np.stack(shares, axis=2)
