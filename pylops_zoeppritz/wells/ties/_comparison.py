"""The gather at a well, against the synthetics of its logs."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._support import Array, check_samples, finite_array, real_array
from ...inversion import DataSet
from ...operators import Acquisition
from .._logs import complete, for_each_well, sampled_logs, synthetics, time_axis, without_gaps
from ._tie import Tie

Mask = NDArray[np.bool_]

_FEWEST_SAMPLES = 16
# Logs and data never agree better than this share of the data's deviation.
_LEAST_NOISE = 1e-3


class Comparison:
    """One well's checked gather, logs and window.

    Attributes
    ----------
    live : numpy.ndarray
        ``(nt0, ntheta)``: what is ``wanted`` and not muted, in the stacks that can be tied here.
    counts : numpy.ndarray
        How many samples of each stack meet the unshifted logs.
    """

    def __init__(
        self,
        data: ArrayLike,
        time: ArrayLike,
        logs: Any,
        window: Any,
        acquisition: Acquisition,
        wanted: Mask | bool,
    ) -> None:
        self.data, self._logs, self._acquisition = _checked_gather(data), logs, acquisition
        self.time = axis = time_axis(time, len(self.data))
        self.dt = float(axis[1] - axis[0])
        if len(acquisition) != self.data.shape[1]:
            raise ValueError(
                f"data has shape {self.data.shape}. Give (nt0, {len(acquisition)}): time first."
            )
        limits = finite_array("window", (axis[0], axis[-1]) if window is None else window)
        if limits.shape != (2,):
            raise ValueError(f"window is {window!r}. Give (start, end) in seconds.")
        self._window = (axis >= limits[0] - 1e-9) & (axis <= limits[1] + 1e-9)
        self.live = DataSet(self.data[:, :, None]).counted()[:, :, 0] & wanted
        logs, compared = self.shifted(0.0)
        highest = self.data.max(axis=0, where=compared, initial=-np.inf)
        self.live &= (compared & (self.data < highest)).any(axis=0)  # A constant stack is dead.
        self.counts = np.sum(compared & self.live, axis=0)
        self._check_overlap(self._window & complete(logs))
        without_gaps("logs", logs)
        if not np.ptp(logs[complete(logs)], axis=0).any():
            raise ValueError("logs has no contrast in the window. Pass the unsmoothed logs.")

    def _check_overlap(self, used: Mask) -> None:
        if used.sum() < _FEWEST_SAMPLES:
            raise ValueError(
                f"Only {used.sum()} samples from {self.time[0]:g} to {self.time[-1]:g} s have "
                f"all three logs and lie in the window. A tie needs {_FEWEST_SAMPLES}: check the "
                "time-depth relation, and the window, in s."
            )
        if not self.counts.any():
            start, end = self.time[used][[0, -1]]
            raise ValueError(
                f"The gather is dead or muted in every stack from {start:g} to {end:g} s, where "
                "it meets the logs. Take a live trace nearby, or leave the well out."
            )

    def shifted(self, shift: float) -> tuple[Array, Mask]:
        """Return the delayed logs, and which samples of each stack to compare."""
        logs = sampled_logs("logs", self._logs, self.time, shift)
        compared = (self._window & complete(logs))[:, None] & self.live
        # A few samples match anything.
        return logs, compared & (compared.sum(axis=0) >= _FEWEST_SAMPLES)

    def synthetics(self, logs: Array, parts: Array) -> Array:
        """Return ``(nparts, nt0, ntheta)``, for several sets of wavelets."""
        return synthetics(logs, map(self._channels, parts))

    def _channels(self, wavelets: Array) -> Any:
        return self._acquisition.with_wavelets(wavelets.T).channels(len(self.time))

    def correlations(self, shifts: Array, parts: Array, mixes: Array) -> Array:
        """Return ``(nshifts, nmixes, ntheta)``, for wavelets that are mixes of some parts."""
        channels = [self._channels(wavelets) for wavelets in parts]
        scores = np.full((len(shifts), len(mixes), self.data.shape[1]), -1.0)
        for i, shift in enumerate(shifts):
            logs, compared = self.shifted(shift)
            if compared.any():
                scores[i] = _of_mixes(mixes, synthetics(logs, channels), self.data, compared)
        return scores

    def tie(self, shift: float, wav: Array, scale: Array, phases: Array, polarity: int) -> Tie:
        """Compare the data with the synthetic of wavelets that have their scale already."""
        logs, compared = self.shifted(shift)
        synthetic, ranges = self.synthetics(logs, wav[None]), self._acquisition.ranges
        noise = deviation(self.data - synthetic[0], compared)
        return Tie(
            wav=wav.copy(),
            logs=logs,
            shift=float(shift),
            phase=float(phases[0] + np.mean(phases - phases[0])),
            stack_phase=phases.copy(),
            polarity=polarity,
            scale=scale.copy(),
            stack_correlation=_of_mixes(np.ones((1, 1)), synthetic, self.data, compared)[0],
            stack_noise=np.maximum(noise, _LEAST_NOISE * deviation(self.data, compared)),
            time=self.time,
            theta=ranges if np.ptp(ranges, axis=1).any() else ranges[:, 0],
            data=self.data,
            synthetic=synthetic[0],
            used=np.asarray(compared.any(axis=1)),
            live=self.live & compared.any(axis=0),
        )


def comparisons(
    names: list[str] | None,
    gathers: Sequence[Any],
    time: Any,
    logs: Sequence[Any],
    window: Any,
    acquisition: Acquisition,
    wanted: Mask | bool,
) -> list[Comparison]:
    """Check each well of a tie. An error names its well, unless there are no ``names``."""
    keys, wells = names or ["0"], []
    times, windows = for_each_well("time", time, keys), for_each_well("window", window, keys)
    for k, name in enumerate(keys):
        try:
            wells.append(Comparison(gathers[k], times[k], logs[k], windows[k], acquisition, wanted))
        except (TypeError, ValueError) as error:
            if not names:
                raise
            raise type(error)(f"Well {name}: {error}") from None
        if not np.isclose(wells[k].dt, wells[0].dt, rtol=1e-3):
            raise ValueError(
                f"time[{name}] has steps of {wells[k].dt:g} s, and time[{keys[0]}] of "
                f"{wells[0].dt:g} s. One wavelet serves one sample interval: resample the gathers."
            )
    return wells


def check_stacks(missing: Mask, theta: Array, names: list[str] | None) -> None:
    """Refuse the stacks that are needed, but ``missing`` at every well."""
    if missing.any():
        stacks = " and ".join(stack_name(theta, int(j)) for j in np.flatnonzero(missing))
        where = f"Well{'s' * (len(names) > 1)} {', '.join(names)}: " if names else ""
        raise ValueError(
            f"{where}The gather is dead or muted in {stacks}: where it meets the logs, it is "
            f"constant or has fewer than {_FEWEST_SAMPLES} live samples. Leave out what is dead, "
            "take a live trace nearby, or add a well where it is live."
        )


def scaled_ties(
    wells: Sequence[Comparison], shifts: Array, wavelets: Array, phases: Array, polarity: int
) -> list[Tie]:
    """Give each stack's wavelet the one scale that suits all the wells where it is live."""
    parts, counts = [], []
    for well, shift in zip(wells, shifts, strict=True):
        logs, compared = well.shifted(shift)
        pair = np.array([well.data, well.synthetics(logs, wavelets[None])[0]])
        parts.append(centred(pair, compared))
        counts.append(compared.sum(axis=0))
    data, synthetic = np.concatenate(parts, axis=1)
    tied, energy = np.any(counts, axis=0), np.sum(synthetic**2, axis=0)
    if not energy[tied].all():
        raise ValueError("logs has no contrast in the window. Pass the unsmoothed logs.")
    product, scale = np.sum(data * synthetic, axis=0), np.ones(len(tied))
    # Least squares; but a stack that does not tie at all is matched in energy.
    product = np.where(product > 0, product, np.sqrt(energy * np.sum(data**2, axis=0)))
    np.divide(product, energy, out=scale, where=tied)
    ties = [
        well.tie(shift, scale * wavelets, scale, phases, polarity)
        for well, shift in zip(wells, shifts, strict=True)
    ]
    # Where a stack is missing, its noise is that of the other wells, or else of the other stacks.
    variance = np.average(np.square([t.stack_noise for t in ties]), 0, np.add(counts, ~tied))
    pooled = np.sqrt(np.where(tied, variance, variance[tied].mean()))
    for tie, count in zip(ties, counts, strict=True):
        np.copyto(tie.stack_noise, pooled, where=count == 0)
    return ties


