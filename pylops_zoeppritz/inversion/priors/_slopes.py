"""The slopes of events between neighbouring traces, by windowed correlation.

A *link* joins a trace to the next along a spatial axis. Its slope is in samples, and
is positive where events come later at the next trace. The data are first resampled to
`_PERIOD` samples a period, so that neither the answer nor its cost depends on their sampling.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.signal import resample_poly

from ..._kernels import GRADES, blur, lagged_products
from ..._support import Array, dominant_period

_PERIOD = 10  # All samples in these constants are tenths of a period.
_SLOPES = np.arange(-32, 33) / 4  # Those that are tried, in samples a trace.
# Noise is often shared by adjacent traces, and would pass for flat events. So compare those
# that are this far apart.
_OFFSETS = (2, 3)
# Deviations of the window: in samples, along the link's axis, and across it.
_SAMPLES, _ALONG, _ACROSS = 12.0, 3.0, 1.5
# Slopes vary slowly in time, so there is one for each block of this many samples.
_BLOCK = 4  # That of `lagged_products`.
_MOST_STACKS = 3  # More are summed into so many, which bounds the cost.
# Between these coherences, a link goes from no strength to its whole.
_DOUBTFUL, _SURE = 0.2, 0.6
# The window hides a fault. So between these shares of that coherence, in its own two traces
# alone, a link goes from cut to whole.
_CUT, _WHOLE = 0.5, 0.9
# Events that move by 0.3 periods over a level coupling's length lose about what it gains them.
_HARMFUL = 0.3 * _PERIOD
# Up to this many samples a period, the window spans enough of an event without resampling.
_FINEST = 20


def along_dip(
    cube: Array,
    axis: int,
    given: Array | None = None,
    period: float | None = None,
    in_samples: bool = False,
) -> tuple[Array, Array]:
    """Return slopes and strengths, ``(*links, nt0)``, for data ``(*spatdims, n, nt0)``.

    ``period`` is in samples, and by default that of the data. ``in_samples`` keeps the objective
    of a call that states its noise: unless their sampling is fine, the data are taken as they are,
    and a link takes one pair of traces at each offset.
    """
    nt0, whole = cube.shape[-1], round(period or dominant_period(cube))
    centred = not in_samples or whole > _FINEST
    whole = whole if centred else _PERIOD
    stacks, step = _resampled(cube, whole), whole / _PERIOD
    blocks = np.arange(nt0) * _PERIOD // (whole * _BLOCK)
    scores, own = _scores(stacks, axis, centred=centred), _scores(stacks, axis, (1,), along=0.0)
    if given is None:
        best, peaks = _peaks(scores)
        slopes, judged = step * peaks[..., blocks], np.ones(1, bool)
    else:
        firsts = np.searchsorted(blocks, range(scores.shape[-2])).clip(max=nt0 - 1)
        nearest = np.rint((given[..., firsts] / step - _SLOPES[0]) * 4).astype(int)
        best = nearest.clip(0, len(_SLOPES) - 1)
        slopes, judged = given, best == nearest  # Steeper ones are taken on trust.
    coherence, local = _at(scores, best), _at(own, best)
    # A link to a dead trace has no coherence of its own, and is left whole.
    share = np.where(local == 0, 1.0, local / np.maximum(coherence, _DOUBTFUL))
    uncut = np.interp(share, (_CUT, _WHOLE), (0, 1))
    strength = np.interp(coherence, (_DOUBTFUL, _SURE), (0, 1)) * uncut
    strength = np.where(judged, strength, 1.0)[..., blocks]
    # Rounding keeps them the same in any units of the data.
    return np.rint(slopes * 256) / 256, np.rint(strength * GRADES).astype(float) / GRADES


def flat_and_best(cube: Array, period: float | None, length: float) -> Array:
    """Return how many coherent places a level coupling of ``length`` follows, and all of them.

    A place counts as half followed where its events move by `_HARMFUL` over that length.
    """
    total, followed = 0, 1.0
    for axis in np.flatnonzero(np.greater(cube.shape[:-2], _OFFSETS[0])):
        # A few short strips are enough, and keep this quick.
        lines = np.moveaxis(cube, axis, -3).reshape(-1, cube.shape[axis], *cube.shape[-2:])
        count, slopes = int(np.clip(cube[..., 0, 0].size // 15, 1, 6)), []
        for share in (np.arange(count) + 0.5) / count:
            first = int(share * max(lines.shape[1] - 12, 0))
            strip = lines[int(share * len(lines)), first : first + 12]
            scores = _scores(_resampled(strip, round(period or dominant_period(strip))), 0)
            slopes.append(_peaks(scores)[1][scores.max(axis=-1) > _SURE])
        moves = np.concatenate(slopes) * min(length, cube.shape[axis] / 2) / _HARMFUL
        # In a product of Gaussians, the axes' slopes add up to the true dip.
        followed *= np.mean(0.5 ** (moves**2)) if len(moves) else 1.0
        total += len(moves)
    return np.array([followed * total, total], float)


def _peaks(scores: NDArray[Any]) -> tuple[NDArray[np.intp], Array]:
    """Return the index of the best of `_SLOPES`, and the slope at the peak between them."""
    best = scores.argmax(axis=-1).clip(1, len(_SLOPES) - 2)
    before, peak, after = (_at(scores, best + k) for k in (-1, 0, 1))
    shift = (after - before) / np.maximum(2 * (2 * peak - before - after), 1e-6)
    return best, _SLOPES[best] + shift.clip(-1, 1) / 4


def _at(scores: NDArray[Any], index: NDArray[Any]) -> NDArray[Any]:
    return np.take_along_axis(scores, index[..., None], axis=-1)[..., 0]


def _resampled(cube: Array, period: int) -> NDArray[np.float32]:
    """Return a few stacks of the data, with `_PERIOD` samples for each ``period``."""
    groups = np.array_split(cube, min(cube.shape[-2], _MOST_STACKS), axis=-2)
    stacks = np.stack([group.sum(axis=-2) for group in groups], axis=-2)
    stacks = (stacks / (np.abs(stacks).max() or 1.0)).astype(np.float32)
    return np.asarray(resample_poly(stacks, _PERIOD, period, axis=-1), np.float32)


def _scores(
    stacks: NDArray[np.float32],
    axis: int,
    offsets: tuple[int, ...] = _OFFSETS,
    along: float = _ALONG,
    centred: bool = True,
) -> NDArray[np.float32]:
    """Return the coherence of each link along each slope: ``(*links, nblocks, nslopes)``."""
    count = stacks.shape[axis]
    across = [along if k == axis else _ACROSS for k in range(stacks.ndim - 2)]
    usable = [offset for offset in offsets if offset < count] or [1]
    total = np.zeros((), np.float32)
    for offset in usable:
        first = np.arange(count - offset)
        # Each link takes the pair of traces that is centred on it, or the two that nearly are.
        pairs = [np.arange(count - 1) - back for back in sorted({(offset - 1) // 2, offset // 2})]
        if not centred:
            first, pairs = first.take(pairs[0], mode="clip"), [np.arange(count - 1)]
        reach = int(_SLOPES[-1]) * offset + 2
        found = _correlations(
            stacks.take(first, axis), stacks.take(first + offset, axis), reach, across
        )
        found = np.mean([found.take(pair, axis, mode="clip") for pair in pairs], axis=0)
        distance = _SLOPES[:, None] * offset - np.arange(-reach, reach + 1)
        lanczos = np.sinc(distance) * np.sinc(distance / 3) * (np.abs(distance) < 3)
        lanczos /= lanczos.sum(axis=1, keepdims=True) * len(usable)
        total = total + np.tensordot(found, lanczos.T.astype(np.float32), 1)
    return total


def _correlations(
    one: NDArray[Any], other: NDArray[Any], reach: int, across: list[float]
) -> NDArray[Any]:
    """Return the windowed correlation of pairs of gathers, at lags up to ``reach`` either way."""
    live = one.any(axis=-1, keepdims=True) & other.any(axis=-1, keepdims=True)
    length, margin = -(-one.shape[-1] // _BLOCK) * _BLOCK, reach // 2 + 1
    padding = [(0, 0)] * (one.ndim - 1) + [(margin, margin + length - one.shape[-1])]
    one, other = (np.pad(traces * live, padding) for traces in (one, other))
    found = np.empty((*one.shape[:-2], length // _BLOCK, 2 * reach + 1), np.float32)
    pairs = (np.ascontiguousarray(x.reshape(-1, *x.shape[-2:])) for x in (one, other))
    lagged_products(next(pairs), next(pairs), found.reshape(-1, *found.shape[-2:]))
    found = _windowed(found, (*across, _SAMPLES / _BLOCK))
    first, second = (
        _BLOCK / 2 * _windowed(np.sum(traces**2, axis=-2), (*across, _SAMPLES)) + 5e-13
        for traces in (one, other)
    )
    middles = margin + np.arange(_BLOCK // 2, length, _BLOCK)[:, None]
    lags = np.arange(-reach, reach + 1)
    scales = first.take(middles - lags // 2, axis=-1)
    scales += second.take(middles + lags - lags // 2, axis=-1)
    found /= scales
    return found


def _windowed(values: NDArray[np.float32], deviations: tuple[float, ...]) -> NDArray[np.float32]:
    """Return the means under a Gaussian window along the first axes. It may reuse ``values``."""
    values = np.ascontiguousarray(values)
    for axis, deviation in enumerate(deviations):
        if reach := int(2.5 * deviation + 0.5):
            taps = np.exp(-0.5 * (np.arange(-reach, reach + 1) / deviation) ** 2)
            lines = values.reshape(math.prod(values.shape[:axis]), values.shape[axis], -1)
            blur(lines, (taps / taps.sum()).astype(np.float32))
    return values
