"""The base of all nonlinear operators."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np
import pylops
from numpy.typing import ArrayLike

from .._support import Array, check_finite, real_array, shape_tuple

# Takes a flat model; returns the misfit and its flat gradient.
LeastSquares = Callable[[Array], tuple[float, Array]]


def flat_vector(name: str, value: ArrayLike, dims: tuple[int, ...]) -> Array:
    """Return ``value``, which is flat or shaped like ``dims``, flat and as float64."""
    array = real_array(name, value)
    if array.shape not in (dims, (math.prod(dims),)):
        hint = " It looks transposed." if sorted(array.shape) == sorted(dims) else ""
        raise ValueError(
            f"{name} has shape {array.shape}.{hint} "
            f"Pass shape {dims}, time first, or the same flattened in C order."
        )
    return np.asarray(array, dtype=np.float64).ravel()


class NonlinearOperator(ABC):
    """A differentiable map between arrays, in the manner of a PyLops operator.

    Apply it with ``Op @ x`` or ``Op(x)``: a flat input gives a flat output, and
    one shaped like ``dims`` gives one shaped like ``dimsd``. ``2 * Op`` scales
    it, and `chain` composes it.

    A subclass implements ``_forward(x)``, which returns a flat array, and
    ``_jacobian(x)``, which returns a `pylops.LinearOperator`. Both get a flat
    float64 ``x``, must leave it as it is, and may raise `DomainError`.

    Parameters
    ----------
    dims : tuple of int
        Shape of the input.
    dimsd : tuple of int
        Shape of the output.

    Attributes
    ----------
    shape : tuple of int
        Sizes of the output and the input.
    dtype : numpy.dtype
        Always float64.

    Examples
    --------
    >>> class Square(pz.NonlinearOperator):
    ...     def _forward(self, x):
    ...         return x**2
    ...
    ...     def _jacobian(self, x):
    ...         return pylops.Diagonal(2 * x)
    >>> (2 * Square(3, 3)) @ np.array([1, 2, 3])
    array([ 2.,  8., 18.])
    """

    dtype = np.dtype(np.float64)
    # Makes a NumPy scalar on the left defer to __rmul__.
    __array_ufunc__ = None

    def __init__(self, dims: int | tuple[int, ...], dimsd: int | tuple[int, ...]) -> None:
        self.dims = shape_tuple("dims", dims)
        self.dimsd = shape_tuple("dimsd", dimsd)
        self.shape = (math.prod(self.dimsd), math.prod(self.dims))

    @abstractmethod
    def _forward(self, x: Array) -> Array: ...

    @abstractmethod
    def _jacobian(self, x: Array) -> pylops.LinearOperator: ...

    def _least_squares(self, data: Array, weights: Array | None) -> LeastSquares:
        """Bind flat data and weights. An operator overrides this to fuse the steps."""

        def evaluate(x: Array) -> tuple[float, Array]:
            residual = np.ravel(self._forward(x)) - data
            if weights is not None:
                residual *= weights
            cost = 0.5 * float(np.sum(residual * residual))
            return cost, self._jacobian(x).rmatvec(
                residual if weights is None else residual * weights
            )

        return evaluate

    def _input(self, x: ArrayLike) -> Array:
        flat = flat_vector("x", x, self.dims)
        check_finite("x", flat.reshape(self.dims))
        return flat

    def __call__(self, x: ArrayLike) -> Array:
        """Apply the operator to ``x``, flat or shaped like ``dims``."""
        y = np.asarray(self._forward(self._input(x)))
        return y.reshape(self.dimsd if np.shape(x) == self.dims else -1)

    def jacobian(self, x: ArrayLike) -> pylops.LinearOperator:
        """Linearise the operator.

        Parameters
        ----------
        x : array_like
            The point, flat or shaped like ``dims``. It is copied.

        Returns
        -------
        pylops.LinearOperator
            The Jacobian at ``x``, with this operator's ``dims`` and ``dimsd``.
        """
        linear = self._jacobian(self._input(x).copy())
        return pylops.LinearOperator(
            linear, dims=self.dims, dimsd=self.dimsd, explicit=False, forceflat=False
        )

    def __matmul__(self, other: Any) -> Any:
        from ._composition import chain

        is_operator = isinstance(other, NonlinearOperator | pylops.LinearOperator)
        return chain(self, other) if is_operator else self(other)

    def __mul__(self, other: Any) -> Any:
        return self.__rmul__(other) if np.isscalar(other) else self @ other

    def __rmul__(self, factor: Any) -> "NonlinearOperator":
        if np.ndim(factor) or np.asarray(factor).dtype.kind not in "fiu" or not np.isfinite(factor):
            raise TypeError(
                f"Only a finite real number can scale {self!r}. "
                "For anything else use chain, as in chain(pylops.Diagonal(weights), Op)."
            )
        return _Scaled(float(factor), self)

    def __neg__(self) -> "NonlinearOperator":
        return _Scaled(-1.0, self)

    def __repr__(self) -> str:
        return f"<{type(self).__name__.lstrip('_')} from {self.dims} to {self.dimsd}>"


class _Scaled(NonlinearOperator):
    def __init__(self, factor: float, operator: NonlinearOperator) -> None:
        super().__init__(operator.dims, operator.dimsd)
        self._factor, self._operator = factor, operator

    def _forward(self, x: Array) -> Array:
        return self._factor * self._operator._forward(x)

    def _jacobian(self, x: Array) -> pylops.LinearOperator:
        return self._factor * self._operator._jacobian(x)
