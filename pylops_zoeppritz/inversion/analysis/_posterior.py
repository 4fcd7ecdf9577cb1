"""Error bars from the Laplace approximation."""

from dataclasses import dataclass

import numpy as np
import scipy.special
from numpy.typing import NDArray

from ..._support import (
    Array,
    flatten_traces,
    positive_number,
    probability_level,
    thread_count,
    warn,
    whole_number,
)
from .._result import Result, Status
from ..priors import Regularization, is_singular
from ._laplace import Laplace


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
    _laplace: Laplace

    @property
    def std(self) -> Array:
        """The standard deviation, shaped like the model."""
        return np.sqrt(self.covariance[:, range(3), range(3)])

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
        """Return the deviation of a property, given its slope by each parameter's index."""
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

    def sample(self, count: int = 1, *, seed: int = 0, show: bool = False) -> Array:
        """Draw models, correlated in time and between parameters. They ignore the bounds.

        They are coherent along the layers if ``lateral`` coupled the traces, and the error of the
        background is smooth across the traces in any case. Under a `FaciesPrior`, each has one of
        ``result.realizations``, and that one's errors of the rocks' means.

        Parameters
        ----------
        count : int
            The number of models.
        seed : int
            Seed of the random numbers.
        show : bool
            Show a progress bar, with the time left.

        Returns
        -------
        numpy.ndarray
            ``(nt0, 3, *spatdims, count)``.

        Notes
        -----
        One length of coupling serves the whole grid, and draws follow the mean slopes, but not a
        fault or a fan of dips. ``"tv"`` is drawn like ``"smooth"``. The background's error varies
        over four or five periods, and over a quarter of the grid's longest side.

        The realizations repeat once all are used. Where there are none, as at dead traces or
        outside a window, beds are drawn from the prior's chain, scaled to keep ``result.facies``.
        The error of the wavelets' scale acts only through the facies.
        """
        draws = self._laplace.draws(whole_number("count", count, 1), seed, show)
        return self.mean[..., None] + draws.reshape(*self.mean.shape, -1)

    def __repr__(self) -> str:
        shares = np.mean(flatten_traces(self.narrowing), axis=(0, 2))
        return "<Posterior: the data narrow vp by {:.0%}, vs by {:.0%} and rho by {:.0%}>".format(
            *shares
        )


def posterior(
    result: Result, noise_std: float | None = None, *, threads: int | None = None
) -> Posterior:
    r"""Estimate the uncertainty of an inversion, trace by trace.

    Parameters
    ----------
    result : Result
        From `invert`. Its Tikhonov weights must constrain all three parameters, and any
        ``forward`` operator must keep traces apart.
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
    So is any ``m0_covariance``, in place of the prior's own slow departures.
    Under ``lateral="dip"`` or ``"smooth"``, the covariance is a mean
    over lateral wavenumbers, at each of which the neighbours change the weight of the data.
    :math:`H` is banded, and the cost is linear in the trace length. That of a ``forward`` operator
    is probed, with about six products of its Jacobian for each sample of its reach.

    The bands are too narrow, or misplaced, near a critical angle, on a bound, and if
    field noise is taken for white: see :ref:`bands`.

    A value that equal bounds fix has no deviation, and a dead trace has the prior's. With white
    noise and ``post_critical="phase"``, :math:`H` leaves out the coupling of real and imaginary
    parts.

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
            "The posterior leaves out penalties, and any lateral coupling but 'dip' or 'smooth' "
            "with weights from a prior. Its bands are centred on the result, but are as wide as "
            "those of lone traces: too wide where those terms helped."
        )
    if np.any(status == Status.UNFITTED):
        warn("Some traces have unfitted wide-angle events. Their bands are too narrow.")


def check_proper(prior: Regularization, noise_std: float | None) -> None:
    """Raise unless the noise level is known and the prior holds every parameter."""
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
        raise TypeError("result must come from invert. For your own operator, pass it as forward=.")
    level = result.noise_std if noise_std is None else noise_std
    check_proper(result._problem.prior.regularization, level)
    noise_std = positive_number("noise_std", level)
    # Weights that came from a prior keep that prior, whatever the noise is now said to be.
    scale = result.noise_std or noise_std
    laplace = Laplace(result, result._problem, scale, scale / noise_std, threads)
    found, prior = laplace.covariances()
    return Posterior(
        mean=result.model.copy(),
        covariance=found.reshape(len(found), 3, *result.model.shape[1:]),
        prior_std=np.sqrt(prior, out=prior).reshape(result.model.shape),
        noise_std=noise_std,
        _laplace=laplace,
    )
