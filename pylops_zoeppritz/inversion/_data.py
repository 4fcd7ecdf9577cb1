"""One wave type's data: which samples count, and for how much. Nothing else decides this."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support import (
    Array,
    between_mutes,
    check_samples,
    dominant_period,
    flatten_traces,
    in_threads,
    real_array,
    split,
    take_traces,
    weight_array,
)
from ._units import rounded
from ._wild import NEIGHBOURS, credit_from, trace_sizes

# The samples in a batch of traces: a smaller one is mostly overhead, and the most bounds memory.
_LEAST_SAMPLES, _BATCH_SAMPLES = 50_000, 400_000
# Data that sink below this share of their peak before their zeros have died away, and were not cut.
_FADED = 1e-4
# Where no stack has more than this share of it, there is no event to mute.
_FAINT = 1e-2


@dataclass(frozen=True, eq=False)
class DataSet:
    """PP or PS data, their weights and their noise.

    A sample counts unless the user's factor on it is zero, or its stack is all zero at that
    trace, which marks a missing stack. With ``mutes``, zeros from either end of a stack do not
    count either, but for the silence that the stacks of a synthetic fade into.
    """

    values: NDArray[Any]  # (nt0, ntheta, ntraces), and not copied.
    factors: NDArray[Any] | None = None  # Like the values, but any axis may have length one.
    mutes: bool = True
    time_first: bool = True  # If not, a series along the first axis is no stack.
    noise: Any = None  # The Noise of the weighted data. Its estimates are made from a DataSet.
    usual: float = 1.0  # The root mean square of the factors that are not zero, in all traces.
    # (1, ntheta, ntraces): further factors, below one for the wild stacks. See `screened`.
    credit: NDArray[Any] | None = None
    period: float | None = None  # Of the wavelets, in samples. By default, the data's own is found.

    @classmethod
    def checked(
        cls,
        prefix: str,
        data: ArrayLike,
        weights: ArrayLike | None,
        ntheta: int,
        whole: bool = True,
    ) -> "DataSet":
        """Check a user's gathers and weights. ``prefix`` begins their names in messages."""
        name = f"{prefix}data"
        array = real_array(name, data)
        if array.ndim < 2 or array.shape[1] != ntheta or len(array) < 2 or array.size == 0:
            transposed = ntheta in array.shape and array.ndim > 1
            hint = " They look transposed: move the axes." * transposed
            hint += f" For one stack, pass {name}[:, None]." * (ntheta == 1)
            raise ValueError(
                f"{name} has shape {array.shape}, and {prefix}theta has {ntheta} angles. Data are "
                f"(nt0, ntheta, *spatdims), time first, with two samples or more.{hint}"
            )
        check_samples(name, array)
        return cls(
            flatten_traces(array), checked_factors(f"{prefix}weights", weights, array.shape, whole)
        )

    @property
    def ntraces(self) -> int:
        return int(self.values.shape[2])

    def counted(self) -> NDArray[np.bool_]:
        """Tell which samples count. It is shaped like the values."""
        return np.broadcast_to(self.take(slice(0, self.ntraces))[1].T > 0, self.values.shape).copy()

    def take(self, traces: slice, level: float | None = None) -> tuple[Array, Array]:
        """Return some traces and their weights, trace first. The weights may have one time for all.

        Given a ``level``, the weights also bring the noise of each stack to that deviation.
        """
        values = take_traces(self.values, traces)
        return values, self.weights(values, traces, level)

    def weights(self, values: Array, traces: slice, level: float | None = None) -> Array:
        """Return the weights of `take`, for values that the caller holds."""
        weights = np.ones((*values.shape[:2], 1))
        if not values[:, :, [0, -1]].all():
            weights *= (values != 0).any(axis=2, keepdims=True) if self.time_first else 1.0
            weights = weights * _recorded(values) if self.mutes else weights
        for factors in (self.factors, self.credit):
            weights = weights if factors is None else weights * take_traces(factors, traces)
        return weights * self.gains(level)[:, None] if level and self.noise else weights

    def gains(self, level: float | None) -> Array:
        """Return the factors that bring the noise of each stack to ``level``."""
        gains = rounded(level / self.noise.std) if level and self.noise else 1.0
        return np.full(self.values.shape[1], gains)

    def select(self, traces: Any) -> "DataSet":
        """Return the traces that a slice or an index array picks."""
        arrays = {"values": self.values, "factors": self.factors, "credit": self.credit}
        return replace(self, **{name: some_traces(a, traces) for name, a in arrays.items()})

    def sizes(self, threads: int = 1) -> NDArray[np.float32]:
        """Return the `trace_sizes` of all traces, whose neighbours are those next in order."""

        def work(traces: slice) -> NDArray[np.float32]:
            first = max(traces.start - NEIGHBOURS, 0)
            values, weights = self.take(slice(first, min(traces.stop + NEIGHBOURS, self.ntraces)))
            counts = silence(values, weights)
            sizes = trace_sizes(values, counts, self.period or dominant_period(values))
            return sizes[:, :, traces.start - first : traces.stop - first]

        return np.concatenate(list(in_threads(work, batches(self.values.shape), threads)), axis=2)

    def screened(self, window: NDArray[np.bool_] | None = None, threads: int = 1) -> "DataSet":
        """Return it with less weight on the stacks that are wild, inside any window."""
        return replace(self, credit=credit_from(self.within(window).sizes(threads)))

    def tame(self) -> "DataSet":
        """Return it with no weight on the wild stacks, as estimates need it."""
        return self if self.credit is None else replace(self, credit=self.credit == 1)

    def within(self, window: NDArray[np.bool_] | None) -> "DataSet":
        """Return it with no weight outside a window of ``(nt0, 1, ntraces)``."""
        if window is None:
            return self
        return replace(self, factors=window if self.factors is None else self.factors * window)

    def emptied(self) -> "DataSet":
        """Return it without its values, as a result keeps it."""
        return replace(self, values=np.empty((*self.values.shape[:2], 0)), period=None)


