"""Forward models: our convolution, trace by trace, or any operator on the whole model."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from .._kernels import Batch, Channels, Whitener, whitened_squares_traces
from .._support import Array, in_threads, time_first, trace_first
from ..operators import Acquisition, LeastSquares, MovedTraces, NonlinearOperator, misfit, predict
from ._data import as_traces, batches
from ._probing import ProbedHessian
from ._units import rounded, rounded_amplitudes
from .priors import Frame, Term

Weights = Callable[[slice], Array]  # Those of some traces' data.
WhitenerOf = Callable[[Array], Whitener]  # Of data with such weights.
# The bands of some traces, as a `ProbedHessian` gives them. The kernels fill any that are empty.
Hessians = Callable[[slice], Array]


class Forward(ABC):
    """A prediction, a misfit, and the nearest convolution. Arrays here are trace first."""

    # Whether it needs all traces at once. If not, it is its own convolution, and the kernels fuse
    # it with the solver.
    couples: bool

    @property
    @abstractmethod
    def convolution(self) -> "Convolution | None":
        """It serves the noise, the preconditioner, the facies and the search at wide angles."""

    @property
    @abstractmethod
    def peaks(self) -> Array:
        """The amplitude of each channel, or of all, that is one in standard units."""

    @abstractmethod
    def predict(self, model: Array) -> Array:
        """Return the data of a model, both in the user's units."""

    @abstractmethod
    def misfit(self, batch: Batch, whitener: Whitener, frame: Frame, threads: int) -> Term:
        """Return half the squared, weighted and whitened residual, in standard units."""

    @abstractmethod
    def hessians(self, model: Array, weights: Weights, whitener: WhitenerOf) -> Hessians:
        """Return what gives the misfit's Gauss-Newton Hessian at a model, in the user's units."""

    def moved(self, places: Any, spatdims: tuple[int, ...]) -> "Forward":
        """Return it for other traces, among which its own lie at ``places``, or nowhere at -1."""
        return self

    @property
    def dimsd(self) -> tuple[int, ...] | None:
        """The shape of the data, unless they are gathers of the model's traces."""
        return None

    @property
    def gains(self) -> Array:
        """The factors on each channel's weights, in standard units."""
        return np.asarray(self.peaks[:, None] / self.peaks.max())

    @property
    def cost_unit(self) -> float:
        """The factor that takes a solver's cost back to the data's units, squared."""
        return float(self.peaks.max() ** 2)

    def in_standard_units(self, data: Array, weights: Array) -> tuple[Array, Array]:
        return rounded_amplitudes(data, self.peaks[:, None]), rounded(weights * self.gains)


def forward_model(
    acquisition: Acquisition | None, operator: NonlinearOperator | None, nt0: int, power: float
) -> Forward:
    """Build it from either, or from both. ``power`` is that of the data."""
    convolution = None if acquisition is None else Convolution(acquisition, nt0)
    if operator is not None:
        return OperatorModel(operator, convolution, power or 1.0)
    assert convolution
    return convolution


@dataclass(frozen=True, eq=False)
class Convolution(Forward):
    """Reflectivity and wavelets."""

    acquisition: Acquisition
    nt0: int
    couples = False

    @property
    def convolution(self) -> "Convolution":
        return self

    @property
    def peaks(self) -> Array:
        return self.acquisition.peaks

    @cached_property
    def channels(self) -> Channels:
        return self.acquisition.channels(self.nt0)

    @cached_property
    def standard(self) -> "Convolution":
        """The same in standard units, where each wavelet has a peak of one."""
        wavelets = map(rounded_amplitudes, self.acquisition.wavelets, self.peaks)
        return Convolution(self.acquisition.with_wavelets(wavelets), self.nt0)

    def predict(self, model: Array) -> Array:
        return predict(self.channels, model, threads=1)

    def misfit(self, batch: Batch, whitener: Whitener, frame: Frame, threads: int) -> Term:
        channels = self.standard.acquisition.channels(self.nt0, sparse=True)

        def term(model: Array, gradient: Array) -> float:
            def work(t: slice) -> float:
                own = whitener._replace(patterns=whitener.patterns[t])
                cost, slope = misfit(channels, model[t], batch.data[t], batch.weights[t], own, 1)
                gradient[t] += slope
                return float(cost.sum())

            groups = batches(batch.data.shape[::-1])
            return sum(in_threads(work, groups, threads) if groups[1:] else map(work, groups))

        return term

    def hessians(self, model: Array, weights: Weights, whitener: WhitenerOf) -> Hessians:
        return lambda traces: np.empty((traces.stop - traces.start, 0, 0))


