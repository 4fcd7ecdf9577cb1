"""L-BFGS on independent traces, without a return to Python."""

from typing import Any, NamedTuple

import numpy as np

from . import logistic, preconditioner
from .banded import Band
from .convolution import BLOCK
from .deferred import reference
from .hessian import Hessian, add_penalty, set_misfit
from .jit import Array, Indices, borrowing_entry, kernel, named
from .lbfgs import Memory, Stopping, build_minimizer, new_memory
from .modelling import Channels, Workspace, misfit, new_workspace
from .penalty import TracePrior, penalty
from .preconditioner import Damping
from .whitening import Whitener


class Batch(NamedTuple):
    """The problems of some traces. The first axis of each array is the trace."""

    data: Array  # (nchannels, nt)
    weights: Array  # Like data, or (0, 0) for none.
    box: Array  # See the logistic module.


class Task(NamedTuple):
    """The objective of some traces, and room to solve one at a time."""

    channels: Channels
    batch: Batch
    whitener: Whitener
    prior: TracePrior
    damping: Damping
    stop: Indices  # Set to end the descent.
    work: Workspace
    memory: Memory
    slopes: Array
    inverse: Array
    padded: Array


def new_task(
    channels: Channels,
    batch: Batch,
    whitener: Whitener,
    prior: TracePrior,
    damping: Damping,
    stop: Indices,
) -> Task:
    nt = batch.data.shape[2]
    work = new_workspace(channels, nt, max(whitener.mixers.shape[1], 1))
    padded = np.zeros(nt + damping.taps.shape[1] + 2 * BLOCK)
    room = work, new_memory(3 * nt), np.empty((4, nt)), np.empty((4, nt)), padded
    return Task(channels, batch, whitener, prior, damping, stop, *room)


class _Trace(NamedTuple):
    task: Any  # A reference to the Task.
    t: int
    model: Array
    band: Band


@kernel
def _objective(pointer: Any, free: Array, gradient: Array) -> float:
    shared, t, model, _ = pointer[0]
    task, rows = shared[0], gradient.reshape(model.shape)
    batch, work = task.batch, task.work
    logistic.to_model(free.reshape(model.shape), batch.box[t], model, task.slopes)
    data, weights = batch.data[t], batch.weights[t]
    cost = misfit(task.channels, model, data, weights, task.whitener, t, work, rows)
    if cost < np.inf:
        cost += penalty(task.prior, t, model, work.sums, rows)
        logistic.pull_back(task.slopes, rows)
    return cost


@kernel
def _precondition(pointer: Any, vector: Array) -> None:
    shared, t, model, band = pointer[0]
    task, rows = shared[0], vector.reshape(model.shape)
    preconditioner.to_departures(task.inverse, rows)
    if len(band.pivots):
        preconditioner.apply_band(band, rows)
    else:
        preconditioner.apply_damped(task.prior, task.damping, t, task.padded, task.work.back, rows)
    preconditioner.from_departures(task.inverse, rows)


@kernel
def _is_stopped(pointer: Any, _cost: float) -> bool:
    return bool(pointer[0].task[0].stop[0] != 0)


_minimize = build_minimizer(
    _objective, _precondition, _is_stopped, lambda step: kernel(named("trace")(step))
)


@borrowing_entry
def solve_traces(
    task: Task,
    traces: Indices,
    band: Band,
    tol: float,
    slack: float,
    floor: Array,
    limit: int,
    free: Array,
    model: Array,
    cost: Array,
    outcome: Indices,
) -> None:
    """Go on with the descent of some traces, up to iteration ``limit``.

    ``cost`` holds the histories, and ``outcome`` each status and iteration count.
    ``band`` is empty, or that of `renew` for the one trace.
    """
    shared = reference(task)
    for t in traces:
        if not len(band.pivots):
            logistic.to_model(free[t], task.batch.box[t], model[t], task.slopes)
            preconditioner.invert_scaled_slopes(task.slopes, task.prior.scale[t], task.inverse)
        stopping = Stopping(tol, floor[t], logistic.FIRST_STEP, slack)
        history = cost[t, : limit + 1]
        trace, x = reference(_Trace(shared, t, model[t], band)), free[t].reshape(free[t].size)
        status, done = _minimize(trace, x, task.memory, stopping, history, outcome[t, 1])
        outcome[t, 0], outcome[t, 1] = status, done
        logistic.to_model(free[t], task.batch.box[t], model[t], task.slopes)


@borrowing_entry
def renew(task: Task, t: int, model: Array, hessian: Hessian) -> None:
    """Factorise the Gauss-Newton Hessian of the trace that `solve_traces` ended with."""
    set_misfit(task.channels, model, task.batch.weights[t], task.whitener, t, task.work, hessian)
    add_penalty(task.prior, t, model, hessian.band)
    preconditioner.invert_slopes(task.slopes, task.inverse)
    gradient = task.memory.vectors[-2].reshape(model.shape)
    preconditioner.factorise(task.inverse, gradient, hessian.band)
