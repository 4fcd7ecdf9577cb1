"""A facies prior at the samples of some traces, and in each of its realizations."""

import itertools
from typing import Any, NamedTuple

import numpy as np
import scipy.fft
import scipy.special
from scipy.ndimage import gaussian_filter1d

from ..._support import Array
from .._units import rounded
from ._facies import FaciesPrior, ranking, within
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


def high_pass(prior: FaciesPrior, values: Array) -> Array:
    """Take out what the background already holds. With mirrored ends, this is symmetric."""
    if not prior.smoothing:
        return values
    # The cosine transform mirrors the ends too, and is quicker than so long a filter.
    spike = np.eye(1, values.shape[-1])[0]
    kept = 1 - scipy.fft.dct(gaussian_filter1d(spike, prior.smoothing)) / scipy.fft.dct(spike)
    return np.asarray(scipy.fft.idct(kept * scipy.fft.dct(values)))


def host_model(prior: FaciesPrior, background: Array, unit: Array) -> Array:
    """Return an earth that is all host rock, in the ``unit`` of a trace-first background."""
    host, *others = ranking(prior)
    if prior.means.ndim == 3:
        return rounded(prior.means[host].T / unit) * (background > 0)
    if prior.smoothing:
        return background
    if prior.reference is not None:
        return background * rounded(prior.means[host] / prior.reference)[:, None]
    means = prior.means[None] if prior.zone_means is None else prior.zone_means
    steps = rounded(np.log(means[:, others] / means[:, [host]]).mean(axis=0))
    return background * np.exp(-_bumps(background, steps, within(prior).covariance))


def _bumps(background: Array, steps: Array, covariance: Array) -> Array:
    """Return the logarithms of what the background holds of the other facies, beyond its trend."""
    solid, nt0 = background[:, 1:2] > 0, background.shape[2]
    logs = np.log(np.where(solid, background, np.nan))
    half = nt0 // 2
    slope = _median(logs[:, :, half : 2 * half] - logs[:, :, :half]) / half
    logs -= slope * np.arange(nt0)
    logs = np.nan_to_num(logs - _median(logs))
    duals = steps @ np.linalg.inv(covariance)
    sizes = np.maximum(np.sum(duals * steps, axis=1), 1e-12)[:, None]
    shares = (np.sum(duals[:, :, None] * logs[:, None], axis=2) / sizes).clip(0, 1)
    best = (shares**2 * sizes).argmax(axis=1)
    return np.asarray(np.take_along_axis(shares, best[:, None], 1) * steps[best].swapaxes(1, 2))


def _median(values: Array) -> Array:
    """That of the known values along time, or zero."""
    return np.asarray(np.ma.median(np.ma.masked_invalid(values), axis=2, keepdims=True).filled(0.0))
