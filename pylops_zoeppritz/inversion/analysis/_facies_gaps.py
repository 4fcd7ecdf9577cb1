"""Facies for the samples at which a result has probabilities, but no realizations."""

from typing import Any

import numpy as np

from ..._support import Array

# Keeps a facies of no probability from dividing by zero.
_TINY = 1e-12


def filled(labels: Any, shares: Array, levels: Any, chain: Array, uniform: Array) -> Any:
    """Replace the -1 in ``(nt0, ntraces, count)`` labels by beds that continue the known ones.

    They follow the prior's ``chain``, bent to keep the ``(nt0, nfacies, ntraces)`` ``shares``.
    ``uniform`` is shaped like the labels. All draws of a trace have the same gaps.
    """
    labels, shares, gaps = labels.copy(), shares.swapaxes(1, 2) + _TINY, labels[:, :, 0] < 0

    def extend(t: int, source: int) -> None:
        x = np.flatnonzero(gaps[t] & ~gaps[source])
        if len(x):
            below = max(t, source)
            pairs = _pairs(shares[below - 1, x], shares[below, x], chain[levels[x, below], :-1])
            pairs = pairs if t == below else pairs.swapaxes(1, 2)
            odds = pairs[np.arange(len(x))[:, None], labels[source, x]]
            labels[t, x], gaps[t, x] = _chosen(odds, uniform[t, x]), False

    empty = gaps.all(axis=0)
    labels[0, empty], gaps[0, empty] = _chosen(shares[0, empty, None], uniform[0, empty]), False
    for t in range(1, len(labels)):
        extend(t, t - 1)
    for t in range(len(labels) - 2, -1, -1):
        extend(t, t + 1)
    return labels


def _pairs(above: Array, below: Array, transitions: Array) -> Array:
    """Return the chance of each pair of facies, by scaling a chain to the shares of two samples."""
    pairs = above[:, :, None] * transitions
    for _ in range(300):  # Sinkhorn's iteration.
        found = pairs.sum(axis=1)
        if np.abs(found - below).max() < 1e-4:  # Far finer than draws can show.
            break
        pairs *= (below / np.maximum(found, _TINY**2))[:, None]
        pairs *= (above / pairs.sum(axis=2))[:, :, None]
    return pairs


def _chosen(odds: Array, uniform: Array) -> Any:
    """Draw an index along the last axis, in proportion to ``odds``, from uniform numbers."""
    total = np.cumsum(odds, axis=-1)
    return np.sum(total[..., :-1] < uniform[..., None] * total[..., -1:], axis=-1)
