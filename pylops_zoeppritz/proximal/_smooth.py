"""A smooth term for pyproximal's solvers, which ask for each point several times."""

from collections.abc import Callable

import numpy as np
import pyproximal

from .._checks import Array, DomainError

ValueAndGradient = Callable[[Array], tuple[float, Array]]


def evaluate_safely(function: ValueAndGradient, x: Array) -> tuple[float, Array]:
    """Return the cost and gradient, or infinity and zeros outside the domain."""
    try:
        with np.errstate(all="ignore"):
            cost, gradient = function(x)
        if np.isfinite(cost) and np.isfinite(gradient).all():
            return cost, np.asarray(gradient, dtype=np.float64)
    except DomainError:
        pass
    return np.inf, np.zeros(x.size)


class Smooth(pyproximal.ProxOperator):
    """A function of flat vectors that remembers its last two points."""

    def __init__(self, function: ValueAndGradient) -> None:
        super().__init__(None, True)
        self._function = function
        self._recent: list[tuple[Array, float, Array]] = []
        self.last_inside: Array | None = None

    def evaluate(self, x: Array) -> tuple[float, Array]:
        recent = self._recent
        found = next((item for item in recent if np.array_equal(item[0], x)), None)
        if found is None:
            found = (x.copy(), *evaluate_safely(self._function, x))
            if found[1] < np.inf:
                self.last_inside = found[0]
        self._recent = [found, *(item for item in recent if item is not found)][:2]
        return found[1], found[2]

    def __call__(self, x: Array) -> float:
        return self.evaluate(x)[0]

    def grad(self, x: Array) -> Array:
        return self.evaluate(x)[1]
