"""How well the data like any facies: a quadratic in the steps that they add to the host rock.

The Gaussian part of the earth is integrated out. A descent gives the exact slope. The curvature is
that of a convolution about the trace's mean rock, which keeps the cost linear in the trace length.
"""

import numpy as np
import scipy.fft
from scipy.ndimage import correlate1d

from ..._support import Array, blur
from .._problem import Part, Problem
from ..noise import exponential_spectrum, spectrum
from ..priors import CELLS_PER_PERIOD, FaciesPrior, high_pass
from ._descent import Descent
from ._facies_cells import Cells

# In periods: the lags of the curvature that are kept, and the longest run that one move relabels.
_REACH, _LONGEST_RUN = 6, 16
# Beds of these lengths, in periods, show where the data favour a top.
_TRIED_BEDS = np.array([0.25, 0.6, 1.5])


def slope(problem: Problem, facies: FaciesPrior, part: Part, model: Array) -> Array:
    """Return that of the log-likelihood, given the ``model`` that a descent on ``part`` found.

    At that minimum the data pull as hard as the prior pulls back.
    """
    left = np.log1p((model - part.prior.reference) * part.prior.scale)
    left = _decorrelated(left, problem.prior.correlation)
    force = np.sum(part.prior.tikhonov[..., None] * left[:, None], axis=2) * 2 / problem.variance
    return blur(high_pass(facies, force), facies.blur**2)


def curvature(
    problem: Problem, facies: FaciesPrior, lone: Descent, part: Part, steps: Array, cells: Cells
) -> Array:
    """Return that of minus the log-likelihood, ``(ntraces, 3, 3, nlags)`` between cells.

    ``steps`` is ``(nfacies, 3)``: the usual ones.
    """
    reach = _in_cells(_REACH, cells)
    count = scipy.fft.next_fast_len(2 * reach + 1) + 1  # Of frequencies, to the cells' Nyquist.
    length = 2 * (count - 1) * cells.width
    omega = 2 * np.pi * np.arange(count) / length
    difference = 2 - 2 * np.cos(omega)
    data = _data_power(problem, lone, part, steps, length, count) * difference[:, None, None]
    earth = 1 / exponential_spectrum(problem.prior.correlation, difference)
    prior = 2 * part.prior.tikhonov[:, None] * earth[:, None, None]
    # What the Gaussian part could explain as well is no evidence of facies.
    seen = data - data @ np.linalg.solve(data + prior, data)
    gain = np.sinc(omega * cells.width / (2 * np.pi)) / np.sinc(omega / (2 * np.pi))  # Of a cell.
    gain *= np.exp(-(facies.blur**2) * difference / 2)
    if facies.smoothing:
        gain *= 1 - np.exp(-((omega * facies.smoothing) ** 2) / 2)
    seen *= cells.width / problem.variance * gain[:, None, None] ** 2
    lags = np.roll(scipy.fft.irfft(np.moveaxis(seen, 1, 3)), reach, axis=3)
    return np.round(lags[..., : 2 * reach + 1], 5).copy()


def _data_power(
    problem: Problem, lone: Descent, part: Part, steps: Array, length: int, count: int
) -> Array:
    """Return ``(ntraces, count, 3, 3)``: the power of the whitened data of unit reflections."""
    weights, wavelets = part.batch.weights, problem.convolution.standard.acquisition.wavelets
    response = np.array([spectrum(wavelet, length)[:count] for wavelet in wavelets])
    # An interface between facies has a vs / vp halfway between theirs.
    lean = np.exp(steps[np.abs(steps[:, 1] - steps[:, 0]).argmax()] / 2)
    avo = lone.linear.avo(part.prior.reference.mean(axis=2) * lean)
    filters, mixers, patterns = lone.whitener(weights)
    traces, fullest = np.arange(len(avo)), weights.sum(axis=1).argmax(axis=1)
    rows = (avo * weights[traces, :, fullest, None])[:, None] * response.T[:, :, None]
    if mixers.size:
        rows *= scipy.fft.rfft(filters[:, -1], length)[:, :count].T[:, :, None]
        rows = mixers[patterns[traces, fullest], None] @ rows
    return np.asarray((rows.conj().swapaxes(2, 3) @ rows).real)


def convolved(lags: Array, steps: Array) -> Array:
    """Multiply ``(ntraces, 3, ncells)`` steps by a curvature."""
    count, reach = steps.shape[2], lags.shape[3] // 2
    length = scipy.fft.next_fast_len(count + 2 * reach, real=True)
    product = scipy.fft.rfft(lags, length) * scipy.fft.rfft(steps, length)[:, None]
    return np.asarray(scipy.fft.irfft(product.sum(axis=2), length)[..., reach : reach + count])


def run_costs(lags: Array, cells: Cells) -> Array:
    """Return ``(ntraces, longest + 1, 3, 3)``: half a curvature's sum over a run of each length."""
    later = np.moveaxis(lags[..., lags.shape[3] // 2 :], 3, 1)
    beyond = _in_cells(_LONGEST_RUN, cells) - later.shape[1]
    later = np.pad(later, ((0, 0), (0, beyond), (0, 0), (0, 0)))
    added = np.cumsum(later, axis=1) - later[:, :1] / 2  # By each further cell.
    return np.ascontiguousarray(np.pad(np.cumsum(added, axis=1), ((0, 0), (1, 0), (0, 0), (0, 0))))


def thinning(pull: Array, runs: Array, steps: Array, cells: Cells) -> Array:
    """Return how seldom to try the top of a bed at each cell: always, if the data favour one."""
    lengths = np.ceil(_TRIED_BEDS * cells.period).astype(int)
    gains = np.sum(steps[:, :, None] * pull[:, None], axis=2)
    sums = np.cumsum(np.pad(gains, ((0, 0), (0, 0), (1, lengths.max()))), axis=2)
    count, evidence = pull.shape[2], []
    for n in lengths:
        cost = np.sum(steps[:, :, None] * runs[:, None, n] * steps[:, None], axis=(2, 3))
        gain = sums[..., n : n + count] - sums[..., :count]
        evidence.append((gain - cost[..., None]).max(axis=1))
    # Once in eight sweeps without evidence, and twice as often for each unit of log-likelihood.
    return np.asarray(8 / 2.0 ** np.rint(np.max(evidence, axis=0)).clip(0, 3))


def _in_cells(periods: float, cells: Cells) -> int:
    """A wavelet of a shorter period than usual is mostly a broad one, which reaches as far."""
    return round(periods * max(cells.period, CELLS_PER_PERIOD))


def _decorrelated(rows: Array, correlation: float) -> Array:
    """Multiply by the inverse of an exponential correlation along time."""
    if not correlation:
        return rows
    taps = np.array([-correlation, 1 + correlation**2, -correlation]) / (1 - correlation**2)
    out = correlate1d(rows, taps, mode="constant")
    out[..., [0, -1]] += correlation * taps[0] * rows[..., [0, -1]]
    return np.asarray(out)
