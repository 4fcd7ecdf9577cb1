"""Earth models on a time axis: a generated one, and two public ones."""

import numpy as np
from numpy.typing import ArrayLike

from .._support import Array, positive_number, real_array, shape_tuple, three_weights, whole_number
from ._fetch import fetch

_COLUMNS, _CELLS, _CELL_SIZE = 1701, 351, 10.0  # Marmousi's grid, whose cells are squares in m.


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
    """Return ``(length, 3)``: random blocky layers on the compaction trend."""
    layer = np.repeat(np.arange(length), rng.integers(3, 14, length))[:length]
    correlation = [[1.0, 0.7, 0.4], [0.7, 1.0, 0.3], [0.4, 0.3, 1.0]]  # Of vp, vs and rho.
    draws = rng.standard_normal((length, 3)) @ np.linalg.cholesky(correlation).T
    trend = np.linspace([2600.0, 1200.0, 2200.0], [3400.0, 1750.0, 2400.0], length)
    column = trend * np.exp(spread * draws[layer])
    column[:, 1] = np.minimum(column[:, 1], 0.7 * column[:, 0])  # Poisson's ratio stays positive.
    return np.asarray(column)


def well_log() -> tuple[Array, Array]:
    """Load the well log of Grana, Mukerji and Doyen (2021).

    The file comes through `fetch`; ``credit("grana")`` gives its credit and licence.

    Returns
    -------
    time : numpy.ndarray
        ``(99,)``: two-way time in s, at 1 ms.
    logs : numpy.ndarray
        ``(99, 3)``: vp and vs in m/s, and rho in kg/m³.

    Examples
    --------
    >>> time, logs = pz.datasets.well_log()  # doctest: +SKIP
    """
    table = np.loadtxt(fetch("grana/data3log.dat"))
    return table[:, 3].copy(), 1000 * table[:, :3]


def marmousi(
    columns: ArrayLike | None = None, *, dt: float = 0.002, nt0: int | None = None
) -> tuple[Array, Array]:
    """Load Marmousi-2 in vertical two-way time, from the sea surface down.

    The files come through `fetch`; ``credit("marmousi")`` gives their credit and licence.
    Each sample takes the value of the 10 m cell at the middle of the interval that ends
    at its time, so steps stay sharp and the water has ``vs = 0``.

    Parameters
    ----------
    columns : int or array_like of int, optional
        Columns from 0 to 1700, which are 10 m apart. By default, all. One integer gives
        a profile.
    dt : float
        Sample interval in s.
    nt0 : int, optional
        Number of samples. By default, as many as all the chosen columns fill. Below the
        base of the model, its last cell continues.

    Returns
    -------
    time : numpy.ndarray
        ``(nt0,)``: two-way time in s, from zero.
    model : numpy.ndarray
        ``(nt0, 3, *columns.shape)``: vp and vs in m/s, and rho in kg/m³.

    Examples
    --------
    >>> time, model = pz.datasets.marmousi(range(0, 1701, 10))  # doctest: +SKIP
    """
    chosen = real_array("columns", np.arange(_COLUMNS) if columns is None else columns)
    are_integers = chosen.size and chosen.dtype.kind in "iu"
    if not (are_integers and np.isin(chosen, range(_COLUMNS)).all()):
        raise ValueError(f"columns is {columns!r}. Give integers from 0 to {_COLUMNS - 1}.")
    dt = positive_number("dt", dt)
    if dt > 0.1:
        raise ValueError(f"dt is {dt:g}. Give it in seconds, such as 0.002.")
    nt0 = None if nt0 is None else whole_number("nt0", nt0, 2)
    paths = [fetch(f"marmousi/{name}_351x1701_10m.bin") for name in ("vp", "vs", "ro")]
    grids = [np.fromfile(path, "<f4").reshape(_COLUMNS, _CELLS) for path in paths]
    cells = np.stack([grid[chosen.ravel()] for grid in grids], axis=2).astype(np.float64)
    bases = np.cumsum(2 * _CELL_SIZE / cells[:, :, 0], axis=1)
    time: Array = dt * np.arange(nt0 or int(bases[:, -1].min() / dt) + 1, dtype=np.float64)
    profiles = [
        column[np.searchsorted(base[:-1], time - dt / 2)]
        for column, base in zip(cells, bases, strict=True)
    ]
    return time, np.stack(profiles, axis=2).reshape(len(time), 3, *chosen.shape)
