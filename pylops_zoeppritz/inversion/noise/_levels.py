"""The amplitudes of a data set, measured in one pass, and their check against the wavelets."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..._support import Array, element, in_threads, take_traces, warn
from ...operators import Acquisition
from .._data import DataSet, batches, silence
from ._spectra import Spectra, cross_spectra, total_spectra

# Names a sample in a message, given its time, stack and trace.
Namer = Callable[[int, int, int], str]


class Levels(NamedTuple):
    """Sums over some traces, which `total_levels` adds. Most have an item for each stack."""

    samples: Array  # Those that count.
    energy: Array  # Of those samples.
    weighted_energy: Array
    overshoot: Array  # See `overshoot`.
    factors: Array  # The sum of the user's squared weights, and how many are not zero.
    spectra: Spectra  # Empty, unless they were asked for.
    peaks: list[tuple[float, str]]  # The largest sample, and where it is.

    @property
    def power(self) -> float:
        """That of the weighted data."""
        return float(self.weighted_energy.sum() / max(self.samples.sum(), 1))

    @property
    def usual_weight(self) -> float:
        """The root mean square of the user's weights that are not zero."""
        return float(np.sqrt(self.factors[0] / self.factors[1])) if self.factors[1] else 1.0

    def noise_std(self, snr: float) -> float:
        return float(np.sqrt(self.power / (1 + snr))) or 1.0  # Dead data need no level.


def total_levels(parts: list[Levels]) -> Levels:
    *sums, spectra, peaks = zip(*parts, strict=True)
    largest = [max(stack, key=lambda peak: peak[0]) for stack in zip(*peaks, strict=True)]
    return Levels._make([*(np.sum(part, axis=0) for part in sums), total_spectra(spectra), largest])


def by_index(name: str, spatdims: tuple[int, ...]) -> Namer:
    """Name samples by their index in the user's array."""
    return lambda i, j, trace: element(name, (i, j, *map(int, np.unravel_index(trace, spatdims))))


def measure(data: DataSet, acquisition: Acquisition | None, name: Namer, threads: int) -> Levels:
    """Return the levels of a data set, with its spectra only if the ``acquisition`` is given."""

    def work(traces: slice) -> Levels:
        values, weights = data.take(traces)
        counts, peaks = silence(values, weights), np.maximum(values.max(2), -values.min(2))
        spectra, past, factors = Spectra(), np.zeros(counts.shape), np.zeros(2)
        if acquisition is not None:
            past = counts * overshoot(peaks, acquisition)
            spectra = cross_spectra(values, (weights > 0) & (past == 0)[:, :, None], acquisition)
        if data.factors is not None:
            given = take_traces(data.factors, traces)
            factors[:] = np.sum(given**2), np.count_nonzero(given)
        largest = [
            (peaks[t, j], name(int(np.abs(values[t, j]).argmax()), j, traces.start + t))
            for j, t in enumerate(peaks.argmax(axis=0))
        ]
        weighted = values if np.all(weights == 1) else values * weights
        energy, weighted_energy = (np.einsum("xat,xat->a", a, a) for a in (values, weighted))
        samples = counts.sum(axis=0, dtype=float)
        return Levels(samples, energy, weighted_energy, past.sum(axis=0), factors, spectra, largest)

    return total_levels(list(in_threads(work, batches(data.values.shape), threads)))


def overshoot(peaks: Array, acquisition: Acquisition) -> Array:
    """Return how far each stack is past the critical angle of its trace's strongest event.

    That is the excess over one of sin(angle) * vp2 / vp1. The event's contrast is read from the
    nearest stack's peak, with Gardner's share of it for vp.
    """
    angles = acquisition.ranges.mean(axis=1)
    contrast = np.minimum(peaks / acquisition.peaks, 0.5)[:, angles.argmin(), None]
    ratio = ((1 + contrast) / (1 - contrast)) ** 0.8
    return np.asarray(np.maximum(np.sin(np.radians(angles)) * ratio - 1, 0))


def check_scale(name: str, levels: Levels, acquisition: Acquisition) -> None:
    """Compare each stack's largest sample with its wavelet."""
    peaks = np.array([size for size, _ in levels.peaks])
    implied = peaks / acquisition.peaks
    # No earth could produce these amplitudes.
    excess = peaks / [max(5 * np.abs(w).max(), np.abs(w).sum() / 2) for w in acquisition.wavelets]
    remedy = "Scale the wavelet to the data at a well, so that wavelet * reflectivity = data."
    if excess.max() > 1:
        j = int(excess.argmax())
        raise ValueError(
            f"{levels.peaks[j][1]} has amplitude {peaks[j]:.4g}, {implied[j]:.3g} times the peak "
            f"of wav: that implies a reflection coefficient far above 1. {remedy}"
        )
    if 0 < implied.max() < 1e-4:
        warn(
            f"The largest sample of {name} is only {implied.max():.2g} of the peak of wav. {remedy}"
        )
