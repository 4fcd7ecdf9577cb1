"""The observed data of an inversion: checked, and served a batch at a time."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support import Array, check_samples, flatten_traces, real_array, take_traces, weight_array
from ..operators import Acquisition
from ._noise import NoiseProbe


@dataclass(frozen=True, eq=False)
class ConvertedWaves:
    """PS data, for `invert` to fit together with the PP data.

    Parameters
    ----------
    data : array_like
        ``(nt0, ntheta, *spatdims)``, registered to PP time, with the polarity of `rps`.
    theta : array_like
        Incidence angles of the P wave, in degrees, or ``(low, high)`` ranges.
    wav : array_like or list
        The wavelet in PP time, or one for each angle.
    weights : float or array_like, optional
        Factors on the PS residual: one, or as for `invert`. The right one is the
        noise deviation of PP over that of PS. By default the two are taken to
        have the same signal-to-noise ratio.
    """

    data: ArrayLike
    theta: ArrayLike
    wav: Any
    weights: ArrayLike | None = None


@dataclass(frozen=True, eq=False)
class Gathers:
    """The data of one wave type. Arrays are ``(nt0, ntheta, ntraces)``, and not copied."""

    name: str
    acquisition: Acquisition
    data: NDArray[Any]
    weights: NDArray[Any] | None  # Any axis may have length one.
    spatdims: tuple[int, ...]

    @classmethod
    def checked(
        cls, prefix: str, data: ArrayLike, weights: ArrayLike | None, acquisition: Acquisition
    ) -> "Gathers":
        name, ntheta = f"{prefix}data", len(acquisition)
        array = real_array(name, data)
        if array.ndim < 2 or array.shape[1] != ntheta or len(array) < 2 or array.size == 0:
            hint = " They look transposed: move the axes." * (
                ntheta in array.shape and array.ndim > 1
            )
            hint += f" For one stack, pass {name}[:, None]." * (ntheta == 1)
            raise ValueError(
                f"{name} has shape {array.shape}, and {prefix}theta has {ntheta} angles. Data are "
                f"(nt0, ntheta, *spatdims), time first, with two samples or more.{hint}"
            )
        check_samples(name, array)
        factors = None
        if weights is not None:
            factors = weight_array(f"{prefix}weights", weights, array.shape)
            if np.prod(factors.shape[2:]) > 1:
                factors = np.broadcast_to(factors, factors.shape[:2] + array.shape[2:])
            factors = flatten_traces(factors)
        return cls(name, acquisition, flatten_traces(array), factors, array.shape[2:])

    def with_weight(self, weight: float) -> "Gathers":
        return replace(self, weights=np.full((1, 1, 1), weight))

    def noise_probe(self) -> NoiseProbe:
        nt0, ntheta, _ = self.data.shape
        used = np.full(ntheta, True if self.weights is None else self.weights.any(axis=(0, 2)))
        return NoiseProbe(self.acquisition, nt0, used)

    def take(self, traces: slice) -> tuple[Array, Array]:
        """Return data and weights, trace first."""
        data = take_traces(self.data, traces)
        return data, live_weights(data, self.weights, traces)


def live_weights(data: Array, given: NDArray[Any] | None, traces: slice) -> Array:
    """Return the weights of trace-first data. A stack of zeros is missing: it weighs nothing."""
    weights = np.empty_like(data)
    weights[:] = data.any(axis=2, keepdims=True)
    if given is not None:
        weights *= take_traces(given, traces)
    return weights
