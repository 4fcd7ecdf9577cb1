"""Shear velocity where it was not logged, from the rocks in which it was."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .._support import Array

_FEWEST = 8  # Samples with a shear log. Fewer cannot fix a mean and two slopes.
# Slopes are held back as if by this many samples that spread by 5 % and show none.
_RIDGE = 4 * 0.05**2


def lacks_shear(logs: Array) -> NDArray[np.bool_]:
    """Tell which samples of ``(..., 3)`` logs have vp and rho, but no vs."""
    return np.asarray((np.isnan(logs) == [False, True, False]).all(axis=-1))


def with_shear(logs: Array, labels: Array, known: Sequence[tuple[Array, Array]]) -> Array:
    """Return ``(..., 3)`` logs with vs wherever they have vp and rho, if enough is ``known``.

    ``known`` holds the logs and labels of each well. ln(vs / vp) is regressed on ln vp and ln rho
    in the facies of each sample, or in all rocks for a facies that has too little shear log.
    """
    rocks, codes = (np.concatenate(part) for part in zip(*known, strict=True))
    solid = ((rocks > 0) & np.isfinite(rocks)).all(axis=1)
    gaps = lacks_shear(logs) & (logs[..., ::2] > 0).all(axis=-1)
    if solid.sum() < _FEWEST or not gaps.any():
        return logs
    rocks, codes, filled = np.log(rocks[solid]), codes[solid], logs.copy()
    for code in np.unique(labels[gaps]):
        own, rows = codes == code, gaps & (labels == code)
        like = rocks[own] if code >= 0 and own.sum() >= _FEWEST else rocks
        centre, ratio = like[:, ::2].mean(axis=0), like[:, 1] - like[:, 0]
        x = like[:, ::2] - centre
        slopes = np.linalg.solve(x.T @ x + _RIDGE * np.eye(2), x.T @ ratio)
        predicted = ratio.mean() + (np.log(logs[rows][:, ::2]) - centre) @ slopes
        filled[rows, 1] = logs[rows, 0] * np.exp(predicted.clip(ratio.min(), ratio.max()))
    return filled
