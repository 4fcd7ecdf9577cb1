"""Cholesky factors of a symmetric matrix with a band of 3 x 3 blocks.

Unknowns are interleaved: number ``3 * i + k`` is parameter ``k`` of sample
``i``. A sample's three columns share their loads, which is what makes this
quicker than LAPACK's banded routines, and it starts no threads of its own.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from .jit import Array, hot, kernel, scalar
from .simd import LANES, aligned_rows, lane_sum, load, multiply_add, splat, store


class Band(NamedTuple):
    columns: Array  # (3 * nt, padded width): [3 * i + k, r] is in row 3 * i + r.
    pivots: Array  # (nt, 6): a factor's diagonal blocks, 1/l00 1/l11 1/l22 l10 l20 l21.
    width: int  # Three for each lag, from zero.
    vector: Array  # The unknowns, with room for a column after the last.


def new_band(nt: int, nlags: int) -> Band:
    columns = aligned_rows(3 * nt, 3 * nlags + 3 * LANES)
    return Band(columns, np.empty((nt, 6)), 3 * nlags, np.zeros(3 * nt + columns.shape[1]))


@scalar
def no_sums() -> Any:
    """Return nine vectors of zeros. So many independent sums hide the latency of multiply-adds."""
    zero = splat(0.0)
    return zero, zero, zero, zero, zero, zero, zero, zero, zero


@scalar
def three(values: Array, at: int) -> tuple[float, float, float]:
    return values[np.uintp(at)], values[np.uintp(at + 1)], values[np.uintp(at + 2)]


@scalar
def add_products(sums: Any, factors: tuple[float, float, float], values: Array, at: int) -> Any:
    """Add each of three factors times each of the three vectors from ``values[at]``."""
    a0, a1, a2, b0, b1, b2, c0, c1, c2 = sums
    x, y, z = load(values, at), load(values, at + LANES), load(values, at + 2 * LANES)
    a, b, c = splat(factors[0]), splat(factors[1]), splat(factors[2])
    a0, a1, a2 = a0 + a * x, a1 + a * y, a2 + a * z
    return a0, a1, a2, b0 + b * x, b1 + b * y, b2 + b * z, c0 + c * x, c1 + c * y, c2 + c * z


@scalar
def _inverse_root(pivot: float) -> float:
    """A direction without curvature is dropped."""
    return 1.0 / math.sqrt(pivot) if pivot > 0.0 else 0.0


@hot
def factorise(band: Band) -> None:
    """Replace the lower triangle in ``band.columns`` by its factor."""
    flat, stride, width = band.columns.reshape(-1), band.columns.shape[1], band.width
    zero = splat(0.0)
    for i in range(len(band.pivots)):
        c0, c1, c2 = 3 * i * stride, (3 * i + 1) * stride, (3 * i + 2) * stride
        for r in range(0, width, 3 * LANES):
            sums = no_sums()
            for lag in range(1, min(i, (width - r - 1) // 3) + 1):
                for k in range(3):
                    at = (3 * (i - lag) + k) * stride + 3 * lag
                    sums = add_products(sums, three(flat, at), flat, at + r)
            for k, total in enumerate(sums):
                at = c0 + k // 3 * stride + r + k % 3 * LANES
                store(flat, at, load(flat, at) - total)
        d0 = _inverse_root(flat[c0])
        l10, l20 = flat[c0 + 1] * d0, flat[c0 + 2] * d0
        d1 = _inverse_root(flat[c1 + 1] - l10 * l10)
        l21 = (flat[c1 + 2] - l20 * l10) * d1
        d2 = _inverse_root(flat[c2 + 2] - l20 * l20 - l21 * l21)
        for k, value in enumerate((d0, d1, d2, l10, l20, l21)):
            band.pivots[i, k] = value
        for r in range(0, width, LANES):
            x0 = multiply_add(splat(d0), load(flat, c0 + r), zero)
            x1 = multiply_add(splat(-l10), x0, load(flat, c1 + r))
            x1 = multiply_add(splat(d1), x1, zero)
            x2 = multiply_add(splat(-l21), x1, multiply_add(splat(-l20), x0, load(flat, c2 + r)))
            store(flat, c0 + r, x0)
            store(flat, c1 + r, x1)
            store(flat, c2 + r, multiply_add(splat(d2), x2, zero))
        for r in range(3):  # The pivots hold this block, so whole vectors can cover it.
            flat[c0 + r] = flat[c1 + r] = flat[c2 + r] = 0.0


@scalar
def pivots_at(band: Band, i: int) -> tuple[float, ...]:
    p = band.pivots
    return p[i, 0], p[i, 1], p[i, 2], p[i, 3], p[i, 4], p[i, 5]


@kernel
def solve_lower(band: Band) -> None:
    """Replace ``band.vector`` by the factor's inverse times it."""
    flat, stride, y = band.columns.reshape(-1), band.columns.shape[1], band.vector
    for i in range(len(band.pivots)):
        d0, d1, d2, l10, l20, l21 = pivots_at(band, i)
        y0 = y[3 * i] * d0
        y1 = (y[3 * i + 1] - l10 * y0) * d1
        y2 = (y[3 * i + 2] - l20 * y0 - l21 * y1) * d2
        for r in range(0, band.width, LANES):
            at = 3 * i * stride + r
            rest = multiply_add(splat(-y0), load(flat, at), load(y, 3 * i + r))
            rest = multiply_add(splat(-y1), load(flat, at + stride), rest)
            store(y, 3 * i + r, multiply_add(splat(-y2), load(flat, at + 2 * stride), rest))
        y[3 * i], y[3 * i + 1], y[3 * i + 2] = y0, y1, y2


@kernel
def solve_upper(band: Band) -> None:
    """Replace ``band.vector`` by the inverse of the factor's transpose times it."""
    flat, stride, y = band.columns.reshape(-1), band.columns.shape[1], band.vector
    for i in range(len(band.pivots) - 1, -1, -1):
        s0 = s1 = s2 = splat(0.0)
        # The nearest unknowns were written last, so they are read last.
        for r in range((band.width - 1) // LANES * LANES, -1, -LANES):
            at, known = 3 * i * stride + r, load(y, 3 * i + r)
            s0 = multiply_add(load(flat, at), known, s0)
            s1 = multiply_add(load(flat, at + stride), known, s1)
            s2 = multiply_add(load(flat, at + 2 * stride), known, s2)
        d0, d1, d2, l10, l20, l21 = pivots_at(band, i)
        y2 = (y[3 * i + 2] - lane_sum(s2)) * d2
        y1 = (y[3 * i + 1] - lane_sum(s1) - l21 * y2) * d1
        y0 = (y[3 * i] - lane_sum(s0) - l10 * y1 - l20 * y2) * d0
        y[3 * i], y[3 * i + 1], y[3 * i + 2] = y0, y1, y2
