"""What the logs of wells say about their facies."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.cluster.vq import kmeans
from scipy.ndimage import gaussian_filter1d

from ..._support import Array, flatten_traces, real_array, warn
from ._facies_zones import checked_horizons, learned
from ._prior import Prior
from ._regularization import logged_rock, with_own_variance

_FEWEST, _FEW = 3, 6
# A facies's own covariance is mixed with this many samples of the pooled one.
_POOLED_SAMPLES = 10
# Other traces stray further from the means than the well that gave them.
_WIDER = 1.15
# The count given to a change of facies that no well shows.
_UNSEEN = 0.1
# Clusters are found in logs smoothed over this many samples, since thinner beds cannot be seen.
_BED = 1.5
# A background is smoothed logs if it differs from them by less than this share of the departures.
_MATCH = 0.03


def from_logs(
    logs: Any, background: Any, labels: Any, count: int, seed: int, horizons: Any
) -> dict[str, Any]:
    """Return the arguments of a `FaciesPrior`."""
    rock, smooth = real_array("logs", logs), real_array("background", background)
    Prior.from_well(rock, smooth)  # It checks them.
    rock, smooth = (np.moveaxis(flatten_traces(a), 2, 0).astype(float) for a in (rock, smooth))
    known = np.array([logged_rock(*pair) for pair in zip(rock, smooth, strict=True)])
    departures = np.log(rock[known] / smooth[known])
    codes = np.full(known.shape, -1)
    if labels is None:
        codes[known] = _clusters(departures, count, seed)
    else:
        codes[known] = _checked_labels(labels, known.shape)[known]
    departures, known = departures[codes[known] >= 0], codes >= 0
    sizes = _sizes(codes[known])
    members = (codes[..., None] == np.arange(len(sizes))).astype(float)
    # A background that holds a smoothed copy of the beds leaves only the rest of them to depart.
    width, mismatch = _smoothing(np.log(rock[known]), np.log(smooth[known]), known)
    designs = {None: members[known], width: (members - _smoothed(members, known, width))[known]}
    fits = {key: np.linalg.lstsq(x, departures, rcond=1e-6)[0] for key, x in designs.items()}
    smoothing = min(designs, key=lambda key: np.sum((departures - designs[key] @ fits[key]) ** 2))
    if labels is None and mismatch < _MATCH * departures.var(axis=0).sum():
        smoothing = width  # Clusters of the departures would always fit them best as they are.
    offsets = fits[smoothing]
    left = np.full(rock.shape, np.nan)
    left[known] = departures - designs[smoothing] @ offsets
    pooled = with_own_variance(left[known].T @ left[known] / known.sum() + 1e-6 * np.eye(3), 0.01)
    spreads = [
        left[codes == k].T @ left[codes == k] + _POOLED_SAMPLES * pooled for k in range(len(sizes))
    ]
    steps = np.full((len(sizes),) * 2, _UNSEEN)
    pairs = known[:, :-1] & known[:, 1:]
    np.add.at(steps, (codes[:, :-1][pairs], codes[:, 1:][pairs]), 1)
    steps = (steps + steps.T) / 2  # That keeps the well's proportions.
    # The means are those of the rocks where the rarer facies lie, as Gassmann's equation needs.
    rare = known & (codes != sizes.argmax())
    reference = np.exp(np.log(smooth[rare]).mean(axis=0))
    if smoothing:
        offsets += np.mean(np.log(rock[rare] / reference) - offsets[codes[rare]], axis=0)
    noise = 1e-4 * np.random.default_rng(seed).standard_normal(left.shape)  # No log is constant.
    remainder = np.moveaxis(reference * np.exp(left + noise), 0, 2)
    remainder = remainder[..., known.sum(axis=1) >= min(known.sum(axis=1).max(), 8)]
    length = Prior.from_well(remainder, np.broadcast_to(reference[:, None], remainder.shape))
    means, chain = reference * np.exp(offsets), steps / steps.sum(axis=1, keepdims=True)
    covariances = np.array(spreads) / (sizes + _POOLED_SAMPLES)[:, None, None]
    zones = {}
    if horizons is not None:
        tops = checked_horizons(horizons, np.shape(logs)[2:], rock.shape[1])[:, 0]
        zones = learned(codes, left, tops, chain)
        zones["zone_means"] = means * np.exp(zones["zone_means"])
    # Samples within a correlation length repeat each other.
    independent = 1 + sizes[:, None] / max(length.correlation_length, 1)
    return zones | {
        "means": means,
        "mean_std": np.sqrt(np.einsum("kii->ki", covariances) / independent),
        "covariances": _WIDER * covariances,
        "transitions": chain,
        "correlation_length": length.correlation_length,
        "reference": reference,
        "smoothing": smoothing,
    }


def _checked_labels(labels: Any, shape: tuple[int, ...]) -> NDArray[np.int64]:
    array = real_array("labels", labels).astype(float)
    if array.shape not in (shape[::-1], shape[1:] if shape[0] == 1 else None):
        raise ValueError(f"labels has shape {array.shape}. Give one for each sample of each well.")
    array = np.nan_to_num(array, nan=-1)
    if (array % 1).any():
        raise ValueError("labels holds a fraction. Give integers from 0, and -1 or NaN in gaps.")
    return np.maximum(array.T.reshape(shape), -1).astype(np.int64)


def _sizes(codes: NDArray[np.int64]) -> NDArray[np.int64]:
    """Count each facies' samples, and refuse or warn of too few."""
    sizes = np.bincount(codes, minlength=2)
    k = int(sizes.argmin())
    if sizes[k] < _FEWEST:
        raise ValueError(
            f"Facies {k} has too few samples in the logs: {sizes[k]}. Number two or more facies "
            "from 0 without gaps, and merge a rare one with another, or label it -1."
        )
    if sizes[k] < _FEW:
        warn(f"Facies {k} has few samples in the logs: {sizes[k]}. Its properties are unreliable.")
    return sizes


def _clusters(departures: Array, count: int, seed: int) -> NDArray[np.int64]:
    """Label by k-means on impedance and vp / vs, the commonest first. A few outliers get none."""
    seen = gaussian_filter1d(departures @ np.array([[1, 1], [0, -1], [1, 0]]), _BED, axis=0)
    centres = kmeans(seen, min(count, len(seen)), seed=seed)[0]
    nearest = np.linalg.norm(seen[:, None] - centres, axis=2).argmin(axis=1)
    sizes = np.bincount(nearest)
    ranks = np.argsort(np.argsort(-sizes, kind="stable"))
    return np.where((sizes < _FEW) & (ranks > 1), -1, ranks)[nearest]


def _smoothed(values: Array, known: NDArray[np.bool_], width: float) -> Array:
    """Smooth ``(nwells, nt0, n)`` over the known samples."""
    total, weight = (
        gaussian_filter1d(a, width, axis=1, mode="nearest")
        for a in (values, known[..., None] * 1.0)
    )
    return np.asarray(total / np.maximum(weight, 1e-12))


def _smoothing(logs: Array, background: Array, known: NDArray[np.bool_]) -> tuple[float, float]:
    """Return the Gaussian's deviation that best makes the background, and the variance left."""
    whole = np.zeros((*known.shape, 3))
    whole[known] = logs
    widths = np.geomspace(2, max(known.shape[1] / 4, 3), 40)
    errors = [np.var(_smoothed(whole, known, w)[known] - background, axis=0).sum() for w in widths]
    return float(widths[np.argmin(errors)]), float(min(errors))
