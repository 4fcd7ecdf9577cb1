"""Public earth models, on a time axis."""

import numpy as np
from numpy.typing import ArrayLike

from .._support import Array, positive_number, real_array, whole_number
from ._fetch import fetch

_COLUMNS, _CELLS, _CELL_SIZE = 1701, 351, 10.0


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
    if (
        not chosen.size
        or chosen.dtype.kind not in "iu"
        or not np.isin(chosen, range(_COLUMNS)).all()
    ):
        raise ValueError(f"columns is {columns!r}. Give integers from 0 to {_COLUMNS - 1}.")
    dt = positive_number("dt", dt)
    if dt > 0.1:
        raise ValueError(f"dt is {dt:g}. Give it in seconds, such as 0.002.")
    nt0 = None if nt0 is None else whole_number("nt0", nt0, 2)
    cells = np.stack([_grid(name)[chosen.ravel()] for name in ("vp", "vs", "ro")], axis=2)
    bases = np.cumsum(2 * _CELL_SIZE / cells[:, :, 0], axis=1)
    time: Array = dt * np.arange(nt0 or int(bases[:, -1].min() / dt) + 1, dtype=np.float64)
    profiles = [
        column[np.searchsorted(base[:-1], time - dt / 2)]
        for column, base in zip(cells, bases, strict=True)
    ]
    return time, np.stack(profiles, axis=2).reshape(len(time), 3, *chosen.shape)


def _grid(name: str) -> Array:
    values = np.fromfile(fetch(f"marmousi/{name}_351x1701_10m.bin"), "<f4")
    return values.reshape(_COLUMNS, _CELLS).astype(np.float64)
