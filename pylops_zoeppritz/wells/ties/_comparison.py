"""The gather at a well, against the synthetics of its logs."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._support import Array, check_samples, finite_array, real_array, trace_first
from ...operators import Acquisition, predict
from .._logs import complete, sampled_logs, time_axis, without_gaps
from ._tie import Tie

_FEWEST_SAMPLES = 16
# Logs and data never agree better than this share of the data's deviation.
_LEAST_NOISE = 1e-3


class Comparison:
    """One well's checked gather, logs and window. ``count`` samples have all the logs."""

    def __init__(
        self, data: ArrayLike, time: ArrayLike, logs: Any, window: Any, acquisition: Acquisition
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
        logs, used = self.shifted(0.0)
        self.count = int(used.sum())
        self._check_overlap(used)
        without_gaps("logs", logs)
        if not np.ptp(logs[complete(logs)], axis=0).any():
            raise ValueError("logs has no contrast in the window. Pass the unsmoothed logs.")

    def _check_overlap(self, used: NDArray[np.bool_]) -> None:
        if self.count < _FEWEST_SAMPLES:
            raise ValueError(
                f"Only {self.count} samples from {self.time[0]:g} to {self.time[-1]:g} s have "
                f"all three logs and lie in the window. A tie needs {_FEWEST_SAMPLES}: check the "
                "time-depth relation, and the window, in s."
            )
        if len(dead := np.flatnonzero(np.ptp(self.data[used], axis=0) == 0)):
            start, end = self.time[used][[0, -1]]
            stacks = " and ".join(stack_name(self._acquisition.ranges, int(j)) for j in dead)
            raise ValueError(
                f"The gather is dead in {stacks}: it is constant from {start:g} to {end:g} s, "
                "where it meets the logs. Leave out what is dead, or take a live trace nearby."
            )

    def shifted(self, shift: float) -> tuple[Array, NDArray[np.bool_]]:
        """Return the delayed logs, and which samples to compare."""
        logs = sampled_logs("logs", self._logs, self.time, shift)
        return logs, self._window & complete(logs)

    def synthetic(self, logs: Array, wavelets: Array) -> Array:
        return _synthetics(logs, [self._channels(wavelets)])[0]

    def synthetics(self, logs: Array, parts: Array) -> Array:
        """Return ``(nparts, nt0, ntheta)``, for several sets of wavelets."""
        return _synthetics(logs, [self._channels(wavelets) for wavelets in parts])

    def _channels(self, wavelets: Array) -> Any:
        return self._acquisition.with_wavelets(wavelets.T).channels(len(self.time))

    def correlations(self, shifts: Array, parts: Array, mixes: Array) -> Array:
        """Return ``(nshifts, nmixes, ntheta)``, for wavelets that are mixes of some parts."""
        channels = [self._channels(wavelets) for wavelets in parts]
        scores = np.full((len(shifts), len(mixes), self.data.shape[1]), -1.0)
        for i, shift in enumerate(shifts):
            logs, used = self.shifted(shift)
            if used.sum() >= _FEWEST_SAMPLES:
                scores[i] = _of_mixes(mixes, _synthetics(logs, channels)[:, used], self.data[used])
        return scores

    def tie(self, shift: float, wav: Array, scale: Array, phases: Array, polarity: int) -> Tie:
        """Compare the data with the synthetic of wavelets that have their scale already."""
        logs, used = self.shifted(shift)
        synthetic, ranges = self.synthetic(logs, wav), self._acquisition.ranges
        noise = np.std((self.data - synthetic)[used], axis=0)
        return Tie(
            wav=wav.copy(),
            logs=logs,
            shift=float(shift),
            phase=float(phases[0] + np.mean(phases - phases[0])),
            stack_phase=phases.copy(),
            polarity=polarity,
            scale=scale.copy(),
            stack_correlation=_correlation(synthetic[used], self.data[used]),
            stack_noise=np.maximum(noise, _LEAST_NOISE * self.data[used].std(axis=0)),
            time=self.time,
            theta=ranges if np.ptp(ranges, axis=1).any() else ranges[:, 0],
            data=self.data,
            synthetic=synthetic,
            used=used,
        )


def comparisons(
    gathers: Any, time: Any, logs: Any, window: Any, acquisition: Acquisition
) -> list[Comparison]:
    """Check the arguments of `tie_wells`. An error names its well, if there are several."""
    for name, items in (("gathers", gathers), ("logs", logs)):
        if not isinstance(items, list | tuple) or not items:
            raise ValueError(f"{name} must be a list with one item for each well.")
    lists = {"logs": logs}
    for name, value in (("time", time), ("window", window)):
        listed = np.iterable(value) and any(v is None or np.iterable(v) for v in value)
        lists[name] = list(value) if listed else [value] * len(gathers)
    for name, items in lists.items():
        if len(items) != len(gathers):
            raise ValueError(
                f"{name} has {len(items)} items, and gathers {len(gathers)}. Give one a well."
            )
    wells = []
    for k, data in enumerate(gathers):
        try:
            wells.append(
                Comparison(data, lists["time"][k], logs[k], lists["window"][k], acquisition)
            )
        except ValueError as error:
            if len(gathers) == 1:
                raise
            raise type(error)(f"Well {k}: {error}") from None
        if not np.isclose(wells[k].dt, wells[0].dt, rtol=1e-3):
            raise ValueError(
                f"time[{k}] has steps of {wells[k].dt:g} s, and time[0] of {wells[0].dt:g} s. "
                "One wavelet serves one sample interval: resample the gathers."
            )
    return wells


def scaled_ties(
    wells: Sequence[Comparison], shifts: Array, wavelets: Array, phases: Array, polarity: int
) -> list[Tie]:
    """Give each stack's wavelet the one scale that suits all the wells."""
    parts = []
    for well, shift in zip(wells, shifts, strict=True):
        logs, used = well.shifted(shift)
        pair = np.array([well.data, well.synthetic(logs, wavelets)])[:, used]
        parts.append(pair - pair.mean(axis=1, keepdims=True))
    data, synthetic = np.concatenate(parts, axis=1)
    if not synthetic.std(axis=0).all():
        raise ValueError("logs has no contrast in the window. Pass the unsmoothed logs.")
    correlation = _correlation(synthetic, data)
    # Least squares; but a stack that does not tie at all is matched in energy.
    scale = np.where(correlation > 0, correlation, 1) * data.std(axis=0) / synthetic.std(axis=0)
    return [
        well.tie(shift, scale * wavelets, scale, phases, polarity)
        for well, shift in zip(wells, shifts, strict=True)
    ]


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


def _synthetics(logs: Array, channels: list[Any]) -> Array:
    model = trace_first(without_gaps("logs", logs))
    return np.array([predict(one, model)[0].T for one in channels])


def _correlation(synthetic: Array, data: Array) -> Array:
    return np.asarray(_of_mixes(np.ones((1, 1)), synthetic[None], data)[0])


def _of_mixes(mixes: Array, parts: Array, data: Array) -> Array:
    """Correlate each stack with each mix of ``(nparts, n, ntheta)`` synthetics."""
    centred = parts - parts.mean(axis=1, keepdims=True)
    products = np.einsum("ktj,ltj->klj", centred, centred) / len(data)
    spread = np.sqrt(np.einsum("pk,pl,klj->pj", mixes, mixes, products).clip(0)) * data.std(axis=0)
    return np.asarray(
        mixes @ np.mean(centred * data, axis=1) / np.where(spread > 0, spread, np.inf)
    )
