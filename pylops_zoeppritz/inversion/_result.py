"""What an inversion returns."""

import enum
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from .._kernels import lbfgs
from .._support import Array, flatten_traces, labelled, take_traces, warn
from ..operators import Acquisition
from ._data import DataSet, as_traces, batches
from ._places import Places
from ._problem import Problem
from .noise import Noise
from .priors import FaciesPrior, Prior, Regularization, facies_of, model_units

# A descent is stuck if it gains less than this share of its cost, and explains less than this
# share of the data. A smooth start may itself explain a few per cent.
_LEAST_GAIN, _LEAST_FIT = 0.01, 0.15
# Noise alone is coherent in a few places by chance, so dip is judged from this many or more.
_FEWEST_COHERENT = 20.0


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
    NOISY = 13
    """A stack of the trace is wild beside the other traces', and was given less weight."""


_MESSAGES = {
    Status.CONVERGED: "converged",
    Status.ITERATION_LIMIT: "stopped at the iteration limit: raise niter",
    Status.NO_DESCENT: "no step lowered the cost: raise tikhonov, or tighten the bounds",
    Status.DEAD: "dead trace: all samples are zero or muted, so they did not shape the model",
    Status.UNFITTED: "wide-angle events were not fitted, and weighed less: see Result.unfitted",
    Status.INVALID: "the trace holds NaN or null values, so the model is m0",
    Status.NOISY: "wild trace: noise, spikes or a wrong scale, so it weighed less",
}


def status_summary(status: NDArray[np.int64]) -> str:
    codes, counts = np.unique(status, return_counts=True)
    return "; ".join(f"{n} {_MESSAGES[code]}" for code, n in zip(codes, counts, strict=True))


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
    noise, ps_noise : Noise or None
        The noise that was assumed, or None if you set the weights one by one.
    facies : numpy.ndarray or None
        With a `FaciesPrior`: ``(nt0, nfacies, *spatdims)``, the probability of each facies.
        ``cost`` and ``iterations`` are then those of the last descent.
    realizations : numpy.ndarray or None
        With a `FaciesPrior`: ``(nt0, ndraws, *spatdims)``, equally likely draws of the facies'
        numbers, whose shares are ``facies``. They are -1 at a dead trace and outside a window,
        and -2 where every stack is muted. `thickness` only adds them up, so they hold all the
        doubt of its range.
    places : object or None
        Of `Field.invert`: the ``time`` of each sample in s, and each trace's ``inline``,
        ``crossline``, ``x`` and ``y``, with their ``xy_unit`` if it was stated.
    prior : Prior, FaciesPrior or None
        The prior that was assumed, or None if the weights were a `Regularization`'s.
    regularization : Regularization
        The weights that were used. They leave out a prior's correlation in time.
    noise_std : float or None
        The noise level behind those weights, unless you set them one by one.
    options : dict
        The options of the call, as plain values. Large arrays are given by their shape.
    release : str or None
        The version of this package that made the result, if it was recorded.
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
    noise: Noise | None = None
    ps_noise: Noise | None = None
    prior: Prior | FaciesPrior | None = None
    facies: Array | None = None
    realizations: NDArray[np.int8] | None = None
    places: Places | None = None
    options: dict[str, Any] = field(default_factory=dict)
    release: str | None = None
    # That of lone traces, less its data, which are predicted + residual. None for an operator.
    _problem: Problem | None = None
    _data: tuple[DataSet, ...] = ()  # Likewise without their values.
    _has_penalties: bool = False  # Any that the bands leave out.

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
        """``1 - |residual|**2 / |data|**2`` over the (PP) data that are not muted or missing."""
        return fit_from(*(part.sum() for part in energies(self))).item()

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

    def to_xarray(self, *, units: tuple[str, str] | None = None) -> Any:
        """Return a copy with named dimensions, and any `places` as coordinates: see :doc:`/xarray`.

        Parameters
        ----------
        units : (str, str), optional
            Those of velocity and density, as labels. By default they are told from the sizes.

        Returns
        -------
        xarray.Dataset
        """
        names = "vp", "vs", "rho", "p_impedance", "s_impedance", "vp_vs"
        found: dict[str, Any] = {name: (("twt",), getattr(self, name)) for name in names}
        found |= {"status": ((), self.status), "iterations": ((), self.iterations)}
        found["probability"] = ("twt", "facies"), self.facies
        found["realizations"] = ("twt", "draw"), self.realizations
        angles: dict[str, Array] = {}
        if self._problem:  # The data of any other operator have axes of their own.
            ranges, count = self._problem.convolution.acquisition.ranges, self.residual.shape[1]
            for wave, theta in (("", ranges[:count]), ("ps_", ranges[count:])):
                angles |= {f"{wave}angle": theta} if len(theta) else {}
                for name in (f"{wave}predicted", f"{wave}residual"):
                    found[name] = ("twt", f"{wave}angle"), getattr(self, name)
        return labelled(
            {name: item for name, item in found.items() if item[1] is not None},
            self.places,
            self.model.shape[2:],
            units=model_units(self.model, self.prior, units),
            angles=angles,
            facies=facies_of(self.prior),
        )

    def __repr__(self) -> str:
        traces = status_summary(self.status)
        return f"<Result {self.model.shape}, fit {self.fit:.3f}. Traces: {traces}>"


