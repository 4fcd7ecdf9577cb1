"""Facies that know where they are: a chain, and rocks, for each level of the layering.

A *level* is a sample's position among the horizons. The first and last stand for all beyond.
"""

import itertools
from typing import Any, NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ..._support import Array, Indices, corresponding, real_array

_PICK = 0.8  # In cells: the deviation of a pick, which is a tenth of a period.
_GIVEN_LEVELS = 48  # A user's zone is cut into so many levels, whatever its thickness.
# What is tried on the wells, each left out in turn. A bed's edge strays by a share of its distance
# from the nearest horizon, and the chain of the whole zone counts for some number of wells.
_STRAYS, _ZONE_WELLS = np.array([0.1, 0.2, 0.4, 0.8]), np.array([0.03, 0.15, 0.75, 4])
# The chain of all zones counts for this many cells in each, and so do its rocks.
_POOLED_CELLS = 10
# At a level where no well has a bed, one ends up to this many times as soon as it usually does.
_STRANDED = 6.0
# In cells: the deviation of the window of other beds that a bed must be told from.
_SURROUNDINGS = 10.0


class Logged(NamedTuple):
    """The wells' facies, ``(nwells, nt0)``, and what those leave of the logs' logarithms."""

    codes: Indices  # At each sample, or -1.
    weights: Array  # Of each sample, in the mean of its rock.
    own: Array  # (nwells, nt0, 3): what ``codes`` leave.
    beds: Indices  # The commonest of the codes within a cell of each sample.
    left: Array  # What ``beds`` leave of the logs' mean over a cell.


def checked_horizons(horizons: Any, spatdims: tuple[int, ...], nt0: int) -> Array:
    """Return ``(nhorizons, 1, ntraces)`` in samples, from the top down and never crossing."""
    array = real_array("horizons", horizons).astype(float)
    count = int(np.prod(spatdims))
    if array.ndim > 1 + len(spatdims) and array.shape[1] == 1:
        array = array[:, 0]
    if array.ndim == 0 or array.shape[1:] not in ((), spatdims) or not np.isfinite(array).all():
        raise ValueError(
            f"horizons has shape {array.shape}, or a gap. Give (nhorizons, *{spatdims}): the "
            "sample at which each horizon meets each trace, (time - time[0]) / dt."
        )
    like_milliseconds = np.abs(array).max() > 50 * nt0
    like_seconds = nt0 > 20 and 0 < array.min() <= array.max() < 8 and (array % 1).all()
    if like_milliseconds or like_seconds:
        raise ValueError(
            f"horizons runs from {array.min():g} to {array.max():g}, and the data have {nt0} "
            "samples. Give it in samples: (time - time[0]) / dt."
        )
    tops = np.broadcast_to(array.reshape(len(array), -1), (len(array), count))
    return np.maximum.accumulate(tops[np.argsort(tops.mean(axis=1), kind="stable")])[:, None]


def levels_of(horizons: Array, nt0: int, tops: Array, nlevels: int) -> Indices:
    """Return ``(ntraces, nt0)``, given ``(nhorizons, ntraces)`` samples and their own levels."""
    levels = np.rint(corresponding(np.arange(nt0, dtype=float), horizons, tops))
    return np.ascontiguousarray(levels.clip(0, nlevels - 1).T, np.int64)


def learned(logged: Logged, horizons: Array, chain: Array, cell: float) -> dict[str, Any]:
    """Return a `FaciesPrior`'s zone arguments, with ``zone_means`` as logarithms of factors.

    ``chain`` is that of all zones together, and a cell is ``cell`` samples wide.
    """
    known = logged.codes >= 0
    tops = np.r_[0, np.cumsum(np.diff(horizons, axis=0).mean(axis=1).clip(2 * cell))].round()
    samples = np.arange(known.shape[1], dtype=float)
    levels = np.rint(corresponding(samples, horizons, tops)).T.astype(int)
    margin = round(5 * _PICK * cell)  # The first and the last level then see no horizon or log.
    lowest = min(levels[known].min(), 0) - margin
    nlevels = int(max(levels[known].max(), tops[-1])) + margin + 1 - lowest
    levels, tops = (levels - lowest).clip(0, nlevels - 1), tops - lowest
    zone = np.searchsorted(tops, np.arange(nlevels), "right")
    host = int(np.bincount(logged.codes[known]).argmax())
    return {
        "zone_tops": tops,
        "zone_transitions": _chains(logged.beds, levels, tops, zone, chain, host, cell),
        "zone_means": _changes(logged, levels, zone, host, cell),
        "zone_spreads": _spreads(logged.left[known], levels[known], nlevels, cell),
    }


