"""Turning a coloured residual, correlated between channels, into independent numbers.

Each channel is filtered along time, and then the channels are mixed. Both steps are
triangular, so a muted sample drops out of the noise's density without a trace.
"""

from typing import Any, NamedTuple

import numpy as np

from .convolution import BLOCK, correlate
from .jit import Array, Indices, allocating, entry, kernel, variable
from .mixing import sum_block, sum_vector
from .simd import LANES, aligned_rows
from .vectors import add_scaled, dot, set_scaled

MOST_ORDER = 64  # A filter's *order* is the number of past samples that it uses.
# The columns that filters and mixers may touch beyond a row's samples.
SPARE = MOST_ORDER + 2 * BLOCK


class Whitener(NamedTuple):
    """With no mixers, the noise is white and independent."""

    # (nchannels, order + 2, order + 1): the taps, oldest sample first, for each *age*, which is
    # the number of samples since the last mute. The last row is the one before it, reversed.
    filters: Array
    mixers: Array  # (npatterns, nchannels, nchannels), lower triangular.
    patterns: Indices  # (ntraces, nt): each sample's mixer, which depends on what is muted there.


@kernel
def _mix(mixers: Array, patterns: Indices, transposed: Any, rows: Array, out: Array) -> None:
    """Multiply each sample of the rows by its mixer. A block may overrun, until the next one."""
    start = variable(0)
    while start < patterns.size:
        mixer, length = mixers[patterns[start]], _run_length(patterns[start : start + BLOCK])
        for j in range(len(mixer)):
            factors, source = (mixer[j:, j], rows[j:]) if transposed else (mixer[j, : j + 1], rows)
            if length > LANES:
                sum_block(factors, source, start, out[j, start:])
            else:  # Along a mute, the pattern changes every few samples.
                sum_vector(factors, source, start, out[j, start:])
        start += length


@kernel
def _run_length(patterns: Indices) -> int:
    """Return the number of samples that share the first one's pattern."""
    length = patterns.size
    for i in range(patterns.size):  # Without a break, this vectorises.
        length = min(length, i + BLOCK * (patterns[i] == patterns[0]))
    return length


@kernel
def _young_span(weights: Array, order: int) -> int:
    """Return the number of samples after which all have a whole filter."""
    start = 0
    for i in range(weights.size):
        start = max(start, (i + 1) * (weights[i] == 0.0))
    return min(start + order, weights.size)


@kernel
def _filter(taps: Array, data: Array, weights: Array, padded: Array, row: Array) -> None:
    order = taps.shape[1] - 1
    signal, age = padded[order:], 0
    for i in range(weights.size):
        signal[i] = weights[i] * (row[i] - data[i])
    correlate(padded, taps[order], weights.size, row)
    for i in range(_young_span(weights, order)):
        if weights[i] == 0.0:
            row[i], age = 0.0, 0
        elif age < order:
            row[i], age = dot(taps[age], padded[i:]), age + 1


@kernel
def _filter_back(taps: Array, weights: Array, young: Array, filtered: Array, row: Array) -> None:
    """Apply the transpose of `_filter`. ``young`` and ``filtered`` are scratch."""
    order = taps.shape[1] - 1
    nt, span, age = weights.size, _young_span(weights, order), 0
    row[nt : nt + order].fill(0.0)
    young[: order + span].fill(0.0)
    for i in range(span):
        if weights[i] == 0.0:
            age = 0
        elif age < order:
            add_scaled(row[i], taps[age], young[i:])
            row[i], age = 0.0, age + 1
    correlate(row, taps[order + 1], nt, filtered)
    add_scaled(1.0, young[order : order + span], filtered)
    for i in range(nt):
        row[i] = weights[i] * filtered[i]


@kernel
def whitened_squares(
    whitener: Whitener, t: int, data: Array, weights: Array, rows: Array, room: Array
) -> float:
    """Return the squared norm of trace ``t``'s whitened residual, ``rows - data``.

    Half its gradient is left in ``rows``, which need ``SPARE`` more columns.
    """
    for j in range(len(weights)):
        _filter(whitener.filters[j], data[j], weights[j], room[0], rows[j])
    total, mixed, (mixers, patterns) = 0.0, room[2:], whitener[1:]
    _mix(mixers, patterns[t], np.bool_(False), rows, mixed)
    _mix(mixers, patterns[t], np.bool_(True), mixed, rows)
    for j in range(len(weights)):
        total += dot(mixed[j, : weights.shape[1]], mixed[j])
        _filter_back(whitener.filters[j], weights[j], room[1], mixed[j], rows[j])
    return total


@allocating
def new_room(count: int, nt: int) -> Array:
    """Return a row that keeps zeros at its ends, and scratch: one row, and one for each channel."""
    return aligned_rows(2 + count, nt + SPARE)


@entry
def whitened_squares_traces(whitener: Whitener, data: Array, weights: Array, out: Array) -> float:
    """Apply `whitened_squares` to the predicted data in ``out``."""
    _, count, nt = out.shape
    total, rows, room = 0.0, np.zeros((count, nt + SPARE)), new_room(count, nt)
    for t in range(len(out)):
        for j in range(count):
            set_scaled(1.0, out[t, j], rows[j])
        total += whitened_squares(whitener, t, data[t], weights[t], rows, room)
        for j in range(count):
            set_scaled(1.0, rows[j, :nt], out[t, j])
    return total
