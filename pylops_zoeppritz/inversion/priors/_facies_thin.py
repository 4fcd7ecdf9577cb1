"""Rocks whose beds are too thin to be measured in the seismic samples, such as coal.

The other rocks are learned without them. Each is then let into the beds that the wells found it in,
as often as keeps its logged share of those.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d

from ..._support import Array, Indices
from ._facies import FaciesPrior
from ._facies_layout import facies_layout, prior_shares
from ._facies_zones import levels_of
from ._prior import Prior, cell_width

_STRAY = 1.5  # In cells: how far a thin bed lies from its level at the wells, as a deviation.
_AROUND = 10.0  # In cells: the deviation of the window of host rock that it is compared with.
# A rock's share of a facies in all the logs counts for this many cells at each level, and its share
# of the whole earth for as many in each facies.
_POOLED_CELLS = 1.0
_MOST = 0.4  # The most of a facies that thin rocks may take together, so that it still goes on.


class ThinRock(NamedTuple):
    name: str
    elastic: Array  # (3,): its vp, vs and rho.
    shares: Array  # (nt0, nwells): how much of each sample it fills.
    beds: int  # How many the wells met.


def with_thin_rocks(
    prior: FaciesPrior | None,
    rocks: list[ThinRock],
    names: list[str],
    wells: tuple[Array, Array, Indices, Any],
    period: float,
) -> FaciesPrior:
    """Return a prior of all the ``names``, given that of the thick rocks if there are several.

    ``wells`` holds their logs, background, labels and horizons, as `FaciesPrior.from_well` takes
    them. The labels number the thick rocks, and go on through the thin beds.
    """
    logs, smooth, labels, horizons = wells
    given = dict(vars(prior)) if prior else _host_alone(logs, smooth, labels, period)
    thin = [rock.name for rock in rocks]
    order = [[*(n for n in names if n not in thin), *thin].index(name) for name in names]
    count, cell, known = len(given["means"]), cell_width(period), labels >= 0
    host = int(np.bincount(labels[known]).argmax())
    contrasts = np.array([_contrast(rock, logs, labels == host, cell) for rock in rocks])
    beds = np.array([rock.beds for rock in rocks])
    shares = np.stack([rock.shares for rock in rocks], axis=2)
    lengths = np.maximum(shares.sum(axis=(0, 1)) / beds, 1)  # A draw has no bed under a sample.
    # For each known sample and thick facies: the share of each thin rock, and then a count of one.
    counted = np.c_[shares[known], np.ones(known.sum(), shares.dtype)]
    seen = np.eye(count)[labels[known], :, None] * counted[:, None]
    sums = seen.sum(axis=0)
    rates = _rates(sums, shares[known].mean(axis=0).clip(1e-9), cell)
    proportions = sums[:, -1] / known.sum()
    covariance = np.tensordot(proportions, given["covariances"], 1)
    doubts = np.sqrt(np.diag(covariance) / beds[:, None])
    changed: dict[str, Any] = {
        "names": names,
        "means": np.vstack([given["means"], given["means"][host] * contrasts])[order],
        "covariances": np.vstack([given["covariances"], [covariance] * len(rocks)])[order],
        "mean_std": np.vstack([given["mean_std"], doubts])[order],
        "transitions": _entered(given["transitions"], proportions, rates, lengths, order),
    }
    if prior and prior.zone_tops is not None:
        chain = facies_layout(prior, horizons, *labels.shape).chain
        levels = levels_of(horizons, len(labels), prior.zone_tops, len(chain)).T
        near = np.zeros((len(chain), *sums.shape))
        np.add.at(near, levels[known], seen)
        width = _STRAY * cell
        near = width * np.sqrt(2 * np.pi) * gaussian_filter1d(near, width, 0, mode="constant")
        present = prior_shares(np.arange(len(chain))[None], chain)[0].T
        rates = _rates(near, rates, cell)
        every = given["zone_means"][:, [host]] * contrasts
        changed["zone_transitions"] = _entered(chain[:, :-1], present, rates, lengths, order)
        changed["zone_means"] = np.hstack([given["zone_means"], every])[:, order]
    return FaciesPrior(**given | changed)


def _contrast(rock: ThinRock, logs: Array, host: NDArray[np.bool_], cell: float) -> Array:
    """Return its ratios to the host rock around its beds, which hold at any depth."""
    near = gaussian_filter1d(rock.shares, _AROUND * cell, 0) + 1e-9
    around = np.average(np.log(logs.swapaxes(1, 2)[host]), 0, (near * (1 - rock.shares))[host])
    return np.asarray(rock.elastic / np.exp(around))


def _host_alone(logs: Array, smooth: Array, labels: Indices, period: float) -> dict[str, Any]:
    """Return the arguments of a prior of one rock."""
    within = Prior.from_well(logs, smooth, period=period)
    rock, level = (np.log(a.swapaxes(1, 2)[labels >= 0]).mean(axis=0) for a in (logs, smooth))
    return {
        "means": np.exp(rock)[None],
        "covariances": within.covariance[None],
        "mean_std": np.zeros((1, 3)),
        "transitions": np.ones((1, 1)),
        "correlation_length": within.correlation_length,
        "reference": np.exp(level),
    }


def _rates(sums: Array, usual: Array, cell: float) -> Array:
    """Return ``(..., nthick, nthin)``: each thin rock's share of each facies."""
    weight = _POOLED_CELLS * cell
    rates = (sums[..., :-1] + weight * usual) / (sums[..., -1:] + weight)
    return np.asarray(rates / np.maximum(rates.sum(axis=-1, keepdims=True) / _MOST, 1))


def _entered(chain: Array, present: Array, rates: Array, lengths: Array, order: list[int]) -> Array:
    """Return transitions with the thin rocks, whose beds have mean ``lengths`` in samples.

    ``present`` is the chance of each thick facies. A thin bed ends as the facies that it lies in
    would have gone on.
    """
    entering = rates / (1 - rates.sum(axis=-1, keepdims=True)) / lengths
    hosts = (present[..., None] * entering).swapaxes(-1, -2)
    leaving = hosts / hosts.sum(axis=-1, keepdims=True) @ chain / lengths[:, None]
    staying = np.broadcast_to(np.diag(1 - 1 / lengths), (*leaving.shape[:-1], len(lengths)))
    going_on = chain * (1 - entering.sum(axis=-1, keepdims=True))
    whole = np.block([[going_on, entering], [leaving, staying]])
    return whole[..., order, :][..., order]
