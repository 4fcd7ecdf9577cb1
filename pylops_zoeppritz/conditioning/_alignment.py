"""Removing residual moveout between stacks.

The lag sought here varies with time and place, and needs no wavelet. It is blind to the sign of
each event, so that a reversal with angle survives.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray
from scipy.ndimage import gaussian_filter1d

from .._support import Array, between_mutes, check_samples, positive_number, real_array
from ..operators import angle_ranges

# In s: the spacing of the trial shifts, and of the times at which they are tried.
_STEP, _BLOCK = 0.001, 0.008
# In s: the deviation of a window within which one stack is a multiple of the next, of either sign.
_EVENT = 0.012
_TRUNCATE = 2.0  # In deviations: where the Gaussians end, so that a chunk needs a narrow margin.
_TAPS = 6  # The samples on either side that the sinc reads.
# A shift must gain this share of the coherent energy to be taken at half its size.
_DOUBT = 1e-4
# A trace's vote fades once it is this many times as loud as the median of those around it, which
# lie within this many deviations of the smoothing.
_LOUD, _AROUND = 2.0, 1.5


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Alignment:
    """Aligned stacks, from `align_stacks`.

    Attributes
    ----------
    data : numpy.ndarray
        The stacks, on the times of the nearest one.
    shift : numpy.ndarray
        Shaped like the data: how late each stack was, in s. The aligned sample at time
        ``t`` is the input's at ``t + shift``.
    """

    data: Array
    shift: Array

    def __repr__(self) -> str:
        least, most = 1e3 * self.shift.min(), 1e3 * self.shift.max()
        return f"<Alignment {self.data.shape}: shifts of {least:.1f} to {most:.1f} ms>"


def align_stacks(
    data: ArrayLike,
    theta: ArrayLike,
    dt: float,
    *,
    max_shift: float = 0.008,
    smoothing: float = 0.06,
    traces: float = 8.0,
) -> Alignment:
    """Shift each stack in time, smoothly, to match the one of the next smaller angle.

    The match allows any local gain, of either sign. So an event that reverses its polarity
    with angle keeps its reversal, and amplitudes are only moved. A trace that is far louder than
    those around it takes their shifts, and does not spoil them.

    Parameters
    ----------
    data : array_like
        ``(nt0, ntheta, *spatdims)``. Zeros from either end of a stack stay zero.
    theta : array_like
        Angles in degrees, or ``(low, high)`` ranges. The smallest stays where it is.
    dt : float
        The sample interval, in s.
    max_shift : float
        The greatest shift between neighbouring stacks, in s. Keep it near a quarter of the
        wavelet's period, since half a period looks like a reversal.
    smoothing : float
        The shifts are averaged over a Gaussian window of this deviation in time, in s.
    traces : float
        And of this deviation along each spatial axis, in traces.

    Returns
    -------
    Alignment

    Examples
    --------
    >>> wav = pylops.utils.wavelets.ricker(np.arange(31) * 0.002, 30)[0]
    >>> data = pz.PrestackModelling(wav, [8, 22], nt0=300) @ pz.datasets.layered_earth(300)
    >>> data[:, 1] = np.roll(data[:, 1], 2)
    >>> print(np.median(pz.align_stacks(data, [8, 22], 0.002).shift[:, 1]).round(3))
    0.004
    """
    array, angles = real_array("data", data), angle_ranges("theta", theta).mean(axis=1)
    if array.ndim < 2 or array.shape[1] != len(angles) or len(array) < 2 or not array.size:
        raise ValueError(
            f"data has shape {array.shape}, and theta has {len(angles)} angles. "
            "Data are (nt0, ntheta, *spatdims), time first."
        )
    check_samples("data", array)
    check_alignment(dt, max_shift, smoothing, traces)
    stacks = np.moveaxis(array.astype(np.float64), 0, -1)
    aligned, shift = stacks.copy(), np.zeros(stacks.shape)
    order = np.argsort(angles, kind="stable")
    reference, total = stacks[order[0]], np.zeros(stacks.shape[1:])
    for j in order[1:]:
        total = total + _lateness(reference, stacks[j], dt, max_shift, smoothing, traces)
        aligned[j], shift[j] = _advanced(stacks[j], total / dt), total
        # Where a stack is missing, the next one is matched to the one before it.
        reference = np.where(stacks[j].any(axis=-1, keepdims=True), stacks[j], reference)
    aligned, shift = (np.moveaxis(values, -1, 0).copy() for values in (aligned, shift))
    return Alignment(data=aligned, shift=shift)


def check_alignment(dt: float, max_shift: float, smoothing: float, traces: float) -> int:
    """Check the options, and return how many traces either way an alignment reads."""
    limits = ("dt", dt, 0.1), ("max_shift", max_shift, 0.1), ("smoothing", smoothing, 5)
    for name, value, most in limits:
        if positive_number(name, value) > most:
            raise ValueError(f"{name} is {value:g}. Give it in seconds, not milliseconds.")
    width = positive_number("traces", traces, or_zero=True)
    return int(_TRUNCATE * width + 0.5) + int(_AROUND * width)


def _votes(stack: Array, traces: float) -> Array:
    """Return a factor for each trace: one, or less if it would drown its neighbours.

    Unlike the test for wild traces this is local, so that a chunk needs only a margin.
    """
    size, reach = np.linalg.norm(stack, axis=-1), int(_AROUND * traces)
    votes, live = np.ones(size.shape), np.where(size > 0, size, np.inf)
    for axis in range(size.ndim):
        margin = min(reach, size.shape[axis])
        pads = [(margin, margin) if k == axis else (0, 0) for k in range(size.ndim)]
        padded = np.pad(live, pads, constant_values=np.inf)
        around = np.sort(sliding_window_view(padded, 2 * margin + 1, axis))
        middle = np.isfinite(around).sum(axis=-1, keepdims=True) // 2
        limit = _LOUD * np.take_along_axis(around, middle, -1)[..., 0]
        ratio = np.divide(limit, size, out=np.ones(size.shape), where=size > limit)
        votes = np.minimum(votes, ratio**4)
    return votes


def _smoothed(values: NDArray[Any], width: float, axis: int = -1) -> NDArray[Any]:
    """Filter with a Gaussian of ``width`` samples, taking zeros beyond the ends."""
    if width < 0.25:
        return values
    return np.asarray(gaussian_filter1d(values, width, axis, mode="constant", truncate=_TRUNCATE))


def _lateness(
    reference: Array, stack: Array, dt: float, max_shift: float, smoothing: float, traces: float
) -> Array:
    """Return how late ``stack`` is, in s. Arrays are time last."""
    nt0, block = stack.shape[-1], max(round(_BLOCK / dt), 1)
    starts, count = np.arange(0, nt0, block), math.ceil(max_shift / _STEP - 1e-9)
    trials = np.linspace(-max_shift, max_shift, 2 * count + 1)

    def local(products: Array) -> Array:
        return _smoothed(np.add.reduceat(products, starts, axis=-1), _EVENT / (block * dt))

    # The score is the squared correlation of each event, weighted by its energy.
    power, scores = local(reference**2), []
    for trial in trials:
        moved = _advanced(stack, np.array(trial / dt))
        energy = np.sqrt(power * local(moved**2))
        scores.append(local(reference * moved) ** 2 / np.where(energy > 0, energy, np.inf))
    score = _smoothed(np.array(scores), smoothing / (block * dt))
    score *= (_votes(reference, traces) * _votes(stack, traces))[..., None]
    for axis in range(1, stack.ndim):
        score = _smoothed(score, traces, axis)
    # A parabola through the best trial and its neighbours puts the peak between them.
    best = score.argmax(axis=0)
    centre = best.clip(1, len(trials) - 2)
    before, middle, after = np.take_along_axis(score, np.array([centre - 1, centre, centre + 1]), 0)
    bend = 2 * (2 * middle - before - after)
    fine = np.divide(after - before, bend, out=(best - centre) * 1.0, where=bend > 0).clip(-1, 1)
    peak = score.max(axis=0)
    gain = peak - score[count]  # Over no shift at all.
    sure = np.divide(gain, gain + _DOUBT * peak, out=np.zeros_like(peak), where=peak > 0)
    # Smoothing again removes the jumps from one maximum to another.
    shifts = (trials[centre] + fine * (trials[1] - trials[0])) * sure
    shifts = gaussian_filter1d(shifts, smoothing / (block * dt) / 3, mode="nearest")
    place = np.clip((np.arange(nt0) - (block - 1) / 2) / block, 0, len(starts) - 1)
    below, above = np.floor(place).astype(int), np.ceil(place).astype(int)
    rise = shifts[..., above] - shifts[..., below]
    return np.asarray(shifts[..., below] + (place - below) * rise)


def _advanced(stack: Array, samples: Array) -> Array:
    """Return ``stack`` at each time plus ``samples``, by a windowed sinc."""
    nt0, whole = stack.shape[-1], np.floor(samples).astype(int)
    out, total, at = np.zeros(stack.shape), np.zeros(samples.shape), np.arange(nt0) + whole
    for k in range(1 - _TAPS, _TAPS + 1):
        distance, index = samples - whole - k, (at + k).clip(0, nt0 - 1)
        tap = np.sinc(distance) * np.sinc(distance / _TAPS)
        out += tap * (np.take_along_axis(stack, index, -1) if samples.ndim else stack[..., index])
        total += tap
    return np.where(between_mutes(stack), out / total, 0.0)
