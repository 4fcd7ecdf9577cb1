"""Seismic data: their mutes, their period, blurring, and checks of samples, weights and gain."""

from typing import Any

import numpy as np
import scipy.special
from numpy.typing import ArrayLike, NDArray
from scipy.ndimage import convolve1d

from ._checks import (
    LAS_NULL,
    Array,
    check_finite,
    check_not_negative,
    element,
    first,
    positive_number,
    real_array,
)


def check_samples(name: str, data: NDArray[Any]) -> None:
    """Refuse time-first data that hold NaN or a null value."""
    remedy = "Set missing samples to zero, and give them a weight of zero."
    check_finite(name, data, remedy)
    nulls = null_samples(data)
    if nulls.any():
        raise ValueError(f"{element(name, first(nulls))} is {LAS_NULL}, a null value. {remedy}")


def null_samples(data: NDArray[Any]) -> NDArray[np.bool_]:
    """Find null values. In loud data, a lone sample may have that value by chance."""
    found: NDArray[np.bool_] = data == LAS_NULL
    if found.any():
        loud = (np.abs(data) > -LAS_NULL / 2) & ~found
        repeated = found & (np.roll(found, 1, axis=0) | np.roll(found, -1, axis=0))
        found &= repeated | ~loud.any(axis=0)
    return found


def blur(values: Array, variance: float, axis: int = -1) -> Array:
    """Apply a Gaussian on the samples, whose variance in samples squared is exact however small.

    Its gain is ``exp(variance * (cos(omega) - 1))``.
    """
    if not variance:
        return values
    reach = 2 + int(5 * np.sqrt(variance))
    taps = scipy.special.ive(np.arange(-reach, reach + 1), variance)
    return np.asarray(convolve1d(values, taps / taps.sum(), axis))


def checked_period(period: Any) -> float:
    """Return a wavelet's period in samples."""
    if (samples := positive_number("period", period)) < 2:
        raise ValueError(f"period is {samples:g}. Give it in samples, not seconds: 1 / (f * dt).")
    return samples


def between_mutes(data: NDArray[Any]) -> NDArray[np.bool_]:
    """Mark the samples of time-last data from each series' first nonzero one to its last."""
    found, samples = data != 0, np.arange(data.shape[-1], dtype=np.int32)
    top, bottom = (f.argmax(-1, keepdims=True).astype(np.int32) for f in (found, found[..., ::-1]))
    return np.asarray((samples >= top) & (samples[::-1] >= bottom) & found.any(-1, keepdims=True))


def dominant_period(series: NDArray[Any]) -> float:
    """Return the period, in samples, of the band that time-last data or wavelets lie in.

    Each series counts alike. Most of the spectrum's floor is taken off and the rest is squared, so
    that white noise has little say, however far the sampling lets it reach beyond the band.
    Silence has the shortest period, two. For wavelets known to be free of noise, `mean_period`
    gives the plain mean of the spectrum, in which the flanks count in full.
    """
    count = series.shape[-1]
    rows = series.reshape(-1, count)
    rows = rows / np.maximum(np.abs(rows).max(axis=1, keepdims=True), np.float64(1e-300))
    power = np.abs(np.fft.rfft(rows - rows.mean(axis=1, keepdims=True), 2 * count)) ** 2
    power = np.sum(power / np.maximum(power.sum(axis=1, keepdims=True), 1e-300), axis=0)
    weights = np.maximum(power - 0.8 * np.quantile(power, 0.25), 0) ** 2
    if not weights.any():
        return 2.0
    return round(min(1 / float(np.average(np.fft.rfftfreq(2 * count), weights=weights)), count), 2)


def weight_array(
    name: str, weights: ArrayLike, shape: tuple[int, ...], whole: bool = True
) -> NDArray[Any]:
    """Return weights with the axes of time-first data, some of length one.

    Only those of the ``whole`` data may not all be zero.
    """
    array = real_array(name, weights)
    check_finite(name, array)
    check_not_negative(name, array)
    if whole and not array.any():
        raise ValueError(f"{name} is all zero, which mutes all the data. Leave some above zero.")
    given = array.shape
    if array.ndim == 1 and len(shape) > 1:
        if array.size == shape[0] == shape[1]:
            raise ValueError(
                f"{name} has length {array.size}, which could mean time or angle. "
                f"Pass {name}[:, None] for time, or {name}[None, :] for angle."
            )
        if array.size == shape[1]:
            array = array[None]
        elif array.size == np.prod(shape):
            array = array.reshape(shape)
    array = array.reshape(array.shape + (1,) * (len(shape) - array.ndim))
    if array.ndim > len(shape) or any(array.shape[k] not in (1, n) for k, n in enumerate(shape)):
        raise ValueError(
            f"{name} has shape {given}, and the data {shape}. Give a weight for each angle, "
            "an array of (nt0, ntheta), or one shaped like the data."
        )
    return array


def gain_array(gain: ArrayLike, shape: tuple[int, ...]) -> NDArray[Any]:
    """Return a gain with the axes of time-first data, some of length one."""
    array = real_array("gain", gain)
    if array.dtype.kind == "b":
        raise TypeError("gain is true or false. Pass numbers, such as those of estimate_gain.")
    check_finite("gain", array)
    if (array <= 0).any():
        index = first(array <= 0)
        raise ValueError(
            f"{element('gain', index)} is {array[index]:g}. The data are divided by it: give "
            "factors above zero, not decibels, and 1 for no change."
        )
    full = (1,) * (len(shape) - array.ndim) + array.shape
    fits = len(full) == len(shape) and all(n in (1, m) for n, m in zip(full, shape, strict=True))
    if not fits or 0 < array.ndim < len(shape) - 2:
        raise ValueError(
            f"gain has shape {array.shape}, and the data {shape}. Give {shape[1:]} for each stack "
            f"and trace, {shape[2:]} for all stacks, or the data's shape."
        )
    return array.reshape(full)