def _chains(
    beds: Indices, levels: Indices, tops: Array, zone: Indices, chain: Array, host: int, cell: float
) -> Array:
    """Return each level's chain: what the wells show near it, drawn towards that of its zone."""
    count, axis, pooled = len(chain), np.arange(len(zone)), _POOLED_CELLS * cell
    pairs = (beds[:, :-1] >= 0) & (beds[:, 1:] >= 0)
    seen = np.zeros((len(beds), len(zone), count, count))
    where = np.nonzero(pairs)[0], levels[:, 1:][pairs], beds[:, :-1][pairs], beds[:, 1:][pairs]
    np.add.at(seen, where, 1)
    in_zone = np.einsum("lz,wlab->wzab", np.eye(len(tops) + 1)[zone], seen)
    broad = _mixed(in_zone.sum(axis=0), chain, pooled)[zone]
    broad_of_others = _mixed(in_zone.sum(axis=0) - in_zone, chain, pooled)[:, zone]
    distances = np.abs(axis[:, None] - tops).min(axis=1)
    best, found = np.full(count, -np.inf), np.empty(seen.shape[1:])
    for i, stray in enumerate(_STRAYS):
        widths = np.hypot(_PICK * cell, stray * distances)
        spread = np.exp(-(((axis[:, None] - axis) / widths) ** 2) / 2)
        near = np.moveaxis(np.tensordot(spread / spread.sum(axis=0), seen, (1, 1)), 0, 1)
        for j, weight in enumerate(_ZONE_WELLS):
            others = _mixed((near.sum(axis=0) - near).clip(0), broad_of_others, weight)
            score = np.sum(seen * np.log(others), axis=(0, 1, 3))
            # With few wells, a choice near the second of each list is as good as any.
            score -= ((i - 1.5) ** 2 + (j - 0.5) ** 2) / 2
            np.copyto(found, _mixed(near.sum(axis=0), broad, weight), where=(score > best)[:, None])
            if score[host] > best[host]:
                in_beds = np.delete(near.sum(axis=(0, 3)), host, axis=1).sum(axis=1)
                usual = 1 - stationary(chain)[host]
                rarity = usual * (near.sum(axis=(0, 2, 3)) + weight) / (in_beds + weight * usual)
            best = np.maximum(best, score)
    found[[0, -1]] = broad[[0, -1]]
    # A contact within a bed, such as gas on brine, follows the structure and not the layers.
    inner = np.ix_(axis, *[np.delete(np.arange(count), host)] * 2)
    found[inner] = broad[inner] * (found[inner].sum(axis=2) / broad[inner].sum(axis=2))[..., None]
    # The data cannot tell a thick bed from none, so only this keeps one from running on and on.
    for k in np.delete(np.arange(count), host):
        stay = found[:, k, k] ** rarity.clip(1, _STRANDED)
        found[:, k, host] += found[:, k, k] - stay
        found[:, k, k] = stay
    return found


def _changes(logged: Logged, levels: Indices, zone: Indices, host: int, cell: float) -> Array:
    """Return ``(nlevels, nfacies, 3)``: how each rock departs from its mean at each level."""
    codes, weights, count = logged.codes, logged.weights[..., None], logged.codes.max() + 1
    sums = np.zeros((zone[-1] + 1, count, 4))
    np.add.at(sums, (zone[levels], codes), np.dstack([weights * logged.own, weights]))
    by_zone = sums[..., :3] / (sums[..., 3:] + _POOLED_CELLS * cell)
    changes = gaussian_filter1d(by_zone[zone], _PICK * cell, 0, mode="nearest")
    # A sand's own layers are the same whatever its fluid.
    rest, in_beds = logged.own - changes[levels, codes], logged.weights * (codes != host)
    shared = _persistent(rest, in_beds, levels, len(zone), cell)
    changes[:, np.arange(count) != host] += shared[:, None]
    return np.asarray(changes)


