"""What every penalty offers the solvers."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pylops

from ..._support import Array, time_first, trace_first
from ...operators import Product, check_takes, linear_operator
from ...proximal import ValueAndGradient, evaluate_safely

# Takes a model in a frame, adds its gradient to the second argument, and returns its value.
Term = Callable[[Array, Array], float]


class Frame(NamedTuple):
    """How a solver sees some traces. Its models are ``(ntraces, 3, nt0)``, in units of ``unit``."""

    background: Array
    unit: Array  # (ntraces, 3, 1): takes a model back to the user's units.
    cost_unit: float  # Takes a cost back to the user's units.
    scale: Array | None = None  # That of the prior about this background, if it is at hand.

    def term(self, function: ValueAndGradient) -> Term:
        """Adapt a function of the flat, time-first model, all in the user's units."""

        def term(model: Array, gradient: Array) -> float:
            cost, slope = evaluate_safely(function, time_first(model * self.unit, (-1,)))
            gradient += trace_first(slope.reshape(model.shape[::-1])) * (self.unit / self.cost_unit)
            return cost / self.cost_unit

        return term


class Jumps(NamedTuple):
    """Unsmoothed total variation: the sum of ``weights * |differences(model - background)|``."""

    weights: Array
    differences: Callable[[Array], Array]
    # Adds the adjoint of ``differences``. Jumps along time have an exact prox, and need none.
    add_adjoint: Callable[[Array, Array], None] | None = None


class Link(NamedTuple):
    """Pairs of neighbours along one axis. The last two broadcast to ``(npairs, nt0)``."""

    one: Any
    other: Any
    slopes: Any  # How many samples later a bed is at the other trace.
    strengths: Any  # From 0 to 1.


class Penalty(ABC):
    """A term of the objective that depends on the model alone."""

    # Whether it ties traces together. Then one frame holds them all, in the same units.
    couples = False

    def links(self) -> list[Link]:
        """Return the neighbours that it ties together, which then also tend to share facies."""
        return []

    @abstractmethod
    def term(self, frame: Frame) -> Term:
        """Return its value and gradient, as a function of the model."""

    def split(self, frame: Frame) -> tuple[list[Term], list[Jumps]]:
        """Return its smooth parts, and the parts that the proximal solver leaves unsmoothed."""
        return [self.term(frame)], []

    def among(self, traces: Any, count: int) -> "Penalty":
        """Return it for a model of ``count`` traces, of which it sees those of these indices."""
        raise TypeError("Beside lateral, a field takes only PyLops operators as penalties.")


@dataclass(frozen=True, eq=False)
class OperatorPenalty(Penalty):
    """Half the squared norm of an operator on ``m - m0``."""

    operator: pylops.LinearOperator
    couples = True

    def among(self, traces: Any, count: int) -> "OperatorPenalty":
        rows = self.operator.shape[1] // len(traces)
        return OperatorPenalty(Product([self.operator, pylops.Restriction((rows, count), traces)]))

    def term(self, frame: Frame) -> Term:
        background = time_first(frame.background * frame.unit, (-1,))

        def function(x: Array) -> tuple[float, Array]:
            image = self.operator.matvec(x - background)
            return 0.5 * float(np.sum(image * image)), self.operator.rmatvec(image)

        return frame.term(function)


def checked_penalty(name: str, item: Any, shape: tuple[int, ...]) -> Penalty:
    if isinstance(item, Penalty):
        return item
    operator = linear_operator(name, item)
    check_takes(name, operator, shape)
    return OperatorPenalty(operator)
