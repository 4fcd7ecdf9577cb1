"""The fused path: L-BFGS on each trace from its start, all within one kernel."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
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
from ...operators import centred
from .._options import Options
from .._problem import Part, Problem
from ._damping import Linearised, no_damping
from ._projection import Projection
from ._solution import ROUNDING, Solution, merged

_WARM_UP, _PERIOD = 100, 20
_NO_BAND = new_band(0, 0)
# The Hessian leaves out this share of a wavelet's energy, or more of a very long one.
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
    niter: int
    tol: float
    stop: NDArray[np.int64]  # Set to end all running solves.
    warm_up: int = _WARM_UP
    projected: tuple[Projection, Channels, Linearised] | None = None

    @classmethod
    def of(cls, problem: Problem, options: Options, stop: NDArray[np.int64]) -> "Descent":
        forward = problem.gather_model
        acquisition = forward.standard.acquisition
        reach = max(_reach(centred(wavelet, forward.nt0)) for wavelet in acquisition.wavelets)
        projected = None
        if projection := Projection.of(acquisition):
            nodes = projection.nodes
            projected = projection, nodes.channels(forward.nt0), Linearised(nodes)
        return cls(
            channels=acquisition.channels(forward.nt0, sparse=True),
            whitener=partial(forward.whitener, weighting=problem.weighting),
            linear=Linearised(acquisition),
            reach=min(reach, _LONGEST_REACH),
            niter=options.niter,
            tol=options.tol,
            stop=stop,
            projected=projected,
        )

    def __call__(self, part: Part) -> Solution:
        """Descend on a few angles where that is as good to within ``tol``, and otherwise on all."""
        if not (self.projected and self.niter and self.tol):
            return self._descend(part, self.whitener(part.batch.weights), _free(part))
        (projection, channels, linear), whole = self.projected, replace(self, projected=None)
        if not (suited := projection.suits(part.batch.weights)).any():
            return whole(part)
        some = part if suited.all() else part.select(suited)
        whitener, free = self.whitener(some.batch.weights), _free(some)
        batch, mixing = projection.project(some.batch, whitener)
        # The constant that the nodes leave out is the noise of the other channels.
        tol = self.tol * len(self.channels.taps) / len(channels.taps)
        few = replace(self, channels=channels, linear=linear, tol=tol)
        found = few._descend(some._replace(batch=batch), mixing, free)
        cost = replace(self, niter=0)._descend(some, whitener, free).cost[:, 0]
        found.cost[:] += cost[:, None] - found.cost[:, -1:]
        good = projection.error(found.model[:, 0]) ** 2 * some.energy <= self.tol * cost
        suited[suited] = good
        if suited.all():
            return found
        model, status, iterations, history = found[:4]
        kept = Solution(model[good], status[good], iterations[good], history[good])
        return merged(suited, kept, whole(part.select(~suited)))

    def _descend(self, part: Part, whitener: Whitener, free: Array) -> Solution:
        """Descend from the ``free`` variables, which are updated in place."""
        (count, _, nt0), model = free.shape, np.empty_like(free)
        cost, outcome = np.empty((count, self.niter + 1)), np.zeros((count, 2), np.int64)
        floor = ROUNDING * part.energy
        damping = self.linear.damping(part, whitener) if self.niter else no_damping(count)
        task = new_task(self.channels, part.batch, whitener, part.prior, damping, self.stop)

        def advance(traces: NDArray[np.int64], band: Any, limit: int) -> None:
            limit = min(limit, self.niter)
            solve_traces(task, traces, band, self.tol, floor, limit, free, model, cost, outcome)

        advance(np.arange(count), _NO_BAND, self.warm_up)
        slow = np.flatnonzero((outcome[:, 0] == ITERATION_LIMIT) & (outcome[:, 1] < self.niter))
        if slow.size:
            hessian = new_hessian(self.channels, whitener, nt0, self.reach)
            for t in slow.tolist():
                advance(np.array([t]), _NO_BAND, outcome[t, 1])  # For its gradient.
                while outcome[t, 0] == ITERATION_LIMIT and outcome[t, 1] < self.niter:
                    renew(task, t, model[t], hessian)
                    advance(np.array([t]), hessian.band, outcome[t, 1] + _PERIOD)
        status, iterations = outcome.T
        steps = np.minimum(np.arange(iterations.max(initial=0) + 1), iterations[:, None])
        return Solution(model, status, iterations, np.take_along_axis(cost, steps, axis=1))


def _free(part: Part) -> Array:
    free = np.empty_like(part.start)
    to_free_traces(part.start, part.batch.box, free)
    return free


def _reach(wavelet: Array) -> int:
    lags = np.abs(np.arange(len(wavelet)) - len(wavelet) // 2)
    beyond = np.cumsum(np.bincount(lags, wavelet**2)[::-1])[::-1]
    return max(int(np.sum(beyond > _TAIL_ENERGY * beyond[0])) - 1, 0)
