"""An operator on gathers, applied to other traces than those it was built for."""

import math
from typing import Any

import numpy as np
import pylops

from .._support import Array
from ._nonlinear import NonlinearOperator, Product


class EachTrace(NonlinearOperator):
    """An operator for one gather, applied to each of several."""

    def __init__(self, operator: NonlinearOperator, nt0: int, spatdims: tuple[int, ...]) -> None:
        super().__init__((nt0, 3, *spatdims), (nt0, operator.shape[0] // nt0, *spatdims))
        self._operator, self._count = operator, math.prod(spatdims)

    def _forward(self, x: Array) -> Array:
        return self._each([self._operator._forward] * self._count, x)

    def _jacobian(self, x: Array) -> pylops.LinearOperator:
        parts = [self._operator._jacobian(trace.copy()) for trace in x.reshape(-1, self._count).T]
        return pylops.FunctionOperator(
            lambda change: self._each([part.matvec for part in parts], change),
            lambda data: self._each([part.rmatvec for part in parts], data),
            *self.shape,
        )

    def _each(self, functions: list[Any], values: Array) -> Array:
        traces = zip(functions, values.reshape(-1, self._count).T, strict=True)
        return np.stack([np.ravel(apply(trace.copy())) for apply, trace in traces], axis=1).ravel()


class MovedTraces(NonlinearOperator):
    """An operator whose traces lie at ``places`` among those of another ``(nt0, n, *spatdims)``.

    A place of -1 leaves a trace out, which is right only if the operator keeps traces apart. The
    traces that it has no place for get no data.
    """

    def __init__(self, operator: NonlinearOperator, places: Any, spatdims: tuple[int, ...]) -> None:
        rows, count = operator.shape[0] // len(places), math.prod(spatdims)
        nt0 = operator.shape[1] // (3 * len(places))
        super().__init__((nt0, 3, *spatdims), (nt0, rows // nt0, *spatdims))
        self._operator, self._places, self._count = operator, places, count
        used = np.flatnonzero(places >= 0)

        def mover(size: int) -> pylops.LinearOperator:
            """From our traces to its own, with zeros for those that are left out."""
            ours = pylops.Restriction((size, count), places[used])
            return Product([pylops.Restriction((size, len(places)), used).H, ours])

        self._models, self._data = mover(3 * nt0), mover(rows)

    def _own(self, x: Array) -> Array:
        """Return its model. A trace that is left out borrows one, so as to be a possible rock."""
        return x.reshape(-1, self._count)[:, self._places.clip(0)].ravel()

    def _forward(self, x: Array) -> Array:
        return np.asarray(self._data.rmatvec(np.ravel(self._operator._forward(self._own(x)))))

    def _jacobian(self, x: Array) -> pylops.LinearOperator:
        return Product([self._data.H, self._operator._jacobian(self._own(x)), self._models])
