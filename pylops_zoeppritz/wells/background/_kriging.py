"""A trend for all wells, and the statistics of their departures from it.

The three *logs* here are the logarithms of vp, vs / vp and density. A *level* is a position in
the layering, and the same at every well. The departures' correlation is that between places
times that between levels. So each well's gaps can be filled first, and then one set of weights
serves every level of a trace.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.distance import cdist

from ..._support import Array

# Ordinary compaction, for each second of two-way time, give or take half. It is a velocity
# gradient of 0.5 / s, with the mudrock line and Gardner's relation.
_SLOPES = np.array([0.25, 0.15, 0.07])
# Beyond the logs the trend levels off, after the change of this many seconds.
_REACH = 1.0
# What is expected of smoothed departures, which counts for this many independent samples.
_DEVIATIONS, _PRIOR_SAMPLES = np.array([0.04, 0.025, 0.015]), 2.0
_CORRELATION = np.array([[1, 0.5, 0.5], [0.5, 1, 0.2], [0.5, 0.2, 1]])
# The range in m, before the wells are seen. They may move it by a factor of e, or more.
_USUAL_RANGE = 2500.0
# A Gaussian leaves one independent sample in this many of its deviations.
_SPAN = 2 * np.sqrt(np.pi)
_PASSES = 4  # The slope and the wells' likeness depend on each other, and are fitted in turn.
_MOST_ALIKE = 0.995  # The greatest correlation between wells. At 1 their likelihood is singular.


@dataclass(frozen=True, eq=False)
class Kriging:
    """The wells' departures, and how to carry them to other places."""

    places: Array  # (nwells, 2), in m.
    range: float  # The distance at which the correlation of what varies falls to 1 / e.
    common: float  # The share of the variance that is the same everywhere.
    line: Array  # (2, 3): each log's trend at the middle of the span, and its slope.
    span: Array  # The first and last time of any log.
    departures: Array  # (nwells, nlevels, 3), without gaps.
    deviations: Array  # (3,): of the smoothed departures.
    correlation: Array  # (3, 3): between the logs.
    knots: Array  # The levels of the doubts.
    doubts: Array  # (nknots, 3, nwells, nwells): the covariance of the errors of the filled logs.

    def trend(self, time: Array) -> Array:
        """Return its three logs, on a new last axis."""
        return np.asarray(self.line[0] + _clock(time, self.span)[..., None] * self.line[1])

    def weights(self, points: Array) -> tuple[Array, Array]:
        """Return ordinary kriging's ``(nwells, n)`` weights, and the variance that they leave."""
        count = len(self.places)
        among, to = (
            _correlation(cdist(self.places, p) / self.range) for p in (self.places, points)
        )
        system = np.pad(among + 1e-10 * np.eye(count), (0, 1), constant_values=1.0)
        system[-1, -1] = 0.0
        sides = np.vstack([to, np.ones(len(points))])
        # Unlike those of BLAS, these sums do not depend on the other points.
        solved = np.einsum("ij,jn->in", np.linalg.inv(system), sides)
        # Negative weights would carry the difference of two wells on beyond them.
        weights = solved[:-1].clip(0) / solved[:-1].clip(0).sum(axis=0)
        left = 1 + np.sum(weights * (np.einsum("ij,jn->in", among, weights) - 2 * to), axis=0)
        return weights, (1 - self.common) * np.maximum(left, 0)

    def variances(self, points: Array) -> Array:
        """Return ``(nknots, 3, n)``: those of the errors of the smooth logs."""
        weights, left = self.weights(points)
        filled = np.einsum("lkin,in->lkn", self.doubts @ weights, weights)
        return np.asarray(np.maximum(filled, 0) + self.deviations[:, None] ** 2 * left)


