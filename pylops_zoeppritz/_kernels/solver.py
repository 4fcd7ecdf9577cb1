"""The whole inversion of independent traces, without a return to Python."""

from typing import NamedTuple

import numpy as np

from . import logistic, preconditioner
from .convolution import BLOCK
from .hessian import Hessian, add_penalty, new_hessian, set_misfit
from .jit import Array, Indices, entry, kernel, pasted
from .lbfgs import PROCEED, RENEWED, STOP, Stopping, build_minimizer, new_memory
from .modelling import Channels, Workspace, misfit, new_workspace
from .penalty import TracePrior, penalty
from .preconditioner import Damping
from .whitening import Whitener


class Batch(NamedTuple):
    """The problems of some traces. The first axis of each array is the trace."""

    data: Array  # (nchannels, nt)
    weights: Array  # Like data, or (0, 0) for none.
    box: Array  # See the logistic module.


class Schedule(NamedTuple):
    """When the Gauss-Newton Hessian takes over as the preconditioner.

    Most traces converge first. Starting on the prior alone also fits the
    strongest features first, which leads to lower minima.
    """

    warm_up: int  # Iterations before the first Hessian.
    period: int  # Iterations between one and the next.
    reach: int  # See the hessian module.


class _Trace(NamedTuple):
    channels: Channels
    batch: Batch
    whitener: Whitener
    prior: TracePrior
    damping: Damping
    schedule: Schedule
    t: int
    work: Workspace
    hessian: Hessian
    model: Array
    slopes: Array
    inverse: Array
    padded: Array
    has_hessian: Indices
    stop: Indices


@kernel
def _objective(trace: _Trace, free: Array, gradient: Array) -> float:
    batch, t, model, work = trace.batch, trace.t, trace.model, trace.work
    rows = gradient.reshape(model.shape)
    logistic.to_model(free.reshape(model.shape), batch.box[t], model, trace.slopes)
    cost = misfit(
        trace.channels,
        model,
        batch.data[t],
        batch.weights[t],
        trace.whitener,
        trace.t,
        work,
        rows,
    )
    if cost < np.inf:
        cost += penalty(trace.prior, t, model, work.spare, rows)
        logistic.pull_back(trace.slopes, rows)
    return cost


@kernel
def _precondition(trace: _Trace, vector: Array) -> None:
    rows = vector.reshape(trace.model.shape)
    if trace.has_hessian[0]:
        preconditioner.apply_band(trace.inverse, trace.hessian.band, rows)
    else:
        preconditioner.apply_damped(
            trace.inverse, trace.prior, trace.damping, trace.t, trace.padded, trace.work.back, rows
        )


@pasted
def _prepare(trace: _Trace, iteration: int, _cost: float, gradient: Array) -> int:
    if trace.stop[0]:
        return STOP
    since = iteration - trace.schedule.warm_up
    trace.has_hessian[0] = since >= 0
    if since < 0 and iteration == 0:
        preconditioner.invert_scaled_slopes(trace.slopes, trace.prior.scale[trace.t], trace.inverse)
    if since < 0 or since % trace.schedule.period:
        return PROCEED
    model, band, weights = trace.model, trace.hessian.band, trace.batch.weights[trace.t]
    set_misfit(trace.channels, model, weights, trace.whitener, trace.t, trace.work, trace.hessian)
    add_penalty(trace.prior, trace.t, model, band)
    preconditioner.invert_slopes(trace.slopes, trace.inverse)
    preconditioner.factorise(trace.inverse, gradient.reshape(model.shape), band)
    return RENEWED


_minimize = kernel(build_minimizer(_objective, _precondition, _prepare, pasted))


@entry
def solve_traces(
    channels: Channels,
    batch: Batch,
    whitener: Whitener,
    prior: TracePrior,
    damping: Damping,
    schedule: Schedule,
    tol: float,
    floor: Array,
    stop: Indices,
    model: Array,
    cost: Array,
    outcome: Indices,
) -> None:
    """Replace each start in ``model`` by its solution, until ``stop[0]`` is set.

    ``cost`` gets the histories, and ``outcome`` each status and iteration count.
    """
    nt = model.shape[2]
    work, memory = new_workspace(channels, nt, max(whitener.mixers.shape[1], 1)), new_memory(3 * nt)
    hessian, flag = new_hessian(channels, whitener, nt, schedule.reach), np.empty(1, np.int64)
    free, slopes, inverse = np.empty((3, nt)), np.empty((4, nt)), np.empty((4, nt))
    padded = np.zeros(nt + damping.taps.shape[1] + 2 * BLOCK)
    for t in range(len(model)):
        logistic.to_free(model[t], batch.box[t], free)
        trace = _Trace(
            channels,
            batch,
            whitener,
            prior,
            damping,
            schedule,
            t,
            work,
            hessian,
            model[t],
            slopes,
            inverse,
            padded,
            flag,
            stop,
        )
        stopping = Stopping(tol, floor[t], logistic.FIRST_STEP)
        outcome[t, 0], outcome[t, 1] = _minimize(
            trace, free.reshape(3 * nt), memory, stopping, cost[t]
        )
        logistic.to_model(free, batch.box[t], model[t], slopes)
