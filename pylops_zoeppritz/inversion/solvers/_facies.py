"""Inverting for facies: descents about the facies' means, and draws of the facies, in turn.

1. Centre the prior on the facies as they are expected before the data, and descend.
2. That tells how the data would like other facies. Draw a few sets of them.
3. Do both again about their mean, where the likelihood is more nearly right, and draw many.
4. Centre the prior on the mean of those draws, and descend for the elastic model.

Here the facies are numbered by their `ranking`, so that the user's numbers cannot matter.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._kernels import NO_DESCENT, Layering, Likelihood, sample_facies
from ..._support import Array, blur, in_threads, progress, split
from .._problem import Part, Problem
from .._units import rounded, rounded_amplitudes
from ..priors import (
    FaciesLayout,
    FaciesPrior,
    field_errors,
    high_pass,
    host_model,
    prior_shares,
    ranking,
    shared_prior,
)
from ._descent import Descent
from ._facies_cells import Cells
from ._facies_likelihood import convolved, curvature, run_costs, slope, thinning
from ._solution import NDRAWS, Method, Solution, shares_of

_CHAINS = 4  # They start apart, and share the draws.
# A chain starts with the data at this share of their weight. It cools for some sweeps, and
# settles for a few more before each draw.
_HOT, _COOLING, _SETTLING = 0.2, 12, 2
# Those sweeps serve so many facies. With more, each swap of two is tried less often and has more
# rivals, so the sweeps grow with the number of pairs, by a factor that stays affordable.
_USUAL_FACIES, _MOST_EFFORT = 4, 5
# What a period of a trace gains, in log-odds, by sharing the facies of a neighbour on a line.
_BOND = 3.0
_JITTER = 0.1  # Moves with less than this chance are not taken by all traces at once.
# The slope of the likelihood is right only at a minimum, and else holds the facies where they were.
# So those descents stop at this share of the usual slack.
_SLACK = 0.02
_GROUP_SAMPLES = 20_000  # Traces are linearised in groups of this size, which fit in the cache.
# The edges of beds fall between cells, so each draw sees the data at a delay of its own, in cells.
_DELAYS = np.linspace(-0.5, 0.5, NDRAWS + 2)[1:-1].reshape(-1, _CHAINS).T.ravel()


class _InCells(NamedTuple):
    draws: NDArray[np.int8]  # (ndraws, ntraces, ncells)
    own: Array  # Each trace's own number, from 0 to 1.
    host: Array
    model: Array  # That of the last lone descents.


def with_facies(
    finish: Method,
    lone: Descent,
    descent_alone: Callable[[Problem, Descent], Method],
    problem: Problem,
    layout: FaciesLayout,
    threads: int,
    part: Part,
    show: bool = False,
) -> Solution:
    """Draw the facies, and ``finish`` with any descent, about a prior centred on their mean."""
    facies = problem.prior.facies
    assert facies
    fine = _renumbered(layout, ranking(facies))
    cells = Cells.of(problem.convolution.acquisition.period, problem.shape[0])
    # Each stage gives back its memory before the next.
    drawn = _drawn(lone, descent_alone, problem, fine, cells, threads, part, show)
    part, draws = _on_samples(facies, fine, cells, part, drawn)
    del drawn
    if problem.start is None and any(penalty.links() for penalty in problem.penalties):
        # Lone traces differ by their noise. A coupling spends most of its steps on smoothing that
        # away, and overshoots as it does. The centre is smooth.
        part = part._replace(start=part.prior.reference)
    return _unstuck(finish, part)._replace(draws=draws)


def _drawn(
    lone: Descent,
    descent_alone: Callable[[Problem, Descent], Method],
    problem: Problem,
    fine: FaciesLayout,
    cells: Cells,
    threads: int,
    part: Part,
    show: bool,
) -> _InCells:
    """Take steps 1 to 3, in cells."""
    facies = problem.prior.facies
    assert facies
    order = ranking(facies)
    coarse, fine_levels = cells.layout(fine)
    spread, trust = _local_spread(facies, fine.chain)
    wider = shared_prior(problem.lone_prior, 1 / spread)
    apart = replace(problem, lone_prior=wider).alone()
    alone = apart.lone(part)
    host, model = host_model(facies, part.prior.reference, part.unit), part.start.copy()
    groups = split(len(model), max(_GROUP_SAMPLES // cells.nt0, 1))
    usual = fine.steps.mean(axis=0)

    def curvature_of(some: slice) -> Array:
        return curvature(problem, facies, lone, alone.select(some), usual, cells)

    lags = np.concatenate(list(in_threads(curvature_of, groups, threads)))
    # A number from 0 to 1 that a trace keeps in any tile or order: the last digits of its energy.
    own = 256 * np.log(np.where(part.energy > 0, part.energy, 1.0)) % 1
    count, ncells = coarse.levels.shape
    pulls, thinnings = np.empty((count, 3, ncells)), np.empty((count, ncells))
    runs, ramps = run_costs(lags, cells), lags.cumsum(axis=3)
    data = Likelihood(pulls, ramps, runs, thinnings, _JITTER * own)

    thorough = descent_alone(apart, replace(lone, slack=_SLACK * lone.slack))
    batches = [slice(0, count)] if apart.couples else groups

    def linearise_about(shares: Array) -> None:
        """Descend each trace about these chances of the facies, and update ``data``."""

        def work(some: slice) -> None:
            mean = _mean_steps(coarse, shares, some)
            steps = blur(cells.spread(mean), facies.blur**2)
            centred = _centred(facies, alone.select(some), host[some], steps, model[some])
            model[some] = _unstuck(thorough, centred).model
            pull = cells.sums(slope(problem, facies, centred, model[some]))
            pulls[some] = np.round(pull + convolved(lags[some], mean), 6)
            thinnings[some] = thinning(pulls[some], runs[some], usual[1:], cells)

        solved = in_threads(work, batches, threads, lone.stop)
        list(progress(solved, "Inverting", len(batches), "block", show))

    # The kernel needs finite logarithms, and takes one this low for a forbidden transition.
    odds = np.log(coarse.chain, out=np.full(coarse.chain.shape, -1e4), where=coarse.chain > 0)
    layering = Layering(coarse.levels, odds, trust[fine_levels])
    bonds = cells.bonds(problem, part)

    def sample(rocks: Array, delays: Array) -> NDArray[np.int8]:
        """Return ``(ndraws, ntraces, ncells)``, given each draw's steps and its delay in cells."""
        each, out = len(rocks) // _CHAINS, np.zeros((len(rocks), count, ncells), np.int8)
        schedule = _schedule(each, len(order), bonds.traces.shape[1], cells.period)
        taps = _delay_taps(delays)

        def run(k: int) -> None:
            some = slice(k * each, (k + 1) * each)
            given = data, layering, bonds, rocks[some], taps[some], schedule
            sample_facies(*given, facies.seed * 64 + k, lone.stop, out[some])

        running = in_threads(run, range(_CHAINS), threads, lone.stop)
        list(progress(running, "Facies", _CHAINS, "chain", show))
        return out

    linearise_about(prior_shares(coarse.levels, coarse.chain))
    first = sample(np.array([coarse.steps] * _CHAINS), np.zeros(_CHAINS))
    linearise_about(shares_of(first.swapaxes(0, 1), len(order)))

    errors = field_errors(facies, NDRAWS)
    rocks = errors.scales[:, None, None, None] * (coarse.steps + errors.rocks[:, None, order])
    return _InCells(sample(rounded_amplitudes(rocks, 1.0), _DELAYS), own, host, model)


