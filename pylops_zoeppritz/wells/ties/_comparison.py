"""The gather at a well, against the synthetics of its logs."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._support import Array, check_samples, dominant_period, finite_array, real_array
from ...inversion import DataSet
from ...operators import Acquisition
from .._logs import complete, time_axis, without_gaps
from .._named import for_each_well, naming_well
from .._shear import lacks_shear
from ._shifted_logs import ShiftedLogs, trial_shifts
from ._tie import Tie

Mask = NDArray[np.bool_]

# Less than a period matches anything, and so do fewer samples than this.
_FEWEST_SAMPLES = 16
# Logs and data never agree better than this share of the data's deviation.
_LEAST_NOISE = 1e-3
# The wells' gains and the stacks' scales are fitted in turn. A well that does not tie has no gain
# to speak of, and is given this one.
_GAIN_SWEEPS, _LEAST_GAIN = 20, 0.1


class Comparison:
    """One well's checked gather, logs and window, at each of the ``shifts`` in s.

    Attributes
    ----------
    live : numpy.ndarray
        ``(nt0, ntheta)``: what is ``wanted`` and not muted, in the stacks that can be tied here.
    counts : numpy.ndarray
        How many samples of each stack meet the unshifted logs.
    predicted : bool
        Whether any of its vs was predicted.
    period : float
        That of the data, in samples. Wells that are tied together share it.
    """

    def __init__(
        self,
        data: Array,
        time: Array,
        logs: ShiftedLogs,
        window: Any,
        acquisition: Acquisition,
        wanted: Mask | bool,
        shifts: Array,
        period: float,
    ) -> None:
        self.period, self._fewest = period, max(_FEWEST_SAMPLES, round(period))
        self.data, self.time, self.dt = data, time, float(time[1] - time[0])
        self.shifts, self._ranges = shifts, acquisition.ranges
        if len(acquisition) != self.data.shape[1]:
            raise ValueError(
                f"data has shape {self.data.shape}. Give (nt0, {len(acquisition)}): time first."
            )
        limits = finite_array("window", (time[0], time[-1]) if window is None else window)
        if limits.shape != (2,):
            raise ValueError(f"window is {window!r}. Give (start, end) in seconds.")
        inside = (time >= limits[0] - 1e-9) & (time <= limits[1] + 1e-9)
        self.live = DataSet(self.data[:, :, None]).counted()[:, :, 0] & wanted
        self._logs, unshifted = logs, self._lag(0.0)
        rock, used = logs.values[unshifted], inside & ~np.isnan(logs.values).any(axis=2)
        self.predicted, self.blurred = logs.lacks_shear, logs.blurred
        compared = _compared(used[unshifted], self.live, self._fewest)
        highest = self.data.max(axis=0, where=compared, initial=-np.inf)
        self.live &= (compared & (self.data < highest)).any(axis=0)  # A constant stack is dead.
        self.counts = np.sum(compared & self.live, axis=0)
        self._compared = _compared(used, self.live, self._fewest)
        self._check_overlap(used[unshifted])
        without_gaps("logs", rock)  # It checks the rock.
        if not np.ptp(rock[complete(rock)], axis=0).any():
            raise ValueError("logs has no contrast in the window. Pass the unsmoothed logs.")

    def _check_overlap(self, used: Mask) -> None:
        if used.sum() < self._fewest:
            if lacks_shear(self._logs.values).any():
                raise ValueError(
                    "logs has no vs, and no well of the tie has a shear log to predict it from. "
                    "Add such a well, or estimate it with read_well(..., vs='mudrock')."
                )
            raise ValueError(
                f"Only {used.sum()} samples from {self.time[0]:g} to {self.time[-1]:g} s have "
                f"all three logs and lie in the window. A tie needs {self._fewest}: check the "
                "time-depth relation, and the window, in s."
            )
        if not self.counts.any():
            start, end = self.time[used][[0, -1]]
            raise ValueError(
                f"The gather is dead or muted in every stack from {start:g} to {end:g} s, where "
                "it meets the logs. Take a live trace nearby, or leave the well out."
            )

    def _lag(self, shift: float) -> int:
        """Return the index of one of the `shifts`."""
        return int(np.searchsorted(self.shifts, shift))

    def compared(self, shift: float) -> Mask:
        """Return ``(nt0, ntheta)``: which samples of each stack to compare at a shift."""
        return np.asarray(self._compared[self._lag(shift)])

    def lagged(self, shift: float, nwav: int) -> Array:
        """Return ``(ntheta, nt0, nwav)``: the matrices that take wavelets to the synthetic."""
        return self._logs.lagged(self._lag(shift), nwav)

    def synthetic(self, shift: float, wav: Array) -> Array:
        """Return ``(nt0, ntheta)``, for wavelets of odd length."""
        return np.asarray(np.einsum("jtk,kj->tj", self.lagged(shift, len(wav)), wav))

    @cached_property
    def _scanned(self) -> tuple[slice, Mask, Array]:
        """The rows that any shift compares, and each shift's mask and centred data, time last."""
        first, last = np.flatnonzero(self._compared.any(axis=(0, 2)))[[0, -1]]
        rows = slice(first, last + 1)
        masks = self._compared[:, rows]
        data = centred(self.data[rows], masks)
        return rows, masks.transpose(0, 2, 1).copy(), data.transpose(0, 2, 1).copy()

    def correlations(self, parts: Array, mixes: Array) -> Array:
        """Return ``(nshifts, nmixes, ntheta)``, for wavelets that are mixes of some parts."""
        rows, masks, data = self._scanned
        synthetics = self._logs.synthetics(parts, rows).transpose(0, 2, 1, 3) * masks[:, :, None]
        counts = np.maximum(masks.sum(axis=2), 1)[:, :, None, None]
        sums = synthetics.sum(axis=3, keepdims=True)
        products = synthetics @ synthetics.swapaxes(2, 3) - sums * sums.swapaxes(2, 3) / counts
        pairs = (mixes[:, :, None] * mixes[:, None]).reshape(len(mixes), -1)
        energy = (products.reshape(*masks.shape[:2], -1) @ pairs.T).clip(0)
        covariance = np.einsum("sjkt,sjt->sjk", synthetics, data) @ mixes.T
        scores = _ratio(covariance, np.sqrt(energy * np.sum(data**2, axis=2, keepdims=True)))
        scores[~masks.any(axis=(1, 2))] = -1
        return scores.transpose(0, 2, 1)

    def best_shift(self, wav: Array) -> float:
        """Return the delay of the logs at which these wavelets tie best, in s."""
        scores = self.correlations(wav[None], np.ones((1, 1)))
        return float(self.shifts[np.argmax(scores[:, 0] @ self.counts)])

    def tie(self, shift: float, wav: Array, scale: Array, phases: Array, polarity: int) -> Tie:
        """Compare the data with the synthetic of wavelets that have their scale already."""
        compared, synthetic, ranges = self.compared(shift), self.synthetic(shift, wav), self._ranges
        ours, theirs = centred(np.array([synthetic, self.data]), compared)
        noise, level = deviation(self.data - synthetic, compared), deviation(self.data, compared)
        spread = np.sqrt(np.sum(ours**2, axis=0) * np.sum(theirs**2, axis=0))
        lag = self._lag(shift)
        return Tie(
            wav=wav.copy(),
            logs=self._logs.measured[lag].copy(),
            labels=self._logs.labels[lag].copy() if self._logs.labels.max() >= 0 else None,
            shift=float(shift),
            phase=float(phases[0] + np.mean(phases - phases[0])),
            stack_phase=phases.copy(),
            polarity=polarity,
            scale=scale.copy(),
            stack_correlation=_ratio(np.sum(ours * theirs, axis=0), spread),
            stack_noise=np.maximum(noise, _LEAST_NOISE * level),
            time=self.time,
            theta=ranges if np.ptp(ranges, axis=1).any() else ranges[:, 0],
            data=self.data,
            synthetic=synthetic,
            used=np.asarray(compared.any(axis=1)),
            live=self.live & compared.any(axis=0),
        )


