"""The penalty on each trace's departure from its background, which every problem has."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._kernels import TracePrior, penalty_traces
from ..._support import Array
from .._units import rounded
from ._facies import FaciesPrior, within
from ._penalty import Frame, Jumps, Penalty, Term
from ._prior import Prior
from ._regularization import EPS_PER_SPREAD, GENERIC_SPREAD, Regularization


@dataclass(frozen=True, eq=False)
class TimePenalty(Penalty):
    """Tikhonov and TV. The kernels know its curvature, so it also preconditions."""

    regularization: Regularization
    earth: Prior | None = None  # What the weights came from, if they are a Prior's.
    facies: FaciesPrior | None = None  # If so, ``earth`` is the variation within a facies.

    @classmethod
    def of(cls, given: Prior | FaciesPrior, noise_std: float) -> "TimePenalty":
        """Return ``noise_std**2`` times the negative logarithm of a prior's Gaussian part."""
        earth, facies = (given, None) if isinstance(given, Prior) else (within(given), given)
        weights = Regularization.from_covariance(earth.covariance, noise_std, relative=True)
        weights.tv *= earth.tv
        return cls(weights, earth, facies)

    @property
    def given(self) -> Prior | FaciesPrior | None:
        """The facies prior if there is one, or else the Gaussian prior, if any."""
        return self.facies or self.earth

    @property
    def correlation(self) -> float:
        """That between neighbouring samples."""
        length = self.earth.correlation_length if self.earth else 0.0
        return rounded(np.exp([-1 / length])).item() if length else 0.0

    def gaussian(self) -> "TimePenalty":
        """Return the same without TV."""
        given = self.regularization
        return replace(self, regularization=Regularization(given.tikhonov, relative=given.relative))

    def standard_weights(self, weights: Any, power: int, frame: Frame) -> Array:
        """Return a user's weights on this power of a departure, in a coupled frame's units."""
        unit = np.ones(3) if self.regularization.relative else frame.unit[0, :, 0]
        return np.asarray(np.asarray(weights) / frame.cost_unit * unit**power)

    def layout(self, frame: Frame) -> TracePrior:
        """Lay it out for the kernels."""
        given, background, cost_unit = self.regularization, frame.background, frame.cost_unit
        scale, unit = frame.scale, frame.unit[:, :, 0]
        if scale is None:
            scale = np.ones_like(background)
            if given.relative:
                scale = np.divide(scale, background, out=np.zeros_like(scale), where=background > 0)
        if given.relative:
            unit = np.ones_like(unit)
        size = (background * scale).mean(axis=2)
        size[size == 0] = 1.0  # The vs of a trace that is all fluid.
        if given.tv_eps is None:
            eps = EPS_PER_SPREAD * GENERIC_SPREAD * size
        else:
            eps = rounded(given.tv_eps / unit)
        eps[eps == 0] = 1.0  # Its weight is zero too.
        tikhonov = rounded(given.tikhonov * unit[:, :, None] * unit[:, None, :] / cost_unit)
        tv = rounded(given.tv * unit / cost_unit)
        # Once steps have formed, smoothed TV has a curvature of about its weight over eps.
        # A correlated prior already resists steps, and leaves TV less to add.
        phi = self.correlation
        share = min((1 - phi**2) / max(phi, 0.5), 1.0)
        covariance = _inverse(2 * tikhonov + np.eye(3) * (share * tv / eps)[:, None], size)
        correlation, logarithmic = np.full(len(tv), phi), np.full(len(tv), float(bool(self.earth)))
        return TracePrior(
            background, scale, tikhonov, correlation, logarithmic, tv, eps, covariance
        )

    def term(self, frame: Frame) -> Term:
        return _term(self.layout(frame))

    def split(self, frame: Frame) -> tuple[list[Term], list[Jumps]]:
        prior = self.layout(frame)
        weights = prior.tv[:, :, None] * np.minimum(prior.scale[:, :, 1:], prior.scale[:, :, :-1])
        return [_term(prior._replace(tv=np.zeros_like(prior.tv)))], [Jumps(weights, np.diff)]


def _term(prior: TracePrior) -> Term:
    """Return the compiled penalty along time as a term, summed over the traces."""

    def term(model: Array, gradient: Array) -> float:
        cost = np.zeros(len(model))
        penalty_traces(prior, model, cost, gradient)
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
