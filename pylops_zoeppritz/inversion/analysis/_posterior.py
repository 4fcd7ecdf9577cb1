"""Error bars from the Laplace approximation."""

from dataclasses import dataclass
from typing import cast

import numpy as np
import scipy.special
from numpy.typing import NDArray
from scipy.ndimage import convolve1d

from ..._kernels import laplace_traces, new_hessian
from ..._support import (
    Array,
    flatten_traces,
    in_threads,
    positive_number,
    probability_level,
    take_traces,
    thread_count,
    time_first,
    warn,
    whole_number,
)
from ...operators import WHITE
from .._data import batches
from .._problem import Problem
from .._result import Result, Status
from ..priors import FaciesPrior, Frame, Regularization, contrasts, is_singular
from ._extent import band_extent

_MARGIN = 12
_CUSP = 1e-7


class _Laplace:
    """The Hessians of a result's traces, in the user's units."""

    def __init__(
        self, result: Result, problem: Problem, scale: float, trust: float, threads: int
    ) -> None:
        """The objective is in units of ``scale**2``. ``trust`` multiplies the data's weights."""
        self._scale, self._trust = scale, trust
        self._result, self._problem, self._threads = result, problem, threads
        self._model = flatten_traces(result.model)

    def _weights(self, traces: slice) -> Array:
        parts = []
        for data, prefix in zip(self._problem.data, ("", "ps_"), strict=False):
            predicted, residual, unfitted = (
                take_traces(flatten_traces(getattr(self._result, prefix + name)), traces)
                for name in ("predicted", "residual", "unfitted")
            )
            weights = data.weights(predicted + residual, traces, self._problem.level)
            parts.append(weights * (1 - unfitted))
        return np.concatenate(parts, axis=1)

    def _invert(self, with_data: bool, blocks: Array, draws: Array) -> None:
        problem, channels = self._problem, self._problem.gather_model.channels

        def work(t: slice) -> bool:
            background, unit = take_traces(problem.background, t), np.ones((t.stop - t.start, 3, 1))
            prior = problem.prior.gaussian().layout(Frame(background, unit, 1.0))
            weights = self._weights(t) * with_data
            model = take_traces(self._model, t) if with_data else background.copy()
            _leave_cusps(model, channels.rays[:, 0])
            observed = (
                weights * self._trust,
                problem.whitener(weights) if with_data else WHITE,
            )
            box = problem.bounds.box(background, t, unit)
            extent = (0, 2)
            if with_data:
                extent = band_extent(problem.gather_model.acquisition, *observed, prior)
            hessian = new_hessian(channels, observed[1], model.shape[2], *extent)
            return laplace_traces(
                channels, *observed, prior, box, model, hessian, blocks[t], draws[t]
            )

        if not all(list(in_threads(work, batches(self._model.shape), self._threads))):
            raise ValueError(
                "The Hessian is singular to rounding. Invert with larger tikhonov weights."
            )

    def covariance(self, with_data: bool) -> Array:
        """Return ``(nt0, 3, 3, *spatdims)``."""
        nt0, _, ntraces = self._model.shape
        blocks = np.empty((ntraces, 9, nt0))
        self._invert(with_data, blocks, np.empty((ntraces, 0, 0)))
        blocks[np.abs(blocks) < 1e-200] = 0.0  # Those of a fixed value.
        covariance = self._scale**2 * time_first(blocks, (nt0, 3, 3, ntraces))
        if facies := self._problem.prior.facies:
            shares = self._shares if with_data else facies.proportions[None, :, None]
            about = self._model if with_data else self._problem.background
            steps = self._facies_steps(shares, about)
            covariance += np.einsum(
                "tkx,tkix,tkjx->tijx", np.broadcast_to(shares, steps[:, :, 0].shape), steps, steps
            )
        return covariance.reshape(nt0, 3, *self._result.model.shape[1:])

    @property
    def _shares(self) -> Array:
        return flatten_traces(np.asarray(self._result.facies))

    def _facies_steps(self, shares: Array, about: Array) -> Array:
        """Return ``(nt0, nfacies, 3, ntraces)``: each facies less their mean, in model units."""
        problem, ntraces = self._problem, self._model.shape[2]
        logs = np.moveaxis(contrasts(cast(FaciesPrior, problem.prior.facies)), 2, 0)[..., None]
        every, unit = slice(0, ntraces), np.ones((ntraces, 3, 1))
        free = (
            np.ptp(
                problem.bounds.box(take_traces(problem.background, every), every, unit)[:, :, :3],
                axis=1,
            )
            > 0
        )
        return np.asarray(
            (logs - np.sum(shares[:, :, None] * logs, axis=1, keepdims=True))
            * (about * free.T)[:, None]
        )

    def draws(self, count: int, seed: int) -> Array:
        """Return ``(nt0, 3, *spatdims, count)``."""
        nt0, _, ntraces = self._model.shape
        draws = np.random.default_rng(seed).standard_normal((ntraces, count, 3 * nt0))
        self._invert(True, np.empty((ntraces, 0, 0)), draws)
        draws[np.abs(draws) < 1e-100] = 0.0
        changes = self._scale * np.moveaxis(draws, 2, 0).reshape(nt0, 3, ntraces, count)
        if self._problem.prior.facies:  # A level that varies slowly in time picks each facies.
            levels = np.random.default_rng([seed, 1]).standard_normal(
                (nt0 + 2 * _MARGIN, 1, ntraces, count)
            )
            taps = np.hanning(2 * _MARGIN + 1)
            levels = convolve1d(levels, taps / np.linalg.norm(taps), axis=0)[_MARGIN:-_MARGIN]
            labels = np.sum(
                scipy.special.ndtr(levels) > self._shares.cumsum(axis=1)[:, :-1, :, None], axis=1
            )
            steps = self._facies_steps(self._shares, self._model)[..., None]
            changes += np.take_along_axis(steps, labels[:, None, None], axis=1)[:, 0]
        return changes.reshape(*self._result.model.shape, count)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Posterior:
    """A Gaussian about an inverted model, from `posterior`.

    Attributes
    ----------
    mean : numpy.ndarray
        The inverted model, ``(nt0, 3, *spatdims)``.
    covariance : numpy.ndarray
        ``(nt0, 3, 3, *spatdims)``: between vp, vs and rho at each sample.
    prior_std : numpy.ndarray
        What `std` would be without the data.
    noise_std : float
        The noise level that was assumed.
    """

    mean: Array
    covariance: Array
    prior_std: Array
    noise_std: float
    _laplace: _Laplace

    @property
    def std(self) -> Array:
        """The standard deviation, shaped like the model."""
        return _deviations(self.covariance)

    @property
    def narrowing(self) -> Array:
        """``1 - std / prior_std``: near zero where the data have taught nothing."""
        free = self.prior_std > 0
        return 1 - np.divide(self.std, self.prior_std, np.ones_like(self.mean), where=free)

    @property
    def p_impedance_std(self) -> Array:
        """That of ``vp * rho``, ``(nt0, *spatdims)``, to first order."""
        return self._combined({0: self.mean[:, 2], 2: self.mean[:, 0]})

    @property
    def s_impedance_std(self) -> Array:
        """That of ``vs * rho``."""
        return self._combined({1: self.mean[:, 2], 2: self.mean[:, 1]})

    @property
    def vp_vs_std(self) -> Array:
        """That of ``vp / vs``; zero in a fluid."""
        inverse = 1 / np.where(self.mean[:, 1] > 0, self.mean[:, 1], np.inf)
        return self._combined({0: inverse, 1: -self.mean[:, 0] * inverse**2})

    def _combined(self, slopes: dict[int, Array]) -> Array:
        terms = [slopes[j] * slopes[k] * self.covariance[:, j, k] for j in slopes for k in slopes]
        return np.asarray(np.sqrt(np.maximum(np.sum(terms, axis=0), 0.0)))

    def band(self, level: float = 0.9) -> tuple[Array, Array]:
        """Return the central interval that holds each value with a given probability.

        Parameters
        ----------
        level : float
            The probability, such as 0.68 or 0.9.

        Returns
        -------
        lower, upper : numpy.ndarray
            Shaped like the model.
        """
        half = scipy.special.ndtri((1 + probability_level(level)) / 2) * self.std
        return self.mean - half, self.mean + half

    def sample(self, count: int = 1, *, seed: int = 0) -> Array:
        """Draw models, correlated in time and between parameters. They ignore the bounds.

        Parameters
        ----------
        count : int
            The number of models.
        seed : int
            Seed of the random numbers.

        Returns
        -------
        numpy.ndarray
            ``(nt0, 3, *spatdims, count)``.
        """
        draws = self._laplace.draws(whole_number("count", count, 1), seed)
        return self.mean[..., None] + draws

    def __repr__(self) -> str:
        shares = np.mean(flatten_traces(self.narrowing), axis=(0, 2))
        return "<Posterior: the data narrow vp by {:.0%}, vs by {:.0%} and rho by {:.0%}>".format(
            *shares
        )


