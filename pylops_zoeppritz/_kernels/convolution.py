"""Direct convolution, blocked so that the running sums stay in registers."""

from .jit import Array, hot
from .simd import LANES, load, multiply_add, splat, store

# Eight independent sums keep two multiply-add units of latency four busy.
BLOCK = 8 * LANES


@hot
def correlate(signal: Array, taps: Array, count: int, out: Array) -> None:
    """Set ``out[i] = sum(taps[k] * signal[i + k])`` for ``i < count``.

    Whole blocks are read and written, so ``out`` needs ``BLOCK`` spare samples
    after ``count``, and ``signal`` that many after ``count + len(taps)``.
    """
    for start in range(0, count, BLOCK):
        s0 = s1 = s2 = s3 = s4 = s5 = s6 = s7 = splat(0.0)
        # Taps LANES apart see the same vectors of samples, one register along,
        # so eight multiply-adds need a single new load.
        for phase in range(min(LANES, taps.size)):
            at = start + phase
            x0, x1 = load(signal, at), load(signal, at + LANES)
            x2, x3 = load(signal, at + 2 * LANES), load(signal, at + 3 * LANES)
            x4, x5 = load(signal, at + 4 * LANES), load(signal, at + 5 * LANES)
            x6 = load(signal, at + 6 * LANES)
            k = phase
            while k < taps.size:
                tap, x7 = splat(taps[k]), load(signal, start + k + 7 * LANES)
                s0, s1 = multiply_add(tap, x0, s0), multiply_add(tap, x1, s1)
                s2, s3 = multiply_add(tap, x2, s2), multiply_add(tap, x3, s3)
                s4, s5 = multiply_add(tap, x4, s4), multiply_add(tap, x5, s5)
                s6, s7 = multiply_add(tap, x6, s6), multiply_add(tap, x7, s7)
                x0, x1, x2, x3, x4, x5, x6 = x1, x2, x3, x4, x5, x6, x7
                k += LANES
        for index, total in enumerate((s0, s1, s2, s3, s4, s5, s6, s7)):
            store(out, start + index * LANES, total)