def joined(waves: Sequence[Array]) -> Array:
    """Join the trace-first values, or weights, of PP and any PS data."""
    if len(waves) == 1:
        return waves[0]
    nt0 = max(wave.shape[2] for wave in waves)
    return np.hstack([np.broadcast_to(wave, (*wave.shape[:2], nt0)) for wave in waves])


def silence(values: Array, weights: Array) -> NDArray[np.intp]:
    """Zero the samples that do not count, in place, and return each stack's number of the rest."""
    if not (counted := weights > 0).all():
        values *= counted
    return np.count_nonzero(counted, axis=2) * (values.shape[2] // weights.shape[2])


def _recorded(values: Array) -> NDArray[np.bool_]:
    """Mark the samples of trace-first data that are neither muted nor padding."""
    inside, own = between_mutes(values), np.abs(values)
    first = inside.argmax(axis=2, keepdims=True)
    last = first + np.count_nonzero(inside, axis=2, keepdims=True) - 1
    ends = np.take_along_axis(own, np.dstack([first, last]), 2)
    faint = ((ends > 0) & (ends < _FADED * own.max(axis=(1, 2), keepdims=True))).any(axis=(1, 2))
    if faint.any():
        inside[faint] |= _faded(own[faint])
    return inside


def _faded(own: Array) -> NDArray[np.bool_]:
    """Mark the zeros that stacks of these absolute values die away into."""
    inside, sizes = np.zeros(own.shape, bool), own.max(axis=1, keepdims=True)
    peak = sizes.max(axis=2, keepdims=True)
    for order in (slice(None), slice(None, None, -1)):
        stacks, heard = own[..., order], np.maximum.accumulate(sizes[..., order], axis=2)
        edge = np.take_along_axis(heard, (heard > 0).argmax(2)[..., None], 2)
        inside[..., order] |= (heard == 0) & (edge < _FADED * peak)
        # The phase rotation of a post-critical event has a faint tail, which outlasts the others.
        first = (stacks > 0).argmax(2)[..., None]
        faded = np.take_along_axis(stacks, first, 2) < _FADED * peak
        faded &= np.take_along_axis(heard, first, 2) < _FAINT * peak
        inside[..., order] |= faded & (heard > 0) & (np.arange(own.shape[2]) < first)
    return inside


def some_traces(array: Any, traces: Any) -> Any:
    """Pick from the last axis of an array that may be None, or may hold one trace for all."""
    return array if array is None or array.shape[-1] <= 1 else array[..., traces]


def batches(shape: tuple[int, ...]) -> list[slice]:
    """Split ``(nt0, n, ntraces)`` without regard to the threads, so that sums never vary."""
    most = max(_BATCH_SAMPLES // (shape[0] * max(shape[1], 12)), 1)
    least = _LEAST_SAMPLES // (shape[0] * shape[1])
    return split(shape[2], min(most, max(-(-shape[2] // 8), least)))


def usual_weight(factors: NDArray[Any] | None) -> float:
    """Return the root mean square of the factors that are not zero."""
    return 1.0 if factors is None else float(np.sqrt(np.mean(factors[factors > 0] ** 2.0)))


def checked_factors(
    name: str, weights: ArrayLike | None, shape: tuple[int, ...], whole: bool = True
) -> Any:
    """Return a copy of the user's weights for data of ``shape``, with one axis of traces."""
    if weights is None:
        return None
    factors = weight_array(name, weights, shape, whole).copy()
    if np.prod(factors.shape[2:]) > 1:
        factors = np.broadcast_to(factors, factors.shape[:2] + shape[2:])
    return as_traces(factors)


def as_traces(array: NDArray[Any]) -> NDArray[Any]:
    """View data of any shape as ``(nt0, n, ntraces)``."""
    return flatten_traces(array[:, None] if array.ndim == 1 else array)