@dataclass(frozen=True, eq=False)
class OperatorModel(Forward):
    """Any operator. It may mix traces, so it gets them all at once."""

    operator: NonlinearOperator
    nearest: Convolution | None
    power: float = 1.0  # That of the data, which sets the units if there is no convolution.
    couples = True

    @property
    def convolution(self) -> Convolution | None:
        return self.nearest

    @property
    def peaks(self) -> Array:
        return self.nearest.peaks if self.nearest else np.sqrt([self.power])

    @property
    def dimsd(self) -> tuple[int, ...] | None:
        return None if self.nearest else self.operator.dimsd

    def predict(self, model: Array) -> Array:
        data = self.operator(time_first(model, (-1,)))
        return trace_first(as_traces(data.reshape(self.dimsd or (model.shape[2], -1, len(model)))))

    def misfit(self, batch: Batch, whitener: Whitener, frame: Frame, threads: int) -> Term:
        data, weights = batch.data * self.peaks[:, None], batch.weights / rounded(self.gains)
        return frame.term(least_squares(self.operator, data, weights, whitener))

    def hessians(self, model: Array, weights: Weights, whitener: WhitenerOf) -> Hessians:
        every = weights(slice(0, len(model)))
        return ProbedHessian(self.operator, model, every, whitener(every))

    def moved(self, places: Any, spatdims: tuple[int, ...]) -> "OperatorModel":
        return replace(self, operator=MovedTraces(self.operator, places, spatdims))


def least_squares(
    operator: NonlinearOperator, data: Array, weights: Array, whitener: Whitener
) -> LeastSquares:
    """Bind an operator's whitened misfit to trace-first data and weights."""
    if not whitener.mixers.size:
        return operator._least_squares(time_first(data, (-1,)), time_first(weights, (-1,)))

    def function(x: Array) -> tuple[float, Array]:
        rows = trace_first(operator(x).reshape(data.shape[::-1]))
        cost = whitened_squares_traces(whitener, data, weights, rows)
        return cost / 2, operator.jacobian(x).rmatvec(time_first(rows, (-1,)))

    return function


def avo_terms(spikes: Channels, rocks: Array) -> Array:
    """Return ``(nrocks, nchannels, 3)``: R for unit relative contrasts about each rock."""
    model = np.tile(np.repeat(rocks, 3, axis=0)[:, :, None], 2)
    change = model * np.tile(np.eye(3), (len(rocks), 1))[:, :, None] * [0, 1]
    values = predict(spikes, model, change, threads=1)[:, :, 0]
    return values.reshape(len(rocks), 3, len(spikes.taps)).swapaxes(1, 2)


def energy_reach(wavelet: Array, tail: float) -> int:
    """Return the lag beyond which a wavelet has at most the share ``tail`` of its energy."""
    lags = np.abs(np.arange(len(wavelet)) - len(wavelet) // 2)
    beyond = np.cumsum(np.bincount(lags, wavelet**2)[::-1])[::-1]
    return max(int(np.sum(beyond > tail * beyond[0])) - 1, 0)


def spike_channels(acquisition: Acquisition) -> Channels:
    """Return the channels of one interface's bare coefficients."""
    spikes = (np.ones(1),) * len(acquisition)
    return replace(acquisition, wavelets=spikes, post_critical="real").channels(2)
