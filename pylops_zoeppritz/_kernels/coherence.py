"""The sums behind the slopes of events, in single precision."""

import numpy as np
from numpy.typing import NDArray

from .jit import entry

Singles = NDArray[np.float32]


@entry
def blur(values: Singles, taps: Singles) -> None:
    """Filter the middle of three axes in place, by symmetric taps, with zeros beyond its ends."""
    (outer, count, inner), reach = values.shape, len(taps) // 2
    size, margin = count * inner, reach * inner
    padded = np.zeros(size + 2 * margin, np.float32)
    rows, middle = values.reshape(outer, size), padded[margin:]
    for row in range(outer):
        target = rows[row]
        for i in range(size):
            middle[i], target[i] = target[i], taps[reach] * target[i]
        for n in range(reach):
            before, after, tap = padded[n * inner :], padded[2 * margin - n * inner :], taps[n]
            for i in range(size):
                target[i] += tap * (before[i] + after[i])


@entry
def lagged_products(one: Singles, other: Singles, out: Singles) -> None:
    """Fill ``(npairs, nblocks, nlags)`` with the sums of products of ``(npairs, n, nt)`` gathers.

    A block is four samples. Each lag is split between the two, which have a margin for it.
    """
    count, blocks, lags = out.shape
    margin, products = (one.shape[2] - 4 * blocks) // 2, np.empty(4 * blocks, np.float32)
    for pair in range(count):
        for k in range(lags):
            lag = k - lags // 2
            products[:] = 0.0
            for j in range(one.shape[1]):
                early = one[pair, j, margin - lag // 2 :]
                late = other[pair, j, margin + lag - lag // 2 :]
                for i in range(len(products)):
                    products[i] += early[i] * late[i]
            fours = products.reshape(blocks, 4)
            for i in range(blocks):
                out[pair, i, k] = (fours[i, 0] + fours[i, 1]) + (fours[i, 2] + fours[i, 3])
