"""The smooth terms of an objective, for the solvers that are driven from Python.

A *term* takes a trace-first model in standard units, adds its gradient to the
second argument, and returns its value.
"""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pylops

from .._kernels import Channels, Prior, penalty_traces
from .._support import Array, time_first, trace_first
from ..operators import check_takes, linear_operator, misfit
from ..proximal import ValueAndGradient, evaluate_safely
from ._problem import Part

Term = Callable[[Array, Array], float]


def total(terms: Iterable[Term], model: Array, gradient: Array) -> float:
    gradient.fill(0.0)
    cost = 0.0
    for term in terms:
        cost += term(model, gradient)
        if not cost < np.inf:
            return np.inf
    return cost


def misfit_term(channels: Channels, part: Part, threads: int) -> Term:
    def term(model: Array, gradient: Array) -> float:
        cost, slope = misfit(channels, model, part.batch.data, part.batch.weights, threads)
        gradient += slope
        return float(cost.sum())

    return term


def prior_term(prior: Prior) -> Term:
    def term(model: Array, gradient: Array) -> float:
        cost = np.zeros(len(model))
        penalty_traces(prior, model, np.empty(model.shape[2] + 1), cost, gradient)
        return float(cost.sum())

    return term


def user_term(function: ValueAndGradient, part: Part, cost_unit: float) -> Term:
    """Adapt a function of the flat, time-first model in the user's units."""

    def term(model: Array, gradient: Array) -> float:
        cost, slope = evaluate_safely(function, time_first(model * part.unit, (-1,)))
        gradient += trace_first(slope.reshape(model.shape[::-1])) * (part.unit / cost_unit)
        return cost / cost_unit

    return term


def check_penalties(penalties: Any, shape: tuple[int, ...]) -> list[pylops.LinearOperator]:
    operators = []
    for i, item in enumerate(penalties if isinstance(penalties, list | tuple) else [penalties]):
        operators.append(linear_operator(f"penalties[{i}]", item))
        check_takes(f"penalties[{i}]", operators[-1], shape)
    return operators


def penalty_term(operator: pylops.LinearOperator, part: Part, cost_unit: float) -> Term:
    background = time_first(part.prior.reference * part.unit, (-1,))

    def function(x: Array) -> tuple[float, Array]:
        image = operator.matvec(x - background)
        return 0.5 * float(np.sum(image * image)), operator.rmatvec(image)

    return user_term(function, part, cost_unit)
