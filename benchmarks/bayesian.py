"""The linear Bayesian inversion of Buland and Omre (2003), with dense matrices."""

import numpy as np
from scipy.linalg import cho_factor, cho_solve, toeplitz
from scipy.ndimage import convolve1d


def _aki_richards(m0: np.ndarray, theta: np.ndarray, wav: np.ndarray) -> np.ndarray:
    """Return the matrix from the logarithms of a profile near ``m0`` to its data."""
    n, sines, shear = len(m0), np.sin(np.radians(theta)) ** 2, (m0[:, 1:2] / m0[:, :1]) ** 2
    terms = np.broadcast_arrays(0.5 / (1 - sines), -4 * shear * sines, 0.5 - 2 * shear * sines)
    step = np.eye(n, k=1) - np.eye(n)
    step[-1] = 0
    wavelets = [convolve1d(np.eye(n), w, axis=0, mode="constant") for w in wav.T]
    matrix = np.einsum("aij,cja,jk->iakc", wavelets, terms, step, optimize=True)
    return matrix.reshape(n * len(theta), 3 * n)


def bayesian_linear(
    data: np.ndarray, theta: np.ndarray, wav: np.ndarray, m0: np.ndarray, logs: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Invert a section, with the prior and the noise from the ``logs`` at its first trace.

    The prior is correlated over five samples, and the noise has the wavelet's spectrum. Return
    the model, and the deviations of the logarithms of impedance, vp / vs and density. Samples
    with no logs count in neither the prior nor the noise.
    """
    n, mean = len(data), wav.mean(axis=1)
    known = np.isfinite(logs).all(axis=1)
    logs = np.where(known[:, None], logs, m0[:, :, 0])
    operator = _aki_richards(m0.mean(axis=2), theta, wav)
    left = data[:, :, 0] - (operator @ np.log(logs).ravel()).reshape(n, -1)
    colour = np.pad(np.correlate(mean, mean, "full")[len(mean) - 1 :] / (mean @ mean), (0, n))[:n]
    noise = np.kron(toeplitz(colour) + 0.1 * np.eye(n), np.cov(left[known].T))
    spread = np.cov(np.log(logs / m0[:, :, 0])[known].T)
    prior = np.kron(toeplitz(np.exp(-np.arange(n) / 5)), spread)
    gain = cho_solve(cho_factor(operator @ prior @ operator.T + noise), operator @ prior).T
    update = gain @ (data.reshape(len(operator), -1) - operator @ np.log(m0).reshape(3 * n, -1))
    mix = np.kron(np.eye(n), [[1, 0, 1], [1, -1, 0], [0, 0, 1]])
    variance = np.diag(mix @ (prior - gain @ operator @ prior) @ mix.T)
    return m0 * np.exp(update.reshape(m0.shape)), np.sqrt(variance).reshape(n, 3, 1)
