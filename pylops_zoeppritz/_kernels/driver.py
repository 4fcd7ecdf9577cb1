"""The kernels' L-BFGS, around an objective written in Python."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from . import lbfgs
from .jit import Array


class Objective(NamedTuple):
    """The functions that `lbfgs.build_minimizer` describes, and one told of each iteration."""

    evaluate: Callable[[Array, Array], float]
    precondition: Callable[[Array], None]
    report: Callable[[float], None] = lambda _cost: None


def _interrupts(objective: Objective, cost: float) -> bool:
    objective.report(cost)
    return False


_minimize = lbfgs.build_minimizer(
    lambda objective, x, gradient: objective.evaluate(x, gradient),
    lambda objective, vector: objective.precondition(vector),
    _interrupts,
    lambda function: function,
)


def run_lbfgs(
    objective: Objective, x: Array, niter: int, stopping: lbfgs.Stopping
) -> tuple[int, Array]:
    """Improve the flat ``x`` in place, and return a status and the cost history."""
    cost = np.empty(niter + 1)
    status, done = _minimize(objective, x, lbfgs.new_memory(x.size), stopping, cost, 0)
    return status, cost[: done + 1].copy()
