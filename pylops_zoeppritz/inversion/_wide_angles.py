"""The way out of the critical-angle trap.

Every trace first gets the plain descent. Only one that then looks trapped is
solved again: from the near angles, through rounds of placing sharp steps and of
descent in which whatever is still unexplained weighs less.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d

from .._checks import Array
from ..operators._acquisition import Acquisition
from ..operators._prestack import predict
from ._independent import Descent, Solution, padded
from ._problem import Part
from ._result import Status
from ._steps import StepSearch, linear_avo, without_ringing

# Nearness is sin(angle) * vp2 / vp1, which is 1 at the critical angle. A smeared
# step that reaches the first is suspect, and a sharp one at the second is on a cusp.
_SUSPECT, _ON_CUSP = 0.85, 0.99
_SMEAR = 4
_NEAR_DEGREES = 30.0
# Samples flattened on each side of a step, round by round: broad steps, then thin beds.
_FLANKS = (3, 2, 1, 3, 2, 1)
# Beyond this many noise variances, a wide angle's residual weighs less.
_TOLERATED_NOISE = 2.0
# Beyond this many, plus this share of the data's local power, it is flagged.
_FLAGGED_NOISE, _FLAGGED_SHARE = 16.0, 0.02
# Data are taken to be no cleaner than this.
_BEST_SNR = 300.0
_SHORT_DESCENT, _ROUGH_TOL, _SHORT_WARM_UP = 60, 1e-4, 20


def largest_ratio(vp: Array, span: int) -> Array:
    """Return each trace's greatest rise of vp within ``span`` samples."""
    rises = [vp[..., k:] / vp[..., :-k] for k in range(1, min(span + 1, vp.shape[-1]))]
    return np.asarray(np.max([rise.max(axis=-1) for rise in rises], axis=0))


class RobustDescent:
    """`Descent`, and a second attempt at the traces that it leaves trapped."""

    def __init__(self, descent: Descent, acquisition: Acquisition, noise: float) -> None:
        """``noise`` is the least variance to assume, in standard units."""
        self.descent, self.acquisition, self.noise = descent, acquisition, noise
        self.sines = np.sin(np.radians(acquisition.ranges[:, 1]))

    def __call__(self, part: Part) -> Solution:
        plain, niter = self.descent(part), self.descent.effort.niter
        suspect = largest_ratio(plain.model[:, 0], _SMEAR) * self.sines.max() > _SUSPECT
        # A descent that the caller cut short is unfinished rather than trapped.
        suspect &= (plain.iterations < niter) | (niter > _SHORT_DESCENT)
        if not suspect.any():
            return plain
        cost = padded(plain.cost, min(plain.cost.shape[1], niter) + 1)
        unfitted, changed = np.zeros(part.batch.data.shape, bool), False
        for t in np.flatnonzero(suspect):
            better = _Trace(self, part.select([t])).escape(plain.model[t], cost[t, -1])
            if better is not None:  # In the history, the whole search is one more iteration.
                last = plain.iterations[t] = min(plain.iterations[t] + 1, niter)
                plain.model[t], plain.status[t], cost[t, last:], unfitted[t] = better
                changed = True
        if not changed:
            return plain
        return plain._replace(cost=cost[:, : plain.iterations.max() + 1], unfitted=unfitted)