def _leave_cusps(model: Array, sines: Array) -> None:
    """Move any step that is exactly critical just short of it, in place.

    There R has an infinite slope, beside which the prior would be lost in rounding.
    """
    ratio = model[:, 0, 1:] / model[:, 0, :-1]
    t, i = np.nonzero(ratio * sines.max() > 1 - _CUSP)
    on = (np.abs(ratio[t, i, None] * sines - 1) < _CUSP).any(axis=1)
    model[t[on], 0, i[on] + 1] *= 1 - 2 * _CUSP


def _deviations(covariance: Array) -> Array:
    return np.sqrt(covariance[:, range(3), range(3)])


def posterior(
    result: Result, noise_std: float | None = None, *, threads: int | None = None
) -> Posterior:
    r"""Estimate the uncertainty of an inversion, trace by trace.

    Parameters
    ----------
    result : Result
        From `invert`. Its Tikhonov weights must constrain all three parameters.
    noise_std : float, optional
        The standard deviation of the noise in the weighted data. By default, that of
        ``result``. Another one changes the weight of the data, and leaves the prior.
    threads : int, optional
        As in `invert`.

    Returns
    -------
    Posterior

    Notes
    -----
    The objective over :math:`\sigma^2` is read as the negative logarithm of the
    posterior, so the covariance is :math:`\sigma^2 H^{-1}`. :math:`H` is the
    Gauss-Newton Hessian of the misfit plus that of the Gaussian prior, or of Tikhonov.
    TV is left out, since it would narrow the band wherever it has flattened the result.
    With a `FaciesPrior`, the spread of the facies' means, by their probabilities, is added.
    :math:`H` is banded, and the cost is linear in the trace length.

    The bands are too narrow, or misplaced, near a critical angle, on a bound, and if
    field noise is taken for white: see :doc:`/uncertainty`.

    Examples
    --------
    >>> model = pz.datasets.layered_earth(100)
    >>> wav, m0 = [-0.5, 1, -0.5], scipy.ndimage.gaussian_filter1d(model, 10, axis=0)
    >>> data = pz.PrestackModelling(wav, [8, 22, 37], nt0=100) @ model
    >>> pz.posterior(pz.invert(data, [8, 22, 37], wav, m0, snr=10)).std.shape
    (100, 3)
    """
    found = laplace_posterior(result, noise_std, thread_count(threads))
    warn_of_bands(result._has_penalties, result.status)
    return found


