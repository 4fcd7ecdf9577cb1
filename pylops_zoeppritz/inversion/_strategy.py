"""Which solver gets which traces."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pylops
from tqdm.auto import tqdm

from .._support import Array, in_threads
from ._assembly import Assembly
from ._coupled import solve_coupled
from ._independent import Descent, Effort, Solution, joined, padded, solve_part
from ._lateral import Coupling, Lateral, shared_prior
from ._problem import Part, Problem, batches
from ._proximal import solve_proximal
from ._regularization import Regularization
from ._result import Result, Status
from ._terms import Term, misfit_term, penalty_term
from ._units import rounded
from ._wide_angles import RobustDescent


@dataclass(frozen=True, eq=False)
class Strategy:
    """The checked options that say how a model of ``shape`` is found."""

    shape: tuple[int, ...]
    solver: str
    lateral: Lateral | None
    penalties: list[pylops.LinearOperator]
    effort: Effort
    show: bool

    def solve_whole(
        self,
        misfit: Term,
        part: Part,
        regularization: Regularization,
        cost_unit: float,
        basis: pylops.LinearOperator | None = None,
    ) -> Solution:
        """Solve for all traces at once. They must share their units."""
        terms = [misfit, *(penalty_term(penalty, part, cost_unit) for penalty in self.penalties)]
        rough = None
        if self.lateral is not None:
            relative = regularization.relative
            coupling = Coupling(self.lateral, part, self.shape[2:], relative, cost_unit)
            if coupling.is_tv and self.solver == "proximal":
                rough = coupling
            else:
                terms.append(coupling)
        with tqdm(total=self.effort.niter, unit="iteration", disable=not self.show) as bar:

            def report(_cost: float) -> None:
                if self.effort.stop[0]:  # Another thread had Ctrl-C, or failed.
                    raise InterruptedError
                bar.update()

            if self.solver == "proximal":
                return solve_proximal(terms, part, self.effort, report, rough)
            return solve_coupled(terms, part, self.effort, report, basis)


class GatherSolver:
    """Solves a `Problem`: trace by trace on threads, unless something couples the traces."""

    def __init__(
        self,
        problem: Problem,
        strategy: Strategy,
        robust: bool,
        noise_std: float | None,
        threads: int,
    ) -> None:
        self._problem, self._strategy, self._noise_std = problem, strategy, noise_std
        self._threads, self._assembly = threads, Assembly(problem)
        self._descent = Descent(problem.acquisition, problem.shape[0], strategy.effort)
        self._robust = None
        if robust and problem.acquisition.reflectivity == "zoeppritz":
            variance = rounded(np.array([(noise_std or 0) ** 2 / problem.cost_unit]))
            self._robust = RobustDescent(self._descent, problem.acquisition, variance.item())

    def solve(self) -> Result:
        strategy = self._strategy
        prior = shared_prior(self._problem.regularization, strategy.lateral, strategy.shape[2:])
        coupled = bool(strategy.lateral or strategy.penalties)
        if coupled:
            self._together(replace(self._problem, regularization=prior))
        else:
            self._apart()
        return self._assembly.result(prior, self._noise_std, coupled)

    def solve_with_histories(self) -> tuple[Result, Array]:
        """Solve independent traces, and return each one's history too, along the first axis."""
        histories: list[Array] = []
        self._apart(histories.append)
        longest = max(cost.shape[1] for cost in histories)
        cost = np.concatenate([padded(cost, longest) for cost in histories]).T
        result = self._assembly.result(self._problem.regularization, self._noise_std, False)
        return result, cost * self._problem.cost_unit

    def _apart(self, keep: Callable[[Array], None] = lambda _cost: None) -> None:
        problem, strategy = self._problem, self._strategy
        method: Callable[[Part], Solution] = self._robust or self._descent
        if strategy.solver == "proximal":
            method = self._proximal

        def work(traces: slice) -> Array:
            part = problem.take(traces)
            solution = solve_part(method, part)
            self._assembly.store(traces, part, solution)
            return solution.cost

        stop = strategy.effort.stop
        with tqdm(total=problem.shape[2], unit="trace", disable=not strategy.show) as bar:
            for cost in in_threads(work, batches(problem.shape), self._threads, stop):
                self._assembly.add_cost(cost.sum(axis=0))
                keep(cost)
                bar.update(len(cost))

    def _proximal(self, part: Part) -> Solution:
        solutions = []
        for t in range(len(part.start)):
            trace = part.select([t])
            escaped = self._robust(trace) if self._robust else None
            trace = _after(escaped, trace)
            misfit = misfit_term(self._descent.channels, trace, 1)
            solution = solve_proximal([misfit], trace, self._strategy.effort, lambda _cost: None)
            solutions.append(_flagged(solution, escaped))
        return joined(solutions, part.batch.data.shape)

    def _together(self, problem: Problem) -> None:
        everything = slice(0, problem.shape[2])
        whole, escaped = problem.take(everything, shared_units=True), None
        if (robust := self._robust) is not None:

            def work(traces: slice) -> Solution:
                part = self._problem.take(traces)
                solution = solve_part(robust, part)
                return solution._replace(model=solution.model * part.unit / whole.unit[traces])

            stop = self._strategy.effort.stop
            solutions = list(in_threads(work, batches(problem.shape), self._threads, stop))
            escaped = joined(solutions, whole.batch.data.shape)
        whole = _after(escaped, whole)
        misfit = misfit_term(self._descent.channels, whole, self._threads)
        solution = self._strategy.solve_whole(
            misfit, whole, problem.regularization, problem.cost_unit
        )
        solution = _flagged(solution, escaped)
        solution.status[whole.energy == 0] = Status.DEAD
        self._assembly.store(everything, whole, solution, keep_dead=True)
        self._assembly.add_cost(solution.cost[0])


def _after(escaped: Solution | None, part: Part) -> Part:
    """Go on from the wide-angle search, if a trace needed it, without what it could not fit."""
    if escaped is None or escaped.unfitted is None:
        return part
    batch = part.batch._replace(weights=part.batch.weights * ~escaped.unfitted)
    return part._replace(start=rounded(escaped.model), batch=batch)


def _flagged(solution: Solution, escaped: Solution | None) -> Solution:
    if escaped is None or escaped.unfitted is None:
        return solution
    solution.status[escaped.unfitted.any(axis=(1, 2))] = Status.UNFITTED
    return solution._replace(unfitted=escaped.unfitted)