def comparisons(
    names: list[str] | None,
    gathers: Sequence[Any],
    time: Any,
    logs: Sequence[Any],
    labels: Sequence[Array | None],
    window: Any,
    acquisition: Acquisition,
    wanted: Mask | bool,
    max_shift: float,
    period: float | None,
    without: int | None = None,
) -> list[Comparison]:
    """Check each well of a tie. An error names its well, unless there are no ``names``.

    A missing vs is predicted from all the wells, but for the one at the index ``without``.
    The ``period``, in samples, is by default that of the same wells' gathers.
    """
    keys, wells = names or ["0"], list[Comparison]()
    times, windows = for_each_well("time", time, keys), for_each_well("window", window, keys)
    data, axes, shifted = [], [], []
    for k, name in enumerate(keys):
        with naming_well(name if names else None):
            data.append(_checked_gather(gathers[k]))
            axes.append(time_axis(times[k], len(data[k])))
    if period is None:
        periods = [dominant_period((own * wanted).T) for k, own in enumerate(data) if k != without]
        period = float(np.median(periods))
    shifts = trial_shifts(max_shift, axes[0], period)
    for k, name in enumerate(keys):
        with naming_well(name if names else None):
            shifted.append(ShiftedLogs(logs[k], labels[k], axes[k], shifts, acquisition, period))
    for k, name in enumerate(keys):
        with naming_well(name if names else None):
            sources = [other for j, other in enumerate(shifted) if j == k or j != without]
            given = data[k], axes[k], shifted[k].with_shear_of(sources), windows[k]
            wells.append(Comparison(*given, acquisition, wanted, shifts, period))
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
            f"constant or has fewer than {_FEWEST_SAMPLES} live samples, or less than a period. "
            "Leave out what is dead, take a live trace nearby, or add a well where it is live."
        )


