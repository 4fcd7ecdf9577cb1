"""What a well says of the wavelets, given the noise that its tie leaves."""

from dataclasses import replace
from functools import cache

import numpy as np
import scipy.linalg
import scipy.signal
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ..._support import Array
from ._comparison import Comparison, centred
from ._tie import Tie

# The noise's spectrum is smoothed by keeping lags up to this many periods. It has a white floor,
# which holds this share of the variance for each sample of a period, and so is equally high
# beside the band at any sampling.
_NOISE_LAGS, _FLOOR = 1.8, 0.001


def with_scale_std(wells: list[Comparison], ties: list[Tie]) -> list[Tie]:
    """Add the standard error of the scale: from the noise, or the wells' scatter if larger."""
    fits = [
        _whitened_products(tie, tie.synthetic.T[:, :, None], w.period)
        for w, tie in zip(wells, ties, strict=True)
    ]
    precisions, pulls = np.sum(fits, axis=1)[:, 0].T
    told = precisions > 0
    gains, shares = pulls[told] / precisions[told], precisions[told] / precisions.sum()
    # The gain of the data varies from place to place, so there each well counts once.
    scatter = np.var(gains, ddof=1) * (shares @ shares) if len(gains) > 1 else 0.0
    std = float(np.sqrt(max(1 / precisions.sum(), scatter)))
    return [replace(tie, scale_std=std) for tie in ties]


def normal_equations(wells: list[Comparison], ties: list[Tie], nwav: int) -> tuple[Array, Array]:
    """Return ``(ntheta, nwav, nwav)`` and ``(ntheta, nwav)``, summed over the wells."""
    each = [
        _whitened_products(tie, well.lagged(tie.shift, nwav), well.period)
        for well, tie in zip(wells, ties, strict=True)
    ]
    products = np.sum(each, axis=0)
    return products[:, :-1, :-1], products[:, :-1, -1]


def _whitened_products(tie: Tie, matrices: Array, period: float) -> Array:
    """Multiply the columns of ``(ntheta, nt0, n)`` and the data in pairs, weighted by the noise."""
    covariance, count = _noise_autocovariance(tie, period), matrices.shape[2] + 1
    products, roots = np.zeros((len(matrices), count, count)), {}
    for j, compared in enumerate(tie.compared.T):
        if not compared.any():
            continue
        # Stacks with the same mute share one factorisation.
        if (mute := compared.tobytes()) not in roots:
            roots[mute] = _banded_root(covariance, np.flatnonzero(compared))
        columns = np.column_stack([matrices[j, compared], tie.data[compared, j]])
        white, _ = scipy.linalg.lapack.dtbtrs(roots[mute], columns - columns.mean(axis=0), "L")
        products[j] = white.T @ white / tie.stack_noise[j] ** 2
    return products


def _banded_root(covariance: Array, samples: NDArray[np.intp]) -> Array:
    """Return the lower Cholesky factor of the covariance of some samples, by its diagonals."""
    below = np.arange(min(len(covariance), len(samples)))[:, None] + np.arange(len(samples))
    lags = samples.take(below, mode="clip") - samples
    bands = np.append(covariance, 0.0).take(lags, mode="clip")
    return np.asarray(scipy.linalg.cholesky_banded(bands, lower=True))


def _noise_autocovariance(tie: Tie, period: float) -> Array:
    """Return the covariance of noise of unit level, at the lags where it is not zero."""
    left = centred(tie.data - tie.synthetic, tie.compared) / tie.stack_noise
    count, reach = tie.compared.sum(), max(1, round(_NOISE_LAGS * period))
    later = sliding_window_view(np.pad(left, ((0, reach), (0, 0))), len(left), axis=0)
    lagged = np.einsum("ljt,tj->l", later, left) * _lag_taper(reach) / count
    # Where the residual is below the least noise that a tie admits, the rest is white.
    lagged[0] = 1 + _FLOOR * period
    # Stacks that share their noise say no more together than one of them does.
    return np.asarray(max(1.0, np.sum(left.sum(axis=1) ** 2) / count) * lagged)


@cache
def _lag_taper(reach: int) -> Array:
    """Return a Parzen window's weights for the lags from 0 to ``reach``."""
    return np.asarray(scipy.signal.windows.parzen(2 * reach + 1)[reach:])
