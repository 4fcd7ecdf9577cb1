"""The inverse of a trace's Hessian: its diagonal blocks, and samples of its Gaussian."""

import numpy as np

from .banded import Band, factorise, solve_upper
from .hessian import add_penalty, new_hessian, set_misfit
from .jit import Array, entry, kernel
from .modelling import Channels, new_workspace
from .penalty import TracePrior
from .vectors import dot
from .whitening import Whitener


@kernel
def _inverse_blocks(band: Band, window: Array, column: Array, out: Array) -> None:
    """Fill ``out[3 * k + r]`` with the inverse's 3 x 3 blocks, from a factor.

    This is Takahashi's recursion. Within the band, each row of the inverse follows
    from the rows below it, so only a window of them is kept: unknown ``c`` has row
    ``c % width``, with its diagonal in column ``width``.
    """
    width, count = band.width, len(band.columns)
    for c in range(count - 1, -1, -1):
        i, k = c // 3, c % 3
        pivot, below = band.pivots[i, k], min(width - k, count - c) - 1
        for r in range(k + 1, k + 1 + below):
            factor = band.columns[c, r] if r > 2 else band.pivots[i, 2 + k + r]
            column[r - k - 1] = -factor * pivot
        row = window[c % width]
        row[:] = 0.0
        for j in range(1, below + 1):
            other = window[(c + j) % width]
            row[width + j] = other[width - j] = dot(column[:below], other[width - j + 1 :])
        row[width] = pivot * pivot + dot(column[:below], row[width + 1 :])
        for r in range(k, 3):
            out[3 * k + r, i] = out[3 * r + k, i] = row[width + r - k]


@kernel
def _hold_fixed(box: Array, band: Band) -> None:
    """Take all variance from what equal bounds fix. A fluid's vs is one such."""
    columns = band.columns
    for i in range(box.shape[2]):
        ratio = box[0, 3, i]
        if ratio == box[1, 3, i] > 0.0:  # A stiff spring ties vs to vp.
            stiffness = 1e9 * columns[3 * i + 1, 1]
            columns[3 * i, 0] += stiffness * ratio * ratio
            columns[3 * i, 1] -= stiffness * ratio
            columns[3 * i + 1, 1] += stiffness
        for k in range(3):
            if box[0, k, i] == box[1, k, i]:
                columns[3 * i + k, k] = 1e300


@entry
def laplace_traces(
    channels: Channels,
    weights: Array,
    whitener: Whitener,
    prior: TracePrior,
    box: Array,
    model: Array,
    reach: int,
    blocks: Array,
    draws: Array,
) -> bool:
    """Invert each trace's Hessian, and tell whether all were positive definite.

    ``blocks`` is ``(ntraces, 9, nt)``, or empty. ``draws`` is ``(ntraces, ndraws, 3 * nt)``:
    standard normal numbers, which are given the inverse as their covariance.
    """
    nt = model.shape[2]
    work, hessian = new_workspace(channels, nt, 1), new_hessian(channels, whitener, nt, reach)
    band = hessian.band
    window, column = np.zeros((band.width, 2 * band.width)), np.empty(band.width)
    for t in range(len(model)):
        set_misfit(channels, model[t], weights[t], whitener, t, work, hessian)
        add_penalty(prior, t, model[t], band)
        _hold_fixed(box[t], band)
        factorise(band)
        for i in range(3 * nt):
            if not band.pivots[i // 3, i % 3] > 0.0:
                return False
        if blocks.size:
            _inverse_blocks(band, window, column, blocks[t])
        for draw in draws[t]:
            for i in range(3 * nt):
                band.vector[i] = draw[i]
            solve_upper(band)
            for i in range(3 * nt):
                draw[i] = band.vector[i]
    return True
