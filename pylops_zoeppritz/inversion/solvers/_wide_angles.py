"""The way out of the critical-angle trap.

Every trace first gets the plain descent. Only one that then looks trapped is
solved again: from the near angles, through rounds of placing sharp steps and of
descent in which whatever is still unexplained weighs less.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..._support import Array, in_threads
from .._problem import Part, Problem
from .._result import Status
from .._units import rounded
from ._descent import Descent
from ._residuals import Residuals
from ._solution import Method, Solution, padded
from ._steps import StepSearch, largest_ratio, without_ringing

# Nearness is sin(angle) * vp2 / vp1, which is 1 at the critical angle. A smeared
# step that reaches the first is suspect, and a sharp one at the second is on a cusp.
_SUSPECT, _ON_CUSP = 0.85, 0.99
# Samples flattened on each side of a step, round by round: broad steps, then thin beds. They
# are multiplied by the wavelets' `oversampling`.
_FLANKS = (3, 2, 1, 3, 2, 1)
_SHORT_DESCENT, _ROUGH_TOL, _SHORT_WARM_UP = 60, 1e-4, 20


def with_search(
    descend: Method, lone: Descent, problem: Problem, threads: int, part: Part
) -> Solution:
    """Descend, and make a second attempt at the traces that are left trapped.

    The search itself is on ``lone`` traces. Any other descent then runs again from its models.
    """
    first = descend(part)
    near = lone.nearness(first.model) > _SUSPECT
    if not (suspects := np.flatnonzero(near & (part.energy > 0))).size:
        return first

    def residuals(some: Part) -> Residuals:
        return Residuals(lone, some.batch, lone.sines, problem.variance)

    if descend is lone:
        return _searched(replace(lone, slack=0.0), part, first, suspects, residuals)

    def search(t: int) -> Solution:
        return with_search(lone, lone, problem, 1, problem.lone(part.select([t])))

    start, unfitted, freed = first.model.copy(), np.zeros(part.batch.data.shape, bool), False
    searches = in_threads(search, suspects.tolist(), threads, lone.stop)
    for t, found in zip(suspects, searches, strict=True):
        if found.unfitted is not None:
            start[t], unfitted[t], freed = found.model[0], found.unfitted[0], True
    if not freed:
        return first
    batch = part.batch._replace(weights=part.batch.weights * ~unfitted)
    second = descend(part._replace(start=rounded(start), batch=batch))
    second.status[unfitted.any(axis=(1, 2))] = Status.UNFITTED
    iterations = first.iterations + 1 + second.iterations  # The search counts as one.
    cost = np.hstack([first.cost, second.cost])
    return Solution(second.model, second.status, iterations, cost, unfitted)


def _searched(
    descent: Descent,
    part: Part,
    plain: Solution,
    suspects: NDArray[np.intp],
    residuals_of: Callable[[Part], Residuals],
) -> Solution:
    """Solve again each of the lone ``suspects`` that looks trapped, and keep what is better."""
    niter = descent.niter
    # A descent that the caller cut short is unfinished rather than trapped.
    traces = suspects[(plain.iterations[suspects] < niter) | (niter > _SHORT_DESCENT)]
    if not traces.size:
        return plain
    residuals = residuals_of(part.select(traces))
    power = residuals.power(plain.model[traces])
    explained = ~residuals.unfitted(power, residuals.typical_noise(power)).any(axis=(1, 2))
    trapped = ~explained | (largest_ratio(plain.model[traces, 0], 1) * residuals.widest >= _ON_CUSP)
    # An event that fills a short trace raises the typical noise, and so looks explained.
    trapped |= residuals.exceeds_stated(power) | (plain.status[traces] == Status.NO_DESCENT)
    cost = padded(plain.cost, min(plain.cost.shape[1], niter) + 1)
    unfitted, changed = np.zeros(part.batch.data.shape, bool), False
    for t, was_explained in zip(traces[trapped], np.asarray(explained)[trapped], strict=True):
        trace = part.select([t])
        model, status, value, flags = _Escape(descent, trace, residuals_of(trace))()
        if value < cost[t, -1] or not was_explained:
            # In the history, the whole search is one more iteration.
            last = plain.iterations[t] = min(plain.iterations[t] + 1, niter)
            plain.model[t], plain.status[t], unfitted[t] = model, status, flags
            cost[t, last:], changed = value, True
    if not changed:
        return plain
    return plain._replace(cost=cost[:, : plain.iterations.max() + 1], unfitted=unfitted)


class _Escape:
    """The second attempt at one trace. Its arrays keep a first axis of length one."""

    def __init__(self, descent: Descent, part: Part, residuals: Residuals) -> None:
        self._descent, self._part, self._residuals = descent, part, residuals

    def __call__(self) -> tuple[Array, int, float, NDArray[np.bool_]]:
        """Return a model, its status and cost, and the unfitted samples."""
        model, noise = self._from_near_angles()
        final = self._reweighted(self._place_steps(model, noise), noise, thorough=True)
        unfitted = self._residuals.unfitted(self._residuals.power(final.model), noise)
        status = Status.UNFITTED if unfitted.any() else final.status[0]
        return final.model[0], status, self._cost(final.model), unfitted[0]

    def _from_near_angles(self) -> tuple[Array, Array]:
        """Invert the angles that are safely pre-critical; return the model and the noise."""
        residuals = self._residuals
        while True:
            model = self._solve(self._part.start, residuals.near, thorough=True).model
            if not residuals.narrow(_SUSPECT / self._descent.largest_rise(model)[0]):
                return model, residuals.near_noise(residuals.power(model))

    def _place_steps(self, model: Array, noise: Array) -> Array:
        """Return the best model of several rounds of search and descent."""
        descent, (data, weights, _) = self._descent, self._part.batch
        avo = descent.linear.avo(model.mean(axis=2))[0]
        search = StepSearch(descent.channels, descent.reach, data[0], weights[0], avo, noise.item())
        best, least = model, np.inf
        for number, flank in enumerate(_FLANKS):
            search.improve(model[0], round(flank * descent.stretch), descent.stop)
            for _ in range(2):
                model = self._reweighted(model, noise).model
            cost = self._cost(model)
            if cost < least:
                best, least = model, cost
            if number and not self._residuals.unfitted(self._residuals.power(best), noise).any():
                break
            model = without_ringing(model[0])[None]
        return best

    def _cost(self, model: Array) -> float:
        return float(replace(self._descent, niter=0)(self._part._replace(start=model)).cost[0, 0])

    def _reweighted(self, start: Array, noise: Array, thorough: bool = False) -> Solution:
        trust = self._residuals.trust(self._residuals.power(start), noise)
        return self._solve(start, trust, thorough)

    def _solve(self, start: Array, factors: NDArray, thorough: bool) -> Solution:
        descent = self._descent
        if not thorough:
            descent = replace(descent, niter=_SHORT_DESCENT, tol=_ROUGH_TOL, warm_up=_SHORT_WARM_UP)
        batch = self._part.batch._replace(weights=self._part.batch.weights * factors)
        return descent(self._part._replace(start=start, batch=batch))