class _Trace:
    def __init__(self, method: RobustDescent, part: Part) -> None:
        self._method, self._descent, self._part = method, method.descent, part
        self._data, self._weights = part.batch.data[0], part.batch.weights[0]
        self._live = self._weights.any(axis=1)
        self._near = self._channels_below(np.sin(np.radians(_NEAR_DEGREES)))
        self._data_power = self._local_power(self._data)

    def escape(
        self, plain: Array, cost: float
    ) -> tuple[Array, int, float, NDArray[np.bool_]] | None:
        """Return a model, status, cost and unfitted samples; or None to keep ``plain``."""
        noise = self._noise(np.median(self._residual_power(plain)[self._weights > 0]))
        explained = not self._unfitted(plain, noise).any()
        nearness = largest_ratio(plain[0], 1) * self._method.sines[self._live].max()
        if explained and nearness < _ON_CUSP:
            return None
        model, noise = self._from_near_angles()
        model = self._place_steps(model, noise)
        final = self._solve(model, self._trust(model, noise), thorough=True)
        unfitted = self._unfitted(final.model[0], noise)
        model, new_cost = final.model[0], self._cost(final.model[0])
        if new_cost >= cost and explained:
            return None
        return model, Status.UNFITTED if unfitted.any() else final.status[0], new_cost, unfitted

    def _channels_below(self, sine: Array | float) -> NDArray[np.bool_]:
        sines = self._method.sines
        return np.asarray(self._live & (sines <= max(sine, sines[self._live].min()) + 1e-12))

    def _from_near_angles(self) -> tuple[Array, float]:
        """Invert the angles that are safely pre-critical; return the model and the noise."""
        while True:
            model = self._solve(self._part.start[0], self._near[:, None], thorough=True).model[0]
            safe = self._near & self._channels_below(_SUSPECT / largest_ratio(model[0], _SMEAR))
            if np.array_equal(safe, self._near):
                break
            self._near = safe
        used = self._near[:, None] & (self._weights > 0)
        return model, self._noise(self._residual_power(model)[used].mean())

    def _place_steps(self, model: Array, noise: float) -> Array:
        """Return the best model of several rounds of search and descent."""
        descent = self._descent
        avo = linear_avo(self._method.acquisition, model.mean(axis=1))
        search = StepSearch(
            descent.channels, descent.schedule.reach, self._data, self._weights, avo, noise
        )
        best, least = model, np.inf
        for number, flank in enumerate(_FLANKS):
            search.improve(model, flank, descent.effort.stop)
            for _ in range(2):
                model = self._solve(model, self._trust(model, noise)).model[0]
            cost = self._cost(model)
            if cost < least:
                best, least = model, cost
            if number and not self._unfitted(best, noise).any():
                break
            model = without_ringing(model)
        return best

    def _cost(self, model: Array) -> float:
        effort = replace(self._descent.effort, niter=0)
        return float(self._descent(self._part._replace(start=model[None]), effort).cost[0, 0])

    def _solve(self, start: Array, factors: NDArray, thorough: bool = False) -> Solution:
        effort, schedule = self._descent.effort, self._descent.schedule
        if not thorough:
            effort = replace(effort, niter=_SHORT_DESCENT, tol=_ROUGH_TOL)
            schedule = schedule._replace(warm_up=_SHORT_WARM_UP)
        batch = self._part.batch._replace(weights=self._part.batch.weights * factors)
        return self._descent(self._part._replace(start=start[None], batch=batch), effort, schedule)

    def _local_power(self, traces: Array) -> Array:
        length = self._descent.schedule.reach // 2 * 2 + 1
        return np.maximum(uniform_filter1d((self._weights * traces) ** 2, length, axis=1), 0.0)

    def _residual_power(self, model: Array) -> Array:
        return self._local_power(self._data - predict(self._descent.channels, model[None])[0])

    def _noise(self, measured: float) -> float:
        least = self._data_power[self._near].mean() or self._data_power.mean()
        return float(max(measured + least / _BEST_SNR, self._method.noise))

    def _excess(self, model: Array, tolerated: Array | float) -> Array:
        """Return the wide angles' residual power over what is tolerated, or 1 if less."""
        excess = np.maximum(self._residual_power(model) / tolerated, 1.0)
        return np.where(self._near[:, None] | (self._weights == 0), 1.0, excess)

    def _trust(self, model: Array, noise: float) -> Array:
        """Return weights that bring each residual down to the tolerated size."""
        return self._excess(model, _TOLERATED_NOISE * noise) ** -0.5

    def _unfitted(self, model: Array, noise: float) -> NDArray[np.bool_]:
        tolerated = _FLAGGED_NOISE * noise + _FLAGGED_SHARE * self._data_power
        return self._excess(model, tolerated) > 1
