"""Inverting for facies: descents about the facies' means, and sampling of the facies, in turn.

With the Gaussian part of the earth integrated out, the likelihood of the facies is nearly
quadratic. Each descent of lone traces gives its exact gradient. Its curvature is that of a
convolution about the trace's mean rock, which keeps the cost linear in the trace length.
"""

from typing import Any

import numpy as np
import scipy.fft
from numpy.typing import NDArray
from scipy.ndimage import correlate1d, gaussian_filter1d

from ..._kernels import LONGEST, NO_DESCENT, Bonds, Layering, Likelihood, sample_facies
from ..._support import Array, in_threads, progress, split
from .._problem import Part, Problem
from .._units import rounded, rounded_amplitudes
from ..noise import exponential_spectrum, spectrum
from ..priors import FaciesPrior, drawn_steps, prior_shares, within
from ._descent import Descent
from ._solution import NDRAWS, Method, Solution, shares_of

_LENGTH, _REACH = 256, 48
# The chains, and the draws from each, round by round.
_ROUNDS = ((1, 1), (4, NDRAWS // 4))
# A chain starts with the data at this share of their weight. It cools for some sweeps, and
# settles for a few more before each draw.
_HOT, _COOLING, _SETTLING = 0.2, 12, 2
_BOND = 0.3  # What a sample gains, in log-odds, by sharing the facies of a neighbour on a line.
# Beds of these lengths show where the data favour a top. Elsewhere one is tried this seldom.
_TRIED_BEDS, _MOST_THINNING = (2, 5, 12), 8
_NEVER = -1e4  # The logarithm of a forbidden transition.


def with_facies(
    finish: Method,
    lone: Descent,
    problem: Problem,
    layout: tuple[Any, Array, Array],
    threads: int,
    part: Part,
    show: bool = False,
) -> Solution:
    """Draw the facies, and ``finish`` with any descent, about a prior centred on their mean."""
    facies, (levels, chain, steps) = problem.prior.facies, layout
    assert facies
    steps, alone, bonds = rounded_amplitudes(steps, 1.0), problem.lone(part), _bonds(problem, part)
    spread, trust = _local_spread(facies, chain)
    calm = alone.prior._replace(
        tikhonov=alone.prior.tikhonov / spread, covariance=alone.prior.covariance * spread
    )
    alone = alone._replace(prior=calm)
    layering = Layering(
        levels, np.log(chain, out=np.full(chain.shape, _NEVER), where=chain > 0), trust
    )
    host, shares, model = _host(facies, part, steps), prior_shares(levels, chain), part.start.copy()
    groups = split(len(levels), max(20_000 // levels.shape[1], 1))
    curvature = np.concatenate([_curvature(problem, lone, alone.select(g), steps) for g in groups])
    data = Likelihood(
        np.empty_like(model), curvature, _run_costs(curvature), np.empty(levels.shape)
    )

    def mean_steps(some: slice) -> Array:
        return np.asarray(np.einsum("xkt,xtkc->xct", shares[some], steps[levels[some]]))

    def linearise(some: slice) -> None:
        mean = mean_steps(some)
        centred = _centred(facies, alone.select(some), host[some], mean, model[some])
        model[some] = _unstuck(lone, centred).model
        pull = _gradient(problem, centred, model[some]) + _convolved(curvature[some], mean)
        data.pull[some] = np.round(pull, 6)
        data.thinning[some] = _thinning(data.pull[some], data.runs[some], steps.mean(axis=0)[1:])

    for chains, count in _ROUNDS:
        solved = in_threads(linearise, groups, threads, lone.stop)
        list(progress(solved, "Inverting", len(groups), "block", show))
        # The first round only finds the point about which the last is linearised.
        rocks = drawn_steps(facies, steps, NDRAWS) if count > 1 else np.array([steps] * chains)
        rocks = rounded_amplitudes(rocks, 1.0).reshape(chains, count, *steps.shape)
        draws = _draws(data, layering, bonds, rocks, facies.seed, threads, lone.stop, show)
        shares = shares_of(draws, steps.shape[1])
    mean = np.concatenate([mean_steps(some) for some in groups])
    return _unstuck(finish, _centred(facies, part, host, mean, model))._replace(draws=draws)


def _local_spread(facies: FaciesPrior, chain: Array) -> tuple[float, Array]:
    """Return the factor on the Gaussian part where the facies are in doubt, and each level's trust.

    The likelihood is worked out for that spread. Where the rocks vary more, it counts for less.
    """
    if facies.zone_spreads is None:
        return 1.0, np.ones(len(chain))
    doubt = 1 - chain[:, -1].max(axis=1) + 1e-9
    spread = round(float(np.average(facies.zone_spreads, weights=doubt)), 3)
    return spread, np.minimum(spread / facies.zone_spreads, 1.0)


def _draws(
    data: Likelihood,
    layering: Layering,
    bonds: Bonds,
    rocks: Array,
    seed: int,
    threads: int,
    stop: Any,
    show: bool = False,
) -> NDArray[np.int8]:
    """Return ``(ntraces, ndraws, nt0)``. The first two axes of ``rocks`` are chains and draws."""
    chains, count = rocks.shape[:2]
    cooling = np.minimum(np.arange(_COOLING + _SETTLING * count) / _COOLING, 1)
    towards = (np.arange(len(cooling)) - _COOLING).clip(0) // _SETTLING
    bond = 2 * _BOND / sides if (sides := bonds.traces.shape[1]) else 0.0
    # Bonds come last, or no bed could start at one trace alone.
    schedule = np.c_[_HOT ** (1 - cooling), bond * (2 * cooling - 1).clip(0), towards]
    # The edges of beds fall between samples, so each draw sees the data at a delay of its own.
    delays = np.linspace(-0.5, 0.5, chains * count + 2)[1:-1].reshape(count, chains).T.copy()
    out = np.zeros((chains, count, *layering.levels.shape), np.int8)

    def run(k: int) -> None:
        sample_facies(
            data, layering, bonds, rocks[k], delays[k], schedule, seed * 64 + k, stop, out[k]
        )

    list(progress(in_threads(run, range(chains), threads, stop), "Facies", chains, "chain", show))
    return out.reshape(-1, *layering.levels.shape).swapaxes(0, 1)


def _bonds(problem: Problem, part: Part) -> Bonds:
    links = [link for penalty in problem.penalties for link in penalty.links() if len(link.one)]
    shape = len(part.start), 2 * len(links), part.start.shape[2]
    bonds = Bonds(np.full(shape[:2], -1), np.zeros(shape, "f4"), np.zeros(shape, "f4"))
    for k, (one, other, slopes, strengths) in enumerate(links):
        for side, here, there, way in ((2 * k, one, other, 1), (2 * k + 1, other, one, -1)):
            # A dead trace has only the prior's facies to offer.
            bonds.traces[here, side] = np.where(part.energy[there] > 0, there, -1)
            bonds.slopes[here, side], bonds.strengths[here, side] = way * slopes, strengths
    return bonds


def _high_pass(facies: FaciesPrior, values: Array) -> Array:
    """Take out what the background already holds. With mirrored ends, this is symmetric."""
    if not facies.smoothing:
        return values
    # The cosine transform mirrors the ends too, and is quicker than so long a filter.
    spike = np.eye(1, values.shape[-1])[0]
    kept = 1 - scipy.fft.dct(gaussian_filter1d(spike, facies.smoothing)) / scipy.fft.dct(spike)
    return np.asarray(scipy.fft.idct(kept * scipy.fft.dct(values)))


def _host(facies: FaciesPrior, part: Part, steps: Array) -> Array:
    """Return the model of an earth that is all the first facies."""
    background = part.prior.reference
    if facies.means.ndim == 3:
        return rounded(facies.means[0].T / part.unit) * (background > 0)
    if facies.smoothing:
        return background
    if facies.reference is not None:
        return background * rounded(facies.means[0] / facies.reference)[:, None]
    return background * np.exp(
        -_bumps(background, steps.mean(axis=0)[1:], within(facies).covariance)
    )


def _centred(facies: FaciesPrior, part: Part, host: Array, mean: Array, start: Array) -> Part:
    """Return the part whose prior is centred on the facies' ``mean`` steps."""
    centre = rounded(host * np.exp(_high_pass(facies, mean) * (part.start[:, 1:2] > 0)))
    scale = np.divide(1, centre, out=np.zeros_like(centre), where=centre > 0)
    return part._replace(prior=part.prior._replace(reference=centre, scale=scale), start=start)


def _gradient(problem: Problem, part: Part, model: Array) -> Array:
    """Return that of the log-likelihood, by the steps."""
    assert problem.prior.facies
    left = np.log1p((model - part.prior.reference) * part.prior.scale)
    left = _decorrelated(left, problem.prior.correlation)
    force = np.sum(part.prior.tikhonov[..., None] * left[:, None], axis=2) * 2 / problem.variance
    return _high_pass(problem.prior.facies, force)


def _curvature(problem: Problem, lone: Descent, part: Part, steps: Array) -> Array:
    """Return that of minus the log-likelihood by the steps, ``(ntraces, 3, 3, nlags)``."""
    omega, weights = 2 * np.pi * scipy.fft.rfftfreq(_LENGTH), part.batch.weights
    difference, usual = 2 - 2 * np.cos(omega), steps.mean(axis=0)
    wavelets = problem.gather_model.standard.acquisition.wavelets
    response = np.array([spectrum(wavelet, _LENGTH) for wavelet in wavelets])
    # An interface between facies has a vs / vp halfway between theirs.
    lean = np.exp(usual[np.abs(usual[:, 1] - usual[:, 0]).argmax()] / 2)
    avo = lone.linear.avo(part.prior.reference.mean(axis=2) * lean)
    filters, mixers, patterns = lone.whitener(weights)
    traces, fullest = np.arange(len(avo)), weights.sum(axis=1).argmax(axis=1)
    rows = (avo * weights[traces, :, fullest, None])[:, None] * response.T[:, :, None]
    if mixers.size:
        rows *= scipy.fft.rfft(filters[:, -1], _LENGTH).T[:, :, None]
        rows = mixers[patterns[traces, fullest], None] @ rows
    data = (rows.conj().swapaxes(2, 3) @ rows).real * difference[:, None, None]
    earth = 1 / exponential_spectrum(problem.prior.correlation, difference)
    prior = 2 * part.prior.tikhonov[:, None] * earth[:, None, None]
    seen = data - data @ np.linalg.solve(data + prior, data)
    if width := problem.prior.facies and problem.prior.facies.smoothing:
        seen *= (1 - np.exp(-((omega * width) ** 2) / 2))[:, None, None] ** 2
    lags = scipy.fft.irfft(np.moveaxis(seen, 1, 3) / problem.variance)
    return np.round(np.roll(lags, _REACH, axis=3)[..., : 2 * _REACH + 1], 5).copy()


def _unstuck(method: Method, part: Part) -> Solution:
    """Descend, and again from the prior's centre for any trace that stalls.

    A start that was made under other facies can send the first steps to the edge of the domain.
    """
    solution = method(part)
    if not (stuck := solution.status == NO_DESCENT).any():
        return solution
    start = np.where(stuck[:, None, None], part.prior.reference, part.start)
    return method(part._replace(start=start))


def _convolved(curvature: Array, steps: Array) -> Array:
    nt0 = steps.shape[2]
    length = scipy.fft.next_fast_len(nt0 + 2 * _REACH, real=True)
    product = scipy.fft.rfft(curvature, length) * scipy.fft.rfft(steps, length)[:, None]
    return np.asarray(scipy.fft.irfft(product.sum(axis=2), length)[..., _REACH : _REACH + nt0])


def _run_costs(curvature: Array) -> Array:
    """Return ``(ntraces, LONGEST + 1, 3, 3)``: half its sum over a run of each length."""
    lags = np.moveaxis(curvature[..., _REACH:], 3, 1)
    added = np.cumsum(np.pad(lags, ((0, 0), (0, LONGEST - _REACH - 1), (0, 0), (0, 0))), axis=1)
    return np.ascontiguousarray(
        np.pad(np.cumsum(added - lags[:, :1] / 2, axis=1), ((0, 0), (1, 0), (0, 0), (0, 0)))
    )


def _thinning(pull: Array, runs: Array, steps: Array) -> Array:
    """Return how seldom to try the top of a bed at each sample: always, if the data favour one."""
    gains = np.sum(steps[:, :, None] * pull[:, None], axis=2)
    sums = np.cumsum(np.pad(gains, ((0, 0), (0, 0), (1, max(_TRIED_BEDS)))), axis=2)
    nt0, evidence = pull.shape[2], []
    for n in _TRIED_BEDS:
        cost = np.sum(steps[:, :, None] * runs[:, None, n] * steps[:, None], axis=(2, 3))
        evidence.append((sums[..., n : n + nt0] - sums[..., :nt0] - cost[..., None]).max(axis=1))
    return np.asarray(_MOST_THINNING * 2.0 ** -np.rint(np.max(evidence, axis=0)).clip(0, 3))


def _bumps(background: Array, steps: Array, covariance: Array) -> Array:
    """Return the logarithms of what the background holds of the other facies, beyond its trend."""
    solid, nt0 = background[:, 1:2] > 0, background.shape[2]
    logs = np.log(np.where(solid, background, np.nan))
    half = nt0 // 2
    slope = _median(logs[:, :, half : 2 * half] - logs[:, :, :half]) / half
    logs -= slope * np.arange(nt0)
    logs = np.nan_to_num(logs - _median(logs))
    duals = steps @ np.linalg.inv(covariance)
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
