"""Collecting solved batches into a result."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support import Array, take_traces
from ..operators import predict
from ._independent import Solution, padded
from ._problem import Part, Problem
from ._regularization import Regularization
from ._result import Result, Setup, Status


class Assembly:
    """The output arrays of a problem. Threads may fill different traces at once."""

    def __init__(self, problem: Problem) -> None:
        nt0, _, ntraces = problem.shape
        self._problem, self._channels = problem, problem.acquisition.channels(nt0)
        self._model = np.empty((nt0, 3, ntraces))
        self._predicted = [np.empty(gathers.data.shape) for gathers in problem.gathers]
        self._residual = [np.empty(gathers.data.shape) for gathers in problem.gathers]
        self._unfitted = [np.zeros(gathers.data.shape, bool) for gathers in problem.gathers]
        self._status, self._iterations = np.empty((2, ntraces), np.int64)
        self._cost = np.zeros(1)

    def store(self, traces: slice, part: Part, solution: Solution, keep_dead: bool = False) -> None:
        problem = self._problem
        model = problem.unknown.restore(solution.model, part, traces)
        dead = solution.status == Status.DEAD
        if dead.any() and not keep_dead:
            model[dead] = take_traces(problem.unknown.background, traces)[dead]
        self._model[:, :, traces] = model.T
        self._status[traces], self._iterations[traces] = solution.status, solution.iterations
        predicted = predict(self._channels, model, threads=1)
        waves = np.split(predicted, [problem.acquisition.nprimary], axis=1)
        for k, gathers in enumerate(problem.gathers):
            self._predicted[k][:, :, traces] = waves[k].T
            self._residual[k][:, :, traces] = (take_traces(gathers.data, traces) - waves[k]).T
        if solution.unfitted is not None:
            flags = np.split(solution.unfitted, [problem.acquisition.nprimary], axis=1)
            for target, source in zip(self._unfitted, flags, strict=False):
                target[:, :, traces] = source.T

    def add_cost(self, history: Array) -> None:
        """Call this from one thread, in the order of the traces."""
        length = max(len(history), len(self._cost))
        self._cost = padded(self._cost, length) + padded(history, length)

    def result(
        self, regularization: Regularization, noise_std: float | None, coupled: bool
    ) -> Result:
        problem = self._problem
        spatdims = problem.gathers[0].spatdims

        def shaped(array: NDArray[Any]) -> NDArray[Any]:
            return array.reshape(array.shape[:2] + spatdims)

        model, data = shaped(self._model), dict[str, Any]()
        for k, prefix in enumerate(("", "ps_")[: len(problem.gathers)]):
            data[f"{prefix}predicted"] = shaped(self._predicted[k])
            data[f"{prefix}residual"] = shaped(self._residual[k])
            data[f"{prefix}unfitted"] = shaped(self._unfitted[k])
        weights = tuple(None if g.weights is None else g.weights.copy() for g in problem.gathers)
        return Result(
            model=model,
            **data,
            cost=self._cost * problem.cost_unit,
            status=self._status.reshape(spatdims)[()],
            iterations=self._iterations.reshape(spatdims)[()],
            m0=problem.unknown.whole_background(),
            regularization=regularization,
            noise_std=noise_std,
            _setup=Setup(problem.acquisition, weights, problem.regularization, coupled),
        )
