"""Sampling facies from a Markov chain down each trace, bonds between traces, and the data.

Labels ``z`` give a trace the contrasts ``c[:, i] = steps[level[i], z[i]]``. The data's energy is
``-sum(pull * c) + sum(c[:, i] @ curvature[:, :, i - j] @ c[:, j]) / 2``. A move relabels a whole
run of samples, since band-limited data allow a bed to appear or vanish only all at once.

Facies 0 is the host rock. The samples here are the caller's cells, which may be wider than the
data's, until `place_edges` puts the beds on those.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .jit import Array, Indices, entry, hot, kernel, scalar, variable
from .vectors import add_scaled

Labels = NDArray[np.int8]

# A move that costs more is refused, and a run of host rock that the data oppose is then not
# lengthened. It must exceed the cost of a bed's two edges, or thick beds could vanish but never
# appear. A run within a bed is always tried to the bed's end, where one of its edges falls away.
_HOPELESS = 12.0


class Likelihood(NamedTuple):
    """The first axis of each array is the trace."""

    pull: Array  # (3, nt)
    ramps: Array  # (3, 3, nlags): the curvature, summed up to each lag.
    # (longest + 1, 3, 3): half the curvature, summed over a run of each length that a move tries.
    runs: Array
    # (nt,): a bed's top is tried within the host rock only once in so many sweeps. It is then
    # that much likelier to be accepted, which leaves the distribution as it is.
    thinning: Array
    # A small number, added to those that all traces draw alike. Traces then take a likely move
    # together, but a rare one apart, which would else put a false bed across the whole field.
    jitter: Array


class Layering(NamedTuple):
    levels: Indices  # (ntraces, nt)
    # (nlevels, nfacies + 1, nfacies): the logarithm of the chance that a sample has the facies of
    # a column, under that of a row. The last row is for the first sample of a trace.
    chain: Array
    trust: Array  # (nlevels,): a factor on the data's energy.


class Bonds(NamedTuple):
    """What each trace gains by sharing the facies of its neighbours."""

    traces: Indices  # (ntraces, nsides): negative where there is none.
    slopes: NDArray[np.float32]  # (ntraces, nsides, nt): how much later a bed is there.
    strengths: NDArray[np.float32]


@scalar
def _uniform(key: int, count: int) -> float:
    """Hash two integers, as SplitMix64 does. Every trace and tile then gets the same numbers."""
    x = np.uint64(key) + np.uint64(count + 1) * np.uint64(0x9E3779B97F4A7C15)
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(x >> np.uint64(11)) * 2.0**-53


@hot
def _push(ramps: Array, d0: float, d1: float, d2: float, i: int, force: Array) -> None:
    """Take the effect of a step in the contrasts at ``i`` from ``force``, which has margins."""
    for k in range(3):
        row, c0, c1, c2 = force[k, i:], ramps[k, 0], ramps[k, 1], ramps[k, 2]
        for lag in range(c0.size):
            row[lag] -= d0 * c0[lag] + d1 * c1[lag] + d2 * c2[lag]


@kernel
def _swap(
    ramps: Array, steps: Array, levels: Indices, start: int, old: int, new: int, force: Array
) -> None:
    """Update ``force`` for a run from ``start``, which has these ``levels`` and changes label.

    The change is mostly the same all along the run, and then costs only a push at each end.
    """
    p0 = p1 = p2 = 0.0
    for i, level in enumerate(levels):
        a, b = steps[level, old], steps[level, new]
        d0, d1, d2 = b[0] - a[0], b[1] - a[1], b[2] - a[2]
        if (d0, d1, d2) != (p0, p1, p2):
            _push(ramps, d0 - p0, d1 - p1, d2 - p2, start + i, force)
        for k in range(3):  # A ramp keeps its last value beyond its lags.
            last = d0 * ramps[k, 0, -1] + d1 * ramps[k, 1, -1] + d2 * ramps[k, 2, -1]
            force[k, start + i + ramps.shape[2]] -= last
        p0, p1, p2 = d0, d1, d2
    _push(ramps, -p0, -p1, -p2, start + len(levels), force)


@hot
def _sweep(
    ramps: Array,
    runs: Array,
    thinning: Array,
    jitter: float,
    layering: Layering,
    steps: Array,
    levels: Indices,
    bonus: Array,
    heat: float,
    sweep: int,
    key: int,
    z: Labels,
    force: Array,
) -> None:
    """Try a run of each length from each sample. ``heat`` is the weight of the data."""
    chain, at = layering.chain, levels.view(np.uint64)  # Unsigned indices need no check of sign.
    count, nt, reach = chain.shape[2], z.size, ramps.shape[2] // 2
    f0, f1, f2 = force[0, reach:], force[1, reach:], force[2, reach:]
    for start in range(nt):
        above, first, stop = np.int64(z[start - 1]) if start else count, levels[start], start
        old, accepted = variable(z[start]), True
        if above == old == 0 and _uniform(key, start) * thinning[start] > 1.0:
            continue
        # The two labels swap, so that each move is its own reverse.
        new = ((start + sweep if count > 2 else 1) - old) % count
        while accepted and new != old:
            # After a move the scan goes on from the same length, now on the way back.
            accepted, tried = False, stop
            leaving, entering = chain[:, old], chain[:, new]
            a, b = steps[first, old], steps[first, new]
            d0, d1, d2, gain = b[0] - a[0], b[1] - a[1], b[2] - a[2], 0.0
            prior = chain[first, above, old] - chain[first, above, new]
            if above == 0 and (old == 0 or new == 0):
                prior += math.log(thinning[start]) * ((new == 0) - (old == 0))
            for i in range(start, min(start + len(runs) - 1, nt)):
                u = np.uintp(i)
                if z[u] != old:
                    break
                gain += d0 * f0[u] + d1 * f1[u] + d2 * f2[u]
                prior += bonus[old, u] - bonus[new, u]
                if i > start:
                    prior += leaving[at[u], old] - entering[at[u], new]
                q = runs[np.uintp(i + 1 - start)]
                square = d0 * (d0 * q[0, 0] + 2 * (d1 * q[0, 1] + d2 * q[0, 2]))
                square += d1 * (d1 * q[1, 1] + 2 * d2 * q[1, 2]) + d2 * d2 * q[2, 2]
                middle = at[np.uintp((start + i) >> 1)]
                cost = prior + heat * layering.trust[middle] * (square - gain)
                if cost > _HOPELESS and i >= tried and ((gain < 0.0 and not old) or prior > 1e3):
                    break
                if i + 1 < nt:
                    below = at[np.uintp(i + 1)], np.uint8(z[np.uintp(i + 1)])
                    cost += leaving[below] - entering[below]
                if i >= tried and cost < _HOPELESS:
                    chance = _uniform(key, (i + 1) * nt + start) + jitter
                    chance -= chance >= 1.0
                    # The first test is a bound on the second, and spares most exponentials.
                    accepted = chance * max(cost, 0.0) ** 4 < 5.0 and chance < math.exp(-cost)
                    if accepted:
                        _swap(ramps, steps, levels[start : i + 1], start, old, new, force)
                        old, new, stop = new, old, i + 1
                        z[start:stop].fill(old)
                        break


@hot
def _gather_bonds(bonds: Bonds, t: int, weight: float, z: Labels, bonus: Array) -> None:
    """Set what each facies gains at each sample by agreeing with the neighbours.

    Most of those are host rock, so it first gets all, and gives back what the others take.
    """
    nt, host = z.shape[1], bonus[0]
    bonus.fill(0.0)
    for side in range(bonds.traces.shape[1]):
        if bonds.traces[t, side] < 0:
            continue
        other, slopes = z[bonds.traces[t, side]], bonds.slopes[t, side]
        strengths = bonds.strengths[t, side]
        for i in range(nt):
            host[i] += weight * strengths[i]
        for i in range(nt):
            at = min(max(i + np.float64(slopes[i]), 0.0), nt - 1.0)
            below = min(int(at), nt - 2)
            upper, lower = other[np.uintp(below)], other[np.uintp(below + 1)]
            if upper | lower:
                strength = weight * strengths[i]
                host[i] -= strength
                bonus[upper, i] += strength * (below + 1 - at)
                bonus[lower, i] += strength * (at - below)


@kernel
def _set_force(pull: Array, taps: Array, force: Array) -> None:
    """Set it to the pull, under a short filter that is centred on time zero."""
    nt, half = pull.shape[1], taps.size // 2
    reach = (force.shape[1] - nt) // 2
    force.fill(0.0)
    for k in range(3):
        for lag in range(taps.size):
            shift = half - lag
            add_scaled(taps[lag], pull[k], force[k, reach - shift :])
            for i in range(-shift):  # The end samples stand for those beyond them.
                force[k, reach + i] += taps[lag] * pull[k, 0]
            for i in range(shift):
                force[k, reach + nt - 1 - i] += taps[lag] * pull[k, -1]


@kernel
def _draw_from_chain(chain: Array, levels: Indices, key: int, z: Labels) -> None:
    count = above = chain.shape[2]
    for i in range(z.size):
        left = _uniform(key, i)
        for k in range(count):
            if chain[levels[i], above, k] > -1e3 and left >= 0.0:
                z[i], left = k, left - math.exp(chain[levels[i], above, k])
        above = z[i]


@entry
def sample_facies(
    data: Likelihood,
    layering: Layering,
    bonds: Bonds,
    rocks: Array,
    delays: Array,
    schedule: Array,
    seed: int,
    stop: Indices,
    out: Labels,
) -> None:
    """Run one chain from a draw of the prior. ``out`` is ``(ndraws, ntraces, nt)``.

    Each row of ``schedule`` is a sweep: the weight of the data, that of the bonds, and the draw
    that it works towards. ``rocks`` has each draw's steps, ``(nlevels, nfacies, 3)``, and
    ``delays`` the taps of a filter that shifts the data by part of a sample.
    """
    (ntraces, _, nt), reach = data.pull.shape, data.ramps.shape[3] // 2
    z, bonus = np.empty((ntraces, nt), np.int8), np.zeros((rocks.shape[2], nt))
    force, key = np.zeros((ntraces, 3, nt + 2 * reach + 1)), int(_uniform(seed, 0) * 2.0**62)
    for t in range(ntraces):
        _draw_from_chain(layering.chain, layering.levels[t], key, z[t])
    for sweep in range(len(schedule)):
        heat, weight, draw = schedule[sweep, 0], schedule[sweep, 1], int(schedule[sweep, 2])
        steps, key = rocks[draw], int(_uniform(seed, sweep + 1) * 2.0**62)
        for t in range(0 if stop[0] else ntraces):
            levels, ramps = layering.levels[t], data.ramps[t]
            if not sweep or draw != schedule[sweep - 1, 2]:
                _set_force(data.pull[t], delays[draw], force[t])
                top = variable(0)
                while top < nt:
                    base, label = top + _bed_length(z[t], top), variable(z[t, top])
                    if label:  # The host has no contrast with itself.
                        _swap(ramps, steps, levels[top:base], top, variable(0), label, force[t])
                    top = base
            if weight > 0.0:
                _gather_bonds(bonds, t, weight, z, bonus)
            _sweep(
                ramps,
                data.runs[t],
                data.thinning[t],
                data.jitter[t],
                layering,
                steps,
                levels,
                bonus,
                heat,
                sweep,
                key,
                z[t],
                force[t],
            )
            for i in range(nt):
                out[draw, t, i] = z[t, i]


@scalar
def _bed_length(z: Labels, start: int) -> int:
    stop = start
    while stop < z.size and z[stop] == z[start]:
        stop += 1
    return stop - start


@entry
def place_edges(
    cells: Labels, width: int, shifts: Indices, growth: Array, dither: Array, out: Labels
) -> None:
    """Put ``(ndraws, ntraces, ncells)`` labels on the samples of ``out``, ``width`` to a cell.

    Each draw is moved down by its ``shifts``, and each facies spreads into its neighbours by its
    ``growth``, ``(ndraws, nfacies)``, both in samples. A fraction of a sample is rounded up if it
    exceeds one less the ``(ndraws, ntraces)`` ``dither``. No bed vanishes.
    """
    for d in range(cells.shape[0]):
        for t in range(cells.shape[1]):
            z, row = cells[d, t], out[d, t]
            edge = above = _bed_length(z, 0)
            row.fill(z[0])
            while edge < z.size:
                below = _bed_length(z, edge)
                room = width * (min(above, below) - 1) / 2
                move = min(max(growth[d, z[edge - 1]] - growth[d, z[edge]], -room), room)
                top = width * edge + shifts[d] + math.floor(move + dither[d, t])
                row[max(top, 0) :].fill(z[edge])
                edge, above = edge + below, below
