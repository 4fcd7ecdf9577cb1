"""The slopes of events between neighbouring traces, by windowed correlation.

A *link* joins a trace to the next along a spatial axis. Its slope is in samples, and
is positive where events come later at the next trace.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter

from ..._support import Array

_SLOPES = np.arange(-32, 33) / 4
# Noise is often shared by adjacent traces, and would pass for flat events. So compare those
# that are this far apart.
_OFFSETS = (2, 3)
# Deviations of the window: in samples, along the link's axis, and across it.
_SAMPLES, _ALONG, _ACROSS = 12.0, 3.0, 1.5
# Slopes vary slowly in time, so there is one for each block of this many samples.
_BLOCK = 4
_MOST_STACKS = 3
# Between these coherences, a link goes from no strength to its whole.
_DOUBTFUL, _SURE = 0.2, 0.6
# The window hides a fault. So between these shares of that coherence, in its own two traces
# alone, a link goes from cut to whole.
_CUT, _WHOLE = 0.5, 0.9


def along_dip(cube: Array, axis: int, given: Array | None = None) -> tuple[Array, Array]:
    """Return slopes and strengths, ``(*links, nt0)``, for data ``(*spatdims, n, nt0)``."""
    blocks = np.arange(cube.shape[-1]) // _BLOCK
    scores, own = _scores(cube, axis), _scores(cube, axis, (1,), along=0.0)
    if given is None:
        best = scores.argmax(axis=0).clip(1, len(_SLOPES) - 2)
        before, peak, after = (_at(scores, best + k) for k in (-1, 0, 1))
        shift = (after - before) / np.maximum(2 * (2 * peak - before - after), 1e-6)
        slopes, judged = (_SLOPES[best] + shift.clip(-1, 1) / 4)[..., blocks], np.ones(1, bool)
    else:
        nearest = np.rint((given[..., ::_BLOCK] - _SLOPES[0]) * 4).astype(int)
        best = nearest.clip(0, len(_SLOPES) - 1)
        slopes, judged = given, best == nearest  # Steeper ones are taken on trust.
    coherence, local = _at(scores, best), _at(own, best)
    # A link to a dead trace has no coherence of its own, and is left whole.
    share = np.where(local == 0, 1.0, local / np.maximum(coherence, _DOUBTFUL))
    strength = np.interp(coherence, (_DOUBTFUL, _SURE), (0, 1)) * np.interp(
        share, (_CUT, _WHOLE), (0, 1)
    )
    strength = np.where(judged, strength, 1.0)[..., blocks]
    # Rounding keeps them the same in any units of the data.
    return np.rint(slopes * 256) / 256, np.rint(strength * 256).astype(float) / 256


def flat_and_best(cube: Array) -> Array:
    """Sum the coherence of the coherent places, along the horizontal and along their dip."""
    sums = np.zeros(2)
    for axis in np.flatnonzero(np.greater(cube.shape[:-2], _OFFSETS[0])):
        # A few short strips are enough, and keep this quick.
        lines = np.moveaxis(cube, axis, -3).reshape(-1, cube.shape[axis], *cube.shape[-2:])
        count = int(np.clip(cube[..., 0, 0].size // 15, 1, 6))
        for share in (np.arange(count) + 0.5) / count:
            first = int(share * max(lines.shape[1] - 12, 0))
            scores = _scores(lines[int(share * len(lines)), first : first + 12], 0, _OFFSETS[:1])
            coherent = scores.max(axis=0) > _SURE
            sums += scores[len(_SLOPES) // 2][coherent].sum(), scores.max(axis=0)[coherent].sum()
    return sums


def _at(scores: NDArray[Any], index: NDArray[Any]) -> NDArray[Any]:
    return np.take_along_axis(scores, index[None], axis=0)[0]


def _scores(
    cube: Array, axis: int, offsets: tuple[int, ...] = _OFFSETS, along: float = _ALONG
) -> NDArray[np.float32]:
    """Return the coherence of each link along each slope: ``(nslopes, *links, nblocks)``."""
    groups = np.array_split(cube, min(cube.shape[-2], _MOST_STACKS), axis=-2)
    stacks = np.stack([group.sum(axis=-2) for group in groups], axis=-2)
    stacks = (stacks / (np.abs(stacks).max() or 1.0)).astype(np.float32)
    count = cube.shape[axis]
    across = [along if k == axis else _ACROSS for k in range(cube.ndim - 2)]
    usable = [offset for offset in offsets if offset < count] or [1]
    total = np.zeros((), np.float32)
    for offset in usable:
        first = np.clip(np.arange(count - 1) - (offset - 1) // 2, 0, count - 1 - offset)
        reach = int(_SLOPES[-1]) * offset + 2
        found = _correlations(
            stacks.take(first, axis), stacks.take(first + offset, axis), reach, across
        )
        distance = _SLOPES[:, None] * offset - np.arange(-reach, reach + 1)
        lanczos = np.sinc(distance) * np.sinc(distance / 3) * (np.abs(distance) < 3)
        lanczos /= lanczos.sum(axis=1, keepdims=True) * len(usable)
        total = total + np.tensordot(lanczos.astype(np.float32), found, 1)
    return total


def _correlations(
    one: NDArray[Any], other: NDArray[Any], reach: int, across: list[float]
) -> NDArray[Any]:
    """Return the windowed correlation of pairs of gathers, at lags up to ``reach`` either way."""
    live = one.any(axis=-1, keepdims=True) & other.any(axis=-1, keepdims=True)
    length, margin = -(-one.shape[-1] // _BLOCK) * _BLOCK, reach // 2 + 1
    padding = [(0, 0)] * (one.ndim - 1) + [(margin, margin + length - one.shape[-1])]
    one, other = (np.pad(traces * live, padding) for traces in (one, other))
    energies = [
        gaussian_filter(
            np.sum(traces**2, axis=-2), (*across, _SAMPLES), mode="constant", truncate=2.5
        )
        for traces in (one, other)
    ]
    found = np.empty((2 * reach + 1, *one.shape[:-2], length // _BLOCK), np.float32)
    scales = np.empty_like(found)
    for k, lag in enumerate(range(-reach, reach + 1)):
        early, late = (
            slice(at, at + length) for at in (margin - lag // 2, margin + lag - lag // 2)
        )
        products = np.einsum("...jt,...jt->...t", one[..., early], other[..., late])
        found[k] = sum(products[..., phase::_BLOCK] for phase in range(_BLOCK))
        scales[k] = (energies[0][..., early] + energies[1][..., late])[..., _BLOCK // 2 :: _BLOCK]
    found = gaussian_filter(found, (0, *across, _SAMPLES / _BLOCK), mode="constant", truncate=2.5)
    return found / (_BLOCK / 2 * scales + 1e-12)
