"""Results whose model and draws come from elsewhere than a descent."""

from dataclasses import replace
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from ..._support import Array, take_traces
from .._data import batches
from .._options import Options
from .._problem import Problem
from .._result import Result, Status
from ._solution import Collector, Solution, shares_of


def revised(result: Result, model: Array, draws: NDArray[np.int8] | None) -> Result:
    """Give a result with one axis of traces another model and draws, and all that follows.

    The bounds still hold. Dead traces and samples outside a window stay as they are, and a
    sample without a draw gets none.
    """
    problem = cast(Problem, result._problem)
    model = problem.bounds.clip(model.T, slice(0, model.shape[2])).T.copy()
    np.minimum(model[:, 1], (1 - 1e-8) * model[:, 0], out=model[:, 1])
    free = (result.status != Status.DEAD) & (True if problem.window is None else problem.window)
    result = _with_model(result, np.where(free, model, result.model))
    if draws is None or result.facies is None or result.realizations is None:
        return result
    drawn = result.realizations >= 0
    draws = np.where(drawn, draws, result.realizations)
    shares = np.where(drawn[:, :1], shares_of(draws, result.facies.shape[1]), result.facies)
    return replace(result, realizations=draws, facies=shares)


def _with_model(result: Result, model: Array) -> Result:
    """Return the result with this model, and the data that it predicts."""
    if np.array_equal(model, result.model):
        return result
    forward, changes = cast(Problem, result._problem).forward, dict[str, Any](model=model)
    groups = [slice(0, model.shape[2])] if forward.couples else batches(model.shape)
    data = np.concatenate([forward.predict(take_traces(model, traces)) for traces in groups]).T
    waves = np.split(data, [result.predicted.shape[1]], axis=1)
    for prefix, predicted in zip(("", "ps_"), waves, strict=True):
        if (before := getattr(result, f"{prefix}predicted")) is not None:
            # The sum comes first, so that a muted sample is still exactly zero.
            observed = before + getattr(result, f"{prefix}residual")
            changes[f"{prefix}predicted"] = np.ascontiguousarray(predicted)
            changes[f"{prefix}residual"] = observed - predicted
    return replace(result, **changes)


def restored(problem: Problem, options: Options, found: Solution) -> Result:
    """Return the result of lone traces that were solved earlier, in the user's units."""
    collector, every = Collector(problem), slice(0, problem.ntraces)
    part = problem.take(every)
    collector.store(every, part, found._replace(model=found.model / part.unit))
    # A dead trace that was coupled has followed its neighbours, which a lone one cannot.
    return _with_model(collector.result(found.cost.sum(axis=0), options), found.model.T.copy())
