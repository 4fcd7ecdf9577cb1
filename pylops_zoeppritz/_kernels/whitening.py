"""Turning a coloured residual, correlated between channels, into independent numbers.

Each channel is filtered along time, and then the channels are mixed. Both steps are
triangular, so a muted sample drops out of the noise's density without a trace.
"""

from typing import NamedTuple

import numpy as np

from .convolution import BLOCK, correlate
from .jit import Array, Indices, allocating, entry, kernel, variable
from .vectors import add_scaled, dot

# The most past samples that a filter uses.
ORDER = 16


class Whitener(NamedTuple):
    """With no mixers, the noise is white and independent."""

    # (nchannels, ORDER + 2, ORDER + 1): the taps, oldest sample first, for each *age*, which is
    # the number of samples since the last mute. The last row is the one before it, reversed.
    filters: Array
    mixers: Array  # (npatterns, nchannels, nchannels), lower triangular.
    patterns: Indices  # (ntraces, nt): each sample's mixer, which depends on what is muted there.


@kernel
def _scale(factor: float, values: Array) -> None:
    for i in range(values.size):
        values[i] *= factor


@kernel
def mix(mixer: Array, rows: Array, start: int, stop: int) -> None:
    """Multiply some columns of ``rows`` by ``mixer``, in place."""
    for j in range(len(mixer) - 1, -1, -1):
        _scale(mixer[j, j], rows[j, start:stop])
        for k in range(j):
            if mixer[j, k] != 0.0:
                add_scaled(mixer[j, k], rows[k, start:stop], rows[j, start:stop])


@kernel
def _mix_and_unmix(mixers: Array, patterns: Indices, rows: Array) -> float:
    """Mix the rows, take their sum of squares, and apply the mixers' transposes."""
    total, start = 0.0, variable(0)
    for stop in range(1, patterns.size + 1):
        if stop < patterns.size and patterns[stop] == patterns[stop - 1]:
            continue
        mixer = mixers[patterns[start]]
        mix(mixer, rows, start, stop)
        for k in range(len(mixer)):
            row = rows[k, start:stop]
            total += dot(row, row)
            _scale(mixer[k, k], row)
            for j in range(k + 1, len(mixer)):
                if mixer[j, k] != 0.0:
                    add_scaled(mixer[j, k], rows[j, start:stop], row)
        start = stop
    return total


@kernel
def _young_span(weights: Array) -> int:
    """Return the number of samples after which all have a whole filter."""
    muted = 0
    for i in range(weights.size):
        muted += weights[i] == 0.0
    return weights.size if muted else min(ORDER, weights.size)


@kernel
def _filter(taps: Array, weights: Array, padded: Array, row: Array) -> None:
    signal, age = padded[ORDER:], 0
    for i in range(weights.size):
        signal[i] = weights[i] * row[i]
    correlate(padded, taps[ORDER], weights.size, row)
    for i in range(_young_span(weights)):
        if weights[i] == 0.0:
            row[i], age = 0.0, 0
        elif age < ORDER:
            row[i], age = dot(taps[age], padded[i:]), age + 1


@kernel
def _filter_back(taps: Array, weights: Array, padded: Array, spare: Array, row: Array) -> None:
    """Apply the transpose of `_filter`."""
    signal, nt, age = padded[ORDER:], weights.size, 0
    for i in range(nt):
        signal[i], spare[ORDER + i] = row[i], 0.0
    for i in range(_young_span(weights)):
        if weights[i] == 0.0:
            age = 0
        elif age < ORDER:
            add_scaled(row[i], taps[age], spare[i:])
            signal[i], age = 0.0, age + 1
    correlate(signal, taps[ORDER + 1], nt, row)
    for i in range(nt):
        row[i] = weights[i] * (row[i] + spare[ORDER + i])


@kernel
def whitened_squares(whitener: Whitener, t: int, weights: Array, rows: Array, room: Array) -> float:
    """Return the squared norm of trace ``t``'s whitened residual, and leave half its gradient.

    ``rows`` needs ``BLOCK`` spare columns. ``room`` starts as zeros of `room_shape`.
    """
    for j in range(len(weights)):
        _filter(whitener.filters[j], weights[j], room[0], rows[j])
    total = _mix_and_unmix(whitener.mixers, whitener.patterns[t], rows)
    for j in range(len(weights)):
        _filter_back(whitener.filters[j], weights[j], room[0], room[1], rows[j])
    return total


@allocating
def room_shape(nt: int) -> tuple[int, int]:
    return 2, nt + 2 * ORDER + 2 * BLOCK


@entry
def whitened_squares_traces(whitener: Whitener, weights: Array, residual: Array) -> float:
    _, count, nt = residual.shape
    total, rows, room = 0.0, np.zeros((count, nt + BLOCK)), np.zeros(room_shape(nt))
    for t in range(len(residual)):
        for j, i in np.ndindex(count, nt):
            rows[j, i] = residual[t, j, i]
        total += whitened_squares(whitener, t, weights[t], rows, room)
        for j, i in np.ndindex(count, nt):
            residual[t, j, i] = rows[j, i]
    return total
