"""The forward models: ours, trace by trace, or any operator on the whole model."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._kernels import Batch, Channels
from .._support import Array, time_first, trace_first
from ..operators import Acquisition, NonlinearOperator, misfit, predict
from ._units import rounded, rounded_amplitudes
from ._weighting import as_traces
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
    def peaks(self) -> Array:
        return np.array([np.abs(wavelet).max() for wavelet in self.acquisition.wavelets])

    @cached_property
    def standard(self) -> "GatherModel":
        """The same in standard units, where each wavelet has a peak of one."""
        wavelets = map(rounded_amplitudes, self.acquisition.wavelets, self.peaks)
        return GatherModel(self.acquisition.with_wavelets(wavelets), self.nt0)

    @property
    def cost_unit(self) -> float:
        return float(self.peaks.max() ** 2)

    def in_standard_units(self, data: Array, weights: Array) -> tuple[Array, Array]:
        peaks = self.peaks[:, None]
        return rounded_amplitudes(data, peaks), rounded(weights * (peaks / peaks.max()))

    def misfit(self, batch: Batch, _frame: Frame, threads: int) -> Term:
        def term(model: Array, gradient: Array) -> float:
            cost, slope = misfit(self.standard.channels, model, batch.data, batch.weights, threads)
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

    def in_standard_units(self, data: Array, weights: Array) -> tuple[Array, Array]:
        return data / np.sqrt(self.cost_unit), weights

    def misfit(self, batch: Batch, frame: Frame, _threads: int) -> Term:
        data = time_first(batch.data * np.sqrt(self.cost_unit), (-1,))
        return frame.term(self.operator._least_squares(data, time_first(batch.weights, (-1,))))

    def predict(self, model: Array) -> Array:
        data = self.operator(time_first(model, (-1,)))
        return trace_first(as_traces(data.reshape(self.operator.dimsd)))
