"""Coupling along dip, as strongly at each place as the data are coherent there."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from ..._kernels import linked_coupling
from ..._support import Array
from ._along_time import TimePenalty
from ._lateral import Lateral
from ._penalty import Frame, Link, Penalty, Term
from ._slopes import along_dip

# Coupling weakens each trace's own prior, since its neighbours' noise averages out. An error of
# the wavelet or of the physics does not, and below the wavelet's band it would make the whole
# model drift. So means over this many periods get back this many times what the prior lost.
_SLOW, _HELD = 2.0, 2.0


@dataclass(frozen=True, eq=False)
class DipPenalty(Penalty):
    """Squared differences along links, and what keeps the prior's variance where they are weak.

    Both act on the departures with their correlation in time taken out. Rows and columns
    count samples within traces.
    """

    prior: TimePenalty
    weights: Array | None  # The user's, in place of the prior's Tikhonov matrix.
    differences: scipy.sparse.csr_array
    extra: Array  # (ntraces * nt0,): a factor on the prior, beyond its shared weight.
    strengths: Array  # (ntraces,): the mean strength of each trace's links, where it has data.
    pairs: list[Link]
    couples = True

    def links(self) -> list[Link]:
        return self.pairs

    def term(self, frame: Frame) -> Term:
        prior, links = self.prior.layout(frame), self.differences
        if self.weights is not None:
            matrix = np.diag(self.prior.standard_weights(self.weights, 2, frame))
            prior = prior._replace(tikhonov=matrix[None], correlation=np.zeros(1))
        rows = links.indptr.astype(np.int64), links.indices.astype(np.int64), links.data
        room = np.empty((4, *frame.background.shape))
        return partial(linked_coupling, prior, rows, self.extra, room)


def dip_penalty(
    lateral: Lateral,
    prior: TimePenalty,
    shape: tuple[int, ...],
    cube: Array | None,
    share: Callable[[float], float],
    period: float | None,
) -> DipPenalty:
    """Build it for a model of ``shape``, from data ``(*spatdims, n, nt0)`` or the user's slopes.

    ``share`` gives the part of the prior that each trace keeps, at a length of coupling.
    Given the wavelets' ``period`` in samples, the frequencies below their band are held back.
    """
    nt0, spatdims, length = shape[0], shape[2:], lateral.length or 1.0
    grid = np.linspace(0, 1, 17)
    kept = np.array([share(length * strength) for strength in grid]) / share(length)
    traces = np.arange(np.prod(spatdims)).reshape(spatdims)
    total, links, blocks = np.zeros((traces.size, nt0)), np.zeros((traces.size, 1)), []
    given, held, pairs = _given_slopes(lateral, shape), np.zeros_like(total), []
    for axis in np.flatnonzero(np.greater(spatdims, 1)).tolist():
        one, other = np.delete(traces, -1, axis).ravel(), np.delete(traces, 0, axis).ravel()
        if cube is not None:
            slopes, strength = along_dip(cube, axis, given[axis] if given else None)
        elif given:
            slopes, strength = given[axis], np.ones_like(given[axis])
        else:
            raise ValueError(
                "lateral='dip' finds slopes in data shaped like gathers of the model's traces, "
                "and those of Op are not. Pass Lateral('dip', slopes=...)."
            )
        half, time = slopes.reshape(-1, nt0) / 2, np.arange(nt0)
        strength = strength.reshape(-1, nt0) * (np.abs(half) <= np.minimum(time, time[::-1]))
        pairs.append(Link(one, other, (2 * half).astype("f4"), strength.astype("f4")))
        local = np.interp(strength, grid, kept)
        factors = np.sqrt(local) * length * strength
        ends = (
            _sampling(t, time + way * half, factors, traces.size)
            for t, way in ((other, 1), (one, -1))
        )
        blocks.append(next(ends) - next(ends))
        for side in (one, other):
            total[side] += local
            held[side] += strength
            links[side] += 1
    extra = np.maximum(total / np.maximum(links, 1) - 1, 0).ravel()
    if period and blocks:
        lost = np.maximum(1 / share(length) - 1 - extra, 0)
        blocks.append(_slow_means(np.sqrt(_HELD * lost).reshape(-1, nt0), _SLOW * period))
    differences = scipy.sparse.vstack(blocks or [scipy.sparse.csr_array((1, extra.size))], "csr")
    live = np.ones(held.shape, bool) if cube is None else cube.any(axis=-2).reshape(held.shape)
    strengths = np.sum(held * live, axis=1) / np.maximum(links[:, 0] * live.sum(axis=1), 1)
    weights = None if lateral.length else np.asarray(lateral.weights)
    return DipPenalty(prior, weights, differences, extra, strengths, pairs)


def _slow_means(factors: Array, reach: float) -> scipy.sparse.csr_array:
    """Return the matrix of each trace's means under triangles that ``reach`` this far either way.

    The sum of their squares is that of the lowest frequencies of the trace times ``factors``.
    """
    ntraces, nt0 = factors.shape
    count = max(round(nt0 / reach), 1)
    taps = np.maximum(1 - np.abs(np.linspace(0, count, nt0) - np.arange(count + 1)[:, None]), 0)
    taps[:, 0] = 0.0  # The first sample has no correlation to take out, and is on another scale.
    one = scipy.sparse.csr_array(taps / np.sqrt(np.maximum(taps.sum(axis=1, keepdims=True), 1)))
    every = scipy.sparse.kron(scipy.sparse.eye_array(ntraces), one, "csr")
    every.data *= factors.ravel()[every.indices]
    return every


def _given_slopes(lateral: Lateral, shape: tuple[int, ...]) -> list[Array] | None:
    """Return the user's slopes at the links of each axis, time last."""
    if lateral.slopes is None:
        return None
    slopes, whole = np.asarray(lateral.slopes), (len(shape) - 2, shape[0], *shape[2:])
    if slopes.shape not in (whole, whole[whole[0] == 1 :]):
        raise ValueError(
            f"slopes has shape {slopes.shape}. Give {whole[1:]}, time first, for each of the "
            f"model's {whole[0]} spatial axes."
        )
    each = np.moveaxis(slopes.reshape(whole), 1, -1)
    return [(np.delete(s, -1, k) + np.delete(s, 0, k)) / 2 for k, s in enumerate(each)]


def _sampling(
    traces: NDArray[np.int64], times: Array, factors: Array, ntraces: int
) -> scipy.sparse.csr_array:
    """Return the matrix that interpolates each of ``traces`` at its row of ``times``, by cubics."""
    nt0, below = times.shape[1], np.floor(times)
    u = times - below
    taps = [
        -u * (1 - u) * (2 - u) / 6,
        (1 - u * u) * (2 - u) / 2,
        u * (1 + u) * (2 - u) / 2,
        -u * (1 - u * u) / 6,
    ]
    columns = (below.astype(int)[..., None] + np.arange(-1, 3)).clip(0, nt0 - 1) + nt0 * traces[
        :, None, None
    ]
    values = np.stack(taps, axis=-1) * factors[..., None]
    starts = 4 * np.arange(times.size + 1)
    return scipy.sparse.csr_array(
        (values.ravel(), columns.ravel(), starts), (times.size, ntraces * nt0)
    )
