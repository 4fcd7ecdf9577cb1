"""Telling wild traces from loud geology, by a few numbers for each stack of each trace.

A bright spot or a hard bed is loud for a short time, and so are its neighbours. Noise and spikes
are not shared with the neighbours, and a wrong scale also raises the quiet part of a trace.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support import Array

# A trace is compared with this many on either side, each moved by up to as many steps.
NEIGHBOURS = 2
_STEP = 1 / 8  # In periods.
# What a fifth of the traces share is usual. Wild is this many times that, beyond any likely gain.
_USUAL, _WILD = 0.8, 3.5
# Fewer traces cannot say what is usual.
_FEWEST = 8
# Wild noise may lie wholly in the wavelet's band, where it does more harm than the usual noise.
_CAUTION = 0.25


def trace_sizes(values: Array, counts: NDArray[np.intp], period: float) -> NDArray[np.float32]:
    """Return ``(3, ntheta, ntraces)`` amplitudes of trace-first data, with ``counts`` live samples.

    They are the RMS; the RMS of the difference from the most similar neighbour, or from zero;
    and the RMS of Gaussian noise that has the same quietest third.
    """
    nt0, energy = values.shape[2], np.vecdot(values, values)
    unshared, stride = energy.copy(), max(round(_STEP * period), 1)
    reach = stride * min(NEIGHBOURS, (nt0 - 1) // stride)
    for step in range(1, NEIGHBOURS + 1):
        products = [
            np.vecdot(
                values[step:, :, max(lag, 0) : nt0 + min(lag, 0)],
                values[:-step, :, max(-lag, 0) : nt0 + min(-lag, 0)],
            )
            for lag in range(-reach, reach + 1, stride)
        ]
        apart = np.maximum(energy[step:] + energy[:-step] - 2 * np.max(products, axis=0), 0)
        for side in (unshared[step:], unshared[:-step]):
            np.minimum(side, apart, out=side)
    ordered = np.abs(values, dtype=np.float32, casting="same_kind")
    ordered.sort()
    third = np.minimum(nt0 - counts + counts // 3, nt0 - 1)
    # A third of Gaussian numbers lie within 0.43 deviations of zero.
    quiet = np.take_along_axis(ordered, third[:, :, None], 2)[:, :, 0] / 0.43
    sizes = np.array([*np.sqrt(np.array([energy, unshared]) / np.maximum(counts, 1)), quiet])
    return sizes.swapaxes(1, 2).astype(np.float32)


def credit_from(sizes: NDArray[np.float32]) -> NDArray[Any] | None:
    """Return ``(1, ntheta, ntraces)`` factors on the weights, or None if no trace is wild.

    A wild stack is taken to be all noise, and its factor brings it below the usual noise. The
    factors are powers of two, so that rounding, units and chunks leave them alone.
    """
    credit = np.ones((1, *sizes.shape[1:]), np.float32)
    for j, stack in enumerate(sizes.swapaxes(0, 1)):
        if len(live := np.flatnonzero(stack[0])) < _FEWEST:
            continue
        whole, unshared, quiet = measured = stack[:, live].astype(float)
        usual = np.quantile(measured, _USUAL, axis=1, method="lower")
        # An event may change by half its amplitude from one trace to the next.
        stray = np.sqrt(np.maximum(unshared**2 - whole**2 / 4, 0))
        # In data with little noise, nothing weaker than a usual trace is wild.
        limits = np.maximum(_WILD * usual[1:], usual[0])
        wild = (stray > limits[0]) | (np.minimum(quiet, whole) > limits[1])
        noise = _CAUTION * max(usual[1] / np.sqrt(2), usual[0] / 10)
        credit[0, j, live[wild]] = 2 ** np.round(np.log2(noise / whole[wild]))
    return credit if (credit < 1).any() else None
