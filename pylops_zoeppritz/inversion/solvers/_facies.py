"""Inverting for facies: descents about the facies' means, and sampling of the facies, in turn.

With the Gaussian part of the earth integrated out, the likelihood of the facies is nearly
quadratic. Each descent gives its exact gradient. Its curvature is that of a convolution about the
trace's mean rock, which keeps the cost linear in the trace length.
"""

from dataclasses import dataclass

import numpy as np
import scipy.fft
from scipy.ndimage import convolve1d, correlate1d, gaussian_filter1d

from ..._kernels import LONGEST, NO_DESCENT, sample_traces
from ..._support import Array
from .._problem import Part, Problem
from .._units import rounded, rounded_amplitudes
from ..noise import exponential_spectrum, spectrum
from ..priors import FaciesPrior, contrasts, within
from ._descent import Descent
from ._solution import Method, Solution

_LENGTH, _REACH = 256, 48
# The chains and the sweeps in each, round by round.
_ROUNDS = ((2, 6), (2, 6), (4, 14))
_NEVER = -1e4  # The logarithm of a forbidden transition.


@dataclass(frozen=True, eq=False)
class FaciesDescent:
    problem: Problem
    facies: FaciesPrior
    descent: Descent
    descend: Method
    finish: Method

    def __call__(self, part: Part) -> Solution:
        facies, (count, _, nt0) = self.facies, part.start.shape
        steps, host = rounded_amplitudes(contrasts(facies), 1.0), self._host(part)
        shares = np.tile(facies.proportions[:, None], (count, 1, nt0))
        coupling = self._coupling(part, steps.mean(axis=2))
        chain = np.column_stack([facies.transitions, facies.proportions])
        chain = np.log(chain, out=np.full(chain.shape, _NEVER), where=chain > 0)
        runs, start = _run_costs(coupling), part.start
        for chains, sweeps in _ROUNDS:
            centred = self._centred(part, host, steps, shares, start)
            start = _unstuck(self.descend, centred).model
            field = self._gradient(centred, start, steps) + _convolved(coupling, shares)
            field = np.round(field, 6)
            sample_traces(field, coupling, runs, chain, facies.seed, chains, sweeps, shares)
        solution = _unstuck(self.finish, self._centred(part, host, steps, shares, start))
        return solution._replace(facies=shares / shares.sum(axis=1, keepdims=True))

    def _high_pass(self, values: Array) -> Array:
        """Take out what the background already holds. With mirrored ends, this is symmetric."""
        width = self.facies.smoothing
        return values - gaussian_filter1d(values, width) if width else values

    def _host(self, part: Part) -> Array:
        """Return the model of an earth that is all the first facies."""
        facies, background = self.facies, part.prior.reference
        if facies.means.ndim == 3:
            return rounded(facies.means[0].T / part.unit) * (background > 0)
        if facies.smoothing:
            return background
        if facies.reference is not None:
            return background * rounded(facies.means[0] / facies.reference)[:, None]
        return background * np.exp(-_bumps(background, facies))

    def _centred(self, part: Part, host: Array, steps: Array, shares: Array, start: Array) -> Part:
        """Return the part whose prior is centred on a mix of facies."""
        departure = self._high_pass(np.sum(shares[:, :, None] * steps, axis=1))
        centre = rounded(host * np.exp(departure * (part.start[:, 1:2] > 0)))
        scale = np.divide(1, centre, out=np.zeros_like(centre), where=centre > 0)
        return part._replace(prior=part.prior._replace(reference=centre, scale=scale), start=start)

    def _gradient(self, part: Part, model: Array, steps: Array) -> Array:
        """Return that of the log-likelihood, by each facies' share."""
        left = np.log1p((model - part.prior.reference) * part.prior.scale)
        left = _decorrelated(left, self.problem.prior.correlation)
        force = (
            np.sum(part.prior.tikhonov[..., None] * left[:, None], axis=2)
            * 2
            / self.problem.variance
        )
        return np.asarray(np.sum(self._high_pass(force)[:, None] * steps, axis=2))

    def _coupling(self, part: Part, steps: Array) -> Array:
        """Return the curvature between facies, ``(ntraces, nfacies, nfacies, nlags)``."""
        omega, weights = 2 * np.pi * scipy.fft.rfftfreq(_LENGTH), part.batch.weights
        difference, phi = 2 - 2 * np.cos(omega), self.problem.prior.correlation
        wavelets = self.problem.gather_model.standard.acquisition.wavelets
        response = np.array([spectrum(wavelet, _LENGTH) for wavelet in wavelets])
        # An interface between facies has a vs / vp halfway between theirs.
        lean = np.exp(steps[np.abs(steps[:, 1] - steps[:, 0]).argmax()] / 2)
        avo = self.descent.linear.avo(part.prior.reference.mean(axis=2) * lean)
        filters, mixers, patterns = self.descent.whitener(weights)
        traces, fullest = np.arange(len(avo)), weights.sum(axis=1).argmax(axis=1)
        rows = (avo * weights[traces, :, fullest, None])[:, None] * response.T[:, :, None]
        if mixers.size:
            rows *= scipy.fft.rfft(filters[:, -1], _LENGTH).T[:, :, None]
            rows = mixers[patterns[traces, fullest], None] @ rows
        data = (rows.conj().swapaxes(2, 3) @ rows).real * difference[:, None, None]
        earth = 1 / exponential_spectrum(phi, difference)
        prior = 2 * part.prior.tikhonov[:, None] * earth[:, None, None]
        seen = steps @ (data - data @ np.linalg.solve(data + prior, data)) @ steps.T
        if self.facies.smoothing:
            seen *= (1 - np.exp(-((omega * self.facies.smoothing) ** 2) / 2))[:, None, None] ** 2
        lags = scipy.fft.irfft(np.moveaxis(seen, 1, 3) / self.problem.variance)
        lags = np.roll(lags, _REACH, axis=3)[..., : 2 * _REACH + 1]
        return np.ascontiguousarray(np.round(lags, 6))


