"""Convolution with a long wavelet, by a Fourier transform that stops at short pieces.

A signal of ``2 m`` real samples is a polynomial modulo ``x**(2 m) + 1``. Its halves are the real
and imaginary parts of one modulo ``x**m - i``. A polynomial modulo ``x**n - r**2`` splits in turn
into two, modulo ``x**(n / 2) - r`` and ``x**(n / 2) + r``. Piece number ``k`` has the *root* ``r``,
and splits into pieces ``2 k`` and ``2 k + 1``. The last pieces, the *leaves*, are a few vectors
long and are convolved directly, so no value ever changes its lane.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .jit import Array, hot, scalar, variable
from .simd import LANES, load, splat, store
from .vectors import set_scaled

# Direct convolution is quicker up to this many taps.
_SHORT = 96


def transformed(wavelets: list[Array], nt: int) -> tuple[Array, Array]:
    """Return the roots, and the leaves of each odd, centred wavelet and of its reverse.

    Both are empty if the wavelets are short. Equal wavelets share their leaves.
    """
    longest = max(map(len, wavelets))
    if longest <= _SHORT:
        return np.empty((0, 2)), np.empty((0, 2, 0))
    if all(np.array_equal(wavelet, wavelets[0]) for wavelet in wavelets):
        wavelets = wavelets[:1]
    count, needed = 4, -(-(nt + longest // 2) // (2 * LANES))
    while 3 * count < needed:
        count *= 4
    size = LANES * -(-needed // count)
    angles = np.full(2 * count, np.pi / 2)  # Those of each piece's r**2.
    for k in range(2, 2 * count):
        angles[k] = angles[k // 2] / 2 + np.pi * (k % 2)
    leaves = [[_leaves(w[::way], angles, size) for way in (1, -1)] for w in wavelets]
    return np.column_stack([np.cos(angles / 2), np.sin(angles / 2)])[:count], np.array(leaves)


def _leaves(wavelet: Array, angles: Array, size: int) -> Array:
    """Return each leaf's taps at lags from ``-size``: real parts, then imaginary ones."""
    count, half = len(angles) // 2, len(wavelet) // 2
    signal = np.zeros(2 * count * size)
    signal[: half + 1] = wavelet[half:]
    signal[len(signal) - half :] -= wavelet[:half]
    pieces: NDArray[Any] = (signal[: count * size] + 1j * signal[count * size :])[None]
    while len(pieces) < count:
        roots = np.exp(0.5j * angles[len(pieces) : 2 * len(pieces), None])
        low, high = np.split(pieces, 2, axis=1)
        pieces = np.hstack([low + roots * high, low - roots * high]).reshape(2 * len(pieces), -1)
    taps = np.hstack([np.exp(1j * angles[count:, None]) * pieces, pieces]) / count
    return np.hstack([taps.real, taps.imag]).ravel()


@scalar
def _split(low: Any, high: Any, root: Any) -> Any:
    real, imaginary = root[0] * high[0] - root[1] * high[1], root[0] * high[1] + root[1] * high[0]
    return (low[0] + real, low[1] + imaginary), (low[0] - real, low[1] - imaginary)


@scalar
def _join(first: Any, second: Any, root: Any) -> Any:
    """Return twice what `_split` was given."""
    real, imaginary = first[0] - second[0], first[1] - second[1]
    high = root[0] * real + root[1] * imaginary, root[0] * imaginary - root[1] * real
    return (first[0] + second[0], first[1] + second[1]), high


@hot
def _two_levels(forward: Any, roots: Array, count: int, values: Array) -> None:
    """Split each of ``count`` pieces into four, or join them again."""
    m = values.size // 2
    q = m // (4 * count)
    for piece in range(count):
        k = np.uintp(count + piece)
        left, right = k + k, k + k + np.uintp(1)
        r = splat(roots[k, 0]), splat(roots[k, 1])
        r0 = splat(roots[left, 0]), splat(roots[left, 1])
        r1 = splat(roots[right, 0]), splat(roots[right, 1])
        i = 4 * q * piece
        while i < 4 * q * piece + q:
            a = load(values, i), load(values, m + i)
            b = load(values, i + q), load(values, m + i + q)
            c = load(values, i + 2 * q), load(values, m + i + 2 * q)
            d = load(values, i + 3 * q), load(values, m + i + 3 * q)
            if forward:
                (a, c), (b, d) = _split(a, c, r), _split(b, d, r)
                (a, b), (c, d) = _split(a, b, r0), _split(c, d, r1)
            else:
                (a, b), (c, d) = _join(a, b, r0), _join(c, d, r1)
                (a, c), (b, d) = _join(a, c, r), _join(b, d, r)
            for at, z in ((i, a), (i + q, b), (i + 2 * q, c), (i + 3 * q, d)):
                store(values, at, z[0])
                store(values, m + at, z[1])
            i += LANES


@hot
def convolve(signal: Array, roots: Array, leaves: Array, room: Array, out: Array) -> None:
    """Fill the start of ``out``. ``room`` has two rows, half as long as the ``leaves``."""
    m, count = leaves.size // 4, len(roots)
    values, products, size = room[0, : 2 * m], room[1, : 2 * m], m // count
    set_scaled(1.0, signal, values)
    values[signal.size :].fill(0.0)
    pieces = variable(1)
    while pieces < count:
        _two_levels(np.bool_(True), roots, pieces, values)
        pieces *= 4
    for leaf in range(count):
        start = i = leaf * size
        while i < start + size:
            rr = ri = ir = ii = splat(0.0)
            for first in range(start, start + size, LANES):
                for k in range(LANES):
                    at, own = 4 * start + size + i - first - k, np.uintp(first + k)
                    real, imaginary = load(leaves, at), load(leaves, at + 2 * size)
                    x, y = splat(values[own]), splat(values[own + np.uintp(m)])
                    rr, ri = rr + x * real, ri + x * imaginary
                    ir, ii = ir + y * real, ii + y * imaginary
            store(products, i, rr - ii)
            store(products, m + i, ri + ir)
            i += LANES
    while pieces > 1:
        pieces //= 4
        _two_levels(np.bool_(False), roots, pieces, products)
    set_scaled(1.0, products[: signal.size], out)
