"""L-BFGS driven from Python, for any objective, and on any number of traces at once."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pylops

from ..._kernels import (
    GRADES,
    Damping,
    Links,
    Objective,
    Stopping,
    TracePrior,
    carry_along,
    logistic,
    preconditioner,
    run_lbfgs,
)
from ..._support import Array, time_first, trace_first
from .._options import Options
from .._problem import Part, Problem
from ..priors import Term
from ._damping import no_damping
from ._descent import Descent
from ._solution import ROUNDING, Solution, shared_solution

# The data resolve much of what the coupling would smooth, so the preconditioner's correlation
# reaches only this share of its length.
_REACH = 0.3
# Coupled traces converge more slowly than lone ones, so they stop at this share of their slack.
_SLACK = 0.02


class Covariance(NamedTuple):
    """Roughly the inverse Hessian by the scaled departures, and the stop that it allows."""

    prior: TracePrior
    damping: Damping
    axes: tuple[Links, ...] = ()
    length: float = 0.0  # Of its correlation along the links, in traces.
    slack: float = 0.0  # See `Stopping`.

    @classmethod
    def of(cls, problem: Problem, descent: Descent | None, part: Part) -> "Covariance":
        """Return that of lone traces, correlated along the layers, or else the prior's.

        The first needs a quadratic coupling that leaves each trace the variance it has alone.
        """
        if descent is None or (problem.penalties and problem.trust is None):
            return cls(part.prior, no_damping(len(part.start)))
        prior = part.prior._replace(covariance=problem.lone(part).prior.covariance)
        whitener = descent.whitener(part.batch.weights)
        damping = descent.linear.damping(part._replace(prior=prior), whitener)
        level = np.empty((0, 0), np.float32)
        axes = [
            Links(one, other, *(x if np.ndim(x) else level for x in along))
            for penalty in problem.penalties
            for one, other, *along in penalty.links()
        ]
        # Where a trace is not damped, at wide angles or in very clean data, small gains mislead.
        damped = np.count_nonzero(damping.direction.any(axis=1) & (part.energy > 0))
        slack = _SLACK * descent.slack * damped
        return cls(prior, damping, tuple(axes), _REACH * problem.coupled_length, slack)

    def apply(self, rows: Array) -> None:
        """Multiply by it, in place."""
        # Neighbours are so correlated under a precision of 1 + length**2 * (minus the Laplacian).
        square = 2 * (self.length * np.linspace(0, 1, GRADES + 1)) ** 2
        kept = square / (1 + square + np.sqrt(1 + 2 * square))
        fresh = np.sqrt(1 - kept**2)
        for links in self.axes:
            carry_along(links, kept, fresh, True, rows)
        preconditioner.apply_damped_traces(self.prior, self.damping, rows)
        for links in self.axes[::-1]:
            carry_along(links, kept, fresh, False, rows)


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

    def __init__(self, terms: list[Term], part: Part, covariance: Covariance) -> None:
        self._terms, self._part, self._covariance = terms, part, covariance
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
        preconditioner.to_departures_traces(self._inverse, rows)
        self._covariance.apply(rows)
        preconditioner.from_departures_traces(self._inverse, rows)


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
    terms: list[Term],
    part: Part,
    covariance: Covariance,
    options: Options,
    report: Callable[[float], None],
) -> Solution:
    """Minimise the sum of ``terms`` within the part's bounds."""
    bounded = _Bounded(terms, part, covariance)
    space = bounded if options.basis is None else _InBasis(bounded, options.basis)
    x, floor = space.start.reshape(-1), ROUNDING * float(part.energy.sum())
    stopping = Stopping(options.tolerance, floor, logistic.FIRST_STEP, covariance.slack)
    objective = Objective(space.evaluate, space.precondition, report)
    status, cost = run_lbfgs(objective, x, options.niter, stopping, brief=bool(covariance.axes))
    space.move_to(x)
    return shared_solution(bounded.model, status, cost)
