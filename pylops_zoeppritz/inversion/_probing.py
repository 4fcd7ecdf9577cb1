"""The Gauss-Newton Hessian of any operator that keeps traces apart, from its Jacobian's products.

All traces are probed at once, and so are samples that lie too far apart to affect each other.
"""

import math

import numpy as np

from .._kernels import Whitener, whitened_squares_traces
from .._support import Array, split, time_first, trace_first
from ..operators import NonlinearOperator

_NEGLIGIBLE = 1e-7  # An effect below this share of the largest counts as none.
_BLOCKS = 16  # The reach is found in so many blocks of time, and may be one of them too long.
_MOST_BYTES = 2**29  # More traces than fit in this are probed in several passes.


class ProbedHessian:
    """Call it for the bands of some traces, ``(ntraces, 3 * nt0, 3 * nlags)``, as in a `Band`."""

    def __init__(
        self, operator: NonlinearOperator, model: Array, weights: Array, whitener: Whitener
    ) -> None:
        """The model and the weights of its data are trace first."""
        self._jacobian = operator.jacobian(time_first(model, (-1,)))
        self._shape, self._weights, self._whitener = model.shape, weights, whitener
        self._rng = np.random.default_rng(0)
        self._check_apart()
        self._nlags = self._reach() + 1
        self._held, self._bands = slice(0, 0), np.empty(0)

    def __call__(self, traces: slice) -> Array:
        if traces.start < self._held.start or traces.stop > self._held.stop:
            ntraces, _, nt0 = self._shape
            fitting = _MOST_BYTES // (72 * nt0 * self._nlags)
            self._held = slice(traces.start, min(max(traces.stop, traces.start + fitting), ntraces))
            self._bands = self._probed(self._held)
        return self._bands[traces.start - self._held.start : traces.stop - self._held.start]

    def _times(self, change: Array) -> Array:
        """Multiply a trace-first change of the model by the Hessian."""
        weights = self._weights
        rows = self._jacobian.matvec(time_first(change, (-1,))).reshape(weights.shape[::-1])
        rows = trace_first(rows)
        if self._whitener.mixers.size:
            whitened_squares_traces(self._whitener, np.zeros_like(rows), weights, rows)
        else:
            rows *= weights**2
        product = self._jacobian.rmatvec(time_first(rows, (-1,)))
        return trace_first(product.reshape(self._shape[::-1]))

    def _spread(self, changed: Array) -> Array:
        """Tell which ``(ntraces, nt0)`` samples feel a random change of those that are marked."""
        sizes = np.abs(self._times(self._rng.standard_normal(self._shape) * changed))
        # Each parameter has a unit of its own.
        return np.asarray((sizes > _NEGLIGIBLE * sizes.max(axis=(0, 2), keepdims=True)).any(axis=1))

    def _check_apart(self) -> None:
        """Any two traces differ in some bit of their numbers."""
        numbers = np.arange(self._shape[0])
        for bit in range(math.ceil(math.log2(len(numbers)))):
            changed = (numbers >> bit) % 2
            if self._spread(changed[:, None, None])[changed == 0].any():
                raise ValueError(
                    "The forward operator mixes traces, and bands are found trace by trace. For "
                    "those of an operator that keeps traces apart, invert with that one."
                )

    def _reach(self) -> int:
        """Return the most samples by which two that affect each other lie apart."""
        samples, reach = np.arange(self._shape[2]), 1
        for block in split(len(samples), -(-len(samples) // _BLOCKS)):
            changed = (samples >= block.start) & (samples < block.stop)
            if (felt := samples[self._spread(changed * 1.0).any(axis=0)]).size:
                reach = max(reach, felt[-1] - block.start, block.stop - 1 - felt[0])
        return int(reach)

    def _probed(self, traces: slice) -> Array:
        nt0, width = self._shape[2], 3 * self._nlags
        step, count = min(2 * self._nlags - 1, nt0), traces.stop - traces.start
        bands, column = np.empty((count, 3 * nt0, width)), np.zeros((count, 3 * nt0 + width))
        for first, k in np.ndindex(step, 3):
            comb = np.zeros(self._shape)
            comb[:, k, first::step] = 1.0
            column[:, : 3 * nt0] = self._times(comb)[traces].swapaxes(1, 2).reshape(count, -1)
            for i in range(first, nt0, step):
                bands[:, 3 * i + k] = column[:, 3 * i : 3 * i + width]
        return bands
