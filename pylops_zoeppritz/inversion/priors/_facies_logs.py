"""What the logs of wells say about their facies."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.cluster.vq import kmeans
from scipy.ndimage import distance_transform_cdt, gaussian_filter1d

from ..._support import Array, flatten_traces, real_array, warn
from ._facies_zones import Logged, checked_horizons, learned
from ._prior import Prior, correlation_length, over_cells
from ._regularization import logged_rock, with_own_variance

Codes = NDArray[np.int64]  # (nwells, nt0): the number of each sample's facies, or -1.

# From ln(vp, vs, rho) to what seismic data see best: the logarithms of impedance and vp / vs.
SEEN = np.array([[1.0, 1], [0, -1], [1, 0]])
# A mean of fewer values than the first is refused, and of fewer than the second is doubtful.
FEWEST_LABELS, _FEW = 3, 6
# A facies's own covariance is mixed with this many cells of the pooled one.
_POOLED_CELLS = 10
# Other traces stray further from the means than the well that gave them: a factor on the variance.
_WIDER = 1.15
# The count given to a change of facies that no well shows.
_UNSEEN = 0.1
# So many cells beside an edge, and a sample at least, may hold some of the other rock. They have
# this weight in a mean.
_EDGE_CELLS, _EDGE_WEIGHT = 0.8, 0.1
# Clusters are found in logs smoothed over this many cells, since thinner beds cannot be seen.
_BED = 1.5
# A background is smoothed logs if it differs from them by less than this share of the departures.
_MATCH = 0.03


def from_logs(
    logs: Any, background: Any, labels: Any, count: int, seed: int, horizons: Any, cell: float
) -> dict[str, Any]:
    """Return the arguments of a `FaciesPrior`, for cells of ``cell`` samples.

    The rocks are measured in the samples. The beds, and how the rocks vary, are measured in cells.
    """
    rock, smooth = real_array("logs", logs), real_array("background", background)
    Prior.from_well(rock, smooth)  # It checks them.
    rock, smooth = (np.moveaxis(flatten_traces(a), 2, 0).astype(float) for a in (rock, smooth))
    known = np.array([logged_rock(*pair) for pair in zip(rock, smooth, strict=True)])
    codes, departures = np.full(known.shape, -1), np.zeros(rock.shape)
    departures[known] = np.log(rock[known] / smooth[known])
    if labels is None:
        codes[known] = _clusters(departures[known], count, seed, cell)
    else:
        codes[known] = _checked_labels(labels, known.shape)[known]
    known = codes >= 0
    departures[~known] = 0.0
    sizes, weights = _sizes(codes[known]), _weights(codes, cell)

    # A background that holds a smoothed copy of the beds leaves only the rest of them to depart.
    width, mismatch = _smoothing(np.log(rock[known]), np.log(smooth[known]), known, cell)
    fits = {way: _fit(departures, codes, weights, way) for way in (None, width)}
    smoothing = min(fits, key=lambda way: np.sum(weights[..., None] * fits[way][1] ** 2))
    if labels is None and mismatch < _MATCH * departures[known].var(axis=0).sum():
        smoothing = width  # Clusters of the departures would always fit them best as they are.
    offsets, own = fits[smoothing]

    beds = np.where(known, over_cells(_members(codes, len(sizes)), cell, 1).argmax(axis=2), -1)
    left = _mean_of_known(departures, known, lambda a: over_cells(a, cell, 1))
    left = (left - _design(beds, len(sizes), smoothing) @ offsets) * known[..., None]
    covariances, chain = _covariances(left, beds, len(sizes), cell), _chain(beds, len(sizes))

    # The means are those of the rocks where the rarer facies lie, as Gassmann's equation needs.
    rare = known & (codes != sizes.argmax())
    reference = np.exp(np.log(smooth[rare]).mean(axis=0))
    if smoothing:
        level = np.log(rock[rare] / reference) - offsets[codes[rare]]
        offsets = offsets + np.average(level, axis=0, weights=weights[rare])
    means, zones = reference * np.exp(offsets), {}
    if horizons is not None:
        tops = checked_horizons(horizons, np.shape(logs)[2:], rock.shape[1])[:, 0]
        zones = learned(Logged(codes, weights, own, beds, left), tops, chain, cell)
        zones["zone_means"] = means * np.exp(zones["zone_means"])
    length = correlation_length(left, cell)
    # Samples within a correlation length repeat each other.
    independent = 1 + sizes[:, None] / max(length, cell)
    return zones | {
        "means": means,
        "mean_std": np.sqrt(np.einsum("kii->ki", covariances) / independent),
        "covariances": _WIDER * covariances,
        "transitions": chain,
        "correlation_length": length,
        "reference": reference,
        "smoothing": smoothing,
    }


def _checked_labels(labels: Any, shape: tuple[int, ...]) -> Codes:
    array = real_array("labels", labels).astype(float)
    if array.shape not in (shape[::-1], shape[1:] if shape[0] == 1 else None):
        raise ValueError(f"labels has shape {array.shape}. Give one for each sample of each well.")
    array = np.nan_to_num(array, nan=-1)
    if (array % 1).any():
        raise ValueError("labels holds a fraction. Give integers from 0, and -1 or NaN in gaps.")
    return np.maximum(array.T.reshape(shape), -1).astype(np.int64)


def _sizes(codes: Codes) -> NDArray[np.int64]:
    """Count each facies' samples, and refuse or warn of too few."""
    sizes = np.bincount(codes, minlength=2)
    k = int(sizes.argmin())
    if sizes[k] < FEWEST_LABELS:
        raise ValueError(
            f"Facies {k} has too few samples in the logs: {sizes[k]}. Number two or more facies "
            "from 0 without gaps, and merge a rare one with another, or label it -1."
        )
    if sizes[k] < _FEW:
        warn(f"Facies {k} has few samples in the logs: {sizes[k]}. Its properties are unreliable.")
    return sizes


