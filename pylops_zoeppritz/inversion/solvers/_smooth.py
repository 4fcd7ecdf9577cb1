"""L-BFGS driven from Python, for any objective, and on any number of traces at once."""

from collections.abc import Callable

import numpy as np
import pylops

from ..._kernels import Objective, Stopping, logistic, preconditioner, run_lbfgs
from ..._support import Array, time_first, trace_first
from .._options import Options
from .._problem import Part
from ..priors import Term
from ._damping import no_damping
from ._solution import ROUNDING, Solution, shared_solution


def total(terms: list[Term], model: Array, gradient: Array) -> float:
    """Return the sum of some terms, and fill its gradient."""
    gradient.fill(0.0)
    cost = 0.0
    for term in terms:
        cost += term(model, gradient)
        if not cost < np.inf:
            return np.inf
    return cost


class _Bounded:
    """The objective by the free variables of the logistic map."""

    def __init__(self, terms: list[Term], part: Part) -> None:
        self._terms, self._part = terms, part
        self.model, self.start = np.empty_like(part.start), np.empty_like(part.start)
        self._slopes, self._inverse = np.empty((2, len(part.start), 4, part.start.shape[2]))
        logistic.to_free_traces(part.start, part.batch.box, self.start)
        self.move_to(self.start)
        preconditioner.invert_scaled_slopes_traces(self._slopes, part.prior.scale, self._inverse)

    def move_to(self, free: Array) -> None:
        free = free.reshape(self.model.shape)
        logistic.to_model_traces(free, self._part.batch.box, self.model, self._slopes)

    def evaluate(self, free: Array, gradient: Array) -> float:
        self.move_to(free)
        rows = gradient.reshape(self.model.shape)
        cost = total(self._terms, self.model, rows)
        logistic.pull_back_traces(self._slopes, rows)
        return cost

    def precondition(self, vector: Array) -> None:
        rows = vector.reshape(self.model.shape)
        preconditioner.apply_damped_traces(
            self._inverse, self._part.prior, no_damping(len(rows)), rows
        )


class _InBasis:
    """The same objective, by the coefficients of the change in the free variables."""

    def __init__(self, bounded: _Bounded, basis: pylops.LinearOperator) -> None:
        self._bounded, self._basis, self.start = bounded, basis, np.zeros(basis.shape[1])

    def _expand(self, coefficients: Array) -> Array:
        return trace_first(self._basis.matvec(coefficients).reshape(self._bounded.model.T.shape))

    def _reduce(self, rows: Array) -> Array:
        return np.asarray(self._basis.rmatvec(time_first(rows, (-1,))))

    def move_to(self, coefficients: Array) -> None:
        self._bounded.move_to(self._bounded.start + self._expand(coefficients))

    def evaluate(self, coefficients: Array, gradient: Array) -> float:
        rows = np.empty_like(self._bounded.start)
        cost = self._bounded.evaluate(self._bounded.start + self._expand(coefficients), rows)
        gradient[:] = self._reduce(rows)
        return cost

    def precondition(self, vector: Array) -> None:
        rows = self._expand(vector)
        self._bounded.precondition(rows)
        vector[:] = self._reduce(rows)


def solve_smooth(
    terms: list[Term], part: Part, options: Options, report: Callable[[float], None]
) -> Solution:
    """Minimise the sum of ``terms`` within the part's bounds."""
    bounded = _Bounded(terms, part)
    space = bounded if options.basis is None else _InBasis(bounded, options.basis)
    x = space.start.flatten()
    stopping = Stopping(options.tolerance, ROUNDING * float(part.energy.sum()), logistic.FIRST_STEP)
    objective = Objective(space.evaluate, space.precondition, report)
    status, cost = run_lbfgs(objective, x, options.niter, stopping)
    space.move_to(x)
    return shared_solution(bounded.model, status, cost)
