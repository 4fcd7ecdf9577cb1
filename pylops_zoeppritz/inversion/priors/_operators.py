"""The user's own penalties."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pylops

from ..._support import Array, time_first
from ...operators import check_takes, linear_operator
from ._penalty import Frame, Penalty, Term


@dataclass(frozen=True, eq=False)
class OperatorPenalty(Penalty):
    """Half the squared norm of an operator on ``m - m0``."""

    operator: pylops.LinearOperator
    couples = True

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
