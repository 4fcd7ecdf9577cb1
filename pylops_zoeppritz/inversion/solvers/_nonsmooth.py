"""The terms without a gradient, as one pyproximal operator.

Its variables are the departures from the background, over each parameter's
typical size, in which the misfit is about equally curved along every axis.
"""

from typing import Any

import numpy as np
import pyproximal

from ..._kernels import denoise_traces
from ..._support import Array
from .._problem import Part
from ..priors import Jumps

_DUAL_STEPS = 4
# vs / vp may pass its bounds by this much, before it is clipped.
_RATIO_SLACK = 1e-9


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
            if self.is_exact and excess.max() <= _RATIO_SLACK:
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
