"""Two linear peers: that of PyLops, and the Bayesian inversion of Buland and Omre (2003)."""

from collections.abc import Callable

import numpy as np
from pylops.avo.prestack import PrestackInversion
from scipy.linalg import cho_factor, cho_solve, toeplitz
from scipy.ndimage import convolve1d


def pylops_errors(
    data: np.ndarray, theta: np.ndarray, wav: np.ndarray, m0: np.ndarray, error: Callable
) -> dict[str, np.ndarray]:
    """Return the ``error`` at the best of 11 dampings, and the least of each property at any."""
    angles = np.reshape(theta, (len(theta), -1)).mean(axis=1)
    vsvp = (m0[:, 1] / m0[:, 0]).reshape(len(m0), -1).mean(axis=1)
    # PyLops needs wavelets that are no longer than the data, and have as many axes or one.
    cut = max(len(wav) - len(data) + 1, 0) // 2
    taps = wav[cut : len(wav) - cut]
    taps = taps[:, :, None] if wav.ndim == 2 and data.ndim == 3 else taps
    models = [
        np.exp(
            PrestackInversion(
                data, angles, taps, m0=np.log(m0), kind="forward", vsvp=vsvp,
                damp=share * np.abs(wav).max(), iter_lim=200,
            )
        )
        for share in np.geomspace(0.1, 30, 11)
    ]  # fmt: skip
    errors = np.array([error(model) for model in models])
    best = np.mean(errors / error(m0), axis=1).argmin()
    return {"PyLops": errors[best], "PyLops, best for each": errors.min(axis=0)}


def _aki_richards(m0: np.ndarray, theta: np.ndarray, wav: np.ndarray) -> np.ndarray:
    """Return the matrix from the logarithms of a profile near ``m0`` to its data."""
    angles = np.reshape(theta, (len(theta), -1)).mean(axis=1)
    n, sines, shear = len(m0), np.sin(np.radians(angles)) ** 2, (m0[:, 1:2] / m0[:, :1]) ** 2
    terms = np.broadcast_arrays(0.5 / (1 - sines), -4 * shear * sines, 0.5 - 2 * shear * sines)
    step = np.eye(n, k=1) - np.eye(n)
    step[-1] = 0
    wavelets = [convolve1d(np.eye(n), w, axis=0, mode="constant") for w in wav.T]
    matrix = np.einsum("aij,cja,jk->iakc", wavelets, terms, step, optimize=True)
    return matrix.reshape(n * len(theta), 3 * n)


def bayesian_linear(
    data: np.ndarray, theta: np.ndarray, wav: np.ndarray, m0: np.ndarray, wells: dict
) -> tuple[np.ndarray, np.ndarray]:
    """Invert a section, with the prior and the noise from ``wells``: the logs at some traces.

    The prior's correlation is exponential, and equals that of the logs at one sample. The noise
    has the wavelet's spectrum and a white floor. Samples with no logs count in neither. Return
    the model, and the deviations of the logarithms of impedance, vp / vs and density.
    """
    n, mean = len(data), wav.mean(axis=1)
    operator = _aki_richards(m0.mean(axis=2), theta, wav)
    residuals, details = [], []
    for trace, logs in wells.items():
        known = np.isfinite(logs).all(axis=1)
        filled = np.log(np.where(known[:, None], logs, m0[:, :, trace]))
        residuals.append((data[:, :, trace] - (operator @ filled.ravel()).reshape(n, -1))[known])
        details.append((filled - np.log(m0[:, :, trace]))[known])
    residual, detail = np.concatenate(residuals), np.concatenate(details)
    colour = np.pad(np.correlate(mean, mean, "full")[len(mean) - 1 :] / (mean @ mean), (0, n))[:n]
    noise = np.kron(toeplitz(colour) + 0.1 * np.eye(n), np.cov(residual.T))
    correlation = np.mean([np.corrcoef(log[1:], log[:-1])[0, 1] for log in detail.T])
    prior = np.kron(toeplitz(correlation ** np.arange(n)), np.cov(detail.T))
    gain = cho_solve(cho_factor(operator @ prior @ operator.T + noise), operator @ prior).T
    update = gain @ (data.reshape(len(operator), -1) - operator @ np.log(m0).reshape(3 * n, -1))
    mix = np.kron(np.eye(n), [[1, 0, 1], [1, -1, 0], [0, 0, 1]])
    variance = np.diag(mix @ (prior - gain @ operator @ prior) @ mix.T)
    return m0 * np.exp(update.reshape(m0.shape)), np.sqrt(variance).reshape(n, 3, 1)
