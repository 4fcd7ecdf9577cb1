"""Trying sharp steps in one trace: at each position near a sample, and of each size.

A step after sample ``i`` flattens ``flank`` samples on either side. Its *contrasts* are those of
ln(vp, vs, rho). It is scored by the power of the weighted residual, less that along the rows of
``absorbed``.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from .convolution import BLOCK
from .deferred import reference
from .jit import Array, borrowing_entry, kernel
from .mixing import multiply
from .modelling import Channels, Workspace, add_segment
from .vectors import dot, set_scaled

# Steps in ln(vp). Their spacing is well below that of the cusps of 5-degree angles.
_SPACING, _SIZES = 0.03, 40
# A compass search refines the best few positions, with shrinking moves.
_MOVES, _MOVE_SCALES, _FINALISTS = (0.015, 0.15, 0.08), (1.0, 1.0, 0.5, 0.5, 0.25, 0.125), 3
# A step that scores this many times worse than none has stronger data than all that it is meant
# to explain, so it is already too large.
_HOPELESS = 4.0
_STIFFEST = 0.86  # Of vs / vp.


class _Window(NamedTuple):
    channels: Channels
    work: Workspace
    model: Array
    flank: int
    first: int  # The window's first sample.
    weights: Array  # (nchannels, length), as are the next three.
    residual: Array
    target: Array  # The residual, without the interfaces that a step replaces.
    trial: Array
    absorbed: Array  # (3, nchannels)
    spare: Array  # (3, length + BLOCK)
    segment: Array


@kernel
def _ends(model: Array, i: int, flank: int) -> tuple[int, int]:
    return max(i - flank, 0), min(i + flank + 1, model.shape[1] - 1)


@kernel
def _put_step(model: Array, i: int, flank: int, contrasts: Array) -> None:
    top, bottom = _ends(model, i, flank)
    for k in range(3):
        middle, factor = math.sqrt(model[k, top] * model[k, bottom]), math.exp(contrasts[k] / 2)
        for s in range(max(i - flank + 1, 0), min(i + flank, bottom) + 1):
            # A fluid keeps its vs of zero, and the solid beside it its own.
            if middle * model[k, s] > 0.0:
                model[k, s] = middle * factor if s > i else middle / factor
            if k == 1:
                model[1, s] = min(model[1, s], _STIFFEST * model[0, s])


@kernel
def _add(pointer: Any, i: int, contrasts: Array, factor: float, base: Array, out: Array) -> None:
    """Add to ``base`` the data of the samples around ``i``: with a step, given ``contrasts``."""
    window = pointer[0]
    top, bottom = _ends(window.model, i, window.flank)
    segment = window.segment[: 3 * (bottom + 1 - top)].reshape((3, bottom + 1 - top))
    for k in range(3):
        set_scaled(1.0, window.model[k, top : bottom + 1], segment[k])
    if contrasts.size:
        _put_step(segment, i - top, window.flank, contrasts)
    set_scaled(1.0, base.reshape(-1), out.reshape(-1))
    add_segment(window.channels, segment, top - window.first, factor, window.work, out)


@kernel
def _power(rows: Array, weights: Array, absorbed: Array, spare: Array) -> float:
    """Return the score of a residual, which is overwritten."""
    flat, factors = rows.reshape(-1), weights.reshape(-1)
    for c in range(flat.size):
        flat[c] *= factors[c]
    total = dot(flat, flat)
    multiply(absorbed, rows, rows.shape[1], spare)
    for k in range(len(absorbed)):
        total -= dot(spare[k, : rows.shape[1]], spare[k])
    return total


@kernel
def _consider(pointer: Any, i: int, contrasts: Array, best: Array) -> float:
    """Return a step's score. ``best`` keeps the contrasts and the score of the best so far."""
    window = pointer[0]
    _add(pointer, i, contrasts, -1.0, window.target, window.trial)
    score = _power(window.trial, window.weights, window.absorbed, window.spare)
    if score < best[3]:
        best[0], best[1], best[2], best[3] = contrasts[0], contrasts[1], contrasts[2], score
    return score


def place_step(
    channels: Channels,
    work: Workspace,
    model: Array,
    weights: Array,
    residual: Array,
    absorbed: Array,
    first: int,
    positions: tuple[int, int],
    flank: int,
    limit: float,
) -> bool:
    """Put the best step in ``model``, if it scores below ``limit``, and tell whether it did.

    ``weights`` and ``residual`` start at sample ``first``. ``positions`` is a range.
    """
    # `multiply` goes on past the rows, to the end of a block.
    target, trial = np.zeros(2 * residual.size + BLOCK)[:-BLOCK].reshape(2, *residual.shape)
    spare = np.empty((3, residual.shape[1] + BLOCK))
    rows = weights.copy(), residual.copy(), target, trial, absorbed, spare
    window = _Window(channels, work, model, flank, first, *rows, np.empty(6 * flank + 6))
    best = np.full((positions[1] - positions[0], 4), np.inf)
    return _search(window, positions[0], limit, best, np.empty((3, 3)))


@borrowing_entry
def _search(window: _Window, start: int, limit: float, best: Array, room: Array) -> bool:
    pointer, stop, model, flank = reference(window), start + len(best), window.model, window.flank
    residual, target = window.residual, window.target
    contrasts, centre, found = room[0], room[1], room[2]
    for i in range(start, stop):
        _add(pointer, i, contrasts[:0], 1.0, residual, target)
        # Each size keeps the model's own steps in vs / vp and rho.
        top, bottom = _ends(model, i, flank)
        for k in range(3):
            solid = model[k, top] * model[k, bottom] > 0.0
            centre[k] = math.log(model[k, bottom] / model[k, top]) if solid else 0.0
        level = 0.0
        for size in range(_SIZES):
            contrasts[0], contrasts[2] = size * _SPACING, centre[2]
            contrasts[1] = contrasts[0] + centre[1] - centre[0]
            score = _consider(pointer, i, contrasts, best[i - start])
            level = level if size else score
            if score > _HOPELESS * level:
                break
    winner = -1
    for _ in range(min(_FINALISTS, len(best))):
        n = 0
        for other in range(len(best)):
            n = other if best[other, 3] < best[n, 3] else n
        _add(pointer, start + n, contrasts[:0], 1.0, residual, target)
        for scale in _MOVE_SCALES:
            set_scaled(1.0, best[n, :3], centre)
            for move in range(6):
                set_scaled(1.0, centre, contrasts)
                contrasts[move % 3] += (scale if move < 3 else -scale) * _MOVES[move % 3]
                _consider(pointer, start + n, contrasts, best[n])
        if best[n, 3] < limit:
            winner, limit = start + n, best[n, 3]
            set_scaled(1.0, best[n, :3], found)
        best[n, 3] = np.inf
    if winner >= 0:
        _put_step(model, winner, flank, found)
    return winner >= 0
