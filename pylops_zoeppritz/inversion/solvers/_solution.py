"""What a solver returns."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._support import Array

# A residual of this share of the data's energy is rounding error.
ROUNDING = 1e-17


class Solution(NamedTuple):
    """Some traces' models, trace first and in standard units, and how each was reached."""

    model: Array
    status: NDArray[np.int64]
    iterations: NDArray[np.int64]
    cost: Array  # (ntraces, longest history): each padded with its last value.
    # Shaped like the data; or None if no trace was changed by the wide-angle search.
    unfitted: NDArray[np.bool_] | None = None
    facies: Array | None = None  # (ntraces, nfacies, nt0): probabilities.


def shared_solution(model: Array, status: int, cost: Array) -> Solution:
    """Return the solution of traces that were solved as one, with one history for all."""
    count = len(model)
    return Solution(model, np.full(count, status), np.full(count, len(cost) - 1), cost[None])


def padded(cost: Array, length: int) -> Array:
    """Extend histories, along their last axis, with their last values."""
    return cost[..., np.minimum(np.arange(length), cost.shape[-1] - 1)]


def merged(chosen: NDArray[np.bool_], these: Solution, others: Solution) -> Solution:
    """Return the descent of all traces, given that of the ``chosen`` ones and that of the rest."""
    order = np.argsort(np.argsort(~chosen, kind="stable"))
    length = max(these.cost.shape[1], others.cost.shape[1])
    parts = [(*part[:3], padded(part.cost, length)) for part in (these, others)]
    return Solution(*(np.concatenate(pair)[order] for pair in zip(*parts, strict=True)))
