"""The way out of the critical-angle trap.

Every trace first gets the plain descent, which is left unfinished if it is clearly trapped.
Only one that looks trapped is solved again: from the near angles, through rounds of placing
sharp steps and of descent in which whatever is still unexplained weighs less.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..._support import Array, in_threads
from .._problem import Part, Problem
from .._result import Status
from .._units import rounded
from ._descent import Descent
from ._residuals import Residuals
from ._solution import Method, Solution, padded
from ._steps import StepSearch, largest_ratio, without_ringing

# Nearness is sin(angle) * vp2 / vp1, which is 1 at the critical angle. A smeared
# step that reaches the first is suspect, and a sharp one at the second is on a cusp.
_SUSPECT, _ON_CUSP = 0.85, 0.99
# Samples flattened on each side of a step, round by round: broad steps, then thin beds. They
# are multiplied by the wavelets' `oversampling`.
_FLANKS = (3, 2, 1, 3, 2, 1)
_SHORT_DESCENT = 60  # A descent that is cut off by this many iterations may only be unfinished.
_SHORT_WARM_UP = 20  # Iterations that fit the strongest features around new steps.


def with_search(
    descend: Method, lone: Descent, problem: Problem, threads: int, part: Part
) -> Solution:
    """Descend, and make a second attempt at the traces that are left trapped.

    The search itself is on ``lone`` traces. Any other descent then runs again from its models.
    """

    def residuals(some: Part) -> Residuals:
        return Residuals(lone, some.batch, lone.sines, problem.variance)

    def suspects_of(some: Part, model: Array) -> NDArray[np.intp]:
        return np.flatnonzero((lone.nearness(model) > _SUSPECT) & (some.energy > 0))

    def is_lost(some: Part, model: Array) -> NDArray[np.bool_]:
        lost = np.zeros(len(model), bool)
        if (traces := suspects_of(some, model)).size:
            judge = residuals(some.select(traces))
            lost[traces] = judge.unexplained(judge.power(model[traces]))
        return lost

    first = replace(lone, is_lost=is_lost)(part) if descend is lone else descend(part)
    if not (suspects := suspects_of(part, first.model)).size:
        return first
    if descend is lone:
        return _searched(replace(lone, slack=0.0), part, first, suspects, residuals)

    def search(t: int) -> Solution:
        return with_search(lone, lone, problem, 1, problem.lone(part.select([t])))

    start, unfitted, freed = first.model.copy(), np.zeros(part.batch.data.shape, bool), False
    searches = in_threads(search, suspects.tolist(), threads, lone.stop)
    for t, found in zip(suspects, searches, strict=True):
        if found.unfitted is not None:
            start[t], unfitted[t], freed = found.model[0], found.unfitted[0], True
    if not freed:
        return first
    second = descend(_restarted(part, rounded(start), ~unfitted))
    second.status[unfitted.any(axis=(1, 2))] = Status.UNFITTED
    iterations = first.iterations + 1 + second.iterations  # The search counts as one.
    cost = np.hstack([first.cost, second.cost])
    return Solution(second.model, second.status, iterations, cost, unfitted)


def _searched(
    descent: Descent,
    part: Part,
    plain: Solution,
    suspects: NDArray[np.intp],
    residuals_of: Callable[[Part], Residuals],
) -> Solution:
    """Solve again each of the lone ``suspects`` that looks trapped, and keep what is better."""
    niter = descent.niter
    # A descent that the caller cut short is unfinished rather than trapped.
    traces = suspects[(plain.iterations[suspects] < niter) | (niter > _SHORT_DESCENT)]
    if not traces.size:
        return plain
    residuals = residuals_of(part.select(traces))
    power = residuals.power(plain.model[traces])
    explained = ~residuals.unexplained(power)
    trapped = ~explained | (largest_ratio(plain.model[traces, 0], 1) * residuals.widest >= _ON_CUSP)
    # An event that fills a short trace raises the typical noise, and so looks explained.
    trapped |= residuals.exceeds_stated(power) | (plain.status[traces] == Status.NO_DESCENT)
    if not (traces := traces[trapped]).size:
        return plain
    cost = padded(plain.cost, min(plain.cost.shape[1], niter) + 1)
    some = part.select(traces)
    found = _escaped(descent, some, residuals_of(some))
    better = (found.cost[:, 0] < cost[traces, -1]) | ~explained[trapped]
    if not better.any():
        return plain
    traces, unfitted = traces[better], np.zeros(part.batch.data.shape, bool)
    plain.model[traces], plain.status[traces] = found.model[better], found.status[better]
    unfitted[traces] = np.asarray(found.unfitted)[better]
    # In the history, the whole search is one more iteration.
    last = plain.iterations[traces] = np.minimum(plain.iterations[traces] + 1, niter)
    later = np.arange(cost.shape[1]) >= last[:, None]
    cost[traces] = np.where(later, found.cost[better], cost[traces])
    return plain._replace(cost=cost[:, : plain.iterations.max() + 1], unfitted=unfitted)


def _escaped(descent: Descent, part: Part, residuals: Residuals) -> Solution:
    """Return the best of several rounds of search and descent, with only their last costs.

    The traces go in step, and each leaves when it is done.
    """
    data, weights, _ = part.batch
    model, noise = _from_near_angles(descent, part, residuals)
    traces = zip(data, weights, descent.linear.avo(model.mean(axis=2)), noise.flat, strict=True)
    searches = [StepSearch(descent.channels, descent.reach, *trace) for trace in traces]
    # Beside a cusp, the steps of a warm-up are so short that they would pass for convergence.
    brief, thorough = replace(descent, niter=_SHORT_WARM_UP), replace(descent, warm_up=0)
    best, (status, iterations) = model.copy(), np.zeros((2, len(model)), np.int64)
    least, going = np.full(len(model), np.inf), np.arange(len(model))

    def reweighted() -> Part:
        return _restarted(part, model, residuals.trust(residuals.power(model), noise))

    for number, flank in enumerate(_FLANKS):
        for t in going:
            if number:
                model[t] = without_ringing(model[t])
            searches[t].improve(model[t], round(flank * descent.stretch), descent.stop)
        model[going] = brief(reweighted().select(going)).model
        if not number:  # Thin beds are still to come, so this round is never the last.
            continue
        found = thorough(reweighted().select(going))
        model[going] = found.model
        cost = replace(descent, niter=0)(part._replace(start=model).select(going)).cost[:, 0]
        lower = cost < least[going]
        better = going[lower]
        best[better], least[better] = model[better], cost[lower]
        status[better] = found.status[lower]
        unfitted = residuals.unfitted(residuals.power(best), noise)
        if not (going := np.flatnonzero(unfitted.any(axis=(1, 2)))).size:
            break
    status[going] = Status.UNFITTED
    return Solution(best, status, iterations, least[:, None], unfitted)


def _from_near_angles(descent: Descent, part: Part, residuals: Residuals) -> tuple[Array, Array]:
    """Invert the angles that are safely pre-critical; return the models and the noise."""
    model, going = part.start.copy(), np.ones(len(part.start), bool)
    while going.any():
        model[going] = descent(_restarted(part, part.start, residuals.near).select(going)).model
        going = residuals.narrow(_SUSPECT / descent.largest_rise(model)[:, None, None])
    return model, residuals.near_noise(residuals.power(model))


def _restarted(part: Part, start: Array, factors: NDArray) -> Part:
    """Return it with another start, and with factors on its weights."""
    batch = part.batch._replace(weights=part.batch.weights * factors)
    return part._replace(start=start, batch=batch)