def krige(logs: Array, assumed: Array, times: Array, places: Array, width: float) -> Kriging:
    """Fit ``(nwells, nlevels, 3)`` logs with gaps, given each level's time at each well.

    ``assumed`` are the same logs with some gaps filled by a rule: those values shape the model,
    but make it no surer. ``width`` is the smoothing, in levels.
    """
    knots = np.arange(0, logs.shape[1] + width, max(round(width), 1)).clip(max=logs.shape[1] - 1)
    knots, logged = np.unique(knots).astype(int), times[~np.isnan(logs).all(axis=2)]
    span = np.array([logged.min(), logged.max()])
    clock = np.repeat(_clock(times, span)[..., None], 3, axis=2)
    values, when, cover = _smoothed(assumed, clock, width, knots)
    count, gap = np.sum(cover > 0, axis=(0, 1)), (knots[1] - knots[0]) / width
    centre = np.sum(when * cover, axis=(0, 1)) / np.sum(cover, axis=(0, 1))
    mean = np.sum(values * cover, axis=(0, 1)) / np.sum(cover, axis=(0, 1))
    independent, x, y = count * gap / _SPAN, (when - centre) * (cover > 0), values - mean
    stiffness = (_DEVIATIONS / (_SLOPES / 2)) ** 2 * _SPAN / gap
    slope = (np.sum(x * y, axis=(0, 1)) + stiffness * _SLOPES) / (np.sum(x * x, (0, 1)) + stiffness)
    # How alike the wells are decides how much a bed at two depths says of the slope.
    # They start as alike as can be, since a wrong slope would make them seem to differ.
    for step in range(_PASSES):
        left = (y - slope * x) * (cover > 0)
        squares = np.sum(left**2, axis=(0, 1)) * gap / _SPAN + _PRIOR_SAMPLES * _DEVIATIONS**2
        deviations = np.sqrt(squares / (np.maximum(independent - 1, 0) + _PRIOR_SAMPLES))
        left /= deviations
        reach, common = _lateral_fit(left, cover > 0, cdist(places, places), gap / _SPAN)
        common = common if step else _MOST_ALIKE
        among = common + (1 - common) * _correlation(cdist(places, places) / reach)
        # Logs at a lag of two widths still share 1 / e by their smoothing alone.
        lag = max(round(2 / gap), 1)
        later, earlier = left[:, lag:], left[:, :-lag] * (cover[:, lag:] > 0)
        memory = np.sum(later * earlier) / max(np.sum(earlier**2), 1e-12)
        model = among, np.clip(memory, 0.3, 0.8) ** (1 / lag), deviations
        states = _smoother(values, when, cover, *model)[0]
        slope = states[-1, :, -1]
    products = np.einsum("wlj,wlk->jk", left, left) * gap / _SPAN
    products += 3 * _PRIOR_SAMPLES * _CORRELATION
    # The doubt of the slope goes on growing where the trend itself levels off.
    axis = np.repeat(times[:, knots, None] - span.mean(), 3, axis=2)
    values, when, cover = _smoothed(logs, clock, width, knots)
    doubts = _smoother(values, np.where(cover > 0, when, axis), cover, *model)[1]
    line, levels = states[-1, :, -2:].T, np.arange(logs.shape[1])
    filled = np.apply_along_axis(lambda u: np.interp(levels, knots, u), 0, states[:, :, :-2])
    departures = assumed - line[0] - clock * line[1]
    return Kriging(
        places=places,
        range=reach,
        common=common,
        line=line,
        span=span,
        departures=np.where(np.isnan(departures), np.moveaxis(filled, 2, 0), departures),
        deviations=deviations,
        correlation=products / np.sqrt(np.outer(np.diag(products), np.diag(products))),
        knots=knots * 1.0,
        doubts=doubts,
    )


def _correlation(distance: Array) -> Array:
    """Return that of what varies, at distances in ranges.

    Smooth logs change smoothly between wells, as in Matern's 3/2 model. A little of the rough
    exponential allows for what changes between two close wells.
    """
    scaled = 2.146 * distance
    return np.asarray(0.85 * (1 + scaled) * np.exp(-scaled) + 0.15 * np.exp(-distance))


def _clock(time: Array, span: Array) -> Array:
    """Return the time from the middle of the span, which slows to a stop beyond its ends."""
    inside = time.clip(*span)
    return np.asarray(inside - span.mean() + _REACH * np.tanh((time - inside) / _REACH))


