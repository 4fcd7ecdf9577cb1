"""Small matrices times long rows, blocked like the convolution, and with its need of spare room."""

from .convolution import BLOCK
from .jit import Array, hot, kernel
from .simd import LANES, load, splat, store


@hot
def sum_block(factors: Array, rows: Array, start: int, out: Array) -> None:
    """Set ``out[i] = sum(factors[k] * rows[k, start + i])`` for ``i < BLOCK``."""
    s0 = s1 = s2 = s3 = s4 = s5 = s6 = s7 = splat(0.0)
    for k in range(len(factors)):
        f, at = splat(factors[k]), k * rows.shape[1] + start
        s0, s1 = s0 + f * load(rows, at), s1 + f * load(rows, at + LANES)
        s2, s3 = s2 + f * load(rows, at + 2 * LANES), s3 + f * load(rows, at + 3 * LANES)
        s4, s5 = s4 + f * load(rows, at + 4 * LANES), s5 + f * load(rows, at + 5 * LANES)
        s6, s7 = s6 + f * load(rows, at + 6 * LANES), s7 + f * load(rows, at + 7 * LANES)
    for index, total in enumerate((s0, s1, s2, s3, s4, s5, s6, s7)):
        store(out, index * LANES, total)


@hot
def sum_vector(factors: Array, rows: Array, start: int, out: Array) -> None:
    """Like `sum_block`, for ``i < LANES``."""
    total = splat(0.0)
    for k in range(len(factors)):
        total = total + splat(factors[k]) * load(rows, k * rows.shape[1] + start)
    store(out, 0, total)


@kernel
def multiply(matrix: Array, rows: Array, count: int, out: Array) -> None:
    """Set ``count`` columns of ``out`` to ``matrix @ rows``."""
    for start in range(0, count, BLOCK):
        for j in range(len(matrix)):
            sum_block(matrix[j], rows, start, out[j, start:])
