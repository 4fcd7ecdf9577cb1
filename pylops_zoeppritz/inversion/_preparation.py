"""From the user's arguments to a problem: the one way, for all traces or for some."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.ndimage import maximum_filter1d

from .._support import check_samples, flatten_traces, gain_array, thread_count
from ..operators import Acquisition, NonlinearOperator, flat_vector
from ._assumptions import Assumptions, Findings
from ._coupling import coupled
from ._data import DataSet, as_traces, checked_factors, some_traces
from ._forward import energy_reach, forward_model
from ._local import Local
from ._options import ConvertedWaves, Options
from ._problem import Problem
from ._space import ModelSpace, checked_space
from ._variables import check_variables, checked_forward
from .noise import Namer, by_index, measure
from .priors import checked_penalty

_TAIL = 1e-3  # The share of a wavelet's energy that may lie beyond its reach.


@dataclass(frozen=True, eq=False)
class Inputs:
    """The checked arguments for some traces: all of them, a survey's chunk, or a well's."""

    data: DataSet
    space: ModelSpace
    options: Options
    spatdims: tuple[int, ...]  # Of the data.
    acquisition: Acquisition | None  # The nearest convolution, which `invert_operator` lacks.
    operator: NonlinearOperator | None = None  # The true model, unless it is that convolution.
    converted: tuple[DataSet, Acquisition] | None = None

    @classmethod
    def of_gathers(
        cls,
        data: ArrayLike,
        acquisition: Acquisition,
        local: Local[Any],
        options: Options,
        *,
        mutes: bool = False,
        whole: bool = True,
    ) -> "Inputs":
        """Check angle gathers, and all that goes with them.

        The paper's white noise takes zeros for data, unless they are known to be ``mutes``.
        Traces that are not the ``whole`` of a run may all have a weight of zero, and cannot tell
        which of them are wild.
        """
        stacks = DataSet.checked("", data, local.weights, len(acquisition), whole)
        if local.gain is not None:
            gain, values = gain_array(local.gain, np.shape(data)), stacks.values
            precision = np.result_type(values, np.float32)
            corrected = np.divide(values.reshape(np.shape(data)), gain, dtype=precision)
            stacks = replace(stacks, values=corrected.reshape(values.shape))
        space = checked_space((len(stacks.values), 3, *np.shape(data)[2:]), local, options)
        stacks = replace(stacks, mutes=mutes or not options.is_white, period=acquisition.period)
        if local.credit is not None:
            stacks = replace(stacks, credit=flatten_traces(local.credit))
        elif whole and options.is_robust:
            stacks = stacks.screened(space.window, thread_count(options.threads))
        ps = options.ps
        converted = None if ps is None else _checked_converted(ps, stacks.mutes, space, options)
        operator = None
        if whole and options.forward is not None:
            operator = checked_forward(options.forward, space.shape, np.shape(data))
            check_variables("forward", operator, space.first_model)
        return cls(stacks, space, options, space.shape[2:], acquisition, operator, converted)

    @classmethod
    def of_operator(
        cls, data: ArrayLike, operator: NonlinearOperator, space: ModelSpace, options: Options
    ) -> "Inputs":
        """Check data that need not be gathers."""
        dimsd, nt0 = operator.dimsd, space.shape[0]
        array = flat_vector("data", data, dimsd).reshape(dimsd)
        check_samples("data", array)
        time_first = dimsd[0] == nt0 or nt0 not in dimsd
        if options.noise is not None and not (time_first and len(dimsd) > 1):
            raise ValueError(
                f"noise needs data of (nt0, ntheta, *spatdims), but Op gives dimsd {dimsd}. "
                "Stack along axis=1, or use noise_std= and weights=."
            )
        factors = checked_factors("weights", options.weights, dimsd)
        stacks = DataSet(as_traces(array), factors, options.noise is not None, time_first)
        return cls(stacks, space, options, dimsd[2:], None, operator)

    @property
    def windowed(self) -> DataSet:
        """The tame data inside the window, from which all estimates are made."""
        return self.data.tame().within(self.space.window)

    def findings(self, name: Namer | None = None, traces: Any = slice(None)) -> Findings:
        """Measure ``traces`` for the assumptions. ``name`` tells a message where a sample is."""
        probed = self.acquisition if self.options.needs_spectra else None
        data, threads = self.windowed.select(traces), thread_count(self.options.threads)
        levels = measure(data, probed, name or by_index("data", self.spatdims), threads)
        background = some_traces(self.space.background, traces)
        ratio = np.mean(background[:, 1] / background[:, 0], dtype=float)
        return Findings(levels, np.array([ratio, 1]) * data.ntraces)

    def problem(
        self, assumed: Assumptions | None = None, grid: tuple[int, ...] | None = None
    ) -> Problem:
        """Build their problem. A survey's chunk gives the survey's assumptions and grid."""
        options, acquisition, space = self.options, self.acquisition, self.space
        assumed = assumed or Assumptions.of(options, [self.findings()], acquisition, space.shape[0])
        data = [assumed.primary(self.data).within(_with_apron(space.window, acquisition))]
        if self.converted and acquisition:
            data.append(self._weighed(*self.converted, assumed))
            acquisition = acquisition.joined(self.converted[1])
        problem = Problem(
            **vars(space),
            forward=forward_model(acquisition, self.operator, space.shape[0], assumed.levels.power),
            data=tuple(data),
            level=assumed.level,
            prior=assumed.prior,
            lone_prior=assumed.prior,
            penalties=tuple(
                checked_penalty(f"penalties[{k}]", item, space.shape)
                for k, item in enumerate(options.penalties)
            ),
        )
        if lateral := assumed.coupling(options):
            period = self.acquisition.period if self.acquisition else None
            return coupled(problem.on_grid(), lateral, period, grid)
        return problem

    def _weighed(self, data: DataSet, acquisition: Acquisition, assumed: Assumptions) -> DataSet:
        """Give PS data their noise."""
        options, window = self.options, self.space.window
        probed = None if options.is_white or data.noise else acquisition
        name, threads = by_index("ps.data", self.space.shape[2:]), thread_count(options.threads)
        levels = measure(data.tame().within(window), probed, name, threads)
        data = assumed.converted(data, levels, acquisition, options.is_white)
        return data.within(_with_apron(window, acquisition))


def _checked_converted(
    ps: ConvertedWaves, mutes: bool, space: ModelSpace, options: Options
) -> tuple[DataSet, Acquisition]:
    physics, shape = (options.reflectivity, options.post_critical), space.shape
    acquisition = Acquisition.checked(ps.wav, ps.theta, "ps", *physics, prefix="ps.")
    data = DataSet.checked("ps.", ps.data, ps.weights, len(acquisition))
    if (len(data.values), np.shape(ps.data)[2:]) != (shape[0], shape[2:]):
        raise ValueError(
            f"ps.data has {len(data.values)} samples and traces {np.shape(ps.data)[2:]}, "
            f"but data has {shape[0]} and {shape[2:]}. Register PS to the grid of PP."
        )
    data = replace(data, mutes=mutes, noise=ps.noise, period=acquisition.period)
    if options.is_robust:
        data = data.screened(space.window, thread_count(options.threads))
    return data, acquisition


def _with_apron(
    window: NDArray[np.bool_] | None, acquisition: Acquisition | None
) -> NDArray[np.bool_] | None:
    """Widen a window to all the data that its reflections reach through the wavelets."""
    if window is None or acquisition is None:
        return window
    reach = max(energy_reach(wavelet, _TAIL) for wavelet in acquisition.wavelets)
    # The reflection at the window's top lies one sample above it.
    return np.asarray(maximum_filter1d(window, 2 * reach + 3, axis=0))
