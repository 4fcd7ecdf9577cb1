"""Which samples count, and for how much. Nothing else decides this."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._kernels import Whitener
from .._support import Array, between_mutes, flatten_traces, take_traces, weight_array
from ..operators import WHITE
from .noise._whitening import Whitening

# The data of each wave type, PP then PS: (nt0, ntheta, ntraces), and not copied.
Waves = tuple[NDArray[Any], ...]


@dataclass(frozen=True, eq=False)
class Weighting:
    """The noise's side of a problem.

    A sample counts unless the user's factor on it is zero, or its stack is all zero at that
    trace, which marks a missing stack. With ``edge_mutes``, so do zeros from either end of a
    stack, where another stack has data.
    """

    factors: tuple[NDArray[Any] | None, ...]  # Like the data, but any axis may have length one.
    level: float | None = None  # The deviation of the noise in the weighted data.
    time_first: bool = True  # If not, a series along the first axis is no stack.
    edge_mutes: bool = False
    gains: tuple[Array, ...] = ()  # They bring the noise of each wave type's stacks to ``level``.
    whitening: Whitening | None = None  # None for white, independent noise.

    def take(self, waves: Waves, traces: slice) -> tuple[Array, Array]:
        """Return the data of some traces and their weights, trace first, with PS after PP."""
        data = [take_traces(wave, traces) for wave in waves]
        weights = [self.weights(values, traces, k) for k, values in enumerate(data)]
        return np.concatenate(data, axis=1), np.concatenate(weights, axis=1)

    def whitener(self, weights: Array) -> Whitener:
        """Return the whitening of samples with these trace-first weights."""
        if self.whitening is None:
            return WHITE
        return self.whitening.whitener(weights / self._usual[:, None])

    @cached_property
    def _usual(self) -> Array:
        pairs = zip(self.factors, self.gains, strict=True)
        return np.concatenate([usual_weight(factors) * gains for factors, gains in pairs])

    def weights(self, data: Array, traces: slice, wave: int = 0) -> Array:
        """Return the weights of one wave type's trace-first data."""
        weights = np.empty_like(data)
        weights[:] = data.any(axis=2, keepdims=True) if self.time_first else 1.0
        if self.edge_mutes and not data[:, :, [0, -1]].all():
            inside = between_mutes(data)
            weights *= inside | ~inside.any(axis=1, keepdims=True)
        if (factors := self.factors[wave]) is not None:
            weights *= take_traces(factors, traces)
        return weights * self.gains[wave][:, None] if self.gains else weights


def usual_weight(factors: NDArray[Any] | None) -> float:
    """Return the root mean square of the factors that are not zero."""
    if factors is None:
        return 1.0
    return float(np.sqrt(np.sum(np.square(factors, dtype=float)) / np.count_nonzero(factors)))


def checked_factors(name: str, weights: ArrayLike | None, shape: tuple[int, ...]) -> Any:
    """Return a copy of the user's weights for data of ``shape``, with one axis of traces."""
    if weights is None:
        return None
    factors = weight_array(name, weights, shape).copy()
    if np.prod(factors.shape[2:]) > 1:
        factors = np.broadcast_to(factors, factors.shape[:2] + shape[2:])
    return as_traces(factors)


def as_traces(array: NDArray[Any]) -> NDArray[Any]:
    """View data of any shape as ``(nt0, n, ntraces)``."""
    return flatten_traces(array[:, None] if array.ndim == 1 else array)


class DataSet:
    """One wave type's data, ``(nt0, ntheta, ntraces)``."""

    def __init__(self, values: NDArray[Any]) -> None:
        self.values = values

    def counted(self) -> NDArray[np.bool_]:
        """Tell which samples count. It is shaped like the values."""
        every = slice(0, self.values.shape[2])
        return Weighting((None,), edge_mutes=True).take((self.values,), every)[1].T > 0
