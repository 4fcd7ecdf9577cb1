"""The logs of all wells on common levels, and the model that they give at any trace."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import distance_transform_edt, gaussian_filter1d

from ..._support import FOOT, Array, corresponding, warn
from ...io import Patch
from .._logs import resampled
from ._kriging import Kriging, krige

# How vp, vs and rho follow a factor on vp: at constant vp / vs, and by Gardner's relation.
_EXPONENTS = np.array([1, 1, 0.25])
# From the logarithms of vp, vs / vp and rho to those of vp, vs and rho.
_TO_MODEL = np.array([[1.0, 0, 0], [1, 1, 0], [0, 0, 1]])
# No trend takes vs / vp beyond this, unless the logs do.
_HARDEST = 0.68
_PINCHED = 0.008  # In s. Picks cannot tell a thinner zone from none.
# Logarithms of the ratios between m/s, km/s, ft/s and kft/s.
_UNIT_RATIOS = np.add.outer(np.log([1e-3, 1, 1e3]), np.log([FOOT, 1, 1 / FOOT])).ravel()


class Locations(NamedTuple):
    """Where some traces are."""

    points: Array  # (n, 2), in m.
    tops: Array  # (nhorizons, n), in s.
    patch: Patch | None  # The velocity cube around them.


@dataclass(frozen=True, eq=False)
class Wells:
    """All that a trace's background needs to know about the wells."""

    time: Array
    width: float  # Of the smoothing, in samples.
    tops: Array  # The horizons on the axis of levels, which is in s.
    first: float  # The first level. They are a sample apart.
    kriging: Kriging
    hardest: float  # The greatest ln(vs / vp).
    water: Array | None  # Its vp, vs and rho.
    depths: Array  # (nwells, nlevels): the distance from water in levels, negative within it.
    # With a velocity cube: the samples that it covers, the width that keeps its lowest
    # frequencies, and its bias at each well and level.
    cube: tuple[slice, float, Array] | None = None

    def levels(self, tops: Array) -> Array:
        """Return ``(nt0, n)``: the fractional level of each sample of some traces."""
        steps = (corresponding(self.time, tops, self.tops) - self.first) / _step(self.time)
        return np.round(steps, 9).clip(0, self.depths.shape[1] - 1)


def pooled(logs: Array, time: Array, at: Locations, width: float) -> Wells:
    """Put ``(nwells, nt0, 3)`` logs with gaps on common levels, and krige them."""
    dt, thickness = _step(time), np.diff(at.tops, axis=0)
    # No well is squeezed, so none loses detail.
    tops = at.tops[0].min() + np.r_[0, np.cumsum(thickness.max(axis=1, initial=dt))]
    ends = corresponding(time[[0, -1]], at.tops, tops)
    first, last = np.array([ends.min() - time[0], ends.max() - time[0]]) / dt
    levels = time[0] + dt * np.arange(round(first - 4 * width), round(last + 4 * width) + 1)
    times = np.array([corresponding(levels, tops[:, None], own)[:, 0] for own in at.tops.T])
    rows, fluid = np.round((times - time[0]) / dt, 9), logs[:, :, 1] == 0
    rock = np.log(np.where((fluid & ~fluid.all())[..., None], np.nan, logs).clip(1e-300))
    rock[..., 1] -= rock[..., 0]
    samples = np.arange(len(time), dtype=float)
    rock = np.array([resampled(log, samples, own) for log, own in zip(rock, rows, strict=True)])
    # A well at which a zone has pinched out leaves that zone to the other wells.
    gone = np.pad(thickness < np.minimum(_PINCHED, np.diff(tops)[:, None] / 2), ((1, 1), (0, 0)))
    gone = gone[np.searchsorted(tops, levels)].T
    rock[gone] = np.nan
    assumed = _with_held_ratio(rock, width)
    for k in np.flatnonzero(gone.any(axis=1)):
        shares = 1 / (np.sum((at.points - at.points[k]) ** 2, axis=1) + 1)[:, None, None]
        total, count = (np.nansum(shares * a, axis=0) for a in (rock, np.isfinite(rock)))
        np.divide(total, count, out=assumed[k], where=gone[k, :, None] & (count > 0))
    kriging = krige(rock, assumed, times, at.points, width)
    hardest = max(np.log(_HARDEST), np.nanmax(rock[..., 1]))
    water = np.nanmedian(logs[fluid], axis=0) if fluid.any() else None
    return Wells(time, width, tops, levels[0], kriging, hardest, water, _depths(logs, rows))


def _step(time: Array) -> float:
    return float((time[-1] - time[0]) / (len(time) - 1))


def _with_held_ratio(rock: Array, width: float) -> Array:
    """Where vp is logged and no well has vs, hold vs / vp from where it was logged."""
    held, levels = rock.copy(), np.arange(rock.shape[1])
    known = ~np.isnan(rock[..., 1])
    for well, own in zip(held, known, strict=True):
        if own.any():
            parts = np.array([np.nan_to_num(well[:, 1]), own])
            total, count = gaussian_filter1d(parts, width, mode="constant")[:, own]
            gaps = ~np.isnan(well[:, 0]) & ~known.any(axis=0)
            well[gaps, 1] = np.interp(levels[gaps], levels[own], total / count)
    return held


