"""Smooth well profiles, spread to other traces."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ..._support import FOOT, Array, warn
from ...io import Patch
from .._zones import resmoothing, well_times

# How vp, vs and rho follow a factor on vp: at constant vp / vs, and by Gardner's relation.
_EXPONENTS = np.array([1, 1, 0.25])


@dataclass(frozen=True, eq=False)
class Calibration:
    """How a velocity cube is compared with a model."""

    rows: slice  # The samples that the cube covers.
    width: float  # Of the Gaussian that keeps the lowest frequencies, in samples.

    def mismatch(self, log_velocity: Array, model: Array) -> Array:
        """Return ``(nt0, n)``: the lowest frequencies of the cube over vp, as a logarithm."""
        difference = (log_velocity - np.log(model[:, 0]))[self.rows]
        weights = np.where(model[self.rows, 1] > 0, 1, 1e-9)  # Water says nothing about rock.
        total, count = gaussian_filter1d(
            np.array([weights * difference, weights]), self.width, axis=1, mode="constant"
        )
        beyond = self.rows.start, len(model) - self.rows.stop
        return np.pad(total / count, (beyond, (0, 0)), mode="edge")


@dataclass(frozen=True, eq=False)
class Wells:
    """All that a trace's background needs to know about the wells."""

    time: Array
    positions: Array  # (nwells, 2)
    profiles: Array  # (nwells, nt0, 3): the smooth logs.
    width: float  # Of their Gaussian, in samples.
    tops: Array  # (nhorizons, nwells)
    sharp: Array | None = None  # The padded logs, where they are stretched.
    calibration: Calibration | None = None
    mismatches: Array | None = None  # (nwells, nt0): the cube's, at the wells.


def with_sharp_logs(wells: Wells, logs: Array) -> Wells:
    """Add the logs, with the smooth rock in place of gaps and water and beyond the ends."""
    pad, sharp = int(4 * wells.width + 2), []
    for log, profile in zip(logs, wells.profiles, strict=True):
        solid = profile[:, 1] > 0
        rock = np.flatnonzero(solid | ~solid.any())
        samples = np.arange(-pad, len(log) + pad)
        filled = np.column_stack([np.interp(samples, rock, x[rock]) for x in profile.T])
        np.copyto(filled[pad:-pad], log, where=(log > 0) & solid[:, None])
        sharp.append(filled.clip(1e-12))
    return replace(wells, sharp=np.array(sharp))


def with_velocity(
    wells: Wells, logs: dict[str, Array], patch: Patch, calibration: Calibration
) -> Wells:
    """Let the cube at the wells continue them where they have no vp, and note its mismatch."""
    log_velocity, samples = patch.sampled(wells.time), np.arange(len(wells.time))
    covered = np.isin(samples, samples[calibration.rows])
    trends = gaussian_filter1d(log_velocity, wells.width, axis=0, mode="nearest").T
    changes = np.zeros(trends.shape)
    for k, (name, log) in enumerate(logs.items()):
        logged, log_ratio = ~np.isnan(log[:, 0]), trends[k] - np.log(wells.profiles[k, :, 0])
        if not (logged & covered).any():
            raise ValueError(f"velocity does not reach the times of {name}. Extend it.")
        check_against_well(name, log_ratio[logged & covered])
        changes[k] = log_ratio - np.interp(samples, samples[logged], log_ratio[logged])
    profiles = _scaled(wells.profiles.transpose(1, 2, 0), changes.T)
    mismatches = calibration.mismatch(log_velocity, profiles).T
    return replace(
        wells, profiles=profiles.transpose(2, 0, 1), calibration=calibration, mismatches=mismatches
    )


def spread(wells: Wells, points: Array, tops: Array, patch: Patch | None, rows: slice) -> Array:
    """Return ``(nrows, 3, n)`` at ``(n, 2)`` points, where the horizons are at ``tops``."""
    shares = 1 / (np.sum((points - wells.positions[:, None]) ** 2, axis=2) + 1e-12)
    shares /= shares.sum(axis=0)
    # Smoothing looks beyond the rows that are asked for.
    smooths = wells.sharp is not None or patch is not None
    time, rows = (wells.time, rows) if smooths else (wells.time[rows], slice(None))
    model = np.zeros((len(time), 3, len(points)))
    expected = np.zeros((len(time), len(points) if patch else 1))
    for well, share in enumerate(shares):
        times = well_times(time, tops, wells.tops[:, well])
        for k in range(3):
            model[:, k] += share * np.interp(times, wells.time, wells.profiles[well, :, k])
        if wells.mismatches is not None:
            expected += share * np.interp(times, wells.time, wells.mismatches[well])
    if wells.sharp is not None:
        factor = resmoothing(time, wells.sharp, wells.width, shares, tops, wells.tops)
        model *= np.where(model[:, 1:2] > 0, factor, 1)
    if patch and wells.calibration:
        # What the wells show to be the cube's own bias, its unit included, is left out.
        model = _scaled(model, wells.calibration.mismatch(patch.sampled(time), model) - expected)
    return model[rows]


def _scaled(model: Array, change: Array) -> Array:
    """Raise the logarithm of the rock's vp by ``(nt0, n)``, and let vs and rho follow."""
    return model * np.exp((change * (model[:, 1] > 0))[:, None] * _EXPONENTS[:, None])


# Logarithms of the ratios between m/s, km/s, ft/s and kft/s.
_UNIT_RATIOS = np.add.outer(np.log([1e-3, 1, 1e3]), np.log([FOOT, 1, 1 / FOOT])).ravel()


def check_against_well(name: str, log_ratio: Array) -> None:
    """Warn if no unit explains the logarithm of the cube's velocity over a well's."""
    errors = np.median(log_ratio) - _UNIT_RATIOS
    ratio = np.exp(errors[np.abs(errors).argmin()])
    if not 0.8 < ratio < 1.25:
        warn(
            f"velocity is {ratio:.2f} times the vp of {name}, in the nearest usual unit. "
            "Give interval P velocity in two-way time, not RMS or average velocity."
        )