def warn_of_bands(has_penalties: bool, status: NDArray[np.int64]) -> None:
    if has_penalties:
        warn(
            "The posterior leaves out lateral and penalties. Its bands are centred on the coupled "
            "result, but are as wide as those of lone traces: too wide where the coupling helped."
        )
    if np.any(status == Status.UNFITTED):
        warn("Some traces have unfitted wide-angle events. Their bands are too narrow.")


def check_proper(prior: Regularization, noise_std: float | None) -> None:
    if noise_std is None:
        raise ValueError(
            "The weights were set one by one, so the noise level is unknown. Pass noise_std to "
            "posterior or, for a survey, derive them with Regularization.from_covariance."
        )
    if is_singular(prior.tikhonov):
        raise ValueError(
            "The regularization leaves a parameter free, and reflections fix no absolute level, so "
            "its uncertainty is infinite. Invert with three tikhonov weights above zero."
        )


def laplace_posterior(result: Result, noise_std: float | None, threads: int) -> Posterior:
    """`posterior`, without its warnings."""
    if not isinstance(result, Result) or result._problem is None:
        raise TypeError("result must come from invert: other operators have no banded Hessian.")
    level = result.noise_std if noise_std is None else noise_std
    check_proper(result._problem.prior.regularization, level)
    noise_std = positive_number("noise_std", level)
    # Weights that came from a prior keep that prior, whatever the noise is now said to be.
    scale = result.noise_std or noise_std
    laplace = _Laplace(result, result._problem, scale, scale / noise_std, threads)
    return Posterior(
        mean=result.model.copy(),
        covariance=laplace.covariance(with_data=True),
        prior_std=_deviations(laplace.covariance(with_data=False)),
        noise_std=noise_std,
        _laplace=laplace,
    )
