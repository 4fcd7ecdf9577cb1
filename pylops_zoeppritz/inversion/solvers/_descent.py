"""The fused path: L-BFGS on each trace from its start, all within one kernel."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ..._kernels import Channels, Schedule, Whitener, solve_traces
from ..._support import Array
from ...operators import centred
from .._options import Options
from .._problem import Part, Problem
from ._damping import Linearised
from ._solution import ROUNDING, Solution

_WARM_UP, _PERIOD = 100, 20
# The Hessian leaves out this share of a wavelet's energy, or more of a very long one.
_TAIL_ENERGY, _LONGEST_REACH = 1e-5, 48


@dataclass(frozen=True, eq=False)
class Descent:
    """The paper's recipe."""

    channels: Channels
    whitener: Callable[[Array], Whitener]  # Of a part's weights.
    linear: Linearised
    schedule: Schedule
    niter: int
    tol: float
    stop: NDArray[np.int64]  # Set to end all running solves.

    @classmethod
    def of(cls, problem: Problem, options: Options, stop: NDArray[np.int64]) -> "Descent":
        forward = problem.gather_model
        acquisition = forward.standard.acquisition
        reach = max(_reach(centred(wavelet, forward.nt0)) for wavelet in acquisition.wavelets)
        schedule = Schedule(_WARM_UP, _PERIOD, min(reach, _LONGEST_REACH))
        whitener, linear = (
            partial(forward.whitener, weighting=problem.weighting),
            Linearised(acquisition),
        )
        return cls(
            forward.standard.channels, whitener, linear, schedule, options.niter, options.tol, stop
        )

    def __call__(self, part: Part) -> Solution:
        model = part.start.copy()
        cost = np.empty((len(model), self.niter + 1))
        outcome = np.empty((len(model), 2), np.int64)
        whitener = self.whitener(part.batch.weights)
        damping = self.linear.damping(part, whitener)
        problem = self.channels, part.batch, whitener, part.prior, damping, self.schedule
        solve_traces(*problem, self.tol, ROUNDING * part.energy, self.stop, model, cost, outcome)
        status, iterations = outcome.T
        steps = np.minimum(np.arange(iterations.max(initial=0) + 1), iterations[:, None])
        return Solution(model, status, iterations, np.take_along_axis(cost, steps, axis=1))


def _reach(wavelet: Array) -> int:
    lags = np.abs(np.arange(len(wavelet)) - len(wavelet) // 2)
    beyond = np.cumsum(np.bincount(lags, wavelet**2)[::-1])[::-1]
    return max(int(np.sum(beyond > _TAIL_ENERGY * beyond[0])) - 1, 0)