def stack_name(theta: Array, column: int) -> str:
    angles = " to ".join(f"{angle:g}" for angle in np.unique(theta[column]))
    return f"the stack at {angles} degrees (column {column})"


def _checked_gather(data: ArrayLike) -> Array:
    gather = real_array("data", data).astype(np.float64)
    if gather.ndim < 2 or gather.size != np.prod(gather.shape[:2]):
        raise ValueError(
            f"data has shape {gather.shape}. Pass the one gather at the well, (nt0, ntheta), "
            "such as stacks.at(inline, crossline)."
        )
    check_samples("data", gather)
    return gather.reshape(gather.shape[:2])


def centred(values: Array, compared: Mask) -> Array:
    """Take from ``(..., nt0, ntheta)`` each stack's mean where compared, and zero the rest."""
    total = np.sum(values * compared, axis=-2, keepdims=True)
    return np.asarray((values - total / np.maximum(compared.sum(axis=0), 1)) * compared)


def deviation(values: Array, compared: Mask) -> Array:
    """Return the standard deviation of each stack's compared samples, or zero if it has none."""
    squares = np.sum(centred(values, compared) ** 2, axis=0)
    return np.asarray(np.sqrt(squares / np.maximum(compared.sum(axis=0), 1)))


def _of_mixes(mixes: Array, parts: Array, data: Array, compared: Mask) -> Array:
    """Correlate each stack with each mix of ``(nparts, nt0, ntheta)`` synthetics."""
    parts, data = centred(parts, compared), centred(data, compared)
    products = np.einsum("ktj,ltj->klj", parts, parts)
    energy = np.einsum("pk,pl,klj->pj", mixes, mixes, products).clip(0)
    spread = np.sqrt(energy * np.sum(data**2, axis=0))
    return np.asarray(mixes @ np.sum(parts * data, axis=1) / np.where(spread > 0, spread, np.inf))
