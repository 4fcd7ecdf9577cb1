"""What a solver returns, and how that is collected into a result."""

import copy
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d

from ..._support import Array, flatten_traces, over_traces, take_traces
from ..._version import __version__
from .._options import Options
from .._problem import Part, Problem
from .._result import Result, Status
from ..priors import prior_shares

# A residual of this share of the data's energy is rounding error.
ROUNDING = 1e-17
NDRAWS = 32  # Of the facies.
UNRECORDED = -2  # In a draw: no stack is live here, though the trace has data elsewhere.


class Solution(NamedTuple):
    """Some traces' models, trace first and in standard units, and how each was reached."""

    model: Array
    status: NDArray[np.int64]
    iterations: NDArray[np.int64]
    cost: Array  # (ntraces, longest history): each padded with its last value.
    # Shaped like the data; or None if no trace was changed by the wide-angle search.
    unfitted: NDArray[np.bool_] | None = None
    draws: NDArray[np.int8] | None = None  # (ntraces, ndraws, nt0): of the facies.


Method = Callable[[Part], Solution]


def shared_solution(model: Array, status: int, cost: Array) -> Solution:
    """Return the solution of traces that were solved as one, with one history for all."""
    count = len(model)
    return Solution(model, np.full(count, status), np.full(count, len(cost) - 1), cost[None])


def shares_of(draws: NDArray[np.int8], count: int) -> Array:
    """Return ``(ntraces, count, nt0)``: how often each facies was drawn."""
    counts = [np.sum(draws == k, axis=1, dtype=np.uint8) for k in range(count)]
    return np.stack(counts, axis=1) / draws.shape[1]


def padded(cost: Array, length: int) -> Array:
    """Extend histories, along their last axis, with their last values."""
    return cost[..., np.minimum(np.arange(length), cost.shape[-1] - 1)]


def _in_rows(ufunc: np.ufunc, threads: int | None, *arrays: NDArray[Any]) -> Array:
    """Fill a new array on threads, since the first touch of its memory takes most of the time."""
    out = np.empty(arrays[0].shape)
    over_traces(lambda rows: ufunc(*(a[rows] for a in arrays), out=out[rows]), out.shape, threads)
    return out


class Collector:
    """The arrays of a result. Threads may fill different traces at once."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._model = np.empty((problem.shape[0], 3, problem.ntraces))
        self._status, self._iterations = np.empty((2, problem.ntraces), np.int64)
        self._facies: dict[str, Any] = {}
        if facies := problem.prior.facies:
            nt0, count = problem.shape[0], problem.ntraces
            self._facies["facies"] = np.empty((nt0, len(facies.means), count))
            self._facies["realizations"] = np.full((nt0, NDRAWS, count), -1, np.int8)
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
        if not problem.forward.dimsd and (dead := part.energy == 0).any():
            self._status[traces][dead] = Status.DEAD
            if not problem.couples:
                model[dead] = take_traces(problem.background, traces)[dead]
        inside: Any = True
        if problem.window is not None:
            inside = problem.window[:, :, traces]
            model = np.where(inside.T, model, take_traces(problem.background, traces))
        self._model[:, :, traces] = model.T
        if self._facies:
            self._store_facies(traces, part, solution.draws, inside)
        predicted, first = problem.forward.predict(model).T, 0
        traces = slice(None) if problem.couples else traces
        for data, arrays in zip(problem.data, self._waves, strict=True):
            channels = slice(first, first + data.values.shape[1])
            first = channels.stop
            arrays["predicted"][:, :, traces] = predicted[:, channels]
            if solution.unfitted is not None:
                arrays["unfitted"][:, :, traces] = solution.unfitted[:, channels].T

    def _store_facies(self, traces: slice, part: Part, draws: Any, inside: Any) -> None:
        """Samples that the data do not see have no draws, and keep the chances of the prior."""
        shares, kept = (self._facies[name][:, :, traces] for name in ("facies", "realizations"))
        # A sample is seen by the data within half a period of it.
        span = int(self._problem.convolution.acquisition.period) | 1
        seen = maximum_filter1d(part.batch.weights.any(axis=1, keepdims=True), span).T
        wanted = inside & (part.energy > 0)
        solved = wanted & seen
        np.copyto(kept, UNRECORDED, where=wanted & ~seen)
        if not solved.all():
            shares[:] = prior_shares(*self._problem.facies_layout(traces)[:2]).T
        if draws is not None:
            np.copyto(kept, draws.T, where=solved)
            np.copyto(shares, shares_of(draws, shares.shape[1]).T, where=solved)

    def result(self, cost: Array, options: Options) -> Result:
        problem, data = self._problem, dict[str, Any]()
        dimsd, spatdims = problem.forward.dimsd, problem.shape[2:]
        for prefix, wave, arrays in zip(("", "ps_"), problem.data, self._waves, strict=False):
            residual = _in_rows(np.subtract, options.threads, wave.values, arrays["predicted"])
            for name, array in (arrays | {"residual": residual}).items():
                data[prefix + name] = array.reshape(dimsd or array.shape[:2] + spatdims)
        m0 = _in_rows(np.positive, options.threads, problem.background)  # A copy.
        m0 = np.broadcast_to(m0, self._model.shape).reshape(problem.shape)
        emptied = tuple(each.emptied() for each in problem.data)
        kept = replace(problem.alone(), data=emptied, start=None, background=flatten_traces(m0))
        data |= {name: a.reshape(a.shape[:2] + spatdims) for name, a in self._facies.items()}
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
            # The bands allow for one penalty only: a coupling that has a ``trust``.
            _has_penalties=len(problem.penalties) > (0 if problem.trust is None else 1),
        )
