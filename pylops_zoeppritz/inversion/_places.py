"""When and where a result's samples are."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support import GEOGRAPHIC_UNITS, Array, in_metres

# In m. Neighbouring traces that are closer than this have coordinates in degrees, or none.
_SMALLEST_BIN = 0.1
_USUAL_BIN = 25.0  # In m, for traces that have no coordinates.


@dataclass(frozen=True, eq=False)
class Places:
    """The time of each sample in s, and each trace's line numbers and coordinates."""

    time: Array
    inline: NDArray[np.int32]
    crossline: NDArray[np.int32]
    x: Array
    y: Array
    xy_unit: str | None = None  # One of XY_UNITS, if it was stated.

    def select(self, traces: Any) -> "Places":
        """Return those of some traces."""
        names = "inline", "crossline", "x", "y"
        return replace(self, **{name: getattr(self, name)[traces] for name in names})

    def located(self) -> tuple[Array, Array]:
        """Return ``(n, 2)`` line numbers and coordinates, of the traces that have both."""
        lines, xy = np.c_[self.inline, self.crossline].astype(float), np.c_[self.x, self.y]
        known = np.isfinite(xy).all(axis=1) & xy.any(axis=1)
        return lines[known], xy[known]

    def in_metres(self) -> "Places":
        """Return them with coordinates in m."""
        x, y = in_metres(np.c_[self.x, self.y], self.xy_unit).T
        return replace(self, x=x, y=y, xy_unit="m")

    def to_map(self) -> Array | None:
        """Return the ``(3, 2)`` matrix from inline, crossline and 1 to x and y, if one fits."""
        lines, xy = self.located()
        if len(lines) < 3 or self.xy_unit in GEOGRAPHIC_UNITS:
            return None
        middle, centre = lines.mean(axis=0), xy.mean(axis=0)
        steps, _, rank, _ = np.linalg.lstsq(lines - middle, xy - centre, rcond=1e-9)
        side, misfit = np.sqrt(abs(np.linalg.det(steps))), (lines - middle) @ steps + centre - xy
        if rank < 2 or side < _SMALLEST_BIN or np.median(np.hypot(*misfit.T)) > side:
            return None
        return np.vstack([steps, centre - middle @ steps])

    def on_ground(self, lines: Array) -> Array:
        """Return where ``(n, 2)`` line numbers lie, in m. Without coordinates, bins are usual."""
        if not self.bin()[1]:
            return lines * _USUAL_BIN
        known, xy = self.in_metres().located()
        middle, centre = known.mean(axis=0), xy.mean(axis=0)
        steps = np.linalg.lstsq(known - middle, xy - centre, rcond=1e-9)[0]
        return np.asarray((lines - middle) @ steps + centre)

    def bin(self) -> tuple[float, int]:
        """Return a trace's m² and 2, or its m of a 2-D line and 1, or else 1 and 0."""
        steps = [
            max(np.gcd.reduce(np.diff(np.unique(n))), 1) for n in (self.inline, self.crossline)
        ]
        metric = self.in_metres()
        if (matrix := metric.to_map()) is not None:
            return float(abs(np.linalg.det(matrix[:2])) * np.prod(steps)), 2
        lines, xy = metric.located()
        if len(lines) > 1 and np.linalg.matrix_rank(lines - lines[0]) == 1:
            order = np.lexsort(lines.T)
            length = np.hypot(*np.diff(xy[order], axis=0).T).sum()
            if (spacing := length / np.max(np.ptp(lines, axis=0) / steps)) >= _SMALLEST_BIN:
                return float(spacing), 1
        return 1.0, 0