def _persistent(rest: Array, weights: Array, levels: Indices, nlevels: int, cell: float) -> Array:
    """Return ``(nlevels, 3)``: the departures that wells share at a level, such as a tight top.

    They count for as much as those of the other wells foretell each well's own.
    """
    wells, sums = np.indices(levels.shape)[0], np.zeros((len(rest), nlevels, 4))
    weighted = weights[..., None] * rest
    np.add.at(sums, (wells, levels), np.dstack([weighted, weights]))
    sums = gaussian_filter1d(sums, _PICK * cell, 1, mode="constant")
    whole = sums.sum(axis=0)
    others = (whole - sums)[wells, levels]
    foretold = others[..., :3] / (others[..., 3:] + 1)
    share = np.sum(foretold * weighted) / max(np.sum(weights[..., None] * foretold**2), 1e-12)
    return np.asarray(np.clip(share, 0, 1) * whole[:, :3] / (whole[:, 3:] + 1))


def _spreads(left: Array, levels: Indices, nlevels: int, cell: float) -> Array:
    """Return the variance within facies about each level, as a share of that of all samples."""
    sizes = np.sum(left * np.linalg.lstsq(left.T @ left / len(left), left.T)[0].T, axis=1) / 3
    sums = np.array([np.bincount(levels, sizes, nlevels), np.bincount(levels, minlength=nlevels)])
    near = gaussian_filter1d(sums, _SURROUNDINGS * cell, mode="constant")
    total, count = _SURROUNDINGS * np.sqrt(2 * np.pi) * near  # In cells.
    return np.asarray((total + _POOLED_CELLS) / (count + _POOLED_CELLS))


def _mixed(counts: Array, chain: Array, weight: float) -> Array:
    """Return the chain of some counts, drawn towards one that is worth ``weight`` of them a row."""
    return np.asarray((counts + weight * chain) / (counts.sum(axis=-1, keepdims=True) + weight))


def stated(zones: list[list[Any]]) -> dict[str, Any]:
    """Return the zone arguments of a `FaciesPrior`, given each zone's priors from top to base."""
    steps = (np.arange(_GIVEN_LEVELS) + 0.5) / _GIVEN_LEVELS
    priors = [zone[int(step * len(zone))] for zone in zones for step in steps]
    chains, means = (np.array([getattr(p, n) for p in priors]) for n in ("transitions", "means"))
    chains, means = (gaussian_filter1d(a, _PICK, axis=0, mode="nearest") for a in (chains, means))
    # At a zone's top, give or take a pick, the facies is drawn afresh from its proportions.
    for k, (above, below) in enumerate(itertools.pairwise(priors), 1):
        if above is below:
            continue
        fresh = below.proportions * (below.transitions > 0)
        for level, share in ((k - 1, 0.25), (k, 0.67), (k + 1, 0.5)):
            chains[level] += share * (fresh / fresh.sum(axis=1, keepdims=True) - chains[level])
    tops = _GIVEN_LEVELS * np.arange(1.0, len(zones))
    sizes = np.array([np.linalg.det(np.tensordot(p.proportions, p.covariances, 1)) for p in priors])
    spreads = np.cbrt(sizes) / np.cbrt(sizes).mean()
    return {
        "zone_tops": tops,
        "zone_transitions": chains,
        "zone_means": means,
        "zone_spreads": spreads,
    }


def stationary(chain: Array) -> Array:
    """Return the share of each facies that a chain gives in the long run."""
    balance = np.vstack([chain.T - np.eye(len(chain)), np.ones(len(chain))])
    return np.asarray(np.linalg.lstsq(balance, np.eye(len(chain) + 1)[-1])[0].clip(0).round(12))