def _depths(logs: Array, rows: Array) -> Array:
    """Return signed distances from water, whose weighted means put a seabed between wells."""
    depths, wet = np.full(rows.shape, np.inf), (logs[:, :, 1] == 0).any(axis=1)
    known = [np.flatnonzero(~np.isnan(log).all(axis=1)) for log in logs]
    for k in np.flatnonzero(wet):
        share = np.interp(rows[k], known[k], logs[k, known[k], 1] == 0)
        fluid = share > 0.5
        inside, outside = distance_transform_edt(fluid), distance_transform_edt(~fluid)
        depths[k] = np.where(np.abs(share - 0.5) < 0.5, 0.5 - share, outside - inside)
        depths[k] -= np.sign(depths[k]) / 2 * (np.abs(depths[k]) >= 1)
    for k in np.flatnonzero(~wet & wet.any()):  # Its seabed is the others', if above its logs.
        depths[k] = np.maximum(depths[wet].mean(axis=0), rows[k] - known[k][0] + 0.5)
    return depths


def with_velocity(
    wells: Wells, logs: dict[str, Array], at: Locations, rows: slice, width: float
) -> Wells:
    """Note how a velocity cube differs from each well, which is its own bias, unit included."""
    assert at.patch is not None
    log_velocity, model = at.patch.sampled(wells.time), spread(wells, at, slice(None))
    mismatch, levels = _mismatch(log_velocity, model, rows, width), wells.levels(at.tops)
    covered, biases = np.arange(len(model))[rows], np.empty_like(wells.depths)
    for k, (name, log) in enumerate(logs.items()):
        logged = np.flatnonzero(~np.isnan(log[:, 0]))
        if not len(both := np.intersect1d(logged, covered)):
            raise ValueError(f"velocity does not reach the times of {name}. Extend it.")
        errors = np.median(log_velocity[both, k] - np.log(model[both, 0, k])) - _UNIT_RATIOS
        if not 0.8 < (ratio := np.exp(errors[np.abs(errors).argmin()])) < 1.25:
            warn(
                f"velocity is {ratio:.2f} times the vp of {name}, in the nearest usual unit. "
                "Give interval P velocity in two-way time, not RMS or average velocity."
            )
        biases[k] = np.interp(range(len(biases[k])), levels[logged, k], mismatch[logged, k])
    return replace(wells, cube=(rows, width, biases))


def _mismatch(log_velocity: Array, model: Array, rows: slice, width: float) -> Array:
    """Return ``(nt0, n)``: the lowest frequencies of the cube over vp, as a logarithm."""
    difference = (log_velocity - np.log(model[:, 0]))[rows]
    smooth = _over_rock(difference, model[rows, 1] > 0, width)
    return np.pad(smooth, ((rows.start, len(model) - rows.stop), (0, 0)), mode="edge")


def _over_rock(values: Array, solid: NDArray[np.bool_], width: float) -> Array:
    """Smooth along time. Water says nothing about rock, and no end value gets extra weight."""
    weights = np.where(solid, 1, 1e-12)
    total, count = (
        gaussian_filter1d(a, width, axis=0, mode="constant") for a in (weights * values, weights)
    )
    return np.asarray(total / count)


def _at_levels(values: Array, levels: Array) -> Array:
    """Interpolate ``(nlevels, k, n)`` at each trace's own ``(nt0, n)`` levels."""
    below = levels.astype(np.intp).clip(max=len(values) - 2)[:, None]
    one, other = (np.take_along_axis(values, below + k, axis=0) for k in (0, 1))
    return np.asarray(one + (levels[:, None] - below) * (other - one))


def _combined(profiles: Array, weights: Array, levels: Array) -> Array:
    """Return ``(nt0, k, n)``: weighted sums of the wells' profiles, along the layers."""
    return _at_levels(np.einsum("wlk,wn->lkn", np.atleast_3d(profiles), weights), levels)


def _solid(wells: Wells, weights: Array, levels: Array) -> NDArray[np.bool_]:
    """Return true where the background is rock, and false in the water."""
    if wells.water is None:
        return np.ones((len(levels), 1, 1), bool)
    return _combined(wells.depths, weights, levels) > 0


def spread(wells: Wells, at: Locations, rows: slice) -> Array:
    """Return the model, ``(nrows, 3, n)``. Logs are stretched first, and then smoothed."""
    weights, levels = wells.kriging.weights(at.points)[0], wells.levels(at.tops)
    logs = _combined(wells.kriging.departures, weights, levels)
    logs += wells.kriging.trend(wells.time)[..., None]
    logs[:, 1] = logs[:, 0] + np.minimum(logs[:, 1], wells.hardest)
    solid = _solid(wells, weights, levels)
    model = _over_rock(np.exp(logs), solid, wells.width)
    if wells.water is not None:
        model = np.where(solid, model, wells.water[:, None])
    if at.patch and wells.cube:
        covered, width, biases = wells.cube
        change = _mismatch(at.patch.sampled(wells.time), model, covered, width)[:, None]
        model *= np.exp((change - _combined(biases, weights, levels)) * solid * _EXPONENTS[:, None])
    return model[rows]


def uncertainty(wells: Wells, at: Locations, rows: slice) -> Array:
    """Return ``(nrows, 3, 3, n)``: the covariance of the error of the model's logarithms."""
    kriging, levels = wells.kriging, wells.levels(at.tops)[rows]
    between = np.interp(levels, kriging.knots, np.arange(len(kriging.knots)))
    deviations = np.sqrt(_at_levels(kriging.variances(at.points), between))
    deviations *= _solid(wells, kriging.weights(at.points)[0], levels)
    roots = _TO_MODEL[:, :, None] * np.linalg.cholesky(kriging.correlation)
    root = np.einsum("ijk,tjn->tikn", roots, deviations)
    return np.asarray(np.einsum("tikn,tjkn->tijn", root, root))
