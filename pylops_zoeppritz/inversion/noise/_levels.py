"""Checking gathers, and measuring their amplitudes in one pass."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._support import (
    Array,
    check_samples,
    element,
    flatten_traces,
    in_threads,
    real_array,
    split,
    warn,
)
from ...operators import Acquisition
from .._data import Weighting
from ._spectra import Spectra, cross_spectra, total_spectra

# A smaller batch would be mostly overhead.
_LEAST_SAMPLES, _BATCH_SAMPLES = 50_000, 200_000


def batches(shape: tuple[int, ...]) -> list[slice]:
    """Split ``(nt0, n, ntraces)`` without regard to the threads, so that sums never vary."""
    most = max(_BATCH_SAMPLES // (shape[0] * max(shape[1], 6)), 1)
    least = _LEAST_SAMPLES // (shape[0] * shape[1])
    return split(shape[2], min(most, max(-(-shape[2] // 8), least)))


def checked_gathers(prefix: str, data: ArrayLike, acquisition: Acquisition) -> NDArray[Any]:
    name, ntheta = f"{prefix}data", len(acquisition)
    array = real_array(name, data)
    if array.ndim < 2 or array.shape[1] != ntheta or len(array) < 2 or array.size == 0:
        hint = " They look transposed: move the axes." * (ntheta in array.shape and array.ndim > 1)
        hint += f" For one stack, pass {name}[:, None]." * (ntheta == 1)
        raise ValueError(
            f"{name} has shape {array.shape}, and {prefix}theta has {ntheta} angles. Data are "
            f"(nt0, ntheta, *spatdims), time first, with two samples or more.{hint}"
        )
    check_samples(name, array)
    return array


class Levels(NamedTuple):
    """Sums over some traces, which `total_levels` adds."""

    samples: Array  # For each channel: those that count.
    energy: Array  # For each channel: of those samples.
    weighted_energy: float
    spectra: Spectra  # Empty, unless they were asked for.
    overshoot: Array  # For each channel, over its samples that count: see `overshoot`.

    @property
    def power(self) -> float:
        """That of the weighted data."""
        return self.weighted_energy / max(self.samples.sum(), 1)

    def noise_std(self, snr: float) -> float:
        return float(np.sqrt(self.power / (1 + snr))) or 1.0  # Dead data need no level.


def total_levels(parts: list[Levels]) -> Levels:
    samples, energy, weighted, spectra, past = zip(*parts, strict=True)
    sums = np.sum(samples, 0), np.sum(energy, 0), float(np.sum(weighted))
    return Levels(*sums, total_spectra(spectra), np.sum(past, 0))


def measure(
    data: NDArray[Any],
    factors: Any,
    traces: slice,
    acquisition: Acquisition | None,
    time_first: bool = True,
) -> tuple[Levels, Array]:
    """Return the levels of some traces, and the largest sample that counts in each stack of each.

    The spectra are measured only if the ``acquisition`` is given.
    """
    weighting = Weighting((factors,), time_first=time_first, edge_mutes=acquisition is not None)
    values, weights = weighting.take((data,), traces)
    counted = weights > 0
    values *= counted
    counts, peaks = np.count_nonzero(counted, axis=2), np.abs(values).max(axis=2)
    spectra, past = Spectra(), np.zeros(counts.shape)
    if acquisition is not None:
        past = counts * overshoot(peaks, acquisition)
        spectra = cross_spectra(values, counted & (past == 0)[:, :, None], acquisition)
    sums = np.sum(counts, axis=0, dtype=float), np.sum(values * values, axis=(0, 2))
    return Levels(*sums, float(np.sum((values * weights) ** 2)), spectra, past.sum(axis=0)), peaks


def overshoot(peaks: Array, acquisition: Acquisition) -> Array:
    """Return how far each stack is past the critical angle of its trace's strongest event.

    That is the excess over one of sin(angle) * vp2 / vp1. The event's contrast is read from the
    nearest stack's peak, with Gardner's share of it for vp.
    """
    angles = acquisition.ranges.mean(axis=1)
    contrast = np.minimum(peaks / acquisition.peaks, 0.5)[:, angles.argmin(), None]
    ratio = ((1 + contrast) / (1 - contrast)) ** 0.8
    return np.asarray(np.maximum(np.sin(np.radians(angles)) * ratio - 1, 0))


def measure_gathers(
    name: str,
    data: NDArray[Any],
    factors: Any,
    acquisition: Acquisition,
    with_spectra: bool,
    threads: int,
) -> Levels:
    """Measure one wave type, and check its scale against the wavelets'."""
    flat = flatten_traces(data)

    def work(traces: slice) -> tuple[Levels, Array]:
        return measure(flat, factors, traces, acquisition if with_spectra else None)

    parts = list(in_threads(work, batches(flat.shape), threads))
    peaks = np.concatenate([part[1] for part in parts])
    places = []
    for j, trace in enumerate(peaks.argmax(axis=0)):
        sample = np.argmax(np.abs(flat[:, j, trace].astype(float)) == peaks[trace, j])
        index = (sample, j, *np.unravel_index(trace, data.shape[2:]))
        places.append(element(name, tuple(np.array(index).tolist())))
    check_scale(name, peaks.max(axis=0), places, acquisition)
    return total_levels([part[0] for part in parts])


def amplitude_limits(acquisition: Acquisition) -> Array:
    """Return the amplitude, for each channel, that no earth could produce."""
    return np.array([max(5 * np.abs(w).max(), np.abs(w).sum() / 2) for w in acquisition.wavelets])


def check_scale(name: str, peaks: Array, places: list[str], acquisition: Acquisition) -> None:
    """Compare each channel's largest sample with its wavelet."""
    implied = peaks / acquisition.peaks
    excess = peaks / amplitude_limits(acquisition)
    remedy = "Scale the wavelet to the data at a well, so that wavelet * reflectivity = data."
    if excess.max() > 1:
        j = int(excess.argmax())
        raise ValueError(
            f"{places[j]} has amplitude {peaks[j]:.4g}, {implied[j]:.3g} times the peak of wav: "
            f"that implies a reflection coefficient far above 1. {remedy}"
        )
    if 0 < implied.max() < 1e-4:
        warn(
            f"The largest sample of {name} is only {implied.max():.2g} of the peak of wav. {remedy}"
        )
