"""How the earth departs from its background, apart from any noise."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import gaussian_filter1d

from ..._support import Array, blur, checked_period, flatten_traces, positive_number, real_array
from ._regularization import GENERIC_COVARIANCE, covariance_matrix, logged_rock, with_own_variance

# TV sharpens steps in impedance, and costs a little in vp / vs. A well's covariance needs less.
_TV, _WELL_TV = 0.3, 0.15
# Wells are measured in *cells*, so many to a period of the wavelet: about the thinnest bed that
# changes the data by its place. Finer detail would make the prior depend on the sample interval.
CELLS_PER_PERIOD = 8
# Logs vary from cell to cell in ways that seismic data cannot see. So this share of a well's
# covariance has the correlations of the logs under a Gaussian of this deviation, in cells.
_SMOOTHED_SHARE, _SMOOTHING = 0.75, 1.0
# For that reason too, the decay at short lags understates the beds' thickness by about this much.
_STRETCH = 2.0
_LAGS = 1, 3  # In cells: where that decay is measured. Lag 0 also holds the noise of the logs.
_LONGEST = 20.0  # In cells. What is slower belongs to the background.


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
        return cls(GENERIC_COVARIANCE, correlation_length=5.0)

    @classmethod
    def from_well(
        cls, logs: ArrayLike, background: ArrayLike, *, period: float | None = None
    ) -> "Prior":
        """Measure how the logs of one well, or several, depart from the background.

        Parameters
        ----------
        logs : array_like
            ``(n, 3)`` or ``(n, 3, nwells)``: vp, vs and rho on the seismic samples, such as
            ``Tie.logs``. Rows with NaN, and fluids, are left out.
        background : array_like
            The smooth model at the wells, in the same shape and units.
        period : float, optional
            That of the wavelet's mean frequency, in samples: ``1 / (f * dt)``. The logs are then
            averaged over an eighth of it, so that the prior does not depend on the sample
            interval. By default they are taken as they are.

        Returns
        -------
        Prior
            A log that was computed from the others is given 1 % of variance of its own.
        """
        cell = cell_width(period)
        departures, count = _departures(
            real_array("logs", logs), real_array("background", background)
        )
        departures, margin = over_cells(departures, cell, 1), round(4 * _SMOOTHING * cell)
        padded = np.pad(departures, ((0, 0), (margin, margin), (0, 0)))
        smooth = gaussian_filter1d(padded, _SMOOTHING * cell, axis=1)
        whole, seen = (np.einsum("wti,wtj->ij", a, a) / count for a in (departures, smooth))
        seen /= np.mean(np.diag(seen) / np.diag(whole))
        covariance = with_own_variance(whole + _SMOOTHED_SHARE * (seen - whole), 0.01)
        return cls(covariance, correlation_length(departures, cell), tv=_WELL_TV)

    def __repr__(self) -> str:
        spread = "{:.1%}, {:.1%} and {:.1%}".format(*self.std)
        length = f"{self.correlation_length:.1f} samples"
        return f"<Prior: {spread}, correlated over {length}, tv={self.tv:g}>"


def cell_width(period: float | None) -> float:
    """Return the samples in a cell, at least one, given those in a period of the wavelet."""
    return 1.0 if period is None else max(checked_period(period) / CELLS_PER_PERIOD, 1.0)


def over_cells(values: Array, cell: float, axis: int) -> Array:
    """Return the running mean over a cell, by a Gaussian of the same variance."""
    return blur(values, (cell**2 - 1) / 12, axis)


def _departures(logs: Any, background: Any) -> tuple[Array, int]:
    """Return ``ln(logs / background)`` as ``(nwells, nt0, 3)``, zero in gaps, and its count."""
    wells = [(logs, background)]
    if logs.ndim > 2 and logs.shape == background.shape:
        each = (np.moveaxis(flatten_traces(array), 2, 0) for array in (logs, background))
        wells = list(zip(*each, strict=True))
    parts, count = list[Array](), 0
    for rock, smooth in wells:
        rows, part = logged_rock(rock, smooth), np.zeros((len(rock), 3))
        part[rows] = np.log(rock[rows].astype(float) / smooth[rows])
        parts.append(part)
        count += int(rows.sum())
    return np.array(parts), count


def correlation_length(departures: Array, cell: float) -> float:
    """Fit an exponential to two lags of ``(nwells, nt0, 3)``, and return its length in samples."""
    # Each log counts alike, unless it hardly varies.
    scaled = departures / np.sqrt(np.mean(departures**2, axis=(0, 1)) + 1e-8)
    lags = np.arange(1, int(_LAGS[1] * cell) + 2)
    products = [np.sum(scaled[:, k:] * scaled[:, :-k]) for k in lags]
    near, far = np.interp(np.multiply(_LAGS, cell), lags, products)
    # This length has the power of independent cells, at low frequencies.
    least = 0.0 if cell < 1.01 else float(1 / np.log((cell + 1) / (cell - 1)))
    if near <= 0 or far <= 0:
        return least
    span = _STRETCH * (_LAGS[1] - _LAGS[0])
    return max(float(cell * span / max(np.log(near / far), span / _LONGEST)), least)
