"""Nonlinear operators, and what their ``@``, ``*`` and ``+`` make of them."""

import itertools
import math
import re
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pylops
import scipy.sparse.linalg
from numpy.typing import ArrayLike

from .._support import Array, check_finite, real_array, shape_tuple

# Takes a flat model; returns the misfit and its flat gradient.
LeastSquares = Callable[[Array], tuple[float, Array]]
# What PyLops asks of a linear operator, and then of what it takes for an array.
_LINEAR_ONLY = re.compile(
    r"H|T|adjoint|transpose|conj|_?r?mat(vec|mat)|div|eigs|cond|to(dense|sparse)"
    r"|data|ndim|reshape|ravel"
)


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
    it, ``Op + Other`` and ``Op - Other`` combine the outputs of two, and `chain`
    composes it. It has no adjoint, but its `jacobian` has.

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
        return partial(self._unfused_misfit, data, weights)

    def _unfused_misfit(self, data: Array, weights: Array | None, x: Array) -> tuple[float, Array]:
        residual = np.ravel(self._forward(x)) - data
        if weights is not None:
            residual *= weights
        cost = 0.5 * float(np.sum(residual * residual))
        return cost, self._jacobian(x).rmatvec(residual if weights is None else residual * weights)

    def _input(self, x: ArrayLike) -> Array:
        """Return ``x`` flat, checked for its size and for finite values."""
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
        shaped = pylops.LinearOperator(linear, dims=self.dims, dimsd=self.dimsd, explicit=False)
        shaped.forceflat = None  # PyLops refuses to compose operators that state different ones.
        return shaped

    def __matmul__(self, other: Any) -> Any:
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
        return Scaled(float(factor), self)

    def __neg__(self) -> "NonlinearOperator":
        return Scaled(-1.0, self)

    def __add__(self, other: Any) -> "NonlinearOperator":
        return Sum([self, _term(self, other)])

    def __radd__(self, other: Any) -> "NonlinearOperator":
        starts_sum = isinstance(other, int) and other == 0  # As Python's sum does.
        return self if starts_sum else Sum([_term(self, other), self])

    def __sub__(self, other: Any) -> "NonlinearOperator":
        return Sum([self, -_term(self, other)])

    def __rsub__(self, other: Any) -> "NonlinearOperator":
        return Sum([_term(self, other), -self])

    def __repr__(self) -> str:
        return f"<{type(self).__name__.lstrip('_')} from {self.dims} to {self.dimsd}>"

    if not TYPE_CHECKING:  # A type checker would let any attribute pass.

        def __getattr__(self, name: str) -> Any:
            if not _LINEAR_ONLY.fullmatch(name):
                return object.__getattribute__(self, name)  # Raises the usual error.
            raise AttributeError(
                f"{type(self).__name__} is nonlinear, so it has no {name!r}, and PyLops' own tools "
                "cannot take it. Use pz.chain(Cop, Op) for Cop @ Op, and pz.stack(Op, Other) for "
                "VStack. Op.jacobian(m) is a PyLops operator, for adjoints, HStack, BlockDiag, "
                "dottest and linear solvers."
            )


class Scaled(NonlinearOperator):
    """An operator times a number."""

    def __init__(self, factor: float, operator: NonlinearOperator) -> None:
        super().__init__(operator.dims, operator.dimsd)
        self.factor, self.operator = factor, operator

    def _forward(self, x: Array) -> Array:
        return self.factor * self.operator._forward(x)

    def _jacobian(self, x: Array) -> pylops.LinearOperator:
        return self.factor * self.operator._jacobian(x)


class Sum(NonlinearOperator):
    """The sum of operators' outputs. No part is itself a sum."""

    def __init__(self, parts: list[NonlinearOperator]) -> None:
        dims, dimsd = zip(*((part.dims, part.dimsd) for part in parts), strict=True)
        super().__init__(max(dims, key=len), max(dimsd, key=len))
        self.parts: list[NonlinearOperator] = []
        for part in parts:
            self.parts += part.parts if isinstance(part, Sum) else [part]

    def _forward(self, x: Array) -> Array:
        return np.sum([np.ravel(part._forward(x)) for part in self.parts], axis=0)

    def _jacobian(self, x: Array) -> pylops.LinearOperator:
        first, *others = (Product([part._jacobian(x)]) for part in self.parts)
        return sum(others, first)


def _term(operator: NonlinearOperator, other: Any) -> NonlinearOperator:
    """Return ``other``, checked for a sum with ``operator``."""
    term = as_nonlinear(f"The term beside {operator!r}", other)
    if not (fits(operator.dims, term.dims) and fits(operator.dimsd, term.dimsd)):
        raise ValueError(
            f"{operator!r} and {term!r} have no sum or difference. Build them with the same dims "
            "and dimsd, or join different outputs with stack."
        )
    return term


Operator: TypeAlias = NonlinearOperator | pylops.LinearOperator


