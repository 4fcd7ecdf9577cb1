"""The map between time and position in the layering."""

import numpy as np

from ._checks import Array


def corresponding(time: Array, tops: Array, other: Array) -> Array:
    """Return ``(len(time), ntraces)``: when another place meets the beds of some traces.

    The horizons' times are ``tops`` at the traces, and ``other`` at that place. Beds keep their
    share of a zone's thickness, and their distance from the outer horizons.
    """
    delays = tops - other[:, None]
    times = time[:, None] - delays[0]
    layers = zip(tops[:-1], np.diff(tops, axis=0), np.diff(delays, axis=0), strict=True)
    for top, thickness, growth in layers:
        times -= growth * ((time[:, None] - top) / np.maximum(thickness, 1e-12)).clip(0, 1)
    return times
