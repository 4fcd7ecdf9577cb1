"""Rough covariances of the scaled departures, which precondition the descent from Python."""

from collections.abc import Callable

import numpy as np
import scipy.fft

from ..._kernels import Damping, preconditioner
from ..._support import Array
from .._problem import Part
from ._damping import no_damping
from ._descent import Descent

# It multiplies a trace-first array, which it may overwrite.
Covariance = Callable[[Array], Array]

# Damping is designed for this many values of the stiffness.
_LEVELS = 24


def lone_covariance(part: Part) -> Covariance:
    """Return the prior's, for each trace by itself."""
    damping = no_damping(len(part.start))

    def multiply(rows: Array) -> Array:
        preconditioner.damped_traces(part.prior, damping, rows)
        return rows

    return multiply


def coupled_covariance(descent: Descent, part: Part, stiffness: Array) -> Covariance:
    """Return that of a typical trace, with a prior that is stiffer at each lateral wavenumber.

    ``stiffness`` is shaped like the grid of traces, and holds a factor for each of its cosines.
    """
    levels = np.geomspace(1, stiffness.max(), _LEVELS)
    nearest = np.interp(stiffness.ravel(), levels, np.arange(_LEVELS)).round().astype(np.int64)
    counts = np.count_nonzero(part.batch.weights, axis=(1, 2))
    typical = part.select(np.full(_LEVELS, np.argsort(counts, kind="stable")[len(counts) // 2]))
    shrunk = typical.prior.covariance / levels[:, None, None]
    typical = typical._replace(prior=typical.prior._replace(covariance=shrunk))
    designed = descent.linear.damping(typical, descent.whitener(typical.batch.weights))
    damping = Damping(*(array[nearest] for array in designed))
    prior, axes = part.prior._replace(covariance=shrunk[nearest]), range(stiffness.ndim)

    def multiply(rows: Array) -> Array:
        cube = rows.reshape(*stiffness.shape, -1)
        cosines = scipy.fft.dctn(cube, axes=axes, norm="ortho", overwrite_x=True)
        preconditioner.damped_traces(prior, damping, cosines.reshape(rows.shape))
        cube = scipy.fft.idctn(cosines, axes=axes, norm="ortho", overwrite_x=True)
        return np.asarray(cube.reshape(rows.shape))

    return multiply
