"""The exact proximal operator of total variation along time, within a box.

This is Johnson's dynamic programme (J. Comput. Graph. Stat. 22, 2013), with a
weight for each step and limits for each sample. It takes linear time. The
derivative of the cost so far is piecewise linear, and is kept as a list of
*knots*: a position, and the change of slope and of intercept there.
"""

import numpy as np

from .jit import Array, entry, kernel


@kernel
def _denoise(values: Array, weights: Array, lower: Array, upper: Array, room: Array) -> None:
    """Minimise ``|x - values|**2 / 2 + sum(weights * |diff(x)|)``, in place."""
    nt, level = values.size, values[0]  # Measuring from a level keeps a constant exact.
    position, slopes, intercepts, least, most = room[0], room[1], room[2], room[3], room[4]
    head, tail, before = nt, nt, 0.0
    for i in range(nt):
        weight = weights[i] if i < nt - 1 else 0.0
        value, low, high = values[i] - level, lower[i] - level, upper[i] - level
        # From the left, find where the derivative reaches -weight.
        slope, intercept, edge = 1.0, -before - value, low
        while head < tail and position[head] < high:
            if position[head] > low and slope * position[head] + intercept >= -weight:
                break
            slope, intercept = slope + slopes[head], intercept + intercepts[head]
            edge = max(edge, position[head])
            head += 1
        least[i] = min(max((-weight - intercept) / slope, edge), high)
        head -= 1
        position[head], slopes[head], intercepts[head] = least[i], slope, intercept + weight
        # From the right, find where it reaches +weight.
        slope, intercept, edge = 1.0, before - value, high
        while tail - 1 > head:
            if position[tail - 1] < high and slope * position[tail - 1] + intercept <= weight:
                break
            tail -= 1
            slope, intercept = slope - slopes[tail], intercept - intercepts[tail]
            edge = min(edge, position[tail])
        most[i] = max(min((weight - intercept) / slope, edge), least[i])
        position[tail], slopes[tail], intercepts[tail] = most[i], -slope, weight - intercept
        tail, before = tail + 1, weight
    x = least[nt - 1]
    for i in range(nt - 1, -1, -1):
        x = min(max(x, least[i]), most[i])
        values[i] = min(max(x + level, lower[i]), upper[i])


@entry
def denoise_traces(values: Array, weights: Array, tau: float, lower: Array, upper: Array) -> None:
    """Denoise each row of ``values``, in place. The others may hold one trace for all."""
    room, scaled = np.empty((5, 2 * values.shape[2] + 1)), np.empty(weights.shape[2])
    for t in range(len(values)):
        for k in range(values.shape[1]):
            for i in range(scaled.size):
                scaled[i] = tau * weights[t % len(weights), k, i]
            _denoise(values[t, k], scaled, lower[t % len(lower), k], upper[t % len(upper), k], room)
