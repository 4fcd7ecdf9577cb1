"""Quadratic penalties between traces. Each returns its value, and adds its gradient.

The weights are those of the prior's first trace. Where the prior is logarithmic, so are the
departures.
"""

import math

import numpy as np

from .jit import Array, Indices, entry, kernel, variable
from .penalty import TracePrior, logarithm, tikhonov


@kernel
def _departures(prior: TracePrior, model: Array, departure: Array, slopes: Array) -> None:
    """Fill the scaled departures from the reference, and their derivatives by the model."""
    for t in range(len(model)):
        for k in range(3):
            values, reference, scale = model[t, k], prior.reference[t, k], prior.scale[t, k]
            row, slope = departure[t, k], slopes[t, k]
            for i in range(row.size):
                row[i], slope[i] = (values[i] - reference[i]) * scale[i], scale[i]
            for i in range(row.size if prior.logarithmic[0] else 0):
                row[i], slope[i] = logarithm(1.0 + row[i]), slope[i] / (1.0 + row[i])


@entry
def level_coupling(
    prior: TracePrior, one: Indices, other: Indices, room: Array, model: Array, gradient: Array
) -> float:
    """Penalise the differences at equal times of pairs of traces. ``room`` is two models."""
    nt, total, departure, slopes = model.shape[2], 0.0, room[0], room[1]
    _departures(prior, model, departure, slopes)
    shares, force, scratch = np.empty((2, 3, nt)), np.empty((3, nt)), np.empty((4, nt + 2))
    step, ones, zeros = np.empty((3, nt)), np.ones((1, 3, nt)), np.zeros((1, 3, nt))
    weights = prior.tikhonov, prior.correlation, np.zeros(1), prior.tv, prior.tv_eps
    plain = TracePrior(zeros, ones, *weights, prior.covariance)
    for link in range(len(one)):
        a, b = one[link], other[link]
        for k in range(3):
            first, second = prior.scale[a, k], prior.scale[b, k]
            for i in range(nt):  # Both departures are brought to the smaller of the two scales.
                least = min(first[i], second[i])
                shares[0, k, i] = -least / first[i] if least > 0.0 else 0.0
                shares[1, k, i] = least / second[i] if least > 0.0 else 0.0
            first, second = departure[a, k], departure[b, k]
            for i in range(nt):
                step[k, i] = shares[0, k, i] * first[i] + shares[1, k, i] * second[i]
        force.fill(0.0)
        total += tikhonov(plain, variable(0), step, scratch, force)
        for k in range(3):
            for side, t in enumerate((a, b)):
                row, slope, share = gradient[t, k], slopes[t, k], shares[side, k]
                for i in range(nt):
                    row[i] += force[k, i] * share[i] * slope[i]
    return total


@entry
def linked_coupling(
    prior: TracePrior,
    links: tuple[Indices, Indices, Array],
    extra: Array,
    room: Array,
    model: Array,
    gradient: Array,
) -> float:
    """Penalise sparse combinations of the departures, with their correlation in time taken out.

    ``links`` is a matrix in compressed rows, whose columns count samples within traces. ``extra``
    weighs each sample by itself. ``room`` is four models.
    """
    (count, _, nt), matrix, phi = model.shape, prior.tikhonov[0], prior.correlation[0]
    departure, slopes, gain = room[0], room[1], 1.0 / math.sqrt(1.0 - phi * phi)
    rows, force = room[2].reshape(-1, 3), room[3].reshape(-1, 3)
    _departures(prior, model, departure, slopes)
    for t in range(count):
        for k in range(3):
            x = departure[t, k]
            for i in range(nt):
                at = np.uintp(t * nt + i)
                rows[at, k] = value = gain * (x[i] - phi * x[np.uintp(i - 1)]) if i else x[0]
                force[at, k] = extra[at] * value
    starts, columns, values = links
    for link in range(len(starts) - 1):
        s0 = s1 = s2 = 0.0
        for n in range(np.uintp(starts[link]), np.uintp(starts[link + 1])):
            c, v = np.uintp(columns[n]), values[n]
            s0, s1, s2 = s0 + v * rows[c, 0], s1 + v * rows[c, 1], s2 + v * rows[c, 2]
        for n in range(np.uintp(starts[link]), np.uintp(starts[link + 1])):
            c, v = np.uintp(columns[n]), values[n]
            force[c, 0] += v * s0
            force[c, 1] += v * s1
            force[c, 2] += v * s2
    total = 0.0
    for t in range(count):
        for k in range(3):
            b0, b1, b2, later = matrix[k, 0], matrix[k, 1], matrix[k, 2], 0.0
            row, slope = gradient[t, k], slopes[t, k]
            for i in range(nt - 1, -1, -1):
                at, sample = np.uintp(t * nt + i), np.uintp(i)
                pull = b0 * force[at, 0] + b1 * force[at, 1] + b2 * force[at, 2]
                total += pull * rows[at, k]
                pull *= gain if i else 1.0
                row[sample] += 2.0 * (pull - phi * later) * slope[sample]
                later = pull
    return total
