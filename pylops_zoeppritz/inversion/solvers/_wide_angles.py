"""The way out of the critical-angle trap.

Every trace first gets the plain descent. Only one that then looks trapped is
solved again: from the near angles, through rounds of placing sharp steps and of
descent in which whatever is still unexplained weighs less.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..._support import Array
from ...operators import Acquisition
from .._problem import Part
from .._result import Status
from ._descent import Descent
from ._residuals import Residuals
from ._solution import Solution, padded
from ._steps import StepSearch, largest_ratio, without_ringing

# Nearness is sin(angle) * vp2 / vp1, which is 1 at the critical angle. A smeared
# step that reaches the first is suspect, and a sharp one at the second is on a cusp.
_SUSPECT, _ON_CUSP = 0.85, 0.99
_SMEAR = 4
# Samples flattened on each side of a step, round by round: broad steps, then thin beds.
_FLANKS = (3, 2, 1, 3, 2, 1)
_SHORT_DESCENT, _ROUGH_TOL, _SHORT_WARM_UP = 60, 1e-4, 20


class RobustDescent:
    """`Descent`, and a second attempt at the traces that it leaves trapped."""

    def __init__(self, descent: Descent, acquisition: Acquisition, noise: float) -> None:
        """``noise`` is the least variance to assume, in standard units."""
        self._descent, self._noise, self.stop = descent, noise, descent.stop
        self._sines = np.sin(np.radians(acquisition.ranges[:, 1]))

    def __call__(self, part: Part) -> Solution:
        plain, niter = self._descent(part), self._descent.niter
        cost = padded(plain.cost, min(plain.cost.shape[1], niter) + 1)
        unfitted, changed = np.zeros(part.batch.data.shape, bool), False
        for t, explained in self._trapped(part, plain):
            trace = part.select([t])
            model, status, value, flags = _Escape(self._descent, trace, self._residuals(trace))()
            if value < cost[t, -1] or not explained:
                # In the history, the whole search is one more iteration.
                last = plain.iterations[t] = min(plain.iterations[t] + 1, niter)
                plain.model[t], plain.status[t], unfitted[t] = model, status, flags
                cost[t, last:], changed = value, True
        if not changed:
            return plain
        return plain._replace(cost=cost[:, : plain.iterations.max() + 1], unfitted=unfitted)

    def suspects(self, model: Array) -> NDArray[np.bool_]:
        """Tell which traces come near enough to a critical angle to be trapped."""
        return np.asarray(largest_ratio(model[:, 0], _SMEAR) * self._sines.max() > _SUSPECT)

    def _residuals(self, part: Part) -> Residuals:
        return Residuals(self._descent, part.batch, self._sines, self._noise)

    def _trapped(self, part: Part, plain: Solution) -> list[tuple[int, bool]]:
        """List the traces to solve again, and whether each one's data are explained."""
        niter = self._descent.niter
        suspect = self.suspects(plain.model)
        # A descent that the caller cut short is unfinished rather than trapped.
        traces = np.flatnonzero(suspect & ((plain.iterations < niter) | (niter > _SHORT_DESCENT)))
        if not traces.size:
            return []
        model, residuals = plain.model[traces], self._residuals(part.select(traces))
        power = residuals.power(model)
        unfitted = residuals.unfitted(power, residuals.typical_noise(power))
        explained = np.asarray(~unfitted.any(axis=(1, 2)))
        trapped = ~explained | (largest_ratio(model[:, 0], 1) * residuals.widest >= _ON_CUSP)
        # An event that fills a short trace raises the typical noise, and so looks explained.
        trapped |= residuals.exceeds_stated(power) | (plain.status[traces] == Status.NO_DESCENT)
        return list(zip(traces[trapped], explained[trapped], strict=True))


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
            if not residuals.narrow(_SUSPECT / largest_ratio(model[0, 0], _SMEAR)):
                return model, residuals.near_noise(residuals.power(model))

    def _place_steps(self, model: Array, noise: Array) -> Array:
        """Return the best model of several rounds of search and descent."""
        descent, (data, weights, _) = self._descent, self._part.batch
        avo = descent.linear.avo(model.mean(axis=2))[0]
        search = StepSearch(descent.channels, descent.reach, data[0], weights[0], avo, noise.item())
        best, least = model, np.inf
        for number, flank in enumerate(_FLANKS):
            search.improve(model[0], flank, descent.stop)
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