def chain(*operators: Operator) -> NonlinearOperator:
    """Compose PyLops and nonlinear operators, applied from right to left.

    PyLops raises on ``Cop @ Rop`` when ``Rop`` is nonlinear, hence a function.

    Parameters
    ----------
    *operators : NonlinearOperator or pylops.LinearOperator
        Each one's ``dims`` must be the ``dimsd`` of the next, unless one of the
        two is flat and their sizes agree.

    Returns
    -------
    NonlinearOperator
        With the ``dims`` of the last operator and the ``dimsd`` of the first.

    Examples
    --------
    >>> Rop = pz.ZoeppritzReflectivity([10, 30], nt0=50)
    >>> pz.chain(pylops.Restriction(Rop.dimsd, np.arange(5, 45), axis=0), Rop)
    <Chain from (50, 3) to (40, 2)>
    """
    links = operands("chain", operators)
    for position, (outer, inner) in enumerate(itertools.pairwise(links)):
        if not fits(outer.dims, inner.dimsd):
            raise ValueError(
                f"In chain, {operand_name(operators, position + 1)} gives dimsd {inner.dimsd}, but "
                f"{operand_name(operators, position)} takes dims {outer.dims}. Operators apply "
                "from right to left: build each with the dimsd of the one on its right."
            )
    return Chain(links)


def as_nonlinear(name: str, operator: Any) -> NonlinearOperator:
    if isinstance(operator, NonlinearOperator):
        return operator
    return Linear(linear_operator(name, operator))


def linear_operator(name: str, operator: Any) -> pylops.LinearOperator:
    if not isinstance(operator, pylops.LinearOperator | scipy.sparse.linalg.LinearOperator):
        raise TypeError(
            f"{name} is a {type(operator).__name__}, not an operator that can be used here. "
            "Pass a PyLops operator; wrap a matrix in pylops.MatrixMult."
        )
    if operator.dtype.kind == "c":
        raise ValueError(f"{name} is complex. Make it real with its toreal method.")
    return pylops.aslinearoperator(operator)


def check_takes(name: str, operator: pylops.LinearOperator, shape: tuple[int, ...]) -> None:
    if not fits(operator.dims, shape):
        raise ValueError(f"{name} takes dims {operator.dims}. Build it for the model, {shape}.")


def operands(function: str, operators: tuple[Operator, ...]) -> list[NonlinearOperator]:
    """Return the arguments of ``function`` as nonlinear operators. It needs at least one."""
    if not operators:
        raise ValueError(f"{function} got no operators. Pass at least one.")
    if isinstance(operators[0], list | tuple):
        raise TypeError(f"{function} got a list. Unpack it: {function}(*operators).")
    return [as_nonlinear(f"Operator {i} of {function}", op) for i, op in enumerate(operators)]


def operand_name(operators: tuple[Operator, ...], position: int) -> str:
    return f"operator {position} ({type(operators[position]).__name__.lstrip('_')})"


def fits(one: tuple[int, ...], other: tuple[int, ...]) -> bool:
    """Say whether two shapes agree, but for axes of length one or for one being flat."""
    one, other = (tuple(n for n in dims if n > 1) for dims in (one, other))
    return one == other or (min(len(one), len(other)) <= 1 and math.prod(one) == math.prod(other))


class Linear(NonlinearOperator):
    """A PyLops operator, as one of ours."""

    def __init__(self, operator: pylops.LinearOperator) -> None:
        super().__init__(operator.dims, operator.dimsd)
        self._operator = operator

    def _forward(self, x: Array) -> Array:
        # Some operators return their input, which the next one could overwrite.
        return np.array(self._operator.matvec(x), dtype=np.float64)

    def _jacobian(self, x: Array) -> pylops.LinearOperator:
        return self._operator


class Chain(NonlinearOperator):
    """Links that apply from the last to the first. No link is itself a chain."""

    def __init__(self, links: list[NonlinearOperator]) -> None:
        super().__init__(_outer_shape(links[::-1], "dims"), _outer_shape(links, "dimsd"))
        self.links: list[NonlinearOperator] = []
        for link in links:
            self.links += link.links if isinstance(link, Chain) else [link]

    def points(self, x: Array) -> list[Array]:
        """Return the input of each link."""
        points = [x]
        for link in reversed(self.links[1:]):
            points.insert(0, np.ravel(link._forward(points[0])))
        return points

    def _forward(self, x: Array) -> Array:
        return self.links[0]._forward(self.points(x)[0])

    def _jacobian(self, x: Array) -> pylops.LinearOperator:
        return Product(
            [link._jacobian(at) for link, at in zip(self.links, self.points(x), strict=True)]
        )

    def _least_squares(self, data: Array, weights: Array | None) -> LeastSquares:
        return partial(self._pulled_back, self.links[0]._least_squares(data, weights))

    def _pulled_back(self, outermost: LeastSquares, x: Array) -> tuple[float, Array]:
        """Return the outermost link's cost, with its gradient carried back through the others."""
        points = self.points(x)
        cost, gradient = outermost(points[0])
        for link, at in zip(self.links[1:], points[1:], strict=True):
            gradient = link._jacobian(at).rmatvec(gradient)
        return cost, gradient


def _outer_shape(links: list[NonlinearOperator], side: str) -> tuple[int, ...]:
    """Return the first link's shape, looking through flat, square links such as a Diagonal."""
    for link in links:
        shape: tuple[int, ...] = getattr(link, side)
        if len(link.dims) > 1 or link.dims != link.dimsd:
            break
    return shape


class Product(pylops.LinearOperator):
    """Unlike PyLops' own product, this takes operators whose ``forceflat`` differ."""

    def __init__(self, factors: list[pylops.LinearOperator]) -> None:
        super().__init__(dtype=np.float64, shape=(factors[0].shape[0], factors[-1].shape[1]))
        self._factors = factors

    def _matvec(self, x: Array) -> Array:
        for factor in reversed(self._factors):
            x = factor.matvec(x)
        return x

    def _rmatvec(self, y: Array) -> Array:
        for factor in self._factors:
            y = factor.rmatvec(y)
        return y
