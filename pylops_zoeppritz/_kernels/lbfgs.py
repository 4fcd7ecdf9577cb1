"""Preconditioned L-BFGS with a Wolfe line search.

It is written once and built twice: compiled around a trace's objective, and as
plain Python around any other. The algorithm is that of Nocedal and Wright,
Numerical Optimization, chapters 3 and 7.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .jit import Array, entry, variable
from .vectors import add_scaled_and_dot, combine, dot, set_scaled

CONVERGED, ITERATION_LIMIT, NO_DESCENT, INTERRUPTED = range(4)

MEMORY = 6  # The steps that are kept. Each costs two passes over the unknowns an iteration.
# One short step is no proof of convergence, so the decrease is averaged.
WINDOW = 3
_SETTLED = 0.02  # Of the whole gain so far: see `has_converged`.
_TRIALS = 30  # In one line search. Halving so often leaves a billionth of the step.
_SUFFICIENT_DECREASE, _CURVATURE = 1e-4, 0.9  # The usual constants of Wolfe's conditions.


class Stopping(NamedTuple):
    tol: float  # Stop when an iteration gains less than this share of the cost.
    floor: float  # A cost this small is rounding error.
    first_step: float  # No variable moves further in a step without history.
    slack: float = 0.0  # A gain in cost that is small beside the noise.


class Memory(NamedTuple):
    vectors: Array  # The steps, the changes of gradient, and four working vectors.
    scalars: Array  # Two for each step.


def new_memory(size: int) -> Memory:
    return Memory(np.empty((2 * MEMORY + 4, size)), np.empty((2, MEMORY)))


@entry
def has_converged(cost: Array, iteration: int, stopping: Stopping) -> bool:
    now = cost[iteration]
    if now <= stopping.floor:
        return True
    if iteration < WINDOW:
        return False
    # Faint data gain little in any step, so two steps must also be small beside the whole gain.
    settled = cost[iteration - 2] - now < min(stopping.slack, _SETTLED * (cost[0] - now))
    return bool(settled or cost[iteration - WINDOW] - now <= WINDOW * stopping.tol * now)


@entry
def _next_step(low: tuple[float, float, float], high: tuple[float, float, float]) -> float:
    """Choose a step between two trials, each a step, its cost and its slope."""
    (a, cost_a, slope_a), (b, cost_b, slope_b) = low, high
    if b == np.inf:
        return 4.0 * a
    share = 0.25  # Outside the physical domain there is nothing to interpolate.
    if cost_b < np.inf:
        d1 = slope_a + slope_b - 3.0 * (cost_b - cost_a) / (b - a)
        d2 = math.sqrt(max(d1 * d1 - slope_a * slope_b, 0.0))
        cubic = 1.0 - (slope_b + d2 - d1) / (slope_b - slope_a + 2.0 * d2)
        share = min(max(cubic, 0.1), 0.9) if math.isfinite(cubic) else 0.5
    return a + share * (b - a)


@entry
def _first_length(direction: Array, limit: float) -> float:
    largest = limit
    for value in direction:
        largest = max(largest, abs(value))
    return limit / largest if largest > limit else 1.0


def build_minimizer(
    objective: Callable[[Any, Array, Array], float],
    precondition: Callable[[Any, Array], None],
    interrupts: Callable[[Any, float], bool],
    decorate: Callable[[Any], Any],
) -> Callable[[Any, Array, Memory, Stopping, Array, int], tuple[int, int]]:
    """Return ``minimize(problem, x, memory, stopping, cost, done)``.

    ``objective(problem, x, gradient)`` returns the cost, infinite outside its
    domain, and fills the gradient. ``precondition(problem, vector)`` applies a
    rough inverse Hessian in place. ``interrupts(problem, cost)`` is called before each iteration.
    ``minimize`` updates ``x``, and goes on with the history ``cost`` after ``done`` iterations,
    until that is full. It returns a status and the new number, and leaves the gradient in
    ``memory.vectors[-2]``.
    """

    @decorate
    def descend(problem: Any, memory: Array, pairs: int, scalars: Array, scale: float) -> None:
        """Put the quasi-Newton direction in ``memory[-1]``: the two-loop recursion."""
        direction, inverse, weight = memory[-1], scalars[0], scalars[1]
        depth = len(inverse)
        set_scaled(-scale, memory[-2], direction)
        oldest = max(pairs - depth, 0)
        # Each update also takes the product that the next one needs.
        product = dot(memory[(pairs - 1) % depth], direction) if pairs else 0.0
        for pair in range(pairs - 1, oldest - 1, -1):
            k, following = pair % depth, memory[max(pair - 1, oldest) % depth]
            weight[k] = inverse[k] * product
            product = add_scaled_and_dot(-weight[k], memory[depth + k], direction, following)
        precondition(problem, direction)
        product = dot(memory[depth + oldest % depth], direction) if pairs else 0.0
        for pair in range(oldest, pairs):
            k, following = pair % depth, memory[depth + min(pair + 1, pairs - 1) % depth]
            factor = weight[k] / scale - inverse[k] * product
            product = add_scaled_and_dot(factor, memory[k], direction, following)

    @decorate
    def search(
        problem: Any, x: Array, memory: Array, cost: float, slope: float, step: float
    ) -> tuple[float, float, bool]:
        """Return a step, its cost, and whether the domain's edge cut it short.

        The point and its gradient are left in ``memory``.
        The weak Wolfe conditions suit a cost with kinks. A zero step is failure.
        """
        trial, gradient, direction = memory[-4], memory[-3], memory[-1]
        low, high = (0.0, cost, slope), (np.inf, np.inf, 0.0)
        for attempt in range(_TRIALS + 1):
            combine(x, step, direction, trial)
            new = objective(problem, trial, gradient)
            new_slope = dot(gradient, direction) if new < np.inf else 0.0
            if not (new < cost and new <= cost + _SUFFICIENT_DECREASE * step * slope):
                high = (step, new, new_slope)
            elif new_slope < _CURVATURE * slope and attempt < _TRIALS:
                low = (step, new, new_slope)
            else:
                return step, new, high[0] < high[1] == np.inf
            # The last attempt settles for the best decrease found.
            step = _next_step(low, high) if attempt < _TRIALS - 1 else low[0]
            if step == 0.0:
                break
        return 0.0, cost, True

    @decorate
    def remember(
        problem: Any, memory: Array, step: float, pairs: int, scalars: Array, scale: float
    ) -> float:
        """Store the latest step as a pair, and return the scale that it suggests, or zero."""
        depth = scalars.shape[1]
        k = pairs % depth
        moved, change, scratch = memory[k], memory[depth + k], memory[-1]
        set_scaled(step, memory[-1], moved)
        combine(memory[-3], -1.0, memory[-2], change)
        curvature = dot(moved, change)
        if not curvature > 0.0:
            return 0.0
        scalars[0, k] = 1.0 / curvature
        if pairs % 2:  # The scale changes slowly, and costs a preconditioning.
            return scale
        set_scaled(1.0, change, scratch)
        precondition(problem, scratch)
        size = dot(change, scratch)
        return curvature / size if size > 0.0 else 0.0

    @decorate
    def minimize(
        problem: Any, x: Array, room: Memory, stopping: Stopping, cost: Array, done: int
    ) -> tuple[int, int]:
        memory, scalars = room
        cost[done] = objective(problem, x, memory[-2])
        if not cost[done] < np.inf:
            return NO_DESCENT, done
        pairs, scale, blocked = variable(0), 1.0, False
        while not has_converged(cost, done, stopping):
            if done == cost.size - 1:
                return ITERATION_LIMIT, done
            if interrupts(problem, cost[done]):
                return INTERRUPTED, done
            descend(problem, memory, pairs, scalars, scale)
            slope = dot(memory[-2], memory[-1])
            step = 1.0 if pairs else _first_length(memory[-1], stopping.first_step)
            step, new, blocked = search(
                problem, x, memory, cost[done], slope, step if slope < 0.0 else 0.0
            )
            if step > 0.0:
                done += 1
                cost[done] = new
                suggested = remember(problem, memory, step, pairs, scalars, scale)
                pairs, scale = (pairs + 1, suggested) if suggested > 0.0 else (0, scale)
                set_scaled(1.0, memory[-4], x)
                set_scaled(1.0, memory[-3], memory[-2])
            elif pairs:
                pairs = 0
                objective(problem, x, memory[-2])
            elif -slope <= max(stopping.tol, 1e-12) * cost[done]:
                return CONVERGED, done  # Nothing is left to gain but rounding error.
            else:
                return NO_DESCENT, done
        # Against the edge of the domain, small gains do not mean a minimum.
        return (NO_DESCENT if blocked else CONVERGED), done

    return minimize
