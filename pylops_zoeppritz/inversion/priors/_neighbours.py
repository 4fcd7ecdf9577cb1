"""What coupled traces tell of each other, for the bands and draws of lone ones."""

import numpy as np
import scipy.fft

from ..._support import Array
from ._lateral import common_noise, laplacian_spectrum
from ._penalty import Link

# In traces. A longer axis has the same spread of wavenumbers.
_LONGEST_AXIS = 256


def data_trust(
    length: float, strengths: Array, grid: tuple[int, ...], spectrum: Array | None
) -> Array:
    """Return ``(3, ntraces)`` factors on the data's Hessian, for each trace's strength of coupling.

    At a lateral wavenumber ``k`` the coupling multiplies a lone trace's prior precision ``P`` by
    ``mu(k)``. So a trace's covariance is the mean of ``(H / mu + P)^-1`` under the measure
    ``dk / mu``. Three bins of equal mass stand for that measure, each by its mean ``mu``.
    Noise that neighbours share is not averaged out, which draws the factors towards one.
    """
    laplacian = np.sort(laplacian_spectrum(min(count, _LONGEST_AXIS) for count in grid), axis=None)
    bins, nodes, means = 3, np.linspace(0, 1, 33) ** 2, []
    for strength in nodes:
        mass = np.r_[0, np.cumsum(1 / (1 + (length * strength) ** 2 * laplacian))]
        edges = np.interp(np.linspace(0, mass[-1], bins + 1), mass, np.linspace(0, 1, len(mass)))
        means.append(bins * np.diff(edges))
    mu = np.array([np.interp(strengths, nodes, each) for each in np.transpose(means)])
    common = common_noise(spectrum)
    return np.asarray(1 / (mu * (1 - common) + common))


def layer_shifts(links: list[Link], grid: tuple[int, ...]) -> Array:
    """Return the delay of each trace, in samples, that best fits the mean slopes of its links."""
    excess = np.zeros(np.prod(grid))
    for one, other, slopes, strengths in links:
        mean = np.sum(slopes * strengths, axis=1) / np.maximum(strengths.sum(axis=1), 1)
        excess[other] += mean
        excess[one] -= mean
    # The normal equations are Poisson's, which cosines solve.
    laplacian = laplacian_spectrum(grid)
    laplacian.flat[0] = np.inf
    return np.ravel(scipy.fft.idctn(scipy.fft.dctn(excess.reshape(grid)) / laplacian))