def _primary(result: Result) -> DataSet:
    """Return the PP data set, less the apron around any window."""
    return result._data[0].within(result._problem.window if result._problem else None)


def energies(result: Result) -> tuple[Array, Array]:
    """Return each trace's data energy and residual energy, over the PP samples that count."""
    predicted, residual = as_traces(result.predicted), as_traces(result.residual)
    primary = _primary(result) if result._data else DataSet(residual, mutes=False)
    energy, left = np.empty((2, residual.shape[2]))
    for traces in batches(residual.shape):
        error = take_traces(residual, traces)
        data = take_traces(predicted, traces) + error
        counted = primary.weights(data, traces) > 0
        energy[traces], left[traces] = (np.sum(a * a * counted, axis=(1, 2)) for a in (data, error))
    return energy, left


def fit_from(energy: Any, left: Any) -> Array:
    """Return the share of the data energy that is explained, or zero if there is none."""
    return 1 - np.divide(left, energy, out=np.ones(np.shape(energy)), where=energy > 0)


def warn_if_stuck(cost: Array, status: NDArray[np.int64], fit: Callable[[], float]) -> None:
    """Warn if the first and last ``cost`` and the fit say that the data did nothing."""
    stuck = cost[-1] > (1 - _LEAST_GAIN) * cost[0] > 0
    if stuck and np.any(status == Status.CONVERGED) and fit() < _LEAST_FIT:
        warn(
            "The result explains almost none of the data, and is close to its start. Check that "
            "the regularization or noise is in the units of m0 and the data, and the scale of wav."
        )


def warn_if_steep(flat: float, along_dip: float) -> None:
    """Warn if horizontal coupling cuts across the events, given a problem's ``coherence``."""
    if along_dip > _FEWEST_COHERENT and flat < along_dip / 2:
        warn(
            "The events dip too steeply for lateral='smooth' or 'tv', which couple samples at "
            "equal times, and can make the result worse than its start. Use lateral='dip'."
        )


def select_traces(result: Result, traces: NDArray[np.integer]) -> Result:
    """Cut traces, by their flat indices, from a result of `invert`. The cost stays that of all."""
    arrays: dict[str, Any] = {
        name: flatten_traces(array)[:, :, traces]
        for name, array in vars(result).items()
        if name not in ("status", "iterations") and np.ndim(array) > 1
    }
    arrays |= {name: np.ravel(getattr(result, name))[traces] for name in ("status", "iterations")}
    arrays["places"] = result.places and result.places.select(traces)
    problem = cast(Problem, result._problem).select(traces, (len(traces),))
    return replace(result, **arrays, _problem=problem, _data=problem.data)


def as_coupled(result: Result, trust: Array | None) -> Result:
    """Give a result of lone traces the bands of coupled ones, whose ``trust`` may be unknown."""
    problem = replace(cast(Problem, result._problem), trust=trust)
    return replace(result, _problem=problem, _has_penalties=trust is None)


def one_trace(result: Result, trace: int) -> Result:
    """Like `select_traces`, with a scalar status."""
    alone = select_traces(result, np.array([trace]))
    return replace(alone, status=alone.status[0], iterations=alone.iterations[0])


def primary_gather(result: Result) -> tuple[Acquisition, Array, NDArray[np.bool_]]:
    """Return the PP acquisition, data and samples that count, of a result of `one_trace`."""
    whole = cast(Problem, result._problem).convolution.acquisition
    primary = slice(whole.nprimary)
    acquisition = replace(whole, ranges=whole.ranges[primary], wavelets=whole.wavelets[primary])
    data = as_traces(result.predicted + result.residual)
    return acquisition, data[..., 0], replace(_primary(result), values=data).counted()[..., 0]
