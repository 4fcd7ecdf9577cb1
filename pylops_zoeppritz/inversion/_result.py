"""What an inversion returns."""

import enum
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._kernels import lbfgs
from .._support import Array, flatten_traces, split
from ..operators import Acquisition
from ._regularization import Regularization

_BLOCK = 100_000


class Status(enum.IntEnum):
    """Why the inversion of a trace stopped."""

    CONVERGED = lbfgs.CONVERGED
    """The cost stopped falling."""
    ITERATION_LIMIT = lbfgs.ITERATION_LIMIT
    """``niter`` was reached first."""
    NO_DESCENT = lbfgs.NO_DESCENT
    """No step lowered the cost."""
    DEAD = 10
    """The trace has no data. Its model is ``m0`` or, if coupled, follows its neighbours."""
    UNFITTED = 11
    """Some wide-angle events could not be fitted, and were given less weight."""
    INVALID = 12
    """In a survey: the trace holds NaN or null values, and its model is ``m0``."""


_MESSAGES = {
    Status.CONVERGED: "converged",
    Status.ITERATION_LIMIT: "stopped at the iteration limit: raise niter",
    Status.NO_DESCENT: "no step lowered the cost: raise tikhonov, or tighten the bounds",
    Status.DEAD: "dead trace: all samples are zero or muted, so they did not shape the model",
    Status.UNFITTED: "wide-angle events were not fitted, and weighed less: see Result.unfitted",
    Status.INVALID: "the trace holds NaN or null values, so the model is m0",
}


def summary(status: NDArray[np.int64]) -> str:
    codes, counts = np.unique(status, return_counts=True)
    return "; ".join(f"{n} {_MESSAGES[code]}" for code, n in zip(codes, counts, strict=True))


@dataclass(frozen=True, eq=False)
class Setup:
    """What later steps need to know of how the data were modelled."""

    acquisition: Acquisition
    weights: tuple[NDArray[Any] | None, ...]  # For PP, then PS, as in Gathers.
    prior: Regularization  # Of one trace alone.
    coupled: bool


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """The outcome of an inversion.

    Values for each trace have the shape ``spatdims``: scalars for one gather.

    Attributes
    ----------
    model : numpy.ndarray
        ``(nt0, 3, *spatdims)``: vp, vs and rho, in the units of ``m0``.
    predicted : numpy.ndarray
        The data that ``model`` gives.
    residual : numpy.ndarray
        Observed minus predicted data, without weights.
    unfitted : numpy.ndarray
        True for the wide-angle samples that no model was found to explain, and
        that were therefore given little weight.
    ps_predicted, ps_residual, ps_unfitted : numpy.ndarray or None
        The same for PS data, if there were any.
    cost : numpy.ndarray
        The objective, summed over the live traces, at the start and after each
        iteration. A trace that has stopped keeps its last value. The search
        for post-critical steps counts as one iteration, and can raise the cost
        of a trace whose status is `Status.UNFITTED`.
    status : numpy.ndarray
        A `Status` for each trace.
    iterations : numpy.ndarray
        The number of iterations of each trace.
    m0 : numpy.ndarray
        The background, as a read-only array shaped like ``model``.
    regularization : Regularization
        The weights that were used.
    noise_std : float or None
        The noise level behind those weights, unless you set them one by one.
    """

    model: Array
    predicted: Array
    residual: Array
    unfitted: NDArray[np.bool_]
    ps_predicted: Array | None = None
    ps_residual: Array | None = None
    ps_unfitted: NDArray[np.bool_] | None = None
    cost: Array
    status: NDArray[np.int64]
    iterations: NDArray[np.int64]
    m0: Array
    regularization: Regularization
    noise_std: float | None
    _setup: Setup | None = None

    @property
    def vp(self) -> Array:
        """P velocity, ``(nt0, *spatdims)``."""
        return self.model[:, 0]

    @property
    def vs(self) -> Array:
        """S velocity."""
        return self.model[:, 1]

    @property
    def rho(self) -> Array:
        """Density."""
        return self.model[:, 2]

    @property
    def p_impedance(self) -> Array:
        """``vp * rho``."""
        return self.vp * self.rho

    @property
    def s_impedance(self) -> Array:
        """``vs * rho``."""
        return self.vs * self.rho

    @property
    def vp_vs(self) -> Array:
        """``vp / vs``, infinite in a fluid."""
        with np.errstate(divide="ignore"):
            return self.vp / self.vs

    @property
    def fit(self) -> float:
        """``1 - |residual|**2 / |data|**2`` over the (PP) data that are not muted."""
        energy, left = (float(part.sum()) for part in self._energies())
        return 1 - left / energy if energy else 0.0

    def _energies(self) -> tuple[Array, Array]:
        """Return those of each trace's data and residual, without copying either."""
        predicted, residual = (
            flatten_traces(np.atleast_2d(a)) for a in (self.predicted, self.residual)
        )
        weights = None if self._setup is None else self._setup.weights[0]
        used = np.broadcast_to(True if weights is None else weights > 0, residual.shape)
        energy, left = np.zeros((2, residual.shape[2]))
        for rows in split(len(residual), max(_BLOCK // residual[0].size, 1)):
            data = predicted[rows] + residual[rows]
            energy += np.sum(data * data, axis=(0, 1), where=used[rows])
            left += np.sum(residual[rows] ** 2, axis=(0, 1), where=used[rows])
        return energy, left

    @property
    def converged(self) -> NDArray[np.bool_]:
        """Whether each trace converged."""
        return np.equal(self.status, Status.CONVERGED)

    @property
    def message(self) -> Any:
        """Why each trace stopped, in words."""
        words = np.empty(np.shape(self.status), dtype=object)
        for status, text in _MESSAGES.items():
            words[np.equal(self.status, status)] = text
        return words[()]

    def __repr__(self) -> str:
        return f"<Result {self.model.shape}, fit {self.fit:.3f}. Traces: {summary(self.status)}>"
