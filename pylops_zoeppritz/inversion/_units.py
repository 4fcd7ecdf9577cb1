"""Standard units, in which a problem is the same to the last bit whatever the user's.

L-BFGS amplifies rounding errors, and at wide angles one can tip it into another
minimum. So the solvers see each trace in units of its own background and
wavelets, rounded far below float32 precision but far above what a change of
units disturbs.
"""

import numpy as np

from .._support import Array

_DROPPED_BITS = 21  # Of 52: a relative step of about 3e-10.
_AMPLITUDE_STEP = 2.0**-34  # As a share of a wavelet's peak: about 6e-11.


def rounded(values: Array) -> Array:
    """Drop the last bits of each value, which a change of units would disturb."""
    bits = np.ascontiguousarray(values, dtype=np.float64).view(np.int64)
    bits = bits + (1 << (_DROPPED_BITS - 1))
    bits &= -(1 << _DROPPED_BITS)
    return bits.view(np.float64)


def rounded_amplitudes(values: Array, peak: Array | float) -> Array:
    """Divide by a wavelet's peak and round, evenly, since amplitudes pass through zero."""
    steps = values * (1 / (peak * _AMPLITUDE_STEP))
    return np.multiply(np.rint(steps, out=steps), _AMPLITUDE_STEP, out=steps)


def trace_units(background: Array) -> Array:
    """Return ``(ntraces, 3, 1)``: a velocity for both vp and vs, and a density."""
    return np.asarray(background.max(axis=2, keepdims=True)[:, [0, 0, 2]])
