"""The paper's test of how much the starting model matters."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.ndimage import gaussian_filter1d

from ..._kernels import to_free_traces, to_model_traces
from ..._support import (
    Array,
    check_choice,
    positive_number,
    probability_level,
    time_first,
    trace_first,
    whole_number,
)
from .._local import Local
from .._options import Options
from .._preparation import Inputs
from .._problem import Problem
from .._result import status_summary, warn_if_stuck
from ..priors import GENERIC_COVARIANCE, weight_matrix
from ..solvers import padded, solve


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Ensemble:
    """One gather inverted from many starts. The last axis of each array is the member.

    Attributes
    ----------
    starts, members : numpy.ndarray
        ``(nt0, 3, nmembers)``: the starting models, and the inverted ones.
    cost : numpy.ndarray
        ``(longest history, nmembers)``. A member that has stopped keeps its last value.
    status, iterations : numpy.ndarray
        As in `Result`.
    """

    starts: Array
    members: Array
    cost: Array
    status: NDArray[np.int64]
    iterations: NDArray[np.int64]

    @property
    def mean(self) -> Array:
        """The mean of the members, ``(nt0, 3)``."""
        return np.asarray(self.members.mean(axis=2))

    @property
    def final_cost(self) -> Array:
        """Each member's last objective."""
        return self.cost[-1]

    def band(self, level: float = 0.9) -> tuple[Array, Array]:
        """Return the central interval that holds a share of the members.

        Parameters
        ----------
        level : float
            The share, such as 0.68 or 0.9.

        Returns
        -------
        lower, upper : numpy.ndarray
            ``(nt0, 3)`` each.
        """
        tail = (1 - probability_level(level)) / 2
        lower, upper = np.quantile(self.members, [tail, 1 - tail], axis=2)
        return lower, upper

    def __repr__(self) -> str:
        return f"<Ensemble {self.members.shape}. Members: {status_summary(self.status)}>"


def ensemble(
    data: ArrayLike,
    theta: ArrayLike,
    wav: Any,
    m0: ArrayLike,
    *,
    members: int = 500,
    covariance: ArrayLike | None = None,
    correlation_length: float = 10.0,
    reference: str = "fixed",
    seed: int = 0,
    **options: Any,
) -> Ensemble:
    """Invert one gather from many random starting models, in parallel.

    The spread is no calibrated uncertainty: for that, see `posterior`.

    Parameters
    ----------
    data, theta, wav, m0
        As for `invert`, for one gather.
    members : int
        The number of starts.
    covariance : array_like, optional
        Of the starts' ``ln(vp, vs, rho)`` about ``m0``: 3 x 3, or three variances.
        By default that of `Regularization.generic`. A start is then moved inside
        the bounds.
    correlation_length : float
        The lag, in samples, at which their correlation falls to ``1 / e``.
    reference : {"fixed", "start"}
        With ``"fixed"`` every member has the same objective, about ``m0``, and the
        spread shows local minima and unfinished descents. With ``"start"`` each
        is penalised about its own start, and the spread shows how much of an error
        in the background stays in the answer.
    seed : int
        Seed of the starts.
    **options
        For `invert`, but for ``start``, ``lateral``, ``penalties``, ``ps``, ``m0_covariance``
        and ``forward``.

    Returns
    -------
    Ensemble

    Examples
    --------
    >>> model = pz.datasets.layered_earth(60)
    >>> wav, m0 = [-0.5, 1, -0.5], scipy.ndimage.gaussian_filter1d(model, 10, axis=0)
    >>> data = pz.PrestackModelling(wav, [8, 22, 37], nt0=60) @ model
    >>> pz.ensemble(data, [8, 22, 37], wav, m0, members=20, snr=10)
    <Ensemble (60, 3, 20). Members: 20 converged>
    """
    check_choice("reference", reference, ("fixed", "start"))
    settings = Options.named(
        "ensemble", options, ("start", "lateral", "penalties", "ps", "m0_covariance", "forward")
    )
    if np.prod(np.shape(data)[2:]) > 1:
        raise ValueError(f"data has shape {np.shape(data)}. Pass one gather, as data[:, :, k].")
    local = Local.of(m0, settings)
    problem = Inputs.of_gathers(data, settings.acquisition(theta, wav), local, settings).problem()
    matrix = GENERIC_COVARIANCE if covariance is None else weight_matrix("covariance", covariance)
    if matrix.max() > 1:
        raise ValueError("covariance is above 1. Give that of the logarithms, such as 0.07**2.")
    length = positive_number("correlation_length", correlation_length)
    count = whole_number("members", members, 1)
    starts = _inside(problem, _random_models(problem.background, matrix, length, count, seed))
    (gather,) = problem.data
    copies = replace(
        gather, values=np.broadcast_to(gather.values, (*gather.values.shape[:2], count))
    )
    problem = replace(problem, data=(copies,), shape=starts.shape, start=starts)
    histories: list[Array] = []
    moved = problem if reference == "fixed" else replace(problem, background=starts)
    result = solve(moved, settings, keep_histories=histories.append)
    cost = np.concatenate([padded(group, len(result.cost)) for group in histories]).T
    warn_if_stuck(result.cost, result.status, lambda: result.fit)
    return Ensemble(
        starts=starts,
        members=result.model,
        cost=cost,
        status=result.status,
        iterations=result.iterations,
    )


def _random_models(m0: Array, covariance: Array, length: float, count: int, seed: int) -> Array:
    width, margin = length / 2, int(2 * length) + 1  # Smoothing twice gives the correlation.
    noise = np.random.default_rng(seed).standard_normal((count, 3, len(m0) + 2 * margin))
    impulse = gaussian_filter1d(np.pad([1.0], margin), width, mode="constant")
    smooth = gaussian_filter1d(noise, width)[:, :, margin:-margin] / np.linalg.norm(impulse)
    variances, directions = np.linalg.eigh(covariance)
    models = m0 * np.exp((directions * np.sqrt(variances.clip(min=0)) @ smooth).T)
    models[:, 1] = np.minimum(models[:, 1], 0.86 * models[:, 0])  # The bulk modulus stays positive.
    return np.asarray(models)


def _inside(problem: Problem, models: Array) -> Array:
    """Move models inside the bounds, by way of the logistic map."""
    background, rows = trace_first(problem.background), trace_first(models)
    box = problem.bounds.box(background, slice(0, 1), np.ones((1, 3, 1))).repeat(len(rows), axis=0)
    free = np.empty_like(rows)
    to_free_traces(rows, box, free)
    to_model_traces(free, box, rows, np.empty((len(rows), 4, rows.shape[2])))
    return time_first(rows, models.shape)
