"""The forward models: ours, trace by trace, or any operator on the whole model."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._kernels import Batch, Channels, Whitener, whitened_squares_traces
from .._support import Array, time_first, trace_first
from ..operators import Acquisition, NonlinearOperator, misfit, predict
from ._data import as_traces
from ._units import rounded, rounded_amplitudes
from .priors import Frame, Term


@dataclass(frozen=True, eq=False)
class GatherModel:
    """Reflectivity and wavelets. The kernels fuse it with the solver, and know its Hessian."""

    acquisition: Acquisition
    nt0: int

    @cached_property
    def channels(self) -> Channels:
        return self.acquisition.channels(self.nt0)

    @cached_property
    def standard(self) -> "GatherModel":
        """The same in standard units, where each wavelet has a peak of one."""
        wavelets = map(rounded_amplitudes, self.acquisition.wavelets, self.acquisition.peaks)
        return GatherModel(self.acquisition.with_wavelets(wavelets), self.nt0)

    @property
    def gains(self) -> Array:
        """The factors on each channel's weights, in standard units."""
        return self.acquisition.peaks[:, None] / self.acquisition.peaks.max()

    @property
    def cost_unit(self) -> float:
        """The factor that takes a solver's cost back to the data's units, squared."""
        return float(self.acquisition.peaks.max() ** 2)

    def in_standard_units(self, data: Array, weights: Array) -> tuple[Array, Array]:
        peaks = self.acquisition.peaks[:, None]
        return rounded_amplitudes(data, peaks), rounded(weights * self.gains)

    def misfit(self, batch: Batch, whitener: Whitener, _frame: Frame, threads: int) -> Term:
        observed = batch.data, batch.weights, whitener

        def term(model: Array, gradient: Array) -> float:
            cost, slope = misfit(self.standard.channels, model, *observed, threads)
            gradient += slope
            return float(cost.sum())

        return term

    def predict(self, model: Array) -> Array:
        """Return the data of a model, both trace first and in the user's units."""
        return predict(self.channels, model, threads=1)


@dataclass(frozen=True, eq=False)
class OperatorModel:
    """Any operator. It may mix traces, so it gets them all at once."""

    operator: NonlinearOperator
    cost_unit: float
    gains = np.ones(1)

    def in_standard_units(self, data: Array, weights: Array) -> tuple[Array, Array]:
        return data / np.sqrt(self.cost_unit), weights

    def misfit(self, batch: Batch, whitener: Whitener, frame: Frame, _threads: int) -> Term:
        data, weights, operator = batch.data * np.sqrt(self.cost_unit), batch.weights, self.operator
        if not whitener.mixers.size:
            flat = (time_first(array, (-1,)) for array in (data, weights))
            return frame.term(operator._least_squares(*flat))

        def function(x: Array) -> tuple[float, Array]:
            rows = trace_first(as_traces(operator(x).reshape(operator.dimsd)))
            cost = whitened_squares_traces(whitener, data, weights, rows)
            return cost / 2, operator.jacobian(x).rmatvec(time_first(rows, (-1,)))

        return frame.term(function)

    def predict(self, model: Array) -> Array:
        data = self.operator(time_first(model, (-1,)))
        return trace_first(as_traces(data.reshape(self.operator.dimsd)))


def avo_terms(spikes: Channels, rocks: Array) -> Array:
    """Return ``(nrocks, nchannels, 3)``: R for unit relative contrasts about each rock."""
    model = np.tile(np.repeat(rocks, 3, axis=0)[:, :, None], 2)
    change = model * np.tile(np.eye(3), (len(rocks), 1))[:, :, None] * [0, 1]
    values = predict(spikes, model, change, threads=1)[:, :, 0]
    return values.reshape(len(rocks), 3, len(spikes.taps)).swapaxes(1, 2)


def spike_channels(acquisition: Acquisition) -> Channels:
    """Return the channels of one interface's bare coefficients."""
    spikes = (np.ones(1),) * len(acquisition)
    return replace(acquisition, wavelets=spikes, post_critical="real").channels(2)
