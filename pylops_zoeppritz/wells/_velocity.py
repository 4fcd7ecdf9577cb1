"""Comparing a cube of seismic velocities with a well."""

import numpy as np

from .._support import FOOT, Array, warn

# Logarithms of the ratios between m/s, km/s, ft/s and kft/s.
_UNIT_RATIOS = np.add.outer(np.log([1e-3, 1, 1e3]), np.log([FOOT, 1, 1 / FOOT])).ravel()


def check_against_well(name: str, log_ratio: Array) -> None:
    """Warn if no unit explains the logarithm of the cube's velocity over a well's."""
    errors = np.median(log_ratio) - _UNIT_RATIOS
    ratio = np.exp(errors[np.abs(errors).argmin()])
    if not 0.8 < ratio < 1.25:
        warn(
            f"velocity is {ratio:.2f} times the vp of {name}, in the nearest usual unit. "
            "Give interval P velocity in two-way time, not RMS or average velocity."
        )
