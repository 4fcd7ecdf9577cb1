"""Tying a well: the shift, phase, polarity and scale that make wavelets true."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support import (
    Array,
    check_samples,
    finite_array,
    positive_number,
    real_array,
    trace_first,
    warn,
)
from ..inversion import Noise
from ..operators import Acquisition, hilbert_transform, predict
from ._profiles import complete, sampled_logs, time_axis, without_gaps
from ._wavelets import statistical_wavelets

_POOR, _FEWEST_SAMPLES = 0.6, 16
# Of two polarities that correlate within this much, neither is established.
_CLOSE = 0.03
_SHIFTS_PER_SAMPLE = 4
_HALF_WAVELET = 0.08  # In s.
# Logs and data never agree better than this share of the data's deviation.
_LEAST_NOISE = 1e-3


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Tie:
    """A well tied to its gather.

    Attributes
    ----------
    wav : numpy.ndarray
        ``(nwav, ntheta)``, with the phase, polarity and scale applied: pass it to
        `invert` with the data as they are.
    logs : numpy.ndarray
        ``(nt0, 3)``: the shifted logs on the seismic samples, NaN in gaps.
    shift : float
        How much the logs were delayed, in s.
    phase : float
        The rotation in degrees, from -90 to 90: ``cos(phase) w - sin(phase) H[w]``.
    polarity : int
        1 if a rise of impedance is a peak in the data, and -1 if it is a trough.
    scale, stack_correlation, stack_noise : numpy.ndarray
        For each stack: the factor on its wavelet, its correlation with the
        synthetic, and the deviation of what that leaves.
    time, theta, data, synthetic : numpy.ndarray
        What was compared.
    used : numpy.ndarray
        True for the samples that were compared.
    """

    wav: Array
    logs: Array
    shift: float
    phase: float
    polarity: int
    scale: Array
    stack_correlation: Array
    stack_noise: Array
    time: Array
    theta: Array
    data: Array
    synthetic: Array
    used: NDArray[np.bool_]

    @property
    def correlation(self) -> float:
        """The mean correlation of the stacks with the synthetic."""
        return float(self.stack_correlation.mean())

    @property
    def noise_std(self) -> float:
        """The noise level of all stacks together."""
        return float(np.sqrt(np.mean(self.stack_noise**2)))

    @property
    def noise(self) -> Noise:
        """What the synthetic leaves unexplained, as a `Noise` for `invert`."""
        return Noise.from_ties([self])

    @property
    def weights(self) -> Array:
        """``(1, ntheta)``: the ``weights`` that give every stack the noise `noise_std`.

        They go with white noise. `noise` has each stack's level already.
        """
        return self.noise_std / self.stack_noise[None]

    def __repr__(self) -> str:
        return (
            f"<Tie: correlation {self.correlation:.3f}, shift {1000 * self.shift:.1f} ms, phase "
            f"{self.phase:.0f} degrees, {'normal' if self.polarity > 0 else 'reversed'} polarity>"
        )


def tie_well(
    data: ArrayLike,
    theta: ArrayLike,
    time: ArrayLike,
    logs: Any,
    *,
    wav: Any = None,
    window: tuple[float, float] | None = None,
    max_shift: float = 0.025,
    max_phase: float = 60.0,
    polarity: int | None = None,
    post_critical: str = "real",
) -> Tie:
    """Find the shift, phase and polarity of a gather, and each stack's scale and noise.

    One shift, phase and polarity serve all stacks, and maximise their mean
    correlation with the exact synthetic. A poor or ambiguous tie gives a warning.

    Parameters
    ----------
    data : array_like
        ``(nt0, ntheta)``: the gather at the well.
    theta : array_like
        Angles in degrees, or ``(low, high)`` ranges.
    time : array_like
        ``(nt0,)``, in s.
    logs : TimeLogs or array_like
        From `logs_to_time`, or ``(nt0, 3)`` with NaN in gaps.
    wav : array_like or list, optional
        Zero-phase wavelets. By default, `statistical_wavelets` of this gather.
    window : tuple of float, optional
        The times to compare, in s. By default, wherever there are three logs.
    max_shift : float
        The greatest shift either way, in s.
    max_phase : float
        The greatest rotation either way, in degrees, up to 90. In a narrow band
        a rotation looks like a shift, so keep both limits as tight as you can.
    polarity : {1, -1}, optional
        The polarity, if it is known.
    post_critical : {"real", "phase"}
        As in `PrestackModelling`.

    Returns
    -------
    Tie

    Examples
    --------
    >>> logs, time = pz.datasets.layered_earth(300), np.arange(300) * 0.002
    >>> wav = pylops.utils.wavelets.ricker(time[:31], 30)[0]
    >>> data = pz.PrestackModelling(-80 * wav, [8, 22], nt0=300) @ logs
    >>> tie = pz.tie_well(data, [8, 22], time, logs, wav=wav)
    >>> tie, tie.scale.round()
    (<Tie: correlation 1.000, shift 0.0 ms, phase 0 degrees, reversed polarity>, array([80., 80.]))
    """
    gather = _checked_gather(data)
    axis = time_axis(time, len(gather))
    dt = axis[1] - axis[0]
    if wav is None:
        wav = statistical_wavelets(
            gather, min(round(_HALF_WAVELET / dt), len(axis) // 2 - 1) * 2 + 1
        )
    acquisition = Acquisition.checked(wav, theta, "pp", "zoeppritz", post_critical)
    if len(acquisition) != gather.shape[1]:
        raise ValueError(
            f"data has shape {gather.shape}. Give (nt0, {len(acquisition)}): time first."
        )
    shifts, phases = _shifts(max_shift, dt), _phases(max_phase, polarity)
    comparison = _Comparison(gather, axis, logs, acquisition, window)
    scores = np.array([comparison.correlations(shift, phases).mean(axis=1) for shift in shifts])
    i, j = np.unravel_index(np.argmax(scores), scores.shape)
    tie = comparison.tie(float(shifts[i]), float(phases[j]))
    rival = scores[:, np.sign(np.cos(np.radians(phases))) != tie.polarity].max(initial=-1)
    _warn_if_doubtful(tie, rival, 0 < abs(shifts[i]) == shifts[-1])
    return tie


def _checked_gather(data: ArrayLike) -> Array:
    gather = real_array("data", data).astype(np.float64)
    if gather.ndim < 2 or gather.size != np.prod(gather.shape[:2]):
        raise ValueError(
            f"data has shape {gather.shape}. Pass the one gather at the well, (nt0, ntheta), "
            "such as stacks.at(inline, crossline)."
        )
    check_samples("data", gather)
    return gather.reshape(gather.shape[:2])


def _shifts(max_shift: float, dt: float) -> Array:
    if positive_number("max_shift", max_shift, or_zero=True) > 1:
        raise ValueError(f"max_shift is {max_shift:g}. Give it in seconds, not milliseconds.")
    reach = int(max_shift / dt * _SHIFTS_PER_SAMPLE + 1e-6)
    return np.arange(-reach, reach + 1.0) * dt / _SHIFTS_PER_SAMPLE


def _phases(max_phase: float, polarity: int | None) -> Array:
    if positive_number("max_phase", max_phase, or_zero=True) > 90 or polarity not in (None, 1, -1):
        raise ValueError(
            f"max_phase is {max_phase!r} and polarity {polarity!r}. "
            "Give 0 to 90 degrees, and 1, -1 or None."
        )
    turns = np.arange(-int(max_phase), int(max_phase) + 1.0).clip(-89.9, 89.9)
    return np.concatenate([turns + 90 * (1 - sign) for sign in (1, -1) if polarity in (None, sign)])


class _Comparison:
    """A gather against the synthetics of a wavelet and of its Hilbert transform."""

    def __init__(
        self, data: Array, time: Array, logs: Any, acquisition: Acquisition, window: Any
    ) -> None:
        self._data, self._time, self._logs, self._ranges = data, time, logs, acquisition.ranges
        limits = finite_array("window", (time[0], time[-1]) if window is None else window)
        if limits.shape != (2,):
            raise ValueError(f"window is {window!r}. Give (start, end) in seconds.")
        self._window = (time >= limits[0] - 1e-9) & (time <= limits[1] + 1e-9)
        self._used(sampled_logs("logs", logs, time), required=True)
        # The transform has longer tails than the wavelet, and gets room for them.
        half = 3 * max(map(len, acquisition.wavelets)) // 4
        self._wavelets = np.zeros((2, 2 * half + 1, len(acquisition)))
        for j, wavelet in enumerate(acquisition.wavelets):
            self._wavelets[0, half - len(wavelet) // 2 :, j][: len(wavelet)] = wavelet
            self._wavelets[1, :, j] = hilbert_transform(wavelet, half + 1)
        self._channels = [
            acquisition.with_wavelets(w.T).channels(len(time)) for w in self._wavelets
        ]

    def _used(self, logs: Array, required: bool = False) -> NDArray[np.bool_]:
        used = self._window & complete(logs)
        if required and (
            used.sum() < _FEWEST_SAMPLES or not np.ptp(self._data[used], axis=0).all()
        ):
            raise ValueError(
                f"Only {used.sum()} samples from {self._time[0]:g} to {self._time[-1]:g} s have "
                "all three logs and lie in the window, or a stack is dead there. A tie needs "
                f"{_FEWEST_SAMPLES} live ones: check the time-depth relation, and the window, in s."
            )
        return np.asarray(used)

    def _synthetics(self, logs: Array) -> Array:
        model = trace_first(without_gaps("logs", logs))
        return np.array([predict(channels, model)[0].T for channels in self._channels])

    def correlations(self, shift: float, phases: Array) -> Array:
        """Return ``(nphases, ntheta)``."""
        logs = sampled_logs("logs", self._logs, self._time, shift)
        used = self._used(logs)
        if used.sum() < _FEWEST_SAMPLES:
            return np.full((len(phases), self._data.shape[1]), -1.0)
        trials = np.einsum("pk,ktj->ptj", _turn(phases), self._synthetics(logs)[:, used])
        trials, data = trials - trials.mean(axis=1, keepdims=True), self._data[used]
        spread = trials.std(axis=1) * data.std(axis=0)
        return np.asarray(np.mean(trials * data, axis=1) / np.where(spread > 0, spread, np.inf))

    def tie(self, shift: float, phase: float) -> Tie:
        logs, turn = sampled_logs("logs", self._logs, self._time, shift), _turn(np.array(phase))
        used, synthetic = self._used(logs), np.tensordot(turn, self._synthetics(logs), 1)
        if not synthetic[used].std(axis=0).all():
            raise ValueError("logs has no contrast in the window. Pass the unsmoothed logs.")
        correlation, level = self.correlations(shift, np.array([phase]))[0], self._data[used].std(0)
        # Least squares; but a stack that does not tie at all is matched in energy.
        scale = np.where(correlation > 0, correlation, 1) * level / synthetic[used].std(axis=0)
        noise = np.std((self._data - scale * synthetic)[used], axis=0)
        ranged = np.ptp(self._ranges, axis=1).any()
        return Tie(
            wav=scale * np.tensordot(turn, self._wavelets, 1),
            logs=logs,
            shift=shift,
            phase=(phase + 90) % 180 - 90,
            polarity=1 if turn[0] > 0 else -1,
            scale=scale,
            stack_correlation=correlation,
            stack_noise=np.maximum(noise, _LEAST_NOISE * level),
            time=self._time,
            theta=self._ranges if ranged else self._ranges[:, 0],
            data=self._data,
            synthetic=scale * synthetic,
            used=used,
        )


def _turn(degrees: Array) -> Array:
    return np.stack([np.cos(np.radians(degrees)), -np.sin(np.radians(degrees))], axis=-1)


def _warn_if_doubtful(tie: Tie, rival: float, at_limit: bool) -> None:
    if tie.correlation < _POOR or tie.stack_correlation.min() < _POOR / 2:
        warn(
            f"The tie is poor: the stacks correlate at {tie.stack_correlation.round(2).tolist()}. "
            "Their wavelets' scale is unreliable. Check the time-depth relation and the window."
        )
    elif at_limit:
        warn(
            f"The best shift, {tie.shift:g} s, is at its limit. "
            "Check the datum, or raise max_shift."
        )
    elif tie.correlation - rival < _CLOSE:
        warn(
            f"The polarity is ambiguous: the opposite one correlates at {rival:.3f}, against "
            f"{tie.correlation:.3f}. Pass polarity= if you know it, or lower max_shift."
        )
