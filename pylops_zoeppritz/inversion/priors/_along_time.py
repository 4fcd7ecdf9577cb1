"""The penalty on each trace's departure from its background, which every problem has."""

from dataclasses import dataclass

import numpy as np

from ..._kernels import TracePrior, penalty_traces
from ..._support import Array
from .._units import rounded
from ._penalty import Frame, Jumps, Penalty, Term
from ._regularization import EPS_PER_SPREAD, GENERIC_SPREAD, Regularization

# Smoothed TV's curvature over frequency, in units of weight / eps, once steps have formed.
_TV_CURVATURE = 1.0


@dataclass(frozen=True, eq=False)
class TimePenalty(Penalty):
    """Tikhonov and TV. The kernels know its curvature, so it also preconditions."""

    regularization: Regularization

    def layout(self, frame: Frame) -> TracePrior:
        """Lay it out for the kernels."""
        given, background, cost_unit = self.regularization, frame.background, frame.cost_unit
        scale, unit = np.ones_like(background), frame.unit[:, :, 0]
        if given.relative:
            unit = np.ones_like(unit)
            scale = np.divide(scale, background, out=np.zeros_like(scale), where=background > 0)
        size = (background * scale).mean(axis=2)
        size[size == 0] = 1.0  # The vs of a trace that is all fluid.
        if given.tv_eps is None:
            eps = EPS_PER_SPREAD * GENERIC_SPREAD * size
        else:
            eps = rounded(given.tv_eps / unit)
        eps[eps == 0] = 1.0  # Its weight is zero too.
        tikhonov = rounded(given.tikhonov * unit[:, :, None] * unit[:, None, :] / cost_unit)
        tv = rounded(given.tv * unit / cost_unit)
        curvature = 2 * tikhonov + np.eye(3) * (_TV_CURVATURE * tv / eps)[:, None]
        return TracePrior(background, scale, tikhonov, tv, eps, _inverse(curvature, size))

    def term(self, frame: Frame) -> Term:
        return _term(self.layout(frame))

    def split(self, frame: Frame) -> tuple[list[Term], list[Jumps]]:
        prior = self.layout(frame)
        weights = prior.tv[:, :, None] * np.minimum(prior.scale[:, :, 1:], prior.scale[:, :, :-1])
        return [_term(prior._replace(tv=np.zeros_like(prior.tv)))], [Jumps(weights, np.diff)]


def _term(prior: TracePrior) -> Term:
    def term(model: Array, gradient: Array) -> float:
        cost = np.zeros(len(model))
        penalty_traces(prior, model, np.empty(model.shape[2] + 1), cost, gradient)
        return float(cost.sum())

    return term


def _inverse(curvature: Array, size: Array) -> Array:
    """Invert 3 x 3 curvatures. An unpenalised parameter is given the weakest of the others'."""
    sizes = size[:, :, None] * size[:, None, :]
    relative = curvature * sizes
    diagonal = np.einsum("tkk->tk", relative)
    weakest = np.min(diagonal, axis=1, keepdims=True, where=diagonal > 0, initial=np.inf)
    diagonal += np.where(diagonal > 0, 1e-3 * diagonal, np.where(weakest < np.inf, weakest, 1e-60))
    return np.asarray(np.linalg.inv(relative) * sizes)