def _unstuck(method: Method, part: Part) -> Solution:
    """Descend, and again from the prior's centre for any trace that stalls.

    A start that was made under other facies can send the first steps to the edge of the domain.
    """
    solution = method(part)
    if not (stuck := solution.status == NO_DESCENT).any():
        return solution
    start = np.where(stuck[:, None, None], part.prior.reference, part.start)
    return method(part._replace(start=start))


def _convolved(coupling: Array, shares: Array) -> Array:
    out = np.zeros_like(shares)
    for t, j, k in np.ndindex(coupling.shape[:3]):
        if j and k:  # The first facies has no contrast with itself.
            out[t, j] += convolve1d(shares[t, k], coupling[t, j, k], mode="constant")
    return out


def _run_costs(coupling: Array) -> Array:
    """Return the quadratic cost of turning a run of each length from one facies to another."""
    own = np.einsum("tkkl->tkl", coupling)
    change = own[:, :, None] + own[:, None] - 2 * coupling
    pairs = np.maximum(np.arange(LONGEST + 1)[:, None] - np.abs(np.arange(-_REACH, _REACH + 1)), 0)
    return np.asarray(np.sum(change[..., None, :] * pairs, axis=-1) / 2)


def _bumps(background: Array, facies: FaciesPrior) -> Array:
    """Return the logarithms of what the background holds of the other facies, beyond its trend."""
    solid, nt0 = background[:, 1:2] > 0, background.shape[2]
    logs = np.log(np.where(solid, background, np.nan))
    half = nt0 // 2
    slope = _median(logs[:, :, half : 2 * half] - logs[:, :, :half]) / half
    logs -= slope * np.arange(nt0)
    logs = np.nan_to_num(logs - _median(logs))
    steps = contrasts(facies)[1:, :, 0]
    duals = steps @ np.linalg.inv(within(facies).covariance)
    sizes = np.maximum(np.sum(duals * steps, axis=1), 1e-12)[:, None]
    shares = (np.sum(duals[:, :, None] * logs[:, None], axis=2) / sizes).clip(0, 1)
    best = (shares**2 * sizes).argmax(axis=1)
    return np.asarray(np.take_along_axis(shares, best[:, None], 1) * steps[best].swapaxes(1, 2))


def _median(values: Array) -> Array:
    """That of the known values along time, or zero."""
    return np.asarray(np.ma.median(np.ma.masked_invalid(values), axis=2, keepdims=True).filled(0.0))


def _decorrelated(rows: Array, correlation: float) -> Array:
    """Multiply by the inverse of an exponential correlation along time."""
    if not correlation:
        return rows
    taps = np.array([-correlation, 1 + correlation**2, -correlation]) / (1 - correlation**2)
    out = correlate1d(rows, taps, mode="constant")
    out[..., [0, -1]] += correlation * taps[0] * rows[..., [0, -1]]
    return np.asarray(out)
