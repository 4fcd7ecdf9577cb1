"""Operators made of other operators."""

import itertools
import math
from typing import Any, TypeAlias

import numpy as np
import pylops
import scipy.sparse.linalg

from .._support import Array
from ._maps import ParameterMap
from ._nonlinear import LeastSquares, NonlinearOperator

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
    links = _nonlinear("chain", operators)
    for position, (outer, inner) in enumerate(itertools.pairwise(links)):
        if not _fits(outer.dims, inner.dimsd):
            raise ValueError(
                f"In chain, {_name(operators, position + 1)} gives dimsd {inner.dimsd}, but "
                f"{_name(operators, position)} takes dims {outer.dims}. Operators apply from right "
                "to left: build each with the dimsd of the one on its right."
            )
    return _Chain(links)


def stack(*operators: Operator, axis: int | None = None) -> NonlinearOperator:
    """Apply several operators to one input, and join their outputs.

    Parameters
    ----------
    *operators : NonlinearOperator or pylops.LinearOperator
        Operators with the same ``dims``.
    axis : int, optional
        The axis to join along, such as 1 for more angles. By default the flat
        outputs follow one another, as in `pylops.VStack`.

    Returns
    -------
    NonlinearOperator

    Examples
    --------
    >>> PP = pz.ZoeppritzReflectivity([10, 20, 30], nt0=50)
    >>> PS = pz.ZoeppritzReflectivity([15, 35], nt0=50, wave="ps")
    >>> pz.stack(PP, 0.5 * PS, axis=1)
    <Stack from (50, 3) to (50, 5)>
    """
    parts = _nonlinear("stack", operators)
    for (i, one), (j, other) in itertools.combinations(enumerate(parts), 2):
        if not _fits(one.dims, other.dims):
            raise ValueError(
                f"In stack, {_name(operators, i)} takes dims {one.dims}, but "
                f"{_name(operators, j)} takes {other.dims}. Build them for the same model."
            )
    # Element i of the output is element order[i] of the outputs laid end to end.
    ends = np.cumsum([part.shape[0] for part in parts])
    blocks = np.split(np.arange(ends[-1]), ends[:-1])
    try:
        shaped = [block.reshape(part.dimsd) for block, part in zip(blocks, parts, strict=True)]
        order = np.concatenate(shaped, axis=axis)
    except ValueError:
        shapes = ", ".join(f"{_name(operators, i)} {part.dimsd}" for i, part in enumerate(parts))
        raise ValueError(
            f"In stack, the outputs do not join along axis {axis}: {shapes}. "
            "Leave out axis to join them flat."
        ) from None
    return _Stack(parts, order)


def as_nonlinear(name: str, operator: Any) -> NonlinearOperator:
    if isinstance(operator, NonlinearOperator):
        return operator
    return _Linear(linear_operator(name, operator))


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
    if not _fits(operator.dims, shape):
        raise ValueError(f"{name} takes dims {operator.dims}. Build it for the model, {shape}.")


def split_maps(operator: NonlinearOperator) -> tuple[NonlinearOperator, list[ParameterMap]]:
    """Separate the parameter maps at the right-hand end of a chain."""
    links = list(operator._links) if isinstance(operator, _Chain) else [operator]
    maps: list[ParameterMap] = []
    while len(links) > 1 and isinstance(last := links[-1], ParameterMap):
        maps.insert(0, last)
        links.pop()
    return (_Chain(links), maps) if maps else (operator, maps)


def _nonlinear(function: str, operators: tuple[Operator, ...]) -> list[NonlinearOperator]:
    if not operators:
        raise ValueError(f"{function} got no operators. Pass at least one.")
    if isinstance(operators[0], list | tuple):
        raise TypeError(f"{function} got a list. Unpack it: {function}(*operators).")
    return [as_nonlinear(f"Operator {i} of {function}", op) for i, op in enumerate(operators)]


def _name(operators: tuple[Operator, ...], position: int) -> str:
    return f"operator {position} ({type(operators[position]).__name__.lstrip('_')})"


def _fits(one: tuple[int, ...], other: tuple[int, ...]) -> bool:
    one, other = (tuple(n for n in dims if n > 1) for dims in (one, other))
    return one == other or (min(len(one), len(other)) <= 1 and math.prod(one) == math.prod(other))


def _richest(*shapes: tuple[int, ...]) -> tuple[int, ...]:
    return max(shapes, key=len)


class _Linear(NonlinearOperator):
    def __init__(self, operator: pylops.LinearOperator) -> None:
        super().__init__(operator.dims, operator.dimsd)
        self._operator = operator

    def _forward(self, x: Array) -> Array:
        # Some operators return their input, which the next one could overwrite.
        return np.array(self._operator.matvec(x), dtype=np.float64)

    def _jacobian(self, x: Array) -> pylops.LinearOperator:
        return self._operator


class _Chain(NonlinearOperator):
    def __init__(self, links: list[NonlinearOperator]) -> None:
        super().__init__(_outer_shape(links[::-1], "dims"), _outer_shape(links, "dimsd"))
        self._links: list[NonlinearOperator] = []
        for link in links:
            self._links += link._links if isinstance(link, _Chain) else [link]

    def _points(self, x: Array) -> list[Array]:
        """Return the input of each link."""
        points = [x]
        for link in self._links[:0:-1]:
            points.insert(0, np.ravel(link._forward(points[0])))
        return points

    def _forward(self, x: Array) -> Array:
        return self._links[0]._forward(self._points(x)[0])

    def _jacobian(self, x: Array) -> pylops.LinearOperator:
        return _Product(
            [link._jacobian(at) for link, at in zip(self._links, self._points(x), strict=True)]
        )

    def _least_squares(self, data: Array, weights: Array | None) -> LeastSquares:
        outermost = self._links[0]._least_squares(data, weights)

        def evaluate(x: Array) -> tuple[float, Array]:
            points = self._points(x)
            cost, gradient = outermost(points[0])
            for link, at in zip(self._links[1:], points[1:], strict=True):
                gradient = link._jacobian(at).rmatvec(gradient)
            return cost, gradient

        return evaluate


def _outer_shape(links: list[NonlinearOperator], side: str) -> tuple[int, ...]:
    """Return the first link's shape, looking through flat, square links such as a Diagonal."""
    for link in links:
        shape: tuple[int, ...] = getattr(link, side)
        if len(link.dims) > 1 or link.dims != link.dimsd:
            break
    return shape


class _Product(pylops.LinearOperator):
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


class _Stack(NonlinearOperator):
    def __init__(self, parts: list[NonlinearOperator], order: Any) -> None:
        super().__init__(_richest(*(part.dims for part in parts)), order.shape)
        self._parts, self._order = parts, order.ravel()

    def _forward(self, x: Array) -> Array:
        return np.concatenate([np.ravel(part._forward(x)) for part in self._parts])[self._order]

    def _jacobian(self, x: Array) -> pylops.LinearOperator:
        rows = pylops.VStack([_Product([part._jacobian(x)]) for part in self._parts])
        return _Product([pylops.Restriction(self.shape[0], self._order), rows])

    def _least_squares(self, data: Array, weights: Array | None) -> LeastSquares:
        ends = np.cumsum([part.shape[0] for part in self._parts])
        places = np.split(np.argsort(self._order), ends[:-1])
        terms = [
            part._least_squares(data[place], None if weights is None else weights[place])
            for part, place in zip(self._parts, places, strict=True)
        ]

        def evaluate(x: Array) -> tuple[float, Array]:
            costs, gradients = zip(*(term(x) for term in terms), strict=True)
            return sum(costs), np.sum(gradients, axis=0)

        return evaluate
