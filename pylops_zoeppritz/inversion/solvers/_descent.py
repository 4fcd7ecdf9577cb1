"""The fused path: L-BFGS on each trace from its start, all within one kernel."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._kernels import (
    ITERATION_LIMIT,
    Channels,
    Whitener,
    new_band,
    new_hessian,
    new_task,
    renew,
    solve_traces,
    to_free_traces,
)
from ..._support import Array
from ...operators import centred, oversampling
from .._forward import energy_reach
from .._options import Options
from .._problem import Part, Problem
from ._damping import Linearised, no_damping
from ._solution import ROUNDING, Solution, padded
from ._steps import largest_ratio

_RENEWAL = 20  # The iterations that one Hessian serves, before the model has moved too far.
# Counts of samples here are multiplied by the wavelets' `oversampling`, to span as many periods.
# Two iterations that gain less log-likelihood than this, for each sample in time, move the model by
# a small part of its posterior spread.
_SETTLED = 0.005
# sin(angle) * vp2 / vp1 is 1 at the critical angle. Where a step reaches this, even smeared over
# some samples, small gains can come before large ones, and only ``tol`` stops a descent.
_PATIENT, _SMEAR = 0.95, 4
# The Hessian leaves out this share of a wavelet's energy, or more of one beyond so many samples.
_TAIL_ENERGY, _LONGEST_REACH = 1e-5, 48


@dataclass(frozen=True, eq=False)
class Descent:
    """The paper's recipe.

    After a warm-up, the Gauss-Newton Hessian takes over as the preconditioner. Most traces
    converge first. Starting on the prior alone also fits the strongest features first, which
    leads to lower minima.
    """

    channels: Channels
    whitener: Callable[[Array], Whitener]  # Of a part's weights.
    linear: Linearised
    reach: int  # The taps on each side of time zero that the Hessian keeps.
    stretch: float  # Their `oversampling`.
    sines: Array  # Of each channel's widest angle.
    niter: int
    tol: float
    slack: float  # See `Stopping`.
    stop: NDArray[np.int64]  # Set to end all running solves.
    warm_up: int = 100  # In iterations.
    # Tells which of a part's models will be thrown away, and so need not be finished.
    is_lost: Callable[[Part, Array], NDArray[np.bool_]] | None = None

    @classmethod
    def of(cls, problem: Problem, options: Options, stop: NDArray[np.int64]) -> "Descent":
        forward = problem.convolution
        acquisition = forward.standard.acquisition
        wavelets = (centred(wavelet, forward.nt0) for wavelet in acquisition.wavelets)
        reach = max(energy_reach(wavelet, _TAIL_ENERGY) for wavelet in wavelets)
        stretch = oversampling(acquisition.period)
        return cls(
            channels=acquisition.channels(forward.nt0, sparse=True, blend=options.settled),
            whitener=problem.standard_whitener,
            linear=Linearised(acquisition),
            reach=min(reach, round(_LONGEST_REACH * stretch)),
            stretch=stretch,
            sines=np.sin(np.radians(acquisition.ranges[:, 1])),
            niter=options.niter,
            tol=options.tolerance,
            slack=_SETTLED * forward.nt0 / stretch * problem.variance * options.settled,
            stop=stop,
        )

    def largest_rise(self, model: Array) -> Array:
        """Return each trace's largest vp2 / vp1, over steps that may be smeared."""
        return largest_ratio(model[:, 0], round(_SMEAR * self.stretch))

    def nearness(self, model: Array) -> Array:
        """Return each trace's largest sin(angle) * vp2 / vp1."""
        return np.asarray(self.largest_rise(model) * self.sines.max())

    def __call__(self, part: Part) -> Solution:
        solution = self._solved(part)
        if not self.slack:
            return solution
        near = np.flatnonzero(self.nearness(solution.model) > _PATIENT)
        if (near := self._worth_finishing(part, solution.model, near)).size:
            return _replaced(solution, near, replace(self, slack=0.0)._solved(part.select(near)))
        return solution

    def _worth_finishing(self, part: Part, model: Array, traces: NDArray[np.intp]) -> NDArray:
        if not (self.is_lost and traces.size):
            return traces
        return traces[~self.is_lost(part.select(traces), model[traces])]

    def _solved(self, part: Part) -> Solution:
        whitener, free = self.whitener(part.batch.weights), np.empty_like(part.start)
        to_free_traces(part.start, part.batch.box, free)
        (count, _, nt0), model = free.shape, np.empty_like(free)
        cost, outcome = np.empty((count, self.niter + 1)), np.zeros((count, 2), np.int64)
        floor = ROUNDING * part.energy
        damping = self.linear.damping(part, whitener) if self.niter else no_damping(count)
        task = new_task(self.channels, part.batch, whitener, part.prior, damping, self.stop)

        def advance(traces: NDArray[np.int64], band: Any, limit: int) -> None:
            limit = min(limit, self.niter)
            stopping = self.tol, self.slack, floor, limit
            solve_traces(task, traces, band, *stopping, free, model, cost, outcome)

        no_band = new_band(0, 0)
        advance(np.arange(count), no_band, self.warm_up)
        slow = np.flatnonzero((outcome[:, 0] == ITERATION_LIMIT) & (outcome[:, 1] < self.niter))
        if (slow := self._worth_finishing(part, model, slow)).size:
            hessian = new_hessian(self.channels, whitener, nt0, self.reach)
            for t in slow.tolist():
                advance(np.array([t]), no_band, outcome[t, 1])  # For its gradient.
                while outcome[t, 0] == ITERATION_LIMIT and outcome[t, 1] < self.niter:
                    renew(task, t, model[t], hessian)
                    advance(np.array([t]), hessian.band, outcome[t, 1] + _RENEWAL)
        status, iterations = outcome.T
        steps = np.minimum(np.arange(iterations.max(initial=0) + 1), iterations[:, None])
        return Solution(model, status, iterations, np.take_along_axis(cost, steps, axis=1))


def _replaced(old: Solution, traces: NDArray[np.intp], new: Solution) -> Solution:
    length = max(old.cost.shape[1], new.cost.shape[1])
    old, new = (each._replace(cost=padded(each.cost, length)) for each in (old, new))
    for whole, some in zip(old[:4], new[:4], strict=True):
        whole[traces] = some
    return old
