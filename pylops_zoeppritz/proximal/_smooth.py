"""A smooth term for pyproximal's solvers, which ask for each point several times."""

import math
from collections.abc import Callable

import numpy as np
import pyproximal

from .._support import Array, DomainError

ValueAndGradient = Callable[[Array], tuple[float, Array]]


def evaluate_safely(function: ValueAndGradient, x: Array) -> tuple[float, Array]:
    """Return the cost and gradient, or infinity and zeros outside the domain."""
    try:
        with np.errstate(all="ignore"):
            cost, gradient = function(x)
        if math.isfinite(cost) and math.isfinite(np.add.reduce(gradient)):
            return cost, np.asarray(gradient, dtype=np.float64)
    except DomainError:
        pass
    return np.inf, np.zeros(x.size)


class Smooth(pyproximal.ProxOperator):
    """A function of flat vectors that remembers its last two points."""

    def __init__(self, function: ValueAndGradient) -> None:
        super().__init__(None, True)
        self._function = function
        self._recent: list[tuple[bytes, float, Array]] = []  # The latest first.
        self.last_inside: Array | None = None  # The last point at which the function was finite.

    def evaluate(self, x: Array) -> tuple[float, Array]:
        """Return the cost, and a gradient that the caller must not change."""
        recent, key = self._recent, x.tobytes()
        for position, (known, cost, gradient) in enumerate(recent):
            if known == key:
                self._recent = recent[::-1] if position else recent
                return cost, gradient
        cost, gradient = evaluate_safely(self._function, x)
        self._recent = [(key, cost, gradient), *recent[:1]]
        if cost < np.inf:
            self.last_inside = np.frombuffer(key)
        return cost, gradient

    def __call__(self, x: Array) -> float:
        return self.evaluate(x)[0]

    def grad(self, x: Array) -> Array:
        return self.evaluate(x)[1]
