"""The inverse of a trace's Hessian: its diagonal blocks, and samples of its Gaussian."""

import numpy as np

from .banded import Band, add_products, factorise, no_sums, pivots_at, solve_upper
from .hessian import Hessian, add_penalty, set_misfit
from .jit import Array, entry, hot, kernel
from .modelling import Channels, new_workspace
from .penalty import TracePrior
from .simd import LANES, aligned_rows, load, store
from .vectors import dot, set_scaled
from .whitening import Whitener

# The window is stored in strips of this many columns.
_STRIP = 3 * LANES


@hot
def _times_window(window: Array, rows: Array, out: Array) -> None:
    """Multiply three rows by the square ``window``, ``(nstrips, size * _STRIP)``."""
    for strip in range(len(window)):
        sums, values = no_sums(), window[strip]
        for c in range(len(window) * _STRIP):
            sums = add_products(sums, (rows[0, c], rows[1, c], rows[2, c]), values, c * _STRIP)
        for k, total in enumerate(sums):
            store(out[k // 3], strip * _STRIP + k % 3 * LANES, total)


@kernel
def _inverse_blocks(band: Band, window: Array, room: Array, out: Array) -> None:
    """Fill ``out[3 * k + r]`` with the inverse's 3 x 3 blocks, from a factor.

    This is Takahashi's recursion. Within the band, a sample's rows of the inverse follow from the
    rows below them, so only a window of them is kept, in which unknown ``c`` is ``c % size``.
    """
    size, nt, gains, rows = len(window) * _STRIP, len(band.pivots), room[:3], room[3:]
    window.fill(0.0)
    for i in range(nt - 1, -1, -1):
        (d0, d1, d2, l10, l20, l21), own = pivots_at(band, i), 3 * i % size
        # The gains are minus the factor's block column, over its diagonal block.
        gains.fill(0.0)
        for r in range(3, min(band.width, 3 * (nt - i))):
            at = np.uintp(own + r if own + r < size else own + r - size)
            gains[2, at] = g2 = -band.columns[3 * i + 2, r] * d2
            gains[1, at] = g1 = -(band.columns[3 * i + 1, r] + l21 * g2) * d1
            gains[0, at] = -(band.columns[3 * i, r] + l10 * g1 + l20 * g2) * d0
        _times_window(window, gains, rows)
        m10, m21 = -l10 * d0 * d1, -l21 * d1 * d2
        inverse = (d0, m10, -(l20 * d0 + l21 * m10) * d2), (0.0, d1, m21), (0.0, 0.0, d2)
        for k in range(3):
            for r in range(k + 1):
                u, v = inverse[k], inverse[r]
                value = u[0] * v[0] + u[1] * v[1] + u[2] * v[2] + dot(gains[k], rows[r])
                out[3 * k + r, i] = out[3 * r + k, i] = rows[k, own + r] = rows[r, own + k] = value
        columns = window[own // _STRIP, own % _STRIP :]
        for c in range(size):
            for k in range(3):
                columns[c * _STRIP + k] = rows[k, c]
        for strip in range(len(window)):
            for k in range(9):
                values = load(rows[k // 3], strip * _STRIP + k % 3 * LANES)
                store(window[strip], own * _STRIP + k * LANES, values)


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
    given: Array,
    hessian: Hessian,
    blocks: Array,
    draws: Array,
) -> bool:
    """Invert each trace's Hessian, and tell whether all were positive definite.

    ``given`` has the columns of the misfit's part, or is empty for those of the ``channels``.
    ``blocks`` is ``(ntraces, 9, nt)``, or empty. ``draws`` is ``(ntraces, ndraws, 3 * nt)``:
    standard normal numbers, which are given the inverse as their covariance.
    """
    nt = model.shape[2]
    work, band = new_workspace(channels, nt, 1), hessian.band
    nstrips = -(-band.width // _STRIP)
    window, room = aligned_rows(nstrips, nstrips * _STRIP**2), aligned_rows(6, nstrips * _STRIP)
    for t in range(len(model)):
        if given.size:
            band.columns.fill(0.0)
            for c in range(3 * nt):
                set_scaled(1.0, given[t, c], band.columns[c])
        else:
            set_misfit(channels, model[t], weights[t], whitener, t, work, hessian)
        add_penalty(prior, t, model[t], band)
        _hold_fixed(box[t], band)
        factorise(band)
        for i in range(3 * nt):
            if not band.pivots[i // 3, i % 3] > 0.0:
                return False
        if blocks.size:
            _inverse_blocks(band, window, room, blocks[t])
        for draw in draws[t]:
            for i in range(3 * nt):
                band.vector[i] = draw[i]
            solve_upper(band)
            for i in range(3 * nt):
                draw[i] = band.vector[i]
    return True
