"""Several operators on one input."""

import itertools
from functools import partial

import numpy as np
import pylops

from .._support import Array, Indices
from ._nonlinear import (
    LeastSquares,
    NonlinearOperator,
    Operator,
    Product,
    fits,
    operand_name,
    operands,
)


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
    parts = operands("stack", operators)
    for (i, one), (j, other) in itertools.combinations(enumerate(parts), 2):
        if not fits(one.dims, other.dims):
            raise ValueError(
                f"In stack, {operand_name(operators, i)} takes dims {one.dims}, but "
                f"{operand_name(operators, j)} takes {other.dims}. Build them for the same model."
            )
    ends = np.cumsum([part.shape[0] for part in parts])
    blocks = np.split(np.arange(ends[-1]), ends[:-1])
    try:
        shaped = [block.reshape(part.dimsd) for block, part in zip(blocks, parts, strict=True)]
        order = np.concatenate(shaped, axis=axis)
    except ValueError:
        shapes = ", ".join(
            f"{operand_name(operators, i)} {part.dimsd}" for i, part in enumerate(parts)
        )
        raise ValueError(
            f"In stack, the outputs do not join along axis {axis}: {shapes}. "
            "Leave out axis to join them flat."
        ) from None
    return Stack(parts, order)


class Stack(NonlinearOperator):
    """Element ``i`` of its output is element ``order[i]`` of the parts' outputs, end to end."""

    def __init__(self, parts: list[NonlinearOperator], order: Indices) -> None:
        super().__init__(max((part.dims for part in parts), key=len), order.shape)
        self.parts, self.order = parts, order

    def _forward(self, x: Array) -> Array:
        outputs = np.concatenate([np.ravel(part._forward(x)) for part in self.parts])
        return outputs[self.order.ravel()]

    def _jacobian(self, x: Array) -> pylops.LinearOperator:
        rows = pylops.VStack([Product([part._jacobian(x)]) for part in self.parts])
        return Product([pylops.Restriction(self.shape[0], self.order.ravel()), rows])

    def _least_squares(self, data: Array, weights: Array | None) -> LeastSquares:
        ends = np.cumsum([part.shape[0] for part in self.parts])
        places = np.split(np.argsort(self.order.ravel()), ends[:-1])
        terms = [
            part._least_squares(data[place], None if weights is None else weights[place])
            for part, place in zip(self.parts, places, strict=True)
        ]
        return partial(_summed, terms)


def _summed(terms: list[LeastSquares], x: Array) -> tuple[float, Array]:
    """Return the sum of the terms' costs, and that of their gradients."""
    costs, gradients = zip(*(term(x) for term in terms), strict=True)
    return sum(costs), np.sum(gradients, axis=0)
