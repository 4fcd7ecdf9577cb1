"""Solving trace by trace, on threads."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._kernels import Schedule, solve_traces
from .._support import Array
from ..operators import Acquisition, centred
from ._linearised import Linearised
from ._problem import Part
from ._result import Status
from ._units import standard_acquisition

# A residual of this share of the data's energy is rounding error.
ROUNDING = 1e-17
_WARM_UP, _PERIOD = 100, 20
# The Hessian leaves out this share of a wavelet's energy, or more of a very long one.
_TAIL_ENERGY, _LONGEST_REACH = 1e-5, 48


@dataclass(frozen=True, eq=False)
class Effort:
    """When a solver stops."""

    niter: int
    tol: float
    stop: NDArray[np.int64]  # Set to end all running solves.


class Solution(NamedTuple):
    """Some traces' models, trace first and in standard units, and how each was reached."""

    model: Array
    status: NDArray[np.int64]
    iterations: NDArray[np.int64]
    cost: Array  # (ntraces, longest history): each padded with its last value.
    # Shaped like the data; or None if no trace was changed by the wide-angle search.
    unfitted: NDArray[np.bool_] | None = None


class Descent:
    """L-BFGS on each trace from its start: the paper's recipe."""

    def __init__(self, acquisition: Acquisition, nt0: int, effort: Effort) -> None:
        standard = standard_acquisition(acquisition)
        self.channels, self.effort = standard.channels(nt0), effort
        self.linear = Linearised(standard)
        reach = max(_reach(centred(wavelet, nt0)) for wavelet in standard.wavelets)
        self.schedule = Schedule(_WARM_UP, _PERIOD, min(reach, _LONGEST_REACH))

    def __call__(
        self, part: Part, effort: Effort | None = None, schedule: Schedule | None = None
    ) -> Solution:
        effort, model = effort or self.effort, part.start.copy()
        cost = np.empty((len(model), effort.niter + 1))
        outcome = np.empty((len(model), 2), np.int64)
        problem = (
            self.channels,
            part.batch,
            part.prior,
            self.linear.damping(part),
            schedule or self.schedule,
        )
        solve_traces(
            *problem, effort.tol, ROUNDING * part.energy, effort.stop, model, cost, outcome
        )
        status, iterations = outcome.T
        steps = np.minimum(np.arange(iterations.max(initial=0) + 1), iterations[:, None])
        return Solution(model, status, iterations, np.take_along_axis(cost, steps, axis=1))


def _reach(wavelet: Array) -> int:
    lags = np.abs(np.arange(len(wavelet)) - len(wavelet) // 2)
    beyond = np.cumsum(np.bincount(lags, wavelet**2)[::-1])[::-1]
    return max(int(np.sum(beyond > _TAIL_ENERGY * beyond[0])) - 1, 0)


def solve_part(method: Callable[[Part], Solution], part: Part) -> Solution:
    """Apply ``method`` to the live traces. The dead ones get the background."""
    live = part.energy > 0
    if live.all():
        return method(part)
    solved = method(part.select(live))
    count = len(live)
    whole = Solution(
        part.prior.reference.copy(),
        np.full(count, Status.DEAD.value),
        np.zeros(count, np.int64),
        np.zeros((count, solved.cost.shape[1])),
        None if solved.unfitted is None else np.zeros(part.batch.data.shape, bool),
    )
    pairs: Iterable[tuple[Any, Any]] = zip(whole, solved, strict=True)
    for target, source in pairs:
        if target is not None:
            target[live] = source
    return whole


def shared_solution(model: Array, status: int, cost: Array) -> Solution:
    """Return the solution of traces that were solved as one, with one history for all."""
    count = len(model)
    return Solution(model, np.full(count, status), np.full(count, len(cost) - 1), cost[None])


def joined(solutions: list[Solution], data_shape: tuple[int, ...]) -> Solution:
    """Join the solutions of consecutive traces."""
    if not solutions:
        nothing = np.zeros(0, np.int64)
        return Solution(np.empty((0, 3, data_shape[2])), nothing, nothing, np.empty((0, 1)))
    longest = max(solution.cost.shape[1] for solution in solutions)
    model, status, iterations = (np.concatenate([s[k] for s in solutions]) for k in range(3))
    cost = np.concatenate([padded(solution.cost, longest) for solution in solutions])
    if all(solution.unfitted is None for solution in solutions):
        return Solution(model, status, iterations, cost)
    unfitted = [
        np.zeros((len(s.model), *data_shape[1:]), bool) if s.unfitted is None else s.unfitted
        for s in solutions
    ]
    return Solution(model, status, iterations, cost, np.concatenate(unfitted))


def padded(cost: Array, length: int) -> Array:
    """Extend histories, along their last axis, with their last values."""
    return cost[..., np.minimum(np.arange(length), cost.shape[-1] - 1)]
