"""The kernels' L-BFGS, around an objective written in Python."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from . import lbfgs
from .jit import Array

_BRIEF = 4  # The steps in a brief memory.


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


def _brief_memory(size: int) -> lbfgs.Memory:
    """Return room for a few steps in single precision, which only shape the next direction."""
    vectors: Any = [*np.empty((2 * _BRIEF, size), np.float32), *np.empty((4, size))]
    return lbfgs.Memory(vectors, np.empty((2, _BRIEF)))


def run_lbfgs(
    objective: Objective, x: Array, niter: int, stopping: lbfgs.Stopping, brief: bool = False
) -> tuple[int, Array]:
    """Improve the flat ``x`` in place, and return a status and the cost history.

    A ``brief`` memory takes half the room, and is enough under a good preconditioner.
    """
    cost, memory = np.empty(niter + 1), (_brief_memory if brief else lbfgs.new_memory)(x.size)
    status, done = _minimize(objective, x, memory, stopping, cost, 0)
    return status, cost[: done + 1].copy()
