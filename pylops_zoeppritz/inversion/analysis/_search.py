"""The paper's search for the six weights."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy.optimize
from numpy.typing import ArrayLike, NDArray

from ..._support import (
    PARAMETERS,
    Array,
    check_choice,
    flatten_traces,
    positive_number,
    real_array,
    warn,
    whole_number,
)
from .._local import Local
from .._options import Options
from .._preparation import Inputs
from .._problem import Problem
from .._result import Result, warn_if_stuck
from ..priors import Regularization
from ..solvers import solve

_POPULATION = 12  # The trials in a generation: two for each weight.
_FEWEST_SAMPLES = 8  # Fewer samples of a well give no correlation worth the name.


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class WeightSearch:
    """Every trial of a search, in order. The first has the starting weights.

    Attributes
    ----------
    tikhonov, tv : numpy.ndarray
        ``(ntrials, 3)``: the diagonal of the Tikhonov matrix, and the TV weights.
    correlation : numpy.ndarray
        ``(ntrials, 3)``: of vp, vs and rho with the logs that were not held out.
    held_out : numpy.ndarray or None
        The same with the logs that were. The search never sees it.
    error : numpy.ndarray
        ``(ntrials, 3)``: the RMS difference from the logs that were not held out.
    score : numpy.ndarray
        ``(ntrials,)``: what the search maximised.
    fit : numpy.ndarray
        ``(ntrials,)``: `Result.fit`.
    result : Result
        The inversion with the best weights.
    """

    tikhonov: Array
    tv: Array
    correlation: Array
    held_out: Array | None
    error: Array
    score: Array
    fit: Array
    result: Result

    @property
    def best(self) -> int:
        """The index of the best trial."""
        return int(np.argmax(self.score))

    @property
    def regularization(self) -> Regularization:
        """The best weights."""
        return self.result.regularization

    def __repr__(self) -> str:
        k = self.best
        held = "" if self.held_out is None else f", held out {self.held_out[k].mean():.3f}"
        return (
            f"<WeightSearch of {len(self.fit)} trials: correlation "
            f"{self.correlation[k].mean():.3f}, fit {self.fit[k]:.3f}{held}>"
        )


def search_weights(
    data: ArrayLike,
    theta: ArrayLike,
    wav: Any,
    m0: ArrayLike,
    logs: ArrayLike,
    *,
    hold_out: ArrayLike | None = None,
    measure: str = "r_squared",
    ntrials: int = 200,
    decades: float = 2.0,
    seed: int = 0,
    **options: Any,
) -> WeightSearch:
    """Search for the Tikhonov and TV weights that best match the wells and the data.

    The score is the mean R² against the three logs, plus the fit. It rewards fitting
    noise, and flatters at the tuning well. So hold something out. If the best model
    is further from a log than ``m0`` is, there is a warning.

    Parameters
    ----------
    data, theta, wav, m0
        As for `invert`: the gather at a well, or ``(nt0, ntheta, nwells)``.
    logs : array_like
        ``(nt0, 3)`` or ``(nt0, 3, nwells)``, in the units of ``m0``, NaN in gaps.
    hold_out : array_like of bool, optional
        True for the logs to score apart: ``(nt0,)`` for an interval, ``(nwells,)``
        for wells, or ``(nt0, nwells)``. For a blind test, leave them out of the
        wavelet, the background and the starting weights too.
    measure : {"r_squared", "correlation"}
        What is added to the fit. ``"correlation"`` gives the paper's score. It is blind
        to amplitude, so its best model can overshoot the logs by far.
    ntrials : int
        The number of inversions, by `scipy.optimize.differential_evolution`.
    decades : float
        Each weight ranges over this many powers of ten either way.
    seed : int
        Seed of the search.
    **options
        For `invert`, but for ``noise`` and ``prior``: the search is for the weights of the
        paper's objective. ``regularization``, ``snr`` or ``noise_std`` gives the
        starting weights, whose correlations and ``tv_eps`` are kept.

    Returns
    -------
    WeightSearch

    Examples
    --------
    >>> logs = pz.datasets.layered_earth(100)
    >>> wav, m0 = [-0.5, 1, -0.5], scipy.ndimage.gaussian_filter1d(logs, 10, axis=0)
    >>> data = pz.PrestackModelling(wav, [8, 22, 37], nt0=100) @ logs
    >>> search = pz.search_weights(data, [8, 22, 37], wav, m0, logs, ntrials=30)
    >>> search.tv.shape, search.result.model.shape
    ((30, 3), (100, 3))
    """
    ntrials, decades = whole_number("ntrials", ntrials, 1), positive_number("decades", decades)
    check_choice("measure", measure, ("r_squared", "correlation"))
    settings = Options.named("search_weights", options, ("noise", "prior"))
    acquisition, local = settings.acquisition(theta, wav), Local.of(m0, settings)

    def problem_of(given: Options) -> Problem:
        return Inputs.of_gathers(data, acquisition, local, given).problem()

    problem = problem_of(settings)
    if not settings.is_white:  # The weights are those of the paper's objective.
        settings = replace(settings, noise_std=problem.level)
        problem = problem_of(settings)
    first = solve(problem, settings)
    warn_if_stuck(first.cost, first.status, lambda: first.fit)
    centre, scorer = first.regularization, _Scorer(logs, hold_out, first.m0, measure)
    if not (np.diag(centre.tikhonov).all() and centre.tv.all()):
        raise ValueError("regularization has a zero weight, which no factor moves. Give all six.")
    trials, best = [scorer.trial(first)], first

    def loss(exponents: Array) -> float:
        nonlocal best
        if not exponents.any():
            return -trials[0][0]
        if len(trials) == ntrials:
            return np.inf
        scaled = _scaled(problem.lone_prior.regularization, exponents)
        trial = replace(settings, snr=None, noise_std=None, regularization=scaled)
        result = solve(problem_of(trial), trial)
        trials.append(scorer.trial(result))
        *earlier, latest = (row[0] for row in trials)  # Their scores.
        if latest > max(earlier):
            best = result
        return -latest

    rng = np.random.default_rng(seed)
    population = np.vstack([np.zeros(6), rng.uniform(-decades, decades, (_POPULATION - 1, 6))])
    scipy.optimize.differential_evolution(
        loss, [(-decades, decades)] * 6, init=population, seed=rng, polish=False, tol=0,
        maxiter=ntrials // _POPULATION,
    )  # fmt: skip
    score, tikhonov, tv, correlation, held_out, error, fit = map(
        np.array, zip(*trials, strict=True)
    )
    scorer.check_amplitudes(best)
    return WeightSearch(
        score=score, error=error,
        tikhonov=tikhonov, tv=tv, correlation=correlation, fit=fit, result=best,
        held_out=None if hold_out is None else held_out,
    )  # fmt: skip


def _scaled(centre: Regularization, exponents: Array) -> Regularization:
    """Multiply the three Tikhonov and the three TV weights by ten to the ``exponents``."""
    root, tv = np.sqrt(10 ** exponents[:3]), centre.tv * 10 ** exponents[3:]
    tikhonov = centre.tikhonov * np.outer(root, root)
    scaled = Regularization(tikhonov, tv, centre.tv_eps, relative=centre.relative)
    scaled.noise_std = centre.noise_std
    return scaled


class _Scorer:
    """The checked logs, in a part for tuning and a part that is held out."""

    def __init__(
        self, logs: ArrayLike, hold_out: ArrayLike | None, m0: Array, measure: str
    ) -> None:
        array, self._measure = real_array("logs", logs), measure
        shape = m0.shape
        if array.shape[:2] != shape[:2] or array.size != np.prod(shape):
            raise ValueError(
                f"logs has shape {array.shape}, and the model {shape}. "
                "Pass only the gathers at the wells, each with its logs."
            )
        self._logs = flatten_traces(array)
        if (self._logs < 0).any() or np.isinf(self._logs).any():
            raise ValueError("logs holds a negative or infinite value. Mark gaps with NaN.")
        held = _mask(hold_out, self._logs[:, 0].shape)
        known = ~np.isnan(self._logs).any(axis=1)
        self._tuning, self._held = known & ~held, known & held
        for mask in [self._tuning] if hold_out is None else [self._tuning, self._held]:
            if mask.sum(axis=0).max() < _FEWEST_SAMPLES:
                raise ValueError(
                    f"logs and hold_out leave fewer than {_FEWEST_SAMPLES} complete samples "
                    "on one side. Give more logs, or move the held-out part."
                )

        level = np.mean(flatten_traces(m0).swapaxes(1, 2)[known], axis=0)
        if (self._error(m0) > 0.75 * level).any():
            raise ValueError("logs is far from m0. Give vp, vs and rho, in the units of m0.")

    def trial(self, result: Result) -> tuple[Any, ...]:
        """Return a result's score, its weights, and its match to the logs and to the data."""
        model, weights = flatten_traces(result.model), result.regularization
        tuning, held = (self._correlation(model, mask) for mask in (self._tuning, self._held))
        error, match = self._error(model), tuning
        if self._measure == "r_squared":
            variance = np.var(self._logs.swapaxes(1, 2)[self._tuning], axis=0)
            match = 1 - error**2 / np.where(variance > 0, variance, np.inf)
        score = float(match.mean() + result.fit)
        return score, np.diag(weights.tikhonov), weights.tv, tuning, held, error, result.fit

    def _error(self, model: Array) -> Array:
        """Return each parameter's RMS difference from the logs, on the tuning samples."""
        differences = (flatten_traces(model) - self._logs).swapaxes(1, 2)[self._tuning]
        return np.asarray(np.sqrt(np.mean(differences**2, axis=0)))

    def check_amplitudes(self, result: Result) -> None:
        after, before = self._error(result.model), self._error(result.m0)
        if (worse := after > 1.1 * before).any():  # Less than a tenth would not be noticed.
            k = int(worse.argmax())
            remedy = ", or search with measure='r_squared'" * (self._measure != "r_squared")
            warn(
                f"With the best weights, {PARAMETERS[k]} is further from its log than m0 is: by "
                f"{after[k]:.3g} against {before[k]:.3g}, RMS. Keep the starting weights{remedy}."
            )

    def _correlation(self, model: Array, mask: NDArray[np.bool_]) -> Array:
        """Return each parameter's correlation, as a mean over the wells."""
        wells = np.flatnonzero(mask.sum(axis=0) >= _FEWEST_SAMPLES)
        total = np.zeros(3)
        for well in wells:
            one, other = (array[mask[:, well], :, well] for array in (model, self._logs))
            spread = one.std(axis=0) * other.std(axis=0)
            product = np.mean((one - one.mean(axis=0)) * (other - other.mean(axis=0)), axis=0)
            total += product / np.where(spread > 0, spread, np.inf)
        return total / max(len(wells), 1)


def _mask(hold_out: ArrayLike | None, shape: tuple[int, ...]) -> NDArray[np.bool_]:
    """Return ``hold_out`` as booleans of the given shape."""
    mask = np.asarray(False if hold_out is None else hold_out)
    if mask.shape == shape[:1]:
        mask = mask[:, None]
    if mask.dtype != bool or mask.shape not in ((), shape, shape[1:], (shape[0], 1)):
        raise ValueError(
            f"hold_out is {mask.dtype} of shape {mask.shape}. "
            f"Give booleans for the {shape[0]} samples, the {shape[1]} wells, or both."
        )
    return np.broadcast_to(mask, shape)
