"""The inverse of a trace's Hessian: its diagonal blocks, and samples of its Gaussian."""

import math
from typing import NamedTuple

import numpy as np

from .banded import Band, add_products, factorise, no_sums, pivots_at, solve_upper
from .hessian import Hessian, add_penalty, prior_slope, set_misfit
from .jit import Array, entry, hot, kernel
from .modelling import Channels, new_workspace
from .penalty import TracePrior
from .simd import LANES, aligned_rows, load, splat, store
from .vectors import add_scaled, dot, set_scaled
from .whitening import Whitener

# The window is stored in strips of this many columns.
_STRIP = 3 * LANES
# Many faint lags cancel, and a few strong ones do not. So a dropped lag of this size, as a share of
# the prior's precision, counts double, and a stronger one more.
_STRONG = 0.01


class Mixture(NamedTuple):
    """The inverses to sum at each trace, and how exact they must be."""

    gains: Array  # (ntraces, n): on the misfit's Hessian.
    shares: Array  # (ntraces, n): on the inverse.
    roots: Array  # (ntraces, 3, 3): Cholesky factors of the prior's greatest power.
    error: float  # The most that dropped lags may change a precision, as a share of the prior's.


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
def _add_inverse(band: Band, window: Array, room: Array, share: float, out: Array) -> None:
    """Add to ``out[3 * k + r]`` a share of the inverse's 3 x 3 blocks, from a factor.

    This is Takahashi's recursion. Within the band, a sample's rows of the inverse follow from the
    rows below them, so only a window of them is kept, in which unknown ``c`` is ``c % size``.
    It must start as zeros.
    """
    size, nt, gains, rows = len(window) * _STRIP, len(band.pivots), room[:3], room[3:]
    for i in range(nt - 1, -1, -1):
        (d0, d1, d2, l10, l20, l21), own = pivots_at(band, i), 3 * i % size
        # The gains are minus the factor's block column, over its diagonal block.
        gains.fill(0.0)
        for r in range(0, band.width, LANES):
            c0, c1 = load(band.columns[3 * i], r), load(band.columns[3 * i + 1], r)
            g2 = splat(-d2) * load(band.columns[3 * i + 2], r)
            g1 = splat(-d1) * (c1 + splat(l21) * g2)
            g0 = splat(-d0) * (c0 + splat(l10) * g1 + splat(l20) * g2)
            for k, values in enumerate((g0, g1, g2)):
                store(gains[k], own + r, values)
        for k in range(3):  # Wrap them round.
            add_scaled(1.0, gains[k, size : size + own], gains[k])
        _times_window(window, gains, rows)
        m10, m21 = -l10 * d0 * d1, -l21 * d1 * d2
        inverse = (d0, m10, -(l20 * d0 + l21 * m10) * d2), (0.0, d1, m21), (0.0, 0.0, d2)
        for k in range(3):
            for r in range(k + 1):
                u, v = inverse[k], inverse[r]
                value = u[0] * v[0] + u[1] * v[1] + u[2] * v[2]
                value += dot(gains[k, :size], rows[r])
                rows[k, own + r] = rows[r, own + k] = value
                out[3 * k + r, i] = out[3 * r + k, i] = out[3 * k + r, i] + share * value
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


@kernel
def _set_roots(prior: TracePrior, t: int, model: Array, root: Array, out: Array) -> None:
    """Set ``out[d]`` to diagonal ``-d`` of a matrix that has the ``root`` at each sample."""
    for k in range(3):
        for i in range(model.shape[1]):
            slope = prior_slope(prior, t, model, k, i)
            for r in range(k + 1):
                out[k - r, 3 * i + r] = root[k, r] / slope if slope else 0.0


