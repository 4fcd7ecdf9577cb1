"""From checked inputs to a result, with the warnings that every inversion gives."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._assumptions import Assumptions
from ._preparation import Inputs
from ._problem import Problem
from ._result import Result, warn_if_steep, warn_if_stuck
from .analysis import facies_energies, warn_if_facies_misfit, warn_of_mistakes
from .solvers import solve


def run(inputs: Inputs, assumed: Assumptions | None = None) -> Result:
    """Invert all the traces of a call."""
    problem = inputs.problem(assumed)
    warn_of_mistakes(inputs)
    warn_if_steep(*problem.coherence)
    result = solve(problem, inputs.options)
    Signs.of(problem, result).warn(result.status, lambda: result.fit)
    return result


class Signs(NamedTuple):
    """Sums that tell whether a result is sound. Those of a survey's chunks add up."""

    first_cost: float
    last_cost: float
    # The `facies_energies`.
    checked_data: float
    checked_noise: float
    left_by_facies: float
    left_without_facies: float

    @classmethod
    def of(cls, problem: Problem, result: Result) -> "Signs":
        return cls(*result.cost[[0, -1]], *facies_energies(problem, result))

    def warn(self, status: NDArray[np.int64], fit: Callable[[], float]) -> None:
        warn_if_stuck(np.array(self[:2]), status, fit)
        warn_if_facies_misfit(*self[2:])