def _clusters(departures: Array, count: int, seed: int, cell: float) -> Codes:
    """Label by k-means on impedance and vp / vs, the commonest first. A few outliers get none."""
    seen = gaussian_filter1d(departures @ SEEN, _BED * cell, axis=0)
    centres = kmeans(seen, min(count, len(seen)), seed=seed)[0]
    nearest = np.linalg.norm(seen[:, None] - centres, axis=2).argmin(axis=1)
    sizes = np.bincount(nearest)
    ranks = np.argsort(np.argsort(-sizes, kind="stable"))
    return np.where((sizes < _FEW * cell) & (ranks > 1), -1, ranks)[nearest]


def _weights(codes: Codes, cell: float) -> Array:
    """Return each sample's weight in the mean of its rock."""
    around = np.pad(codes, ((0, 0), (1, 1)), "edge")
    at_edge = (around[:, :-2] != codes) | (around[:, 2:] != codes)
    far = np.full(codes.shape[1], np.inf)  # From any edge, in a well of one facies.
    inside = np.array([distance_transform_cdt(~edges) if edges.any() else far for edges in at_edge])
    near = np.clip(max(_EDGE_CELLS * cell, 1) - inside, 0, 1)
    return np.asarray((1 - near * (1 - _EDGE_WEIGHT)) * (codes >= 0))


def _members(codes: Codes, count: int) -> Array:
    return (codes[..., None] == np.arange(count)).astype(float)


def _design(codes: Codes, count: int, smoothing: float | None) -> Array:
    """Return how much of each facies a sample holds beyond what the background does."""
    members = _members(codes, count)
    return members - _smoothed(members, codes >= 0, smoothing) if smoothing else members


def _fit(
    departures: Array, codes: Codes, weights: Array, smoothing: float | None
) -> tuple[Array, Array]:
    """Return each facies' ``(nfacies, 3)`` offset from the background, and what they leave."""
    design, known = _design(codes, codes.max() + 1, smoothing), codes >= 0
    roots = np.sqrt(weights[known])[:, None]
    offsets = np.linalg.lstsq(roots * design[known], roots * departures[known], rcond=1e-6)[0]
    return np.asarray(offsets), (departures - design @ offsets) * known[..., None]


def _covariances(left: Array, beds: Codes, count: int, cell: float) -> Array:
    """Return that of each facies, drawn towards the one that they share."""
    rows, pooled_samples = left[beds >= 0], _POOLED_CELLS * cell
    pooled = with_own_variance(rows.T @ rows / len(rows) + 1e-6 * np.eye(3), 0.01)
    each = (left[beds == k] for k in range(count))
    return np.array([(x.T @ x + pooled_samples * pooled) / (len(x) + pooled_samples) for x in each])


def _chain(beds: Codes, count: int) -> Array:
    """Return the chance that each facies is followed by each, one sample deeper."""
    steps, pairs = np.full((count, count), _UNSEEN), (beds[:, :-1] >= 0) & (beds[:, 1:] >= 0)
    np.add.at(steps, (beds[:, :-1][pairs], beds[:, 1:][pairs]), 1)
    steps = (steps + steps.T) / 2  # That keeps the well's proportions.
    return np.asarray(steps / steps.sum(axis=1, keepdims=True))


def _mean_of_known(values: Array, known: NDArray[np.bool_], average: Any) -> Array:
    """Apply an ``average`` to the known samples of ``(nwells, nt0, n)``. The others are zero."""
    return np.asarray(average(values) / np.maximum(average(known[..., None] * 1.0), 1e-12))


def _smoothed(values: Array, known: NDArray[np.bool_], width: float) -> Array:
    return _mean_of_known(values, known, lambda a: gaussian_filter1d(a, width, 1, mode="nearest"))


def _smoothing(
    logs: Array, background: Array, known: NDArray[np.bool_], cell: float
) -> tuple[float, float]:
    """Return the Gaussian's deviation that best makes the background, and the variance left."""
    whole = np.zeros((*known.shape, 3))
    whole[known] = logs
    widths = np.geomspace(2 * cell, max(known.shape[1] / 4, 3 * cell), 40)
    errors = [np.var(_smoothed(whole, known, w)[known] - background, axis=0).sum() for w in widths]
    return float(widths[np.argmin(errors)]), float(min(errors))