def _on_samples(
    facies: FaciesPrior, fine: FaciesLayout, cells: Cells, part: Part, drawn: _InCells
) -> tuple[Part, NDArray[np.int8]]:
    """Return the part centred on the mean of the draws, and the draws as the user numbers them."""
    order, (draws, own, host, model) = ranking(facies), drawn
    edges = field_errors(facies, NDRAWS).edges[:, order]
    # The doubt of the edges would only blur the elastic model.
    shares = shares_of(cells.on_samples(draws, _DELAYS, 0 * edges, own), len(order))
    groups = split(len(model), max(_GROUP_SAMPLES // cells.nt0, 1))
    mean = np.concatenate([_mean_steps(fine, shares, some) for some in groups])
    draws = order.astype(np.int8)[cells.on_samples(draws, _DELAYS, edges, own)]
    return _centred(facies, part, host, mean, model), draws


def _schedule(ndraws: int, nfacies: int, nsides: int, period: float) -> Array:
    """Return a row for each sweep of a chain: the weight of the data, that of a bond, and the draw.

    Each trace has ``nsides`` neighbours, and ``period`` is in cells.
    """
    effort = min(max(math.comb(nfacies, 2) / math.comb(_USUAL_FACIES, 2), 1), _MOST_EFFORT)
    cooling, settling = round(effort * _COOLING), round(effort * _SETTLING)
    sweeps = np.arange(cooling + settling * ndraws)
    cooled = np.minimum(sweeps / cooling, 1)
    bond = 2 * _BOND / (period * nsides) if nsides else 0.0
    # Bonds come last, or no bed could start at one trace alone.
    bonds = bond * (2 * cooled - 1).clip(0)
    return np.c_[_HOT ** (1 - cooled), bonds, (sweeps - cooling).clip(0) // settling]


def _delay_taps(delays: Array) -> Array:
    """Return a filter for each delay, by Lanczos' interpolation."""
    lags = np.arange(-3, 4) - delays[:, None]
    taps = np.sinc(lags) * np.sinc(lags / 4)
    return np.asarray(taps / taps.sum(axis=1, keepdims=True))


def _renumbered(layout: FaciesLayout, order: NDArray[np.intp]) -> FaciesLayout:
    chain = np.ascontiguousarray(layout.chain[:, [*order, len(order)]][:, :, order])
    steps = np.ascontiguousarray(rounded_amplitudes(layout.steps[:, order], 1.0))
    return FaciesLayout(layout.levels, chain, steps)


def _local_spread(facies: FaciesPrior, chain: Array) -> tuple[float, Array]:
    """Return the factor on the Gaussian part where the facies are in doubt, and each level's trust.

    The likelihood is worked out for that spread. Where the rocks vary more, it counts for less.
    """
    if facies.zone_spreads is None:
        return 1.0, np.ones(len(chain))
    doubt = 1 - chain[:, -1].max(axis=1) + 1e-9
    spread = round(float(np.average(facies.zone_spreads, weights=doubt)), 3)
    return spread, np.minimum(spread / facies.zone_spreads, 1.0)


def _mean_steps(layout: FaciesLayout, shares: Array, some: slice) -> Array:
    """Return ``(ntraces, 3, n)`` for some traces, given the chances of their facies."""
    return np.asarray(np.einsum("xkt,xtkc->xct", shares[some], layout.steps[layout.levels[some]]))


def _centred(facies: FaciesPrior, part: Part, host: Array, mean: Array, start: Array) -> Part:
    """Return the part whose prior is centred on the facies' ``mean`` steps."""
    centre = rounded(host * np.exp(high_pass(facies, mean) * (part.start[:, 1:2] > 0)))
    scale = np.divide(1, centre, out=np.zeros_like(centre), where=centre > 0)
    return part._replace(prior=part.prior._replace(reference=centre, scale=scale), start=start)


def _unstuck(method: Method, part: Part) -> Solution:
    """Descend, and again from the prior's centre for any trace that stalls.

    A start that was made under other facies can send the first steps to the edge of the domain.
    """
    solution = method(part)
    if not (stuck := solution.status == NO_DESCENT).any():
        return solution
    start = np.where(stuck[:, None, None], part.prior.reference, part.start)
    return method(part._replace(start=start))
