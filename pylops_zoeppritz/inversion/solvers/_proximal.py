"""The objective with unsmoothed TV, by pyproximal's accelerated proximal gradient."""

from collections.abc import Callable
from functools import partial

import numpy as np
from pyproximal.optimization.cls_primal import ProximalGradient

from ..._kernels import CONVERGED, ITERATION_LIMIT, NO_DESCENT
from ..._support import Array
from ...proximal import Smooth
from .._options import Options
from .._problem import Part
from ..priors import Jumps, Term
from ._nonsmooth import Nonsmooth
from ._smooth import total
from ._solution import ROUNDING, Solution, shared_solution

# A gradient step gains less than a quasi-Newton one, so more are averaged.
_WINDOW = 10
# pyproximal's backtracking only shrinks the step, so we let it grow again.
_GROWTH = 1.03
# An inexact prox improves with each call, so a failed step is tried again.
_RETRIES = 25
# On the cusp at a critical angle, backtracking would shrink the step to zero.
_SHORTEST = 1e-12


def solve_proximal(
    terms: list[Term],
    jumps: list[Jumps],
    part: Part,
    options: Options,
    report: Callable[[float], None],
    guess: Array | None,
) -> Solution:
    """Minimise the sum of ``terms`` and ``jumps`` within the part's bounds.

    Moving to a ``guess`` that is better than the start counts as the first iteration.
    """
    rough = Nonsmooth(part, jumps)

    def evaluate(x: Array) -> tuple[float, Array]:
        gradient = np.empty_like(part.start)
        return total(terms, rough.model(x), gradient), (gradient * rough.size).ravel()

    smooth, solver = Smooth(evaluate), ProximalGradient()
    x = rough.variables(part.start).ravel()
    setup = partial(solver.setup, smooth, rough, backtracking=True, acceleration="fista")
    x, y = setup(x, tau=_first_step(smooth, x))
    cost, failures, floor = [solver.pfg], 0, ROUNDING * part.energy.sum()
    shortest = _SHORTEST * solver.tau
    if guess is not None:
        better = rough.variables(guess).ravel()
        if (value := smooth(better) + rough(better)) < cost[0]:
            x, y = setup(better, tau=solver.tau)
            cost.append(value)
    while (status := _status(cost, failures, floor, options)) is None:
        solver.tau = np.maximum(solver.tau, shortest)
        trial, y = solver.step(x, y)
        value = smooth(trial) + rough(trial)
        if value < cost[-1]:
            x, failures, solver.tau = trial, 0, solver.tau * _GROWTH
            cost.append(value)
            report(value)
        else:  # Restart the momentum, which pyproximal's FISTA never does.
            y, solver.t = x, 1.0
            failures += _RETRIES // 2 if rough.is_exact else 1
    if status == CONVERGED and failures and smooth(trial) == np.inf:
        status = NO_DESCENT
    return shared_solution(rough.model(x), status, np.array(cost))


def _first_step(smooth: Smooth, x: Array) -> float:
    """Return the inverse of the curvature along the gradient, which backtracking refines."""
    gradient = smooth.grad(x)
    if not gradient.any():
        return 1.0
    move = 1e-4 * gradient / np.abs(gradient).max()
    change = np.sum((smooth.grad(x - move) - gradient) ** 2)
    return float(np.sqrt(np.sum(move**2) / change)) if change else 1.0


def _status(cost: list[float], failures: int, floor: float, options: Options) -> int | None:
    if cost[-1] <= floor or failures > _RETRIES:
        return CONVERGED
    if len(cost) > _WINDOW and cost[-1 - _WINDOW] - cost[-1] <= options.tol * cost[-1]:
        return CONVERGED
    return ITERATION_LIMIT if len(cost) > options.niter else None
