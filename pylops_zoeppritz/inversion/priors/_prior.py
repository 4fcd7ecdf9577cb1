"""How the earth departs from its background, apart from any noise."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import gaussian_filter1d

from ..._support import Array, flatten_traces, positive_number, real_array
from ._regularization import GENERIC_COVARIANCE, covariance_matrix, logged_rock, with_own_variance

# TV sharpens steps in impedance, and costs a little in vp / vs. A well's covariance needs less.
_TV, _WELL_TV = 0.3, 0.15
_GENERIC_LENGTH = 5.0
# Logs vary from sample to sample in ways that seismic data cannot see. So this share of a well's
# covariance has the correlations of the logs smoothed over a sample or so.
_SMOOTHED_SHARE, _SMOOTHING = 0.75, 1.0
# For that reason too, the decay at short lags understates the beds' thickness by about this much.
_STRETCH = 2.0
_GAP, _LONGEST = 8, 20.0


class Prior:
    r"""How far the earth departs from its background, and how that is correlated in time.

    It holds no noise level. `invert` adapts `generic` to the data, unless you pass one.

    Parameters
    ----------
    covariance : array_like
        Of ``ln(m / m0)`` for vp, vs and rho: 3 x 3, or three variances. It has no unit:
        ``0.07**2`` stands for departures of 7 %.
    correlation_length : float
        The lag, in samples, at which their correlation falls to ``1 / e``. About 10 ms is usual.
    tv : float
        The strength of a total-variation penalty, which sharpens steps: 1 is that of
        `Regularization.from_covariance`, and 0 leaves a Gaussian. `posterior` leaves it out.

    Attributes
    ----------
    covariance, correlation_length, tv
        As above. The covariance is always 3 x 3.

    Notes
    -----
    The covariance of parameters :math:`j` and :math:`k`, :math:`n` samples apart, is
    :math:`C_{jk} \exp(-n / \ell)`.

    Examples
    --------
    >>> pz.Prior(np.square([0.07, 0.09, 0.035]), correlation_length=5)
    <Prior: 7.0%, 9.0% and 3.5%, correlated over 5.0 samples, tv=0.3>
    """

    def __init__(
        self, covariance: ArrayLike, correlation_length: float = 0.0, *, tv: float = _TV
    ) -> None:
        self.covariance = covariance_matrix(covariance)
        if self.covariance.max() > 1:
            raise ValueError(
                "covariance is above 1. Give that of ln(m / m0), which has no unit: "
                "0.07**2 for departures of 7 %."
            )
        self.correlation_length = positive_number(
            "correlation_length", correlation_length, or_zero=True
        )
        if 0 < self.correlation_length < 0.1:
            raise ValueError(
                f"correlation_length is {correlation_length:g}. Give it in samples: "
                "divide seconds by the sample interval."
            )
        self.tv = positive_number("tv", tv, or_zero=True)

    @property
    def std(self) -> Array:
        """The deviations of vp, vs and rho, as shares of the background."""
        return np.sqrt(np.diag(self.covariance))

    @classmethod
    def generic(cls) -> "Prior":
        """Return a prior for clastics, which `invert` uses as it is.

        vp, vs and rho depart by 7, 9 and 3.5 %, with the correlations of
        `Regularization.generic`, over 5 samples.

        Returns
        -------
        Prior
        """
        return cls(GENERIC_COVARIANCE, _GENERIC_LENGTH)

    @classmethod
    def from_well(cls, logs: ArrayLike, background: ArrayLike) -> "Prior":
        """Measure how the logs of one well, or several, depart from the background.

        Parameters
        ----------
        logs : array_like
            ``(n, 3)`` or ``(n, 3, nwells)``: vp, vs and rho on the seismic samples, such as
            ``Tie.logs``. Rows with NaN, and fluids, are left out.
        background : array_like
            The smooth model at the wells, in the same shape and units.

        Returns
        -------
        Prior
            A log that was computed from the others is given 1 % of variance of its own.
        """
        departures, count = _departures(
            real_array("logs", logs), real_array("background", background)
        )
        smooth = gaussian_filter1d(departures, _SMOOTHING, axis=0)
        whole, seen = departures.T @ departures / count, smooth.T @ smooth
        seen /= np.mean(np.diag(seen) / np.diag(whole))
        covariance = with_own_variance(whole + _SMOOTHED_SHARE * (seen - whole), 0.01)
        length = _correlation_length(departures / np.sqrt(np.diag(whole)))
        return cls(covariance, length, tv=_WELL_TV)

    def __repr__(self) -> str:
        spread = "{:.1%}, {:.1%} and {:.1%}".format(*self.std)
        length = f"{self.correlation_length:.1f} samples"
        return f"<Prior: {spread}, correlated over {length}, tv={self.tv:g}>"


def _departures(logs: Any, background: Any) -> tuple[Array, int]:
    """Return ``ln(logs / background)``, zero in gaps and between wells, and how many are known."""
    wells = [(logs, background)]
    if logs.ndim > 2 and logs.shape == background.shape:
        each = (np.moveaxis(flatten_traces(array), 2, 0) for array in (logs, background))
        wells = list(zip(*each, strict=True))
    parts, count = list[Array](), 0
    for rock, smooth in wells:
        rows, part = logged_rock(rock, smooth), np.zeros((len(rock), 3))
        part[rows] = np.log(rock[rows].astype(float) / smooth[rows])
        parts, count = [*parts, part, np.zeros((_GAP, 3))], count + int(rows.sum())
    return np.concatenate(parts), count


def _correlation_length(departures: Array) -> float:
    """Fit an exponential to lags 1 and 3. Lag 0 also holds the noise of the logs."""
    near, far = (np.sum(departures[k:] * departures[:-k]) for k in (1, 3))
    if near <= 0 or far <= 0:
        return 0.0
    return float(_STRETCH * 2 / max(np.log(near / far), _STRETCH * 2 / _LONGEST))