@hot
def _measure_lags(misfit: Band, roots: Array, squares: Array) -> None:
    """Find the greatest squared norm of each row of the band's blocks, scaled by the ``roots``."""
    squares.fill(0.0)
    for i in range(0, len(misfit.columns), 3):
        a, b, c = misfit.columns[i], misfit.columns[i + 1], misfit.columns[i + 2]
        u, v, w = roots[0, i:], roots[1, i:], roots[2, i:]
        l00, l10, l20, l11, l21, l22 = u[0], v[0], w[0], u[1], v[1], u[2]
        for r in range(min(misfit.width, u.size)):
            x = u[r] * a[r] + v[r] * a[r + 1] + w[r] * a[r + 2]
            y = u[r] * b[r] + v[r] * b[r + 1] + w[r] * b[r + 2]
            z = u[r] * c[r] + v[r] * c[r + 1] + w[r] * c[r + 2]
            x, y, z = l00 * x + l10 * y + l20 * z, l11 * y + l21 * z, l22 * z
            squares[r] = max(squares[r], x * x + y * y + z * z)


@kernel
def _needed(squares: Array, gain: float, error: float) -> tuple[int, float]:
    """Return the width that leaves out no more than ``error``, and a factor on its last lag.

    The norms of the dropped lags add up to a bound on their effect. Fading the last lag by what is
    left of the error keeps the inverse continuous in the model.
    """
    for width in range(squares.size, 6, -3):  # The prior has two lags.
        # A lag lies on both sides of the diagonal.
        size = 2 * gain * math.sqrt(squares[width - 3] + squares[width - 2] + squares[width - 1])
        size *= 1 + size / _STRONG
        if size > error:
            return width, 1 - error / size
        error -= size
    return 6, 1.0


@kernel
def _copy_lags(misfit: Band, gain: float, fade: float, band: Band) -> None:
    """Fill a narrower band with ``gain`` times the misfit's, and fade its last lag."""
    for c, column in enumerate(band.columns):
        for r in range(0, band.width, LANES):
            store(column, r, splat(gain) * load(misfit.columns[c], r))
        for r in range(band.width - 3, band.width):
            column[r] *= fade
        column[band.width :].fill(0.0)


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
    mixture: Mixture,
    blocks: Array,
    draws: Array,
) -> bool:
    """Invert each trace's Hessian, and tell whether all were positive definite.

    ``given`` has the columns of the misfit's part, or is empty for those of the ``channels``.
    The mixture is added to ``blocks``, which is ``(ntraces, 9, nt)`` or empty. ``draws`` is
    ``(ntraces, ndraws, 3 * nt)``: standard normal numbers, which are given the inverse as their
    covariance. They take a mixture of one.
    """
    nt = model.shape[2]
    work, misfit = new_workspace(channels, nt, 1), hessian.band
    memory = aligned_rows(1, misfit.columns.size)[0]
    roots, squares = np.zeros((3, 3 * nt)), np.empty(misfit.width)
    for t in range(len(model)):
        if given.size:
            for c in range(3 * nt):
                set_scaled(1.0, given[t, c], misfit.columns[c])
        else:
            set_misfit(channels, model[t], weights[t], whitener, t, work, hessian)
        _set_roots(prior, t, model[t], mixture.roots[t], roots)
        _measure_lags(misfit, roots, squares)
        for n, gain in enumerate(mixture.gains[t]):
            width, fade = _needed(squares, gain, mixture.error)
            stride = misfit.columns.shape[1] - (misfit.width - width) // 8 * 8  # Whole cache lines.
            columns = memory[: 3 * nt * stride].reshape(3 * nt, stride)
            band = Band(columns, misfit.pivots, width, misfit.vector)
            _copy_lags(misfit, gain, fade, band)
            add_penalty(prior, t, model[t], band)
            _hold_fixed(box[t], band)
            factorise(band)
            for i in range(3 * nt):
                if not band.pivots[i // 3, i % 3] > 0.0:
                    return False
            if blocks.size:
                nstrips = -(-width // _STRIP)
                window = aligned_rows(nstrips, nstrips * _STRIP**2)
                room = aligned_rows(6, 2 * nstrips * _STRIP)
                _add_inverse(band, window, room, mixture.shares[t, n], blocks[t])
            for draw in draws[t]:
                set_scaled(1.0, draw, band.vector)
                solve_upper(band)
                set_scaled(1.0, band.vector[: 3 * nt], draw)
    return True
