"""Amplitudes that no usual earth gives with the wavelet."""

import numpy as np
from numpy.typing import NDArray

from ..._support import Array

# RMS amplitudes over the wavelet's peak. Real logs give 0.03 to 0.11: see benchmarks/mistakes.py.
_QUIET, _USUAL, _LOUD = 0.01, 0.05, 0.22
# A lone reflector in a long trace has a low RMS, so quiet data must also have no sample above this.
_QUIET_PEAK = 0.04
# Below this, check_scale has already warned.
_FAINT_PEAK = 1e-4
# A window of fewer samples can lie within one even rock.
_SHORTEST = 64


def scale_mistake(values: Array, live: NDArray[np.bool_], quiet: bool) -> str | None:
    """Judge trace-first stacks, by ascending angle and in units of their wavelets' peaks."""
    counts = live.sum(axis=(0, 2))
    if not counts.any():
        return None
    levels = np.sqrt(np.einsum("xat,xat->a", values, values)[counts > 0] / counts[counts > 0])
    # Far stacks can be loud past a critical angle, and near ones quiet over a class II sand.
    if levels[0] > _LOUD:
        level, contrasts, wavelet = levels[0], "large", "weak"
    elif (
        quiet
        and levels.max() < _QUIET
        and _FAINT_PEAK <= np.abs(values).max() < _QUIET_PEAK
        and live.sum(axis=2).max() >= _SHORTEST
    ):
        level, contrasts, wavelet = levels.max(), "small", "strong"
    else:
        return None
    return (
        f"The data imply implausibly {contrasts} contrasts: their RMS amplitude is {level:.2g} of "
        f"the peak of wav, where about {_USUAL} is usual. The scale of wav may be some "
        f"{max(level / _USUAL, _USUAL / level):.0f} times too {wavelet}. Scale it to the data at a "
        f"well with pz.tie_well or, with no well, multiply it by about {level / _USUAL:.2g}."
    )
