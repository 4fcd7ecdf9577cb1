"""Evenly spread numbers, by which the draws share out a doubt without the noise of chance."""

import numpy as np
from numpy.typing import NDArray

from ._checks import Array

GOLDEN = (5**0.5 - 1) / 2  # Its multiples have evenly spread fractions.


def even_shares(count: int, seed: int) -> Array:
    """Return evenly spread shares of one, in a random order."""
    return np.asarray((np.random.default_rng(seed).permutation(count) + 0.5) / count)


def interleaved(count: int, prime: int) -> NDArray[np.intp]:
    """Return the numbers below ``count``, with neighbours far apart. Each prime has its order."""
    return np.argsort(np.sqrt(prime) * np.arange(1, count + 1) % 1)
