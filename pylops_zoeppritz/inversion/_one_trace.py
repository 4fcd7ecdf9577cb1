"""One trace of a result, as a result of its own."""

from dataclasses import replace
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from .._support import Array, flatten_traces, trace_first
from ..operators import Acquisition
from ._problem import Problem
from ._result import Result

_ARRAYS = ("model", "m0", "facies", "predicted", "residual", "unfitted")
_CONVERTED = ("ps_predicted", "ps_residual", "ps_unfitted")


def one_trace(result: Result, trace: int) -> Result:
    """Cut a trace, by its flat index, from a result of `invert`. The cost stays that of all."""

    def cut(array: Any) -> Any:
        if array is None or array.ndim < 3 or array[0, 0].size == 1:
            return array
        return flatten_traces(array)[:, :, trace : trace + 1]

    problem = cast(Problem, result._problem)
    arrays = {name: cut(getattr(result, name)) for name in (*_ARRAYS, *_CONVERTED)}
    weighting = replace(problem.weighting, factors=tuple(map(cut, problem.weighting.factors)))
    limits = problem.bounds.limits
    alone = replace(
        problem,
        shape=arrays["model"].shape,
        background=cut(problem.background),
        weighting=weighting,
        bounds=replace(problem.bounds, limits=limits and (cut(limits[0]), cut(limits[1]))),
    )
    return replace(
        result,
        **arrays,
        status=np.ravel(result.status)[trace],
        iterations=np.ravel(result.iterations)[trace],
        _problem=alone,
        _weighting=weighting,
    )


def primary_gather(result: Result) -> tuple[Acquisition, Array, NDArray[np.bool_]]:
    """Return the PP acquisition, data and samples that count, of a result of `one_trace`."""
    whole = cast(Problem, result._problem).gather_model.acquisition
    primary = slice(whole.nprimary)
    acquisition = replace(whole, ranges=whole.ranges[primary], wavelets=whole.wavelets[primary])
    data = trace_first(result.predicted + result.residual)
    return acquisition, data[0].T, result._weighting.weights(data, slice(0, 1))[0].T > 0
