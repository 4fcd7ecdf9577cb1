"""The one way from a problem to a result."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray
from tqdm.auto import tqdm

from ..._support import Array, in_threads, split, thread_count
from .._forward import GatherModel
from .._options import Options
from .._problem import Part, Problem
from .._result import Result, Status
from .._units import rounded
from ..noise._levels import batches
from ..priors import Jumps
from ._descent import Descent
from ._facies import FaciesDescent
from ._proximal import solve_proximal
from ._smooth import solve_smooth
from ._solution import Collector, Solution, padded
from ._wide_angles import RobustDescent


def solve(
    problem: Problem,
    options: Options,
    stop: NDArray[np.int64] | None = None,
    keep_histories: Callable[[Array], None] = lambda _cost: None,
) -> Result:
    """Solve trace by trace on threads, unless something couples the traces.

    Setting ``stop[0]`` ends it. ``keep_histories`` is given each group's costs, in order.
    """
    stop = np.zeros(1, np.int64) if stop is None else stop
    collector, (descent, robust) = Collector(problem), _fused_descents(problem, options, stop)
    is_fused = options.solver == "lbfgs" and not problem.penalties
    fused: Callable[[Part], Solution] | None = robust or descent if is_fused else None
    if descent and fused and problem.prior.facies:
        fused = FaciesDescent(problem, problem.prior.facies, descent, fused)
    count, unit = (options.niter, "iteration") if problem.couples else (problem.ntraces, "trace")
    bar = tqdm(total=count, unit=unit, disable=not options.show)

    def report(_cost: float) -> None:
        if stop[0]:  # Another thread had Ctrl-C, or failed.
            raise InterruptedError
        bar.update(problem.couples)

    def work(traces: slice) -> Array:
        part = problem.take(traces)
        method = fused or partial(_stepwise, problem, options, descent, robust, report, traces)
        solution = method(part) if problem.couples else _live_only(method, part)
        collector.store(traces, part, solution)
        bar.update(0 if problem.couples else len(part.start))
        return solution.cost

    with bar:
        if problem.couples:
            histories = iter([work(slice(0, problem.ntraces))])
        else:
            shape = (problem.shape[0], sum(wave.shape[1] for wave in problem.data), problem.ntraces)
            groups = batches(shape) if fused else split(problem.ntraces, 1)
            histories = in_threads(work, groups, thread_count(options.threads), stop)
        cost = np.zeros(1)
        for group in histories:
            keep_histories(group * problem.forward.cost_unit)
            length = max(len(cost), group.shape[1])
            cost = padded(cost, length) + padded(group.sum(axis=0), length)
    return collector.result(cost * problem.forward.cost_unit, options)


def _fused_descents(
    problem: Problem, options: Options, stop: NDArray[np.int64]
) -> tuple[Descent | None, RobustDescent | None]:
    """Return the kernel's descent, and that with the wide-angle search, where each applies."""
    forward = problem.forward
    if not isinstance(forward, GatherModel):
        return None, None
    descent = Descent.of(problem, options, stop)
    if options.wide_angles == "plain" or forward.acquisition.reflectivity != "zoeppritz":
        return descent, None
    variance = rounded(np.array([(problem.weighting.level or 0) ** 2 / forward.cost_unit]))
    return descent, RobustDescent(descent, forward.acquisition, variance.item())


def _live_only(method: Callable[[Part], Solution], part: Part) -> Solution:
    """Apply ``method`` to the traces that have data. The others keep the background."""
    live = part.energy > 0
    if live.all():
        return method(part)
    model, (status, iterations) = part.prior.reference.copy(), np.zeros((2, len(live)), np.int64)
    if not live.any():
        return Solution(model, status, iterations, np.zeros((len(live), 1)))
    solved = method(part.select(live))
    cost, unfitted = (
        np.zeros((len(live), solved.cost.shape[1])),
        np.zeros(part.batch.data.shape, bool),
    )
    model[live], status[live], iterations[live], cost[live] = solved[:4]
    unfitted[live] = False if solved.unfitted is None else solved.unfitted
    facies = None
    if solved.facies is not None:
        facies = np.zeros((len(live), *solved.facies.shape[1:]))
        facies[live] = solved.facies
    return Solution(model, status, iterations, cost, unfitted, facies)


def _stepwise(
    problem: Problem,
    options: Options,
    descent: Descent | None,
    robust: RobustDescent | None,
    report: Callable[[float], None],
    traces: slice,
    part: Part,
) -> Solution:
    """Descend from Python. If that may have trapped some traces, free them, and descend again."""
    descend = partial(_descend, problem, options, descent, report)
    first = descend(part)
    if robust is None:
        return first
    alone, suspects = (
        problem.alone(),
        np.flatnonzero(robust.suspects(first.model) & (part.energy > 0)),
    )

    def search(t: int) -> tuple[Solution, Array]:
        trace = alone.take(slice(traces.start + t, traces.start + t + 1))
        return robust(trace), trace.unit

    start, unfitted, freed = first.model.copy(), np.zeros(part.batch.data.shape, bool), False
    searches = in_threads(search, suspects.tolist(), thread_count(options.threads), robust.stop)
    for t, (found, unit) in zip(suspects, searches, strict=True):
        if found.unfitted is not None:
            start[t], unfitted[t], freed = (
                found.model[0] * unit[0] / part.unit[t],
                found.unfitted[0],
                True,
            )
    if not freed:
        return first
    batch = part.batch._replace(weights=part.batch.weights * ~unfitted)
    second = descend(part._replace(start=rounded(start), batch=batch))
    second.status[unfitted.any(axis=(1, 2))] = Status.UNFITTED
    # In the history, the search is one more iteration.
    iterations, cost = (
        first.iterations + 1 + second.iterations,
        np.hstack([first.cost, second.cost]),
    )
    return Solution(second.model, second.status, iterations, cost, unfitted)


def _descend(
    problem: Problem,
    options: Options,
    descent: Descent | None,
    report: Callable[[float], None],
    part: Part,
) -> Solution:
    frame, penalties = problem.frame(part), (*problem.penalties, problem.prior)
    terms = [
        problem.forward.misfit(part.batch, problem.weighting, frame, thread_count(options.threads))
    ]
    if options.solver == "lbfgs":
        terms += [penalty.term(frame) for penalty in penalties]
        return solve_smooth(terms, part, options, report)
    jumps: list[Jumps] = []
    for smooth, rough in (penalty.split(frame) for penalty in penalties):
        terms, jumps = terms + smooth, jumps + rough
    guess = None
    if descent and not problem.penalties and options.niter:
        guess = replace(descent, niter=descent.warm_up)(part).model
    return solve_proximal(terms, jumps, part, options, report, guess)