def scaled_ties(
    wells: Sequence[Comparison], shifts: Array, wavelets: Array, phases: Array, polarity: int
) -> list[Tie]:
    """Give each stack's wavelet the one scale that suits all the wells where it is live."""
    parts, counts = [], []
    for well, shift in zip(wells, shifts, strict=True):
        compared = well.compared(shift)
        pair = np.array([well.data, well.synthetic(shift, wavelets)])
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
    scale *= _for_missing_samples(parts, np.array(counts), scale)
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


def _for_missing_samples(parts: list[Array], counts: NDArray[np.intp], scale: Array) -> Array:
    """Return the factor on each stack's scale that its dead and muted samples would have brought.

    Wells differ in gain. A stack that is tied only at a faint one would be left weak beside the
    others, and the inversion would take that for AVO.
    """
    data, synthetic = (np.array([np.sum(p[k] * p[1], axis=0) for p in parts]) for k in (0, 1))
    fullest = counts.max(axis=1, keepdims=True)
    if (counts == fullest).all():
        return np.ones(len(scale))
    # Each stack counts alike, whatever its units.
    tiny = np.finfo(float).tiny
    total = synthetic.sum(axis=0) + tiny
    ratios, shares, stacks = data / scale / total, synthetic / total, np.ones(len(scale))
    for _ in range(_GAIN_SWEEPS):
        gains = (ratios @ stacks / (shares @ stacks**2 + tiny)).clip(_LEAST_GAIN)
        stacks = gains @ ratios / (gains**2 @ shares + tiny)
    loudness = (shares @ counts.sum(axis=0) / counts.sum(axis=1).clip(1))[:, None] + tiny
    seen = np.where(counts.any(axis=0), counts, fullest)
    whole, own = (gains @ (n * loudness) / np.sum(n * loudness, axis=0) for n in (fullest, seen))
    return np.asarray(whole / own)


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
    count = np.maximum(compared.sum(axis=-2, keepdims=True), 1)
    return np.asarray((values - total / count) * compared)


def deviation(values: Array, compared: Mask) -> Array:
    """Return the standard deviation of each stack's compared samples, or zero if it has none."""
    squares = np.sum(centred(values, compared) ** 2, axis=0)
    return np.asarray(np.sqrt(squares / np.maximum(compared.sum(axis=0), 1)))


def _compared(used: Mask, live: Mask, fewest: int) -> Mask:
    """Return ``(..., nt0, ntheta)``: the live samples of the ``used`` rows."""
    compared = used[..., None] & live
    return np.asarray(compared & (compared.sum(axis=-2, keepdims=True) >= fewest))


def _ratio(covariance: Array, spread: Array) -> Array:
    """Return a correlation, which is zero where either side is constant."""
    return np.asarray(covariance / np.where(spread > 0, spread, np.inf))
