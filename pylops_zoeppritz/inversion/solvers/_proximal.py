"""The objective with unsmoothed TV, by pyproximal's accelerated proximal gradient."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pyproximal
from pyproximal.optimization.cls_primal import ProximalGradient

from ..._kernels import CONVERGED, ITERATION_LIMIT, NO_DESCENT, denoise_traces
from ..._support import Array
from ...proximal import Smooth
from .._options import Options
from .._problem import Part
from ..priors import Jumps, Term
from ._descent import Descent
from ._smooth import total
from ._solution import ROUNDING, Solution, shared_solution

# The iterations whose gain is judged: a gradient step gains less than a quasi-Newton one.
_WINDOW = 10
# pyproximal's backtracking only shrinks the step, so each success lets it grow by this factor.
_GROWTH = 1.03
# An inexact prox improves with each call, so a failed step is tried again, up to so many times.
_RETRIES = 25
_DUAL_STEPS = 4  # In each prox: see `Nonsmooth`.
# Factors on the smoothing of TV in a warm start. Each stage spares several times its cost.
_SHARPENING = (0.15, 0.02)


def smooth_guess(descent: Descent, part: Part) -> Array:
    """Return the end of compiled descents under a TV that is smoothed less and less."""
    descent = replace(descent, niter=descent.warm_up)
    model, finer = descent(part).model, replace(descent, tol=descent.tol / 10, slack=0.0)
    for factor in _SHARPENING if part.prior.tv.any() else ():
        prior = part.prior._replace(tv_eps=factor * part.prior.tv_eps)
        model = finer(part._replace(start=model, prior=prior)).model
    return model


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
    # On the cusp at a critical angle, backtracking would shrink the step to zero.
    shortest = 1e-12 * solver.tau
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
    if len(cost) > _WINDOW and cost[-1 - _WINDOW] - cost[-1] <= options.tolerance * cost[-1]:
        return CONVERGED
    return ITERATION_LIMIT if len(cost) > options.niter else None


class Nonsmooth(pyproximal.ProxOperator):
    """TV along time and the box, exactly; lateral TV and limits on vs / vp, by their duals.

    The dual variables are kept from one prox to the next. So a few steps on them
    are enough, and the prox becomes exact as the solver settles.
    """

    def __init__(self, part: Part, jumps: list[Jumps]) -> None:
        super().__init__(None, False)
        self._reference, box = part.prior.reference, part.batch.box
        self.size = self._reference.mean(axis=(0, 2))[:, None]
        self.size[self.size == 0] = 1.0  # The vs of a model that is all fluid.
        self._jumps = [jump._replace(weights=jump.weights * self.size) for jump in jumps]
        self._weights = np.sum([j.weights for j in self._jumps if not j.add_adjoint], axis=0)
        self._lower, self._upper = self.variables(box[:, 0, :3]), self.variables(box[:, 1, :3])
        self._ratios = np.moveaxis(box[:, :, 3], 1, 0)
        self._pressures = np.zeros_like(self._ratios)
        self._duals = [
            (j, j.add_adjoint, np.zeros_like(j.weights)) for j in self._jumps if j.add_adjoint
        ]

    @property
    def is_exact(self) -> bool:
        return not self._duals and not self._pressures.any()

    def variables(self, model: Array) -> Array:
        return (model - self._reference) / self.size

    def model(self, x: Array) -> Array:
        return self._reference + self.size * x.reshape(self._reference.shape)

    def __call__(self, x: Array) -> float:
        rows = x.reshape(self._reference.shape)
        return sum(float(np.sum(j.weights * np.abs(j.differences(rows)))) for j in self._jumps)

    def prox(self, x: Array, tau: float, **kwargs: Any) -> Array:
        # The inverse of the squared norm of the operators that the duals belong to.
        step = 1 / (tau * (4 * len(self._duals) + 2))
        for _ in range(_DUAL_STEPS):
            rows = x.reshape(self._reference.shape) - tau * self._dual_force()
            denoise_traces(rows, self._weights, tau, self._lower, self._upper)
            excess = self._ratio_excess(rows)
            if self.is_exact and excess.max() <= 1e-9:  # Rounding may pass a limit of vs / vp.
                return rows.ravel()
            self._pressures = np.maximum(self._pressures + step * excess, 0.0)
            for jump, _, flux in self._duals:
                np.clip(flux + step * jump.differences(rows), -jump.weights, jump.weights, out=flux)
        rows[:, 1] += np.maximum(excess[0], 0.0) - np.maximum(excess[1], 0.0)
        return np.clip(rows, self._lower, self._upper).ravel()

    def _ratio_excess(self, rows: Array) -> Array:
        """Return how far vs is below its least share of vp, and above its greatest."""
        model = self.model(rows)
        excess = (self._ratios * model[:, 0] - model[:, 1]) / self.size[1]
        excess[1] *= -1
        return np.asarray(excess)

    def _dual_force(self) -> Array:
        force = np.zeros_like(self._reference)
        if self._pressures.any():
            (low, high), (least, most) = self._pressures, self._ratios
            force[:, 0] = (low * least - high * most) * (self.size[0] / self.size[1])
            force[:, 1] = high - low
        for _, add_adjoint, flux in self._duals:
            add_adjoint(flux, force)
        return force
