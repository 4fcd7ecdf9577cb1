"""A generated earth model."""

import numpy as np
from numpy.typing import ArrayLike

from .._support import Array, shape_tuple, three_weights, whole_number

_CORRELATION = np.array([[1.0, 0.7, 0.4], [0.7, 1.0, 0.3], [0.4, 0.3, 1.0]])


def layered_earth(
    nt0: int = 300,
    spatdims: int | tuple[int, ...] | None = None,
    *,
    spread: ArrayLike = (0.07, 0.10, 0.03),
    hard_beds: int = 0,
    seed: int = 0,
) -> Array:
    """Generate gently folded, blocky layers on a compaction trend.

    Parameters
    ----------
    nt0 : int
        Number of time samples. Layers are 3 to 13 samples thick.
    spatdims : int or tuple of int, optional
        Shape of the section or cube. By default, one profile.
    spread : array_like
        Standard deviations of the layers' vp, vs and rho, as shares of the trend.
    hard_beds : int
        Number of carbonate or salt beds, 8 to 40 samples thick. Their tops have
        critical angles of roughly 30 to 50 degrees.
    seed : int
        Seed of the random numbers.

    Returns
    -------
    numpy.ndarray
        ``(nt0, 3, *spatdims)``: vp and vs in m/s, and rho in kg/m³.

    Examples
    --------
    >>> pz.datasets.layered_earth(200, (4, 5)).shape
    (200, 3, 4, 5)
    """
    nt0, shape = whole_number("nt0", nt0, 2), shape_tuple("spatdims", spatdims)
    rng = np.random.default_rng(seed)
    fold = np.zeros(shape)
    for axis in np.indices(shape):
        fold = fold + np.sin(2 * np.pi * (axis / rng.uniform(120, 240) + rng.random()))
    shift = np.rint(8 * (fold - fold.min())).astype(int)
    column = _column(rng, nt0 + shift.max(), three_weights("spread", spread))
    for _ in range(whole_number("hard_beds", hard_beds, 0)):
        top = rng.integers(nt0 // 10, nt0 - nt0 // 10)
        carbonate, salt = [5200.0, 2750.0, 2600.0], [4500.0, 2600.0, 2160.0]
        rock = np.array(carbonate if rng.random() < 0.6 else salt)
        column[top : top + rng.integers(8, 41)] = rock * rng.uniform(0.92, 1.08)
    return np.ascontiguousarray(np.moveaxis(column[np.add.outer(np.arange(nt0), shift)], -1, 1))


def _column(rng: np.random.Generator, length: int, spread: Array) -> Array:
    layer = np.repeat(np.arange(length), rng.integers(3, 14, length))[:length]
    draws = rng.standard_normal((length, 3)) @ np.linalg.cholesky(_CORRELATION).T
    trend = np.linspace([2600.0, 1200.0, 2200.0], [3400.0, 1750.0, 2400.0], length)
    column = trend * np.exp(spread * draws[layer])
    column[:, 1] = np.minimum(column[:, 1], 0.7 * column[:, 0])  # Poisson's ratio stays positive.
    return np.asarray(column)
