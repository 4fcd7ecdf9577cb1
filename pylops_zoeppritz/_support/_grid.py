"""The evenly spaced grid on which traces lie, by their line numbers."""

import numpy as np
from numpy.typing import NDArray

# A grid with more cells than this for each trace is almost empty.
MAX_CELLS_PER_TRACE = 100


def line_axis(numbers: NDArray[np.int32]) -> range:
    """Return the coarsest even spacing that holds all the numbers."""
    lines = np.unique(numbers).astype(np.int64)
    return range(lines[0], lines[-1] + 1, int(np.gcd.reduce(np.diff(lines))) or 1)


def grid_cells(*lines: NDArray[np.int32]) -> tuple[NDArray[np.int64], ...]:
    """Return each trace's row and column on the evenly spaced grid."""
    return tuple((line.astype(np.int64) - line.min()) // line_axis(line).step for line in lines)
