"""The penalties along time, and how their weights follow from a prior."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._support import (
    LAS_NULL,
    PARAMETERS,
    Array,
    check_model,
    finite_array,
    positive_number,
    real_array,
    three_weights,
)

# Typical of clastic logs about a smooth background, as shares of that background.
GENERIC_SPREAD = np.array([0.07, 0.09, 0.035])
GENERIC_COVARIANCE = np.outer(GENERIC_SPREAD, GENERIC_SPREAD) * np.array(
    [[1.0, 0.8, 0.5], [0.8, 1.0, 0.4], [0.5, 0.4, 1.0]]
)
EPS_PER_SPREAD = 0.1  # TV turns quadratic for steps below this share of a parameter's spread.


class Regularization:
    r"""Tikhonov and total-variation weights on the departure from ``m0``.

    The weights are in the units of the data and the model. To have them chosen
    for you, use `from_well` or `generic`, or leave the choice to `invert`.

    Parameters
    ----------
    tikhonov : array_like, optional
        :math:`\beta`: one weight, three for vp, vs and rho, or a symmetric
        3 x 3 matrix :math:`B`. Zero by default.
    tv : array_like, optional
        :math:`\alpha`: one weight or three. Zero by default.
    tv_eps : array_like, optional
        :math:`\varepsilon`: the size of step below which TV turns quadratic, one
        or three. By default 0.7, 0.9 and 0.35 % of each trace's mean ``m0``.
    relative : bool
        Measure departures and their steps as shares of ``m0``.

    Attributes
    ----------
    tikhonov : numpy.ndarray
        Always the 3 x 3 matrix.
    noise_std : float or None
        The noise level, if the weights were derived from one.

    Notes
    -----
    With :math:`x = m - m_0` on (vp, vs, rho), the penalty is

    .. math:: \sum_i x_i^T B x_i + \sum_k \alpha_k \sum_i
              \sqrt{(x_{k,i+1} - x_{k,i})^2 + \varepsilon_k^2}

    Examples
    --------
    >>> pz.Regularization(tikhonov=(1, 2, 8), tv=0.1)
    Regularization(tikhonov=[1, 2, 8], tv=[0.1, 0.1, 0.1])
    """

    def __init__(
        self,
        tikhonov: ArrayLike | None = None,
        tv: ArrayLike | None = None,
        tv_eps: ArrayLike | None = None,
        *,
        relative: bool = False,
    ) -> None:
        self.tikhonov = weight_matrix("tikhonov", 0.0 if tikhonov is None else tikhonov)
        self.tv = three_weights("tv", 0.0 if tv is None else tv)
        self.tv_eps = None if tv_eps is None else three_weights("tv_eps", tv_eps)
        self.relative = bool(relative)
        self.noise_std: float | None = None
        if self.tv_eps is not None and (self.tv[self.tv_eps == 0] > 0).any():
            raise ValueError(
                "tv_eps holds a zero, where TV has no gradient. Make it positive; "
                "for unsmoothed TV, leave it out and use solver='proximal'."
            )

    @classmethod
    def from_covariance(
        cls, covariance: ArrayLike, noise_std: float, *, relative: bool = False
    ) -> "Regularization":
        r"""Derive all weights from the covariance of ``m - m0`` and the noise.

        Parameters
        ----------
        covariance : array_like
            :math:`C`, 3 x 3, or its diagonal, in the model's units squared.
        noise_std : float
            :math:`\sigma`, the standard deviation of the noise, in data units.
        relative : bool
            The covariance is that of ``(m - m0) / m0``.

        Returns
        -------
        Regularization
            :math:`B = \sigma^2 C^{-1} / 2`, :math:`\alpha = \sigma^2 / (2 s)` and
            :math:`\varepsilon = s / 10`, where :math:`s^2` is the diagonal of :math:`C`.
        """
        variance = positive_number("noise_std", noise_std) ** 2
        matrix = covariance_matrix(covariance)
        spread = np.sqrt(np.diag(matrix))
        inverse = np.linalg.inv(matrix / np.outer(spread, spread)) / np.outer(spread, spread)
        tv, tv_eps = variance / (2 * spread), EPS_PER_SPREAD * spread
        derived = cls(variance * (inverse + inverse.T) / 4, tv, tv_eps, relative=relative)
        derived.noise_std = math.sqrt(variance)
        return derived

    @classmethod
    def generic(cls, noise_std: float) -> "Regularization":
        """The weights that `invert` uses when it is given only ``snr`` or ``noise_std``.

        vp, vs and rho depart from the background by 7, 9 and 3.5 %. The
        correlations are 0.8 (vp, vs), 0.5 (vp, rho) and 0.4 (vs, rho). Since that
        fits no earth exactly, the Tikhonov weights of `from_covariance` are
        multiplied by 0.7, and the TV weights by 2, which guards against false spikes.

        Parameters
        ----------
        noise_std : float
            Standard deviation of the noise, in data units.

        Returns
        -------
        Regularization
        """
        prior = cls.from_covariance(GENERIC_COVARIANCE, noise_std, relative=True)
        # A prior that is not the earth's own resists some true AVO, which a false spike in vp can
        # then supply. These factors cut such spikes to a third, and lower the error on most tests.
        prior.tikhonov *= 0.7
        prior.tv *= 2.0
        return prior

    @classmethod
    def from_well(
        cls, logs: ArrayLike, background: ArrayLike, noise_std: float
    ) -> "Regularization":
        """Derive all weights from how a well's logs depart from the background.

        Parameters
        ----------
        logs : array_like
            ``(n, 3)``: vp, vs and rho at the seismic sampling, in the units of
            ``m0``. Rows with NaN, and fluids, are left out.
        background : array_like
            ``(n, 3)``: the smooth model at the well.
        noise_std : float
            Standard deviation of the noise, in data units.

        Returns
        -------
        Regularization
            `from_covariance` of ``logs - background``. A log that was computed
            from the others is given 1 % of variance of its own.
        """
        rock, smooth = real_array("logs", logs), real_array("background", background)
        rows = logged_rock(rock, smooth)
        covariance = np.cov((rock[rows].astype(float) - smooth[rows]).T)
        return cls.from_covariance(with_own_variance(covariance, 0.01), noise_std)

    def __repr__(self) -> str:
        def text(values: Any) -> str:
            return f"[{', '.join(map(text, values))}]" if np.ndim(values) else f"{values:.4g}"

        diagonal = np.diag(self.tikhonov)
        is_diagonal = np.array_equal(np.diag(diagonal), self.tikhonov)
        parts = [
            f"tikhonov={text(diagonal if is_diagonal else self.tikhonov)}",
            f"tv={text(self.tv)}",
        ]
        parts += [] if self.tv_eps is None else [f"tv_eps={text(self.tv_eps)}"]
        parts += ["relative=True"] if self.relative else []
        return f"Regularization({', '.join(parts)})"


def weight_matrix(name: str, value: ArrayLike) -> Array:
    matrix = finite_array(name, value)
    if matrix.shape != (3, 3):
        return np.diag(three_weights(name, matrix))
    spread = np.sqrt(np.abs(np.diag(matrix)))
    scaled = matrix / np.outer(*[np.where(spread > 0, spread, 1.0)] * 2)
    if np.abs(scaled - scaled.T).max() > 1e-5 or np.linalg.eigvalsh(scaled)[0] < -1e-9:
        raise ValueError(
            f"{name} is {matrix.tolist()}. A 3 x 3 matrix must be symmetric and positive "
            "semi-definite, like a covariance or its inverse."
        )
    return (matrix + matrix.T) / 2


def is_singular(matrix: Array) -> bool:
    spread = np.sqrt(np.diag(matrix))
    return not spread.all() or np.linalg.eigvalsh(matrix / np.outer(spread, spread))[0] < 1e-12


def covariance_matrix(covariance: ArrayLike) -> Array:
    matrix = weight_matrix("covariance", covariance)
    if is_singular(matrix):
        raise ValueError("covariance is singular. Give each parameter a variance of its own.")
    return matrix


def logged_rock(logs: Any, background: Any) -> NDArray[np.bool_]:
    """Check a well against its background, and tell which rows have both, and are solid."""
    if logs.ndim != 2 or logs.shape[1] != 3 or logs.shape != background.shape:
        raise ValueError(
            f"logs has shape {logs.shape} and background {background.shape}. "
            "Both must be (n, 3): vp, vs and rho on the same time samples."
        )
    gaps = np.isnan(logs).any(axis=1) | np.isnan(background).any(axis=1)
    usable = ~gaps & (logs[:, 1] != 0)
    if usable.sum() < 8:
        raise ValueError(
            f"logs has {usable.sum()} complete rows of rock, too few for a covariance. "
            "Give at least 8, or use snr= instead."
        )
    for name, array in (("logs", logs), ("background", background)):
        if (array == LAS_NULL).any():
            row = np.argwhere(array == LAS_NULL)[0, 0]
            raise ValueError(f"{name}[{row}] holds {LAS_NULL}, a null value. Replace it with NaN.")
        # A stand-in for each gap keeps the row numbers in any message right.
        check_model(name, np.where(gaps[:, None], array[usable][0], array))
    rock, smooth = logs[usable].astype(float), background[usable].astype(float)
    for k, name in enumerate(PARAMETERS):
        if not 0.5 < rock[:, k].mean() / max(smooth[:, k].mean(), 1e-300) < 2:
            raise ValueError(
                f"{name} averages {rock[:, k].mean():.4g} in logs but {smooth[:, k].mean():.4g} "
                "in background. Convert both to the units of m0."
            )
        if np.std(rock[:, k] - smooth[:, k]) < 1e-9 * rock[:, k].mean():
            raise ValueError(
                f"{name} in logs does not vary about background. Pass the unsmoothed log."
            )
    return np.asarray(usable)


def with_own_variance(covariance: Array, share: float) -> Array:
    """Add to the diagonal, if a log that was computed from the others has less of its own."""
    variances = np.diag(covariance)
    least = np.linalg.eigvalsh(covariance / np.sqrt(np.outer(variances, variances)))[0]
    return np.asarray(covariance + max(share - least, 0) * np.diag(variances))
