"""The penalty that ties each trace to its neighbours."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._support import Array, check_choice, positive_number, three_weights
from ._problem import Part
from ._regularization import Regularization

_LENGTH = 6.0


@dataclass(frozen=True, eq=False)
class Lateral:
    r"""Lateral continuity of the departure from ``m0``, along each spatial axis.

    Parameters
    ----------
    kind : {"smooth", "tv"}
        Penalise the squares of the differences between neighbouring traces, or
        their sizes, which keeps faults and dipping steps sharp.
    length : float
        The number of traces over which the earth stays much the same: 6 by
        default. The lateral weights then follow from the regularization.
    weights : array_like, optional
        In place of ``length``: one weight or three, in the convention of the
        regularization's ``tikhonov`` or ``tv``.

    Notes
    -----
    With :math:`\delta x` a lateral difference and :math:`\ell` the length,
    ``"smooth"`` adds :math:`\ell^2 \sum \delta x^T B \, \delta x`, and ``"tv"``
    adds :math:`\ell \sum_k \alpha_k \sum |\delta x_k|`, smoothed as in time.

    Coupled traces count each layer once for each of them. So where the weights
    came from a covariance, as the automatic ones do, :math:`B` is divided by the
    number of traces that move together, and :math:`\alpha` by its square root.
    ``Result.regularization`` has those weights. Your own are used as they are.

    Examples
    --------
    >>> pz.Lateral("tv", length=4)
    Lateral(kind='tv', length=4, weights=None)
    """

    kind: str = "smooth"
    length: float | None = None
    weights: ArrayLike | None = None

    def __post_init__(self) -> None:
        check_choice("kind", self.kind, ("smooth", "tv"))
        if self.weights is not None and self.length is not None:
            raise ValueError("length and weights each set the coupling. Pass only one of them.")
        if self.weights is not None:
            object.__setattr__(self, "weights", three_weights("weights", self.weights))
        elif self.length is None:
            object.__setattr__(self, "length", _LENGTH)
        else:
            positive_number("length", self.length)


@dataclass(frozen=True, eq=False)
class TileLateral(Lateral):
    """The coupling in one tile of a survey, whose weights are those of the whole grid."""

    grid: tuple[int, ...] = ()


def check_lateral(lateral: Any, spatdims: tuple[int, ...]) -> Lateral | None:
    if isinstance(lateral, str):
        check_choice("lateral", lateral, ("smooth", "tv"))
        lateral = Lateral(lateral)
    if not isinstance(lateral, Lateral | None):
        raise TypeError(f"lateral is {lateral!r}. Pass 'smooth', 'tv' or a Lateral.")
    if lateral is not None and not spatdims:
        raise ValueError("lateral couples traces, but there is only one gather. Leave it out.")
    return lateral


def shared_prior(
    regularization: Regularization, lateral: Lateral | None, spatdims: tuple[int, ...]
) -> Regularization:
    """Share a prior among the traces that move together, to keep each one's variance."""
    if lateral is None or lateral.length is None:
        return regularization
    needed = "tikhonov" if lateral.kind == "smooth" else "tv"
    if not getattr(regularization, needed).any():
        raise ValueError(
            f"lateral={lateral.kind!r} takes its weights from the regularization's {needed}, "
            f"which is zero. Set it, or pass Lateral({lateral.kind!r}, weights=...)."
        )
    if regularization.noise_std is None:
        return regularization
    # The variance of a field whose precision is 1 + length**2 * (minus the Laplacian).
    spatdims = lateral.grid if isinstance(lateral, TileLateral) else spatdims
    axes = [2 - 2 * np.cos(np.pi * np.arange(n) / n) for n in spatdims]
    rest = sum(np.ix_(*axes[1:]))  # A row at a time, since a survey's grid is large.
    share = np.mean([np.mean(1 / (1 + lateral.length**2 * (row + rest))) for row in axes[0]])
    return Regularization(
        share * regularization.tikhonov,
        np.sqrt(share) * regularization.tv,
        regularization.tv_eps,
        relative=regularization.relative,
    )


class Coupling:
    """The lateral penalty of a `Part` whose traces share their units."""

    def __init__(
        self,
        lateral: Lateral,
        part: Part,
        spatdims: tuple[int, ...],
        relative: bool,
        cost_unit: float,
    ) -> None:
        prior, self.is_tv = part.prior, lateral.kind == "tv"
        self._shape, self._reference = (*spatdims, *part.start.shape[1:]), prior.reference
        self._eps = prior.tv_eps.mean(axis=0)[:, None]
        if lateral.length is not None:
            self._matrix = lateral.length**2 * prior.tikhonov[0]
            self.tv = lateral.length * prior.tv[0][:, None]
        else:
            unit = np.ones(3) if relative else part.unit[0, :, 0]
            self._matrix = np.diag(np.asarray(lateral.weights) * unit**2 / cost_unit)
            self.tv = (np.asarray(lateral.weights) * unit / cost_unit)[:, None]
        scale = prior.scale.reshape(self._shape)
        self._sides = [
            ((slice(None),) * axis + (slice(-1),), (slice(None),) * axis + (slice(1, None),))
            for axis, length in enumerate(spatdims)
            if length > 1
        ]
        self.factors = [np.minimum(scale[one], scale[other]) for one, other in self._sides]

    def differences(self, departure: Array) -> Iterator[Array]:
        """Yield the differences between neighbours, for each axis."""
        cube = departure.reshape(self._shape)
        return (cube[other] - cube[one] for one, other in self._sides)

    def add_adjoint(self, axis: int, flux: Array, out: Array) -> None:
        cube, (one, other) = out.reshape(self._shape), self._sides[axis]
        cube[other] += flux
        cube[one] -= flux

    def __call__(self, model: Array, gradient: Array) -> float:
        """Return the penalty, with TV smoothed, and add its gradient."""
        total = 0.0
        for axis, difference in enumerate(self.differences(model - self._reference)):
            step = difference * self.factors[axis]
            if self.is_tv:
                length = np.sqrt(step * step + self._eps**2)
                total += float(np.sum(self.tv * length))
                flux = self.tv * step / length
            else:
                flux = 2 * self._matrix @ step
                total += float(np.sum(flux * step)) / 2
            self.add_adjoint(axis, flux * self.factors[axis], gradient)
        return total
