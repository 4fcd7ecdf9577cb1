"""Maps from other variables to vp, vs and rho."""

from abc import abstractmethod

import numpy as np
import pylops
import scipy.special
from numpy.typing import ArrayLike

from .._support import (
    Array,
    DomainError,
    bound_arrays,
    check_finite,
    check_model,
    element,
    first,
    model_dims,
)
from ._nonlinear import NonlinearOperator, flat_vector


class ParameterMap(NonlinearOperator):
    """A change of variables, sample by sample."""

    def __init__(self, dims: tuple[int, ...]) -> None:
        shape = model_dims(dims)
        super().__init__(shape, shape)

    @abstractmethod
    def _inverse(self, model: Array) -> Array: ...

    def inverse(self, model: ArrayLike) -> Array:
        """Return the variables that give a physical ``model``, flat or shaped as it is."""
        shaped = flat_vector("model", model, self.dims).reshape(self.dims)
        check_model("model", shaped)
        return self._inverse(shaped).reshape(np.shape(model))


class LogMap(ParameterMap):
    """From natural logarithms, as PyLops uses, to vp, vs and rho.

    Parameters
    ----------
    dims : tuple of int
        ``(nt0, 3, *spatdims)``.

    Examples
    --------
    >>> model = pz.datasets.layered_earth(50)
    >>> Gop = pz.PrestackModelling([-0.5, 1, -0.5], [10, 30], nt0=50)
    >>> np.allclose(pz.chain(Gop, pz.LogMap(Gop.dims)) @ np.log(model), Gop @ model)
    True
    """

    def _forward(self, x: Array) -> Array:
        huge = x.reshape(self.dims) > 200  # Above any logarithm, and below any velocity in m/s.
        if huge.any():
            raise DomainError(f"{element('x', first(huge))} is no logarithm. Pass np.log(model).")
        return np.exp(x)

    def _jacobian(self, x: Array) -> pylops.LinearOperator:
        return pylops.Diagonal(self._forward(x))

    def _inverse(self, model: Array) -> Array:
        if not model.all():
            raise ValueError(
                f"{element('model', first(model == 0))} is a fluid's vs, which has no logarithm. "
                "Work in physical values, or cut the water off."
            )
        return np.log(model)


class ImpedanceMap(ParameterMap):
    """From P impedance, S impedance and density to vp, vs and rho.

    Parameters
    ----------
    dims : tuple of int
        ``(nt0, 3, *spatdims)``.

    Examples
    --------
    >>> pz.ImpedanceMap((1, 3)) @ np.array([6.0, 3.0, 2.0])
    array([3. , 1.5, 2. ])
    """

    def _forward(self, x: Array) -> Array:
        model = x.reshape(self.dims).copy()
        if (model[:, 2] <= 0).any():
            i, *rest = first(model[:, 2] <= 0)
            raise DomainError(f"{element('x', (i, 2, *rest))} is a density. Make it positive.")
        model[:, :2] /= model[:, 2:]
        return model.ravel()

    def _jacobian(self, x: Array) -> pylops.LinearOperator:
        return _ImpedanceJacobian(self._forward(x).reshape(self.dims))

    def _inverse(self, model: Array) -> Array:
        return np.hstack([model[:, :2] * model[:, 2:], model[:, 2:]])


class _ImpedanceJacobian(pylops.LinearOperator):
    def __init__(self, model: Array) -> None:
        super().__init__(dtype=np.float64, dims=model.shape, dimsd=model.shape)
        self._velocities, self._rho = model[:, :2], model[:, 2:]

    def _matvec(self, change: Array) -> Array:
        impedances, density = np.split(change.reshape(self.dims), [2], axis=1)
        return np.hstack([(impedances - self._velocities * density) / self._rho, density]).ravel()

    def _rmatvec(self, gradient: Array) -> Array:
        by_velocity, by_rho = np.split(gradient.reshape(self.dims), [2], axis=1)
        through = np.sum(by_velocity * self._velocities / self._rho, axis=1, keepdims=True)
        return np.hstack([by_velocity / self._rho, by_rho - through]).ravel()


class BoundsMap(ParameterMap):
    """From free variables to a model within bounds, by the logistic function.

    Parameters
    ----------
    dims : tuple of int
        ``(nt0, 3, *spatdims)``.
    bounds : tuple
        ``(lower, upper)``: three values each, profiles, or whole models. Equal
        bounds fix a value, such as the vs of water.

    Attributes
    ----------
    bounds : tuple of numpy.ndarray
        Read-only, and shaped like the model.

    Examples
    --------
    >>> pz.BoundsMap((1, 3), ([2, 1, 2], [4, 2, 3])) @ np.zeros(3)
    array([3. , 1.5, 2.5])
    """

    def __init__(self, dims: tuple[int, ...], bounds: tuple[ArrayLike, ArrayLike]) -> None:
        super().__init__(dims)
        lower, upper = (limit.astype(np.float64) for limit in bound_arrays(bounds, self.dims))
        for k in range(2):
            check_finite(f"bounds[{k}]", np.asarray(bounds[k]), "The map needs finite bounds.")
        self.bounds = np.broadcast_to(lower, self.dims), np.broadcast_to(upper, self.dims)

    def _forward(self, x: Array) -> Array:
        lower, upper = self.bounds
        share = scipy.special.expit(x).reshape(self.dims)
        return np.minimum(lower + (upper - lower) * share, upper).ravel()

    def _jacobian(self, x: Array) -> pylops.LinearOperator:
        width = np.ravel(self.bounds[1] - self.bounds[0])
        return pylops.Diagonal(width * scipy.special.expit(x) * scipy.special.expit(-x))

    def _inverse(self, model: Array) -> Array:
        lower, upper = self.bounds
        inside = (model > lower) & (model < upper)
        outside = ~inside & ((model != lower) | (model != upper))
        if outside.any():
            at = first(outside)
            raise ValueError(
                f"{element('model', at)} is {model[at]:g}, not strictly between its bounds, "
                f"{lower[at]:g} and {upper[at]:g}. Widen them."
            )
        odds = np.divide(model - lower, upper - model, out=np.ones(self.dims), where=inside)
        return np.log(odds)