def _smoothed(logs: Array, clock: Array, width: float, knots: Array) -> tuple[Array, Array, Array]:
    """Return at the knots the smooth logs, their mean times, and the share that was logged."""
    known = ~np.isnan(logs)
    parts = np.array([np.nan_to_num(logs), clock * known, known])
    total, when, cover = gaussian_filter1d(parts, width, axis=2, mode="constant")[:, :, knots]
    # A log much shorter than the smoothing still counts at its best knots.
    counts = (cover >= np.minimum(cover.max(axis=1, keepdims=True), 0.4)) & (cover > 0)
    total, when = (np.divide(a, cover, out=np.zeros_like(a), where=counts) for a in (total, when))
    return total, when, cover * counts


def _lateral_fit(left: Array, known: Any, distances: Array, worth: float) -> tuple[float, float]:
    """Return the range and the common share, by the likelihood of each pair of wells.

    ``left`` has departures of unit variance. Each of its samples is ``worth`` an independent one.
    """
    values, mask = left.reshape(len(left), -1), known.reshape(len(left), -1) * 1.0
    pairs = np.triu_indices(len(left), 1)
    count, product, squares = mask @ mask.T, values @ values.T, values**2 @ mask.T
    count, product, squares = count[pairs], product[pairs], (squares + squares.T)[pairs]
    steps, shares = np.meshgrid(np.linspace(-3, 3, 25), np.linspace(0.05, 0.85, 9))
    ranges, common = _USUAL_RANGE * np.exp(steps[..., None]), shares[..., None]
    rho = np.minimum(common + (1 - common) * _correlation(distances[pairs] / ranges), _MOST_ALIKE)
    cost = count * np.log(1 - rho**2) + (squares - 2 * rho * product) / (1 - rho**2)
    # Each well is in many pairs, and its three logs are worth about two.
    cost = cost.sum(axis=2) * worth / max(len(left) - 1, 1) * 2 / 3 + steps**2
    odds = np.exp((cost.min() - cost) / 2)
    step, share = (float(np.average(grid, weights=odds)) for grid in (steps, shares))
    return _USUAL_RANGE * float(np.exp(step)), share


def _smoother(
    values: Array, when: Array, cover: Array, among: Array, memory: float, deviations: Array
) -> tuple[Array, Array]:
    """Run a Kalman smoother down the knots, for each log.

    Its state is each well's departure, then the trend's level and slope. Return that,
    ``(nknots, 3, nwells + 2)``, and the covariance of the wells' whole values.
    """
    (n, nknots, _), variances = values.shape, deviations[:, None, None] ** 2
    kept, fresh = np.r_[np.full(n, memory), 1, 1], np.pad(among + 1e-6 * np.eye(n), (0, 2))
    mean, spread = np.zeros((3, n + 2, 1)), variances * fresh
    mean[:, -2, 0] = np.sum(values * cover, axis=(0, 1)) / np.sum(cover, axis=(0, 1))
    mean[:, -1, 0], spread[:, -2, -2], spread[:, -1, -1] = _SLOPES, 0.25, (_SLOPES / 2) ** 2
    rows = np.tile(np.c_[np.eye(n), np.ones((n, 2))], (nknots, 3, 1, 1))
    rows[..., -1] = np.moveaxis(when, 0, 2)
    before, after = [], []
    for k, share in enumerate(np.moveaxis(cover, 0, 2)):
        before.append((mean, spread))
        seen = rows[k] * (share[..., None] > 0)
        # A mean over one side of a knot is off the mean over both.
        noise = variances * np.eye(n) * (0.3 * (1 / share.clip(0.01, 1) - 1) + 1e-4)[..., None]
        gain = np.linalg.solve(seen @ spread @ seen.mT + noise, seen @ spread).mT
        mean = mean + gain @ (values[:, k].T[..., None] - seen @ mean)
        spread = spread - gain @ seen @ spread
        after.append((mean, spread := (spread + spread.mT) / 2))
        mean = kept[:, None] * mean
        spread = np.outer(kept, kept) * spread + (1 - memory**2) * variances * fresh
    for k in range(nknots - 2, -1, -1):
        (mean, spread), (guess, doubt), (later, rest) = after[k], before[k + 1], after[k + 1]
        gain = np.linalg.solve(doubt, kept[:, None] * spread).mT
        after[k] = mean + gain @ (later - guess), spread + gain @ (rest - doubt) @ gain.mT
    means, spreads = map(np.array, zip(*after, strict=True))
    return means[..., 0], rows @ spreads @ rows.mT
