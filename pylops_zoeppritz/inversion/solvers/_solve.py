"""The one way from a problem to a result."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ..._support import Array, descent_progress, in_threads, progress, split, thread_count
from .._data import batches
from .._options import Options
from .._problem import Part, Problem
from .._result import Result, select_traces
from ..priors import Jumps
from ._descent import Descent
from ._facies import with_facies
from ._proximal import smooth_guess, solve_proximal
from ._smooth import Covariance, solve_smooth
from ._solution import Collector, Method, Solution, padded
from ._wide_angles import with_search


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
    descent = Descent.of(problem, options, stop) if problem.forward.convolution else None
    is_fused = options.solver == "lbfgs" and not (problem.penalties or problem.couples)
    fused = descent if is_fused else None
    # Lone traces are counted. Coupled ones end together, so each of their stages has its own bar.
    staged = options.show and problem.couples
    bar = progress(None, "Inverting", problem.ntraces, "trace", options.show and not staged)

    threads = thread_count(options.threads)
    stepwise = partial(_stepwise, problem, options, descent, stop)

    def descent_alone(lone: Problem, fused: Descent) -> Method:
        """Return a quiet descent on a problem without penalties, which stops as ``fused`` does."""
        quiet = replace(options, solver="lbfgs", show=False)
        return partial(_stepwise, lone, quiet, fused, stop) if lone.couples else fused

    def solved(traces: slice) -> tuple[slice, Part, Solution]:
        part = problem.take(traces)
        descend: Method = fused or stepwise
        method = descend
        if descent and options.wide_angles == "robust" and options.reflectivity == "zoeppritz":
            method = partial(with_search, descend, descent, problem, threads)
        if descent and problem.prior.facies:
            layout, inner = problem.facies_layout(traces), threads
            if not problem.couples:
                layout, inner = layout._replace(levels=layout.levels[part.energy > 0]), 1
            given = method, descent, descent_alone, problem, layout, inner
            method = partial(with_facies, *given, show=staged)
        return traces, part, method(part) if problem.couples else _live_only(method, part)

    def stored(traces: slice, part: Part, solution: Solution) -> Array:
        collector.store(traces, part, solution)
        bar.update(len(part.start))
        return solution.cost

    with bar:
        if problem.couples:
            found = solved(slice(0, problem.ntraces))
            collector = Collector(problem)  # Only now, when the solver has given back its memory.
            histories = iter([stored(*found)])
            del found
        else:
            collector = Collector(problem)
            nchannels = sum(wave.values.shape[1] for wave in problem.data)
            shape = problem.shape[0], nchannels, problem.ntraces
            groups = batches(shape) if fused else split(problem.ntraces, 1)
            histories = in_threads(lambda group: stored(*solved(group)), groups, threads, stop)
        cost = np.zeros(1)
        for group in histories:
            keep_histories(group * problem.forward.cost_unit)
            length = max(len(cost), group.shape[1])
            cost = padded(cost, length) + padded(group.sum(axis=0), length)
    result = collector.result(cost * problem.forward.cost_unit, options)
    return result if problem.kept is None else select_traces(result, problem.kept)


def _live_only(method: Method, part: Part) -> Solution:
    """Apply ``method`` to the traces that have data. The others keep the background."""
    live = part.energy > 0
    if live.all():
        return method(part)
    model, (status, iterations) = part.prior.reference.copy(), np.zeros((2, len(live)), np.int64)
    if not live.any():
        return Solution(model, status, iterations, np.zeros((len(live), 1)))
    solved = method(part.select(live))
    cost = np.zeros((len(live), solved.cost.shape[1]))
    unfitted = np.zeros(part.batch.data.shape, bool)
    model[live], status[live], iterations[live], cost[live] = solved[:4]
    unfitted[live] = False if solved.unfitted is None else solved.unfitted
    draws = None
    if solved.draws is not None:
        draws = np.zeros((len(live), *solved.draws.shape[1:]), np.int8)
        draws[live] = solved.draws
    return Solution(model, status, iterations, cost, unfitted, draws)


def _stepwise(
    problem: Problem,
    options: Options,
    descent: Descent | None,
    stop: NDArray[np.int64],
    part: Part,
) -> Solution:
    """Descend from Python, on the sum of any terms."""

    @contextmanager
    def watched(slack: float) -> Iterator[Callable[[float], None]]:
        def report(cost: float) -> None:
            if stop[0]:  # Another thread had Ctrl-C, or failed.
                raise InterruptedError
            advance(cost)

        show = options.show and problem.couples
        with descent_progress(options.niter, options.tolerance, slack, show) as advance:
            yield report

    frame = problem.frame(part)._replace(scale=part.prior.scale)
    penalties = (*problem.penalties, problem.prior)
    whitener = problem.standard_whitener(part.batch.weights)
    terms = [problem.forward.misfit(part.batch, whitener, frame, thread_count(options.threads))]
    if options.solver == "lbfgs":
        terms += [penalty.term(frame) for penalty in penalties]
        covariance = Covariance.of(problem, descent, part)
        with watched(covariance.slack) as report:
            return solve_smooth(terms, part, covariance, options, report)
    jumps: list[Jumps] = []
    for smooth, rough in (penalty.split(frame) for penalty in penalties):
        terms, jumps = terms + smooth, jumps + rough
    guess = None
    if descent and not problem.penalties and options.niter:
        guess = smooth_guess(descent, part)
    with watched(0.0) as report:
        return solve_proximal(terms, jumps, part, options, report, guess)
