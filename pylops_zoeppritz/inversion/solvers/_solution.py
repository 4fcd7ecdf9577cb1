"""What a solver returns."""

import copy
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._support import Array, flatten_traces, take_traces
from ..._version import __version__
from .._forward import OperatorModel
from .._options import Options
from .._problem import Part, Problem
from .._result import Result, Status

# A residual of this share of the data's energy is rounding error.
ROUNDING = 1e-17


class Solution(NamedTuple):
    """Some traces' models, trace first and in standard units, and how each was reached."""

    model: Array
    status: NDArray[np.int64]
    iterations: NDArray[np.int64]
    cost: Array  # (ntraces, longest history): each padded with its last value.
    # Shaped like the data; or None if no trace was changed by the wide-angle search.
    unfitted: NDArray[np.bool_] | None = None
    facies: Array | None = None  # (ntraces, nfacies, nt0): probabilities.


Method = Callable[[Part], Solution]


def shared_solution(model: Array, status: int, cost: Array) -> Solution:
    """Return the solution of traces that were solved as one, with one history for all."""
    count = len(model)
    return Solution(model, np.full(count, status), np.full(count, len(cost) - 1), cost[None])


def padded(cost: Array, length: int) -> Array:
    """Extend histories, along their last axis, with their last values."""
    return cost[..., np.minimum(np.arange(length), cost.shape[-1] - 1)]


class Collector:
    """The arrays of a result. Threads may fill different traces at once."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._model = np.empty((problem.shape[0], 3, problem.ntraces))
        self._status, self._iterations = np.empty((2, problem.ntraces), np.int64)
        self._facies = None
        if facies := problem.prior.facies:  # A dead trace keeps the prior's proportions.
            self._facies = np.tile(
                facies.proportions[:, None], (problem.shape[0], 1, problem.ntraces)
            )
        self._waves = [
            {"predicted": np.empty(shape), "unfitted": np.zeros(shape, bool)}
            for shape in (each.values.shape for each in problem.data)
        ]

    def store(self, traces: slice, part: Part, solution: Solution) -> None:
        problem = self._problem
        model = problem.bounds.clip(solution.model * part.unit, traces)
        # A descent that ends against vs = vp must not be rounded onto it.
        np.minimum(model[:, 1], (1 - 1e-8) * model[:, 0], out=model[:, 1])
        self._status[traces], self._iterations[traces] = solution.status, solution.iterations
        for credit in (each.credit for each in problem.data if each.credit is not None):
            self._status[traces][(take_traces(credit, traces) < 1).any(axis=(1, 2))] = Status.NOISY
        if not isinstance(problem.forward, OperatorModel) and (dead := part.energy == 0).any():
            self._status[traces][dead] = Status.DEAD
            if not problem.couples:
                model[dead] = take_traces(problem.background, traces)[dead]
        inside: Any = True
        if problem.window is not None:
            inside = problem.window[:, :, traces]
            model = np.where(inside.T, model, take_traces(problem.background, traces))
        self._model[:, :, traces] = model.T
        if self._facies is not None and solution.facies is not None:
            solved = inside & (part.energy > 0)
            np.copyto(self._facies[:, :, traces], solution.facies.T, where=solved)
        predicted, first = problem.forward.predict(model).T, 0
        traces = slice(None) if problem.couples else traces
        for data, arrays in zip(problem.data, self._waves, strict=True):
            channels = slice(first, first + data.values.shape[1])
            first = channels.stop
            arrays["predicted"][:, :, traces] = predicted[:, channels]
            if solution.unfitted is not None:
                arrays["unfitted"][:, :, traces] = solution.unfitted[:, channels].T

    def result(self, cost: Array, options: Options) -> Result:
        problem, data = self._problem, dict[str, Any]()
        forward, spatdims = problem.forward, problem.shape[2:]
        dimsd = forward.operator.dimsd if isinstance(forward, OperatorModel) else None
        for prefix, wave, arrays in zip(("", "ps_"), problem.data, self._waves, strict=False):
            for name, array in (arrays | {"residual": wave.values - arrays["predicted"]}).items():
                data[prefix + name] = array.reshape(dimsd or array.shape[:2] + spatdims)
        m0 = np.broadcast_to(problem.background.astype(np.float64), self._model.shape)
        m0 = m0.reshape(problem.shape)
        emptied = tuple(each.emptied() for each in problem.data)
        kept = replace(problem.alone(), data=emptied, start=None, background=flatten_traces(m0))
        if self._facies is not None:
            data["facies"] = self._facies.reshape(self._facies.shape[:2] + spatdims)
        return Result(
            model=self._model.reshape(problem.shape),
            **data,
            cost=cost,
            status=self._status.reshape(spatdims)[()],
            iterations=self._iterations.reshape(spatdims)[()],
            m0=m0,
            regularization=copy.deepcopy(problem.prior.regularization),
            noise_std=problem.level,
            noise=copy.deepcopy(emptied[0].noise),
            ps_noise=copy.deepcopy(emptied[1].noise) if emptied[1:] else None,
            prior=copy.deepcopy(problem.prior.given),
            options=options.described(of_operator=bool(dimsd)),
            release=__version__,
            _problem=None if dimsd else kept,
            _data=emptied,
            _has_penalties=len(problem.penalties) > (problem.trust is not None),
        )
